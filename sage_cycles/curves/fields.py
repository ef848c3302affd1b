r"""
Finite fields, and the order on their elements that fixes every choice in the package
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.arith.misc import kronecker_symbol
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.structure.proof.proof import WithProof

from .. import arguments
from ..files import read_entry, read_integer, read_list, shorten

Field = Any  # a Sage finite field
Element = Any  # an element of one


def non_residue(p: int) -> int:
    r"""
    Return `-1` if `p \equiv 3 \pmod 4`, and otherwise the least positive non-residue.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import non_residue
        sage: non_residue(103), non_residue(101), non_residue(73)
        (-1, 2, 5)
    """
    if p % 4 == 3:
        return -1
    return next(d for d in range(2, p) if kronecker_symbol(d, p) == -1)


def finite_field(p: int, modulus: Sequence[int], name: str = "z") -> Field:
    r"""
    Return `\GF{p}[z]` modulo the monic polynomial with these coefficients, constant term first.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import finite_field
        sage: finite_field(103, [5, -1, 1]).modulus()
        x^2 + 102*x + 5
        sage: finite_field(103, [-1, 0, 1])
        Traceback (most recent call last):
        ...
        ValueError: the modulus x^2 + 102 is not monic and irreducible modulo 103
    """
    p = Integer(p)
    # Proving a prime of hundreds of digits takes seconds; callers have run Baillie-PSW.
    with WithProof("arithmetic", int(p).bit_length() <= 512):
        polynomial = GF(p)["x"](list(modulus))
        if not (polynomial.is_monic() and polynomial.is_irreducible()):
            raise ValueError(
                f"the modulus {shorten(polynomial)} is not monic and irreducible "
                f"modulo {shorten(p)}"
            )
        if polynomial.degree() == 1:
            return GF(p)
        return GF(p ** polynomial.degree(), name, modulus=polynomial)


@lru_cache(maxsize=64)
def default_field(p: int) -> Field:
    r"""
    Return `\GF{p}[z]/(z^2 - d)`, where `d` is :func:`non_residue`.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: default_field(101).gen()^2
        2
    """
    return finite_field(p, [-non_residue(p), 0, 1])


def coordinates(x: Element) -> tuple[int, ...]:
    r"""
    Return the coordinates of ``x`` in the powers of its field's generator, in `[0, p)`.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import coordinates, default_field
        sage: coordinates(3*default_field(101).gen() - 1)
        (100, 3)
    """
    degree = x.parent().degree()
    found = [int(x)] if degree == 1 else [int(c) for c in x.polynomial().list()]
    return (*found, *[0] * (degree - len(found)))


def from_coordinates(field: Field, values: Sequence[int]) -> Element:
    r"""
    Return the element of ``field`` with these :func:`coordinates`.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field, from_coordinates
        sage: from_coordinates(default_field(101), (100, 3))
        3*z + 100
    """
    result, z = field(int(values[-1])), field.gen()
    for value in reversed(values[:-1]):
        result = result * z + field(int(value))
    return result


def sort_key(x: Element) -> tuple[int, ...]:
    r"""
    Return the key that orders a field: `a + bz` by `(b, a)`, so that `\GF{p}` comes first.

    Sage's own order depends on how the field is implemented.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field, sort_key
        sage: z = default_field(101).gen()
        sage: sorted([z + 1, 2*z, z^2], key=sort_key)
        [2, z + 1, 2*z]
    """
    return coordinates(x)[::-1]


def least_root(x: Element, n: int) -> Element:
    r"""
    Return the least ``n``-th root of ``x`` in its field, which must hold one.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field, least_root
        sage: least_root(default_field(103)(-1), 2)
        z
    """
    if n == 2:
        root = x.sqrt(extend=False)
        return min(root, -root, key=sort_key)
    return min((x.parent()["x"].gen() ** n - x).roots(multiplicities=False), key=sort_key)


def field_to_json(field: Field) -> dict[str, Any]:
    r"""
    Return the entries ``"p"`` and ``"modulus"`` that describe a field in a file.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field, field_to_json
        sage: field_to_json(default_field(103))
        {'modulus': ['1', '0', '1'], 'p': '103'}
    """
    modulus = [0, 1] if field.degree() == 1 else field.modulus().list()
    return {"p": str(field.characteristic()), "modulus": [str(c) for c in modulus]}


def field_from_json(data: Any, what: str, max_bits: int, max_degree: int) -> Field:
    r"""
    Return the field that :func:`field_to_json` describes, refusing one past the limits.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import field_from_json
        sage: field_from_json({"p": "103", "modulus": [1, 0, 1]}, "the curve", 64, 2)
        Finite Field in z of size 103^2
    """
    p = read_integer(read_entry(data, "p", what), "p")
    if p.bit_length() > max_bits:
        raise ValueError(f"p has {p.bit_length()} bits, past the limit of {max_bits}")
    modulus = read_list(read_entry(data, "modulus", what), "the modulus")
    if len(modulus) > max_degree + 1:
        raise ValueError(
            f"the modulus has degree {len(modulus) - 1}, past the limit of {max_degree}"
        )
    return finite_field(
        arguments.characteristic(p), [read_integer(c, "a modulus coefficient") for c in modulus]
    )


def element_to_json(x: Element) -> list[str]:
    r"""
    Return the :func:`coordinates` of ``x`` as decimal strings.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field, element_to_json
        sage: element_to_json(default_field(103)(34))
        ['34', '0']
    """
    return [str(c) for c in coordinates(x)]


def element_from_json(field: Field, value: Any, what: str) -> Element:
    r"""
    Return the element that :func:`element_to_json` describes.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field, element_from_json
        sage: element_from_json(default_field(103), ["5", 3], "j")
        3*z + 5
    """
    entries = read_list(value, what, field.degree())
    return from_coordinates(field, [read_integer(c, f"a coordinate of {what}") for c in entries])
