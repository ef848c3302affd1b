"""
Run ``sage -t`` in this Python. The ``sage`` command would leave the venv for its own.

    python tools/sage_t.py [OPTIONS] FILES
"""

import runpy
import shutil
import sys
from importlib.util import find_spec

if __name__ == "__main__":
    # Sage 9.5 follows the doctests with a run of pytest whenever it can import it.
    sys.modules["pytest"] = None  # type: ignore[assignment]
    if find_spec("sage.doctest.__main__"):
        runpy.run_module("sage.doctest", run_name="__main__")
    else:
        runpy.run_path(shutil.which("sage-runtests") or "sage-runtests", run_name="__main__")
