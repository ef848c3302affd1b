"""LaTeX as the judge of what the package writes."""

import shutil
import subprocess

import pytest

needs_latex = pytest.mark.skipif(
    not all(map(shutil.which, ["pdflatex", "pdftotext", "kpsewhich"]))
    or not subprocess.run(["kpsewhich", "tikz.sty"], capture_output=True).stdout,
    reason="needs pdflatex with TikZ, and pdftotext",
)


def typeset(folder, source):
    """Compile a document that must have no error and no overfull box; return its pages' text."""
    (folder / "document.tex").write_text(source, encoding="utf-8")
    options = {"cwd": folder, "capture_output": True, "text": True, "errors": "replace"}
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode"]
    run = subprocess.run([*command, "document.tex"], timeout=300, **options)
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout
    text = subprocess.run(["pdftotext", "-layout", "document.pdf", "-"], **options).stdout
    return text.split("\f")[:-1]
