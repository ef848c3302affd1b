"""Reading JSON, against Python's own reader, and writing whole files or nothing."""

import json
import os
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_cycles.files import (
    MAX_DEPTH,
    MAX_DIGITS,
    atomic_write,
    check_format,
    check_writable,
    read_entry,
    read_integer,
    read_json,
    read_list,
    shorten,
    write_json,
)

LIMIT = 10**6
ENCODINGS = [f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be")]
TEXTS = st.text(max_size=8) | st.text('[]{}"\\', max_size=40)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**400), 2**400) | TEXTS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(TEXTS, inner, max_size=4),
    max_leaves=12,
)
OBJECTS = st.dictionaries(TEXTS, VALUES, max_size=4)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "data.json"


@settings(max_examples=200)
@given(
    OBJECTS, st.sampled_from(["utf-8", "utf-8-sig", *ENCODINGS]), st.sampled_from(["\n", "\r\n"])
)
def test_every_encoding_and_line_end_reads_the_same(file, data, encoding, newline):
    text = json.dumps(data, indent=1, ensure_ascii=False)
    file.write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_json(file, LIMIT) == data


@settings(max_examples=100)
@given(OBJECTS)
def test_python_reads_what_is_written(file, data):
    write_json(file, data)
    assert json.loads(file.read_bytes()) == data


@st.composite
def damaged(draw):
    raw = json.dumps(draw(OBJECTS)).encode(draw(st.sampled_from(["utf-8", "utf-16"])))
    start, lost = draw(st.integers(0, len(raw))), draw(st.sampled_from([0, 1, 2, LIMIT]))
    return raw[:start] + draw(st.binary(max_size=2) | TEXTS.map(str.encode)) + raw[start + lost :]


@settings(max_examples=500)
@given(damaged() | st.binary())
def test_any_bytes_are_read_as_python_does_or_refused_in_one_line(file, raw):
    file.write_bytes(raw)
    try:
        value = read_json(file, LIMIT)
    except ValueError as error:
        (line,) = str(error).splitlines()
        assert line.startswith(f"{file} is not readable JSON: ")
        if not re.search("occurs twice|surrogate|can't decode", line):
            with pytest.raises(ValueError):
                json.loads(raw)
    else:
        assert json.dumps(value) == json.dumps(json.loads(raw))


@pytest.mark.parametrize(
    "text, reason",
    [
        ("", "Expecting value"),
        ('{"p": 103', "Expecting ',' delimiter"),
        ('{"p": 103, "p": 101}', "the key 'p' occurs twice"),
        ("[" * 10**5, "it is nested more than 16 deep"),
        ('["]\\"", ' * 10**4, "it is nested more than 16 deep"),
        ('"' + '\\"' * 10**5, "Unterminated string"),
        ("1" * 10**5, "a number has more than 4000 digits"),
    ],
    ids=lambda value: value[:20],
)
def test_refused_files(file, text, reason):
    file.write_text(text)
    with pytest.raises(ValueError, match=f"data.json is not readable JSON: {reason}"):
        read_json(file, LIMIT)


def test_the_limits_are_exact(file):
    text = "[" * MAX_DEPTH + "9" * MAX_DIGITS + "]" * MAX_DEPTH
    file.write_text(text)
    assert read_json(file, len(text)) == json.loads(text)
    with pytest.raises(ValueError, match=f"is larger than the limit of {len(text) - 1} bytes"):
        read_json(file, len(text) - 1)
    file.write_text(f"[{text}]")
    with pytest.raises(ValueError, match="nested"):
        read_json(file, LIMIT)


def test_an_endless_file_is_not_read_to_its_end():
    with pytest.raises(ValueError, match="/dev/zero is larger than the limit"):
        read_json("/dev/zero", LIMIT)


@given(st.integers(-(2**600), 2**600))
def test_integers_as_numbers_and_as_strings(n):
    assert read_integer(n, "n") == read_integer(str(n), "n") == n


@pytest.mark.parametrize(
    "value",
    [True, None, 5.0, [5], "", "5\n", " 5", "1_0", "0x10", "2^5", "\N{FULLWIDTH DIGIT FIVE}"],
)
def test_nothing_else_is_an_integer(value):
    with pytest.raises(ValueError, match=r"^n must be an integer, not "):
        read_integer(value, "n")


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: read_integer("1" * 4001, "n"), "n has more than 4000 digits"),
        (lambda: read_integer(10**5000, "n"), "n has more than 4000 digits"),
        (lambda: read_list("12", "j", 2), "j must be a list, not '12'"),
        (lambda: read_list([1], "j", 2), "j must have 2 entries, not 1"),
        (lambda: read_entry(["p"], "p", "it"), "it must be a JSON object, not ['p']"),
        (lambda: read_entry({}, "p", "it"), 'it has no entry "p"'),
        (lambda: check_format({"format": 1}, "chain", 1), "format is 1, not 'sage_cycles chain'"),
        (
            lambda: check_format({"format": "sage_cycles chain", "version": "2"}, "chain", 1),
            "the chain has format version 2, and this sage_cycles reads version 1",
        ),
    ],
)
def test_refused_values(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


def test_any_value_fits_in_a_message():
    deep = []
    for _ in range(5000):
        deep = [deep]
    for value in (deep, 10**5000, "a\n" * 100):
        (line,) = shorten(value).splitlines()
        assert len(line) <= 60


def test_an_interrupted_write_changes_nothing(file):
    file.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(file) as path:
        path.write_text("half")
        raise KeyboardInterrupt
    assert file.read_text() == "old" and list(file.parent.iterdir()) == [file]


def test_a_write_keeps_links_and_permissions(file):
    file.write_text("old")
    file.chmod(0o640)
    link = file.with_name("link.json")
    link.symlink_to(file)
    write_json(link, {"p": "103"})
    assert link.is_symlink() and json.loads(file.read_text()) == {"p": "103"}
    assert file.stat().st_mode & 0o777 == 0o640


def test_checking_a_file_leaves_no_trace(file):
    check_writable(file)
    assert not list(file.parent.iterdir())
    file.write_text("old")
    check_writable(file)
    assert file.read_text() == "old" and list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("write", [check_writable, lambda file: write_json(file, {})])
def test_what_cannot_be_written_is_named(tmp_path, write):
    os.mkfifo(tmp_path / "pipe")
    for file in (tmp_path, tmp_path / "pipe"):
        with pytest.raises(ValueError, match=r"cannot write .*: it is not a regular file"):
            write(file)
    with pytest.raises(FileNotFoundError, match=r"missing/data\.json"):
        write(tmp_path / "missing" / "data.json")
