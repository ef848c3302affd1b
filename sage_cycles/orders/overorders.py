r"""
All maximal orders above an order

Let `M` be one maximal order above `O`, and `q` a prime at which the algebra splits, so that
`M / q^n M` is a ring of 2 by 2 matrices. The maximal orders at distance `q^n` from `M` correspond
to the points of the projective line over `\ZZ / q^n \ZZ`, and one contains `O` exactly when its
point is an eigenline of all of `O`. These points form a subtree of the Bruhat-Tits tree, which is
listed in integers before any order is built. The choices at different primes are independent,
and at a ramified prime there is no choice.

EXAMPLES:

Each prime of the index that splits in `\ZZ[(1 + j)/2]` contributes a path of maximal orders::

    sage: from sage_cycles import maximal_overorders, quaternion_algebra
    sage: B.<i,j,k> = quaternion_algebra(11)
    sage: O = B.quaternion_order([B(1), 15*i, (1 + j)/2, 15*(i + k)/2])
    sage: len(maximal_overorders(O))
    9
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice, product
from math import prod
from sys import maxsize

from sage.algebras.quatalg.quaternion_algebra import QuaternionOrder
from sage.libs.pari import pari
from sage.rings.integer import Integer

from ..arguments import integer
from .algebra import Quaternion
from .factoring import LimitExceeded, prime_factors
from .forms import Vector, entries, form_key, integer_columns
from .lattices import (
    coordinates,
    form_discriminant,
    gross_form,
    gross_lattice,
    lift,
    make_order,
    reduce_gross,
)
from .ternary import maximal_lattice, quadratic_roots

# (m, s, t) is the point (s : t) of the projective line modulo m.
Point = tuple[int, int, int]


def _idempotent(maximal: Sequence[Quaternion], q: int, precision: int) -> Quaternion:
    r"""
    Return an idempotent of rank 1 modulo ``q^precision`` in a maximal order that splits at `q`.

    It projects on an eigenline of an element with two eigenvalues modulo `q`, as about half have.
    """
    boxes = (product(range(size), repeat=3) for size in count(2))
    for a, b, c in chain.from_iterable(boxes):
        x = a * maximal[1] + b * maximal[2] + c * maximal[3]
        trace, norm = int(x.reduced_trace()), int(x.reduced_norm())
        if len(quadratic_roots(1, -trace, norm, q)) == 2:
            break
    roots = pari([1, -trace, norm]).Pol().polrootspadic(q, precision)
    first, second = (int(root.lift()) for root in roots)
    return (x - first) * pow(second - first, -1, q**precision)


def _eigenline_forms(
    order: Sequence[Quaternion], maximal: Sequence[Quaternion], q: int, precision: int
) -> tuple[Quaternion, Quaternion, list[Vector]]:
    r"""
    Return a basis `e, f` of the column vectors in ``maximal``, modulo ``q^precision``, and the
    binary quadratic forms that vanish at `(s, t)` when ``order`` preserves the line of `se + tf`.

    An element `x` preserves the line of `v` when `\bar v x v`, a multiple of `f`, is zero.
    """
    inverse = coordinates(maximal) ** -1
    e = _idempotent(maximal, q, precision)
    corners = [e.conjugate() * b * e for b in maximal]
    f, m = next(
        (f, m)
        for f, column in zip(corners, inverse * coordinates(corners))
        for m in range(4)
        if column[m] % q
    )
    forms = []
    for x in order[1:]:
        left, right = e.conjugate() * x, f.conjugate() * x
        terms = integer_columns(inverse * coordinates([left * e, left * f + right * e, right * f]))
        forms.append(tuple(term[m] % q**precision for term in terms))
    return e, f, forms


def _value(form: Vector, s: int, t: int) -> int:
    a, b, c = form
    return (a * s + b * t) * s + c * t * t


def _candidates_mod_q(forms: Sequence[Vector], q: int) -> Iterable[tuple[int, int]]:
    for a, b, c in forms:
        if a % q or b % q or c % q:
            return quadratic_roots(a, b, c, q)
    return chain([(1, 0)], ((s, 1) for s in range(q)))


def _candidates_above(forms: Sequence[Vector], point: Point, q: int) -> Iterable[tuple[int, int]]:
    r"""
    Return the points modulo `qm`, above a common zero modulo `m > 1`, that Hensel's lemma leaves.

    One coordinate stays 1. In the step of the other, each form is linear modulo `qm`.
    """
    m, s, t = point
    ds, dt = (m, 0) if t == 1 else (0, m)
    for form in forms:
        constant = _value(form, s, t) // m
        slope = _value(form, s + ds, t + dt) // m - constant
        if slope % q:
            u = -constant * pow(slope, -1, q) % q
            return [(s + u * ds, t + u * dt)]
        if constant % q:
            return []
    return ((s + u * ds, t + u * dt) for u in range(q))


def _common_zeros(forms: Sequence[Vector], q: int, precision: int) -> Iterator[Point]:
    r"""
    Yield the common zeros of binary quadratic forms modulo `1, q, q^2, \ldots`, lazily.
    """
    points, top = [(1, 0, 0)], q**precision
    yield points[0]
    for point in points:
        if (m := q * point[0]) > top:
            return
        for s, t in _candidates_mod_q(forms, q) if m == q else _candidates_above(forms, point, q):
            if not any(_value(form, s, t) % m for form in forms):
                points.append((m, s, t))
                yield m, s, t


def _left_order(maximal: Sequence[Quaternion], v: Quaternion, m: int) -> list[Quaternion]:
    r"""
    Return generators, modulo `\ZZ`, of the left order `I \bar I / m` of `I = vM + mM`.
    """
    return [x for b in maximal for x in (m * b, v * b, v * b * v.conjugate() / m)]


def maximal_overorders(
    O: QuaternionOrder, *, primes: Iterable[int | Integer] = (), limit: int = 10**4
) -> list[QuaternionOrder]:
    r"""
    Return all maximal orders that contain an order of a definite quaternion algebra over `\QQ`.

    INPUT:

    - ``O`` -- an order, of any index

    - ``primes`` -- known factors of its discriminant, which then need not be found

    - ``limit`` -- the largest number of orders to list (default: 10000)

    The orders lie in the algebra of ``O``, have reduced bases, and are sorted by the successive
    minima of their Gross lattices.

    :class:`~sage_cycles.errors.SearchLimitReached` is raised, before any order is built, if there
    are more than ``limit`` or the discriminant cannot be factored. It can be when, apart from
    ``primes``, primes below `2^{16}` and factors shared with the invariants of the algebra, it is
    a power of a prime of at most 8192 bits or of a number of at most 160 bits.

    EXAMPLES::

        sage: from sage_cycles import maximal_overorders
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: for M in maximal_overorders(B.quaternion_order([B(1), i, j, k])):
        ....:     print(M.basis())
        (1, i, 1/2 + 1/2*j, 1/2*i + 1/2*k)
        (1, i, 1/2 + 1/2*k, 1/2*i + 1/2*j)

    The order `\ZZ + qM` lies in `M` and in its `q + 1` neighbours::

        sage: def shrink(q):
        ....:     return B.quaternion_order([B(1), q*i, q*(1 + j)/2, q*(i + k)/2])
        sage: len(maximal_overorders(shrink(5)))
        7
        sage: maximal_overorders(shrink(1000003))
        Traceback (most recent call last):
        ...
        LimitExceeded: the order lies in too many maximal orders to list: the limit is 10000
    """
    form, gross = gross_form(O)
    algebra, discriminant = O.quaternion_algebra(), form_discriminant(form)
    limit = integer(limit, "limit", minimum=1)
    hints = [integer(q, "a factor", minimum=1) for q in primes]
    hints += [n for c in algebra.invariants() for n in (c.numerator(), c.denominator())]
    factors = prime_factors(discriminant, hints)
    maximal_form, maximal_gross = reduce_gross(algebra, gross * maximal_lattice(form, factors))
    order, maximal = lift(algebra, gross), lift(algebra, maximal_gross)
    ramified = form_discriminant(maximal_form)

    branches = []
    for q in (int(q) for q in factors if ramified % q):
        # Two overorders at distance q^n meet in an Eichler order of that level, which contains O.
        precision = int(discriminant.valuation(q))
        e, f, forms = _eigenline_forms(order, maximal, q, precision)
        points = list(islice(_common_zeros(forms, q, precision), min(limit, maxsize - 1) + 1))
        branches.append([(m, s * e + t * f) for m, s, t in points])
        if prod(map(len, branches)) > limit:
            raise LimitExceeded(
                f"the order lies in too many maximal orders to list: the limit is {limit}"
            )

    found = []
    for choice in product(*branches):
        level = prod(m for m, _ in choice)
        generator = sum((level // m * v for m, v in choice), algebra.zero())
        found.append(reduce_gross(algebra, gross_lattice(_left_order(maximal, generator, level))))
    found.sort(key=lambda pair: (form_key(pair[0]), entries(-pair[1])))
    return [make_order(algebra, lift(algebra, basis)) for _, basis in found]
