"""The camera is on along the swept legs, and nowhere else."""

import math

import pytest
from exported_items import LAND, SPEED, WAYPOINT, east_and_north, exported, items_of, mav
from shown_plans import at, depot
from swept_plans import FIELD, TRIGGER, flight, planned, two_lines

CAMERA = mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST
WING = {"speed": 20, "motion": {"model": "fixed_wing", "turn_radius": 100, "cruise_height": 50}}


def switches(items):
    """Where each camera item is carried out, and its distance."""
    found, place = [], (0, 0)
    for item in items:
        if item.command == CAMERA:
            assert item.param3 == 1
            found.append((*place, item.param1))
        elif item.command == WAYPOINT:
            place = tuple(round(metres) for metres in east_and_north(item))
    return found


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
@pytest.mark.parametrize(
    "vehicle",
    [{}, {"motion": None}, {"kind": "ground", "motion": {"model": "differential"}}],
    ids=["multirotor", "ideal", "rover"],
)
def test_each_line_begins_and_ends_with_a_picture(vehicle, autopilot):
    items = items_of(exported(*two_lines(vehicle), autopilot=autopilot))
    assert switches(items) == [(100, 0, TRIGGER), (400, 0, 0), (400, 20, TRIGGER), (100, 20, 0)]


def test_the_camera_item_comes_before_the_change_of_speed():
    items = items_of(exported(*two_lines(wind={"velocity": [2, 0]})))
    commands = [item.command for item in items]
    assert {commands[k - 1] for k, c in enumerate(commands) if c == CAMERA} == {WAYPOINT}
    assert SPEED in {commands[k + 1] for k, c in enumerate(commands) if c == CAMERA}


def test_a_line_over_a_hill_is_switched_once_and_keeps_its_heights():
    line = [([100, 0, 50], 0, "field"), ([250, 0, 90], 0, "field"), ([400, 0, 60], 0, None)]
    items = items_of(exported(*flight([([0, 0, 50], 0, None), *line, ([0, 0, 50], 0, None)])))
    assert switches(items) == [(100, 0, TRIGGER), (400, 0, 0)]
    assert [item.z for item in items if item.command == WAYPOINT] == [50, 90, 60, 50]


def test_a_line_from_above_the_depot_back_to_it_is_switched_off_before_the_landing():
    points = [([0, 0, 50], 0, "field"), ([400, 0, 50], 0, "field"), ([0, 0, 50], 0, None)]
    items = items_of(exported(*flight(points)))
    assert [items[1].command, items[-2].command, items[-1].command] == [CAMERA, CAMERA, LAND]
    assert [distance for *_, distance in switches(items)] == [TRIGGER, 0]


@pytest.mark.parametrize("vehicle", [{}, {"motion": None}])
def test_a_line_of_no_length_is_one_picture(vehicle):
    spot = [([100, 0, 50], 0, "field"), ([100, 0, 50], 0, None)]
    points = [([0, 0, 50], 0, None), *spot, ([200, 0, 50], 0, None), ([0, 0, 50], 0, None)]
    assert switches(items_of(exported(*flight(points, vehicle)))) == [(100, 0, 0)]


def test_with_no_camera_the_square_footprints_abut():
    export = exported(*two_lines({"camera": None}, areas=[FIELD | {"spacing": 20}]))
    assert switches(items_of(export))[0] == (100, 0, 20)


def wing(*poses, **changes):
    """Straight east through (x, z, further fields), at 20 m/s."""
    stops, waited = [depot("base", [0, 0, 0], 0, heading=0)], 0.0
    for x, z, fields in poses:
        stay = 10 * math.pi if "orbit" in fields else 0.0
        stops.append(at([x, 0, z], x / 20 + waited, x / 20 + waited + stay, heading=0, **fields))
        waited += stay
    stops.append(depot("far", [2000, 0, 0], 100 + waited, heading=0))
    depots = [{"id": "base", "position": [0, 0]}, {"id": "far", "position": [2000, 0]}]
    return planned(stops, WING | {"end": "far"}, depots=depots, **changes)


@pytest.mark.parametrize(("wind", "late"), [(0, 40), (5, 50)])
def test_a_fixed_wing_is_switched_as_far_on_as_it_accepts_a_waypoint_early(wind, late):
    poses = (300, 50, {}), (500, 50, {"area": "field"}), (900, 50, {}), (1500, 50, {})
    items = items_of(exported(*wing(*poses, wind={"velocity": [wind, 0]})))
    assert switches(items) == [(500 + late, 0, TRIGGER), (900 + late, 0, 0)]
    assert {item.param2 for item in items if item.command == WAYPOINT} == {late}


def test_a_short_gap_between_two_lines_of_a_fixed_wing_keeps_its_length():
    on = {"area": "field"}
    poses = (300, 50, {}), (500, 50, on), (700, 50, {}), (720, 50, on), (900, 50, {})
    found = switches(items_of(exported(*wing(*poses, (1500, 50, {})))))
    assert found == [(540, 0, TRIGGER), (740, 0, 0), (760, 0, TRIGGER), (940, 0, 0)]


def test_a_fixed_wing_takes_no_pictures_in_an_orbit():
    poses = (300, 50, {}), (500, 50, {"area": "field"}), (900, 50, {"orbit": 100}), (1500, 50, {})
    items = items_of(exported(*wing(*poses)))
    commands = [item.command for item in items]
    assert switches(items) == [(540, 0, TRIGGER), (900, 0, 0)]
    assert commands[commands.index(mav.MAV_CMD_NAV_LOITER_TURNS) - 1] == CAMERA


def test_a_fixed_wing_keeps_the_waypoints_of_a_gentle_hill():
    """Its slope changes by under 0.02 at each, but the top is 6 m above the ends."""
    poses = [(300 + 200 * k, z, {}) for k, z in enumerate((50, 54, 56, 56, 54, 50))]
    items = items_of(exported(*wing(*poses)))
    assert [item.z for item in items if item.command == WAYPOINT] == [50, 54, 56, 56, 54, 50]


def test_the_pictures_are_counted_and_their_shortest_interval_is_said():
    """Each line has 300 m / 12 m + 1, or one more. Downwind, 12 m take 1 s."""
    warnings = "".join(exported(*two_lines(wind={"velocity": [2, 0]})).warnings)
    assert "about 53 pictures, as often as every 1.0 s" in warnings
    assert "CAM1_TYPE" in warnings


@pytest.mark.parametrize(("overlap", "said"), [(0.6, False), (0.5, True)])
def test_a_fixed_wing_is_warned_of_pictures_that_overlap_too_little(overlap, said):
    """They are 50 m wide."""
    poses = (300, 50, {}), (500, 50, {"area": "field"}), (900, 50, {}), (1500, 50, {})
    export = exported(*wing(*poses, areas=[FIELD | {"side_overlap": overlap}]))
    assert any("leaves gaps in 'field'" in warning for warning in export.warnings) == said
