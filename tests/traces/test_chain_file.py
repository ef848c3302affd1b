"""Chain files: the sample, round trips, the spellings that are accepted, and damaged files."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from traces.samples import (
    CASES,
    DATA,
    assert_trace,
    case_name,
    closed_walk,
    sage_morphism,
    supersingular_curve,
)

from sage_cycles import load_chain, save_chain, trace
from sage_cycles.traces import chain_file
from sage_cycles.traces.endomorphism import as_endomorphism

SAMPLE = DATA / "chain_v1.json"
TEXT = SAMPLE.read_text()
HEADER = {"format": "sage_cycles chain", "version": 1}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    file = tmp_path_factory.mktemp("chains") / "chain.json"

    def load(content):
        file.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return load_chain(file)

    return load


def changed(**entries):
    return {key: value for key, value in {**json.loads(TEXT), **entries}.items() if value != ...}


def test_the_sample(tmp_path):
    chain = load_chain(SAMPLE)
    assert (chain.degree(), trace(chain)) == (60, -9)
    assert_trace(sage_morphism(chain), -9)
    save_chain(chain, tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_text() == TEXT


@pytest.mark.parametrize("case", CASES, ids=case_name)
def test_reference_chains_need_only_a_header(case, load):
    assert trace(load({**HEADER, **case})) == case["trace"]


@pytest.mark.parametrize(("p", "degree"), [(23, 1), (13, 2), (11, 2), (7, 3), (5, 4)])
def test_round_trip(p, degree, tmp_path):
    rng = random.Random(p)
    phi = closed_walk(supersingular_curve(p, degree, rng), [2, 3], rng, 3)
    save_chain(phi, tmp_path / "chain.json")
    assert_trace(phi, trace(load_chain(tmp_path / "chain.json")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline, load):
    assert load(TEXT.replace("\n", newline).encode(encoding)) == load_chain(SAMPLE)


def test_spellings(load):
    kernels = [[list(map(int, c)) for c in k[:-1]] + [1] for k in json.loads(TEXT)["kernels"]]
    for data in (
        changed(p=103, version="1", kernels=kernels),
        changed(a4=57, a6="-3", u=[47 + 103, "-23"]),
        changed(modulus=..., d=-1),
        changed(modulus=..., comment="any other entry is ignored"),
    ):
        assert load(data) == load_chain(SAMPLE)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"format": ...}, 'no entry "format"'),
        ({"format": "sage_cycles certificate"}, "not 'sage_cycles chain'"),
        ({"version": 2}, "format version 2, and this sage_cycles reads version 1"),
        ({"p": 3}, "characteristic p = 3 is not supported"),
        ({"p": 91}, "p = 91 is not prime"),
        ({"p": 103.0}, "p must be an integer, not 103.0"),
        ({"p": "10^2 + 3"}, "p must be an integer"),
        ({"p": str(2**5000)}, "past the limit of 4096"),
        ({"modulus": [-1, 0, 1]}, "not monic and irreducible"),
        ({"modulus": [1] * 26}, "past the limit of 24"),
        ({"d": -1}, 'both "modulus" and "d"'),
        ({"modulus": ..., "p": 101}, 'neither "modulus" nor "d"'),
        ({"a4": 0, "a6": 0, "kernels": []}, "is singular"),
        ({"a4": [1, 2, 3]}, "a4 must have 2 entries, not 3"),
        ({"u": "z"}, "u, if it is not a list of coordinates, must be an integer, not 'z'"),
        ({"u": 1}, "does not close the chain"),
        ({"kernels": json.loads(TEXT)["kernels"][:1]}, "not an endomorphism: it leads from j = 34"),
        ({"kernels": [[[84, 43], 1], [5, 5, 1]]}, "step 2: .* not the monic kernel polynomial"),
        ({"kernels": [[1, [84, 43]]]}, "step 1 must be monic .* constant term first"),
        ({"kernels": [[]]}, "step 1 must be monic and not constant"),
        ({"kernels": [[1] * 5001]}, "the degree of step 1 is 10001, past the limit"),
        ({"kernels": [[]] * 100_001}, "the number of steps is 100001, past the limit"),
    ],
)
def test_files_that_are_refused(entries, message, load):
    with pytest.raises(ValueError, match=message):
        load(changed(**entries))


def test_every_truncation_is_refused(load):
    for length in range(len(TEXT.rstrip())):
        with pytest.raises(ValueError, match="is not readable JSON"):
            load(TEXT[:length].encode())


def test_what_cannot_be_saved_leaves_the_file_alone(tmp_path, monkeypatch):
    E, file = EllipticCurve(GF(13), [1, 0]), tmp_path / "chain.json"
    a = as_endomorphism(E.isogeny(E(0, 0), codomain=E))
    file.write_text("before")
    monkeypatch.setattr(chain_file, "MAX_STEPS", 1)
    for phi, message in [(a + 1, "not a single chain"), (13 * a, "inseparable"), (a * a, "limit")]:
        with pytest.raises(ValueError, match=message):
            save_chain(phi, file)
    assert file.read_text() == "before"


def assert_refused_or_right(load, content):
    try:
        chain = load(content)
    except ValueError:
        return
    if chain == load_chain(SAMPLE):
        return
    assert_trace(sage_morphism(chain), trace(chain))


values = st.recursive(
    st.none() | st.booleans() | st.integers(-3, 110) | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.data(), values)
def test_any_value_in_any_place(load, data, value):
    root = holder = {"file": json.loads(TEXT)}
    key = "file"
    for _ in range(data.draw(st.integers(0, 4))):
        if isinstance(holder[key], (dict, list)):
            holder = holder[key]
            key = data.draw(st.sampled_from(places(holder)))
    holder[key] = value
    assert_refused_or_right(load, root["file"])


def places(holder):
    return list(holder) if isinstance(holder, dict) else range(len(holder))


@settings(max_examples=400)
@given(st.integers(0, len(TEXT)), st.integers(0, 4), st.binary(max_size=3) | st.just(b"7"))
def test_damaged_bytes(load, start, length, patch):
    raw = TEXT.encode()
    assert_refused_or_right(load, raw[:start] + patch + raw[start + length :])
