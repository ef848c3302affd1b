r"""
Chains in files

The format is JSON; ``docs/traces.rst`` describes it. A file is data: loading runs no code
from it, and verifies every kernel and the closure.
"""

from __future__ import annotations

import json
from functools import partial
from typing import Any

from ..curves.chain import Chain, Step
from ..curves.fields import (
    Element,
    Field,
    element_from_json,
    element_to_json,
    field_from_json,
    field_to_json,
)
from ..curves.velu import Kernel, kernel_degree, velu_codomain
from ..display.stages import Stage, one_clock
from ..files import (
    FileName,
    check_format,
    check_limit,
    read_entry,
    read_integer,
    read_json,
    read_list,
    write_json,
)
from .endomorphism import as_endomorphism

VERSION = 1
MAX_BYTES = 2**26
MAX_BITS = 4096
MAX_FIELD_DEGREE = 24
MAX_STEPS = 100_000
MAX_STEP_DEGREE = 10_000


_check_limit = partial(check_limit, kind="chain file")


def _read_field(data: Any) -> Field:
    if "modulus" in data:
        if "d" in data:
            raise ValueError('the chain has both "modulus" and "d"; give one of them')
    else:
        p = read_integer(read_entry(data, "p", "the chain"), "p")
        if "d" not in data and p % 4 == 1:
            raise ValueError(
                'the chain has neither "modulus" nor "d", and the default z^2 = -1 needs p = 3 mod 4'
            )
        data = {"p": p, "modulus": [-read_integer(data.get("d", -1), "d"), 0, 1]}
    return field_from_json(data, "the chain", MAX_BITS, MAX_FIELD_DEGREE)


def _read_element(field: Field, value: Any, what: str) -> Element:
    if isinstance(value, list):
        return element_from_json(field, value, what)
    return field(read_integer(value, f"{what}, if it is not a list of coordinates,"))


def _read_kernel(field: Field, entry: Any, number: int) -> Kernel:
    what = f"the kernel of step {number}"
    entries = read_list(entry, what)
    _check_limit(2 * len(entries) - 1, MAX_STEP_DEGREE, f"the degree of step {number}")
    kernel = tuple(_read_element(field, c, f"a coefficient of {what}") for c in entries)
    if len(kernel) < 2 or not kernel[-1].is_one():
        raise ValueError(f"{what} must be monic and not constant, with its constant term first")
    return kernel


@one_clock()
def load_chain(file: FileName) -> Chain:
    r"""
    Return the endomorphism in a chain file. A file that holds none raises :class:`ValueError`.

    EXAMPLES::

        sage: from sage_cycles import load_chain, trace
        sage: name = tmp_filename(ext=".json")
        sage: with open(name, "w") as stream:
        ....:     _ = stream.write('''{"format": "sage_cycles chain", "version": 1,
        ....:         "p": 103, "d": -1, "a4": [1, 0], "a6": [0, 0],
        ....:         "kernels": [[[0, 0], [1, 0]]], "u": [1, 1]}''')
        sage: trace(load_chain(name))
        2
    """
    data = read_json(file, MAX_BYTES)
    check_format(data, "chain", VERSION)
    field = _read_field(data)
    a4, a6, u = (
        _read_element(field, read_entry(data, key, "the chain"), key) for key in ("a4", "a6", "u")
    )
    kernels = read_list(read_entry(data, "kernels", "the chain"), "the kernels")
    _check_limit(len(kernels), MAX_STEPS, "the number of steps")
    model, steps = (a4, a6), []
    with Stage("reading the chain", len(kernels)) as bar:
        for number, entry in enumerate(kernels, 1):
            kernel = _read_kernel(field, entry, number)
            steps.append(Step(kernel_degree(*model, kernel), kernel))
            model = velu_codomain(*model, kernel, steps[-1].degree)
            bar.update()
    return Chain(a4, a6, steps, u)


def save_chain(phi: Any, file: FileName) -> None:
    r"""
    Write a cycle, a chain or a separable Sage endomorphism to a chain file, atomically.

    A curve in long Weierstrass form is written as its short model. Sums and fractions are
    refused, since they are not one chain.

    EXAMPLES::

        sage: from sage_cycles import load_chain, save_chain, trace
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: phi = E.isogeny(E(0, 0), codomain=E)
        sage: name = tmp_filename(ext=".json")
        sage: save_chain(phi, name)
        sage: trace(load_chain(name)) == trace(phi)
        True
    """
    chain = as_endomorphism(phi).chain()
    field = chain.field()
    _check_limit(field.characteristic().nbits(), MAX_BITS, "the number of bits of p")
    _check_limit(field.degree(), MAX_FIELD_DEGREE, "the degree of the field")
    _check_limit(len(chain.steps), MAX_STEPS, "the number of steps")
    _check_limit(max([0, *(s[0] for s in chain.steps)]), MAX_STEP_DEGREE, "the degree of a step")
    data = {
        "format": "sage_cycles chain",
        "version": VERSION,
        **field_to_json(field),
        "a4": element_to_json(chain.a4),
        "a6": element_to_json(chain.a6),
        "kernels": [[element_to_json(c) for c in kernel] for _, kernel in chain.steps],
        "u": element_to_json(chain.scale),
    }
    # The layout adds at most a line break and its margin to each coordinate and bracket.
    text = json.dumps(data)
    _check_limit(len(text) + 5 * (text.count(",") + 2 * text.count("[")), MAX_BYTES, "the size")
    write_json(file, data)
