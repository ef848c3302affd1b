"""TikZ output, compiled by LaTeX."""

import re

from display.typesetting import needs_latex, typeset
from sage.all import GF, latex

from sage_cycles import SupersingularIsogenyGraph, endomorphism_ring
from sage_cycles.display.tikz import escape


def test_tikz_has_the_vertices_in_their_places():
    picture = SupersingularIsogenyGraph(103, 2).plot(legend=False)
    circles = re.findall(r"\(([-\d.]+),([-\d.]+)\) circle", picture.tikz())
    places = sorted((round(x, 2), round(y, 2)) for x, y in picture.positions().values())
    assert sorted((float(x), float(y)) for x, y in circles) == places


def test_escaped_text_has_no_command_of_the_user():
    assert escape(r"\input{x}$%") == r"\textbackslash{}input\{x\}\$\%"


@needs_latex
def test_a_document_is_one_page_and_users_text_stays_text(tmp_path):
    G = SupersingularIsogenyGraph(GF(103**2, "a_b_c"), 2)
    title = "50% of \\input{nothing} & #1 }\n\n<^^5c> \N{GREEK SMALL LETTER ALPHA} \N{SNOWMAN}"
    picture = G.plot(highlight=endomorphism_ring(G.vertices()[-1]), title=title)
    (page,) = typeset(tmp_path, picture.tikz(standalone=True))
    assert r"50% of \input{nothing} & #1 }" in page
    assert "z stands for a" in page
    assert all(str(j) in page for j in G.spine())


@needs_latex
def test_pictures_can_be_pasted_into_a_paper(tmp_path):
    huge = SupersingularIsogenyGraph(2**127 - 1, 2)
    pictures = [huge.plot(center=1728, radius=r) for r in (2, 4)]
    pictures.append(SupersingularIsogenyGraph(1009, 2).plot())
    body = "\\newpage".join(rf"\noindent\resizebox{{9cm}}{{!}}{{{latex(x)}}}" for x in pictures)
    start = r"\documentclass[12pt]{amsart}\usepackage{tikz}\begin{document}"
    pages = typeset(tmp_path, start + body + r"\end{document}")
    assert ["287496" in page for page in pages] == [True, True, False]
