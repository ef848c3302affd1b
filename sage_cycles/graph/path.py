r"""
Paths in the isogeny graph

A path is a sequence of edges followed by an automorphism of the last curve. Without
backtracking, that form of an isogeny is unique, so products and duals are exact, sign included.

EXAMPLES::

    sage: from sage_cycles import SupersingularIsogenyGraph
    sage: G = SupersingularIsogenyGraph(103, 2)
    sage: path = G.path([34, 69, 23]); path
    Path [e_{34,69}, e_{69,23}]
    sage: P = G.curve(34).random_point()
    sage: (path.dual() * path)(P) == 4*P
    True
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.ell_point import EllipticCurvePoint_field
from sage.schemes.elliptic_curves.weierstrass_morphism import WeierstrassIsomorphism
from sage.structure.sage_object import SageObject

from ..compat import compose
from ..curves.chain import OpenChain, rescale_steps
from ..curves.extensions import base_change_map
from ..curves.fields import Element
from ..curves.torsion import Point, apply_to_point
from ..display.notebook import ShownAsLatex
from ..files import shorten
from .edge import Edge, Vertex

if TYPE_CHECKING:
    from .graph import SupersingularIsogenyGraph

_SHOWN = 12  # edges that are printed in full


class Path(ShownAsLatex, SageObject):
    r"""
    An isogeny of degree `\ell^n` between fixed models, from :meth:`SupersingularIsogenyGraph.path`.

    ``q * r`` is "``r``, then ``q``", as for Sage morphisms. A path prints its edges in the
    order in which they are walked. A final automorphism prints as ``-1``, or at `j = 0` and
    `1728` as the root of unity by which it multiplies the invariant differential.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: G = SupersingularIsogenyGraph(103, 2)
        sage: path = G.path([69, 23]) * G.path([34, 69]); -path
        Path [e_{34,69}, e_{69,23}] then -1
        sage: len(path), loads(dumps(path)) == path
        (2, True)
        sage: latex(-path)
        -e_{69,23} \circ e_{34,69}
    """

    def __init__(self, start: Vertex, edges: Iterable[Edge], zeta: Element) -> None:
        self._start, self._edges, self._zeta = start, tuple(edges), zeta
        self._end = self._edges[-1].head if self._edges else start

    def _with(self, start: Vertex, edges: Iterable[Edge], zeta: Element) -> Any:
        return self.graph()._path(start, edges, zeta)

    def _key(self) -> tuple[Any, ...]:
        turn = self._end.automorphisms.index(self._zeta)
        return self._start.key, tuple(edge.index for edge in self._edges), turn

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Path)
            and self.graph() == other.graph()
            and self._key() == other._key()
        )

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        steps = [edge.label() for edge in self._edges] or [self.source()]
        return type(self.graph()).path, (self.graph(), steps, self._zeta)

    def __len__(self) -> int:
        return len(self._edges)

    def __bool__(self) -> bool:
        return True  # an isogeny is never zero, also when it has no edges

    def _repr_(self) -> str:
        labels = [edge.label() for edge in self._edges]
        text = f"[{', '.join(labels)}]" if labels else f"[] at {self._start.name}"
        if len(labels) > _SHOWN:
            text = f"of length {len(labels)} [{labels[0]}, ..., {labels[-1]}]"
        return f"{type(self).__name__} {text}{self._ending()}"

    def _latex_factors(self) -> list[str]:
        """Return the maps from the last to the first; a sign is part of the one after it."""
        factors = [str(latex(edge)) for edge in reversed(self._edges)]
        if self._zeta**2 != 1:
            factors.insert(0, f"[{latex(self._zeta)}]")
        first, *rest = factors or [rf"\mathrm{{id}}_{{{latex(self.source())}}}"]
        return ["-" + first if self._zeta == -1 else first, *rest]

    def _latex_(self) -> str:
        factors = self._latex_factors()
        if len(factors) > _SHOWN:
            factors[1:-1] = [r"\cdots"]
        return r" \circ ".join(factors)

    def _ending(self) -> str:
        zeta = -1 if self._zeta == -1 else self._zeta
        return "" if zeta == 1 else f" then {zeta}"

    def __neg__(self) -> Any:
        return self._with(self._start, self._edges, -self._zeta)

    def __mul__(self, other: Path) -> Any:
        if not isinstance(other, Path):
            return NotImplemented
        if self.graph() != other.graph():
            raise ValueError(
                f"the paths lie in different graphs: {self.graph()} and {other.graph()}"
            )
        if other._end.key != self._start.key:
            raise ValueError(
                f"the paths do not connect: in q * r, r ends at j = {other._end.name} "
                f"and q starts at j = {self._start.name}"
            )
        edges, zeta = list(other._edges), other._zeta
        for edge in self._edges:
            edge, zeta = edge.after(zeta)
            edges.append(edge)
        return self._with(other._start, edges, self._zeta * zeta)

    def __call__(self, P: Point) -> Point:
        r"""
        Return the image of a point of the first curve, over any extension of `\GF{p^2}`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 3)
            sage: e = G.edges(34)[0]
            sage: G.path([e])(e.kernel_point())
            (0 : 1 : 0)
        """
        if not isinstance(P, EllipticCurvePoint_field):
            raise TypeError(f"{shorten(P)} is not a point of an elliptic curve")
        embed = base_change_map(self.graph().curve(self.source()), P.curve())
        if embed is None:
            raise ValueError(
                f"the point {shorten(P)} is not on G.curve({self._start.name}), "
                "where the path starts, or on a base change of it"
            )
        codomain = EllipticCurve(embed.codomain(), [embed(a) for a in self._end.model])
        return apply_to_point(self._open_chain().change_ring(embed), P, codomain)

    def _open_chain(self) -> OpenChain:
        steps, scale = [], self.graph().base_field().one()
        for edge in self._edges:
            steps += rescale_steps([edge.step], scale * scale)
            scale *= edge.scale
        return OpenChain(*self._start.model, steps, scale * self._zeta)

    def graph(self) -> SupersingularIsogenyGraph:
        r"""
        Return the graph of this path.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path([34, 69]).graph()
            Supersingular 2-isogeny graph in characteristic 103
        """
        return self._start.graph

    def source(self) -> Element:
        r"""
        Return the first vertex.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path([34, 69]).source()
            34
        """
        return self._start.j

    def target(self) -> Element:
        r"""
        Return the last vertex.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path([34, 69]).target()
            69
        """
        return self._end.j

    def edges(self) -> list[Edge]:
        r"""
        Return the edges, in the order in which they are walked.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path([34, 69, 69]).edges()
            [e_{34,69}, e_{69}]
        """
        return list(self._edges)

    def vertices(self) -> list[Element]:
        r"""
        Return the vertices visited, both ends included.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path(["e_{34,69}", "e_{69}"]).vertices()
            [34, 69, 69]
        """
        return [self.source(), *(edge.target() for edge in self._edges)]

    def automorphism(self) -> Any:
        r"""
        Return the automorphism of the last curve that follows the edges.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: (-SupersingularIsogenyGraph(103, 2).path([34, 69])).automorphism().tuple()
            (102, 0, 0, 0)
        """
        return WeierstrassIsomorphism(self.graph().curve(self.target()), (self._zeta, 0, 0, 0))

    def degree(self) -> Integer:
        r"""
        Return the degree of the isogeny.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path([34, 69, 23]).degree()
            4
        """
        return self.graph().ell() ** len(self)

    def has_backtracking(self) -> bool:
        r"""
        Return whether some edge is followed by its dual, that is, whether `\ell` divides the isogeny.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: G.path([34, 69, 34]).has_backtracking(), G.path([34, 69, 69, 34]).has_backtracking()
            (True, False)
        """
        return any(e.dual().index == f.index for e, f in zip(self._edges, self._edges[1:]))

    def without_backtracking(self) -> Any:
        r"""
        Return the isogeny divided by the largest power of `\ell` that divides it.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: G.path([34, 69, 23, 69]).without_backtracking()
            Path [e_{34,69}]
            sage: G.path([69, 69, 69]).without_backtracking()
            Cycle [] at 69 then -1
        """
        kept: list[Edge] = []
        zeta = self.graph().base_field().one()
        for edge in self._edges:
            edge, zeta = edge.after(zeta)
            if kept and kept[-1].dual().index == edge.index:
                zeta *= edge.scale * kept.pop().scale / edge.step.degree
            else:
                kept.append(edge)
        return self._with(self._start, kept, self._zeta * zeta)

    def dual(self) -> Any:
        r"""
        Return the path of the dual isogeny.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: G.path([34, 69, 23]).dual(), G.path([69, 69]).dual()
            (Path [e_{23,69}, e_{69,34}], Cycle [e_{69}] then -1)
        """
        edges, zeta = [], ~self._zeta
        for edge in reversed(self._edges):
            back, zeta = edge.dual().after(zeta)
            edges.append(back)
            # The scales of an isogeny and of its dual multiply to the degree.
            zeta *= edge.step.degree / (edge.scale * edge.dual().scale)
        return self._with(self._end, edges, zeta)

    def galois_conjugate(self) -> Any:
        r"""
        Return the path with every coefficient raised to the power `p`: its mirror image.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: G.path(["e_{34,36*z + 61}"]).galois_conjugate().edges()
            [e_{34,67*z + 61}]
        """
        start = here = self.graph()._intern(self.source().frobenius())
        edges, zeta = [], self.graph().base_field().one()
        for edge in self._edges:  # conjugate vertices have conjugate models
            mirror = here.edge_with_kernel(tuple(c.frobenius() for c in edge.kernel))
            moved, zeta = mirror.after(zeta)
            edges.append(moved)
            here, zeta = mirror.head, zeta * edge.scale.frobenius() / mirror.scale
        return self._with(start, edges, zeta * self._zeta.frobenius())

    def prefix(self, length: int) -> Any:
        r"""
        Return the path of the first ``length`` edges, with no automorphism.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).path([34, 69, 23]).prefix(1)
            Path [e_{34,69}]
        """
        if not 0 <= length <= len(self):
            raise ValueError(f"a path of length {len(self)} has no prefix of length {length}")
        return self._with(self._start, self._edges[:length], self.graph().base_field().one())

    def isogeny(self) -> Any:
        r"""
        Return the isogeny as a Sage morphism between the fixed models.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: path = G.path([34, 69, 23])
            sage: P = G.curve(34).random_point()
            sage: path.isogeny().degree(), path.isogeny()(P) == path(P)
            (4, True)
        """
        factors = [edge.isogeny() for edge in self._edges]
        if self._zeta != 1 or not factors:
            factors.append(self.automorphism())
        return compose(factors)
