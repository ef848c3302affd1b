r"""
From an excerpt of a graph to shapes

There are three levels of detail: every edge as a labelled arrow; named vertices, with one line
for an edge and its way back; and dots.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .excerpt import Arrow, Excerpt
from .names import Names
from .routing import Curve, Router
from .scene import Disc, Label, Polygon, Shape, Stroke, text_width, trace_curve

Array = Any

# Okabe and Ito's palette, which readers with the common kinds of colour blindness tell apart.
COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000")
SHARED = "F0E442"
INK = "222222"

_TINY = 16  # points; a shorter edge has no room for dashes or a head
_WIDEST = 760  # points, for a picture of dots


class Marks(NamedTuple):
    r"""
    What stands out: the arrows of each path, those of the shared path, and ringed vertices.

    EXAMPLES::

        sage: from sage_cycles.display.drawing import Marks
        sage: Marks([], set(), {0}).ringed
        {0}
    """

    paths: Sequence[Sequence[Arrow]]
    shared: set[Arrow]
    ringed: set[int]


class Lane(NamedTuple):
    r"""
    The curve of one arrow, or of an arrow and its way back, and the side that is free for a label.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: len(SupersingularIsogenyGraph(31, 2).plot()._drawing.lanes)  # indirect doctest
        9
    """

    arrows: tuple[Arrow, ...]
    curve: Curve
    side: int | None


def arrow_shapes(curve: Curve, colours: Sequence[str], width: float, head: float) -> list[Shape]:
    r"""
    Return a curve in alternating dashes of the colours, with a head of this length.

    EXAMPLES::

        sage: from sage_cycles.display.drawing import arrow_shapes
        sage: [type(s).__name__ for s in arrow_shapes((0r, 9r, 18r, 27r), ["000000"], 1r, 5r)]
        ['Stroke', 'Polygon']
    """
    tip: list[Shape] = []
    if head:
        times = np.linspace(1, 0.3, 141)
        points = trace_curve(curve, times)
        back, notch = (np.argmin(abs(abs(points - curve[3]) - head * k)) for k in (1, 0.6))
        a, b, c, d = curve
        along = (d - points[back]) / abs(d - points[back]) * head
        corners = (0, -1 + 0.4j, -0.75, -1 - 0.4j)
        tip = [Polygon(tuple(complex(d + along * z) for z in corners), colours[-1])]
        t = float(times[notch])  # de Casteljau: the line must not blunt the tip
        ab, bc = a + (b - a) * t, b + (c - b) * t
        curve = a, ab, ab + (bc - ab) * t, complex(points[notch])
    dash, count = min(5.0, abs(curve[2] - curve[0]) / len(colours)), len(colours)
    strokes = [
        Stroke(curve, colour, width, (dash, dash * (count - 1), dash * n) if n else ())
        for n, colour in enumerate(colours)
    ]
    return [*strokes, *tip]


class Drawing:
    r"""
    The vertices, lanes and labels of an excerpt whose layout is ``z``.

    Edge labels need ``names`` with letters. The picture grows until they all have room, and
    ``crowded`` says whether it gave up.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: drawing = SupersingularIsogenyGraph(103, 2).plot()._drawing  # indirect doctest
        sage: len(drawing.edge_labels), drawing.crowded
        (27, False)
    """

    def __init__(
        self, part: Excerpt, z: Array, marks: Marks, names: Names | None, edge_labels: bool
    ) -> None:
        self.part, self.marks, self.names = part, marks, names
        self._colours: dict[Arrow, list[str]] = defaultdict(list)
        for path, colour in zip(marks.paths, COLOURS):
            for arrow in set(path):
                self._colours[arrow].append(colour)
        self.edge_labels: dict[Arrow, Label] = {}
        self.crowded = False
        if names is None:
            width = _WIDEST if part.is_tangled() else _WIDEST * 0.75
            self.unit = min(30, width / max(np.ptp(z.real), np.ptp(z.imag) * 1.3, 1))
            self.radius = float(np.clip(self.unit / 5.5, 0.25, 4))
        else:
            self.radius = max(11.5, *(self._room(lines) for lines in names.lines))
            valency = min(len(part.arrows) / len(z), 9)
            self.unit = 2 * self.radius + (48 if edge_labels else max(26, 11 * valency - 7))
        for growth in (1, 1.12, 1.25, 1.4, 1.6, 1.85):
            self.centers = z * self.unit * growth
            spacing = 21 if edge_labels else 3 + self.radius / 3
            router = Router(self.centers, self.radius, spacing)
            self.lanes = [*self._bundles(router, edge_labels), *self._loops(router, edge_labels)]
            if names is None or not edge_labels:
                break
            self.crowded = False
            for (arrow,), curve, side in self.lanes:
                self.edge_labels[arrow], clear = router.label(names.edge(arrow), 9.5, curve, side)
                self.crowded |= not clear
            if not self.crowded:
                break

    @staticmethod
    def _size(lines: Sequence[str]) -> float:
        return 10 if len(lines) == 1 and text_width(lines[0], 1) < 2 else 8

    def _room(self, lines: Sequence[str]) -> float:
        half = max(text_width(line, self._size(lines)) for line in lines) / 2
        return float(np.hypot(half, 3.5 * len(lines))) + 1.5

    def _lane_arrows(self, arrows: list[Arrow], detailed: bool) -> list[tuple[Arrow, ...]]:
        """Return what each lane of a bundle carries, from right to left."""
        out = [a for a in arrows if a.tail < a.head]
        back = [a for a in arrows if a.tail > a.head]
        marked = [a for a in arrows if a in self._colours or a in self.marks.shared]
        if not detailed and len(out) == len(back):
            if not marked:
                return list(zip(out, back))
            if len(out) == len(marked) == 1:
                return [(marked[0],)]
        return [(arrow,) for arrow in (*reversed(back), *out)]

    def _bundles(self, router: Router, detailed: bool) -> Iterator[Lane]:
        bundles: dict[tuple[int, int], list[Arrow]] = {link: [] for link in self.part.links}
        for arrow in self.part.arrows:
            if arrow.tail != arrow.head:
                bundles[min(arrow[:2]), max(arrow[:2])].append(arrow)
        mirror, bends = self.part.mirror, {}
        z = self.centers
        marked = {pair for a in self._colours for pair in (a[:2], a[1::-1])}
        marked |= {(mirror[u], mirror[v]) for u, v in marked} if mirror else set()
        marked = marked if self.part.is_tangled() else set()

        def order(link: tuple[int, int]) -> tuple[Any, ...]:
            image = sorted(mirror[n] for n in link) if mirror else list(link)
            return round(abs(z[link[0]] - z[link[1]]), 3), min(list(link), image)

        for u, v in sorted(bundles, key=order):
            lanes = self._lane_arrows(bundles[u, v], detailed)
            if (u, v) not in bends:
                bend = router.bend(u, v, len(lanes), (u, v) in marked)
                if mirror:
                    bends[mirror[u], mirror[v]], bends[mirror[v], mirror[u]] = -bend, bend
                bends[u, v] = bend
            for arrows, (curve, side) in zip(lanes, router.bundle(u, v, len(lanes), bends[u, v])):
                forward = arrows[0].tail == u
                yield Lane(arrows, curve, side) if forward else Lane(arrows, curve[::-1], -side)

    def _loops(self, router: Router, detailed: bool) -> Iterator[Lane]:
        loops: dict[int, list[Arrow]] = defaultdict(list)
        for arrow in self.part.arrows:
            if arrow.tail == arrow.head:
                loops[arrow.tail].append(arrow)
        curves: dict[int, list[Curve]] = {}
        for u, arrows in loops.items():
            twins = curves.get(self.part.mirror[u], []) if self.part.mirror else []
            if len(twins) == len(arrows):
                curves[u] = [router.mirror_image(curve) for curve in twins]
            else:
                curves[u] = router.loops(u, len(arrows), 10 * detailed)
            yield from (Lane((a,), curve, None) for a, curve in zip(arrows, curves[u]))

    def vertex(self, center: complex, rational: bool, ringed: bool = False) -> Disc:
        r"""
        Return the disc of a vertex, which is shaded if the vertex lies in `\GF{p}`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).plot()._drawing.vertex(0, False).fill
            'FFFFFF'
        """
        if self.names:
            fill = "D4D4D4" if rational else "FFFFFF"
            return Disc(center, self.radius, fill, INK, 2 if ringed else 0.7)
        radius = 5.5 if ringed else max(self.radius, 2.2 * rational)
        width = 2 if ringed else min(0.7, radius / 3)
        return Disc(center, radius, "666666" if rational else "FFFFFF", INK, width)

    def _heads(self) -> Mapping[Arrow, float]:
        """Return the length of each highlighted head. Among tiny edges only some have one."""
        if self.unit >= _TINY:
            return dict.fromkeys(self._colours, 7.5 if self.names else 6.5)
        every = int(50 / self.unit)
        return {a: 8.0 for path in self.marks.paths for a in path[every // 2 :: every]}

    def shapes(self) -> list[Shape]:
        r"""
        Return the shapes, from the bottom up.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: len(SupersingularIsogenyGraph(13, 2).plot()._drawing.shapes())
            11
        """
        below: list[Shape] = []
        plain: list[Shape] = []
        above: list[Shape] = []
        if self.part.mirror:
            ends = np.linspace(-2 * self.radius, self.centers.real.max() + 2 * self.radius, 4)
            if not self.edge_labels:
                below.append(
                    Stroke(
                        tuple(map(complex, ends)),
                        "F0F0F0",
                        self.radius * 1.5 + 4 * (not self.names),
                    )
                )
        grey = "444444" if self.names else "8C8C8C"
        if self._colours:
            grey = "808080" if self.names else "B8B8B8"
        heads = self._heads()
        for (arrow, *back), curve, _ in self.lanes:
            if arrow in self.marks.shared:
                below.append(Stroke(curve, SHARED, 7.5))
            if arrow in self._colours:
                colours = self._colours[arrow]
                if self.unit < _TINY:  # a dash is a few whole edges
                    colours = [colours[int(arrow.tail * self.unit / _TINY) % len(colours)]]
                above += arrow_shapes(curve, colours, 1.9, heads.get(arrow, 0))
            else:
                head = 0 if back else 5.5 if self.names else 3.5
                plain += arrow_shapes(curve, [grey], 0.7 if self.names else 0.5, head)
        above += self.edge_labels.values()
        # Among dots, colour tells a vertex of a path from one that it merely passes.
        visited = {a.head: c[0] for a, c in self._colours.items() if not self.names}
        for n in sorted(range(len(self.centers)), key=self.marks.ringed.__contains__):
            center = complex(self.centers[n])
            disc = self.vertex(center, self.part.in_prime_field[n], n in self.marks.ringed)
            if n in visited and n not in self.marks.ringed:
                disc = disc._replace(colour=visited[n], width=min(1.6, self.radius / 2))
            above.append(disc)
            lines = self.names.lines[n] if self.names else []
            for row, line in enumerate(lines):
                size = self._size(lines)
                rise = size * ((len(lines) - 1) / 2 - row - 0.3)
                above.append(Label(center + 1j * rise, f"${line}$", size))
        return [*below, *plain, *above]
