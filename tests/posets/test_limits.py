"""A hopeless count stops when told to, and leaves everything working."""

import itertools
import os
import random
import signal
import subprocess
import sys
import threading

import pytest

import ranktests as rt


def random_poset(n, degree):
    rng = random.Random(0)
    return rt.Poset(
        n, [p for p in itertools.combinations(range(n), 2) if rng.random() < degree / n]
    )


HOPELESS = random_poset(200, 4)
MODEST = random_poset(50, 6)
ROUTES = ["auto", "ideals", "levels", "split"]


@pytest.mark.parametrize("method", ROUTES)
@pytest.mark.parametrize(("limit", "value"), [("timeout", 0.1), ("max_memory", 5e6)])
def test_limits_raise_and_say_what_to_try(method, limit, value):
    with pytest.raises(rt.LimitError, match=f"{limit}.*estimate_linear_extensions"):
        HOPELESS.count_linear_extensions(method, **{limit: value})


@pytest.mark.parametrize("threads", [1, 2])
def test_a_count_makes_do_with_less_memory_than_it_would_like(threads):
    box = rt.generators.grid(4, 4, 5)
    limit = box.plan("levels").memory / 3
    count = box.count_linear_extensions("levels", max_memory=limit, threads=threads)
    assert count == box.count_linear_extensions("orbits")


def test_elimination_obeys_limits_and_refuses_wide_posets():
    with pytest.raises(rt.LimitError, match="treewidth"):
        HOPELESS.count_linear_extensions("elimination")
    ring = [(v, (v + step) % 2000) for v in range(0, 2000, 2) for step in (-1, 1)]
    for limit in ({"timeout": 0.2}, {"max_memory": 1e6}):
        with pytest.raises(rt.LimitError, match=next(iter(limit))):
            rt.Poset(2000, ring).count_linear_extensions("elimination", **limit)


@pytest.mark.parametrize("limit", [{"timeout": 0.1}, {"max_memory": 5e6}])
def test_the_sweep_of_intervals_obeys_limits(limit):
    semiorder = rt.Poset(200, [(a, b) for a in range(200) for b in range(a + 80, 200)])
    with pytest.raises(rt.LimitError, match=next(iter(limit))):
        semiorder.count_linear_extensions("intervals", **limit)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("method", ["levels", "split"])
def test_peak_memory_stays_near_the_cap(method):
    script = f"""
import pathlib, ranktests as rt
peak = lambda: int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
poset, before = rt.Poset(200, {list(HOPELESS.covers)}), peak()
try:
    poset.count_linear_extensions("{method}", max_memory=100e6, threads=2)
except rt.LimitError:
    print(1024 * (peak() - before))
"""
    assert 40e6 < int(subprocess.check_output([sys.executable, "-c", script])) < 130e6


@pytest.mark.parametrize("method", ROUTES)
def test_ctrl_c_stops_the_count(method):
    def interrupt(share):
        assert share is None or 0 <= share <= 1
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        HOPELESS.count_linear_extensions(method, progress=interrupt, timeout=30)
    assert MODEST.count_linear_extensions(method) == MODEST.dual().count_linear_extensions()


def test_other_threads_run_during_a_count():
    counting, ran = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: counting.wait() and ran.set())
    thread.start()

    def until_it_ran(_):
        if ran.is_set():
            raise InterruptedError
        counting.set()

    with pytest.raises(InterruptedError):
        HOPELESS.count_linear_extensions(progress=until_it_ran, timeout=30)
    thread.join()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_count():
    expected = MODEST.count_linear_extensions("ideals", threads=2)
    if (child := os.fork()) == 0:
        os._exit(MODEST.count_linear_extensions("ideals", threads=2) != expected)
    assert os.waitpid(child, 0)[1] == 0


@pytest.mark.parametrize("limit", [{"threads": 0}, {"timeout": -1}, {"max_memory": float("nan")}])
def test_senseless_limits_are_refused(limit):
    with pytest.raises(ValueError, match=next(iter(limit))):
        rt.Poset(2).count_linear_extensions(**limit)
