import pickle
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings
from orders import helpers
from orders.helpers import P256, P512, lattice, primes, random_maximal_order, randoms
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.misc.latex import latex
from sage.rings.rational_field import QQ

from sage_cycles import are_isomorphic, gram_matrix, isomorphism, maximal_order_types
from sage_cycles.orders.lattices import make_order


def assert_isomorphic(first, second):
    assert are_isomorphic(first, second) is True
    f, basis = isomorphism(first, second), first.basis()
    assert lattice(map(f, basis)) == lattice(second.basis())
    assert all(f(x * y) == f(x) * f(y) and f(x + y) == f(x) + f(y) for x in basis for y in basis)
    assert f(1) == 1 and all(f.inverse()(f(x)) == x for x in basis)


def conjugate(order, a):
    return make_order(order.quaternion_algebra(), [a * x * ~a for x in order.basis()])


@given(primes, randoms)
def test_conjugates_and_other_presentations(p, rng):
    maximal = random_maximal_order(p, rng)
    for order in (maximal, helpers.random_suborder(maximal, rng)):
        assert_isomorphic(order, conjugate(order, helpers.random_element(order.basis(), rng, 99)))
        assert_isomorphic(helpers.disguise(order, rng), helpers.disguise(order, rng))


@pytest.mark.parametrize("p", [P256, P512], ids=["256", "512"])
def test_large_primes_and_invariants_that_cannot_be_factored(p):
    rng = Random(1)
    order, other = random_maximal_order(p, rng), random_maximal_order(p, rng)
    assert_isomorphic(order, helpers.disguise(order, rng, 2**500))
    assert not are_isomorphic(order, other)
    small = helpers.random_suborder(order, rng, scales=[3**700 + 2])
    assert_isomorphic(small, helpers.disguise(small, rng, 2**500))


@settings(max_examples=10)
@given(primes, randoms)
def test_verdict_is_that_of_qfisom_in_rank_four(p, rng):
    orders = [
        make_order(M.quaternion_algebra(), [1, *(c * x for c, x in zip(scales, M.basis()[1:]))])
        for M in maximal_order_types(min(p, 103))[:4]
        for scales in [(1, 1, 1), (1, 2, 2), (2, 1, 2), (2, 2, 1), (2, 2, 2)]
    ]
    orders = [order for order in orders if helpers.is_ring(order)]
    for first, second in combinations(orders, 2):
        a, b = (gram_matrix(order).__pari__() for order in (first, second))
        expected = a.matdet() == b.matdet() and bool(a.qfisom(b))
        assert are_isomorphic(helpers.scramble(first, rng), second) == expected


def test_every_type_at_419():
    """Sage's ``isomorphism_to`` misses isomorphisms at this prime (sagemath/sage 37337)."""
    rng = Random(419)
    types = maximal_order_types(419)
    for order in types:
        for _ in range(3):
            other = conjugate(order, helpers.random_element(order.basis(), rng, 20))
            assert_isomorphic(order, other)
        assert [M for M in types if are_isomorphic(M, other)] == [order]


def test_different_algebras():
    first, second = maximal_order_types(7)[0], maximal_order_types(11)[0]
    assert are_isomorphic(first, second) is False
    with pytest.raises(ValueError, match="the orders are not isomorphic"):
        isomorphism(first, second)


def test_equal_discriminants_in_different_algebras():
    algebras = [QuaternionAlgebra(QQ, a, b) for a, b in [(-1, -6), (-2, -3)]]
    assert [B.discriminant() for B in algebras] == [3, 2]
    assert not are_isomorphic(*(make_order(B, [1, *B.gens()]) for B in algebras))


def test_morphism_interface():
    rng = Random(0)
    first = random_maximal_order(103, rng)
    second = helpers.disguise(first, rng)
    f, gens = isomorphism(first, second), first.quaternion_algebra().gens()
    assert (f.domain(), f.codomain()) == (first.quaternion_algebra(), second.quaternion_algebra())
    copy = pickle.loads(pickle.dumps(f))
    assert copy == f and hash(copy) == hash(f) and ~~f == f and f != ~f
    assert [(~f * f)(x) for x in gens] == list(gens)
    assert r"\mapsto" in latex(f) and "|-->" in repr(f)
    identity = isomorphism(first, helpers.scramble(first, rng))
    assert identity.im_gens() == list(gens)
    assert identity != isomorphism(first, conjugate(first, 1 + gens[1]))
