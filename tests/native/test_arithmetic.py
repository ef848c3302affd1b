"""The kernel's field arithmetic against Sage, and its defence against bad arguments."""

import subprocess
import sys
from contextlib import suppress
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from native.walk_cases import needs_kernel, prime_after
from sage.arith.misc import kronecker_symbol

from sage_cycles.curves.fields import coordinates, finite_field, from_coordinates, non_residue
from sage_cycles.curves.modular import modular_coefficients
from sage_cycles.native import fallback, load_kernel

PHI = modular_coefficients(2, 103)
EDGE_PRIMES = [5, 7, 13, 17, 257, 65537, 2**61 - 1, 2**64 - 2**32 + 1, 2**64 - 59]
EDGE_PRIMES += [2**64 + 13, 2**89 - 1, 2**127 - 1, 2**127 - 39]
EDGE_PRIMES += [2**52 - 47, 2**52 + 21, 2**101 - 69, 2**101 + 81]  # the bounds of the vectors
CLASS_PRIMES = [prime_after(2**b, r) for b in (40, 90) for r in (1, 5, 7, 11, 13, 17, 19, 23)]


def proth_prime(e, bits):
    """Return a prime of about this size with exactly 2^e in p - 1."""
    p = 2 ** max(bits, e + 1) + 2**e + 1
    while prime_after(p - 1) != p:
        p += 2 ** (e + 1)
    return p


def random_non_residue(p, rng):
    return next(d for d in iter(lambda: rng.randrange(p), None) if kronecker_symbol(d, p) == -1)


@needs_kernel
@pytest.mark.parametrize("p", EDGE_PRIMES + CLASS_PRIMES)
@given(data=st.data())
def test_arithmetic_agrees_with_sage(p, data):
    d = data.draw(st.sampled_from([non_residue(p), random_non_residue(p, Random(p))]))
    coordinate = st.sampled_from([0, 1, p - 1, p - 2, p // 2]) | st.integers(0, p - 1)
    u, v = data.draw(st.tuples(*[st.tuples(coordinate, coordinate)] * 2))
    field = finite_field(p, [-d, 0, 1])
    x, y = from_coordinates(field, u), from_coordinates(field, v)
    expected = [x + y, x - y, x * y, x * x, 1 / x if x else x]
    for vectors in True, False:
        walker = load_kernel().Walker(p, d, PHI, vectors)
        assert walker.arithmetic(u, v) == list(map(coordinates, expected))


def check_square_roots(p, square_roots):
    rng = Random(p)
    d = random_non_residue(p, rng)
    elements = [(0, 0), (0, 1), (1, 0), (d, 0), (p - 1, p - 1)]
    elements += [(rng.randrange(p), rng.randrange(p) if n % 4 else 0) for n in range(70)]
    for (a, b), (u, v) in zip(elements, square_roots(d, elements)):
        if kronecker_symbol(a * a - d * b * b, p) >= 0:
            assert ((u * u + d * v * v) % p, 2 * u * v % p) == (a, b)
        else:
            assert (u, v) == (0, 0)


@needs_kernel
@pytest.mark.parametrize("vectors", [True, False])
def test_square_roots_for_every_power_of_two_in_p_minus_one(vectors):
    sizes = (0, 62, 100 if vectors else 125)
    primes = [proth_prime(e, bits) for bits in sizes for e in range(1, max(bits, 62) - 8)]
    Walker = load_kernel().Walker
    for p in primes + EDGE_PRIMES + CLASS_PRIMES:
        check_square_roots(p, lambda d, xs, p=p: Walker(p, d, PHI, vectors).square_roots(xs))


@pytest.mark.parametrize("p", [*EDGE_PRIMES, proth_prime(100, 200), 2**255 - 19])
def test_square_roots_of_the_fallback(p):
    def square_roots(d, elements):
        return [root or (0, 0) for root in map(fallback.Walker(p, d, PHI)._sqrt, elements)]

    check_square_roots(p, square_roots)


@needs_kernel
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((3, 2, PHI), ValueError, "between 3 and 2\\^127"),
        ((-7, 2, PHI), ValueError, "between 3 and 2\\^127"),
        ((2**127 + 29, 2, PHI), ValueError, "between 3 and 2\\^127"),
        ((100, 3, PHI), ValueError, "p = 100 must be an odd prime"),
        ((103, 4, PHI), ValueError, "d = 4 a non-residue"),
        ((103, 0, PHI), ValueError, "d = 0 a non-residue"),
        ((103, -1, PHI[:3]), ValueError, "square table"),
        ((103, -1, [row[:3] for row in PHI]), ValueError, "square table"),
        ((103, -1, [[0] * 203] * 203), ValueError, "square table"),
        ((103.0, -1, PHI), TypeError, "integer"),
        ((103, -1, None), TypeError, "iterable"),
    ],
)
def test_bad_walkers_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        load_kernel().Walker(*arguments)


@needs_kernel
def test_bad_calls_are_refused():
    walker = load_kernel().Walker(103, -1, PHI)
    for depth in (0, -1, 21, 2**70):
        with pytest.raises(ValueError, match="depth must be positive, with at most"):
            walker.may_reflect((80, 0), (23, 0), depth)
    for vertex in (None, 5, (1,), (1, 2, 3), ("1", 2), (0.5, 1)):
        with pytest.raises((TypeError, ValueError)):
            walker.children(None, vertex)
    assert walker.children(None, (80 - 103**40, -103)) == walker.children(None, (80, 0))


@needs_kernel
def test_nonsense_does_not_crash():
    # With d = -1, every p that is 3 modulo 4 passes for a prime.
    rng = Random(0)
    for _ in range(400):
        p, size = 4 * rng.getrandbits(rng.choice([3, 6, 30, 61, 100])) + 7, rng.randint(4, 9)
        phi = [[rng.randrange(p) * rng.randrange(2) for _ in range(size)] for _ in range(size)]
        walker = load_kernel().Walker(p, -1, phi)
        x, y = [(rng.randrange(p), rng.randrange(p) * rng.randrange(2)) for _ in range(2)]
        assert walker.may_reflect(x, y, 9 if size == 4 else 4) in (True, False)
        with suppress(ValueError):
            assert len(walker.children(None, x)) < size


def test_the_variable_chooses_the_fallback(monkeypatch):
    monkeypatch.setenv("SAGE_CYCLES_NO_KERNEL", "1")
    assert load_kernel() is None


def test_a_missing_kernel_is_reported_once(monkeypatch):
    monkeypatch.delenv("SAGE_CYCLES_NO_KERNEL", raising=False)
    code = (
        "import sys; sys.modules['sage_cycles.native.kernel'] = None\n"
        "from sage_cycles.native import load_kernel\n"
        "print(load_kernel(), load_kernel())"
    )
    run = subprocess.run([sys.executable, "-Walways", "-c", code], capture_output=True, text=True)
    assert run.stdout == "None None\n"
    assert run.stderr.count("much slower") == 1
