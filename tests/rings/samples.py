"""Long cycles at j = 1728 that are built from quaternions, with no trace and no search."""

from sage_cycles import SupersingularIsogenyGraph, quaternion_algebra
from sage_cycles.compat import EllipticCurveHom_composite

# isort: split
from sage.arith.misc import two_squares
from sage.rings.integer import Integer


def cycle_from_quaternion(p, rng):
    """
    Return a cycle of length 2e - 2, where 2^e divides p + 1, and its quaternion up to sign.

    With j the Frobenius map, x = (a + bi + cj + dk)/2 is an endomorphism if c and b are odd and
    a and d even. Each half of it has a rational kernel: the image of the dual on E[2^(e - 1)].
    """
    G, e = SupersingularIsogenyGraph(p, 2), Integer(p + 1).valuation(2)
    E, z = G.curve(1728), G.base_field().gen()
    bound, rest = (Integer(4) ** e // p).isqrt() // 4, Integer(0)
    while not rest.is_pseudoprime():
        c, d = 2 * rng.randrange(bound) + 1, 2 * rng.randrange(bound)
        rest = 4**e - Integer(p) * (c * c + d * d)
    a, b = sorted(two_squares(rest), key=lambda n: n % 2)

    def i(P):
        return E(-P[0], z * P[1])

    def half(sign):
        while True:
            P = ((p + 1) >> e) * E.random_point()
            Q = E(P[0].frobenius(), P[1].frobenius())
            K = a * P + sign * (b * i(P) + c * Q + d * i(Q))
            if 2 ** (e - 2) * K:
                return G.path_of(EllipticCurveHom_composite(E, K))

    return half(1).dual() * half(-1), quaternion_algebra(p)([a, b, c, d]) / 2


def index_of(quaternions):
    """The index in a maximal order of the ring that three quaternions generate."""
    x, y, z = quaternions
    words = [x**0, x, y, z, x * y, x * z, y * z, x * y * z]
    B = x.parent()
    order = B.quaternion_order(list(B.ideal(words).basis()))
    return order.discriminant() / B.discriminant()
