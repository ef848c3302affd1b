"""Tables in text, HTML and LaTeX, read back and checked against the rings."""

import re
from functools import cache
from html import unescape
from xml.etree import ElementTree

import pytest
from display.typesetting import needs_latex, typeset
from sage.all import GF, QQ, latex

from sage_cycles import deuring_table, generated_order, quaternion_algebra
from sage_cycles.display.tables import html_table

table = cache(deuring_table)


def quaternion(p, text):
    """Read a quaternion such as (4 - 3i + k)/8."""
    B = quaternion_algebra(p)
    numerator, _, denominator = text.replace(" ", "").partition("/")
    units = dict(zip(["", *"ijk"], B.basis()))
    terms = re.findall(r"([+-]?)(?=\w)(\d*)([ijk]?)", numerator)
    return sum(int(s + (n or "1")) * units[u] for s, n, u in terms) / QQ(denominator or 1)


def cycle(G, text):
    """Read edge labels in the order walked, and a closing automorphism."""
    edges, _, unit = re.sub(r"(\d)z", r"\1*z", text).partition("then")
    return G.cycle(re.findall(r"e'*_\{.*?\}", edges), G.base_field()(unit.strip(" ~${}") or 1))


def check_rows(p, rows, bases):
    """Check rows of (cycle, trace, degree, quaternion), and the basis of each ring."""
    rings = table(p).values()
    expected = [(R, c) for R in rings for c in R.cycles()]
    assert len(rows) == len(expected) and len(bases) == len(rings)
    for (R, c), (path, trace, degree, x) in zip(expected, rows):
        x = quaternion(p, x)
        assert cycle(R.graph(), path) == c and R(c).quaternion() == x
        assert (int(trace), int(degree)) == (x.reduced_trace(), x.reduced_norm())
    for R, basis in zip(rings, bases):
        order = quaternion_algebra(p).quaternion_order([quaternion(p, x) for x in basis.split(",")])
        assert order.discriminant() == p
        assert all(R(x).quaternion() == x for x in order.basis())


def parse_html(html):
    return ElementTree.fromstring(f"<div>{unescape(html).replace('<br>', '<br/>')}</div>")


@pytest.mark.parametrize("p", [13, 31, 101, 103])
def test_html_reads_back(p):
    html = table(p)._repr_html_().replace("<sub>", "_{").replace("</sub>", "}")
    for entity, sign in {"&minus;": "-", "&nbsp;": " ", "&prime;": "'"}.items():
        html = html.replace(entity, sign)
    rows, bases = [], []
    for j, body in zip(table(p), parse_html(html).iter("tbody")):
        first, *others = [[cell.text for cell in row] for row in body]
        assert first[0] == str(j).replace("*", "")
        assert body[0][0].get("rowspan") == body[0][-1].get("rowspan") == str(len(body))
        rows += [first[1:-1], *others]
        bases.append(first[-1])
    check_rows(p, rows, bases)


@pytest.mark.parametrize("p", [13, 31, 101, 103])
def test_latex_reads_back(p):
    source = str(latex(table(p)))
    assert source.count(r"\begin{tabular}") == 1
    rows = [line.split(" & ")[1:] for line in source.splitlines() if r"\hangindent" in line]
    rows = [[path, *(cell.split("$")[1] for cell in rest)] for path, *rest in rows]
    bases = [re.sub("[${}]", "", b) for b in re.findall(r"\\langle(.*)\$\\rangle", source)]
    check_rows(p, rows, bases)


def test_text_reads_back():
    text = str(table(31))
    rows = [re.split("  +", line)[-4:] for line in text.splitlines() if "e_{" in line]
    check_rows(31, rows, re.findall("<(.*)>", text))


def test_a_final_automorphism_is_explained():
    for show in str, latex, lambda T: T._repr_html_():
        assert "(x/u^2, y/u^3)" in show(table(101))
        assert "automorphism" not in show(table(103))


def test_html_says_what_it_leaves_out():
    page = parse_html(html_table(table(103), 4))
    assert len(list(page.iter("tbody"))) == 4
    assert page.find("p").text == "... and 5 more; print() shows them all"


@needs_latex
@pytest.mark.parametrize("style", ["{article}", "[12pt]{amsart}"])
def test_tables_fit_their_pages(tmp_path, style):
    own = table(GF(61**2, "my_long_name_"), 3)
    floats = [rf"\begin{{table}}\centering {latex(table(p))}\end{{table}}" for p in (31, 101, 103)]
    body = "\n\n".join([*floats, r"\clearpage", latex(table(431)), latex(own)])
    pages = typeset(tmp_path, rf"\documentclass{style}\begin{{document}}{body}\end{{document}}")
    assert "".join(pages).count("End(E)") == 3 + 9 + 9 + 37 + len(own)
    assert all("quaternion" in page for page in pages)


@needs_latex
def test_formulas_compile(tmp_path):
    R = table(GF(101**2, "a_b"))[0]
    a, b = R.cycles()
    things = [R, R.basis()[2], -a, a.edges()[1], a.prefix(0), generated_order(a, b**2), R.graph()]
    body = "".join(rf"\resizebox{{5cm}}{{!}}{{${latex(x)}$}}\newpage" + "\n" for x in things)
    start = r"\documentclass{amsart}\usepackage{graphicx}\begin{document}"
    pages = typeset(tmp_path, start + body + r"\end{document}")
    assert ["End" in page for page in pages] == [True, False, False, False, False, True, False]
