"""
Listing whole graphs, beside Sage's ``isogeny_ell_graph`` and a walk with PARI's ``polrootsmod``.

Run ``python benchmarks/graphs.py``. Times are CPU times, except that of Ctrl-C. The exit status
is 1 if a target is missed.
"""

from __future__ import annotations

import multiprocessing
import os
import resource
import signal
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from time import monotonic, process_time, sleep

from sage_cycles import SupersingularIsogenyGraph
from sage_cycles.curves.modular import first_vertex, modular_coefficients

# isort: split
from sage.libs.pari import pari
from sage.misc.randstate import set_random_seed
from sage.rings.integer import Integer

FORK = multiprocessing.get_context("fork")

# The whole loop runs in PARI, so that Python adds nothing to the baseline.
PARI_WALK = pari("""(j, table, steps) -> for(n = 1, steps,
    my(roots = polrootsmod(Polrev(powers(j, #table - 1) * table)));
    j = roots[1 + random(#roots)])""")


def seconds(function, *arguments, **options):
    start = process_time()
    function(*arguments, **options)
    return process_time() - start


def pari_seconds(G):
    """The cost of a vertex in a walk that solves the modular polynomial with ``polrootsmod``."""
    ell, steps = int(G.ell()), 8000 // int(G.ell()) ** 2 + 100
    table = modular_coefficients(ell, G.characteristic())
    table = pari.matrix(ell + 2, ell + 2, [c for row in table for c in row])
    return seconds(PARI_WALK, pari(G.random_vertex()), table, steps) / steps


def sage_seconds(ell):
    """The cost of a vertex in Sage's own graph, which is too slow for any but a small p."""
    G = SupersingularIsogenyGraph(1009 if ell < 13 else 181, ell)
    E = G.curve(first_vertex(G.base_field()))
    if not hasattr(E, "isogeny_ell_graph"):
        return float("nan")
    return seconds(E.isogeny_ell_graph, ell, directed=True, label_by_j=True) / int(G.order())


def peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def in_child(function, *arguments):
    """Call a function in a new process, which has its own peak of memory."""
    with ProcessPoolExecutor(1, FORK) as child:
        return child.submit(function, *arguments).result()


def listing(p, ell):
    """Return the seconds, with the modular polynomial, and the bytes at the peak."""
    SupersingularIsogenyGraph(1009, 3).arrays()  # loads the libraries
    before = peak_bytes()
    return seconds(SupersingularIsogenyGraph(p, ell).arrays, False), peak_bytes() - before


def interrupt_seconds(function, delay):
    """Return how long ``function`` takes to give way to a Ctrl-C that comes after ``delay``."""
    due, parent = monotonic() + delay, os.getpid()
    sender = FORK.Process(target=lambda: (sleep(delay), os.kill(parent, signal.SIGINT)))
    sender.start()
    try:
        function()
        sender.kill()
        return float("nan")
    except KeyboardInterrupt:
        return monotonic() - due
    finally:
        sender.join()


def verdicts(targets):
    """Print rows of (name, value, least, most), and return the exit status."""
    print(f"\n{'target':<52} {'measured':>9} {'bound':>8}")
    for name, value, least, most in targets:
        bound = f">= {least}" if least else f"<= {most}"
        verdict = "ok" if least <= value <= most else "MISSED"
        print(f"{name:<52} {value:9.2f} {bound:>8}  {verdict}")
    return int(not all(least <= value <= most for _, value, least, most in targets))


def next_steps():
    print(f"\n{'call':<52} {'s':>9}")
    G, small = SupersingularIsogenyGraph(10000019, 2), SupersingularIsogenyGraph(1000003, 2)
    far = SupersingularIsogenyGraph(Integer(2**40).previous_prime(), 2)
    for graph in G, small:
        graph.arrays(False)
    with tempfile.TemporaryDirectory() as folder:
        calls = {
            "G(10000019, 2).vertices()": G.vertices,
            "G(10000019, 2).sparse_matrix()": G.sparse_matrix,
            "G(10000019, 2).distances(j)": lambda: G.distances(1728),
            "G(10000019, 2).summary()": G.summary,
            "G(10000019, 2).export, NPZ": lambda: G.export(f"{folder}/G.npz", progress=False),
            "G(10000019, 2).export, CSV": lambda: G.export(f"{folder}/G.csv", progress=False),
            "G(1000003, 2).eigenvalues(6)": lambda: small.eigenvalues(6, False),
            "G(1000003, 2).diameter()": lambda: small.diameter(False),
        }
        for name, call in calls.items():
            print(f"{name:<52} {seconds(call):9.2f}", flush=True)
    pairs = [(far.random_vertex(), far.random_vertex()) for _ in range(5)]
    times = sorted(seconds(far.shortest_path, *pair, progress=False) for pair in pairs)
    print(f"{'shortest_path at 40 bits, median of 5':<52} {times[2]:9.2f}")


def main():
    set_random_seed(0)
    print(
        f"{'p':>10} {'ell':>3} {'vertices':>9} {'s':>6} {'B/vertex':>8} {'us/vertex':>9} "
        f"{'PARI, us':>9} {'ratio':>6} {'Sage, us':>9} {'ratio':>7}"
    )
    targets, times, sage = [], {}, {ell: sage_seconds(ell) for ell in (2, 3, 13)}
    for p, ell in (10000019, 2), (100000007, 2), (10000019, 3), (10000019, 13), (1000003, 97):
        G = SupersingularIsogenyGraph(p, ell)
        n, theirs = int(G.order()), pari_seconds(G)
        times[p, ell], peak = min(in_child(listing, p, ell) for _ in range(2))
        ours = times[p, ell] / n
        print(
            f"{p:10} {ell:3} {n:9} {times[p, ell]:6.2f} {peak / n:8.0f} {ours * 1e6:9.3f} "
            f"{theirs * 1e6:9.0f} {theirs / ours:6.0f}"
            + (f" {sage[ell] * 1e6:9.0f} {sage[ell] / ours:7.0f}" if ell in sage else ""),
            flush=True,
        )
        if p == 100000007:
            targets.append((f"G({p}, 2), seconds", times[p, 2], 0, 15))
            targets.append((f"G({p}, 2), bytes a vertex at the peak", peak / n, 0, 100))
        if ell in sage:
            targets.append((f"G({p}, {ell}), ratio to PARI", theirs / ours, 100, float("inf")))
    growth = times[100000007, 2] / times[10000019, 2]
    targets.append(("cost of ten times the vertices", growth, 0, 15))
    large, delay = SupersingularIsogenyGraph(100000007, 2), times[100000007, 2] / 2
    targets.append(("Ctrl-C, seconds", interrupt_seconds(lambda: large.arrays(False), delay), 0, 1))
    next_steps()
    return verdicts(targets)


if __name__ == "__main__":
    sys.exit(main())
