r"""
How much memory is left, and the refusal of what would not fit in it
"""

from __future__ import annotations

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..curves.modular import vertex_count
from ..files import shorten

MAX_VERTICES = 2**31 - 1  # indices are 32-bit integers

_ALWAYS_FITS = 2**24  # bytes; asking the system takes longer than listing a tiny graph


def _amount(file: Path, label: str = "") -> int:
    r"""
    Return the number that follows ``label`` in a file of the system's, in bytes.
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

        sage: from sage_cycles.graph.memory import available_memory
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


def in_bytes(size: int) -> str:
    r"""
    Return a size in bytes as text for a message.

    EXAMPLES::

        sage: from sage_cycles.graph.memory import in_bytes
        sage: in_bytes(int(2^30))
        '1.1 GB'
    """
    for power, unit in enumerate(("kB", "MB", "GB", "TB", "PB"), start=1):
        if size < 1000 ** (power + 1):
            return f"{size / 1000**power:.1f} {unit}"
    return f"{_rounded(size)} bytes"


def check_listable(p: int, ell: int, bytes_per_vertex: float, what: str) -> None:
    r"""
    Raise :class:`ValueError` unless ``bytes_per_vertex`` for each vertex fit in memory.

    ``what`` names the thing to be built, as in ``"the arrays"``.

    EXAMPLES::

        sage: from sage_cycles.graph.memory import check_listable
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
        obstacle = f"{in_bytes(available)} is available"
    elif n > MAX_VERTICES:
        obstacle = f"at most {MAX_VERTICES} vertices can be listed"
    else:
        return
    raise ValueError(
        f"G({shorten(p, 30)}, {shorten(ell, 30)}) has {_rounded(n)} vertices: {what} would need "
        f"{in_bytes(needed)} of memory, and {obstacle}; neighbors(j), edges(j), path, cycle, "
        "random_vertex, shortest_path and endomorphism_ring work without listing the graph"
    )
