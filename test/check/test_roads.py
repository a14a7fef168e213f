"""The checker follows a ground vehicle's path along the roads."""

import math

import pytest
from road_missions import SQUARE, on_roads, one_way

from recon_planner.check import check
from recon_planner.model import Plan

OFF, AGAINST = "does not keep to the roads", "drives against a one-way road"


def problems(mission, *path):
    """The path is from the depot and back, by ids and positions."""
    places, stops, time = {place.id: place for place in mission.places}, [], 0
    for each in ("base", *path, "base"):
        name = each if isinstance(each, str) else None
        position = places[name].position if name else (*each, 0)
        time += math.dist(position, stops[-1]["position"]) if stops else 0
        kind = {None: "waypoint", "base": "depot"}.get(name, "poi")
        times = {"arrival": time, "departure": time}
        stops.append({"kind": kind, "id": name, "position": position, **times})
    value = sum(stop["kind"] == "poi" for stop in stops)
    plan = Plan(status="feasible", value=value, routes=[{"vehicle": "rover", "stops": stops}])
    return "; ".join(violation.message for violation in check(mission, plan).violations)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ([(30, 0), "a", (30, 0), (100, 0), (100, 100), (0, 100)], ""),
        ([(30, 0), (30, 4), "a", (30, 0), (70, 0), (100, 0), (100, 100), (0, 100)], ""),
        ([(30, 0), "a", (30, 0)], f"{AGAINST} on the way to stop 4 ('base')"),
        ([(30, 0), (29.99, 0), (100, 0), (100, 100), (0, 100)], f"{AGAINST} on the way to stop 2"),
        ([(99, 0), (100, 1), (100, 100), (0, 100)], f"{OFF} on the way to stop 2"),
        ([(30, 0), "a", (0, 10)], f"{OFF} on the way to stop 3"),
        (["a", (30, 0), (100, 0), (100, 100), (0, 100)], f"{OFF} on the way to stop 1 ('a')"),
    ],
)
def test_a_one_way_ring_with_a_poi_beside_it(path, expected):
    assert problems(on_roads([one_way(SQUARE)], {"a": [30, 10]}), *path) == expected


def test_one_straight_leg_may_span_roads_but_no_gap_between_them():
    lines = [[[0, 0], [30, 40]], [[60, 80], [30, 40]], [[63, 84], [90, 120]]]
    mission = on_roads(lines, {})
    assert problems(mission, (60, 80)) == ""
    assert OFF in problems(mission, (90, 120))


def test_it_turns_into_a_side_road_but_not_off_a_bridge():
    mission = on_roads([[[0, 0], [90, 0]], [[20, 0], [20, 9]], [[60, -9], [60, 9]]], {})
    assert problems(mission, (20, 0), (20, 9), (20, 0)) == ""
    assert OFF in problems(mission, (60, 0), (60, 9), (60, 0))


def test_max_off_road_is_checked_and_an_aircraft_is_free():
    truck = on_roads([SQUARE], {"a": [30, 10]}, vehicle={"max_off_road": 8})
    assert problems(truck, (30, 0), "a", (30, 0)).endswith("10 m off the road; max_off_road is 8 m")
    assert problems(on_roads([SQUARE], {"a": [30, 10]}, vehicle={"kind": "air"}), "a") == ""


def test_a_strip_may_leave_the_road_but_not_run_against_it():
    ring = (100, 0), (100, 100), (0, 100)
    beside = on_roads([one_way(SQUARE)], {"a": {"position": [20, 9], "line": [[60, 9]]}})
    assert problems(beside, (20, 0), "a", (60, 9), (60, 0), *ring) == ""
    assert OFF in problems(beside, (20, 0), "a", (60, 9), *ring)
    along = on_roads([one_way(SQUARE)], {"a": {"position": [60, 0], "line": [[20, 0]]}})
    assert "runs against a one-way road" in problems(along, "a", (20, 0), *ring)
