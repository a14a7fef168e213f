"""Both exact methods take a leg's time from its own table, never from its fuel."""

import itertools
import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pytest
from checked_callbacks import CheckedCallbacks
from exhaustive_network import exhaustive_on
from random_missions import random_mission
from slow_legs import with_slow_legs
from small_missions import mission

from recon_planner.exact.callbacks import ExactOptions
from recon_planner.exact.milp import solve as milp
from recon_planner.exact.price import solve as price
from recon_planner.network.network import build_network
from recon_planner.routing.schedule import timed_route

PRICE_RULES = {"cost", "dwell", "windows", "ends", "choices", "failure", "threats"}
RULES = {"milp": PRICE_RULES | {"refuel", "revisits", "risk"}, "price": PRICE_RULES}


class Solved(CheckedCallbacks):
    """The checker knows only the mission's own legs, so the times are checked here."""

    def __init__(self, network, method):
        super().__init__(network, None)
        solve = {"milp": milp.solve, "price": price.solve}[method]
        solve(network, self, ExactOptions(method, None, time.monotonic() + 120))

    def found(self, itinerary):
        self.plans.append(itinerary)
        for v, (vehicle, tour) in enumerate(zip(self.network.fleet, itinerary, strict=True)):
            for stop in timed_route(self.network, v, tour).stops:
                closes = self.network.closes[self.network.index[stop.id]] if stop.id else math.inf
                assert stop.arrival <= min(closes, vehicle.max_duration) + 1e-6


def timed_mission(seed, method):
    """Windows or a cap on duration, or both. `price` gets no stations, and so longer ranges."""
    pois = 4 if method == "milp" else 5  # Stations make the exhaustive search slow.
    task = random_mission(seed, RULES[method], pois, always={"windows"} if seed % 3 else set())
    vehicles = [v.replace(max_duration=170 / v.speed) if seed % 3 < 2 else v for v in task.vehicles]
    if method == "milp":
        return task.replace(vehicles=vehicles)
    return task.replace(
        depots=[depot.replace(open_cost=0) for depot in task.depots],
        vehicles=[v.replace(range=v.range and 2.5 * v.range) for v in vehicles],
    )


@pytest.mark.parametrize("method", ["milp", "price"])
def test_slow_legs_give_the_optimum_of_exhaustive_search(method):
    changed = 0
    for seed in range(40):
        plain = build_network(timed_mission(seed, method))
        slow = with_slow_legs(plain, seed, most=60)
        optimum = exhaustive_on(slow)
        Solved(slow, method).assert_proves(optimum)
        changed += optimum is not None and optimum != pytest.approx(exhaustive_on(plain))
    assert changed >= 10


def best_with_time_weight(network):
    """One vehicle with no limits, which may go via station 1. Only its moving is charged."""
    seconds = network.legs[0].unit_seconds[0] / network.fleet[0].speed
    seconds = np.minimum(seconds, seconds[:, [1]] + seconds[1])
    return max(
        network.reward[0, list(order)].sum()
        - network.mission.time_weight * seconds[[0, *order], [*order, 0]].sum()
        for size in range(len(network.pois) + 1)
        for order in itertools.permutations(network.pois, size)
    )


@pytest.mark.parametrize("seed", range(6))
def test_time_weight_charges_the_time_of_slow_legs_and_not_refuelling(seed):
    spots = np.random.default_rng(seed).uniform(-10, 10, (4, 2)).tolist()
    task = mission({f"p{k}": (*at, {"reward": 12}) for k, at in enumerate(spots)}, [{"speed": 2}])
    station = task.depots[0].replace(id="s", position=[1, 1], refuel=True, refuel_time=50)
    plain = build_network(task.replace(depots=[*task.depots, station], time_weight=0.6))
    slow = with_slow_legs(plain, seed)
    assert 0 < best_with_time_weight(slow) < best_with_time_weight(plain)
    Solved(slow, "milp").assert_proves(best_with_time_weight(slow))


class _HalfTimePaths(NamedTuple):
    paths: Any

    def vertices(self, *leg):
        return [v._replace(unit_seconds=v.fuel / 2) for v in self.paths.vertices(*leg)]


def test_fast_legs_can_burn_more_than_speed_times_duration():
    # There and back is 20 m in 10 s. The tank of 12 m would outlast 11 s at 1 m/s, but not this.
    task = mission({"p": (10, 0)}, [{"range": 12, "max_duration": 11}])
    station = task.depots[0].replace(id="s", position=[9, 0], refuel=True)
    plain = build_network(task.replace(depots=[*task.depots, station]))
    (legs,) = plain.legs
    fast = replace(legs, unit_seconds=legs.fuel / 2, paths=_HalfTimePaths(legs.paths))
    Solved(plain, "milp").assert_proves(0)
    Solved(replace(plain, legs=(fast,)), "milp").assert_proves(1)
