"""Exported graphs, read back by NetworkX, Graphviz, NumPy and the csv module."""

import csv
import json
import shutil
import subprocess
from collections import Counter

import networkx
import numpy as np
import pytest
from sage.rings.finite_rings.finite_field_constructor import GF

from sage_cycles import SupersingularIsogenyGraph
from sage_cycles.graph import export


@pytest.fixture(
    params=[(5, 2), (11, 13), (101, 2), (GF(37**2, "w_1", modulus=[2, 33, 1]), 3), (1009, 3)],
    ids=str,
)
def G(request, monkeypatch):
    monkeypatch.setattr(export, "_CHUNK", 50)
    return SupersingularIsogenyGraph(*request.param)


def named_edges(G):
    return Counter((str(j), str(k)) for j in G.vertices() for k in G.neighbors(j))


def check_field(G, data):
    field = G.base_field()
    assert (int(data["p"]), int(data["ell"])) == (G.characteristic(), G.ell())
    assert (
        GF(G.characteristic())[field.variable_name()](data["modulus"]).list()
        == field.modulus().list()
    )


def test_graphml(G, tmp_path):
    G.export(tmp_path / "G.graphml")
    graph = networkx.read_graphml(tmp_path / "G.graphml", node_type=int, force_multigraph=True)
    nodes, z = graph.nodes, G.base_field().gen()
    assert graph.is_directed()
    assert [nodes[n]["a"] + nodes[n]["b"] * z for n in range(len(nodes))] == G.vertices()
    assert Counter((nodes[m]["j"], nodes[n]["j"]) for m, n in graph.edges()) == named_edges(G)
    check_field(G, graph.graph)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_dot(G, tmp_path):
    G.export(tmp_path / "G.gv")
    graph = json.loads(subprocess.check_output(["dot", "-Kosage", "-Tdot_json", tmp_path / "G.gv"]))
    names = [node["label"] for node in graph["objects"]]
    assert graph["directed"] and names == list(map(str, G.vertices()))
    assert Counter((names[e["tail"]], names[e["head"]]) for e in graph["edges"]) == named_edges(G)
    check_field(G, graph)


def test_csv(G, tmp_path):
    G.export(str(tmp_path / "G.txt"), format="CSV")
    with open(tmp_path / "G.txt", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert Counter((row["source_j"], row["target_j"]) for row in rows) == named_edges(G)
    names = list(map(str, G.vertices()))
    assert all(
        names[int(row[end])] == row[f"{end}_j"] for row in rows for end in ("source", "target")
    )
    check_field(G, rows[-1])


def test_npz(G, tmp_path):
    G.export(tmp_path / "G.npz")
    with np.load(tmp_path / "G.npz", allow_pickle=False) as data:
        p = int(data["p"])
        field = GF(p**2, str(data["generator"]), modulus=data["modulus"].tolist())
        names = [str(a + b * field.gen()) for a, b in data["coordinates"].tolist()]
        edges = Counter((j, names[n]) for j, row in zip(names, data["targets"]) for n in row)
        assert edges == named_edges(G) and data["ell"] == G.ell()


@pytest.mark.parametrize("format", export.FORMATS)
def test_an_interrupted_export_leaves_the_old_file(format, tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    file = tmp_path / f"G.{format}"
    file.write_text("old")
    monkeypatch.setattr(export, "_lines", interrupt)
    monkeypatch.setattr(np, "savez", interrupt)
    with pytest.raises(KeyboardInterrupt):
        SupersingularIsogenyGraph(103, 2).export(file)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (
            ("G",),
            ValueError,
            "the suffix of 'G' names no format: use one of graphml, dot, csv, npz",
        ),
        (("G.csv", "gml"), ValueError, "the format 'gml' is unknown"),
        (("G.csv", 3), TypeError, "format must be a string, not 3"),
        ((3,), TypeError, "file must be a file name, not 3"),
        ((".", "csv"), ValueError, "it is not a regular file"),
        (("missing/G.csv",), FileNotFoundError, "missing/G.csv"),
    ],
)
def test_bad_files_are_refused(arguments, error, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=message):
        SupersingularIsogenyGraph(103, 2).export(*arguments)
    assert not list(tmp_path.iterdir())
