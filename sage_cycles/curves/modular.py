r"""
The graph near one vertex, from the modular polynomial

The neighbours of `j` are the roots of `\Phi_\ell(j, Y)`. Nothing here lists the graph,
so `p` may be of any size. Searches name the vertex `a + bz` by its *key* `a + bp`, an
integer that sorts as the vertex does.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import Any

from sage.arith.misc import kronecker_symbol
from sage.libs.pari import pari
from sage.rings.integer import Integer

from ..files import shorten
from .fields import Element, Field, coordinates, from_coordinates

Gen = Any  # a PARI object

MAX_ELL = 200


def vertex_count(p: int) -> Integer:
    r"""
    Return the number of supersingular `j`-invariants in characteristic `p > 3`.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import vertex_count
        sage: vertex_count(103), vertex_count(100000007)
        (9, 8333335)
    """
    return Integer(p // 12 + (p % 3 == 2) + (p % 4 == 3))


def first_vertex(field: Field) -> Element:
    r"""
    Return a supersingular `j`-invariant in `\GF{p}` that depends on `p` alone.

    ALGORITHM:

    A curve with complex multiplication is supersingular at the inert primes. For a prime
    `q \equiv 3 \pmod 4` the class number of `-q` is odd, so the class polynomial has a root
    in `\GF{p}` (Bröker, *Constructing supersingular elliptic curves*).

    EXAMPLES::

        sage: from sage_cycles.curves.modular import first_vertex
        sage: [first_vertex(GF(p^2)) for p in (101, 103, 13)]
        [0, 80, 5]
    """
    p = field.characteristic()
    if p % 4 == 3:
        return field(1728)
    q = next(q for q in count(3, 4) if Integer(q).is_prime() and kronecker_symbol(-q, p) < 0)
    return field(min(int(root.lift()) for root in pari(-q).polclass().polrootsmod(p)))


def check_ell(ell: int) -> None:
    r"""
    Refuse a degree past ``MAX_ELL``, the largest whose modular polynomial is computed.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import check_ell
        sage: check_ell(1009)
        Traceback (most recent call last):
        ...
        ValueError: ell = 1009 is past the limit of 200: its modular polynomial would have
        1022121 coefficients; order(), curve(j) and `j in G` work for every ell
    """
    if ell > MAX_ELL:
        raise ValueError(
            f"ell = {shorten(ell)} is past the limit of {MAX_ELL}: its modular polynomial would "
            f"have {shorten((ell + 2) ** 2)} coefficients; "
            "order(), curve(j) and `j in G` work for every ell"
        )


@lru_cache(maxsize=32)
def modular_coefficients(ell: int, p: int) -> tuple[tuple[int, ...], ...]:
    r"""
    Return the table whose entry ``[m][n]`` is the coefficient of `X^m Y^n` in `\Phi_\ell` modulo `p`.

    A prime ``ell`` above ``MAX_ELL`` raises :class:`ValueError`.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import modular_coefficients
        sage: modular_coefficients(2, 103)
        ((90, 86, 19, 1), (86, 1, 46, 0), (19, 46, 102, 0), (1, 0, 0, 0))
    """
    ell, p = int(ell), int(p)
    check_ell(ell)
    # PARI works over the integers, whose size grows with ell; the series work modulo p.
    if p.bit_length() > 4 * ell or ell <= 3:
        rows = [row.Vecrev(ell + 2) for row in pari.polmodular(ell).Vecrev()]
    else:
        rows = _coefficients_from_series(ell, p)
    return tuple(tuple(int(c) % p for c in row) for row in rows)


def _j_series(precision: int, one: Gen) -> Gen:
    r"""
    Return `q j(q) = E_4^3 / \prod (1 - q^n)^{24}` over the ring of ``one``.
    """
    eisenstein = [1] + [0] * (precision - 1)
    for d in range(1, precision):
        for n in range(d, precision, d):
            eisenstein[n] += 240 * d**3
    eta = pari([0, 1]).Ser(precision=precision).eta()
    return (pari(eisenstein).Ser(precision=precision) * one / (eta * one) ** 8) ** 3


def _coefficients_from_series(ell: int, p: int) -> list[Gen]:
    r"""
    Return integers congruent to the coefficients of `\Phi_\ell`, from `q`-expansions.

    The roots of `\Phi_\ell(X, j(q))` are `j(q^\ell)` and the `\ell` conjugates of
    `j(q^{1/\ell})`, whose `m`-th power sum keeps every `\ell`-th term of `j^m`. Newton's
    identities give the symmetric functions, which are polynomials in `j` and so are known
    from their poles (Elkies, *Elliptic and modular curves over finite fields*).
    """
    # Newton's identities divide by 1, ..., ell, which costs digits when p < ell.
    modulus = p ** (1 + int(Integer(ell).factorial().valuation(p)))
    one, size = pari.Mod(1, modulus), ell + 2
    series = _j_series(ell * ell + ell + 1, one)
    power, sums, poles = one, [], [[0] * (size - 1) + [1]]
    for m in range(1, size):
        power *= series
        terms = power.Vec()
        poles.append([0] * (size - 1 - m) + list(terms[: m + 1]))
        sums.append(ell * terms[m::ell][: ell + 1].Polrev())

    # The conjugates have the polynomial sum(symmetric[m] X^(ell - m)), but for a term -1/q.
    symmetric = [one]
    for m in range(1, ell + 1):
        total: Gen = sum(symmetric[m - i] * sums[i - 1] for i in range(1, m + 1))
        symmetric.append((-total).lift().Vecrev(2 * ell + 1)[: ell + 1].Polrev() / m * one)
    q = pari([0, 1]).Polrev()
    symmetric = [q * c for c in symmetric]
    symmetric[ell] -= 1

    # Row m of ``poles`` holds the terms of j^m from q^(-ell - 1) to the constant.
    to_powers = (pari.matrix(size, size, [c for row in poles for c in row]) * pari.Mod(1, p)) ** -1
    rows = []
    for high, low in zip([0, *symmetric], [*symmetric, 0]):
        terms = (q**ell * (low - 744 * high) - high).Vecrev(2 * size)[:size]
        rows.append((terms * pari.Mod(1, p) * to_powers).lift())
    return rows[::-1]


def completed_square(field: Field) -> tuple[int, int]:
    r"""
    Return `(d, s)` such that the generator `z` of ``field`` has `(z - s)^2 = d`.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import completed_square
        sage: completed_square(GF(103^2, "z", modulus=[5, -1, 1]))
        (21, 52)
    """
    p = int(field.characteristic())
    constant, linear, _ = map(int, field.modulus().monic())
    shift = -linear * (p + 1) // 2 % p
    return (shift * shift - constant) % p, shift


def key_of(j: Element) -> int:
    r"""
    Return the key `a + bp` of `j = a + bz`.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import key_of
        sage: key_of(GF(103^2, "z").gen() + 5)
        108
    """
    a, b = coordinates(j)
    return a + b * int(j.parent().characteristic())


def from_key(field: Field, key: int) -> Element:
    r"""
    Return the element of ``field`` with this key.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import from_key
        sage: from_key(GF(103^2, "z"), 108)
        z + 5
    """
    return from_coordinates(field, divmod(key, int(field.characteristic()))[::-1])


class ModularEquation:
    r"""
    The equation `\Phi_\ell(j, Y) = 0` over a field `\GF{p^2}`, solved by PARI.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import ModularEquation
        sage: ModularEquation(GF(103^2), 2).roots(80)
        [23, 23, 80]
    """

    def __init__(self, field: Field, ell: int) -> None:
        self._p = p = int(field.characteristic())
        self._d, shift = completed_square(field)
        self._z = (pari([shift * shift - self._d, -2 * shift, 1]).Polrev() * pari.Mod(1, p)).ffgen()
        self._root_of_d = self._z - shift
        table = modular_coefficients(ell, p)
        self._table = pari.matrix(ell + 2, ell + 2, [c for row in table for c in row])
        self._ell = int(ell)
        self._y = pari([0, 1]).Polrev()
        self._keys = pari("(roots, p) -> [subst(r.pol, variable(r.mod), p) | r <- roots]")

    def roots(self, key: int, known: int | None = None) -> list[int]:
        r"""
        Return the sorted keys of the roots in the field, with multiplicity.

        ``known`` is the key of a root, which is left out once.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import ModularEquation
            sage: ModularEquation(GF(103^2), 2).roots(80, known=23)
            [23, 80]
        """
        polynomial = (self._element(key).powers(self._ell + 1) * self._table).Polrev()
        if known is not None:
            polynomial //= self._y - self._element(known)
        degree = polynomial.poldegree()
        if degree == 2:
            roots = self._quadratic_roots(polynomial)
        else:
            roots = polynomial.polrootsmod()
            if len(roots) < degree:
                roots = [r for r in roots for _ in range(polynomial.valuation(self._y - r))]
        return sorted(map(int, self._keys(roots, self._p)))

    def _element(self, key: int) -> Gen:
        b, a = divmod(key, self._p)
        return self._z * b + a

    def _quadratic_roots(self, polynomial: Gen) -> list[Gen]:
        r"""
        Solve a monic quadratic by two square roots in `\GF{p}`, as older PARI does not.

        If `n^2` is the norm of `x`, then `(x + n)^2 = x t` with `t` the trace of `x` plus `2n`.
        """
        constant, linear, _ = polynomial.Vecrev()
        middle = linear / -2
        x = middle * middle - constant
        if not x:
            return [middle, middle]
        norm, trace = x.norm(), x.trace()
        if norm.lift().kronecker(self._p) < 0:
            return []
        n = norm.sqrt()
        if not trace + 2 * n:
            n = -n
        t = trace + 2 * n
        if t.lift().kronecker(self._p) > 0:
            root = (x + n) / t.sqrt()
        else:
            root = (x + n) * self._root_of_d / (t * self._d).sqrt()
        return [middle + root, middle - root]


@lru_cache(maxsize=32)
def modular_equation(field: Field, ell: int) -> ModularEquation:
    r"""
    Return the :class:`ModularEquation` of a field and a degree, from a cache.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import modular_equation
        sage: modular_equation(GF(103^2), 2).roots(69)
        [23, 34, 69]
    """
    return ModularEquation(field, ell)


def neighbors(j: Element, ell: int) -> list[Element]:
    r"""
    Return the `\ell + 1` targets of the edges out of a vertex, sorted, with multiplicity.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import neighbors
        sage: neighbors(GF(103^2)(1728), 2)
        [23, 23, 80]
    """
    field = j.parent()
    return [from_key(field, key) for key in modular_equation(field, ell).roots(key_of(j))]


def is_supersingular(j: Element) -> bool:
    r"""
    Return whether an element of `\GF{p^2}` is a supersingular `j`-invariant. This is a proof.

    ALGORITHM:

    Of three walks without backtracking in the 2-isogeny graph of an ordinary curve, one goes
    down its volcano and ends at the floor (Sutherland, *Identifying supersingular elliptic
    curves*). The depth `h` has `4^h \mid (t - 2p)(t + 2p)` for the trace `t`. These factors
    differ by `4p`, so one of them is not divisible by 8, and `4^h \le 16p`.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import is_supersingular
        sage: [j for j in range(103) if is_supersingular(GF(103^2)(j))]
        [23, 24, 34, 69, 80]
    """
    return _is_supersingular(j.parent(), key_of(j))


@lru_cache(maxsize=4096)
def _is_supersingular(field: Field, key: int) -> bool:
    p = int(field.characteristic())
    if key == 0:
        return p % 3 == 2
    if key == 1728 % p:
        return p % 4 == 3
    equation = modular_equation(field, 2)
    walks = [(key, root) for root in equation.roots(key)]
    if len(walks) < 3:
        return False
    for _ in range(p.bit_length() // 2 + 3):
        for n, (previous, current) in enumerate(walks):
            onward = equation.roots(current, previous)
            if not onward:
                return False
            walks[n] = current, onward[0]
    return True
