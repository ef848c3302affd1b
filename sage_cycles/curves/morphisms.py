r"""
Sage's morphisms of elliptic curves as rational combinations of chains

Every curve is replaced by its :func:`short_model`, which keeps the invariant differential.
What Sage says about a morphism is verified: each kernel, and the curve on which it ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from math import prod
from typing import Any, TypeVar

from sage.categories.map import FormalCompositeMap, Map
from sage.categories.morphism import IdentityMorphism
from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.schemes.elliptic_curves.ell_curve_isogeny import EllipticCurveIsogeny
from sage.schemes.elliptic_curves.ell_generic import EllipticCurve_generic
from sage.schemes.elliptic_curves.weierstrass_morphism import WeierstrassIsomorphism
from sage.schemes.generic.morphism import SchemeMorphism_id

from .. import compat
from ..display.stages import Stage
from ..files import shorten
from .chain import OpenChain, Step, check_field, check_steps, concatenate, rescale_steps
from .fields import Element
from .models import Model
from .splitting import multiplication_chain, split_kernel
from .velu import RootedKernel

MAX_TERMS = 2**14

Combination = dict[OpenChain, Rational]
Key = TypeVar("Key")


def short_model(E: Any) -> Model:
    r"""
    Return `(-c_4/48, -c_6/864)`, the model reached from ``E`` by `x \mapsto x + b_2/12`.

    EXAMPLES::

        sage: from sage_cycles.curves.morphisms import short_model
        sage: short_model(EllipticCurve(GF(103), [0, 6, 0, 1, 0]))
        (92, 14)
    """
    a1, a2, a3, a4, a6 = E.a_invariants()
    return (-E.c4() / 48, -E.c6() / 864) if a1 or a2 or a3 else (a4, a6)


def collect(terms: Iterable[tuple[Key, Any]]) -> dict[Key, Rational]:
    r"""
    Return a formal sum with its like terms merged and its zero terms dropped.

    EXAMPLES::

        sage: from sage_cycles.curves.morphisms import collect
        sage: collect([("a", 1), ("b", 2), ("a", -1)])
        {'b': 2}
    """
    total: dict[Key, Rational] = {}
    for key, coefficient in terms:
        total[key] = total.get(key, Rational(0)) + coefficient
    return {key: coefficient for key, coefficient in total.items() if coefficient}


def _factors(phi: Any) -> Iterator[Any]:
    """Yield the factors in the order they are applied; composites may nest very deeply."""
    stack = [phi]
    while stack:
        phi = stack.pop()
        if isinstance(phi, compat.EllipticCurveHom_composite):
            stack += reversed(phi.factors())
        elif isinstance(phi, FormalCompositeMap):
            stack += reversed(list(phi))
        else:
            yield phi


def _isogeny_term(phi: Any, model: Model) -> tuple[OpenChain, Any]:
    E, degree = phi.domain(), int(phi.degree())
    field = E.base_ring()
    inner, u, shift, scale = compat.isogeny_data(phi)
    if len(inner) == 1:
        return OpenChain(*model, [], scale), 1
    kernel = rescale_steps([Step(degree, tuple(inner))], u * u)[0].kernel
    offset = E.b2() / 12 if E.a1() or E.a2() else 0
    shift += offset
    if len(kernel) == 2:
        kernel = kernel[0] - shift, kernel[1]
    elif shift:
        kernel = tuple(field["x"](list(kernel))(field["x"]([-shift, 1])).list())
    if degree <= 3 or Integer(degree).is_prime():
        x = compat.kernel_abscissa(phi) if degree > 3 else None
        if x is not None and x in field and not field["x"](list(kernel))(field(x) + offset):
            kernel = RootedKernel(kernel, field(x) + offset)
        return OpenChain(*model, [Step(degree, kernel)], scale), 1
    steps, m = split_kernel(model, field["x"](list(kernel)), degree)
    return OpenChain(*model, steps, scale / m), m


def _factor_terms(phi: Any) -> list[tuple[OpenChain, Any]]:
    if isinstance(phi, compat.SumMorphism):
        return list(collect(t for psi in phi.summands() for t in _terms(psi).items()).items())
    if isinstance(phi, compat.FractionalMorphism):
        return [(chain, c / phi._d) for chain, c in _terms(phi._phi).items()]
    if isinstance(phi.domain(), EllipticCurve_generic):
        model, field = short_model(phi.domain()), phi.domain().base_ring()
        if isinstance(phi, (EllipticCurveIsogeny, compat.SquareRootVeluMorphism)):
            return [_isogeny_term(phi, model)]
        if isinstance(phi, WeierstrassIsomorphism):
            return [(OpenChain(*model, [], field(phi.u)), 1)]
        if isinstance(phi, compat.FrobeniusMorphism):
            return [(OpenChain(*model, [], field.one(), phi._n), 1)]
        if isinstance(phi, compat.ScalarMorphism):
            return [(OpenChain(*model, [], field.one()), phi._m)]
        if isinstance(phi, (IdentityMorphism, SchemeMorphism_id)):
            return [(OpenChain(*model, [], field.one()), 1)]
    raise TypeError(f"a morphism of type {type(phi).__name__} cannot be read as an isogeny")


def _terms(phi: Any) -> Combination:
    factors, expanded = list(_factors(phi)), []
    with Stage("reading the morphism", len(factors)) as bar:
        for factor in factors:
            expanded.append(_factor_terms(factor))
            bar.update()
    # Join each run of plain factors at once, so that the work is linear in the length.
    sums = []
    for plain, run in groupby(expanded, lambda terms: len(terms) == 1):
        if plain:
            chains, coefficients = zip(*(terms[0] for terms in run))
            sums.append([(concatenate(chains), prod(coefficients))])
        else:
            sums += run
    result = collect(sums[0])
    for terms in sums[1:]:
        if len(result) * len(terms) > MAX_TERMS:
            raise ValueError(
                f"the product of sums has more than {MAX_TERMS} terms; "
                "write it as a product of endomorphisms of its domain"
            )
        result = collect((concatenate([a, b]), c * d) for a, c in result.items() for b, d in terms)
    return result


def closed_factors(phi: Any) -> list[Any]:
    r"""
    Return a Sage endomorphism as a list of endomorphisms, in the order they are applied.

    It is cut before and after each sum or fraction that lies on its domain.

    EXAMPLES::

        sage: from sage_cycles.curves.morphisms import closed_factors
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: phi = E.isogeny(E(0, 0), codomain=E)
        sage: len(closed_factors(phi * phi))
        1
    """
    E, factors, cuts = phi.domain(), list(_factors(phi)), set()
    for i, factor in enumerate(factors):
        if isinstance(factor, (compat.SumMorphism, compat.FractionalMorphism)):
            cuts |= {k for k, C in ((i, factor.domain()), (i + 1, factor.codomain())) if C == E}
    ends = sorted(cuts | {0, len(factors)})
    if len(ends) <= 2:
        return factors if len(factors) == 1 else [phi]
    runs = (factors[start:end] for start, end in zip(ends, ends[1:]))
    return [run[0] if len(run) == 1 else compat.compose(run) for run in runs]


def check_morphism(phi: Any) -> None:
    r"""
    Check that ``phi`` is a Sage map between elliptic curves over a field that is supported.

    EXAMPLES::

        sage: from sage_cycles.curves.morphisms import check_morphism
        sage: check_morphism(3)
        Traceback (most recent call last):
        ...
        TypeError: expected a cycle, a chain or a Sage morphism of elliptic curves, not 3
    """
    if not isinstance(phi, (Map, SchemeMorphism_id)) or not all(
        isinstance(E, EllipticCurve_generic) for E in (phi.domain(), phi.codomain())
    ):
        raise TypeError(
            f"expected a cycle, a chain or a Sage morphism of elliptic curves, not {shorten(phi)}"
        )
    check_field(phi.domain().base_ring())


def expand(phi: Any) -> Combination:
    r"""
    Return a Sage morphism as a dictionary from chains to their rational coefficients.

    EXAMPLES::

        sage: from sage_cycles.curves.morphisms import expand
        sage: E = EllipticCurve(GF(13), [1, 0])
        sage: expand(E.isogeny(E.two_division_polynomial().monic()))
        {Chain of 0 steps on y^2 = x^3 + x over Finite Field of size 13: 2}
    """
    check_morphism(phi)
    terms, target = _terms(phi), short_model(phi.codomain())
    for chain in terms:
        a4, a6 = check_steps(chain)
        field = chain.field()
        power = field.characteristic() ** (chain.frobenius % field.degree())
        if ((a4 / chain.scale**4) ** power, (a6 / chain.scale**6) ** power) != target:
            raise ValueError(f"the kernels of {shorten(phi)} do not lead to its codomain")
    return terms


def single_chain(chain: OpenChain, coefficient: Rational) -> OpenChain:
    r"""
    Return an integer multiple of a chain as one separable chain.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.curves.morphisms import single_chain
        sage: single_chain(Chain(GF(13)(1), 0, [], 5), -4).degree()
        16
    """
    model, m = (chain.a4, chain.a6), Integer(coefficient)
    if chain.frobenius or m % chain.field().characteristic() == 0:
        raise ValueError("the morphism is inseparable, so it is no chain of Velu steps")
    pieces = [piece for ell, e in m.factor() for piece in [multiplication_chain(model, ell)] * e]
    return concatenate([*pieces, OpenChain(*model, chain.steps, m.sign() * chain.scale)])


def isogeny_steps(
    phi: Any, hom: Callable[[Element], Element] | None = None
) -> tuple[tuple[Step, ...], Element]:
    r"""
    Return a separable Sage isogeny as steps of prime degree and a scale.

    The steps start on the :func:`short_model` of the domain, and the scale leads to that of
    the codomain. With ``hom``, an embedding of fields, all is moved to the larger field.
    A factor `[\ell]` becomes a step and its dual, for which a subgroup of order `\ell` must be
    defined over that field.

    EXAMPLES::

        sage: from sage_cycles.curves.morphisms import isogeny_steps
        sage: E = EllipticCurve(GF(23), [1, 0])
        sage: isogeny_steps(-E.isogeny(E(1, 5)))
        ((Step(degree=2, kernel=(0, 1)), Step(degree=2, kernel=(21, 1))), 22)
    """
    terms = expand(phi)
    if len(terms) > 1 or any(c.denominator() > 1 for c in terms.values()):
        terms = expand(compat.compose([_as_isogeny(factor) for factor in _factors(phi)]))
    if not terms:
        raise ValueError("the zero morphism is not an isogeny")
    ((chain, coefficient),) = terms.items()
    chain = single_chain(chain if hom is None else chain.change_ring(hom), coefficient)
    return chain.steps, chain.scale


def _as_isogeny(phi: Any) -> Any:
    """Let Sage find the kernel of a sum or a fraction."""
    if isinstance(phi, (compat.SumMorphism, compat.FractionalMorphism)):
        return phi.to_isogeny_chain()
    return phi
