import math
import time

import pytest
from exhaustive_walks import best_value, tiny_mission
from hand_walks import line_mission

from benchmarks.intel_missions import random_graph
from recon_planner import check, plan
from recon_planner.exact.callbacks import ExactOptions
from recon_planner.exact.intel.solve import solve
from recon_planner.network.intel.network import build_walk_network
from recon_planner.routing.intel.schedule import plan_of


class MilpResult:
    """What the MILP reports when no search helps it."""

    def __init__(self, mission):
        self._network, self.notes = build_walk_network(mission), []
        self.value = self.bound = None
        deadline = time.monotonic() + 300
        solve(self._network, self, ExactOptions("milp", None, deadline))

    def found(self, walks):
        verdict = check(self._network.mission, plan_of(self._network, walks))
        assert verdict.violations == ()
        self.value = verdict.value

    def bounded(self, bound):
        self.bound = bound

    def infeasible(self):
        self.bound = -math.inf

    def note(self, text):
        self.notes.append(text)


@pytest.mark.parametrize("seed", range(6))
def test_milp_programme_and_exhaustive_search_agree(seed):
    mission = tiny_mission(seed, *((2, 1, ("depots", "absence")) if seed % 2 else (3,)))
    solved, proved, best = MilpResult(mission), plan(mission), best_value(mission)
    found = [solved.value, solved.bound, proved.value, proved.bound]
    assert found == pytest.approx([best] * 4, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_under_limits_it_equals_exhaustive_search(seed):
    mission = tiny_mission(seed, 2, 1, ("limits", "dwell", "required"))
    solved, best = MilpResult(mission), best_value(mission)
    assert solved.value == pytest.approx(best)
    assert solved.bound == pytest.approx(-math.inf if best is None else best, rel=1e-4, abs=1e-6)


def test_it_proves_what_the_programme_cannot():
    # 20 m allow only base, a, base. Carrying a home gives 0.81, and sending it 0.45.
    mission = line_mission(vehicles=[{"id": "one", "start": "base", "max_distance": 20}])
    result = plan(mission, method="milp", time_limit=120)
    assert (result.status, result.value) == ("optimal", pytest.approx(8.1))


def test_a_large_mission_is_left_out():
    solved = MilpResult(random_graph(60, 0))
    assert (solved.bound, len(solved.notes)) == (None, 1)
