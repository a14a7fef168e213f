import pytest
from exhaustive import exhaustive
from random_missions import FUEL_RULES, SCHEDULE_RULES, random_mission
from small_missions import mission, scattered

from recon_planner import InputError, check, plan


def test_descent_goes_to_the_nearest_poi_even_when_that_costs_more():
    # The nearest POI is 1 m from the costly vehicle's depot: 2 m at 100, against 18 m at 1.
    fleet = [{"cost_per_metre": 100}, {"start": "far"}]
    given = mission({"a": (1, 0)}, fleet, {"far": (10, 0)}, objective="cost")
    assert plan(given, method="descent").value == 200
    assert plan(given, method="ants", iterations=100).value == 18


def test_descent_uncrosses_the_greedy_tour():
    # Greedy goes a, b, c, d and crosses itself. The hull base, a, c, d, b is the optimum.
    pois = {"a": (3, 0), "b": (0, 4), "c": (9, 8), "d": (0, 20)}
    assert plan(mission(pois, objective="cost"), method="descent").value == 3 + 10 + 15 + 20


def test_ants_improve_on_descent():
    depots = {"s": (20, 20, {"refuel": True}), "t": (-20, -20, {"refuel": True})}
    given = scattered(30, vehicles=[{"range": 220}] * 2, depots=depots, objective="cost")
    assert plan(given, method="ants", iterations=2000).value < plan(given, method="descent").value


@pytest.mark.parametrize("method", ["ants", "descent"])
def test_plans_obey_every_rule_and_never_beat_the_optimum(method):
    compared = 0
    for seed in range(25):
        given = random_mission(seed, FUEL_RULES | SCHEDULE_RULES, most_pois=4, always={"cost"})
        result = plan(given, method=method, iterations=100)
        if result.found:
            assert check(given, result).value >= exhaustive(given).value - 1e-6
            compared += 1
    assert compared >= 10


@pytest.mark.parametrize("method", ["ants", "descent"])
def test_the_reward_objective_is_refused(method):
    with pytest.raises(InputError, match=f"'{method}' cannot honour `objective: reward`"):
        plan(mission({"a": (1, 0)}), method=method)
