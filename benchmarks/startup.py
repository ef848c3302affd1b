"""
What ``from sage_cycles import *`` adds to a Sage session, and how soon ``--help`` answers.

Run ``python benchmarks/startup.py``. The exit status is 1 if the import takes 0.3 s or more.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from statistics import median
from time import perf_counter

TARGET = 0.3
RUNS = 7

SESSION = """
import json, time
clocks = [(time.perf_counter(), time.process_time())]
from sage.all_cmdline import *
clocks.append((time.perf_counter(), time.process_time()))
from sage_cycles import *
clocks.append((time.perf_counter(), time.process_time()))
print(json.dumps(clocks))
"""


def python(*arguments: str) -> bytes:
    return subprocess.check_output([sys.executable, *arguments])


def help_seconds() -> float:
    started = perf_counter()
    python("-m", "sage_cycles", "--help")
    return perf_counter() - started


def main() -> int:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    python("-c", SESSION)  # writes the byte code, as pip does when it installs
    sessions = [json.loads(python("-c", SESSION)) for _ in range(RUNS)]
    sage, package = (
        [median(clocks[stage + 1][n] - clocks[stage][n] for clocks in sessions) for n in (0, 1)]
        for stage in (0, 1)
    )
    print(f"{f'median of {RUNS} processes':28}{'wall s':>8}{'CPU s':>8}")
    print(f"{'starting Sage':28}{sage[0]:8.3f}{sage[1]:8.3f}")
    print(
        f"{'from sage_cycles import *':28}{package[0]:8.3f}{package[1]:8.3f}"
        f"  {package[0] / sage[0]:.0%} of Sage; target under {TARGET} s"
    )
    print(f"{'sage-cycles --help':28}{median(help_seconds() for _ in range(RUNS)):8.3f}")
    return int(package[0] >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
