r"""
Rings and tables of rings as text, HTML and LaTeX

These functions only read their arguments: a ring, or a mapping from vertices to rings.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice, zip_longest
from textwrap import wrap
from typing import Any

from .names import terms, variable
from .scene import text_width
from .tikz import escape as escape_latex

SHOWN = 50  # rings that the prompt and a notebook show of a longer table

_WIDTH = 56  # of a cycle in text, before it is wrapped
_LONG = 30  # edges of a cycle, past which text gives only their number
_HEADINGS = ("j", "cycle", "trace", "degree", "quaternion")
_SHARES = (0.115, 0.41, 0.07, 0.08, 0.245)  # of the line's width, for each column in LaTeX
_GAP = 0.0198
_PAGE = 495  # points of rings in one tabular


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


def _automorphism_note(rings: Iterable[Any]) -> list[str]:
    if any(cycle._ending() for R in rings for cycle in R.cycles()):
        return ['"then u": the edges are followed by the automorphism (x, y) -> (x/u^2, y/u^3)']
    return []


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
    return [*lines, *_automorphism_note(rings)]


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


def _html(text: str) -> str:
    """Return a formula of the text table with proper signs, indices and exponents, in one piece."""
    text = re.sub(r"_\{(.*?)\}", lambda m: f"<sub>{m[1].replace(' ', '')}</sub>", escape(text))
    text = re.sub(r"\^([0-9]+)", r"<sup>\1</sup>", text).replace("&#x27;", "&prime;")
    return text.replace("*", "").replace("-", "&minus;").replace(" ", "&nbsp;")


def _html_cycle(cycle: Any) -> str:
    return " ".join([*(_html(edge.label()) for edge in cycle.edges()), _html(cycle._ending()[1:])])


def _cell(content: str, side: str = "left", tag: str = "td", rows: int = 1) -> str:
    span = f' rowspan="{rows}"' if rows > 1 else ""
    return f'<{tag}{span} style="text-align: {side}; vertical-align: top">{content}</{tag}>'


def html_table(table: Any, shown: int) -> str:
    r"""
    Return the first rings of a table as HTML.

    EXAMPLES::

        sage: from sage_cycles import deuring_table
        sage: from sage_cycles.display.tables import html_table
        sage: html_table(deuring_table(31), 2).count("<tbody")
        2
    """
    rings = list(islice(table.values(), shown))
    sides = "left", "left", "right", "right", "left", "left"
    headings = (_cell(*h, "th") for h in zip((*_HEADINGS, "basis of End(E)"), sides))
    field = "F<sub>p<sup>2</sup></sub> = F<sub>p</sub>"
    setting = _html(_setting(rings[0])).replace("&nbsp;", " ")
    setting = setting.replace("F_p<sup>2</sup> = F_p", field, 1)
    lines = [
        '<table style="table-layout: auto; border-collapse: collapse">',
        f'<caption style="caption-side: top">{_title(table)}<br>{setting}</caption>',
        f"<thead><tr>{''.join(headings)}</tr></thead>",
    ]
    for R in rings:
        rows = [
            "".join(map(_cell, (_html_cycle(cycle), *map(_html, numbers)), sides[1:]))
            for cycle, (_, *numbers) in zip(R.cycles(), _generators(R))
        ]
        basis = ", ".join(_html(_text_quaternion(x.quaternion())) for x in R.basis())
        j = _cell(_html(str(R.cycles()[0].source())), tag="th", rows=len(rows))
        rows[0] = j + rows[0] + _cell(basis, rows=len(rows))
        # Rules part the rings; the notebook's stripes would cut across them.
        body = "".join(f'<tr style="background: none">{row}</tr>' for row in rows)
        lines.append(f'<tbody style="border-top: 1px solid #aaa">{body}</tbody>')
    notes = [*_left_out(table, shown), *map(escape, _automorphism_note(rings))]
    return "\n".join([*lines, "</table>", *(f"<p>{text}</p>" for text in notes)])


def _latex_element(x: Any) -> str:
    return "+".join(terms(x, 100))


def _latex_cycle(cycle: Any) -> list[str]:
    """Return the pieces of a cycle, between which a line may break."""
    pieces = []
    for edge in cycle.edges():
        ends = ",".join(map(_latex_element, dict.fromkeys([edge.source(), edge.target()])))
        pieces.append("$e" + "'" * edge.label().count("'") + "_{" + ends + "}$")
    if cycle._zeta != 1:
        pieces.append(f"then~${{{-1 if cycle._zeta == -1 else _latex_element(cycle._zeta)}}}$")
    return pieces


def _lines(pieces: Sequence[str], share: float) -> int:
    """Return about how many lines some pieces take in this share of a narrow page's width."""
    lines, used = 1, 0.0
    for piece in pieces:
        width = text_width(piece.replace(" ", ""), 9)
        used += width
        if used > share * 345:
            lines, used = lines + 1, width + 6
        used += 2
    return lines


def _latex_row(*cells: str) -> str:
    flush = r"\raggedright", r"\raggedright", r"\raggedleft", r"\raggedleft", r"\raggedright"
    return " & ".join(f"{f} {c}" if c else "" for f, c in zip(flush, cells)) + r" \tabularnewline"


def _latex_span(columns: int, content: str) -> str:
    width = sum(_SHARES[-columns:]) + _GAP * (columns - 1)
    column = rf"@{{}}p{{{width:.4f}\linewidth}}@{{}}"
    return rf"\multicolumn{{{columns}}}{{{column}}}{{\raggedright {content}}} \tabularnewline[2pt]"


def _latex_ring(j: Any, R: Any) -> tuple[list[str], float]:
    """Return the rows of one ring, and about how many points high they are."""
    rows, height = [r"\hline\noalign{\vskip 2pt}"], 4.5
    for n, (cycle, x) in enumerate(zip(R.cycles(), R.gens())):
        pieces, quaternion = _latex_cycle(cycle), _text_quaternion(x.quaternion())
        degree = x.degree() if x.degree() < 1000 else f"{cycle.graph().ell()}^{{{len(cycle)}}}"
        name = "" if n else f"${_latex_element(j)}$"
        edges = r"\hangindent=6pt " + " ".join(pieces)
        rows.append(_latex_row(name, edges, f"${x.trace()}$", f"${degree}$", f"${quaternion}$"))
        height += 11 * max(_lines(pieces, _SHARES[1]), _lines([quaternion], _SHARES[4]))
    basis = [f"${{{_text_quaternion(x.quaternion())}}}$" for x in R.basis()]
    start = r"$\mathrm{End}(E) \cong \langle$"
    rows.append(" & " + _latex_span(4, start + ", ".join(basis) + r"$\rangle$"))
    return rows, height + 11 * _lines(["End(E) = (", *basis], 1 - _SHARES[0] - _GAP)


def latex_table(table: Any) -> str:
    r"""
    Return a whole table in LaTeX that needs no package and is as wide as the text.

    A table that is longer than a page becomes several ``tabular`` environments, each with
    the headings, and pages break between them.

    EXAMPLES::

        sage: from sage_cycles import deuring_table
        sage: [latex(deuring_table(p)).count(r"\begin{tabular}") for p in (31, 103, 199)]  # indirect doctest
        [1, 1, 3]
    """
    field = table.graph().base_field()
    p, (z, note) = field.characteristic(), variable(field)
    modulus = str(field.modulus().change_variable_name("x")).replace("*", "").replace("x", z)
    a, b = next(iter(table.values())).quaternion_order().quaternion_algebra().invariants()
    setting = (
        rf"$\mathbf{{F}}_{{{p}^2}} = \mathbf{{F}}_{{{p}}}[{z}]/({modulus})$"
        + (f", where {escape_latex(note)}" if note else "")
        + f"; $i^2 = {a}$, $j^2 = {b}$, $k = ij$. Edges in the order walked."
    )
    if _automorphism_note(table.values()):
        setting += r" ``Then~$u$'' is the automorphism $(x, y) \mapsto (x/u^2, y/u^3)$."
    pages: list[list[str]] = []
    room = 0.0
    for j, R in table.items():
        rows, height = _latex_ring(j, R)
        if height > room:
            pages.append([])
            room = _PAGE
        pages[-1] += rows
        room -= height
    columns = rf"@{{\hspace{{{_GAP}\linewidth}}}}".join(rf"p{{{w}\linewidth}}" for w in _SHARES)
    start = [
        r"\noindent\mbox{\fontsize{9}{11}\selectfont\medmuskip=1.5mu",
        rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        r"\hline\noalign{\vskip 2pt}",
        _latex_row("$j(E)$", *_HEADINGS[1:]) + "[2pt]",
    ]
    end = [r"\hline\noalign{\vskip 2pt}", _latex_span(5, setting), r"\end{tabular}}"]
    return "\n\n".join("\n".join([*start, *rows, *end]) for rows in pages)
