r"""
Progress bars for work that comes in stages

Three stages of a second and a half are a long wait, though none would show a bar by itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from .progress import Progress

_start: ContextVar[float | None] = ContextVar("start", default=None)


@contextmanager
def one_clock() -> Iterator[None]:
    r"""
    Let each :class:`Stage` in a block, or in a decorated function, count from its start.

    EXAMPLES::

        sage: from sage_cycles.display.stages import Stage, one_clock
        sage: with one_clock(), Stage("counting", 3) as bar:
        ....:     bar.update()
        sage: bar.done
        1
    """
    token = _start.set(_start.get() or monotonic())
    try:
        yield
    finally:
        _start.reset(token)


class Stage(Progress):
    r"""
    A bar whose delay began with the outermost :func:`one_clock`, if there is one.

    EXAMPLES::

        sage: from sage_cycles.display.stages import Stage
        sage: Stage("counting", 3).total
        3
    """

    def __init__(self, description: str, total: float | None, unit: str = "steps") -> None:
        super().__init__(description, total, unit)
        if start := _start.get():
            self._due -= monotonic() - start
