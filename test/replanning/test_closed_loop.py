"""Ideal vehicles follow the live planner through random missions, with random faults."""

import random
import threading
from collections import Counter

import pytest
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner.fleet_sim.ideal_vehicle import IdealVehicle
from recon_planner.messages import VehicleState
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.tracking.triggers import ReplanTrigger

RULES = (ALL_RULES | TERRAIN_RULES) - {"choices", "spread"}


def play(mission, rng):
    """One vehicle fails on the way, and the POIs change twice. Returns the fleet and the state."""
    state, depots = LiveState(mission, ReplanOptions(depot_radius=0.01)), mission.depots
    starts = {
        v.id: next(d.position for d in depots if d.id == v.start[0]) for v in mission.vehicles
    }
    fleet = {v.id: IdealVehicle(mission, v, starts[v.id]) for v in mission.vehicles}
    for one in fleet.values():
        one.start(True, 99, mission.wind and mission.wind.speed)

    def replan(now):
        solved = state.begin_cycle(now, 1.0)
        solved.solve(threading.Event(), method="search", iterations=100)
        state.commit(solved, now)
        for name, tracker in state.trackers.items():
            fleet[name].take(tracker.published, now)
            state.update_status(fleet[name].status(), now)

    state.set_pois(mission.pois[::2])
    replan(0.0)
    state.mission_start = 0.0  # The vehicles' clocks run even if nobody has set out.
    end = max((o.route.stops[-1].arrival for o in state.vehicle_plans if o.waypoints), default=30)
    failing = rng.choice(list(fleet))
    faults = [
        lambda: state.set_pois(mission.pois),
        lambda: state.set_pois(mission.pois[1:]),
        lambda: setattr(fleet[failing], "activity", VehicleState.FAILED),
    ]
    due = dict(zip(rng.sample(range(1, 15), 3), faults, strict=True))
    for tick in range(1, 2000):
        now = tick * end / 20
        for one in fleet.values():
            one.advance(now)
        triggers = [
            due.pop(tick, lambda: None)(),
            *(state.update_status(v.status(), now) for v in fleet.values()),
        ]
        if ReplanTrigger.REPLAN in triggers:
            replan(now)
        if not due and all(one.activity != VehicleState.UNDER_WAY for one in fleet.values()):
            return fleet, failing, state
    raise AssertionError("the fleet never came to rest")


def assert_feasible(mission, rng):
    fleet, failing, state = play(mission, rng)
    visits = Counter(poi for one in fleet.values() for poi in one.current.done)
    assert mission.objective == "intel" or all(visits[p.id] <= p.max_visits for p in mission.pois)
    for vehicle in mission.vehicles:
        now = fleet[vehicle.id].current
        assert not (now.failure or now.missed)
        assert now.distance <= (vehicle.max_distance or 1e9) + 1e-4
        if vehicle.id != failing and now.distance:
            ends = [d.position for d in mission.depots if d.id in (vehicle.end or vehicle.start)]
            assert now.position in ends
    if mission.threat_budget is not None:
        assert sum(one.exposure for one in fleet.values()) <= mission.threat_budget * 1.0001
    return state


def with_copies(seed):
    mission = random_mission(seed, RULES, 10)
    copies = [vehicle.replace(id=vehicle.id + "b") for vehicle in mission.vehicles[:2]]
    return mission.replace(vehicles=[*mission.vehicles, *copies], exposure_rule="exact")


@pytest.mark.parametrize("seed", range(8))
def test_no_poi_is_served_twice_and_every_survivor_gets_home(seed):
    assert_feasible(with_copies(seed), random.Random(seed))


@pytest.mark.parametrize("seed", range(2))
def test_the_same_with_strips_and_under_the_intel_objective(seed):
    mission = with_copies(seed).replace(links=None, risk=None)
    strips = [poi.replace(line=[(poi.position[0] + 9, 3)], required=False) for poi in mission.pois]
    assert_feasible(mission.replace(pois=strips), random.Random(seed))
    senders = [poi.replace(transmit=0.9, required=False) for poi in mission.pois]
    assert_feasible(mission.replace(objective="intel", pois=senders), random.Random(seed))


@pytest.mark.parametrize("seed", range(2))
def test_the_same_for_the_least_makespan(seed):
    mission = with_copies(seed).replace(objective="makespan", risk=None)
    assert_feasible(mission, random.Random(seed))
