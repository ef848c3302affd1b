r"""
From what users write to edges: labels, lists of vertices, and Sage isogenies
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice, product
from math import prod
from typing import TYPE_CHECKING, Any

from ..curves.chain import Step, rescale_steps
from ..curves.extensions import preimage
from ..curves.fields import Element, from_coordinates, least_root
from ..curves.morphisms import isogeny_steps
from ..curves.twists import Twist
from ..files import shorten
from ..parsing import parse_polynomial
from .edge import Edge, Vertex

if TYPE_CHECKING:
    from .graph import SupersingularIsogenyGraph
    from .path import Path

_LABEL = re.compile(r"e('*)_\{([^,{}]+)(?:,([^,{}]+))?\}")
_LISTED = 12  # choices that an error spells out


def _named_vertex(G: SupersingularIsogenyGraph, text: str) -> Vertex:
    field = G.base_field()
    name = field.variable_name()  # Sage allows names, such as Greek ones, that the parser does not
    coefficients, variable = parse_polynomial(text.replace(name, "z"), "j")
    if variable is not None and (variable != "z" or name not in text):
        raise ValueError(f"cannot read j = {shorten(text)}: the field's generator is {name}")
    return G._vertex(from_coordinates(field, coefficients))


def edge_of_label(G: SupersingularIsogenyGraph, label: str) -> Edge:
    r"""
    Return the edge of ``G`` with this label.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.graph.steps import edge_of_label
        sage: edge_of_label(SupersingularIsogenyGraph(31, 2), "e'_{23, 2}")
        e'_{23,2}
    """
    if not isinstance(label, str):
        raise TypeError(f"a label must be a string, not {shorten(label)}")
    match = _LABEL.fullmatch(label.strip())
    if match is None:
        raise ValueError(f"{shorten(label)} is not a label, such as e_{{2,4}} or e'_{{4}}")
    tail, head = (_named_vertex(G, text) for text in (match[2], match[3] or match[2]))
    parallel = tail.edges_to(head.j)
    if len(match[1]) >= len(parallel):
        raise ValueError(
            f"there is no edge {shorten(label)}; the edges there are {list(tail.edges)}"
        )
    return parallel[len(match[1])]


def edge_choices(
    G: SupersingularIsogenyGraph, steps: Iterable[Any], closed: bool = False
) -> tuple[Vertex, list[list[Edge]]]:
    r"""
    Return the first vertex, and for each step the edges that it can mean.

    A step is an edge, a label, or the next vertex. If ``closed``, the steps must return.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.graph.steps import edge_choices
        sage: edge_choices(SupersingularIsogenyGraph(31, 2), [2, 4, 4])[1]
        [[e_{2,4}], [e_{4}, e'_{4}]]
    """
    if (
        isinstance(steps, (str, bytes))
        or not isinstance(steps, Iterable)
        or hasattr(steps, "parent")
    ):
        raise TypeError(
            f"the steps must be a list of edges, labels or vertices, not {shorten(steps)}"
        )
    given = [edge_of_label(G, step) if isinstance(step, str) else step for step in steps]
    if not given:
        raise ValueError("there are no steps; the path of length 0 at j is G.path([j])")
    for step in given:
        if isinstance(step, Edge) and step.graph() != G:
            raise ValueError(f"the edge {step} lies in a different graph: {step.graph()}")
    start = here = given[0].tail if isinstance(given[0], Edge) else G._vertex(given.pop(0))
    choices = []
    for step in given:
        if isinstance(step, Edge):
            if step.tail.key != here.key:
                raise ValueError(
                    f"the steps do not connect: {step} does not start at j = {here.name}"
                )
            edges = [step]
        elif not (edges := here.edges_to(G._element(step))):
            raise ValueError(
                f"the steps do not connect: there is no edge from j = {here.name} to "
                f"j = {G._vertex(step).name}, only to {', '.join(e.head.name for e in here.edges)}"
            )
        choices.append(edges)
        here = edges[0].head
    if closed and here.key != start.key:
        raise ValueError(
            f"the steps do not close: they lead from j = {start.name} to j = {here.name}"
        )
    return start, choices


def only_choice(choices: list[list[Edge]]) -> list[Edge]:
    r"""
    Return the one edge of each step, or raise :class:`ValueError` with the choices.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: SupersingularIsogenyGraph(31, 2).path([2, 4, 4])
        Traceback (most recent call last):
        ...
        ValueError: parallel edges make the steps ambiguous; the 2 choices are
        [e_{2,4}, e_{4}], [e_{2,4}, e'_{4}]; give labels, or use G.cycles_along()
    """
    number = prod(map(len, choices))
    if number == 1:
        return [edges[0] for edges in choices]
    if number <= _LISTED and len(choices) <= _LISTED:
        listed = [str(list(edges)) for edges in product(*choices)]
    else:
        steps = ((k, edges) for k, edges in enumerate(choices, 1) if len(edges) > 1)
        listed = [f"{edges} at step {k}" for k, edges in islice(steps, _LISTED)]
        listed += ["..."] if next(steps, None) else []
    raise ValueError(
        f"parallel edges make the steps ambiguous; the {shorten(number)} choices are "
        f"{', '.join(listed)}; give labels, or use G.cycles_along()"
    )


def path_of_steps(start: Vertex, steps: Iterable[Step], scale: Element) -> Path:
    r"""
    Return the path of Velu steps from a fixed model, followed by an isomorphism to a fixed model.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.graph.steps import path_of_steps
        sage: a = -SupersingularIsogenyGraph(103, 2).cycle([34, 69, 69, 34])
        sage: path_of_steps(a.edges()[0].tail, a.chain().steps, a.chain().scale) == a
        True
    """
    # Invariant: `moved` is the scale from the last Velu codomain to the fixed model of `here`.
    edges, here, moved = [], start, start.j.parent().one()
    for step in steps:
        edge = here.edge_with_kernel(rescale_steps([step], ~(moved * moved))[0].kernel)
        edges.append(edge)
        here, moved = edge.head, moved * edge.scale
    if scale / moved not in here.automorphisms:
        raise ValueError(f"the isogeny does not end on G.curve({here.name}), the fixed model")
    return start.graph._path(start, edges, scale / moved)


def path_of_isogeny(G: SupersingularIsogenyGraph, phi: Any) -> Path:
    r"""
    Return the path of a Sage isogeny, once its domain and codomain are moved to the fixed models.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: E = EllipticCurve(GF(103), [1, 0])
        sage: SupersingularIsogenyGraph(103, 2).path_of(E.isogeny(E(0, 0)))  # indirect doctest
        Cycle [e_{80}]...
    """
    steps, scale = isogeny_steps(phi)
    field, base = G.base_field(), phi.domain().base_ring()
    if base.characteristic() != G.characteristic() or (
        base.degree() == 2 and not base.has_coerce_map_from(field)
    ):
        raise ValueError(
            f"the isogeny is defined over {shorten(base)}, which is not G.base_field(); "
            "build the graph from your own field of order p^2"
        )
    if any(step.degree != G.ell() for step in steps):
        raise ValueError(f"the degree {shorten(phi.degree())} is not a power of ell = {G.ell()}")
    first, last = (Twist(E, field) for E in (phi.domain(), phi.codomain()))
    up, embed, c0 = first.over(first.curve)
    _, _, c1 = last.over(last.curve)
    # The factors are the squares of the scales of the two isomorphisms.
    ratio = least_root(c1, 2) / least_root(c0, 2) if c0.is_square() else least_root(c1 / c0, 2)
    moved = rescale_steps([Step(n, tuple(map(up, kernel))) for n, kernel in steps], ~c0)
    lowered = [Step(n, tuple(preimage(embed, c) for c in kernel)) for n, kernel in moved]
    return path_of_steps(G._vertex(first.j), lowered, preimage(embed, up(scale) * ratio))
