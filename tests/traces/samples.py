"""Endomorphisms to test on, and an oracle that shares no code with the package."""

import json
import random
from functools import cache
from pathlib import Path

import pytest
from hypothesis import strategies as st
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.isogeny_small_degree import isogenies_prime_degree_general
from sage.schemes.elliptic_curves.weierstrass_morphism import WeierstrassIsomorphism

from sage_cycles.compat import SumMorphism, compose
from sage_cycles.curves.chain import Chain
from sage_cycles.curves.extensions import extension
from sage_cycles.curves.fields import default_field, from_coordinates

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "chains.json").read_text())

seeds = st.integers(0, 2**32).map(random.Random)
modern = pytest.mark.skipif(not SumMorphism, reason="this Sage has no sums, Frobenius or trace()")


def case_name(case):
    return f"{case['p'].bit_length()}bits-{case['ell']}^{len(case['kernels'])}"


def case_chain(case):
    field = default_field(case["p"])
    a4, a6, u = (from_coordinates(field, case[key]) for key in ("a4", "a6", "u"))
    steps = [(case["ell"], [from_coordinates(field, c) for c in k]) for k in case["kernels"]]
    return Chain(a4, a6, steps, u)


def sage_morphism(chain):
    """Rebuild a chain from Sage's own isogenies."""
    E = start = EllipticCurve([chain.a4, chain.a6])
    factors = []
    for _, kernel in chain.steps:
        factors.append(E.isogeny(chain.field()["x"](list(kernel))))
        E = factors[-1].codomain()
    return compose([*factors, WeierstrassIsomorphism(E, (chain.scale, 0, 0, 0), start)])


def random_element(field, rng):
    return from_coordinates(
        field, [rng.randrange(int(field.characteristic())) for _ in range(field.degree())]
    )


def random_isomorphism(E, rng):
    u, r, s, t = (random_element(E.base_ring(), rng) for _ in range(4))
    return WeierstrassIsomorphism(E, (u or E.base_ring().one(), r, s, t))


@cache
def isogenies(E, ell):
    return isogenies_prime_degree_general(E, Integer(ell))


@cache
def _representatives(field, j):
    return []


def representative(E):
    """Return the first curve met that is isomorphic to E, so that its isogenies are known."""
    known = _representatives(E.base_ring(), str(E.j_invariant()))
    if not any(E.is_isomorphic(other) for other in known):
        known.append(E)
    return next(other for other in known if E.is_isomorphic(other))


def closed_walk(E, degrees, rng, length=1):
    """Walk at random for at least so many steps and back to E, with changes of model between."""
    factors, current = [], E
    while len(factors) < 3 * length or not current.is_isomorphic(E):
        known = representative(current)
        phi = rng.choice([phi for ell in degrees for phi in isogenies(known, ell)])
        factors += [rng.choice(current.isomorphisms(known)), phi]
        factors.append(random_isomorphism(phi.codomain(), rng))
        current = factors[-1].codomain()
    return compose([*factors, rng.choice(current.isomorphisms(E))])


def supersingular_curve(p, degree, rng):
    """Return a random supersingular curve over F_{p^degree}, twisted and in a long model."""
    field = GF(p**degree, "w")
    js = [j for j in GF(p) if EllipticCurve(j=j).is_supersingular()]
    E = EllipticCurve(j=field(rng.choice(js)))
    E = E.quadratic_twist(random_element(field, rng) or 1)
    return random_isomorphism(E, rng).codomain()


def assert_trace(phi, t):
    """Check the characteristic equation with Sage's evaluation, on a point of very large order."""
    E, n = phi.domain(), phi.degree()
    assert t * t <= 4 * n
    field = E.base_ring()
    k = max(2, (n.nbits() + 40) // (field.order().nbits() - 1) + 1)
    _, embed = extension(field, k)  # Sage 9.5's own extension() can give a false embedding
    curve = EllipticCurve([embed(a) for a in E.a_invariants()])
    factors = phi.factors() if hasattr(phi, "factors") else [phi]

    def value(f, x, y):
        return sum(embed(field(c)) * x**i * y**j for (i, j), c in f.dict().items())

    def image(P):
        x, y = P.xy()
        for psi in factors:
            if isinstance(psi, WeierstrassIsomorphism):
                u, r, s, t = (embed(field(c)) for c in psi.tuple())
                x, y = (x - r) / u**2, (y - s * (x - r) - t) / u**3
            else:
                maps = psi.rational_maps()
                x, y = (value(f.numerator(), x, y) / value(f.denominator(), x, y) for f in maps)
        return curve(x, y)

    P = curve.random_point()
    Q = image(P)
    assert image(Q) + n * P == t * Q
