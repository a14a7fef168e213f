"""Differential drives under the vehicle node's logic, against the checker's figures."""

import math
import random

import pytest
from pytest import approx
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission
from robot_bench import DirectController, mission_of, start_fleet, vehicle_plan_for, vehicle_plan_of

from recon_planner import plan
from recon_planner.execution.controller import Command, Limits
from recon_planner.fleet_sim.diff_drive import ControllerOutput
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages import VehicleState
from recon_planner.physics.diff_drive import can_be_driven


class ConstantController:
    """A controller that keeps to one command."""

    arrival_radius = 0.0

    def __init__(self, linear, angular):
        self.command = Command(linear, angular)

    def exchange(self, _):
        return ControllerOutput(self.command, None)


def drive_with(linear, angular, seconds, **vehicle):
    mission = mission_of(vehicle=vehicle)
    fleet, drive = start_fleet(
        mission, vehicle_plan_of(mission), ConstantController(linear, angular)
    )
    fleet.advance(seconds)
    return drive


def test_it_gathers_speed_and_has_a_top_speed():
    """It reaches 12.5 m/s in 0.1 s, in which it makes half the way that it would at speed."""
    assert drive_with(99, 0, 0.04).speed == approx(5)
    assert drive_with(99, 0, 2).current.position == approx((25 - 0.625, 0, 0))


def test_it_turns_no_faster_than_a_turtlebot_and_burns_nothing_on_the_spot():
    drive = drive_with(0, 99, 0.5, range=10)
    assert (drive.yaw, drive.current.position, drive.fuel) == (approx(1.42), (0, 0, 0), 1)


def test_both_velocities_make_an_arc():
    """Half a circle of radius 0.01 / 0.1 m."""
    drive = drive_with(0.01, 0.1, 10 * math.pi)
    assert drive.current.position == approx((0, 0.2, 0), abs=1e-5)
    assert drive.current.distance == approx(0.1 * math.pi, rel=1e-4)


def test_it_stops_where_its_fuel_ends():
    drive = drive_with(10, 0, 5, range=30)
    assert (drive.current.failure, drive.speed) == ("ran out of fuel", 0)
    assert drive.current.position == approx((30, 0, 0))


@pytest.mark.parametrize("seed", range(30))
def test_a_checked_plan_is_driven_as_planned(seed):
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES if seed % 2 else ALL_RULES)
    grounded = [vehicle.replace(kind="ground") for vehicle in mission.vehicles]
    mission = mission.replace(vehicles=grounded, links=None, distance_rule="euclidean")
    assert all(can_be_driven(mission, vehicle) for vehicle in grounded)
    planned, ticks = plan(mission, method="search", iterations=100), random.Random(seed)
    fleet = FleetSimulation(mission, {vehicle.id: DirectController() for vehicle in grounded})
    for route in planned.routes:
        drive = fleet.vehicles[route.vehicle]
        drive.take(vehicle_plan_for(mission, route), 0.0)
        while drive.activity == VehicleState.UNDER_WAY:
            drive.advance(drive.time + ticks.choice((0.03, 1, 30)) * ticks.random())
        state = drive.current
        assert (drive.activity, state.done) == (VehicleState.IDLE, route.pois)
        assert state.time == approx(route.stops[-1].arrival if route.stops else 0)
        assert (state.distance, state.fuel_used) == approx(
            (route.distance or 0, route.fuel_used or 0)
        )
        assert drive.exposure == approx(route.exposure or 0, rel=1e-6, abs=0)


@pytest.mark.parametrize(("metres", "east"), [(0.05, 0), (1000, 0), (30, 5e6)])
def test_no_fuel_and_no_time_to_spare_is_enough(metres, east):
    """Back and forth, uphill too, with each window a single instant and a tank of just the way."""
    leg = metres / 10
    pois = [
        {"id": "a", "position": [east - 0.8 * metres, 0, 0.6 * metres], "window": [leg, leg]},
        {"id": "b", "position": [east + metres, 0], "window": [3 * leg, 3 * leg]},
    ]
    depots = [{"id": "pump", "position": [east, 0], "refuel": True}]
    mission = mission_of(pois, depots, {"range": 2 * metres, "start": "pump"})
    stops = [(name, k * leg, k * leg) for k, name in enumerate(("pump", "a", "pump", "b", "pump"))]
    controller = DirectController()
    fleet, drive = start_fleet(mission, vehicle_plan_of(mission, *stops), controller)
    fleet.advance(1000)
    assert (drive.activity, drive.current.done) == (VehicleState.IDLE, ("a", "b"))
    assert (fleet.duration, drive.current.distance) == approx((4 * leg, 4 * metres))
    assert controller.exchanges < 40  # A turn, a run and a stop for each leg, however long it is.


@pytest.mark.parametrize(("top_speed", "done"), [(0.22, ("a", "b")), (0.176, ())])
def test_a_real_robot_keeps_tight_windows_with_the_margin_that_the_manual_gives(top_speed, done):
    """Legs of 3.1 m at 0.176 m/s, with a half turn before each, steered ten times a second."""
    leg = 3.1 / 0.176
    pois = [
        {"id": "a", "position": [-3.1, 0], "window": [0, leg]},
        {"id": "b", "position": [0, 0], "window": [0, 2 * leg]},
    ]
    mission = mission_of(pois, vehicle={"speed": 0.176})
    stops = [(name, k * leg, k * leg) for name, k in (("base", 0), ("a", 1), ("b", 2), ("base", 2))]
    controller = DirectController(Limits(top_speed, 0.5, 1.5, 0.1), window_grace=0)
    fleet, drive = start_fleet(mission, vehicle_plan_of(mission, *stops), controller)
    while not fleet.at_rest:
        fleet.advance(0.1)
        assert abs(drive.current.position[1]) < 0.1
    assert (drive.activity, drive.current.done) == (VehicleState.IDLE, done)
    assert drive.current.distance <= 6.2


@pytest.mark.parametrize(("speed", "accel"), [(0.176, 0.5), (1, 0.5), (10, 3), (10, 20)])
def test_a_real_robot_does_not_overshoot(speed, accel):
    far = 40 * speed
    mission = mission_of([{"id": "a", "position": [far, 0]}], vehicle={"speed": speed})
    vehicle_plan = vehicle_plan_of(mission, ("base", 0, 0), ("a", 40, 40), ("base", 80, 80))
    fleet, drive = start_fleet(
        mission, vehicle_plan, DirectController(Limits(1.25 * speed, accel, 1.5, 0.1))
    )
    while not fleet.at_rest:
        fleet.advance(0.1)
        assert -0.1 < drive.current.position[0] < far + 0.1
    assert drive.current.done == ("a",)
    assert 77 < fleet.duration < 81  # No later than the grace that a window has.


@pytest.mark.parametrize(
    ("fields", "kind", "expected"),
    [
        ({}, "ground", True),
        ({}, "air", False),
        ({"distance_rule": "att"}, "ground", False),
        ({"links": [{"from": "base", "to": "a"}]}, "ground", True),
        ({"links": [{"from": "base", "to": "a", "distance": 1}]}, "ground", False),
    ],
)
def test_only_true_distances_over_the_ground_are_driven(fields, kind, expected):
    mission = mission_of([{"id": "a", "position": [9, 0]}], vehicle={"kind": kind}, **fields)
    assert can_be_driven(mission, mission.vehicles[0]) is expected
