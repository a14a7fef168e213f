"""The MILP on its own. Its plans pass the continuous check."""

import time

import pytest
from random_missions import ALL_RULES, TERRAIN_RULES
from swarm_missions import random_swarm, relayed

from recon_planner import check, plan
from recon_planner.exact.swarm.solve import best_timetable
from recon_planner.planning.swarm import Swarm

EAST, WEST = {"position": [15, 0], "reward": 3}, {"position": [-15, 0], "reward": 2}
SHARED = {"position": [10, 0], "reward": 10, "max_visits": 2, "sensor": None}
SLOW, AIR = {"speed": 0.5}, {"kind": "air", "range": 30}


def value_by_milp(mission):
    swarm = Swarm(mission)
    timetable = best_timetable(swarm.layout, None, time.monotonic() + 100)
    if timetable is None:
        return None
    verdict = check(mission, swarm.routes(timetable))
    assert verdict.ok, verdict.violations
    return verdict.value


@pytest.mark.parametrize(
    ("mission", "value"),
    [
        # The relay stays at x = 10 until 20 s, and is at x = −10 at 40 s, as the scout is.
        (relayed([EAST, WEST], {"max_duration": 60}), 5),
        # The scout passes x = 10 at 20 s, when the relay has come, and is home at 40 s.
        (relayed([EAST], {"max_duration": 40}, SLOW), 3),
        (relayed([EAST], {"max_duration": 34}, SLOW), 0),
        # The relay hovers for 10 s, which needs all of its 30 m.
        (relayed([EAST | {"window": [100, 100]}], AIR, AIR), 3),
        (relayed([EAST], AIR, AIR | {"range": 29}), 0),
        (relayed([EAST], relay={"availability": 0.5}), 1.5),
        (relayed([EAST], time_weight=0.01), 3 - 0.01 * (30 + 20)),
        (relayed([EAST], objective="cost"), 50),
        (relayed([SHARED], {"max_duration": 27}, SLOW, radio=None, spread_weight=1), 17),
        (relayed([SHARED], radio=None, max_per_leg=1), 10),
    ],
)
def test_by_hand(mission, value):
    assert value_by_milp(mission) == pytest.approx(value, abs=1e-6)


def test_in_mixes_of_rules_it_finds_nothing_that_the_search_does_not():
    rules, compared = (ALL_RULES | TERRAIN_RULES) - {"risk", "failure", "required"}, 0
    for mission in (random_swarm(seed, rules, most_pois=3) for seed in range(6)):
        if (value := value_by_milp(mission)) is not None:
            found = plan(mission, method="search", iterations=4000)
            assert (found.value - value) * (-1 if mission.objective == "cost" else 1) > -1e-6
            compared += 1
    assert compared >= 3
