r"""
Orders as ternary quadratic forms

Every order is the even Clifford algebra of an integral ternary form `f` (Voight, *Quaternion
algebras*, chapter 22). If `A` is the matrix of second derivatives of `f`, the Gross lattice has
Gram matrix `\mathrm{adj}(A)` and the reduced discriminant is `\det(A)/2`. An order is enlarged
by making the determinant of its form smaller, which works alike at every prime, 2 included.

EXAMPLES:

The order `\ZZ\langle i, j\rangle` of `(-1, -7)` has index 4 in a maximal one::

    sage: from sage_cycles.orders.ternary import maximal_lattice
    sage: 1 / abs(maximal_lattice(pari("[4, 0, 0; 0, 28, 0; 0, 0, 28]")).matdet())
    4
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from cypari2.gen import Gen
from sage.libs.pari import pari
from sage.rings.integer import Integer

from .factoring import prime_factors
from .forms import canonical_form, from_columns, integer_columns, primitive, restrict, span

_NONZERO_MOD_2 = [pari(v).Col() for v in product((0, 1), repeat=3) if any(v)]


def quadratic_roots(a: int, b: int, c: int, q: int) -> list[tuple[int, int]]:
    r"""
    Return the zeros on the projective line over `\GF{q}` of a nonzero `ax^2 + bxy + cy^2`.

    EXAMPLES::

        sage: from sage_cycles.orders.ternary import quadratic_roots
        sage: quadratic_roots(1, 0, 1, 5), quadratic_roots(1, 0, 1, 7), quadratic_roots(0, 1, 1, 2)
        ([(2, 1), (3, 1)], [], [(1, 1), (1, 0)])
    """
    finite = sorted(int(x.lift()) for x in pari([a, b, c]).Pol().polrootsmod(q))
    return [(x, 1) for x in finite] + ([(1, 0)] if a % q == 0 else [])


def _primitive_form(form: Gen) -> Gen:
    r"""
    Return the least positive multiple of a symmetric matrix that is integral with even diagonal.
    """
    form = primitive(form)
    return 2 * form if any(form[m, m] % 2 for m in range(3)) else form


def _singular_point(form: Gen, q: Integer) -> Gen:
    r"""
    Return a singular point of the conic `f = 0` modulo a prime that divides the discriminant.

    Its last nonzero coordinate is 1.
    """
    if q == 2:
        return next(v for v in _NONZERO_MOD_2 if not form * v % 2 and not form.qfeval(v) % 4)
    v = (form * pari(1).Mod(q)).matker()[0]
    return (v / next(x for x in reversed(list(v)) if x)).lift()


def _enlargement(form: Gen, q: Integer) -> Gen | None:
    r"""
    Return a lattice on which ``form``, made primitive, has a smaller discriminant at `q`.

    There is none exactly when the order is maximal at `q`.
    """
    v = _singular_point(form, q)
    last = max(m for m in range(3) if v[m])
    e, f = (column for m, column in enumerate(pari.matid(3)) if m != last)
    if form.qfeval(v) % (2 * q * q) == 0:
        return from_columns([e, f, v / q])
    # Modulo q the conic is a pair of lines through v. On a rational one, q divides the form.
    (a, b), (_, c) = integer_columns(restrict(form, from_columns([e, f])))
    for x, y in quadratic_roots(a // 2, b, c // 2, q):
        return from_columns([x * e + y * f, q * (e if y else f), v])
    return None


def maximal_lattice(gram: Gen, hints: Iterable[Integer] = ()) -> Gen:
    r"""
    Return the Gross lattice of a maximal order.

    ``gram`` is the Gram matrix of three independent pure quaternions of a definite algebra, and
    the lattice is given by a basis in terms of them. If they span the Gross lattice of an order,
    the maximal order contains it. The discriminant of the primitive form is factored by
    :func:`~sage_cycles.orders.factoring.prime_factors`, with these ``hints``.

    EXAMPLES::

        sage: from sage_cycles.orders.ternary import maximal_lattice
        sage: gram = pari("[292, 0, 0; 0, 732, 0; 0, 0, 213744]")
        sage: basis = maximal_lattice(gram)
        sage: (basis.mattranspose() * gram * basis).matdet() / 4
        9
    """
    form = _primitive_form(gram.matadjoint())
    discriminant = Integer(form.matdet() / 2)
    primes = prime_factors(discriminant, [*hints, Integer(form.matadjoint().content())])
    basis = pari.matid(3)
    for q in primes:
        while form.matdet() % (2 * q) == 0 and (step := _enlargement(form, q)) is not None:
            form, basis = _primitive_form(restrict(form, step)), basis * step
    # The Gross lattice is dual to the lattice of the form, up to the scalar that fixes its volume.
    dual = basis.mattranspose() ** -1
    square = form.matadjoint()[0, 0] / gram.qfeval(dual[0])
    return dual * square.numerator().sqrtint() / square.denominator().sqrtint()


def two_neighbors(gram: Gen) -> list[Gen]:
    r"""
    Return the canonical Gross forms of the three maximal orders at distance 2 from a given one.

    ``gram`` is the Gram matrix of the Gross lattice of a maximal order of odd discriminant. The
    neighbours are Kneser's, one for each point of the conic `f = 0` modulo 2.

    EXAMPLES::

        sage: from sage_cycles.orders.ternary import two_neighbors
        sage: sorted(gram[0, 0] for gram in two_neighbors(pari("[4, 0, 2; 0, 31, 0; 2, 0, 32]")))
        [4, 8, 8]
    """
    form = _primitive_form(gram.matadjoint())
    neighbors = []
    for v in _NONZERO_MOD_2:
        if form.qfeval(v) % 4:
            continue
        pairings = list(zip(pari.matid(3), form * v))
        odd = next(e for e, pairing in pairings if pairing % 2)
        lifted = v + 2 * odd if form.qfeval(v) % 8 else v
        even = [e + odd if pairing % 2 else e for e, pairing in pairings]
        basis = span(from_columns([*even, lifted / 2]))
        neighbors.append(canonical_form(restrict(form, basis).matadjoint())[0])
    return neighbors
