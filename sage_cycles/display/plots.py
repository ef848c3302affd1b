r"""
Pictures of graphs and cycles

Vertices in `\GF{p}` are shaded and lie on a horizontal line, and conjugation is the reflection
in that line. The same call always gives the same picture. See :doc:`/pictures`.

EXAMPLES::

    sage: from sage_cycles import SupersingularIsogenyGraph
    sage: G = SupersingularIsogenyGraph(103, 2)
    sage: G.plot(highlight=G.cycle([34, 69, 69, 34]))
    Graphics object consisting of 1 graphics primitive
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import arguments
from ..files import FileName, shorten
from .drawing import COLOURS, Drawing, Marks
from .excerpt import Excerpt, neighbourhood, whole_graph
from .layout import SMALL, layout
from .legend import framed
from .names import Names
from .picture import Picture

FORMATS = ("png", "svg", "pdf", "tex", "tikz")

_FEW_EDGES = 42  # that are labelled by default
_MAX_LABELS = 300
_TALLEST = 750  # points, past which the names on a long cycle give way to dots
_NEAR = 50  # the default radius is the largest that reaches no more vertices


def plot_graph(
    G: Any,
    highlight: Any = None,
    *,
    center: Any = None,
    radius: int | None = None,
    vertex_labels: bool | None = None,
    edge_labels: bool | None = None,
    legend: bool = True,
    title: str | None = None,
    **options: Any,
) -> Picture:
    r"""
    Return a picture of a graph of at most 1000 vertices, or of a part of any graph.

    INPUT:

    - ``highlight`` -- an edge, a path, a cycle, a generated order or a ring, or a list of
      them; at most seven paths in all
    - ``center`` -- a vertex; only its neighbourhood is drawn, and what is highlighted
    - ``radius`` -- of that neighbourhood. Without ``center`` it is taken around the highlighted
      paths, and 0 draws them alone
    - ``vertex_labels`` -- by default, up to 60 vertices are labelled if there is room
    - ``edge_labels`` -- by default, up to 42 edges are labelled if there is room
    - ``legend`` -- whether to explain colours and letters (default: ``True``)
    - ``title`` -- a line of plain text
    - ``figsize``, ``dpi`` and the other options of Sage's ``show``

    OUTPUT: a :class:`~.picture.Picture`

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: G = SupersingularIsogenyGraph(2^127 - 1, 2)
        sage: len(G.plot(center=1728, radius=3).positions())
        8
        sage: G.plot()
        Traceback (most recent call last):
        ...
        ValueError: G(...) has ... vertices, and a picture holds at most 1000 vertices and 20000 edges;
        draw a neighbourhood with G.plot(center=j, radius=r)
    """
    _check_options(options, title, vertex_labels, edge_labels, legend)
    paths, shared = _paths(G, highlight)
    center = None if center is None else G._vertex(center).j
    part = _excerpt(G, [*paths, *shared], center, radius)
    if edge_labels and len(part.arrows) > _MAX_LABELS:
        raise ValueError(
            f"the picture has {len(part.arrows)} edges, and at most {_MAX_LABELS} can be labelled"
        )
    drawing = _drawing(part, _marks(part, paths, shared, center), vertex_labels, edge_labels)
    return Picture(drawing, framed(drawing, legend, title), options)


def _drawing(
    part: Excerpt, marks: Marks, vertex_labels: bool | None, edge_labels: bool | None
) -> Drawing:
    """Return the drawing that was asked for, or else the most detailed one that is legible."""
    z, n = layout(part), len(part.vertices)
    few = len(part.arrows) <= _FEW_EDGES and n <= _FEW_EDGES // 3
    if edge_labels or (edge_labels is None and few and vertex_labels is not False):
        drawing = Drawing(part, z, marks, Names(part, letters=z), edge_labels=True)
        if edge_labels or not drawing.crowded:
            return drawing
    if vertex_labels or (vertex_labels is None and n <= SMALL):
        drawing = Drawing(part, z, marks, Names(part), edge_labels=False)
        if vertex_labels or part.is_tangled() or np.ptp(drawing.centers.imag) < _TALLEST:
            return drawing
    return Drawing(part, z, marks, None, edge_labels=False)


def _check_options(options: dict[str, Any], title: Any, *switches: Any) -> None:
    for name in options:
        if name not in Picture.SHOW_OPTIONS:
            raise TypeError(f"plot() has no option {shorten(name)}")
    if title is not None and not isinstance(title, str):
        raise TypeError(f"title must be a string, not {shorten(title)}")
    for name, value in zip(("vertex_labels", "edge_labels", "legend"), switches):
        if value is not None and not isinstance(value, bool):
            raise TypeError(f"{name} must be True or False, not {shorten(value)}")
    if switches[:2] == (False, True):
        raise ValueError("edge labels name the vertices, so they need vertex_labels")


def _items(highlight: Any) -> Sequence[Any]:
    if highlight is None:
        return []
    return highlight if isinstance(highlight, (list, tuple)) else [highlight]


def _paths(G: Any, highlight: Any) -> tuple[list[Any], list[Any]]:
    """Return the paths to colour, and those to mark as shared."""
    paths, shared = [], []
    for item in _items(highlight):
        if hasattr(item, "_highlights"):
            cycles, common = item._highlights()
            paths += cycles
            shared += [] if common is None else [common]
        elif hasattr(item, "has_backtracking"):
            paths.append(item)
        elif hasattr(item, "kernel_point"):
            paths.append(item.graph().path([item]))
        elif hasattr(item, "cycle_of"):
            paths += item.cycles()
        else:
            raise TypeError(
                f"cannot highlight {shorten(item)}: it is no edge, path, generated order or ring"
            )
    for path in paths:
        if path.graph() != G:
            raise ValueError(
                f"cannot highlight {shorten(path)}: it lies in a graph with another field or ell"
            )
    if len(paths) > len(COLOURS):
        raise ValueError(f"cannot highlight {len(paths)} paths: there are {len(COLOURS)} colours")
    return paths, shared


def _excerpt(G: Any, paths: Sequence[Any], center: Any, radius: Any) -> Excerpt:
    if radius is not None:
        radius = arguments.integer(radius, "radius", minimum=0)
    if center is not None:
        if radius is None:
            radius, ell = 1, G.ell()
            while 1 + (ell + 1) * (ell ** (radius + 1) - 1) // (ell - 1) <= _NEAR:
                radius += 1
        return neighbourhood(G, [center], radius, paths)
    if radius is None:
        return whole_graph(G)
    if not paths:
        raise ValueError(f"radius = {shorten(radius)} needs a center or something to highlight")
    visited = [j for path in paths for j in path.vertices()]
    return neighbourhood(G, visited if radius else [], radius, paths)


def _marks(part: Excerpt, paths: Sequence[Any], shared: Sequence[Any], center: Any) -> Marks:
    walked = {edge for path in paths for edge in path.edges()}
    common = {edge for path in shared for edge in path.edges()}
    # A cycle may share the path by walking it backwards at its end.
    ends = {(edge.target(), edge.source()) for edge in common}
    common |= {e for e in walked if (e.source(), e.target()) in ends and e.dual() in common}
    ringed = [path.source() for path in paths] + [center] * (center is not None)
    return Marks(
        [[part.arrow(edge) for edge in path.edges()] for path in paths],
        {part.arrow(edge) for edge in common},
        {part.numbers[j] for j in ringed},
    )


def plot_cycles(cycles: Sequence[Any], shared: Any = None, **options: Any) -> Picture:
    r"""
    Return a picture of some cycles of one graph, with the path ``shared`` marked.

    A graph of at most 60 vertices is drawn around them. In a larger one they are drawn alone,
    unless a ``radius`` or a ``center`` is given. The options are those of :func:`plot_graph`.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.plots import plot_cycles
        sage: G = SupersingularIsogenyGraph(5*2^248 - 1, 2)
        sage: list(plot_cycles([G.cycle([1728, 1728])]).positions())
        [1728]
    """
    G = cycles[0].graph()
    if G.order() > SMALL and options.get("center") is None and options.get("radius") is None:
        options["radius"] = 0
    as_order = SimpleNamespace(_highlights=lambda: (cycles, shared))
    return plot_graph(G, [as_order, *_items(options.pop("highlight", None))], **options)


def plot_format(file: FileName) -> str:
    r"""
    Return the format that the suffix of ``file`` names.

    EXAMPLES::

        sage: from sage_cycles.display.plots import plot_format
        sage: plot_format("graph.PNG")
        'png'
        sage: plot_format("graph.gif")
        Traceback (most recent call last):
        ...
        ValueError: the suffix of 'graph.gif' names no picture format: use one of png, svg, pdf, tex, tikz
    """
    if not isinstance(file, (str, os.PathLike)):
        raise TypeError(f"file must be a file name, not {shorten(file)}")
    name = Path(file).suffix[1:].lower()
    if name not in FORMATS:
        raise ValueError(
            f"the suffix of {os.fspath(file)!r} names no picture format: "
            f"use one of {', '.join(FORMATS)}"
        )
    return name


def save_plot(G: Any, file: FileName, highlight: Any = None, **options: Any) -> None:
    r"""
    Write :func:`plot_graph` to a PNG, SVG, PDF, TeX or TikZ file, which appears whole or not at all.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.plots import save_plot
        sage: name = tmp_filename(ext=".pdf")
        sage: save_plot(SupersingularIsogenyGraph(31, 2), name)
        sage: open(name, "rb").read(4)
        b'%PDF'
    """
    plot_format(file)
    plot_graph(G, highlight, **options).save(file)
