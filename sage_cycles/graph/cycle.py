r"""
Cycles: closed paths, and the endomorphisms that they are

EXAMPLES::

    sage: from sage_cycles import SupersingularIsogenyGraph
    sage: G = SupersingularIsogenyGraph(103, 2)
    sage: a = G.cycle([34, 69, 69, 34]); a
    Cycle [e_{34,69}, e_{69}, e_{69,34}]
    sage: a.characteristic_polynomial()
    x^2 + 8
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ

from .. import arguments
from ..curves.chain import Chain
from ..traces.trace import trace, trace_mod
from .path import Path


class Cycle(Path):
    r"""
    A closed path, from :meth:`SupersingularIsogenyGraph.cycle` or a search.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: a = SupersingularIsogenyGraph(31, 2).cycle(["e_{4}"])
        sage: a^3
        Cycle [e_{4}, e_{4}, e_{4}]
        sage: (a^2).trace() == a.trace()^2 - 2*a.degree()
        True
    """

    def __pow__(self, exponent: int) -> Cycle:
        n = arguments.integer(exponent, "the exponent")
        if n < 0 and len(self):
            raise ValueError(
                f"a cycle of degree {self.degree()} has no inverse, so no power {n}; use dual()"
            )
        base = self.dual() if n < 0 else self
        result = self.prefix(0)
        for bit in abs(n).binary():
            result = result * result * base if bit == "1" else result * result
        return result

    def chain(self) -> Chain:
        r"""
        Return the cycle as a chain of Velu steps, the form in which traces are computed.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).cycle([23, 23]).chain()
            Chain of 1 step on y^2 = x^3 + x over Finite Field in z of size 31^2
        """
        return self._chain

    @cached_property
    def _chain(self) -> Chain:
        chain = self._open_chain()
        return Chain(chain.a4, chain.a6, chain.steps, chain.scale, check=False)

    def endomorphism(self) -> Any:
        r"""
        Return the cycle as a Sage endomorphism of the fixed model.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: phi = G.cycle([69, 69]).endomorphism()
            sage: P = G.curve(69).random_point()
            sage: phi(phi(P)) == -2*P
            True
        """
        return self.isogeny()

    def trace(self, algorithm: str | None = None) -> Integer:
        r"""
        Return the trace. For ``algorithm``, see :func:`sage_cycles.trace <.traces.trace.trace>`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: a = SupersingularIsogenyGraph(103, 2).cycle([23, 24, "e_{24}", 23])
            sage: abs(a.trace()), a.trace() == a.trace(algorithm="schoof")
            (2, True)
        """
        return self._trace if algorithm is None else trace(self, algorithm)

    @cached_property
    def _trace(self) -> Integer:
        return trace(self)

    def trace_mod(self, m: int, algorithm: str | None = None) -> Integer:
        r"""
        Return the trace modulo the positive integer ``m``, in `[0, m)`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: a = SupersingularIsogenyGraph(31, 2).cycle(["e_{4}"])^5
            sage: a.trace_mod(7, algorithm="schoof") == a.trace() % 7
            True
        """
        return trace_mod(self, m, algorithm)

    def characteristic_polynomial(self, var: str = "x") -> Any:
        r"""
        Return `x^2 - tx + n`, for the trace `t` and the degree `n`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).cycle([69, 69]).characteristic_polynomial()
            x^2 + 2
        """
        return ZZ[var]([self.degree(), -self.trace(), 1])

    def discriminant(self) -> Integer:
        r"""
        Return `t^2 - 4n`, the discriminant of the quadratic order that the cycle generates.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).cycle(["e_{4}"]).discriminant()
            -7
        """
        return self.trace() ** 2 - 4 * self.degree()

    def is_cyclically_reduced(self) -> bool:
        r"""
        Return whether the cycle has no backtracking even when it is walked twice.

        For a cycle with edges, this holds exactly when `\ell` does not divide the trace.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(31, 2)
            sage: G.cycle(["e_{4}"]).is_cyclically_reduced(), G.cycle([2, 2]).is_cyclically_reduced()
            (True, False)
        """
        return not (self * self).has_backtracking()

    def associates(self) -> list[Cycle]:
        r"""
        Return the cycle followed by each automorphism of its curve, beginning with itself.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: a = SupersingularIsogenyGraph(31, 2).cycle([23, 23])
            sage: sorted(b.trace() for b in a.associates())
            [-2, -2, 2, 2]
        """
        units = self._start.automorphisms
        return [self._with(self._start, self._edges, zeta * self._zeta) for zeta in units]

    def rebase(self, k: int) -> Cycle:
        r"""
        Return the same loop, started ``k`` steps later (modulo its length). The trace is the same.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).cycle([34, 69, 69, 34]).rebase(1)
            Cycle [e_{69}, e_{69,34}, e_{34,69}]
        """
        first = self.prefix(arguments.integer(k, "k") % max(len(self), 1))
        return first * self._with(first._end, self._edges[len(first) :], self._zeta)

    def plot(self, **options: Any) -> Any:
        r"""
        Return a picture of the cycle in its graph. The options are those of ``G.plot()``.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: picture = SupersingularIsogenyGraph(103, 2).cycle([34, 69, 69, 34]).plot()
        """
        from ..display.plots import plot_cycles

        return plot_cycles([self], None, **options)
