r"""
The certificate of a ring, as JSON

This module writes certificates and reads what they claim; :mod:`~sage_cycles.rings.verification`
decides whether it is true. The manual describes the format.
"""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from .. import arguments
from ..curves.chain import Step
from ..curves.fields import (
    Element,
    Field,
    element_from_json,
    element_to_json,
    field_from_json,
    field_to_json,
    finite_field,
)
from ..files import check_format, check_limit, read_entry, read_integer, read_list, shorten

if TYPE_CHECKING:
    from .ring import EndomorphismRing

VERSION = 1
MAX_BYTES = 2**24
MAX_BITS = 512
MAX_FIELD_DEGREE = 48
MAX_ELL = 200
MAX_CYCLES = 32
MAX_STEPS = 5000  # in all cycles together

_NAME = re.compile(r"[^\W\d_]\w{0,63}")


class CycleClaim(NamedTuple):
    """What a certificate says of one cycle."""

    steps: list[Step]
    scale: Element
    trace: int
    degree: int
    quaternion: list[Rational]


class Claims(NamedTuple):
    """What a certificate says. Nothing in it is checked but its form."""

    curve: Any
    ell: int
    j: Element
    model: tuple[Element, Element]
    invariants: tuple[int, ...]
    cycles: list[CycleClaim]
    basis: list[list[Rational]]
    discriminant: int


_check_limit = partial(check_limit, kind="certificate")


def _coefficients(x: Any) -> list[str]:
    return [str(c) for c in x.coefficient_tuple()]


def certificate(R: EndomorphismRing) -> dict[str, Any]:
    r"""
    Return the certificate of a ring.

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: list(endomorphism_ring(GF(103)(69)).certificate())  # indirect doctest
        ['format', 'version', 'curve', 'ell', 'model', 'algebra', 'cycles', 'order', 'discriminant']
    """
    field, order, G = R.curve().base_ring(), R.quaternion_order(), R.graph()
    first = R.cycles()[0]
    _check_limit(G.characteristic().nbits(), MAX_BITS, "the number of bits of p")
    _check_limit(field.degree(), MAX_FIELD_DEGREE, "the degree of the field")
    _check_limit(G.ell(), MAX_ELL, "ell")
    _check_limit(sum(map(len, R.cycles())), MAX_STEPS, "the number of steps")
    return {
        "format": "sage_cycles certificate",
        "version": VERSION,
        "curve": {
            **field_to_json(field),
            "generator": field.variable_name(),
            "a_invariants": [element_to_json(a) for a in R.curve().a_invariants()],
        },
        "ell": str(G.ell()),
        "model": {
            "modulus": field_to_json(G.base_field())["modulus"],
            "j": element_to_json(first.source()),
            "a4": element_to_json(first.chain().a4),
            "a6": element_to_json(first.chain().a6),
        },
        "algebra": [str(a) for a in order.quaternion_algebra().invariants()],
        "cycles": [
            {
                "kernels": [[element_to_json(c) for c in s.kernel] for s in cycle.chain().steps],
                "u": element_to_json(cycle.chain().scale),
                "trace": str(x.trace()),
                "degree": str(x.degree()),
                "quaternion": _coefficients(x.quaternion()),
            }
            for cycle, x in zip(R.cycles(), R.gens())
        ],
        "order": [_coefficients(x.quaternion()) for x in R.basis()],
        "discriminant": str(G.characteristic()),
    }


def _named_field(field: Field, name: Any) -> Field:
    """Return the field that was written, so that a verified ring accepts its author's points."""
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise ValueError(f"the generator must be a name such as z, not {shorten(name)}")
    p, n = field.characteristic(), field.degree()
    modulus = [int(c) for c in field.modulus()]
    # GF(p^n) without a name is a field of its own. Its modulus needs p^n - 1 factored.
    if name == f"z{n}" and n > 1 and field.order().nbits() <= 200:
        unnamed = GF(p**n)
        if [int(c) for c in unnamed.modulus()] == modulus:
            return unnamed
    return finite_field(p, modulus, name)


def _read_curve(data: Any) -> Any:
    field = field_from_json(data, "the curve", MAX_BITS, MAX_FIELD_DEGREE)
    field = _named_field(field, read_entry(data, "generator", "the curve"))
    entries = read_list(read_entry(data, "a_invariants", "the curve"), "the a-invariants", 5)
    try:
        return EllipticCurve(
            field, [element_from_json(field, a, "an a-invariant") for a in entries]
        )
    except ArithmeticError:
        raise ValueError(f"the curve with a-invariants {shorten(entries)} is singular") from None


def _read_quaternion(value: Any, what: str) -> list[Rational]:
    coefficients = []
    for entry in read_list(value, what, 4):
        parts = entry.split("/", 1) if isinstance(entry, str) else [entry]
        numerator, denominator, *_ = [*(read_integer(n, f"a number in {what}") for n in parts), 1]
        if denominator <= 0:
            raise ValueError(f"{what} has the denominator {shorten(denominator)}")
        coefficients.append(QQ(numerator) / denominator)
    return coefficients


def _read_cycle(data: Any, what: str, field: Field, ell: int) -> CycleClaim:
    steps = []
    for number, entry in enumerate(data["kernels"], 1):
        kernel = f"kernel {number} of {what}"
        coefficients = read_list(entry, kernel, ell // 2 + 1)
        steps.append(Step(ell, tuple(element_from_json(field, c, kernel) for c in coefficients)))
    return CycleClaim(
        steps,
        element_from_json(field, read_entry(data, "u", what), f"u in {what}"),
        read_integer(read_entry(data, "trace", what), f"the trace of {what}"),
        read_integer(read_entry(data, "degree", what), f"the degree of {what}"),
        _read_quaternion(read_entry(data, "quaternion", what), f"the quaternion of {what}"),
    )


def read_claims(data: Any) -> Claims:
    r"""
    Return what a certificate says. A malformed or oversized one raises :class:`ValueError`.

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: from sage_cycles.rings.certificate import read_claims
        sage: read_claims(endomorphism_ring(GF(103)(69)).certificate()).invariants
        (-1, -103)
    """

    def entry(key: str) -> Any:
        return read_entry(data, key, "the certificate")

    check_format(data, "certificate", VERSION)
    ell = read_integer(entry("ell"), "ell")
    _check_limit(ell, MAX_ELL, "ell")
    arguments.prime(ell, "ell")
    cycles = {f"cycle {n}": c for n, c in enumerate(read_list(entry("cycles"), "the cycles"), 1)}
    _check_limit(len(cycles), MAX_CYCLES, "the number of cycles")
    kernels = (
        read_list(read_entry(c, "kernels", n), f"the kernels of {n}") for n, c in cycles.items()
    )
    _check_limit(sum(map(len, kernels)), MAX_STEPS, "the number of steps")

    curve, model = _read_curve(entry("curve")), entry("model")
    base = curve.base_ring()
    description = {"p": base.characteristic(), "modulus": read_entry(model, "modulus", "the model")}
    field = field_from_json(description, "the model", MAX_BITS, 2)
    if field_to_json(field) == field_to_json(base):
        field = base
    j, a4, a6 = (
        element_from_json(field, read_entry(model, key, "the model"), f"the model's {key}")
        for key in ("j", "a4", "a6")
    )
    return Claims(
        curve,
        ell,
        j,
        (a4, a6),
        tuple(
            read_integer(a, "an invariant") for a in read_list(entry("algebra"), "the algebra", 2)
        ),
        [_read_cycle(c, what, field, ell) for what, c in cycles.items()],
        [_read_quaternion(x, "the order") for x in read_list(entry("order"), "the order", 4)],
        read_integer(entry("discriminant"), "the discriminant"),
    )
