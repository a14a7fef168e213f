"""Items of multirotors and rovers leave out what the autopilot adds by itself."""

import pytest
from exported_items import (
    DELAY,
    LAND,
    QUAD,
    SPEED,
    TAKEOFF,
    WAYPOINT,
    exported,
    items_of,
    quad_hop,
    rover_hop,
)
from shown_plans import ORIGIN, at, checked, depot, poi
from swept_plans import flight


def speeds(items):
    return [item.param2 for item in items if item.command == SPEED]


def holds(items):
    return [item.param1 for item in items if item.command == WAYPOINT]


def test_a_multirotor_is_asked_for_its_full_speed_and_no_further_climb():
    items = items_of(exported(*quad_hop()))
    assert [(item.command, item.z) for item in items] == [
        *[(TAKEOFF, 20), (SPEED, 0), (WAYPOINT, 20), (WAYPOINT, 20), (LAND, 0)]
    ]
    assert (speeds(items), holds(items)) == ([10], [7, 0])


def test_a_slow_leg_is_asked_for_the_speed_that_takes_its_time_with_braking():
    """400 / 5 + 5 / 2 + 1 = 83.5."""
    assert speeds(items_of(exported(*quad_hop(out=83.5)))) == [5, 10]


def test_wind_changes_the_ground_speed():
    """400 / 12 + 12 / 2 + 1 out, and 400 / 8 + 8 / 2 + 1 back."""
    flight = quad_hop(out=400 / 12 + 7, back=55, wind={"velocity": [2, 0]})
    assert speeds(items_of(exported(*flight))) == [12, 8]


def test_a_wait_at_a_corner_is_held_for_less_the_time_of_stopping_there():
    """To stop adds 1.5 s to each leg."""
    flight = quad_hop(out=44.5, stay=20, back=44.5, dwell=0)
    assert holds(items_of(exported(*flight))) == [17, 0]


def test_a_wait_too_short_to_stop_for_slows_the_leg_before_it():
    items = items_of(exported(*quad_hop(out=44.5, stay=2, back=44.5, dwell=0)))
    slow, full = speeds(items)
    assert (holds(items), full) == ([0, 0], 10)
    assert 400 / slow + 0.75 * (slow / 2 + 1) == pytest.approx(46.5, abs=0.01)


def test_a_dwell_of_under_a_second_still_stops():
    assert holds(items_of(exported(*quad_hop(stay=0.3, dwell=0.3)))) == [1, 0]


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_each_sortie_is_a_file_that_begins_with_its_takeoff(autopilot):
    home, top, stops = [0, 0, 0], [0, 0, 20], []
    places = {"p": [400, 0, 20], "q": [0, 400, 20]}
    for (name, there), landed, start in zip(places.items(), (0, 194), (50, 254), strict=True):
        stops += [depot("base", home, landed, start), at(top, start + 15)]
        stops += [poi(name, there, start + 61, start + 68), at(top, start + 114)]
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": home, "refuel": True, "refuel_time": 60}],
        "pois": [{"id": name, "position": there, "dwell": 7} for name, there in places.items()],
        "vehicles": [{"id": "v", "start": "base", "speed": 10, "motion": QUAD}],
    }
    export = exported(
        *checked(data, {"v": [*stops, depot("base", home, 398)]}), autopilot=autopilot
    )
    for name, start in (("v.1", 50), ("v.2", 254)):
        commands = [item.command for item in items_of(export, name)]
        assert commands == [TAKEOFF, SPEED, WAYPOINT, WAYPOINT, LAND]
        assert f"start at {start} s" in export.purposes[f"{name}.waypoints"]
    assert "MIS_OPTIONS" not in "".join(export.warnings)


def test_a_rovers_turn_on_the_spot_does_not_lower_its_speed():
    items = items_of(exported(*rover_hop()))
    assert [(item.command, item.param1) for item in items] == [
        *[(DELAY, 20), (SPEED, 1), (WAYPOINT, 8), (WAYPOINT, 0)]
    ]
    assert speeds(items) == [2]


def test_a_px4_rover_holds_by_a_delay():
    items = items_of(exported(*rover_hop(), autopilot="px4"))
    assert [(item.command, item.param1) for item in items[2:]] == [
        *[(WAYPOINT, 0), (DELAY, 8), (WAYPOINT, 0)]
    ]


def test_a_waypoint_level_with_home_is_not_written_as_no_height():
    points = [([0, 0, 50], 0, None), ([900, 0, 0], 0, None), ([0, 0, 50], 0, None)]
    assert items_of(exported(*flight(points)))[-3].z == pytest.approx(0.02)


def test_the_descent_to_a_lower_depot_is_a_waypoint_down_to_its_last_ten_metres():
    depots = [{"id": "base", "position": [0, 0]}, {"id": "low", "position": [900, 0, -80]}]
    points = [([0, 0, 50], 0, None), ([900, 0, 50], 0, None)]
    items = items_of(exported(*flight(points, end=("low", [900, 0, -80]), depots=depots)))
    assert [(i.command, i.z) for i in items[-3:]] == [(WAYPOINT, 50), (WAYPOINT, -70), (LAND, -80)]
