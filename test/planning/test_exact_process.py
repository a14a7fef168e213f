"""However the solver's process misbehaves, the caller gets the search's plan."""

import os
import sys

import pytest
from small_missions import mission

from recon_planner import plan
from recon_planner.planning import exact_process

TASK = mission({"a": (10, 0, {"reward": 5}), "b": (-10, 0, {"reward": 3})}, [{"max_distance": 20}])

SOLVER = """
import os, pickle, signal, sys, time
from recon_planner.routing.tour import Tour
def send(*message):
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.flush()
pickle.load(sys.stdin.buffer)
{}
send("done", None)
"""


@pytest.fixture
def solver(monkeypatch):
    def behave(code):
        monkeypatch.setattr(exact_process, "_COMMAND", (sys.executable, "-c", SOLVER.format(code)))

    return behave


def test_a_solver_that_never_returns_is_ended(solver, tmp_path):
    pid_file = tmp_path / "pid"
    solver(
        "signal.signal(signal.SIGTERM, signal.SIG_IGN)\n"
        f"open({str(pid_file)!r}, 'w').write(str(os.getpid()))\n"
        "send('bound', 7.0)\n"
        "time.sleep(1e6)"
    )
    found = plan(TASK, time_limit=4)
    assert (found.status, found.value, found.bound) == ("feasible", 5, 7)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid_file.read_text()), 0)


@pytest.mark.parametrize(
    ("code", "note"),
    [
        ("raise MemoryError('no room')", "ended early (MemoryError: no room)"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "ended early (it was killed)"),
        ("send('bound', 4.0)", "bound was beaten by a checked plan"),
        ("send('infeasible', None)", "called the mission infeasible"),
        ("send('found', (Tour.quickest([0, 1, 2, 0]),))", "was refused"),
    ],
)
def test_a_failure_or_a_false_claim_becomes_a_note(solver, code, note):
    solver(code)
    found = plan(TASK, time_limit=120)
    assert (found.status, found.value, found.bound) == ("feasible", 5, 8)
    assert note in " ".join(found.notes)


def test_a_bound_within_the_solvers_tolerance_is_a_proof(solver):
    solver("send('bound', 5 - 1e-7)")
    found = plan(TASK, time_limit=120)
    assert (found.status, found.bound) == ("optimal", 5)
