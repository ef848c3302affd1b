r"""
Applying quaternions to points

The cycles generate `\mathrm{End}(E)` as a ring, so every element is an integer combination of
a few products of them. Nothing is divided, and so the order of the point does not matter.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from operator import mul
from typing import Any

from sage.libs.pari import pari
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.ell_point import EllipticCurvePoint_field

from ..curves.chain import Chain, rescale_steps
from ..curves.extensions import Embedding, extension
from ..curves.torsion import Point, apply_to_point, multiple
from ..curves.twists import Twist
from ..files import shorten
from ..graph.cycle import Cycle
from ..traces.endomorphism import Endomorphism, as_endomorphism
from .frame import Quaternion, coordinate_matrix


class Evaluator:
    r"""
    The action on a user's curve of the ring that ``cycles`` generate; ``images`` are their quaternions.

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: E = EllipticCurve(GF(103), [1, 0])
        sage: endomorphism_ring(E)(3)(E(1, 38)).xy() == (3*E(1, 38)).xy()  # indirect doctest
        True
    """

    def __init__(self, curve: Any, cycles: Sequence[Cycle], images: Sequence[Quaternion]) -> None:
        self._twist = Twist(curve, cycles[0].graph().base_field())
        self._cycles, self._images = cycles, images
        self._moved: dict[Any, tuple[Embedding, list[Chain]]] = {}

    def chains_on(self, extended: Any) -> tuple[Embedding, list[Chain]]:
        r"""
        Return the cycles as chains on the short model of a base change of the curve.

        They lie over an extension of its field, and the embedding in that comes first.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: E = EllipticCurve(GF(103), [4, 0])
            sage: endomorphism_ring(E)._evaluator.chains_on(E)[1][0]
            Chain of 1 step on y^2 = x^3 + 4*x over Finite Field in z of size 103^2
        """
        if extended not in self._moved:
            up, embed, c = self._twist.over(extended)
            chains = [cycle.chain().change_ring(embed) for cycle in self._cycles]
            self._moved[extended] = (
                up,
                [
                    Chain(f.a4 * c**2, f.a6 * c**3, rescale_steps(f.steps, c), f.scale, check=False)
                    for f in chains
                ],
            )
        return self._moved[extended]

    @cached_property
    def _words(self) -> tuple[list[tuple[int, int]], Any]:
        """
        Products of cycles that span the ring, and a matrix that writes a quaternion in them.

        Word 0 is the identity; each later one is (m, n): cycle m after word n.
        """
        recipes: list[tuple[int, int]] = []
        words = [self._images[0].parent().one()]
        span = coordinate_matrix(words).row_module(ZZ)
        for n, word in enumerate(words):  # the list grows until its span is closed
            for m, x in enumerate(self._images):
                if coordinate_matrix([x * word])[0] not in span:
                    recipes.append((m, n))
                    words.append(x * word)
                    span = coordinate_matrix(words).row_module(ZZ)
        rows, denominator = coordinate_matrix(words)._clear_denom()
        # PARI reduces the transformation, which keeps the integers small.
        basis, transformation = (m.sage() for m in pari(rows.T).mathnf(1))
        return recipes, transformation[:, -4:] * ~basis * denominator

    def _coefficients(self, x: Quaternion) -> list[Integer]:
        return [ZZ(c) for c in self._words[1] * vector(QQ, x.coefficient_tuple())]

    def image(self, x: Quaternion, P: Point) -> Point:
        r"""
        Return the image of ``P`` under the element ``x`` of the ring.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: R = endomorphism_ring(GF(103)(69))
            sage: a, P = R.cycles()[1], R.curve().random_point()
            sage: R(a)(P) == a(P)  # indirect doctest
            True
        """
        if not isinstance(P, EllipticCurvePoint_field):
            raise TypeError(f"{shorten(P)} is not a point of an elliptic curve")
        up, chains = self.chains_on(P.curve())
        curve = EllipticCurve(up.codomain(), [up(a) for a in P.curve().a_invariants()])
        # The image must meet the same chains again, even where Sage knows of no embedding.
        self._moved.setdefault(curve, (extension(curve.base_ring(), 1)[1], chains))
        points = [curve([up(c) for c in P])]
        for m, n in self._words[0]:
            points.append(apply_to_point(chains[m], points[n], curve))
        return sum(map(multiple, points, self._coefficients(x)), curve(0))

    def endomorphism(self, x: Quaternion) -> Endomorphism:
        r"""
        Return the element ``x`` of the ring as a combination of the cycles, on the fixed model.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring, trace
            sage: x = endomorphism_ring(GF(103)(69)).basis()[2] + 3
            sage: trace(x, algorithm="schoof"), x.trace()  # indirect doctest
            (6, 6)
        """
        maps = [as_endomorphism(cycle) for cycle in self._cycles]
        words = [as_endomorphism(self._cycles[0].prefix(0))]
        for m, n in self._words[0]:
            words.append(maps[m] * words[n])
        return sum(map(mul, words, self._coefficients(x)), words[0] * 0)
