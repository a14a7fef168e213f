"""Vehicles that are slow, stuck or thirsty."""

import math
import re
from collections import defaultdict

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from drill_site import EVERY_POI, FIELD, time_of
from pytest import approx
from recon_planner.msg import VehicleStatus
from ros_probe import served

ACE, MULE = FIELD["vehicles"]


def test_a_vehicle_that_is_30_percent_slow_keeps_its_max_duration(site):
    """Ace's route is 147 m and three dwells: 77 s as planned, and 108 s at its pace."""
    mission = FIELD | {"vehicles": [ACE | {"max_duration": 84}, MULE]}
    first = site.set_out(mission, fleet={"speedup": 8.0})
    site.fault("ace slow 0.7")
    assert len(served(first)["ace"]) == 3
    status, _ = site.health(lambda status, _: "'ace' is slow" in status.message)
    assert status.level == DiagnosticStatus.WARN
    home = site.until("ace", "to come home", lambda s: s.state == VehicleStatus.STATE_IDLE)
    assert site.depot_of(home) and home.pois_done
    assert time_of(home) <= 84
    assert site.outcome().keys() == EVERY_POI


def test_a_stuck_vehicle_is_relieved_within_15_s(site):
    east = [poi | {"window": [0, 90]} for poi in FIELD["pois"][:3]]
    site.set_out(FIELD | {"pois": east}, fleet={"speedup": 8.0})
    since = time_of(site.until("ace", "to get away", lambda status: status.distance > 5))
    site.fault("ace stuck")
    relief = site.plan("a take-over", lambda plan: len(served(plan)["mule"]) == 3)
    assert time_of(relief) - since < 15
    site.health(lambda _, values: values["vehicle/ace"] == "stuck")
    site.until("mule", "to serve them", lambda status: len(status.pois_done) == 3)
    site.fault("ace slow 1")
    assert site.outcome() == dict.fromkeys(("e1", "e2", "e3"), "mule")


def test_a_robot_keeps_clear_of_one_that_halts_in_front_of_it(site):
    pois = [
        {"id": name, "position": [x, 0], "vehicles": [name.removeprefix("for_")]}
        for name, x in (("for_ace", 70), ("for_mule", 60))
    ]
    tracks = defaultdict(list)

    def record(status):
        if status.pose.position.x > 0.01:
            tracks[time_of(status)].append((status.pose.position.x, status.pose.position.y))

    site.probe.node.create_subscription(VehicleStatus, "vehicle_status", record, 1000)
    mission = FIELD | {"pois": pois, "separation": {"horizontal": 3, "time": 6}}
    first = site.set_out(mission, fleet={"speedup": 4.0, "drives": "ideal"})
    front, behind = (
        r.vehicle for r in sorted(first.routes, key=lambda r: r.waypoints[0].departure)
    )
    site.until(front, "to get away", lambda status: status.pose.position.x > 25)
    site.fault(f"{front} stuck")
    site.until(behind, "to get past", lambda status: status.pose.position.x > 45)
    site.fault(f"{front} slow 1")
    assert len(site.outcome()) == 2
    assert min(math.dist(*pair) for pair in tracks.values() if len(pair) == 2) >= 3 - 1e-3


def test_the_drain_estimate_survives_diversions(site):
    pois = [{"id": f"p{k}", "position": [25 * k, 15 * (k % 2)]} for k in range(1, 7)]
    mission = FIELD | {"pois": pois, "vehicles": [ACE | {"speed": 10, "range": 400}]}
    arrays = site.probe.subscribe(DiagnosticArray, "/diagnostics", latched=False)
    first = site.set_out(mission, fleet={"speedup": 2.5, "drives": "ideal"})
    site.fault("ace drain 1.3")
    site.until("ace", "to be diverted", lambda status: status.revision > first.revision)
    site.until("ace", "to turn back", lambda status: status.distance > 100)
    arrays.clear()
    assert len(site.outcome()) >= 4
    ours = (one for array in arrays for one in array.status if "drain" in one.name)
    found = [re.search(r"burns ([\d.]+)", one.message) for one in ours]
    assert found and all(found)
    assert [float(match[1]) for match in found] == approx([1.3] * len(found), abs=0.02)
