"""Beyond the reach of an exhaustive search, the checker verifies the plans."""

import random

import pytest
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner import check, plan


def degenerate_mission(seed):
    """Up to 150 optional POIs, some on top of each other, and at times many close stations."""
    rng, rough = random.Random(seed), seed % 3 == 0
    rules = (ALL_RULES | TERRAIN_RULES if rough else ALL_RULES) - {"cost", "required"}
    mission = random_mission(seed, rules, most_pois=20 if rough else 150)
    if seed % 4 == 1:
        on_a_grid = [[round(x / 20) * 20 for x in poi.position] for poi in mission.pois]
        pois = [p.replace(position=at) for p, at in zip(mission.pois, on_a_grid, strict=True)]
        return mission.replace(pois=pois)
    if seed % 4 == 2:
        stations = [
            {"id": f"s{k}", "position": [rng.uniform(0, 100), rng.uniform(0, 100)], "refuel": True}
            for k in range(20)
        ]
        fleet = [vehicle.replace(range=rng.uniform(25, 45)) for vehicle in mission.vehicles]
        return mission.replace(depots=[*mission.depots, *stations], vehicles=fleet)
    return mission


@pytest.mark.parametrize("seed", range(36))
def test_the_plan_is_valid_and_is_kept_as_a_start(seed):
    mission = degenerate_mission(seed)
    result = plan(mission, iterations=200)
    assert check(mission, result).ok
    assert plan(mission, iterations=1, seed=1, start=result).value >= result.value * (1 - 1e-9)
