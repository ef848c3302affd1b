r"""
Points whose ordinate is never computed

Fix an abscissa `x` in a field or in a ring of residues of polynomials, and let `y^2 = f(x)`.
Every multiple and every image of `(x, y)` is `(X, yY)` with `X` and `Y` in the same ring.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.libs.pari import pari

from ..curves.chain import OpenChain
from ..curves.division import division_value
from ..curves.velu import velu_projective

Point = Any  # a pair (X, Y) of PARI objects, or None for zero


class GenericPoint:
    r"""
    The point with abscissa ``x`` and the group that it lives in. All data are PARI objects.

    Whatever has to be inverted must be zero or a unit.

    EXAMPLES::

        sage: from sage_cycles.traces.points import GenericPoint
        sage: P = GenericPoint(pari(0), pari(1), pari(2))
        sage: P.point
        (2, 1)
    """

    def __init__(self, a4: Any, a6: Any, x: Any) -> None:
        self._a4, self._f = a4, division_value(a4, a6, x, 2)
        self.point = x, x**0

    def negate(self, P: Point) -> Point:
        r"""
        Return `-P`.

        EXAMPLES::

            sage: from sage_cycles.traces.points import GenericPoint
            sage: P = GenericPoint(pari(0), pari(1), pari(2))
            sage: P.negate(P.point)
            (2, -1)
        """
        return None if P is None else (P[0], -P[1])

    def add(self, P: Point, Q: Point) -> Point:
        r"""
        Return `P + Q`.

        EXAMPLES::

            sage: from sage_cycles.traces.points import GenericPoint
            sage: P = GenericPoint(pari(0), pari(1), pari(2))
            sage: P.add(P.point, P.point)
            (0, 1/3)
        """
        if P is None or Q is None:
            return P or Q
        (X1, Y1), (X2, Y2) = P, Q
        if X1 != X2:
            slope = (Y2 - Y1) / (X2 - X1)
        elif Y1 == -Y2:
            return None
        else:
            slope = (3 * X1 * X1 + self._a4) / (2 * self._f * Y1)
        X = self._f * slope * slope - X1 - X2
        return X, slope * (X1 - X) - Y1

    def multiply(self, P: Point, n: int) -> Point:
        r"""
        Return `nP`.

        EXAMPLES::

            sage: from sage_cycles.traces.points import GenericPoint
            sage: P = GenericPoint(pari(0), pari(1), pari(2))
            sage: P.multiply(P.point, -3), P.multiply(P.point, 6)
            ((-1, 0), None)
        """
        result = None
        for bit in bin(abs(n))[2:]:
            result = self.add(result, result)
            if bit == "1":
                result = self.add(result, P)
        return self.negate(result) if n < 0 else result

    def orbit(self, chain: OpenChain, tick: Callable[[], None] = lambda: None) -> list[Point]:
        r"""
        Return the images of the point under an endomorphism and under its square.

        Each takes one inversion. ``tick`` is called after every step.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: from sage_cycles.traces.points import GenericPoint
            sage: F = GF(13)
            sage: GenericPoint(pari(F(1)), pari(F(0)), pari(F(2))).orbit(Chain(F(1), 0, [], 5))
            [(Mod(11, 13), Mod(5, 13)), (Mod(2, 13), Mod(12, 13))]
        """
        steps = [
            (pari(a4), pari(a6), tuple(map(pari, kernel)), degree)
            for (a4, a6), (degree, kernel) in zip(chain.models(), chain.steps)
        ]
        power = chain.field().characteristic() ** chain.frobenius
        points = [self.point]
        for _ in range(2):
            (X, Y), Z = points[-1], self.point[1]
            for step in steps:
                X, Y, Z = velu_projective(*step, X, Y, Z)
                tick()
            if Z == 0:
                break
            w = (Z * pari(chain.scale)) ** -1
            points.append(((X * w**2) ** power, (Y * w**3) ** power * self._f ** (power // 2)))
        return [*points, None, None][1:3]
