import os
import threading

from chance_missions import gem_and_pebble

from recon_planner.simulation.study.cases import Settings, make_cases
from recon_planner.simulation.study.local import run_locally


class Crash:
    """Ends the process that unpickles it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_failing_task_and_a_dying_process_lose_no_other_row():
    (good,) = make_cases([("gem", 0, gem_and_pebble())], [0.5], None, Settings("search", None, 200))
    cases = [
        good._replace(label="dies", mission=Crash()),
        good._replace(label="raises", availability=7),
        good,
    ]
    found = {case.label: outcome for case, outcome in run_locally(cases, 1, threading.Event())}
    assert "died 2 times" in str(found["dies"])
    assert "availability" in str(found["raises"])
    assert found["gem"].vss == 0.5
