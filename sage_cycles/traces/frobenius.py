r"""
Traces of inseparable endomorphisms

Frobenius does not lift, but some power `\varphi^m` is a separable endomorphism `\psi` times a
power `\pi` of the Frobenius of the base field. The lift gives the trace of `\psi`, and point
counting that of `\pi`. The two commute, which leaves a few candidates for the trace of
`\varphi`. The true one is among them, so ruling out the others proves it.
"""

from __future__ import annotations

from functools import lru_cache
from math import gcd
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from ..curves.chain import OpenChain, concatenate
from ..curves.division import division_value
from ..curves.fields import Element, Field
from .lift import lifted_traces
from .points import GenericPoint
from .schoof import schoof_residue, usable_primes

POINTS = 4  # rational abscissas to try before turning to torsion points


def _trace_of_power(trace: Any, degree: Integer, m: int) -> Any:
    before, current = 2, trace
    for _ in range(m - 1):
        before, current = current, trace * current - degree * before
    return current


@lru_cache(maxsize=64)
def _trace_of_frobenius(field: Field, a4: Element, a6: Element) -> Integer:
    state = pari.getrand()
    try:
        return EllipticCurve(field, [a4, a6]).trace_of_frobenius()
    finally:
        pari.setrand(state)


def _candidates(chain: OpenChain) -> set[Integer]:
    field = chain.field()
    m = field.degree() // gcd(field.degree(), chain.frobenius)
    power = concatenate([chain] * m)
    psi = OpenChain(chain.a4, chain.a6, power.steps, power.scale)
    q, e = field.order(), power.frobenius // field.degree()
    (s,) = lifted_traces([[psi]])
    t = _trace_of_power(_trace_of_frobenius(field, chain.a4, chain.a6), q, e)
    # In one quadratic field, psi = (s + sqrt(D))/2 and pi = (t + sqrt(D'))/2.
    root = ((s * s - 4 * psi.degree()) * (t * t - 4 * q**e)).isqrt()
    polynomial = 2 * _trace_of_power(ZZ["t"].gen(), chain.degree(), m) - s * t
    return {x for r in {root, -root} for x in (polynomial - r).roots(multiplicities=False)}


def inseparable_trace(chain: OpenChain) -> Integer:
    r"""
    Return the trace of an endomorphism that ends with Frobenius and has no step of degree `p`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import OpenChain
        sage: from sage_cycles.traces.frobenius import inseparable_trace
        sage: F = GF(1009^2, "z")
        sage: inseparable_trace(OpenChain(F(2), F(3), [], F(-1), frobenius=1))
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
    (trace,) = candidates
    return trace
