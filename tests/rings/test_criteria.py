"""Verdicts from the shape of cycles, against verdicts from traces."""

from itertools import combinations_with_replacement

import pytest
from hypothesis import given, settings
from oracles import graph, random_cycles, random_path, seeds, some_cycles, sweep

from sage_cycles import Cycle, are_independent, common_root, obstruction


def commutator_norm(a, b):
    pairing = 2 * (a * b).trace() - a.trace() * b.trace()
    return (a.discriminant() * b.discriminant() - pairing**2) // 4


def assert_common_root(a, b):
    root, exponents, path = common_root(a, b)
    assert not root.has_backtracking() and not path.has_backtracking()
    for c, n in zip((a, b), exponents):
        power = root**n if n >= 0 else root.dual() ** -n
        spellings = [
            (path.dual() * u * path).without_backtracking()
            for u in power.associates()
            if not commutator_norm(u, root)
        ]
        assert c.without_backtracking() in spellings


def assert_verdicts(a, b):
    norm = commutator_norm(a, b)
    assert are_independent(a, b) == (norm != 0)
    if norm:
        assert common_root(a, b) is None
        shared = obstruction(a, b)
        assert (shared is not None) == (norm % a.graph().ell() == 0)
        for c in (a, b) if shared else ():
            assert len(shared) and shared.edges() in [
                d.edges()[: len(shared)] for d in (c, c.dual())
            ]
    else:
        assert_common_root(a, b)


@sweep
def test_all_pairs_of_short_cycles_at_special_vertices(p, ell):
    G = graph(p, ell)
    for j in {G.vertices()[-1], *(G.base_field()(j) for j in (0, 1728) if j in G)}:
        for a, b in combinations_with_replacement(some_cycles(p, ell, j)[:25:3], 2):
            assert_verdicts(a, b)


@settings(max_examples=300)
@given(seeds)
def test_random_pairs(rng):
    assert_verdicts(*random_cycles(rng, 2))


@settings(max_examples=60)
@given(seeds)
def test_conjugated_powers_have_a_common_root(rng):
    (c,) = random_cycles(rng, 1)
    path = random_path(c.graph(), c.source(), rng.randint(0, 4), rng)
    units = [u for u in (c**0).associates() if not commutator_norm(u, c)]
    powers = (rng.choice(units) * rng.choice([c, c.dual()]) ** rng.randint(0, 3) for _ in "ab")
    a, b = (path * x * path.dual() for x in powers)
    assert not are_independent(a, b)
    assert_common_root(a, b)
    assert_common_root(a.without_backtracking(), b.without_backtracking())


@settings(max_examples=200)
@given(seeds)
def test_cycles_with_backtracking_and_automorphisms(rng):
    a, b, c = random_cycles(rng, 3)
    a = rng.choice([a * c, rng.choice((a**0).associates())])
    norm = commutator_norm(a, b)
    assert are_independent(a, b) == (norm != 0)
    if norm:
        assert (obstruction(a, b) is not None) == (norm % a.graph().ell() == 0)


def test_no_trace_is_computed(monkeypatch):
    monkeypatch.setattr(Cycle, "chain", None)
    G = graph(2**61 - 1)
    loop, other = (
        G.cycle([1728, 1728]),
        G.cycle([1728, "e_{1728,287496}", 1728]) * G.cycle([1728, 1728]),
    )
    assert not are_independent(loop, other) and common_root(loop, other) and obstruction(loop, loop)
    with pytest.raises(TypeError):
        loop.trace()


@pytest.mark.parametrize("function", [are_independent, common_root, obstruction])
def test_bad_pairs(function):
    G = graph(31)
    with pytest.raises(ValueError, match="different vertices"):
        function(G.cycle([2, 2]), G.cycle([23, 23]))
    with pytest.raises(ValueError, match="different graphs"):
        function(G.cycle([23, 23]), graph(23).cycle([19]))
    with pytest.raises(TypeError, match="is not a cycle"):
        function(G.cycle([2, 2]), G.path([2, 4]))
