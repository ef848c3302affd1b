"""The kernel's listing refuses what describes no graph, and never crashes."""

from contextlib import suppress
from random import Random

import pytest
from native.walk_cases import needs_kernel

from sage_cycles.curves.fields import coordinates, default_field, non_residue
from sage_cycles.curves.modular import first_vertex, modular_coefficients, neighbors
from sage_cycles.native import load_kernel

pytestmark = needs_kernel


def true_arguments(p, ell):
    j = first_vertex(default_field(p))
    return {
        "p": p,
        "d": non_residue(p),
        "shift": 0,
        "start": coordinates(j),
        "two_table": modular_coefficients(2, p),
        "two_neighbors": list(map(coordinates, neighbors(j, 2))),
        "table": modular_coefficients(ell, p),
        "neighbors": list(map(coordinates, neighbors(j, ell))),
        "report": lambda share: None,
    }


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"p": 3}, ValueError, r"between 3 and 2\^64"),
        ({"p": -103}, ValueError, r"between 3 and 2\^64"),
        ({"p": 2**64 + 13}, ValueError, r"between 3 and 2\^64"),
        ({"p": 104}, ValueError, "p = 104 must be an odd prime"),
        ({"p": 2**61 - 1}, ValueError, r"indices stop at 2\^31"),
        ({"p": 103.0}, TypeError, "integer"),
        ({"d": 4}, ValueError, "d = 4 a non-residue"),
        ({"shift": "1"}, TypeError, "integer"),
        ({"start": (80,)}, ValueError, "unpack"),
        ({"start": (5, 0)}, ValueError, "not modular polynomials and neighbours"),
        ({"two_neighbors": []}, ValueError, "a vertex has 3 neighbours of level 2"),
        ({"neighbors": [(80, 0)] * 257}, ValueError, "3 to 256 of any"),
        ({"neighbors": [(5, 0)] * 4}, ValueError, "not modular polynomials and neighbours"),
        ({"two_table": [[1] * 4] * 3}, ValueError, "must be a table of side 4"),
        ({"table": [[1] * 5] * 4 + [[1]]}, ValueError, "must be a table of side 5"),
        ({"table": [[1] * 5] * 5}, ValueError, "not modular polynomials and neighbours"),
        ({"table": None}, TypeError, "iterable"),
        ({"report": None}, TypeError, "callable"),
    ],
)
def test_bad_arguments_are_refused(change, error, message):
    with pytest.raises(error, match=message):
        load_kernel().list_graph(**{**true_arguments(103, 3), **change})


def test_the_shares_of_the_work_add_up():
    shares = []
    load_kernel().list_graph(**{**true_arguments(1000003, 3), "report": shares.append})
    assert sum(shares) == pytest.approx(1)


def test_nonsense_does_not_crash():
    rng, cases = Random(0), [true_arguments(p, ell) for p in (7, 11, 23, 103) for ell in (2, 3, 5)]

    def spoil(value):
        if isinstance(value, int):
            return rng.randrange(-200, 200) if rng.random() < 0.1 else value
        return list(map(spoil, value))

    for _ in range(5000):
        arguments = dict(rng.choice(cases))
        for name in rng.sample(sorted(set(arguments) - {"report"}), 3):
            arguments[name] = spoil(arguments[name])
        if rng.random() < 0.2:
            arguments["p"] = 4 * rng.randrange(1, 30) + 3  # with d = -1 these pass for primes
        with suppress(ValueError):
            rows, targets = load_kernel().list_graph(**arguments)
            assert targets.min() >= 0 and targets.max() < len(rows)
