"""The ring as a parent, against the group law on the user's curve."""

import pytest
from hypothesis import given, settings
from oracles import assert_ring_of, graph, large_point, random_cycles, seeds
from sage.misc.sage_unittest import TestSuite as SageSuite
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from traces.samples import modern

from sage_cycles import (
    degree_of_definition,
    endomorphism_ring,
    quaternion_algebra,
    trace,
    trace_mod,
    verify,
)
from sage_cycles.compat import compose


def twists(p, degree):
    field = GF(p**degree, "a")
    g = field.multiplicative_generator()
    curves = [EllipticCurve([g**k, 0]) for k in range(4)]
    curves += [EllipticCurve([0, g**k]) for k in range(6)]
    E = EllipticCurve(j=field(-3375))
    return [*curves, E, E.quadratic_twist(g).change_weierstrass_model(g, 1, g**2, 3)]


def papers_model(j):
    return EllipticCurve([1, 0, 0, -36 / (j - 1728), -1 / (j - 1728)])


def curves():
    yield from (E for degree in (1, 2, 3, 4) for E in twists(47, degree))
    yield from twists(1000151, 2)[:10]
    yield from twists(47, 6)[5:7]
    yield EllipticCurve(GF(2**31 - 1), [0, 6, 0, 1, 0])
    for p in (103, 10007, 3241874281):
        yield papers_model(graph(p).vertices()[-1] if p < 10**5 else graph(p).random_vertex())
    for field in (GF(37**2), GF(37**4), GF(37**4, "w"), GF(37**6, "w")):
        j = field["x"]([31, 31, 1]).roots()[0][0]
        yield papers_model(j).quadratic_twist(field.multiplicative_generator())


def assert_acts(R, P):
    x, y = R.random_element(), R.random_element()
    start = R.one()(P)
    assert (x * y)(P) == x(y(P)) and (x + y)(P) == x(P) + y(P)
    assert x(x(P)) - x.trace() * x(P) + x.degree() * start == 0
    assert x.dual()(x(P)) == x.degree() * start and x(3 * P) == 3 * x(P)


@pytest.mark.parametrize("E", list(curves()), ids=lambda E: str(E.base_ring().order()))
def test_the_ring_acts_on_any_model(E):
    R = endomorphism_ring(E, seed=0)
    assert R.curve() is E and verify(R.certificate()) == R
    assert_ring_of(R.cycles()[0].source(), R.quaternion_order(), 60)
    P = E.random_point()
    assert R.basis()[1](P).curve().base_ring().degree() == 2 * degree_of_definition(E)
    for Q in (P, E(0), large_point(E, 2), large_point(E, 3)):
        assert_acts(R, Q)
    for u in E.automorphisms():
        assert R(u)(P) == R.one()(u(P)) and R(u).is_unit()


@modern
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_frobenius_as_an_element(degree):
    for E in twists(47, degree):
        R, pi, P = endomorphism_ring(E), E.frobenius_endomorphism(), large_point(E, 2)
        x = R(pi)
        assert (x.trace(), x.degree()) == (E.trace_of_frobenius(), 47**degree)
        assert x(P) == R.one()(P.curve()([c ** (47**degree) for c in P]))


@pytest.mark.parametrize("E", twists(47, 1) + twists(47, 2)[::3], ids=lambda E: "")
def test_sage_endomorphisms_as_elements(E):
    R, P = endomorphism_ring(E), E.random_point()
    for phi in E.isogenies_prime_degree([2, 3]):
        for psi in phi.codomain().isogenies_prime_degree([2, 3]):
            if psi.codomain().is_isomorphic(E):
                loop = compose([phi, psi, psi.codomain().isomorphism_to(E)])
                assert R(loop)(P) == R.one()(loop(P)) and R(loop).trace() == trace(loop)
    assert all(R(c.endomorphism()).trace() == c.trace() for c in R.cycles())


@pytest.mark.parametrize("ell", [2, 3])
def test_points_of_any_order(ell):
    R = endomorphism_ring(GF(23)(19), ell)
    for P in R.curve().points()[::7]:
        assert_acts(R, P)
        assert all(R(c)(P) == c(P) for c in R.cycles())


@settings(max_examples=40)
@given(seeds)
def test_from_cycles_to_quaternions_and_back(rng):
    a, b = random_cycles(rng, 2)
    R = endomorphism_ring(a.source(), a.graph().ell())
    P = large_point(R.curve())
    assert R(a * b) == R(a) * R(b) and R(a.dual()) == R(a).dual() and R(a)(P) == a(P)
    assert R(R(a).quaternion()) == R(a) and R(a.endomorphism()) == R(a)
    assert R.cycle_of(R(a)) == a and R.cycle_of(-R(a).quaternion()) == -a
    product = R.cycle_of(R(a) * R(b))
    assert R(product) == R(a * b) and len(product) == len(a) + len(b)
    assert R.cycle_of(1) == a**0


@pytest.mark.parametrize("p, ell", [(1000003, 2), (100003, 3)])
def test_cycle_of_at_a_larger_prime(p, ell):
    G = graph(p, ell)
    j = G.random_vertex()
    R, c = endomorphism_ring(j, ell, seed=0), G.random_cycle(j, seed=99)
    a, b = R.cycles()[:2]
    for cycle in (c, (a * b.dual() * a).without_backtracking()):
        assert R.cycle_of(R(cycle)) == cycle


def test_rings_of_one_curve_convert():
    E = twists(47, 2)[5]
    R, S, P = endomorphism_ring(E, 2), endomorphism_ring(E, 3), E.random_point()
    assert all(S(x)(P) == x(P) for x in R.basis())


@pytest.mark.parametrize("E", [*twists(47, 2)[::5], GF(2**31 - 1)(1728)], ids=lambda E: "")
def test_sages_suite(E):
    SageSuite(endomorphism_ring(E)).run(raise_on_failure=True)


@pytest.mark.parametrize("E", twists(47, 2)[::5], ids=lambda E: "")
def test_the_trace_of_an_element_is_that_of_its_isogenies(E):
    R = endomorphism_ring(E)
    for x in (R.zero(), R(-3), *(R.random_element() for _ in range(3))):
        assert trace(x) == trace(x, "schoof") == x.trace()
        assert trace_mod(x, 6) == x.trace() % 6
        assert x.characteristic_polynomial().list() == [x.degree(), -x.trace(), 1]


def test_bad_elements():
    R, G = endomorphism_ring(GF(103)(34)), graph(103)
    for x, error, message in [
        (R.basis()[1].quaternion() / 2, ValueError, "is not in the order"),
        (quaternion_algebra(7).gen(0), ValueError, "not in Pizer's algebra"),
        (G.cycle([69, 69]), ValueError, "is not a cycle at j = 34"),
        (G.cycle([69, 69]).endomorphism(), ValueError, "or a base change of it"),
        (graph(31).cycle([2, 2]), ValueError, "lies in a graph over"),
        (endomorphism_ring(GF(103)(69)).basis()[1], ValueError, "of another curve"),
        ("1", TypeError, "'1' is no integer, quaternion"),
    ]:
        with pytest.raises(error, match=message):
            R(x)
        assert x not in R
    with pytest.raises(ValueError, match="or a base change of it"):
        R.one()(G.curve(69).random_point())
    with pytest.raises(TypeError, match="is not a point"):
        R.one()((0, 1))
    for x in (0, 3):
        with pytest.raises(ValueError, match="not a power of ell = 2"):
            R.cycle_of(x)
