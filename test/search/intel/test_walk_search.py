import pytest
from exhaustive_walks import best_value, tiny_mission

from benchmarks.intel_missions import K6, K10, graph_mission, random_graph, random_terrain
from recon_planner import plan

FAMILIES = {
    "limits": (3, 1, ("limits", "dwell", "required", "failure")),
    "stations": (3, 1, ("refuel", "dwell")),
    "windows": (3, 1, ("window", "required", "limits", "refuel", "depots")),
    "fleet": (2, 2, ("absence", "depots")),
    "limited fleet": (2, 2, ("absence", "limits", "required", "dwell")),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(12))
def test_it_equals_exhaustive_search(family, seed):
    mission = tiny_mission(seed, *FAMILIES[family])
    best, result = (
        best_value(mission),
        plan(mission, method="auto" if seed % 2 else "search", iterations=2000),
    )
    assert result.value == pytest.approx(best)
    assert best is None or result.bound >= best - 1e-9


@pytest.mark.parametrize(("matrix", "value"), [(K6, 4.859738), (K10, 8.653276)])
def test_two_vehicles_reach_the_papers_best(matrix, value):
    assert plan(graph_mission(matrix, 2), iterations=30_000).value >= value - 5e-7


def test_it_finds_what_the_programme_proves_on_14_vertices():
    mission = random_graph(14, 3)
    found = plan(mission, method="search", iterations=20_000)
    assert found.value == pytest.approx(plan(mission).bound)


def test_a_seed_repeats_its_plan_and_a_start_is_never_lost():
    mission = random_terrain(14, 1, 2, max_distance=1500)
    first, again = (plan(mission, iterations=1500, seed=5) for _ in range(2))
    assert first.routes == again.routes
    assert plan(mission, iterations=1, start=first).value >= first.value - 1e-9
