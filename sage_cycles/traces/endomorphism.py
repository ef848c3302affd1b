r"""
Endomorphisms as formal combinations of chains

Sums and products are recorded, not computed. The trace is linear, and the degree follows from
`2\deg\varphi = (\operatorname{tr}\varphi)^2 - \operatorname{tr}\varphi^2`, so traces of products
of chains are all that is ever needed.

EXAMPLES::

    sage: from sage_cycles.traces.endomorphism import as_endomorphism
    sage: E = EllipticCurve(GF(13), [1, 0])
    sage: a = as_endomorphism(E.isogeny(E(0, 0), codomain=E))
    sage: (a*a*a + 3).degree() == 8 + 3*(a*a*a).trace() + 9
    True
    sage: a*a - a.trace()*a + a.degree() == 0*a
    True
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import gcd, lcm, prod
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.structure.sage_object import SageObject

from .. import arguments, compat
from ..curves.chain import Chain, OpenChain, concatenate
from ..curves.fields import Element
from ..curves.models import Model
from ..curves.morphisms import (
    check_morphism,
    closed_factors,
    collect,
    expand,
    short_model,
    single_chain,
)
from ..display.stages import Stage, one_clock
from ..files import shorten
from .methods import check_algorithm, word_residues, word_traces
from .reduction import in_a_basis

MAX_TERMS = 16  # a longer product of sums is rewritten in a basis

Term = tuple[tuple[OpenChain, ...], Any]  # chains in the order they are applied; a coefficient


def _integral(value: Any, what: str) -> Integer:
    if Rational(value).denominator() != 1:
        raise ValueError(f"the fraction is not an endomorphism: its {what} is {shorten(value)}")
    return Integer(value)


class Endomorphism(SageObject):
    r"""
    A rational combination of products of chains on one model. Use :func:`as_endomorphism`.

    ``a * b`` is "``b``, then ``a``". Integers may be added and multiplied on either side.
    Equality is that of maps, and costs a degree.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.endomorphism import as_endomorphism
        sage: i = as_endomorphism(Chain(GF(13)(1), 0, [], 5))
        sage: 1 + i
        Endomorphism of y^2 = x^3 + x over Finite Field of size 13, a sum of 2 terms
    """

    def __init__(self, model: Model, terms: Iterable[Term]) -> None:
        self._model = model
        self._terms = collect(terms)

    def model(self) -> Model:
        r"""
        Return `(a_4, a_6)`, for the curve `y^2 = x^3 + a_4 x + a_6` on which this acts.

        EXAMPLES::

            sage: from sage_cycles.traces.endomorphism import as_endomorphism
            sage: as_endomorphism(EllipticCurve(GF(103), [0, 6, 0, 1, 0]).automorphisms()[0]).model()
            (92, 14)
        """
        return self._model

    @one_clock()
    def trace(self, algorithm: str | None = None) -> Integer:
        r"""
        Return the trace; see :func:`~sage_cycles.traces.trace.trace`.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: from sage_cycles.traces.endomorphism import as_endomorphism
            sage: (3 + as_endomorphism(Chain(GF(13)(1), 0, [], 5))).trace()
            6
        """
        check_algorithm(algorithm)
        traces = word_traces(list(self._terms), algorithm)
        return _integral(sum(c * t for c, t in zip(self._terms.values(), traces)), "trace")

    def trace_mod(self, m: int, algorithm: str | None = None) -> Integer:
        r"""
        Return the trace modulo ``m``; see :func:`~sage_cycles.traces.trace.trace_mod`.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: from sage_cycles.traces.endomorphism import as_endomorphism
            sage: (3 + as_endomorphism(Chain(GF(13)(1), 0, [], 5))).trace_mod(5, "schoof")
            1
        """
        m = arguments.integer(m, "m", minimum=1)
        check_algorithm(algorithm)
        denominator = lcm(*(c.denominator() for c in self._terms.values()))
        if denominator > 1 and (algorithm != "schoof" or gcd(m, denominator) > 1):
            return self.trace(algorithm) % m
        residues = word_residues(list(self._terms), m, algorithm)
        return Rational(sum(c * t for c, t in zip(self._terms.values(), residues))) % m

    def degree(self) -> Integer:
        r"""
        Return the degree. That of a sum costs two traces.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: from sage_cycles.traces.endomorphism import as_endomorphism
            sage: (3 + as_endomorphism(Chain(GF(13)(1), 0, [], 5))).degree()
            10
        """
        if len(self._terms) == 1:
            ((word, c),) = self._terms.items()
            return _integral(c * c * prod(chain.degree() for chain in word), "degree")
        return _integral((self.trace() ** 2 - (self * self).trace()) / 2, "degree")

    def change_ring(self, hom: Callable[[Element], Element]) -> Endomorphism:
        r"""
        Return the same map over a larger field, given an embedding.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: from sage_cycles.traces.endomorphism import as_endomorphism
            sage: as_endomorphism(Chain(GF(13)(1), 0, [], 5)).change_ring(GF(13).hom(GF(169, "z")))
            Endomorphism of y^2 = x^3 + x over Finite Field in z of size 13^2, a sum of 1 term
        """
        letters = {chain for word in self._terms for chain in word}
        moved = {chain: chain.change_ring(hom) for chain in letters}
        terms = ((tuple(moved[chain] for chain in word), c) for word, c in self._terms.items())
        return Endomorphism((hom(self._model[0]), hom(self._model[1])), terms)

    def chain(self) -> Chain:
        r"""
        Return this as one chain, if it is separable and neither a sum nor a fraction.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: from sage_cycles.traces.endomorphism import as_endomorphism
            sage: (2*as_endomorphism(Chain(GF(13)(1), 0, [], 5))).chain()
            Chain of 2 steps on y^2 = x^3 + x over Finite Field of size 13
        """
        if len(self._terms) != 1 or next(iter(self._terms.values())).denominator() > 1:
            raise ValueError("a sum, a fraction or the zero map is not a single chain")
        ((word, c),) = self._terms.items()
        chain = single_chain(concatenate([self._identity(), *word]), c)
        return Chain(*self._model, chain.steps, chain.scale, check=False)

    def _identity(self) -> OpenChain:
        return OpenChain(*self._model, [], self._model[0].parent().one())

    def _same_model(self, other: Endomorphism) -> bool:
        return self._model[0].parent() is other._model[0].parent() and self._model == other._model

    def _operand(self, other: Any) -> dict[tuple[OpenChain, ...], Rational]:
        if not isinstance(other, Endomorphism):
            return {(): Rational(arguments.integer(other, "a scalar"))}
        if not self._same_model(other):
            raise ValueError(
                "the endomorphisms act on different curves: "
                f"(a4, a6) = {shorten(self._model)} and {shorten(other._model)}"
            )
        return other._terms

    def __add__(self, other: Any) -> Endomorphism:
        return Endomorphism(self._model, [*self._terms.items(), *self._operand(other).items()])

    def __mul__(self, other: Any) -> Endomorphism:
        first = self._operand(other).items()
        terms = ((a + b, c * d) for a, c in first for b, d in self._terms.items())
        return Endomorphism(self._model, terms)

    __radd__, __rmul__ = __add__, __mul__  # only integers come from the left

    def __neg__(self) -> Endomorphism:
        return self * -1

    def __sub__(self, other: Any) -> Endomorphism:
        return -(-self + other)

    def __rsub__(self, other: Any) -> Endomorphism:
        return -self + other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Endomorphism):
            return NotImplemented
        return self._same_model(other) and not (self - other).degree()

    def __hash__(self) -> int:
        return hash(self._model)

    def _repr_(self) -> str:
        count = f"{len(self._terms)} term{'' if len(self._terms) == 1 else 's'}"
        return f"Endomorphism of {self._identity()._curve_repr()}, a sum of {count}"

    def _latex_(self) -> str:
        return rf"\varphi \in \operatorname{{End}}(y^2 = {latex(self._identity()._cubic())})"


def _check_closed(phi: Any) -> None:
    E, last = phi.domain(), phi.codomain()
    if last == E:
        return
    if E.j_invariant() != last.j_invariant():
        cause = f"it leads from j = {shorten(E.j_invariant())} to j = {shorten(last.j_invariant())}"
    elif E.is_isomorphic(last):
        cause = (
            "its codomain is isomorphic to its domain but not equal to it; close it with "
            "phi.codomain().isomorphism_to(phi.domain()) * phi. The sign of the trace "
            "(at j = 0 and 1728, more than its sign) depends on the choice of isomorphism"
        )
    else:
        cause = "its codomain is a twist of its domain, isomorphic to it only over an extension"
    raise ValueError(f"the morphism is not an endomorphism: {cause}")


def as_endomorphism(phi: Any) -> Endomorphism:
    r"""
    Return a cycle, a chain, a ring element or a Sage endomorphism as an :class:`Endomorphism`.

    A Sage endomorphism is moved to the model `(-c_4/48, -c_6/864)` of its curve, over the same
    field, by the isomorphism of scale 1.

    EXAMPLES::

        sage: from sage_cycles.traces.endomorphism import as_endomorphism
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: as_endomorphism(E.isogeny(E(5, 0)))
        Traceback (most recent call last):
        ...
        ValueError: the morphism is not an endomorphism: it leads from j = 12 to j = 1
    """
    if isinstance(phi, Endomorphism):
        return phi
    if hasattr(type(phi), "_as_endomorphism"):
        return phi._as_endomorphism()
    if hasattr(type(phi), "chain"):
        phi = phi.chain()
    if isinstance(phi, Chain):
        return Endomorphism((phi.a4, phi.a6), [_term(phi, 1)])
    if hasattr(phi, "edges") and hasattr(phi, "has_backtracking"):
        raise ValueError(f"the path is not a cycle: {shorten(phi)}")
    check_morphism(phi)
    _check_closed(phi)
    return _read(phi, short_model(phi.domain()))


def _read(phi: Any, model: Model) -> Endomorphism:
    """Keep sums and products of endomorphisms as such, so that each chain is lifted once."""
    if isinstance(phi, compat.SumMorphism):
        parts = (_read(psi, model) for psi in phi.summands())
        return Endomorphism(model, (term for part in parts for term in part._terms.items()))
    if isinstance(phi, compat.FractionalMorphism):
        terms = _read(phi._phi, model)._terms
        return Endomorphism(model, ((word, c / phi._d) for word, c in terms.items()))
    first, *rest = closed_factors(phi)
    if not rest:
        return Endomorphism(model, (_term(chain, c) for chain, c in expand(first).items()))
    product = _read(first, model)
    with Stage("multiplying", len(rest), "factors") as bar:
        for factor in rest:
            if len(product._terms) > MAX_TERMS:
                product = Endomorphism(model, in_a_basis(product._terms))
            product = _read(factor, model) * product
            bar.update()
    return product


def _term(chain: OpenChain, c: Any) -> Term:
    if chain.steps or chain.frobenius or not (chain.scale**2).is_one():
        return (chain,), c
    return (), c if chain.scale.is_one() else -c
