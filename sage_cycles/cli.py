r"""
The command ``sage-cycles`` as a process: its messages and its exit status

:mod:`~sage_cycles.options` reads the arguments, and only then does :mod:`~sage_cycles.commands`
start Sage and do the work.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .errors import InvalidCertificate, SearchLimitReached
from .options import read_options

DONE, NEGATIVE, BAD_INPUT, FAILED = range(4)
INTERRUPTED, PIPE_CLOSED = 130, 141  # what a shell reports for SIGINT and SIGPIPE


def main(arguments: Sequence[str] | None = None) -> int:
    r"""
    Run a command line, by default that of this process, and return its exit status.

    EXAMPLES::

        sage: from sage_cycles.cli import main
        sage: main(["graph", "31"])
        Supersingular 2-isogeny graph in characteristic 31
        ...
        0
    """
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options = read_options(arguments)
            from . import commands

            getattr(commands, options.command)(options)
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except Exception as error:
        if os.environ.get("SAGE_CYCLES_TRACEBACK"):
            raise
        status, message = _explain(error)
        _say(message)
        return status
    finally:
        _drop_unwritable_output()
    return DONE


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, InvalidCertificate):
        return NEGATIVE, f"the certificate is false: {error}"
    if isinstance(error, SearchLimitReached):
        return NEGATIVE, str(error)
    if isinstance(error, ValueError):
        return BAD_INPUT, str(error)
    if isinstance(error, OSError) and error.filename is not None:
        return BAD_INPUT, f"{error.filename}: {str(error.strerror).lower()}"
    if isinstance(error, (ImportError, OSError)):
        return FAILED, str(error)
    if isinstance(error, MemoryError):
        return FAILED, "out of memory"
    return FAILED, f"{type(error).__name__}: {error} (SAGE_CYCLES_TRACEBACK=1 shows where)"


def _say(message: str) -> None:
    print("sage-cycles:", *message.split(), file=sys.stderr)


def _show_warning(message: Any, *where: Any, **more: Any) -> None:
    _say(f"warning: {message}")


def _drop_unwritable_output() -> None:
    """Python would otherwise try again as it exits, and print the error in its own words."""
    try:
        print(end="", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
