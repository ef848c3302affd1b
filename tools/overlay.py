"""
Make a venv that sees the packages of the Python that runs this, and never writes to them.

    sage -python tools/overlay.py DIRECTORY

``--system-site-packages`` would not do: most Sage installations are venvs themselves, and
that option looks past them to the Python that they were made from.
"""

from __future__ import annotations

import sys
import venv
from pathlib import Path


def make_overlay(directory: Path) -> None:
    venv.create(directory, symlinks=True, with_pip=True, clear=(directory / "pyvenv.cfg").exists())
    (own,) = directory.glob(f"lib/python{sys.version_info[0]}.{sys.version_info[1]}*/site-packages")
    host = [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    # The name sorts last, so that what is installed in the venv hides the host's copy.
    lines = [f"import site; site.addsitedir({entry!r})\n" for entry in host]
    (own / "zz_host.pth").write_text("".join(lines))


if __name__ == "__main__":
    make_overlay(Path(sys.argv[1]))
