"""Generated orders, against traces and Sage's own quaternion orders."""

from random import Random

import pytest
from hypothesis import given, settings
from oracles import graph, load, random_cycles, seeds
from rings.samples import cycle_from_quaternion, index_of
from sage.matrix.constructor import matrix
from sage.misc.persist import dumps, loads
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from traces.samples import case_chain, modern, sage_morphism

from sage_cycles import (
    endomorphism_ring,
    generated_order,
    load_chain,
    quaternion_algebra,
    save_chain,
)
from sage_cycles.compat import compose


def index_in_ring(R, generators):
    """Close the span under products, in the coordinates of the ring's basis."""
    basis = matrix(QQ, [x.quaternion().coefficient_tuple() for x in R.basis()])
    words, generators = [R.one()], [R(g) for g in generators]
    for _ in range(4):
        words += [w * g for w in words for g in generators]
        rows = matrix(ZZ, matrix(QQ, [w.quaternion().coefficient_tuple() for w in words]) / basis)
        rows = rows.row_module().basis_matrix()
        words = [sum(c * x for c, x in zip(row, R.basis())) for row in rows]
    return rows.rank(), abs(rows.det()) if rows.rank() == 4 else None


@settings(max_examples=80)
@given(seeds)
def test_pairs(rng):
    a, b = random_cycles(rng, 2)
    S, p = generated_order(a, b), a.graph().characteristic()
    pairing = 2 * (a * b).trace() - a.trace() * b.trace()
    commutator = (a.discriminant() * b.discriminant() - pairing**2) // 4
    if not commutator:
        assert (S.rank(), S.is_maximal()) == (2, False) and "commutative" in repr(S)
        return
    assert (S.rank(), S.discriminant(), S.index()) == (4, commutator, commutator / p)
    words = [a**0, a, b, a * b]
    assert S.gram_matrix() == matrix([[(u * v.dual()).trace() for v in words] for u in words])
    assert ("all of End(E)" if S.is_maximal() else f"index {S.index()} in End(E)") in repr(S)


@settings(max_examples=25)
@given(seeds)
def test_any_number_of_generators(rng):
    cycles = random_cycles(rng, rng.randint(1, 5))
    cycles[0] *= cycles[-1]
    S, G = generated_order(*cycles), cycles[0].graph()
    rank, index = index_in_ring(endomorphism_ring(cycles[0].source()), cycles)
    assert S.rank() == rank
    if rank == 4:
        order, images = S.quaternion_order(), S.images()
        assert (S.index(), order.discriminant()) == (index, index * G.characteristic())
        assert order.quaternion_algebra() == quaternion_algebra(G.characteristic())
        assert S.gram_matrix().det() == S.discriminant() ** 2
        for a, x in zip(cycles, images):
            assert x in order and x.reduced_norm() == a.degree()
            for b, y in zip(cycles, images):
                assert (x * y * images[0]).reduced_trace() == (a * b * cycles[0]).trace()
        assert generated_order([c.endomorphism() for c in cycles]).index() == index


def test_integers_have_rank_one():
    G = graph(103)
    S = generated_order(G.cycle([34, 69, 34]), G.cycle([34]))
    assert S.rank() == 1 and "every generator is an integer" in repr(S)
    for method in (S.index, S.discriminant, S.gram_matrix, S.quaternion_order, S.images):
        with pytest.raises(ValueError, match="the generators commute, so their ring has rank 1"):
            method()


@modern
@pytest.mark.parametrize("p", [103, 2**127 - 1, 5 * 2**248 - 1])
def test_the_textbook_ring_of_1728(p):
    E = EllipticCurve(graph(p).base_field(), [1, 0])
    i = next(u for u in E.automorphisms() if u.u**2 == -1)
    frobenius = E.frobenius_isogeny()
    assert generated_order(i, frobenius).index() == 4
    three = E.scalar_multiplication(3)
    assert generated_order(three * i + frobenius, frobenius * i, three).index() == 4 * (9 + p)


@modern
def test_an_ordinary_curve():
    E = EllipticCurve(GF(13), [1, 0])
    assert generated_order(E.frobenius_isogeny(), *E.automorphisms()).rank() == 2


def test_an_index_that_cannot_be_factored():
    case = max(load("chains.json"), key=lambda c: (c["p"] < 2**70, len(c["kernels"])))
    phi = sage_morphism(case_chain(case))
    assert generated_order(phi, compose([phi, phi])).rank() == 2
    G = graph(2**31 - 1)
    j = G.random_vertex()
    a, b, c = endomorphism_ring(j, seed=1).cycles()[:3]
    S = generated_order(a * b * c * a, b * b * c.dual() * a)
    assert S.index() > 2**300 and S.quaternion_order().discriminant() == S.discriminant()


@pytest.mark.parametrize("p", [101, 103, 1000003])
def test_ring_elements_as_generators(p):
    E = graph(p).curve(graph(p).random_vertex())
    R = endomorphism_ring(E.change_weierstrass_model(2, 3, 5, 7))
    assert generated_order(R.basis()).quaternion_order() == R.quaternion_order()
    assert generated_order(R(3), 5).rank() == 1
    for _ in range(5):
        generators = [R.cycles()[0], R.random_element(), 2 * R.random_element()]
        S = generated_order(generators)
        rank, index = index_in_ring(R, generators)
        assert S.rank() == rank and loads(dumps(S)) == S and "3 endomorphisms" in repr(S)
        if rank == 4:
            assert S.index() == index and S.images() == [R(g).quaternion() for g in generators]
    with pytest.raises(ValueError, match="of another curve"):
        generated_order(R.one(), endomorphism_ring(E).gen())


def test_loaded_chains_as_generators(tmp_path):
    R = endomorphism_ring(graph(1009).random_vertex())
    chains = []
    for cycle in R.cycles():
        save_chain(cycle, tmp_path / "chain.json")
        chains.append(load_chain(tmp_path / "chain.json"))
    assert generated_order(chains).is_maximal()
    assert tuple(map(R, chains)) == R.gens()
    mixed = [chains[0], R.cycles()[1] ** 2]
    assert generated_order(mixed).index() == index_in_ring(R, mixed)[1]


def test_bad_generators():
    G = graph(31)
    a = G.cycle([2, 2])
    for generators, error, message in [
        ([], ValueError, "at least one"),
        ([a, G.cycle([23, 23])], ValueError, "different vertices, j = 2 and j = 23"),
        ([a, next(graph(31, 3).cycles(2))], ValueError, "different graphs"),
        ([a, G.path([2, 4])], TypeError, "does not close"),
        ([a, 5], TypeError, "5 is neither a cycle nor a Sage endomorphism"),
        ([a, G.cycle([23, 23]).endomorphism()], ValueError, "different curves"),
        ([G.path([2, 4]).isogeny()], ValueError, "not an endomorphism"),
    ]:
        with pytest.raises(error, match=message):
            generated_order(*generators)


@pytest.mark.parametrize("p", [2**31 - 1, 2**61 - 1])
def test_sage_endomorphisms_made_from_quaternions(p):
    cycles, quaternions = zip(*(cycle_from_quaternion(p, Random(n)) for n in range(3)))
    assert [abs(c.trace()) for c in cycles] == [abs(x.reduced_trace()) for x in quaternions]
    assert generated_order(*(c.endomorphism() for c in cycles)).index() == index_of(quaternions)
