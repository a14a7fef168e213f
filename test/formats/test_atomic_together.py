import errno
import os
from pathlib import Path

import pytest

from recon_planner import InputError
from recon_planner.formats.atomic import write_together

FULL = OSError(errno.ENOSPC, "No space left on device")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_all_files_are_replaced_and_keep_their_mode_and_links(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "a").symlink_to("real")
    write_together({tmp_path / "a": "1", tmp_path / "b": b"2"})
    assert contents(tmp_path) == {"real": "1", "a": "1", "b": "2"}
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
@pytest.mark.parametrize("failure", [FULL, KeyboardInterrupt()])
def test_a_failure_at_the_last_file_leaves_all_as_they_were(
    tmp_path, monkeypatch, owner, step, failure
):
    for name in "ac":
        (tmp_path / name).write_text("old")
    real, calls = getattr(owner, step), []

    def third_fails(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(owner, step, third_fails)
    with pytest.raises(InputError if failure is FULL else KeyboardInterrupt) as raised:
        write_together({tmp_path / name: "new" for name in "abc"})
    assert failure is not FULL or "c: cannot be written: no space left" in str(raised.value)
    assert contents(tmp_path) == {"a": "old", "c": "old"}
