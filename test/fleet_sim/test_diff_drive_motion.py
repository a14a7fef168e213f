"""Differential drives that have a `motion`, under an exact controller and under a delayed one."""

import collections
import math
import random

import pytest
from motion_missions import motion_mission
from pytest import approx
from robot_bench import DirectController, mission_of, start_fleet, vehicle_plan_for, vehicle_plan_of

from recon_planner import plan
from recon_planner.execution.controller import Command, Limits
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages import VehicleState
from recon_planner.physics.diff_drive import can_be_driven

MOTION = {"model": "differential", "acceleration": 0.5, "turn_rate": math.pi / 4, "settle_time": 1}
VEHICLE = {"speed": 2, "motion": MOTION, "range": 1000}
NORTH = [{"id": "a", "position": [0, 20]}]


def facing(mission, heading):
    return mission.replace(depots=[mission.depots[0].replace(heading=heading)])


class DelayedController(DirectController):
    """A real robot's, whose commands reach the wheels some calls later."""

    def __init__(self, limits, calls):
        super().__init__(limits)
        self._queue = collections.deque([Command()] * calls)

    def exchange(self, drive):
        output = super().exchange(drive)
        self._queue.append(output.command)
        return output._replace(command=self._queue.popleft())


def track_of(mission, stops, controller, step=0.04):
    """The time, y, speed and yaw at each step."""
    fleet, drive = start_fleet(mission, vehicle_plan_of(mission, *stops), controller)
    track = []
    while not fleet.at_rest:
        fleet.advance(step)
        track.append((fleet.time, drive.current.position[1], drive.speed, drive.yaw))
        assert fleet.time < 500
    return drive, track


def test_it_settles_turns_and_drives_a_trapezoid_and_burns_by_the_second():
    """1 s, a quarter turn of 2 s, and 10 + 4 s. The way back has a half turn of 4 s."""
    mission = facing(mission_of(NORTH, vehicle=VEHICLE), 0)
    stops = ("base", 0, 0), ("a", 17, 30), ("base", 49, 49)
    drive, track = track_of(mission, stops, DirectController(), step=1)
    assert track[1] == approx((2, 0, 0, math.pi / 4))
    assert track[4][:3] == approx((5, 1, 1))
    assert track[9][:3] == approx((10, 10, 2))
    assert track[14][:3] == approx((15, 19, 1))
    assert (drive.current.time, drive.current.fuel_used) == approx((49, 2 * (17 + 19)))


@pytest.mark.parametrize(("heading", "turn"), [(None, 0), (math.pi / 2, 0), (-math.pi / 2, 4)])
def test_a_late_drive_has_only_a_tenth_more_speed_to_catch_up(heading, turn):
    mission = facing(mission_of(NORTH, vehicle=VEHICLE), heading)
    drive, _ = track_of(mission, [("base", 0, 0), ((0, 20), 0, 0)], DirectController(), step=1)
    assert drive.current.time == approx(1 + turn + 20 / 2.2 + 2.2 / 0.5)


@pytest.mark.parametrize("seed", range(25))
def test_a_checked_plan_is_driven_in_its_time_and_on_its_fuel(seed):
    mission = motion_mission(seed, ["differential"]).replace(links=None, distance_rule="euclidean")
    driven = {v.id: DirectController() for v in mission.vehicles if can_be_driven(mission, v)}
    fleet, ticks = FleetSimulation(mission, driven), random.Random(seed)
    for route in plan(mission, method="search", iterations=50).routes:
        if route.vehicle not in driven:
            continue
        drive = fleet.vehicles[route.vehicle]
        drive.take(vehicle_plan_for(mission, route), 0.0)
        while drive.activity == VehicleState.UNDER_WAY:
            drive.advance(drive.time + ticks.choice((0.03, 1, 30)) * ticks.random())
        state = drive.current
        assert (drive.activity, state.done) == (VehicleState.IDLE, route.pois)
        assert state.time == approx(route.stops[-1].arrival if route.stops else 0)
        assert state.fuel_used == approx(route.fuel_used or 0)


def exact_or_delayed(real):
    return DelayedController(Limits(2.2, 0.5, math.pi / 4, 0.05), 2) if real else DirectController()


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("cuts", [[10], [0.5, 0.51, 19.9], [2, 4, 6, 8, 12, 17]])
def test_it_does_not_stop_at_waypoints_on_a_straight_line(cuts, real):
    """The 15 s of the run are spread evenly over its 20 m, as in a plan."""
    stops = [("base", 0, 0), *(((0, y), 0.75 * y, 0.75 * y) for y in [*cuts, 20])]
    drive, track = track_of(mission_of(vehicle=VEHICLE), stops, exact_or_delayed(real))
    assert all(speed > 0.2 for _, y, speed, _ in track if 0.1 < y < 19.8)
    assert drive.current.time == approx(15, abs=0.3 if real else 1e-5)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("middle", [("a", 15, 15), ((0, 20), 15, 16), ((0.5, 20), 15, 15)])
def test_it_stops_for_a_poi_a_wait_and_a_bend(middle, real):
    stops = ("base", 0, 0), middle, ((0, 40), 32, 32)
    _, track = track_of(mission_of(NORTH, vehicle=VEHICLE), stops, exact_or_delayed(real))
    assert any(speed < 0.05 for _, y, speed, _ in track if abs(y - 20) < 0.06)


@pytest.mark.parametrize("middle", [15, 105])
def test_it_keeps_to_a_change_of_speed_on_a_straight_line(middle):
    """At one speed it would be there after 60 s. A stop at its top speed loses 4.4 + 1 s."""
    stops = ("base", 0, 0), ((0, 20), middle, middle), ((0, 40), 120, 120)
    drive, track = track_of(mission_of(vehicle=VEHICLE), stops, DirectController(), step=0.1)
    assert next(time for time, y, *_ in track if y >= 20) == approx(middle, abs=5.6)
    assert drive.current.time == approx(120)


def test_a_strip_is_done_at_a_far_end_that_it_passes():
    strip = [{"id": "road", "position": [0, 10], "line": [[0, 20]], "reward": 1}]
    far = [{"id": "far", "position": [0, 40]}]
    mission = mission_of(strip, far, VEHICLE | {"end": "far"})
    (route,) = plan(mission, method="search", iterations=20).routes
    fleet, drive = start_fleet(mission, vehicle_plan_for(mission, route), DirectController())
    while not drive.current.done:
        fleet.advance(0.1)
    assert (drive.current.position[1], drive.speed) == approx((20, 2), abs=0.21)


@pytest.mark.parametrize("calls", [0, 2, 5])
@pytest.mark.parametrize(("speed", "accel"), [(0.22, 2.5), (2.5, 2.5), (8, 1)])
def test_a_delay_of_up_to_a_fifth_of_a_second_causes_no_overshoot(speed, accel, calls):
    """In a hurry, and with a drive that brakes no harder than the controller counts on."""
    motion = {"model": "differential", "acceleration": accel, "turn_rate": 1.8}
    far = 12 * speed
    mission = mission_of(
        [{"id": "a", "position": [0, far]}], [], {"speed": speed, "motion": motion}
    )
    controller = DelayedController(Limits(speed, accel, 1.8, 0.05), calls)
    drive, track = track_of(mission, [("base", 0, 0), ("a", 0, 0), ("base", 0, 0)], controller)
    assert all(-0.05 < y < far + 0.05 for _, y, *_ in track)
    ideal = 2 * (12 + speed / accel) + math.pi / 1.8
    assert drive.current.time == approx(ideal, abs=2 * 0.9)
