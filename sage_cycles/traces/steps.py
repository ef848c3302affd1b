r"""
Lifting Velu steps to the Witt vectors

The abscissas of `E[\ell]` are simple roots modulo `p`, so Newton's method lifts each kernel of
order prime to `p` to any lift of the curve, in one way.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from gmpy2 import mpz
from sage.libs.pari import pari

from ..curves.chain import Step
from ..curves.division import consecutive_multiples, division_value, first_multiples
from ..curves.velu import RootedKernel, codomain_from_sums
from ..display.progress import Progress
from ..display.stages import Stage
from .witt import WittRing

# The model reached so far, and the c for which its x dx/y pulls back to (degree x - c) dx/y.
State = tuple[Any, Any, Any]
Tick = Callable[[], None]


def _newton_terms(
    ring: WittRing, point: Sequence[Any], degree: int, low: int, tick: Tick
) -> tuple[Any, Any]:
    """Return a fraction for the error of an abscissa; its denominator to precision ``low``."""
    A, B, x = point
    if degree == 2:
        return division_value(A, B, x, 2), ring.at(3 * x * x + A, low)
    (X, Z), (X1, Z1) = consecutive_multiples(A, B, x, degree // 2, tick)
    # With Q = nP, the derivative of x(nP) - x((n + 1)P) at a root is (2n + 1) y(Q)/y(P),
    # and the addition law for x(Q + P) = x(Q) gives 2 y(P) y(Q) Z^3.
    value = 2 * (X * Z1 - X1 * Z) * division_value(A, B, x, 2) * Z * Z
    A, B, x, X, Z, Z1 = (ring.at(pari(c), low) for c in (A, B, x, X, Z, Z1))
    xZ = x * Z
    ordinates = Z * (2 * B * Z * Z + (A * Z + x * X) * (xZ + X)) - X * (xZ - X) ** 2
    return value, degree * Z1 * ordinates


def _lift_root(ring: WittRing, A: Any, B: Any, x: Any, degree: int, tick: Tick) -> Any:
    """Lift the abscissa of a point of prime order."""
    inverse = None
    for low, high in ring.ladder():
        x = ring.at(x, high)
        point = ring.at(A, high), ring.at(B, high), x
        value, slope = _newton_terms(ring, point, degree, low, tick)
        if inverse is None:
            inverse = slope**-1
        else:
            inverse = ring.at(inverse, low)
            inverse *= 2 - inverse * slope
        x -= value * ring.at(inverse, high)
    return ring.at(x)


def _kernel_sums(ring: WittRing, A: Any, B: Any, step: Step, tick: Tick) -> list[Any]:
    """Return the sums of x, x^2 and x^3 over the roots of the lifted kernel."""
    degree, kernel = int(step.degree), step.kernel
    if len(kernel) == 2 or isinstance(kernel, RootedKernel):
        (digits,) = ring.digits([kernel.root if isinstance(kernel, RootedKernel) else -kernel[0]])
        x, sums = _lift_root(ring, A, B, ring.element(digits), degree, tick), [0, 0, 0]
        for root in first_multiples(A, B, x, len(kernel) - 1, ring.inverse):
            square = root * root
            sums = [sums[0] + root, sums[1] + square, sums[2] + square * root]
            tick()
        return sums
    # All roots move at once, as one residue class.
    h = pari([*map(ring.element, ring.digits(kernel[:-1])), 1]).Polrev()
    x = _lift_root(ring, A, B, pari([1, 0]).Pol().Mod(h), degree, tick)
    # Euler: the trace of f is the top coefficient of f h' modulo h. Nothing is inverted.
    sums, power = [], ring.at(h.deriv())
    for _ in range(3):
        power *= x
        sums.append(ring.at(power.lift().polcoef(len(kernel) - 2, "x")))
    return sums


def _lift_step(ring: WittRing, state: State, step: Step, tick: Tick) -> State:
    A, B, c = state
    degree = int(step.degree)
    sums = _kernel_sums(ring, A, B, step, tick)
    A, B = codomain_from_sums(A, B, sums, degree)
    return A, B, degree * c + (1 if degree == 2 else 2) * sums[0]


def _lift_small_steps(ring: WittRing, state: State, steps: Sequence[Step], bar: Progress) -> State:
    """Do what _lift_step does to steps of degree 2 and 3, on pairs of integers: the inner loop."""
    number = mpz if ring.modulus.bit_length() > 100 else int
    A0, A1, B0, B1, c0, c1 = (number(n) for x in state for n in (*ring.coordinates(x), 0)[:2])
    d, modulus = number(-ring.polynomial[0]), number(ring.modulus)
    rounds = [(number(ring.p**before), number(ring.p**after)) for before, after in ring.ladder()]
    for (degree, _), digits in zip(steps, ring.digits([kernel[0] for _, kernel in steps])):
        x0, x1 = number(-digits[0]), number(-digits[1] if ring.degree == 2 else 0)
        for low, high in rounds:
            s0, s1 = (x0 * x0 + d * x1 * x1) % high, 2 * x0 * x1 % high
            t0, t1 = s0 + A0 % high, s1 + A1 % high
            # The cubic f and its derivative g; then 12 x f - g^2 and its derivative.
            f0, f1 = (t0 * x0 + d * t1 * x1 + B0) % high, (t0 * x1 + t1 * x0 + B1) % high
            g0, g1 = t0 + 2 * s0, t1 + 2 * s1
            if degree == 3:
                f0, f1, g0, g1 = (
                    (12 * (x0 * f0 + d * x1 * f1) - g0 * g0 - d * g1 * g1) % high,
                    (12 * (x0 * f1 + x1 * f0) - 2 * g0 * g1) % high,
                    12 * f0,
                    12 * f1,
                )
            f0, f1, g0, g1 = f0 // low, f1 // low, g0 % low, g1 % low
            inverse = pow(g0 * g0 - d * g1 * g1, -1, low)
            x0 -= (f0 * g0 - d * f1 * g1) * inverse % low * low
            x1 -= (f1 * g0 - f0 * g1) * inverse % low * low
        s0, s1 = (x0 * x0 + d * x1 * x1) % modulus, 2 * x0 * x1 % modulus
        v0, v1 = 3 * s0 + A0, 3 * s1 + A1
        if degree == 2:
            w0, w1 = x0 * v0 + d * x1 * v1, x0 * v1 + x1 * v0
        else:
            t0, t1 = 10 * s0 + 6 * A0, 10 * s1 + 6 * A1
            w0, w1 = x0 * t0 + d * x1 * t1 + 4 * B0, x0 * t1 + x1 * t0 + 4 * B1
            v0, v1, x0, x1 = 2 * v0, 2 * v1, 2 * x0, 2 * x1
        A0, B0 = (A0 - 5 * v0) % modulus, (B0 - 7 * w0) % modulus
        A1, B1 = (A1 - 5 * v1) % modulus, (B1 - 7 * w1) % modulus
        c0, c1 = (degree * c0 + x0) % modulus, (degree * c1 + x1) % modulus
        bar.update()
    A, B, c = (ring.at(ring.element(pair)) for pair in ((A0, A1), (B0, B1), (c0, c1)))
    return A, B, c


def lift_steps(ring: WittRing, A: Any, B: Any, steps: Sequence[Step]) -> State:
    r"""
    Return `(A', B', c)` for the lift of some steps to the curve `y^2 = x^3 + Ax + B`.

    The lift ends on `y^2 = x^3 + A'x + B'`, and has degree `n`. It pulls `dx/y` back to `dx/y`,
    and the class of `x\,dx/y` to that of `(nx - c)\,dx/y`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Step
        sage: from sage_cycles.traces.steps import lift_steps
        sage: from sage_cycles.traces.witt import WittRing
        sage: ring, F = WittRing(GF(7), 4), GF(7)
        sage: A, B = (ring.at(ring.element([n])) for n in (-100, 0))
        sage: [ring.coordinates(x) for x in lift_steps(ring, A, B, [Step(2, (F(-10), F(1)))])]
        [[1301], [406], [10]]
    """
    state = A, B, 0 * A
    with Stage("lifting", len(steps)) as bar:
        for small, run in groupby(steps, lambda step: step[0] <= 3 and ring.degree <= 2):
            if small:
                state = _lift_small_steps(ring, state, list(run), bar)
                continue
            for step in run:
                state = _lift_step(ring, state, step, lambda: bar.update(0))
                bar.update()
    return state
