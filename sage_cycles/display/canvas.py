r"""
Shapes on Matplotlib's axes

Sage's own lines and texts keep their size in points when a figure is resized, so labels would
collide in a small one. Here widths and letters shrink and grow with the figure.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from .scene import Disc, Label, Polygon, Shape, Stroke


@lru_cache(maxsize=4096)
def _glyphs(text: str, plain: bool) -> Path:
    # Computer Modern matches TikZ, but Matplotlib's copy has little beyond letters and digits.
    family = "DejaVu Serif" if plain else "cmr10"
    font = FontProperties(family=family, style="normal", weight="normal", math_fontfamily="cm")
    if plain:
        text = text.replace("$", r"\$")
    else:  # TeX stacks primes over a subscript, and sets no space after a comma there
        text = re.sub("'+", lambda m: "^{" + r"\prime" * len(m[0]) + "}", text)
        text = text.replace(",", "{,}").replace(r"\notin", r"\,\notin\,")
    return TextPath((0, 0), text, size=1, prop=font, usetex=False)


def outline(label: Label) -> Path:
    r"""
    Return the outlines of a label's letters, in their place.

    EXAMPLES::

        sage: from sage_cycles.display.canvas import outline
        sage: from sage_cycles.display.scene import Label
        sage: 8 < float(outline(Label(0r, "$34$", 10r)).get_extents().width) < 10
        True
    """
    glyphs = _glyphs(label.text, label.plain)
    x = glyphs.vertices[glyphs.codes != Path.CLOSEPOLY, 0]
    shift = 0 if label.flush else -(x.min() + x.max()) / 2
    move = Affine2D().translate(shift, 0).scale(label.size * (0.88 if label.plain else 1))
    move.rotate_deg(label.angle).translate(label.position.real, label.position.imag)
    return move.transform_path(glyphs)


def _paths(shapes: list[Shape]) -> Iterator[tuple[Path, str | None, Shape]]:
    """Yield each shape with its path and the colour that fills it."""
    for shape in shapes:
        if isinstance(shape, Stroke):
            codes = [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4]
            yield Path([(z.real, z.imag) for z in shape.points], codes), None, shape
        elif isinstance(shape, Polygon):
            corners = [(z.real, z.imag) for z in (*shape.points, shape.points[0])]
            yield Path(corners, closed=True), shape.colour, shape
        elif isinstance(shape, Disc):
            center = shape.center.real, shape.center.imag
            yield Path.circle(center, shape.radius), shape.fill, shape
        else:
            yield outline(shape), shape.colour, shape


class ShapesArtist(Artist):
    r"""
    A Matplotlib artist that draws shapes in data coordinates.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: SupersingularIsogenyGraph(31, 2).plot().matplotlib().axes[0].artists[0]
        <sage_cycles.display.canvas.ShapesArtist object at ...>
    """

    def __init__(self, shapes: list[Shape]) -> None:
        super().__init__()
        self._paths = list(_paths(shapes))
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        r"""
        Draw the shapes; Matplotlib calls this.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).plot().save(tmp_filename(ext=".svg"))  # indirect doctest
        """
        transform = self.axes.transData.get_affine().frozen()
        scale = abs(transform.get_matrix()[0, 0]) / renderer.points_to_pixels(1)
        for path, fill, shape in self._paths:
            context = renderer.new_gc()
            context.set_clip_rectangle(self.axes.bbox)
            context.set_snap(False)
            context.set_foreground("#" + shape.colour)
            # A hairline around letters makes up for the hinting that outlines lack.
            context.set_linewidth(getattr(shape, "width", 0.12) * scale)
            if isinstance(shape, Stroke) and shape.dashes:
                on, off, phase = (length * scale for length in shape.dashes)
                context.set_dashes(phase, [on, off])
            renderer.draw_path(context, path, transform, fill and to_rgba("#" + fill))
            context.restore()
