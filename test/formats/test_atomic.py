import errno
import os
import stat

import pytest

from recon_planner import InputError
from recon_planner.formats.atomic import ensure_writable, write_atomically


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("old")
    return path


def test_a_file_is_replaced_and_keeps_its_mode(old):
    old.chmod(0o640)
    write_atomically(old, "né")
    assert old.read_bytes() == b"n\xc3\xa9"
    assert stat.S_IMODE(old.stat().st_mode) == 0o640
    assert list(old.parent.iterdir()) == [old]


def test_a_new_file_has_the_usual_mode(old):
    write_atomically(old.with_name("new"), b"x")
    assert old.with_name("new").stat().st_mode == old.stat().st_mode


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_the_old_file_survives_a_failure(old, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(old, "new")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_link_is_followed(old):
    link = old.with_name("latest")
    link.symlink_to(old)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert old.read_text() == "new"


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_atomically(pipe, "new")
        assert reader.read() == "new"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gone/x", "there is no folder"),
        ("gone/", "is a folder"),
        (".", "is a folder"),
        ("plan.json/x", "not a directory"),
        ("x" * 300, "too long"),
    ],
    ids=range(5),
)
def test_an_unwritable_place_is_found_beforehand(old, name, words):
    with pytest.raises(InputError, match=words):
        ensure_writable(f"{old.parent}/{name}")


def test_ensure_writable_leaves_no_file(old):
    ensure_writable(old)
    ensure_writable(old.with_name("new"))
    assert [(path, path.read_text()) for path in old.parent.iterdir()] == [(old, "old")]
