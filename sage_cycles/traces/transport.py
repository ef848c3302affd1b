r"""
Parallel transport of de Rham cohomology between two lifts of one curve

Curves over the Witt vectors that agree modulo `p` have the same first cohomology: both
compute the crystalline cohomology of their reduction. The identification is the Taylor series
of the Gauss-Manin connection (Berthelot and Ogus), which converges because `p > 2`.
"""

from __future__ import annotations

from math import factorial
from typing import Any

from sage.libs.pari import pari

from ..display.stages import Stage
from .witt import WittRing


def transport(ring: WittRing, source: tuple[Any, Any], target: tuple[Any, Any]) -> Any:
    r"""
    Return the matrix whose rows give `dx/y` and `x\,dx/y` of ``target`` in those of ``source``.

    Both are pairs `(A, B)` over ``ring``, congruent modulo `p`.

    ALGORITHM:

    On the line from one to the other put `D = 4A^3 + 27B^2` and `\delta = 3BA' - 2AB'`. Then

    .. MATH::

        12 D\, T' = \begin{pmatrix} -D' & 18\delta \\ 6A\delta & D' \end{pmatrix} T,

    and Leibniz's rule gives each derivative of `T` from the three before. The `n`-th is
    divisible by `p^n`, so about as many terms are needed as digits.

    EXAMPLES:

    Between isomorphic lifts it is the action of the isomorphism::

        sage: from sage_cycles.traces.transport import transport
        sage: from sage_cycles.traces.witt import WittRing
        sage: ring = WittRing(GF(5), 8)
        sage: one = ring.element([1])
        sage: transport(ring, (6^4*one, 6^6*one), (one, one)).liftall()
        [6, 0; 0, 325521]
    """
    p, terms, lost = ring.p, 0, 0
    while terms + 1 - terms // (p - 1) < ring.precision:
        terms += 1
    denominator = factorial(terms)
    while denominator % p ** (lost + 1) == 0:
        lost += 1
    precision = ring.precision + lost
    A, B, A1, B1 = (ring.at(c, precision) for c in (*source, *target))
    a, b = A1 - A, B1 - B

    AA, aa = A * A, a * a
    D = [4 * AA * A + 27 * B * B, 12 * AA * a + 54 * B * b, 12 * A * aa + 27 * b * b, 4 * aa * a]
    delta = [3 * B * a - 2 * A * b, a * b, 0]
    unit = ring.inverse(12 * D[0], precision)
    coefficients = []
    for i in range(min(terms, 3)):
        slope, A_delta = (i + 1) * D[i + 1], A * delta[i] + (a * delta[i - 1] if i else 0)
        G = pari.matrix(2, 2, [-slope, 18 * delta[i], 6 * A_delta, slope])
        coefficients.append((G * unit, 12 * unit * D[i + 1]))

    total = pari.matid(2)
    derivatives = [total]
    with Stage("transporting", terms, "terms") as bar:
        for n in range(terms):
            derivative, falling = 0 * total, 1
            for i, ((G, d), earlier) in enumerate(zip(coefficients, derivatives)):
                derivative += (G - (n - i) * d) * earlier * falling
                falling *= n - i
            derivatives = [derivative, *derivatives[:2]]
            total = (n + 1) * total + derivative  # Horner's rule for the sum times terms!
            bar.update()
    total = ring.at(total.liftint() / p**lost)
    return total / (denominator // p**lost % ring.modulus)
