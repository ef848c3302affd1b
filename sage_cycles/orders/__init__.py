r"""
Definite quaternion algebras and their orders; nothing here knows of curves
"""

from .. import compat  # noqa: F401  (starts Sage)
