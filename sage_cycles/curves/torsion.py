r"""
Points of a fixed model: its `\ell`-torsion and the subgroups of that

Frobenius is the scalar `-p`. So over the extension of degree `k` the points form
`(\ZZ/((-p)^k - 1))^2`, and every subgroup has its kernel polynomial over `\GF{p^2}`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from typing import Any

from sage.libs.pari import pari
from sage.misc.misc_c import prod
from sage.rings.finite_rings.integer_mod import Mod
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from ..display.progress import Progress
from ..files import shorten
from .chain import OpenChain
from .extensions import Embedding, extension, preimage
from .fields import from_coordinates, least_root
from .models import Model
from .velu import Kernel

Point = Any

MAX_EXTENSION = 1000  # the degree over F_p^2 of the field of E[ell]
MAX_KERNEL = 5000  # all kernel polynomials of one vertex have about ell^2/2 coefficients


def fixed_points(curve: Any) -> Iterator[Point]:
    r"""
    Yield points of a short Weierstrass curve in a scattered order that is always the same.

    EXAMPLES::

        sage: from sage_cycles.curves.torsion import fixed_points
        sage: E = EllipticCurve(GF(103^2), [1, 0])
        sage: next(fixed_points(E)) == next(fixed_points(E)) != 0
        True
    """
    field = curve.base_ring()
    p, q = field.characteristic(), field.order()
    # The stride is prime to q, so every abscissa comes in turn.
    stride = q * 618034 // 1000000 // p * p + p * 618034 // 1000000
    for n in count(1):
        x = from_coordinates(field, Integer(n * stride % q).digits(p, padto=field.degree()))
        square = x**3 + curve.a4() * x + curve.a6()
        if square.is_square():
            yield curve.point([x, least_root(square, 2), field.one()], check=False)


def torsion_field(model: Model, ell: int) -> tuple[Any, Embedding]:
    r"""
    Return the least extension of `\GF{p^2}` that holds `E[\ell]`, and the embedding in it.

    EXAMPLES::

        sage: from sage_cycles.curves.torsion import torsion_field
        sage: F = GF(103^2, "z")
        sage: torsion_field((F(1), F(0)), 5)[0].degree()
        8
    """
    field = model[0].parent()
    frobenius = Mod(-field.characteristic(), ell)
    degree = next((k for k in range(1, MAX_EXTENSION + 1) if frobenius**k == 1), None)
    if degree is None:
        raise ValueError(
            f"the points of order ell = {shorten(ell)} lie over an extension whose degree is "
            f"past the limit of {MAX_EXTENSION}"
        )
    return extension(field, degree)


@lru_cache(maxsize=256)
def _torsion_basis(field: Any, model: Model, ell: int) -> tuple[Point, Point]:
    large, embed = torsion_field(model, ell)
    curve = EllipticCurve(large, [embed(a) for a in model])
    cofactor = abs((-field.characteristic()) ** (large.degree() // 2) - 1) // ell
    torsion = filter(None, (multiple(P, cofactor) for P in fixed_points(curve)))
    P = next(torsion)
    pairing = curve.pari_curve().ellweilpairing
    return P, next(Q for Q in torsion if pairing(P.xy(), Q.xy(), ell) != 1)


def torsion_basis(model: Model, ell: int) -> tuple[Point, Point]:
    r"""
    Return a basis of `E[\ell]` over :func:`torsion_field`.

    EXAMPLES::

        sage: from sage_cycles.curves.torsion import torsion_basis
        sage: F = GF(103^2, "z")
        sage: P, Q = torsion_basis((F(1), F(0)), 5)
        sage: P.weil_pairing(Q, 5).multiplicative_order()
        5
    """
    return _torsion_basis(model[0].parent(), model, int(ell))


def multiple(P: Point, n: int) -> Point:
    r"""
    Return `nP`, through PARI: Sage 9.5 adds points in Python.

    EXAMPLES::

        sage: from sage_cycles.curves.torsion import multiple
        sage: P = EllipticCurve(GF(103^2), [1, 0]).random_point()
        sage: multiple(P, 105) == P
        True
    """
    if not P:
        return P
    curve = P.curve()
    image = curve.pari_curve().ellmul([P[0], P[1]], n)
    if len(image) == 1:
        return curve(0)
    return curve.point([*map(curve.base_ring(), image), curve.base_ring().one()], check=False)


def _multiples(start: Point, step: Point, number: int) -> Iterator[Point]:
    for _ in range(number):
        yield start
        start += step


def kernel_generators(model: Model, ell: int) -> dict[Kernel, Point]:
    r"""
    Return the `\ell + 1` subgroups of order `\ell`, each as its kernel polynomial and a generator.

    EXAMPLES::

        sage: from sage_cycles.curves.torsion import kernel_generators
        sage: F = GF(103^2, "z")
        sage: len(kernel_generators((F(1), F(0)), 5))
        6
    """
    return _kernel_generators(model[0].parent(), model, int(ell))


@lru_cache(maxsize=256)
def _kernel_generators(field: Any, model: Model, ell: int) -> dict[Kernel, Point]:
    if ell > MAX_KERNEL:
        raise ValueError(
            f"ell = {shorten(ell)} is past the limit of {MAX_KERNEL} for edges: the kernel "
            f"polynomials of one vertex would have {shorten(ell**2 // 2)} coefficients"
        )
    large, embed = torsion_field(model, ell)
    P, Q = torsion_basis(model, ell)
    x = large["x"].gen()
    generators = {}
    with Progress("listing kernels", ell + 1, "kernels") as bar:
        for R in (P, *_multiples(Q, P, ell)):
            polynomial = prod([x - S[0] for S in _multiples(R, R, ell // 2)])
            generators[tuple(preimage(embed, c) for c in polynomial)] = R
            bar.update()
    return generators


def kernels(model: Model, ell: int) -> list[Kernel]:
    r"""
    Return the kernel polynomials of the `\ell + 1` subgroups of order `\ell`, in no fixed order.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: from sage_cycles.curves.torsion import kernels
        sage: F = default_field(103)
        sage: set(kernels((F(1), F(0)), 2)) == {(F(0), F(1)), (F.gen(), F(1)), (-F.gen(), F(1))}
        True
    """
    if ell > 3:
        return list(kernel_generators(model, ell))
    a4, a6 = model
    field = a4.parent()
    division = [a6, a4, 0, 1] if ell == 2 else [-(a4**2), 12 * a6, 6 * a4, 0, 3]
    roots = pari([field(c) for c in division]).Polrev().polrootsmod()
    return [(-field(x), field.one()) for x in roots]


def apply_to_point(chain: OpenChain, P: Point, codomain: Any) -> Point:
    r"""
    Return the image of ``P`` under a chain between the short models of two curves.

    The chain, the curve of ``P`` and ``codomain`` are over one field.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.curves.torsion import apply_to_point
        sage: E = EllipticCurve(GF(13), [1, 2, 3, 4, 6])
        sage: negation = Chain(-E.c4()/48, -E.c6()/864, [], -1)
        sage: all(apply_to_point(negation, P, E) == -P for P in E)
        True
    """
    E = P.curve()
    image = P and chain.image(P[0] + E.b2() / 12, P[1] + (E.a1() * P[0] + E.a3()) / 2)
    if not image:
        return codomain(0)
    x = image[0] - codomain.b2() / 12
    return codomain(x, image[1] - (codomain.a1() * x + codomain.a3()) / 2)
