"""The walkers against Sage's root finding, and the kernel's tests against plain enumeration."""

from collections import Counter
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from native.walk_cases import modular_polynomial, needs_kernel, prime_after, random_vertex

from sage_cycles.curves.fields import coordinates, default_field, from_coordinates, non_residue
from sage_cycles.curves.modular import first_vertex, modular_coefficients
from sage_cycles.native import fallback, load_kernel
from sage_cycles.native.subtrees import Forest, run_task

CLASSES = (1, 5, 7, 11, 13, 17, 19, 23)


def graph(p, ell):
    return p, non_residue(p), modular_coefficients(ell, p)


def walkers(p, ell):
    kernel = load_kernel()
    return [module.Walker(*graph(p, ell)) for module in (fallback, kernel) if module]


@pytest.mark.parametrize("ell", [2, 3, 5, 11])
@pytest.mark.parametrize("p", [7, 13, 101, 1009, 65537, 2**64 - 59, 2**127 - 1])
def test_children_are_the_roots_that_sage_finds(p, ell):
    field, rng = default_field(p), Random(0)
    ordinary = [from_coordinates(field, (rng.randrange(p), rng.randrange(p))) for _ in range(2)]
    for j in [field(0), field(1728), first_vertex(field), random_vertex(p), *ordinary]:
        roots = Counter({coordinates(r): n for r, n in modular_polynomial(j, ell).roots()})
        for previous in [None, *list(roots)[:1]]:
            expected = sorted(roots - Counter([previous]))
            for walker in walkers(p, ell):
                assert sorted(walker.children(previous, coordinates(j))) == expected


def reflects_below(walker, plain, previous, current, depth):
    return any(
        b == 0
        or ((plain.ell == 2 or depth > 1) and plain.are_adjacent((a, b), (a, -b)))
        or (depth > 1 and reflects_below(walker, plain, current, (a, b), depth - 1))
        for a, b in walker.children(previous, current)
    )


@needs_kernel
@pytest.mark.parametrize("residue", CLASSES)
@pytest.mark.parametrize(("ell", "depth"), [(2, 7), (3, 4), (5, 2)])
def test_the_kernel_rules_out_exactly_the_barren_trees(residue, ell, depth):
    rng, answers = Random(residue), Counter()
    for p in prime_after(300, residue), prime_after(200_000, residue):
        plain, walker = walkers(p, ell)
        previous, current = None, coordinates(random_vertex(p))
        for _ in range(120):
            previous, current = current, rng.choice(sorted(walker.children(previous, current)))
            if current[1] and not plain.are_adjacent(current, (current[0], -current[1])):
                levels = rng.randint(1, depth)
                expected = reflects_below(walker, plain, previous, current, levels)
                assert walker.may_reflect(previous, current, levels) == expected
                assert plain.may_reflect(previous, current, levels) or not expected
                answers[expected] += 1
    assert min(answers[True], answers[False]) >= 10


@needs_kernel
@pytest.mark.parametrize("residue", CLASSES)
@pytest.mark.parametrize("vectors", [True, False])
def test_the_kernel_sees_a_reflection_at_its_exact_depth(residue, vectors):
    p, rng, depths = prime_after(10**8, residue), Random(residue), set()
    plain, walker = fallback.Walker(*graph(p, 2)), load_kernel().Walker(*graph(p, 2), vectors)
    previous, current = None, coordinates(random_vertex(p))
    for _ in range(5):
        for _ in range(30):
            previous, current = current, rng.choice(sorted(walker.children(previous, current)))
        depth = next(n for n in range(1, 21) if walker.may_reflect(previous, current, n))
        assert reflects_below(walker, plain, previous, current, depth)
        assert depth == 1 or not reflects_below(walker, plain, previous, current, depth - 1)
        depths.add(depth)
    assert max(depths) >= 9  # deep enough for every part of the search


@needs_kernel
@pytest.mark.parametrize("bits", [63, 64, 100, 126])
@pytest.mark.parametrize("residue", CLASSES)
@pytest.mark.parametrize("ell", [2, 3])
def test_planted_reflections_are_seen_at_large_primes(bits, residue, ell):
    # Walk away from the mirror and turn round: it must come into view at the right depth.
    p = prime_after(2**bits + 2 ** (bits - 1), residue)
    plain, walker = walkers(p, ell)
    scalar = load_kernel().Walker(*graph(p, ell), vectors=False)
    field, rng = default_field(p), Random(0)
    ends = []
    for j in [first_vertex(field), *class_polynomial_roots(field, ell)]:
        end = coordinates(j)
        steps = [step for step in walker.children(None, end) if step[1] and step[0] != end[0]]
        if steps:
            ends.append([end, min(steps)])
    assert ends
    for walk in ends:
        while len(walk) < (13 if ell == 2 else 9):
            walk.append(rng.choice(sorted(set(walker.children(*walk[-2:])) - {walk[-2]})))
        for distance in range(2, len(walk) - 1):
            edge = walk[distance + 1], walk[distance]
            assert walker.may_reflect(*edge, distance + (ell > 2 and walk[0][1] != 0))
            assert scalar.may_reflect(*edge, distance) or ell > 2
        assert walker.may_reflect(*edge, 5) == reflects_below(walker, plain, *edge, 5)


def class_polynomial_roots(field, ell):
    """Yield one CM vertex in F_p, and one outside it that is adjacent to its conjugate."""
    from sage.arith.misc import kronecker_symbol
    from sage.libs.pari import pari

    p, wanted = field.characteristic(), {True, False}
    for D in range(-15, -1500, -1):
        if wanted and D % 4 < 2 and kronecker_symbol(D, p) == -1 and pari(D).qfbclassno() <= 4:
            for j, _ in field["x"](pari(D).polclass().Vecrev().sage()).roots():
                rational = j**p == j
                if rational in wanted and (rational or modular_polynomial(j, ell)(j**p) == 0):
                    wanted.remove(rational)
                    yield j


@pytest.mark.parametrize(("ell", "height"), [(2, 9), (3, 5)])
@given(seed=st.integers(), data=st.data())
def test_the_result_does_not_depend_on_how_leaves_are_shared(ell, height, seed, data):
    p = 4_000_037
    forest, leaves = Forest(*graph(p, ell), seed), ell**height
    prefix = forest.unused_prefix(coordinates(random_vertex(p)), [])
    cuts = [0, *sorted(data.draw(st.sets(st.integers(1, leaves - 1), max_size=6))), leaves]
    parts = (forest.search(prefix, height, a, b, 1e9)[1] for a, b in zip(cuts, cuts[1:]))
    assert next(filter(None, parts), ()) == forest.search(prefix, height, 0, leaves, 1e9)[1]


def test_a_task_without_time_still_advances():
    p = 2**89 - 1
    arguments = (*graph(p, 2), 0)
    prefix = Forest(*arguments).unused_prefix(coordinates(random_vertex(p)), [])
    reached, walk, _ = run_task(arguments, prefix, 40, 12345, 2**40, 0, 0)
    assert 12345 < reached < 2**20 and walk == ()
