"""
Install the package in each way that the manual names, and run it from outside the checkout.

``make test-installation`` names the host in ``SAGE``. Everything is installed under a temporary
directory, and pip fetches the build tools from its usual index.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sage_cycles import deuring_table

pytestmark = pytest.mark.installation

ROOT = Path(__file__).parents[1]
WHERE_IS_THE_KERNEL = "import sage_cycles.native.kernel as kernel; print(kernel.__file__)"
IS_EXTERNALLY_MANAGED = (
    "import os, sys, sysconfig; print(sys.prefix == sys.base_prefix and "
    "'EXTERNALLY-MANAGED' in os.listdir(sysconfig.get_path('stdlib')))"
)


def run(*command, cwd, status=0, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "SAGE", "GIT"))}
    environment = {**inherited, "DOT_SAGE": cwd / ".sage", **variables}
    result = subprocess.run(
        command, cwd=cwd, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result


def packages(*pip, cwd):
    listed = json.loads(run(*pip, "list", "--format=json", "--verbose", cwd=cwd).stdout)
    return {(p["name"].replace("-", "_"), p["version"], p["location"]) for p in listed}


def check_only_added(before, after):
    assert before <= after
    assert {name for name, _, _ in after - before} <= {"sage_cycles", "tqdm"}


@pytest.fixture(scope="module")
def sage(tmp_path_factory):
    command = shutil.which(os.environ.get("SAGE", "sage"))
    assert command, "name a Sage in SAGE, or run `make test-installation`"
    installed = packages(command, "-pip", cwd=tmp_path_factory.mktemp("host"))
    if any(name == "sage_cycles" for name, _, _ in installed):
        pytest.skip("this Sage has sage_cycles already")
    return command


@pytest.fixture(scope="module")
def table():
    return f"{deuring_table(103)}\n"


@pytest.fixture
def clone(tmp_path):
    """A repository with the tracked files as they are now, and nothing that was built."""
    clone = tmp_path / "clone"
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    for name in tracked.split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *arguments, cwd=clone)
    return clone


@pytest.fixture
def venv(sage, tmp_path):
    """The directory of commands of an empty venv over the host."""
    run(sage, "-python", ROOT / "tools" / "overlay.py", "venv", cwd=tmp_path)
    return tmp_path / "venv" / "bin"


def build(clone, kind):
    run(sys.executable, "-m", "build", f"--{kind}", "--outdir", "dist", clone, cwd=clone.parent)
    (file,) = (clone.parent / "dist").iterdir()
    return file


SOURCES = {
    "clone": lambda clone: clone,
    "sdist": lambda clone: build(clone, "sdist"),
    "wheel": lambda clone: build(clone, "wheel"),
    "git": lambda clone: f"git+{clone.as_uri()}",
}


@pytest.mark.parametrize("source", SOURCES)
def test_from_each_source(source, clone, venv, table, tmp_path):
    before = packages(venv / "pip", cwd=tmp_path)
    run(venv / "pip", "install", SOURCES[source](clone), cwd=tmp_path)
    check_only_added(before, packages(venv / "pip", cwd=tmp_path))
    shutil.rmtree(clone)

    assert run(venv / "sage-cycles", "table", "103", cwd=tmp_path).stdout == table
    kernel = Path(run(venv / "python", "-c", WHERE_IS_THE_KERNEL, cwd=tmp_path).stdout)
    assert venv.parent in kernel.parents


def test_through_sage_pip(sage, clone, table, tmp_path):
    if run(sage, "-python", "-c", IS_EXTERNALLY_MANAGED, cwd=tmp_path).stdout == "True\n":
        where, variables = ["--user", "--break-system-packages"], {}  # goes under DOT_SAGE
    else:
        where = ["--target", "site", "--no-deps", "tqdm"]
        variables = {"PYTHONPATH": tmp_path / "site"}
    before = packages(sage, "-pip", cwd=tmp_path)
    run(sage, "-pip", "install", *where, clone, cwd=tmp_path)
    check_only_added(before, packages(sage, "-pip", cwd=tmp_path))

    # The README's commands are typed in the clone, whose sources hide the installed package.
    def in_the_clone():
        arguments = sage, "-python", "-m", "sage_cycles", "table", "103"
        result = run(*arguments, cwd=clone, DOT_SAGE=tmp_path / ".sage", **variables)
        assert result.stdout == table
        return result.stderr

    assert "kernel" not in in_the_clone()
    with open(clone / "sage_cycles" / "native" / "field.h", "a") as source:
        source.write("/* a later version, for which the installed kernel must not stand in */")
    assert f"install the sources in use, {clone}," in in_the_clone()
    shutil.rmtree(clone)

    def output(*arguments):
        return run(sage, *arguments, cwd=tmp_path, **variables).stdout

    assert output("-c", "from sage_cycles import *; print(deuring_table(103))") == table
    assert output("-python", "-m", "sage_cycles", "table", "103") == table
    assert tmp_path in Path(output("-c", WHERE_IS_THE_KERNEL)).parents


def test_without_a_compiler(clone, venv, table, tmp_path):
    run(venv / "pip", "install", clone, cwd=tmp_path, CC="/bin/false")
    shutil.rmtree(clone)
    result = run(venv / "sage-cycles", "table", "103", cwd=tmp_path)
    assert result.stdout == table
    assert result.stderr.count("the compiled kernel of sage_cycles is not available") == 1
    ring = ["ring", "1000003", "1728", "--seed", "1", "--json"]
    expected = run(sys.executable, "-m", "sage_cycles", *ring, cwd=tmp_path).stdout
    assert run(venv / "sage-cycles", *ring, cwd=tmp_path).stdout == expected


def test_without_sage(clone, tmp_path):
    run(sys.executable, "-m", "venv", "plain", cwd=tmp_path)
    commands = tmp_path / "plain" / "bin"
    run(commands / "pip", "install", clone, cwd=tmp_path)
    assert "verify" in run(commands / "sage-cycles", "--help", cwd=tmp_path).stdout
    for command, status in [
        ([commands / "sage-cycles", "table", "103"], 3),
        *(
            ([commands / "python", "-c", f"from sage_cycles import {name}"], 1)
            for name in ("*", "trace", "verify", "quaternion_algebra", "degree_of_definition")
        ),
    ]:
        last = run(*command, cwd=tmp_path, status=status).stderr.splitlines()[-1]
        assert "sage_cycles needs SageMath" in last and "pip install passagemath-standard" in last


def test_importing_loads_no_heavy_library(tmp_path):
    script = (
        "import sys, sage.all; before = set(sys.modules); from sage_cycles import *; "
        "print(*(name.split('.')[0] for name in set(sys.modules) - before))"
    )
    added = set(run(sys.executable, "-c", script, cwd=tmp_path).stdout.split())
    assert "sage_cycles" in added
    assert not added & {"matplotlib", "scipy", "networkx", "dask", "distributed", "tqdm"}
