"""Generating pairs, against Schoof's traces and a search through all pairs of cycles."""

from itertools import combinations

import pytest
from oracles import graph, sweep

from sage_cycles import NoGeneratingPair, SearchLimitReached, generating_pair


def commutator_norm(a, b, algorithm=None):
    s, t, st = (c.trace(algorithm) for c in (a, b, a * b))
    return ((s**2 - 4 * a.degree()) * (t**2 - 4 * b.degree()) - (2 * st - s * t) ** 2) // 4


@pytest.mark.parametrize(
    "j, expected", [(21, [(1, 0), (4, 1)]), (57, [(4, 2), (4, 5)]), (0, [(6, 1), (6, 6)])]
)
def test_the_pairs_that_the_paper_lacks(j, expected):
    pair = generating_pair(graph(101), j)
    assert [(len(c), abs(c.trace("schoof"))) for c in pair] == expected
    assert commutator_norm(*pair, "schoof") == 101
    assert any(c.automorphism().u ** 2 != 1 for c in pair) == (j == 0)


@sweep
def test_a_pair_exactly_at_the_vertices_in_the_prime_field(p, ell):
    G = graph(p, ell)
    for j in G.vertices():
        if j**p != j:
            with pytest.raises(NoGeneratingPair, match="which puts j in F_p"):
                generating_pair(G, j)
        elif ell == 2 and p < 260:
            a, b = generating_pair(G, j)
            assert commutator_norm(a, b) == p and len(a) <= len(b) <= 20


@pytest.mark.parametrize(
    "p, ell, bound", [(23, 2, 5), (71, 2, 5), (101, 2, 6), (47, 3, 3), (11, 5, 1)]
)
def test_least_total_length_by_trying_all_pairs(p, ell, bound):
    G = graph(p, ell)
    for j in G.spine():
        cycles = [b for c in G.cycles(j, bound) for b in c.associates()[: len(c.associates()) // 2]]
        pairs = sorted(combinations(cycles, 2), key=lambda pair: sum(map(len, pair)))
        best = next((pair for pair in pairs if commutator_norm(*pair) == p), None)
        if best is None:
            with pytest.raises(SearchLimitReached):
                generating_pair(G, j, max_length=bound)
        else:
            found = generating_pair(G, j, max_length=bound)
            assert sum(map(len, found)) == sum(map(len, best)) and len(found[1]) <= bound


@pytest.mark.parametrize("p, j", [(107, 0), (163, 127), (241, 93)])
def test_a_limit_is_not_called_impossible(p, j):
    with pytest.raises(SearchLimitReached, match=r"length at most 13 .* longer ones may"):
        generating_pair(graph(p, 3), j, max_length=13)


def test_a_vertex_outside_the_prime_field_needs_no_search():
    G = graph(2**127 - 1)
    with pytest.raises(NoGeneratingPair):
        generating_pair(G, G.random_vertex())


def test_bad_arguments():
    with pytest.raises(TypeError, match="101 is not a SupersingularIsogenyGraph"):
        generating_pair(101, 21)
    with pytest.raises(ValueError, match="max_length must be at least 0, not -1"):
        generating_pair(graph(101), 21, max_length=-1)
    with pytest.raises(ValueError, match="j = 22 is not supersingular"):
        generating_pair(graph(101), 22)
