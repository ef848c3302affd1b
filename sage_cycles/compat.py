r"""
Differences between the Sage versions that the package supports

Importing this module starts Sage. Each subpackage that needs Sage imports it first.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import lru_cache
from operator import methodcaller
from typing import Any

try:
    # Sage's modules import each other in a cycle that resolves only from this entry point.
    import sage.all  # noqa: F401
except ModuleNotFoundError as error:
    if error.name not in ("sage", "sage.all"):
        raise
    raise ImportError(
        "sage_cycles needs SageMath: install it into your Sage with `sage -pip install`, "
        "or get Sage as wheels with `pip install passagemath-standard`"
    ) from None

from sage.libs.pari import pari
from sage.rings.finite_rings.element_pari_ffelt import FiniteFieldElement_pari_ffelt

with warnings.catch_warnings():
    # Sage 9.5 calls composite morphisms experimental as soon as they are imported.
    warnings.simplefilter("ignore", FutureWarning)
    from sage.schemes.elliptic_curves.hom_composite import EllipticCurveHom_composite


def compose(morphisms: Sequence[Any]) -> Any:
    r"""
    Return one Sage morphism that applies those of a non-empty list in turn.

    EXAMPLES::

        sage: from sage_cycles.compat import compose
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: phi = E.isogeny(E(0, 0), codomain=E)
        sage: compose([phi, phi, phi]).degree()
        8
    """
    factors = []
    for phi in morphisms:
        factors += phi.factors() if isinstance(phi, EllipticCurveHom_composite) else [phi]
    return EllipticCurveHom_composite.from_factors(factors)


@lru_cache(maxsize=64)
def _coordinate_reader(degree: int) -> Any:
    return pari(f"v -> concat([Vecrev(c.pol, {degree}) | c <- v])")


def coordinate_rows(elements: Sequence[Any]) -> list[Sequence[int]]:
    r"""
    Return the coordinates of some elements of one finite field, by the fastest route that it has.

    EXAMPLES::

        sage: from sage_cycles.compat import coordinate_rows
        sage: [coordinate_rows([3*GF(p^2, "z").gen() + 1]) for p in (7, 10007)]
        [[(1, 3)], [(1, 3)]]
    """
    first = elements[0]
    p, degree = int(first.parent().characteristic()), int(first.parent().degree())
    if degree == 1:
        return [(int(x),) for x in elements]
    if isinstance(first, FiniteFieldElement_pari_ffelt):
        flat = [int(c) for c in _coordinate_reader(degree)(elements)]
    else:
        name = "to_integer" if hasattr(first, "to_integer") else "integer_representation"
        powers = [p**i for i in range(degree)]
        flat = [int(n) // q % p for n in map(methodcaller(name), elements) for q in powers]
    return list(zip(*[iter(flat)] * degree))
