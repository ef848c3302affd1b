r"""
The part of a graph that a picture shows

It is the whole graph, the vertices near some given ones, or only the edges of some paths.
Only the first of these lists the graph.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..files import shorten

MAX_VERTICES = 1000  # of a whole graph or a neighbourhood
MAX_EDGES = 20_000
MAX_WALKED = 3000  # vertices of paths that are drawn alone


class Arrow(NamedTuple):
    r"""
    An edge: the numbers of its ends, and the number of primes in its label.

    EXAMPLES::

        sage: from sage_cycles.display.excerpt import Arrow
        sage: Arrow(0, 1, 2).primes
        2
    """

    tail: int
    head: int
    primes: int


class Excerpt:
    r"""
    Some vertices, numbered from 0, and edges between them.

    If there are conjugate vertices and conjugation is a symmetry of the excerpt, ``mirror``
    holds the number of each vertex's conjugate. Otherwise it is ``None``.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.excerpt import whole_graph
        sage: part = whole_graph(SupersingularIsogenyGraph(37, 2))
        sage: part.links, part.mirror
        ([(0, 1), (0, 2), (1, 2)], [0, 2, 1])
    """

    def __init__(self, vertices: Iterable[Any], edges: Iterable[tuple[Any, Any, int]]) -> None:
        self.vertices = list(vertices)
        self.numbers = {j: n for n, j in enumerate(self.vertices)}
        self.arrows = sorted({Arrow(self.numbers[j], self.numbers[k], n) for j, k, n in edges})
        self.links = sorted({(min(u, v), max(u, v)) for u, v, _ in self.arrows if u != v})
        self.conjugates = [self.numbers.get(j.frobenius(), -1) for j in self.vertices]
        self.in_prime_field = [m == n for n, m in enumerate(self.conjugates)]
        images = {tuple(sorted(self.conjugates[n] for n in link)) for link in self.links}
        symmetric = images == set(self.links) and -1 not in self.conjugates
        self.mirror = self.conjugates if symmetric and not all(self.in_prime_field) else None

    def is_tangled(self) -> bool:
        r"""
        Return whether the excerpt has many more edges than a tree or a few long cycles have.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: from sage_cycles.display.excerpt import whole_graph
            sage: [whole_graph(SupersingularIsogenyGraph(p, 2)).is_tangled() for p in (31, 431)]
            [False, True]
        """
        return len(self.links) > 1.15 * len(self.vertices)

    def arrow(self, edge: Any) -> Arrow:
        r"""
        Return the arrow of an edge of the graph.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: from sage_cycles.display.excerpt import whole_graph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: whole_graph(G).arrow(G.edge("e'_{23,2}"))
            Arrow(tail=2, head=0, primes=1)
        """
        j, k, primes = _ends(edge)
        return Arrow(self.numbers[j], self.numbers[k], primes)


def _ends(edge: Any) -> tuple[Any, Any, int]:
    return edge.source(), edge.target(), edge.label().count("'")


def _edges(j: Any, targets: Iterable[Any]) -> list[tuple[Any, Any, int]]:
    return [(j, k, n) for k, count in Counter(targets).items() for n in range(count)]


def _too_large(G: Any, vertices: int) -> bool:
    return vertices > MAX_VERTICES or vertices * (G.ell() + 1) > MAX_EDGES


_LIMITS = f"a picture holds at most {MAX_VERTICES} vertices and {MAX_EDGES} edges"


def whole_graph(G: Any) -> Excerpt:
    r"""
    Return all of ``G``.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.excerpt import whole_graph
        sage: len(whole_graph(SupersingularIsogenyGraph(103, 2)).arrows)
        27
    """
    if _too_large(G, G.order()):
        raise ValueError(
            f"G({shorten(G.characteristic(), 30)}, {G.ell()}) has {shorten(G.order(), 30)} "
            f"vertices, and {_LIMITS}; draw a neighbourhood with G.plot(center=j, radius=r)"
        )
    vertices = G.vertices()
    rows = zip(vertices, G.arrays()[1].tolist())
    return Excerpt(vertices, (e for j, row in rows for e in _edges(j, (vertices[n] for n in row))))


def neighbourhood(G: Any, centers: Sequence[Any], radius: int, paths: Sequence[Any]) -> Excerpt:
    r"""
    Return the vertices within ``radius`` of the ``centers`` with all edges among them, and the paths.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.excerpt import neighbourhood
        sage: G = SupersingularIsogenyGraph(2^127 - 1, 2)
        sage: neighbourhood(G, [G.base_field()(1728)], 1, []).vertices
        [1728, 287496]
    """
    distances = dict.fromkeys(centers, 0)
    queue, edges = list(distances), []
    for j in queue:
        if _too_large(G, len(queue)):
            raise ValueError(f"radius = {shorten(radius)} reaches too far: {_LIMITS}")
        G._intern(j)  # spares the proof that j is supersingular
        targets = G.neighbors(j)
        for k in targets:
            if k not in distances and distances[j] < radius:
                distances[k] = distances[j] + 1
                queue.append(k)
        edges += _edges(j, (k for k in targets if k in distances))
    vertices = dict.fromkeys([*queue, *(j for path in paths for j in path.vertices())])
    if len(vertices) > MAX_WALKED:
        raise ValueError(
            f"the paths visit {len(vertices)} vertices, and a picture holds at most {MAX_WALKED}"
        )
    return Excerpt(vertices, [*edges, *(_ends(e) for path in paths for e in path.edges())])
