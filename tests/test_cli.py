"""The command line: in this process for its results, and as a process for its manners."""

import csv
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.ell_finite_field import supersingular_j_polynomial

import sage_cycles
from sage_cycles import commands, deuring_table, endomorphism_ring, verify
from sage_cycles.cli import main

ROOT = Path(sage_cycles.__file__).parents[1]
CHAIN = json.loads((Path(__file__).parent / "data" / "chains.json").read_text())[0]
COMMANDS = ["table", "graph", "ring", "trace", "verify"]


@pytest.fixture(autouse=True)
def _in_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("SAGE_CYCLES_TRACEBACK", raising=False)


@pytest.fixture
def run(capsys):
    """Return the standard output of a command line that succeeds."""

    def run(line):
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert status == 0, err
        return out

    return run


@pytest.fixture
def fails(capsys):
    """Check the status and the one line of a command line that fails; return its output."""

    def fails(line, status, message):
        found = main(shlex.split(line))
        out, err = capsys.readouterr()
        (error,) = (row for row in err.split("\n")[:-1] if "warning: " not in row)
        error = error.split("\r")[-1]  # what a terminal shows once a progress bar has gone
        assert found == status and error.startswith("sage-cycles: ") and message in error
        return out

    return fails


def start(line, *flags, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    command = [sys.executable, *flags, "-m", "sage_cycles", *shlex.split(line)]
    return subprocess.Popen(command, text=True, **streams)


def finish(process, text=None):
    try:
        out, err = process.communicate(text, timeout=120)
    finally:
        process.kill()
    return process.returncode, out, err


def write_chain(**changes):
    data = {"format": "sage_cycles chain", "version": 1, **CHAIN, **changes}
    del data["trace"]
    Path("chain.json").write_text(json.dumps(data))


def test_table_prints_every_row(run):
    out = run("table 619")  # longer than what the prompt shows
    assert out.count("of reduced discriminant 619") == 52


def test_table_takes_ell(run):
    assert run("table 0x1f --ell 3") == f"{deuring_table(31, 3)}\n"


def test_table_as_json_certifies_every_supersingular_invariant(run):
    data = json.loads(run("table 37 --json --modulus 'a^2 - 4*a + 2'"))
    assert (data["p"], data["modulus"], data["generator"]) == ("37", ["2", "33", "1"], "a")
    F = GF(37**2, "a", modulus=[2, -4, 1])
    roots = supersingular_j_polynomial(37).roots(F, multiplicities=False)
    assert {j: verify(c).curve().j_invariant() for j, c in data["rings"].items()} == {
        str(j): j for j in roots
    }


def test_graph_summary(run):
    data = json.loads(run("graph 103 --ell 3 --json"))
    assert [data[key] for key in ("p", "ell", "vertices", "edges", "spine")] == [
        "103",
        "3",
        9,
        36,
        5,
    ]
    rows = [line.rsplit(None, 1) for line in run("graph 103 --ell 3").splitlines()[3:]]
    counts = {name.replace("_", " "): n for name, n in data.items() if isinstance(n, int)}
    assert {name: int(n) for name, n in rows} == counts


@pytest.mark.parametrize(
    "name, count_edges",
    [
        ("g.graphml", lambda file: len(ElementTree.parse(file).findall(".//{*}edge"))),
        ("g.dot", lambda file: file.read_text().count("->")),
        ("g.csv", lambda file: len(list(csv.DictReader(file.read_text().splitlines())))),
        ("g.npz", lambda file: np.load(file)["targets"].size),
    ],
)
def test_graph_export(run, name, count_edges):
    assert run(f"graph 103 --export {name}") == run("graph 103")
    assert count_edges(Path(name)) == 27 and os.listdir() == [name]


def test_graph_plot(run, fails):
    fails("graph 31 --plot g.xyz --export g.dot", 2, "g.xyz")
    assert not os.listdir()
    run("graph 31 --plot g.svg")
    assert ElementTree.parse("g.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    "arguments, j",
    [
        ("103 1728", "80"),
        ("103 -3375", "24"),
        ("101 -2^15", "57"),
        ("103 '9*z + 20'", "9*z + 20"),
        ("103 -9*z+20", "94*z + 20"),
        ("103 '(9*z + 20)^2 - 18*20*z + 9*z - 299'", "9*z + 20"),
        ("103 '46*z2 + 38' --modulus 'x^2 + 102*x + 5'", "46*z2 + 38"),
        ("--ell 3 --seed -1 103 34", "34"),
    ],
)
def test_ring_reads_j_as_written(run, arguments, j):
    assert run(f"ring {arguments}").startswith(f"Endomorphism ring at j = {j} in characteristic")


def test_ring_prints_and_saves_one_certificate(run):
    out = run("ring 2^31-1 1728 --seed 5 --workers 1 --json --certificate ring.json")
    assert Path("ring.json").read_text() == out
    assert run("ring '2**31 - 1' 1728 --seed 5 --workers 2 --json") == out
    assert run("ring 2^31-1 1728 --seed 6 --json") != out
    order = verify("ring.json").quaternion_order()
    assert order.discriminant() == 2**31 - 1
    assert run("verify ring.json").startswith("The certificate is valid.\n")
    verdict = json.loads(run("verify ring.json --json"))
    assert (verdict["valid"], verdict["p"], verdict["j"]) == (True, "2147483647", "1728")


def test_ring_resumes_after_its_timeout(run, fails):
    line = "ring 2^31-1 1728 --json --seed 1"
    assert not fails(f"{line} --checkpoint search.json --timeout 0", 1, "timed out")
    assert os.listdir() == ["search.json"]
    assert run(f"{line} --checkpoint search.json") == run(line)


def test_ring_is_printed_even_if_it_cannot_be_saved(fails, monkeypatch):
    def search_and_lose_the_directory(*arguments, **options):
        os.rmdir("out")
        return endomorphism_ring(*arguments, **options)

    os.mkdir("out")
    monkeypatch.setattr(commands, "endomorphism_ring", search_and_lose_the_directory)
    out = fails("ring 103 34 --json --certificate out/r.json", 2, "out/r.json: no such file")
    assert verify(json.loads(out)).curve().j_invariant() == 34


def test_ring_on_a_dask_cluster(run):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    ) as cluster:
        line = "ring 1000003 1728 --seed 1 --json --timeout 100"
        out = run(f"{line} --scheduler {cluster.scheduler_address}")
        assert any("run_task" in name for name in cluster.scheduler.task_prefixes)
    assert out == run(line)


def test_a_scheduler_that_does_not_answer(fails, monkeypatch):
    def client(address, **options):
        raise OSError("timed out")

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", client)
    fails("ring 103 34 --scheduler A", 2, "cannot reach the scheduler A: timed out")


def test_a_scheduler_without_dask(fails, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    fails("ring 103 34 --scheduler A", 3, "--scheduler needs Dask")


def test_trace(run):
    write_chain()
    t = CHAIN["trace"]
    assert run("trace chain.json") == run("trace chain.json --algorithm lift") == f"{t}\n"
    assert run("trace chain.json --mod 2^10") == f"{t % 1024}\n"
    assert json.loads(run("trace chain.json --mod 15 --algorithm schoof --json")) == {
        "trace": str(t % 15),
        "mod": "15",
        "degree": str(2 ** len(CHAIN["kernels"])),
    }


def test_a_broken_chain_gives_no_number(fails):
    write_chain(kernels=[[[1, 1], [1, 0]], *CHAIN["kernels"][1:]])
    assert not fails("trace chain.json", 2, "step 1")


@pytest.fixture
def certificate():
    return endomorphism_ring(GF(103)(69)).certificate()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_verify_reads_files_from_other_systems(run, certificate, encoding):
    certificate["discriminant"] = 103
    text = json.dumps(certificate, indent=2).replace("\n", "\r\n")
    Path("ring.json").write_bytes(text.encode(encoding))
    assert json.loads(run("verify ring.json --json"))["valid"] is True


def test_a_false_certificate_is_a_negative_answer(fails, certificate):
    certificate["order"][0] = [str(2 * QQ(c)) for c in certificate["order"][0]]
    Path("ring.json").write_text(json.dumps(certificate))
    reason = "the order is not the ring that the quaternions generate"
    assert not fails("verify ring.json", 1, f"the certificate is false: {reason}")
    out = fails("verify ring.json --json", 1, reason)
    assert json.loads(out) == {"valid": False, "reason": reason}


@pytest.mark.parametrize(
    "damage, message",
    [
        (lambda c: json.dumps(c)[:-50], "ring.json is not readable JSON"),
        (lambda c: json.dumps(c) + " " * 2**24, "ring.json is larger than the limit"),
        (lambda c: json.dumps({**c, "version": 99}), "has format version 99"),
        (lambda c: json.dumps({**c, "cycles": 7}), "the cycles must be a list"),
        (lambda c: json.dumps({**c, "ell": 1009}), "past the limit"),
        (lambda c: '"another.json"', "must be a JSON object"),
    ],
)
def test_what_is_no_certificate_is_bad_input(fails, certificate, damage, message):
    Path("ring.json").write_text(damage(certificate))
    assert not fails("verify ring.json --json", 2, message)


@pytest.mark.parametrize(
    "line, message",
    [
        ("", "required: COMMAND (see sage-cycles --help)"),
        ("tables 103", "invalid choice: 'tables'"),
        ("ring 103", "required: J (see sage-cycles ring --help)"),
        ("table 103 --seed 1", "unrecognized arguments: --seed 1"),
        ("table 91", "p = 91 is not prime"),
        ("table 3", "p must be a prime greater than 3"),
        ("table 9^9^9^9", "cannot read p = '9^9^9^9': a number in it has more than 8192 bits"),
        ("table '1\n2'", "cannot read p = '1\\n2'"),
        ("table 103 --ell 4", "ell = 4 is not prime"),
        ("table 103 --ell 211 --json", "ell is 211, past the limit of 200 for a certificate"),
        ("table 2^61-1", "would need about"),
        ("graph 2^61-1", "would need about"),
        ("graph 103 --ell 103", "must differ from the characteristic"),
        ("graph 103 --modulus z^2-1", "is not monic and irreducible modulo 103"),
        ("graph 103 --modulus z^3+2", "the modulus 'z^3+2' is not monic of degree 2"),
        ("graph 103 --modulus 2*z^2+2", "is not monic of degree 2"),
        ("graph 2^61-1 --export g.txt", "the suffix of 'g.txt' names no format"),
        ("graph 2^61-1 --export no/g.dot", "no/g.dot: no such file or directory"),
        ("graph 2^61-1 --plot no/g.png", "no/g.png: no such file or directory"),
        ("ring 103 5", "j = 5 is not supersingular in characteristic 103"),
        ("ring 103 9*z2+20", "give the minimal polynomial of z2 with --modulus"),
        ("ring 103 34 --workers 0", "workers must be at least 1, not 0"),
        ("ring 103 34 --timeout soon", "invalid float value: 'soon'"),
        ("ring 103 34 --timeout nan", "timeout must be at least 0 seconds"),
        ("ring 103 34 --scheduler ''", "the address of the scheduler is empty"),
        ("ring 103 34 --ell 211 --certificate r.json", "past the limit of 200 for a certificate"),
        ("ring 2^127-1 1728", "would take about"),
        ("ring 2^127-1 1728 --certificate .", "cannot write .: it is not a regular file"),
        ("ring 103 34 --certificate r --checkpoint ./r", "is named for two different outputs"),
        ("trace none.json", "none.json: no such file or directory"),
        ("trace none.json --mod 0", "mod must be at least 1, not 0"),
        ("trace none.json --algorithm sea", "invalid choice: 'sea'"),
        ("verify .", ".: is a directory"),
    ],
)
def test_bad_input(fails, line, message):
    assert not fails(line, 2, message)
    assert not os.listdir()


@pytest.mark.parametrize(
    "error, message",
    [(MemoryError(), "out of memory"), (KeyError("a\nb"), "SAGE_CYCLES_TRACEBACK=1 shows where")],
)
def test_a_failure_is_no_negative_answer(fails, monkeypatch, error, message):
    def table(options):
        raise error

    monkeypatch.setattr(commands, "table", table)
    fails("table 103", 3, message)
    monkeypatch.setenv("SAGE_CYCLES_TRACEBACK", "1")
    with pytest.raises(type(error)):
        main(["table", "103"])


# Under -S there is no site-packages directory, and so no Sage that could be started.


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_needs_no_sage(command):
    status, out, err = finish(start(f"{command} --help", "-S"))
    assert (status, err) == (0, "") and out.startswith(f"usage: sage-cycles {command}")
    assert all(word in out for word in (["--json"] if command else COMMANDS))


def test_complaints_need_no_sage():
    status, out, err = finish(start("ring 103 3z", "-S"))
    assert (status, out, err) == (2, "", "sage-cycles: cannot read j = '3z': unexpected 'z'\n")


def test_without_sage_it_says_how_to_get_it():
    status, out, err = finish(start("table 103", "-S"))
    assert (status, out, err.count("\n")) == (3, "", 1)
    assert "needs SageMath" in err and "pip install passagemath-standard" in err


def test_a_certificate_from_a_pipe(certificate):
    process = start("verify - --json", stdin=subprocess.PIPE)
    status, out, _ = finish(process, json.dumps(certificate))
    assert status == 0 and json.loads(out)["j"] == "69"


def test_a_closed_pipe_ends_quietly_and_loses_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("ring 103 34 --certificate ring.json", stdout=writer)
    os.close(writer)
    status, _, err = finish(process)
    assert status == 141 and "pipe" not in err.lower()
    assert verify("ring.json").curve().j_invariant() == 34


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        status, _, err = finish(start("graph 31", stdout=full))
    assert status == 3 and err.endswith("No space left on device\n") and "Exception" not in err


def test_ctrl_c_ends_a_search_and_keeps_its_checkpoint(fails):
    line = "ring 2^127-1 1728 --workers 1 --checkpoint search.json"
    process = start(f"{line} --timeout 100")
    while process.poll() is None and not os.path.exists("search.json"):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    status, out, err = finish(process)
    assert (status, out) == (130, "") and err.endswith("sage-cycles: interrupted\n")
    assert "Traceback" not in err and os.listdir() == ["search.json"]
    fails(f"{line} --timeout 0", 1, "timed out")
