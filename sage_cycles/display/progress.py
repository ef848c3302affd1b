r"""
Progress bars

This module imports nothing of the package, so every layer may use it.
"""

from __future__ import annotations

import sys
from time import monotonic
from typing import Any

DELAY = 2.0  # seconds of work before a bar appears by itself


class Progress:
    r"""
    A bar on standard error that costs nothing until the work turns out to be long.

    INPUT:

    - ``description``, ``total``, ``unit`` -- what is counted; ``total`` may be ``None``
    - ``show`` -- ``True`` for a bar at once, ``False`` for none, and ``None`` for one
      after two seconds (never in a doctest)

    EXAMPLES::

        sage: from sage_cycles.display.progress import Progress
        sage: with Progress("counting", 3, show=False) as bar:
        ....:     bar.update(2)
        sage: bar.done
        2
    """

    def __init__(
        self, description: str, total: float | None, unit: str = "steps", show: bool | None = None
    ) -> None:
        if show is None and getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
            show = False
        self.done: float = 0
        self.total = total
        self._options = {"desc": description, "unit": f" {unit}"}
        self._due = monotonic() + (DELAY if show is None else 0 if show else float("inf"))
        self._bar: Any = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def update(self, amount: float = 1) -> None:
        r"""
        Count ``amount`` more units as done. The attribute ``total`` may change between calls.

        EXAMPLES::

            sage: from sage_cycles.display.progress import Progress
            sage: bar = Progress("counting", None, show=False)
            sage: bar.update(); bar.done
            1
        """
        self.done += amount
        total = None if self.total is None else int(max(self.total, self.done))
        if self._bar is not None:
            self._bar.total = total
            self._bar.update(int(self.done) - self._bar.n)
        elif monotonic() >= self._due:
            from tqdm import tqdm

            self._bar = tqdm(
                total=total,
                initial=int(self.done),
                unit_scale=total is None or total >= 10**5,
                leave=False,
                mininterval=0.1 if sys.stderr.isatty() else 1,  # a log keeps every update
                **self._options,
            )
