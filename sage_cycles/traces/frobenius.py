r"""
Traces of endomorphisms whose degree is divisible by `p`

Frobenius does not lift, nor does its dual, a step of degree `p`. But some power `\varphi^m` is
an endomorphism `\psi` of degree prime to `p` times a product `\pi` of powers of `p` and of the
Frobenius of the base field or its dual. The lift gives the trace of `\psi`, and point counting
that of `\pi`. The two commute, which leaves a few candidates for the trace of `\varphi`.
The true one is among them, so ruling out the others proves it.
"""

from __future__ import annotations

from functools import lru_cache
from math import gcd
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from ..curves.chain import NOT_CLOSED, OpenChain, concatenate
from ..curves.division import division_value
from ..curves.fields import Element, Field
from ..curves.models import j_invariant
from ..curves.modular import is_supersingular
from .lift import lifted_traces
from .points import GenericPoint
from .schoof import schoof_residue, schoof_trace, usable_primes

SMALL_FIELD = 2**12
POINTS = 4  # rational abscissas to try before turning to torsion points


def _trace_of_power(trace: Any, degree: Integer, m: int) -> Any:
    current, after = 2, trace
    for _ in range(m):
        current, after = after, trace * after - degree * current
    return current


@lru_cache(maxsize=64)
def _traces_of_frobenius(field: Field, a4: Element, a6: Element) -> list[Integer]:
    """Return at most two integers, among which is the trace of the Frobenius of the field.

    PARI 2.15 can loop on tiny fields, and takes minutes on large supersingular curves.
    """
    p = field.characteristic()
    if field.order() < SMALL_FIELD:
        return [schoof_trace(OpenChain(a4, a6, [], field.one(), field.degree()))]
    if field.degree() == 2 and a4 and a6 and is_supersingular(j_invariant(a4, a6)):
        return [2 * p, -2 * p]
    state = pari.getrand()
    try:
        return [EllipticCurve(field, [a4, a6]).trace_of_frobenius()]
    finally:
        pari.setrand(state)


def _without_verschiebung(chain: OpenChain) -> OpenChain:
    """Divide by p for each step of degree p, which leaves a negative power of Frobenius.

    The dual of Frobenius multiplies the invariant differential by the Hasse invariant.
    """
    field = chain.field()
    p, one = field.characteristic(), field.one()
    if all(step.degree != p for step in chain.steps):
        return chain
    pieces = []
    for (a4, a6), step in zip(chain.models(), chain.steps):
        if step.degree == p:
            hasse = (field["x"]([a6, a4, 0, 1]) ** (p // 2))[p - 1]
            pieces.append(OpenChain(a4, a6, [], ~hasse, -1))
        else:
            pieces.append(OpenChain(a4, a6, [step], one))
    last = OpenChain(*list(chain.models())[-1], [], chain.scale, chain.frobenius)
    return concatenate([*pieces, last])


def _candidates(chain: OpenChain) -> set[Integer]:
    field, reduced = chain.field(), _without_verschiebung(chain)
    m = field.degree() // gcd(field.degree(), reduced.frobenius)
    scalar = field.characteristic() ** (m * (chain.frobenius - max(reduced.frobenius, 0)))
    power = concatenate([reduced] * m)
    psi = OpenChain(chain.a4, chain.a6, power.steps, power.scale)
    q, e = field.order(), abs(power.frobenius) // field.degree()
    (s,) = lifted_traces([[psi]])
    twice = 2 * _trace_of_power(ZZ["t"].gen(), chain.degree(), m)
    candidates = set()
    for first in _traces_of_frobenius(field, chain.a4, chain.a6):
        t = scalar * _trace_of_power(first, q, e)
        # In one quadratic field, psi = (s + sqrt(D))/2 and pi = (t + sqrt(D'))/2.
        root = ((s * s - 4 * psi.degree()) * (t * t - 4 * scalar**2 * q**e)).isqrt()
        for r in {root, -root}:
            candidates.update((twice - s * t - r).roots(multiplicities=False))
    return candidates


def trace_with_frobenius(chain: OpenChain) -> Integer:
    r"""
    Return the trace of an endomorphism that ends with Frobenius or has steps of degree `p`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import OpenChain
        sage: from sage_cycles.traces.frobenius import trace_with_frobenius
        sage: F = GF(1009^2, "z")
        sage: trace_with_frobenius(OpenChain(F(2), F(3), [], F(-1), frobenius=1))
        58
    """
    candidates, field = _candidates(chain), chain.field()
    a4, a6 = pari(chain.a4), pari(chain.a6)
    for n in range(POINTS):
        x = pari(field.gen() + n)
        if len(candidates) > 1 and division_value(a4, a6, x, 2) != 0:
            P = GenericPoint(a4, a6, x)
            once, twice = P.orbit(chain)
            target = P.add(twice, P.multiply(P.point, chain.degree()))
            candidates = {t for t in candidates if P.multiply(once, t) == target}
    primes = usable_primes(chain)
    while len(candidates) > 1:
        m = next(primes)
        if len({t % m for t in candidates}) > 1:
            residue = schoof_residue(chain, [m])
            candidates = {t for t in candidates if t % m == residue}
    if not candidates:
        raise ValueError(NOT_CLOSED)
    return candidates.pop()
