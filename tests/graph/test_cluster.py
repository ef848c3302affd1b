"""Searches on executors: threads, processes, faulty ones and a Dask cluster on loopback."""

import multiprocessing
import os
import signal
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from native.walk_cases import first_walks, needs_kernel, prime_after, random_vertex

from sage_cycles import SearchTimeout
from sage_cycles.graph import scheduling
from sage_cycles.graph.search_options import check_search_options

J = random_vertex(prime_after(2**22))
LOADED = (
    "[name for name in ('sage', 'cypari2', 'sage_cycles') if name in __import__('sys').modules]"
)


class Watched:
    """Pass tasks on to an executor, after ``hook`` has had the chance to answer them itself."""

    def __init__(self, executor, hook=lambda number, arguments: None):
        self.executor, self.hook, self.tasks = executor, hook, []

    def submit(self, function, *arguments):
        future = self.hook(len(self.tasks), arguments) or self.executor.submit(function, *arguments)
        self.tasks.append((arguments, future))
        return future


def failed(error):
    future = Future()
    future.set_exception(error)
    return future


def is_plain(value):
    return type(value) is int or (type(value) is tuple and all(map(is_plain, value)))


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(scheduling, "SMALLEST_SHARE", 16)
    with ThreadPoolExecutor(3) as executor:
        yield executor


def test_tasks_are_plain_integers(pool):
    executor = Watched(pool)
    assert first_walks(J, executor=executor, workers=3) == first_walks(J)
    assert len(executor.tasks) > 10
    for arguments, future in executor.tasks:
        assert is_plain(arguments) and (future.cancelled() or is_plain(future.result()))


def test_workers_never_load_sage():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert first_walks(J, 3, executor=executor) == first_walks(J, 3)
        assert executor.submit(eval, LOADED).result() == ["sage_cycles"]


def test_failed_tasks_are_tried_again(pool):
    executor = Watched(pool, lambda n, _: failed(OSError("lost")) if n in (0, 1, 7, 20) else None)
    assert first_walks(J, executor=executor, workers=2) == first_walks(J)


@pytest.mark.parametrize("error", [ImportError("no sage_cycles"), BrokenExecutor("broken")])
def test_a_lasting_failure_is_raised(pool, error):
    with pytest.raises(type(error), match=str(error)):
        first_walks(J, executor=Watched(pool, lambda *_: failed(error)))


def test_a_false_answer_is_caught(pool):
    def lie(number, arguments):
        future = Future()
        future.set_result((arguments[3], (*arguments[1], (5, 0)), 1))
        return future

    with pytest.raises(RuntimeError, match="a worker returned a false walk"):
        first_walks(J, executor=Watched(pool, lie))


def test_a_stalled_executor_times_out_and_its_tasks_are_cancelled():
    executor = Watched(None, lambda *_: Future())
    with pytest.raises(SearchTimeout):
        first_walks(J, executor=executor, timeout=0.2)
    assert executor.tasks and all(future.cancelled() for _, future in executor.tasks)


@needs_kernel
def test_a_search_survives_the_loss_of_a_dask_worker():
    distributed = pytest.importorskip("distributed")
    j = random_vertex(prime_after(2**42))
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options)
    with cluster, distributed.Client(cluster) as client:
        with pytest.raises(TypeError, match=r"pass client\.get_executor\(\)"):
            check_search_options(executor=client)
        assert scheduling._width_of(client.get_executor()) == 2
        victim = min(client.run(os.getpid).values())

        def kill(number, arguments):
            if number == 12:
                os.kill(victim, signal.SIGKILL)

        executor = Watched(client.get_executor(), kill)
        walks = first_walks(j, executor=executor, workers=2, timeout=120)
        assert len(executor.tasks) > 20 and walks == first_walks(j)
        assert first_walks(J, executor=client.get_executor()) == first_walks(J)
        assert victim not in client.run(os.getpid).values()
        loaded = client.run(eval, LOADED).values()
        assert ["sage_cycles"] in loaded and not any("sage" in names for names in loaded)


def test_a_cluster_without_workers_is_reported():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, silence_logs=50
    )
    with cluster, distributed.Client(cluster) as client:
        warning = pytest.warns(RuntimeWarning, match="the Dask cluster has no workers")
        with warning, pytest.raises(SearchTimeout):
            first_walks(J, executor=client.get_executor(), timeout=0.2)
