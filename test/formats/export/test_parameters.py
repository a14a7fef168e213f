"""Each parameter is named where a file needs it, and only there."""

import re

import pytest
from exported_items import DELAY, TAKEOFF, exported, items_of, quad_hop, rover_hop
from shown_plans import ORIGIN, checked, depot, poi, survey

BARN = {"keep_out": [{"id": "barn", "centre": [50, 100], "radius": 10}]}


def settings(export, vehicle="v"):
    notes = " ".join(note for note in export.warnings if note.startswith(f"{vehicle}:"))
    return dict(re.findall(r"([A-Z]+_[A-Z_]+) = ([\d.]*\d)", notes))


def test_an_aircraft_with_a_motion_waits_disarmed_and_needs_no_parameter():
    export = exported(*quad_hop(start=200))
    assert items_of(export)[0].command == TAKEOFF
    assert settings(export) == {}
    assert "start it at 200 s" in " ".join(export.warnings)


def test_ground_waits_and_battery_stops_within_a_file():
    assert settings(exported(*survey(keep_out=[], keep_in=[])), "drone") == {
        "MIS_OPTIONS": "4",
        "DISARM_DELAY": "0",
    }
    export = exported(*survey(keep_out=[], keep_in=[]), sorties=True)
    assert items_of(export, "drone.1")[0].command == DELAY
    assert settings(export, "drone") == {"DISARM_DELAY": "0"}


def test_px4_gets_no_delay_before_its_takeoff():
    export = exported(*survey(), autopilot="px4")
    assert items_of(export, "drone.1")[0].command == TAKEOFF
    assert "start at 20 s" in export.purposes["drone.1.waypoints"]
    assert settings(export, "drone") == {}


def test_a_fence_is_enabled_without_the_default_circle_and_ceiling():
    assert settings(exported(*quad_hop(**BARN))) == {"FENCE_ENABLE": "1", "FENCE_TYPE": "4"}


@pytest.mark.parametrize(("clearance", "margin"), [(1, "0.5"), (3, None)])
def test_a_rover_may_come_as_close_to_a_fence_as_its_route(clearance, margin):
    assert settings(exported(*rover_hop(clearance=clearance, **BARN))).get("FENCE_MARGIN") == margin


@pytest.mark.parametrize(
    ("items", "autopilot", "note"),
    [
        (649, "ardupilot", None),
        # With home, 651 items of 15 bytes and a header of 4 are 9.5 kB.
        # Of a sortie of 1,296 s, 649 parts in 650 fit.
        (
            650,
            "ardupilot",
            "stores 649. Plan shorter sorties, of under 1294 s, or set BRD_SD_MISSION = 10 ",
        ),
        (501, "px4", "stores 500. Plan shorter sorties, of under 996 s."),
    ],
)
def test_too_many_items_are_named(items, autopilot, note):
    """One speed, the POIs, and the way back."""
    count = items - 2
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [{"id": f"p{k}", "position": [k, 0]} for k in range(1, count + 1)],
        "vehicles": [{"id": "v", "start": "base"}],
    }
    stops = [poi(f"p{k}", [k, 0], k) for k in range(1, count + 1)]
    stops = [depot("base", [0, 0], 0), *stops, depot("base", [0, 0], 2 * count)]
    export = exported(*checked(data, {"v": stops}), autopilot=autopilot)
    assert len(items_of(export)) == items
    sizes = [warning for warning in export.warnings if f"{items} items" in warning]
    assert [note in warning for warning in sizes] == [True] * bool(note)
