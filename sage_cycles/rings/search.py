r"""
The search for `\mathrm{End}(E)`

Cycles are collected until the ring that they generate has reduced discriminant `p`. That equality
is the proof: how the cycles were found affects the running time and nothing else.

EXAMPLES::

    sage: from sage_cycles import endomorphism_ring
    sage: R = endomorphism_ring(EllipticCurve(GF(103), [1, 0]))
    sage: R.quaternion_order().basis()
    (1, i, 1/2 + 1/2*j, 1/2*i + 1/2*k)
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from contextlib import closing
from functools import lru_cache
from time import monotonic
from typing import Any

from sage.rings.finite_rings.element_base import FiniteRingElement
from sage.rings.infinity import infinity
from sage.schemes.elliptic_curves.ell_generic import EllipticCurve_generic

from .. import arguments
from ..curves.fields import Field
from ..curves.twists import quadratic_invariant
from ..errors import SearchTimeout
from ..files import FileName, shorten
from ..graph.cycle import Cycle
from ..graph.graph import SupersingularIsogenyGraph
from ..graph.long_cycles import reflected_cycles
from ..graph.search_options import check_search_options
from ..traces.endomorphism import as_endomorphism
from .frame import Quaternion, find_frame, in_pizer_algebra, ring_discriminant
from .ring import EndomorphismRing


@lru_cache(maxsize=4)
def _graph(field: Field, ell: int) -> SupersingularIsogenyGraph:
    return SupersingularIsogenyGraph(field, ell)


def endomorphism_ring(
    E: Any,
    ell: int = 2,
    *,
    seed: int | None = None,
    workers: int | None = None,
    executor: Any = None,
    timeout: float | None = None,
    checkpoint: FileName | None = None,
    progress: bool | None = None,
) -> EndomorphismRing:
    r"""
    Return the proven endomorphism ring, over the algebraic closure, of a supersingular curve.

    INPUT:

    - ``E`` -- a curve in any model over any finite field of characteristic above 3, or a
      `j`-invariant, which stands for its fixed model
    - ``ell`` -- the degree of the edges of the generating cycles (default: 2, the fastest)
    - ``seed`` -- an integer that fixes the result, for any number of workers
    - ``workers`` -- the number of threads; by default one for each core
    - ``executor`` -- a :class:`concurrent.futures.Executor` to use instead of threads
    - ``timeout`` -- seconds until the search raises :class:`~sage_cycles.errors.SearchTimeout`
    - ``checkpoint`` -- a file to which the search is saved, and from which it resumes
    - ``progress`` -- whether to show a bar; by default one appears after two seconds

    For `p < 2^{17}` (`2^{12}` if `\ell > 3`), and with no checkpoint or executor, the generators
    are among the shortest cycles. Otherwise they come from reflection, in constant memory and time
    proportional to `\sqrt p`. A search that would take more than about a day is refused, unless it
    has a ``timeout``, a ``checkpoint`` or an ``executor``.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph, endomorphism_ring
        sage: G = SupersingularIsogenyGraph(2^31 - 1, 2)
        sage: E = G.curve(G.random_vertex())
        sage: R = endomorphism_ring(E)
        sage: R.quaternion_order().discriminant()
        2147483647
        sage: x, P = R.basis()[1], E.random_point()
        sage: x.dual()(x(P)) == x.degree() * P
        True

    ::

        sage: endomorphism_ring(EllipticCurve(GF(103), [1, 1]))
        Traceback (most recent call last):
        ...
        ValueError: j = 7 is not supersingular in characteristic 103; for an ordinary curve use
        Sage's E.endomorphism_order()
    """
    is_curve = isinstance(E, EllipticCurve_generic)
    if not (is_curve or isinstance(E, FiniteRingElement)):
        raise TypeError(
            f"{shorten(E)} is neither an elliptic curve nor an element of a finite field of "
            "characteristic above 3; give a j-invariant as GF(p)(j)"
        )
    j = quadratic_invariant(E.j_invariant() if is_curve else E)
    G = _graph(j.parent(), arguments.prime(ell, "ell"))
    options = {
        "seed": seed,
        "workers": workers,
        "executor": executor,
        "timeout": timeout,
        "checkpoint": checkpoint,
        "progress": progress,
    }
    if executor is checkpoint is None and G.characteristic() < (2**17 if ell <= 3 else 2**12):
        check_search_options(**options)
        batches = short_batches(G, j, timeout)
    else:
        batches = reflected_cycles(G._vertex(j), **options)
    with closing(batches):
        return ring_from_cycles(E if is_curve else G.curve(j), batches)


def short_batches(
    G: SupersingularIsogenyGraph, j: Any, timeout: float | None = None
) -> Generator[list[Cycle], None, None]:
    r"""
    Yield the cycles at ``j``, shortest first, one to a list, up to sign and duals.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.rings.search import short_batches
        sage: batches = short_batches(SupersingularIsogenyGraph(31, 2), 4)
        sage: next(batches), next(batches)
        ([Cycle [e_{4}]], [Cycle [e_{4}, e_{4}]])
    """
    started = monotonic()
    duals: set[Cycle] = set()
    for cycle in G.cycles(j):
        associates = cycle.associates()
        for c in associates[: len(associates) // 2]:
            if monotonic() - started > (infinity if timeout is None else timeout):
                raise SearchTimeout(f"the search gave up after its timeout of {timeout} seconds")
            if c not in duals:
                dual = c.dual()
                duals.update((dual, -dual))
                yield [c]


def ring_from_cycles(curve: Any, batches: Iterable[list[Cycle]]) -> EndomorphismRing:
    r"""
    Return `\mathrm{End}(E)` as soon as the cycles of ``batches`` generate it.

    The cycles of one batch must generate the same ring as its first away from `\ell`.
    No generator of the result can be left out.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.rings.search import ring_from_cycles, short_batches
        sage: G = SupersingularIsogenyGraph(31, 2)
        sage: ring_from_cycles(G.curve(4), short_batches(G, 4)).cycles()
        [Cycle [e_{4}], Cycle [e_{4,2}, e_{2}, e_{2,4}]]
    """
    p = curve.base_ring().characteristic()
    cycles: list[Cycle] = []
    images: list[Quaternion] = []
    frame, discriminant = None, 0
    for batch in batches:
        for number, cycle in enumerate(batch):
            if number and discriminant % cycle.graph().ell():
                break
            if frame is not None:
                larger = [*images, frame.locate(as_endomorphism(cycle))]
            elif not cycles:
                cycles.append(cycle)  # it has no backtracking, so it is no integer
                continue
            elif frame := find_frame([as_endomorphism(c) for c in (cycles[0], cycle)]):
                larger = list(frame.quaternions)
            else:
                continue
            if (smaller := ring_discriminant(larger)) != discriminant:
                cycles, images, discriminant = [*cycles, cycle], larger, smaller
            if discriminant == p:
                return _irredundant_ring(curve, cycles, images)
    raise ValueError(f"the cycles generate a ring of reduced discriminant {discriminant}, not {p}")


def _irredundant_ring(
    curve: Any, cycles: list[Cycle], images: list[Quaternion]
) -> EndomorphismRing:
    p = curve.base_ring().characteristic()
    for n in reversed(range(len(cycles) - 1)):  # the last was needed
        if len(cycles) > 2 and ring_discriminant(images[:n] + images[n + 1 :]) == p:
            del cycles[n], images[n]
    return EndomorphismRing(curve, cycles, in_pizer_algebra(images, p))
