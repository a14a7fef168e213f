"""Routes whose optimum can be seen."""

import math

import pytest
from small_missions import mission, scattered, stops

from recon_planner import check, plan

STATION = {"refuel": True}


def search(given, **options):
    return plan(given, **{"method": "search", "iterations": 3000} | options)


def test_goes_from_station_to_station_and_back():
    depots = {"s1": (10, 0, STATION), "s2": (20, 0, STATION)}
    result = search(mission({"far": (25, 0)}, [{"range": 10}], depots))
    assert stops(result) == ["base", "s1", "s2", "far", "s2", "s1", "base"]


def test_returns_to_one_station_for_each_poi():
    pois = {"n": (0, 5), "e": (5, 0), "s": (0, -5)}
    result = search(mission(pois, [{"range": 10}], {"base": (0, 0, STATION)}))
    assert (result.value, result.routes[0].distance) == (3, 30)


def test_the_base_does_not_refuel_unless_it_says_so():
    assert search(mission({"n": (0, 5), "s": (0, -5)}, [{"range": 10}])).value == 1


def test_a_vehicle_that_starts_low_fills_up_before_it_leaves():
    low = [{"range": 10, "start_fuel": 0.1}]
    result = search(mission({"a": (5, 0)}, low, {"base": (0, 0, STATION | {"refuel_time": 7})}))
    assert stops(result) == ["base", "base", "a", "base"]
    assert result.routes[0].stops[-1].arrival == 17


def test_an_aircraft_waits_on_the_ground_rather_than_in_the_air():
    given = mission(
        {"a": (10, 0, {"window": [100, 120], "dwell": 5})}, [{"kind": "air", "range": 25}]
    )
    route = search(given).routes[0]
    assert (route.stops[0].departure, route.fuel_used) == (90, 25)


def test_a_costly_depot_is_opened_only_if_it_saves_more():
    def best(open_cost):
        depots = {"near": (90, 0, {"open_cost": open_cost})}
        fleet = [{"start": ["base", "near"]}]
        return search(mission({"a": (100, 0)}, fleet, depots, objective="cost"))

    assert (best(170).value, best(170).unused_depots) == (190, ("base",))
    assert (best(190).value, best(190).unused_depots) == (200, ("near",))


def test_a_vehicle_that_may_fail_takes_the_larger_reward_first():
    pois = {"small": (1, 0, {"reward": 4}), "large": (2, 0, {"reward": 40})}
    result = search(mission(pois, [{"failure_per_poi": 0.5, "end": "base"}]))
    assert (result.routes[0].pois, result.value) == (("large", "small"), 40 / 2 + 4 / 4)


def test_risk_aversion_prefers_the_reliable_vehicle():
    pois, fleet = {"a": (1, 0, {"reward": 10, "rewards": {"v1": 30}})}, [{}, {"availability": 0.5}]
    assert search(mission(pois, fleet)).value == 15
    # Half the time v1 earns nothing, so its value is 0.5 × 15 + 0.5 × 0.
    averse = search(mission(pois, fleet, risk={"level": 0.5, "weight": 0.5}))
    assert (averse.value, averse.routes[0].pois) == (10, ("a",))


def test_a_dead_end_is_left_by_passing_a_poi_again():
    links = [{"from": "base", "to": "a", "distance": 7}, {"from": "a", "to": "b"}]
    result = search(mission({"a": (1, 0), "b": (1, 3)}, links=links))
    assert result.routes[0].distance == 20
    assert [stop.via for stop in result.routes[0].stops if stop.kind == "waypoint"] == ["a"]


def test_points_on_a_circle_are_visited_in_turn():
    count = 300
    angles = [2 * math.pi * (k * 7 % count) / count for k in range(1, count)]
    pois = {f"p{k}": (math.cos(a) - 1, math.sin(a)) for k, a in enumerate(angles)}
    result = search(mission(pois, objective="cost"), iterations=20_000)
    assert result.value == pytest.approx(2 * count * math.sin(math.pi / count))


def test_wind_decides_which_poi_is_in_reach():
    # At 2 m/s in a wind of 1 m/s, 30 m out and back burn 80 m along it and 69.3 m across it.
    pois = {"along": (30, 0, {"reward": 9}), "across": (0, 30)}
    fleet = [{"kind": "air", "speed": 2, "range": 75}]
    result = search(mission(pois, fleet, wind={"velocity": [1, 0]}))
    assert result.routes[0].pois == ("across",)
    assert result.routes[0].fuel_used == pytest.approx(120 / math.sqrt(3))


def test_a_large_mission_with_many_rules_gives_a_valid_plan():
    depots = {f"s{k}": (40 * math.cos(k), 40 * math.sin(k), STATION) for k in range(6)}
    fleet = [{"range": 90, "max_distance": 600, "kind": kind} for kind in ("air", "ground") * 2]
    given = scattered(400, vehicles=fleet, depots=depots)
    first, later = search(given, iterations=1), search(given, iterations=2000)
    assert check(given, later).value > first.value
    assert all(len(route.stops) > len(route.pois) + 4 for route in later.routes)
