"""Shortest walks, against the distances in the listed graph."""

from random import Random

import pytest
from native.walk_cases import modular_polynomial, needs_kernel, prime_after, random_vertex
from sage.rings.finite_rings.finite_field_constructor import GF

from sage_cycles import SearchLimitReached, SupersingularIsogenyGraph
from sage_cycles.curves.fields import default_field
from sage_cycles.curves.modular import first_vertex, neighbors
from sage_cycles.graph import meeting
from sage_cycles.graph.meeting import shortest_walk


def checked_walk(j1, j2, ell):
    walk = shortest_walk(j1, j2, ell, progress=False)
    assert (walk[0], walk[-1]) == (j1, j2)
    assert all(modular_polynomial(j, ell)(k) == 0 for j, k in zip(walk, walk[1:]))
    return walk


@pytest.mark.parametrize(("p", "ell"), [(11, 2), (23, 5), (101, 2), (107, 3), (179, 2)])
def test_all_pairs(p, ell):
    G = SupersingularIsogenyGraph(GF(p**2, "a"), ell)
    for j in G.vertices():
        assert [len(checked_walk(j, k, ell)) - 1 for k in G.vertices()] == list(G.distances(j))


@pytest.mark.parametrize("ell", [2, 3, 7])
def test_both_back_ends_give_the_same_shortest_walk(ell, monkeypatch):
    G, rng = SupersingularIsogenyGraph(GF(10007**2, "a"), ell), Random(0)
    vertices = G.vertices()
    pairs = [(rng.choice(vertices), rng.randrange(len(vertices))) for _ in range(8)]
    walks = [checked_walk(j, vertices[n], ell) for j, n in pairs]
    assert [len(walk) - 1 for walk in walks] == [G.distances(j)[n] for j, n in pairs]
    monkeypatch.setenv("SAGE_CYCLES_NO_KERNEL", "1")
    assert [checked_walk(j, vertices[n], ell) for j, n in pairs] == walks


@needs_kernel
@pytest.mark.parametrize("bits", [32, pytest.param(40, marks=pytest.mark.long)])
def test_a_graph_too_large_to_list(bits):
    G = SupersingularIsogenyGraph(prime_after(2**bits), 2)
    j1, j2 = first_vertex(G.base_field()), random_vertex(int(G.characteristic()))
    path = G.shortest_path(j1, j2, progress=False)
    assert (path.vertices()[0], path.vertices()[-1]) == (j1, j2) and G._arrays is None
    assert len(path) == len(checked_walk(j2, j1, 2)) - 1 <= bits


@pytest.mark.parametrize("p", [2**127 - 1, prime_after(2**127, 23), 2**255 - 19])
def test_close_vertices_at_any_size_of_p(p):
    walk = [first_vertex(default_field(p))]
    for _ in range(7):
        walk.append(next(j for j in reversed(neighbors(walk[-1], 2)) if j not in walk))
    assert len(checked_walk(walk[3], walk[-1], 2)) == 5


def test_the_limits(monkeypatch):
    p = 2**61 - 1
    ends = first_vertex(default_field(p)), random_vertex(p)
    with pytest.raises(SearchLimitReached, match=r"more than \d+, .* 100 vertices .* max_vertices"):
        shortest_walk(*ends, 2, max_vertices=100)
    with pytest.raises(ValueError, match="max_vertices must be at least 1, not 0"):
        shortest_walk(*ends, 2, max_vertices=0)
    monkeypatch.setattr(meeting, "available_memory", lambda: 10**5)
    with pytest.raises(SearchLimitReached, match="no more memory is available"):
        shortest_walk(*ends, 2)


def test_an_ordinary_end_is_reported():
    with pytest.raises(ValueError, match="j = 80 and j = 5 are not both supersingular"):
        shortest_walk(default_field(103)(80), default_field(103)(5), 2)
