"""No input ends in anything but an answer or a clear refusal, and threads may share everything."""

import argparse
import io
import math
import pickle
import reprlib
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure
from public_calls import (
    DATA,
    entry_points,
    fence,
    finished,
    instance,
    parameters,
    public_names,
    valid_arguments,
)
from refusals import is_deliberate

import ranktests as rt
from ranktests import cli

ENTRY_POINTS = entry_points()
NOT_PARTITIONS = ("RankTest", "RhythmTest")
TESTS = [name for name in public_names() if name.endswith("Test") and name not in NOT_PARTITIONS]
NONSENSE = object()
WRONG = [
    *(None, True, -1, 0, 1.5, math.nan, math.inf, 10**15, 10**30, -(10**30), 1j),
    *("", "abcd", b"abcd", NONSENSE, lambda *_: 0, {"a": 1}, {1, 2, 3, 4}),
    *([], [[]], [None] * 4, [[1, 2], [3]], [(0, 0)], [(0, 9)], [(-1, 0)], [(0, 10**30)]),
    *([(0.5, 1)], [("a", "b")], [(0, 1, [9])], [1j] * 4, ["x"] * 30),
    *(np.array(3), np.zeros((2, 2, 2)), np.zeros((0, 4)), np.zeros(4, "i4,i4")),
]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fault(function, arguments, may_answer=True):
    """What is wrong with the way in which a call ends, if anything."""
    try:
        finished(function(**arguments))
    except Exception as error:
        if not is_deliberate(error):
            return repr(error)[:100]
        return None if 0 < len(str(error)) < 500 else f"a message of {len(str(error))} characters"
    return None if may_answer else "it was answered"


def test_accidents_and_answers_to_nonsense_are_faults():
    assert fault(rt.UpDownTest, {"n": "x"}) is None
    assert "TypeError" in fault(rt.UpDownTest, {"m": 4})
    assert "TypeError" in fault(rt.support.wording.counted, {"count": None, "noun": None})
    assert fault(rt.UpDownTest, {"n": 4}, may_answer=False) == "it was answered"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_wrong_arguments_are_answered_or_refused(name):
    function = ENTRY_POINTS[name]()
    valid = valid_arguments(name, function)
    names = [parameter.name for parameter in parameters(function)]
    if "ax" in names:
        valid["ax"] = Figure().add_subplot()
    if names:
        finished(function(**valid))
    assert fault(function, valid) is None
    # A switch is only tested for truth, as elsewhere in Python.
    checked = [p.name for p in parameters(function) if not isinstance(p.default, bool)]
    faults = [
        f"{parameter}={reprlib.repr(value)}: {found}"
        for parameter in checked
        for value in WRONG
        if (found := fault(function, valid | {parameter: value}, value is not NONSENSE))
    ]
    assert not faults, "\n".join(faults)


COMMANDS = {
    "count": ["count", "fence.txt"],
    "estimate": ["count", "fence.txt", "--estimate"],
    "ranks": ["ranks", "fence.txt"],
    "test": ["test", "--test", "updown", "2", "1", "3", "4"],
    "rhythms": ["rhythms", "table.csv"],
    "screen": ["screen", "table.csv"],
    "census": ["census", "3"],
}
WRONG_WORDS = ["", "-1", "0", "1.5", "nan", "1e400", "9" * 30, "x", "1,,2", "[[", ".", "noise.bin"]


def flags_of(command):
    """The flags of a command that take a value."""
    parsers = next(a for a in cli._parser([command])._actions if a.nargs == argparse.PARSER)
    actions = parsers.choices[command]._actions
    return [a.option_strings[-1] for a in actions if a.option_strings and a.nargs != 0]


@pytest.mark.parametrize("name", COMMANDS)
def test_commands_end_in_a_result_or_one_line(name, capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    rt.write_poset(fence(), "fence.txt")
    (tmp_path / "table.csv").write_text("id,ZT0,ZT4,ZT8,ZT12\na,1,2,4,3\n")
    command = COMMANDS[name]
    assert cli.main(command) == 0
    flags = [flag for flag in flags_of(command[0]) if flag != "--report"]
    lines = [[*command, f"{flag}={word}"] for flag in flags for word in WRONG_WORDS]
    lines += [[command[0], word] for word in WRONG_WORDS]
    lines += [[*command[:-1], word] for word in WRONG_WORDS]
    faults = []
    for line in lines:
        (tmp_path / "noise.bin").write_bytes(bytes(range(1, 256)))
        capsys.readouterr()
        status, message = cli.main(line), capsys.readouterr().err
        if status and (message.count("\n") != 1 or "TRACEBACK" in message):
            faults.append(f"{line}: {message}")
    assert not faults, "".join(faults)


def read_only(values):
    array = np.array(values)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize("name", TESTS)
def test_awkward_arrays_rank_as_their_values_do(name):
    test, ranks = instance(name), [2, 0, 3, 1]
    expected = test(DATA)
    for data in (
        [2**80 + rank for rank in ranks],
        np.array(ranks, np.uint64) + np.uint64(2**63),
        [2**53 + 1, -math.inf, math.inf, float(2**53)],
        np.repeat(DATA, 3)[::3],
        np.array(DATA[::-1], ">f4")[::-1],
        np.ma.masked_array(DATA, mask=False),
        read_only(DATA),
    ):
        assert test(data) == expected
        assert rt.screen([data], test).count[0] == expected.count


def test_threads_that_share_objects_get_the_serial_answers():
    rows = np.random.default_rng(0).integers(0, 9, (50, 10))

    def tasks():
        poset = rt.Poset(24, [(v, w) for v in range(24) for w in (v + 3, v + 7) if w < 24])
        cycle, lattice = rt.CyclohedronTest(10), poset.ideal_lattice()
        tests = [instance(name) for name in TESTS]
        return [
            poset.count_linear_extensions,
            lambda: np.array(poset.sample_linear_extensions(5, rng=1)).tolist(),
            lambda: poset.rank_probabilities().tolist(),
            lambda: poset.estimate_linear_extensions(rng=1).log_count,
            lambda: (lattice.count_maximal_chains(), lattice.to_maple()),
            lambda: rt.screen(rows, cycle).pvalue.tolist(),
            lambda: [pickle.dumps(test(DATA).exact_pvalue) for test in tests],
            lambda: [test.is_submodular() for test in tests],
            lambda: rt.census(3).mss,
        ]

    expected = [task() for task in tasks() for _ in range(4)]
    with ThreadPoolExecutor(8) as pool:
        futures = [pool.submit(task) for task in tasks() for _ in range(4)]
        assert [future.result() for future in futures] == expected
        extensions = rt.Poset(7).linear_extensions()
        drained = [order for part in pool.map(list, [extensions] * 8) for order in part]
    assert len(drained) == len(set(drained)) == 5040
