r"""
Moving chains from a large field down to `\GF{p^2}`

A supersingular curve over any finite field is a twist of one on which every kernel is defined
over `\GF{p^2}`. The trace does not see the twist, and the lift is far cheaper down there.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ..compat import coordinate_rows
from ..curves.chain import OpenChain, rescale_steps
from ..curves.fields import Element, Field, default_field, non_residue


class _OutsideSubfield(Exception):
    pass


@lru_cache(maxsize=64)
def _restriction(field: Field) -> Any:
    """Return the map onto F_{p^2} (F_p if the degree is odd) from the subfield of that size."""
    p = int(field.characteristic())
    if field.degree() % 2:
        small, z, root, pivot, inverse = field.prime_subfield(), 0, [0] * field.degree(), 0, 0
    else:
        small = default_field(p)
        z, root = small.gen(), list(coordinate_rows([field(non_residue(p)).sqrt()])[0])
        pivot = max(i for i, c in enumerate(root) if c)
        inverse = pow(root[pivot], -1, p)

    def restrict(x: Element) -> Element:
        digits = coordinate_rows([x])[0]
        b = digits[pivot] * inverse % p
        a, *rest = [(c - b * r) % p for c, r in zip(digits, root)]
        if any(rest):
            raise _OutsideSubfield
        return small(a) + small(b) * z

    return restrict


def _twist(chain: OpenChain, c: Element) -> OpenChain:
    """Conjugate by the isomorphism that multiplies abscissas by c, and ordinates by c^(3/2)."""
    field = chain.field()
    # Frobenius moves the square root of c, which lies in the quadratic extension.
    power = field.characteristic() ** (-chain.frobenius % (2 * field.degree()))
    scale = chain.scale / c ** ((power - 1) // 2)
    steps = rescale_steps(chain.steps, c)
    return OpenChain(chain.a4 * c**2, chain.a6 * c**3, steps, scale, chain.frobenius)


def descend(chains: Sequence[OpenChain]) -> list[OpenChain]:
    r"""
    Return endomorphisms of one model, moved by one isomorphism to `\GF{p^2}` if that is possible.

    ALGORITHM:

    Divide the abscissas by any quantity that scales as they do. What is left is the same on
    all twists.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.descent import descend
        sage: F.<w> = GF(7^6)
        sage: descend([Chain(w^2, w^3, [], -1)])
        [Chain of 0 steps on y^2 = x^3 + x + 1 over Finite Field in z of size 7^2]
    """
    first = chains[0]
    if first.field().degree() <= 2:
        return list(chains)
    if first.a4 and first.a6:
        size = first.a6 / first.a4
    else:
        sums = (kernel[-2] for chain in chains for _, kernel in chain.steps)
        size = next(filter(None, sums), first.field().one())
    try:
        return [_twist(chain, ~size).change_ring(_restriction(first.field())) for chain in chains]
    except _OutsideSubfield:
        return list(chains)
