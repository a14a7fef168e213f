"""Whole plans on roads. `plan` checks each one."""

import itertools

import pytest
from hand_maps import box
from road_missions import SQUARE, on_roads, one_way, road_distances, town

from recon_planner import plan
from recon_planner.model import InputError

MAIN, FAR, ISLAND = [[0, 0], [1000, 0]], [[0, -300], [1000, -300]], [[400, 90], [600, 90]]


def planned(mission):
    return plan(mission, method="search", iterations=300)


@pytest.mark.parametrize("method", ["search", "milp", "price"])
def test_each_method_finds_the_shortest_tour_on_one_way_streets(method):
    mission = town(3, pois=5, objective="cost")
    metres = road_distances(mission)
    tours = (itertools.pairwise((0, *order, 0)) for order in itertools.permutations(range(1, 6)))
    least = min(sum(metres[a][b] for a, b in tour) for tour in tours)
    options = {"iterations": 500} if method == "search" else {"time_limit": 60, "threads": 1}
    assert plan(mission, method=method, **options).value == pytest.approx(least)


def test_a_differential_drive_turns_at_each_corner_and_not_along_a_straight_road():
    ring = one_way([[0, 0], [40, 0], [70, 0], *SQUARE[1:]])
    drive = {"motion": {"model": "differential", "turn_rate": 0.5}}
    (route,) = planned(on_roads([ring], {"a": [100, 0]}, vehicle=drive, objective="cost")).routes
    assert [list(stop.position[:2]) for stop in route.stops] == SQUARE
    assert route.stops[-1].arrival == pytest.approx(400 + 3 * 3.14159265)


def test_a_strip_on_a_one_way_road_is_driven_with_the_traffic():
    strip = {"position": [60, 0], "line": [[20, 0]]}
    (route,) = planned(on_roads([one_way(SQUARE)], {"a": strip})).routes
    assert (route.stops[1].id, route.stops[1].position[0], route.distance) == ("a", 20, 400)


def test_a_ground_relay_waits_on_a_road():
    fleet = [
        {"id": "truck", "start": "base", "relay": True, "speed": 10},
        {"id": "drone", "start": "base", "kind": "air", "speed": 10},
    ]
    radio = {"station": [0, 0], "station_range": 300, "relay_range": 250}
    found = planned(on_roads([MAIN], {"a": [450, 150]}, vehicles=fleet, radio=radio))
    truck, drone = found.routes
    assert drone.pois == ("a",)
    assert {stop.position[1] for stop in truck.stops} == {0}


@pytest.mark.parametrize(
    ("roads", "fields", "reason"),
    [
        ([FAR, ISLAND], {"depot": (0, -300)}, "do not meet; a `max_off_road` of 380 m"),
        ([MAIN, [[0, -150], [9, -150]]], {"depot": (0, -150)}, "150 m or more may join depot"),
        ([one_way(MAIN)], {}, "are one-way"),
        ([MAIN], {"keep_out": [{"id": "z", "polygon": box(200, -9, 220, 9)}]}, "closed by"),
        ([MAIN], {"vehicle": {"max_off_road": 20}}, "it is 80 m from the road, beyond the"),
        ([MAIN], {"vehicle": {"max_off_road": 90}, "depot": (0, 99)}, "depot 'base' is 99 m"),
    ],
)
def test_a_poi_that_the_roads_keep_it_from_has_the_reason(roads, fields, reason):
    (skipped,) = planned(on_roads(roads, {"a": [500, 80]}, **fields)).skipped
    assert reason in skipped.reason


def test_a_long_way_off_the_road_is_pointed_out():
    (note,) = planned(on_roads([MAIN], {"far": [500, 80], "near": [600, 5]})).notes
    assert "open ground: 'far' (80 m)." in note


def test_a_road_of_no_length_is_refused():
    with pytest.raises(InputError, match=r"roads\[1\].*one spot"):
        on_roads([MAIN, [[3, 3], [3, 3]]], {})
