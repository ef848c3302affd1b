r"""
Sharing the leaves of a tree among workers

A task is a range of leaves with a limit on its time. It reports how far it came, and the
rest is handed out again. So slow, fast and lost workers all lead to the same result, and
no work goes on for long after a search has ended.
"""

from __future__ import annotations

import gc
import os
import secrets
import warnings
from collections import Counter
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from heapq import heappop, heappush
from time import monotonic
from typing import Any, Callable

from ..native.subtrees import Walk, run_task
from .collector import guard_collector
from .interrupts import deferred_interrupt

TASK_SECONDS = 0.125  # the aim; a task is cut off at twice this
TASKS_PER_SECOND = 400  # what one Dask scheduler handles with ease; big clusters get longer tasks
SOLO_SECONDS = 0.02  # the work that is done before threads are started
SMALLEST_SHARE = 1 << 13  # leaves; with fewer, handing them out costs more than it gains
ATTEMPTS = 4
COLLECT_SECONDS = 60  # other threads leave their garbage to this one

guard_collector()  # already now, as a user's executor starts its threads before any search


def usable_cores() -> int:
    r"""
    Return the number of cores on which this process may run.

    EXAMPLES::

        sage: from sage_cycles.graph.scheduling import usable_cores
        sage: usable_cores() >= 1
        True
    """
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _dask_client(executor: Any) -> Any:
    client = getattr(executor, "_client", None)
    return client if hasattr(client, "nthreads") else None


def _width_of(executor: Any) -> int:
    """Return how many tasks an executor runs at once, for which the interface has no method."""
    if (client := _dask_client(executor)) is not None:
        return max(1, sum(client.nthreads().values()))
    return getattr(executor, "_max_workers", None) or usable_cores()


def _outcome(task: Future[Any]) -> Any:
    try:
        return task.result()
    except Exception as error:
        return error


class _Solo(Executor):
    """Run each task at once, in the calling thread."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*args, **kwargs))
        return future


class Scheduler:
    r"""
    A context in which trees are searched on ``executor``, or else on ``workers`` threads.

    With an executor, ``workers`` is the number of tasks that it runs at once, or ``None`` to
    ask it. ``typical`` is the number of leaves that a search is expected to take.

    EXAMPLES::

        sage: from sage_cycles.graph.scheduling import Scheduler
        sage: with Scheduler(2, 1000, workers=1, executor=None) as scheduler:
        ....:     pass
    """

    def __init__(self, ell: int, typical: int, workers: int | None, executor: Any) -> None:
        self._ell, self._typical, self._workers = ell, typical, workers
        self._executor = _Solo() if executor is None else executor
        self._threads: Executor | None = None
        self._width, self._next_count = 1, 0.0
        self._size = SMALLEST_SHARE
        self._busy, self._collected = 0.0, monotonic()
        self._unfinished: set[Future[Any]] = set()

    def __enter__(self) -> Scheduler:
        guard_collector()
        if (client := _dask_client(self._executor)) is not None and not client.nthreads():
            warnings.warn(
                "the Dask cluster has no workers; the search waits for one to join",
                RuntimeWarning,
                stacklevel=2,
            )
        return self

    def __exit__(self, *exception: object) -> None:
        with deferred_interrupt():
            self._cancel()
            if self._threads is not None:
                self._threads.shutdown()
            wait(self._unfinished, timeout=6 * TASK_SECONDS)

    def _cancel(self) -> None:
        # Dask logs a traceback for a task that is cancelled as it ends, so there they run out.
        if _dask_client(self._executor) is None:
            for task in self._unfinished:
                task.cancel()
        self._unfinished = {task for task in self._unfinished if not task.done()}

    def _capacity(self) -> int:
        """Return how many tasks to keep submitted: two for each worker, so that none waits."""
        if isinstance(self._executor, _Solo):
            if self._workers == 1 or self._busy < SOLO_SECONDS:
                return 1
            self._workers = min(self._workers or usable_cores(), 4 * usable_cores())
            self._executor = self._threads = ThreadPoolExecutor(self._workers, "sage_cycles")
        if monotonic() >= self._next_count:  # a cluster may grow or shrink
            self._width = self._workers or _width_of(self._executor)
            self._next_count = monotonic() + 5
        return 2 * self._width

    def _seconds(self) -> float:
        if isinstance(self._executor, _Solo) and self._workers != 1:
            return SOLO_SECONDS / 2
        return max(TASK_SECONDS, self._width / TASKS_PER_SECOND)

    def _cut(self, start: int) -> int:
        """Return where the task from ``start`` should end: at the edge of a large subtree."""
        size = self._size
        if self._width > 1:  # what the others do while one finds the walk is lost
            size = min(size, max(SMALLEST_SHARE, self._typical // (16 * self._width)))
        unit = 1
        while unit * self._ell <= size:
            unit *= self._ell
        return (start + size) // unit * unit

    def first_walk(
        self, tree: tuple[Any, ...], start: int, stop: int, report: Callable[[int, int], None]
    ) -> Walk:
        r"""
        Return the first reflecting walk from leaf ``start`` to ``stop``, or ``()``.

        ``tree`` holds the first three arguments of :func:`~sage_cycles.native.subtrees.run_task`.
        Several times a second, ``report`` gets the leaf before which all are ruled out, and the
        number of leaves searched since its last call. It may raise an exception.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.graph.scheduling import Scheduler
            sage: tree = (103, -1, modular_coefficients(2, 103), 0), ((80, 0), (23, 0)), 3
            sage: with Scheduler(2, 1000, workers=1, executor=None) as scheduler:
            ....:     scheduler.first_walk(tree, 0, 8, lambda leaf, count: None)
            ((80, 0), (23, 0))
        """
        best: Walk = ()
        waiting = [(start, stop)]  # a heap
        running: dict[Future[Any], tuple[int, int]] = {}
        failures: Counter[int] = Counter()
        while start < stop:
            if monotonic() >= self._collected + COLLECT_SECONDS:
                gc.collect()
                self._collected = monotonic()
            with deferred_interrupt():
                while waiting and waiting[0][0] < stop and len(running) < self._capacity():
                    first, last = heappop(waiting)
                    if (cut := self._cut(first)) < last:
                        heappush(waiting, (cut, last))
                        last = cut
                    limit = int(2e6 * self._seconds())
                    task = self._executor.submit(
                        run_task, *tree, first, last, limit, secrets.randbits(62)
                    )
                    self._unfinished.add(task)
                    running[task] = first, last
                wait(running, timeout=0.1, return_when=FIRST_COMPLETED)
                ended = {task: _outcome(task) for task in running if task.done()}
            count = 0
            for task, outcome in ended.items():
                first, last = running.pop(task)
                self._unfinished.remove(task)
                if isinstance(outcome, Exception):
                    failures[first] += 1
                    if failures[first] == ATTEMPTS or isinstance(outcome, BrokenExecutor):
                        raise outcome
                    heappush(waiting, (first, last))
                    continue
                reached, walk, microseconds = outcome
                count += reached - first
                self._busy += microseconds / 1e6
                if not walk:
                    self._size = int((reached - first) * self._seconds() * 1e6 / microseconds) + 1
                    if reached < last:
                        heappush(waiting, (reached, last))
                elif reached < stop:  # only what lies before it can still matter
                    best, stop = walk, reached
            start = min([stop, *(first for first, _ in [*waiting[:1], *running.values()])])
            if start < stop or not best:  # a timeout must not lose a walk that is at hand
                report(start, count)
        with deferred_interrupt():
            self._cancel()
        return best
