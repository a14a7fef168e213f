"""The fleet that finishes soonest: by hand, and against trying everything."""

import math

import pytest
from exhaustive import exhaustive
from exhaustive_network import exhaustive_on
from motion_missions import with_motion
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission, with_makespan
from small_missions import mission, reasons, scattered, stops

from recon_planner import InputError, check, plan
from recon_planner.exact.size import simple_bound
from recon_planner.network.network import build_network


def soonest(pois, vehicles=({}, {}), **fields):
    return mission(pois, vehicles, objective="makespan", **fields)


def searched(task, steps=2000):
    return plan(task, method="search", iterations=steps)


def fuel_of(found):
    return sum(route.fuel_used for route in found.routes)


def test_two_vehicles_share_what_one_would_do_on_less_fuel():
    task = soonest({"a": (30, 40), "b": (-30, 40)})
    found = searched(task)
    assert (found.value, found.bound, found.status) == (100, 100, "optimal")
    assert searched(task.replace(objective="cost")).value == 160


def test_a_tie_goes_to_less_fuel():
    # The trip to `far` takes 200 s. The other two fit in that together, on 160 m rather than 200.
    found = searched(soonest({"far": (0, -100), "a": (30, 40), "b": (-30, 40)}, [{}] * 3))
    assert (found.value, fuel_of(found)) == (200, 360)


def test_the_faster_vehicle_goes_further():
    found = searched(soonest({"near": (10, 0), "far": (-40, 0)}, [{}, {"speed": 4}]))
    assert (found.value, stops(found, 1)) == (20, ["base", "far", "base"])


def test_a_quick_station_is_worth_a_detour():
    # Out and back past `slow` is 100 m and two stops of 60 s. By `quick` it is 4 x sqrt(725) m.
    depots = {
        "slow": (25, 0, {"refuel": True, "refuel_time": 60}),
        "quick": (25, 10, {"refuel": True}),
    }
    found = searched(soonest({"a": (50, 0)}, [{"range": 60}], depots=depots))
    assert found.value == pytest.approx(4 * math.sqrt(725))


def test_waiting_counts_and_prices_do_not():
    pois = {"a": (10, 0, {"window": [50, 99], "dwell": 5}), "b": (1, 1, {"required": False})}
    task = soonest(pois, [{"cost_per_metre": 7}], depots={"base": (0, 0, {"open_cost": 9})})
    found = searched(task)
    assert (found.value, found.status) == (65, "optimal")
    assert "earns nothing under the 'makespan' objective" in reasons(found)["b"]


def test_the_checker_recomputes_the_makespan_and_tests_the_bound():
    task = soonest({"a": (30, 40), "b": (-3, 4)})
    found = searched(task).replace(status="feasible")
    assert [v.rule for v in check(task, found.replace(value=110)).violations] == ["value"]
    assert [v.rule for v in check(task, found.replace(bound=101)).violations] == ["bound"]
    assert check(task, found.replace(bound=99)).value == 100


@pytest.mark.parametrize("method", ["price", "ants", "descent", "lshaped", "genetic"])
def test_other_methods_refuse_it(method):
    with pytest.raises(InputError, match="cannot honour `objective: makespan`"):
        plan(soonest({"a": (1, 0)}), method=method)


def test_the_bound_shares_the_work():
    # Whoever serves two of these dwells 200 s, and travels 20 m.
    task = soonest({name: (10, 0, {"dwell": 100}) for name in "abcd"})
    assert simple_bound(build_network(task)) == 220


@pytest.mark.parametrize("dwell", [0, 5])
def test_a_large_fleet_ends_together(dwell):
    task = scattered(160, vehicles=[{}] * 4, objective="makespan")
    found = searched(task.replace(pois=[poi.replace(dwell=dwell) for poi in task.pois]), 10_000)
    assert min(route.stops[-1].arrival for route in found.routes) > 0.95 * found.value


@pytest.mark.parametrize("seed", range(14))
def test_any_mix(seed):
    task = with_makespan(random_mission(seed, most_pois=5))
    best, found = exhaustive(task), searched(task, 10_000)
    assert found.found == (best is not None)
    if best is not None:
        assert (found.value, fuel_of(found)) == pytest.approx(best)
        assert simple_bound(build_network(task)) <= best.value + 1e-9


@pytest.mark.parametrize("seed", range(114, 120))
def test_any_mix_on_rough_terrain(seed):
    task = with_makespan(random_mission(seed, ALL_RULES | TERRAIN_RULES, most_pois=4))
    best, found = exhaustive_on(build_network(task)), searched(task, 10_000)
    assert found.value == (None if best is None else pytest.approx(best))
    assert best is None or simple_bound(build_network(task)) <= best + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_with_any_motion_the_plan_is_valid_and_keeps_the_bound(seed):
    task = with_makespan(random_mission(seed, {"dwell", "choices", "refuel"}, most_pois=5))
    fleet = [vehicle.replace(range=None, sensors=[]) for vehicle in task.vehicles]
    task = with_motion(task.replace(vehicles=fleet), seed)
    found = searched(task)
    assert check(task, found).value == found.value
    assert 0 < simple_bound(build_network(task).relaxed) <= found.value + 1e-9
