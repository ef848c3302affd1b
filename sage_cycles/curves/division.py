r"""
Division polynomials, evaluated in any ring

Sage and PARI expand them, which costs `n^2` coefficients. The ladder here takes
`O(\log n)` operations on whatever it is given, such as a residue class of polynomials.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

Abscissa = tuple[Any, Any]  # (X, Z) for X/Z


def _double(a4: Any, a6: Any, point: Abscissa) -> Abscissa:
    X, Z = point
    XX, ZZ = X * X, Z * Z
    a, b = a4 * ZZ, a6 * ZZ * Z
    return (XX - a) ** 2 - 8 * X * b, 4 * Z * (X * (XX + a) + b)


def _add(a4: Any, a6: Any, first: Abscissa, second: Abscissa, difference: Any) -> Abscissa:
    (X1, Z1), (X2, Z2) = first, second
    left, right, ZZ = X1 * Z2, X2 * Z1, Z1 * Z2
    Z = (left - right) ** 2
    return 2 * (left + right) * (X1 * X2 + a4 * ZZ) + 4 * a6 * ZZ * ZZ - difference * Z, Z


def consecutive_multiples(
    a4: Any, a6: Any, x: Any, n: int, tick: Callable[[], None] = lambda: None
) -> tuple[Abscissa, Abscissa]:
    r"""
    Return the abscissas of `nP` and `(n + 1)P` as fractions, where `P` has abscissa ``x``.

    ``tick`` is called for each bit of `n`.

    EXAMPLES::

        sage: from sage_cycles.curves.division import consecutive_multiples
        sage: (X, Z), _ = consecutive_multiples(0, -2, 3, 5)
        sage: X/Z == (5*EllipticCurve([0, -2])(3, 5))[0]
        True
    """
    low = (x, 1)
    high = _double(a4, a6, low)
    for bit in bin(n)[3:]:
        middle = _add(a4, a6, low, high, x)
        low, high = (
            (middle, _double(a4, a6, high)) if bit == "1" else (_double(a4, a6, low), middle)
        )
        tick()
    return low, high


def first_multiples(
    a4: Any, a6: Any, x: Any, n: int, invert: Callable[[Any], Any] = lambda Z: 1 / Z
) -> Iterator[Any]:
    r"""
    Yield the abscissas of `P, 2P, \ldots, nP`, where `P` has abscissa ``x`` and order above `2n`.

    EXAMPLES::

        sage: from sage_cycles.curves.division import first_multiples
        sage: P = EllipticCurve([0, -2])(3, 5)
        sage: list(first_multiples(0, -2, 3, 4)) == [(k*P)[0] for k in (1..4)]
        True
    """
    before, current = None, x
    yield x
    for i in range(1, n):
        X, Z = _double(a4, a6, (x, 1)) if i == 1 else _add(a4, a6, (current, 1), (x, 1), before)
        before, current = current, X * invert(Z)
        yield current


def division_value(a4: Any, a6: Any, x: Any, n: int) -> Any:
    r"""
    Return the value at ``x`` of the polynomial whose roots are the abscissas of `E[n]`.

    Here `n` is 2 or odd, and at least 2.

    EXAMPLES::

        sage: from sage_cycles.curves.division import division_value
        sage: x = polygen(QQ)
        sage: division_value(1, 2, x, 7) == EllipticCurve([1, 2]).division_polynomial(7)
        True
        sage: division_value(1, 2, x, 2)
        x^3 + x + 2
    """
    if n == 2:
        return (x * x + a4) * x + a6
    (X1, Z1), (X2, Z2) = consecutive_multiples(a4, a6, x, n // 2)
    return X1 * Z2 - X2 * Z1
