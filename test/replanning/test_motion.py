"""Vehicles with a `motion` are diverted, sent home and restored. The times are worked by hand."""

import itertools
import math

import pytest
from moving_fleet import MovingFleet
from pytest import approx

from recon_planner.messages import VehicleState, VehicleStatus
from recon_planner.model import Mission, Poi

# At 10 m/s a run from rest to rest loses 5 s. The take-off takes 15 s, and the landing 20 s.
COPTER = {
    "model": "multirotor",
    "acceleration": 2,
    "climb_rate": 2,
    "descent_rate": 2,
    "takeoff_time": 5,
    "landing_time": 10,
    "cruise_height": 20,
}
ROBOT = {"model": "differential", "acceleration": 2, "turn_rate": 0.1}
# A lap takes 20 s.
PLANE = {"model": "fixed_wing", "turn_radius": 100 / math.pi}
EAST = Poi(id="east", position=(200, 0), dwell=5)
WEST = Poi(id="west", position=(-200, 0), dwell=5)
CORNER = Poi(id="corner", position=(200, 150), dwell=5)


def flying(motion, time, poi=EAST, depots=(), **vehicle):
    """The multirotor is at `east` from 40 s to 45 s, above `base` at 70 s, and down at 90 s."""
    mission = Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0], "heading": 0}, *depots],
            "pois": [poi],
            "vehicles": [{"id": "ace", "start": "base", "speed": 10, "motion": motion} | vehicle],
        }
    )
    fleet = MovingFleet(mission)
    fleet.run_until(time, 0.5)
    return fleet


def with_pois(fleet, *pois):
    fleet.state.set_pois(pois)
    return fleet.replan().get("ace")


def arrivals(stops):
    return {stop.id: stop.arrival for stop in stops if stop.id}


def outcome(fleet):
    """What it served, and when it came to rest."""
    fleet.finish(0.5)
    end = fleet.vehicles["ace"].current
    assert not end.failure
    return end.done, end.time


def test_a_multirotor_in_the_air_does_not_take_off_again():
    fleet = flying(COPTER, 25)
    stops = with_pois(fleet, EAST, CORNER)
    assert arrivals(stops) == approx({"east": 40, "corner": 45 + 20, "base": 70 + 30 + 20})
    assert [stop.position[2] for stop in stops] == [20, 20, 20, 20, 0]
    assert outcome(fleet) == (("east", "corner"), approx(120))


def test_a_take_off_is_finished_first():
    fleet = flying(COPTER, 8)
    stops = with_pois(fleet, WEST)
    assert (stops[1].position, stops[1].arrival) == ((0, 0, 20), approx(15))
    assert outcome(fleet) == (("west",), approx(90))


def test_a_landing_is_finished_first():
    fleet = flying(COPTER, 75)
    assert with_pois(fleet, EAST, WEST) is None
    fleet.run_until(90)
    assert arrivals(fleet.replan()["ace"])["west"] == approx(91 + 40)


def test_a_multirotor_that_hovers_above_its_depot_is_landed():
    fleet = flying(COPTER, 70)
    above = {"id": "ace", "position": (0, 0, 20), "pois_done": ["east"]}
    fleet.state.update_status(VehicleStatus(state=VehicleState.IDLE, **above), 70)
    assert arrivals(fleet.replan()["ace"]) == approx({"base": 71 + 20})


@pytest.mark.parametrize(("endurance", "served"), [(150, ("east", "corner")), (149, ("east",))])
def test_more_work_never_takes_the_reserve(endurance, served):
    """With `corner` the flight takes 120 s, which is 80 % of 150 s."""
    fleet = flying(COPTER, 25, endurance=endurance, reserve=0.2)
    with_pois(fleet, EAST, CORNER)
    assert outcome(fleet)[0] == served


def test_a_return_may_take_the_reserve():
    """120 m out, the way home takes 37 s and more, and the reserve is 24 s of the 55 s left."""
    fleet = flying(COPTER, 30, endurance=120, reserve=0.2)
    fleet.lose_fuel("ace", 55)
    assert outcome(fleet)[0] == ()
    assert fleet.vehicles["ace"].current.position == (0, 0, 0)
    assert set(fleet.warnings) == {"'ace' is sent home on its reserve"}


def test_the_way_to_the_nearest_depot_includes_its_landing():
    """At `east`, the hut is 10 s of flight away and `base` 25 s. A landing takes 20 s more."""
    hut = {"id": "hut", "position": [250, 0], "refuel": False}
    fleet = flying(COPTER, 41, depots=[hut], endurance=120)
    fleet.lose_fuel("ace", 35)
    outcome(fleet)
    assert fleet.vehicles["ace"].current.position == (250, 0, 0)
    assert "sent to the nearest depot, 'hut'" in fleet.warnings[0]


@pytest.mark.parametrize("motion", [COPTER, ROBOT, PLANE], ids=lambda motion: motion["model"])
@pytest.mark.parametrize("factor", [1, 1.3])
def test_only_a_real_drain_is_taken_for_one(motion, factor):
    fleet = flying(motion, 0, endurance=200)
    fleet.vehicles["ace"].set_burn_factor(factor)
    called = fleet.run_until(fleet.planned_end - 1, 0.5)
    assert called == (factor > 1)
    assert fleet.state.trackers["ace"].fuel.burn_factor == approx(factor, abs=0.02)


def test_a_robot_turns_from_the_way_that_it_faces():
    """It leaves `east` at 30 s. A quarter turn takes 5 pi seconds, and 150 m take 20 s."""
    stops = with_pois(flying(ROBOT, 10), EAST, CORNER)
    assert arrivals(stops)["corner"] == approx(30 + 5 * math.pi + 20)


def test_a_robot_that_has_come_home_still_faces_that_way(tmp_path):
    fleet = flying(ROBOT, 100)
    fleet.restart(tmp_path / "state.json")
    assert arrivals(with_pois(fleet, EAST, WEST))["west"] == approx(101 + 25)


def test_a_fixed_wing_turns_back_on_an_arc():
    """From the way that it flies, no leg turns by over 10 degrees, nor tighter than its radius."""
    fleet = flying(PLANE, 5)
    before = fleet.vehicles["ace"].yaw
    stops = with_pois(fleet, WEST.replace(dwell=0))
    last = math.inf
    for a, b in itertools.pairwise(stop.position for stop in stops):
        if metres := math.dist(a, b):
            along = math.atan2(b[1] - a[1], b[0] - a[0])
            turn = abs(math.remainder(along - before, math.tau))
            assert turn <= 1.01 * min(math.radians(10), (last + metres) / 2 / PLANE["turn_radius"])
            before, last = along, metres
    assert outcome(fleet) == (("west",), approx(stops[-1].arrival))


def test_a_fixed_wing_leaves_an_orbit_only_at_the_end_of_a_lap():
    fleet = flying(PLANE, 0, EAST.replace(dwell=100))
    arrival = arrivals(fleet.whole["ace"])["east"]
    fleet.run_until(arrival + 25, 0.5)
    stops = with_pois(fleet)
    assert stops[1].departure == approx(arrival + 40)
    assert outcome(fleet) == ((), approx(stops[-1].arrival))


def test_a_fixed_wing_that_can_reach_no_depot_is_not_told_to_stop():
    fleet = flying(PLANE, 15, endurance=200)
    fleet.lose_fuel("ace", 5)
    fleet.run_until(15.5)
    assert fleet.replan()["ace"][-1].id == "base"
    assert "may reach no depot" in fleet.warnings[0]


def test_with_no_state_file_a_fixed_wing_is_planned_once_its_heading_shows():
    fleet = flying(PLANE, 5)
    fleet.restart()
    fleet.run_until(5.5)
    assert not fleet.replan()
    assert fleet.run_until(6)
    assert fleet.replan()["ace"][0].heading == approx(0, abs=0.2)
    assert outcome(fleet)[0] == ("east",)


def test_a_restart_keeps_a_delay_that_no_position_shows(tmp_path):
    """It tops its take-off 7 s late, and so is at `east` from 47 s to 52 s."""
    fleet = flying(COPTER, 0)

    def report(time, waypoint, *position):
        fields = {"state": VehicleState.UNDER_WAY, "position": position, "waypoint": waypoint}
        fleet.now = time
        fleet.state.update_status(VehicleStatus(id="ace", revision=1, **fields), time)

    report(22, 1, 0, 0, 20)
    report(48, 2, 200, 0, 20)
    fleet.restart(tmp_path / "state.json")
    report(49, 2, 200, 0, 20)
    assert fleet.state.trackers["ace"].progress.due == approx(47)
