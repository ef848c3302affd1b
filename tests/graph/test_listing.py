"""What is built on the arrays, against Sage's graphs and matrices, and what is refused."""

from collections import Counter

import numpy as np
import pytest
from sage.graphs.graph import Graph
from sage.modular.modsym.modsym import ModularSymbols
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.qqbar import AA
from scipy.sparse import block_diag

from sage_cycles import SupersingularIsogenyGraph
from sage_cycles.display.progress import Progress
from sage_cycles.graph import analysis, memory

SMALL = [(5, 2), (7, 3), (11, 2), (13, 5), (23, 29), (101, 2), (103, 3), (419, 2), (1009, 5)]
CALLS = {
    "arrays": (),
    "vertices": (),
    "spine": (),
    "edges": (),
    "adjacency_matrix": (),
    "digraph": (),
    "sparse_matrix": (),
    "eigenvalues": (),
    "distances": (1728,),
    "summary": (),
    "export": ("graph.csv",),
}


def sage_graph(G):
    targets = G.arrays()[1].tolist()
    edges = [(m, n) for m, row in enumerate(targets) for n in row if m != n]
    return Graph([range(len(targets)), edges], format="vertices_and_edges")


@pytest.mark.parametrize(("p", "ell"), SMALL)
def test_matrices_and_the_digraph_hold_the_neighbors(p, ell):
    G = SupersingularIsogenyGraph(p, ell)
    vertices, D, A = G.vertices(), G.digraph(), G.adjacency_matrix()
    expected = [[row[k] for k in vertices] for row in map(Counter, map(G.neighbors, vertices))]
    assert A.is_sparse() and list(map(list, A)) == expected
    assert G.sparse_matrix().toarray().tolist() == expected
    assert list(map(list, D.adjacency_matrix(vertices=vertices))) == expected
    assert len({label for _, _, label in D.edge_iterator()}) == len(vertices) * (ell + 1)


def test_the_digraph_has_the_labels_of_the_edges():
    G = SupersingularIsogenyGraph(101, 2)
    assert set(G.digraph().edge_iterator()) == {
        (e.source(), e.target(), e.label()) for e in G.edges()
    }


def test_changing_a_result_leaves_the_graph_alone():
    G = SupersingularIsogenyGraph(103, 2)
    G.vertices().clear()
    G.sparse_matrix().indices[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        G.arrays()[1][0, 0] = 5
    assert len(G.vertices()) == 9
    assert G.adjacency_matrix() == SupersingularIsogenyGraph(103, 2).adjacency_matrix()


@pytest.mark.parametrize(("p", "ell"), [(11, 2), (23, 3), (101, 2), (103, 5), (179, 2), (193, 3)])
def test_eigenvalues_are_those_of_the_hecke_operator(p, ell):
    roots = ModularSymbols(p, sign=1).hecke_matrix(ell).charpoly().roots(AA)
    expected = sorted((float(x) for x, count in roots for _ in range(count)), reverse=True)
    G = SupersingularIsogenyGraph(p, ell)
    for k in 1, 2, 1000:
        assert list(map(float, G.eigenvalues(k))) == pytest.approx(expected[:k], abs=1e-10)


@pytest.mark.parametrize(
    ("p", "ell", "k"), [(4019, 2, 6), (4057, 3, 2), (5003, 13, 12), (3001, 2, 12)]
)
def test_the_sparse_eigenvalues_are_the_dense_ones(p, ell, k, monkeypatch):
    G = SupersingularIsogenyGraph(p, ell)
    expected = sorted(np.linalg.eigvals(G.sparse_matrix().toarray()).real, reverse=True)
    monkeypatch.setattr(analysis, "_DENSE_VERTICES", 0)
    assert list(map(float, G.eigenvalues(k))) == pytest.approx(expected[:k], abs=1e-9)


def test_repeated_eigenvalues_are_repeated():
    # Two copies of a graph. In the second, the eigenvalue 3 is moved to 0.
    A = SupersingularIsogenyGraph(3001, 2).sparse_matrix()
    n, second = A.shape[0], np.linalg.eigvalsh(A.toarray())[-2]
    doubled = block_diag([A, A.toarray() - 3 / n], format="csr")
    trivial = np.repeat([n**-0.5, 0], n)
    values = analysis._edge_of_spectrum(doubled, trivial, 2, 3, Progress("", None, show=False))
    assert values[:2] == pytest.approx([second, second], abs=1e-9) and values[2] < second - 1e-6


@pytest.mark.parametrize(("p", "ell"), [*SMALL, (10007, 2), (20011, 3)])
def test_distances_and_the_diameter_are_those_of_sage(p, ell):
    for G in SupersingularIsogenyGraph(p, ell), SupersingularIsogenyGraph(GF(p**2, "a"), ell):
        graph, vertices = sage_graph(G), G.vertices()
        assert G.diameter() == graph.diameter()
        for n in 0, len(vertices) // 2, len(vertices) - 1:
            assert dict(enumerate(G.distances(vertices[n]))) == graph.shortest_path_lengths(n)


@pytest.mark.parametrize(("p", "ell"), [*SMALL, (10007, 2)])
def test_the_summary_counts_what_it_says(p, ell):
    for G in SupersingularIsogenyGraph(p, ell), SupersingularIsogenyGraph(GF(p**2, "a"), ell):
        vertices = G.vertices()
        conjugate = {j: j**p for j in vertices}
        edges = [(j, vertices[n]) for j, row in zip(vertices, G.arrays()[1]) for n in row]
        spine = {j for j in vertices if conjugate[j] == j}
        indices = analysis.conjugate_indices(G.base_field(), G.arrays()[0])
        assert [vertices[n] for n in indices] == list(conjugate.values())
        assert G.summary() == {
            "p": p,
            "ell": ell,
            "vertices": G.order(),
            "edges": len(edges),
            "spine": len(spine),
            "spine_edges": sum(j in spine and k in spine for j, k in edges),
            "conjugate_pairs": len({frozenset(pair) for pair in conjugate.items()}) - len(spine),
            "adjacent_conjugate_pairs": len(
                {frozenset((j, k)) for j, k in edges if conjugate[j] == k != j}
            ),
            "loops": sum(j == k for j, k in edges),
            "repeated_edges": len(edges) - len(set(edges)),
        }


@pytest.mark.parametrize("call", CALLS)
def test_a_graph_that_cannot_fit_is_refused(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    G = SupersingularIsogenyGraph(2**61 - 1, 2)
    message = r"has about 10\^17 vertices: .* would need about 10\^\d+ bytes.*neighbors\(j\)"
    with pytest.raises(ValueError, match=message):
        getattr(G, call)(*CALLS[call])
    assert len(G.neighbors(1728)) == 3 and not list(tmp_path.iterdir())


@pytest.mark.parametrize("call", [*CALLS, "diameter"])
@pytest.mark.parametrize("ell", [211, 2**127 - 1])
def test_an_ell_past_the_limit_is_refused(call, ell):
    G = SupersingularIsogenyGraph(103, ell)
    with pytest.raises(
        ValueError, match=f"ell = {ell} is past the limit of 200.*work for every ell"
    ):
        getattr(G, call)(*CALLS.get(call, ()))
    assert G.order() == 9 and 34 in G and G.curve(34).j_invariant() == 34


def test_each_form_has_its_own_need_of_memory(monkeypatch):
    for module in memory, analysis:
        monkeypatch.setattr(module, "available_memory", lambda: 2 * 10**7)
    G = SupersingularIsogenyGraph(600011, 2)
    monkeypatch.setattr(G, "_arrays", (np.zeros((50002, 2), int), np.zeros((50002, 3), int)))
    with pytest.raises(
        ValueError, match=r"a Sage digraph would need 140\.0 MB .* 20\.0 MB is available"
    ):
        G.digraph()
    with pytest.raises(
        ValueError, match="k = 50 eigenvalues of a graph with 50002 vertices would need"
    ):
        G.eigenvalues(50)


def test_indices_have_32_bits(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 2**60)
    with pytest.raises(ValueError, match="at most 2147483647 vertices can be listed"):
        SupersingularIsogenyGraph(2**40 + 15, 2).arrays()


def test_bad_arguments_are_refused_before_the_graph_is_listed():
    G = SupersingularIsogenyGraph(100000007, 2)
    with pytest.raises(ValueError, match="8333335 vertices are past its limit of 1000000"):
        G.diameter()
    with pytest.raises(ValueError, match="k must be at least 1, not 0"):
        G.eigenvalues(0)
    with pytest.raises(ValueError, match="j = 5 is not supersingular"):
        G.distances(5)
    with pytest.raises(ValueError, match=r"the suffix of 'graph\.txt' names no format"):
        G.export("graph.txt")
    assert G._arrays is None


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/\n", {}, 2048000),
        (
            "0::/a/b\n",
            {"a/b/memory.max": "max", "a/memory.max": "900", "a/memory.current": "300"},
            600,
        ),
        (
            "0::/a\n",
            {"a/memory.max": "900", "a/memory.current": "800", "a/memory.stat": "inactive_file 50"},
            150,
        ),
        (
            "3:cpu:/\n2:memory:/a\n",
            {"memory/memory.limit_in_bytes": "700", "memory/memory.usage_in_bytes": "200"},
            500,
        ),
    ],
)
def test_control_groups_limit_the_memory(groups, files, expected, tmp_path):
    files = {"self/cgroup": groups, "meminfo": "MemFree: 5 kB\nMemAvailable: 2000 kB\n", **files}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert memory.available_memory(tmp_path, tmp_path) == expected
