r"""
Moving an order into Pizer's presentation

An isomorphism of quaternion algebras is, up to sign, an isometry of their pure quaternions. Its
graph is a totally isotropic subspace for the difference of the two norm forms. On the Gross
lattices of two maximal orders, glued along `p`, that difference has a determinant that is a power
of 2, so PARI's ``qfsolve`` (Simon's algorithm) finds the subspace and has nothing to factor.
Conjugation then brings the order as near to Pizer's as it can be.

EXAMPLES::

    sage: from sage_cycles.orders.presentation import pizer_frame
    sage: pizer_frame(matrix(QQ, [[8, 2, 0], [2, 52, 0], [0, 0, 103]]), 103)
    [5/4*i + 1/4*k, 27/4*i - 1/4*k, j]
"""

from __future__ import annotations

from functools import lru_cache

from cypari2.gen import Gen
from sage.libs.pari import pari
from sage.matrix.matrix0 import Matrix
from sage.rings.integer import Integer
from sage.rings.rational import Rational

from ..files import shorten
from .algebra import Quaternion, quaternion_algebra, standard_basis, standard_uniformizer
from .forms import (
    canonical_form,
    from_columns,
    integer_columns,
    primitive,
    restrict,
    shortest_vectors,
    span,
    tidiest,
)
from .lattices import (
    coordinates,
    form_discriminant,
    gross_lattice,
    lift,
    pure_norm_form,
    quaternions,
)
from .ternary import maximal_lattice, quadratic_roots


@lru_cache(maxsize=64)
def _standard_order(p: Integer) -> tuple[list[Quaternion], Gen]:
    basis = standard_basis(p)
    return basis, gross_lattice(basis)


def _isotropic_subspace(form: Gen) -> list[Gen]:
    r"""
    Return a basis of a maximal totally isotropic subspace for an integral hyperbolic form.
    """
    solution = form.qfsolve()
    v = primitive(solution[0] if solution.type() == "t_MAT" else solution)
    if len(form) == 2:
        return [v]
    # The rest lies in the integral lattice v^perp / v, whose determinant divides that of the form.
    perp = (form * v).mattranspose().Mat().matkerint()
    _, change = perp.matinverseimage(v).mattranspose().Mat().mathnf(1)
    rest = perp * from_columns(list(change.mattranspose() ** -1)[:-1])
    return [v, *(rest * w for w in _isotropic_subspace(restrict(form, rest)))]


def _glue(first: Gen, second: Gen, p: Integer) -> Gen:
    r"""
    Return a sublattice of index `p` in the sum of two maximal Gross lattices, on which their
    norms agree modulo the odd prime `p`.

    Modulo `p` each norm is a constant times the square of a linear form.
    """
    (m, u), (n, v) = (
        next((m, row) for m, row in enumerate(integer_columns(gram)) if row[m] % p)
        for gram in (first, second)
    )
    (ratio, _), _ = quadratic_roots(v[n], 0, -u[m], p)
    scale = pow(u[m], -1, int(p))
    glue = pari.matid(6)
    for column, value in enumerate([*u, *(ratio * x for x in v)]):
        glue[m, column] = p if column == m else -value * scale % p
    return glue


def _some_embedding(gram: Gen, p: Integer) -> Gen:
    r"""
    Return pure quaternions of Pizer's algebra with the Gram matrix of a maximal Gross lattice.
    """
    _, gross = _standard_order(p)
    standard = restrict(pure_norm_form(quaternion_algebra(p)), gross)
    difference = pari([gram, -standard]).matdiagonal().matconcat()
    glue = pari.matid(6) if p == 2 else _glue(gram, standard, p)
    graph = [list(glue * v) for v in _isotropic_subspace(primitive(restrict(difference, glue)))]
    return gross * from_columns(v[3:] for v in graph) * from_columns(v[:3] for v in graph) ** -1


def _square_roots_of_minus_p(gram: Gen, p: Integer) -> list[Gen]:
    r"""
    Return the elements of square `-p` of a maximal order, up to sign, on its Gross basis.

    The pure quaternions of the ideal above `p` are `p` times the dual of the Gross lattice.
    """
    dual = p * gram**-1
    return [dual * v for v in shortest_vectors(dual) if dual.qfeval(v) == 1]


def _conjugators(gram: Gen, frame: Gen, p: Integer) -> list[Quaternion]:
    r"""
    Return the quaternions that conjugate a maximal order to the nearest places to Pizer's order.

    They are the shortest elements of the ideal that connects the two. If the order has a square
    root of `-p`, only those count that take it to Pizer's, up to sign.
    """
    algebra, pi = quaternion_algebra(p), standard_uniformizer(p)
    order = lift(algebra, frame)
    ideal = span(coordinates(x * y for x in _standard_order(p)[0] for y in order))
    lattices = [ideal]
    if roots := quaternions(algebra, (frame * v for v in _square_roots_of_minus_p(gram, p))):
        basis = quaternions(algebra, ideal)
        lattices = [
            ideal * primitive(coordinates(x * root - image * x for x in basis)).matkerint()
            for root in roots
            for image in (pi, -pi)
        ]
    norm = pari([1, pure_norm_form(algebra)]).matdiagonal().matconcat()
    short = quaternions(
        algebra, (L * v for L in lattices for v in shortest_vectors(restrict(norm, L)))
    )
    least = min(x.reduced_norm() for x in short)
    return [y for x in short if x.reduced_norm() == least for y in (x, pi * x)]


def embed_maximal(gram: Gen, p: Integer) -> Gen:
    r"""
    Return :func:`pizer_frame` for the Gross lattice of a maximal order, as coordinates.

    The choices that PARI makes do not show: the result is the first, in a fixed order, of a set
    of embeddings that depends on ``gram`` alone.

    EXAMPLES::

        sage: from sage_cycles.orders.presentation import embed_maximal
        sage: embed_maximal(pari("[4, 0, 2; 0, 31, 0; 2, 0, 32]"), 31)
        [2, 0, 1; 0, 1, 0; 0, 0, 1]
    """
    frame = _some_embedding(gram, p)
    pure = quaternions(quaternion_algebra(p), frame)
    frames = []
    for x in _conjugators(gram, frame, p):
        inverse = ~x
        conjugate = from_columns((x * y * inverse).coefficient_tuple()[1:] for y in pure)
        frames += [conjugate, -conjugate]
    return tidiest(frames)


def _reduced(gram: Gen) -> Gen:
    return tidiest(canonical_form(gram)[1])


def _checked_gram(gram: Matrix) -> Gen:
    if not isinstance(gram, Matrix) or gram.dimensions() != (3, 3):
        raise TypeError(f"the Gram matrix must be a 3 by 3 matrix, not {shorten(gram)}")
    form = pari.matrix(3, 3, [Rational(entry) for entry in gram.list()])
    if form != form.mattranspose() or form.qfsign()[0] != 3 or not form.matdet().issquare():
        raise ValueError(
            f"{shorten(form)} is not the Gram matrix of three pure quaternions of a definite "
            "algebra: it must be symmetric and positive definite, with a square determinant"
        )
    return form


def pizer_frame(gram: Matrix, p: int | Integer) -> list[Quaternion]:
    r"""
    Return three pure quaternions of ``quaternion_algebra(p)`` with a given Gram matrix.

    INPUT:

    - ``gram`` -- the rational matrix of `\mathrm{Trd}(x_m \bar x_n)/2` for three independent pure
      quaternions of an algebra that is isomorphic to `B_{p,\infty}`

    - ``p`` -- a prime

    Either the result or its negative is the image of the `x_m` under an isomorphism. If they span
    the Gross lattice of a maximal order, its image contains Pizer's square root of `-p` where that
    is possible, and subject to this is joined to Pizer's order by an ideal of least norm. The
    result depends on the arguments alone.

    The index of the order must be factored, within the limits of
    :func:`~sage_cycles.orders.factoring.prime_factors`: an embedding reveals a maximal order, and
    finding one is in general as hard as factoring. Past them it raises
    :class:`~sage_cycles.errors.SearchLimitReached`.

    EXAMPLES::

        sage: from sage_cycles.orders.presentation import pizer_frame
        sage: pizer_frame(matrix(QQ, [[4, 0, 2], [0, 103, 0], [2, 0, 104]]), 103)
        [2*i, j, i + k]
        sage: pizer_frame(identity_matrix(3), 103)
        Traceback (most recent call last):
        ...
        ValueError: the Gram matrix belongs to the quaternion algebra of discriminant 2, not 103
    """
    algebra, form = quaternion_algebra(p), _checked_gram(gram)
    p = Integer(p)
    basis = _reduced(form)
    larger = maximal_lattice(restrict(form, basis), [p])
    basis *= larger
    if abs(larger.matdet()) != 1:
        basis *= _reduced(restrict(form, basis))
    maximal = restrict(form, basis)
    discriminant = form_discriminant(maximal)
    if discriminant != p:
        raise ValueError(
            "the Gram matrix belongs to the quaternion algebra of discriminant "
            f"{shorten(discriminant)}, not {shorten(p)}"
        )
    return quaternions(algebra, embed_maximal(maximal, p) * basis**-1)
