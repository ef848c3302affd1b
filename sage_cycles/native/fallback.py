r"""
The walker in plain Python, for any `p` and without a compiler

An element `a + bz` of `\GF{p}[z]/(z^2 - d)` is the pair ``(a, b)``, and a polynomial is the
list of its coefficients, constant term first. Sage is not used, so that a worker of a
search starts at once.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

Pair = tuple[int, int]
Polynomial = list[Pair]

ZERO, ONE = (0, 0), (1, 0)


class Walker:
    r"""
    The graph of a modular polynomial over `\GF{p}[z]/(z^2 - d)`.

    ``phi[m][n]`` is the coefficient of `X^m Y^n`.

    EXAMPLES::

        sage: from sage_cycles.curves.modular import modular_coefficients
        sage: from sage_cycles.native.fallback import Walker
        sage: Walker(103, -1, modular_coefficients(3, 103)).ell
        3
    """

    def __init__(self, p: int, d: int, phi: Sequence[Sequence[int]]) -> None:
        self.p, self.d, self.phi, self.ell = int(p), int(d % p), phi, len(phi) - 2
        self._two_power = ((self.p - 1) & (1 - self.p)).bit_length() - 1
        self._odd_part = (self.p - 1) >> self._two_power
        self._generator = pow(self.d, self._odd_part, self.p)
        self._d_inverse = pow(self.d, -1, self.p)

    def are_adjacent(self, first: Pair, second: Pair) -> bool:
        r"""
        Return whether the modular polynomial vanishes at these two elements.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.fallback import Walker
            sage: W = Walker(103, -1, modular_coefficients(2, 103))
            sage: W.are_adjacent((80, 0), (23, 0)), W.are_adjacent((80, 0), (69, 0))
            (True, False)
        """
        return self._divide_linear(self._onward(None, first), second)[1] == ZERO

    def children(self, previous: Pair | None, current: Pair) -> list[Pair]:
        r"""
        Return the distinct ends of the edges out of ``current``, in no particular order.

        One edge back to ``previous``, which must be a neighbour or ``None``, is left out.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.fallback import Walker
            sage: W = Walker(103, -1, modular_coefficients(2, 103))
            sage: sorted(W.children((23, 0), (69, 0)))
            [(34, 0), (69, 0)]
        """
        return self._roots(self._onward(previous, current))

    def may_reflect(self, previous: Pair, current: Pair, depth: int) -> bool:
        r"""
        Return ``False`` only if no walk first reflects within ``depth`` steps after this edge.

        The kernel decides whole trees. Here it pays only to decide the last level for odd
        `\ell`: a root in `\GF{p}` is also a root of the conjugate polynomial.

        EXAMPLES::

            sage: from sage_cycles.curves.modular import modular_coefficients
            sage: from sage_cycles.native.fallback import Walker
            sage: W = Walker(103, -1, modular_coefficients(3, 103))
            sage: W.may_reflect(W.children(None, (80, 0))[0], (80, 0), 1)
            True
        """
        if depth > 1 or self.ell == 2:
            return True
        f = self._onward(previous, current)
        return len(self._gcd(f, [(a, -b % self.p) for a, b in f])) > 1

    def _onward(self, previous: Pair | None, current: Pair) -> Polynomial:
        p, powers = self.p, [ONE]
        for _ in range(self.ell + 1):
            powers.append(self._multiply(powers[-1], current))
        f = []
        for row in self.phi:
            a = b = 0
            for c, (u, v) in zip(row, powers):
                a, b = a + c * u, b + c * v
            f.append((a % p, b % p))
        return f if previous is None else self._divide_linear(f, previous)[0]

    def _multiply(self, x: Pair, y: Pair, plus: Pair = ZERO) -> Pair:
        (a, b), (u, v) = x, y
        return (a * u + b * v * self.d + plus[0]) % self.p, (a * v + b * u + plus[1]) % self.p

    def _inverse(self, x: Pair) -> Pair:
        a, b = x
        return self._multiply((a, -b), (pow(a * a - self.d * b * b, -1, self.p), 0))

    def _prime_field_sqrt(self, x: int) -> int | None:
        """Return a square root modulo p by the method of Tonelli and Shanks, if there is one."""
        p, order, generator = self.p, self._two_power, self._generator
        power = pow(x, self._odd_part // 2, p)
        root, error = x * power % p, x * power * power % p
        while error > 1:
            steps, square = 0, error
            while square != 1 and steps < order:
                steps, square = steps + 1, square * square % p
            if steps == order:
                return None
            correction = pow(generator, 1 << (order - steps - 1), p)
            order, generator = steps, correction * correction % p
            root, error = root * correction % p, error * generator % p
        return root

    def _sqrt(self, x: Pair) -> Pair | None:
        p, (a, b) = self.p, x
        norm = self._prime_field_sqrt((a * a - self.d * b * b) % p)
        if norm is None or x == ZERO:
            return None if norm is None else ZERO
        # If (u + vz)^2 = x, this is u^2 or d v^2, and 2uv = b.
        part = (a + norm) * (p + 1) // 2 % p or a
        u = self._prime_field_sqrt(part)
        if u is not None:
            return u, b * pow(2 * u, -1, p) % p
        v = self._prime_field_sqrt(part * self._d_inverse % p)
        assert v is not None
        return b * pow(2 * v, -1, p) % p, v

    def _divide_linear(self, f: Polynomial, x: Pair) -> tuple[Polynomial, Pair]:
        """Return the quotient of f by Y - x, and the value f(x)."""
        partial = [f[-1]]
        for c in f[-2::-1]:
            partial.append(self._multiply(partial[-1], x, c))
        return partial[-2::-1], partial[-1]

    def _remainder(self, f: Polynomial, monic: Polynomial) -> Polynomial:
        p, f = self.p, list(f)
        for shift in range(len(f) - len(monic), -1, -1):
            a, b = f.pop()
            a, b, bd = a % p, b % p, b * self.d % p
            f[shift:] = [
                (s - a * u - bd * v, t - a * v - b * u) for (s, t), (u, v) in zip(f[shift:], monic)
            ]
        f = [(a % p, b % p) for a, b in f]
        while f and f[-1] == ZERO:
            f.pop()
        return f

    def _product(self, f: Polynomial, g: Polynomial) -> Polynomial:
        """Return the product, with coefficients that are not yet reduced."""
        result = [ZERO] * (len(f) + len(g) - 1)
        for shift, (a, b) in enumerate(f):
            bd, window = b * self.d, slice(shift, shift + len(g))
            result[window] = [
                (s + a * u + bd * v, t + a * v + b * u) for (s, t), (u, v) in zip(result[window], g)
            ]
        return result

    def _gcd(self, monic: Polynomial, g: Polynomial) -> Polynomial:
        g = self._remainder(g, monic)
        while g:
            inverse = self._inverse(g[-1])
            g = [self._multiply(c, inverse) for c in g]
            monic, g = g, self._remainder(monic, g)
        return monic

    def _roots(self, f: Polynomial) -> list[Pair]:
        """Return the distinct roots of a monic polynomial, after Cantor and Zassenhaus."""
        p = self.p
        if len(f) <= 2:
            return [(-a % p, -b % p) for a, b in f[:-1]]
        if len(f) == 3:
            middle = self._multiply(f[1], (p // 2, 0))
            offset = self._sqrt(self._multiply(middle, middle, (-f[0][0], -f[0][1])))
            if offset is None:
                return []
            return list({self._multiply(offset, (sign, 0), middle) for sign in (1, -1)})

        # Sort the roots x by whether x - r is zero, a square or neither.
        r = _RANDOM.randrange(p), _RANDOM.randrange(p)
        character = [ONE]
        for bit in f"{p * p // 2:b}":
            character = self._product(character, character)
            if bit == "1":
                character = self._product([(-r[0], -r[1]), ONE], character)
            character = self._remainder(character, f)
        (a, b), *rest = character or [ZERO]
        roots = [r] if self._divide_linear(f, r)[1] == ZERO else []
        for sign in (1, -1):
            roots += self._roots(self._gcd(f, [(a + sign, b), *rest]))
        return roots


# It changes the time that roots take, not the roots; the user's generator is left alone.
_RANDOM = random.Random(0)
