r"""
What a picture calls its vertices and edges

Names are in the mathematics that LaTeX and Matplotlib share. Where edges are labelled, a vertex
with a long name gets a Greek letter, and its conjugate a bar; a key gives their values.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..curves.fields import coordinates
from .excerpt import Arrow, Excerpt

_GREEK = "alpha beta gamma delta zeta eta theta kappa lambda mu nu xi rho sigma tau chi psi omega"
_LETTERS = ["\\" + letter for letter in _GREEK.split()]
_DIGITS = 6  # of a number that is written in full


def number(n: Any, digits: int = _DIGITS) -> str:
    r"""
    Return an integer, or its first digits.

    EXAMPLES::

        sage: from sage_cycles.display.names import number
        sage: print(number(287496), number(2^127 - 1))
        287496 170{\ldots}
    """
    text = str(n)
    return text if len(text) <= digits else text[: digits - 3] + r"{\ldots}"


def variable(field: Any) -> tuple[str, str]:
    r"""
    Return the letter for a field's generator, and a note in plain text if that is not its name.

    EXAMPLES::

        sage: from sage_cycles.display.names import variable
        sage: variable(GF(49, "z2")), variable(GF(49, "my_root"))
        (('z_{2}', ''), ('z', 'z stands for my_root'))
    """
    name = field.variable_name()
    if re.fullmatch("[A-Za-z][0-9]?", name):
        return re.sub("([0-9])", r"_{\1}", name), ""
    return "z", f"z stands for {name}"


def terms(j: Any, digits: int) -> list[str]:
    r"""
    Return the terms of `j = bz + a`, with numbers of more than ``digits`` digits cut short.

    EXAMPLES::

        sage: from sage_cycles.display.names import terms
        sage: terms(3*GF(49, "w").gen() + 5, 6)
        ['3w', '5']
    """
    a, b = coordinates(j)
    first = [(number(b, digits) if b > 1 else "") + variable(j.parent())[0]] if b else []
    return [*first, number(a, digits)] if a or not b else first


class Names:
    r"""
    The names of an excerpt's vertices and edges, with letters or without.

    Letters go from left to right in the layout ``letters``, to the upper of two conjugates.
    ``lines`` holds the one or two lines in each vertex, and ``key`` explains the letters.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.display.excerpt import whole_graph
        sage: from sage_cycles.display.names import Names
        sage: part = whole_graph(SupersingularIsogenyGraph(37, 2))
        sage: Names(part).lines
        [['8'], ['10z', '{+}3'], ['27z', '{+}3']]
        sage: print(*Names(part, [0r, 1r + 1jr, 1r - 1jr]).key)
        $\alpha = 10z + 3$
    """

    def __init__(self, part: Excerpt, letters: Sequence[complex] | None = None) -> None:
        written = (terms(j, _DIGITS) for j in part.vertices)
        self.lines = [[first, *("{+}" + term for term in rest)] for first, *rest in written]
        self.key: list[str] = []
        lettered = set()
        places = [] if letters is None else [(z.real, -z.imag, n) for n, z in enumerate(letters)]
        for *_, n in sorted(places):
            j = part.vertices[n]
            if part.in_prime_field[n] and coordinates(j)[0] < 10**_DIGITS:
                continue
            if part.conjugates[n] in lettered:
                self.lines[n] = [rf"\overline{{{self.lines[part.conjugates[n]][0]}}}"]
            else:
                turn, place = divmod(len(self.key), len(_LETTERS))
                self.lines[n] = [_LETTERS[place] + str(turn or "")]
                self.key.append(f"${self.lines[n][0]} = {' + '.join(terms(j, 12))}$")
                lettered.add(n)

    def edge(self, arrow: Arrow) -> str:
        r"""
        Return the label of an edge, for names with letters.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: from sage_cycles.display.excerpt import whole_graph
            sage: from sage_cycles.display.names import Names
            sage: part = whole_graph(SupersingularIsogenyGraph(37, 2))
            sage: print(Names(part, [0r, 1r + 1jr, 1r - 1jr]).edge(part.arrows[5]))
            $e'_{\alpha,\overline{\alpha}}$
        """
        ends = ",".join(self.lines[n][0] for n in dict.fromkeys(arrow[:2]))
        return "$e" + "'" * arrow.primes + "_{" + ends + "}$"
