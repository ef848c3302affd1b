r"""
Shortening a sum of many products

A product of `n` sums has exponentially many terms, but they span at most four dimensions.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

from ..curves.chain import OpenChain
from .methods import word_traces

Product = tuple[OpenChain, ...]


def _pairings(rows: Sequence[Product], columns: Sequence[Product]) -> Any:
    """Return the matrix of the positive definite form tr(x dual(y)) = tr(x) tr(y) - tr(xy)."""
    words = [*rows, *columns, *(x + y for x in rows for y in columns)]
    traces = dict(zip(words, word_traces(words, None)))
    return matrix(QQ, [[traces[x] * traces[y] - traces[x + y] for y in columns] for x in rows])


def in_a_basis(terms: Mapping[Product, Any]) -> list[tuple[Product, Any]]:
    r"""
    Return a combination of products of endomorphisms as one of `1`, `a`, `b` and `ab`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.reduction import in_a_basis
        sage: a = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: [(len(word), c) for word, c in in_a_basis({(a, a, a): 1, (a,): 5})]
        [(0, -4), (1, 7)]
    """
    basis: list[Product] = [()]
    for letter in dict.fromkeys(chain for word in terms for chain in word):
        larger = [*basis, (letter,)]
        if _pairings(larger, larger).det():
            basis = larger
        if len(basis) == 3:
            basis.append(basis[1] + basis[2])
            break
    pairings = vector(QQ, list(terms.values())) * _pairings(list(terms), basis)
    return list(zip(basis, pairings * ~_pairings(basis, basis)))
