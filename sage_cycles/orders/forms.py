r"""
Exact reduction of positive definite quadratic forms

Forms are Gram matrices and bases are the columns of a matrix. Both are PARI matrices with
rational entries, which cost far less to build than Sage's. PARI's ``qfisom`` and ``qfminim``
refuse large entries or round them, so only its LLL is used, and the rest is done in integers.

EXAMPLES::

    sage: from sage_cycles.orders.forms import canonical_form
    sage: canonical_form(pari("[5, 7, 0; 7, 10, 0; 0, 0, 3]"))[0]
    [1, 0, 0; 0, 1, 0; 0, 0, 3]
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from operator import mul
from typing import Any

from cypari2.gen import Gen
from sage.libs.pari import pari

Vector = tuple[int, ...]

# In rank 3, these vectors and their negatives give all of Minkowski's inequalities, and
# every reduced basis consists of such combinations of any other reduced basis.
_SMALL = [v for v in product((0, 1, -1), repeat=3) if v > (0, 0, 0)]


def from_columns(columns: Iterable[Sequence[Any]]) -> Gen:
    r"""
    Return the PARI matrix with the given columns.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import from_columns
        sage: from_columns([(1, 2), (3, 4)])
        [1, 3; 2, 4]
    """
    rows = list(zip(*columns))
    return pari.matrix(len(rows), len(rows[0]), [entry for row in rows for entry in row])


def integer_columns(matrix: Gen) -> list[Vector]:
    r"""
    Return the columns of an integral PARI matrix as tuples of Python integers.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import integer_columns
        sage: integer_columns(pari("[1, 3; 2, 4]"))
        [(1, 2), (3, 4)]
    """
    return [tuple(map(int, column)) for column in matrix]


def entries(matrix: Gen) -> tuple[Gen, ...]:
    r"""
    Return the entries of a PARI matrix, column by column: a key by which matrices are sorted.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import entries
        sage: entries(pari("[1, 3; 2, 4]"))
        (1, 2, 3, 4)
    """
    return tuple(entry for column in matrix for entry in column)


def tidiest(matrices: Iterable[Gen]) -> Gen:
    r"""
    Return the matrix with the least sum of squares, and among those the largest :func:`entries`.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import tidiest
        sage: tidiest([pari("[1, 1; 0, 1]"), -pari.matid(2), pari.matid(2)])
        [1, 0; 0, 1]
    """
    return max(matrices, key=lambda matrix: (-matrix.norml2(), entries(matrix)))


def is_integral(matrix: Gen) -> bool:
    r"""
    Return whether all entries of a rational matrix are integers.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import is_integral
        sage: is_integral(pari("[1, 2; 3, 4]")), is_integral(pari("[1, 2; 3, 1/4]"))
        (True, False)
    """
    return matrix.content().type() == "t_INT"


def primitive(matrix: Gen) -> Gen:
    r"""
    Return the positive multiple of a nonzero matrix whose entries are coprime integers.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import primitive
        sage: primitive(pari("[2/3, 0; 0, 4]"))
        [1, 0; 0, 6]
    """
    return matrix / abs(matrix.content())


def restrict(gram: Gen, basis: Gen) -> Gen:
    r"""
    Return the Gram matrix of the columns of ``basis``.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import restrict
        sage: restrict(pari("[1, 0; 0, 3]"), pari("[1, 1; 0, 1]"))
        [1, 1; 1, 4]
    """
    return basis.mattranspose() * gram * basis


def span(generators: Gen) -> Gen:
    r"""
    Return the Hermite basis of the lattice that the columns of a rational matrix generate.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import span
        sage: span(pari("[1, 0, 1/2; 0, 1, 1/2]"))
        [1, 1/2; 0, 1/2]
    """
    content = abs(generators.content()) or 1
    return (generators / content).mathnf() * content


def _dot(u: Sequence[int], v: Sequence[int]) -> int:
    return sum(map(mul, u, v))


def _small_norms(gram: list[Vector]) -> dict[Vector, int]:
    (a, d, e), (_, b, f), (_, _, c) = gram
    return {
        (x, y, z): a * (x * x) + b * (y * y) + c * (z * z) + 2 * (d * x * y + e * x * z + f * y * z)
        for x, y, z in _SMALL
    }


def _minkowski_basis(gram: Gen) -> Gen:
    r"""
    Return a Minkowski-reduced basis for an integral ternary form.

    LLL does nearly all of the work; the loop ends only when Minkowski's inequalities hold.
    """
    basis = gram.qflllgram()
    while True:
        current = integer_columns(restrict(gram, basis))
        step: list[Vector] = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
        gain, v, m = max(
            (current[m][m] - norm, v, m)
            for v, norm in _small_norms(current).items()
            for m in range(3)
            if v[m]
        )
        if gain == 0:
            return basis * from_columns(sorted(step, key=lambda e: _dot(e, current[e.index(1)])))
        step[m] = v
        basis *= from_columns(step)


def canonical_form(gram: Gen) -> tuple[Gen, list[Gen]]:
    r"""
    Return the canonical Gram matrix of a definite ternary form, and every basis that has it.

    It is the Minkowski-reduced matrix whose entries above the diagonal are lexicographically
    largest. So two forms are isometric exactly when their canonical matrices are equal, the
    diagonal holds the successive minima, and there are as many bases as automorphisms.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import canonical_form
        sage: form, bases = canonical_form(pari("[2, -1, 0; -1, 2, -1; 0, -1, 2]"))
        sage: form, len(bases)
        ([2, 1, 1; 1, 2, 1; 1, 1, 2], 48)
    """
    integral = primitive(gram)
    start = _minkowski_basis(integral)
    reduced = integer_columns(restrict(integral, start))
    norms = _small_norms(reduced)
    minimal = [[v for v in _SMALL if norms[v] == reduced[m][m]] for m in range(3)]
    changes: dict[Vector, list[list[Vector]]] = {}
    for u, v, w in product(*minimal):
        if abs(sum(u[m] * (v[m - 2] * w[m - 1] - v[m - 1] * w[m - 2]) for m in range(3))) != 1:
            continue
        image_u, image_v = ([_dot(row, x) for row in reduced] for x in (u, v))
        uv, uw, vw = _dot(image_u, v), _dot(image_u, w), _dot(image_v, w)
        for s, t in product((1, -1), repeat=2):
            change = [u, tuple(s * x for x in v), tuple(t * x for x in w)]
            changes.setdefault((s * uv, t * uw, s * t * vw), []).append(change)
    bases = [start * from_columns(change) for change in changes[max(changes)]]
    return restrict(gram, bases[0]), bases + [-basis for basis in bases]


def form_key(gram: Gen) -> Vector:
    r"""
    Return a key that sorts canonical integral ternary forms by their successive minima.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import form_key
        sage: form_key(pari("[4, 0, 2; 0, 7, 0; 2, 0, 8]"))
        (4, 7, 8, 0, 2, 0)
    """
    (a, d, e), (_, b, f), (_, _, c) = integer_columns(gram)
    return a, b, c, d, e, f


def shortest_vectors(gram: Gen) -> list[Gen]:
    r"""
    Return the shortest nonzero vectors, up to sign, of a definite form of rank 2, 3 or 4.

    In these ranks their coordinates on an LLL-reduced basis lie in `\{-1, 0, 1\}`, except for the
    first, which is then determined by rounding.

    EXAMPLES::

        sage: from sage_cycles.orders.forms import shortest_vectors
        sage: len(shortest_vectors(pari("[2, -1, 0, 0; -1, 2, -1, -1; 0, -1, 2, 0; 0, -1, 0, 2]")))
        12
    """
    gram = primitive(gram)
    basis = gram.qflllgram()
    (first, *cross), *rest = integer_columns(restrict(gram, basis))
    zero = (0,) * len(rest)
    found = {first: [(1, *zero)]}
    for tail in product((0, 1, -1), repeat=len(rest)):
        if tail > zero:
            pairing = _dot(cross, tail)
            norm = sum(x * _dot(row[1:], tail) for x, row in zip(tail, rest) if x)
            for head in (-pairing // first, -pairing // first + 1):
                found.setdefault(norm + head * (2 * pairing + head * first), []).append(
                    (head, *tail)
                )
    return list(basis * from_columns(found[min(found)]))
