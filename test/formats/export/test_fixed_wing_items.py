"""A fixed wing's take-off, arcs, loiters and approach, and the notes that go with them."""

import functools
import itertools
import math
import re

import pytest
import shapely
from exported_items import LAND, SPEED, TAKEOFF, WAYPOINT, east_and_north, exported, items_of
from pymavlink.dialects.v20 import common as mav
from shown_plans import ORIGIN

import recon_planner
from recon_planner import Mission

TURNS, TIME = mav.MAV_CMD_NAV_LOITER_TURNS, mav.MAV_CMD_NAV_LOITER_TIME


@functools.cache
def flight(speed=20, cruise_height=60, altitude=500, wind=0):
    """The runway points east. At 20 m/s a lap of 150 m radius takes 47.1 s: two for the dwell."""
    motion = {"model": "fixed_wing", "turn_radius": 150, "climb_rate": 4, "descent_rate": 2}
    motion["cruise_height"] = cruise_height
    data = {
        "origin": ORIGIN | {"alt": altitude},
        "depots": [{"id": "base", "position": [0, 0], "heading": 0}],
        "pois": [{"id": "p", "position": [1500, 600], "dwell": 60}],
        "vehicles": [{"id": "v", "start": "base", "speed": speed, "motion": motion}],
        "wind": {"velocity": [wind, 0]} if wind else None,
    }
    mission = Mission.from_data(data)
    return mission, recon_planner.plan(mission, method="search", iterations=5)


def place(item):
    return pytest.approx((*east_and_north(item), item.z), abs=0.2)


def test_it_climbs_out_and_comes_in_along_the_runway():
    """60 m at 4 m/s takes 300 m, and at 2 m/s 600 m."""
    takeoff, _, top, *_, final, land = items_of(exported(*flight()))
    assert [item.command for item in (takeoff, top, final, land)] == [
        *[TAKEOFF, WAYPOINT, WAYPOINT, LAND]
    ]
    assert takeoff.param1 > 0
    assert [place(item) for item in (takeoff, top, final, land)] == [
        *[(150, 0, 30), (300, 0, 60), (-600, 0, 60), (0, 0, 0)]
    ]


def test_the_airspeed_is_the_indicated_one():
    """The standard atmosphere has 1.0066 kg/m³ at 2,000 m, and 1.225 at sea level."""
    (item,) = (item for item in items_of(exported(*flight(altitude=1940))) if item.command == SPEED)
    assert item.param1 == mav.SPEED_TYPE_AIRSPEED
    assert item.param2 == pytest.approx(20 * math.sqrt(1.0066 / 1.225), abs=0.06)


def test_few_waypoints_follow_the_arcs():
    """A chord of 30 degrees is 150 (1 - cos 15°) = 5.1 m inside its arc."""
    mission, plan = flight()
    items, stops = items_of(exported(mission, plan, autopilot="px4")), plan.routes[0].stops
    points = [east_and_north(item) for item in items if item.command in (TAKEOFF, WAYPOINT, LAND)]
    line = shapely.LineString([(0, 0), *points])
    assert max(line.distance(shapely.Point(stop.position[:2])) for stop in stops) < 5.4
    assert len(points) < 0.6 * len(stops)


def test_it_turns_for_the_next_waypoint_two_seconds_early_in_any_wind():
    for wind, metres in ((0, 40), (-5, 30)):
        assert items_of(exported(*flight(wind=wind)))[2].param2 == metres


def test_ardupilot_counts_laps_about_the_planned_centre_and_leaves_at_once():
    mission, plan = flight(altitude=1940)
    (stop,) = (stop for stop in plan.routes[0].stops if stop.orbit)
    items = items_of(exported(mission, plan))
    ((before, loiter, leave),) = (
        items[k - 1 : k + 2] for k, item in enumerate(items) if item.command == TURNS
    )
    left = -math.sin(stop.heading), math.cos(stop.heading)
    assert place(before) == (1500, 600, 60)
    assert place(loiter) == (1500 + stop.orbit * left[0], 600 + stop.orbit * left[1], 60)
    assert loiter.param1 == 2
    assert loiter.param3 * stop.orbit < 0  # MAVLink's positive radius is clockwise.
    # ArduPlane divides the radius by the density, and flew 7 % outside it at this speed.
    assert abs(loiter.param3) * 1.225 / 1.0066 * 1.07 == pytest.approx(150, abs=2)
    assert math.dist(east_and_north(loiter), east_and_north(leave)) < 1.05 * abs(loiter.param3)


def test_px4_loiters_for_the_time_of_the_laps():
    items = items_of(exported(*flight(), autopilot="px4"))
    (loiter,) = (item for item in items if item.command in (TURNS, TIME))
    assert (loiter.command, loiter.param1, abs(loiter.param3)) == (TIME, 94, 150)


def test_with_no_cruise_height_it_gets_a_circuit_and_a_warning():
    export = exported(*flight(cruise_height=None))
    items = items_of(export)
    *_, final, land = items
    assert (items[0].command, land.command) == (TAKEOFF, LAND)
    slope = final.z / math.dist(east_and_north(final), east_and_north(land))
    assert math.degrees(math.atan(slope)) == pytest.approx(5, abs=0.01)
    for a, b in itertools.pairwise(items[-6:]):
        assert math.dist(east_and_north(a), east_and_north(b)) > 140
    assert "landing circuit are not in the plan" in "".join(export.warnings)


@pytest.mark.parametrize(
    ("speed", "autopilot", "named", "not_named"),
    [
        (20, "ardupilot", "towards 090° true", "AIRSPEED"),
        (26, "ardupilot", "AIRSPEED_MAX = 26", "FW_"),
        (20, "px4", "FW_LND_ANG = 6", "FW_AIRSPD"),
        (26, "px4", "FW_AIRSPD_MAX = 26", "FW_LND_ANG"),
    ],
)
def test_the_notes_name_the_launch_and_what_the_defaults_forbid(speed, autopilot, named, not_named):
    """2 m/s down is 5.7 degrees at 20 m/s, and 4.4 at 26. That is 25.3 m/s indicated."""
    notes = " ".join(exported(*flight(speed), autopilot=autopilot).warnings)
    assert named in notes
    assert not_named not in notes


def test_after_a_battery_stop_it_is_launched_along_its_climb_out():
    """One battery reaches one POI. With no runway, it lands and leaves on other headings."""
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": [0, 0], "refuel": True}],
        "pois": [{"id": "p", "position": [2000, 0]}, {"id": "q", "position": [0, 2000]}],
        "vehicles": [
            {"id": "v", "start": "base", "speed": 20, "endurance": 280, "motion": "arduplane"}
        ],
    }
    mission = Mission.from_data(data)
    export = exported(mission, recon_planner.plan(mission, method="search", iterations=5))
    _, landing, out, _ = re.findall(r"towards (\d+)", " ".join(export.warnings))
    east, north = east_and_north(items_of(export, "v.2")[2])
    assert int(out) == pytest.approx(math.degrees(math.atan2(east, north)) % 360, abs=0.6)
    assert out != landing
