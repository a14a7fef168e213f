import math
from collections import defaultdict
from functools import partial
from types import SimpleNamespace

import numpy as np
import operated_fleet
import pytest
import shapely
from recorded_fleet import KINDS
from robot_bench import mission_of, vehicle_plan_of
from shown_flights import RADIUS, flights
from shown_surveys import half_swept, over_a_roof, round_a_block

from recon_planner.model import Plan

pytestmark = pytest.mark.usefixtures("ros")

MISSION = mission_of(
    [
        {"id": "road", "position": [10, 0], "line": [[10, 5], [12, 9]]},
        {"id": "mast", "position": [0, 10]},
        {"id": "far", "position": [90, 0]},
    ],
    vehicles=[{"id": name, "start": "base", "relay": name == "hub"} for name in ("uv", "hub", "x")],
    threats=[{"id": "radar", "position": [5, 5]}],
    keep_out=[{"id": "pit", "centre": [20, 20], "radius": 3}],
    keep_in=[{"id": "site", "polygon": [[-9, -9], [99, -9], [0, 99]]}],
    radio={"station": [0, 0], "station_range": 50, "relay_range": 20, "margin": 0.25},
)


def drawn(array):
    """By namespace: the text, or the points, of each marker."""
    first, *rest = array.markers
    assert first.action == first.DELETEALL
    assert len({(one.ns, one.id) for one in array.markers}) == len(array.markers)
    groups = defaultdict(list)
    for one in rest:
        groups[one.ns].append(one.text or [(point.x, point.y) for point in one.points])
    return groups


def test_the_mission_and_its_plan():
    from recon_planner.nodes.conversions.common import to_header
    from recon_planner.nodes.planner.markers import markers

    route = vehicle_plan_of(MISSION, ("base", 0, 0), ("road", 1, 1), ("base", 2, 2)).route
    plan = Plan(status="feasible", routes=[route], skipped=[{"id": "far", "reason": "too far"}])
    groups = drawn(markers(MISSION, plan, to_header(0, "map"), done={"mast"}))
    dots = {name: groups[name] for name in ("depots", "pois", "done", "skipped", "threats")}
    assert list(dots.values()) == [[[(0, 0)]], [[(10, 0)]], [[(0, 10)]], [[(90, 0)]], [[(5, 5)]]]
    assert groups["lines"] == [[(10, 0), (10, 5), (12, 9)]]
    assert groups["route/uv"] == [[(0, 0), (10, 0), (0, 0)]]
    assert groups["keep_in"] == [[(-9, -9), (99, -9), (0, 99), (-9, -9)]]
    assert groups["keep_out"][0][0] == (23, 20)
    assert [shape[0] for shape in groups["radio"]] == [(0, 0), (50, 0), (40, 0)]
    assert groups["labels"] == ["base", "road", "mast", "far", "radar"]


@pytest.mark.parametrize(
    ("down", "links", "unlinked"),
    [
        ((), [[(45, 0), (60, 0)], [(0, 0), (45, 0)]], [[(0, 0), (70, 0)]]),
        ({"hub"}, [], [[(0, 0), (60, 0)], [(0, 0), (70, 0)]]),
    ],
)
def test_the_fleet_and_its_links(down, links, unlinked):
    from recon_planner.nodes.conversions.common import to_header
    from recon_planner.nodes.planner.markers import fleet_markers

    positions = {"uv": (60, 0, 0), "hub": (45, 0, 0), "x": (70, 0, 0)}
    groups = drawn(fleet_markers(MISSION, positions, to_header(0, "map"), down))
    assert groups["vehicles"] == [[(60, 0)], [(45, 0)], [(70, 0)]]
    assert (groups["links"], groups["unlinked"]) == (links, unlinked)
    assert [ring[0] for ring in groups["relay_ranges"]] == ([] if down else [(65, 0)])


def test_the_markers_are_repeated_whole_and_a_late_subscriber_gets_the_newest(probe, host):
    from visualization_msgs.msg import Marker, MarkerArray

    from recon_planner.nodes.base import BaseNode
    from recon_planner.nodes.planner.publishers import RepeatedMarkers

    publisher = RepeatedMarkers(host(partial(BaseNode, "planner")), "markers")
    old, new = (MarkerArray(markers=[Marker(ns=ns), Marker(ns="pois")]) for ns in ("old", "new"))
    publisher.publish(old)
    publisher.publish(new)
    received = probe.subscribe(MarkerArray, "markers")
    probe.until(lambda: len(received) > 1, "a repeat")
    assert received[:2] == [new, new]


def test_a_large_array_is_repeated_less_often(probe, host, monkeypatch):
    from visualization_msgs.msg import Marker, MarkerArray

    from recon_planner.nodes.base import BaseNode
    from recon_planner.nodes.planner import publishers

    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(publishers, "time", clock)
    node, received = host(partial(BaseNode, "planner")), probe.subscribe(MarkerArray, "markers")
    # 500 kB and a little, which is 10 s of the allowed traffic.
    publishers.RepeatedMarkers(node, "markers").publish(
        MarkerArray(markers=[Marker(text=500_000 * "x")])
    )
    probe.until(lambda: received, "the markers")
    clock.monotonic, ticks = lambda: 9.9, []
    node.create_steady_timer(0.5, lambda: ticks.append(None))
    probe.until(lambda: len(ticks) > 2, "three chances to repeat")
    assert len(received) == 1
    clock.monotonic = lambda: 10.1
    probe.until(lambda: len(received) == 2, "the repeat")


def test_a_route_has_its_take_off_and_its_orbit():
    from recon_planner.nodes.conversions.common import to_header
    from recon_planner.nodes.planner.markers import markers

    array = markers(*flights(), to_header(0, "map"))
    quad = next(one for one in array.markers if one.ns == "route/quad")
    assert [point.z for point in quad.points] == [0, 30, 30, 30, 0]
    _, lap = drawn(array)["route/wing"]
    assert (lap[0], lap[18], lap[36]) == ((240, 0), pytest.approx((240, -2 * RADIUS)), (240, 0))


def test_areas_have_outlines_and_their_lines_stand_out():
    from recon_planner.nodes.conversions.common import to_header
    from recon_planner.nodes.planner.markers import markers

    array = markers(*half_swept(), to_header(0, "map"))
    groups, widths = drawn(array), {one.ns: one.scale.x for one in array.markers}
    field, hole, _ = groups["areas"]
    assert field == [(0, 0), (400, 0), (400, 200), (0, 200), (0, 0)]
    assert hole[:2] == [(100, 30), (120, 30)]
    assert groups["labels"] == ["field", "far", "pad"]
    assert groups["sweeps/v0"] == [[(20, 20), (200, 20), (200, 20), (380, 20), (380, 60), (20, 60)]]
    # The areas are 600 m wide, though the only place is a point.
    assert widths["route/v0"] < widths["sweeps/v0"] == pytest.approx(0.4 * 600 / 80)


def test_what_is_covered_is_the_footprint_and_lies_on_the_ground(tmp_path):
    from recon_planner.nodes.conversions.common import to_header
    from recon_planner.nodes.planner.markers import coverage_markers

    mission, _ = over_a_roof(tmp_path)
    _, marker = coverage_markers(mission, [((20, 0), (380, 0), 40)], to_header(0, "map")).markers
    x, y, z = np.transpose([(point.x, point.y, point.z) for point in marker.points])
    triangles = shapely.polygons(np.column_stack([x, y]).reshape(-1, 3, 2))
    assert shapely.area(triangles).sum() == pytest.approx(400 * 40)
    assert shapely.union_all(triangles).symmetric_difference(shapely.box(0, -20, 400, 20)).area < 1
    assert z == pytest.approx(540 - abs(x - 200) / 5)
    assert z.max() > 537
    assert (marker.type, marker.scale.x) == (marker.TRIANGLE_LIST, 1)


def test_roads_have_an_arrow_where_they_are_one_way():
    from recon_planner.nodes.conversions.common import to_header
    from recon_planner.nodes.planner.markers import markers

    groups = drawn(markers(*round_a_block(), to_header(0, "map")))
    assert sorted(groups["roads"][0]) == sorted(2 * [(0, 0), (100, 0), (100, 100), (0, 100)])
    [(barb, tip, other_barb, _)] = groups["one_way"]
    assert tip == (50, 100)
    assert barb[0] == pytest.approx(other_barb[0]) and barb[0] > 50


def test_what_is_covered_grows_on_its_topic_as_the_fleet_sweeps(probe, host, monkeypatch):
    from visualization_msgs.msg import MarkerArray

    from recon_planner.nodes.base import BaseNode
    from recon_planner.nodes.planner import publishers

    monkeypatch.setattr(publishers, "_LEAST_SECONDS_BETWEEN_REPEATS", 0.1)
    field = {"id": "field", "polygon": [[50, 0], [450, 0], [450, 90], [50, 90]], "spacing": 30}
    fleet = operated_fleet.OperatedFleet(
        operated_fleet.mission_of({}, KINDS["air"], "ab", areas=[field], objective="cost")
    )
    publishers.PlanPublisher(host(partial(BaseNode, "planner")), fleet.state, "map")
    received = probe.subscribe(MarkerArray, "coverage_markers")

    def shown():
        count = len(received)
        probe.until(lambda: len(received) > count + 2, "newer markers")
        corners = np.reshape(drawn(received[-1])["covered"], (-1, 3, 2))
        whole = shapely.union_all(shapely.polygons(corners), grid_size=1e-3)
        return whole.intersection(shapely.Polygon(field["polygon"])).area / 36_000

    def flown():
        return fleet.covered(fleet.state.stated.areas[0])

    assert shown() == 0
    fleet.run_until(lambda: sum(math.dist(a, b) for _, a, b in fleet.sweeps) > 120)
    assert shown() == pytest.approx(flown(), abs=0.01)
    fleet.fault(f"{next(name for name, one in fleet.state.trackers.items() if one.line)} fail")
    fleet.run(5)
    assert 0.1 < shown() == pytest.approx(flown(), abs=0.01)
    fleet.finish()
    assert shown() > 0.995
