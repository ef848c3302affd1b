"""End(E) at larger primes, against rings that were made from quaternions."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from oracles import assert_ring_of, graph, gross_minima, load, sweep
from sage.libs.pari import pari
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from sage_cycles import (
    SearchLimitReached,
    SearchTimeout,
    are_isomorphic,
    endomorphism_ring,
    generated_order,
)
from sage_cycles.graph import long_cycles


def invariant(case):
    z = graph(case["p"]).base_field().gen()
    assert z**2 == case["d"]
    return case["j"][0] + case["j"][1] * z


CASES = [case for case in load("rings.json") if case["p"] < 2**40]


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(case["p"]))
def test_known_rings(case):
    R = endomorphism_ring(invariant(case), seed=0)
    assert gross_minima(R.quaternion_order()) == case["gross_minima"]
    assert generated_order(*R.cycles()).is_maximal()


@pytest.mark.parametrize("ell", [3, 5, 7, 13])
def test_other_degrees(ell):
    R = endomorphism_ring(invariant(CASES[0]), ell, seed=0)
    assert gross_minima(R.quaternion_order()) == CASES[0]["gross_minima"]
    assert all(c.graph().ell() == ell for c in R.cycles())


@pytest.mark.parametrize("p, ell", [(41, 3), (7013, 5), (542237, 5), (10009, 13)])
def test_primes_at_which_reflection_alone_stops_at_index_4(p, ell, tmp_path):
    G = graph(p, ell)
    for n, j in enumerate([G.random_vertex(), graph(p).spine()[0]]):
        R = endomorphism_ring(j, ell, seed=63, timeout=100, checkpoint=tmp_path / str(n))
        assert_ring_of(j, R.quaternion_order())
        assert endomorphism_ring(j, ell, checkpoint=tmp_path / str(n)) == R
    assert (tmp_path / "1.2").exists()


def test_a_search_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr(long_cycles, "MAX_WALKS", 3)
    with pytest.raises(SearchLimitReached, match="gave up after 3 walks"):
        endomorphism_ring(invariant(CASES[0]))


@pytest.mark.parametrize("p", [1000151, 1000199, 2**31 - 1, 3241874281])
@pytest.mark.parametrize("D", [3, 4, 7, 8, 11, 12, 15, 16, 20, 163])
def test_curves_with_small_endomorphisms(p, D):
    G = graph(p)
    j = G.base_field()["x"](pari.polclass(-D).Vecrev().sage()).roots()[0][0]
    if j in G:
        assert_ring_of(j, endomorphism_ring(j, seed=D).quaternion_order(), 170)
    else:
        with pytest.raises(ValueError, match="endomorphism_order"):
            endomorphism_ring(j)


@sweep
def test_reflection_at_small_primes(p, ell):
    with ThreadPoolExecutor(1) as executor:
        for j in graph(p, ell).vertices():
            R = endomorphism_ring(j, ell, seed=0, executor=executor, timeout=60)
            assert_ring_of(j, R.quaternion_order())


def test_the_seed_fixes_the_result():
    j = invariant(CASES[2])
    rings = [endomorphism_ring(j, seed=7, workers=n) for n in (1, 2, 5)]
    assert rings[0] == rings[1] == rings[2]
    other = endomorphism_ring(j, seed=8)
    assert other.cycles() != rings[0].cycles()
    assert are_isomorphic(other.quaternion_order(), rings[0].quaternion_order())


def test_a_checkpoint_resumes_to_the_same_ring(tmp_path):
    j, file = invariant(CASES[3]), tmp_path / "search.json"
    R = endomorphism_ring(j, checkpoint=file)
    assert endomorphism_ring(j, checkpoint=file) == R
    saved = file.read_bytes()
    with pytest.raises(ValueError, match="checkpoint"):
        endomorphism_ring(j.frobenius(), checkpoint=file)
    assert file.read_bytes() == saved


def test_searches_that_are_too_long():
    j = graph(2**107 - 1).random_vertex()
    with pytest.raises(ValueError, match="timeout"):
        endomorphism_ring(j)
    with pytest.raises(SearchTimeout):
        endomorphism_ring(j, timeout=0.2)
    with pytest.raises(SearchTimeout):
        endomorphism_ring(GF(103)(34), timeout=1e-9)


@pytest.mark.parametrize(
    "E, options, error, message",
    [
        (EllipticCurve(GF(103), [1, 1]), {}, ValueError, r"Sage's E.endomorphism_order\(\)"),
        (GF(103**3, "a").gen(), {}, ValueError, "j = a is not supersingular"),
        (EllipticCurve(QQ, [1, 0]), {}, ValueError, "characteristic 0"),
        (EllipticCurve(GF(2), [0, 0, 1, 0, 0]), {}, ValueError, "p = 2 is not supported"),
        (EllipticCurve(GF(3), [1, 0]), {}, ValueError, "p = 3 is not supported"),
        (1728, {}, TypeError, r"give a j-invariant as GF\(p\)\(j\)"),
        (GF(103)(34), {"ell": 103}, ValueError, "ell = 103 must differ"),
        (GF(103)(34), {"ell": 4}, ValueError, "ell = 4 is not prime"),
        (GF(103)(34), {"workers": 0}, ValueError, "workers"),
        (GF(103)(34), {"seed": "a"}, TypeError, "seed"),
    ],
)
def test_bad_input(E, options, error, message):
    with pytest.raises(error, match=message):
        endomorphism_ring(E, **options)
