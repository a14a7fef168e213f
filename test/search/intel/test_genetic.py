import random

import numpy as np
import pytest
from exhaustive_walks import best_value, tiny_mission

from benchmarks.intel_missions import K6, K10, graph_mission
from recon_planner import plan
from recon_planner.network.intel.network import build_walk_network
from recon_planner.search.intel.genome import GenomeFactory


def test_it_finds_the_optimum_of_k6():
    result = plan(graph_mission(K6), method="genetic", iterations=5000)
    assert result.value == pytest.approx(4.115090, abs=5e-7)


def test_two_vehicles_deliver_more_than_one_can():
    assert plan(graph_mission(K6, 2), method="genetic", iterations=600).value > 4.115090


@pytest.mark.parametrize("seed", range(8))
def test_its_plans_keep_limits_and_depots(seed):
    mission = tiny_mission(seed, 2, 2, ("absence", "limits", "depots", "dwell", "failure"))
    best = best_value(mission)
    assert 0.8 * best <= plan(mission, method="genetic", iterations=260).value <= best + 1e-9


def test_the_best_flip_is_the_best_of_trying_each():
    factory = GenomeFactory(build_walk_network(graph_mission(K10)), 0, random.Random(1))
    genome, marginal_values = factory.random_genome(), np.arange(10.0)
    gains = [
        marginal_values
        @ factory.delivered(
            genome._replace(sends=[s ^ (j == k) for j, s in enumerate(genome.sends)])
        )
        - marginal_values @ factory.delivered(genome)
        for k in range(1, len(genome.sends) - 1)
    ]
    assert factory.best_flip(genome, marginal_values) == pytest.approx(
        (max(gains), 1 + np.argmax(gains))
    )
