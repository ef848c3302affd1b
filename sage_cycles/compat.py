r"""
Differences between the Sage versions that the package supports

Importing this module starts Sage. Each subpackage that needs Sage imports it first.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module
from itertools import accumulate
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
from sage.misc.misc_c import prod
from sage.rings.finite_rings.element_pari_ffelt import FiniteFieldElement_pari_ffelt

with warnings.catch_warnings():
    # Sage 9.5 calls composite morphisms experimental as soon as they are imported.
    warnings.simplefilter("ignore", FutureWarning)
    from sage.schemes.elliptic_curves.hom_composite import EllipticCurveHom_composite


def _morphism_class(kind: str) -> Any:
    try:
        module = import_module(f"sage.schemes.elliptic_curves.hom_{kind}")
    except ModuleNotFoundError:
        return ()  # nothing is an instance of the empty tuple
    return getattr(module, f"EllipticCurveHom_{kind}")


ScalarMorphism = _morphism_class("scalar")
FrobeniusMorphism = _morphism_class("frobenius")
SumMorphism = _morphism_class("sum")
FractionalMorphism = _morphism_class("fractional")
SquareRootVeluMorphism = _morphism_class("velusqrt")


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
    factors: list[Any] = []
    for phi in morphisms:
        factors += phi.factors() if isinstance(phi, EllipticCurveHom_composite) else [phi]
    return EllipticCurveHom_composite.from_factors(factors)


def _private(phi: Any, name: str) -> Any:
    return getattr(phi, f"_EllipticCurveIsogeny__{name}", None)


def _kernel_roots(phi: Any) -> list[Any] | None:
    if isinstance(phi, SquareRootVeluMorphism):
        P = _square_root_generator(phi)
        return [Q[0] for Q in accumulate([P] * (phi.degree() // 2))]
    for names in (["kernel_mod_sign"], ["kernel_2tor", "kernel_non2tor"]):
        if _private(phi, names[0]) is not None:
            return [x for name in names for x in _private(phi, name)]
    return None


def _square_root_generator(phi: Any) -> Any:
    # Sage may have moved the point to an extension; its kernel_polynomial() then fails.
    field, large = phi.domain().base_ring(), phi._P.curve().base_ring()
    down = field if large is field else large.coerce_map_from(field).section()
    return phi._raw_domain(*map(down, phi._P.xy()))


def isogeny_data(phi: Any) -> tuple[list[Any], Any, Any, Any]:
    r"""
    Return `(h, u, r, s)` for an isogeny given by its kernel: the abscissas of its kernel are
    `u^2 x + r` for the roots `x` of the list of coefficients `h`, and `s` is its scaling factor.

    Sage 9.5 has no ``scaling_factor()``. In 9.5 and 10.8 ``kernel_polynomial()`` can be wrong
    after two isomorphisms have been composed on the right, so the data it comes from is read.

    EXAMPLES::

        sage: from sage_cycles.compat import isogeny_data
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: isogeny_data(-E.isogeny(E(5, 0)))
        ([8, 1], 1, 0, 12)
    """
    field = phi.domain().base_ring()
    one, zero = field.one(), field.zero()
    if isinstance(phi, SquareRootVeluMorphism):
        before, after = phi._pre_iso, phi._post_iso
    else:
        before, after = _private(phi, "pre_isomorphism"), _private(phi, "post_isomorphism")
    u, r = (one, zero) if before is None else (field(before.u), field(before.r))
    scale = u if after is None else u * field(after.u)
    if _private(phi, "algorithm") == "kohel":
        return _private(phi, "inner_kernel_polynomial").list(), u, r, scale
    roots = _kernel_roots(phi)
    if roots is not None:
        if len(roots) == 1:
            return [-roots[0], one], u, r, scale
        ring = field["x"]
        return ring(prod([ring([-x, one]) for x in roots])).list(), u, r, scale
    return phi.kernel_polynomial().list(), one, zero, phi.scaling_factor()


def kernel_abscissa(phi: Any) -> Any:
    r"""
    Return the abscissa of a point from which Sage built an isogeny, or ``None`` if it kept none.

    It is a guess from private data, which the caller must check.

    EXAMPLES::

        sage: from sage_cycles.compat import kernel_abscissa
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: kernel_abscissa(E.isogeny(E(5, 0)))
        5
    """
    if isinstance(phi, SquareRootVeluMorphism):
        x, before = _square_root_generator(phi)[0], phi._pre_iso
    else:
        x = next(iter(_kernel_roots(phi) or [None]))
        before = _private(phi, "pre_isomorphism")
    return x if x is None or before is None else before.u**2 * x + before.r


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
