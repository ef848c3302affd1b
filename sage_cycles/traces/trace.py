r"""
The trace of an endomorphism

EXAMPLES:

A chain of a thousand steps is no harder to trace than to write down::

    sage: from sage_cycles import trace
    sage: from sage_cycles.compat import compose
    sage: E = EllipticCurve(GF(2^255 - 19), [1, 0])
    sage: phi = E.isogeny(E(0, 0), codomain=E)
    sage: trace(compose([phi] * 1000)) == 2^501
    True
"""

from __future__ import annotations

from typing import Any

from sage.rings.integer import Integer

from .. import arguments
from ..display.stages import one_clock
from .endomorphism import as_endomorphism
from .methods import check_algorithm


@one_clock()
def trace(phi: Any, algorithm: str | None = None) -> Integer:
    r"""
    Return the trace of an endomorphism: the integer `\varphi + \hat\varphi`.

    INPUT:

    - ``phi`` -- a cycle, a chain, an element of an endomorphism ring, or any Sage endomorphism
      of an elliptic curve over a finite field of characteristic `p > 3`, ordinary or supersingular
    - ``algorithm`` -- every choice is exact:

      - ``"lift"`` or ``None``: lift the chain `p`-adically, in one pass over its steps
      - ``"schoof"``: solve the characteristic equation on `E[m]` for small primes `m`. It
        is practical up to a degree of about `2^{100}`.

    EXAMPLES::

        sage: from sage_cycles import trace
        sage: E = EllipticCurve(GF(419^2, "z"), [0, 1])
        sage: sorted(trace(a) for a in E.automorphisms())
        [-2, -1, -1, 1, 1, 2]
        sage: phi = E.isogeny(E(0, 1), codomain=E)
        sage: sorted(trace(a*phi, algorithm="schoof") for a in E.automorphisms())
        [-3, -3, 0, 0, 3, 3]
    """
    check_algorithm(algorithm)
    return as_endomorphism(phi).trace(algorithm)


@one_clock()
def trace_mod(phi: Any, m: int, algorithm: str | None = None) -> Integer:
    r"""
    Return the trace of an endomorphism modulo any positive integer, as an integer in `[0, m)`.

    The arguments are those of :func:`trace`. With ``algorithm="schoof"``, an ``m`` that is a
    product of distinct small odd primes, which divide neither `p` nor the degree, is handled on
    `E[m]` alone. Otherwise the whole trace is computed and reduced.

    EXAMPLES::

        sage: from sage_cycles import trace_mod
        sage: E = EllipticCurve(GF(419^2, "z"), [0, 1])
        sage: sorted(trace_mod(a, 419) for a in E.automorphisms())
        [1, 1, 2, 417, 418, 418]
        sage: sorted(trace_mod(a, 5, algorithm="schoof") for a in E.automorphisms())
        [1, 1, 2, 3, 4, 4]
    """
    m = arguments.integer(m, "m", minimum=1)
    check_algorithm(algorithm)
    return as_endomorphism(phi).trace_mod(m, algorithm)
