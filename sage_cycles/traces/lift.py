r"""
Traces by lifting a chain to characteristic zero

The trace of an endomorphism is its trace on crystalline cohomology, which is the de Rham
cohomology of *any* lift of the curve. So lift the curve at will. Each kernel of order prime to
`p` lifts in one way, and the lifted chain ends on another lift of the same curve. Velu's
formulas give its action on `dx/y` and `x\,dx/y`, and :mod:`~sage_cycles.traces.transport`
leads back to the first lift.

Panny, Robert and Sferlazza (ePrint 2026/137) deform the curve until the lifted chain closes,
which needs `p` prime to the discriminant. Here it never has to close, so one pass serves
every discriminant, scalars and ordinary curves included.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import prod
from operator import mul
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer import Integer

from ..curves.chain import NOT_CLOSED, OpenChain
from .steps import lift_steps
from .transport import transport
from .witt import WittRing

Word = Sequence[OpenChain]  # endomorphisms of one model, in the order they are applied


def cohomology_matrix(ring: WittRing, chain: OpenChain) -> Any:
    r"""
    Return the matrix by which an endomorphism of degree prime to `p` acts on cohomology.

    Its rows are the pullbacks of `dx/y` and `x\,dx/y`, on a lift that depends only on the model.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.lift import cohomology_matrix
        sage: from sage_cycles.traces.witt import WittRing
        sage: chain = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: M = cohomology_matrix(WittRing(GF(13), 9), chain)
        sage: M^2 - 2*M + 2 == 0
        True
    """
    a4, a6, u = (ring.at(ring.element(x)) for x in ring.digits([chain.a4, chain.a6, chain.scale]))
    A, B, c = lift_steps(ring, a4, a6, chain.steps)
    w = ring.inverse(u)
    pullback = pari.matrix(2, 2, [u, 0, -c * w, chain.degree() % ring.modulus * w])
    T = transport(ring, (A * w**4, B * w**6), (a4, a6))
    # Transport keeps the cup product. It does not converge between curves that differ modulo p.
    if ring.coordinates(T[0, 0] * T[1, 1] - T[0, 1] * T[1, 0])[0] != 1:
        raise ValueError(NOT_CLOSED)
    return T * pullback


def lifted_traces(words: Sequence[Word]) -> list[Integer]:
    r"""
    Return the traces of non-empty products of endomorphisms of degree prime to `p`.

    Each factor is lifted once, however often it occurs.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.lift import lifted_traces
        sage: chain = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: lifted_traces([[chain] * n for n in (1, 2, 3, 40)])
        [2, 0, -4, 2097152]
    """
    field = words[0][0].field()
    degrees = [prod(chain.degree() for chain in word) for word in words]
    precision = Integer(16 * max(degrees)).isqrt().ndigits(field.characteristic())
    ring = WittRing(field, precision)
    if precision == 1:  # modulo p the matrices are triangular
        scales = [prod(chain.scale for chain in word) for word in words]
        residues = ring.digits([u + n / u for u, n in zip(scales, degrees)])
    else:
        letters = dict.fromkeys(chain for word in words for chain in word)
        matrices = {chain: cohomology_matrix(ring, chain) for chain in letters}
        products = (reduce(mul, [matrices[chain] for chain in reversed(word)]) for word in words)
        residues = [ring.coordinates(M[0, 0] + M[1, 1]) for M in products]
    return [_centred(r, ring.modulus, n) for r, n in zip(residues, degrees)]


def _centred(residue: Sequence[int], modulus: int, degree: Integer) -> Integer:
    t = Integer((residue[0] + modulus // 2) % modulus - modulus // 2)
    if any(residue[1:]) or t * t > 4 * degree:
        raise ValueError(NOT_CLOSED)
    return t
