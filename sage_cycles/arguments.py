r"""
Checks of the numbers that users pass
"""

from __future__ import annotations

from typing import Any

from . import compat  # noqa: F401  (starts Sage)
from .files import shorten

# isort: split
from sage.rings.integer import Integer
from sage.rings.rational import Rational


def integer(value: Any, name: str, minimum: int | None = None) -> Integer:
    r"""
    Return ``value`` as a Sage integer. Strings, floats and residues are refused.

    EXAMPLES::

        sage: from sage_cycles.arguments import integer
        sage: integer(int(5), "m", minimum=1)
        5
        sage: integer("5", "m")
        Traceback (most recent call last):
        ...
        TypeError: m must be an integer, not '5'
    """
    if isinstance(value, (Integer, Rational)):
        exact = value.denominator() == 1
    else:
        exact = hasattr(value, "__index__") and not hasattr(value, "parent")
    if not exact or isinstance(value, bool):
        raise TypeError(f"{name} must be an integer, not {shorten(value)}")
    result = Integer(int(value))
    if minimum is not None and result < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {shorten(result)}")
    return result


def prime(value: Any, name: str) -> Integer:
    r"""
    Return ``value`` as a Sage integer that passes the Baillie-PSW test.

    The test is a proof below `2^{64}`, and no composite is known to pass it.

    EXAMPLES::

        sage: from sage_cycles.arguments import prime
        sage: prime(91, "p")
        Traceback (most recent call last):
        ...
        ValueError: p = 91 is not prime
    """
    result = integer(value, name)
    if not result.is_pseudoprime():
        raise ValueError(f"{name} = {shorten(result)} is not prime")
    return result


def characteristic(value: Any) -> Integer:
    r"""
    Return ``value`` as a characteristic that the package supports: a prime above 3.

    EXAMPLES::

        sage: from sage_cycles.arguments import characteristic
        sage: characteristic(3)
        Traceback (most recent call last):
        ...
        ValueError: characteristic p = 3 is not supported: p must be a prime greater than 3
    """
    p = integer(value, "p")
    if p in (0, 2, 3):
        raise ValueError(
            f"characteristic p = {p} is not supported: p must be a prime greater than 3"
        )
    return prime(p, "p")
