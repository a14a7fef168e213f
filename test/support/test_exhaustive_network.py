"""The two exhaustive searches judge the solvers, so they are tested against each other."""

import pytest
from exhaustive import exhaustive
from exhaustive_network import exhaustive_on
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner.network.network import build_network, with_budget


@pytest.mark.parametrize("always", [(), ("air", "windows")])
def test_they_agree_where_there_is_no_terrain(always):
    for seed in range(30):
        mission = random_mission(seed, most_pois=4, always=always)
        best = exhaustive(mission)
        assert exhaustive_on(build_network(mission)) == (best and pytest.approx(best.value)), seed


def test_the_budgets_of_random_missions_often_bind():
    missions = (random_mission(s, ALL_RULES | TERRAIN_RULES, 4, {"threats"}) for s in range(20))
    networks = list(map(build_network, missions))
    assert sum(exhaustive_on(n) != exhaustive_on(with_budget(n, None)) for n in networks) >= 5
