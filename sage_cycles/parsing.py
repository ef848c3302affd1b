r"""
Numbers and polynomials as people write them

The grammar has decimal and hexadecimal integers, one variable, ``+``, ``-``, ``*``,
``^`` or ``**``, and parentheses. Text is never evaluated, and every size is bounded
before the work is done. Nothing here needs Sage.
"""

from __future__ import annotations

import re
from itertools import zip_longest

from .files import shorten

MAX_BITS = 8192
MAX_DEGREE = 64
MAX_LENGTH = 6000
MAX_NAME = 64
MAX_NESTING = 50

_TOKEN = re.compile(r"0[xX][0-9a-fA-F]+|[0-9]+|[A-Za-z][A-Za-z0-9_]*|\*\*|\S")


def parse_polynomial(text: str, what: str) -> tuple[list[int], str | None]:
    r"""
    Return the coefficients of a polynomial, constant term first, and the name of its variable.

    Errors call the text ``what``.

    EXAMPLES::

        sage: from sage_cycles.parsing import parse_polynomial
        sage: parse_polynomial("3*z + 5", "j")
        ([5, 3], 'z')
        sage: parse_polynomial("3*z + i", "j")
        Traceback (most recent call last):
        ...
        ValueError: cannot read j = '3*z + i': unexpected 'i' where the variable is z
    """
    try:
        if len(text) > MAX_LENGTH:
            raise ValueError(f"it is longer than {MAX_LENGTH} characters")
        parser = _Parser(text)
        value = parser.sum(0)
        if parser.tokens:
            raise ValueError(f"unexpected {shorten(parser.tokens[-1], 20)}")
    except ValueError as error:
        raise ValueError(f"cannot read {what} = {shorten(text)}: {error}") from None
    return value, parser.variable


def parse_integer(text: str, what: str) -> int:
    r"""
    Return the integer that ``text`` spells.

    EXAMPLES::

        sage: from sage_cycles.parsing import parse_integer
        sage: parse_integer("2**31 - 1", "p") == parse_integer("0x7fffffff", "p")
        True
        sage: parse_integer("9^9^9^9", "p")
        Traceback (most recent call last):
        ...
        ValueError: cannot read p = '9^9^9^9': a number in it has more than 8192 bits
    """
    coefficients, variable = parse_polynomial(text, what)
    if variable is not None:
        raise ValueError(f"cannot read {what} = {shorten(text)}: it must be an integer")
    return coefficients[0]


def _bounded(value: list[int]) -> list[int]:
    while len(value) > 1 and not value[-1]:
        value.pop()
    if len(value) > MAX_DEGREE + 1:
        raise ValueError(f"its degree is above {MAX_DEGREE}")
    if max(c.bit_length() for c in value) > MAX_BITS:
        raise ValueError(f"a number in it has more than {MAX_BITS} bits")
    return value


def _product(f: list[int], g: list[int]) -> list[int]:
    result = [0] * (len(f) + len(g) - 1)
    for m, a in enumerate(f):
        for n, b in enumerate(g):
            result[m + n] += a * b
    return _bounded(result)


def _power(base: list[int], exponent: list[int]) -> list[int]:
    if len(exponent) > 1 or exponent[0] < 0:
        raise ValueError("an exponent must be a non-negative integer")
    result = [1]
    for bit in bin(exponent[0])[2:]:
        result = _product(result, result)
        if bit == "1":
            result = _product(result, base)
    return result


class _Parser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.tokens = _TOKEN.findall(text)[::-1]
        self.variable: str | None = None

    def accept(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in choices else None

    def sum(self, depth: int) -> list[int]:
        value = self.product(depth)
        while operator := self.accept("+", "-"):
            sign = 1 if operator == "+" else -1
            pairs = zip_longest(value, self.product(depth), fillvalue=0)
            value = _bounded([a + sign * b for a, b in pairs])
        return value

    def product(self, depth: int) -> list[int]:
        value = self.power(depth)
        while self.accept("*"):
            value = _product(value, self.power(depth))
        return value

    def power(self, depth: int) -> list[int]:
        if depth > MAX_NESTING:
            raise ValueError(f"it is nested more than {MAX_NESTING} deep")
        if sign := self.accept("+", "-"):
            return _product([1 if sign == "+" else -1], self.power(depth + 1))
        base = self.atom(depth)
        return _power(base, self.power(depth + 1)) if self.accept("^", "**") else base

    def atom(self, depth: int) -> list[int]:
        if not self.tokens:
            raise ValueError("it ends too early")
        token = self.tokens.pop()
        if token == "(":
            value = self.sum(depth + 1)
            if not self.accept(")"):
                raise ValueError("a parenthesis is not closed")
            return value
        if not (token.isascii() and token[0].isalnum()):
            raise ValueError(f"unexpected {token!r}")
        if token[0].isdigit():
            if len(token) > MAX_BITS // 3:
                raise ValueError(f"a number in it has more than {MAX_BITS} bits")
            return _bounded([int(token, 16 if token[:2].lower() == "0x" else 10)])
        if len(token) > MAX_NAME:
            raise ValueError(f"the name of its variable is longer than {MAX_NAME} characters")
        if self.variable not in (None, token):
            raise ValueError(
                f"unexpected {shorten(token, 20)} where the variable is {self.variable}"
            )
        self.variable = token
        return [0, 1]
