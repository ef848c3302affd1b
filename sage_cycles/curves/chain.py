r"""
Chains: the one form into which cycles, Sage morphisms and files are all turned

A chain starts on `y^2 = x^3 + a_4 x + a_6`, takes Velu steps of prime degree, each from the
codomain of the one before, and ends with the isomorphism `(x, y) \mapsto (x/u^2, y/u^3)`.
That `u`, the *scale*, is the factor by which the chain multiplies the invariant differential.

EXAMPLES::

    sage: from sage_cycles import trace
    sage: from sage_cycles.curves.chain import Chain, Step
    sage: F = GF(13)
    sage: chain = Chain(F(1), F(0), [Step(2, (F(0), F(1)))], F(6)); chain
    Chain of 1 step on y^2 = x^3 + x over Finite Field of size 13
    sage: chain.degree(), trace(chain)
    (2, 2)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

from sage.misc.latex import latex
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer import Integer
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.structure.element import parent
from sage.structure.sage_object import SageObject

from .. import arguments
from ..compat import coordinate_rows
from ..display.stages import Stage
from ..files import shorten
from .fields import Element, Field
from .models import Model, j_invariant
from .velu import Kernel, RootedKernel, is_kernel, velu_codomain, velu_projective

NOT_CLOSED = "the chain is not an endomorphism; build it with check=True to see why"


class Step(NamedTuple):
    r"""
    A Velu step: its prime degree, and its monic kernel polynomial, constant term first.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Step
        sage: Step(2, (0, 1))
        Step(degree=2, kernel=(0, 1))
    """

    degree: int
    kernel: Kernel


def check_field(field: Any) -> None:
    r"""
    Check that ``field`` is finite, of characteristic above 3.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import check_field
        sage: check_field(QQ)
        Traceback (most recent call last):
        ...
        ValueError: characteristic p = 0 is not supported: p must be a prime greater than 3
    """
    p = field.characteristic() if hasattr(field, "characteristic") else 0
    if p <= 3:
        arguments.characteristic(p)
    if not isinstance(field, FiniteField):
        raise ValueError(f"the curve must be over a finite field, not {shorten(field)}")


def rescale_steps(steps: Iterable[Step], c: Element) -> list[Step]:
    r"""
    Return the same steps on the model whose abscissas are ``c`` times as large.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Step, rescale_steps
        sage: rescale_steps([Step(5, (1, 1, 1))], 3)
        [Step(degree=5, kernel=(9, 3, 1))]
    """
    if c.is_one():
        return list(steps)
    result = []
    for degree, kernel in steps:
        scaled, power = [kernel[-1], kernel[-2] * c], c
        for coefficient in kernel[-3::-1]:
            power *= c
            scaled.append(coefficient * power)
        if isinstance(kernel, RootedKernel):
            result.append(Step(degree, RootedKernel(scaled[::-1], kernel.root * c)))
        else:
            result.append(Step(degree, tuple(scaled[::-1])))
    return result


@lru_cache(maxsize=64)
def _conjugation(field: Field, power: int) -> Callable[[Element], Element]:
    """Return the map x -> x^(p^power), applied as a linear map rather than as a power."""
    image = field.gen() ** (field.characteristic() ** power)
    basis = [image**i for i in range(field.degree())]
    return lambda x: sum(b * c for b, c in zip(basis, coordinate_rows([x])[0]))


class OpenChain(SageObject):
    r"""
    Any isogeny: Velu steps, then an isomorphism, then the `p^r`-power Frobenius map.

    It need not return to its curve, and nothing is checked. ``frobenius`` is `r`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import OpenChain
        sage: F = GF(13)
        sage: OpenChain(F(1), F(0), [], F(1), frobenius=2).degree()
        169
    """

    a4: Element
    a6: Element
    steps: tuple[Step, ...]
    scale: Element
    frobenius: int

    def __init__(
        self, a4: Element, a6: Element, steps: Iterable[Step], scale: Element, frobenius: int = 0
    ) -> None:
        self.__dict__.update(
            a4=a4, a6=a6, steps=tuple(steps), scale=scale, frobenius=int(frobenius)
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a chain is immutable")

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, OpenChain)
            and self.field() is other.field()
            and vars(self) == vars(other)
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        # Sage prints a field element ten times faster than it hashes one.
        return hash((str(self.scale), len(self.steps), self.frobenius))

    def _cubic(self) -> Any:
        return self.field()["x"]([self.a6, self.a4, 0, 1])

    def _curve_repr(self) -> str:
        return f"y^2 = {shorten(self._cubic())} over {shorten(self.field())}"

    def _repr_(self) -> str:
        count = f"{len(self.steps)} step{'' if len(self.steps) == 1 else 's'}"
        if self.frobenius:
            count += f" and Frobenius^{self.frobenius}"
        return f"Chain of {count} on {self._curve_repr()}"

    def _latex_(self) -> str:
        return rf"\left(y^2 = {latex(self._cubic())}\right) \xrightarrow{{{self.degree()}}}"

    def field(self) -> Field:
        r"""
        Return the field of definition.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: Chain(GF(13)(1), 0, [], 5).field()
            Finite Field of size 13
        """
        return self.a4.parent()

    def degree(self) -> Integer:
        r"""
        Return the degree.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: Chain(GF(13)(1), 0, [(2, (0, 1))], 6).degree()
            2
        """
        separable = prod([step[0] for step in self.steps])
        return self.field().characteristic() ** self.frobenius * separable

    def models(self) -> Iterator[Model]:
        r"""
        Yield the domain, and then the codomain of each Velu step.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: list(Chain(GF(13)(1), 0, [(2, (0, 1))], 6).models())
            [(1, 0), (9, 0)]
        """
        model = self.a4, self.a6
        yield model
        for degree, kernel in self.steps:
            model = velu_codomain(*model, kernel, degree)
            yield model

    def image(self, x: Element, y: Element) -> tuple[Element, Element] | None:
        r"""
        Return the image of the point `(x, y)`, or ``None`` if it lies in the kernel.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: F = GF(13)
            sage: chain = Chain(F(1), 0, [(2, (0, 1))], 6)
            sage: chain.image(F(2), F(6)), chain.image(F(0), F(0))
            ((10, 3), None)
        """
        Z = self.field().one()
        for model, (degree, kernel) in zip(self.models(), self.steps):
            x, y, Z = velu_projective(*model, kernel, degree, x, y, Z)
            if not Z:
                return None
        Z *= self.scale
        power = self.field().characteristic() ** self.frobenius
        return (x / Z**2) ** power, (y / Z**3) ** power

    def change_ring(self, hom: Callable[[Element], Element]) -> Any:
        r"""
        Return the chain with a homomorphism of fields applied to every coefficient.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: Chain(GF(13)(1), 0, [], 5).change_ring(GF(13).hom(GF(169, "z"))).field()
            Finite Field in z of size 13^2
        """
        one = hom(self.field().one())
        steps = [Step(degree, (*map(hom, kernel[:-1]), one)) for degree, kernel in self.steps]
        result = type(self).__new__(type(self))
        OpenChain.__init__(
            result, hom(self.a4), hom(self.a6), steps, hom(self.scale), self.frobenius
        )
        return result


def check_steps(chain: OpenChain) -> Model:
    r"""
    Verify every step of a chain, and return the codomain of the last.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import OpenChain, Step, check_steps
        sage: F = GF(13)
        sage: check_steps(OpenChain(F(1), F(0), [Step(2, (F(1), F(1)))], F(1)))
        Traceback (most recent call last):
        ...
        ValueError: step 1: (1, 1) is not the monic kernel polynomial of an isogeny of degree 2
    """
    models = chain.models()
    with Stage("checking kernels", len(chain.steps)) as bar:
        for number, (degree, kernel) in enumerate(chain.steps, 1):
            if not is_kernel(*next(models), kernel, degree):
                raise ValueError(
                    f"step {number}: {shorten(kernel)} is not the monic kernel polynomial "
                    f"of an isogeny of degree {shorten(degree)}"
                )
            if degree > 3 and not Integer(degree).is_prime():
                raise ValueError(f"step {number}: the degree {degree} is not prime")
            bar.update()
    return next(models)


def concatenate(chains: Sequence[OpenChain]) -> OpenChain:
    r"""
    Return the composite of chains that follow each other, in the order they are applied.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain, concatenate
        sage: chain = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: cube = concatenate([chain] * 3)
        sage: cube.degree(), cube.scale
        (8, 8)
    """
    first = chains[0]
    field = first.field()
    steps, scale, frobenius = list(first.steps), first.scale, first.frobenius
    for chain in chains[1:]:
        if frobenius % field.degree():  # Frobenius moves past a map by conjugating it
            chain = chain.change_ring(_conjugation(field, -frobenius % field.degree()))
        steps += rescale_steps(chain.steps, scale * scale)
        scale *= chain.scale
        frobenius += chain.frobenius
    return OpenChain(first.a4, first.a6, steps, scale, frobenius)


class Chain(OpenChain):
    r"""
    A separable endomorphism of `y^2 = x^3 + a_4 x + a_6` over the field of ``a4``.

    INPUT:

    - ``steps`` -- a list of :class:`Step`, empty for an automorphism
    - ``scale`` -- the `u` for which `(x, y) \mapsto (x/u^2, y/u^3)` closes the chain
    - ``check`` -- whether to convert the input, and verify every kernel and the closure;
      errors count the steps from 1

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: Chain(GF(13)(1), 0, [(2, (0, 1))], 1)
        Traceback (most recent call last):
        ...
        ValueError: the scale u = 1 does not close the chain: the last curve has the j-invariant
        of the first, so choose u with (a4', a6') = (u^4 a4, u^6 a6), where (a4', a6') = (9, 0);
        the sign of the trace depends on the choice
    """

    def __init__(
        self, a4: Element, a6: Element, steps: Iterable[Step], scale: Element, check: bool = True
    ) -> None:
        if check:
            field = parent(a4)
            check_field(field)
            convert = field.coerce  # calling the field would evaluate a string
            a6, scale = convert(a6), convert(scale)
            steps = [
                Step(int(arguments.integer(degree, "a degree")), tuple(map(convert, kernel)))
                for degree, kernel in steps
            ]
        super().__init__(a4, a6, steps, scale)
        if check:
            self._check()

    def domain(self) -> Any:
        r"""
        Return the curve, which is also the codomain.

        EXAMPLES::

            sage: from sage_cycles.curves.chain import Chain
            sage: F = GF(103)
            sage: Chain(F(1), F(0), [], F(-1)).domain()
            Elliptic Curve defined by y^2 = x^3 + x over Finite Field of size 103
        """
        return EllipticCurve(self.field(), [self.a4, self.a6])

    codomain = domain

    def _check(self) -> None:
        a4, a6, u = self.a4, self.a6, self.scale
        if not 4 * a4**3 + 27 * a6**2:
            raise ValueError(f"the curve with (a4, a6) = {shorten((a4, a6))} is singular")
        last = check_steps(self)
        if last == (a4 * u**4, a6 * u**6):
            return
        if j_invariant(*last) != j_invariant(a4, a6):
            raise ValueError(
                f"the chain is not an endomorphism: it leads from j = "
                f"{shorten(j_invariant(a4, a6))} to j = {shorten(j_invariant(*last))}"
            )
        raise ValueError(
            f"the scale u = {shorten(u)} does not close the chain: the last curve has the "
            f"j-invariant of the first, so choose u with (a4', a6') = (u^4 a4, u^6 a6), where "
            f"(a4', a6') = {shorten(last)}; the sign of the trace depends on the choice"
        )
