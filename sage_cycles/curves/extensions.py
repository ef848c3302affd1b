r"""
Extensions and embeddings of finite fields

Sage relates two finite fields only when it made one from the other. Where it does, its
coercion is the embedding used here; elsewhere the embedding is chosen by :func:`sort_key`.
"""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import Any

from sage.libs.pari import pari

from .fields import Element, Field, coordinates, finite_field, from_coordinates, sort_key

Embedding = Any  # a Sage homomorphism of finite fields


def _modulus(small: Field, large: Field) -> Any:
    return large["x"]([int(c) for c in small.modulus()])


@lru_cache(maxsize=128)
def all_embeddings(small: Field, large: Field) -> tuple[Embedding, ...]:
    r"""
    Return every embedding of one finite field in another, in a fixed order.

    EXAMPLES::

        sage: from sage_cycles.curves.extensions import all_embeddings
        sage: len(all_embeddings(GF(7^2, "a"), GF(7^4, "b"))), all_embeddings(GF(7^2), GF(7^3))
        (2, ())
    """
    if small.characteristic() != large.characteristic() or large.degree() % small.degree():
        return ()
    if small.degree() == 1:
        return (small.hom([large.one()], large, check=False),)
    roots = _modulus(small, large).roots(multiplicities=False)
    return tuple(small.hom([r], large, check=False) for r in sorted(roots, key=sort_key))


def embeddings(small: Field, large: Field) -> tuple[Embedding, ...]:
    r"""
    Return the embeddings that a user can mean: Sage's coercion if there is one, else all.

    EXAMPLES::

        sage: from sage_cycles.curves.extensions import embeddings
        sage: len(embeddings(GF(7^2), GF(7^4))), len(embeddings(GF(7^2, "a"), GF(7^4, "c")))
        (1, 2)
    """
    coercion = large.coerce_map_from(small)
    # In Sage 9.5, the coercion into an extension of high degree may be no homomorphism.
    if coercion is not None and not _modulus(small, large)(coercion(small.gen())):
        return (coercion,)
    return all_embeddings(small, large)


@lru_cache(maxsize=128)
def extension(field: Field, degree: int) -> tuple[Field, Embedding]:
    r"""
    Return an extension of the given degree, and the embedding of ``field`` in it.

    EXAMPLES::

        sage: from sage_cycles.curves.extensions import extension
        sage: F.<z> = GF(103^2)
        sage: L, embed = extension(F, 3)
        sage: L, embed(z) == L(z)
        (Finite Field in z_6 of size 103^6, True)
    """
    if degree == 1:
        return field, embeddings(field, field)[0]
    p, total = field.characteristic(), field.degree() * degree
    modulus = [int(c) for c in pari(p).ffinit(total).lift().Vecrev()]
    # Two fields above F_p^2 must not share an extension: their embeddings in it could disagree.
    degrees = f"{field.degree()}_{total}" if field.degree() > 2 else total
    large = finite_field(p, modulus, f"{field.variable_name()}_{degrees}")
    # Sage refuses a new coercion into a field that is already in use.
    with suppress(AssertionError):
        large.register_coercion(all_embeddings(field, large)[0])
    return large, embeddings(field, large)[0]


def preimage(embed: Embedding, x: Element) -> Element | None:
    r"""
    Return the element of `\GF{p^2}` that ``embed`` takes to ``x``, or ``None``.

    EXAMPLES::

        sage: from sage_cycles.curves.extensions import extension, preimage
        sage: F.<z> = GF(103^2)
        sage: L, embed = extension(F, 3)
        sage: preimage(embed, embed(3*z + 5)), preimage(embed, L.gen())
        (3*z + 5, None)
    """
    field = embed.domain()
    p = int(field.characteristic())
    z, values = coordinates(embed(field.gen())), coordinates(x)
    k = next(k for k in range(1, len(z)) if z[k])
    b = values[k] * pow(z[k], -1, p)
    candidate = from_coordinates(field, (values[0] - b * z[0], b))
    return candidate if embed(candidate) == x else None


def base_change_map(curve: Any, extended: Any) -> Embedding | None:
    r"""
    Return the embedding under which ``curve`` becomes ``extended``, or ``None``.

    EXAMPLES::

        sage: from sage_cycles.curves.extensions import base_change_map
        sage: E = EllipticCurve(GF(103), [1, 0])
        sage: base_change_map(E, E.change_ring(GF(103^2)))(5)
        5
        sage: base_change_map(E, EllipticCurve(GF(103), [2, 0])) is None
        True
    """
    large = extended.base_ring()
    if large.is_field() and large.is_finite():
        for embed in embeddings(curve.base_ring(), large):
            if tuple(map(embed, curve.a_invariants())) == extended.a_invariants():
                return embed
    return None
