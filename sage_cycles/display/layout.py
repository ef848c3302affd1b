r"""
Where the vertices of a picture go

Sage's layouts are random and know no symmetry. Here conjugation is the reflection in the
horizontal axis. Distances in the plane are first fitted to distances in the graph (stress
majorisation); a small tangled graph is then tidied on a grid, and any other is spread out.
Positions are complex numbers, about 1 apart at the closest.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import cKDTree

from .excerpt import Excerpt
from .grid import tidy

Array = Any

SMALL = 60  # vertices of a picture that is tidied, and labelled by default


def layout(part: Excerpt) -> Array:
    r"""
    Return the positions of the vertices. They depend on the excerpt alone.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.excerpt import whole_graph
        sage: from sage_cycles.display.layout import layout
        sage: u, v, w = layout(whole_graph(SupersingularIsogenyGraph(37, 2))).tolist()
        sage: u.imag, v == w.conjugate()
        (0.0, True)
    """
    n = len(part.vertices)
    if n == 1:
        return np.zeros(1, complex)
    random = np.random.RandomState(0)  # NumPy promises never to change this generator
    distances = _distances(n, part.links)
    tangled = part.is_tangled()
    z = _principal_axes(distances, part.mirror, random)[None]
    if n <= SMALL and (tangled or sum(part.in_prime_field) > n / 5):
        starts = np.concatenate([z, random.randn(23, n) + 1j * random.randn(23, n)])
        z = tidy(part, _fit(starts, distances, part.mirror), random)
    elif tangled:
        z = _fit(z, distances, part.mirror)[0]
        z = _spread(_fill_ellipse(z, sum(part.in_prime_field) if part.mirror else 0), part.mirror)
    else:
        z = _fit(z, distances, part.mirror)[0]
        z = _spread(z if part.mirror else _level(z), part.mirror)
    return np.round(z - z.real.min(), 3)


def _distances(n: int, links: Sequence[tuple[int, int]]) -> Array:
    ends = np.array(links, dtype=np.int32).reshape(-1, 2).T
    matrix = coo_matrix((np.ones(len(links)), tuple(ends)), shape=(n, n)).tocsr()
    distances = shortest_path(matrix, directed=False, unweighted=True)
    apart = np.isinf(distances)
    distances[apart] = distances[~apart].max() / 2 + 2
    return distances


def _symmetric(z: Array, mirror: list[int] | None) -> Array:
    return z if mirror is None else (z + z[..., mirror].conj()) / 2


def _principal_axes(distances: Array, mirror: list[int] | None, random: Any) -> Array:
    """Return the classical scaling. Iterating, unlike LAPACK, fixes signs and repeated eigenvalues."""
    n = len(distances)
    products = -(distances**2) / 2
    products -= products.mean(axis=0)
    products -= products.mean(axis=1)[:, None]
    shift = np.linalg.norm(products) / 2  # keeps negative eigenvalues from winning
    noise = random.randn(n) + 1j * random.randn(n)
    z = noise
    for _ in range(60):
        z = _symmetric(_times(products, z) + shift * z, mirror)
        x = z.real / np.linalg.norm(z.real)
        y = z.imag - x * (x @ z.imag)
        z = x + 1j * y / max(np.linalg.norm(y), 1e-9)
    return z * np.sqrt(shift) + noise / 20


def _times(matrix: Array, z: Array) -> Array:
    """Multiply by a real symmetric matrix without making a complex copy of it."""
    return np.ascontiguousarray(z.real) @ matrix + 1j * (np.ascontiguousarray(z.imag) @ matrix)


def _fit(z: Array, distances: Array, mirror: list[int] | None) -> Array:
    """Lower the sum of (distance in the plane / distance in the graph - 1)^2 for each row of z."""
    n = len(distances)
    inverse = np.divide(1, distances, out=np.zeros((n, n)), where=distances > 0)
    solve = np.linalg.inv(np.diag((inverse**2).sum(axis=0)) - inverse**2 + 1 / n)
    z = _symmetric(z, mirror)
    for _ in range(int(np.clip(1e8 / (z.size * n), 25, 150))):
        x, y = z.real, z.imag
        gaps = (x[:, None] - x[..., None]) ** 2 + (y[:, None] - y[..., None]) ** 2
        pull = inverse / np.sqrt(gaps + 1e-9)
        push = pull.sum(axis=2) * z - _times(pull, z[:, None])[:, 0]
        z = _symmetric(_times(solve, push), mirror)
    return z


def _level(z: Array) -> Array:
    """Turn the longest axis horizontal; in a round picture, put the first vertices on it."""
    z = z - z.mean()
    moment = (z**2).sum()
    if abs(moment) < 0.05 * (abs(z) ** 2).sum():
        moment = max(z[:2], key=abs) ** 2
    z = z * np.exp(-0.5j * np.angle(moment))
    return -z if z[0].real > 0 else z


def _fill_ellipse(z: Array, spine: int) -> Array:
    """Give each vertex the same area, in an ellipse that is wide enough for the spine."""
    z = z - z.mean()
    radii = np.round(abs(z), 6)
    z = np.exp(1j * np.angle(z)) * np.sqrt(np.searchsorted(np.sort(radii), radii, "right") / 2.2)
    stretch = np.clip(spine / np.ptp(z.real), 1.2, 1.6)
    return z.real * stretch + 1j * z.imag / stretch


def _spread(z: Array, mirror: list[int] | None) -> Array:
    """Push apart the vertices that are too close, and then scale what is left of that away."""
    gap = 0.9
    z = _symmetric(z + np.arange(len(z)) * (1 + 1j) * 1e-6, mirror)
    for _ in range(300):
        u, v = cKDTree(np.c_[z.real, z.imag]).query_pairs(gap * 0.95, output_type="ndarray").T
        if not len(u):
            break
        step = (z[u] - z[v]) * (gap / np.maximum(abs(z[u] - z[v]), 1e-9) - 1) / 2
        np.add.at(z, u, step)
        np.add.at(z, v, -step)
        z = _symmetric(z, mirror)
    points = np.c_[z.real, z.imag]
    closest = cKDTree(points).query(points, 2)[0][:, 1].min()
    return z * max(1, 0.8 / max(closest, 0.4))
