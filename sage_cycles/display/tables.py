r"""
Rings and tables of rings as text, HTML and LaTeX

These functions only read their arguments: a ring, or a mapping from vertices to rings.
"""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from itertools import islice, zip_longest
from textwrap import wrap
from typing import Any

from .. import compat  # noqa: F401  (starts Sage)

# isort: split
from sage.misc.latex import latex

SHOWN = 50  # rings that the prompt and a notebook show of a longer table

_WIDTH = 56  # of a cycle in text, before it is wrapped
_LONG = 30  # edges of a cycle, past which text gives only their number
_HEADINGS = ("j", "cycle", "trace", "degree", "quaternion")


def _over_denominator(x: Any) -> tuple[str, Any]:
    """Return the numerator of a quaternion, without multiplication signs, and its denominator."""
    denominator = x.denominator()
    return str(x * denominator).replace("*", ""), denominator


def _text_quaternion(x: Any) -> str:
    numerator, denominator = _over_denominator(x)
    if denominator == 1:
        return numerator
    return f"({numerator})/{denominator}" if " " in numerator else f"{numerator}/{denominator}"


def latex_quaternion(x: Any) -> str:
    r"""
    Return a quaternion as one fraction in LaTeX. Sage itself sets quaternions as verbatim text.

    EXAMPLES::

        sage: from sage_cycles.display.tables import latex_quaternion
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: print(latex_quaternion(1/2 + 3/4*j))
        \frac{2 + 3j}{4}
    """
    numerator, denominator = _over_denominator(x)
    return numerator if denominator == 1 else rf"\frac{{{numerator}}}{{{denominator}}}"


def latex_order(basis: Sequence[Any]) -> str:
    r"""
    Return the lattice with this basis of quaternions in LaTeX.

    EXAMPLES::

        sage: from sage_cycles.display.tables import latex_order
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: print(latex_order([B(1), (1 + j)/2]))
        \left\langle 1,\ \frac{1 + j}{2} \right\rangle
    """
    return r"\left\langle " + r",\ ".join(map(latex_quaternion, basis)) + r" \right\rangle"


def _text_cycle(cycle: Any) -> str:
    """Return the labels in the order walked, and the automorphism; of a long cycle, its length."""
    if len(cycle) > _LONG:
        return f"of length {len(cycle)}"
    return " ".join(edge.label() for edge in cycle.edges()) + cycle._ending()


def _text_order(R: Any) -> str:
    basis = ", ".join(_text_quaternion(x.quaternion()) for x in R.basis())
    return f"End(E) = <{basis}>, of reduced discriminant {R.quaternion_order().discriminant()}"


def _generators(R: Any) -> list[tuple[str, ...]]:
    return [
        (_text_cycle(cycle), str(x.trace()), str(x.degree()), _text_quaternion(x.quaternion()))
        for cycle, x in zip(R.cycles(), R.gens())
    ]


def _setting(R: Any) -> str:
    field = R.graph().base_field()
    p, z = field.characteristic(), field.variable_name()
    a, b = R.quaternion_order().quaternion_algebra().invariants()
    return (
        f"F_p^2 = F_p[{z}]/({field.modulus().change_variable_name(z)}) for p = {p}; "
        f"quaternions have i^2 = {a}, j^2 = {b}, k = ij = -ji"
    )


def _title(table: Any) -> str:
    G = table.graph()
    return (
        f"Endomorphism rings in characteristic {G.characteristic()}, from cycles in the "
        f"{G.ell()}-isogeny graph ({len(table)} {'vertex' if len(table) == 1 else 'vertices'})"
    )


def _left_out(table: Any, shown: int) -> list[str]:
    rest = len(table) - shown
    return [f"... and {rest} more; print() shows them all"] if rest > 0 else []


def _columns(rings: Sequence[Any]) -> list[str]:
    """Return the lines of some rings under their headings, each ring closed by its order."""
    blocks: list[list[Sequence[str]]] = []
    for R in rings:
        rows: list[Sequence[str]] = []
        for cycle, *rest in _generators(R):
            # A label may hold spaces, so only those between labels are places to break.
            lines = wrap(cycle.replace(" + ", "\0"), _WIDTH, break_long_words=False)
            lines = [" " * bool(n) + line.replace("\0", " + ") for n, line in enumerate(lines)]
            j = "" if rows else str(R.cycles()[0].source())
            rows += zip_longest([j], lines, *([cell] for cell in rest), fillvalue="")
        blocks.append(rows)
    widths = [max(map(len, column)) for column in zip(_HEADINGS, *(r for b in blocks for r in b))]

    def line(row: Sequence[str]) -> str:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<>><", widths))
        return "  ".join(cells).rstrip()

    lines = [line(_HEADINGS), line(["-" * width for width in widths])]
    for R, rows in zip(rings, blocks):
        lines += [*map(line, rows), " " * (widths[0] + 2) + _text_order(R)]
    return lines


def text_ring(R: Any) -> str:
    r"""
    Return one ring with its cycles and its order, as ``sage-cycles ring`` prints it.

    EXAMPLES::

        sage: from sage_cycles import endomorphism_ring
        sage: from sage_cycles.display.tables import text_ring
        sage: print(text_ring(endomorphism_ring(GF(31)(4))))
        ...
    """
    return "\n".join([repr(R), _setting(R), "", *_columns([R])])


def text_table(table: Any, shown: int) -> str:
    r"""
    Return the first rings of a table as text.

    EXAMPLES::

        sage: from sage_cycles import deuring_table
        sage: from sage_cycles.display.tables import text_table
        sage: text_table(deuring_table(31), 1).splitlines()[-1]
        '... and 2 more; print() shows them all'
    """
    rings = list(islice(table.values(), shown))
    lines = [_title(table), _setting(rings[0]), "", *_columns(rings), *_left_out(table, shown)]
    return "\n".join(lines)


def _html_cycle(cycle: str) -> str:
    return escape(cycle).replace("_{", "<sub>").replace("}", "</sub>")


def html_table(table: Any, shown: int) -> str:
    r"""
    Return the first rings of a table as HTML.

    EXAMPLES::

        sage: from sage_cycles import deuring_table
        sage: from sage_cycles.display.tables import html_table
        sage: html_table(deuring_table(31), 2).count("<tr>")
        5
    """
    rings = list(islice(table.values(), shown))
    left = ' style="text-align: left"'
    headings = "".join(f"<th{left}>{h}</th>" for h in (*_HEADINGS, "basis of End(E)"))
    lines = [
        "<table>",
        f"<caption>{escape(_title(table))}<br>{escape(_setting(rings[0]))}</caption>",
        f"<thead><tr>{headings}</tr></thead>",
    ]
    for R in rings:
        rows = [
            f"<td{left}>{_html_cycle(cycle)}</td><td>{trace}</td><td>{degree}</td><td{left}>{x}</td>"
            for cycle, trace, degree, x in _generators(R)
        ]
        span = f'rowspan="{len(rows)}"{left}'
        basis = ", ".join(_text_quaternion(x.quaternion()) for x in R.basis())
        j = escape(str(R.cycles()[0].source()))
        rows[0] = f"<th {span}>{j}</th>{rows[0]}<td {span}>{basis}</td>"
        lines.append("<tbody>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</tbody>")
    return "\n".join([*lines, "</table>", *(f"<p>{text}</p>" for text in _left_out(table, shown))])


def _latex_cycle(cycle: Any) -> list[str]:
    """Return the lines of a cycle, short enough for a page, with the last map on the left."""
    lines = [""]
    for factor in cycle._latex_factors():
        if len(lines[-1] + factor) > 75:
            lines.append(r"\quad ")
        lines[-1] += factor + r"\,"
    return lines


def latex_table(table: Any) -> str:
    r"""
    Return a whole table as a LaTeX ``tabular`` that needs no package.

    Edges are composed from right to left, as maps are.

    EXAMPLES::

        sage: from sage_cycles import deuring_table
        sage: latex(deuring_table(13))  # indirect doctest
        ...
    """
    a, b = next(iter(table.values())).quaternion_order().quaternion_algebra().invariants()
    lines = [
        r"\begin{tabular}{llrrl}",
        r"\hline",
        r"$j(E)$ & cycle & trace & degree & quaternion "
        rf"($i^2 = {a}$, $j^2 = {b}$) \\",
    ]
    for j, R in table.items():
        rows: list[Sequence[Any]] = []
        for cycle, x in zip(R.cycles(), R.gens()):
            cells = [x.trace()], [x.degree()], [latex_quaternion(x.quaternion())]
            rows += zip_longest([] if rows else [latex(j)], _latex_cycle(cycle), *cells)
        basis = r",\ ".join(latex_quaternion(x.quaternion()) for x in R.basis())
        lines += [
            r"\hline",
            *(" & ".join("" if c is None else f"${c}$" for c in row) + r" \\[3pt]" for row in rows),
            rf" & \multicolumn{{4}}{{l}}{{$\mathrm{{End}}(E) \cong \langle {basis} \rangle$}} \\[3pt]",
        ]
    return "\n".join([*lines, r"\hline", r"\end{tabular}"])
