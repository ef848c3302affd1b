r"""
Traces of endomorphisms
"""

from .. import compat  # noqa: F401  (starts Sage)
