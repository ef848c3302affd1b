r"""
Trees of walks, and the task that searches a part of one

A walk *reflects* at a vertex that lies in `\GF{p}` or is adjacent to its conjugate. The walks
that continue a given prefix by at most `h` steps form a tree. A seed orders the children of
each vertex, which numbers the `\ell^h` leaves; where edges are parallel, some numbers stay
unused. The result of a search is the first reflecting walk in depth-first order. So it does
not depend on how the leaves are shared out, nor on the kernel, which only rules out subtrees.

For odd `\ell`, a leaf counts only if it lies in `\GF{p}`: that test alone needs no roots.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from time import monotonic

from . import fallback, load_kernel
from .fallback import Pair

Walk = tuple[Pair, ...]
Table = tuple[tuple[int, ...], ...]

KERNEL_BITS = 127


def is_compiled(p: int) -> bool:
    r"""
    Return whether the kernel serves searches in characteristic `p`.

    EXAMPLES::

        sage: from sage_cycles.native.subtrees import is_compiled
        sage: is_compiled(2^521 - 1)
        False
    """
    return p < 1 << KERNEL_BITS and load_kernel() is not None


def is_vectorized(p: int, ell: int) -> bool:
    r"""
    Return whether searches in this graph use vector instructions on this processor.

    EXAMPLES::

        sage: from sage_cycles.native.subtrees import is_vectorized
        sage: is_vectorized(103, 3)
        False
    """
    return ell == 2 and is_compiled(p) and load_kernel().has_vectors(p)


class Forest:
    r"""
    The walks in the graph of ``phi`` over `\GF{p}[z]/(z^2 - d)`, in the order that ``seed`` gives.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import modular_coefficients
        sage: from sage_cycles.native.subtrees import Forest
        sage: Forest(103, -1, modular_coefficients(2, 103), 0).ell
        2
    """

    def __init__(self, p: int, d: int, phi: Table, seed: int) -> None:
        self._plain = fallback.Walker(p, d, phi)
        self._walker = load_kernel().Walker(p, d, phi) if is_compiled(p) else self._plain
        self.p, self.ell, self._seed = self._plain.p, self._plain.ell, seed
        # Nothing interrupts the kernel, so one call gets about a tenth of a second at most.
        if self.ell == 2:
            self._batch = 1 << (19 if is_vectorized(p, 2) else 16)
        else:
            self._batch = max(1 << 13, self.ell**2)
        # Every task starts at the root, and successive tasks share most of the way down.
        self._children = lru_cache(maxsize=256)(self._shuffled_children)
        self._meets_conjugate = lru_cache(maxsize=256)(self._is_adjacent_to_conjugate)

    def _shuffled_children(self, length: int, previous: Pair | None, current: Pair) -> list[Pair]:
        children = self._walker.children(previous, current)
        if not children:
            raise ValueError(f"the vertex {current} is not supersingular")
        salt = f"{self._seed} {length} {current[0]:x} {current[1]:x}"
        return sorted(
            [child for child in children if child != previous] or children,
            key=lambda child: blake2b(f"{salt} {child[0]:x} {child[1]:x}".encode()).digest(),
        )

    def _is_adjacent_to_conjugate(self, vertex: Pair) -> bool:
        return self._plain.are_adjacent(vertex, (vertex[0], -vertex[1]))

    def children(self, walk: Walk) -> list[Pair]:
        r"""
        Return the vertices that can follow ``walk``. It turns back only where it must.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.subtrees import Forest
            sage: F = Forest(103, -1, modular_coefficients(2, 103), 0)
            sage: F.children(((23, 0), (80, 0)))
            [(80, 0)]
        """
        return self._children(len(walk), walk[-2] if len(walk) > 1 else None, walk[-1])

    def reflects(self, vertex: Pair) -> bool:
        r"""
        Return whether a vertex lies in `\GF{p}` or is adjacent to its conjugate.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.subtrees import Forest
            sage: Forest(103, -1, modular_coefficients(2, 103), 0).reflects((80, 0))
            True
        """
        return vertex[1] == 0 or self._meets_conjugate(vertex)

    def is_result(self, walk: Walk, prefix: Walk) -> bool:
        r"""
        Return whether ``walk`` continues ``prefix`` along edges of the graph, and reflects.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.subtrees import Forest
            sage: F = Forest(103, -1, modular_coefficients(2, 103), 0)
            sage: [F.is_result(((80, 0), (j, 0)), ((80, 0),)) for j in (23, 24)]
            [True, False]
        """
        return (
            walk[: len(prefix)] == prefix
            and all(walk[n] in self.children(walk[:n]) for n in range(len(prefix), len(walk)))
            and self.reflects(walk[-1])
        )

    def unused_prefix(self, start: Pair, walks: Sequence[Walk]) -> Walk:
        r"""
        Return a beginning that none of ``walks`` has, by taking the least used step each time.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.subtrees import Forest
            sage: F = Forest(103, -1, modular_coefficients(2, 103), 0)
            sage: F.unused_prefix((80, 0), [((80, 0), (23, 0))])
            ((80, 0), (80, 0))
        """
        prefix: Walk = (start,)
        while walks or len(prefix) == 1:
            n = len(prefix)
            uses = Counter(walk[n] for walk in walks if len(walk) > n)
            prefix += (min(self.children(prefix), key=uses.__getitem__),)
            walks = [walk for walk in walks if walk[n : n + 1] == prefix[n:]]
        return prefix

    def search(
        self, prefix: Walk, height: int, start: int, stop: int, seconds: float
    ) -> tuple[int, Walk]:
        r"""
        Search the leaves from ``start`` to ``stop`` below ``prefix``, and their ancestors.

        Return the leaf that was reached, and the first reflecting walk or ``()``. The search
        ends early once it has used ``seconds`` and has ruled out at least one leaf.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.subtrees import Forest
            sage: F = Forest(103, -1, modular_coefficients(2, 103), 0)
            sage: F.search(((80, 0), (23, 0)), 3, 0, 8, 1)
            (0, ((80, 0), (23, 0)))
        """
        deadline = monotonic() + seconds
        stack = [(prefix, height, 0)]
        while stack:
            walk, height, first = stack.pop()
            if first > start and monotonic() > deadline:
                return first, ()
            if walk[-1][1] == 0 or ((height or self.ell == 2) and self.reflects(walk[-1])):
                return max(first, start), walk
            leaves = self.ell**height
            if not height:
                continue
            is_batch = leaves <= self._batch and start <= first <= stop - leaves
            if is_batch and not self._walker.may_reflect(walk[-2], walk[-1], height):
                continue
            leaves //= self.ell
            for n, child in reversed(list(enumerate(self.children(walk)))):
                if start - leaves < first + n * leaves < stop:
                    stack.append(((*walk, child), height - 1, first + n * leaves))
        return stop, ()


@lru_cache(maxsize=8)
def _forest(graph: tuple[int, int, Table, int], compiled: bool) -> Forest:
    return Forest(*graph)


def run_task(
    graph: tuple[int, int, Table, int],
    prefix: Walk,
    height: int,
    start: int,
    stop: int,
    microseconds: int,
    ticket: int,
) -> tuple[int, Walk, int]:
    r"""
    Run :meth:`Forest.search` on ``Forest(*graph)``, and add the microseconds that it took.

    This is what an executor runs: only integers and tuples of them go in and come out.
    The ``ticket`` is ignored. It keeps Dask from answering a task that is tried again
    with the stored failure of the first try.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import modular_coefficients
        sage: from sage_cycles.native.subtrees import run_task
        sage: graph = (103, -1, modular_coefficients(2, 103), 0)
        sage: run_task(graph, ((80, 0), (23, 0)), 3, 0, 8, 1000, 0)[:2]
        (0, ((80, 0), (23, 0)))
    """
    forest, began = _forest(graph, is_compiled(graph[0])), monotonic()
    reached, walk = forest.search(prefix, height, start, stop, microseconds / 1e6)
    return reached, walk, int((monotonic() - began) * 1e6) + 1
