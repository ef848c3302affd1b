"""Certificates: true ones verify, and no false or malformed one does."""

import json
from copy import deepcopy
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA, assert_ring_of, graph, gross_minima, load
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from sage_cycles import InvalidCertificate, endomorphism_ring, verify
from sage_cycles.rings import verification

SAMPLE = DATA / "certificate_v1.json"


@cache
def rings():
    quartic = EllipticCurve(GF(23**2, "a"), [GF(23**2, "a").gen(), 0])
    outside = graph(103).vertices()[-1]
    return [
        endomorphism_ring(outside),
        endomorphism_ring(quartic, 3),
        endomorphism_ring(GF(13)(5), 5),
    ]


def places(value, path=()):
    yield path
    if isinstance(value, (dict, list)):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def at(value, path):
    return at(value[path[0]], path[1:]) if path else value


def changed(certificate, path, value):
    result = deepcopy(certificate)
    at(result, path[:-1])[path[-1]] = value
    return result


def test_the_sample_of_format_1():
    R, case = verify(SAMPLE), load("rings.json")[0]
    assert gross_minima(R.quaternion_order()) == case["gross_minima"]
    assert R.certificate() == load(SAMPLE)


@pytest.mark.parametrize("number", range(3))
def test_any_one_number_changed(number):
    R = rings()[number]
    certificate, refused = R.certificate(), 0
    for path in places(certificate):
        old = at(certificate, path)
        if isinstance(old, (dict, list)) or path[-1] in ("format", "generator"):
            continue
        for new in {Fraction(old) + 1, -Fraction(old), Fraction(old) / 2} - {Fraction(old)}:
            try:
                S = verify(changed(certificate, path, str(new)))
            except InvalidCertificate:
                refused += 1
                continue
            # Still true: another basis, a twist of the curve, or another embedding in the algebra.
            assert path[0] in ("order", "curve") or "quaternion" in path, path
            assert S.cycles() == R.cycles()
            assert_ring_of(S.cycles()[0].source(), S.quaternion_order())
            claimed = changed(certificate, path, str(new))["order"]
            algebra = S.quaternion_order().quaternion_algebra()
            basis = [algebra([algebra.base_ring()(c) for c in x]) for x in claimed]
            assert (
                algebra.quaternion_order(basis).free_module() == S.quaternion_order().free_module()
            )
            P = S.curve().random_point()
            x, y = S.gens()[:2]
            assert (x * y)(P) == x(y(P))
    assert refused > 100


def test_the_opposite_ring_is_refused():
    """Conjugating every quaternion keeps all traces but those of products of three."""
    certificate = rings()[0].certificate()
    for x in [*(c["quaternion"] for c in certificate["cycles"]), *certificate["order"]]:
        x[1:] = [str(-Fraction(c)) for c in x[1:]]
    with pytest.raises(InvalidCertificate, match="the trace of the product of cycles 3, 1, 2"):
        verify(certificate)


def test_too_few_cycles():
    certificate = rings()[0].certificate()
    for number, message in [
        (2, "discriminant of the generated ring"),
        (1, "commute"),
        (0, "commute"),
    ]:
        with pytest.raises(InvalidCertificate, match=message):
            verify(changed(certificate, ("cycles",), certificate["cycles"][:number]))


def test_points_catch_what_faulty_traces_would_miss(monkeypatch):
    monkeypatch.setattr(verification, "_check_products", lambda *arguments: None)
    certificate = load(SAMPLE)
    for x in [*(c["quaternion"] for c in certificate["cycles"]), *certificate["order"]]:
        x[1:] = [str(-Fraction(c)) for c in x[1:]]
    with pytest.raises(InvalidCertificate, match="Sage's isogenies contradict"):
        verify(certificate)


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=6) | st.just("1/0"),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.data(), json_values)
def test_fuzzing(data, value):
    R = rings()[1]
    path = data.draw(st.sampled_from(list(places(R.certificate()))[1:]))
    try:
        S = verify(changed(R.certificate(), path, value))
    except InvalidCertificate as error:
        assert "\n" not in str(error)
    else:
        assert gross_minima(S.quaternion_order()) == gross_minima(R.quaternion_order())


def with_numbers(value):
    if isinstance(value, dict):
        return {key: with_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [with_numbers(entry) for entry in value]
    return int(value) if str(value).lstrip("-").isdigit() else value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_files_as_people_save_them(encoding, tmp_path):
    R, file = rings()[0], tmp_path / "ring.json"
    text = json.dumps(with_numbers(R.certificate()), indent=2).replace("\n", "\r\n")
    file.write_bytes(text.encode(encoding))
    assert verify(file) == verify(str(file)) == R


@pytest.mark.parametrize(
    "path, value, message",
    [
        (("version",), 2, "format version 2"),
        (("curve", "p"), str(2**521 - 1), "521 bits, past the limit of 512"),
        (("curve", "p"), "9" * 10**6, "more than 4000 digits"),
        (("curve", "modulus"), [1] * 99, "past the limit of 48"),
        (("curve", "generator"), "exit()", "the generator must be a name"),
        (("curve", "a_invariants"), [[0, 0]] * 5, "is singular"),
        (("ell",), 10**9 + 7, "past the limit of 200"),
        (("cycles",), [{}] * 33, "number of cycles is 33, past the limit of 32"),
        (("cycles", 0, "kernels"), [[]] * 5001, "past the limit of 5000"),
        (("cycles", 0, "trace"), "__import__('os')", "must be an integer"),
        (("cycles", 1, "kernels", 1, 0, 0), 1, "cycle 2: step 2: .* is not the monic kernel"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits_and_messages(path, value, message):
    with pytest.raises(InvalidCertificate, match=message):
        verify(changed(rings()[0].certificate(), path, value))


@pytest.mark.parametrize(
    "text, message",
    [
        ("[" * 10**5, "nested more than"),
        (" " * 2**24 + "{}", "larger than"),
        ('{"a', "not readable"),
    ],
    ids=["deep", "large", "truncated"],
)
def test_bad_files(text, message, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InvalidCertificate, match=message):
        verify(tmp_path / "bad.json")


def test_what_is_no_certificate(tmp_path):
    with pytest.raises(FileNotFoundError):
        verify(tmp_path / "missing.json")
    with pytest.raises(TypeError, match="a file name or a dictionary, not 0"):
        verify(0)
