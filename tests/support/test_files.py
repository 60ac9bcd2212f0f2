import gzip
import io
import os

import pytest

from ranktests import LimitError
from ranktests.support.files import decode, read_bytes, write_whole


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.tsv"
    path.write_text("old")

    def interrupted():
        with write_whole(path) as file:
            file.write("new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="links, modes and pipes are those of POSIX")
def test_a_write_keeps_links_permissions_and_pipes(tmp_path):
    target, link, pipe = tmp_path / "target", tmp_path / "link", tmp_path / "pipe"
    target.touch(mode=0o600)
    link.symlink_to(target)
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        for path in (link, pipe):
            with write_whole(path) as file:
                file.write("é\n")
        assert reader.read() == target.read_bytes() == "é\n".encode()
    assert link.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_a_file_that_is_open_elsewhere_is_kept(tmp_path):
    path = tmp_path / "out.tsv"
    path.write_text("old")
    with path.open(), pytest.raises(PermissionError, match="close it"), write_whole(path) as file:
        file.write("new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_failure_names_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"out\.tsv"), write_whole(tmp_path / "no/out.tsv"):
        pass


def test_gzip_both_ways(tmp_path):
    with write_whole(tmp_path / "out.gz", "wb") as file:
        file.write(b"abc" * 10**5)
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == b"abc" * 10**5
    assert read_bytes(tmp_path / "out.gz") == b"abc" * 10**5
    with pytest.raises(ValueError, match="damaged"):
        read_bytes(io.BytesIO((tmp_path / "out.gz").read_bytes()[:-9]))


@pytest.mark.parametrize("data", [b"0" * 5000, gzip.compress(b"0" * 5000)], ids=["plain", "gzip"])
def test_the_size_limit_holds_for_files_and_streams(tmp_path, data):
    (tmp_path / "large").write_bytes(data)
    for source in (tmp_path / "large", io.BytesIO(data)):
        with pytest.raises(LimitError):
            read_bytes(source, limit=4999)


def test_a_descriptor_is_not_a_path():
    with pytest.raises(TypeError, match="path"):
        read_bytes(0)


def test_decoding():
    assert decode("gène ".encode() + b"\x80\x81") == "gène €\x81"
    assert decode("gène 1".encode("utf-32")) == "gène 1"
    assert decode("ген".encode("cp1251"), "cp1251") == "ген"
    with pytest.raises(ValueError, match="not valid utf-16"):
        decode("ab".encode("utf-16")[:-1])
    with pytest.raises(ValueError, match="not a known text encoding"):
        decode(b"a", "rot13")
