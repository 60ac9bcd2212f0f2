"""Reading a poset stops when told to, at every stage and in every format."""

import gzip
import io
import json
import signal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ranktests as rt
from ranktests.formats.posets import WRITABLE, parts
from ranktests.formats.posets.nested import json as reader
from ranktests.support.jobs import Job


def interrupt(_):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("format", WRITABLE)
def test_reading_obeys_the_limits_and_ctrl_c(tmp_path, format):
    n = 3000 if format in ("matrix", "digraph6") else 20_000
    rt.write_poset(rt.generators.chain(n), tmp_path / "long", format=format)
    for limit in ({"timeout": 1e-4}, {"max_memory": 1e6}):
        with pytest.raises(rt.LimitError, match=next(iter(limit))):
            rt.read_poset(tmp_path / "long", **limit)
    with pytest.raises(KeyboardInterrupt):
        rt.read_poset(tmp_path / "long", progress=interrupt)


class Endless:
    """A pipe that sends one line at a time."""

    def __init__(self, first, others):
        self.line, self.others = first, others

    def read1(self, size):
        line, self.line = self.line, self.others
        return line

    def read(self, size):
        raise AssertionError("this would wait for a whole block")


@pytest.mark.parametrize("lines", [(b"a b\n", b"a b\n"), (b"&BW?\n", b"\n")])
def test_an_endless_pipe_meets_the_timeout(lines):
    with pytest.raises(rt.LimitError, match="timeout"):
        rt.read_poset(Endless(*lines), timeout=0.05)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_that_is_too_large_is_not_read_to_its_end(pack):
    # The end would be refused for another cause.
    data = pack(b"a b\n" * 2_000_000) + b"\0damage"
    with pytest.raises(rt.LimitError, match="max_memory"):
        rt.read_poset(io.BytesIO(data), max_memory=2e6)


def test_long_json_is_never_decoded_at_once(monkeypatch):
    spans, decode = [], json.JSONDecoder.raw_decode

    def measured(decoder, text, start):
        value, end = decode(decoder, text, start)
        spans.append(end - start)
        return value, end

    monkeypatch.setattr(json.JSONDecoder, "raw_decode", measured)
    text = json.dumps({"relations": [["a" * 50, "b" * 50]] * 11_000})
    assert rt.read_poset(io.StringIO(text)).covers == (("a" * 50, "b" * 50),)
    assert max(spans) < 200


@given(st.lists(st.sampled_from([*"[]{},: 1", '"a"', '"b":', "[1,2]", '{"a":[]}']), max_size=9))
def test_json_in_parts_is_what_the_decoder_makes_of_the_whole(tokens):
    decoder = json.JSONDecoder(object_pairs_hook=reader.shapes.fields)

    def outcome(text, levels):
        try:
            return reader._value(decoder, text, 0, levels, parts.Reading(Job("")))
        except ValueError:
            return None

    middle = "".join(tokens)
    for text in (middle, f"[{middle}]", f"{{{middle}}}", f'{{"k": [{middle}] }}'):
        assert outcome(text, 2) == outcome(text, 0)
