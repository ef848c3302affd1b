r"""
The trace of an endomorphism
"""

from __future__ import annotations

from typing import Any

from sage.rings.integer import Integer

from .. import arguments
from .lift import lifted_traces


def trace(phi: Any, algorithm: str | None = None) -> Integer:
    """Return the trace of a chain or a cycle."""
    return lifted_traces([[phi.chain() if hasattr(phi, "chain") else phi]])[0]


def trace_mod(phi: Any, m: int, algorithm: str | None = None) -> Integer:
    """Return the trace modulo ``m``."""
    return trace(phi, algorithm) % arguments.integer(m, "m", minimum=1)
