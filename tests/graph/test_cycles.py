"""Cycles and their traces, against the quaternion side, points, and the paper's lemmas."""

from collections import Counter
from itertools import islice

import pytest
from hypothesis import given, settings
from oracles import count_of_norm, graph, large_point, random_cycles, random_path, seeds, sweep
from sage.arith.misc import kronecker_symbol

from sage_cycles import endomorphism_ring, trace, trace_mod


@sweep
def test_cycles_are_the_primitive_elements_per_unit(p, ell):
    G, longest = graph(p, ell), {2: 8, 3: 5, 5: 3, 7: 3}[ell]
    for j in G.vertices():
        cycles = list(G.cycles(j, longest))
        assert len(set(cycles)) == len(cycles) and not any(c.has_backtracking() for c in cycles)
        assert [len(c) for c in cycles] == sorted(map(len, cycles))
        order, found = endomorphism_ring(j, ell).quaternion_order(), Counter(map(len, cycles))
        counts = [0, 0, *(count_of_norm(order, ell**n) for n in range(longest + 1))]
        assert counts[2] == len(G.curve(j).automorphisms())
        for n in range(1, longest + 1):
            assert found[n] * counts[2] == counts[n + 2] - counts[n], (j, n)


@sweep
def test_both_trace_algorithms_agree(p, ell):
    G = graph(p, ell)
    for j in G.vertices():
        for c in islice(G.cycles(j), 0, 6, 2):
            c = c.associates()[1]
            t = c.trace(algorithm="schoof")
            assert t == c.trace() == trace(c) == trace(c.endomorphism())
            assert all(c.trace_mod(m) == trace_mod(c, m) == t % m for m in (1, 2, ell, p, 15, 49))


@settings(max_examples=60)
@given(seeds)
def test_the_characteristic_equation_holds_on_points(rng):
    a, b = random_cycles(rng, 2)
    c = a * b ** rng.randint(0, 3)
    P = large_point(c.graph().curve(c.source()), 6)
    assert c(c(P)) - c.trace() * c(P) + c.degree() * P == 0
    assert c.characteristic_polynomial().list() == [c.degree(), -c.trace(), 1]
    assert c.discriminant() == c.characteristic_polynomial().discriminant()


@settings(max_examples=60)
@given(seeds)
def test_conjugation_multiplies_the_trace_by_the_degree(rng):
    (rho,) = random_cycles(rng, 1)
    phi = random_path(rho.graph(), rho.source(), rng.randint(0, 5), rng).dual()
    assert (phi.dual() * rho * phi).trace() == phi.degree() * rho.trace()


@settings(max_examples=300)
@given(seeds)
def test_the_ends_tell_whether_ell_divides_the_trace(rng):
    (c,) = random_cycles(rng, 1)
    ell = c.graph().ell()
    closes_back = c.edges()[0] == c.dual().edges()[0]
    assert (c.trace() % ell == 0) == closes_back == (not c.is_cyclically_reduced())
    if c.automorphism().u == 1:
        assert closes_back == (c.edges()[0] == c.edges()[-1].dual())
    if not closes_back:
        assert kronecker_symbol(c.discriminant(), ell) == 1


@settings(max_examples=60)
@given(seeds)
def test_powers_associates_and_rebasing(rng):
    (c,) = random_cycles(rng, 1)
    E = c.graph().curve(c.source())
    assert c**3 == c * c * c and (c**0).trace() == 2
    P = E.random_point()
    assert {a(P) for a in c.associates()} == {u(c(P)) for u in E.automorphisms()}
    assert len(set(c.associates())) == len(E.automorphisms())
    k = rng.randrange(len(c))
    moved, out = c.rebase(k), c.prefix(k)
    assert (moved.source(), moved.trace(), len(moved)) == (c.vertices()[k], c.trace(), len(c))
    assert moved(out(P)) == out(c(P))


@settings(max_examples=60)
@given(seeds)
def test_cycles_along_finds_them_all(rng):
    (c,) = random_cycles(rng, 1)
    G = c.graph()
    expected = [d for d in G.cycles(c.source(), len(c)) if d.vertices() == c.vertices()]
    assert G.cycles_along(c.vertices()) == expected


@pytest.mark.parametrize(
    "p, ell", [(5, 2), (7, 3), (11, 2), (13, 5), (103, 2), (10007, 3), (2**31 - 1, 2), (1000003, 7)]
)
def test_random_cycles(p, ell):
    G = graph(p, ell)
    for j in [G.random_vertex(), *(G.base_field()(j) for j in (0, 1728) if j in G)]:
        c = G.random_cycle(j, seed=3)
        assert c == G.random_cycle(j, seed=3)
        assert c.source() == c.target() == j and len(c) and not c.has_backtracking()
        P = G.curve(j).random_point()
        assert c(c(P)) - c.trace() * c(P) + c.degree() * P == 0
