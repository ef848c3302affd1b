r"""
Holding back Ctrl-C while locks are in use

A ``KeyboardInterrupt`` inside the standard library's locks can leave one of them broken. The
user would then get a ``RuntimeError``, or wait for a thread that never ends.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cysignals.pysignals import changesignal


@contextmanager
def deferred_interrupt() -> Iterator[None]:
    r"""
    Return a context at whose end a Ctrl-C takes effect. A second one does not wait.

    EXAMPLES::

        sage: import signal
        sage: from sage_cycles.graph.interrupts import deferred_interrupt
        sage: try:
        ....:     with deferred_interrupt():
        ....:         signal.raise_signal(signal.SIGINT)
        ....:         print("finished")
        ....: except KeyboardInterrupt:
        ....:     print("interrupted")
        finished
        interrupted
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and callable(signal.getsignal(signal.SIGINT))):
        yield  # no KeyboardInterrupt comes here
        return
    held = False

    def hold(*arguments: object) -> None:
        nonlocal held
        held = not held
        if not held:
            raise KeyboardInterrupt

    try:
        with changesignal(signal.SIGINT, hold):  # signal.signal would not restore Sage's handler
            yield
    finally:
        if held:
            signal.raise_signal(signal.SIGINT)
