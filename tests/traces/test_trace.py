"""Traces of chains, against quaternions (the data file), points, and each other."""

import os
import random
import signal
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.misc.persist import dumps, loads
from sage.misc.randstate import current_randstate
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from traces.samples import (
    CASES,
    assert_trace,
    case_chain,
    case_name,
    closed_walk,
    random_element,
    random_isomorphism,
    sage_morphism,
    seeds,
    supersingular_curve,
)

from sage_cycles import trace, trace_mod
from sage_cycles.compat import compose
from sage_cycles.curves.chain import Chain, OpenChain, Step, concatenate, rescale_steps
from sage_cycles.curves.extensions import extension
from sage_cycles.curves.velu import velu_codomain
from sage_cycles.display import progress, stages
from sage_cycles.traces.descent import descend
from sage_cycles.traces.endomorphism import as_endomorphism
from sage_cycles.traces.lift import cohomology_matrix
from sage_cycles.traces.methods import word_traces
from sage_cycles.traces.witt import WittRing


def closed(chain):
    return Chain(chain.a4, chain.a6, chain.steps, chain.scale)


def dual_of_two_power(chain):
    """The dual of the step with root x has root -2x, and leads to the domain scaled by 2."""
    models, pieces = list(chain.models()), []
    for model, (_, (c, one)) in zip(models[1:], chain.steps):
        pieces.append(OpenChain(*model, [Step(2, (-2 * c, one))], 2 * one))
    return concatenate([OpenChain(chain.a4, chain.a6, [], ~chain.scale), *pieces[::-1]])


@pytest.mark.parametrize("case", CASES, ids=case_name)
def test_reference_chains(case):
    t = trace(case_chain(case))
    assert t == case["trace"] and isinstance(t, Integer)


@pytest.mark.parametrize("case", CASES[:5], ids=case_name)
def test_reference_chains_as_sage_morphisms(case):
    assert trace(sage_morphism(case_chain(case)), "lift") == case["trace"]


@pytest.mark.parametrize(
    "case",
    [*CASES[:2], *(pytest.param(case, marks=pytest.mark.long) for case in CASES[2:6])],
    ids=case_name,
)
def test_reference_chains_by_schoof(case):
    assert trace(case_chain(case), "schoof") == case["trace"]


@pytest.mark.parametrize("algorithm", [None, "lift", "schoof"])
def test_residues(algorithm):
    case = CASES[1]
    chain = case_chain(case)
    moduli = [1, 5, 77, 13] if algorithm == "schoof" else [1, 2, 3, 4, 77, case["p"], 10**30]
    for m in moduli:
        residue = trace_mod(chain, m, algorithm)
        assert residue == case["trace"] % m and isinstance(residue, Integer)


def test_schoof_residues_for_any_modulus():
    phi = closed_walk(EllipticCurve(GF(11**2, "z"), [1, 0]), [2, 3], random.Random(1), 4)
    for m in [2, 3, 11, 25, 35, 10007]:
        assert trace_mod(phi, m, "schoof") == trace(phi) % m


def test_schoof_residue_of_a_long_chain_needs_one_prime():
    assert trace_mod(case_chain(CASES[8]), 5, "schoof") == CASES[8]["trace"] % 5


@given(st.sampled_from([5, 7, 11, 13, 17, 23, 47]), st.sampled_from([2, 2, 4, 6]), seeds)
def test_supersingular_walks(p, degree, rng):
    degrees = [ell for ell in rng.sample([2, 3, 5, 7], 2) if ell != p]
    phi = closed_walk(supersingular_curve(p, degree, rng), degrees, rng, rng.randint(1, 4))
    t = trace(phi)
    assert_trace(phi, t)
    if phi.degree() < 10**5:
        assert trace(phi, "schoof") == t


@given(st.sampled_from([7, 23, 31, 47]), st.sampled_from([1, 3]), seeds)
def test_walks_over_fields_of_odd_degree(p, degree, rng):
    phi = closed_walk(supersingular_curve(p, degree, rng), [2, 3], rng, rng.randint(1, 6))
    assert_trace(phi, trace(phi))


@given(st.sampled_from([5, 13, 29, 25, 49, 125]), seeds)
def test_walks_on_any_curve_with_a_point_of_order_two(q, rng):
    field = GF(q, "w")
    a, b = rng.choice([(a, b) for a in list(field)[:9] for b in field if b * (a * a - 4 * b)])
    phi = closed_walk(EllipticCurve([0, a, 0, b, 0]), [2, 3], rng, rng.randint(1, 6))
    assert_trace(phi, trace(phi, "lift"))


@pytest.mark.parametrize(("p", "ell"), [(5, 11), (7, 13), (5, 17)])
def test_steps_of_degree_above_p(p, ell):
    rng = random.Random(0)
    phi = closed_walk(supersingular_curve(p, 2, rng), [ell], rng, 2)
    assert_trace(phi, trace(phi))


@pytest.mark.parametrize("p", [5, 7, 13])
def test_step_of_degree_p(p):
    E = EllipticCurve(GF(p), [1, 1])
    kernel = E.division_polynomial(p).radical().monic()
    phi = E.isogeny(kernel, codomain=E)  # the dual of Frobenius, up to sign
    assert abs(trace(phi)) == abs(E.trace_of_frobenius())
    assert_trace(phi, trace(phi))
    assert trace_mod(phi, 3) == trace(phi) % 3
    assert trace(phi, "schoof") == trace(phi)


@given(st.sampled_from([5, 7, 25, 49, 125]), st.integers(0, 3), seeds)
def test_walks_with_steps_of_degree_p(q, r, rng):
    field = GF(q, "w")
    p, one = field.characteristic(), field.one()
    curves = ([0, random_element(field, rng), 0, rng.choice([1, 2]), 0] for _ in range(99))
    curves = (EllipticCurve(field, c) for c in curves if c[1] ** 2 != 4 * c[3])
    E = current = next(E for E in curves if E.is_ordinary())
    factors = []
    while not factors or not current.is_isomorphic(E):
        factors.append(current.isogeny(current.division_polynomial(p).radical().monic()))
        current = factors[-1].codomain()
    phi = compose([*factors, rng.choice(current.isomorphisms(E)), closed_walk(E, [2], rng)])
    t = trace(phi)
    assert_trace(phi, t)
    chain, traces = as_endomorphism(phi).chain(), [2, t]
    while len(traces) <= 30:
        traces.append(t * traces[-1] - phi.degree() * traces[-2])
    assert word_traces([[chain] * 30], None) == [traces[30]]
    if q**r * phi.degree() < 10**5:
        word = [chain, OpenChain(chain.a4, chain.a6, [], one, r * field.degree())]
        assert word_traces([word], None) == word_traces([word], "schoof")


@pytest.mark.parametrize("n", [1, 2, 9, 30, 200])
def test_powers_in_characteristic_five(n):
    """Many terms of the transport have denominators divisible by 5, and so has the conductor."""
    chain = Chain(GF(5)(1), 0, [(2, (0, 1))], 1)
    traces = [2, trace(chain, "schoof")]
    while len(traces) <= n:
        traces.append(traces[1] * traces[-1] - 2 * traces[-2])
    assert trace(closed(concatenate([chain] * n))) == traces[n]


def test_long_scalar():
    a = case_chain(CASES[9])
    assert trace(closed(concatenate([a, dual_of_two_power(a)]))) == 2 * a.degree()


def test_long_degenerate_conjugate_of_a_cycle_over_the_prime_field():
    """rho a dual(rho) has trace deg(rho) tr(a), and its scale lies in F_p if that of a does."""
    a = case_chain(CASES[1])
    p, model, steps = a.field().characteristic(), (a.a4, a.a6), []
    for _ in range(60):
        roots = a.field()["x"]([model[1], model[0], 0, 1]).roots(multiplicities=False)
        x = next(x for x in roots if not steps or x != 2 * steps[-1].kernel[0])
        steps.append(Step(2, (-x, a.field().one())))
        model = velu_codomain(*model, steps[-1].kernel, 2)
    rho = OpenChain(a.a4, a.a6, steps, a.field().one())
    back = dual_of_two_power(rho)
    conjugate = closed(concatenate([OpenChain(*model, back.steps, back.scale), a, rho]))
    assert conjugate.scale**p == conjugate.scale
    assert trace(conjugate) == 2**60 * CASES[1]["trace"]


@pytest.mark.parametrize("case", CASES[:4], ids=case_name)
def test_cohomology_matrix_satisfies_the_characteristic_equation(case):
    chain = case_chain(case)
    M = cohomology_matrix(WittRing(chain.field(), 11), chain)
    assert M * M - case["trace"] * M + chain.degree() == 0
    assert M * M - (case["trace"] + case["p"] ** 10) * M + chain.degree() != 0


@pytest.mark.parametrize("degree", [2, 3, 6])
def test_twists_over_large_fields_descend(degree):
    case = CASES[2]
    large, embed = extension(case_chain(case).field(), degree)
    chain, c = case_chain(case).change_ring(embed), large.gen() + 3
    twist = Chain(chain.a4 * c**2, chain.a6 * c**3, rescale_steps(chain.steps, c), chain.scale)
    assert descend([twist])[0].field().degree() == 2
    assert trace(twist) == case["trace"]


@pytest.mark.parametrize(
    ("a4", "a6", "traces"), [(1, 0, [-2, 0, 0, 2]), (0, 1, [-2, -1, -1, 1, 1, 2])]
)
@pytest.mark.parametrize("q", [13, 25, 49, 11**2, 11**4, 5**6])
def test_automorphisms_of_all_twists(a4, a6, traces, q):
    w = GF(q, "w").multiplicative_generator()
    for k in range(6):
        E = random_isomorphism(EllipticCurve([a4 * w**k, a6 * w**k]), random.Random(k)).codomain()
        for algorithm in (None, "schoof"):
            assert sorted(trace(a, algorithm) for a in E.automorphisms()) == traces


def test_ring_operations():
    rng = random.Random(4)
    E = supersingular_curve(47, 2, rng)
    f, g = (closed_walk(E, [2, 3], rng, 3) for _ in range(2))
    a, b = as_endomorphism(f), as_endomorphism(g)
    assert a.model() == (-E.c4() / 48, -E.c6() / 864)
    assert a * b == as_endomorphism(compose([g, f])) != b * a
    assert (a * b * b * a * b).trace() == trace(compose([g, f, g, g, f]))
    assert (a + b).degree() + (a - b).degree() == 2 * (f.degree() + g.degree())
    assert (a * b - b * a).degree() % 47 == 0
    assert (Integer(3) - a).trace() == 6 - a.trace() and (a - a).degree() == 0
    assert (Integer(2) * a + 1).trace() == 2 * a.trace() + 2
    assert (a * b + a).change_ring(extension(E.base_ring(), 3)[1]).degree() == (a * b + a).degree()
    assert loads(dumps(a + b)) == a + b and hash(a + b) == hash(b + a)
    with pytest.raises(ValueError, match="act on different curves"):
        a * as_endomorphism(case_chain(CASES[0]))


def test_random_state_is_left_alone():
    phi = sage_morphism(case_chain(CASES[2]))
    state = current_randstate().python_random().getstate()
    trace(phi)
    assert current_randstate().python_random().getstate() == state


@pytest.mark.parametrize(("algorithm", "label"), [("lift", "lifting"), ("schoof", "Schoof")])
def test_long_work_shows_progress(algorithm, label, monkeypatch, capsys):
    chain = closed(concatenate([Chain(GF(5)(1), 0, [(2, (0, 1))], 1)] * 4))
    trace(chain, algorithm)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "DELAY", 0)
    trace(chain, algorithm)
    assert label in capsys.readouterr().err


def test_stages_share_one_clock(monkeypatch, capsys):
    now = [1.0]
    for module in (progress, stages):
        monkeypatch.setattr(module, "monotonic", lambda: now[0])
    with stages.one_clock():
        for name in ("first", "second"):
            with stages.Stage(name, 1) as bar:
                now[0] += 0.75 * progress.DELAY
                bar.update()
    shown = capsys.readouterr().err
    assert "second" in shown and "first" not in shown


def test_the_session_survives_an_interrupt():
    chain = case_chain(CASES[9])
    # Python discards an interrupt that lands in a finalizer. As a user would, press again.
    script = f"sleep 0.3; while kill -INT {os.getpid()}; do sleep 20; done"
    with pytest.raises(KeyboardInterrupt):
        sender = subprocess.Popen(["sh", "-c", script], start_new_session=True)
        try:
            trace(chain, "schoof")  # this would take days
        finally:
            os.killpg(sender.pid, signal.SIGKILL)
            sender.wait()
    assert trace(chain) == CASES[9]["trace"]


def test_bad_arguments():
    chain = case_chain(CASES[0])
    with pytest.raises(ValueError, match="algorithm must be None, 'lift' or 'schoof', not 'sea'"):
        trace(chain, "sea")
    with pytest.raises(ValueError, match="m must be at least 1, not 0"):
        trace_mod(chain, 0)
    with pytest.raises(TypeError, match=r"m must be an integer, not 2\.5"):
        trace_mod(chain, 2.5)
    E = EllipticCurve(GF(13), [1, 0])
    for value in (None, 3, "phi", E, E(0), Chain, GF(13).hom(GF(13))):
        with pytest.raises(TypeError, match="expected a cycle, a chain or a Sage morphism"):
            trace(value)


@pytest.mark.parametrize("field", [QQ, GF(4, "z"), GF(9, "z")])
def test_bad_characteristic(field):
    E = EllipticCurve(field, [1, 0, 0, 0, 1])
    with pytest.raises(ValueError, match=f"characteristic p = {field.characteristic()} is not"):
        trace(E.automorphisms()[0])


def test_maps_that_do_not_close():
    E = EllipticCurve(GF(13), [1, 0])
    with pytest.raises(ValueError, match="not an endomorphism: it leads from j = 12 to j = 1"):
        trace(E.isogeny(E(5, 0)))
    with pytest.raises(ValueError, match=r"isomorphism_to\(phi.domain\(\)\) \* phi. The sign"):
        trace(E.isogeny(E(0, 0)))
    E = EllipticCurve(GF(11), [0, 1])
    twisting = E.isogeny(E(0, 1))
    with pytest.raises(ValueError, match="its codomain is a twist of its domain"):
        trace(twisting)


def test_an_unchecked_chain_that_is_wrong_gives_no_number():
    chain = case_chain(CASES[4])
    with pytest.raises(ValueError, match="the chain is not an endomorphism"):
        trace(Chain(chain.a4, chain.a6, chain.steps[:-1], chain.scale, check=False))
