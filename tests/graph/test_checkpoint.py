import gc
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from random import Random

import pytest
from native.walk_cases import check_walk, first_walks, needs_kernel, prime_after, random_vertex

from sage_cycles import SearchTimeout
from sage_cycles.curves.fields import coordinates, default_field, finite_field, from_coordinates
from sage_cycles.curves.modular import neighbors
from sage_cycles.graph import reflection, scheduling
from sage_cycles.graph.checkpoint import read_checkpoint
from sage_cycles.graph.reflection import reflecting_walks

SAMPLE = Path(__file__).parents[1] / "data" / "checkpoint_v1.json"
P = 9658093
J = from_coordinates(default_field(P), (3799978, 3508005))


@pytest.fixture
def file(tmp_path):
    return Path(shutil.copy(SAMPLE, tmp_path / "run.json"))


def check_refused(file, message, j=J, ell=2, seed=None):
    before = file.read_bytes()
    with pytest.raises(ValueError, match=f"run.json .*{message}.*left untouched"):
        reflecting_walks(j, ell, seed=seed, checkpoint=file)
    assert file.read_bytes() == before and os.listdir(file.parent) == ["run.json"]


def test_the_sample_of_version_1_resumes(file):
    data = json.loads(file.read_text())
    assert len(data["walks"]) == 2 and int(data["searched"]) > 0
    assert first_walks(J, seed=None, checkpoint=file) == first_walks(J, seed=int(data["seed"]))
    assert json.loads(file.read_text())["walks"][:2] == data["walks"]


def test_a_walk_is_saved_before_it_is_returned_and_replayed_without_a_search(tmp_path, monkeypatch):
    file, found = tmp_path / "run.json", []
    with closing(reflecting_walks(J, 3, checkpoint=str(file))) as walks:
        for _ in range(3):
            found.append(next(walks))
            saved = read_checkpoint(file, J, 3, None).walks
            assert saved == [tuple(map(coordinates, walk)) for walk in found]
    monkeypatch.setattr(scheduling, "run_task", None)
    assert first_walks(J, 3, 3, seed=None, checkpoint=file) == found


def test_an_empty_file_starts_a_search(file):
    file.write_bytes(b"")
    assert first_walks(J, checkpoint=file) == first_walks(J)


def test_finished_leaves_are_saved_and_not_searched_again(tmp_path, monkeypatch):
    j, file, starts = random_vertex(prime_after(2**100)), tmp_path / "run.json", []
    run_task = scheduling.run_task

    def spy(*arguments):
        saved = read_checkpoint(file, j, 2, None)
        starts.append((arguments[3], saved.searched))
        if saved.searched > limit:
            raise KeyboardInterrupt
        return run_task(*arguments)

    monkeypatch.setattr(reflection, "SAVE_SECONDS", 0)
    monkeypatch.setattr(scheduling, "run_task", spy)
    for limit in 2000, 0:  # noqa: B007
        with pytest.raises(KeyboardInterrupt):
            first_walks(j, checkpoint=file, workers=1)
    assert starts[-1] == starts[-2] and starts[-1][0] == starts[-1][1] > 2000


def test_saving_after_an_interrupt_does_not_collect_garbage_for_each_vertex(file, monkeypatch):
    def interrupt(*arguments):
        gc.disable()
        collections.append(gc.get_stats()[-1]["collections"])
        signal.raise_signal(signal.SIGINT)

    collections = []
    monkeypatch.setattr(scheduling, "run_task", interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            first_walks(J, seed=None, checkpoint=file)
    finally:
        gc.enable()
    assert gc.get_stats()[-1]["collections"] - collections[0] < 5


def test_a_timeout_names_the_checkpoint(tmp_path):
    j, file = random_vertex(prime_after(2**100)), tmp_path / "run.json"
    with pytest.raises(SearchTimeout, match=r"it can resume from .*run\.json"):
        first_walks(j, checkpoint=file, timeout=0.3)
    assert read_checkpoint(file, j, 2, 1).height > 0


@needs_kernel
def test_a_killed_run_resumes_to_the_same_walks(tmp_path):
    p, file = prime_after(2**42), tmp_path / "run.json"
    j = random_vertex(p)
    code = f"""
from sage_cycles.curves.fields import default_field, from_coordinates
from sage_cycles.graph import reflection
reflection.SAVE_SECONDS = 0
j = from_coordinates(default_field({p}), {coordinates(j)})
for walk in reflection.reflecting_walks(j, 2, seed=1, checkpoint={str(file)!r}, progress=False):
    print(flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            time.sleep(Random().uniform(0, 0.2))
        finally:
            process.kill()
        announced = 1 + len(process.stdout.readlines())
    saved = read_checkpoint(file, j, 2, 1).walks
    assert len(saved) >= announced
    resumed = first_walks(j, 2, len(saved) + 2, checkpoint=file)
    assert resumed == first_walks(j, 2, len(saved) + 2)
    check_walk(resumed[-1], j, 2)


def test_another_search_is_reported(file):
    check_refused(file, "another curve, with j = ", j=neighbors(J, 2)[0])
    check_refused(file, f"another curve, with p = {P}", j=random_vertex(103))
    check_refused(file, "another presentation", j=random_vertex(P, finite_field(P, [-8, 0, 1])))
    check_refused(file, "ell = 2, not 3", ell=3)
    check_refused(file, "seed = 7, not 8", seed=8)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SAMPLE.read_bytes()[:300], "not readable JSON"),
        (b"\0" * 100, "not readable JSON"),
        (b"[" * 1000, "nested"),
        (b"[]", "must be a JSON object"),
        (b'{"format": "sage_cycles certificate"}', "not 'sage_cycles checkpoint'"),
        (SAMPLE.read_bytes().replace(b'"version": 1', b'"version": 2'), "format version 2"),
        (SAMPLE.read_bytes().replace(b'"walks"', b'"paths"'), 'no entry "walks"'),
        (SAMPLE.read_bytes().replace(b'"seed": "7"', b'"seed": "9"'), "checksum"),
        (SAMPLE.read_bytes().replace(b'"searched": "', b'"searched": "1'), "checksum"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_reported(file, content, message):
    file.write_bytes(content)
    check_refused(file, f"is damaged or not a checkpoint .*{message}")


@pytest.mark.parametrize(
    "forge",
    [
        lambda walks: [walks[0], walks[0]],
        lambda walks: [walks[0], walks[1][:-1]],
        lambda walks: [walks[0], walks[1][:5] + walks[1][6:]],
        lambda walks: [walks[0], [*walks[1][:-1], (5, 0)]],
        lambda walks: [walks[0], walks[1][1:]],
        lambda walks: [walks[0], []],
    ],
)
def test_false_walks_are_refused_despite_a_true_checksum(file, forge):
    state = read_checkpoint(file, J, 2, None)
    state.walks = forge(state.walks)
    state.write(file)
    check_refused(file, "walk 2 is not one of this search")


@pytest.mark.parametrize(("height", "searched"), [(3, 9), (3, -1), (-1, 0), (10**9, 0)])
def test_an_impossible_position_is_refused(file, height, searched):
    state = read_checkpoint(file, J, 2, None)
    state.height, state.searched = height, searched
    state.write(file)
    check_refused(file, f"no tree of height {height} has leaf {searched}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor(file, encoding):
    file.write_text(json.dumps(json.loads(file.read_text()), sort_keys=True), encoding=encoding)
    assert first_walks(J, seed=None, checkpoint=file) == first_walks(J, seed=7)
