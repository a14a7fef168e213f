"""The scenarios with threats, maps and wind."""

import itertools
import math
import time

import numpy as np
import shapely
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from pytest import approx
from recon_planner.msg import (
    FleetPlan,
    SimulationReport,
    Threat,
    ThreatArray,
    VehicleStatus,
    Waypoint,
)
from ros_probe import health, publish_until, served
from scipy.integrate import quad
from visualization_msgs.msg import MarkerArray

UNDER_WAY = VehicleStatus(id="ace", state=VehicleStatus.STATE_UNDER_WAY)


def corners(route):
    return [(w.pose.position.x, w.pose.position.y) for w in route.waypoints]


def integrated(path, threat):
    """The exposure to a threat of strength 1, by quadrature."""

    def density(share, a, b):
        return math.dist(a, b) / math.dist(a + share * (b - a), threat) ** 4

    legs = itertools.pairwise(np.array(path))
    return sum(quad(density, 0, 1, args=leg, epsabs=0)[0] for leg in legs)


def radar(x, y):
    return ThreatArray(threats=[Threat(id="radar", position=Point(x=float(x), y=float(y)))])


def occupancy(cells, resolution, x, y):
    message = OccupancyGrid(data=cells.ravel().tolist())
    message.info.height, message.info.width = cells.shape
    message.info.resolution = resolution
    message.info.origin.position = Point(x=x, y=y)
    return message


def error_with(probe, words):
    status, _ = health(probe, lambda status, _: words in status.message)
    assert status.level == DiagnosticStatus.ERROR


def threat_detour(probe):
    plans = probe.subscribe(FleetPlan, "fleet_plan")
    straight = probe.first(plans, "a plan")
    assert (straight.routes[0].distance, straight.threat_budget) == (200, 1e-4)
    assert math.isnan(straight.exposure)

    probe.publisher(ThreatArray, "threats", latched=True).publish(radar(50, 0))
    detour = probe.first(plans, "a detour", lambda plan: plan.revision == 2)
    (route,) = detour.routes
    assert served(detour) == {"ace": ["east"]}
    assert detour.exposure == route.exposure == approx(integrated(corners(route), (50, 0)))
    assert detour.exposure <= 1e-4
    drawn = probe.subscribe(MarkerArray, "markers")
    probe.first(drawn, "its marker", lambda array: "threats" in {m.ns for m in array.markers})

    statuses = probe.publisher(VehicleStatus, "vehicle_status")
    publish_until(
        probe, statuses, UNDER_WAY, lambda: health(probe, lambda _, v: v["vehicle/ace"] != "idle")
    )
    volatile = probe.publisher(ThreatArray, "threats")
    publish_until(probe, volatile, radar(101, 0), lambda: error_with(probe, "overdrawn"))


def walls(probe):
    plans = probe.subscribe(FleetPlan, "fleet_plan")
    health(probe, lambda status, _: "waiting for a grid" in status.message)
    assert not plans

    cells = np.zeros((12, 14), dtype=np.int8)  # Of 10 m, from (-20, -60).
    cells[:8, 7] = 100  # A wall from x = 50 to 60, up to y = 20.
    cells[8:11, 2:5], cells[9, 3] = -1, 0  # Unknown ground all around the vault.
    latched = probe.publisher(OccupancyGrid, "map", latched=True)
    latched.publish(occupancy(cells, 10.0, -20.0, -60.0))
    plan = probe.first(plans, "a plan")
    (route,) = plan.routes
    assert (served(plan), [one.id for one in plan.skipped]) == ({"ace": ["east"]}, ["vault"])
    assert Waypoint.KIND_WAYPOINT in {waypoint.kind for waypoint in route.waypoints}
    assert shapely.LineString(corners(route)).distance(shapely.box(50, -60, 60, 20)) > 1 - 1e-5
    assert route.distance == approx(2 * (math.hypot(50, 21) + 10 + math.hypot(40, 21)), rel=0.1)

    # Neither the same map again nor a broken one calls for a plan.
    latched.publish(occupancy(cells, 10.0, -20.0, -60.0))
    statuses = probe.publisher(VehicleStatus, "vehicle_status")
    publish_until(
        probe, statuses, UNDER_WAY, lambda: health(probe, lambda _, v: v["vehicle/ace"] != "idle")
    )
    volatile, flat = probe.publisher(OccupancyGrid, "map"), occupancy(cells, 0.0, -20.0, -60.0)
    publish_until(
        probe, volatile, flat, lambda: health(probe, lambda s, _: "resolution" in s.message)
    )
    assert health(probe, lambda *_: True)[1]["revision"] == "1"

    cells[:, 7] = 100
    closed = occupancy(cells, 10.0, -20.0, -60.0)
    publish_until(
        probe, volatile, closed, lambda: error_with(probe, "'ace' keeps is blocked by the map")
    )


def changing_environment(probe):
    """The threats and the map change more often than a solve can end, and still plans come."""
    plans = probe.subscribe(FleetPlan, "fleet_plan")
    threats, maps = probe.publisher(ThreatArray, "threats"), probe.publisher(OccupancyGrid, "map")

    def change():
        drift = time.monotonic() % 100
        threats.publish(radar(drift, 77))
        maps.publish(occupancy(np.zeros((4, 4), dtype=np.int8), 1e5, drift - 2e5, -2e5))

    probe.node.create_timer(0.1, change)
    probe.until(lambda: sum(plan.exposure > 0 for plan in plans) > 1, "plans amid the changes")


def terrain_simulation(probe):
    plan = probe.first(probe.subscribe(FleetPlan, "fleet_plan"), "the plan")
    report = probe.first(probe.subscribe(SimulationReport, "simulation_report"), "the report")
    (route,), (ace,) = plan.routes, report.vehicles
    assert (ace.pois_done, ace.distance) == (["east"], approx(200, rel=1e-3))

    behind = 0.8 * report.wind_speed
    assert 0 < abs(report.wind_speed - 5) < 1
    assert report.duration == approx(100 / (10 + behind) + 100 / (10 - behind), rel=1e-3)
    assert ace.fuel_used == approx(10 * report.duration)

    exposure = approx(3 * integrated(corners(route), (-8, -6)))
    assert report.realised_exposure == ace.exposure == plan.exposure == exposure
    assert report.stochastic.planned_exposure == exposure
    assert math.isnan(report.threat_budget)
    (risk,) = report.stochastic.dry_risks
    assert risk.planned == route.waypoints[0].dry_chance == risk.drawn.value == 0
    assert math.isnan(route.waypoints[1].dry_chance)
