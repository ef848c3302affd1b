r"""
The compiled kernel; nothing here imports Sage
"""

from __future__ import annotations

import os
import sys
import warnings
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def load_kernel() -> Any:
    r"""
    Return the compiled module, or ``None`` if the caller must do without it.

    If the module was not built, the first call warns that the fallback is slower.
    Setting the environment variable ``SAGE_CYCLES_NO_KERNEL=1`` chooses the fallback
    without a warning.

    EXAMPLES::

        sage: import os
        sage: from unittest.mock import patch
        sage: from sage_cycles.native import load_kernel
        sage: with patch.dict(os.environ, SAGE_CYCLES_NO_KERNEL="1"):
        ....:     print(load_kernel())
        None
    """
    if os.environ.get("SAGE_CYCLES_NO_KERNEL", "") not in ("", "0"):
        return None
    return _import_kernel()


def _sources(folder: Path) -> dict[str, bytes]:
    files = (f for pattern in ("*.h", "*.pxi", "*.pyx", "walk*.c") for f in folder.glob(pattern))
    return {file.name: file.read_bytes() for file in files}


def _installed_twins(here: Path) -> list[str]:
    """Return the other copies of this folder on the path that were built from the same sources."""
    folders = (Path(entry, *__name__.split(".")).absolute() for entry in sys.path)
    return [str(f) for f in folders if f != here and f.is_dir() and _sources(f) == _sources(here)]


@cache
def _import_kernel() -> Any:
    here, advice = Path(__file__).parent, "install a C compiler and reinstall sage_cycles"
    if (here.parents[1] / "setup.py").is_file():
        # Started in a clone, Python imports its sources in place of what pip built from them.
        __path__.extend(_installed_twins(here))
        advice = f"install the sources in use, {here.parents[1]}, with a C compiler at hand"
    try:
        return import_module(f"{__name__}.kernel")
    except ImportError as error:
        warnings.warn(
            f"the compiled kernel of sage_cycles is not available ({error}): the answers are "
            f"the same, but large graphs and searches are much slower; to build it, {advice}",
            RuntimeWarning,
            stacklevel=3,
        )
        return None
