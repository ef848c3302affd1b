"""
Wall time of tables, pairs, rings and certificates, on all cores.

Run ``python benchmarks/endomorphism_rings.py [BITS]``, where BITS is the largest size of p (default 60).
Every answer is checked. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import gc
import multiprocessing
import resource
import sys
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter

from sage_cycles import (
    NoGeneratingPair,
    SupersingularIsogenyGraph,
    deuring_table,
    endomorphism_ring,
    generated_order,
    generating_pair,
    verify,
)

# isort: split
from sage.misc.randstate import set_random_seed
from sage.rings.fast_arith import prime_range
from sage.rings.integer import Integer

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from oracles import gross_minima, load
from rings.samples import cycle_from_quaternion, index_of

RING_TARGETS = {24: 0.5, 32: 1, 48: 10, 60: 300}
missed = []


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(function, *arguments):
    """Seconds, growth of the peak memory in MB, and the result, in a child that keeps no cache."""

    def child():
        memory, start = megabytes(), perf_counter()
        result = function(*arguments)
        sender.send((perf_counter() - start, megabytes() - memory, result))

    gc.collect()  # if this fell due in the child, it would copy every page of the parent
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    sender.close()
    answer = receiver.recv()
    process.join()
    return answer


def row(name, seconds, memory, target=None, note=""):
    verdict = (
        "" if target is None else f"{target:g} s " + ("met" if seconds <= target else "MISSED")
    )
    missed.extend([name] * verdict.endswith("MISSED"))
    print(f"{name:<46} {seconds:8.2f} {memory:5.0f} {verdict:>12}  {note}", flush=True)


def pair_sweep():
    found = 0
    for p in prime_range(5, 260):
        G = SupersingularIsogenyGraph(p, 2)
        for j in G.vertices():
            with suppress(NoGeneratingPair):
                found += len(generating_pair(G, j)) == 2
    return found


def tables():
    for p, target in ((103, 1), (10007, 30)):
        seconds, memory, rings = measure(lambda p=p: len(deuring_table(p, progress=False)))
        row(f"deuring_table({p})", seconds, memory, target, f"{rings} rings")
    seconds, memory, found = measure(pair_sweep)
    assert found == 280
    row("generating_pair at every vertex, p < 260", seconds, memory, 120, f"{found} pairs")


def three_endomorphisms():
    p = 5 * 2**248 - 1
    cycles, quaternions = zip(*(cycle_from_quaternion(p, Random(n)) for n in range(3)))
    maps = [(cycles[n] * cycles[n - 1]).endomorphism() for n in range(3)]
    seconds, memory, index = measure(lambda: generated_order(*maps).index())
    assert index == index_of([quaternions[n] * quaternions[n - 1] for n in range(3)])
    row(f"index of three maps of {2 * len(cycles[0])} steps, 251 bits", seconds, memory, 10)


def certify(j, seed):
    return endomorphism_ring(j, seed=seed, progress=False).certificate()


def check(certificate):
    return gross_minima(verify(certificate).quaternion_order())


def rings(bits):
    """Random curves at random primes just below 2^bits, and the known rings of about that size."""
    set_random_seed(bits)
    rng, cases = Random(bits), []
    for case in load("rings.json"):
        if bits - 4 < case["p"].bit_length() <= bits:
            a, b = case["j"]
            z = SupersingularIsogenyGraph(case["p"]).base_field().gen()
            cases.append((a + b * z, case["gross_minima"]))
    while len(cases) < (9 if bits <= 48 else 5):
        p = Integer(rng.randrange(2**bits * 3 // 4, 2**bits)).previous_prime()
        cases.append((SupersingularIsogenyGraph(p).random_vertex(), None))
    searches, checks = [], []
    for seed, (j, minima) in enumerate(cases):
        searches.append(measure(certify, j, seed))
        checks.append(measure(check, searches[-1][2]))
        assert minima in (None, checks[-1][2])
    for name, runs, target in (
        (f"endomorphism_ring, {bits} bits", searches, RING_TARGETS.get(bits)),
        ("  verify", checks, 2 if bits == 60 else None),
    ):
        times, memory = [run[0] for run in runs], max(run[1] for run in runs)
        note = f"median of {len(runs)}, from {min(times):.2f} to {max(times):.2f}"
        row(name, median(times), memory, target, note)
        missed.extend([name] * (memory >= 200))


def main(largest=60):
    print(f"{'':<46} {'s':>8} {'MB':>5} {'target':>12}")
    tables()
    three_endomorphisms()
    for bits in (20, 24, 32, 40, 48, 56, 60):
        if bits <= largest:
            rings(bits)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
