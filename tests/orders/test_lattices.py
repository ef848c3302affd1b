import pickle

import pytest
from hypothesis import given
from oracles import gross_minima
from orders import helpers
from orders.helpers import lattice, primes, random_maximal_order, random_suborder, randoms
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

from sage_cycles import are_isomorphic, gram_matrix, isomorphism, maximal_overorders
from sage_cycles.orders.algebra import standard_basis
from sage_cycles.orders.lattices import (
    make_order,
    reduced_basis,
    reduced_discriminant,
    ring_basis,
)

B = QuaternionAlgebra(QQ, -1, -7)
i, j, k = B.gens()
GOOD = make_order(B, [1, i, j, k])


@given(primes, randoms)
def test_gram_matrix_and_discriminant(p, rng):
    order = helpers.disguise(random_suborder(random_maximal_order(p, rng), rng), rng)
    gram = gram_matrix(order)
    assert gram.base_ring() is ZZ and gram == 2 * helpers.half_traces(order.basis())
    found = reduced_discriminant(order)
    assert isinstance(found, Integer) and found == helpers.discriminant(order)


@given(primes, randoms)
def test_reduced_basis_depends_on_the_order_alone(p, rng):
    order = helpers.disguise(random_suborder(random_maximal_order(p, rng), rng), rng)
    basis = reduced_basis(order)
    assert basis[0] == 1 and lattice(basis) == lattice(order.basis())
    assert reduced_basis(helpers.scramble(order, rng, 400)) == basis
    norms = tuple((2 * x - x.reduced_trace()).reduced_norm() for x in basis[1:])
    assert list(norms) == gross_minima(order)


@given(primes, randoms)
def test_ring_basis_is_the_ring_closure(p, rng):
    basis = helpers.disguise(random_maximal_order(p, rng), rng).basis()
    size = rng.choice([2, 9, 2**300])
    elements = [helpers.random_element(basis, rng, size) for _ in range(rng.randint(2, 4))]
    assert ring_basis(elements) == reduced_basis(helpers.ring_closure(elements))


def test_ring_basis_of_huge_elements():
    a, b = (sum((q**1900 + n) * x**n for n, x in enumerate(standard_basis(7))) for q in (3, 5))
    assert reduced_discriminant(make_order(B, ring_basis([a, b]))) == (a * b - b * a).reduced_norm()


@pytest.mark.parametrize(
    "elements, message",
    [
        ([], "there is no quaternion among them"),
        ([B(3)], "they commute"),
        ([i, 2 + i], "they commute"),
        ([i, j / 2], "non-integral"),
        ([i, j + QQ((1, 2))], "non-integral"),
        ([i, (3 * i + j) / 4], "non-integral"),  # each is integral, their product is not
    ],
)
def test_ring_basis_refuses(elements, message):
    with pytest.raises(ValueError, match=message):
        ring_basis(elements)


def test_invariants_that_are_not_integers():
    """Sage 10.8 raises TypeError in ``quaternion_order`` here."""
    algebra = QuaternionAlgebra(QQ, QQ((-1, 4)), QQ((-7, 9)))
    u, v, w = algebra.gens()
    order = make_order(algebra, [1, 2 * u, 3 * v, 6 * w])
    assert order.basis() == (1, 2 * u, 3 * v, 6 * w)
    assert pickle.loads(pickle.dumps(order)).basis() == order.basis()
    assert gram_matrix(order) == gram_matrix(GOOD) and are_isomorphic(order, GOOD)
    assert [helpers.discriminant(M) for M in maximal_overorders(order)] == [7, 7]


def lipschitz(field, a, b):
    algebra = QuaternionAlgebra(field, a, b)
    return make_order(algebra, [1, *algebra.gens()])


@pytest.mark.parametrize(
    "function",
    [
        gram_matrix,
        maximal_overorders,
        reduced_basis,
        lambda order: are_isomorphic(order, GOOD),
        lambda order: isomorphism(GOOD, order),
    ],
)
@pytest.mark.parametrize(
    "order, error, message",
    [
        (lipschitz(QQ, -1, 3), ValueError, r"invariants \(-1, 3\) is indefinite"),
        (lipschitz(QQ, 1, 1), ValueError, "indefinite"),
        (lipschitz(QuadraticField(5), -1, -1), ValueError, "must be over the rationals"),
        (lipschitz(GF(5), -1, -1), ValueError, "must be over the rationals"),
        (make_order(B, [1, i, j, i + j]), ValueError, "not an order: it does not have rank 4"),
        (make_order(B, [1, i, j]), ValueError, "not an order: it does not have rank 4"),
        (
            make_order(B, [2, 2 * i, 2 * j, 2 * k]),
            ValueError,
            "not an order: it does not contain 1",
        ),
        (make_order(B, [1, i, j, 2 * k]), ValueError, "not closed under multiplication"),
        (make_order(B, [QQ((1, 2)), i, j, k]), ValueError, "not closed under multiplication"),
        (B.ideal([2 + 0 * i, 2 * i, 2 * j, 2 * k]), TypeError, "is not a quaternion order"),
        (B, TypeError, "is not a quaternion order"),
        ([1, i, j, k], TypeError, "is not a quaternion order"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_orders(function, order, error, message):
    with pytest.raises(error, match=message):
        function(order)
