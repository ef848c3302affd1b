r"""
From quaternions back to the graph

If `\ell` divides neither `x` nor `y`, their cycles begin with the same `m` edges exactly when
`\ell^m` divides `x \bar y`. So the quaternion of any cycle tells how far it follows `x`, and no
point of order `\ell^m` is needed.
"""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from itertools import product
from typing import TYPE_CHECKING

from sage.arith.misc import gcd
from sage.rings.integer import Integer

from ..display.progress import Progress
from ..files import shorten
from ..graph.cycle import Cycle
from ..graph.long_cycles import reflected_cycles
from ..graph.path import Path
from .frame import Quaternion

if TYPE_CHECKING:
    from .ring import EndomorphismRing

_SHORT_CYCLES = 2**14  # below this p, listing cycles is quicker than reflection


def cycle_of(R: EndomorphismRing, x: Quaternion) -> Cycle:
    r"""
    Return the cycle of a quaternion of the ring ``R`` whose norm is a power of `\ell`.

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: R = endomorphism_ring(GF(103)(34))
        sage: all(R.cycle_of(R(c)) == c for c in R.graph().cycles(34, 7))  # indirect doctest
        True
    """
    ell, norm = R.graph().ell(), Integer(x.reduced_norm())
    if not norm or norm != ell ** norm.valuation(ell):
        raise ValueError(
            f"{shorten(x)} has degree {shorten(norm)}, which is not a power of ell = {ell}"
        )
    rest, tail = _without_generators(R, _primitive(R, x))
    cycle = (_follow(R, rest) * tail).without_backtracking()
    edge = R.graph().path(R.graph().edges(cycle.source())[:1])
    return cycle * (edge.dual() * edge) ** _content(R, x)


def _content(R: EndomorphismRing, x: Quaternion) -> Integer:
    """Return the largest m for which ell^m divides ``x``."""
    return gcd([Integer(c) for c in R._coordinates(x)]).valuation(R.graph().ell())


def _primitive(R: EndomorphismRing, x: Quaternion) -> Quaternion:
    return x / R.graph().ell() ** _content(R, x)


def _without_generators(R: EndomorphismRing, x: Quaternion) -> tuple[Quaternion, Cycle]:
    """Divide ``x`` on the right by generators while that shortens it; return both parts."""
    letters = [(c, g.quaternion()) for c, g in zip(R.cycles(), R.gens())]
    letters += [(c.dual(), y.conjugate()) for c, y in letters]
    # Generators from reflection overlap by half, so it can take two of them to gain.
    words = [([c], y) for c, y in letters]
    words += [([c, d], y * z) for (c, y), (d, z) in product(letters, repeat=2)]
    tail = R.cycles()[0].prefix(0)
    while True:
        quotients = ((cycles, _primitive(R, x * y.conjugate())) for cycles, y in words)
        cycles, shortest = min(quotients, key=lambda entry: entry[1].reduced_norm())
        if shortest.reduced_norm() >= x.reduced_norm():
            return x, tail
        x = shortest
        for cycle in reversed(cycles):
            tail = cycle * tail


def _follow(R: EndomorphismRing, x: Quaternion) -> Cycle:
    """Return the cycle of a primitive ``x``, extending a proven prefix by detours from its end."""
    length = Integer(x.reduced_norm()).valuation(R.graph().ell())
    prefix = R.cycles()[0].prefix(0)
    with Progress("following the quaternion", length, "edges") as bar:
        while len(prefix) < length:
            with closing(_detours(prefix)) as detours:
                longer = next(
                    c for cycle in detours if len(c := _agreeing(R, x, cycle)) > len(prefix)
                )
            bar.update(len(longer) - len(prefix))
            prefix = longer
    return next(c for c in prefix.associates() if R(c).quaternion() == x)


def _agreeing(R: EndomorphismRing, x: Quaternion, cycle: Cycle) -> Path:
    """Return the longest path with which ``x`` and either ``cycle`` or its dual begin."""
    y = R(cycle).quaternion()
    forward, backward = _content(R, x * y.conjugate()), _content(R, x * y)
    return cycle.prefix(forward) if forward >= backward else cycle.dual().prefix(backward)


def _detours(prefix: Path) -> Generator[Cycle, None, None]:
    """Yield cycles that walk ``prefix``, go round a cycle at its end, and walk back."""
    G, back = prefix.graph(), prefix.dual()
    if G.characteristic() < _SHORT_CYCLES:
        batches = ([cycle] for cycle in G.cycles(prefix.target()))
    else:
        batches = reflected_cycles(G._vertex(prefix.target()), seed=0, progress=False)
    with closing(batches):
        for batch in batches:
            for cycle in batch[:1]:
                yield (back * cycle * prefix).without_backtracking()
