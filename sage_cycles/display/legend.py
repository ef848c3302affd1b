r"""
The legend under a picture, and the title above it
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .drawing import COLOURS, SHARED, Drawing, arrow_shapes
from .excerpt import Arrow
from .names import Names, number, variable
from .scene import Label, Shape, Stroke, bounds, text_width

_SIZE = 9.5
_SYMBOL = 26  # the room for an entry's symbol
_SPELLED = 8  # edges of a path whose vertices the legend lists


class _Entry(NamedTuple):
    symbol: str  # a colour, "shaded", "white" or nothing
    text: str
    plain: bool = False

    def width(self) -> float:
        return _SYMBOL * bool(self.symbol) + text_width(self.text, _SIZE, self.plain)


def _describe(path: Sequence[Arrow], names: Names | None) -> str:
    visited = [arrow.tail for arrow in path[:1]] + [arrow.head for arrow in path]
    if names and 0 < len(path) <= _SPELLED and all(len(names.lines[n]) == 1 for n in visited):
        return "$" + r" \to ".join(names.lines[n][0] for n in visited) + "$"
    closed = not path or visited[0] == visited[-1]
    return f"{'cycle' if closed else 'path'} of length {len(path)}"


def _groups(drawing: Drawing) -> Iterator[list[_Entry]]:
    """Yield the entries, in groups that each begin a line."""
    names, marks, part = drawing.names, drawing.marks, drawing.part
    paths = zip("abcdefg", marks.paths, COLOURS)
    entries = [_Entry(colour, f"${a}$: {_describe(path, names)}") for a, path, colour in paths]
    yield entries + [_Entry(SHARED, "shared path")] * bool(marks.shared)
    p = part.vertices[0].parent().characteristic()
    field = rf"\mathbf{{F}}_{{{p if number(p) == str(p) else 'p'}}}"
    entries = [_Entry("shaded", rf"$j \in {field}$")] * any(part.in_prime_field)
    if not all(part.in_prime_field):
        entries.append(_Entry("white", rf"$j \notin {field}$"))
    if names:
        entries += [_Entry("", line) for line in names.key]
        if (note := variable(part.vertices[0].parent())[1]) and not all(part.in_prime_field):
            entries.append(_Entry("", note, plain=True))
    yield entries


def _symbol(drawing: Drawing, symbol: str, left: complex) -> list[Shape]:
    line = tuple(left + x for x in (0, 7, 14, 21))
    if symbol == SHARED:
        return [Stroke(line, SHARED, 7.5)]
    if symbol in COLOURS:
        return arrow_shapes(line, [symbol], 1.9, 7.5)
    disc = drawing.vertex(left + 16, symbol == "shaded")
    return [disc._replace(radius=4.5, width=0.7)] if symbol else []


def legend(drawing: Drawing, low: complex, high: complex) -> list[Shape]:
    r"""
    Return the legend, centred under the box with these corners.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.legend import legend
        sage: print(legend(SupersingularIsogenyGraph(31, 2).plot()._drawing, 0r, 99r)[1].text)
        $j \in \mathbf{F}_{31}$
    """
    rows: list[list[_Entry]] = []
    for group in _groups(drawing):
        for n, entry in enumerate(group):
            if not n or _width([*rows[-1], entry]) > max((high - low).real, 280):
                rows.append([])
            rows[-1].append(entry)
    shapes: list[Shape] = []
    for n, row in enumerate(rows):
        left = complex(((low + high).real - _width(row)) / 2, low.imag - 18 - 16 * n)
        for entry in row:
            shapes += _symbol(drawing, entry.symbol, left)
            start = left + _SYMBOL * bool(entry.symbol) - 0.27j * _SIZE
            shapes.append(Label(start, entry.text, _SIZE, flush=True, plain=entry.plain))
            left += entry.width() + 14
    return shapes


def _width(row: Sequence[_Entry]) -> float:
    return sum(entry.width() + 14 for entry in row) - 14


def framed(drawing: Drawing, with_legend: bool, title: str | None) -> list[Shape]:
    r"""
    Return the shapes of a drawing, with its legend and title.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.legend import framed
        sage: framed(SupersingularIsogenyGraph(31, 2).plot()._drawing, False, "p = 31")[-1].text
        'p = 31'
    """
    shapes = drawing.shapes()
    low, high = bounds(shapes)
    if with_legend:
        shapes += legend(drawing, low, high)
    if title and (line := " ".join("".join(c if c.isprintable() else " " for c in title).split())):
        shapes.append(Label(complex((low + high).real / 2, high.imag + 14), line, 12, plain=True))
    return shapes
