r"""
The calls that list a whole graph

They are all built on :meth:`Listing.arrays`, and refuse at once a graph that would not fit
in memory. They are methods of :class:`~.graph.SupersingularIsogenyGraph`.
"""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING, Any

from sage.graphs.digraph import DiGraph
from sage.matrix.constructor import matrix
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ

from .. import arguments
from ..curves.fields import Element, Field, coordinates
from ..curves.modular import check_ell, vertex_count
from ..display.progress import Progress
from ..files import FileName
from . import analysis
from .edge import Vertex, labels
from .enumeration import Array, graph_arrays
from .export import export_format, export_graph
from .memory import check_listable

_CHUNK = 2**14  # vertices that are turned into field elements at a time


class Listing:
    r"""
    The part of a graph's interface that needs all of its vertices.

    EXAMPLES::

        sage: from sage_cycles import SupersingularIsogenyGraph
        sage: SupersingularIsogenyGraph(2^61 - 1, 2).vertices()
        Traceback (most recent call last):
        ...
        ValueError: G(2305843009213693951, 2) has about 10^17 vertices: ...
    """

    _p: Integer
    _ell: Integer
    _arrays: tuple[Array, Array] | None = None

    if TYPE_CHECKING:

        def base_field(self) -> Field: ...

        def _vertex(self, j: Any) -> Vertex: ...

    def _check_memory(self, bytes_per_vertex: int, what: str) -> None:
        check_ell(self._ell)
        check_listable(self._p, self._ell, int(bytes_per_vertex), what)

    def _elements(self, rows: Array) -> list[Element]:
        z, elements = self.base_field().gen(), []
        with Progress("making field elements", len(rows), "vertices") as bar:
            for start in range(0, len(rows), _CHUNK):
                elements += [z * b + a for a, b in rows[start : start + _CHUNK].tolist()]
                bar.update(len(elements) - start)
        return elements

    def _indices(self, j: Element) -> list[int]:
        """Return the row of ``j`` in the arrays, as a list that is empty if it has none."""
        rows, (a, b) = self.arrays()[0], coordinates(j)
        first, last = (bisect_left(rows[:, 1], bound) for bound in (b, b + 1))
        return [n for n in range(first, last) if rows[n, 0] == a]

    def arrays(self, progress: bool | None = None) -> tuple[Array, Array]:
        r"""
        Return the read-only NumPy arrays ``(coordinates, targets)``: the cheap form of the graph.

        Row `n` of the first is `(a, b)` for the vertex `a + bz`, and row `n` of the second
        holds the numbers of its `\ell + 1` neighbours. The graph keeps them. ``progress`` says
        whether to show a bar; by default one appears after two seconds.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: coordinates, targets = SupersingularIsogenyGraph(31, 2).arrays()
            sage: coordinates.tolist(), targets.tolist()
            ([[2, 0], [4, 0], [23, 0]], [[0, 1, 2], [0, 1, 1], [0, 0, 2]])
        """
        if self._arrays is None:
            self._check_memory(16 + 4 * (self._ell + 1), "the arrays")
            self._arrays = graph_arrays(self.base_field(), self._ell, progress)
        return self._arrays

    def vertices(self) -> list[Element]:
        r"""
        Return the `j`-invariants `a + bz`, ordered by `(b, a)`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(37, 2).vertices()
            [8, 10*z + 3, 27*z + 3]
        """
        self._check_memory(400, "the list of vertices")
        return self._elements(self.arrays()[0])

    def spine(self) -> list[Element]:
        r"""
        Return the vertices in `\GF{p}`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).spine()
            [23, 24, 34, 69, 80]
        """
        rows = self.arrays()[0]
        return self._elements(rows[rows[:, 1] == 0])

    def adjacency_matrix(self) -> Any:
        r"""
        Return the sparse Sage matrix whose entry `(m, n)` counts the edges from vertex `m` to `n`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).adjacency_matrix()
            [1 1 1]
            [1 2 0]
            [2 0 1]
        """
        self._check_memory(200 + 100 * (self._ell + 1), "a Sage matrix")
        targets = self.arrays()[1]
        result = matrix(ZZ, len(targets), sparse=True)
        with Progress("building the matrix", len(targets), "vertices") as bar:
            for m, row in enumerate(targets):
                for n in row.tolist():
                    result[m, n] += 1
                bar.update()
        return result

    def digraph(self) -> DiGraph:
        r"""
        Return the graph as a Sage ``DiGraph`` with loops and parallel edges, labelled by strings.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: D = SupersingularIsogenyGraph(31, 2).digraph()
            sage: D.size(), sorted(label for _, _, label in D.loop_edges())
            (9, ["e'_{4}", 'e_{23}', 'e_{2}', 'e_{4}'])
        """
        self._check_memory(1000 + 600 * (self._ell + 1), "a Sage digraph")
        vertices = self.vertices()
        result = DiGraph(loops=True, multiedges=True, name=repr(self))
        result.add_vertices(vertices)
        with Progress("building the digraph", len(vertices), "vertices") as bar:
            for j, row in zip(vertices, self.arrays()[1]):
                targets = [vertices[n] for n in row.tolist()]
                result.add_edges((j, k, label) for k, label in zip(targets, labels(j, targets)))
                bar.update()
        return result

    def sparse_matrix(self) -> Any:
        r"""
        Return :meth:`adjacency_matrix` as a SciPy sparse matrix, which suits millions of vertices.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(10007, 2).sparse_matrix().shape
            (835, 835)
        """
        self._check_memory(50 + 30 * (self._ell + 1), "a sparse matrix")
        return analysis.sparse_matrix(self.arrays()[1])

    def eigenvalues(self, k: int = 6, progress: bool | None = None) -> list[Any]:
        r"""
        Return the ``k`` largest eigenvalues of the adjacency matrix, in floating point.

        See :func:`~sage_cycles.graph.analysis.leading_eigenvalues` for their accuracy.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: [round(float(x), 4) for x in SupersingularIsogenyGraph(31, 2).eigenvalues(3)]
            [3.0, 1.618, -0.618]
        """
        k = arguments.integer(k, "k", minimum=1)
        targets, field = self.arrays(progress)[1], self.base_field()
        weights = {n: w for j, w in ((0, 3), (1728, 2)) for n in self._indices(field(j))}
        return analysis.leading_eigenvalues(targets, weights, k, progress)

    def distances(self, j: Any) -> Array:
        r"""
        Return the distances from ``j`` to all vertices, as an array in the order of :meth:`vertices`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(31, 2).distances(4).tolist()
            [1, 0, 2]
        """
        (index,) = self._indices(self._vertex(j).j)
        return analysis.distances(self.arrays()[1], index)

    def diameter(self, progress: bool | None = None) -> Integer:
        r"""
        Return the largest distance between two vertices, of which there may be a million.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).diameter()
            5
        """
        analysis.check_diameter(vertex_count(self._p))
        rows, targets = self.arrays(progress)
        conjugates = analysis.conjugate_indices(self.base_field(), rows)
        return analysis.diameter(targets, conjugates, progress)

    def summary(self, progress: bool | None = None) -> dict[str, int]:
        r"""
        Return the counts of :func:`~sage_cycles.graph.analysis.summary`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: SupersingularIsogenyGraph(103, 2).summary()["spine"]
            5
        """
        rows, targets = self.arrays(progress)
        return analysis.summary(self.base_field(), self._ell, rows, targets)

    def export(
        self, file: FileName, format: str | None = None, progress: bool | None = None
    ) -> None:
        r"""
        Write the graph atomically as GraphML, DOT, CSV or NPZ; by default the suffix decides.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: name = tmp_filename(ext=".dot")
            sage: SupersingularIsogenyGraph(31, 2).export(name)
            sage: open(name).read().count("->")
            9
        """
        export_format(file, format)
        rows, targets = self.arrays(progress)
        export_graph(self.base_field(), self._ell, rows, targets, file, format, progress)

    def plot(self, highlight: Any = None, **options: Any) -> Any:
        r"""
        Return a picture of the graph; see :func:`~sage_cycles.display.plots.plot_graph`.

        EXAMPLES::

            sage: from sage_cycles import SupersingularIsogenyGraph
            sage: G = SupersingularIsogenyGraph(103, 2)
            sage: picture = G.plot(highlight=[G.cycle([34, 69, 69, 34])])
        """
        from ..display.plots import plot_graph

        return plot_graph(self, highlight, **options)
