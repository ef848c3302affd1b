r"""
The choice between the lift and Schoof's algorithm, for products of chains
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from sage.rings.fast_arith import prime_range
from sage.rings.integer import Integer

from ..curves.chain import OpenChain, concatenate
from ..files import shorten
from .descent import descend
from .frobenius import trace_with_frobenius
from .lift import Word, lifted_traces
from .schoof import schoof_primes, schoof_residue, schoof_trace

SMALL_PRIME = 31  # E[m] is cheap up to here, even if the whole trace would need fewer primes


def check_algorithm(algorithm: str | None) -> None:
    r"""
    Check the name of a trace algorithm.

    EXAMPLES::

        sage: from sage_cycles.traces.methods import check_algorithm
        sage: check_algorithm("sea")
        Traceback (most recent call last):
        ...
        ValueError: algorithm must be None, 'lift' or 'schoof', not 'sea'
    """
    if algorithm not in (None, "lift", "schoof"):
        raise ValueError(f"algorithm must be None, 'lift' or 'schoof', not {shorten(algorithm)}")


def word_traces(words: Sequence[Word], algorithm: str | None) -> list[Integer]:
    r"""
    Return the traces of products of endomorphisms of one model. The empty product is 1.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.methods import word_traces
        sage: a = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: word_traces([[], [a], [a, a, a]], None), word_traces([[a, a, a]], "schoof")
        ([2, 2, -4], [-4])
    """
    letters = list(dict.fromkeys(chain for word in words for chain in word))
    descended = dict(zip(letters, descend(letters))) if letters else {}
    traces, liftable = [Integer(2)] * len(words), {}
    for i, word in enumerate(words):
        if not word:
            continue
        word = [descended[chain] for chain in word]
        if algorithm == "schoof":
            traces[i] = schoof_trace(concatenate(word))
        elif any(chain.degree() % chain.field().characteristic() == 0 for chain in word):
            traces[i] = trace_with_frobenius(concatenate(word))
        else:
            liftable[i] = word
    if liftable:
        for i, trace in zip(liftable, lifted_traces(list(liftable.values()))):
            traces[i] = trace
    return traces


def _torsion_primes(chain: OpenChain, m: Integer) -> list[int] | None:
    """Return the factors of m if they are distinct primes on whose torsion Schoof can work."""
    excluded = 2 * chain.degree() * chain.field().characteristic()
    limit = max(SMALL_PRIME, schoof_primes(chain)[-1])
    primes = [int(q) for q in prime_range(limit + 1) if m % q == 0 and excluded % q]
    return primes if prod(primes) == m else None


def word_residues(words: Sequence[Word], m: Integer, algorithm: str | None) -> list[Integer]:
    r"""
    Return integers that are congruent modulo ``m`` to the :func:`word_traces`.

    EXAMPLES::

        sage: from sage_cycles.curves.chain import Chain
        sage: from sage_cycles.traces.methods import word_residues
        sage: a = Chain(GF(13)(1), 0, [(2, (0, 1))], 6)
        sage: word_residues([[a, a, a]], 7, "schoof")
        [3]
    """
    residues = {}
    for i, word in enumerate(words):
        if word and algorithm == "schoof":
            (chain,) = descend([concatenate(word)])
            primes = _torsion_primes(chain, m)
            if primes is not None:
                residues[i] = schoof_residue(chain, primes)
    rest = [i for i in range(len(words)) if i not in residues]
    residues.update(zip(rest, word_traces([words[i] for i in rest], algorithm)))
    return [residues[i] for i in range(len(words))]
