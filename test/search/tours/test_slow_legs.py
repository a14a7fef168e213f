"""The search takes a leg's time from `Legs.unit_seconds`, where that is not its fuel."""

import math

import numpy as np
import pytest
from exhaustive_network import exhaustive_on
from random_missions import FUEL_RULES, SCHEDULE_RULES, random_mission
from slow_legs import with_slow_legs
from small_missions import mission

from recon_planner.network.network import build_network
from recon_planner.routing.objective import itinerary_value
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours import baselines
from recon_planner.search.tours.problem import build_problem
from recon_planner.search.tours.run import Search

GROUND_RULES = (FUEL_RULES | SCHEDULE_RULES) - {"air"}


def best_value(network, explore=Search.explore, iterations=10_000):
    """`None` if no plan was found."""
    search = Search(build_problem(network), 0, 0, lambda _: None)
    explore(search, StopCriterion(math.inf, iterations, repeatable=True), ())
    itinerary, (_, excess, _, _) = search.best
    served = {place for tour in itinerary for place in tour.places}
    missing = set(np.flatnonzero(network.required)) - served
    return None if missing or excess else itinerary_value(network, itinerary)


def approx(value):
    return None if value is None else pytest.approx(value)


@pytest.mark.parametrize(
    ("rules", "always"),
    [
        (GROUND_RULES - {"caps"}, {"windows"}),
        (GROUND_RULES - {"windows"}, {"caps"}),
        (GROUND_RULES, {"windows", "caps", "refuel", "dwell"}),
        (GROUND_RULES, {"windows", "caps", "threats"}),
    ],
    ids=["windows", "max_duration", "stations", "threat_budget"],
)
def test_the_search_finds_the_optimum(rules, always):
    changed = 0
    for seed in range(25):
        given = random_mission(seed, rules, most_pois=4, always=always)
        if "caps" in always:
            fleet = [v.replace(max_duration=300 / v.speed) for v in given.vehicles]
            given = given.replace(vehicles=fleet)
        network = build_network(given)
        slow = with_slow_legs(network, seed, most=120.0)
        best = exhaustive_on(slow)
        assert best_value(slow) == approx(best), seed
        changed += exhaustive_on(network) != approx(best)
    assert changed >= 5


def test_time_weight_prices_the_time_and_not_the_fuel():
    # The round trip is 20 m at 2 m/s. It pays until the delays, in unit seconds, add up to 40.
    given = mission({"a": (10, 0, {"reward": 15})}, [{"speed": 2}], time_weight=0.5)
    values = []
    for seed in range(12):
        slow = with_slow_legs(build_network(given), seed, most=40.0)
        seconds = slow.legs[0].unit_seconds[0].sum() / 2
        values.append(best_value(slow, iterations=200))
        assert values[-1] == pytest.approx(max(15 - 0.5 * seconds, 0))
    assert min(values) == 0 < max(values)


@pytest.mark.parametrize("explore", [baselines.descent, baselines.ants])
def test_a_baseline_never_beats_the_optimum(explore):
    compared = changed = 0
    for seed in range(25):
        given = random_mission(seed, GROUND_RULES, most_pois=4, always={"cost", "windows", "caps"})
        network = build_network(given)
        slow = with_slow_legs(network, seed, most=120.0)
        best, value = exhaustive_on(slow), best_value(slow, explore, iterations=100)
        if value is not None:
            assert best is not None and value >= best - 1e-6, seed
            compared += 1
        changed += exhaustive_on(network) != approx(best)
    assert compared >= 8 and changed >= 5


def test_a_mission_whose_time_is_its_fuel_has_no_time_table():
    network = build_network(random_mission(0, always={"windows", "wind", "threats"}))
    problem = build_problem(network)
    assert problem.leg_table.size > 0 == problem.time_table.size
