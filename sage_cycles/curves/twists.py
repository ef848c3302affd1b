r"""
A user's curve as a twist of a fixed model

Once `\mathrm{End}(E)` is defined over the field, Frobenius is an integer, so `E` is the fixed
model or its quadratic twist. Their abscissas then differ by a factor in the field, and
multiplying kernels by that factor moves every endomorphism from one curve to the other.
"""

from __future__ import annotations

from itertools import count
from math import lcm
from typing import Any

from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.ell_generic import EllipticCurve_generic

from .. import arguments
from ..files import shorten
from .extensions import Embedding, all_embeddings, base_change_map, embeddings, extension, preimage
from .fields import Element, Field, default_field, least_root
from .models import fixed_model, scale_equation
from .modular import is_supersingular


def quadratic_invariant(j: Element, field: Field | None = None) -> Element:
    r"""
    Return a supersingular ``j`` from any finite field as an element of `\GF{p^2}`.

    That field is ``field`` if given, else the parent of ``j`` if it has degree 2, else
    the default one.

    EXAMPLES::

        sage: from sage_cycles.curves.twists import quadratic_invariant
        sage: quadratic_invariant(GF(103^3, "a")(34)).parent()
        Finite Field in z of size 103^2
    """
    parent = j.parent()
    if not (parent.is_field() and parent.is_finite()):
        raise ValueError(
            f"{shorten(parent)}, of characteristic {parent.characteristic()}, is not a finite field"
        )
    p = arguments.characteristic(parent.characteristic())
    if field is None:
        field = parent if parent.degree() == 2 else default_field(p)
    _, up, embed = _even_extension(parent, field)
    result = preimage(embed, up(j))
    if result is None or not is_supersingular(result):
        raise ValueError(
            f"j = {shorten(j)} is not supersingular in characteristic {shorten(p)}; "
            "for an ordinary curve use Sage's E.endomorphism_order()"
        )
    return result


def _even_extension(base: Field, field: Field) -> tuple[Field, Embedding, Embedding]:
    """Return the least field above ``base`` and `\\GF{p^2}`, and their embeddings in it."""
    if base.degree() == 1:
        large, up = field, embeddings(base, field)[0]
    else:
        large, up = extension(base, 1 + base.degree() % 2)
    return large, up, embeddings(field, large)[0]


class Twist:
    r"""
    The relation between a supersingular curve and the fixed model of its `j`-invariant.

    EXAMPLES::

        sage: from sage_cycles.curves.twists import Twist
        sage: twist = Twist(EllipticCurve(GF(103), [1, 0]))
        sage: twist.j, twist.degree()
        (80, 1)
    """

    def __init__(self, curve: Any, field: Field | None = None) -> None:
        if not isinstance(curve, EllipticCurve_generic):
            raise TypeError(f"{shorten(curve)} is not an elliptic curve")
        self.curve = curve
        self.j = quadratic_invariant(curve.j_invariant(), field)
        self._even, self._up, self._embed = _even_extension(curve.base_ring(), self.j.parent())
        short = self._up(-curve.c4() / 48), self._up(-curve.c6() / 864)
        a4, a6 = map(self._embed, fixed_model(self.j))
        self._ratio, self._order = scale_equation(short, (a4, a6))

    def frobenius_sign(self, degree: int) -> int | None:
        r"""
        Return `s = \pm 1` if Frobenius over the extension of `\GF{p^2}` of this degree is
        `s (-p)^{\mathrm{degree}}`, and ``None`` if it is no integer or the curve is not defined there.

        EXAMPLES::

            sage: from sage_cycles.curves.twists import Twist
            sage: F.<z> = GF(23^2)
            sage: [Twist(EllipticCurve([z, 0])).frobenius_sign(k) for k in (1, 2, 3, 4)]
            [None, -1, None, 1]
        """
        power, rest = divmod(2 * degree, self._even.degree())
        character = self._ratio ** ((self._even.order() - 1) // self._order * power)
        return None if rest or character**2 != 1 else 1 if character == 1 else -1

    def degree(self) -> int:
        r"""
        Return the degree over `\GF{p^2}` of the least field of definition of `\mathrm{End}(E)`.

        EXAMPLES::

            sage: from sage_cycles.curves.twists import Twist
            sage: F.<z> = GF(23^2)
            sage: Twist(EllipticCurve([0, z])).degree()
            3
        """
        return next(k for k in count(1) if self.frobenius_sign(k))

    def over(self, extended: Any) -> tuple[Embedding, Embedding, Element]:
        r"""
        Return what it takes to apply endomorphisms to the points of a base change of the curve.

        OUTPUT: for the least extension `M` of the field of ``extended``
        over which `\mathrm{End}(E)` is defined: the embeddings of
        that field and of `\GF{p^2}` in `M`, and the factor in `M` that takes abscissas of the
        fixed model to those of the curve's short Weierstrass model.

        EXAMPLES::

            sage: from sage_cycles.curves.twists import Twist
            sage: E = EllipticCurve(GF(103), [4, 0])
            sage: up, embed, factor = Twist(E).over(E)
            sage: up.codomain(), factor
            (Finite Field in z of size 103^2, 2)
        """
        given = base_change_map(self.curve, extended)
        if given is None:
            raise ValueError(
                f"{shorten(extended, 120)} is not {shorten(self.curve, 120)} or a base change of it"
            )
        # The factor is fixed once, in the least field, so that all base changes agree.
        least, step = extension(self._even, 2 * self.degree() // self._even.degree())
        factor = least_root(step(self._ratio), self._order // 2)

        base, field = self.curve.base_ring(), extended.base_ring()
        if field is base:
            return step * self._up, step * self._embed, factor
        large, up = extension(field, lcm(field.degree(), least.degree()) // field.degree())
        onward = next(
            f
            for f in (*embeddings(least, large), *all_embeddings(least, large))
            if f(step(self._up(base.gen()))) == up(given(base.gen()))
        )
        return up, onward * step * self._embed, onward(factor)


def degree_of_definition(E0: Any, E1: Any = None) -> Integer:
    r"""
    Return the degree of the least extension of `\GF{p^2}` over which `\mathrm{Hom}(E_0, E_1)` is defined.

    Without ``E1``, this is for `\mathrm{End}(E_0)`. The curves must be supersingular. The
    extension contains their base fields, and is the first over which their Frobenius maps
    are the same integer.

    EXAMPLES::

        sage: from sage_cycles import degree_of_definition
        sage: F.<z> = GF(23^2)
        sage: model, quartic, sextic = (EllipticCurve(F, a) for a in ([1, 0], [z, 0], [0, z^2]))
        sage: [degree_of_definition(E) for E in (model, quartic, sextic)]
        [1, 2, 3]
        sage: degree_of_definition(model, quartic), degree_of_definition(quartic, sextic)
        (4, 12)
    """
    first = Twist(E0)
    second = first if E1 is None else Twist(E1)
    p, q = (twist.j.parent().characteristic() for twist in (first, second))
    if p != q:
        raise ValueError(f"the curves have different characteristics, {p} and {q}")
    return next(
        Integer(k)
        for k in count(1)
        if first.frobenius_sign(k) and first.frobenius_sign(k) == second.frobenius_sign(k)
    )
