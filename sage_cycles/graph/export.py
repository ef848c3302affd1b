r"""
Writing a whole graph as GraphML, DOT, CSV or NPZ

Vertices are numbered in their fixed order. Each of the `\ell + 1` edges out of a vertex is
written, loops and parallel edges included. Every file records `p`, `\ell` and the modulus
of the field, without which its `j`-invariants would mean nothing.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from ..curves.fields import Field
from ..display.progress import Progress
from ..files import FileName, atomic_write, shorten
from .enumeration import Array

FORMATS = ("graphml", "dot", "csv", "npz")

_CHUNK = 2**16  # lines formatted at a time


def export_format(file: FileName, format: str | None = None) -> str:
    r"""
    Return the format in which ``file`` is to be written: ``format``, or else its suffix.

    EXAMPLES::

        sage: from sage_cycles.graph.export import export_format
        sage: export_format("graph.GraphML"), export_format("graph.txt", "csv")
        ('graphml', 'csv')
        sage: export_format("graph.txt")
        Traceback (most recent call last):
        ...
        ValueError: the suffix of 'graph.txt' names no format: use one of graphml, dot, csv, npz
    """
    if not isinstance(file, (str, os.PathLike)):
        raise TypeError(f"file must be a file name, not {shorten(file)}")
    if format is None:
        name, fault = Path(file).suffix[1:], f"the suffix of {os.fspath(file)!r} names no format"
    elif isinstance(format, str):
        name, fault = format, f"the format {shorten(format)} is unknown"
    else:
        raise TypeError(f"format must be a string, not {shorten(format)}")
    name = "dot" if name.lower() == "gv" else name.lower()
    if name not in FORMATS:
        raise ValueError(f"{fault}: use one of {', '.join(FORMATS)}")
    return name


def export_graph(
    field: Field,
    ell: int,
    coordinates: Array,
    targets: Array,
    file: FileName,
    format: str | None = None,
    progress: bool | None = None,
) -> None:
    r"""
    Write the graph with these arrays to ``file``, which appears whole or not at all.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: from sage_cycles.graph.export import export_graph
        sage: F, name = default_field(37), tmp_filename(ext=".csv")
        sage: export_graph(F, 2, *graph_arrays(F, 2), name)
        sage: print("".join(open(name).readlines()[:3]))
        source,target,source_j,target_j,p,ell,modulus
        0,0,8,8,37,2,z^2 + 35
        0,1,8,10*z + 3,37,2,z^2 + 35
    """
    format = export_format(file, format)
    with atomic_write(file) as path, open(path, "wb") as stream:
        if format == "npz":
            np.savez(
                stream,
                coordinates=coordinates,
                targets=targets,
                p=int(field.characteristic()),
                ell=int(ell),
                modulus=[int(c) for c in field.modulus()],
                generator=field.variable_name(),
            )
            return
        lines = targets.size + (0 if format == "csv" else len(targets))
        with Progress("writing the graph", lines, "lines", progress) as bar:
            for text in getattr(_Text(field, ell, coordinates, targets, bar), format)():
                stream.write(text.encode())


def _lines(template: str, *columns: Iterable[object]) -> str:
    r"""
    Fill ``template`` with each row. One long format is several times quicker than many.
    """
    values = tuple(chain.from_iterable(zip(*columns)))
    return template * (len(values) // len(columns)) % values


class _Text:
    r"""
    A graph in each of the text formats, a piece at a time.

    Sage's variable names consist of letters, digits and underscores, so none needs quoting.
    """

    def __init__(
        self, field: Field, ell: int, coordinates: Array, targets: Array, bar: Progress
    ) -> None:
        self._coordinates, self._targets, self._bar = coordinates, targets, bar
        self._p, self._ell, self._z = field.characteristic(), ell, field.variable_name()
        self._modulus = str(field.modulus().change_variable_name(self._z))

    def _labels(self, indices: Array) -> list[str]:
        r"""
        Return these vertices as Sage prints them.
        """
        z = self._z
        return [
            ((f"{b}*{z}" if b > 1 else z) + (f" + {a}" if a else "")) if b else str(a)
            for a, b in zip(*self._coordinates[indices].T.tolist())
        ]

    def _chunks(self, count: int) -> Iterator[Array]:
        for start in range(0, count, _CHUNK):
            chunk = np.arange(start, min(start + _CHUNK, count))
            yield chunk
            self._bar.update(len(chunk))

    def _edges(self) -> Iterator[tuple[Array, Array]]:
        for chunk in self._chunks(self._targets.size):
            sources, columns = np.divmod(chunk, self._targets.shape[1])
            yield sources, self._targets[sources, columns]

    def graphml(self) -> Iterator[str]:
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        data = {"p": self._p, "ell": self._ell, "modulus": self._modulus, "generator": self._z}
        for name in (*data, "j", "a", "b"):
            owner = "graph" if name in data else "node"
            kind = "string" if name in ("modulus", "generator", "j") else "long"
            yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
        yield '<graph edgedefault="directed">\n'
        for name, value in data.items():
            yield f'<data key="{name}">{value}</data>\n'
        node = '<node id="%d"><data key="j">%s</data><data key="a">%d</data><data key="b">%d</data>'
        for chunk in self._chunks(len(self._targets)):
            a, b = self._coordinates[chunk].T.tolist()
            yield _lines(node + "</node>\n", chunk.tolist(), self._labels(chunk), a, b)
        for sources, targets in self._edges():
            yield _lines('<edge source="%d" target="%d"/>\n', sources.tolist(), targets.tolist())
        yield "</graph>\n</graphml>\n"

    def dot(self) -> Iterator[str]:
        yield f'digraph "G({self._p}, {self._ell})" {{\n'
        yield f'  graph [p={self._p}, ell={self._ell}, modulus="{self._modulus}"];\n'
        for chunk in self._chunks(len(self._targets)):
            yield _lines('  %d [label="%s"];\n', chunk.tolist(), self._labels(chunk))
        for sources, targets in self._edges():
            yield _lines("  %d -> %d;\n", sources.tolist(), targets.tolist())
        yield "}\n"

    def csv(self) -> Iterator[str]:
        # CSV has no comments, so the field goes in columns, where every reader can take it.
        yield "source,target,source_j,target_j,p,ell,modulus\n"
        row = f"%d,%d,%s,%s,{self._p},{self._ell},{self._modulus}\n"
        for sources, targets in self._edges():
            labels = self._labels(sources), self._labels(targets)
            yield _lines(row, sources.tolist(), targets.tolist(), *labels)
