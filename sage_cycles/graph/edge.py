r"""
Edges of the isogeny graph

An edge is a subgroup of order `\ell` of a fixed model, together with one isogeny that has
this kernel and ends on a fixed model: Velu's map, followed by an isomorphism.

EXAMPLES::

    sage: from sage_cycles import SupersingularIsogenyGraph
    sage: G = SupersingularIsogenyGraph(31, 2)
    sage: G.edges(23)
    [e_{23,2}, e'_{23,2}, e_{23}]
    sage: [e.dual() for e in G.edges(23)]
    [e_{2,23}, e_{2,23}, e_{23}]
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from sage.misc.latex import latex
from sage.schemes.elliptic_curves.ell_curve_isogeny import EllipticCurveIsogeny
from sage.schemes.elliptic_curves.weierstrass_morphism import WeierstrassIsomorphism
from sage.structure.sage_object import SageObject

from ..curves.chain import OpenChain, Step, rescale_steps
from ..curves.fields import Element, coordinates, sort_key
from ..curves.models import Model, automorphism_scales, fixed_model, isomorphism_scale, j_invariant
from ..curves.torsion import Point, kernel_generators, kernels, torsion_field
from ..curves.velu import Kernel, velu_codomain
from ..display.notebook import ShownAsLatex

if TYPE_CHECKING:
    from .graph import SupersingularIsogenyGraph


def vertex_name(j: Element) -> str:
    r"""
    Return ``j`` as Sage prints it by default, whatever the options of its field.

    EXAMPLES::

        sage: from sage_cycles.graph.edge import vertex_name
        sage: vertex_name(3*GF(7^2, "a", repr="int").gen() + 5)
        '3*a + 5'
    """
    a, b = coordinates(j)
    if not b:
        return str(a)
    z = j.parent().variable_name()
    return (z if b == 1 else f"{b}*{z}") + (f" + {a}" if a else "")


def labels(
    j: Element, targets: list[Element], name: Callable[[Element], str] = vertex_name
) -> list[str]:
    r"""
    Return the labels of the edges from ``j`` to its ``targets``, with each vertex given by ``name``.

    EXAMPLES::

        sage: from sage_cycles.graph.edge import labels
        sage: F = GF(31^2)
        sage: labels(F(4), [F(2), F(4), F(4)])
        ['e_{4,2}', 'e_{4}', "e'_{4}"]
    """
    source = name(j)
    ends = [source if k == j else f"{source},{name(k)}" for k in targets]
    return ["e" + "'" * ends[:n].count(end) + "_{" + end + "}" for n, end in enumerate(ends)]


class Vertex:
    r"""
    What a graph knows of one `j`-invariant. Each attribute is computed when first read.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: v = SupersingularIsogenyGraph(31, 2).edges(2)[0].tail
        sage: v.j, v.key, v.edges
        (2, (0, 2), (e_{2}, e_{2,4}, e_{2,23}))
    """

    def __init__(self, graph: SupersingularIsogenyGraph, j: Element, key: tuple[int, ...]) -> None:
        self.graph, self.j, self.key = graph, j, key

    @cached_property
    def model(self) -> Model:
        """The fixed model."""
        return fixed_model(self.j)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The edges that leave the vertex, ordered by target and then by kernel polynomial."""
        ell = int(self.graph.ell())
        found = []
        for kernel in kernels(self.model, ell):
            codomain = velu_codomain(*self.model, kernel, ell)
            found.append((self.graph._intern(j_invariant(*codomain)), kernel, codomain))
        parallel = len({head.key for head, _, _ in found}) <= ell
        found.sort(key=lambda e: (e[0].key, [sort_key(c) for c in e[1]] if parallel else []))
        return tuple(Edge(self, index, *entry) for index, entry in enumerate(found))

    @cached_property
    def automorphisms(self) -> tuple[Element, ...]:
        """The scales of the model's automorphisms."""
        return automorphism_scales(self.model)

    @cached_property
    def name(self) -> str:
        """The :func:`vertex_name`."""
        return vertex_name(self.j)

    def edges_to(self, j: Element) -> list[Edge]:
        r"""
        Return the edges from this vertex to ``j``.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).edges(4)[0].tail.edges_to(4)
            [e_{4}, e'_{4}]
        """
        return [edge for edge in self.edges if edge.head.j == j]

    def edge_with_kernel(self, kernel: Kernel) -> Edge:
        r"""
        Return the edge with this kernel polynomial.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: e = SupersingularIsogenyGraph(31, 2).edges(2)[1]
            sage: e.tail.edge_with_kernel(e.kernel)
            e_{2,4}
        """
        for edge in self.edges:
            if edge.kernel == kernel:
                return edge
        raise ValueError(f"{list(kernel)} is no kernel of an edge at j = {self.name}")


class Edge(ShownAsLatex, SageObject):
    r"""
    An `\ell`-isogeny between fixed models, from :meth:`SupersingularIsogenyGraph.edges`.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: e = SupersingularIsogenyGraph(103, 2).edges(34)[0]
        sage: e, e.source(), e.target()
        (e_{34,69}, 34, 69)
        sage: latex(e)
        e_{34,69}
        sage: loads(dumps(e)) == e
        True
    """

    def __init__(
        self, tail: Vertex, index: int, head: Vertex, kernel: Kernel, codomain: Model
    ) -> None:
        self.tail, self.head, self.index, self.kernel = tail, head, index, kernel
        self._codomain = codomain
        self.step = Step(int(tail.graph.ell()), kernel)
        self._key = (tail.key, index)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Edge) and self._key == other._key and self.graph() == other.graph()

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self.graph()).edge, (self.graph(), self.label())

    def _repr_(self) -> str:
        return self.label()

    def _latex_(self) -> str:
        return self._label(lambda j: str(latex(j)))

    def _label(self, name: Callable[[Element], str]) -> str:
        targets = [edge.head.j for edge in self.tail.edges[: self.index + 1]]
        return labels(self.tail.j, targets, name)[-1]

    def graph(self) -> SupersingularIsogenyGraph:
        r"""
        Return the graph of this edge.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).edges(2)[0].graph()
            Supersingular 2-isogeny graph in characteristic 31
        """
        return self.tail.graph

    def source(self) -> Element:
        r"""
        Return the `j`-invariant of the domain.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).edge("e_{2,4}").source()
            2
        """
        return self.tail.j

    def target(self) -> Element:
        r"""
        Return the `j`-invariant of the codomain.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).edge("e_{2,4}").target()
            4
        """
        return self.head.j

    def label(self) -> str:
        r"""
        Return the label: both ends, or one for a loop, with primes to tell parallel edges apart.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: [e.label() for e in SupersingularIsogenyGraph(31, 2).edges(4)]
            ['e_{4,2}', 'e_{4}', "e'_{4}"]
        """
        return self._label(vertex_name)

    def kernel_polynomial(self) -> Any:
        r"""
        Return the monic polynomial whose roots are the abscissas of the kernel.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).edge("e_{23}").kernel_polynomial()
            x
        """
        return self.graph().base_field()["x"](list(self.kernel))

    def kernel_point(self) -> Point:
        r"""
        Return a generator of the kernel, on the curve of :meth:`SupersingularIsogenyGraph.torsion_basis`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: e = SupersingularIsogenyGraph(31, 5).edges(2)[0]
            sage: P = e.kernel_point()
            sage: P.order(), e.kernel_polynomial()(P[0])
            (5, 0)
        """
        return kernel_generators(self.tail.model, self.graph().ell())[self.kernel]

    def isogeny(self) -> Any:
        r"""
        Return the isogeny of this edge as a Sage morphism between the fixed models.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: phi = G.edge("e_{2,4}").isogeny()
            sage: phi.degree(), phi.domain() == G.curve(2), phi.codomain() == G.curve(4)
            (2, True, True)
        """
        return self._isogeny

    @cached_property
    def _isogeny(self) -> Any:
        domain = self.graph().curve(self.source())
        velu = EllipticCurveIsogeny(domain, self.kernel_polynomial(), check=False)
        return WeierstrassIsomorphism(velu.codomain(), (self.scale, 0, 0, 0)) * velu

    def dual(self) -> Edge:
        r"""
        Return the edge whose kernel is that of the dual isogeny.

        Its isogeny is the dual itself, unless the edge is its own dual or shares its dual
        with another edge (at `j = 0` and `1728`). Then the two may differ by an
        automorphism, which :meth:`Path.dual` supplies.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: e = G.edge("e_{4}"); e.dual()
            e'_{4}
            sage: P = G.curve(4).random_point()
            sage: e.dual().isogeny()(e.isogeny()(P)) == 2*P
            True
        """
        return self._dual

    @cached_property
    def _dual(self) -> Edge:
        back = self.head.edges_to(self.tail.j)
        if len(back) == 1:
            return back[0]
        # The kernel of the dual is the image of any other subgroup of order ell.
        _, embed = torsion_field(self.tail.model, self.graph().ell())
        Q = self.tail.edges[self.index - 1].kernel_point()
        chain = OpenChain(*self.tail.model, [self.step], self._least_scale).change_ring(embed)
        x = cast(tuple, chain.image(Q[0], Q[1]))[0]
        return next(e for e in back if not sum(embed(c) * x**k for k, c in enumerate(e.kernel)))

    @cached_property
    def _least_scale(self) -> Element:
        return isomorphism_scale(self._codomain, self.head.model)

    @cached_property
    def scale(self) -> Element:
        r"""
        The scale of the isomorphism from Velu's codomain to the fixed model.

        It is the least one, except that the later of two mutually dual edges takes the one
        that makes their product `\ell`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: e = SupersingularIsogenyGraph(103, 2).edge("e_{34,69}")
            sage: e.scale * e.dual().scale
            2
        """
        dual = self._dual
        if dual._key < self._key and dual._dual._key == self._key:
            return self.step.degree / dual._least_scale
        return self._least_scale

    def after(self, zeta: Element) -> tuple[Edge, Element]:
        r"""
        Move the automorphism of scale ``zeta`` past this edge.

        Return the edge `e` and the scale `\zeta'` with ``self`` `\circ \zeta = \zeta' \circ e`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: G.edge("e_{23,2}").after(G.base_field().gen())[0]
            e'_{23,2}
        """
        square = zeta * zeta
        if square.is_one():
            return self, zeta
        edge = self.tail.edge_with_kernel(rescale_steps([self.step], square)[0].kernel)
        return edge, self.scale * zeta / edge.scale
