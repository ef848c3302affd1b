"""Every graph, table row and ring of the paper's examples."""

from itertools import product

import pytest
from oracles import graph, gross_minima, load

from sage_cycles import are_isomorphic, deuring_table, endomorphism_ring, generated_order

EXAMPLES = load("paper_examples.json")
examples = pytest.mark.parametrize("example", EXAMPLES, ids=lambda e: str(e["p"]))
ROWS = [(example, row) for example in EXAMPLES for row in example["pairs"]]


def naming(example):
    G, names = graph(example["p"]), {}
    for name, polynomial in example["names"].items():
        roots = G.base_field()["x"](polynomial).roots(multiplicities=False)
        root = next(r for r in roots if name == "a" or r in G.neighbors(names["a"]))
        names[name], names[name.upper()] = root, root.frobenius()
    return lambda name: names[name] if name in names else G.base_field()(int(name))


@examples
def test_graphs(example):
    G, vertex = graph(example["p"]), naming(example)
    assert set(G.vertices()) == set(map(vertex, example["neighbors"]))
    for j, neighbors in example["neighbors"].items():
        assert sorted(G.neighbors(vertex(j))) == sorted(map(vertex, neighbors))


@examples
def test_rings(example):
    table, vertex = deuring_table(example["p"]), naming(example)
    for j, minima in example["gross_minima"].items():
        assert gross_minima(table[vertex(j)].quaternion_order()) == minima
        assert gross_minima(table[vertex(j).frobenius()].quaternion_order()) == minima


@pytest.mark.parametrize(
    "example, row", ROWS, ids=[f"{e['p']}-{r['cycles'][0][0]}" for e, r in ROWS]
)
def test_rows(example, row):
    G, vertex = graph(example["p"]), naming(example)
    choices = [
        [
            b
            for c in G.cycles_along(map(vertex, names))
            for b in c.associates()
            if abs(b.trace()) == t
        ]
        for names, t in zip(row["cycles"], row["abs_traces"])
    ]
    orders = (generated_order(a, b) for a, b in product(*choices))
    S = next(S for S in orders if S.rank() == 4 and S.index() == row["index"])
    above = S.maximal_overorders()
    assert len(above) == (1 if row["index"] == 1 else 2)
    R = endomorphism_ring(vertex(row["cycles"][0][0]))
    assert all(are_isomorphic(order, R.quaternion_order()) for order in above)


def test_the_trace_minus_8_at_59_cannot_occur():
    traces = {abs(c.trace()) for c in graph(101).cycles_along([59, 3, 64, 3, 59])}
    assert traces == {2}
