"""The search and the MILP take a leg's time from `unit_seconds`, and its fuel from `fuel`."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest
from coupled_missions import relayed
from slow_legs import with_slow_legs

from recon_planner.exact.coupled.solve import best_timetable
from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.objective import TimetableObjective
from recon_planner.search.coupled.problem import build_problem
from recon_planner.search.coupled.run import CoupledSearch
from recon_planner.search.stopping import StopCriterion

BASE, POI = 0, 1
SHARED = {"position": [10, 0], "reward": 10, "max_visits": 2, "sensor": None}


def slowed(mission):
    """Its layout with slow legs, and by origin and target what each takes beyond its fuel."""
    layout = Layout.of(mission)
    layout = replace(layout, network=with_slow_legs(layout.network, 0, most=5.0))
    legs = layout.network.legs[0]
    return layout, legs.unit_seconds[0] - legs.fuel[0]


def by_search(layout):
    found = []
    search = CoupledSearch(layout, build_problem(layout), 0, 0, lambda *best: found.append(best))
    search.explore(StopCriterion(math.inf, 2000, repeatable=True))
    solution, timetable = found[-1]
    value = TimetableObjective(layout.mission).value(timetable)
    assert -solution.score.loss == pytest.approx(value)
    return value


def by_milp(layout):
    timetable = best_timetable(layout, None, time.monotonic() + 100)
    if timetable is None:  # No vehicle has a leg to take.
        return 0
    return TimetableObjective(layout.mission).value(timetable)


@pytest.mark.parametrize("solve", [by_search, by_milp])
def test_slow_legs_widen_the_spread_and_burn_no_more(solve):
    _, extra = slowed(relayed([SHARED], radio=None))
    out, back = 10 + extra[BASE, POI], 10 + extra[POI, BASE]
    assert min(out, back) > 10.1
    # At half speed, one arrives after 2 × out. The other must leave 3 s before that, to be home in
    # time. Each has just the fuel for 20 m.
    fast, slow = {"max_duration": 2 * out - 3 + back, "range": 20}, {"speed": 0.5, "range": 20}
    layout, _ = slowed(relayed([SHARED], fast, slow, radio=None, spread_weight=1))
    assert solve(layout) == pytest.approx(10 + 10 - 3)


@pytest.mark.parametrize("solve", [by_search, by_milp])
def test_the_time_of_a_bent_path_is_priced_and_limited(solve):
    strip = {"position": [10, 0], "line": [[12, 0]], "reward": 10, "max_visits": 2}

    def mission(**scout):
        return relayed([strip], scout, radio=None, max_per_leg=1, time_weight=0.1)

    # There and back is 24 m, from whichever end the strip is begun.
    _, extra = slowed(mission())
    seconds = 24 + min(extra[BASE, end] + extra[end, BASE] for end in (POI, POI + 1))
    layout, _ = slowed(mission(max_duration=seconds + 0.01, range=24))
    assert solve(layout) == pytest.approx(10 - 0.1 * seconds)
    assert solve(slowed(mission(max_duration=seconds - 0.01))[0]) == 0


def test_the_milp_times_a_link_by_the_slow_legs_of_both_vehicles():
    def mission(**scout):
        return relayed([{"position": [15, 0], "reward": 3}], scout, {"speed": 0.5})

    # Only a relay at x = 10 has the POI in reach. The scout passes there as the relay comes, with
    # a third of its leg to go.
    layout, extra = slowed(mission())
    (site,) = np.flatnonzero(np.linalg.norm(layout.positions[0] - [10, 0, 0], axis=1) < 1e-6)
    home = 2 * (10 + extra[BASE, site]) + (15 + extra[BASE, POI]) / 3 + 15 + extra[POI, BASE]
    assert by_milp(slowed(mission(max_duration=home + 0.01))[0]) == 3
    assert by_milp(slowed(mission(max_duration=home - 0.01))[0]) == 0


def test_legs_whose_time_is_their_fuel_need_no_second_table():
    problem = build_problem(Layout.of(relayed([SHARED], radio=None)))
    assert problem.unit_seconds is problem.fuel
