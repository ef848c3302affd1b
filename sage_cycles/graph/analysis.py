r"""
Matrices, spectra, distances and counts, from the arrays of a whole graph

The arrays are those of :func:`~sage_cycles.graph.enumeration.graph_arrays`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from sage.rings.integer import Integer
from sage.rings.real_double import RDF

from .. import arguments
from ..curves.fields import Field
from ..curves.modular import completed_square
from ..display.progress import Progress
from ..files import shorten
from .enumeration import Array
from .memory import available_memory, in_bytes

Matrix = Any  # a SciPy sparse matrix

MAX_DIAMETER_VERTICES = 10**6

_DENSE_VERTICES = 1000  # up to here the whole spectrum is the quickest way
_RECHECKED_VERTICES = 200_000


def sparse_matrix(targets: Array) -> Matrix:
    r"""
    Return the SciPy CSR matrix whose entry `(i, k)` is the number of edges from `i` to `k`.

    It is symmetric except in the rows and columns of `j = 0` and `1728`.

    EXAMPLES::

        sage: from sage_cycles.graph.analysis import sparse_matrix
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: sparse_matrix(graph_arrays(GF(11^2), 2)[1]).toarray().tolist()
        [[0, 3], [2, 1]]
    """
    from scipy.sparse import csr_matrix

    n, degree = targets.shape
    entries = np.ones(n * degree, dtype=np.int64), targets.flatten(), np.arange(n + 1) * degree
    matrix = csr_matrix(entries, shape=(n, n))
    matrix.sum_duplicates()
    return matrix


def leading_eigenvalues(
    targets: Array, weights: Mapping[int, int], k: int, progress: bool | None = None
) -> list[Any]:
    r"""
    Return the ``k`` largest eigenvalues, descending, as floating-point numbers in ``RDF``.

    ``weights`` maps the indices of `j = 0` and `1728`, where they are vertices, to 3 and 2.
    A graph with fewer than ``k`` vertices gives all its eigenvalues. Expect about ten correct
    decimals. Repeated eigenvalues are repeated in the list; above 200,000 vertices this is
    not checked, and a second copy may be missed.

    EXAMPLES::

        sage: from sage_cycles.graph.analysis import leading_eigenvalues
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: leading_eigenvalues(graph_arrays(GF(11^2), 2)[1], {0: 3, 1: 2}, 6)  # abs tol 1e-12
        [3.0, -2.0]
    """
    from scipy.sparse import diags

    n, degree = targets.shape
    k = min(int(arguments.integer(k, "k", minimum=1)), n)
    if k == 1:
        return [RDF(degree)]
    dense = n <= max(_DENSE_VERTICES, 20 * k)
    needed = n * (16 * n if dense else 64 * degree + 8 * (8 * k + 80))
    if n > _DENSE_VERTICES and needed > (available := available_memory()):
        raise ValueError(
            f"k = {k} eigenvalues of a graph with {n} vertices would need {in_bytes(needed)} "
            f"of memory, and {in_bytes(available)} is available"
        )
    # With w = #Aut/2, the edges i -> m number w_i/w_m times the edges m -> i.
    scale = np.ones(n)
    for index, weight in weights.items():
        scale[index] = float(weight) ** -0.5
    symmetric = diags(scale) @ sparse_matrix(targets) @ diags(1 / scale)
    if dense:
        values = np.linalg.eigvalsh(symmetric.toarray())[-2::-1]
    else:
        with Progress("finding eigenvalues", None, "products", progress) as bar:
            trivial = scale / np.linalg.norm(scale)
            values = _edge_of_spectrum(symmetric, trivial, degree - 1, k - 1, bar)
    return [RDF(degree), *(RDF(float(value)) for value in values[: k - 1])]


def _edge_of_spectrum(matrix: Matrix, trivial: Array, ell: int, k: int, bar: Progress) -> Array:
    r"""
    Return at least the ``k`` largest eigenvalues on the complement of ``trivial``, descending.

    They are `2\sqrt\ell \cos\theta` (Deligne), where `\theta` follows the law of Kesten and
    McKay (Serre). They crowd so closely that ARPACK alone would take very long. So it is
    given a Chebyshev polynomial in the matrix, which is at most 1 on all but the last few.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh

    n, random = len(trivial), np.random.default_rng(0)
    angles = np.linspace(0, np.pi, 2**14)
    law = np.cumsum(np.sin(angles) ** 2 / ((ell + 1) ** 2 - 4 * ell * np.cos(angles) ** 2))
    found, passing = np.empty((n, 0)), 2 * k + 20
    while True:
        theta = np.interp(passing / n, law / law[-1], angles)
        cut = 2 * ell**0.5 * np.cos(theta)
        polynomial = _Chebyshev(matrix, -2 * ell**0.5, cut, int(3 / theta) + 1, trivial, found, bar)
        wanted = 1 if found.size else k
        gains, vectors = eigsh(
            LinearOperator((n, n), matvec=polynomial, dtype=float),
            k=wanted,
            which="LA",
            v0=random.standard_normal(n),
            ncv=2 * wanted + 24,
            tol=1e-7,
        )
        if not found.size and gains.min() <= 1.01:  # the cut was too high to rank them
            passing *= 2
            continue
        found = np.hstack([found, vectors])
        values = np.linalg.eigvalsh(found.T @ (matrix @ found))[::-1]
        # One run may see only one vector of an eigenspace, so look again beside those found.
        last = vectors[:, 0] @ (matrix @ vectors[:, 0])
        if n > _RECHECKED_VERTICES or (len(values) > k and last <= values[k - 1] + 1e-12):
            return values


class _Chebyshev:
    r"""
    The Chebyshev polynomial of the interval from ``low`` to ``high``, applied to a matrix.

    The eigenvector ``trivial`` and the columns of ``found`` are sent to zero.
    """

    def __init__(
        self,
        matrix: Matrix,
        low: float,
        high: float,
        degree: int,
        trivial: Array,
        found: Array,
        bar: Progress,
    ) -> None:
        from scipy.sparse import identity

        self._doubled = (4 * matrix - 2 * (high + low) * identity(len(trivial))) / (high - low)
        self._degree, self._trivial, self._found, self._bar = degree, trivial, found, bar

    def __call__(self, vector: Array) -> Array:
        previous = self._beside_found(vector.ravel())
        current = self._doubled @ previous / 2
        for step in range(1, self._degree):
            following = self._doubled @ current
            following -= previous
            previous, current = current, following
            if step % 6 == 0:  # rounding errors along ``trivial`` grow with every step
                previous, current = self._beside_trivial(previous), self._beside_trivial(current)
            self._bar.update()
        return self._beside_found(current)

    def _beside_trivial(self, vector: Array) -> Array:
        return vector - np.einsum("i,i", vector, self._trivial) * self._trivial

    def _beside_found(self, vector: Array) -> Array:
        return self._beside_trivial(vector - self._found @ (vector @ self._found))


def distances(targets: Array, index: int) -> Array:
    r"""
    Return the array of the distances from the vertex with this index to every vertex.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: from sage_cycles.graph.analysis import distances
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: distances(graph_arrays(default_field(103), 2)[1], 0).tolist()
        [0, 1, 2, 1, 1, 4, 3, 3, 4]
    """
    # The graph has few layers, so whole-array steps beat SciPy's search, which uses a heap.
    result = np.full(len(targets), -1, dtype=np.int32)
    result[index] = 0
    layer, distance = np.flatnonzero(result == 0), 0
    while layer.size:
        distance += 1
        reached = np.zeros(len(targets), dtype=bool)
        for start in range(0, layer.size, 2**16):
            reached[targets[layer[start : start + 2**16]]] = True
        layer = np.flatnonzero(reached & (result < 0))
        result[layer] = distance
    return result


def _eccentricities(columns: Array, sources: Array) -> Array:
    r"""
    Return the eccentricities of 64 sources at most, each searched in one bit of a word.
    """
    bits = np.uint64(1) << np.arange(len(sources), dtype=np.uint64)
    reached = np.zeros(columns.shape[1], dtype=np.uint64)
    reached[sources] = bits
    result = np.zeros(len(sources), dtype=np.int16)
    while (unfinished := bits & ~np.bitwise_and.reduce(reached) != 0).any():
        result += unfinished
        before = reached.copy()
        for column in columns:
            reached |= before.take(column, mode="wrap")
    return result


def diameter(
    targets: Array, conjugates: Array | None = None, progress: bool | None = None
) -> Integer:
    r"""
    Return the largest distance between two vertices, exactly.

    The time is quadratic in the number of vertices, of which there may be a million at most.
    Passing the :func:`conjugate_indices` halves it.

    ALGORITHM:

    Search from 64 vertices at a time. An eccentricity exceeds a neighbour's by at most 1, so
    a vertex near one of low eccentricity cannot raise the maximum and is skipped.

    EXAMPLES::

        sage: from sage_cycles.graph.analysis import diameter
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: diameter(graph_arrays(GF(103^2), 2)[1])
        5
    """
    n = len(targets)
    check_diameter(n)
    columns = np.ascontiguousarray(targets.T, dtype=np.intp)
    bounds, best = np.full(n, 2**14, dtype=np.int16), 0
    with Progress("measuring the diameter", n, "vertices", progress) as bar:
        while (left := np.flatnonzero(bounds > best)).size:
            bar.update(n - left.size - bar.done)
            sources = left[:64]
            bounds[sources] = _eccentricities(columns, sources)
            best = max(best, int(bounds[sources].max()))
            if conjugates is not None:
                bounds[conjugates[sources]] = bounds[sources]
                sources = np.concatenate([sources, conjugates[sources]])
            while (sources := sources[bounds[sources] < best]).size:
                nearby, offers = columns[:, sources], bounds[sources] + 1
                improved = offers < bounds[nearby]
                np.minimum.at(bounds, nearby, np.broadcast_to(offers, nearby.shape))
                sources = np.unique(nearby[improved])
    return Integer(best)


def check_diameter(vertices: int) -> None:
    r"""
    Refuse the diameter of a graph with more than ``MAX_DIAMETER_VERTICES`` vertices.

    EXAMPLES::

        sage: from sage_cycles.graph.analysis import check_diameter
        sage: check_diameter(8333335)
        Traceback (most recent call last):
        ...
        ValueError: the diameter takes quadratic time, and 8333335 vertices are past its limit
        of 1000000; the largest of distances(j) lies between half of it and all of it
    """
    if vertices > MAX_DIAMETER_VERTICES:
        raise ValueError(
            f"the diameter takes quadratic time, and {shorten(vertices)} vertices are past its "
            f"limit of {MAX_DIAMETER_VERTICES}; the largest of distances(j) lies between half "
            "of it and all of it"
        )


def conjugate_indices(field: Field, coordinates: Array) -> Array:
    r"""
    Return the array of the indices of the vertices' conjugates over `\GF{p}`.

    EXAMPLES::

        sage: from sage_cycles.graph.analysis import conjugate_indices
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: F = GF(103^2)
        sage: conjugate_indices(F, graph_arrays(F, 2)[0]).tolist()
        [0, 1, 2, 3, 4, 8, 7, 6, 5]
    """
    # The conjugate of a + bz is (a + bt) - bz, with t the trace of z. So the runs of equal b
    # off the spine are mirrored, and each is rotated by the number of a + bt that pass p.
    p, n = int(field.characteristic()), len(coordinates)
    spine = np.count_nonzero(coordinates[:, 1] == 0)
    result = np.arange(n, dtype=np.int32)
    if spine < n:
        a, b = coordinates[spine:].T
        high, low = divmod(2 * completed_square(field)[1] % p, 2**18)  # bt may pass 64 bits
        passes = a + (b * high % p * 2**18 + b * low) % p >= p
        starts = np.flatnonzero(np.diff(b, prepend=0))
        sizes = np.diff(starts, append=len(b))
        turns = np.add.reduceat(passes, starts, dtype=np.int64)
        offsets = (np.arange(len(b)) + np.repeat(turns - starts, sizes)) % np.repeat(sizes, sizes)
        result[spine:] = np.repeat(n - starts - sizes, sizes) + offsets
    return result


def summary(field: Field, ell: int, coordinates: Array, targets: Array) -> dict[str, int]:
    r"""
    Return counts that describe the graph, as Python integers.

    Edges are directed and counted with multiplicity. ``"repeated_edges"`` counts those with
    the ends of an earlier one, and ``"spine_edges"`` those with both ends in `\GF{p}`.

    EXAMPLES::

        sage: from sage_cycles.graph.analysis import summary
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: F = GF(103^2)
        sage: list(summary(F, 2, *graph_arrays(F, 2)).items())
        [('p', 103), ('ell', 2), ('vertices', 9), ('edges', 27), ('spine', 5),
         ('spine_edges', 13), ('conjugate_pairs', 2), ('adjacent_conjugate_pairs', 2),
         ('loops', 4), ('repeated_edges', 4)]
    """
    n, spine = len(targets), np.count_nonzero(coordinates[:, 1] == 0)
    adjacent = (targets == conjugate_indices(field, coordinates)[:, None]).any(axis=1)
    counts = {
        "p": field.characteristic(),
        "ell": ell,
        "vertices": n,
        "edges": targets.size,
        "spine": spine,
        "spine_edges": np.count_nonzero(targets[:spine] < spine),
        "conjugate_pairs": (n - spine) // 2,
        "adjacent_conjugate_pairs": np.count_nonzero(adjacent[spine:]) // 2,
        "loops": np.count_nonzero(targets == np.arange(n)[:, None]),
        "repeated_edges": np.count_nonzero(targets[:, 1:] == targets[:, :-1]),
    }
    return {name: int(count) for name, count in counts.items()}
