r"""
``sage -python -m sage_cycles`` is the command ``sage-cycles``
"""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
