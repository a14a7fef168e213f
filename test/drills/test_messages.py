"""Faults on the topics."""

import math

from diagnostic_msgs.msg import DiagnosticStatus
from drill_site import EVERY_POI, FIELD
from geometry_msgs.msg import Point, Pose
from nav_msgs.msg import Path
from recon_planner.msg import (
    FleetPlan,
    Poi,
    PoiArray,
    Threat,
    ThreatArray,
    VehiclePlan,
    VehicleStatus,
)
from ros_probe import probe_in, served
from std_msgs.msg import Header


def with_extra(name, x, y):
    """The field's POIs, and one more."""
    points = {poi["id"]: poi["position"] for poi in FIELD["pois"]} | {name: (x, y)}
    pois = [
        Poi(id=name, position=Point(x=float(x), y=float(y)), reward=10.0, dwell=1.0)
        for name, (x, y) in points.items()
    ]
    return PoiArray(pois=pois)


def named(plan):
    return {poi for pois in served(plan).values() for poi in pois}


def test_a_subscriber_joins_late(site):
    site.set_out()
    site.probe.publisher(PoiArray, "pois", True).publish(with_extra("late", 0, 60))
    site.plan("a diversion", lambda plan: "late" in named(plan))
    assert site.outcome().keys() == EVERY_POI | {"late"}
    last = site.plans[-1]
    with probe_in(site.probe.node.get_namespace()) as newcomer:
        assert repr(newcomer.first(newcomer.subscribe(FleetPlan, "fleet_plan"), "it")) == repr(last)
        for route in last.routes:
            received = newcomer.first(
                newcomer.subscribe(VehiclePlan, f"{route.vehicle}/plan"), "a route"
            )
            path = newcomer.first(newcomer.subscribe(Path, f"{route.vehicle}/path"), "a path")
            assert repr(received) == repr(route)
            assert [pose.pose for pose in path.poses] == [point.pose for point in route.waypoints]


def test_a_hundred_updates_arrive_in_a_second(site):
    site.set_out()
    publisher, sent = site.probe.publisher(PoiArray, "pois"), []

    def update():
        if len(sent) < 100:
            publisher.publish(with_extra(f"u{len(sent)}", len(sent) / 10, 60))
            sent.append(len(site.plans))

    site.probe.node.create_timer(0.01, update)
    site.plan("a plan for the last", lambda plan: "u99" in named(plan))
    assert site.outcome().keys() == EVERY_POI | {"u99"}
    # No plan came out for any of the 99 that were outdated within 10 ms.
    assert {poi for plan in site.plans for poi in named(plan)} == EVERY_POI | {"u99"}
    assert len(site.plans) - sent[0] <= 6


def test_malformed_messages_arrive(site, capfd):
    first = site.set_out()
    failed, nowhere = {"state": VehicleStatus.STATE_FAILED}, Point(x=math.nan)
    odom = Header(frame_id="odom")
    bad = {
        (VehicleStatus, "vehicle_status"): [
            VehicleStatus(id="ghost", **failed),
            VehicleStatus(id="ace", fuel=math.nan, **failed),
            VehicleStatus(id="ace", fuel=75.0, **failed),
            VehicleStatus(id="ace", header=odom, **failed),
            VehicleStatus(id="ace", pose=Pose(position=nowhere), **failed),
            VehicleStatus(id="ace", revision=2**32 - 1, **failed),
            VehicleStatus(id="ace", state=9),
        ],
        (PoiArray, "pois"): [
            PoiArray(header=odom),
            PoiArray(pois=[Poi(id="p", position=nowhere)]),
            PoiArray(pois=[Poi(id="p", line=[nowhere])]),
            PoiArray(pois=[Poi(id="base")]),
        ],
        (ThreatArray, "threats"): [ThreatArray(threats=[Threat(id="t", strength=math.inf)])],
    }
    statuses = bad[VehicleStatus, "vehicle_status"]
    for (kind, topic), messages in bad.items():
        publisher = site.probe.publisher(kind, topic)
        feed = iter(messages * 5)
        site.probe.node.create_timer(
            0.05, lambda p=publisher, f=feed: (m := next(f, None)) and p.publish(m)
        )
    topics = [topic for _, topic in bad]
    status, values = site.health(
        lambda status, values: (
            int(values["refused_messages"]) >= 5 * len(statuses)
            and all(f"on {topic}:" in status.message for topic in topics)
        )
    )
    assert (status.level, values["vehicle/ace"]) == (DiagnosticStatus.WARN, "under_way")
    assert site.outcome() == {poi: name for name, pois in served(first).items() for poi in pois}
    assert [plan.revision for plan in site.plans] == [first.revision]
    log = capfd.readouterr().err
    assert "Traceback" not in log
    assert 1 <= log.count("planner]: refused a message on vehicle_status") <= 2
