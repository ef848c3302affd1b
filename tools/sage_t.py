"""
Run ``sage -t`` in this Python. The ``sage`` command would leave the venv for its own.

    python tools/sage_t.py [OPTIONS] FILES
"""

import os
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
        # Another Sage may come first on PATH.
        path = os.pathsep.join([os.path.join(sys.base_prefix, "bin"), os.environ.get("PATH", "")])
        script = shutil.which("sage-runtests", path=path) or "sage-runtests"
        runpy.run_path(script, run_name="__main__")
