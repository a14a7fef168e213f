"""On tiny missions the search finds the optimum, whatever the mix of rules."""

import pytest
from exhaustive import exhaustive
from exhaustive_network import exhaustive_on
from random_missions import ALL_RULES, FUEL_RULES, SCHEDULE_RULES, TERRAIN_RULES, random_mission

from recon_planner import check, plan
from recon_planner.network.network import build_network


def assert_optimal(mission):
    best, result = exhaustive(mission), plan(mission, method="search", iterations=20_000)
    assert result.found == (best is not None)
    if best is not None:
        assert check(mission, result).value == pytest.approx(best.value)
        if mission.objective == "reward":
            assert sum(route.distance for route in result.routes) == pytest.approx(best.length)


@pytest.mark.parametrize("seed", range(40))
def test_tight_fuel(seed):
    assert_optimal(random_mission(seed, FUEL_RULES, most_pois=7, always={"refuel"}))


@pytest.mark.parametrize("seed", range(100, 130))
def test_least_cost_with_windows_and_choices_of_depot(seed):
    rules = FUEL_RULES | SCHEDULE_RULES
    assert_optimal(random_mission(seed, rules, most_pois=5, always={"cost", "choices"}))


@pytest.mark.parametrize("seed", range(200, 220))
def test_aircraft_that_wait(seed):
    assert_optimal(random_mission(seed, most_pois=5, always={"air", "windows", "dwell", "refuel"}))


@pytest.mark.parametrize("seed", range(300, 350))
def test_any_mix(seed):
    assert_optimal(random_mission(seed, most_pois=5))


@pytest.mark.parametrize("seed", range(400, 440))
def test_any_mix_on_rough_terrain(seed):
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES, most_pois=4)
    best = exhaustive_on(build_network(mission))
    result = plan(mission, method="search", iterations=20_000)
    assert result.value == (None if best is None else pytest.approx(best))
