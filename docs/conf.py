"""Sphinx settings. The examples are checked by ``sage -t``, not here."""

import sage_cycles

project = "sage_cycles"
author = "The sage_cycles developers"
release = sage_cycles.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
default_role = "math"
highlight_language = "text"

add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False

html_show_copyright = False
html_theme_options = {"page_width": "1100px", "fixed_sidebar": True}

# The macros that Sage's docstrings use.
mathjax3_config = {
    "tex": {
        "macros": {
            "ZZ": r"\mathbb{Z}",
            "QQ": r"\mathbb{Q}",
            "GF": [r"\mathbb{F}_{#1}", 1],
        }
    }
}
