r"""
The fixed model of each supersingular `j`-invariant

A model is a pair `(a_4, a_6)` over `\GF{p^2}`, for the curve `y^2 = x^3 + a_4 x + a_6`
whose Frobenius is `-p`. All isogenies between such curves are defined over `\GF{p^2}`.
An isomorphism is its *scale* `u`: the map `(x, y) \mapsto (x/u^2, y/u^3)`, which takes
`(a_4, a_6)` to `(a_4/u^4, a_6/u^6)` and multiplies the invariant differential by `u`.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import count

from sage.arith.misc import kronecker_symbol

from .fields import Element, Field, coordinates, least_root, sort_key

Model = tuple[Element, Element]


def j_invariant(a4: Element, a6: Element) -> Element:
    r"""
    Return the `j`-invariant of `y^2 = x^3 + a_4 x + a_6`.

    EXAMPLES::

        sage: from sage_cycles.curves.models import j_invariant
        sage: j_invariant(GF(103)(1), GF(103)(0))
        80
    """
    cube = 4 * a4**3
    return 1728 * cube / (cube + 27 * a6**2)


@lru_cache(maxsize=64)
def _non_square(field: Field) -> Element:
    p, z = field.characteristic(), field.gen()
    return next(
        z + n for n in count() if kronecker_symbol(coordinates((z + n) ** (p + 1))[0], p) < 0
    )


def fixed_model(j: Element) -> Model:
    r"""
    Return the fixed model of a supersingular ``j`` in `\GF{p^2}`.

    Conjugate `j`-invariants have conjugate models.

    ALGORITHM:

    Of `y^2 = x^3 + 3j(1728 - j)x + 2j(1728 - j)^2` and its quadratic twist, take the one
    whose discriminant has the quartic character that Frobenius `-p` forces through its
    action on the 4-torsion. No point is counted.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: from sage_cycles.curves.models import fixed_model
        sage: E = EllipticCurve(fixed_model(default_field(103)(34)))
        sage: E.j_invariant(), E.cardinality() == 104^2
        (34, True)
    """
    field = j.parent()
    p = field.characteristic()
    if j == 0:
        return field.zero(), field.one()
    k = 1728 - j
    if k == 0:
        return field.one(), field.zero()
    a4, a6 = 3 * j * k, 2 * j * k**2
    discriminant = -16 * (4 * a4**3 + 27 * a6**2)
    if discriminant ** ((p * p - 1) // 4) == (1 if p % 4 == 3 else -1):
        return a4, a6
    c = _non_square(field)
    if 2 * coordinates(j)[1] > p:
        c = c**p
    return a4 * c**2, a6 * c**3


@lru_cache(maxsize=64)
def _roots_of_unity(field: Field, order: int) -> tuple[Element, ...]:
    roots = (field["x"].gen() ** order - 1).roots(multiplicities=False)
    zeta = min((r for r in roots if r**2 != 1 and r**3 != 1), key=sort_key)
    return tuple(zeta**k for k in range(order))


def automorphism_scales(model: Model) -> tuple[Element, ...]:
    r"""
    Return the scales of the automorphisms of a model, as the powers of a generator.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: from sage_cycles.curves.models import automorphism_scales, fixed_model
        sage: automorphism_scales(fixed_model(default_field(103)(1728)))
        (1, z, 102, 102*z)
    """
    a4, a6 = model
    field = a4.parent()
    if a4 and a6:
        return field.one(), -field.one()
    return _roots_of_unity(field, 4 if a4 else 6)


def scale_equation(source: Model, target: Model) -> tuple[Element, int]:
    r"""
    Return `c` and `n` such that the isomorphisms between two models have the scales with `u^n = c`.

    The models must have the same `j`-invariant.

    EXAMPLES::

        sage: from sage_cycles.curves.models import scale_equation
        sage: F = GF(103)
        sage: scale_equation((F(5), F(0)), (F(1), F(0)))
        (5, 4)
    """
    (a4, a6), (b4, b6) = source, target
    if a4 and a6:
        return a6 * b4 / (a4 * b6), 2
    return (a4 / b4, 4) if a4 else (a6 / b6, 6)


def isomorphism_scale(source: Model, target: Model) -> Element:
    r"""
    Return the least scale of an isomorphism between two models over their field.

    EXAMPLES::

        sage: from sage_cycles.curves.models import isomorphism_scale
        sage: F = GF(103)
        sage: isomorphism_scale((F(16), F(64)), (F(1), F(1)))
        2
    """
    return least_root(*scale_equation(source, target))
