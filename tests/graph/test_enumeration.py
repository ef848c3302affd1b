"""Whole graphs against Deuring's polynomial, Brandt matrices and each other back end."""

import os
import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from native.walk_cases import modular_polynomial, needs_kernel, prime_after
from sage.matrix.constructor import matrix
from sage.modular.quatalg.brandt import BrandtModule
from sage.rings.fast_arith import prime_range
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.ell_finite_field import supersingular_j_polynomial

from sage_cycles import SupersingularIsogenyGraph
from sage_cycles.curves.fields import coordinates, default_field, finite_field, sort_key
from sage_cycles.display import progress
from sage_cycles.graph.enumeration import graph_arrays


def check_back_ends(field, ell):
    compiled = graph_arrays(field, ell, False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SAGE_CYCLES_NO_KERNEL", "1")
        plain = graph_arrays(field, ell, False)
    for first, second, dtype in zip(compiled, plain, (np.int64, np.int32)):
        assert np.array_equal(first, second) and first.dtype == second.dtype == dtype
        assert not first.flags.writeable and not second.flags.writeable


def check_brandt(p, degrees):
    series = BrandtModule(p).brandt_series(max(degrees) + 1)
    for ell in degrees:
        if ell != p:
            brandt = matrix([[entry[ell] for entry in row] for row in series])
            ours = SupersingularIsogenyGraph(p, ell).adjacency_matrix()
            assert ours.dense_matrix().charpoly() == brandt.charpoly()


def test_the_vertices_are_the_roots_of_deurings_polynomial():
    for p in prime_range(5, 400):
        G = SupersingularIsogenyGraph(p, 2)
        field = G.base_field()
        roots = set(supersingular_j_polynomial(p).roots(field, multiplicities=False))
        roots |= {field(j) for j, wanted in ((0, p % 3 == 2), (1728, p % 4 == 3)) if wanted}
        assert G.vertices() == sorted(roots, key=sort_key) and len(roots) == G.order()
        assert G.spine() == [j for j in G.vertices() if j**p == j]


@pytest.mark.parametrize("p", [5, 7, 11, 13, 17, 23, 37, 73, 101, 103])
def test_brandt_matrices(p):
    check_brandt(p, prime_range(30))


def test_every_ell_up_to_100():
    check_brandt(83, prime_range(30, 100))


@pytest.mark.long
@pytest.mark.parametrize("p", [*prime_range(5, 60), 193, 419])
def test_more_brandt_matrices(p):
    check_brandt(p, prime_range(100))


@pytest.mark.long
def test_the_largest_ell():
    check_brandt(131, [101, 199])


@needs_kernel
@pytest.mark.parametrize("ell", [2, 3, 5, 13])
def test_the_back_ends_agree_on_small_primes(ell):
    for p in prime_range(5, 200):
        if p != ell:
            check_back_ends(default_field(p), ell)


@needs_kernel
@pytest.mark.parametrize(
    ("p", "ell"), [(12289, 2), (65537, 2), (120011, 2), (20011, 3), (3001, 7), (709, 29)]
)
def test_the_back_ends_agree_on_larger_primes(p, ell):
    check_back_ends(default_field(p), ell)


@needs_kernel
@pytest.mark.long
@pytest.mark.parametrize("ell", prime_range(100))
def test_the_back_ends_agree_for_every_ell(ell):
    check_back_ends(default_field(prime_after(10**6 // ell**2 + 500)), ell)


@given(st.integers(7, 1500), st.sampled_from([2, 3, 5]), st.integers(), st.integers())
def test_any_presentation_of_the_field(n, ell, linear, constant):
    p = prime_after(n)
    while not GF(p)["x"]([constant, linear, 1]).is_irreducible():
        constant += 1
    field = finite_field(p, [constant, linear, 1], "w")
    check_back_ends(field, ell)
    G = SupersingularIsogenyGraph(field, ell)
    vertices, Y = G.vertices(), field["Y"].gen()
    assert vertices == sorted(set(vertices), key=sort_key) and len(vertices) == G.order()
    for j, pair, row in zip(vertices, *G.arrays()):
        assert j.parent() is field and coordinates(j) == tuple(pair)
        assert Y.parent().prod([Y - vertices[n] for n in row]) == modular_polynomial(j, ell)


@pytest.mark.parametrize("impl", ["givaro", "pari_ffelt"])
def test_any_implementation_of_the_field(impl):
    G = SupersingularIsogenyGraph(GF(103**2, "a", impl=impl), 3)
    vertices = G.vertices()
    assert [[vertices[n] for n in row] for row in G.arrays()[1]] == list(map(G.neighbors, vertices))


@needs_kernel
@pytest.mark.parametrize(
    ("p", "ell"),
    [(2000003, 2), (786433, 3), pytest.param(100000007, 2, marks=pytest.mark.long)],
)
def test_a_large_graph_by_samples_and_symmetry(p, ell):
    G = SupersingularIsogenyGraph(p, ell)
    rows, targets = G.arrays(progress=False)
    assert len(rows) == G.order() and (np.diff(rows[:, 1] * p + rows[:, 0]) > 0).all()
    counts = G.sparse_matrix()
    assert (counts != counts.T).nnz <= 4 * (ell + 1)  # only at j = 0 and 1728
    z = G.base_field().gen()
    for n in range(0, len(rows), len(rows) // 40):
        j, *ends = (a + b * z for a, b in rows[[n, *targets[n]]].tolist())
        assert G.neighbors(j) == ends


@pytest.mark.parametrize("fallback", ["0", "1"])
def test_the_bar(fallback, capsys, monkeypatch):
    monkeypatch.setenv("SAGE_CYCLES_NO_KERNEL", fallback)
    for delay, option, shown in (
        (1e9, True, True),
        (1e9, None, False),
        (0, None, True),
        (0, False, False),
    ):
        monkeypatch.setattr(progress, "DELAY", delay)
        SupersingularIsogenyGraph(1009, 2).arrays(progress=option)
        output = capsys.readouterr()
        assert output.out == "" and ("listing the graph" in output.err) == shown


@pytest.mark.parametrize(
    ("p", "fallback"), [pytest.param(1000003, "0", marks=needs_kernel), (10007, "1")]
)
def test_an_interrupt_frees_the_memory_and_leaves_the_graph_usable(p, fallback, monkeypatch):
    monkeypatch.setenv("SAGE_CYCLES_NO_KERNEL", fallback)
    expected = SupersingularIsogenyGraph(p, 2).arrays(False)
    G, update, held = SupersingularIsogenyGraph(p, 2), progress.Progress.update, []

    def interrupt(bar, amount):
        update(bar, amount)
        if bar.done > bar.total / 2 and not held:
            held.append(tracemalloc.get_traced_memory()[0])
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(progress.Progress, "update", interrupt)
    tracemalloc.start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:  # this keeps the frames, as a session does
            G.arrays(False)
        assert caught.tb and tracemalloc.get_traced_memory()[0] < held[0] / 2
    finally:
        tracemalloc.stop()
    del caught  # while it lives, cysignals may collect garbage whenever a Sage integer is freed
    assert all(map(np.array_equal, G.arrays(False), expected))


@needs_kernel
def test_a_limit_on_memory_is_seen():
    code = """
import resource
from sage_cycles import SupersingularIsogenyGraph
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2 * 10**8, resource.RLIM_INFINITY))
print(len(SupersingularIsogenyGraph(1000003, 2).arrays()[0]))
SupersingularIsogenyGraph(100000007, 2).arrays()
"""
    if not os.path.exists("/proc/self/statm"):
        pytest.skip("the size of a process is read from /proc")
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout == "83334\n"
    assert "ValueError: G(100000007, 2) has 8333335 vertices: the arrays would need" in run.stderr
