"""
CPU time of ``trace`` on Sage morphisms, conversion included, beside Sage's own ``.trace()``.

Run ``python benchmarks/traces.py [SECONDS]``, where SECONDS limits each call of Sage's method
(default 30; 0 skips them). Every answer is checked. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import json
import multiprocessing
import resource
import sys
from math import log
from pathlib import Path
from random import Random
from time import process_time

from sage_cycles import trace
from sage_cycles.compat import FrobeniusMorphism, compose
from sage_cycles.curves.chain import Chain, OpenChain, Step, concatenate
from sage_cycles.curves.fields import default_field, from_coordinates
from sage_cycles.curves.models import isomorphism_scale
from sage_cycles.curves.velu import velu_codomain

# isort: split
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.weierstrass_morphism import WeierstrassIsomorphism

CASES = json.loads((Path(__file__).parents[1] / "tests/data/chains.json").read_text())
rng = Random(0)


def reference(case):
    """A chain that was built from a quaternion, and its trace."""
    field = default_field(case["p"])
    a4, a6, u = (from_coordinates(field, case[key]) for key in ("a4", "a6", "u"))
    steps = [(case["ell"], [from_coordinates(field, c) for c in k]) for k in case["kernels"]]
    return Chain(a4, a6, steps, u), case["trace"]


def onward(model, step):
    """The two steps of degree 2 from the codomain of a step that do not undo it."""
    a4, c = model[0], step.kernel[0]
    root = (-3 * c * c - a4).sqrt(extend=False)
    return [Step(2, (c + sign * root, step.kernel[1])) for sign in (1, -1)]


def conjugate(bits, length):
    """1 + i on y^2 = x^3 + x, conjugated by a random path, and its trace."""
    p = next(n for n in map(Integer, range(2**bits - 1, 0, -4)) if n.is_pseudoprime())
    field = default_field(p)
    one, zero, z = field.one(), field.zero(), field.gen()
    model, steps, back = (one, zero), [Step(2, (z, one))], []
    for _ in range(length // 2):
        step = steps[-1]
        model = velu_codomain(*model, step.kernel, 2)
        back.append(OpenChain(*model, [Step(2, (-2 * step.kernel[0], one))], 2 * one))
        steps.append(rng.choice(onward(model, step)))
    middle = OpenChain(one, zero, [Step(2, (zero, one))], 1 + z)
    chain = concatenate([*back[::-1], middle, OpenChain(one, zero, steps[:-1], one)])
    return Chain(chain.a4, chain.a6, chain.steps, chain.scale), 2 ** (length // 2 + 1)


def rational_cycle(bits, power):
    """((t + sqrt(-p))/2)^power over F_p, where p = 2^(bits + 1) - t^2, as a chain and as (a, b)
    for (a + b sqrt(-p))/2. Here sqrt(-p) is Frobenius or its negative."""
    t = 2 ** (bits // 2) + 1
    while not Integer(p := 2 ** (bits + 1) - t * t).is_pseudoprime():
        t += 2
    field = GF(p, proof=False)
    start = field(-1), field(0)

    def level(model, step):  # whether the step leads to a curve with rational 2-torsion
        model = velu_codomain(*model, step.kernel, 2)
        return (-3 * step.kernel[0] ** 2 - model[0]).is_square()

    model, steps = start, []
    choices = [Step(2, (field(c), field(1))) for c in (1, -1)]
    for _ in range(bits - 1):
        steps.append(next(step for step in choices if level(model, step)))
        model = velu_codomain(*model, steps[-1].kernel, 2)
        choices = onward(model, steps[-1])
    u = field(t) / 2
    assert isomorphism_scale(model, start) in (u, -u)
    chain, (a, b) = concatenate([Chain(*start, steps, u)] * power), (2, 0)
    for _ in range(power):
        a, b = (a * t - p * b) // 2, (a + b * t) // 2
    return Chain(*start, chain.steps, chain.scale), a, b


def morphism(chain):
    E = start = EllipticCurve([chain.a4, chain.a6])
    factors = []
    for _, kernel in chain.steps:
        factors.append(E.isogeny(chain.field()["x"](list(kernel)), check=False))
        E = factors[-1].codomain()
    return compose([*factors, WeierstrassIsomorphism(E, (chain.scale, 0, 0, 0), start)])


def in_child(function, limit=None):
    """The result, or None past the limit. A child can be stopped safely and leaves no cache."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("fork")
    process = context.Process(target=lambda: sender.send(function()))
    process.start()
    sender.close()
    result = receiver.recv() if receiver.poll(limit) else None
    process.kill()
    process.join()
    return result


def seconds(function, answers):
    start = process_time()
    answer = function()
    elapsed = process_time() - start
    assert answer in answers, f"wrong trace {answer}"
    return elapsed


def ours(phi, *answers, algorithm=None):
    """The median of three calls. Each converts the morphism anew, so none profits from the last."""
    return sorted(seconds(lambda: trace(phi, algorithm), answers) for _ in range(3))[1]


def row(name, phi, answers, limit):
    """Print a line; return our time and a lower bound for the ratio, if Sage was asked."""
    mine, theirs, ratio = ours(phi, *answers), "", None
    if limit and hasattr(phi, "trace"):
        try:
            found = in_child(lambda: seconds(phi.trace, answers), limit)
            ratio, sign = (found or limit) / mine, "" if found else ">"
            theirs = f"{f'{sign}{found or limit:.2f}':>9} {f'{sign}{ratio:.0f}':>7}"
        except EOFError:  # the child has printed why
            theirs = f"{'failed':>9}"
    print(f"{name:<46} {1000 * mine:9.1f} {theirs}", flush=True)
    return mine, ratio


def label(chain):
    bits = chain.field().characteristic().nbits()
    return f"{bits} bits, {len(chain.steps)} steps of degree {chain.steps[0].degree}"


def growth():
    """Print the time against the length at one prime, and return the last peak memory in MB."""
    print(f"\n{'growth with the length, as chains':<46} {'ms':>9} {'exponent':>9} {'MB':>7}")
    for bits in (32, 256):
        before = None
        for length in (100, 1000, 10000):
            chain, t = conjugate(bits, length)
            elapsed, peak = in_child(
                lambda chain=chain, t=t: (
                    seconds(lambda: trace(chain), [t]),
                    resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
                )
            )
            exponent = f"{log(elapsed / before, 10):.2f}" if before else ""
            print(f"{label(chain):<46} {1000 * elapsed:9.1f} {exponent:>9} {peak:7.0f}", flush=True)
            before = elapsed
    return peak


def short_chains():
    print(f"\n{'short chains, mean of 200':<46} {'ms':>9}")
    for bits, length in ((7, 3), (14, 15), (14, 31), (20, 31)):
        cases = [conjugate(bits, length) for _ in range(200)]
        start = process_time()
        assert all(trace(chain) == t for chain, t in cases)
        print(f"{label(cases[0][0]):<46} {5 * (process_time() - start):9.3f}", flush=True)
    chain, t = reference(CASES[0])
    print(f"{label(chain) + ', by Schoof':<46} {1000 * ours(chain, t, algorithm='schoof'):9.1f}")


def main(limit=30.0):
    warm = morphism(conjugate(7, 3)[0])  # pays for the lazy imports of both sides
    trace(warm)
    getattr(warm, "trace", warm.degree)()
    print(f"{'':<46} {'ms':>9} {'Sage, s':>9} {'ratio':>7}")
    rows = {}
    for chain, t in [*map(reference, CASES), conjugate(512, 2000)]:
        # Where Sage is far out of reach, one attempt of each size would only cost time.
        asked = chain.field().characteristic().nbits() < 64 or chain.steps[0].degree == 2
        wait = limit * asked / (3 if len(chain.steps) > 300 else 1)
        rows[label(chain)] = row(label(chain), morphism(chain), [t], wait)

    degenerate = []
    for bits, power, wait in ((32, 3, limit), (256, 4, 0)):
        chain, a, b = rational_cycle(bits, power)
        phi, p = morphism(chain), chain.field().characteristic()
        degenerate.append(row(f"{label(chain)}, over F_p", phi, [a], wait)[1])
        if FrobeniusMorphism:
            phi = phi.domain().frobenius_isogeny() * phi
            degenerate.append(row(f"{label(chain)}, inseparable", phi, [p * b, -p * b], wait)[1])
    short_chains()
    peak = growth()

    speed = rows["33 bits, 104 steps of degree 2"][1]
    slowest = min(filter(None, degenerate), default=None)
    large = rows["257 bits, 1000 steps of degree 2"][0]
    targets = [
        ("ratio at 33 bits and 104 steps, at least 500", speed, lambda x: x >= 500),
        ("seconds at 257 bits and 1000 steps, at most 0.3", large, lambda x: x <= 0.3),
        ("ratio where p | discriminant, at least 10", slowest, lambda x: x >= 10),
        ("MB for 10000 steps, under 1000", peak, lambda x: x < 1000),
    ]
    print()
    for name, value, holds in targets:
        verdict = (
            "no baseline"
            if value is None
            else f"{value:9.2f} {'met' if holds(value) else 'MISSED'}"
        )
        print(f"{name:<47}{verdict}")
    return int(any(value is not None and not holds(value) for _, value, holds in targets))


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:2])))
