"""What only a real process shows: its imports, its terminal and its signals."""

import contextlib
import json
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hand_made import mission_data, plan_data

import recon_planner
from recon_planner import check, load_mission, load_plan
from recon_planner.cli.interrupt import stop_on_interrupt

COMMAND = [sys.executable, "-m", "recon_planner"]
ROOT = Path(recon_planner.__file__).parents[1]
TIMEOUT = 600  # Seconds. Allows for a cold compile on a busy machine.


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pydantic", "pyomo", "matplotlib", "yaml", "dask"}
    assert all(name in done.stdout for name in ("plan", "check", "simulate", "generate", "study"))


def test_a_terminal_without_unicode_still_gets_its_answer(tmp_path):
    (tmp_path / "m").write_text(json.dumps(mission_data()))
    (tmp_path / "p").write_text(json.dumps(plan_data() | {"unused_depots": ["crête"]}))
    done = subprocess.run(
        [*COMMAND, "check", tmp_path / "m", tmp_path / "p"],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (1, b"")
    assert rb"'cr\xeate' is listed as unused" in done.stdout


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "plan", "demo", "--time-limit", "9999", "-o", tmp_path / "p.json"],
        cwd=ROOT,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        start_new_session=True,
    )
    os.close(terminal)
    try:
        shown = b""
        while not any(b"value %d" % digit in shown for digit in range(1, 10)):
            assert select.select([screen], [], [], TIMEOUT)[0]
            shown += os.read(screen, 4096)
        os.killpg(process.pid, signal.SIGINT)  # A terminal signals the whole group.
        with contextlib.suppress(OSError):  # Reading fails once the other side has closed.
            while select.select([screen], [], [], TIMEOUT)[0] and (more := os.read(screen, 4096)):
                shown += more
        out, _ = process.communicate(timeout=TIMEOUT)
    finally:
        process.kill()
        os.close(screen)
    assert process.returncode == 0
    assert b"Stopping with the best so far" in shown
    assert b"Traceback" not in shown
    assert b"Value:" in out
    assert b"Planning" not in out
    assert check(load_mission("demo"), load_plan(tmp_path / "p.json")).ok


def test_a_second_ctrl_c_abandons_the_work():
    before = signal.getsignal(signal.SIGINT)
    with stop_on_interrupt() as stop:
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output_is_an_error_not_a_traceback():
    with Path("/dev/full").open("w") as full:
        command = [*COMMAND, "plan", "demo", "--iterations", "1", "-o", "-"]
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("No space left on device\n")
    assert "Traceback" not in done.stderr
