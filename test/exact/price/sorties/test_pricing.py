"""The labelling against a list of every sortie."""

import itertools

import numpy as np
import pytest

from benchmarks import refuelling_family
from recon_planner.exact.price.sorties.graph import Graph
from recon_planner.exact.price.sorties.pricing import Effort, Prices, SortiePricer
from recon_planner.exact.price.sorties.rows import Row
from recon_planner.exact.price.sorties.subset_rows import SubsetRows
from recon_planner.network.network import build_network

POIS = 6  # So few that every node remembers all.


def every_sortie(graph):
    """Node 6 is the station, 7 the start and 8 the end. Only the whole sortie's fuel is tested."""
    network = graph.network
    fuel, vehicle = network.legs[0].reserves[0][0], network.fleet[0]
    for count in range(1, POIS + 1):
        for pois in itertools.permutations(range(POIS), count):
            places = [0, *graph.place[list(pois)], 0]
            hover = vehicle.idle_burn * network.service[places[1:-1]].sum()
            if fuel[places[:-1], places[1:]].sum() + hover <= vehicle.range:
                for first, last in itertools.product((6, 7), (6, 8)):
                    yield graph.column_of(0, [first, *pois, last])


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_best_sortie_under_subset_row_cuts(seed):
    mission = refuelling_family.mission(POIS, seed, "motion")
    mission = mission.replace(vehicles=[mission.vehicles[0].replace(range=13000)])
    graph, rng = Graph(build_network(mission)), np.random.default_rng(seed)
    orders = (rng.permutation(POIS).tolist() for _ in range(12))
    cuts = [Row.over(graph, 0, subset={*order[:3]}, remembered={*order[:5]}) for order in orders]
    subsets, duals = SubsetRows(graph, cuts), -0.4 * rng.random(len(cuts))
    reduced = graph.cost[0] - rng.uniform(1, 4, graph.shape[1:])

    by_origin = rng.uniform(-1, 1, (3, POIS + 3))

    def costs(columns):
        paths = map(graph.nodes_of, columns)
        along = [reduced[p[:-1], p[1:]].sum() + by_origin[p[0] - POIS, p[1:]].sum() for p in paths]
        return along - subsets.coefficients(columns) @ duals

    prices = Prices(reduced, by_origin, subsets.penalties(duals), np.inf)
    priced = SortiePricer(graph, 0).price(prices, Effort.EXACT)
    sorties = list(every_sortie(graph))
    assert set(priced.columns) <= set(sorties)
    assert costs(priced.columns).min() == pytest.approx(costs(sorties).min())
    assert priced.least <= costs(sorties).min() < 0
