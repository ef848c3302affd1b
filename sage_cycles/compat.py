r"""
Differences between the Sage versions that the package supports

Importing this module starts Sage. Each subpackage that needs Sage imports it first.
"""

from __future__ import annotations

try:
    # Sage's modules import each other in a cycle that resolves only from this entry point.
    import sage.all  # noqa: F401
except ModuleNotFoundError as error:
    if error.name not in ("sage", "sage.all"):
        raise
    raise ImportError(
        "sage_cycles needs SageMath: install it into your Sage with `sage -pip install`, "
        "or get Sage as wheels with `pip install passagemath-standard`"
    ) from None
