r"""
Listing a whole graph as two arrays

Row `i` of ``coordinates`` is `(a, b)` for the vertex `a + bz`, in the order of
:func:`~sage_cycles.curves.fields.sort_key`. Row `i` of ``targets`` holds the indices of
its `\ell + 1` neighbours, ascending.
"""

from __future__ import annotations

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..curves.fields import Field
from ..display.progress import Progress
from ..files import shorten
from .modular import check_ell, first_vertex, key_of, modular_equation, vertex_count

Array = Any  # a NumPy array

MAX_VERTICES = 2**31 - 1  # indices are 32-bit integers

_ALWAYS_FITS = 2**24  # bytes; asking the system takes longer than listing a tiny graph


def _amount(file: Path, label: str = "") -> int:
    r"""
    Return the number that follows ``label`` in a file of the kernel's, in bytes.
    """
    for line in file.read_text().splitlines():
        words = line.split()
        if not label:
            return int(words[0])
        if words and words[0] == label:
            return int(words[1]) * (1024 if words[-1] == "kB" else 1)
    raise ValueError(f"{file} has no entry {label}")


def _cgroup_room(proc: Path, root: Path) -> Iterator[int]:
    r"""
    Yield the bytes left in each control group that holds this process and has a limit.
    """
    for line in (proc / "self/cgroup").read_text().splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers:
            top, files = root, ("memory.max", "memory.current", "inactive_file")
        elif "memory" in controllers.split(","):
            top = root / "memory"
            files = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (top / group, *(top / parent for parent in group.parents)):
            with suppress(OSError, ValueError):
                room = _amount(folder / files[0]) - _amount(folder / files[1])
                with suppress(OSError, ValueError):  # cached files give way on demand
                    room += _amount(folder / "memory.stat", files[2])
                yield room


def available_memory(proc: Path = Path("/proc"), cgroups: Path = Path("/sys/fs/cgroup")) -> int:
    r"""
    Return the bytes that this process can still take, under its control groups and ``ulimit``.

    EXAMPLES::

        sage: from sage_cycles.graph.enumeration import available_memory
        sage: available_memory() > 10^6
        True
    """
    bounds = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError, ValueError):
        bounds.append(_amount(proc / "meminfo", "MemAvailable:"))
    with suppress(OSError, ValueError):
        bounds.extend(_cgroup_room(proc, cgroups))
    for kind, label in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            with suppress(OSError, ValueError):
                limit -= _amount(proc / "self/status", label)
            bounds.append(limit)
    return max(min(bounds), 0)


def _rounded(number: int) -> str:
    return str(number) if number < 10**15 else f"about 10^{round(math.log10(number))}"


def _in_bytes(size: int) -> str:
    for power, unit in enumerate(("kB", "MB", "GB", "TB", "PB"), start=1):
        if size < 1000 ** (power + 1):
            return f"{size / 1000**power:.1f} {unit}"
    return f"{_rounded(size)} bytes"


def check_listable(p: int, ell: int, bytes_per_vertex: float, what: str) -> None:
    r"""
    Raise :class:`ValueError` unless ``bytes_per_vertex`` for each vertex fit in memory.

    ``what`` names the thing to be built, as in ``"the arrays"``.

    EXAMPLES::

        sage: from sage_cycles.graph.enumeration import check_listable
        sage: check_listable(103, 2, 100, "the list of vertices")
        sage: check_listable(2^61 - 1, 2, 100, "the list of vertices")
        Traceback (most recent call last):
        ...
        ValueError: G(2305843009213693951, 2) has about 10^17 vertices: the list of vertices
        would need about 10^19 bytes of memory, and ... is available; neighbors(j), edges(j),
        path, cycle, random_vertex, shortest_path and endomorphism_ring work without listing
        the graph
    """
    n = int(vertex_count(p))
    needed = n * math.ceil(bytes_per_vertex)
    if needed <= _ALWAYS_FITS:
        return
    available = available_memory()
    if needed > available:
        obstacle = f"{_in_bytes(available)} is available"
    elif n > MAX_VERTICES:
        obstacle = f"at most {MAX_VERTICES} vertices can be listed"
    else:
        return
    raise ValueError(
        f"G({shorten(p, 30)}, {shorten(ell, 30)}) has {_rounded(n)} vertices: {what} would need "
        f"{_in_bytes(needed)} of memory, and {obstacle}; neighbors(j), edges(j), path, cycle, "
        "random_vertex, shortest_path and endomorphism_ring work without listing the graph"
    )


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
    arrays = _arrays_by_pari(field, int(ell), progress)
    for array in arrays:
        array.flags.writeable = False
    return arrays


def _arrays_by_pari(field: Field, ell: int, progress: bool | None) -> tuple[Array, Array]:
    r"""
    Search breadth first, solving the modular equation once for each conjugate pair.
    """
    p = int(field.characteristic())
    check_listable(p, ell, 250 + 64 * (ell + 1), "the arrays")
    equation, trace = modular_equation(field, ell), int(field.gen().trace())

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
