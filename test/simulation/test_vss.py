import pytest

from recon_planner.simulation.generator import paper_mission
from recon_planner.simulation.time_budget import TimeBudget
from recon_planner.simulation.vss import plan_pair


@pytest.mark.parametrize("seed", range(20))
def test_a_poor_search_neither_inflates_the_vss_nor_makes_it_negative(seed):
    mission = paper_mission(30, seed, availability=0.95)
    pair = plan_pair(mission, TimeBudget(None, iterations=10, threads=1, seed=seed), share=1)
    stochastic, deterministic = (
        [route.reward for route in plan.routes]
        for plan in (pair.stochastic_plan, pair.deterministic_plan)
    )
    assert sum(deterministic) >= sum(stochastic) - 1e-4
    assert pair.vss >= -1e-4
    assert pair.stochastic == pytest.approx(stochastic[0] + 0.95 * stochastic[1])
    assert pair.deterministic == pytest.approx(deterministic[0] + 0.95 * deterministic[1])
