r"""
Traces by lifting a chain to characteristic zero

The trace of an endomorphism is its trace on crystalline cohomology, which is the de Rham
cohomology of *any* lift of the curve. So lift the curve at will. Each kernel of order prime to
`p` lifts in one way, and the lifted chain ends on another lift of the same curve. Velu's
formulas give its action on `dx/y` and `x\,dx/y`, and :mod:`~sage_cycles.traces.transport`
leads back to the first lift.

Panny, Robert and Sferlazza (ePrint 2026/137) deform the curve until the lifted chain closes,
which needs `p` prime to the discriminant. Here it never has to close, so one pass serves
every discriminant, scalars and ordinary curves included.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from math import prod
from typing import Any

from gmpy2 import mpz
from sage.libs.pari import pari
from sage.rings.integer import Integer

from ..curves.chain import OpenChain, Step
from ..curves.division import division_value
from ..curves.velu import codomain_from_sums
from ..display.progress import Progress
from .transport import transport
from .witt import WittRing

Word = Sequence[OpenChain]  # endomorphisms of one model, in the order they are applied

# The model reached so far, and the c for which its x dx/y pulls back to (degree x - c) dx/y.
State = tuple[Any, Any, Any]


def _lift_root(ring: WittRing, A: Any, B: Any, x: Any, degree: int) -> Any:
    """Lift a simple root of a division polynomial by Newton's method."""
    inverse = None
    for before, _ in ring.ladder():
        a, b, x = (ring.at(c, 2 * before) for c in (A, B, x))
        h = ring.p**before
        value = division_value(a, b, x, degree)
        slope = ring.at((division_value(a, b, x + h, degree) - value).liftint() / h, before)
        if inverse is None:
            inverse = slope**-1
        else:
            inverse = ring.at(inverse, before)
            inverse *= 2 - inverse * slope
        x -= value * ring.at(inverse, 2 * before)
    return ring.at(x)


def _lift_step(ring: WittRing, state: State, step: Step) -> State:
    """Lift a step of any degree. All roots of its kernel move at once, as one residue class."""
    A, B, c = state
    degree = int(step.degree)
    kernel = [ring.element(digits) for digits in ring.digits(step.kernel[:-1])]
    if len(kernel) == 1:
        x = _lift_root(ring, A, B, -kernel[0], degree)
        sums = [x, x**2, x**3]
    else:
        h = pari([*kernel, 1]).Polrev()
        x = _lift_root(ring, A, B, pari([1, 0]).Pol().Mod(h), degree)
        # Euler: the trace of f is the top coefficient of f h' modulo h. Nothing is inverted.
        sums, power = [], ring.at(h.deriv())
        for _ in range(3):
            power *= x
            sums.append(ring.at(power.lift().polcoef(len(kernel) - 1, "x")))
    A, B = codomain_from_sums(A, B, sums, degree)
    return A, B, degree * c + (1 if degree == 2 else 2) * sums[0]


def _lift_quadratic(ring: WittRing, state: State, steps: Sequence[Step], bar: Progress) -> State:
    """Do what _lift_step does to steps of degree 2, on pairs of integers: the inner loop."""
    number = mpz if ring.modulus.bit_length() > 100 else int
    A0, A1, B0, B1, c0, c1 = (number(n) for x in state for n in (*ring.coordinates(x), 0)[:2])
    d, modulus = number(-ring.polynomial[0]), number(ring.modulus)
    rounds = [(number(ring.p**before), number(ring.p**after)) for before, after in ring.ladder()]
    for digits in ring.digits([kernel[0] for _, kernel in steps]):
        x0, x1 = number(-digits[0]), number(-digits[1] if ring.degree == 2 else 0)
        for low, high in rounds:
            s0, s1 = (x0 * x0 + d * x1 * x1) % high, 2 * x0 * x1 % high
            t0, t1 = s0 + A0 % high, s1 + A1 % high
            # The cubic is low (f0 + f1 y), and its derivative is g0 + g1 y.
            f0 = (t0 * x0 + d * t1 * x1 + B0) % high // low
            f1 = (t0 * x1 + t1 * x0 + B1) % high // low
            g0, g1 = (t0 + 2 * s0) % low, (t1 + 2 * s1) % low
            inverse = pow(g0 * g0 - d * g1 * g1, -1, low)
            x0 -= (f0 * g0 - d * f1 * g1) * inverse % low * low
            x1 -= (f1 * g0 - f0 * g1) * inverse % low * low
        v0, v1 = (3 * (x0 * x0 + d * x1 * x1) + A0) % modulus, (6 * x0 * x1 + A1) % modulus
        A0, B0 = (A0 - 5 * v0) % modulus, (B0 - 7 * (x0 * v0 + d * x1 * v1)) % modulus
        A1, B1 = (A1 - 5 * v1) % modulus, (B1 - 7 * (x0 * v1 + x1 * v0)) % modulus
        c0, c1 = (2 * c0 + x0) % modulus, (2 * c1 + x1) % modulus
        bar.update()
    A, B, c = (ring.at(ring.element(pair)) for pair in ((A0, A1), (B0, B1), (c0, c1)))
    return A, B, c


def cohomology_matrix(ring: WittRing, chain: OpenChain) -> Any:
    r"""
    Return the matrix by which an endomorphism of degree prime to `p` acts on cohomology.

    Its rows are the pullbacks of `dx/y` and `x\,dx/y`, on a lift that depends only on the model.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.lift import cohomology_matrix
        sage: from sage_cycles.traces.witt import WittRing
        sage: chain = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: M = cohomology_matrix(WittRing(GF(13), 9), chain)
        sage: M^2 - 2*M + 2 == 0
        True
    """
    a4, a6, u = (ring.at(ring.element(x)) for x in ring.digits([chain.a4, chain.a6, chain.scale]))
    state = a4, a6, 0 * u
    with Progress("lifting", len(chain.steps)) as bar:
        for degree, run in groupby(chain.steps, lambda step: step[0]):
            if degree == 2 and ring.degree <= 2:
                state = _lift_quadratic(ring, state, list(run), bar)
                continue
            for step in run:
                state = _lift_step(ring, state, step)
                bar.update()
    A, B, c = state
    w = ring.inverse(u)
    pullback = pari.matrix(2, 2, [u, 0, -c * w, chain.degree() % ring.modulus * w])
    return transport(ring, (A * w**4, B * w**6), (a4, a6)) * pullback


def lifted_traces(words: Sequence[Word]) -> list[Integer]:
    r"""
    Return the traces of non-empty products of endomorphisms of degree prime to `p`.

    Each factor is lifted once, however often it occurs.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.lift import lifted_traces
        sage: chain = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: lifted_traces([[chain] * n for n in (1, 2, 3, 40)])
        [2, 0, -4, 2097152]
    """
    field = words[0][0].field()
    degrees = [prod(chain.degree() for chain in word) for word in words]
    precision = Integer(16 * max(degrees)).isqrt().ndigits(field.characteristic())
    ring = WittRing(field, precision)
    if precision == 1:  # modulo p the matrices are triangular
        scales = [prod(chain.scale for chain in word) for word in words]
        residues = ring.digits([u + n / u for u, n in zip(scales, degrees)])
    else:
        letters = dict.fromkeys(chain for word in words for chain in word)
        matrices = {chain: cohomology_matrix(ring, chain) for chain in letters}
        products = (prod(matrices[chain] for chain in reversed(word)) for word in words)
        residues = [ring.coordinates(M[0, 0] + M[1, 1]) for M in products]
    return [_centred(r, ring.modulus, n) for r, n in zip(residues, degrees)]


def _centred(residue: Sequence[int], modulus: int, degree: Integer) -> Integer:
    t = Integer((residue[0] + modulus // 2) % modulus - modulus // 2)
    if any(residue[1:]) or t * t > 4 * degree:
        raise ValueError("the chain is not an endomorphism; build it with check=True to see why")
    return t
