r"""
Isomorphism of definite orders

Two orders are isomorphic exactly when their Gross lattices are isometric, and of an isometry and
its negative exactly one is a ring isomorphism. So comparing two orders costs two reductions of a
lattice of rank 3, whatever their indices and presentations, and nothing is factored.

EXAMPLES::

    sage: from sage_cycles import are_isomorphic, isomorphism
    sage: O1 = QuaternionAlgebra(-1, -7).maximal_order()
    sage: B.<i,j,k> = QuaternionAlgebra(-7, -4)
    sage: O2 = B.quaternion_order([B(1), j/2, (1 + i)/2, (j + k)/4])
    sage: are_isomorphic(O1, O2)
    True
    sage: isomorphism(O1, O2).im_gens()
    [-1/2*j, -i, -1/2*k]
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra_ab, QuaternionOrder
from sage.categories.homset import Hom
from sage.categories.rings import Rings
from sage.misc.latex import latex
from sage.rings.morphism import RingHomomorphism
from sage.structure.richcmp import op_EQ, op_NE

from ..files import shorten
from .algebra import Quaternion
from .lattices import coordinates, gross_form, quaternions


class QuaternionIsomorphism(RingHomomorphism):
    r"""
    An isomorphism of quaternion algebras over `\QQ`, as :func:`isomorphism` returns it.

    EXAMPLES::

        sage: from sage_cycles import isomorphism
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -1)
        sage: O1 = B.quaternion_order([B(1), i, 2*j, 2*k])
        sage: O2 = B.quaternion_order([B(1), 2*i, j, 2*k])
        sage: f = isomorphism(O1, O2); f
        Ring endomorphism of Quaternion Algebra (-1, -1) with base ring Rational Field
          Defn: i |--> -j
                j |--> -i
                k |--> -k
        sage: f(1 + i), loads(dumps(f)) == f
        (1 - j, True)
    """

    def __init__(self, domain: QuaternionAlgebra_ab, images: Sequence[Quaternion]) -> None:
        super().__init__(Hom(domain, images[0].parent(), Rings()))
        self._images = tuple(images)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.domain(), self._images)

    def __hash__(self) -> int:
        return hash((self.domain(), self._images))

    def _richcmp_(self, other: Any, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return all(self(x) == other(x) for x in self.domain().gens()) == (op == op_EQ)

    def _call_(self, x: Quaternion) -> Quaternion:
        scalar, *pure = x.coefficient_tuple()
        return sum((c * image for c, image in zip(pure, self._images)), self.codomain()(scalar))

    def _repr_type(self) -> str:
        return "Ring"

    def _repr_defn(self) -> str:
        return "\n".join(f"{x} |--> {self(x)}" for x in self.domain().gens())

    def _latex_(self) -> str:
        return r",\ ".join(rf"{latex(x)} \mapsto {latex(self(x))}" for x in self.domain().gens())

    def im_gens(self) -> list[Quaternion]:
        r"""
        Return the images of `i`, `j` and `k`.

        EXAMPLES::

            sage: from sage_cycles import isomorphism
            sage: O = QuaternionAlgebra(-1, -7).maximal_order()
            sage: isomorphism(O, O).im_gens()
            [i, j, k]
        """
        return list(self._images)

    def inverse(self) -> QuaternionIsomorphism:
        r"""
        Return the inverse isomorphism, which is also ``~f``.

        EXAMPLES::

            sage: from sage_cycles import isomorphism
            sage: f = isomorphism(QuaternionAlgebra(-1, -7).maximal_order(),
            ....:                 QuaternionAlgebra(-7, -1).maximal_order())
            sage: [f.inverse()(y) for y in f.im_gens()]
            [i, j, k]
        """
        inverse = coordinates([self.codomain().one(), *self._images]) ** -1
        return type(self)(self.codomain(), quaternions(self.domain(), inverse)[1:])

    __invert__ = inverse

    def is_injective(self) -> bool:
        r"""
        Return ``True``, as for every isomorphism.

        EXAMPLES::

            sage: from sage_cycles import isomorphism
            sage: O = QuaternionAlgebra(-1, -7).maximal_order()
            sage: f = isomorphism(O, O)
            sage: f.is_injective(), f.is_surjective(), f.is_invertible()
            (True, True, True)
        """
        return True

    is_surjective = is_invertible = is_injective


def are_isomorphic(O1: QuaternionOrder, O2: QuaternionOrder) -> bool:
    r"""
    Return whether two orders in definite quaternion algebras over `\QQ` are isomorphic as rings.

    They need not be maximal, nor lie in the same algebra.

    EXAMPLES::

        sage: from sage_cycles import are_isomorphic, maximal_order_types
        sage: O1, O2 = maximal_order_types(11)
        sage: are_isomorphic(O1, O2), are_isomorphic(O2, QuaternionAlgebra(-1, -11).maximal_order())
        (False, True)
        sage: are_isomorphic(O1, QuaternionAlgebra(-1, -7).maximal_order())
        False
    """
    return bool(gross_form(O1)[0] == gross_form(O2)[0])


def isomorphism(O1: QuaternionOrder, O2: QuaternionOrder) -> QuaternionIsomorphism:
    r"""
    Return an isomorphism of the two quaternion algebras that maps ``O1`` onto ``O2``.

    It raises :class:`ValueError` if the orders are not isomorphic. From an order to itself it is
    the identity.

    EXAMPLES::

        sage: from sage_cycles import isomorphism, maximal_order_types
        sage: O1, O2 = maximal_order_types(11)
        sage: B = O1.quaternion_algebra()
        sage: a = B([1, 2, 3, 4])
        sage: O3 = B.quaternion_order([a * x / a for x in O2.basis()])
        sage: f = isomorphism(O2, O3)
        sage: B.quaternion_order([f(x) for x in O2.basis()]) == O3
        True
        sage: isomorphism(O1, O2)
        Traceback (most recent call last):
        ...
        ValueError: the orders are not isomorphic: their Gross lattices reduce to [3, 1, 1; 1, 15, -7; 1, -7, 15] and [4, 0, 2; 0, 11, 0; 2, 0, 12]
    """  # noqa: E501
    (form1, basis1), (form2, basis2) = gross_form(O1), gross_form(O2)
    if form1 != form2:
        raise ValueError(
            "the orders are not isomorphic: their Gross lattices reduce to "
            f"{shorten(form1)} and {shorten(form2)}"
        )
    i, j, k = quaternions(O2.quaternion_algebra(), basis2 * basis1**-1)
    return QuaternionIsomorphism(O1.quaternion_algebra(), (i, j, k) if i * j == k else (-i, -j, -k))
