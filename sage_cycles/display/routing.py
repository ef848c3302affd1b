r"""
The curves of the edges, and the places of their labels

The edges between two vertices run side by side as the *lanes* of one bundle, which bends around
what is in its way. Loops and labels take the room that is left. Lengths are in points.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .scene import Label, text_width, trace_curve

Array = Any
Curve = tuple[complex, ...]

_TIMES = np.linspace(0, 1, 41)
_BENDS = [0.0] + [s * b for b in (0.08, 0.14, 0.2, 0.27, 0.34, 0.42, 0.5) for s in (1, -1)]
_CAREFUL = 150  # vertices, past which most edges are straight


def _nearest(points: Array, obstacles: Array) -> Array:
    """Return the distance from each point to the obstacles."""
    return abs(points[..., None] - obstacles).min(axis=-1, initial=1e9)


class Router:
    r"""
    The curves that have been laid between vertices of one radius, so that later ones avoid them.

    ``spacing`` is the distance between the lanes of a bundle, past the two in its middle.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cycles.display.routing import Router
        sage: router = Router(np.array([0, 50, 100], complex), 10r, 8r)
        sage: router.bend(0, 1, 2), router.bend(0, 2, 2) > 10
        (0.0, True)
    """

    def __init__(self, centers: Array, radius: float, spacing: float) -> None:
        self.centers, self.radius, self.spacing = centers, radius, spacing
        self._laid: list[Array] = [np.zeros(0, complex)]

    def _offsets(self, count: int) -> list[float]:
        if count == 1:
            return [0.0]
        ranks = np.arange(count) - (count // 2 - 0.5)
        inner = max(1.6, min(3.2, self.radius / 3))
        return (np.sign(ranks) * (inner + (abs(ranks) - 0.5) * self.spacing)).tolist()

    def _lane(self, u: int, v: int, bend: float, offset: float, turn: float) -> Curve:
        a, b = self.centers[u], self.centers[v]
        length = abs(b - a)
        angle = np.clip(np.arctan(4 * bend / length) + turn, -1.9, 1.9)
        start = self.radius * np.exp(1j * angle)
        rise = (bend + offset - start.imag) * 4 / 3
        reach = (length - 2 * start.real) * max(1 / 3 - abs(rise) / length / 3.5, 0.1)
        control = start + reach + 1j * rise
        local = start, control, length - control.conjugate(), length - start.conjugate()
        return tuple(complex(a + (b - a) / length * z) for z in local)

    def _lanes(self, u: int, v: int, count: int, bend: float) -> list[Curve]:
        offsets = self._offsets(count)
        step = min(max(0.5, 3.2 / self.radius), 2.6 / count)
        turns = (np.arange(count) - (count // 2 - 0.5)) * step * (count > 1)
        return [self._lane(u, v, bend, *lane) for lane in zip(offsets, turns)]

    def bend(self, u: int, v: int, count: int, marked: bool = False) -> float:
        r"""
        Return how far to the left a bundle of ``count`` lanes from ``u`` to ``v`` should bulge.

        In a large picture only ``marked`` bundles and those along the spine avoid vertices.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cycles.display.routing import Router
            sage: Router(np.array([0, 50], complex), 10r, 8r).bend(0, 1, 1)
            0.0
        """
        a, b = self.centers[u], self.centers[v]
        others, length = np.delete(self.centers, [u, v]), abs(b - a)
        if len(self.centers) > _CAREFUL and not marked:
            between = (others.imag == 0) & ((others.real - a.real) * (others.real - b.real) < 0)
            blocked = a.imag == b.imag == 0 and between.any()
            return (-1) ** (u + v) * (length / 7 + 2 * self.radius) if blocked else 0.0
        others = others[abs(others - (a + b) / 2) < length + 5 * self.radius]
        laid = np.concatenate(self._laid)[::2]
        laid = laid[abs(laid - (a + b) / 2) < length]
        room = self.radius + 4 + self.spacing
        costs: list[float] = []
        for bend in _BENDS:
            lanes = self._lanes(u, v, count, bend * length)
            points = np.array([trace_curve(lane, _TIMES) for lane in lanes])
            closest = _nearest(others, points.ravel())
            cost = 30 * (np.maximum(1 - closest / room, 0) ** 2).sum() + 4 * abs(bend)
            cost += 30 * (closest < self.radius + 2).sum() + 0.4 * (bend != 0)
            cost += 6 * np.maximum(1 - _nearest(points[:, ::2], laid) / self.spacing, 0).mean()
            costs.append(round(float(cost), 5))
            if costs[0] < 0.7:  # less than any bend costs
                break
        return float(_BENDS[costs.index(min(costs))] * length)

    def bundle(self, u: int, v: int, count: int, bend: float) -> list[tuple[Curve, int]]:
        r"""
        Lay the lanes from ``u`` to ``v``. Return each with its free side: 1 left, -1 right, 0 both.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cycles.display.routing import Router
            sage: router = Router(np.array([0, 50], complex), 10r, 8r)
            sage: [side for _, side in router.bundle(0, 1, 3, 0r)]
            [-1, 1, 1]
        """
        lanes = self._lanes(u, v, count, bend)
        self._laid += [trace_curve(lane, _TIMES) for lane in lanes]
        return list(zip(lanes, np.sign(self._offsets(count)).astype(int).tolist()))

    def _loop(self, u: int, angle: float, size: float, opening: float) -> Curve:
        left, right = np.exp(1j * (angle + opening)), np.exp(1j * (angle - opening))
        far = (self.radius + size) * np.exp(1j * opening * 0.25)
        local = self.radius * left, far * left, far.conjugate() * right, self.radius * right
        return tuple(complex(self.centers[u] + z) for z in local)

    def loops(self, u: int, count: int, label_room: float) -> list[Curve]:
        r"""
        Lay loops at ``u``, each in the direction that has the most room.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cycles.display.routing import Router
            sage: len(Router(np.array([0], complex), 10r, 8r).loops(0, 3, 0r))
            3
        """
        center, curves = self.centers[u], []
        size, opening = 9 + 1.7 * self.radius, min(0.36, 1.5 / count)
        rim = self.radius * np.exp(2j * np.pi * np.arange(12) / 12)
        fixed = np.concatenate([*self._laid, (np.delete(self.centers, u)[:, None] + rim).ravel()])
        fixed = fixed[abs(fixed - center) < self.radius + size + label_room + 40]
        angles = np.radians(np.arange(0, 360, 5))
        room = []
        for angle in angles:
            points = trace_curve(self._loop(u, angle, size, opening), _TIMES[6:-6:2])
            tip = center + (self.radius + size * 0.6 + label_room) * np.exp(1j * angle)
            gaps = _nearest(np.append(points, tip), fixed)
            room.append(min(gaps.min(), 14) + min(gaps.mean(), 40) / 8)
        # Ties go to the axes of the page, and to the outside of the picture.
        outward = np.cos(angles - np.angle(center - self.centers.mean() + 1e-3j))
        scores = np.array(room) + 0.3 * np.cos(4 * angles) + 0.2 * outward
        # The loops fan out evenly where there is room for that, and otherwise part company.
        steps = np.arange(count) * max(min(18, 72 // count), 1)
        fans = (np.arange(72)[:, None] + steps) % 72
        best = fans[np.argmax(np.round(scores[fans].min(axis=1) + scores[fans].mean(axis=1), 5))]
        apart, left = [], scores.copy()
        for _ in range(count):
            apart.append(int(np.argmax(np.round(left, 5))))
            left[np.cos(angles - angles[apart[-1]]) > np.cos(2.7 * opening)] = -np.inf
            if np.isinf(left).all() and len(apart) < count:
                break
        else:
            best = apart if scores[apart].min() > scores[best].min() + 2 else best
        curves = [self._loop(u, angles[n], size, opening) for n in best]
        self._laid += [trace_curve(curve, _TIMES) for curve in curves]
        return curves

    def mirror_image(self, curve: Curve) -> Curve:
        r"""
        Lay the reflection of a curve in the spine.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cycles.display.routing import Router
            sage: Router(np.array([0], complex), 10r, 8r).mirror_image([1jr] * 4)[0]
            -1j
        """
        image = tuple(z.conjugate() for z in curve)
        self._laid.append(trace_curve(image, _TIMES))
        return image

    def label(self, text: str, size: float, curve: Curve, side: int | None) -> tuple[Label, bool]:
        r"""
        Place a label along a lane, or past the tip of a loop if ``side`` is ``None``.

        Return it, and whether it touches nothing.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cycles.display.routing import Router
            sage: router = Router(np.array([0, 80], complex), 10r, 8r)
            sage: [(curve, side)] = router.bundle(0, 1, 1, 0r)
            sage: label, clear = router.label("$e$", 9r, curve, side)
            sage: int(round(label.position.real)), label.angle, clear
            (40, 0.0, True)
        """
        # A prime raises the top, and pushes a barred index further down.
        top, depth = (0.85, 0.65 if "overline" in text else 0.45) if "'" in text else (0.62, 0.4)
        half = complex(text_width(text, size), size * (top + depth)) / 2
        places = []
        for t in (0.5, 0.43, 0.57, 0.36, 0.64, 0.29, 0.71, 0.22, 0.78):
            before, point, after = trace_curve(curve, [t - 0.01, t, t + 0.01])
            ahead = (after - before) / abs(after - before)
            if side is None:
                bulge = (point - (curve[0] + curve[3]) / 2) * (1j * ahead).conjugate()
                out = 1j * ahead * np.sign(bulge.real)
                reach = abs(out.real) * half.real + abs(out.imag) * half.imag
                places.append((point + out * (reach + 2), 1 + 0j))
                continue
            upright = ahead * np.sign(ahead.real if abs(ahead.real) > 0.2 else ahead.imag)
            for sign in [side] if side else [1, -1]:
                places += [(point + sign * 1j * ahead * (half.imag + g), upright) for g in (1.6, 3)]
        laid, hits = np.concatenate(self._laid), []
        for center, turn in places:
            near, discs = ((z - center) * np.conj(turn) for z in (laid, self.centers))
            touched = (abs(near.real) < half.real + 1) & (abs(near.imag) < half.imag + 0.8)
            outside = np.maximum([abs(discs.real) - half.real, abs(discs.imag) - half.imag], 0)
            hits.append(touched.sum() + 20 * (np.hypot(*outside) < self.radius + 1).sum())
            if not hits[-1]:
                break
        center, turn = places[hits.index(min(hits))]
        box = np.linspace(-1, 1, 15)[:, None] * half.real + 1j * np.linspace(-1, 1, 3) * half.imag
        self._laid.append((center + turn * box).ravel())
        baseline = complex(center - turn * 1j * size * (top - depth) / 2)
        return Label(baseline, text, size, angle=float(np.degrees(np.angle(turn)))), not min(hits)
