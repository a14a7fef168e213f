"""The MILP on its own. Its plans pass the continuous check."""

import time

import pytest
from coupled_missions import random_coupled_mission, relayed
from random_missions import ALL_RULES, TERRAIN_RULES

from recon_planner import check, plan
from recon_planner.exact.coupled.solve import best_timetable
from recon_planner.planning.approaches.coupled import Coupled

EAST, WEST = {"position": [15, 0], "reward": 3}, {"position": [-15, 0], "reward": 2}
SHARED = {"position": [10, 0], "reward": 10, "max_visits": 2, "sensor": None}
DEPOTS = [{"id": "base", "position": [0, 0]}, {"id": "fuel", "position": [8, 0], "refuel": True}]
SLOW, AIR = {"speed": 0.5}, {"kind": "air", "range": 30}


def value_by_milp(mission, seconds=100):
    coupled = Coupled(mission)
    timetable = best_timetable(coupled.layout, None, time.monotonic() + seconds)
    if timetable is None:
        return None
    verdict = check(mission, coupled.routes(timetable))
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
        # The relay is at x = 10 from 20 s to 30 s, and then needs 20 s to get home.
        (relayed([EAST], relay=SLOW, objective="makespan"), 50),
        (relayed([SHARED], {"max_duration": 27}, SLOW, radio=None, spread_weight=1), 17),
        (relayed([SHARED], radio=None, max_per_leg=1), 10),
        # One goes by the station on its way out, and the other on its way back.
        (relayed([SHARED], *[{"range": 99}] * 2, radio=None, max_per_leg=1, depots=DEPOTS), 20),
        # With a range of 11 m both must go by it both ways, so only one can.
        (relayed([SHARED], *[{"range": 11}] * 2, radio=None, max_per_leg=1, depots=DEPOTS), 10),
    ],
)
def test_by_hand(mission, value):
    assert value_by_milp(mission) == pytest.approx(value, abs=1e-6)


def test_in_mixes_of_rules_its_plans_are_valid_and_with_one_relay_the_search_matches_them():
    # Closing the gap can take minutes, but whatever it has found by then must be valid.
    left_out = {"risk", "failure", "required", "refuel", "threats"}
    rules, compared = (ALL_RULES | TERRAIN_RULES) - left_out, 0
    for mission in (random_coupled_mission(seed, rules, most_pois=3) for seed in range(6)):
        value = value_by_milp(mission, 1.5)
        # Two relays can take turns to link each other, which only the MILP finds.
        if value is not None and sum(vehicle.relay for vehicle in mission.vehicles) < 2:
            found = plan(mission, method="search", iterations=4000)
            assert (found.value - value) * (-1 if mission.objective == "cost" else 1) > -1e-6
            compared += 1
    assert compared
