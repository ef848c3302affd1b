"""Tables of rings, against class polynomials and the types of maximal orders."""

import pytest
from oracles import assert_ring_of, graph, sweep
from sage.rings.finite_rings.finite_field_constructor import GF

from sage_cycles import (
    are_isomorphic,
    deuring_table,
    generated_order,
    generating_pair,
    maximal_order_types,
    quaternion_algebra,
    verify,
)


@sweep
def test_rings_agree_with_class_polynomials(p, ell):
    table = deuring_table(p, ell)
    assert list(table) == graph(p, ell).vertices()
    for j, R in table.items():
        assert_ring_of(j, R.quaternion_order())
        assert R.quaternion_order().quaternion_algebra() == quaternion_algebra(p)
        assert R.curve() == graph(p, ell).curve(j)
        assert generated_order(*R.cycles()).is_maximal()
        assert not any(c.has_backtracking() for c in R.cycles())
        for c in R.cycles():
            x = R(c).quaternion()
            assert (x.reduced_trace(), x.reduced_norm()) == (c.trace(), c.degree())
        if j**p != j:
            assert len(R.cycles()) >= 3 and verify(R.certificate()) == R
        elif ell == 2 and p < 260:
            assert sum(map(len, R.cycles())) == sum(map(len, generating_pair(R.graph(), j)))
            assert len(R.cycles()) == 2

    types = maximal_order_types(p)
    kinds = {j: [are_isomorphic(O, table[j].quaternion_order()) for O in types] for j in table}
    assert all(sum(kind) == 1 for kind in kinds.values())
    assert all((kinds[j] == kinds[k]) == (k in (j, j**p)) for j in table for k in table)
    assert len(types) == len({frozenset((j, j**p)) for j in table})


def test_a_table_over_a_users_field():
    field = GF(67**2, "w")
    table = deuring_table(field, 3)
    for j, R in table.items():
        assert j.parent() is R.curve().base_ring() is field
        assert_ring_of(j, R.quaternion_order())


def test_a_table_is_a_read_only_mapping():
    table = deuring_table(31)
    assert table[1728] is table[GF(31)(23)] and table.get(5) is None and len(dict(table)) == 3
    with pytest.raises(KeyError, match="j = 5 is not supersingular"):
        table[5]
    with pytest.raises(TypeError):
        table[2] = None


def test_a_table_that_cannot_fit():
    with pytest.raises(ValueError, match="the table of rings"):
        deuring_table(2**31 - 1)
