"""
What one version of Sage writes, another reads.

``make test-debian`` names the Python of the other host in ``OTHER_SAGE_PYTHON``.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.hosts


def run(host, step, directory):
    python = sys.executable if host == "this" else os.environ["OTHER_SAGE_PYTHON"]
    subprocess.run(
        [python, Path(__file__).with_name("host_exchange.py"), step, directory], check=True
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    directories = {host: tmp_path_factory.mktemp(host) for host in ("this", "other")}
    for host, directory in directories.items():
        run(host, "write", directory)
    assert len({(directory / "version").read_text() for directory in directories.values()}) == 2
    return directories


def test_labels_models_and_certificates_agree(written):
    names = sorted(file.name for file in written["this"].glob("*.json"))
    assert "labels.json" in names and "reflected.json" in names
    for name in names:
        this, other = (json.loads((directory / name).read_text()) for directory in written.values())
        assert this == other, name


@pytest.mark.parametrize("step", ["check_files", "check_pickles"])
@pytest.mark.parametrize("writer, reader", [("this", "other"), ("other", "this")])
def test_each_host_reads_what_the_other_wrote(written, step, writer, reader):
    run(reader, step, written[writer])
