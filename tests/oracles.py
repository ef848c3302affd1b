"""Cases, and facts that come from PARI or Sage and share no code with the package."""

import json
import random
from functools import cache
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import strategies as st
from sage.arith.misc import gcd
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.rings.fast_arith import prime_range
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_cycles import SupersingularIsogenyGraph

DATA = Path(__file__).parent / "data"

# Each class of p mod 24 with l = 2; loops, parallel edges, j = 0 and 1728 with l > 2; p < l.
SAMPLE = [(p, 2) for p in (5, 7, 11, 13, 17, 19, 23, 73, 101)]
SAMPLE += [(5, 3), (11, 3), (47, 3), (7, 5), (13, 5), (23, 5), (5, 7), (11, 7), (37, 7)]
SAMPLE += [(int(p), 2) for p in random.Random(1).sample(prime_range(110, 300), 2)]
_SWEEP = [(int(p), 2) for p in prime_range(5, 300)]
_SWEEP += [
    (int(p), ell) for ell in (3, 5, 7) for p in prime_range(5, 300)[ell % 3 :: 4] if p != ell
]

sweep = pytest.mark.parametrize(
    "p, ell",
    [*SAMPLE, *(pytest.param(*c, marks=pytest.mark.long) for c in _SWEEP if c not in SAMPLE)],
)


seeds = st.integers(0, 2**32).map(random.Random)


def load(name):
    return json.loads((DATA / name).read_text())


@cache
def graph(p, ell=2):
    return SupersingularIsogenyGraph(p, ell)


@cache
def some_cycles(p, ell, j, number=24):
    """The shortest cycles at j, each with all of its associates."""
    return [b for c in islice(graph(p, ell).cycles(j), number) for b in c.associates()]


def random_cycles(rng, number, cases=SAMPLE):
    p, ell = rng.choice(cases)
    cycles = some_cycles(p, ell, rng.choice(graph(p, ell).vertices()))
    return [rng.choice(cycles) for _ in range(number)]


def random_path(G, j, length, rng):
    """A walk that may backtrack, followed by any automorphism."""
    steps = [j]
    for _ in range(length):
        steps.append(rng.choice(G.edges(j)))
        j = steps[-1].target()
    return G.path(steps, rng.choice(G.curve(j).automorphisms()).u)


def large_point(E, degree=4):
    """A point over an extension, where small endomorphisms differ."""
    _, embed = E.base_ring().extension(degree, "w", map=True)
    return E.change_ring(embed).random_point()


def gross_gram(order):
    """A reduced Gram matrix of {2x - Trd x}."""
    rows = matrix(QQ, [(x - x.conjugate()).coefficient_tuple() for x in order.basis()])
    basis = [order.quaternion_algebra()(list(v)) for v in rows.row_module(ZZ).basis()]
    gram = pari(matrix(ZZ, [[-(x * y).reduced_trace() / 2 for x in basis] for y in basis]))
    change = gram.qflllgram()
    return change.mattranspose() * gram * change


def gross_minima(order):
    """Greedy reduction, which gives the successive minima in rank 3."""
    gram = gross_gram(order).sage()
    basis = list(gram**0)

    def norm(v):
        return v * gram * v

    while True:
        u, v, w = basis = sorted(basis, key=norm)
        shifts = [(m, n) for m in (-1, 0, 1) for n in (-1, 0, 1)]
        shorter = [u, min((v, v + u, v - u), key=norm)]
        shorter.append(min((w + m * u + n * v for m, n in shifts), key=norm))
        if sum(map(norm, shorter)) == sum(map(norm, basis)):
            return [norm(v) for v in basis]
        basis = shorter


@cache
def _class_polynomial(D):
    return pari.polclass(-D).Vecrev().sage()


def assert_ring_of(j, order, bound=160):
    """Z[(D + sqrt(-D))/2] embeds optimally in End(E) exactly when H_{-D}(j) = 0."""
    p, gram = j.parent().characteristic(), gross_gram(order)
    assert order.discriminant() == p
    vectors = gram.qfminim(bound)[2]
    embedded = {int(gram.qfeval(v)) for v in vectors if gcd(v.sage()) == 1}
    for D in range(3, bound + 1):
        if D % 4 in (0, 3) and D % p**2:
            assert (j.parent()["x"](_class_polynomial(D))(j) == 0) == (D in embedded), (j, D)


def count_of_norm(order, n):
    """The number of elements of reduced norm n."""
    basis = order.basis()
    gram = matrix(ZZ, [[(x * y.conjugate()).reduced_trace() for x in basis] for y in basis])
    return 2 * int(pari(gram).qfrep(n, 1)[n - 1])
