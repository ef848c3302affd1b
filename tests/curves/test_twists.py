"""Fields of definition, against Frobenius traces from point counts."""

from itertools import combinations_with_replacement, count

import pytest
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from sage_cycles import degree_of_definition


def all_twists(field):
    g = field.multiplicative_generator()
    curves = [EllipticCurve([g**k, 0]) for k in range(4)]
    curves += [EllipticCurve([0, g**k]) for k in range(6)]
    for j in GF(field.characteristic()):
        if j not in (0, 1728):
            E = EllipticCurve(j=field(j))
            curves += [E, E.quadratic_twist(g)]
    return [E for E in curves if E.trace_of_frobenius() % field.characteristic() == 0]


def by_counting(E0, E1):
    """All isogenies are defined once both Frobenius maps are the same integer."""
    p = E0.base_ring().characteristic()
    for k in count(1):
        degrees = [divmod(2 * k, E.base_ring().degree()) for E in (E0, E1)]
        if not any(rest for _, rest in degrees):
            counts = {E.cardinality(extension_degree=n) for E, (n, _) in zip((E0, E1), degrees)}
            if counts in ({(p**k + 1) ** 2}, {(p**k - 1) ** 2}):
                return k


@pytest.mark.parametrize("p, degrees", [(23, [2]), (5, [1, 2, 3]), (7, [1, 2, 4]), (11, [1, 3])])
def test_degree_of_definition_against_point_counts(p, degrees):
    curves = [E for n in degrees for E in all_twists(GF(p**n, "a"))]
    for E0, E1 in combinations_with_replacement(curves, 2):
        assert degree_of_definition(E0, E1) == by_counting(E0, E1), (E0, E1)
    assert all(degree_of_definition(E) == by_counting(E, E) for E in curves)


def test_the_degrees_that_the_paper_misses():
    curves = all_twists(GF(23**2, "a"))
    assert {degree_of_definition(E, F) for E in curves for F in curves} == {1, 2, 3, 4, 6, 12}


def test_bad_curves():
    E = EllipticCurve(GF(23), [1, 0])
    with pytest.raises(ValueError, match="different characteristics, 23 and 19"):
        degree_of_definition(E, EllipticCurve(GF(19), [1, 0]))
    with pytest.raises(ValueError, match="not supersingular"):
        degree_of_definition(EllipticCurve(GF(13), [1, 0]))
    with pytest.raises(ValueError, match="characteristic 0"):
        degree_of_definition(EllipticCurve(QQ, [1, 0]))
    with pytest.raises(TypeError, match="5 is not an elliptic curve"):
        degree_of_definition(E, 5)
