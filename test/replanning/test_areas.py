"""Areas under way, judged by where the simulated vehicles were with their cameras on."""

import math

import pytest
from operated_fleet import OperatedFleet, mission_of
from pytest import approx
from recorded_fleet import KINDS

from recon_planner import simulate
from recon_planner.messages import Command
from recon_planner.model import Poi

# 36,000 m² at a spacing of 30 m are 1,200 m of lines, less their ends.
FIELD = {"id": "field", "polygon": [[50, 0], [450, 0], [450, 90], [50, 90]], "spacing": 30}


def surveying(kind="air", names="a"):
    mission = mission_of({}, KINDS[kind], names, areas=[FIELD], objective="cost")
    return OperatedFleet(mission)


def until_part_way(fleet):
    """Return the vehicle that has swept 120 m."""
    fleet.run_until(lambda: swept_metres(fleet) > 120)
    return next(name for name, one in fleet.state.trackers.items() if one.line)


def swept_metres(fleet):
    return sum(math.dist(a, b) for _, a, b in fleet.sweeps)


def assert_covered_once(fleet):
    assert fleet.covered(fleet.state.stated.areas[0]) >= 0.995
    assert swept_metres(fleet) < 1200
    assert fleet.state.survey.shares_swept(fleet.state.done) == approx({"field": 1}, abs=0.005)


def test_the_lines_are_marked_with_the_area_and_its_trigger_distance():
    fleet = surveying()
    fleet.run(1)
    waypoints = fleet.vehicles["a"].vehicle_plan.waypoints
    assert {(one.stop.area, one.trigger_distance) for one in waypoints} == {
        (None, 0),
        ("field", 30),
    }
    fleet.change(fleet.state.set_pois([Poi(id="gate", position=(0, 90))]))
    fleet.finish()
    assert_covered_once(fleet)
    assert "gate" in fleet.done("a")


def test_of_a_failed_vehicles_line_just_the_rest_is_handed_on(tmp_path):
    fleet = surveying(names="ab")
    fleet.fault(f"{until_part_way(fleet)} fail")
    fleet.run(0.25)
    fleet.restart(tmp_path / "state.json")
    fleet.run(5)
    fleet.restart(tmp_path / "state.json")
    fleet.finish()
    assert_covered_once(fleet)


@pytest.mark.parametrize("kind", ["multirotor", "fixed_wing"])
def test_a_hold_on_a_line_leaves_no_gap(kind):
    fleet = surveying(kind)
    until_part_way(fleet)
    fleet.command(Command.HOLD)
    fleet.run(40)
    before = swept_metres(fleet)
    fleet.run(10)
    assert swept_metres(fleet) == before
    assert fleet.has_said("required areas are not covered: field")
    fleet.command(None)
    fleet.finish()
    assert_covered_once(fleet)


def test_a_vehicle_that_joins_gets_lines_over_what_is_left():
    both = mission_of({}, KINDS["air"], "ab", areas=[FIELD], objective="makespan")
    fleet = OperatedFleet(both.replace(vehicles=both.vehicles[:1]), both)
    until_part_way(fleet)
    fleet.reload(both)
    fleet.finish()
    assert fleet.done("a") and fleet.done("b")
    assert fleet.covered(both.areas[0]) >= 0.995
    assert swept_metres(fleet) < 1250


def test_simulate_hands_an_absent_vehicles_lines_to_another():
    """The cheaper one sweeps all. It is absent half of the time, and then the other does."""
    mission = mission_of({}, KINDS["air"], "ab", areas=[FIELD], objective="cost")
    a, b = mission.vehicles
    mission = mission.replace(vehicles=[a.replace(availability=0.5), b.replace(cost_per_metre=9)])
    result = simulate(mission, runs=10, iterations=50, method="search")
    assert result.replanning.value == approx(0.5, abs=0.005)
