r"""
The options of a reflection search, and what a search is expected to cost
"""

from __future__ import annotations

import math
import os
from numbers import Real
from typing import Any, NamedTuple

from .. import arguments
from ..files import shorten
from ..native.subtrees import is_compiled, is_vectorized
from .scheduling import usable_cores

DAY = 86400
SEED_BITS = 1024


class SearchOptions(NamedTuple):
    r"""
    The options of a search, as :func:`check_search_options` returns them.

    EXAMPLES::

        sage: from sage_cycles.graph.search_options import check_search_options
        sage: check_search_options(timeout=1/2).timeout
        0.5
    """

    seed: int | None
    workers: int | None
    executor: Any
    timeout: float | None
    checkpoint: str | None
    progress: bool | None
    expected: int


def check_search_options(
    *,
    seed: Any = None,
    workers: Any = None,
    executor: Any = None,
    timeout: Any = None,
    checkpoint: Any = None,
    progress: Any = None,
    expected: Any = 5,
) -> SearchOptions:
    r"""
    Check the options of :func:`~sage_cycles.graph.reflection.reflecting_walks`, without a search.

    No file is read or written.

    EXAMPLES::

        sage: from sage_cycles.graph.search_options import check_search_options
        sage: check_search_options(workers=0)
        Traceback (most recent call last):
        ...
        ValueError: workers must be at least 1, not 0
    """
    if seed is not None:
        seed = int(arguments.integer(seed, "seed"))
        if seed.bit_length() > SEED_BITS:
            raise ValueError(f"seed must have at most {SEED_BITS} bits, not {seed.bit_length()}")
    if workers is not None:
        workers = int(arguments.integer(workers, "workers", minimum=1))
    if progress is not None and not isinstance(progress, bool):
        raise TypeError(f"progress must be True, False or None, not {shorten(progress)}")
    return SearchOptions(
        seed,
        workers,
        None if executor is None else _executor(executor),
        None if timeout is None else _seconds(timeout),
        None if checkpoint is None else _file_name(checkpoint),
        progress,
        int(arguments.integer(expected, "expected", minimum=1)),
    )


def _executor(executor: Any) -> Any:
    if hasattr(executor, "get_executor"):
        raise TypeError(
            "executor must be a concurrent.futures.Executor: pass client.get_executor()"
        )
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {shorten(executor)}")
    return executor


def _seconds(timeout: Any) -> float:
    if isinstance(timeout, bool) or not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, not {shorten(timeout)}")
    try:
        seconds = float(timeout)
    except OverflowError:
        seconds = -math.inf if timeout < 0 else math.inf
    if not seconds >= 0:
        raise ValueError(f"timeout must be at least 0 seconds, not {shorten(timeout)}")
    return seconds


def _file_name(checkpoint: Any) -> str:
    if not isinstance(checkpoint, (str, os.PathLike)):
        raise TypeError(f"checkpoint must be a file name, not {shorten(checkpoint)}")
    name = os.path.abspath(os.path.expanduser(os.fsdecode(checkpoint)))
    if os.path.exists(name) and not os.path.isfile(name):
        raise ValueError(f"the checkpoint {name} is not a regular file")
    if not os.path.isdir(os.path.dirname(name)):
        raise ValueError(f"the directory of the checkpoint {name} does not exist")
    return name


def vertices_per_walk(p: int, ell: int) -> int:
    r"""
    Return about how many vertices a search tests for each walk that it finds.

    The true mean depends on class numbers, and differs from this by a small factor.

    EXAMPLES::

        sage: from sage_cycles.graph.search_options import vertices_per_walk
        sage: vertices_per_walk(10^12 + 39, 2)
        142858
    """
    return math.isqrt(int(p)) // 7 + 1


def nanoseconds_per_vertex(p: int, ell: int) -> int:
    r"""
    Return about how long one core takes to test a vertex.

    EXAMPLES::

        sage: from sage_cycles.graph.search_options import nanoseconds_per_vertex
        sage: nanoseconds_per_vertex(2^61 - 1, 2) < nanoseconds_per_vertex(2^521 - 1, 2)
        True
    """
    bits = int(p).bit_length()
    if not is_compiled(p):
        return (20_000 if ell == 2 else 10_000 * bits) * (1 + bits * bits // 4096)
    if is_vectorized(p, ell):
        return 10 + bits // 5
    return (bits if ell == 2 else 25 * bits) * (1 if bits <= 64 else 4)


def refuse_long_search(p: int, ell: int, options: SearchOptions) -> None:
    r"""
    Refuse a search that would take more than a day, unless its options prepare for that.

    EXAMPLES::

        sage: from sage_cycles.graph.search_options import check_search_options, refuse_long_search
        sage: refuse_long_search(2^127 - 1, 2, check_search_options(timeout=10))
        sage: refuse_long_search(2^127 - 1, 2, check_search_options(workers=1))
        Traceback (most recent call last):
        ...
        ValueError: the search for p of 127 bits and ell = 2 would take about ... years on 1 core;
        to run it anyway, give a timeout, a checkpoint or an executor
    """
    if any(given is not None for given in (options.timeout, options.checkpoint, options.executor)):
        return
    cores = min(options.workers or usable_cores(), usable_cores()) if is_compiled(p) else 1
    work = options.expected * vertices_per_walk(p, ell) * nanoseconds_per_vertex(p, ell)
    seconds = work // (cores * 10**9)
    if seconds > DAY:
        raise ValueError(
            f"the search for p of {int(p).bit_length()} bits and ell = {ell} would take about "
            f"{_duration(seconds)} on {cores} core{'s' * (cores > 1)}; "
            "to run it anyway, give a timeout, a checkpoint or an executor"
        )


def _duration(seconds: int) -> str:
    years = seconds // (365 * DAY)
    if years >= 10**4:
        return f"10^{round(math.log10(years))} years"
    if years >= 2:
        return f"{years} years"
    return f"{seconds // DAY} days" if seconds >= 3 * DAY else f"{seconds // 3600} hours"
