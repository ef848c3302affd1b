r"""
Tidying a small layout on a grid

Simulated annealing moves vertices, each with its conjugate, between the points of a grid of
step 1/2. It weighs short edges against crossings, sharp angles and edges that graze a vertex.
Several layouts are annealed at once, as the rows of one array.
"""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from .excerpt import Excerpt

Array = Any


class _Cost:
    """The untidiness of each row of an array of positions, in steps of the grid."""

    def __init__(self, part: Excerpt) -> None:
        n, links = len(part.vertices), part.links
        mirror = part.mirror or list(range(n))
        self.u, self.v = np.array(links).T
        self.pairs = np.triu_indices(n, 1)
        # Of two links that are mirror images, one is compared with the rest and counts twice.
        images = [tuple(sorted((mirror[u], mirror[v]))) for u, v in links]
        self.own = np.array([m for m, link in enumerate(links) if link <= images[m]])
        self.weight = np.array([1 + (links[m] != images[m]) for m in self.own])
        self.foreign = np.array([[w not in links[m] for w in range(n)] for m in self.own])
        self.room = np.full(n, 1.0)
        self.room[[u for u, v, _ in part.arrows if u == v]] = 1.6
        around = [[u + v - w for u, v in links if w in (u, v)] for w in range(n)]
        corners = [(w, *ends) for w in range(n) for ends in combinations(around[w], 2)]
        self.corners = np.array(corners, dtype=int).reshape(-1, 3).T
        self.work = len(self.own) * (n + len(links))

    def __call__(self, z: Array) -> Array:
        edges = z[:, self.v] - z[:, self.u]
        lengths = np.maximum(abs(edges), 0.5)
        cost = (lengths**1.5).sum(axis=1) + 0.1 * (edges.real * edges.imag != 0).sum(axis=1)
        cost += 0.5 * np.ptp(z.imag, axis=1)
        gaps = abs(z[:, self.pairs[0]] - z[:, self.pairs[1]])
        cost += (np.where(gaps < 1.99, 80 - 25 * gaps, 0)).sum(axis=1)

        # Every vertex, in coordinates along and across each link.
        own, length = edges[:, self.own, None], lengths[:, self.own, None]
        seen = (z[:, None] - z[:, self.u[self.own], None]) * own.conj()
        along, across = seen.real / length, seen.imag / length
        distance = np.hypot(along - np.clip(along, 0, length), across)
        grazes = (np.maximum(1 - distance / self.room, 0) * self.foreign).sum(axis=2)
        cost += 22 * grazes @ self.weight

        sides = np.sign(seen.imag).astype(np.int8)
        first, second = seen[:, :, self.u], seen[:, :, self.v]
        # Where the other link meets this one's line, times the height that it climbs.
        climb = second.imag - first.imag
        meeting = (first.real * second.imag - second.real * first.imag) * climb
        crossing = sides[:, :, self.u] * sides[:, :, self.v] < 0
        crossing &= (meeting > 0) & (meeting < np.round(length**2) * climb**2)
        cost += 3 * crossing.sum(axis=2) @ self.weight

        w, u, v = self.corners
        angles = abs(np.angle((z[:, u] - z[:, w]) * (z[:, v] - z[:, w]).conj() + 0.0))
        cost += 8 * (np.maximum(1 - angles, 0) ** 2).sum(axis=1)
        return np.round(cost, 4)


def _move(z: Array, mirror: Array | None, random: Any) -> Array:
    """Change each row: move a vertex, swap two, flip a conjugate pair, or open or close a column."""
    rows, n = np.arange(len(z)), z.shape[1]
    z, kind = z.copy(), random.randint(10, size=len(z))
    u, v = random.randint(n, size=(2, len(z)))
    step = random.randint(-2, 3, size=len(z)) + 1j * random.randint(-2, 3, size=len(z))
    here, there = z[rows, u], z[rows, v]
    swap = kind < 2
    if mirror is not None:
        swap &= (mirror[u] == u) == (mirror[v] == v)
    target = np.select(
        [swap, kind == 2, kind == 3, kind == 4],
        [there, here.conj(), there + step, here],
        here + step,
    )
    for w, place in ((v, np.where(swap, here, there)), (u, target)):
        if mirror is not None:
            place = np.where(mirror[w] == w, place.real, place)
            z[rows, mirror[w]] = place.conj()
        z[rows, w] = place
    return z + ((kind == 4) * step.real)[:, None] * (z.real >= here.real[:, None])


def _widened(z: Array) -> Array:
    """Open a column, or a row and its mirror image, wherever two vertices are still too close."""
    for pair in map(list, combinations(range(len(z)), 2)):
        u, v = z[pair]
        if abs(u - v) < 1.99 and u.real != v.real:
            z = z + (z.real >= max(u.real, v.real))
        elif abs(u - v) < 1.99:
            z = z + 1j * np.sign(z.imag) * (abs(z.imag) >= max(abs(u.imag), abs(v.imag)))
    return z


def tidy(part: Excerpt, starts: Array, random: Any) -> Array:
    r"""
    Return the best layout that annealing reaches from the rows of ``starts``.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.excerpt import whole_graph
        sage: from sage_cycles.display.grid import tidy
        sage: part = whole_graph(SupersingularIsogenyGraph(31, 2))
        sage: z = tidy(part, np.zeros((4, 3), complex), np.random.RandomState(0))
        sage: abs(z - z[0]).tolist()
        [0.0, 1.0, 1.0]
    """
    cost, n = _Cost(part), starts.shape[1]
    mirror = None if part.mirror is None else np.array(part.mirror)
    z = np.round(np.round(starts * max(2.2, n**0.5 * 0.6), 3))
    z = z[np.argsort(cost(z), kind="stable")[: max(2, 8000 // cost.work)]]
    now = cost(z)
    for temperature in np.geomspace(5, 0.1, 110 * n):
        moved = _move(z, mirror, random)
        then = cost(moved)
        accept = then - now <= temperature * random.exponential(size=len(z))
        z[accept], now[accept] = moved[accept], then[accept]
    best = _widened(z[np.argmin(now)]) / 2
    rational = best[part.in_prime_field]
    return -best.conj() if len(rational) and rational.real.mean() > best.real.mean() else best
