import pytest
from orders.helpers import P256, P512, discriminant, is_ring
from sage.arith.misc import hilbert_symbol
from sage.rings.fast_arith import prime_range

from sage_cycles import quaternion_algebra
from sage_cycles.orders.algebra import standard_basis, standard_uniformizer
from sage_cycles.orders.lattices import make_order


def test_ramified_exactly_at_p_and_infinity():
    for p in prime_range(2000):
        algebra = quaternion_algebra(int(p))
        assert algebra.discriminant() == p
        assert hilbert_symbol(*algebra.invariants(), -1) == -1


@pytest.mark.parametrize(
    "p, invariants",
    [(2, (-1, -1)), (3, (-1, -3)), (31, (-1, -31)), (101, (-2, -101)), (17, (-17, -3)),
     (73, (-73, -7)), (193, (-193, -11)), (1009, (-1009, -11))],
)  # fmt: skip
def test_presentation_is_pizers(p, invariants):
    assert quaternion_algebra(p).invariants() == invariants


def test_standard_order_is_maximal():
    for p in [*prime_range(300), P256, P512]:
        order = make_order(quaternion_algebra(p), standard_basis(p))
        assert is_ring(order) and discriminant(order) == p
        assert standard_uniformizer(p) ** 2 == -p


def test_names():
    assert quaternion_algebra(7, names=("i", "j", "k")) is quaternion_algebra(7)
    assert quaternion_algebra(7, "a,b,c").variable_names() == ("a", "b", "c")


@pytest.mark.parametrize("p", [91, 1, 0, -7])
def test_not_prime(p):
    with pytest.raises(ValueError, match=f"p = {p} is not prime"):
        quaternion_algebra(p)


@pytest.mark.parametrize("p", ["7", 7.0, None])
def test_not_an_integer(p):
    with pytest.raises(TypeError, match="p must be an integer"):
        quaternion_algebra(p)
