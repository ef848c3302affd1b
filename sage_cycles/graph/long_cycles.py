r"""
Long cycles, closed up from reflecting walks

A walk to a vertex in `\GF{p}`, or next to its conjugate, continues along its own mirror image to
the conjugate of the start. Two such paths close up to a cycle (Eisenträger, Hallgren, Leonardi,
Morrison and Park, arXiv:2004.11495).

For odd `\ell` these cycles may not be enough. Such a path followed by Frobenius is a square root
of `-p\ell^n`. If `p\ell^n \equiv 1 \pmod 4` it permutes the three points of order 2 by a
transposition, so all the cycles permute them evenly, and their ring has index at least 4. That is
always so for `p \equiv \ell \equiv 1 \pmod 4`. A 2-isogeny does not keep this parity, so further
cycles are carried over from a 2-isogenous curve.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from random import Random
from time import monotonic
from typing import Any

from ..curves.fields import Element
from ..curves.modular import neighbors
from ..errors import SearchLimitReached
from .cycle import Cycle
from .edge import Vertex
from .path import Path
from .reflection import reflecting_walks
from .search import path_along
from .search_options import check_search_options

MAX_WALKS = 1000  # a ring needs about five

Batches = Generator[list[Cycle], None, None]


def reflected_cycles(start: Vertex, **options: Any) -> Batches:
    r"""
    Yield, for each walk of :func:`~.reflection.reflecting_walks`, the new cycles that it closes.

    They have no backtracking. The cycles of one walk generate the same ring away from `\ell`.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: G = SupersingularIsogenyGraph(2^31 - 1, 2)
        sage: G.random_cycle(G.random_vertex()).has_backtracking()  # indirect doctest
        False
    """
    G, rng = start.graph, Random(0)
    direct = _direct_cycles(start, rng, options)
    carried = _carried_cycles(start, rng, options, monotonic())
    lead = MAX_WALKS if G.ell() == 2 else 4 if G.characteristic() % 4 == 1 else 12
    with closing(direct), closing(carried):
        for number in range(MAX_WALKS):
            cycles = next(carried if number >= lead and number % 3 else direct)
            yield [c for c in (c.without_backtracking() for c in cycles) if len(c)]
    raise SearchLimitReached(f"the search gave up after {MAX_WALKS} walks; try another seed")


def _with_mirror(walks: Iterator[list[Element]]) -> Iterator[list[Element]]:
    """Yield the vertices after the first of each walk, continued by its mirror image."""
    for walk in walks:
        mirror = [j.frobenius() for j in reversed(walk)]
        yield walk[1:] + (mirror[1:] if mirror[0] == walk[-1] else mirror)


def _direct_cycles(start: Vertex, rng: Random, options: dict[str, Any]) -> Batches:
    """Close each path with the two before it, so that no end is common to all the cycles."""
    earlier: list[Path] = []
    with closing(reflecting_walks(start.j, start.graph.ell(), **options)) as walks:
        for walk in _with_mirror(walks):
            path = path_along(start, walk, rng)
            if isinstance(path, Cycle):
                # At j = 0 all products of edges can share an end; an automorphism moves it.
                associates = path.associates()
                yield [rng.choice(associates[: len(associates) // 2])]
            else:
                yield [back * path for back in earlier]
                earlier = [path.dual(), *earlier[:1]]


def _carried_cycles(start: Vertex, rng: Random, options: dict[str, Any], began: float) -> Batches:
    """Walk alongside the paths from a 2-neighbour. There are three ends, and equal ends close."""
    given, ell = check_search_options(**options), start.graph.ell()
    if given.timeout is not None:
        options = {**options, "timeout": max(0, round(began + given.timeout - monotonic(), 2))}
    if given.checkpoint is not None:
        options = {**options, "checkpoint": given.checkpoint + ".2"}
    back = {start.key: path_along(start, [])}
    with closing(reflecting_walks(neighbors(start.j, 2)[0], ell, **options)) as walks:
        for walk in _with_mirror(walks):
            here, alongside = start, []
            for j in walk:  # isogenies of coprime degrees commute, so there is such an edge
                beside = neighbors(j, 2)
                here = rng.choice([e.head for e in here.edges if e.head.j in beside])
                alongside.append(here.j)
            path = path_along(start, alongside, rng)
            yield [back[here.key] * path] if here.key in back else []
            back.setdefault(here.key, path.dual())
