"""Curves for the tests of the reflection search, and a check of walks that uses only PARI."""

from contextlib import closing
from functools import cache
from itertools import islice
from random import Random

import pytest
from sage.libs.pari import pari
from sage.rings.integer import Integer

from sage_cycles.curves.fields import default_field
from sage_cycles.curves.modular import first_vertex, neighbors
from sage_cycles.graph.reflection import reflecting_walks
from sage_cycles.native import load_kernel

needs_kernel = pytest.mark.skipif(load_kernel() is None, reason="the kernel is not compiled")


def prime_after(n, residue=None, modulus=24):
    p = Integer(n).next_probable_prime()
    while residue is not None and p % modulus != residue:
        p = p.next_probable_prime()
    return int(p)


@cache
def random_vertex(p, field=None):
    rng, j = Random(p), first_vertex(field or default_field(p))
    for _ in range(min(3 * p.bit_length(), 100)):
        j = rng.choice(neighbors(j, 2))
    return j


def first_walks(j, ell=2, count=5, **options):
    options = {"seed": 1, "progress": False, **options}
    with closing(reflecting_walks(j, ell, **options)) as walks:
        return list(islice(walks, count))


@cache
def _table(ell):
    return [[int(c) for c in row.Vecrev()] for row in pari.polmodular(ell).Vecrev()]


def modular_polynomial(j, ell):
    ring = j.parent()["Y"]
    return ring([ring(row)(j) for row in _table(ell)])


def check_walk(walk, j, ell):
    assert len(walk) >= 2 and walk[0] == j
    assert all(vertex.parent() is j.parent() for vertex in walk)
    for n in range(len(walk) - 1):
        polynomial = modular_polynomial(walk[n], ell)
        assert polynomial(walk[n + 1]) == 0
        if n and walk[n + 1] == walk[n - 1]:
            assert polynomial == (polynomial.parent().gen() - walk[n - 1]) ** (ell + 1)
    end = walk[-1]
    conjugate = end ** j.parent().characteristic()
    assert conjugate == end or modular_polynomial(end, ell)(conjugate) == 0
