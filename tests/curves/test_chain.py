"""Chains: composition against evaluation on points, and every way in which one is refused."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from traces.samples import CASES, case_chain, closed_walk, sage_morphism, seeds

from sage_cycles.curves.chain import Chain, OpenChain, concatenate
from sage_cycles.traces.endomorphism import as_endomorphism


def test_images_against_sage():
    chain = case_chain(CASES[2])
    phi = sage_morphism(chain)
    assert chain.degree() == phi.degree()
    for P in (phi.domain().random_point() for _ in range(3)):
        assert chain.image(*P.xy()) == (phi(P).xy() if phi(P) else None)


@given(st.sampled_from([2, 4]), st.integers(0, 3), seeds)
def test_concatenation_is_composition(degree, r, rng):
    E = EllipticCurve(GF(23**degree, "w"), [1, 0])
    a, b = (as_endomorphism(closed_walk(E, [2, 3], rng, 2)).chain() for _ in range(2))
    chains = [a, OpenChain(a.a4, a.a6, [], a.field().one(), r), b]
    start = point = next(P for P in iter(E.random_point, None) if P).xy()
    for chain in chains:
        point = point and chain.image(*point)
    assert concatenate(chains).image(*start) == point


def test_chains_are_values():
    chain = case_chain(CASES[0])
    copy = loads(dumps(chain))
    assert copy == chain and hash(copy) == hash(chain) and type(copy) is Chain
    assert chain != Chain(chain.a4, chain.a6, chain.steps, -chain.scale)
    assert str(2**40) in latex(chain)
    with pytest.raises(AttributeError, match="a chain is immutable"):
        chain.scale = 1


@pytest.mark.parametrize("case", CASES[:4], ids=lambda case: str(case["ell"]))
def test_a_wrong_kernel_is_named(case):
    chain = case_chain(case)
    steps = list(chain.steps)
    steps[6] = case["ell"], (steps[6].kernel[0] + 1, *steps[6].kernel[1:])
    with pytest.raises(ValueError, match=r"step 7: .* is not the monic kernel polynomial"):
        Chain(chain.a4, chain.a6, steps, chain.scale)


def test_chains_that_are_refused():
    F = GF(13)
    refused = [
        ((F(0), 0, [], 1), "is singular"),
        ((F(1), 0, [(2, (8, 1))], 1), "not an endomorphism: it leads from j = 12 to j = 1"),
        ((F(1), 0, [(2, (0, 1))], 1), "does not close the chain.* the sign of the trace depends"),
        ((F(1), 0, [], 0), "the scale u = 0 does not close the chain"),
        ((F(1), 0, [(2, (0, 2))], 6), "step 1: .* not the monic kernel polynomial"),
        ((F(1), 0, [(1, (1,))], 1), "step 1: .* of degree 1"),
        ((QQ(1), 0, [], 1), "characteristic p = 0 is not supported"),
        ((GF(3)(1), 0, [], 1), "characteristic p = 3 is not supported"),
        ((Zmod(25)(1), 0, [], 1), "must be over a finite field"),
    ]
    for arguments, message in refused:
        with pytest.raises(ValueError, match=message):
            Chain(*arguments)
    with pytest.raises(TypeError, match="no canonical coercion"):
        Chain(GF(169, "z")(1), 0, [], "z^0")


def test_a_step_of_composite_degree_is_refused():
    E = EllipticCurve(GF(71), [0, 1])
    P = next(P for P in E if P.order() == 9)
    kernel = E.base_ring()["x"].prod(GF(71)["x"]([-(k * P)[0], 1]) for k in range(1, 5))
    with pytest.raises(ValueError, match="step 1: the degree 9 is not prime"):
        Chain(E.a4(), E.a6(), [(9, kernel.list())], 1)
