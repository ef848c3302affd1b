r"""
Orders as lattices

An order `O` is determined by its Gross lattice `\{2x - \mathrm{Trd}(x) : x \in O\}`, which has
rank 3 and is a copy of `O / \ZZ`. Reducing that lattice gives a small basis of the order and
invariants of its isomorphism class. Nothing here factors an integer.

EXAMPLES::

    sage: from sage_cycles import quaternion_algebra
    sage: from sage_cycles.orders.lattices import reduced_basis
    sage: O = quaternion_algebra(103).maximal_order()
    sage: reduced_basis(O)
    [1, i, 1/2 + 1/2*j, 1/2*i + 1/2*k]
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from cypari2.gen import Gen
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra_ab, QuaternionOrder
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.matrix.matrix0 import Matrix
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from ..files import shorten
from .algebra import Quaternion
from .forms import canonical_form, from_columns, is_integral, restrict, span, tidiest


def coordinates(elements: Iterable[Quaternion]) -> Gen:
    r"""
    Return the PARI matrix whose columns are the coordinates of quaternions on `1, i, j, k`.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import coordinates
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: coordinates([i, (1 + j)/2])
        [0, 1/2; 1, 0; 0, 1/2; 0, 0]
    """
    return from_columns(x.coefficient_tuple() for x in elements)


def quaternions(algebra: QuaternionAlgebra_ab, columns: Iterable[Gen]) -> list[Quaternion]:
    r"""
    Return the quaternions with these coordinates on `1, i, j, k`, or on `i, j, k`.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import quaternions
        sage: quaternions(QuaternionAlgebra(-1, -7), pari("[1, 0; 0, 2; 0, 3]"))
        [i, 2*j + 3*k]
    """
    return [algebra([0] * (4 - len(c)) + [Rational(entry) for entry in c]) for c in columns]


def pure_norm_form(algebra: QuaternionAlgebra_ab) -> Gen:
    r"""
    Return the Gram matrix of the reduced norm on `i, j, k`.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import pure_norm_form
        sage: pure_norm_form(QuaternionAlgebra(-2, -5))
        [2, 0, 0; 0, 5, 0; 0, 0, 10]
    """
    a, b = algebra.invariants()
    return pari([-a, -b, a * b]).matdiagonal()


def gross_lattice(elements: Iterable[Quaternion]) -> Gen:
    r"""
    Return the Hermite basis, on `i, j, k`, of the span of the `2x - \mathrm{Trd}(x)`.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import gross_lattice
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: gross_lattice([i, (1 + j)/2, (i + k)/2])
        [2, 0, 1; 0, 1, 0; 0, 0, 1]
    """
    return 2 * span(from_columns(x.coefficient_tuple()[1:] for x in elements))


def lift(algebra: QuaternionAlgebra_ab, gross: Gen) -> list[Quaternion]:
    r"""
    Return 1 and, for each column of ``gross``, the element of trace 0 or 1 above it.

    From a basis of the Gross lattice of an order, this is a basis of the order.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import lift
        sage: lift(QuaternionAlgebra(-1, -7), pari("[2, 0, 1; 0, 1, 0; 0, 0, 1]"))
        [1, i, 1/2 + 1/2*j, 1/2*i + 1/2*k]
    """
    half = Rational((1, 2))
    pure = quaternions(algebra, gross)
    return [algebra.one()] + [(x + x.reduced_norm().numerator() % 2) * half for x in pure]


def reduce_gross(algebra: QuaternionAlgebra_ab, gross: Gen) -> tuple[Gen, Gen]:
    r"""
    Return the canonical Gram matrix of a lattice of pure quaternions, and a basis that has it.

    Coordinates break the tie between such bases, so the result depends on the lattice alone.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import reduce_gross
        sage: reduce_gross(QuaternionAlgebra(-1, -7), pari("[2, 0, 9; 0, 1, 5; 0, 0, 1]"))
        ([4, 0, 2; 0, 7, 0; 2, 0, 8], [2, 0, 1; 0, 1, 0; 0, 0, 1])
    """
    form, bases = canonical_form(restrict(pure_norm_form(algebra), gross))
    return form, tidiest(gross * basis for basis in bases)


def _check_definite(algebra: QuaternionAlgebra_ab) -> None:
    if algebra.base_ring() is not QQ:
        raise ValueError(
            f"the quaternion algebra must be over the rationals, not {shorten(algebra.base_ring())}"
        )
    if max(algebra.invariants()) > 0:
        raise ValueError(
            f"the quaternion algebra with invariants {shorten(algebra.invariants())} is "
            "indefinite: both invariants must be negative"
        )


def checked_basis(O: Any) -> list[Quaternion]:
    r"""
    Return the basis of ``O``, after checking that it is an order in a definite algebra over `\QQ`.

    Sage builds an "order" on any four elements when it is told not to check them.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import checked_basis, make_order
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: checked_basis(make_order(B, [1, i, j, 2*k]))
        Traceback (most recent call last):
        ...
        ValueError: the lattice with basis [1, i, j, 2*k] is not an order: it is not closed under multiplication
    """
    if not isinstance(O, QuaternionOrder):
        raise TypeError(f"{shorten(O)} is not a quaternion order")
    algebra = O.quaternion_algebra()
    _check_definite(algebra)
    basis = [algebra(x) for x in O.basis()]
    if len(basis) != 4 or not (lattice := coordinates(basis)).matdet():
        fault = "it does not have rank 4"
    elif not is_integral(lattice.matsolve(coordinates([algebra.one()]))):
        fault = "it does not contain 1"
    elif not is_integral(lattice.matsolve(coordinates(x * y for x in basis for y in basis))):
        fault = "it is not closed under multiplication"
    else:
        return basis
    raise ValueError(f"the lattice with basis {shorten(basis)} is not an order: {fault}")


def gross_form(O: QuaternionOrder) -> tuple[Gen, Gen]:
    r"""
    Check an order, and return :func:`reduce_gross` of its Gross lattice.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import gross_form
        sage: gross_form(QuaternionAlgebra(-1, -7).maximal_order())
        ([4, 0, 2; 0, 7, 0; 2, 0, 8], [2, 0, 1; 0, 1, 0; 0, 0, 1])
    """
    gross = gross_lattice(checked_basis(O))
    return reduce_gross(O.quaternion_algebra(), gross)


def form_discriminant(gram: Gen) -> Integer:
    r"""
    Return the reduced discriminant of the order whose Gross lattice has this Gram matrix.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import form_discriminant
        sage: form_discriminant(pari("[4, 0, 2; 0, 7, 0; 2, 0, 8]"))
        7
    """
    return Integer(gram.matdet() / 4).isqrt()


def make_order(algebra: QuaternionAlgebra_ab, basis: Sequence[Any]) -> QuaternionOrder:
    r"""
    Return the Sage order on exactly this basis, which is trusted to span an order.

    Sage's own check is slow, and fails where the invariants are not integers.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import make_order
        sage: B.<i,j,k> = QuaternionAlgebra(-1/4, -7)
        sage: make_order(B, [1, 2*i, j, 2*k]).basis()
        (1, 2*i, j, 2*k)
    """
    return QuaternionOrder(algebra, tuple(algebra(x) for x in basis), check=False)


def gram_matrix(O: QuaternionOrder) -> Matrix:
    r"""
    Return the integer matrix of `\mathrm{Trd}(x_m \bar x_n)` on the basis of a definite order.

    Its determinant is the square of the reduced discriminant.

    EXAMPLES::

        sage: from sage_cycles import gram_matrix, quaternion_algebra
        sage: B.<i,j,k> = quaternion_algebra(103)
        sage: gram_matrix(B.quaternion_order([B(1), i, (1 + j)/2, (i + k)/2]))
        [ 2  0  1  0]
        [ 0  2  0  1]
        [ 1  0 52  0]
        [ 0  1  0 52]
    """
    basis = checked_basis(O)
    return matrix(ZZ, 4, 4, [(x * y.conjugate()).reduced_trace() for x in basis for y in basis])


def reduced_discriminant(O: QuaternionOrder) -> Integer:
    r"""
    Return the reduced discriminant: that of the algebra, times the index in a maximal order.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import reduced_discriminant
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -103)
        sage: reduced_discriminant(B.quaternion_order([B(1), i, j, k])).factor()
        2^2 * 103
    """
    return form_discriminant(gross_form(O)[0])


def reduced_basis(O: QuaternionOrder) -> list[Quaternion]:
    r"""
    Return a basis that starts with 1 and is Minkowski-reduced modulo `\ZZ`.

    The other three elements have trace 0 or 1. The result depends on the order alone, not on
    the basis that it was given by.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import reduced_basis
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -103)
        sage: reduced_basis(B.quaternion_order([k + 10^50*j, j - 7*i, i + 3, B(-1)]))
        [1, i, j, k]
    """
    _, gross = gross_form(O)
    return lift(O.quaternion_algebra(), gross)


def _are_integers(values: Iterable[Rational]) -> bool:
    return all(value.denominator() == 1 for value in values)


def ring_basis(elements: Iterable[Quaternion]) -> list[Quaternion]:
    r"""
    Return the :func:`reduced_basis` of the order that some quaternions generate as a ring.

    EXAMPLES::

        sage: from sage_cycles.orders.lattices import ring_basis
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -103)
        sage: ring_basis([i, (1 + j)/2])
        [1, i, 1/2 + 1/2*j, 1/2*i + 1/2*k]
        sage: ring_basis([i, 1 + i])
        Traceback (most recent call last):
        ...
        ValueError: [i, 1 + i] generate no order: they commute
    """
    given = list(elements)
    algebra = next((x.parent() for x in given if isinstance(x, Quaternion)), None)
    if algebra is None:
        raise ValueError(f"{shorten(given)} generate no order: there is no quaternion among them")
    _check_definite(algebra)
    generators, gross = [algebra(x) for x in given], None
    # With integral norms and traces the lattices have integral discriminants, so they stop growing.
    while _are_integers(c for x in generators for c in (x.reduced_trace(), x.reduced_norm())):
        previous, gross = gross, gross_lattice(generators)
        if len(gross) < 2:
            raise ValueError(f"{shorten(given)} generate no order: they commute")
        if previous is not None and gross == previous:
            return lift(algebra, reduce_gross(algebra, gross)[1])
        basis = lift(algebra, gross)[1:]
        generators = basis + [x * y for x, y in combinations(basis, 2)]
    raise ValueError(f"{shorten(given)} generate no order: their ring has non-integral elements")
