r"""
The supersingular `\ell`-isogeny graph

Its vertices are the supersingular `j`-invariants in characteristic `p`, and the edges out of
a vertex are the `\ell + 1` subgroups of order `\ell` of its fixed model. Nothing is computed
before it is asked for, so only the calls that list all vertices need a small `p`.

EXAMPLES::

    sage: from sage_cycles import SupersingularIsogenyGraph
    sage: G = SupersingularIsogenyGraph(31, 2)
    sage: G.vertices()
    [2, 4, 23]
    sage: G.edges(4)
    [e_{4,2}, e_{4}, e'_{4}]
    sage: G = SupersingularIsogenyGraph(5*2^248 - 1, 2)
    sage: G.neighbors(1728)
    [1728, 287496, 287496]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

from sage.misc.prandom import choice
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.structure.element import parent
from sage.structure.sage_object import SageObject

from .. import arguments
from ..curves.fields import Element, Field, coordinates, default_field, sort_key
from ..curves.modular import (
    first_vertex,
    from_key,
    is_supersingular,
    key_of,
    modular_equation,
    neighbors,
    vertex_count,
)
from ..curves.torsion import Point, torsion_basis
from ..files import shorten
from . import search
from .cycle import Cycle
from .edge import Edge, Vertex
from .listing import Listing
from .long_cycles import reflected_cycles
from .meeting import shortest_walk
from .path import Path
from .steps import edge_choices, edge_of_label, only_choice, path_of_isogeny

_REMEMBERED = 50_000  # vertices whose models and edges a graph keeps


class SupersingularIsogenyGraph(Listing, SageObject):
    r"""
    The graph of `\ell`-isogenies between supersingular curves in characteristic `p`.

    INPUT:

    - ``p`` -- a prime above 3, or your own field `\GF{p^2}`
    - ``ell`` -- a prime other than `p` (default: 2)

    Models, the order of vertices and edges, isogenies and labels depend on the field and
    on `\ell` alone.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: G = SupersingularIsogenyGraph(103, 2); G
        Supersingular 2-isogeny graph in characteristic 103
        sage: 34 in G, 35 in G
        (True, False)
        sage: latex(G)
        G(103, 2)
        sage: loads(dumps(G)) == G
        True
        sage: SupersingularIsogenyGraph(103, 4)
        Traceback (most recent call last):
        ...
        ValueError: ell = 4 is not prime
    """

    def __init__(self, p: Any, ell: int = 2) -> None:
        self._field: Field = None
        if isinstance(p, FiniteField):
            self._field, p = p, p.characteristic()
        self._p = arguments.characteristic(p)
        if self._field is not None and self._field.degree() != 2:
            raise ValueError(f"the field must have order p^2, and {shorten(self._field)} has not")
        self._ell = arguments.prime(ell, "ell")
        if self._ell == self._p:
            raise ValueError(f"ell = {shorten(ell)} must differ from the characteristic p")
        self._vertices: dict[tuple[int, ...], Vertex] = {}

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, SupersingularIsogenyGraph)
            and (self._p, self._ell) == (other._p, other._ell)
            and self.base_field() == other.base_field()
        )

    def __hash__(self) -> int:
        return hash((self._p, self._ell))

    def __reduce__(self) -> tuple[Any, ...]:
        default = self._field is None or self._field is default_field(self._p)
        return type(self), (self._p if default else self._field, self._ell)

    def _repr_(self) -> str:
        return f"Supersingular {self._ell}-isogeny graph in characteristic {self._p}"

    def _latex_(self) -> str:
        return f"G({self._p}, {self._ell})"

    def __contains__(self, j: Any) -> bool:
        try:
            self._vertex(j)
        except (TypeError, ValueError):
            return False
        return True

    def _element(self, j: Any) -> Element:
        """Return ``j`` in the base field, without guessing an isomorphism of fields."""
        field, home = self.base_field(), parent(j)
        if home is field:
            return j
        if not hasattr(home, "is_finite") or not home.is_finite():
            return field(arguments.integer(j, "j"))
        if home.characteristic() != self._p:
            raise ValueError(
                f"j = {shorten(j)} has characteristic {shorten(home.characteristic())}, "
                f"not {shorten(self._p)}"
            )
        if field.has_coerce_map_from(home):
            return field(j)
        if j**self._p != j:
            raise ValueError(
                f"j = {shorten(j)} lies in {shorten(home)}, which is not G.base_field(); "
                "build the graph from your own field of order p^2"
            )
        return field(coordinates(j)[0] if isinstance(home, FiniteField) else int(j))

    def _vertex(self, j: Any) -> Vertex:
        """Return the vertex that a user names."""
        j = self._element(j)
        if sort_key(j) not in self._vertices and not is_supersingular(j):
            raise ValueError(
                f"j = {shorten(j)} is not supersingular in characteristic {shorten(self._p)}"
            )
        return self._intern(j)

    def _intern(self, j: Element) -> Vertex:
        """Return the vertex of a ``j`` that is known to be one."""
        key = sort_key(j)
        if key not in self._vertices:
            if len(self._vertices) >= _REMEMBERED:
                self._vertices = {}
            self._vertices[key] = Vertex(self, j, key)
        return self._vertices[key]

    def _path(self, start: Vertex, edges: Iterable[Edge], zeta: Element) -> Any:
        edges = tuple(edges)
        closed = not edges or edges[-1].head.key == start.key
        return (Cycle if closed else Path)(start, edges, zeta)

    def base_field(self) -> Field:
        r"""
        Return the field `\GF{p^2}` of the vertices and models.

        From a prime it is `\GF{p}[z]/(z^2 - d)`, where `d = -1` if `p \equiv 3 \pmod 4` and
        `d` is the least positive non-residue otherwise.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(101, 2).base_field().gen()^2
            2
        """
        if self._field is None:
            self._field = default_field(self._p)
        return self._field

    def characteristic(self) -> Integer:
        r"""
        Return `p`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(GF(103^2), 2).characteristic()
            103
        """
        return self._p

    def ell(self) -> Integer:
        r"""
        Return `\ell`, the degree of the edges.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 3).ell()
            3
        """
        return self._ell

    def order(self) -> Integer:
        r"""
        Return the number of vertices, from the closed formula.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(2^61 - 1, 2).order()
            192153584101141163
        """
        return vertex_count(self._p)

    def random_vertex(self) -> Element:
        r"""
        Return a nearly uniform vertex: the end of a random walk in the 2-isogeny graph.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(2^61 - 1, 2)
            sage: G.random_vertex() in G
            True
        """
        if self._p < 2**12:  # here it would show that a walk is less often at 0 and 1728
            return choice(SupersingularIsogenyGraph(self.base_field(), 2).vertices())
        field = self.base_field()
        previous, key = None, key_of(first_vertex(field))
        # After n steps the distance from the limit is at most about n sqrt(p / 2^n).
        for _ in range(self._p.nbits() + 32):
            previous, key = key, choice(modular_equation(field, 2).roots(key, previous))
        return from_key(field, key)

    def curve(self, j: Any) -> Any:
        r"""
        Return the fixed model of a vertex. Its Frobenius is `-p`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).curve(1728)
            Elliptic Curve defined by y^2 = x^3 + x over Finite Field in z of size 103^2
        """
        return EllipticCurve(self.base_field(), list(self._vertex(j).model))

    def neighbors(self, j: Any) -> list[Element]:
        r"""
        Return the targets of the `\ell + 1` edges out of ``j``, in their order.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(101, 2).neighbors(0)
            [66, 66, 66]
        """
        return neighbors(self._vertex(j).j, self._ell)

    def torsion_basis(self, j: Any) -> tuple[Point, Point]:
        r"""
        Return a basis of `E[\ell]`, over the least extension of `\GF{p^2}` that holds it.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: P, Q = SupersingularIsogenyGraph(103, 3).torsion_basis(34)
            sage: P.curve().base_field().degree(), P.weil_pairing(Q, 3).multiplicative_order()
            (4, 3)
        """
        return torsion_basis(self._vertex(j).model, self._ell)

    def edges(self, j: Any = None) -> list[Edge]:
        r"""
        Return the `\ell + 1` edges out of ``j``, or all edges, ordered by their ends.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: G.edges(2)
            [e_{2}, e_{2,4}, e_{2,23}]
            sage: len(G.edges())
            9
        """
        if j is not None:
            return list(self._vertex(j).edges)
        self._check_memory(1000 + 400 * self._ell + 40 * self._ell**2, "the list of all edges")
        return [edge for j in self.vertices() for edge in self._intern(j).edges]

    def edge(self, label: str) -> Edge:
        r"""
        Return the edge with this label.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(101, 2).edge("e''_{0,66}").target()
            66
        """
        return edge_of_label(self, label)

    def path(self, steps: Iterable[Any], automorphism: Any = 1) -> Any:
        r"""
        Return the path with these steps. A closed one is a :class:`~.cycle.Cycle`.

        INPUT:

        - ``steps`` -- edges, labels, or the vertices visited; they may be mixed. Where
          parallel edges make vertices ambiguous, a :class:`ValueError` lists the choices
        - ``automorphism`` -- a root of unity `u`; the edges are followed by
          `(x, y) \mapsto (x/u^2, y/u^3)`

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: G.path([23, "e'_{23,2}", 4], automorphism=-1)
            Path [e'_{23,2}, e_{2,4}] then -1
            sage: G.path([23, 4])
            Traceback (most recent call last):
            ...
            ValueError: the steps do not connect: there is no edge from j = 23 to j = 4, only to 2, 2, 23
        """
        start, choices = edge_choices(self, steps)
        edges = only_choice(choices)
        end, zeta = edges[-1].head if edges else start, self._element(automorphism)
        if zeta not in end.automorphisms:
            raise ValueError(
                f"{shorten(automorphism)} is no automorphism at j = {end.name}; "
                f"the choices are {list(end.automorphisms)}"
            )
        return self._path(start, edges, zeta)

    def cycle(self, steps: Iterable[Any], automorphism: Any = 1) -> Cycle:
        r"""
        Return the :meth:`path` with these steps, which must close.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: G.cycle([34, 69, 69, 34])
            Cycle [e_{34,69}, e_{69}, e_{69,34}]
            sage: G.cycle([34, 69])
            Traceback (most recent call last):
            ...
            ValueError: the steps do not close: they lead from j = 34 to j = 69
        """
        start, choices = edge_choices(self, steps, closed=True)
        return self.path(only_choice(choices) or [start.j], automorphism)

    def cycles_along(self, vertices: Iterable[Any]) -> list[Cycle]:
        r"""
        Return every cycle without backtracking that visits these vertices in this order.

        There is one for each sequence of edges; ``associates()`` gives the others.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).cycles_along([2, 4, 4, 2])
            [Cycle [e_{2,4}, e_{4}, e_{4,2}], Cycle [e_{2,4}, e'_{4}, e_{4,2}]]
        """
        start, choices = edge_choices(self, vertices, closed=True)
        one = self.base_field().one()
        return [Cycle(start, edges, one) for edges in search.without_backtracking(choices)]

    def cycles(self, j: Any, max_length: int | None = None) -> Iterator[Cycle]:
        r"""
        Return an iterator over the cycles at ``j`` without backtracking, shortest first.

        There is one for each sequence of at least one and at most ``max_length`` edges.
        Length `n` costs about `\ell^{n/2}` vertices.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: [len(c) for c in SupersingularIsogenyGraph(103, 2).cycles(34, 4)]
            [3, 3, 3]
        """
        if max_length is not None:
            max_length = arguments.integer(max_length, "max_length", minimum=0)
        return search.short_cycles(self._vertex(j), max_length)

    def random_cycle(self, j: Any, **options: Any) -> Cycle:
        r"""
        Return a random cycle at ``j`` without backtracking, of length about `2 \log_\ell p`.

        It is found by the search of :func:`~sage_cycles.rings.search.endomorphism_ring`, and
        takes its options ``seed``, ``workers``, ``executor``, ``timeout``, ``checkpoint``
        and ``progress``.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(2^31 - 1, 2)
            sage: j = G.random_vertex()
            sage: G.random_cycle(j, seed=1) == G.random_cycle(j, seed=1)
            True
        """
        with closing(reflected_cycles(self._vertex(j), expected=2, **options)) as batches:
            return next(batch[0] for batch in batches if batch)

    def shortest_path(self, j1: Any, j2: Any, progress: bool | None = None) -> Any:
        r"""
        Return a shortest path from ``j1`` to ``j2``.

        It searches from both ends, in about `\sqrt p` memory, and never lists the graph.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).shortest_path(34, 24)
            Path [e_{34,69}, e_{69,23}, e_{23,24}]
        """
        start, end = self._vertex(j1), self._vertex(j2)
        return search.path_along(start, shortest_walk(start.j, end.j, self._ell, progress)[1:])

    def distance(self, j1: Any, j2: Any) -> Integer:
        r"""
        Return the length of a :meth:`shortest_path`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).distance(34, 24)
            3
        """
        return Integer(len(self.shortest_path(j1, j2)))

    def path_of(self, phi: Any) -> Any:
        r"""
        Return the path of a Sage isogeny whose degree is a power of `\ell`.

        Between fixed models the path is ``phi`` exactly. Any other curve is first moved
        to its fixed model, always by the same isomorphism, so an endomorphism keeps its trace.
        If `\ell` divides ``phi``, the path has backtracking.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: a = -G.cycle([34, 69, 69, 34])
            sage: G.path_of(a.endomorphism()) == a
            True
        """
        return path_of_isogeny(self, phi)
