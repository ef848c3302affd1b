r"""
Factoring with bounded effort

Maximal orders above a given one are as hard to find as the factors of its index, so this is
where the package stops.

EXAMPLES::

    sage: from sage_cycles.orders.factoring import prime_factors
    sage: prime_factors(2^10 * 1000003^2 * (2^521 - 1)) == [2, 1000003, 2^521 - 1]
    True
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from sage.libs.libecm import ecmfactor
from sage.libs.pari import pari
from sage.rings.integer import Integer

from ..errors import SearchLimitReached

TRIAL_BOUND = 2**16
SIEVE_BITS = 160
MAX_BITS = 8192


class LimitExceeded(SearchLimitReached, ValueError):
    r"""
    The answer exists, but the input is beyond a stated limit on factoring or on listing.

    EXAMPLES::

        sage: from sage_cycles import SearchLimitReached, maximal_order_types
        sage: try:
        ....:     maximal_order_types(2^127 - 1)
        ....: except SearchLimitReached as error:
        ....:     print(type(error).__name__)
        LimitExceeded
    """


@cache
def _primorial() -> Integer:
    return Integer(pari.primes([2, TRIAL_BOUND]).vecprod())


def _sieve(n: Integer) -> list[Integer]:
    return [Integer(q) for q in pari(n).factor(proof=False)[0]]


def _split(n: Integer) -> list[Integer]:
    r"""
    Return proper divisors of a composite ``n`` that have all its prime factors between them.
    """
    if n.nbits() <= SIEVE_BITS:
        return _sieve(n)
    # Fixed curves, fewer as they get dearer: the same input always meets the same fate.
    for sigma in range(6, 6 + min(40, 16000 // n.nbits())):
        success, *found = ecmfactor(n, 1000, sigma=sigma)
        if success and found[0] != n:
            return [found[0], n // found[0]]
    raise _too_hard(n)


def _too_hard(n: Integer) -> LimitExceeded:
    return LimitExceeded(
        f"cannot factor the discriminant of the order: a factor of {n.nbits()} bits is left, "
        f"and the limit is {SIEVE_BITS} bits after small and known primes are removed"
    )


def prime_factors(n: Integer, hints: Iterable[Integer] = ()) -> list[Integer]:
    r"""
    Return the primes that divide a positive integer, or raise :class:`LimitExceeded`.

    Common factors with ``hints`` and primes below `2^{16}` are split off first. It succeeds if
    each part that is left is a power of a prime of at most 8192 bits, or of a number of at most
    160 bits. A few elliptic curves are tried on other parts. Primes pass the Baillie-PSW test.

    EXAMPLES::

        sage: from sage_cycles.orders.factoring import prime_factors
        sage: p, q = 2^107 - 1, 2^127 - 1
        sage: prime_factors(p * q, hints=[6 * p]) == [p, q]
        True
        sage: prime_factors(p * q)
        Traceback (most recent call last):
        ...
        LimitExceeded: cannot factor the discriminant of the order: a factor of 234 bits is left, and the limit is 160 bits after small and known primes are removed
    """  # noqa: E501
    if n.nbits() <= 64:
        return _sieve(n)
    hints = list(hints)
    primes = _sieve(n.gcd(_primorial()))
    parts = [n]
    while parts:
        part = parts.pop()
        for q in primes:
            part = part.val_unit(q)[1]
        if part == 1:
            continue
        part = Integer(pari(part).ispower()[1])
        divisor = next((d for d in map(part.gcd, hints) if 1 < d < part), None)
        if divisor is not None:
            parts += [part // divisor, divisor]
        elif part.nbits() > MAX_BITS:
            raise _too_hard(part)
        elif part.is_pseudoprime():
            primes.append(part)
        else:
            parts += sorted(_split(part), reverse=True)
    return sorted(primes)
