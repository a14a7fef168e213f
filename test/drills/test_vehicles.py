"""Faults of the fleet."""

import itertools
import math

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from drill_site import EVERY_POI, FIELD
from geometry_msgs.msg import Point
from pytest import approx
from recon_planner.msg import Threat, ThreatArray, VehicleStatus, Waypoint
from ros_probe import health, served


def has_served(count):
    return lambda status: len(status.pois_done) >= count


def test_a_vehicle_dies_mid_route(site):
    first = site.set_out()
    assert set(served(first)["ace"]) == {"e1", "e2", "e3"}
    (done,) = site.until("ace", "to serve a POI", has_served(1)).pois_done
    site.fault("ace fail")
    after = site.plan("a take-over", lambda plan: not served(plan)["ace"])
    assert after.routes[1].waypoints[0].kind == Waypoint.KIND_WAYPOINT  # It did not go home first.
    assert site.outcome(lost={"ace"}) == dict.fromkeys(EVERY_POI, "mule") | {done: "ace"}


def test_a_fixed_wing_takes_over_from_a_multirotor(site):
    flight = {"climb_rate": 1, "descent_rate": 1, "takeoff_time": 3, "cruise_height": 4}
    motions = {"model": "multirotor", "acceleration": 1}, {"model": "fixed_wing", "turn_radius": 4}
    vehicles = [
        one | {"range": None, "endurance": 400, "reserve": 0.2, "motion": motion | flight}
        for one, motion in zip(FIELD["vehicles"], motions, strict=True)
    ]
    site.set_out(FIELD | {"vehicles": vehicles}, fleet={"speedup": 10.0})
    (done,) = site.until("ace", "to serve a POI", has_served(1)).pois_done
    site.fault("ace fail")
    after = site.plan("a take-over", lambda plan: not served(plan)["ace"])
    *in_the_air, landed = (one.pose.position.z for one in after.routes[1].waypoints)
    assert (set(in_the_air), landed) == ({4}, 0)
    assert site.outcome(lost={"ace"}) == dict.fromkeys(EVERY_POI, "mule") | {done: "ace"}
    assert site.latest["mule"].fuel >= 0.2
    status, _ = site.health(lambda _, values: values["vehicle/mule"] == "idle")
    assert "planned fuel" not in status.message


def test_aircraft_from_one_pad_stay_apart_when_one_of_them_fails(site):
    flight = {"model": "multirotor", "climb_rate": 1, "descent_rate": 1, "cruise_height": 4}
    vehicles = [one | {"motion": flight} for one in FIELD["vehicles"]]
    rule, tracks = {"horizontal": 3, "time": 6}, {"ace": [], "mule": []}

    def record(status):
        at, stamp = status.pose.position, status.header.stamp
        tracks[status.id].append((stamp.sec + stamp.nanosec / 1e9, at.x, at.y, at.z))

    site.probe.node.create_subscription(VehicleStatus, "vehicle_status", record, 1000)
    first = site.set_out(FIELD | {"vehicles": vehicles, "separation": rule}, fleet={"speedup": 6.0})
    # One climbs for 4 s and is 3 m away after 1.5 s more. Then come the 6 s to spare.
    departures = sorted(route.waypoints[0].departure for route in first.routes)
    assert departures == approx([0, 11.5], abs=0.1)
    site.until("ace", "to be between POIs", lambda s: s.pois_done and 25 < s.pose.position.x < 35)
    site.fault("ace fail")
    site.plan("a take-over", lambda plan: not served(plan)["ace"])
    status, _ = health(site.probe, lambda *_: True, "separation")
    assert status.level == DiagnosticStatus.OK
    assert site.outcome(lost={"ace"}).keys() == EVERY_POI
    ace, mule = (np.array(track) for track in tracks.values())
    beside = np.column_stack([np.interp(mule[:, 0], ace[:, 0], axis) for axis in ace.T])
    aloft = (mule[:, 3] > 0) & (beside[:, 3] > 0)
    assert np.hypot(*(mule - beside)[aloft, 1:3].T).min() >= 3


def test_a_vehicle_dies_without_a_status(site):
    site.set_out(silence_timeout=1.0)
    (done,) = site.until("ace", "to serve a POI", has_served(1)).pois_done
    site.fault("ace silence")
    site.fault("ace fail")
    status, _ = site.health(lambda _, values: values["vehicle/ace"] == "silent")
    assert status.level == DiagnosticStatus.WARN
    assert site.outcome(lost={"ace"}) == dict.fromkeys(EVERY_POI, "mule") | {done: "ace"}


def test_a_vehicle_goes_silent_and_returns(site):
    site.set_out(fleet={"speedup": 8.0}, silence_timeout=1.0)
    site.until("ace", "to serve a POI", has_served(1))
    site.fault("ace silence")  # It drives on, and observes.
    taken = site.plan("a take-over", lambda plan: "e2" in served(plan)["mule"])
    site.fault("ace restore")
    site.plan(
        "its POIs to be handed back",
        lambda plan: plan.revision > taken.revision and "e2" not in served(plan)["mule"],
    )
    done = site.outcome()
    assert done == {poi: "ace" if poi.startswith("e") else "mule" for poi in EVERY_POI}


def test_a_threat_appears_on_a_route(site):
    budget = 0.05
    first = site.set_out(FIELD | {"threat_budget": budget})
    # Half-way along ace's last leg: unless it is diverted, its exposure is infinite.
    last = first.routes[0].waypoints[-2].pose.position
    radar = Threat(id="radar", position=Point(x=last.x / 2, y=last.y / 2))
    site.probe.publisher(ThreatArray, "threats", True).publish(ThreatArray(threats=[radar]))
    detour = site.plan("a detour", lambda plan: not math.isnan(plan.exposure))
    assert detour.routes[0].revision > first.revision
    assert site.outcome().keys() == EVERY_POI
    assert 0 < site.report.realised_exposure <= budget


def test_a_battery_drains_faster_than_planned(site):
    """Ace's route is 147 m. At four times the burn, its 200 m of fuel last for 50."""
    ace, mule = FIELD["vehicles"]
    site.set_out(FIELD | {"vehicles": [ace | {"range": 200}, mule]}, fleet={"speedup": 12.0})
    site.fault("ace drain 4")
    site.health(lambda status, _: "times the planned fuel" in status.message)
    done = site.outcome()
    assert done.keys() == EVERY_POI
    assert done["e2"] == done["e3"] == "mule"


def test_a_vehicle_that_cannot_get_home_goes_to_the_nearest_depot(site):
    """From 36 m out, at eight times the burn, its fuel lasts for 20 m. The hut is 14 m on."""
    mission = FIELD | {
        "depots": [*FIELD["depots"], {"id": "hut", "position": [50, 0]}],
        "pois": [{"id": "far", "position": [90, 0]}],
        "vehicles": [FIELD["vehicles"][0] | {"range": 200}],
    }
    site.set_out(mission, fleet={"speedup": 4.0})
    site.until("ace", "to get well away", lambda status: status.pose.position.x > 36)
    site.fault("ace drain 8")
    site.health(lambda status, _: "sent to the nearest depot, 'hut'" in status.message)
    assert not site.outcome()
    assert site.latest["ace"].state == VehicleStatus.STATE_IDLE
    assert site.depot_of(site.latest["ace"]) == "hut"


def test_a_vehicle_dies_on_a_line_of_an_area(site):
    """Two lines of 90 m. What is left of the first goes to the other vehicle, and no more."""
    area = {"id": "plot", "polygon": [[10, 0], [110, 0], [110, 20], [10, 20]], "spacing": 10}
    mission = FIELD | {"objective": "cost", "pois": [], "areas": [area]}
    first = site.set_out(mission, fleet={"speedup": 12.0, "drives": "ideal"})
    (name,) = (route.vehicle for route in first.routes if route.waypoints)
    site.until(name, "to be on its line", lambda status: status.distance > 45)
    site.fault(f"{name} fail")
    after = site.plan("a take-over", lambda plan: not served(plan)[name])
    points = [point for route in after.routes for point in route.waypoints]
    swept = [(a, b) for a, b in itertools.pairwise(points) if a.area]
    assert {(a.area, a.trigger_distance) for a, _ in swept} == {("plot", 10)}
    assert 90 < sum(b.distance - a.distance for a, b in swept) < 160
    assert len(site.outcome(lost={name})) == 2
    site.health(lambda _, values: float(values["area/plot"]) >= 0.995)
