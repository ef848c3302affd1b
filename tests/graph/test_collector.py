"""Garbage that holds PARI objects is freed in the main thread only."""

import gc
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from native.walk_cases import first_walks, random_vertex

from sage_cycles.graph import collector, scheduling


class Cyclic:
    def __init__(self, freed):
        self.me, self.freed = self, freed

    def __del__(self):
        self.freed.append(threading.current_thread())


def test_a_collection_in_another_thread_does_not_crash_sage():
    code = """
import gc, threading
from sage_cycles import SupersingularIsogenyGraph
gc.disable()
for _ in range(10):
    SupersingularIsogenyGraph(2**61 - 1, 2).neighbors(1728)
    thread = threading.Thread(target=gc.collect)
    thread.start()
    thread.join()
print(SupersingularIsogenyGraph(2**61 - 1, 2).neighbors(1728))
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "[1728, 287496, 287496]\n", "")


def test_garbage_waits_for_the_main_thread_and_a_search_collects_it(monkeypatch):
    freed = []
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: (Cyclic(freed) and None, gc.collect())).result()
    assert not freed and gc.get_freeze_count() == 0
    monkeypatch.setattr(scheduling, "COLLECT_SECONDS", 0)
    first_walks(random_vertex(103), count=1)
    assert freed == [threading.main_thread()]
    assert gc.callbacks.count(collector._GUARD) == 1


def test_the_guard_runs_no_python_code_in_the_main_thread():
    calls = []
    sys.setprofile(lambda frame, event, argument: calls.append(event))
    try:
        collector._GUARD("start", {})
    finally:
        sys.setprofile(None)
    assert calls and "call" not in calls
