"""The files that vehicles fly, read back with pymavlink and placed with geodesics."""

import json

import pytest
from hand_maps import box
from pymavlink import mavwp
from pymavlink.dialects.v20 import common as mav
from pyproj import Geod
from shown_plans import ORIGIN, at, checked, depot, poi, relayed, survey

from recon_planner import InputError
from recon_planner.formats.export.files import ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights

WAYPOINT, TAKEOFF, LAND = mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_LAND
DELAY, SPEED = mav.MAV_CMD_NAV_DELAY, mav.MAV_CMD_DO_CHANGE_SPEED


def exported(mission, plan, cruise=30, above_pois=False, **options):
    return build_export(
        mission, plan, ExportOptions(("plan", "wpl"), Heights(cruise, above_pois), **options)
    )


@pytest.fixture
def read(tmp_path):
    def rows(text):
        (tmp_path / "file").write_text(text)
        loader = mavwp.MAVWPLoader()
        return [loader.wp(k) for k in range(loader.load(str(tmp_path / "file")))]

    return rows


def hop(height=0, base=0, **changes):
    """An aircraft goes 400 m east and back, taking 100 s each way."""
    there, home = [400, 0, height], [0, 0, base]
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": home}],
        "pois": [{"id": "p", "position": there}],
        "vehicles": [{"id": "v", "start": "base", "kind": "air", "speed": 10} | changes],
    }
    stops = [depot("base", home, 0), poi("p", there, 100), depot("base", home, 200)]
    return checked(data, {"v": stops})


def test_an_aircraft_waits_takes_off_holds_lands_to_refuel_and_goes_on(read):
    home, *items = read(exported(*survey()).texts["drone.waypoints"])
    assert (home.frame, home.x, home.y, home.z) == (mav.MAV_FRAME_GLOBAL, 47, 8, 500)
    assert [(item.command, item.param1, item.z) for item in items] == [
        *[(DELAY, 20, 0), (TAKEOFF, 0, 30), (SPEED, 1, 0), (WAYPOINT, 15, 30)],
        *[(WAYPOINT, 0, 30), (LAND, 0, 0), (DELAY, 30, 0), (TAKEOFF, 0, 30), (SPEED, 1, 0)],
        *[(WAYPOINT, 0, 30), (WAYPOINT, 0, 30), (LAND, 0, 0)],
    ]
    assert [item.param2 for item in items if item.command == SPEED] == [10, 10]
    assert {item.frame for item in items if item.x} == {mav.MAV_FRAME_GLOBAL_RELATIVE_ALT}
    for item, bearing, metres in (
        (items[3], 90, 300),
        (items[5], 36.8699, 500),
        (items[9], 0, 400),
    ):
        found, _, length = Geod(ellps="WGS84").inv(8, 47, item.y, item.x)
        assert (found, length) == pytest.approx((bearing, metres), abs=2e-3)


def test_a_ground_vehicle_neither_takes_off_nor_lands(read):
    texts = exported(*survey()).texts
    items = read(texts["rover.waypoints"])[1:]
    assert [(item.command, item.param1, item.param2, item.z) for item in items] == [
        *[(SPEED, 1, 2, 0), (WAYPOINT, 7, 0, 0), (WAYPOINT, 0, 0, 0)]
    ]
    assert json.loads(texts["rover.plan"])["mission"]["vehicleType"] == mav.MAV_TYPE_GROUND_ROVER


def test_the_plan_file_has_what_qgroundcontrol_requires_and_equals_the_list(read):
    texts = exported(*survey()).texts
    document = json.loads(texts["drone.plan"])
    mission = document.pop("mission")
    assert document == {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "QGroundControl",
        "geoFence": {"version": 2, "polygons": [], "circles": []},
        "rallyPoints": {"version": 2, "points": []},
    }
    assert mission["firmwareType"] == mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    assert (mission["version"], mission["plannedHomePosition"]) == (2, [47, 8, 500])
    for item, row in zip(mission["items"], read(texts["drone.waypoints"])[1:], strict=True):
        assert (item["doJumpId"], item["command"], item["frame"]) == (
            row.seq,
            row.command,
            row.frame,
        )
        numbers = [row.param1, row.param2, row.param3, row.param4, row.x, row.y, row.z]
        assert [number or 0 for number in item["params"]] == pytest.approx(numbers, abs=1e-8)
        assert len(item.keys() & {"Altitude", "AltitudeMode", "AMSLAltAboveTerrain"}) in (0, 3)
        # ArduPilot refuses any other parameter that is not a number.
        assert (
            None not in item["params"][: 3 if item["command"] in (WAYPOINT, TAKEOFF, LAND) else 7]
        )


@pytest.mark.parametrize("options", [{"sorties": True}, {"autopilot": "px4"}])
def test_each_sortie_can_have_its_own_file_and_home(read, options):
    export = exported(*survey(), **options)
    first, second = (read(export.texts[f"drone.{k}.waypoints"]) for k in (1, 2))
    wait = [DELAY] * ("sorties" in options)  # PX4 would disarm in it.
    assert [row.command for row in first[1:]] == [*wait, TAKEOFF, SPEED, WAYPOINT, WAYPOINT, LAND]
    assert ("drone: arm and start it at 20 s" in "".join(export.warnings)) == (not wait)
    assert [row.command for row in second[1:]] == [TAKEOFF, SPEED, WAYPOINT, WAYPOINT, LAND]
    assert (second[0].x, second[0].y) == (first[-1].x, first[-1].y)
    assert "start at 135 s" in export.purposes["drone.2.plan"]
    assert "BY ITSELF" not in "".join(export.warnings)
    assert "BY ITSELF" in "".join(exported(*survey()).warnings)


@pytest.mark.parametrize(
    ("height", "base", "above_pois", "expected"),
    [
        (0, 0, False, 30),
        (80, 0, False, 80),
        (80, 0, True, 110),
        (0, 50, False, 30),
        (0, -50, False, 80),
    ],
)
def test_heights_count_from_home_and_stay_clear_of_the_ground(
    read, height, base, above_pois, expected
):
    rows = read(exported(*hop(height, base), above_pois=above_pois).texts["v.waypoints"])
    assert next(row.z for row in rows[1:] if row.command == WAYPOINT) == expected
    assert (rows[0].z, rows[-1].command, rows[-1].z) == (500 + base, LAND, 0)


def test_the_descent_from_a_poi_above_the_depot_is_no_hold(read):
    data = hop()[0].model_dump() | {"pois": [{"id": "p", "position": [0, 0, 30], "dwell": 5}]}
    stops = [depot("base", [0, 0], 0), poi("p", [0, 0, 30], 3, 8), depot("base", [0, 0], 11)]
    rows = read(exported(*checked(data, {"v": stops})).texts["v.waypoints"])
    assert [row.param1 for row in rows[1:] if row.command == WAYPOINT] == [5]


def test_a_slow_leg_is_flown_slowly(read):
    rows = read(exported(*hop()).texts["v.waypoints"])
    assert [row.param2 for row in rows if row.command == SPEED] == [4]


def test_the_cruise_height_keeps_under_the_ceiling():
    with pytest.raises(InputError, match="ceiling of 20 m; give --altitude 20 or less"):
        exported(*hop(ceiling=20))
    assert exported(*hop(ceiling=20), cruise=20).texts


def test_a_climb_that_the_fuel_does_not_cover_is_pointed_out():
    quad = {"motion": {"model": "multirotor"}}
    assert "50 m beyond its range" in "".join(exported(*hop(range=2010, **quad)).warnings)
    assert "beyond its range" not in "".join(exported(*hop(range=2060, **quad)).warnings)


def test_a_strip_is_flown_whole_merged_pois_share_a_waypoint_and_a_relay_loiters(read):
    export = exported(*relayed())
    scout, mast = (read(export.texts[f"{name}.waypoints"])[1:] for name in ("scout", "mast"))
    ranges = [Geod(ellps="WGS84").inv(8, 47, r.y, r.x)[2] for r in scout if r.command == WAYPOINT]
    assert ranges == pytest.approx([600, 700, 707.107, 412.311, 100, 0], abs=2e-3)
    assert [row.param1 for row in mast if row.command == WAYPOINT] == [120, 0]
    assert "out of radio range" not in "".join(export.warnings)
    # At 400 m up, the relay is 566 m from a station that reaches 550 m.
    assert "scout: at the exported heights it is out" in "".join(exported(*relayed(), 400).warnings)


def test_a_vehicle_that_stays_at_its_depot_never_takes_off():
    mission, _ = hop(relay=True)
    parked = [depot("base", [0, 0], 0, 90), depot("base", [0, 0], 90)]
    for stops in (parked, parked[:1]):
        export = exported(*checked(mission.model_dump(), {"v": stops}))
        assert not export.texts
        assert "stays at 'base'" in export.warnings[0]


def test_a_hold_too_long_for_a_waypoint_goes_on_as_a_delay(read):
    stops = [depot("base", [0, 0], 0), at([10, 0], 1, 70_001), depot("base", [0, 0], 70_002)]
    rows = read(exported(*checked(hop()[0].model_dump(), {"v": stops})).texts["v.waypoints"])
    assert [(row.command, row.param1) for row in rows[3:5]] == [(WAYPOINT, 65_535), (DELAY, 4465)]


def test_fences_are_clockwise_and_the_same_in_both_files(read):
    zones = {
        "keep_in": [{"id": "site", "polygon": box(-200, -200, 1000, 1000)}],
        "keep_out": [
            {"id": "barn", "polygon": box(100, 100, 200, 200)},
            {"id": "mast", "centre": [0, -131], "radius": 30},
        ],
    }
    export = exported(*survey(**zones))
    fence = json.loads(export.texts["drone.plan"])["geoFence"]
    assert [polygon["inclusion"] for polygon in fence["polygons"]] == [True, False]
    for polygon, side in zip(fence["polygons"], (1200, 100), strict=True):
        lats, lons = zip(*polygon["polygon"], strict=True)
        area, _ = Geod(ellps="WGS84").polygon_area_perimeter(lons, lats)
        assert area == pytest.approx(-(side**2), rel=1e-4)
    (circle,) = fence["circles"]
    rows = read(export.texts["drone.fence.txt"])
    assert [(row.command, row.param1) for row in rows] == [
        *[(mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, 4)] * 4,
        *[(mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, 4)] * 4,
        (mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, 30),
    ]
    corners = [corner for polygon in fence["polygons"] for corner in polygon["polygon"]]
    assert [[row.x, row.y] for row in rows] == [*corners, circle["circle"]["center"]]
    assert [c.split(":")[0] for c in export.warnings if "passes within" in c] == ["rover"]
    enabling = [c.split(":")[0] for c in export.warnings if "FENCE_ENABLE = 1" in c]
    assert enabling == ["drone", "rover"]
