r"""
The shapes that a picture is made of

Matplotlib and TikZ draw the same shapes. Lengths are in points, positions are complex numbers,
and colours are six hexadecimal digits.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple, Union

import numpy as np


class Stroke(NamedTuple):
    r"""
    A cubic Bezier curve. Its ``dashes`` are the lengths on and off, and the phase.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Stroke
        sage: Stroke((0, 1, 2, 3), "000000", 1).dashes
        ()
    """

    points: tuple[complex, ...]
    colour: str
    width: float
    dashes: tuple[float, ...] = ()


class Polygon(NamedTuple):
    r"""
    A filled polygon, such as the head of an arrow.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Polygon
        sage: len(Polygon((0, 1, I), "000000").points)
        3
    """

    points: tuple[complex, ...]
    colour: str


class Disc(NamedTuple):
    r"""
    A disc with an outline of the given colour and width.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Disc
        sage: Disc(0, 12, "FFFFFF", "000000", 1).radius
        12
    """

    center: complex
    radius: float
    fill: str
    colour: str
    width: float


class Label(NamedTuple):
    r"""
    A line of text, turned by ``angle`` degrees about the middle of its baseline.

    Between dollar signs it is mathematics, unless it is ``plain``, as users' text always is.
    If it is ``flush``, its position is the left end of the baseline.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Label
        sage: Label(0, "$x$", 10).plain
        False
    """

    position: complex
    text: str
    size: float
    colour: str = "000000"
    angle: float = 0.0
    flush: bool = False
    plain: bool = False


Shape = Union[Stroke, Polygon, Disc, Label]

_SIGNS = {"to": 1.1, "ldots": 1.2, "in": 0.7, "notin": 0.7, "+": 0.8, "=": 0.8}
_SIGNS |= dict.fromkeys(", :()", 0.3) | dict.fromkeys(["overline", "mathbf", *"{}$'"], 0.0)


def text_width(text: str, size: float, plain: bool = False) -> float:
    r"""
    Return a generous width for a label. No font is consulted, so all hosts lay out alike.

    EXAMPLES::

        sage: from sage_cycles.display.scene import text_width
        sage: text_width("$e_{34,69}$", 10) < text_width("$e 34,69$", 10)
        True
    """
    if plain:
        return size * sum(0.6 if c.islower() or c == " " else 0.8 for c in text)
    width = 0.0
    for n, piece in enumerate(re.split(r"_(\{(?:[^{}]|\{[^{}]*\})*\})", text)):
        for word, sign in re.findall(r"\\([a-zA-Z]+)|(.)", piece):
            width += _SIGNS.get(word or sign, 0.66 if word else 0.53) * (0.78 if n % 2 else 1)
    return width * size


def trace_curve(points: Any, times: Any) -> Any:
    r"""
    Return the points of a cubic Bezier curve at some times between 0 and 1.

    EXAMPLES::

        sage: from sage_cycles.display.scene import trace_curve
        sage: trace_curve([0r, 1r, 2r, 3r], [0.5r]).tolist()
        [1.5]
    """
    a, b, c, d = points
    t = np.asarray(times)
    return (1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d


def bounds(shapes: list[Shape]) -> tuple[complex, complex]:
    r"""
    Return the lower left and upper right corners of a box around the shapes.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Disc, bounds
        sage: bounds([Disc(0r, 2r, "FFFFFF", "000000", 0r)])
        ((-2-2j), (2+2j))
    """
    points: list[Any] = []
    for shape in shapes:
        if isinstance(shape, Stroke):
            points += list(trace_curve(shape.points, np.linspace(0, 1, 9)))
        elif isinstance(shape, Polygon):
            points += shape.points
        elif isinstance(shape, Disc):
            points += [shape.center + (shape.radius + shape.width) * c for c in (1 + 1j, -1 - 1j)]
        else:
            width = text_width(shape.text, shape.size, shape.plain)
            turn = np.exp(1j * np.radians(shape.angle))
            points += [
                shape.position + turn * complex(x - width / 2 * (not shape.flush), y * shape.size)
                for x in (0, width)
                for y in (-0.35, 0.85)
            ]
    z = np.array(points, dtype=complex)
    return complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
