r"""
The unramified extension of `\ZZ_p` with a given residue field, to a fixed precision

Elements are PARI residues. Sage's own `p`-adic rings take longer to create than most traces
take to compute.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.libs.pari import pari

from .. import compat
from ..curves.fields import Element, Field


@lru_cache(maxsize=64)
def _presentation(field: Field) -> tuple[int, list[int]]:
    """Return s and the minimal polynomial of z + s, which in degree 2 is y^2 - d.

    Its coefficients must lie in [0, p). PARI reduces them modulo each precision that it works at,
    and silently takes the gcd of two moduli that differ.
    """
    p = int(field.characteristic())
    if field.degree() == 1:
        return 0, [0, 1]
    modulus = [int(c) for c in field.modulus().list()]
    shift = 0
    if field.degree() == 2:
        shift = modulus[1] * (p + 1) // 2 % p
        modulus = [(modulus[0] - shift * shift) % p, 0, 1]
    return shift, modulus


class WittRing:
    r"""
    The ring `\ZZ[y]/(p^k, T(y))` that reduces to ``field``, where `k` is ``precision``.

    EXAMPLES::

        sage: from sage_cycles.traces.witt import WittRing
        sage: ring = WittRing(GF(49, "z"), 3)
        sage: ring.modulus, ring.polynomial
        (343, [1, 0, 1])
    """

    def __init__(self, field: Field, precision: int) -> None:
        self.p, self.degree = int(field.characteristic()), int(field.degree())
        self.precision = int(precision)
        self.modulus = self.p**self.precision
        self._shift, self.polynomial = _presentation(field)
        self._polynomial = pari(self.polynomial).Polrev("y")
        self._ones: dict[int, Any] = {}

    def ladder(self, precision: int | None = None) -> list[tuple[int, int]]:
        r"""
        Return the precision before and after each round of Newton's method.

        EXAMPLES::

            sage: from sage_cycles.traces.witt import WittRing
            sage: WittRing(GF(7), 5).ladder()
            [(1, 2), (2, 3), (3, 5)]
        """
        rounds, after = [], precision or self.precision
        while after > 1:
            rounds.append(((after + 1) // 2, after))
            after = rounds[-1][0]
        return rounds[::-1]

    def digits(self, elements: Sequence[Element]) -> list[Sequence[int]]:
        r"""
        Return for each element of the field the coordinates of a lift, in the powers of `y`.

        EXAMPLES::

            sage: from sage_cycles.traces.witt import WittRing
            sage: F.<z> = GF(49)
            sage: WittRing(F, 3).digits([z, F(2)])
            [(4, 1), (2, 0)]
        """
        rows = compat.coordinate_rows(elements)
        if self._shift:
            return [((a - b * self._shift) % self.p, b) for a, b in rows]
        return rows

    def element(self, digits: Sequence[int]) -> Any:
        r"""
        Return the element with these coordinates, as an exact residue modulo `T`.

        EXAMPLES::

            sage: from sage_cycles.traces.witt import WittRing
            sage: WittRing(GF(49, "z"), 3).element([4, 1])
            Mod(y + 4, y^2 + 1)
        """
        return pari([int(c) for c in digits]).Polrev("y").Mod(self._polynomial)

    def coordinates(self, x: Any) -> list[int]:
        r"""
        Return the coordinates of ``x``: the inverse of :meth:`element`.

        EXAMPLES::

            sage: from sage_cycles.traces.witt import WittRing
            sage: ring = WittRing(GF(49, "z"), 3)
            sage: ring.coordinates(ring.element([4, 1])^2)
            [15, 8]
        """
        return [int(c) for c in x.liftall().Vecrev(self.degree)]

    def at(self, x: Any, precision: int | None = None) -> Any:
        r"""
        Return ``x`` cut or padded to a precision, by default that of the ring.

        EXAMPLES::

            sage: from sage_cycles.traces.witt import WittRing
            sage: ring = WittRing(GF(7), 3)
            sage: ring.coordinates(ring.at(ring.element([100]), 2))
            [2]
        """
        precision = precision or self.precision
        if precision not in self._ones:
            self._ones[precision] = pari(1).Mod(self.p**precision)
        return x.liftint() * self._ones[precision]

    def inverse(self, x: Any, precision: int | None = None) -> Any:
        r"""
        Return the inverse of a unit, by Newton's method from its inverse modulo `p`.

        EXAMPLES::

            sage: from sage_cycles.traces.witt import WittRing
            sage: ring = WittRing(GF(7), 3)
            sage: ring.coordinates(ring.inverse(ring.element([2])))
            [172]
        """
        result = self.at(x, 1) ** -1
        for _, after in self.ladder(precision):
            result = self.at(result, after)
            result *= 2 - result * self.at(x, after)
        return result
