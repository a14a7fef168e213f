import math
import threading

import pytest
from exhaustive_walks import best_value, tiny_mission
from hand_walks import walk_text

from benchmarks.intel_missions import K6, K10, graph_mission, random_graph
from recon_planner import plan
from recon_planner.network.intel.network import build_walk_network
from recon_planner.routing.intel.walks import value_of
from recon_planner.search.intel import subset_dp
from recon_planner.search.stopping import StopCriterion


@pytest.mark.parametrize(("matrix", "value"), [(K6, 4.115090), (K10, 7.305181)])
def test_the_papers_graphs_are_proved(matrix, value):
    result = plan(graph_mission(matrix))
    assert (result.status, result.notes) == ("optimal", ())
    assert (result.value, result.bound) == pytest.approx((value, value), abs=5e-7)


def test_the_walk_on_k10_is_the_papers():
    (route,) = plan(graph_mission(K10)).routes
    assert walk_text(route) == "0 4 0* 5 2 6 7* 8 1 3* 9 (3)* 0*"


@pytest.mark.parametrize("n", [2, 3, 4, 6, 9])
def test_the_path_graph_of_proposition_2_takes_n_squared_less_n_legs(n):
    q = 1 / math.sqrt(n)
    matrix = [[q if abs(a - b) == 1 else None for b in range(n)] for a in range(n)]
    for k in range(n):
        matrix[k][k] = float(k == 0)
    result = plan(graph_mission(matrix))
    assert (result.status, len(result.routes[0].stops) - 1) == ("optimal", n * n - n)
    assert result.value == pytest.approx(sum(q ** (k * k + k) for k in range(1, n)), rel=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_it_equals_exhaustive_search(seed):
    mission = tiny_mission(seed, *((3, 1, ("depots", "absence", "failure")) if seed % 2 else (4,)))
    network, best = build_walk_network(mission), best_value(mission)
    optimum = subset_dp.best_walk(network, 0, StopCriterion(), 1.0)
    assert (optimum.value, value_of(network, [optimum.walk])) == pytest.approx((best, best))


def test_it_gives_up_when_stopped_or_out_of_time():
    network, stop = build_walk_network(random_graph(16, 0)), threading.Event()
    stop.set()
    assert subset_dp.best_walk(network, 0, StopCriterion(stop=stop), 1.0) is None
    assert subset_dp.best_walk(network, 0, StopCriterion(deadline=0.0), 1.0) is None


def test_without_the_memory_for_it_the_search_answers(monkeypatch):
    monkeypatch.setattr(subset_dp, "_MOST_LINES", 100)
    result = plan(graph_mission(K10), iterations=3000)
    assert (result.status, result.value) == ("feasible", pytest.approx(7.305181, abs=5e-7))
    assert "dynamic programme was left out" in result.notes[0]
