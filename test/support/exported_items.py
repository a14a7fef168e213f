"""Exported missions as pymavlink reads them."""

import math
import tempfile
from pathlib import Path

import hand_motions
from pymavlink import mavwp
from pymavlink.dialects.v20 import common as mav
from pyproj import Geod
from shown_plans import ORIGIN, at, checked, depot, poi

from recon_planner.formats.export.files import ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights

WAYPOINT, TAKEOFF, LAND = mav.MAV_CMD_NAV_WAYPOINT, mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_LAND
DELAY, SPEED = mav.MAV_CMD_NAV_DELAY, mav.MAV_CMD_DO_CHANGE_SPEED

QUAD = hand_motions.moving(hand_motions.QUAD, landing_time=10)["motion"]


def exported(mission, plan, **options):
    return build_export(mission, plan, ExportOptions(("wpl",), Heights(30), **options))


def items_of(export, name="v"):
    """Without home."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "file").write_text(export.texts[f"{name}.waypoints"])
        loader = mavwp.MAVWPLoader()
        return [loader.wp(k) for k in range(1, loader.load(str(file)))]


def east_and_north(item):
    bearing, _, metres = Geod(ellps="WGS84").inv(ORIGIN["lon"], ORIGIN["lat"], item.y, item.x)
    return metres * math.sin(math.radians(bearing)), metres * math.cos(math.radians(bearing))


def quad_hop(out=46.0, stay=7.0, back=46.0, start=0.0, dwell=7, **changes):
    """400 m east and back at 10 m/s. It takes off in 15 s and lands in 30 s.

    Between two stops a leg takes 40 s + 10 / 2 + 1 s, and between a stop and a corner 44.5 s.
    """
    home, top, there = [0, 0, 0], [0, 0, 20], [400, 0, 20]
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": home}],
        "pois": [{"id": "p", "position": there, "dwell": dwell}],
        "vehicles": [{"id": "v", "start": "base", "speed": 10, "motion": QUAD}],
    }
    arrival = start + 15 + out
    stops = [
        *[depot("base", home, 0, start), at(top, start + 15)],
        *[poi("p", there, arrival, arrival + stay), at(top, arrival + stay + back)],
        depot("base", home, arrival + stay + back + 30),
    ]
    return checked(data | changes, {"v": stops})


def rover_hop(**changes):
    """100 m east and back at 2 m/s: 50 s + 2 / 1 s each way, and half a turn at 0.5 rad/s."""
    motion = {"model": "differential", "acceleration": 1, "turn_rate": 0.5}
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [{"id": "p", "position": [100, 0], "dwell": 8}],
        "vehicles": [{"id": "v", "start": "base", "speed": 2, "motion": motion}],
    }
    end = depot("base", [0, 0], 132 + math.tau)
    return checked(
        data | changes, {"v": [depot("base", [0, 0], 0, 20), poi("p", [100, 0], 72, 80), end]}
    )
