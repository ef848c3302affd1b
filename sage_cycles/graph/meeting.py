r"""
Shortest walks, by a search from both ends that does not list the graph

The search holds about `\sqrt{p}` vertices for a typical pair, and about `\ell^{d/2}` for a
pair at distance `d`. Vertices are named by their keys, as in :mod:`~sage_cycles.curves.modular`.
"""

from __future__ import annotations

from math import isqrt
from typing import Callable, Optional

from .. import arguments
from ..curves.fields import Element, Field
from ..curves.modular import (
    completed_square,
    from_key,
    key_of,
    modular_coefficients,
    modular_equation,
    vertex_count,
)
from ..display.progress import Progress
from ..errors import SearchLimitReached
from ..native import load_kernel
from ..native.subtrees import is_compiled
from .memory import available_memory, in_bytes

Step = Callable[[int, Optional[int]], list[int]]
Tree = dict[int, Optional[int]]  # each vertex that was reached, and the one before it

MAX_VERTICES = 2**25

_SMALL_SEARCH = 2**16  # vertices; so few fit without asking the system


def default_limit(p: int, ell: int) -> int:
    r"""
    Return the number of vertices at which a search gives up, if memory lasts.

    This is ``MAX_VERTICES`` while that is enough for a typical pair, so for `p` of up to
    49 bits. Past that only close pairs can meet, and the limit falls as each step gets
    dearer, so that a hopeless search ends soon.

    EXAMPLES::

        sage: from sage_cycles.graph.meeting import default_limit
        sage: default_limit(2^31 - 1, 2), default_limit(2^255 - 19, 2)
        (33554432, 132102)
    """
    if 4 * isqrt(vertex_count(p)) <= MAX_VERTICES:
        return MAX_VERTICES
    return int(max(2**35 // (ell * int(p).bit_length()) ** 2, 2 * (ell + 2) ** 2))


def _step(field: Field, ell: int) -> Step:
    r"""
    Return the map from a vertex and the one before it to the sorted vertices after it.
    """
    p = int(field.characteristic())
    if not is_compiled(p):
        return modular_equation(field, ell).roots
    d, shift = completed_square(field)
    children = load_kernel().Walker(p, d, modular_coefficients(ell, p)).children

    def pair(key: int) -> tuple[int, int]:
        b, a = divmod(key, p)
        return a + b * shift, b

    def step(key: int, previous: int | None) -> list[int]:
        roots = children(None if previous is None else pair(previous), pair(key))
        return sorted([(a - b * shift) % p + b * p for a, b in roots])

    return step


def _branch(tree: Tree, key: int | None) -> list[int]:
    r"""
    Return the vertices from ``key`` back to the root of ``tree``.
    """
    keys = []
    while key is not None:
        keys.append(key)
        key = tree[key]
    return keys


def shortest_walk(
    j1: Element,
    j2: Element,
    ell: int,
    progress: bool | None = None,
    max_vertices: int | None = None,
) -> list[Element]:
    r"""
    Return the vertices of a shortest walk from ``j1`` to ``j2``, both included.

    The walk depends on the field, ``ell`` and the two ends alone. The search raises
    :class:`~sage_cycles.errors.SearchLimitReached` once it holds ``max_vertices`` vertices
    (by default :func:`default_limit`), or as many as fit in the memory available.

    ALGORITHM:

    Grow a ball around each end, one whole layer of the smaller at a time. While the balls
    are disjoint the distance exceeds the sum of their radii, so the first vertex of a new
    layer that lies in the other ball is on a shortest walk. Every edge has a dual, so the
    branch that was grown from ``j2`` can be walked backwards.

    EXAMPLES::

        sage: from sage_cycles.graph.meeting import shortest_walk
        sage: F = GF(103^2)
        sage: shortest_walk(F(80), F(34), 2)
        [80, 23, 69, 34]
        sage: shortest_walk(F(80), F(34), 2, max_vertices=2)
        Traceback (most recent call last):
        ...
        sage_cycles.errors.SearchLimitReached: the distance is more than 1, and the search
        stopped at its limit of 2 vertices (about 0.4 kB); a larger max_vertices lets it go on
    """
    field, ell = j1.parent(), int(ell)
    p = int(field.characteristic())
    if max_vertices is None:
        limit = default_limit(p, ell)
    else:
        limit = int(arguments.integer(max_vertices, "max_vertices", minimum=1))
    if j1 == j2:
        return [j1]
    size = 180 + p.bit_length() // 3  # bytes for a vertex, while a dict is being enlarged
    advice = "a larger max_vertices lets it go on"
    if min(limit, vertex_count(p)) > _SMALL_SEARCH and (room := available_memory() // size) < limit:
        limit, advice = room, "no more memory is available"

    step, ends = _step(field, ell), (key_of(j1), key_of(j2))
    trees: list[Tree] = [{end: None} for end in ends]
    layers, radii = [[end] for end in ends], 0
    try:
        with Progress("searching from both ends", None, "vertices", progress) as bar:
            while all(layers):
                side = len(layers[1]) < len(layers[0])
                tree, other = trees[side], trees[not side]
                layer, layers[side] = layers[side], []
                for key in layer:
                    if len(tree) + len(other) > limit:
                        raise SearchLimitReached(
                            f"the distance is more than {radii}, and the search stopped at its "
                            f"limit of {limit} vertices (about {in_bytes(limit * size)}); {advice}"
                        )
                    for child in step(key, tree[key]):
                        if child not in tree:
                            tree[child] = key
                            if child in other:
                                keys = _branch(trees[0], child)[:0:-1] + _branch(trees[1], child)
                                return [from_key(field, key) for key in keys]
                            layers[side].append(child)
                    bar.update(ell)
                radii += 1
    finally:
        for held in (*trees, *layers):  # a traceback keeps this frame alive
            held.clear()  # type: ignore[attr-defined]
        layer = []
    raise ValueError(f"j = {j1} and j = {j2} are not both supersingular in characteristic {p}")
