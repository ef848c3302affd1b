"""Velu's formulas and the abscissa ladder, against Sage's isogenies and group law."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from traces.samples import isogenies, seeds

from sage_cycles.curves.division import consecutive_multiples, division_value, first_multiples
from sage_cycles.curves.velu import is_kernel, kernel_degree, velu_codomain, velu_projective


@pytest.mark.parametrize(("p", "ell"), [(23, 2), (23, 3), (23, 5), (11, 7), (7, 11)])
def test_steps_against_sage(p, ell):
    E = EllipticCurve(GF(p * p, "w"), [1, 0])
    assert len(isogenies(E, ell)) == ell + 1
    for phi in isogenies(E, ell):
        step = E.a4(), E.a6(), tuple(phi.kernel_polynomial().list()), ell
        assert is_kernel(*step) and kernel_degree(*step[:3]) == ell
        assert velu_codomain(*step) == phi.codomain().a_invariants()[3:]
        for P in filter(None, (E.random_point() for _ in range(6))):
            X, Y, Z = velu_projective(*step, *P)
            assert (phi.codomain()(X / Z**2, Y / Z**3) if Z else 0) == phi(P)


@pytest.mark.parametrize(("p", "ell"), [(13, 2), (13, 3), (11, 5), (5, 5), (5, 7)])
def test_no_other_polynomial_is_a_kernel(p, ell):
    field, found = GF(p), 0
    for a4, a6 in product(map(field, range(4)), repeat=2):
        if not 4 * a4**3 + 27 * a6**2:
            continue
        E = EllipticCurve([a4, a6])
        torsion = E.division_polynomial(ell)
        for coefficients in product(field, repeat=ell // 2):
            h = field["x"]([*coefficients, 1])
            expected = h.divides(torsion) and h.is_squarefree()
            if expected and ell > 3:  # doubling generates (Z/ell)^* modulo signs for 5 and 7
                expected = h.divides(
                    h(E.multiplication_by_m(2)[0](h.parent().gen(), 0)).numerator()
                )
            assert is_kernel(a4, a6, tuple(h.list()), ell) == expected
            found += expected
    assert found


@given(st.integers(1, 60), seeds)
def test_multiples_against_the_group_law(n, rng):
    E = EllipticCurve(GF(2**31 - 1), [rng.randrange(1, 99), rng.randrange(99)])
    P, model = E.random_point(), (E.a4(), E.a6())
    abscissas = [(k * P)[0] for k in range(1, n + 2)]
    assert list(first_multiples(*model, P[0], n + 1)) == abscissas
    assert [X / Z for X, Z in consecutive_multiples(*model, P[0], n)] == abscissas[-2:]
    assert (
        division_value(*model, P[0], 2 * n + 1) ** 2 == E.division_polynomial(2 * n + 1, P[0]) ** 2
    )
