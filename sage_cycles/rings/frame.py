r"""
From traces to quaternions

If `a` and `b` do not commute, then `1, a, b, ab` is a basis of `\mathrm{End}(E) \otimes \QQ`.
Three traces fix its multiplication, and four more place any other endomorphism in it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ..orders.lattices import make_order, reduced_discriminant, ring_basis
from ..orders.presentation import pizer_frame
from ..traces.endomorphism import Endomorphism

Quaternion = Any


class Frame:
    r"""
    Two endomorphisms that do not commute, and quaternions that stand for them.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.rings.frame import find_frame
        sage: from sage_cycles.traces.endomorphism import as_endomorphism
        sage: G = SupersingularIsogenyGraph(31, 2)
        sage: a, b = G.cycle([2, 2]), G.cycle([2, 4, "e_{4}", 2])
        sage: frame = find_frame([as_endomorphism(a), as_endomorphism(b)])
        sage: x, y = frame.quaternions
        sage: x.parent().discriminant(), frame.locate(as_endomorphism(b * a)) == y * x
        (31, True)
    """

    def __init__(self, a: Endomorphism, b: Endomorphism, x: Quaternion, y: Quaternion) -> None:
        self.quaternions = x, y
        self._maps = a, b, a * b
        self._basis = x.parent().one(), x, y, x * y
        self._inverse = ~matrix(
            QQ, [[(u * v).reduced_trace() for u in self._basis] for v in self._basis]
        )

    def locate(self, c: Endomorphism) -> Quaternion:
        r"""
        Return the quaternion of ``c``: the one with the same traces against `1, a, b, ab`.

        EXAMPLES::

            sage: from sage_cycles import endomorphism_ring
            sage: R = endomorphism_ring(GF(103)(34))
            sage: a, b = R.cycles()[:2]
            sage: R(a * b) == R(a) * R(b)  # indirect doctest
            True
        """
        for known, image in zip(self._maps, self.quaternions):
            if c is known:
                return image
        traces = vector(QQ, [c.trace(), *((c * u).trace() for u in self._maps)])
        x: Quaternion = sum(t * u for t, u in zip(self._inverse * traces, self._basis))
        if x.reduced_norm() != c.degree():  # four traces and a degree: one equation to spare
            raise AssertionError(f"the traces {traces} contradict the degree {c.degree()}")
        return x


def find_frame(maps: Iterable[Endomorphism]) -> Frame | None:
    r"""
    Return a frame of the first two maps that do not commute, or ``None`` if all do.

    With `A`, `B` the norms of the pure parts `2a - \mathrm{tr}\,a`, `2b - \mathrm{tr}\,b`, and `C`
    their inner product, the algebra is `(-A, -A(AB - C^2))`.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: from sage_cycles.rings.frame import find_frame
        sage: from sage_cycles.traces.endomorphism import as_endomorphism
        sage: a = SupersingularIsogenyGraph(31, 2).cycle(["e_{4}"])
        sage: find_frame([as_endomorphism(a), as_endomorphism(a^2)]) is None
        True
    """
    measured = ((c, c.trace(), c.degree()) for c in maps)
    irrational = ((c, t, 4 * n - t**2) for c, t, n in measured if 4 * n != t**2)
    a, s, A = next(irrational, (None, 0, 0))
    for b, t, B in irrational:
        assert a is not None
        C = s * t - 2 * (a * b).trace()
        if A * B != C**2:
            i, j, _ = QuaternionAlgebra(QQ, -A, -A * (A * B - C**2)).gens()
            return Frame(a, b, (s + i) / 2, (t + (C * i + j) / A) / 2)
    return None


def coordinate_matrix(quaternions: Iterable[Quaternion]) -> Any:
    r"""
    Return the rational matrix whose rows are the coordinates of quaternions on `1, i, j, k`.

    EXAMPLES::

        sage: from sage_cycles.rings.frame import coordinate_matrix
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -103)
        sage: coordinate_matrix([(1 + j)/2])
        [1/2   0 1/2   0]
    """
    return matrix(QQ, [x.coefficient_tuple() for x in quaternions])


def independent_pair(quaternions: Sequence[Quaternion]) -> tuple[int, int] | None:
    r"""
    Return the positions of the first two quaternions that do not commute, or ``None``.

    EXAMPLES::

        sage: from sage_cycles.rings.frame import independent_pair
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: independent_pair([B(2), i, 1 + i, j])
        (1, 3)
    """
    numbered = list(enumerate(quaternions))
    return next(((m, n) for m, x in numbered for n, y in numbered[m + 1 :] if x * y != y * x), None)


def ring_discriminant(quaternions: Sequence[Quaternion]) -> Integer:
    r"""
    Return the reduced discriminant of the ring that integral quaternions generate; 0 if they commute.

    EXAMPLES::

        sage: from sage_cycles.rings.frame import ring_discriminant
        sage: B.<i,j,k> = QuaternionAlgebra(-1, -7)
        sage: ring_discriminant([i, j]), ring_discriminant([i, 1 + i])
        (28, 0)
    """
    if independent_pair(quaternions) is None:
        return Integer(0)
    return reduced_discriminant(make_order(quaternions[0].parent(), ring_basis(quaternions)))


def in_pizer_algebra(quaternions: Sequence[Quaternion], p: int) -> list[Quaternion]:
    r"""
    Return the images in ``quaternion_algebra(p)`` of quaternions that generate an order.

    EXAMPLES::

        sage: from sage_cycles.rings.frame import in_pizer_algebra
        sage: B.<i,j,k> = QuaternionAlgebra(-4, -28)
        sage: x, y = in_pizer_algebra([i, j], 7)
        sage: x.parent().invariants(), x^2, y^2, x*y + y*x
        ((-1, -7), -4, -28, 0)
    """
    source = [x - x.conjugate() for x in ring_basis(quaternions)[1:]]
    target = pizer_frame(matrix(QQ, [[x.pair(y) / 2 for x in source] for y in source]), p)
    # An isometry of pure quaternions is an isomorphism or minus one; a triple product tells.
    signs = [(u * v * w).reduced_trace().sign() for u, v, w in (source, target)]
    before, after, pure = (coordinate_matrix(xs)[:, 1:] for xs in (source, target, quaternions))
    change = ~before * after * (signs[0] * signs[1])
    algebra: Callable[[Any], Quaternion] = target[0].parent()
    return [algebra([x[0], *row]) for x, row in zip(quaternions, pure * change)]
