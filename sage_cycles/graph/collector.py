r"""
Keeping Python's garbage collector in PARI's thread

PARI's heap belongs to one thread, but Python frees reference cycles in whichever thread happens
to allocate. If that is a thread of a search or of a Dask client, and a cycle holds an element
of `\GF{p^2}`, the heap is corrupted and Sage crashes soon after. A client's threads outlive any
search, so the guard here stays in place. It changes nothing in the main thread.
"""

from __future__ import annotations

import gc
import threading
from operator import attrgetter
from typing import Any

_OWNERS = {threading.get_ident(), threading.main_thread().ident}


def _hide_objects(phase: str, info: Any) -> None:
    """Let a collection see nothing. The garbage waits for a full collection in PARI's thread."""
    if phase == "start":
        gc.freeze()
    else:
        gc.unfreeze()


class _Guard(threading.local):
    """
    A callback of the collector that is ``_hide_objects`` in other threads.

    In the main thread it must run no Python code, where Ctrl-C would be raised and swallowed.
    So there it is ``slice``, a built-in that takes two arguments and has no effect.
    """

    def __init__(self) -> None:
        self.action = slice if threading.get_ident() in _OWNERS else _hide_objects

    __call__: Any = property(attrgetter("action"))


_GUARD = _Guard()


def guard_collector() -> None:
    r"""
    Keep other threads from freeing garbage, from now on.

    The guard goes last among the collector's callbacks, since during the others the main
    thread may run and make garbage.

    EXAMPLES::

        sage: import gc
        sage: from concurrent.futures import ThreadPoolExecutor
        sage: from sage_cycles.graph.collector import guard_collector
        sage: guard_collector()
        sage: cycle = []; cycle.append(cycle); del cycle
        sage: with ThreadPoolExecutor(1) as pool:
        ....:     pool.submit(gc.collect).result()
        0
    """
    gc.callbacks[:] = [*(other for other in gc.callbacks if other is not _GUARD), _GUARD]
