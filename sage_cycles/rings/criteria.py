r"""
The paper's criteria, read off the shape of two cycles

No trace is computed here. An isogeny that `\ell` does not divide has exactly one path, so
identities between endomorphisms are identities between paths once backtracking is removed.
That covers `j = 0` and `1728`, and loops that are their own dual, which the paper leaves out.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from sage.rings.integer import Integer

from ..files import shorten
from ..graph.cycle import Cycle
from ..graph.path import Path


def check_cycles(cycles: Sequence[Any]) -> None:
    r"""
    Check that these are cycles at one vertex of one graph.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.rings.criteria import check_cycles
        sage: G = SupersingularIsogenyGraph(31, 2)
        sage: check_cycles([G.cycle([2, 2]), G.cycle([23, 23])])
        Traceback (most recent call last):
        ...
        ValueError: the cycles are at different vertices, j = 2 and j = 23; see rebase()
    """
    for c in cycles:
        if not isinstance(c, Cycle):
            hint = "it does not close" if isinstance(c, Path) else "see G.cycle() and G.path_of()"
            raise TypeError(f"{shorten(c)} is not a cycle: {hint}")
        G, H = cycles[0].graph(), c.graph()
        if G != H:
            raise ValueError(
                f"the cycles lie in different graphs: ell = {G.ell()} over {shorten(G.base_field())}"
                f" and ell = {H.ell()} over {shorten(H.base_field())}"
            )
        if c.source() != cycles[0].source():
            raise ValueError(
                f"the cycles are at different vertices, j = {shorten(cycles[0].source())} and "
                f"j = {shorten(c.source())}; see rebase()"
            )


def are_independent(a: Cycle, b: Cycle) -> bool:
    r"""
    Return whether `1, a, b, ab` are linearly independent, that is, whether `ab \neq ba`.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph, are_independent
        sage: G = SupersingularIsogenyGraph(31, 2)
        sage: a, b = G.cycle(["e_{4}"]), G.cycle([4, 2, 2, 4])
        sage: are_independent(a, b), are_independent(a^2, a.dual())
        (True, False)
    """
    check_cycles([a, b])
    return (a * b).without_backtracking() != (b * a).without_backtracking()


class CommonRoot(NamedTuple):
    r"""
    The result of :func:`common_root`.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph, common_root
        sage: a = SupersingularIsogenyGraph(31, 2).cycle(["e_{4}"])
        sage: common_root(a^2, a^3)
        CommonRoot(root=Cycle [e_{4}], exponents=(2, 3), path=Cycle [] at 4)
    """

    root: Cycle
    exponents: tuple[Integer, Integer]
    path: Path


def common_root(a: Cycle, b: Cycle) -> CommonRoot | None:
    r"""
    Return the cycle of which two commuting cycles are powers, or ``None`` if they are independent.

    OUTPUT: a named tuple ``(root, exponents, path)``. With `\gamma` the root, `(m, n)` the
    exponents and `\phi` the path from the cycles' vertex to that of the root,

    .. MATH::

        a = \hat\phi \, u \gamma^m \phi, \qquad b = \hat\phi \, v \gamma^n \phi

    for automorphisms `u`, `v` that commute with `\gamma`. A negative exponent is a power of the
    dual. For a cycle that is an integer or has backtracking, this holds up to a power of `\ell`.

    ALGORITHM:

    Strip the way out and back from both cycles, and run Euclid's algorithm on what is left.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph, common_root
        sage: G = SupersingularIsogenyGraph(31, 2)
        sage: loop, out = G.cycle(["e_{4}"]), G.path([2, 4])
        sage: common_root(out.dual() * loop^2 * out, out.dual() * loop.dual()^3 * out)
        CommonRoot(root=Cycle [e_{4}], exponents=(2, -3), path=Path [e_{2,4}])
        sage: common_root(loop, G.cycle([4, 2, 2, 4])) is None
        True
    """
    if are_independent(a, b):
        return None
    a, b = a.without_backtracking(), b.without_backtracking()
    # Both have the same way out, unless one is an integer and has none.
    path = max((_way_out(c) for c in (a, b)), key=len)
    x, y = ((path * c * path.dual()).without_backtracking() for c in (a, b))

    root, rest = x, y
    while len(rest):
        while len(root) >= len(rest):
            root = min(((root * c).without_backtracking() for c in (rest, rest.dual())), key=len)
        root, rest = rest, root
    if not len(root):  # both are automorphisms
        root = y if _is_integer(x) else x
    if _exponent(x if len(x) else y, root) < 0:
        root = root.dual()

    m, n = _exponent(x, root), _exponent(y, root)
    # Take the associate that needs the fewest automorphisms.
    root = max(
        (c for c in root.associates() if not are_independent(c, root)),
        key=lambda c: (_power(c, m) == x) + (_power(c, n) == y),
    )
    return CommonRoot(root, (m, n), path)


def _is_integer(c: Cycle) -> bool:
    return c in (c.prefix(0), -c.prefix(0))


def _power(c: Cycle, n: int) -> Cycle:
    return c**n if n >= 0 else c.dual() ** -n


def _exponent(c: Cycle, root: Cycle) -> Integer:
    if not len(root):
        return Integer(not _is_integer(c))
    forward = c.edges()[:1] == root.edges()[:1]
    return Integer(len(c) // len(root)) * (1 if forward else -1)


def _shared_path(a: Path, b: Path) -> Path:
    agreeing = takewhile(lambda pair: pair[0] == pair[1], zip(a.edges(), b.edges()))
    return a.prefix(len(list(agreeing)))


def _way_out(c: Cycle) -> Path:
    """Return the longest path that ``c`` walks first, and walks back last."""
    return c.prefix(min(len(_shared_path(c, c.dual())), len(c) // 2))


def obstruction(a: Cycle, b: Cycle) -> Path | None:
    r"""
    Return the path that keeps `\ZZ\langle a, b\rangle` from being maximal at `\ell`, or ``None``.

    The *ends* of a cycle are its first edge and the first edge of its dual: its eigenlines on
    `E[\ell]`. The index is divisible by `\ell` exactly when `a` and `b` have an end in common,
    and the result is the longest path with which `a` or its dual, and `b` or its dual, both begin.
    ``None`` says nothing of other primes.

    A cycle with backtracking, or with no edges, has as its ends all kernels that it preserves.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph, generated_order, obstruction
        sage: G = SupersingularIsogenyGraph(103, 2)
        sage: a = G.cycle([34, 69, 69, 34])
        sage: b = G.cycle([34, 69, 23, 24, "e_{24}", 23, 69, 34])
        sage: obstruction(a, b), generated_order(a, b).index()
        (Path [e_{34,69}], 16)
    """
    check_cycles([a, b])
    shared = [_shared_path(u, v) for u in _beginnings(a) for v in _beginnings(b)]
    longest = max(shared, key=len, default=a.prefix(0))
    if len(longest):
        return longest
    if a.has_backtracking() or b.has_backtracking():
        raise ValueError(
            "one cycle has backtracking, so ell divides the index, but the other is an "
            "automorphism that preserves no kernel, so there is no path to return"
        )
    return None


def _beginnings(c: Cycle) -> list[Path]:
    if len(c) and not c.has_backtracking():
        return [c, c.dual()]
    G = c.graph()
    steps = [G.path([edge]) for edge in G.edges(c.source())]
    return [e for e in steps if (e * c * e.dual()).has_backtracking()]
