"""
Make a venv that sees the packages of the Python that runs this, and never writes to them.

    sage -python tools/overlay.py DIRECTORY [SOURCES]

Packages in the directory SOURCES hide any copy of them that the host has installed.
``--system-site-packages`` would not do: most Sage installations are venvs themselves, and
that option looks past them to the Python that they were made from.
"""

from __future__ import annotations

import sys
import venv
from pathlib import Path


def make_overlay(directory: Path, *sources: Path) -> None:
    venv.create(directory, symlinks=True, with_pip=True, clear=(directory / "pyvenv.cfg").exists())
    (own,) = directory.glob(f"lib/python{sys.version_info[0]}.{sys.version_info[1]}*/site-packages")
    lines = [str(path.resolve()) for path in sources]
    for entry in sys.path:
        if entry.endswith(("site-packages", "dist-packages")):
            # The second line follows the host's own .pth files. Without the first, pip cannot
            # keep the host out of an isolated build, and uses its Cython however old.
            lines += [entry, f"import site; site.addsitedir({entry!r})"]
    (own / "host.pth").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    make_overlay(*map(Path, sys.argv[1:]))
