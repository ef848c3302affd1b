"""Embeddings of finite fields are homomorphisms, whatever Sage offers as a coercion."""

import pytest
from sage.rings.finite_rings.finite_field_constructor import GF

from sage_cycles.curves.extensions import embeddings, extension


@pytest.mark.parametrize("q, degree", [(7, 3), (49, 2), (49, 17), (17**4, 7)])
def test_embeddings_are_homomorphisms(q, degree):
    """Sage 9.5 gets the last two wrong."""
    small = GF(q, "w")
    maps = [*embeddings(small, small.extension(degree, "v")), extension(small, degree)[1]]
    assert len(maps) >= 2
    for embed in maps:
        for _ in range(10):
            x, y = small.random_element(), small.random_element()
            assert embed(x * y + 1) == embed(x) * embed(y) + 1
