r"""
Fields, fixed models, kernels, Velu steps and chains
"""

from .. import compat  # noqa: F401  (starts Sage)
