r"""
The compiled kernel; nothing here imports Sage
"""

from __future__ import annotations

import os
import warnings
from functools import cache
from importlib import import_module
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


@cache
def _import_kernel() -> Any:
    try:
        return import_module(f"{__name__}.kernel")
    except ImportError as error:
        warnings.warn(
            f"the compiled kernel of sage_cycles is not available ({error}): the answers are "
            "the same, but large graphs and searches are much slower; to build it, install "
            "a C compiler and reinstall sage_cycles",
            RuntimeWarning,
            stacklevel=3,
        )
        return None
