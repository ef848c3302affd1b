from hypothesis import given, settings
from orders.helpers import randoms
from sage.libs.pari import pari

from sage_cycles.orders.forms import canonical_form, entries, restrict, shortest_vectors


def random_form(rng, rank):
    """Small entries, so that ties and automorphisms are common."""
    while True:
        basis = pari.matrix(rank + 1, rank, [rng.randint(-1, 1) for _ in range(rank * rank + rank)])
        if (gram := restrict(pari.matid(rank + 1), basis)).matdet():
            return gram


def unimodular(rng, rank, bits):
    basis = pari.matid(rank)
    for _ in range(10):
        step = pari.matid(rank)
        step[tuple(rng.sample(range(rank), 2))] = rng.randint(-(2**bits), 2**bits)
        basis *= step
    return basis


@settings(max_examples=300)
@given(randoms)
def test_canonical_form_against_pari(rng):
    gram, other = random_form(rng, 3), random_form(rng, 3)
    form, bases = canonical_form(gram)
    assert all(abs(basis.matdet()) == 1 and restrict(gram, basis) == form for basis in bases)
    assert len(set(map(entries, bases))) == len(bases) == gram.qfauto()[0]
    assert canonical_form(restrict(gram, unimodular(rng, 3, 40)))[0] == form
    if gram.matdet() == other.matdet():
        assert (canonical_form(other)[0] == form) == bool(gram.qfisom(other))
    for m in range(3):
        below = gram.qfminim(form[m, m] - 1)[2] if form[m, m] > 1 else pari.matrix(0, 0)
        assert below.matrank() <= m


@given(randoms)
def test_hugely_skew_forms(rng):
    a, b, c = sorted(rng.getrandbits(rng.choice([3, 60, 1100, 4000])) + 1 for _ in range(3))
    diagonal = pari([a, b, c]).matdiagonal() / 7
    assert canonical_form(restrict(diagonal, unimodular(rng, 3, 300)))[0] == diagonal


@settings(max_examples=300)
@given(randoms)
def test_shortest_vectors_against_pari(rng):
    rank = rng.randint(2, 4)
    gram = random_form(rng, rank)
    number, minimum, _ = gram.qfminim()
    skew = restrict(gram, unimodular(rng, rank, 20))
    assert [skew.qfeval(v) for v in shortest_vectors(skew)] == [minimum] * int(number / 2)
