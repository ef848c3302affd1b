r"""
Searches for cycles without backtracking

:func:`short_cycles` lists them all, and costs about `\sqrt p` vertices of memory before it finds
the first at a typical vertex. :mod:`~sage_cycles.graph.long_cycles` needs constant memory.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from random import Random

from ..curves.fields import Element
from .cycle import Cycle
from .edge import Edge, Vertex
from .path import Path


def short_cycles(start: Vertex, max_length: int | None) -> Iterator[Cycle]:
    r"""
    Yield the cycles without backtracking at a vertex, by length and then by the order of edges.

    ALGORITHM:

    For length `n`, list the ball of radius `n/2`, and leave a walk as soon as it is too far
    out to return in time.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: list(SupersingularIsogenyGraph(31, 2).cycles(4, 1))  # indirect doctest
        [Cycle [e_{4}], Cycle [e'_{4}]]
    """
    distance, sphere = {start.key: 0}, [start]
    one = start.j.parent().one()

    def closings(walk: list[Edge], left: int) -> Iterator[Cycle]:
        here, back = (walk[-1].head, walk[-1].dual().index) if walk else (start, None)
        for edge in here.edges:
            # A vertex outside the ball is farther than its radius.
            if edge.index != back and distance.get(edge.head.key, length // 2 + 1) < left:
                if left == 1:
                    yield Cycle(start, [*walk, edge], one)
                else:
                    yield from closings([*walk, edge], left - 1)

    for length in count(1) if max_length is None else range(1, max_length + 1):
        if length % 2 == 0:
            heads = {e.head.key: e.head for v in sphere for e in v.edges}
            sphere = [v for key, v in heads.items() if key not in distance]
            distance.update((v.key, length // 2) for v in sphere)
        yield from closings([], length)


def without_backtracking(choices: list[list[Edge]]) -> list[list[Edge]]:
    r"""
    Return every way to take one edge from each list so that none is followed by its dual.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: SupersingularIsogenyGraph(31, 2).cycles_along([4, 4, 4])  # indirect doctest
        [Cycle [e_{4}, e_{4}], Cycle [e'_{4}, e'_{4}]]
    """
    walks: list[list[Edge]] = [[]]
    for edges in choices:
        walks = [[*w, e] for w in walks for e in edges if not w or w[-1].dual().index != e.index]
    return walks


def path_along(start: Vertex, walk: list[Element], rng: Random | None = None) -> Path:
    r"""
    Return a path from ``start`` through the given vertices, backtracking only where it must.

    Of parallel edges it takes the first, or a random one if ``rng`` is given.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: SupersingularIsogenyGraph(31, 2).shortest_path(23, 4)  # indirect doctest
        Path [e_{23,2}, e_{2,4}]
    """
    edges: list[Edge] = []
    here = start
    for j in walk:
        parallel = here.edges_to(j)
        if edges and len(parallel) > 1:
            parallel = [e for e in parallel if e.index != edges[-1].dual().index]
        edges.append(parallel[0] if rng is None else rng.choice(parallel))
        here = edges[-1].head
    return start.graph._path(start, edges, start.j.parent().one())
