"""Fields and fixed models, against point counts."""

import pytest
from oracles import graph, sweep
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from sage_cycles import SupersingularIsogenyGraph


@sweep
def test_frobenius_of_a_model_is_minus_p(p, ell):
    G = graph(p, ell)
    for j in G.vertices():
        E = G.curve(j)
        assert (E.j_invariant(), E.cardinality()) == (j, (p + 1) ** 2)
        assert G.curve(j**p) == EllipticCurve([a**p for a in E.a_invariants()])


@pytest.mark.parametrize("p", [2**61 - 1, 2**64 + 13, 2**64 - 59, 2**127 - 1, 2**255 - 19])
def test_models_at_large_primes(p):
    G = graph(p)
    assert (p + 1) * G.curve(G.random_vertex()).random_point() == 0


@pytest.mark.parametrize("p", [11, 37, 73, 107, 263])
def test_models_in_a_users_field(p):
    G = SupersingularIsogenyGraph(GF(p**2, "w"), 2)
    assert G.base_field() is GF(p**2, "w")
    assert all(G.curve(j).cardinality() == (p + 1) ** 2 for j in G.vertices())


@pytest.mark.parametrize("p, d", [(103, -1), (101, 2), (73, 5), (3241874281, 11)])
def test_the_default_field(p, d):
    z = graph(p).base_field().gen()
    assert (str(z), z**2) == ("z", d)
