"""Products, duals and conversions of paths, against their action on points."""

from random import Random

import pytest
from hypothesis import given, settings
from oracles import SAMPLE, graph, large_point, random_path, seeds
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.weierstrass_morphism import WeierstrassIsomorphism

from sage_cycles import Cycle, SupersingularIsogenyGraph, trace
from sage_cycles.compat import compose


def any_path(rng, length=4):
    G = graph(*rng.choice(SAMPLE))
    return G, random_path(G, rng.choice(G.vertices()), rng.randint(0, length), rng)


@settings(max_examples=100)
@given(seeds)
def test_operations_are_exact(rng):
    G, r = any_path(rng)
    q = random_path(G, r.target(), rng.randint(0, 4), rng)
    s = random_path(G, q.target(), 2, rng)
    P = large_point(G.curve(r.source()))
    assert (q * r)(P) == q(r(P))
    assert (-r)(P) == -r(P) and -r != r
    assert r.dual()(r(P)) == r.degree() * P
    assert r.dual().dual() == r
    assert (q * r).dual() == r.dual() * q.dual()
    assert (s * q) * r == s * (q * r)
    assert len(q * r) == len(q) + len(r)
    assert isinstance(q * r, Cycle) == (q.target() == r.source())


@settings(max_examples=100)
@given(seeds)
def test_no_backtracking_exactly_when_primitive(rng):
    G, r = any_path(rng, 6)
    assert r.has_backtracking() == (not any(r(P) for P in G.torsion_basis(r.source())))
    short, P = r.without_backtracking(), large_point(G.curve(r.source()))
    assert not short.has_backtracking()
    assert r(P) == G.ell() ** ((len(r) - len(short)) // 2) * short(P)


@settings(max_examples=100)
@given(seeds)
def test_galois_conjugates(rng):
    G, r = any_path(rng)

    def conjugate(P):
        return G.curve(P.curve().j_invariant().frobenius())([c.frobenius() for c in P])

    for _ in range(3):
        P = G.curve(r.source()).random_point()
        assert r.galois_conjugate()(conjugate(P)) == conjugate(r(P))
    assert r.galois_conjugate().galois_conjugate() == r


@settings(max_examples=60)
@given(seeds)
def test_to_sage_and_back(rng):
    G, r = any_path(rng)
    phi, P = r.isogeny(), G.curve(r.source()).random_point()
    assert (phi(P), phi.degree()) == (r(P), r.degree())
    back = G.path_of(phi)
    assert len(back) == len(r) and back.without_backtracking() == r.without_backtracking()


@pytest.mark.parametrize("p, ell, n", [(47, 2, 4), (107, 3, 3), (127, 2, 6), (149, 5, 2)])
@settings(max_examples=8)
@given(rng=seeds)
def test_path_of_an_isogeny_in_one_piece(p, ell, n, rng):
    G = graph(p, ell)
    E = G.curve(rng.choice(G.vertices()))
    K = next(K for K in (((p + 1) // ell**n) * E.random_point() for _ in range(99)) if K)
    phi = E.isogeny(K)
    path = G.path_of(phi)
    assert (path.degree(), path(K)) == (K.order(), 0)
    assert path.target() == phi.codomain().j_invariant() and not path.has_backtracking()


def test_path_of_multiplication():
    G = graph(47)
    E = G.curve(0)
    phi = E.isogeny(E.division_polynomial(2).monic())
    twice = WeierstrassIsomorphism(phi.codomain(), (2, 0, 0, 0), E)
    cycle = G.path_of(compose([phi, twice]))
    assert cycle.has_backtracking() and cycle.trace() == 4


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
@pytest.mark.parametrize("p, a4", [(7, 1), (7, 3), (23, 5), (31, 3)])
def test_path_of_an_endomorphism_of_any_model(p, a4, degree):
    field = GF(p**degree, "a")
    G = SupersingularIsogenyGraph(field if degree == 2 else p, 2)
    E = EllipticCurve(field, [a4 * field.multiplicative_generator() ** 2, 0])
    E = E.change_weierstrass_model(2, 3, 1, 5)
    found = 0
    for phi in E.isogenies_prime_degree(2):
        for psi in phi.codomain().isogenies_prime_degree(2):
            if psi.codomain().is_isomorphic(E):
                loop = compose([phi, psi, psi.codomain().isomorphism_to(E)])
                assert G.path_of(loop).trace() == trace(loop, "schoof")
                found += 1
    assert found


def test_paths_at_a_large_prime():
    G, rng = graph(5 * 2**248 - 1), Random(0)
    r = random_path(G, G.base_field()(1728), 40, rng)
    P = G.curve(1728).random_point()
    assert (r.dual() * r)(P) == 2**40 * P
    assert (r.dual() * r).trace() == 2**41


def test_three_spellings_of_one_path():
    G = graph(103)
    path = G.path([34, 69, 69, 23])
    assert path == G.path(path.edges()) == G.path([e.label() for e in path.edges()])
    assert path == G.path(iter(path.vertices())) and hash(path) == hash(G.path(path.edges()))


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda G: G.path([23, 4]), ValueError, "do not connect: there is no edge from j = 23"),
        (lambda G: G.path(["e_{2,4}", "e_{2}"]), ValueError, "do not connect: e_.2. does not"),
        (lambda G: G.cycle([2, 4]), ValueError, "do not close: they lead from j = 2 to j = 4"),
        (lambda G: G.cycles_along([2, 4]), ValueError, "do not close"),
        (lambda G: G.cycle([4, 4]), ValueError, r"choices are \[e_.4.\], \[e'_.4.\]"),
        (lambda G: G.cycle([4] * 500), ValueError, r"\[e_.4., e'_.4.\] at step 1, "),
        (lambda G: G.path([2, 5]), ValueError, "j = 5 is not supersingular"),
        (lambda G: G.path([]), ValueError, "there are no steps"),
        (lambda G: G.path("e_{2}"), TypeError, "must be a list"),
        (lambda G: G.path(["e''_{4}"]), ValueError, "there is no edge"),
        (lambda G: G.path(["e_{exit()}"]), ValueError, "cannot read j"),
        (lambda G: G.path(["2"]), ValueError, "is not a label"),
        (lambda G: G.path([2], 3), ValueError, "3 is no automorphism at j = 2"),
        (lambda G: G.path(graph(31, 3).edges(2)[:1]), ValueError, "different graph"),
        (lambda G: G.path([2, 4]) * G.path([2, 4]), ValueError, "do not connect"),
        (lambda G: G.path([2]) * graph(31, 3).path([2]), ValueError, "different graphs"),
        (lambda G: G.path([2])(G.curve(4).random_point()), ValueError, r"not on G.curve\(2\)"),
        (lambda G: G.path([2])(5), TypeError, "5 is not a point"),
        (lambda G: G.cycle([2, 2]) ** -1, ValueError, "has no inverse"),
        (lambda G: G.path_of(graph(31, 3).edges(2)[0].isogeny()), ValueError, "not a power of"),
        (lambda G: G.path_of(graph(37).edges(8)[0].isogeny()), ValueError, "not G.base_field"),
        (lambda G: G.path_of(5), TypeError, "5"),
    ],
)
def test_bad_steps(call, error, message):
    with pytest.raises(error, match=message):
        call(graph(31))
