r"""
Splitting a kernel of composite order into steps of prime degree

A subgroup is handled as its *divisor*: the product of `x - x(Q)` over its points `Q \neq 0`.
No root is taken, so nothing leaves the field of the curve.
"""

from __future__ import annotations

from typing import Any

from sage.rings.integer import Integer

from ..files import shorten
from .chain import Chain, Step
from .division import consecutive_multiples, division_value, first_multiples
from .models import Model
from .velu import velu_codomain, velu_projective

Polynomial = Any


def _divisor(model: Model, kernel: Polynomial) -> Polynomial:
    return kernel**2 // kernel.gcd(division_value(*model, kernel.parent().gen(), 2))


def _push(divisor: Polynomial, numerator: Polynomial, denominator: Polynomial) -> Polynomial | None:
    """Return the image of a subgroup under an x-map N/D whose kernel it contains, else None.

    The divisor is D^(e+1) image(N/D) up to a constant: expand it in powers of N and D.
    """
    common = numerator.gcd(denominator) * numerator.leading_coefficient()
    N, D = numerator // common, denominator // common
    rest, remainder = divisor.quo_rem(D.monic())
    coefficients, e = [], rest.degree() // N.degree()
    power = N**e
    for i in range(e, -1, -1):
        if remainder:
            return None
        coefficients.append(rest[i * N.degree()])
        rest, remainder = (rest - coefficients[-1] * power).quo_rem(D)
        power //= N
    return None if rest or remainder else divisor.parent()(coefficients[::-1])


def _push_by_step(model: Model, divisor: Polynomial, step: Step) -> Polynomial | None:
    X, _, Z = velu_projective(*model, step.kernel, step.degree, divisor.parent().gen(), 0, 1)
    return _push(divisor, X, Z * Z)


def split_kernel(model: Model, kernel: Polynomial, degree: int) -> tuple[list[Step], Integer]:
    r"""
    Return steps of prime degree and an `m` such that `[m]` followed by them has this kernel.

    EXAMPLES::

        sage: from sage_cycles.curves.splitting import split_kernel
        sage: E = EllipticCurve(GF(23), [1, 0])
        sage: steps, m = split_kernel((E.a4(), E.a6()), E.isogeny(E(1, 5)).kernel_polynomial(), 4)
        sage: [step.degree for step in steps], m
        ([2, 2], 1)
        sage: split_kernel((E.a4(), E.a6()), E.division_polynomial(3).monic(), 9)
        ([], 3)
    """
    ring, divisor = kernel.parent(), _divisor(model, kernel)
    steps, multiplier, left = [], Integer(1), Integer(degree)
    while left > 1 and divisor is not None and divisor.degree() == left - 1:
        ell = int(left.prime_divisors()[-1])  # the largest shrinks the divisor most
        radical = divisor // divisor.gcd(divisor.derivative())
        torsion = radical.gcd(division_value(*model, ring.quotient(radical).gen(), ell).lift())
        if torsion.degree() == ell // 2:
            steps.append(Step(ell, tuple(torsion.list())))
            divisor = _push_by_step(model, divisor, steps[-1])
            model, left = velu_codomain(*model, steps[-1].kernel, ell), left // ell
        else:
            divisor = _push(divisor, *consecutive_multiples(*model, ring.gen(), ell)[0])
            multiplier, left = multiplier * ell, left // ell**2
    if left != 1 or divisor != 1:
        raise ValueError(
            f"{shorten(kernel)} is not the kernel polynomial of an isogeny of degree {degree}"
        )
    return steps, multiplier


def multiplication_chain(model: Model, ell: int) -> Chain:
    r"""
    Return multiplication by a prime other than `p` as a step followed by its dual.

    EXAMPLES::

        sage: from sage_cycles.curves.splitting import multiplication_chain
        sage: chain = multiplication_chain((GF(13)(1), GF(13)(0)), 2)
        sage: chain.degree(), chain.scale
        (4, 2)
    """
    ell, ring = int(ell), model[0].parent()["x"]
    torsion = division_value(*model, ring.gen(), ell).monic()
    for factor, _ in torsion.factor():
        if factor.degree() > ell // 2:
            continue
        x = ring.quotient(factor).gen()
        roots = first_multiples(*model, x, ell // 2)
        polynomials = x.parent()["t"]
        kernel = polynomials.prod([polynomials([-root, 1]) for root in roots])
        if all(c.lift().is_constant() for c in kernel.list()):
            step = Step(ell, tuple(c.lift()[0] for c in kernel.list()))
            dual: Any = _push_by_step(model, _divisor(model, torsion), step)
            dual //= dual.gcd(dual.derivative())
            return Chain(*model, [step, Step(ell, tuple(dual.list()))], ell)
    raise ValueError(
        f"multiplication by {ell} does not split into steps over {shorten(ring.base_ring())}: "
        f"no subgroup of order {ell} is defined there"
    )
