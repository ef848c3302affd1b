r"""
A Sage graphics object that also knows TikZ
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from .. import compat  # noqa: F401  (starts Sage)

# isort: split
from sage.plot.graphics import Graphics
from sage.plot.primitive import GraphicPrimitive

from ..files import FileName, atomic_write
from .drawing import Drawing
from .scene import Shape, bounds
from .tikz import tikz_document, tikz_picture

_MARGIN = 6 + 6j
_LARGEST = 14  # inches


class _Shapes(GraphicPrimitive):
    def __init__(self, shapes: list[Shape]) -> None:
        super().__init__({})
        self.shapes = shapes
        low, high = bounds(shapes)
        self.low, self.high = low - _MARGIN, high + _MARGIN

    def _repr_(self) -> str:
        return "Drawing of an isogeny graph"

    def get_minmax_data(self) -> dict[str, float]:
        low, high = self.low, self.high
        return {"xmin": low.real, "xmax": high.real, "ymin": low.imag, "ymax": high.imag}

    def _render_on_subplot(self, subplot: Any) -> None:
        from .canvas import ShapesArtist

        subplot.add_artist(ShapesArtist(self.shapes))


class Picture(Graphics):
    r"""
    What ``plot()`` returns. Its coordinates are in points, and the spine lies on the `x`-axis.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: picture = SupersingularIsogenyGraph(31, 2).plot(); picture
        Graphics object consisting of 1 graphics primitive
        sage: loads(dumps(picture)).tikz() == picture.tikz() == latex(picture)
        True
    """

    def __init__(self, drawing: Drawing, shapes: list[Shape], options: dict[str, Any]) -> None:
        super().__init__()
        self._drawing, self._shapes = drawing, shapes
        self._places = list(zip(drawing.part.vertices, drawing.centers.tolist()))
        primitive = _Shapes(shapes)
        self.add_primitive(primitive)
        self.axes(False)
        size = (primitive.high - primitive.low) / 72
        size *= min(1, _LARGEST / max(size.real, size.imag))
        figsize = [size.real + 0.35, size.imag + 0.35]  # Sage pads the axes by this much
        defaults = {"figsize": figsize, "dpi": 130, "axes_pad": 0, "aspect_ratio": 1}
        self._set_extra_kwds({**defaults, **options})

    def __getstate__(self) -> dict[str, Any]:
        """Store the shapes but not how they were found, so that the layout code is free to change."""
        return {name: value for name, value in vars(self).items() if name != "_drawing"}

    def _latex_(self, **options: Any) -> str:
        return self.tikz()

    def positions(self) -> dict[Any, tuple[float, float]]:
        r"""
        Return the place of each vertex, so that other graphics can be added to the picture.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: picture = G.plot()
            sage: place = picture.positions()[G.base_field()(34)]
            sage: picture + circle(place, 18, color="red")
            Graphics object consisting of 2 graphics primitives
        """
        return {j: (z.real, z.imag) for j, z in self._places}

    def tikz(self, standalone: bool = False) -> str:
        r"""
        Return the picture as a ``tikzpicture``, or as a whole LaTeX document.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: print(SupersingularIsogenyGraph(31, 2).plot().tikz())
            \begin{tikzpicture}...{$e'_{23,2}$};...\end{tikzpicture}
        """
        return (tikz_document if standalone else tikz_picture)(self._shapes)

    def save(self, filename: FileName, **options: Any) -> None:
        r"""
        Write the picture atomically, in the format that the suffix names.

        Besides Sage's formats there are ``.tikz``, to ``\input``, and ``.tex``, a whole document.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: name = tmp_filename(ext=".tex")
            sage: SupersingularIsogenyGraph(31, 2).plot().save(name)
            sage: print(open(name).readline())
            \documentclass{article}
        """
        suffix = Path(filename).suffix.lower()
        if suffix in ("", ".sobj"):  # Sage chooses the file's name
            super().save(os.fspath(filename), **options)
            return
        with atomic_write(filename) as path:
            if suffix in (".tex", ".tikz"):
                path.write_text(self.tikz(suffix == ".tex") + "\n", encoding="utf-8")
            else:
                super().save(str(path), **options)
