r"""
Typeset output in a Jupyter notebook

Sage's kernel ignores IPython's ``_repr_latex_`` unless ``%display latex`` is on, so these classes
use Sage's own hook. They leave the terminal alone, and ``%display plain`` turns them off.
"""

from __future__ import annotations

from typing import Any


def _in_notebook(manager: Any) -> bool:
    wanted = manager.preferences.text in (None, "latex")
    return wanted and manager.types.OutputHtml in manager.supported_output()


class ShownAsLatex:
    r"""
    A base of the Sage objects that a notebook shows by their ``_latex_()``.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.notebook import ShownAsLatex
        sage: isinstance(SupersingularIsogenyGraph(31, 2).cycle([2, 2]), ShownAsLatex)
        True
    """

    def _rich_repr_(self: Any, manager: Any, **options: Any) -> Any:
        if _in_notebook(manager) and manager.types.OutputLatex in manager.supported_output():
            return manager.types.OutputLatex(rf"$\displaystyle {self._latex_()}$")
        return None


class ShownAsHtml:
    r"""
    A base of the Sage objects that a notebook shows by their ``_repr_html_()``.

    This holds under ``%display latex`` too, because MathJax cannot set a table.

    EXAMPLES::

        sage: from sage_cycles import deuring_table
        sage: from sage_cycles.display.notebook import ShownAsHtml
        sage: isinstance(deuring_table(13), ShownAsHtml)
        True
    """

    def _rich_repr_(self: Any, manager: Any, **options: Any) -> Any:
        return manager.types.OutputHtml(self._repr_html_()) if _in_notebook(manager) else None
