from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from orders.helpers import P256, P512
from sage.rings.integer_ring import ZZ

from sage_cycles import SearchLimitReached
from sage_cycles.orders.factoring import prime_factors


@given(st.lists(st.tuples(st.integers(1, 2**24), st.integers(1, 5)), max_size=6), st.booleans())
def test_smooth_numbers_times_a_prime(powers, large):
    factors = [(ZZ(n).next_prime(), e) for n, e in powers] + [(ZZ(P512), 2)] * large
    assert prime_factors(ZZ(prod(q**e for q, e in factors))) == sorted({q for q, _ in factors})


def test_hints_need_be_neither_prime_nor_factors():
    n = ZZ(P256) ** 2 * P512
    assert prime_factors(n, [ZZ(1), ZZ(35), n, ZZ(15 * P256)]) == [P256, P512]


@pytest.mark.parametrize("n", [P256 * P512, 3**20000 + 2], ids=["semiprime", "huge"])
def test_refusal(n):
    with pytest.raises(SearchLimitReached, match="cannot factor the discriminant"):
        prime_factors(ZZ(n))
