"""Modular polynomials and their roots, against PARI's integers, Sage's curves and Deuring's count."""

from collections import Counter
from random import Random

import pytest
from native.walk_cases import modular_polynomial, prime_after, random_vertex
from sage.libs.pari import pari
from sage.rings.fast_arith import prime_range
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.ell_finite_field import supersingular_j_polynomial

from sage_cycles.curves.fields import default_field, finite_field, from_coordinates, sort_key
from sage_cycles.curves.modular import (
    completed_square,
    first_vertex,
    from_key,
    is_supersingular,
    key_of,
    modular_coefficients,
    modular_equation,
    neighbors,
    vertex_count,
)


def check_coefficients(ell):
    exact = [row.Vecrev(ell + 2) for row in pari.polmodular(ell).Vecrev()]
    for p in 5, 7, 13, 29, 101, 1000003, 2**61 - 1:
        expected = tuple(tuple(int(c) % p for c in row) for row in exact)
        assert p == ell or modular_coefficients(ell, p) == expected


@pytest.mark.parametrize("ell", prime_range(32))
def test_coefficients_are_those_of_pari(ell):
    check_coefficients(ell)


@pytest.mark.long
@pytest.mark.parametrize("ell", prime_range(32, 100))
def test_more_coefficients(ell):
    check_coefficients(ell)


@pytest.mark.parametrize("p", prime_range(5, 50))
def test_supersingularity_of_every_element(p):
    field = GF(p**2, "a")
    expected = {j for j in field if supersingular_j_polynomial(p)(j) == 0}
    expected |= {field(j) for j, wanted in ((0, p % 3 == 2), (1728, p % 4 == 3)) if wanted}
    assert {j for j in field if is_supersingular(j)} == expected
    assert first_vertex(field) in expected and vertex_count(p) == len(expected)


@pytest.mark.parametrize("p", [257, 1009, 1021, 1279])
def test_supersingularity_in_the_prime_field_by_counting_points(p):
    for j in GF(p):
        expected = EllipticCurve(j=j).cardinality() == p + 1
        assert is_supersingular(default_field(p)(j)) == expected


def test_the_deepest_volcano_is_not_taken_for_supersingular():
    # With p = 1 + 7 * 4^k, the curves of discriminant -7 sit on top of a very deep volcano.
    p = next(p for k in range(20, 200) if pari(p := 1 + 7 * 4**k).ispseudoprime())
    j = default_field(p)(-3375)
    assert len(neighbors(j, 2)) == 3 and not is_supersingular(j)


@pytest.mark.parametrize("residue", [1, 5, 7, 11, 13, 17, 19, 23])
def test_the_first_vertex_has_p_plus_one_points(residue):
    p = prime_after(2**40, residue)
    j = first_vertex(default_field(p))
    assert is_supersingular(j) and EllipticCurve(j=GF(p)(key_of(j))).cardinality() == p + 1


@pytest.mark.parametrize("ell", [2, 3, 5, 13])
@pytest.mark.parametrize("p", [7, 11, 103, 257, 65537, 2**89 - 1])
def test_neighbors_are_the_roots_that_sage_finds(p, ell):
    rng = Random(p)
    constant = next(c for c in range(p) if GF(p)["x"]([c, 3, 1]).is_irreducible())
    for field in default_field(p), finite_field(p, [constant, 3, 1], "w"):
        d, shift = completed_square(field)
        assert (field.gen() - shift) ** 2 == d
        ordinary = from_coordinates(field, (rng.randrange(p), rng.randrange(p)))
        for j in field(0), field(1728), random_vertex(p, field), ordinary:
            found = neighbors(j, ell)
            assert Counter(found) == dict(modular_polynomial(j, ell).roots())
            assert found == sorted(found, key=sort_key) and from_key(field, key_of(j)) == j
            if keys := list(map(key_of, found)):
                assert modular_equation(field, ell).roots(key_of(j), keys[-1]) == keys[:-1]
