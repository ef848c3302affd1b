r"""
Listing a whole graph as two arrays

Row `i` of ``coordinates`` is `(a, b)` for the vertex `a + bz`, in the order of
:func:`~sage_cycles.curves.fields.sort_key`. Row `i` of ``targets`` holds the indices of
its `\ell + 1` neighbours, ascending.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..curves.fields import Field
from ..curves.modular import (
    check_ell,
    completed_square,
    first_vertex,
    key_of,
    modular_coefficients,
    modular_equation,
    vertex_count,
)
from ..display.progress import Progress
from ..native import load_kernel
from .memory import check_listable

Array = Any  # a NumPy array


def graph_arrays(field: Field, ell: int, progress: bool | None = None) -> tuple[Array, Array]:
    r"""
    Return the read-only arrays ``(coordinates, targets)`` of the graph over ``field``.

    Their shapes are `(n, 2)` and `(n, \ell + 1)`, and their types ``int64`` and ``int32``.

    EXAMPLES::

        sage: from sage_cycles.curves.fields import default_field
        sage: from sage_cycles.graph.enumeration import graph_arrays
        sage: coordinates, targets = graph_arrays(default_field(37), 2)
        sage: coordinates.tolist()
        [[8, 0], [3, 10], [3, 27]]
        sage: targets.tolist()
        [[0, 1, 2], [0, 2, 2], [0, 1, 1]]
    """
    check_ell(ell)
    kernel = load_kernel()
    if kernel is None:
        arrays = _arrays_by_pari(field, int(ell), progress)
    else:
        arrays = _arrays_by_kernel(kernel, field, int(ell), progress)
    for array in arrays:
        array.flags.writeable = False
    return arrays


def _arrays_by_kernel(
    kernel: Any, field: Field, ell: int, progress: bool | None
) -> tuple[Array, Array]:
    r"""
    Search the 2-isogeny graph, and carry the `\ell`-neighbours along its edges.
    """
    p = int(field.characteristic())
    check_listable(p, ell, 46 + 6 * (ell + 1), "the arrays")
    n, start = int(vertex_count(p)), key_of(first_vertex(field))

    def level(degree: int) -> tuple[Any, list[tuple[int, int]]]:
        roots = modular_equation(field, degree).roots(start)
        return modular_coefficients(degree, p), [(key % p, key // p) for key in roots]

    arguments = (p, *completed_square(field), (start, 0), *level(2), *level(ell))
    with Progress("listing the graph", n, "vertices", progress) as bar:
        return kernel.list_graph(*arguments, lambda share: bar.update(share * n))


def _arrays_by_pari(field: Field, ell: int, progress: bool | None) -> tuple[Array, Array]:
    r"""
    Search breadth first, solving the modular equation once for each conjugate pair.
    """
    p = int(field.characteristic())
    check_listable(p, ell, 250 + 64 * (ell + 1), "the arrays")
    equation, trace = modular_equation(field, ell), 2 * completed_square(field)[1]

    def conjugate(key: int) -> int:
        b, a = divmod(key, p)
        return (a + b * trace) % p + -b % p * p

    rows: dict[int, list[int]] = {}
    layer: dict[int, int | None] = {key_of(first_vertex(field)): None}
    try:
        with Progress("listing the graph", int(vertex_count(p)), "vertices", progress) as bar:
            while layer:
                previous, layer = layer, {}
                for key, parent in previous.items():
                    if key not in rows:
                        onward = equation.roots(key, parent)
                        row = onward if parent is None else [parent, *onward]
                        rows[conjugate(key)] = [conjugate(target) for target in row]
                        rows[key] = row
                        layer.update(dict.fromkeys(onward, key))
                        bar.update(len(rows) - bar.done)
        index = {key: n for n, key in enumerate(sorted(rows))}
        coordinates = np.array([(key % p, key // p) for key in index], dtype=np.int64)
        targets = np.array([sorted(index[t] for t in rows[key]) for key in index], dtype=np.int32)
        return coordinates, targets
    finally:
        rows.clear()  # after Ctrl-C the traceback keeps this frame alive
