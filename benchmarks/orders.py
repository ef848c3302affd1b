"""
CPU time of the quaternion tools, against Sage's own methods where it has them.

Run ``python benchmarks/orders.py``. The exit status is 1 if ``are_isomorphic`` takes 50 ms or
more for maximal orders at a 256-bit prime.
"""

from __future__ import annotations

import multiprocessing
import sys
from random import Random
from time import process_time

from sage_cycles import (
    SearchLimitReached,
    are_isomorphic,
    isomorphism,
    maximal_order_types,
    maximal_overorders,
    quaternion_algebra,
)
from sage_cycles.orders.algebra import standard_basis
from sage_cycles.orders.lattices import (
    gross_form,
    make_order,
    reduced_basis,
    ring_basis,
)
from sage_cycles.orders.presentation import pizer_frame
from sage_cycles.orders.ternary import two_neighbors

# isort: split
from sage.matrix.constructor import matrix
from sage.modular.quatalg.brandt import BrandtModule
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

BASELINE_SECONDS = 15
rng = Random(0)


def milliseconds(function, cases):
    start = process_time()
    for case in cases:
        function(*case)
    return 1000 * (process_time() - start) / len(cases)


def baseline(function, cases):
    """Milliseconds, or why there are none. It runs in a child, which can be stopped safely."""

    def child():
        try:
            if len(cases) > 1:
                function(*cases[0])  # the first call pays for Sage's lazy imports
            sender.send(milliseconds(function, cases[1:] or cases))
        except Exception as error:
            sender.send(type(error).__name__)

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    result = receiver.recv() if receiver.poll(BASELINE_SECONDS) else f"> {BASELINE_SECONDS} s"
    process.kill()
    process.join()
    return result


def row(name, function, cases, sage=None):
    ours = milliseconds(function, cases)
    theirs = baseline(sage, cases) if sage else ""
    if isinstance(theirs, float):
        theirs = f"{theirs:10.1f} {theirs / ours:7.1f}"
    print(f"{name:<48} {ours:9.2f} {theirs:>10}", flush=True)
    return ours


def random_element(p, bits):
    return sum(rng.getrandbits(bits) * x for x in standard_basis(p))


def random_forms(p, number):
    """Gross forms of maximal orders, far apart on a random walk."""
    form, _ = gross_form(make_order(quaternion_algebra(p), standard_basis(p)))
    for _ in range(number):
        for _ in range(2 * p.nbits()):
            form = rng.choice(two_neighbors(form))
        yield matrix(QQ, form.sage())


def conjugate_pair(gram, p):
    basis = ring_basis((x + x.reduced_norm().numerator() % 2) / 2 for x in pizer_frame(gram, p))
    a = random_element(p, p.nbits() // 2)
    algebra = quaternion_algebra(p)
    return make_order(algebra, basis), make_order(algebra, [a * x * ~a for x in basis])


def refuse(function, *arguments):
    try:
        function(*arguments)
    except SearchLimitReached:
        return
    raise AssertionError(f"{function.__name__} did not refuse")


def shrink(p, n):
    order = make_order(quaternion_algebra(p), standard_basis(p))
    return make_order(quaternion_algebra(p), [1, *(n * x for x in reduced_basis(order)[1:])])


def main():
    print(f"{'':<48} {'ms':>9} {'Sage, ms':>10} {'ratio':>7}")
    compare = {}
    for bits in (14, 60, 256, 512):
        p = Integer(2 ** (bits - 1)).next_probable_prime()
        forms = [(gram, p) for gram in random_forms(p, 5)]
        pairs = [conjugate_pair(*case) for case in forms]
        compare[bits] = row(f"are_isomorphic, {bits} bits", are_isomorphic, pairs * 4)
        row(f"isomorphism, {bits} bits", isomorphism, pairs, lambda a, b: a.isomorphism_to(b))
        row(f"pizer_frame, {bits} bits", pizer_frame, forms * 4)
    row(
        "maximal_order_types(10007); Sage: ideal classes",
        maximal_order_types,
        [(10007,)],
        lambda p: BrandtModule(p).right_ideals(),
    )
    p = Integer(2**255 - 19)
    row("maximal_overorders, 256 bits, 190 of them", maximal_overorders, [(shrink(p, 64),)])
    row("refusing too many overorders", refuse, [(maximal_overorders, shrink(p, 2**500))])
    for bits in (4, 3000):
        pairs = [([random_element(103, bits) for _ in range(2)],) for _ in range(10)]
        row(f"ring_basis, two elements of {bits} bits", ring_basis, pairs)
    algebra = quaternion_algebra(103)
    order = make_order(algebra, ring_basis(random_element(103, 500) for _ in range(2)))
    gram = matrix(QQ, gross_form(order)[0].sage())
    row("refusing an index of 2000 bits", refuse, [(pizer_frame, gram, 103)])
    return int(compare[256] >= 50)


if __name__ == "__main__":
    sys.exit(main())
