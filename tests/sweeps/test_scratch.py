"""Counts with their levels in files: the same integers, and what happens when things go wrong."""

import errno
import logging
import os
import random
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from solved_posets import random_dag

import ranktests as rt
from ranktests.cli import main
from ranktests.sweeps import scratch as files

POSET = random_dag(56, 6, 3)
SMALL = {"method": "levels", "max_memory": 4e5}


@pytest.fixture(scope="module")
def expected():
    with pytest.raises(rt.LimitError, match=r"max_memory.*scratch="):
        POSET.count_linear_extensions("levels", max_memory=1e5)
    return POSET.count_linear_extensions("split")


@pytest.fixture
def heights(caplog):
    """The levels that have been made since the last call."""
    caplog.set_level(logging.INFO, "ranktests")

    def since():
        made = [record.args[2] for record in caplog.records]
        caplog.clear()
        return made

    return since


def stop_half_way(poset, folder):
    def stop(share):
        if share and share > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        poset.count_linear_extensions(scratch=folder, progress=stop, **SMALL)
    (subfolder,) = folder.iterdir()
    return subfolder


@settings(max_examples=25)
@given(st.integers(0, 36), st.integers(2, 8), st.integers(0, 1000), st.integers(1, 3))
def test_stored_levels_agree_with_the_other_routes(n, degree, seed, threads):
    poset = random_dag(n, degree, seed)
    with ThreadPoolExecutor(2) as pool:
        count = poset.count_linear_extensions(executor=pool, threads=threads, **SMALL)
    assert count == poset.count_linear_extensions("split")


def test_several_batches_of_primes_and_parts(tmp_path):
    rng = random.Random(0)
    pairs = [(a, b) for b in range(150) for a in range(b) if b - a > 14 or rng.random() < 0.15]
    poset = rt.Poset(300, pairs + [(a + 150, b + 150) for a, b in pairs])
    assert [step.primes > 8 for step in poset.plan("levels").steps].count(True) == 2
    with ThreadPoolExecutor(1) as pool:
        count = poset.count_linear_extensions("levels", scratch=tmp_path, executor=pool)
    assert count == poset.count_linear_extensions()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", ["auto", "levels"])
def test_a_count_past_its_memory_leaves_only_what_was_there(tmp_path, expected, heights, method):
    (tmp_path / "notes.txt").write_text("mine")
    assert POSET.count_linear_extensions(method, scratch=tmp_path, max_memory=4e5) == expected
    assert heights()
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_split_takes_more_passes_rather_than_the_disk(tmp_path, heights):
    sparse = random_dag(66, 3, 0)
    limit = 0.9 * sparse.plan().memory
    assert sparse.plan(max_memory=limit).route == "split"
    count = sparse.count_linear_extensions(scratch=tmp_path, max_memory=limit)
    assert count == sparse.dual().count_linear_extensions()
    assert not heights()


def test_a_count_that_fits_writes_nothing(tmp_path, expected, heights):
    assert POSET.count_linear_extensions(scratch=tmp_path / "new" / "folder") == expected
    assert not heights()


def test_a_killed_count_resumes_under_other_limits(tmp_path, expected, heights):
    program = f"""
import logging, os, ranktests as rt
class Die(logging.Handler):
    def emit(self, record):
        if record.args[2] == 9:
            os._exit(9)
logging.basicConfig(level=logging.INFO, handlers=[Die()])
poset = rt.Poset({len(POSET)}, {list(POSET.covers)})
poset.count_linear_extensions(scratch={str(tmp_path)!r}, **{SMALL})
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 9
    assert POSET.count_linear_extensions("levels", scratch=tmp_path, threads=3) == expected
    assert heights()[0] == 9
    assert not list(tmp_path.iterdir())


def test_files_of_another_poset_or_release_are_left_alone(tmp_path, expected, heights, monkeypatch):
    subfolder = stop_half_way(POSET, tmp_path)
    before = heights() and sorted(subfolder.iterdir())
    assert POSET.dual().count_linear_extensions(scratch=tmp_path, **SMALL) == expected
    assert heights()[0] == 0
    monkeypatch.setattr(files, "RELEASE", "another")
    assert POSET.count_linear_extensions(scratch=tmp_path, **SMALL) == expected
    assert heights()[0] == 0
    assert sorted(subfolder.iterdir()) == before


@pytest.mark.parametrize("harm", ["flipped", "cut", "missing", "checkpoint", "foreign"])
def test_damaged_files_are_never_used(tmp_path, expected, harm):
    subfolder = stop_half_way(POSET, tmp_path / "scratch")
    level = next(subfolder.glob("checkpoint*" if harm == "checkpoint" else "level-*"))
    data = bytearray(level.read_bytes())
    data[len(data) // 2] ^= 1
    level.write_bytes(data[: len(data) // 3] if harm == "cut" else data)
    if harm == "missing":
        level.unlink()
    if harm == "foreign":
        other = stop_half_way(POSET.dual(), tmp_path / "other")
        shutil.copytree(other, subfolder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    with pytest.warns(RuntimeWarning, match="starts afresh"):
        assert POSET.count_linear_extensions(scratch=subfolder.parent, **SMALL) == expected
    assert not subfolder.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_named_and_costs_one_level(tmp_path, expected, heights, monkeypatch):
    def make(task, sources, file, job, real=files.make):
        return real(task, sources, "/dev/full" if task.height == 7 else file, job)

    with monkeypatch.context() as patch:
        patch.setattr(files, "make", make)
        with pytest.raises(OSError, match=r"no space is left.*needs roughly .* MB") as caught:
            POSET.count_linear_extensions(scratch=tmp_path, **SMALL)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(tmp_path))
    assert heights()[-1] == 6
    assert POSET.count_linear_extensions(scratch=tmp_path, **SMALL) == expected
    assert heights()[0] == 7


def test_a_count_that_no_disk_holds_is_refused_at_once(tmp_path):
    with pytest.raises(OSError, match="no space is left"):
        random_dag(300, 6, 0).count_linear_extensions("levels", scratch=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_disk_that_looks_too_small_gets_a_warning(tmp_path, expected, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=POSET.plan("levels").memory / 2)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.warns(RuntimeWarning, match=r"needs roughly .* MB of scratch, and only"):
        assert POSET.count_linear_extensions(scratch=tmp_path, **SMALL) == expected


def test_a_long_count_flushes_each_level_before_it_drops_the_last(tmp_path, expected, monkeypatch):
    flushed = []

    def fsync(descriptor, real=os.fsync):
        flushed.append(len(list(tmp_path.glob("*/level-*"))))
        if len(flushed) < 4:
            real(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(files, "_WORTH_FLUSHING", 0)
    assert POSET.count_linear_extensions(scratch=tmp_path, **SMALL) == expected
    # A level and its checkpoint, while the level before is still there.
    assert flushed[:6] == [1, 1, 2, 2, 2, 2]


def test_two_counts_do_not_share_their_files(tmp_path, expected):
    refusals = []

    def count_again(share):
        if share and not refusals:
            with pytest.raises(OSError, match="another count") as caught:
                POSET.count_linear_extensions(scratch=tmp_path, **SMALL)
            refusals.append(caught.value.errno)

    count = POSET.count_linear_extensions(scratch=tmp_path, progress=count_again, **SMALL)
    assert (count, refusals) == (expected, [errno.EBUSY])


def test_bad_requests_are_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(NotADirectoryError, match="scratch must be a folder"):
        POSET.count_linear_extensions(scratch=tmp_path / "file")
    with pytest.raises(ValueError, match="'auto' or 'levels'"):
        POSET.count_linear_extensions("split", scratch=tmp_path)
    with pytest.raises(TypeError, match="executor"):
        POSET.count_linear_extensions(executor="cluster")
    with pytest.raises(rt.LimitError, match="even with the levels on disk"):
        POSET.count_linear_extensions("levels", scratch=tmp_path, max_memory=3000)


def test_the_command_takes_a_scratch_folder(tmp_path, expected, heights, capsys):
    covers = set(POSET.covers)
    rows = [" ".join(str(int((a, b) in covers)) for b in POSET.elements) for a in POSET.elements]
    (tmp_path / "poset.txt").write_text("\n".join(rows))
    assert main(["count", str(tmp_path / "poset.txt"), "--max-memory", "50k"]) == 1
    assert "--scratch DIR" in capsys.readouterr().err
    flags = ["--scratch", str(tmp_path), "--max-memory", "400k"]
    assert main(["count", str(tmp_path / "poset.txt"), *flags]) == 0
    assert capsys.readouterr().out == f"{expected}\n"
    assert heights()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_default_memory_respects_ulimit(limit):
    program = f"""
import resource, ranktests as rt
from ranktests._core.sweeps import max_memory
from ranktests.support.jobs import Job
resource.setrlimit(resource.{limit}, (10**9, 10**9))
print(max_memory(Job("", threads=2)))
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert 2e8 < int(output) < 7.5e8
