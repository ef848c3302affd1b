"""Vertices and edges, against the modular polynomial and Sage's isogenies."""

import random
from collections import Counter

import pytest
from oracles import graph, sweep
from sage.libs.pari import pari
from sage.misc.randstate import set_random_seed
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod import Mod
from sage.rings.integer import Integer
from sage.structure.proof.proof import WithProof

from sage_cycles import SupersingularIsogenyGraph


def modular_neighbors(j, ell):
    rows = [c.Vecrev().sage() for c in pari.polmodular(ell).Vecrev()]
    ring = j.parent()["Y"]
    return dict(ring([ring(row)(j) for row in rows]).roots())


def assert_edges_at(G, j):
    ell, E = G.ell(), G.curve(j)
    edges = G.edges(j)
    assert [e.target() for e in edges] == G.neighbors(j)
    assert Counter(G.neighbors(j)) == modular_neighbors(j, ell)
    assert len({e.kernel_polynomial() for e in edges}) == len({e.label() for e in edges}) == ell + 1
    for e in edges:
        phi, P = e.isogeny(), E.random_point()
        assert (phi.domain(), phi.codomain(), phi.degree()) == (E, G.curve(e.target()), ell)
        assert E.division_polynomial(ell) % e.kernel_polynomial() == 0
        assert G.edge(e.label()) == e
        assert G.path([e])(P) == phi(P)
        assert G.path([e]).dual().edges() == [e.dual()]
        assert G.path([e]).dual().isogeny()(phi(P)) == ell * P
        back = e.dual().isogeny()(phi(P))
        if e.dual() != e and e.dual().dual() == e:
            assert back == ell * P
        assert back in [u(ell * P) for u in E.automorphisms()]


@sweep
def test_edges(p, ell):
    G = graph(p, ell)
    assert len(G.vertices()) == G.order()
    for j in G.vertices():
        assert_edges_at(G, j)


@sweep
def test_duals_are_decided_by_kernels(p, ell):
    G = graph(p, ell)
    for j in G.vertices():
        P, Q = G.torsion_basis(j)
        assert P.curve().base_ring().degree() == 2 * Mod(-p, ell).multiplicative_order()
        assert P.weil_pairing(Q, Integer(ell)).multiplicative_order() == ell
        for e in G.edges(j):
            K, there_and_back = e.kernel_point(), G.path([e, e.dual()])
            assert K and not ell * K and not G.path([e])(K)
            assert not there_and_back(P) and not there_and_back(Q)


@pytest.mark.parametrize(
    "p, ell, j",
    [(13, 5, 5), (419, 2, 1728), (419, 3, 0), (23, 2, 0), (23, 3, 0), (1073741827, 13, 1728)],
)
def test_where_sage_fails(p, ell, j):
    """Sage's reports 42335, 42024, 37168 and 42262."""
    G = graph(p, ell)
    assert_edges_at(G, G.base_field()(j))


@pytest.mark.parametrize("p, ell", [(5 * 2**248 - 1, 2), (2**255 - 19, 3), (2**256 - 189, 5)])
def test_the_graph_is_lazy(p, ell):
    G = SupersingularIsogenyGraph(p, ell)
    with WithProof("arithmetic", False):  # Sage 9.5's isogenies prove p prime again and again
        assert_edges_at(G, G.random_vertex())
    with pytest.raises(ValueError, match="vertices"):
        G.vertices()
    with pytest.raises(ValueError, match="vertices"):
        G.edges()


def description(G, order):
    edges = {j: G.edges(j) for j in order}
    duals = {e: e.dual() for j in order for e in edges[j]}
    return [
        (e.label(), str(e.kernel_polynomial()), str(G.cycle([e, duals[e]]).chain().scale))
        for j in G.vertices()
        for e in edges[j]
    ]


@pytest.mark.parametrize("p, ell", [(107, 2), (59, 3), (47, 5)])
def test_nothing_depends_on_the_order_of_calls_or_a_seed(p, ell):
    found = []
    for seed in range(3):
        set_random_seed(seed)
        G = SupersingularIsogenyGraph(p, ell)
        found.append(description(G, random.Random(seed).sample(G.vertices(), int(G.order()))))
    assert found[0] == found[1] == found[2]


def test_labels():
    G = graph(101)
    assert [e.label() for e in G.edges(0)] == ["e_{0,66}", "e'_{0,66}", "e''_{0,66}"]
    assert [e.label() for e in G.edges(59)] == ["e_{59,3}", "e_{59}", "e'_{59}"]
    assert len(G.edges()) == 27


def test_membership():
    G = graph(37)
    by_counting = {j for j in G.base_field() if j in G}
    assert by_counting == set(G.vertices()) and len(by_counting) == 3
    assert 8 in G and GF(37)(8) in G and GF(37**3, "a")(8) in G
    assert not any(x in G for x in ("8", None, 8.5, GF(41)(8), [8]))


def test_random_vertices_are_spread_evenly():
    for p, samples in ((47, 500), (4099, 120)):
        counts = Counter(graph(p).random_vertex() for _ in range(samples))
        assert set(counts) <= set(graph(p).vertices())
        assert len(counts) >= min(graph(p).order(), 85)
        assert max(counts.values()) < 1.4 * samples / graph(p).order() + 5


def test_graphs_compare_by_value():
    G = SupersingularIsogenyGraph(103, 2)
    assert G == graph(103) == SupersingularIsogenyGraph(G.base_field(), Integer(2))
    assert len({G, graph(103), graph(103, 3), SupersingularIsogenyGraph(GF(103**2, "a"))}) == 3
    assert set(G.edges()) == set(graph(103).edges())


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ((91, 2), ValueError, "p = 91 is not prime"),
        ((-7, 2), ValueError, "p = -7 is not prime"),
        ((2, 3), ValueError, "p = 2 is not supported"),
        ((3, 2), ValueError, "p = 3 is not supported"),
        ((GF(9, "a"), 2), ValueError, "p = 3 is not supported"),
        ((GF(7**3, "a"), 2), ValueError, r"must have order p\^2"),
        ((7, 7), ValueError, "ell = 7 must differ"),
        ((7, 6), ValueError, "ell = 6 is not prime"),
        (("7", 2), TypeError, "p must be an integer, not '7'"),
        ((7, 2.0), TypeError, "ell must be an integer, not 2.0"),
    ],
)
def test_bad_graphs(arguments, error, message):
    with pytest.raises(error, match=message):
        SupersingularIsogenyGraph(*arguments)


@pytest.mark.parametrize("method", ["curve", "neighbors", "edges", "torsion_basis", "cycles"])
@pytest.mark.parametrize(
    "j, message",
    [
        (5, "j = 5 is not supersingular in characteristic 103"),
        (GF(101)(34), "has characteristic 101, not 103"),
        (GF(103**2, "a").gen(), "build the graph from your own field"),
    ],
)
def test_bad_vertices(method, j, message):
    with pytest.raises(ValueError, match=message):
        getattr(graph(103), method)(j)


def test_a_torsion_basis_for_a_huge_ell():
    ell = Integer(2**61 - 1)
    p = next(p for p in range(4 * ell - 1, 2**80, 4 * ell) if Integer(p).is_prime())
    P, Q = SupersingularIsogenyGraph(p, ell).torsion_basis(1728)
    assert not ell * P and not ell * Q and P.weil_pairing(Q, ell) != 1


def test_edges_that_are_out_of_reach_are_refused():
    with pytest.raises(ValueError, match="ell = 1000003 is past the limit of 5000 for edges"):
        SupersingularIsogenyGraph(103, 1000003).edges(34)
    G = SupersingularIsogenyGraph(103, 2027)  # -p has order 1013 or 2026
    for call in G.edges, G.torsion_basis:
        with pytest.raises(ValueError, match=r"ell = 2027 lie over .* past the limit of 1000"):
            call(34)
