r"""
Schoof's algorithm for any endomorphism

This is the algorithm in the appendix of Bank, Camacho-Navarro, Eisentraeger, Morrison and
Park: solve `\varphi^2 + \deg\varphi = t\varphi` on `E[m]` for small primes `m`, composing the
steps modulo the division polynomial, and apply the Chinese remainder theorem.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from sage.arith.misc import CRT_list
from sage.libs.pari import pari
from sage.rings.integer import Integer

from ..curves.chain import NOT_CLOSED, OpenChain
from ..curves.division import division_value
from ..display.progress import Progress
from ..display.stages import Stage
from .points import GenericPoint


def usable_primes(chain: OpenChain) -> Iterator[int]:
    r"""
    Yield the odd primes other than `p` on whose torsion the chain is invertible.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.schoof import usable_primes
        sage: primes = usable_primes(Chain(GF(5)(1), 0, [], 2))
        sage: next(primes), next(primes)
        (3, 7)
    """
    excluded, m = chain.degree() * chain.field().characteristic(), Integer(2)
    while True:
        m = m.next_prime()
        if excluded % m:
            # After Ctrl-C, Sage 9.5 collects garbage once for each of its integers that is freed.
            yield int(m)


def schoof_primes(chain: OpenChain) -> list[int]:
    r"""
    Return the first usable primes, until their product exceeds `4\sqrt{\deg}`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.schoof import schoof_primes
        sage: schoof_primes(Chain(GF(5)(1), 0, [], 2))
        [3, 7]
    """
    primes, product, bound = [], 1, 16 * chain.degree()
    usable = usable_primes(chain)
    while product**2 <= bound:
        primes.append(next(usable))
        product *= primes[-1]
    return primes


def _residue(chain: OpenChain, m: int, bar: Progress) -> int:
    a4, a6 = pari(chain.a4), pari(chain.a6)
    torsion = division_value(a4, a6, pari([1, 0]).Pol(), int(m))
    torsion /= torsion.pollead()
    P = GenericPoint(a4, a6, pari([1, 0]).Pol().Mod(torsion))
    once, twice = P.orbit(chain, lambda: bar.update(m * m))
    multiple = P.multiply(P.point, chain.degree() % m)

    # The two may have equal abscissas on a part of E[m] only. Any one point decides the trace.
    common = torsion.gcd((twice[0] - multiple[0]).lift())
    if common.poldegree() > 0:
        P = GenericPoint(a4, a6, P.point[0].lift().Mod(common))
        once, twice, multiple = (
            tuple(c.lift().Mod(common) for c in point) for point in (once, twice, multiple)
        )
    target, current = P.add(twice, multiple), None
    for t in range(m // 2 + 1):
        if current == target:
            return t
        if current == P.negate(target):
            return m - t
        current = P.add(current, once)
    raise ValueError(NOT_CLOSED)


def schoof_residue(chain: OpenChain, primes: list[int]) -> Integer:
    r"""
    Return the trace modulo the product of some distinct :func:`usable_primes`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.schoof import schoof_residue
        sage: schoof_residue(Chain(GF(13)(1), 0, [(2, (0, 1))], 7), [3, 7])
        19
    """
    total = 2 * len(chain.steps) * sum(m * m for m in primes)
    with Stage("Schoof's algorithm", total, "coefficients") as bar:
        residues = [_residue(chain, m, bar) for m in primes]
    return Integer(CRT_list(list(map(Integer, residues)), list(map(Integer, primes))))


def schoof_trace(chain: OpenChain) -> Integer:
    r"""
    Return the trace of a chain that returns to its curve, separable or not.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import OpenChain
        sage: from sage_cycles.traces.schoof import schoof_trace
        sage: F = GF(1009)
        sage: schoof_trace(OpenChain(F(2), F(3), [], F(1), frobenius=1))
        -58
        sage: EllipticCurve(F, [2, 3]).trace_of_frobenius()
        -58
    """
    primes = schoof_primes(chain)
    modulus = prod(primes)
    return (schoof_residue(chain, primes) + modulus // 2) % modulus - modulus // 2
