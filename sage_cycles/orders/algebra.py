r"""
The quaternion algebra `B_{p,\infty}`

The presentations and maximal orders are those of Pizer, *An algorithm for computing
modular forms on* `\Gamma_0(N)`, Propositions 5.1 and 5.2.

EXAMPLES::

    sage: from sage_cycles import quaternion_algebra
    sage: quaternion_algebra(103).ramified_primes()
    [103]
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra, QuaternionAlgebra_ab
from sage.algebras.quatalg.quaternion_algebra_element import (
    QuaternionAlgebraElement_abstract as Quaternion,
)
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ..arguments import prime


def quaternion_algebra(
    p: int | Integer, names: str | Sequence[str] = "i,j,k"
) -> QuaternionAlgebra_ab:
    r"""
    Return the quaternion algebra over `\QQ` that is ramified exactly at `p` and infinity.

    Its invariants `(i^2, j^2)` are `(-1, -1)` for `p = 2`, `(-1, -p)` for `p \equiv 3 \pmod 4`,
    `(-2, -p)` for `p \equiv 5 \pmod 8`, and `(-p, -q)` for `p \equiv 1 \pmod 8`, where `q` is
    the least prime congruent to 3 modulo 4 that is not a square modulo `p`.

    EXAMPLES::

        sage: from sage_cycles import quaternion_algebra
        sage: [quaternion_algebra(p).invariants() for p in (2, 3, 101, 73)]
        [(-1, -1), (-1, -3), (-2, -101), (-73, -7)]
        sage: B.<i,j,k> = quaternion_algebra(103)
        sage: j^2
        -103
        sage: quaternion_algebra(91)
        Traceback (most recent call last):
        ...
        ValueError: p = 91 is not prime
    """
    return _pizer_algebra(prime(p, "p"), names if isinstance(names, str) else ",".join(names))


@lru_cache(maxsize=64)
def _pizer_algebra(p: Integer, names: str) -> QuaternionAlgebra_ab:
    if p == 2:
        a, b = -1, -1
    elif p % 4 == 3:
        a, b = -1, -p
    elif p % 8 == 5:
        a, b = -2, -p
    else:
        q = Integer(3)
        while not (q.is_prime() and p.kronecker(q) == -1):
            q += 4
        a, b = -p, -q
    return QuaternionAlgebra(QQ, QQ(a), QQ(b), names=names)


def standard_basis(p: Integer) -> list[Quaternion]:
    r"""
    Return a basis of Pizer's maximal order of :func:`quaternion_algebra`.

    EXAMPLES::

        sage: from sage_cycles.orders.algebra import standard_basis
        sage: standard_basis(103)
        [1/2 + 1/2*j, 1/2*i + 1/2*k, j, k]
    """
    algebra = quaternion_algebra(p)
    i, j, k = algebra.gens()
    if p == 2:
        return [(1 + i + j + k) / 2, i, j, k]
    if p % 4 == 3:
        return [(1 + j) / 2, (i + k) / 2, j, k]
    if p % 8 == 5:
        return [(1 + j + k) / 2, (i + 2 * j + k) / 4, j, k]
    q = int(j.reduced_norm())
    c = next(c for c in range(q) if (c * c * p + 1) % q == 0)
    return [(1 + j) / 2, (i + k) / 2, (j + c * k) / q, k]


def standard_uniformizer(p: Integer) -> Quaternion:
    r"""
    Return a pure quaternion of norm `p` in Pizer's maximal order, which it normalizes.

    EXAMPLES::

        sage: from sage_cycles.orders.algebra import standard_uniformizer
        sage: [standard_uniformizer(p) for p in (2, 103, 73)]
        [i + j, j, i]
    """
    i, j, _ = quaternion_algebra(p).gens()
    if p == 2:
        return i + j
    return i if p % 8 == 1 else j
