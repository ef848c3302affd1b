"""Imports flow one way, and every public name is documented, as docs/architecture.rst says."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import sage_cycles

ROOT = Path(sage_cycles.__file__).parent
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts): ast.parse(file.read_text("utf-8"))
    for file in sorted(ROOT.rglob("*.py"))
}
BASE = {"errors", "arguments", "files", "parsing", "compat", "display"}
ALLOWED = {
    "native": set(),
    "curves": BASE,
    "orders": BASE,
    "display": BASE | {"curves"},
    "traces": BASE | {"curves"},
    "graph": BASE | {"curves", "traces", "native"},
    "rings": BASE | {"curves", "traces", "native", "graph", "orders"},
    "errors": set(),
    "compat": set(),
    "files": set(),
    "parsing": {"files"},
    "arguments": {"files", "compat"},
    "options": {"files", "parsing", "__init__"},
    "cli": {"errors", "options", "commands"},
    "commands": BASE | {"curves", "traces", "graph", "rings"},
    "__main__": {"cli"},
    "__init__": set(),
}


def statements(node):
    """Every node that can run: all but what is there for the type checker."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from statements(child)


def imports(module):
    """The package's own modules that one imports, also inside functions."""
    found = set()
    for node in statements(MODULES[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            home = module.split(".")[: -node.level] + (node.module or "").split(".")
            for alias in node.names:
                names = (".".join(filter(None, [*home, n])) for n in (alias.name, "", "__init__"))
                found.add(next(name for name in names if name in MODULES))
    return found


def foreign_imports(module):
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module


def test_the_imports_are_seen():
    assert {"graph.graph", "errors", "arguments", "rings.ring"} <= imports("rings.search")
    assert "display.plots" in imports("graph.listing")


def test_packages_import_only_those_below_them():
    for module in MODULES:
        package = module.split(".")[0]
        used = {name.split(".")[0] for name in imports(module)}
        assert used <= ALLOWED[package] | {package}, module


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({module: imports(module) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_sage_is_imported_by_its_modules_and_not_by_the_kernel():
    for module in MODULES:
        names = set(foreign_imports(module))
        assert "sage.all" not in names or module == "compat", module
        roots = {name.split(".")[0] for name in names}
        assert "sage_cycles" not in roots, module
        assert not (module.startswith("native.") and "sage" in roots), module


def public_definitions(name):
    """A public name of the package, and the public methods of a class."""
    for tree in MODULES.values():
        for node in tree.body:
            if getattr(node, "name", None) == name:
                yield node
                for method in node.body:
                    if isinstance(method, ast.FunctionDef) and not method.name.startswith("_"):
                        yield method


RETURNED = [
    "Listing",
    "GeneratedOrder",
    "CommonRoot",
    "EndomorphismRing",
    "RingEndomorphism",
    "DeuringTable",
    "Chain",
    "Picture",
]


@pytest.mark.parametrize("name", [*sage_cycles.__all__, *RETURNED])
def test_public_names_have_examples(name):
    nodes = list(public_definitions(name))
    assert nodes
    for node in nodes:
        assert re.search(r"EXAMPLES:.*\n +sage: ", ast.get_docstring(node) or "", re.S), node.name


def test_the_reference_lists_every_public_name():
    reference = (Path(__file__).parents[1] / "docs" / "api.rst").read_text("utf-8")
    for name in sage_cycles.__all__:
        module = getattr(sage_cycles, name).__module__
        assert f":: {module}.{name}" in reference or f":: {module}\n" in reference, name
