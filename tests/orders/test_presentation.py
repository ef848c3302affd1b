from random import Random

import pytest
from hypothesis import given
from orders import helpers
from orders.helpers import P256, P512, half_traces, primes, random_maximal_order, randoms
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.matrix.special import diagonal_matrix
from sage.rings.rational_field import QQ

from sage_cycles import SearchLimitReached, maximal_order_types, quaternion_algebra
from sage_cycles.orders.algebra import standard_basis
from sage_cycles.orders.lattices import reduced_basis
from sage_cycles.orders.presentation import pizer_frame

SKEW = matrix([[1, 3**900, 5], [0, 1, 7**500], [0, 0, 1]])


def gross_gram(order):
    return half_traces([2 * x - x.reduced_trace() for x in reduced_basis(order)[1:]])


def checked_frame(gram, p):
    frame = pizer_frame(gram, p)
    assert all(x.parent() is quaternion_algebra(p) and x.reduced_trace() == 0 for x in frame)
    assert half_traces(frame) == gram
    return frame


@given(primes, randoms)
def test_orders_of_any_small_index(p, rng):
    maximal = random_maximal_order(p, rng)
    checked_frame(gross_gram(maximal), p)
    checked_frame(gross_gram(helpers.random_suborder(maximal, rng)), p)


@given(primes, randoms)
def test_any_three_pure_quaternions(p, rng):
    gens = quaternion_algebra(p).gens()
    gram = half_traces([helpers.random_element(gens, rng, 99) / rng.randint(1, 30) for _ in gens])
    if gram.det():
        checked_frame(gram, p)


@pytest.mark.parametrize("p", [2**61 - 1, 2**64 + 81, P256, P512], ids=int.bit_length)
def test_large_primes_and_skew_bases(p):
    gram = gross_gram(random_maximal_order(p, Random(0)))
    frame = checked_frame(gram, p)
    assert all(c.denominator() ** 2 <= 2**16 * p for x in frame for c in x)
    change = SKEW * SKEW.T
    checked_frame(change * gram * change.T, p)
    smooth = diagonal_matrix([2**700, 3**200 * 1000003, p * (2**89 - 1)]) * change
    checked_frame(smooth * gram * smooth.T, p)


def test_connecting_ideal_has_least_norm():
    """For types outside F_p, against PARI's minimum of the ideal."""
    p, tested = 1009, 0
    for order in maximal_order_types(p):
        if not helpers.contains(order, [order.quaternion_algebra().gen(0)]):
            rows = helpers.lattice(x * y for x in standard_basis(p) for y in order.basis())
            gram = half_traces([order.quaternion_algebra()(list(row)) for row in rows])
            assert (gram.denominator() * gram).__pari__().qfminim()[1] == gram.denominator()
            tested += 1
    assert tested == 37


def test_result_ignores_the_state_of_pari_and_leaves_it_alone():
    gram = gross_gram(random_maximal_order(10009, Random(3)))
    frames = set()
    for seed in range(1, 6):
        pari.setrand(seed)
        state = pari.getrand(), pari.addprimes(), pari.default("factor_proven")
        frames.add(tuple(pizer_frame(gram, 10009)))
        assert (pari.getrand(), pari.addprimes(), pari.default("factor_proven")) == state
    assert len(frames) == 1


def test_index_that_cannot_be_factored():
    rng = Random(5)
    pair = [helpers.random_element(standard_basis(103), rng, 2**500) for _ in range(2)]
    with pytest.raises(SearchLimitReached, match="cannot factor the discriminant"):
        pizer_frame(gross_gram(helpers.ring_closure(pair)), 103)


@pytest.mark.parametrize(
    "gram, error, message",
    [
        (diagonal_matrix([1, 7, 7]), ValueError, "algebra of discriminant 7, not 103"),
        (diagonal_matrix([1, 1, 103]), ValueError, "with a square determinant"),
        (diagonal_matrix([1, -1, -1]), ValueError, "positive definite"),
        (diagonal_matrix([1, 1, 0]), ValueError, "positive definite"),
        (SKEW, ValueError, "symmetric"),
        (matrix(QQ, 4, 4, 1), TypeError, "must be a 3 by 3 matrix"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_gram_matrices(gram, error, message):
    with pytest.raises(error, match=message):
        pizer_frame(gram, 103)
