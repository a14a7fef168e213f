"""Multirotors, differential drives and fixed wings follow the live planner on random missions."""

import math
import random
from collections import Counter

import pytest
from motion_missions import MODELS, motion_mission
from moving_fleet import MovingFleet
from random_missions import ALL_RULES, TERRAIN_RULES

from recon_planner.messages import VehicleState
from recon_planner.model import Mission, Threat

RULES = (ALL_RULES | TERRAIN_RULES) - {"choices"}
CASES = [(0, "multirotor"), (0, "differential"), *((1, model) for model in MODELS)]


def mission_for(seed, model):
    mission = motion_mission(seed, (model,), RULES)
    vehicles = [*mission.vehicles, mission.vehicles[0].replace(id="twin")]
    # Few missions that require POIs have a plan at all.
    pois = [poi.replace(required=poi.required and seed % 3 == 0) for poi in mission.pois]
    objective = mission.objective if seed % 3 == 0 else "reward"
    return mission.replace(vehicles=vehicles, pois=pois, objective=objective, exposure_rule="exact")


def assert_the_first_plan_stands(seed, model, path, plans=6):
    unreported = ["waypoint"] * (seed % 4 == 3)
    fleet = MovingFleet(mission_for(seed, model), unreported=unreported, min_gain=1e6)
    routed = {route.vehicle: route.pois for route in fleet.plan.routes if route.stops}
    end, rng = fleet.planned_end, random.Random(seed)
    for time in sorted(rng.uniform(0, end) for _ in range(plans * bool(routed))):
        fleet.run_until(time, end / 100)
        if rng.random() < 0.3:
            fleet.restart(path)
        moving = {v for v in routed if fleet.vehicles[v].activity == VehicleState.UNDER_WAY}
        first = {name for name in moving if fleet.vehicles[name].revision == 1}
        first = {name for name in first if fleet.vehicles[name].current.distance}
        # One that a vehicle is sent for once it is home may be worth more than `min_gain` of none.
        for name in first.intersection(fleet.replan()):
            assert set(fleet.vehicles[name].current.done) >= set(routed[name])
    fleet.finish(end / 100 or 1)
    assert not fleet.warnings
    assert {tracker.fuel.burn_factor for tracker in fleet.state.trackers.values()} == {1}
    for name, pois in routed.items():
        assert set(pois) <= set(fleet.vehicles[name].current.done)
    assert_safe(fleet)


def assert_safe(fleet, faulty=()):
    mission, vehicles = fleet.mission, fleet.vehicles
    visits = Counter(poi for one in vehicles.values() for poi in one.current.done)
    assert all(visits[poi.id] <= poi.max_visits for poi in mission.pois)
    for vehicle in (one for one in mission.vehicles if one.id not in faulty):
        now = vehicles[vehicle.id].current
        assert not (now.failure or now.missed)
        assert now.tank >= min(vehicle.reserve, vehicle.start_fuel) * (vehicle.capacity or 0) - 1e-4
        assert now.distance <= (vehicle.max_distance or math.inf) + 1e-4
        if now.distance:
            ends = [d.position for d in mission.depots if d.id in (vehicle.end or vehicle.start)]
            assert now.position in ends
            assert now.time <= (vehicle.max_duration or math.inf) + 1e-4


def assert_faults_are_survived(seed, model, path):
    """One fails, another drains, the POIs change twice, a threat appears, the planner restarts."""
    mission, rng = mission_for(seed, model), random.Random(seed)
    fleet = MovingFleet(mission, mission.pois[::2], ["waypoint"] * (seed % 4 == 3))
    fleet.solve_time = 0.7 * (seed % 2)
    failing, draining = rng.sample(sorted(fleet.vehicles), 2)
    threat = Threat(id="new", position=(rng.uniform(0, 100), rng.uniform(0, 100), -3), strength=0.1)
    faults = [
        lambda: fleet.state.set_pois(mission.pois),
        lambda: fleet.state.set_pois(mission.pois[1:]),
        lambda: fleet.state.set_threats([*mission.threats, threat]),
        lambda: fleet.vehicles[failing].fail("broke"),
        lambda: fleet.vehicles[draining].set_burn_factor(1.1),
        lambda: fleet.restart(path),
    ]
    rng.shuffle(faults)
    step = (fleet.planned_end or 30) / 100
    for fault in faults:
        for _ in range(rng.randint(1, 30)):
            if fleet.run_until(fleet.now + step):
                fleet.replan()
        fault()
        fleet.run_until(fleet.now + step / 10)
        fleet.replan()
    fleet.finish(step)
    assert_safe(fleet, faulty={failing, draining})
    drained = fleet.vehicles[draining].current
    assert not drained.failure or any(f"'{draining}'" in text for text in fleet.warnings)
    return fleet


@pytest.mark.parametrize(("seed", "model"), CASES)
def test_with_no_fault_the_first_plan_stands(seed, model, tmp_path):
    assert_the_first_plan_stands(seed, model, tmp_path / "state.json")


@pytest.mark.parametrize(("seed", "model"), CASES)
def test_every_route_can_be_flown_and_every_sound_vehicle_gets_home(seed, model, tmp_path):
    assert_faults_are_survived(seed, model, tmp_path / "state.json")


def test_a_robot_that_has_come_home_turns_before_it_leaves_again():
    """Each way takes 10 s, and each about-turn 2 s."""
    motion = {"model": "differential", "turn_rate": math.pi / 2}
    pois = [{"id": name, "position": [10, 0]} for name in ("first", "second")]
    mission = Mission.from_data(
        {
            "depots": [{"id": "dock", "position": [0, 0], "heading": 0}],
            "pois": pois,
            "vehicles": [{"id": "robot", "start": "dock", "speed": 1, "motion": motion}],
        }
    )
    fleet = MovingFleet(mission, mission.pois[:1])
    fleet.run_until(30, 1)
    fleet.state.set_pois(mission.pois)
    fleet.replan()
    fleet.finish()
    assert fleet.vehicles["robot"].current.time == pytest.approx(31 + 2 + 10 + 2 + 10)
