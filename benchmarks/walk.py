"""
The reflection search for ell = 2, beside a walk with PARI's ``polrootsmod``.

Run ``python benchmarks/walk.py`` on a quiet machine. The cost of a vertex is CPU time, and the
other times are by the clock. The exit status is 1 if a target is missed.

The search tests eight vertices for each square root, most of them without computing their
j-invariants. The baseline tests one vertex for each polynomial that it solves.
"""

from __future__ import annotations

import sys
from contextlib import closing
from itertools import islice
from math import isqrt
from random import Random
from statistics import mean, median
from time import monotonic, process_time

from graphs import FORK, in_child, interrupt_seconds, pari_seconds, peak_bytes, verdicts

from sage_cycles import SupersingularIsogenyGraph
from sage_cycles.curves.fields import coordinates, non_residue
from sage_cycles.curves.modular import modular_coefficients
from sage_cycles.graph.reflection import reflecting_walks
from sage_cycles.native import load_kernel
from sage_cycles.native.subtrees import Forest, is_vectorized

# isort: split
from sage.misc.randstate import set_random_seed
from sage.rings.integer import Integer

WALKS = 6  # about as many as End(E) needs
INFINITY = float("inf")
rng = Random(0)


def random_graph(bits):
    return SupersingularIsogenyGraph(Integer(rng.randrange(2 ** (bits - 1), 2**bits)).next_prime())


def random_edge(G):
    """Return the arguments of a walker, and an edge in its terms."""
    p, j = int(G.characteristic()), G.random_vertex()
    edge = coordinates(j), coordinates(G.neighbors(j)[0])
    return (p, non_residue(p), modular_coefficients(2, p)), edge


def search_seconds(G):
    """The cost of a vertex as a task has it, with the Python around the kernel."""
    vertices, elapsed = 0, 0
    while elapsed < 1:
        graph, edge = random_edge(G)
        forest, start = Forest(*graph, 0), process_time()
        vertices += 2 * forest.search(edge, 60, 0, 2**60, 0.25)[0]  # two for each leaf
        elapsed += process_time() - start
    return elapsed / vertices


def scalar_seconds(G):
    """The cost of a vertex in the kernel without vector instructions."""
    while True:
        graph, edge = random_edge(G)
        walker, start = load_kernel().Walker(*graph, vectors=False), process_time()
        if not walker.may_reflect(*edge, 19):
            return (process_time() - start) / 2**20


def walk_seconds(j, count=WALKS, workers=2):
    start = monotonic()
    with closing(reflecting_walks(j, 2, seed=0, workers=workers, progress=False)) as walks:
        for _ in islice(walks, count):
            pass
    return monotonic() - start


def two_against_one(G):
    """The gain from a second worker, and what the machine gives to work that shares nothing."""
    j = G.random_vertex()
    one, two = (walk_seconds(j, workers=workers) for workers in (1, 2))
    processes = [FORK.Process(target=walk_seconds, args=(j, WALKS, 1)) for _ in range(2)]
    start = monotonic()
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return one / two, 2 * one / (monotonic() - start)


def extra_bytes():
    walk_seconds(random_graph(20).random_vertex())  # loads the libraries
    before = peak_bytes()
    walk_seconds(random_graph(52).random_vertex())
    return peak_bytes() - before


def vertices_per_root(G):
    """The mean number of vertices that are tested for one walk, as a multiple of sqrt(p)."""
    leaves = []
    for _ in range(10):
        graph, edge = random_edge(G)
        leaves.append(Forest(*graph, 0).search(edge, 40, 0, 2**40, INFINITY)[0])
    return 2 * mean(leaves) / isqrt(graph[0])


def main():
    set_random_seed(0)
    targets, costs = [], {}
    print(
        f"{'bits':>4} {'vectors':>7} {'ns/vertex':>9} {'scalar, ns':>10} {'PARI, us':>9} {'ratio':>7} {'scalar':>7}"
    )
    for bits in 48, 60, 64, 72, 80, 100, 126:
        G = random_graph(bits)
        ours, scalar, theirs = costs[bits] = search_seconds(G), scalar_seconds(G), pari_seconds(G)
        vectors = "yes" if is_vectorized(G.characteristic(), 2) else "no"
        print(
            f"{bits:4} {vectors:>7} {ours * 1e9:9.1f} {scalar * 1e9:10.1f} {theirs * 1e6:9.0f} "
            f"{theirs / ours:7.0f} {theirs / scalar:7.0f}",
            flush=True,
        )
        if bits in (48, 60, 80):
            targets.append((f"ratio to PARI at {bits} bits", theirs / ours, 1000, INFINITY))

    print(
        f"\n{'bits':>4} {f'seconds for {WALKS} walks on two cores: median':>44} {'least':>8} {'most':>8}"
    )
    for bits in 24, 32, 40, 48, 56, 60:
        times = [walk_seconds(random_graph(bits).random_vertex()) for _ in range(5)]
        print(f"{bits:4} {median(times):44.3f} {min(times):8.3f} {max(times):8.3f}", flush=True)
    targets.append(("seconds a walk at 60 bits", median(times) / WALKS, 0, 45))

    densities = [vertices_per_root(random_graph(40)) for _ in range(40)]
    print(
        f"\nvertices a walk / sqrt(p), over 40 primes of 40 bits: mean {mean(densities):.3f}, "
        f"from {min(densities):.3f} to {max(densities):.3f}"
    )
    print(f"\nextrapolation to {WALKS} walks at p = 2^bits")
    print(f"{'bits':>4} {'core-hours':>11} {'scalar':>9}")
    for bits in 64, 72, 80:
        hours = [WALKS * mean(densities) * 2 ** (bits / 2) * cost / 3600 for cost in costs[bits]]
        print(f"{bits:4} {hours[0]:11.3g} {hours[1]:9.3g}")

    speedups, ceilings = zip(*(two_against_one(random_graph(56)) for _ in range(7)))
    print("\ntwo workers against one, at 56 bits:", *(f"{x:.2f}" for x in sorted(speedups)))
    print("the same for independent processes: ", *(f"{x:.2f}" for x in sorted(ceilings)))
    targets.append(("two workers against one, median", median(speedups), 1.7, INFINITY))
    targets.append(("MB beyond Sage's own", in_child(extra_bytes) / 1e6, 0, 200))
    j = random_graph(68).random_vertex()
    targets.append(("Ctrl-C, seconds", interrupt_seconds(lambda: walk_seconds(j), 1), 0, 1))
    return verdicts(targets)


if __name__ == "__main__":
    sys.exit(main())
