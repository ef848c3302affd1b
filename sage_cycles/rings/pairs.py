r"""
Pairs of cycles that generate `\mathrm{End}(E)`

Write `Q` for the norm form on the Gross lattice `\{2x - \mathrm{Trd}\,x\}`. Two elements generate
the ring exactly when their images there are a basis of a plane of determinant `4p`. Such a plane
is orthogonal to a square root of `-p`, so there is one only if `j` lies in `\GF{p}`. The search
solves norm equations in these planes, and turns its two solutions into cycles.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import groupby, product
from math import gcd, isqrt
from typing import Any

from sage.arith.misc import xgcd
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ

from .. import arguments
from ..display.progress import Progress
from ..errors import NoGeneratingPair, SearchLimitReached
from ..files import shorten
from ..graph.cycle import Cycle
from ..graph.graph import SupersingularIsogenyGraph
from .frame import Quaternion
from .generated import generated_order
from .ring import EndomorphismRing
from .search import endomorphism_ring

DEFAULT_DEGREE = 2**26  # of the shorter cycle, when no max_length is given

Plane = tuple[Quaternion, Quaternion]


def generating_pair(
    G: SupersingularIsogenyGraph, j: Any, max_length: int | None = None
) -> tuple[Cycle, Cycle]:
    r"""
    Return two cycles at ``j`` that generate `\mathrm{End}(E)`, of least total length.

    Each cycle has at least one edge and at most ``max_length``; the shorter comes first.
    Ties go to the shortest first cycle, and then to the least absolute traces. At
    `j = 0` and `1728` a cycle may end with an automorphism. Without ``max_length``, every total
    length up to `2L + 1` is tried, where `\ell^L \le 2^{26}`. The cost grows as `\ell^{n/2}`
    in the length `n` of the shorter cycle.

    There are three outcomes: a pair, proven by its traces;
    :class:`~sage_cycles.errors.NoGeneratingPair`, when it is proven that there is none; and
    :class:`~sage_cycles.errors.SearchLimitReached`, when there is none within the bound.

    EXAMPLES:

    The paper found no pair at this vertex::

        sage: from sage_cycles import SupersingularIsogenyGraph, generating_pair
        sage: G = SupersingularIsogenyGraph(101, 2)
        sage: [(len(c), abs(c.trace())) for c in generating_pair(G, 21)]
        [(1, 0), (4, 1)]

    ::

        sage: generating_pair(G, 21, max_length=3)
        Traceback (most recent call last):
        ...
        SearchLimitReached: no two cycles of length at most 3 generate End(E) at j = 21;
        longer ones may, so try a larger max_length
        sage: generating_pair(G, G.vertices()[-1])
        Traceback (most recent call last):
        ...
        NoGeneratingPair: no two endomorphisms generate End(E) at j = 100*z + 37: ab - ba would
        have trace 0 and degree p, which puts j in F_p
    """
    if not isinstance(G, SupersingularIsogenyGraph):
        raise TypeError(f"{shorten(G)} is not a SupersingularIsogenyGraph")
    if max_length is not None:
        max_length = arguments.integer(max_length, "max_length", minimum=0)
    j = G._vertex(j).j
    if j.frobenius() != j:
        raise NoGeneratingPair(
            f"no two endomorphisms generate End(E) at j = {shorten(j)}: "
            "ab - ba would have trace 0 and degree p, which puts j in F_p"
        )
    R = endomorphism_ring(j, G.ell(), seed=0)
    if max_length is None:
        total = 2 * Integer(DEFAULT_DEGREE).exact_log(G.ell()) + 1
        pair, bound = shortest_pair(R, total, total), f"total length at most {total}"
    else:
        pair, bound = shortest_pair(R, max_length, 2 * max_length), f"length at most {max_length}"
    if pair is None:
        raise SearchLimitReached(
            f"no two cycles of {bound} generate End(E) at j = {shorten(j)}; "
            "longer ones may, so try a larger max_length"
        )
    return pair


def shortest_pair(R: EndomorphismRing, each: int, total: int) -> tuple[Cycle, Cycle] | None:
    r"""
    Return a generating pair of least total length, within bounds on each length and on the total.

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: from sage_cycles.rings.pairs import shortest_pair
        sage: R = endomorphism_ring(GF(101)(57))
        sage: shortest_pair(R, 7, 7), [len(c) for c in shortest_pair(R, 8, 8)]
        (None, [4, 4])
    """
    ell, planes = int(R.graph().ell()), _planes(R)

    @cache
    def firsts(length: int) -> list[list[tuple[Quaternion, Plane]]]:
        """The candidates for the shorter cycle, in groups of increasing trace."""
        found = [entry for plane in planes for entry in _elements(plane, ell**length, bar)]
        found.sort(key=lambda entry: entry[0][0])
        return [list(group) for _, group in groupby(found, lambda entry: entry[0][0])]

    with Progress("searching for a pair", None, "equations") as bar:
        for both in range(2, total + 1):
            for shorter in range(max(1, both - each), both // 2 + 1):
                for group in firsts(shorter):
                    bar.update(len(group))
                    degree = ell ** (both - shorter)
                    if pairs := [(x, y) for x, plane in group for y in _partners(plane, degree)]:
                        return _proven_pair(R, *min(pairs, key=lambda pair: pair[1][0]))
    return None


def _proven_pair(R: EndomorphismRing, x: Quaternion, y: Quaternion) -> tuple[Cycle, Cycle]:
    a, b = (_first_spelling(R.cycle_of(z)) for z in (x, y))
    if not generated_order(a, b).is_maximal():
        raise AssertionError(f"the traces of {a} and {b} contradict the order")
    return a, b


def _first_spelling(c: Cycle) -> Cycle:
    """Return the first of a cycle, its dual and their negatives, which generate the same ring."""
    return min((c, -c, c.dual(), -c.dual()), key=Cycle._key)


def _inner(u: Quaternion, v: Quaternion) -> int:
    return int(u.pair(v) / 2)


def _planes(R: EndomorphismRing) -> list[Plane]:
    """Return bases of the planes of determinant 4p: the kernels of the shortest linear forms."""
    gross = [(x - x.dual()).quaternion() for x in R.basis()[1:]]
    gram = matrix(ZZ, [[_inner(u, v) for u in gross] for v in gross])
    dual = pari(gram.adjugate() / (4 * R.graph().characteristic()))
    forms = [f for f in (4 * dual).qfminim(5, flag=2)[2] if dual.qfeval(f) == 1]
    kernels = [matrix(ZZ, [f.sage()]).right_kernel_matrix() for f in forms]
    # Sorted, so that the pair does not depend on the version of PARI.
    bases = sorted(tuple(map(tuple, kernel.hermite_form())) for kernel in kernels)
    return [
        (sum(c * g for c, g in zip(u, gross)), sum(c * g for c, g in zip(v, gross)))
        for u, v in bases
    ]


def _solutions(form: Any, n: int, flag: int) -> list[tuple[int, int]]:
    """Return the solutions of form = n up to sign; flag 1 asks for primitive ones, 3 for all."""
    found = ((int(x), int(y)) for x, y in form.qfbsolve(n, flag)) if n > 0 else ()
    return sorted(max((x, y), (-x, -y)) for x, y in found)


def _elements(plane: Plane, degree: int, bar: Progress) -> Iterator[tuple[Quaternion, Plane]]:
    """Yield the elements of this degree that begin a basis of the plane, each with that basis."""
    u, v = plane
    coefficients = _inner(u, u), 2 * _inner(u, v), _inner(v, v)
    content = gcd(*coefficients)
    form = pari.Qfb(*(c // content for c in coefficients))
    for trace in range(isqrt(4 * degree - 1) + 1):
        bar.update()
        n, remainder = divmod(4 * degree - trace**2, content)
        for x, y in [] if remainder else _solutions(form, n, 1):
            _, r, s = xgcd(x, y)
            yield (trace + x * u + y * v) / 2, (x * u + y * v, r * v - s * u)


def _partners(plane: Plane, degree: int) -> Iterator[Quaternion]:
    """
    Yield the elements (t + v + n u)/2 of this degree.

    With A = Q(u), C = <u, v> and determinant D, they solve (An + C)^2 + A t^2 = 4 A degree - D.
    """
    u, v = plane
    A, C = _inner(u, u), _inner(u, v)
    solutions = _solutions(pari.Qfb(1, 0, A), A * (4 * degree - _inner(v, v)) + C * C, 3)
    for (X, trace), sign in product(solutions, (1, -1)):
        n, remainder = divmod(sign * X - C, A)
        if not remainder:
            yield (abs(trace) + v + n * u) / 2
