r"""
The types of maximal orders

The maximal orders of `B_{p,\infty}`, up to isomorphism, are connected by ideals of norm 2 when
`p` is odd (strong approximation). So a search through neighbours, on canonical Gross forms, meets
every type. By Deuring's correspondence there is one for each supersingular `j`-invariant up to
conjugation: a little more than `p/24`.

EXAMPLES::

    sage: from sage_cycles import maximal_order_types
    sage: [len(maximal_order_types(p)) for p in (2, 31, 101, 103)]
    [1, 3, 8, 7]
"""

from __future__ import annotations

from cypari2.gen import Gen
from sage.algebras.quatalg.quaternion_algebra import QuaternionOrder
from sage.rings.integer import Integer

from ..arguments import integer, prime
from ..files import shorten
from .algebra import quaternion_algebra, standard_basis
from .factoring import LimitExceeded
from .forms import form_key
from .lattices import gross_lattice, lift, make_order, reduce_gross
from .presentation import embed_maximal
from .ternary import two_neighbors


def _gross_forms(p: Integer) -> list[Gen]:
    start, _ = reduce_gross(quaternion_algebra(p), gross_lattice(standard_basis(p)))
    forms = {form_key(start): start}
    pending = [] if p == 2 else [start]  # for p = 2, Hurwitz's order is the only type
    while pending:
        for form in two_neighbors(pending.pop()):
            if forms.setdefault(form_key(form), form) is form:
                pending.append(form)
    return [forms[key] for key in sorted(forms)]


def maximal_order_types(p: int | Integer, *, limit: int = 10**5) -> list[QuaternionOrder]:
    r"""
    Return one maximal order of ``quaternion_algebra(p)`` from each isomorphism class.

    The list is sorted by the successive minima of the Gross lattices, and depends on `p` alone.
    Time and memory are linear in `p`. There are at least `(p - 1)/24` types; if that is more than
    ``limit``, :class:`~sage_cycles.errors.SearchLimitReached` is raised at once.

    EXAMPLES::

        sage: from sage_cycles import maximal_order_types
        sage: for O in maximal_order_types(31):
        ....:     print(O.basis())
        (1, i, 1/2 + 1/2*j, 1/2*i + 1/2*k)
        (1, 1/2 + 9/8*i + 1/8*k, 1/2 - 5/8*i + 3/8*k, 7/8*i + 1/2*j - 1/8*k)
        (1, 1/4*i + 1/4*k, 2*i, 1/2 + 1/2*j)
        sage: maximal_order_types(2^61 - 1)
        Traceback (most recent call last):
        ...
        LimitExceeded: p = 2305843009213693951 has at least 96076792050570582 types of maximal orders, too many to list: the limit is 100000
    """  # noqa: E501
    p, limit = prime(p, "p"), integer(limit, "limit", minimum=1)
    if (least := (p + 22) // 24) > limit:
        raise LimitExceeded(
            f"p = {shorten(p)} has at least {shorten(least)} types of maximal orders, "
            f"too many to list: the limit is {limit}"
        )
    algebra = quaternion_algebra(p)
    return [make_order(algebra, lift(algebra, embed_maximal(form, p))) for form in _gross_forms(p)]
