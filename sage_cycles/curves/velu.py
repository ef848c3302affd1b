r"""
One Velu step on `y^2 = x^3 + a_4 x + a_6`

A *kernel* is the tuple of coefficients of a monic kernel polynomial, constant term first.
The step is normalised, as Sage's is: it keeps the invariant differential. Its degree is 2
or odd. The formulas are Velu's, in the form that Kohel gave them for kernel polynomials.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.libs.pari import pari

from .division import division_value
from .fields import Element
from .models import Model

Kernel = tuple[Element, ...]


class RootedKernel(tuple):
    r"""
    A kernel that remembers one of its roots, which makes a step of large degree far cheaper to lift.

    It is equal to the plain tuple.

    EXAMPLES::

        sage: from sage_cycles.curves.velu import RootedKernel
        sage: kernel = RootedKernel((6, -5, 1), 2)
        sage: kernel, kernel.root
        ((6, -5, 1), 2)
    """

    root: Element

    def __new__(cls, coefficients: Sequence[Element], root: Element = None) -> RootedKernel:
        kernel = super().__new__(cls, coefficients)
        kernel.root = root
        return kernel


def codomain_from_sums(a4: Any, a6: Any, sums: Sequence[Any], degree: int) -> Model:
    r"""
    Return the codomain, given the sums of `x`, `x^2`, `x^3` over the roots of the kernel.

    EXAMPLES::

        sage: from sage_cycles.curves.velu import codomain_from_sums
        sage: codomain_from_sums(0, 1, (-1, 1, -1), 2)
        (-15, 22)
    """
    s1, s2, s3 = sums
    if degree == 2:
        v, w = 3 * s2 + a4, 3 * s3 + a4 * s1
    else:
        v, w = 6 * s2 + (degree - 1) * a4, 10 * s3 + 6 * a4 * s1 + 2 * (degree - 1) * a6
    return a4 - 5 * v, a6 - 7 * w


def velu_codomain(a4: Element, a6: Element, kernel: Kernel, degree: int) -> Model:
    r"""
    Return the coefficients of the codomain of the step with this kernel.

    EXAMPLES::

        sage: from sage_cycles.curves.velu import velu_codomain
        sage: F = GF(103)
        sage: velu_codomain(F(0), F(1), (F(1), F(1)), 2)
        (88, 22)
    """
    s1 = -kernel[-2]
    s2 = s1 * s1
    s3 = s2 * s1
    if len(kernel) > 2:  # Newton's identities
        e2, e3 = kernel[-3], -kernel[-4] if len(kernel) > 3 else 0
        s2, s3 = s2 - 2 * e2, s3 - 3 * (s1 * e2 - e3)
    return codomain_from_sums(a4, a6, (s1, s2, s3), degree)


def _odd_step(a4: Any, a6: Any, x: Any, h: Sequence[Any], s1: Any, degree: int) -> tuple[Any, Any]:
    """Return N, M with image (N/h^2, y M/h^3), from the values of h, h', h'', h'''."""
    h0, h1, h2, h3 = h
    xx, hh = x * x, h0 * h0
    f, df = (xx + a4) * x + a6, 3 * xx + a4
    # The first two derivatives of h'/h, without their denominators.
    g1 = h2 * h0 - h1 * h1
    g2 = h0 * (h3 * h0 - h1 * h2) - 2 * h1 * g1
    N = (degree * x - 2 * s1) * hh - 2 * df * h1 * h0 - 4 * f * g1
    return N, (degree * h0 - 12 * x * h1) * hh - 6 * df * g1 * h0 - 4 * f * g2


def velu_projective(
    a4: Any, a6: Any, kernel: Kernel, degree: int, X: Any, Y: Any, Z: Any
) -> tuple[Any, Any, Any]:
    r"""
    Return the image of `(X/Z^2, Y/Z^3)` in the same coordinates, over any ring.

    Nothing is inverted, the result is linear in `Y`, and its `Z` vanishes on the kernel.

    EXAMPLES::

        sage: from sage_cycles.curves.velu import velu_projective
        sage: velu_projective(0, 1, (1, 1), 2, 2, 3, 1)
        (27, 54, 3)
    """
    ZZ = Z * Z
    Z4 = ZZ * ZZ
    if degree == 2:
        c = kernel[0]
        h, v = X + c * ZZ, (3 * c * c + a4) * Z4
        return h * (X * h + v), Y * h * (h * h - v), Z * h
    # (X, Y) is an affine point of the model scaled by Z. Horner's rule, with derivatives:
    h0, h1, h2, h3, weight = X + kernel[-2] * ZZ, 1, 0, 0, ZZ
    for c in kernel[-3::-1]:
        weight *= ZZ
        h0, h1, h2, h3 = h0 * X + c * weight, h1 * X + h0, h2 * X + 2 * h1, h3 * X + 3 * h2
    N, M = _odd_step(a4 * Z4, a6 * Z4 * ZZ, X, (h0, h1, h2, h3), -kernel[-2] * ZZ, degree)
    return N, Y * M, Z * h0


def kernel_degree(a4: Element, a6: Element, kernel: Kernel) -> int:
    r"""
    Return the degree that a step with this kernel must have.

    EXAMPLES::

        sage: from sage_cycles.curves.velu import kernel_degree
        sage: kernel_degree(0, 1, (1, 1)), kernel_degree(0, 1, (0, 1))
        (2, 3)
    """
    if len(kernel) == 2 and not division_value(a4, a6, -kernel[0], 2):
        return 2
    return 2 * len(kernel) - 1


def is_kernel(a4: Element, a6: Element, kernel: Kernel, degree: int) -> bool:
    r"""
    Return whether this is the monic kernel polynomial of a subgroup of order 2 or odd.

    ALGORITHM:

    Check as an identity of polynomials that Velu's map lands on Velu's codomain. If that is
    smooth, the map is a separable isogeny, and its poles are its kernel. This takes a few products.

    EXAMPLES::

        sage: from sage_cycles.curves.velu import is_kernel
        sage: F = GF(103)
        sage: [is_kernel(F(0), F(1), (F(c), F(1)), 3) for c in (0, 1)]
        [True, False]
    """
    if degree < 2 or (degree > 2 and degree % 2 == 0):
        return False
    if len(kernel) != degree // 2 + 1 or not kernel[-1].is_one():
        return False
    if degree <= 3:
        return not division_value(a4, a6, -kernel[0], degree)
    b4, b6 = map(pari, velu_codomain(a4, a6, kernel, degree))
    if 4 * b4**3 + 27 * b6**2 == 0:  # a map of degree p can land on a singular cubic
        return False
    a4, a6, x = pari(a4), pari(a6), pari([1, 0]).Pol()
    h = [pari(list(kernel)).Polrev()]
    for _ in range(3):
        h.append(h[-1].deriv())
    f = division_value(a4, a6, x, 2)
    if h[0].gcd(f * h[1]).poldegree() > 0:
        return False
    N, M = _odd_step(a4, a6, x, h, pari(-kernel[-2]), int(degree))
    hh = h[0] * h[0]
    return bool(f * M * M == N**3 + (b4 * N + b6 * hh) * hh * hh)
