"""Every form of Sage morphism, against Sage's own trace and against quaternions."""

import random
from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.misc.persist import dumps, loads
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.ell_curve_isogeny import EllipticCurveIsogeny
from traces.samples import (
    CASES,
    assert_trace,
    case_chain,
    case_name,
    closed_walk,
    isogenies,
    modern,
    random_isomorphism,
    sage_morphism,
    seeds,
    supersingular_curve,
)

from sage_cycles import compat, trace, trace_mod
from sage_cycles.compat import compose
from sage_cycles.curves import morphisms
from sage_cycles.curves.chain import Chain, OpenChain, Step, check_steps, concatenate
from sage_cycles.curves.fields import default_field
from sage_cycles.curves.morphisms import isogeny_steps, short_model
from sage_cycles.curves.velu import RootedKernel
from sage_cycles.traces import frobenius
from sage_cycles.traces.endomorphism import as_endomorphism
from sage_cycles.traces.methods import word_traces


def short_point(P):
    E, (x, y) = P.curve(), P.xy()
    return x + E.b2() / 12, y + (E.a1() * x + E.a3()) / 2


def assert_steps(phi, factors=None):
    steps, scale = isogeny_steps(phi)
    chain = OpenChain(*short_model(phi.domain()), steps, scale)
    check_steps(chain)
    for _ in range(5):
        P = phi.domain().random_point()
        if P:
            Q = reduce(lambda R, psi: psi(R), factors or [phi], P)
            assert chain.image(*short_point(P)) == (short_point(Q) if Q else None)
    return [step.degree for step in steps]


def long_curve(p, rng):
    E = EllipticCurve(default_field(p), [0, 6, 0, 1, 0])
    return random_isomorphism(E, rng).codomain()


@pytest.mark.parametrize(
    ("first", "second"), [(1, 1), (4, 1), (12, 1), (45, 1), (2, 2), (8, 2), (15, 3), (6, 6), (9, 9)]
)
def test_single_isogenies_split_into_prime_steps(first, second):
    rng = random.Random(first)
    E = long_curve(359, rng)
    P, Q = E.gens()
    while P.weil_pairing(Q, Integer(360)).multiplicative_order() < 360:
        P, Q = E.random_point(), E.random_point()
    phi = EllipticCurveIsogeny(E, [360 // first * P, 360 // second * Q])
    degrees = assert_steps(random_isomorphism(phi.codomain(), rng) * -phi)
    assert sorted(degrees) == [q for q, e in phi.degree().factor() for _ in range(e)]


@pytest.mark.parametrize("from_polynomial", [False, True])
@pytest.mark.parametrize("ell", [2, 3, 5])
def test_isomorphisms_composed_twice_on_the_right(ell, from_polynomial):
    """Sage's kernel_polynomial() goes wrong here, and in 9.5 its evaluation too."""
    rng = random.Random(ell)
    E = long_curve(359, rng)
    phi = E.isogeny(E(0).division_points(ell)[1])
    if from_polynomial:
        phi = E.isogeny(phi.kernel_polynomial())
    factors = [phi]
    for _ in range(2):
        factors.insert(0, ~random_isomorphism(phi.domain(), rng))
        phi = phi * factors[0]
    assert assert_steps(phi, factors) == [ell]


def test_isomorphisms_duals_and_products():
    rng = random.Random(0)
    E = long_curve(359, rng)
    phi = E.isogeny(E(0).division_points(5)[1])
    assert assert_steps(random_isomorphism(E, rng)) == []
    assert assert_steps(phi.dual() * phi) == [5, 5]
    assert trace(phi.dual() * phi) == 10 and trace(-phi.dual() * phi) == -10


def test_formal_composites():
    E = EllipticCurve(GF(13), [1, 0])
    phi = E.isogeny(E(0, 0), codomain=E)
    assert trace(reduce(lambda f, g: f * g, [phi] * 8)) == 32
    psi = E.isogeny(E(5, 0))
    back = psi.codomain().isogeny(psi(E(0, 0)), codomain=E)
    assert abs(trace(back * psi * phi)) == 4


def test_identity():
    E = EllipticCurve(GF(13), [1, 1])
    assert trace(E.identity_morphism()) == 2


@pytest.mark.parametrize("m", [2, 3, -3, 5])
def test_multiplication_without_rational_subgroups(m):
    E = EllipticCurve(GF(1009), [1, 2, 3, 4, 10])
    if compat.ScalarMorphism:
        phi = E.scalar_multiplication(m)
    else:
        phi = E.multiplication_by_m_isogeny(Integer(abs(m)))
        phi = phi if m > 0 else -phi
    assert trace(phi) == trace(phi, "schoof") == 2 * m
    assert as_endomorphism(phi).degree() == m * m


def test_scalar_that_does_not_split():
    E = EllipticCurve(GF(5), [1, 1])
    phi = E.isogeny(E.two_division_polynomial().monic())
    with pytest.raises(ValueError, match="no subgroup of order 2 is defined there"):
        isogeny_steps(phi)
    assert len(isogeny_steps(phi, GF(5).hom(GF(125, "z")))[0]) == 2


def test_polynomial_that_is_no_kernel():
    E = EllipticCurve(GF(103), [1, 0])
    x = GF(103)["x"].gen()
    phi = E.isogeny(E(0, 0))
    wrong = EllipticCurveIsogeny(phi.codomain(), x**2 + 3 * x + 1, check=False)
    with pytest.raises(ValueError, match=r"step 2: .* is not the monic kernel polynomial"):
        isogeny_steps(compose([phi, wrong]))
    with pytest.raises(ValueError, match="is not the kernel polynomial of an isogeny of degree 9"):
        isogeny_steps(EllipticCurveIsogeny(E, x**4 + x + 1, check=False))


@pytest.mark.parametrize("q", [5, 7, 25, 49, 1009, 11**3, 5**4])
def test_frobenius_against_point_counts(q):
    field = GF(q, "w")
    for a6 in list(field)[:7]:
        for a4 in (field.zero(), field.multiplicative_generator()):
            if 4 * a4**3 + 27 * a6**2:
                count = sum(
                    1 if not (f := x**3 + a4 * x + a6) else 2 * f.is_square() for x in field
                )
                pi = OpenChain(a4, a6, [], field.one(), field.degree())
                for algorithm in ("lift", "schoof"):
                    assert word_traces([[pi]], algorithm) == [q - count]


@pytest.mark.parametrize("points", [0, frobenius.POINTS])
@given(st.sampled_from([7, 11, 23]), st.sampled_from([1, 2, 4]), st.integers(1, 3), seeds)
def test_inseparable_chains_against_schoof(points, p, degree, r, rng):
    E = EllipticCurve(GF(p**degree, "w"), [-1, 0] if rng.random() < 0.7 else [3, -4])
    a, b = (as_endomorphism(closed_walk(E, [2], rng, 2)).chain() for _ in range(2))
    pi = OpenChain(a.a4, a.a6, [], a.field().one(), r)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frobenius, "POINTS", points)
        if a.degree() * b.degree() < 10**4:
            assert word_traces([[a, pi, b]], "lift") == word_traces([[b, a, pi]], "schoof")


def test_long_inseparable_chain():
    """(1 + i)^1001 j has trace 0, and (1 + i)^1000 j^2 = -2^500 p."""
    p = 5 * 2**248 - 1
    field = default_field(p)
    a = OpenChain(field(1), field(0), [Step(2, (field(0), field(1)))], 1 + field.gen())
    j = OpenChain(field(1), field(0), [], field(1), 1)
    long = concatenate([a] * 1000)
    assert word_traces([[long, a, j], [j, long, j]], None) == [0, -(2**501) * p]


@modern
@given(st.sampled_from([7, 11, 419, 2**127 - 1]), st.sampled_from([2, 4]), seeds)
def test_sums_and_products_against_quaternions(p, degree, rng):
    E = EllipticCurve(GF(p**degree, "w"), [1, 0])
    one, j = E.scalar_multiplication(1), E.frobenius_isogeny()
    i = next(a for a in E.automorphisms() if a.u**2 == -1)
    B = QuaternionAlgebra(-1, -p)
    phi, x = one, B(1)
    for _ in range(rng.randint(1, 6)):
        c = [Integer(rng.randint(-9, 9) or 1) for _ in range(4)]
        psi = c[0] * one + c[1] * i + c[2] * j + c[3] * (i * j)
        psi._degree = Integer(B(c).reduced_norm())  # Sage would take minutes to find it
        phi = compose([phi, psi])
        x = B(c) * x
    if rng.random() < 0.5:
        move = random_isomorphism(E, rng)
        phi = compose([~move, phi, move])
    assert trace(phi) == x.reduced_trace()
    assert as_endomorphism(phi).degree() == x.reduced_norm()
    if x.reduced_norm() < 10**5:
        assert trace(phi, "schoof") == x.reduced_trace()


@modern
@settings(max_examples=8)
@given(st.sampled_from([11, 23]), st.sampled_from([1, 2, 4]), seeds)
def test_against_sage(p, degree, rng):
    E = supersingular_curve(p, degree, rng)
    if not E.isogenies_prime_degree([2, 3]):
        return
    phi = closed_walk(E, [2, 3], rng, 2)
    pi = E.frobenius_isogeny(rng.randint(1, 2))
    forms = [phi, -phi, Integer(3) * phi, phi + E.scalar_multiplication(p)]
    if pi.codomain().is_isomorphic(E):
        forms.append(compose([phi, pi, rng.choice(pi.codomain().isomorphisms(E))]))
    for psi in forms[::2]:
        assert trace(psi) == psi.trace()
    assert trace(forms[1]) == -trace(phi) and trace(forms[3]) == trace(phi) + 2 * p


@modern
def test_fractions():
    E = EllipticCurve(GF(419), [-1, 0])
    omega = (1 + E.frobenius_isogeny()) / 2
    assert trace(omega) == trace(omega, "schoof") == 1
    assert as_endomorphism(omega).degree() == 105
    assert trace(compose([omega] * 3)) == 1 - 3 * 105
    for m in (1, 2, 5, 6):
        assert trace_mod(compose([omega] * 3), m, "schoof") == (1 - 3 * 105) % m
    with pytest.raises(ValueError, match="the fraction is not an endomorphism: its trace is 2/3"):
        trace(compat.FractionalMorphism(E.scalar_multiplication(1), 3, check=False))


@modern
def test_steps_of_scalars_and_sums():
    E = EllipticCurve(default_field(59), [1, 0])
    assert sorted(assert_steps(E.scalar_multiplication(-30))) == [2, 2, 3, 3, 5, 5]
    assert assert_steps(1 + next(a for a in E.automorphisms() if a.u**2 == -1)) == [2]
    for phi in (E.scalar_multiplication(59), E.frobenius_isogeny()):
        with pytest.raises(ValueError, match="inseparable"):
            isogeny_steps(phi)
    assert trace(E.scalar_multiplication(0)) == 0
    with pytest.raises(ValueError, match="the zero morphism is not an isogeny"):
        isogeny_steps(E.scalar_multiplication(0))


@modern
@pytest.mark.parametrize(("p", "degree"), [(103, 13), (179, 45), (211, 53)])
def test_square_root_velu(p, degree):
    rng = random.Random(p)
    E = long_curve(p, rng)
    points = ((p + 1) // degree * E.random_point() for _ in range(99))
    P = next(P for P in points if P.order() == degree)
    phi = E.isogeny(P, algorithm="velusqrt", model="montgomery")
    assert_steps(phi)
    walk = [phi]
    while not walk[-1].codomain().is_isomorphic(E):
        walk.append(rng.choice(walk[-1].codomain().isogenies_prime_degree(2)))
    closed = compose([*walk, walk[-1].codomain().isomorphism_to(E)])
    assert_trace(closed, trace(closed))


@modern
def test_verschiebung():
    E = EllipticCurve(GF(13), [1, 1])
    assert trace(E.frobenius_isogeny().dual()) == E.trace_of_frobenius()


@modern
def test_frobenius_after_a_reference_chain():
    phi = sage_morphism(case_chain(CASES[4]))
    assert trace(phi.domain().frobenius_endomorphism() * phi) == -CASES[4]["p"] * CASES[4]["trace"]


@pytest.mark.parametrize("ell", [5, 13, 53])
def test_a_known_kernel_point_changes_nothing(ell):
    rng = random.Random(ell)
    p = {5: 59, 13: 103, 53: 211}[ell]
    E = long_curve(p, rng)
    P = next(filter(None, ((p + 1) // ell * E.random_point() for _ in range(99))))
    move = random_isomorphism(E, rng)
    walk = [move, E.isogeny(P) * ~move]
    while not walk[-1].codomain().is_isomorphic(E):
        walk.append(rng.choice(isogenies(walk[-1].codomain(), 2)))
    phi = compose([*walk, walk[-1].codomain().isomorphism_to(E)] * 3)
    chain = as_endomorphism(phi).chain()
    assert any(isinstance(kernel, RootedKernel) for _, kernel in chain.steps)
    plain = Chain(chain.a4, chain.a6, chain.steps, chain.scale)  # checking makes plain tuples
    t = trace(phi)
    assert t == trace(plain) == trace(loads(dumps(chain)))
    assert t % 7 == trace_mod(phi, 7, "schoof") and t % 11 == trace_mod(phi, 11, "schoof")


@modern
@pytest.mark.parametrize("p", [23, 47])
def test_a_high_power_of_a_sum(p):
    rng = random.Random(p)
    E = supersingular_curve(p, 2, rng)
    a, b, c = (closed_walk(E, [2, 3], rng, 2) for _ in range(3))
    phi = a + b + c
    traces = [2, a.trace() + b.trace() + c.trace()]
    while len(traces) <= 40:
        traces.append(traces[1] * traces[-1] - phi.degree() * traces[-2])
    assert trace(compose([phi] * 40)) == traces[40]
    assert trace_mod(compose([phi] * 40) + 1, 12) == (traces[40] + 2) % 12


@modern
def test_too_many_terms(monkeypatch):
    E = EllipticCurve(GF(101), [1, 0])
    phi, move = 1 + E.isogeny(E(0, 0), codomain=E), random_isomorphism(E, random.Random(0))
    monkeypatch.setattr(morphisms, "MAX_TERMS", 8)
    with pytest.raises(ValueError, match="the product of sums has more than 8 terms"):
        trace(compose([~move, *[phi] * 9, move]))


@pytest.mark.parametrize("case", [CASES[4], CASES[9]], ids=case_name)
@pytest.mark.parametrize("sign", [1, -1])
def test_frobenius_of_a_large_supersingular_curve_and_its_twist(case, sign):
    chain, p = case_chain(case), case["p"]
    c = chain.field().one()
    while c.is_square() != (sign == 1):
        c += chain.field().gen()
    E = EllipticCurve([chain.a4 * c**2, chain.a6 * c**3])
    assert not (p + sign) * E.random_point()
    pi = OpenChain(E.a4(), E.a6(), [], chain.field().one(), 2)
    assert word_traces([[pi]], None) == [-2 * sign * p]


@modern
def test_square_root_velu_whose_kernel_is_every_rational_point():
    """Sage then works in an extension. The map is 1 - Frobenius, up to sign."""
    field = GF(25, "w")
    curves = (EllipticCurve([field(1), b]) for b in field if 4 + 27 * b**2)
    E = next(E for E in curves if E.order() % 2 and len(E.gens()) == 1)
    phi = E.isogeny(E.gens()[0], algorithm="velusqrt", codomain=E)
    assert abs(trace(phi)) == abs(2 - E.trace_of_frobenius())
