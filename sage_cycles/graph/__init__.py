r"""
The isogeny graph, its edges, paths and cycles, and searches in it
"""

from .. import compat  # noqa: F401  (starts Sage)
