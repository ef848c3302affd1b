r"""
Walks to vertices at which the graph meets its mirror image

Galois conjugation is a symmetry of the isogeny graph. A walk from `j` that ends in `\GF{p}`,
or next to the conjugate of its end, continues by its own mirror image to `j^p`. Any two such
paths close up to a cycle at `j` (Eisenträger, Hallgren, Leonardi, Morrison and Park,
*Computing endomorphism rings of supersingular elliptic curves and connections to
pathfinding in isogeny graphs*). Finding a walk takes about `\sqrt{p}` steps and no memory.

EXAMPLES::

    sage: from contextlib import closing
    sage: from sage_cycles.curves.modular import neighbors
    sage: from sage_cycles.graph.reflection import reflecting_walks
    sage: F.<z> = GF(1000003^2, modulus=[1, 0, 1])
    sage: with closing(reflecting_walks(F(1728), 3, seed=1)) as walks:
    ....:     walk = next(walks)
    sage: end = walk[-1]
    sage: walk[0], end.frobenius() in [end] + neighbors(end, 3)
    (1728, True)
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from itertools import count
from time import monotonic
from typing import Any

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer_ring import ZZ
from sage.structure.element import parent

from .. import arguments
from ..curves.fields import Element, coordinates, from_coordinates
from ..curves.modular import completed_square, modular_coefficients
from ..display.progress import Progress
from ..errors import SearchTimeout
from ..files import shorten
from ..native.subtrees import Forest, Walk, is_compiled
from .checkpoint import Checkpoint, read_checkpoint, unusable
from .scheduling import Scheduler
from .search_options import (
    SearchOptions,
    check_search_options,
    refuse_long_search,
    vertices_per_walk,
)

SAVE_SECONDS = 5.0
NEARBY_LEAVES = 1 << 10
MAX_LEAVES = 1 << 64  # no search gets through more, so a taller tree only makes walks longer


def reflecting_walks(j: Element, ell: int, **options: Any) -> Generator[list[Element], None, None]:
    r"""
    Return an endless generator of walks from the supersingular ``j`` in a field `\GF{p^2}`.

    A walk is the list of its vertices, at least two. The last one lies in `\GF{p}` or is
    ``ell``-isogenous to its conjugate. A walk turns back only where no other vertex can follow.
    Each walk parts from all earlier ones as early as it can. Close the generator after use.

    INPUT:

    - ``seed`` -- an integer; together with ``j`` and ``ell`` it alone fixes the walks.
      By default it is the checkpoint's, or is drawn from Sage's random state
    - ``workers`` -- the number of threads, by default one for each usable core
    - ``executor`` -- a :class:`concurrent.futures.Executor` to use instead of threads
    - ``timeout`` -- seconds from this call until :class:`~sage_cycles.errors.SearchTimeout`
    - ``checkpoint`` -- the name of a file to which the search is saved, and from which it resumes
    - ``progress`` -- whether to show a bar; by default one appears when the search is long
    - ``expected`` -- the number of walks on which the bar and the estimate of the time count

    A search that is estimated to take more than a day is refused, unless it has a
    ``timeout``, a ``checkpoint`` or an ``executor``.

    EXAMPLES:

    The first three walks leave by three different edges::

        sage: from sage_cycles.graph.reflection import reflecting_walks
        sage: walks = reflecting_walks(GF(103^2)(69), 2, seed=0)
        sage: sorted(int(next(walks)[1]) for _ in range(3))
        [23, 34, 69]
        sage: walks.close()
    """
    return _Search(j, int(arguments.prime(ell, "ell")), check_search_options(**options)).walks()


def _height(ell: int, leaves: int) -> int:
    """Return the least positive height of a tree with this many leaves."""
    return next(height for height in count(1) if ell**height >= leaves)


class _Search:
    """One search: it chooses the trees, and keeps the clock, the bar and the checkpoint."""

    def __init__(self, j: Element, ell: int, options: SearchOptions) -> None:
        self._deadline = monotonic() + (math.inf if options.timeout is None else options.timeout)
        self._field = field = parent(j)
        if not isinstance(field, FiniteField) or field.degree() != 2:
            raise TypeError(f"j = {shorten(j)} must be an element of a field with p^2 elements")
        self._p = p = int(arguments.characteristic(field.characteristic()))
        self._ell, self._options = ell, options
        if ell == p:
            raise ValueError(f"ell = {shorten(ell)} must differ from the characteristic")
        refuse_long_search(p, ell, options)

        file, seed = options.checkpoint, options.seed
        saved = None if file is None else read_checkpoint(file, j, ell, seed)
        if saved is None and seed is None:
            seed = int(ZZ.random_element(2**63))
        self._state = saved or Checkpoint(j, ell, seed or 0)

        # The walkers want a generator whose square lies in F_p: the field's own less this shift.
        d, self._shift = completed_square(field)
        self._graph = p, d, modular_coefficients(ell, p), self._state.seed
        self._forest = Forest(*self._graph)
        a, b = coordinates(j)
        [self._start] = self._shifted(((a, b),), 1)

        self._found: list[Walk] = []
        for saved_walk in self._state.walks:
            walk = self._shifted(saved_walk, 1)
            if not self._forest.is_result(
                walk, self._forest.unused_prefix(self._start, self._found)
            ):
                number = len(self._found) + 1
                raise unusable(str(file), f"is damaged (walk {number} is not one of this search)")
            self._found.append(walk)
        self._save()  # a file that cannot be written is reported now, not after hours

    def _shifted(self, walk: Walk, sign: int) -> Walk:
        """Change from the field's coordinates to the walkers', or with ``sign = -1`` back."""
        return tuple(((a + sign * b * self._shift) % self._p, b) for a, b in walk)

    def _elements(self, walk: Walk) -> list[Element]:
        return [from_coordinates(self._field, vertex) for vertex in walk]

    def _save(self) -> None:
        self._save_due = monotonic() + SAVE_SECONDS
        if self._options.checkpoint is not None:
            self._state.write(self._options.checkpoint)

    def _check_clock(self) -> None:
        if monotonic() >= self._deadline:
            file, found = self._options.checkpoint, len(self._found)
            raise SearchTimeout(
                f"the search timed out after {self._options.timeout:g} s, "
                f"with {found} walk{'s' * (found != 1)} found; "
                + (f"it can resume from {file}" if file else "give a checkpoint to keep such work")
            )

    def _seeks_nearby(self) -> bool:
        """Return whether this is a first walk, for which an end close to j is a gain."""
        return len(self._found) <= self._ell and self._start[1] != 0

    def _prefix(self) -> Walk:
        """
        Return the beginning of the next walk.

        Ends close to j give only a few endomorphisms. So later walks, and all walks from F_p,
        first leave the mirror by pseudo-random steps, the more the later they come.
        """
        forest = self._forest
        prefix = forest.unused_prefix(self._start, self._found)
        if not self._seeks_nearby():
            mixing = _height(self._ell, min(self._p // 12, MAX_LEAVES)) - 1  # about the diameter
            least = min(len(self._found) // (self._ell + 1), mixing)
            for steps in range(least + mixing // 2):
                if steps >= least and not forest.reflects(prefix[-1]):
                    break
                self._check_clock()
                prefix = (*prefix, forest.children(prefix)[0])
        return prefix

    def _heights(self) -> Iterator[int]:
        """Yield the heights of the trees to try. The first tall one nearly always holds a walk."""
        tall = _height(self._ell, min(math.isqrt(self._p) // 2, MAX_LEAVES))
        shallow = min(_height(self._ell, NEARBY_LEAVES + 1) - 1, tall - _height(self._ell, 64))
        if self._seeks_nearby() and shallow > 0:
            yield shallow
        yield from count(tall, _height(self._ell, 3))

    def _next_walk(self, scheduler: Scheduler, bar: Progress) -> Walk:
        state, ell, prefix = self._state, self._ell, self._prefix()
        # What has been searched in vain brings the next walk no closer.
        ahead = max(1, self._options.expected - len(self._found)) * vertices_per_walk(self._p, ell)

        def report(searched: int, leaves: int) -> None:
            state.searched = searched
            bar.total = int(bar.done) + ahead if ahead < 10**18 else None  # else no end is in sight
            bar.update(leaves * ell / (ell - 1))
            if monotonic() >= self._save_due:
                self._save()
            self._check_clock()

        walk: Walk = ()
        heights = (height for height in self._heights() if height >= state.height)
        while not walk:
            if (height := next(heights)) > state.height:
                state.searched, state.height = 0, height
            tree = self._graph, prefix, height
            walk = scheduler.first_walk(tree, state.searched, ell**height, report)
        if not self._forest.is_result(walk, prefix):
            raise RuntimeError("a worker returned a false walk; is it running another version?")
        return walk

    def walks(self) -> Generator[list[Element], None, None]:
        options, state = self._options, self._state
        for vertices in state.walks:
            self._check_clock()
            yield self._elements(vertices)

        # Without the kernel, threads would only take turns.
        has_threads = options.executor is not None or is_compiled(self._p)
        typical = vertices_per_walk(self._p, self._ell) * (self._ell - 1) // self._ell
        scheduler = Scheduler(
            self._ell, typical, options.workers if has_threads else 1, options.executor
        )
        with Progress("searching for cycles", None, "vertices", options.progress) as bar, scheduler:
            bar.done = state.searched * self._ell // (self._ell - 1)  # what a checkpoint has kept
            while True:
                try:
                    self._check_clock()
                    walk = self._next_walk(scheduler, bar)
                    self._found.append(walk)
                    vertices = self._shifted(walk, -1)
                    # In this order, an interrupt between the steps loses work but skips none.
                    state.searched = state.height = 0
                    state.walks.append(vertices)
                finally:
                    self._save()
                yield self._elements(vertices)
