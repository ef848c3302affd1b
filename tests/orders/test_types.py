import json
from itertools import combinations
from pathlib import Path

import pytest
from oracles import gross_minima
from orders import helpers
from sage.libs.pari import pari
from sage.rings.fast_arith import prime_range
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_cycles import (
    SearchLimitReached,
    are_isomorphic,
    gram_matrix,
    maximal_order_types,
    quaternion_algebra,
)
from sage_cycles.orders.algebra import standard_uniformizer

PAPER = json.loads((Path(__file__).parents[1] / "data" / "paper_examples.json").read_text())


def assert_counts_agree_with_curves(p):
    """Deuring's count of the j in F_p, the number of all j, and Eichler's mass formula."""
    vertices = p // 12 + {1: 0, 5: 1, 7: 1, 11: 2}[p % 12]
    spine = ZZ(pari(4 * p).qfbhclassno() / 2)
    types = maximal_order_types(p)
    assert 2 * len(types) == vertices + spine
    rational = [helpers.contains(order, [standard_uniformizer(p)]) for order in types]
    assert sum(rational) == spine
    units = [ZZ(gram_matrix(order).__pari__().qfminim(2, 0)[0]) for order in types]
    assert sum((2 - r) / u for r, u in zip(rational, units)) == QQ((p - 1, 24))
    for order in types:
        assert order.quaternion_algebra() is quaternion_algebra(p)
        assert helpers.is_ring(order) and helpers.discriminant(order) == p


@pytest.mark.parametrize("p", [*prime_range(5, 200), ZZ(1009)])
def test_counts(p):
    assert_counts_agree_with_curves(p)


@pytest.mark.long
def test_counts_for_more_primes():
    for p in [*prime_range(200, 1000), ZZ(10007), ZZ(10009)]:
        assert_counts_agree_with_curves(p)


@pytest.mark.parametrize("p", [2, 3])
def test_smallest_primes(p):
    assert [helpers.discriminant(order) for order in maximal_order_types(p)] == [p]


@pytest.mark.parametrize("case", PAPER, ids=lambda case: case["p"])
def test_types_of_the_paper(case):
    types = maximal_order_types(case["p"])
    assert [gross_minima(order) for order in types] == sorted(case["gross_minima"].values())
    assert not any(are_isomorphic(*pair) for pair in combinations(types, 2))


def test_refusals():
    with pytest.raises(SearchLimitReached, match="too many to list: the limit is 100000"):
        maximal_order_types(helpers.P256)
    with pytest.raises(ValueError, match=r"p = 1009 has at least 42 types.*the limit is 41"):
        maximal_order_types(1009, limit=41)
    with pytest.raises(ValueError, match="p = 15 is not prime"):
        maximal_order_types(15)
