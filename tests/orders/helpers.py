"""Random orders, and slow checks that use only Sage's linear algebra."""

from itertools import product

from hypothesis import strategies as st
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_cycles.orders.algebra import standard_basis
from sage_cycles.orders.lattices import make_order

# 2, 3 and every class of p modulo 24.
PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 73, 101, 103, 419, 1009]
P256 = 2**255 - 19
P512 = 2**511 + 111

primes = st.sampled_from(PRIMES)
randoms = st.randoms(use_true_random=True)


def lattice(elements):
    """The Hermite form of a lattice of quaternions, as a hashable matrix."""
    rows = matrix(QQ, [x.coefficient_tuple() for x in elements])
    scale = rows.denominator()
    hermite = (scale * rows).change_ring(ZZ).hermite_form(include_zero_rows=False) / scale
    hermite.set_immutable()
    return hermite


def order_on(algebra, rows):
    return make_order(algebra, [algebra(list(row)) for row in rows])


def contains(order, elements):
    return lattice([*order.basis(), *elements]) == lattice(order.basis())


def is_ring(order):
    basis = order.basis()
    return contains(order, [basis[0] ** 0, *(x * y for x in basis for y in basis)])


def discriminant(order):
    basis = order.basis()
    return ZZ(abs(matrix([[(x * y).reduced_trace() for x in basis] for y in basis]).det())).sqrt()


def half_traces(elements):
    return matrix(
        QQ, [[(x * y.conjugate()).reduced_trace() / 2 for x in elements] for y in elements]
    )


def ring_closure(elements):
    """The order that some quaternions generate, or None if they generate none."""
    algebra = elements[0].parent()
    rows = lattice([algebra.one(), *elements])
    while True:
        basis = [algebra(list(row)) for row in rows]
        if any(x.reduced_trace() not in ZZ or x.reduced_norm() not in ZZ for x in basis):
            return None
        rows, previous = lattice(x * y for x in basis for y in basis), rows
        if rows == previous:
            return make_order(algebra, basis) if len(basis) == 4 else None


def random_element(basis, rng, size=4):
    # Sage's bool() of a quaternion overflows on large coefficients.
    while not (x := sum(rng.randint(-size, size) * b for b in basis)).reduced_norm():
        pass
    return x


def random_maximal_order(p, rng):
    """The right order of a random ideal of Pizer's order."""
    basis = standard_basis(p)
    x = random_element(basis, rng, 100 * p)
    for _ in range(3):
        norm = ZZ(rng.randint(2, 4 * ZZ(p).isqrt() + 9)).next_probable_prime()
        while norm == p or not (
            roots := x.reduced_characteristic_polynomial().roots(GF(norm, proof=False))
        ):
            x, norm = random_element(basis, rng, 100 * p), norm.next_probable_prime()
        generator = x - roots[0][0].lift()
        rows = lattice([*(b * generator for b in basis), *(norm * b for b in basis)])
        ideal = [x.parent()(list(row)) for row in rows]
        scale = ZZ(abs(rows.det() / lattice(basis).det())).sqrt()
        order = order_on(
            x.parent(), lattice(a.conjugate() * b / scale for a in ideal for b in ideal)
        )
        basis = order.basis()
        x = random_element(basis, rng, 100 * p)
    return order


def random_suborder(order, rng, scales=(1, 1, 2, 3, 4)):
    while True:
        generators = [rng.choice(scales) * random_element(order.basis(), rng, 2) for _ in range(3)]
        if (suborder := ring_closure(generators)) is not None:
            return suborder


def scramble(order, rng, bits=8):
    """The same order on a skew basis."""
    basis = list(order.basis())
    for _ in range(12):
        m, n = rng.sample(range(4), 2)
        basis[m] += rng.randint(-(2**bits), 2**bits) * basis[n]
    return make_order(order.quaternion_algebra(), basis)


def disguise(order, rng, size=9):
    """An isomorphic order, in a presentation whose invariants are as a rule not integers."""
    gens = order.quaternion_algebra().gens()
    i = random_element(gens, rng, size) / rng.randint(1, 9)
    j = 0 * i
    while not j.reduced_norm():
        x = random_element(gens, rng, size)
        j = (i * x - x * i) / rng.randint(1, 9)
    frame = matrix(QQ, [x.coefficient_tuple() for x in (i**0, i, j, i * j)])
    algebra = QuaternionAlgebra(QQ, -i.reduced_norm(), -j.reduced_norm())
    rows = matrix(QQ, [x.coefficient_tuple() for x in order.basis()]) / frame
    return scramble(order_on(algebra, rows), rng)


def brute_force_overorders(order):
    """Lattices of all maximal overorders: a larger order has an element of prime order over it."""
    maximal, seen, pending = set(), set(), [order]
    while pending:
        order = pending.pop()
        basis, larger = order.basis(), []
        for q in discriminant(order).prime_divisors():
            for cs in product(range(q), repeat=4):
                if next((c for c in cs if c), 0) == 1:
                    x = sum(c * b for c, b in zip(cs, basis)) / q
                    if x.reduced_trace() in ZZ and x.reduced_norm() in ZZ:
                        larger += [S for S in [ring_closure([*basis, x])] if S is not None]
        if not larger:
            maximal.add(lattice(basis))
        for overorder in larger:
            if lattice(overorder.basis()) not in seen:
                seen.add(lattice(overorder.basis()))
                pending.append(overorder)
    return maximal
