"""An operator in charge."""

from diagnostic_msgs.msg import DiagnosticStatus
from drill_site import EVERY_POI, FIELD
from geometry_msgs.msg import Point
from pytest import approx
from recon_planner.msg import FleetPlan, Poi, PoiArray, Threat, ThreatArray, VehicleStatus
from recon_planner.srv import ApprovePlan
from ros_probe import served
from std_msgs.msg import Header
from std_srvs.srv import Trigger

ACE, MULE = FIELD["vehicles"]


def is_idle(status):
    return status.state == VehicleStatus.STATE_IDLE


def test_a_hold_and_a_recall_stand_through_a_restart_until_resume(site):
    file = {"state_file": str(site.folder / "state.json")}
    site.set_out(fleet={"speedup": 10.0}, **file)
    site.until("ace", "to serve a POI", lambda status: status.pois_done)
    assert not site.command("hold", "ace", "ghost").success
    assert site.command("hold", "ace").success
    assert site.command("recall", "mule").success
    site.until("mule", "to come home", lambda status: is_idle(status) and site.depot_of(status))
    held = site.latest["ace"]
    assert not site.depot_of(held)
    after = site.restart_planner(**file)
    assert len(after.skipped) >= 2
    _, values = site.health(lambda _, values: int(values["revision"]) >= after.revision)
    assert (values["vehicle/ace"], values["vehicle/mule"]) == ("held", "recalled")
    assert site.wait("ace", 10).pose.position == held.pose.position
    assert is_idle(site.latest["mule"])
    assert site.command("resume").success
    assert site.outcome().keys() == EVERY_POI


def test_a_held_aircraft_comes_home_on_its_fuel_with_no_planner(site):
    flight = {"model": "multirotor", "climb_rate": 1, "descent_rate": 1, "cruise_height": 4}
    aircraft = ACE | {"range": None, "endurance": 150, "reserve": 0.2, "motion": flight}
    site.set_out(
        FIELD | {"vehicles": [aircraft], "pois": FIELD["pois"][:3]}, fleet={"speedup": 12.0}
    )
    before = site.until("ace", "to get away", lambda status: status.distance > 10)
    site.command("hold")
    site.until("ace", "to take the hold", lambda status: status.revision > before.revision)
    site.health(lambda status, _: "has the fuel to stay until" in status.message)
    site.planner.kill()
    home = site.until("ace", "to land", lambda status: status.state != before.state)
    assert is_idle(home) and site.depot_of(home)
    assert home.fuel == approx(0.25, abs=0.02)


def test_plans_wait_for_approval_but_a_return_for_safety_does_not(site):
    def approve(revision):
        return site.probe.call(ApprovePlan, "approve", ApprovePlan.Request(revision=revision))

    def proposal(after):
        return site.probe.first(proposals, "a proposal", lambda plan: plan.revision > after)

    options = {"require_approval": True, "state_file": str(site.folder / "state.json")}
    proposals = site.probe.subscribe(FleetPlan, "proposed_plan")
    site.start_fleet(FIELD | {"vehicles": [ACE | {"range": 200}, MULE]}, speedup=10.0)
    site.start_planner(**options)
    first = proposal(0)
    site.planner.kill()
    site.planner.wait()
    proposals.clear()
    site.start_planner(**options)
    assert (served(proposal(0)), proposal(0).revision) == (served(first), first.revision)
    assert not (approve(first.revision + 1).success or site.plans)
    assert approve(first.revision).success
    assert served(site.plan("the approved plan")) == served(first)

    site.until("ace", "to set out", lambda status: status.revision == first.revision)
    site.fault("ace drain 4")
    site.until("ace", "to come home", lambda status: is_idle(status) and site.depot_of(status))
    site.until("mule", "to come home", is_idle)
    assert set(site.latest["mule"].pois_done) == {"w1", "w2", "w3"}
    _, values = site.health(lambda _, v: v["planning"] == "false" and v["proposed_revision"] != "0")
    assert not approve(first.revision).success
    assert approve(int(values["proposed_revision"])).success
    site.until("mule", "to take over", lambda status: {"e2", "e3"} <= set(status.pois_done))


def test_a_vehicle_joins_and_gets_a_poi_in_degrees(site):
    """At 45° north, 0.0004° are 31.5 m to the east, and 44.5 m to the north."""
    origin = {"origin": {"lat": 45, "lon": 7}}
    small, file = FIELD | origin | {"vehicles": [ACE], "pois": []}, site.folder / "state.json"
    site.start_fleet(FIELD | origin, speedup=10.0, drives="ideal")
    site.until("mule", "to report", lambda _: True)
    site.write(small | {"pois": [{"id": "far", "position": [150, 0]}]})
    site.start_planner(state_file=str(file))
    site.until("ace", "to set out", lambda status: status.distance > 5)

    def reload(mission):
        site.write(mission)
        return site.probe.call(Trigger, "reload_mission", Trigger.Request())

    assert "'ace' is gone" in reload(small | {"vehicles": [MULE]}).message
    assert not reload(small | {"vehicles": "none"}).success
    assert "mule joined" in reload(small | {"vehicles": [ACE, MULE]}).message
    degrees = Point(x=7.0004, y=45.0004)
    threats = site.probe.publisher(ThreatArray, "threats", True)
    threats.publish(ThreatArray(threats=[Threat(id="t", position=degrees)]))
    status, _ = site.health(
        lambda status, _: "on threats, the positions look like" in status.message
    )
    assert status.level == DiagnosticStatus.WARN
    poi = Poi(id="new", position=degrees, vehicles=["mule"])
    pois = site.probe.publisher(PoiArray, "pois", True)
    pois.publish(PoiArray(header=Header(frame_id="wgs84"), pois=[poi]))
    plan = site.plan("a route for it", lambda plan: served(plan).get("mule") == ["new"])
    at = plan.routes[1].waypoints[1].pose.position
    assert (at.x, at.y) == approx((31.5, 44.5), abs=0.1)
    site.until("mule", "to be back", lambda one: one.pois_done and one.state == one.STATE_IDLE)
    assert not any(served(site.restart_planner(state_file=str(file))).values())
