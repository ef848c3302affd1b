from itertools import product
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import gross_minima
from orders import helpers
from orders.helpers import P256, discriminant, lattice, random_maximal_order, randoms
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_cycles import (
    SearchLimitReached,
    are_isomorphic,
    maximal_order_types,
    maximal_overorders,
    quaternion_algebra,
)
from sage_cycles.orders.lattices import make_order, reduced_basis


def checked_overorders(order, ramified, **options):
    found = maximal_overorders(order, **options)
    assert len({lattice(M.basis()) for M in found}) == len(found)
    for M in found:
        assert helpers.is_ring(M) and helpers.contains(M, order.basis())
        assert discriminant(M) == ramified
    return found


def assert_brute_force_agrees(order):
    found = [lattice(M.basis()) for M in maximal_overorders(order)]
    assert len(set(found)) == len(found) and set(found) == helpers.brute_force_overorders(order)


def shrink(order, n):
    return make_order(order.quaternion_algebra(), [1, *(n * x for x in reduced_basis(order)[1:])])


def eichler(level, p=7):
    """Z[w] + level * M for w = (1 + j)/2: Eichler of level^2 if its primes split in Z[w]."""
    algebra = quaternion_algebra(p)
    i, j, k = algebra.gens()
    return make_order(algebra, [1, (1 + j) / 2, level * i, level * (i + k) / 2])


def compare_on_a_smooth_suborder(p, rng, bound):
    maximal = random_maximal_order(p, rng)
    orders = (helpers.random_suborder(maximal, rng) for _ in range(200))
    order = next((S for S in orders if p < discriminant(S) <= bound * p and smooth(S)), None)
    assume(order is not None)
    assert_brute_force_agrees(helpers.disguise(order, rng))


def smooth(order):
    return max(discriminant(order).prime_divisors()) <= 7


@given(st.sampled_from([2, 3, 5, 7]), randoms)
def test_against_brute_force(p, rng):
    compare_on_a_smooth_suborder(p, rng, 64)


@pytest.mark.long
@settings(max_examples=150)
@given(st.sampled_from([2, 3, 5, 7]), randoms)
def test_against_brute_force_at_larger_indices(p, rng):
    compare_on_a_smooth_suborder(p, rng, 600)


@pytest.mark.parametrize(
    "a, b", [(-1, -1), (-1, -3), (-2, -2), (-4, -28), (-3, -9), (-2, -5), (-3, -10), (-1, -16)]
)
def test_diagonal_orders_against_brute_force(a, b):
    algebra = QuaternionAlgebra(QQ, a, b)
    assert_brute_force_agrees(make_order(algebra, [1, *algebra.gens()]))


@pytest.mark.parametrize("a, b", [(-292, -732), (-4, -28)])
def test_presentations_where_sage_finds_no_maximal_order(a, b):
    """sagemath/sage 37217 and 37417."""
    algebra = QuaternionAlgebra(QQ, a, b)
    assert checked_overorders(make_order(algebra, [1, *algebra.gens()]), algebra.discriminant())


def test_every_small_presentation():
    for a, b in product(range(-12, 0), range(-30, -12, 3)):
        algebra = QuaternionAlgebra(QQ, a, b)
        assert checked_overorders(make_order(algebra, [1, *algebra.gens()]), algebra.discriminant())


@pytest.mark.parametrize(
    "p, n, number",
    [(7, 1, 1), (7, 2, 4), (7, 16, 46), (7, 9, 17), (7, 6, 20), (7, 49, 1), (2, 8, 1), (3, 90, 28)],
)
def test_balls_in_the_tree(p, n, number):
    """Z + nM, which is not Gorenstein, lies in the orders whose distance from M divides n."""
    assert len(checked_overorders(shrink(random_maximal_order(p, Random(n)), n), p)) == number


@pytest.mark.parametrize(
    "level, number", [(2**100, 201), (11**3 * 2, 21), (3**50, 1), (7**9, 1), (2**127 - 1, 3)]
)
def test_paths_in_the_tree(level, number):
    assert len(checked_overorders(eichler(level), 7)) == number


@pytest.mark.parametrize(
    "p, lengths, traces, index, minima",
    [
        (101, (1, 6), (0, 8), 3, (8, 51, 103)),
        (101, (7, 4), (8, 5), 43, (11, 39, 111)),
        (101, (5, 4), (5, 4), 7, (32, 39, 44)),
        (103, (4, 5), (2, 0), 17, (23, 36, 59)),
    ],
)
def test_orders_of_the_paper(p, lengths, traces, index, minima):
    """Two elements with the paper's degrees and traces, and the index, determine the order."""
    (s, t), (m, n) = traces, lengths
    first, second = s * s - 4 * 2**m, t * t - 4 * 2**n
    pairing = ZZ(first * second - 4 * p * index).sqrt()
    i, j, _ = QuaternionAlgebra(QQ, first, -p * index).gens()
    order = helpers.ring_closure([(s + i) / 2, (t + (pairing * i + 2 * i * j) / first) / 2])
    assert discriminant(order) == p * index
    one, other = checked_overorders(order, p)
    assert are_isomorphic(one, other) and gross_minima(one) == list(minima)


def test_result_does_not_depend_on_the_basis():
    order = shrink(maximal_order_types(101)[3], 6)
    bases = [M.basis() for M in maximal_overorders(order)]
    assert [M.basis() for M in maximal_overorders(helpers.scramble(order, Random(0)))] == bases


def test_large_prime_in_any_presentation():
    rng = Random(2)
    order = helpers.disguise(shrink(random_maximal_order(P256, rng), 3), rng, 2**200)
    assert len(checked_overorders(order, P256)) == 5


@pytest.mark.parametrize("n", [2**40, 10007, 2**127 - 1, 3 * 5 * 11 * 13 * 17])
def test_too_many(n):
    with pytest.raises(SearchLimitReached, match=r"too many maximal orders.*limit is 10000"):
        maximal_overorders(shrink(eichler(1), n))


def test_limit_is_exact():
    order = shrink(eichler(1), 6)
    assert len(maximal_overorders(order, limit=20)) == len(maximal_overorders(order, limit=2**70))
    with pytest.raises(SearchLimitReached, match="the limit is 19"):
        maximal_overorders(order, limit=19)
    with pytest.raises(ValueError, match="limit must be at least 1"):
        maximal_overorders(order, limit=0)


def test_index_that_cannot_be_factored():
    q, r = 2**107 - 1, 2**127 - 1
    with pytest.raises(SearchLimitReached, match=r"cannot factor.*234 bits"):
        maximal_overorders(eichler(q * r))
    number = (2 + ZZ(-7).kronecker(q)) * (2 + ZZ(-7).kronecker(r))
    assert len(checked_overorders(eichler(q * r), 7, primes=[q])) == number
