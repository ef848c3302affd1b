"""The parser of numbers and polynomials, against Python's arithmetic and Sage's printing."""

import ast
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.rings.integer_ring import ZZ

from sage_cycles.parsing import MAX_BITS, MAX_DEGREE, parse_integer, parse_polynomial

NUMBERS = st.integers(0, 2**70).flatmap(lambda n: st.sampled_from([str(n), hex(n), hex(n).upper()]))
SPACE = st.sampled_from(["", " ", "\t "])
EXPONENTS = st.sampled_from(["0", "1", "2", "3", "+2", "--2", "(3 - 1)", "2^0", "1**5"])


def expressions(atoms):
    """Text without forced parentheses, so that precedence is the parser's to get right."""

    def extend(inner):
        parts = st.one_of(
            st.tuples(inner, SPACE, st.sampled_from("+-*"), SPACE, inner),
            st.tuples(st.sampled_from("+-"), inner),
            st.tuples(st.just("("), inner, st.just(")")),
            st.tuples(atoms, st.sampled_from(["^", "**", " ^ "]), EXPONENTS),
            st.tuples(st.just("("), inner, st.just(")^2")),
        )
        return parts.map("".join)

    return st.recursive(atoms, extend, max_leaves=8)


def python_value(text, **names):
    return eval(text.replace("^", "**"), {"__builtins__": {}}, names)


@settings(max_examples=300)
@given(expressions(NUMBERS))
def test_integers_agree_with_python(text):
    assert parse_integer(text, "p") == python_value(text)


@settings(max_examples=300)
@given(expressions(NUMBERS | st.just("z")))
def test_polynomials_agree_with_python(text):
    R = ZZ["z"]
    coefficients, variable = parse_polynomial(text, "j")
    assert coefficients == (R(python_value(text, z=R.gen())).list() or [0])
    assert variable == ("z" if "z" in text else None)


@given(st.lists(st.integers(), min_size=1, max_size=9), st.sampled_from(["z", "z2", "alpha_1"]))
def test_what_sage_prints_is_read_back(coefficients, name):
    f = ZZ[name]([*coefficients, 1])
    assert parse_polynomial(str(f), "j") == ([*coefficients, 1], name)


@settings(max_examples=1000)
@given(st.lists(st.sampled_from([*"123+-*^()", "**", "0x1f"]), max_size=9))
def test_the_grammar_is_that_of_python(tokens):
    text = " ".join(tokens)
    try:
        nodes = ast.walk(ast.parse(text.replace("^", "**"), mode="eval"))
        is_arithmetic = not any(isinstance(node, (ast.Call, ast.Tuple)) for node in nodes)
    except SyntaxError:
        is_arithmetic = False
    try:
        value = parse_integer(text, "p")
    except ValueError as error:
        assert not is_arithmetic or re.search("exponent|bits", str(error))
    else:
        assert is_arithmetic and value == python_value(text)


@settings(max_examples=500)
@given(st.text() | st.text("0123456789xz_+-*^() .\n"))
def test_any_text_gives_a_bounded_value_or_one_line(text):
    try:
        coefficients, _ = parse_polynomial(text, "j")
    except ValueError as error:
        (line,) = str(error).splitlines()
        assert line.startswith("cannot read j = ") and len(line) < 200
    else:
        assert 0 < len(coefficients) <= MAX_DEGREE + 1
        assert all(type(c) is int and c.bit_length() <= MAX_BITS for c in coefficients)


@pytest.mark.parametrize(
    "text, value",
    [
        ("2^31-1", 2147483647),
        ("2**31 - 1", 2147483647),
        ("0x7FFFffff", 2147483647),
        ("5*2^248-1", (5 << 248) - 1),
        ("-2^15", -32768),
        ("2^3^2", 512),
        (" 007\n", 7),
        ("(-1)^(2^8000 + 1)", -1),
        ("2^8191", 1 << 8191),
    ],
    ids=lambda value: str(value)[:20],
)
def test_numbers_as_people_write_them(text, value):
    assert parse_integer(text, "p") == value


@pytest.mark.parametrize(
    "text, reason",
    [
        ("", "it ends too early"),
        ("9^9^9^9", "a number in it has more than 8192 bits"),
        ("2^8192", "a number in it has more than 8192 bits"),
        ("9" * 5000, "a number in it has more than 8192 bits"),
        ("1+" * 3000 + "1", "it is longer than 6000 characters"),
        ("(" * 2000 + "1" + ")" * 2000, "it is nested more than 50 deep"),
        ("-" * 5000 + "1", "it is nested more than 50 deep"),
        ("1^" * 2000 + "1", "it is nested more than 50 deep"),
        ("z^(10^100)", "its degree is above 64"),
        ("2^-1", "an exponent must be a non-negative integer"),
        ("2^z", "an exponent must be a non-negative integer"),
        ("(1 + 2", "a parenthesis is not closed"),
        ("1.5", "unexpected '.'"),
        ("1e9", "unexpected 'e9'"),
        ("1 000", "unexpected '000'"),
        ("6/2", "unexpected '/'"),
        ("\N{ARABIC-INDIC DIGIT THREE}", "unexpected '\N{ARABIC-INDIC DIGIT THREE}'"),
        ("x + y", "unexpected 'y' where the variable is x"),
        ("z - z", "it must be an integer"),
        ("z" * 65, "the name of its variable is longer than 64 characters"),
        ("next_prime(100)", "unexpected '('"),
        ("__import__('os')", "unexpected '_'"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_refusals(text, reason):
    with pytest.raises(ValueError, match=f"^cannot read p = .*: {re.escape(reason)}$"):
        parse_integer(text, "p")
