"""The notebooks, and rich output, in a real Sage kernel."""

import json
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.notebooks

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"


@pytest.fixture
def execute(tmp_path, monkeypatch):
    """Run a notebook on this Python's Sage, through a kernelspec that only this test sees."""
    from nbclient import NotebookClient

    kernel = tmp_path / "kernels" / "sagemath"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"]
    spec = {"argv": command, "display_name": "SageMath", "language": "sage"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    for name in ("JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))

    def run(notebook):
        folder = {"metadata": {"path": str(tmp_path)}}
        client = NotebookClient(
            notebook, kernel_name="sagemath", timeout=900, startup_timeout=300, resources=folder
        )
        return [cell.outputs for cell in client.execute().cells if cell.cell_type == "code"]

    return run


@pytest.mark.parametrize("name", ["tour", "paper", "large_primes"])
def test_notebook_runs(name, execute):
    import nbformat

    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert notebook.metadata.kernelspec.name == "sagemath"
    assert not any(cell.outputs or cell.execution_count for cell in code)

    for cell, outputs in zip(code, execute(notebook)):
        shown = {kind: value for o in outputs for kind, value in o.get("data", {}).items()}
        assert "Warning" not in "".join(o.get("text", "") for o in outputs)
        assert "False" not in shown.get("text/plain", "")
        assert ("image/png" in shown) == ("plot(" in cell.source or "chart(" in cell.source)


def test_rich_output(execute):
    from nbformat.v4 import new_code_cell, new_notebook

    setup = """
from sage_cycles import *
G = SupersingularIsogenyGraph(31, 2)
a, b, R = G.cycle([2, 2]), G.cycle([2, 4, "e_{4}", 2]), endomorphism_ring(GF(103)(1728))
"""
    typeset = {
        "G.edges(2)[1]": "e_{2,4}",
        "b": r"e_{4,2} \circ e_{4} \circ e_{2,4}",
        "R.basis()[2]": r"\frac{1 + j}{2}",
        "generated_order(a, b)": r"\right\rangle = \mathrm{End}(E_{2})",
        "R": r"\mathrm{End}(E_{80}) \cong",
    }
    table = "deuring_table(31)"
    sources = [*typeset, table, "%display latex", table, "%display plain", table, "b"]
    notebook = new_notebook(cells=[new_code_cell(source) for source in [setup, *sources]])
    *formulas, default, under_latex, plain, cycle = (o[0].data for o in execute(notebook) if o)

    assert len(formulas) == len(typeset)
    for data, expected in zip(formulas, typeset.values()):
        assert expected in data["text/latex"]
    for data in (default, under_latex):
        assert data["text/html"].startswith("<table")
        assert "text/latex" not in data
    assert cycle == {"text/plain": "Cycle [e_{2,4}, e_{4}, e_{4,2}]"}
    assert plain["text/plain"] == default["text/plain"]
