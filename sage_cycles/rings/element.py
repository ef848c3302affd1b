r"""
Elements of an endomorphism ring

An element is stored as its quaternion, and acts on points of the curve that the user gave.
"""

from __future__ import annotations

from typing import Any

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.structure.element import RingElement
from sage.structure.richcmp import op_EQ, op_NE

from ..curves.torsion import Point
from ..display.notebook import ShownAsLatex
from ..display.tables import latex_quaternion
from .frame import Quaternion


class RingEndomorphism(ShownAsLatex, RingElement):
    r"""
    An element of an :class:`~.ring.EndomorphismRing`. The product ``x * y`` is "``y``, then ``x``".

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: R = endomorphism_ring(EllipticCurve(GF(103), [1, 0]))
        sage: _, x, y, _ = R.basis()
        sage: x*y - y*x + 2
        2 + k
        sage: latex(y)
        \frac{1 + j}{2}
    """

    def __init__(self, parent: Any, quaternion: Quaternion) -> None:
        RingElement.__init__(self, parent)
        self._quaternion = quaternion

    def _new(self, quaternion: Quaternion) -> RingEndomorphism:
        return type(self)(self.parent(), quaternion)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (self._quaternion,)

    def __hash__(self) -> int:
        real, *pure = self._quaternion.coefficient_tuple()
        return hash((real, *pure) if any(pure) else real)

    def __bool__(self) -> bool:
        return any(self._quaternion.coefficient_tuple())

    def _richcmp_(self, other: RingEndomorphism, op: int) -> bool:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._quaternion == other._quaternion) == (op == op_EQ)

    def _repr_(self) -> str:
        return repr(self._quaternion)

    def _latex_(self) -> str:
        return latex_quaternion(self._quaternion)

    def _add_(self, other: RingEndomorphism) -> RingEndomorphism:
        return self._new(self._quaternion + other._quaternion)

    def _neg_(self) -> RingEndomorphism:
        return self._new(-self._quaternion)

    def _mul_(self, other: RingEndomorphism) -> RingEndomorphism:
        return self._new(self._quaternion * other._quaternion)

    def _div_(self, other: RingEndomorphism) -> RingEndomorphism:
        if not other:
            raise ZeroDivisionError("division by the zero endomorphism")
        return self.parent()(self._quaternion * ~other._quaternion)

    def __invert__(self) -> RingEndomorphism:
        if not self.is_unit():
            raise ArithmeticError(f"{self} has degree {self.degree()}, so it has no inverse")
        return self.dual()

    def __call__(self, P: Point) -> Point:
        r"""
        Return the image of a point of the curve, over any extension of its field.

        The image lies over the least extension of the point's field over which
        `\mathrm{End}(E)` is defined.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: E = EllipticCurve(GF(103), [1, 0])
            sage: i = endomorphism_ring(E).basis()[1]
            sage: Q = i(E(1, 38)); Q[0], Q[1]^2
            (102, 101)
            sage: i(Q)
            (1 : 65 : 1)
        """
        return self.parent()._evaluator.image(self._quaternion, P)

    def _as_endomorphism(self) -> Any:
        """The hook by which ``trace`` reads an element."""
        return self.parent()._evaluator.endomorphism(self._quaternion)

    def quaternion(self) -> Quaternion:
        r"""
        Return the element as a quaternion of the ring's ``quaternion_order()``.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: R = endomorphism_ring(GF(103)(69))
            sage: R(R.cycles()[0]).quaternion()^2
            -2
        """
        return self._quaternion

    def trace(self) -> Integer:
        r"""
        Return the trace.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: endomorphism_ring(GF(103)(69))(5).trace()
            10
        """
        return Integer(self._quaternion.reduced_trace())

    def degree(self) -> Integer:
        r"""
        Return the degree.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: [x.degree() for x in endomorphism_ring(GF(103)(69)).basis()]
            [1, 2, 13, 26]
        """
        return Integer(self._quaternion.reduced_norm())

    def characteristic_polynomial(self, var: str = "x") -> Any:
        r"""
        Return `x^2 - tx + n`, for the trace `t` and the degree `n`.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: endomorphism_ring(GF(103)(69)).basis()[1].characteristic_polynomial()
            x^2 + 2
        """
        return self._quaternion.reduced_characteristic_polynomial(var).change_ring(ZZ)

    def dual(self) -> RingEndomorphism:
        r"""
        Return the dual endomorphism.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: x = endomorphism_ring(GF(103)(69)).basis()[2]
            sage: x * x.dual()
            13
        """
        return self._new(self._quaternion.conjugate())

    def is_unit(self) -> bool:
        r"""
        Return whether this is an automorphism.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: [x.is_unit() for x in endomorphism_ring(GF(103)(1728)).basis()]
            [True, True, False, False]
        """
        return self.degree() == 1
