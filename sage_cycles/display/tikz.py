r"""
Shapes as TikZ

The picture needs the package ``tikz`` and none of its libraries.
"""

from __future__ import annotations

import unicodedata

from .scene import Disc, Polygon, Shape, Stroke, bounds

_ACCENTS = ["", *"\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"]
# Some ASCII signs are no commands, but print as other signs in the default font encoding.
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": "{`}",
    "\N{SCRIPT SMALL L}": r"$\ell$",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_ESCAPES |= {
    unicodedata.lookup("greek small letter " + name.replace("lambda", "lamda")): f"$\\{name}$"
    for name in _GREEK.split()
}


def escape(text: str) -> str:
    r"""
    Return LaTeX that prints ``text`` as it stands, with ``?`` for a sign that it lacks.

    EXAMPLES::

        sage: from sage_cycles.display.tikz import escape
        sage: print(escape(r"50% of \input{x}"))
        50\% of \textbackslash{}input\{x\}
    """
    return "".join(_ESCAPES.get(c, c if _is_latin(c) else "?") for c in text)


def _is_latin(c: str) -> bool:
    """Return whether ``c`` is ASCII, or such a letter with an accent that LaTeX always has."""
    parts = unicodedata.normalize("NFD", c)
    return parts[0].isascii() and parts[0].isprintable() and parts[1:] in _ACCENTS


def _number(x: float) -> str:
    return f"{round(float(x), 2) + 0.0:g}"


def _point(z: complex) -> str:
    return f"({_number(z.real)},{_number(z.imag)})"


def _command(shape: Shape) -> str:
    if isinstance(shape, Stroke):
        style = f"c{shape.colour}, line width={_number(shape.width)}pt"
        if shape.dashes:
            on, off, phase = map(_number, shape.dashes)
            style += f", dash pattern=on {on}pt off {off}pt, dash phase={phase}pt"
        a, b, c, d = map(_point, shape.points)
        return rf"\draw[{style}] {a} .. controls {b} and {c} .. {d};"
    if isinstance(shape, Polygon):
        return rf"\fill[c{shape.colour}] {' -- '.join(map(_point, shape.points))} -- cycle;"
    if isinstance(shape, Disc):
        style = f"draw=c{shape.colour}, fill=c{shape.fill}, line width={_number(shape.width)}pt"
        return rf"\path[{style}] {_point(shape.center)} circle ({_number(shape.radius)});"
    style = "anchor=base west" if shape.flush else "anchor=base"
    style += f", rotate={_number(shape.angle)}" if shape.angle else ""
    style += f", scale={_number(shape.size / 10)}" if shape.size != 10 else ""
    text = escape(shape.text) if shape.plain else shape.text
    return rf"\node[{style}] at {_point(shape.position)} {{{text}}};"


def tikz_picture(shapes: list[Shape]) -> str:
    r"""
    Return a ``tikzpicture`` environment.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Label
        sage: from sage_cycles.display.tikz import tikz_picture
        sage: print(tikz_picture([Label(0r, "$x$", 10r)]).splitlines()[-2])
        \node[anchor=base] at (0,0) {$x$};
    """
    colours = {s.colour for s in shapes} | {s.fill for s in shapes if isinstance(s, Disc)}
    return "\n".join(
        [
            r"\begin{tikzpicture}[x=1pt, y=1pt, inner sep=0pt, transform shape, "
            r"font=\fontsize{10}{12}\selectfont]",
            *(rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}" for colour in sorted(colours)),
            r"\useasboundingbox {} rectangle {};".format(*map(_point, bounds(shapes))),
            *map(_command, shapes),
            r"\end{tikzpicture}",
        ]
    )


def tikz_document(shapes: list[Shape]) -> str:
    r"""
    Return a LaTeX document whose one page is the picture.

    EXAMPLES::

        sage: from sage_cycles.display.scene import Label
        sage: from sage_cycles.display.tikz import tikz_document
        sage: print(tikz_document([Label(0r, "$x$", 10r)]).splitlines()[0])
        \documentclass{article}
    """
    low, high = bounds(shapes)
    width, height = _number((high - low).real + 21), _number((high - low).imag + 21)
    return "\n".join(
        [
            r"\documentclass{article}",
            rf"\usepackage[paperwidth={width}pt, paperheight={height}pt, margin=10pt]{{geometry}}",
            r"\usepackage{tikz}",
            r"\pagestyle{empty}",
            r"\begin{document}",
            r"\noindent",
            tikz_picture(shapes),
            r"\end{document}",
        ]
    )
