import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from math import log

import pytest
from hypothesis import given
from hypothesis import strategies as st
from native.walk_cases import check_walk, first_walks, needs_kernel, prime_after, random_vertex
from sage.misc.randstate import set_random_seed
from sage.rings.fast_arith import prime_range
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR

from sage_cycles import SearchTimeout
from sage_cycles.curves.fields import coordinates, default_field, finite_field
from sage_cycles.curves.modular import first_vertex, neighbors
from sage_cycles.graph import reflection, scheduling
from sage_cycles.graph.interrupts import deferred_interrupt
from sage_cycles.graph.reflection import reflecting_walks
from sage_cycles.graph.search_options import check_search_options


def check_walks(j, ell, count, **options):
    walks = first_walks(j, ell, count, **options)
    for walk in walks:
        check_walk(walk, j, ell)
    assert len(set(map(tuple, walks))) == count
    return walks


def all_vertices(field):
    found = [first_vertex(field)]
    for j in found:
        found.extend(set(neighbors(j, 2)) - set(found))
    return found


def check_small_primes(primes, ell):
    for p in primes:
        if p != ell:
            for j in all_vertices(GF(p**2, "a")):
                check_walks(j, ell, 6)


@pytest.mark.parametrize("ell", [2, 3, 5, 7])
def test_every_vertex_of_small_graphs(ell):
    check_small_primes(prime_range(5, 75), ell)


@pytest.mark.long
@pytest.mark.parametrize("ell", [2, 3, 13])
def test_every_vertex_of_more_graphs(ell):
    check_small_primes(prime_range(75, 300), ell)


@pytest.mark.parametrize("residue", [1, 5, 7, 11, 13, 17, 19, 23])
@pytest.mark.parametrize(("ell", "bits"), [(2, 22), (3, 17), (5, 15), (13, 11)])
def test_the_fallback_gives_the_same_walks(residue, ell, bits, monkeypatch):
    j = random_vertex(prime_after(2**bits, residue))
    walks = check_walks(j, ell, 4)
    monkeypatch.setenv("SAGE_CYCLES_NO_KERNEL", "1")
    assert first_walks(j, ell, 4) == walks


@given(st.integers(5, 10**6), st.sampled_from([2, 3]), st.integers(), st.integers(), st.integers())
def test_any_presentation_of_the_field(n, ell, seed, linear, constant):
    p = prime_after(n)
    while not GF(p)["x"]([constant, linear, 1]).is_irreducible():
        constant += 1
    check_walks(random_vertex(p, finite_field(p, [constant, linear, 1], "w")), ell, 3, seed=seed)


@needs_kernel
@pytest.mark.parametrize(("ell", "bits"), [(2, 40), (3, 30), (13, 28), (29, 24)])
def test_walks_are_short_and_part_early(ell, bits):
    p = prime_after(2**bits)
    j = random_vertex(p)
    walks = check_walks(j, ell, 6)
    assert all(len(walk) - 1 <= log(p, ell) / 2 + 6 for walk in walks)
    assert len({walk[1] for walk in walks[: ell + 1]}) == min(6, ell + 1)
    assert [walk[1] for walk in walks[ell + 1 :]] == [walk[1] for walk in walks[: -ell - 1]]
    assert len({(walk[1], walk[2]) for walk in walks}) == 6


@needs_kernel
@pytest.mark.parametrize(("j", "residue"), [(0, 5), (0, 23), (1728, 7), (1728, 19), (8000, 13)])
@pytest.mark.parametrize("ell", [2, 3])
def test_walks_from_the_spine_leave_it(j, residue, ell):
    p = prime_after(2**27, residue)
    walks = check_walks(default_field(p)(j), ell, 12)
    assert len({walk[-1] for walk in walks if len(walk) > log(p, ell) / 2 - 3}) >= 7


def test_a_nearby_end_is_used_at_any_size_of_p():
    for p in 2**89 - 1, 2**127 - 1, prime_after(2**160, 23):
        walk = [default_field(p)(1728)]
        while sum(j**p != j for j in walk) < 3:
            walk.append(next(j for j in neighbors(walk[-1], 2) if j not in walk))
        # One of the three first steps leads back; find a seed that tries it first.
        for seed in range(20):
            search = reflection._Search(walk[-1], 2, check_search_options(seed=seed, timeout=60))
            if search._prefix()[1] == coordinates(walk[-2]):
                break
        assert len(check_walks(walk[-1], 2, 1, seed=seed, timeout=60)[0]) <= 12


def test_the_seed_fixes_the_walks():
    j = random_vertex(prime_after(2**20))
    assert first_walks(j, seed=5) == first_walks(j, seed=Integer(5)) != first_walks(j, seed=0)
    set_random_seed(3)
    drawn, later = first_walks(j, seed=None), first_walks(j, seed=None)
    set_random_seed(3)
    assert first_walks(j, seed=None) == drawn != later


def test_a_seeded_search_leaves_the_random_state_alone():
    j = random_vertex(prime_after(2**20))
    set_random_seed(3)
    first_walks(j)
    drawn = ZZ.random_element(2**64)
    set_random_seed(3)
    assert ZZ.random_element(2**64) == drawn


@needs_kernel
def test_workers_do_not_change_the_walks(monkeypatch):
    j = random_vertex(prime_after(2**36))
    walks = first_walks(j, workers=1)
    monkeypatch.setattr(scheduling, "SOLO_SECONDS", 1e-4)
    assert first_walks(j, workers=2) == first_walks(j, workers=7) == walks
    # Tasks that are cut off are handed out again.
    monkeypatch.setattr(scheduling, "TASKS_PER_SECOND", 1e6)
    monkeypatch.setattr(scheduling, "TASK_SECONDS", 2e-4)
    assert first_walks(j, workers=3) == walks


def test_one_worker_starts_no_threads(monkeypatch):
    monkeypatch.setattr(scheduling, "SOLO_SECONDS", 0)
    monkeypatch.setattr(scheduling, "ThreadPoolExecutor", None)
    check_walks(random_vertex(prime_after(2**20)), 2, 3, workers=1)


def search_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("sage_cycles")]


@pytest.mark.parametrize("bits", [100, 300])
def test_timeout(bits):
    j = random_vertex(prime_after(2**bits))
    with pytest.raises(SearchTimeout, match=r"after 0\.3 s, with 0 walks found; give a checkpoint"):
        first_walks(j, timeout=QQ(3) / 10, workers=2)
    assert not search_threads()


def test_the_clock_runs_between_walks(monkeypatch):
    now = [0]
    monkeypatch.setattr(reflection, "monotonic", lambda: now[0])
    walks = reflecting_walks(random_vertex(1009), 2, timeout=RR(10))
    next(walks)
    now[0] = 11
    with pytest.raises(SearchTimeout, match="1 walk found"):
        next(walks)


def test_an_interrupt_leaves_no_threads():
    j = random_vertex(prime_after(2**100))
    timer = threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT))
    with closing(reflecting_walks(j, 2, timeout=60, workers=2, progress=False)) as walks:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            next(walks)
        assert not search_threads()


def test_an_interrupt_waits_until_the_locks_are_released(monkeypatch):
    def wait(*arguments, **options):
        if not waits:
            signal.raise_signal(signal.SIGINT)
        waits.append(original(*arguments, **options))

    original, waits, handler = scheduling.wait, [], signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(scheduling, "wait", wait)
    with pytest.raises(KeyboardInterrupt):
        first_walks(random_vertex(prime_after(2**100)), timeout=60)
    assert len(waits) == 2  # the one that was interrupted, and the one at the end
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_second_interrupt_does_not_wait():
    with pytest.raises(KeyboardInterrupt), deferred_interrupt():
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        pytest.fail("the second interrupt was held back")


def test_the_bar(capsys):
    j = random_vertex(prime_after(2**100))
    for progress in True, False:
        with pytest.raises(SearchTimeout):
            first_walks(j, timeout=0.3, progress=progress)
        output = capsys.readouterr()
        assert output.out == "" and ("vertices/s" in output.err) == progress


@pytest.mark.parametrize(("bits", "time"), [(89, r"\d+ (days|years)"), (1279, r"10\^\d+ years")])
def test_a_hopeless_search_is_refused_at_once(bits, time, tmp_path):
    j = default_field(2**bits - 1)(1728)
    with pytest.raises(ValueError, match=f"would take about {time} on 1 core; to run it anyway"):
        reflecting_walks(j, 2, workers=1, expected=50)
    with ThreadPoolExecutor(1) as pool:
        for option in {"timeout": 1}, {"checkpoint": tmp_path / "run"}, {"executor": pool}:
            reflecting_walks(j, 2, **option).close()


@needs_kernel
def test_a_search_of_hours_is_accepted():
    reflecting_walks(default_field(prime_after(2**71, 3, 4))(1728), 2, workers=1).close()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"seed": "1"}, TypeError, "seed must be an integer, not '1'"),
        ({"seed": 2**2000}, ValueError, "seed must have at most 1024 bits, not 2001"),
        ({"workers": 0}, ValueError, "workers must be at least 1, not 0"),
        ({"workers": 1.5}, TypeError, "workers must be an integer, not 1.5"),
        ({"executor": 4}, TypeError, "executor must be a concurrent.futures.Executor, not 4"),
        ({"executor": ThreadPoolExecutor}, TypeError, "executor must be a concurrent"),
        ({"timeout": "1h"}, TypeError, "timeout must be a number of seconds, not '1h'"),
        ({"timeout": True}, TypeError, "timeout must be a number of seconds, not True"),
        ({"timeout": -1}, ValueError, "timeout must be at least 0 seconds, not -1"),
        ({"timeout": float("nan")}, ValueError, "timeout must be at least 0 seconds, not nan"),
        ({"checkpoint": 3}, TypeError, "checkpoint must be a file name, not 3"),
        ({"checkpoint": "."}, ValueError, "is not a regular file"),
        ({"checkpoint": "no/such/folder.json"}, ValueError, "directory .* does not exist"),
        ({"progress": "yes"}, TypeError, "progress must be True, False or None, not 'yes'"),
        ({"expected": 0}, ValueError, "expected must be at least 1, not 0"),
    ],
)
def test_bad_options_are_refused_on_calling(options, error, message):
    with pytest.raises(error, match=message):
        check_search_options(**options)
    with pytest.raises(error, match=message):
        reflecting_walks(random_vertex(103), 2, **options)


def test_bad_graphs_are_refused_on_calling():
    j = random_vertex(103)
    with pytest.raises(ValueError, match="ell = 4 is not prime"):
        reflecting_walks(j, 4)
    with pytest.raises(ValueError, match="ell = 103 must differ from the characteristic"):
        reflecting_walks(j, 103)
    with pytest.raises(ValueError, match="ell = 1009 is past the limit"):
        reflecting_walks(j, 1009)
    for value in 80, GF(103)(80):
        with pytest.raises(TypeError, match="j = 80 must be an element of a field with p\\^2"):
            reflecting_walks(value, 2)


@pytest.mark.parametrize("timeout", [Integer(5), 10**400, float("inf"), RR(2.5), QQ(7) / 2])
def test_timeouts_of_any_real_type(timeout):
    assert check_search_options(timeout=timeout).timeout >= 2.5
