"""Cuts, branches and pricing, on missions small enough to work by hand or to list."""

import itertools
import math
import time

import numpy as np
import pytest

from recon_planner.exact.price.branching import branches
from recon_planner.exact.price.cuts import cover_cuts, subtour_cuts
from recon_planner.exact.price.graph import Graph
from recon_planner.exact.price.master import Master
from recon_planner.exact.price.pricing import Pricer
from recon_planner.exact.price.rows import Rows, formulation
from recon_planner.network.network import build_network
from recon_planner.routing.tour import Tour

SQUARE = [[10, 0], [10, 10], [0, 10], [-10, 5]]


def route(graph, *pois):
    return graph.route_of(0, Tour.quickest([0, *pois, 0]))


def relaxation(graph, routes, cuts=()):
    master = Master(graph, Rows(graph, [*formulation(graph), *cuts]), penalty=100)
    master.add(routes)
    return master.solve(time.monotonic() + 60)


def every_route(graph):
    pois = graph.network.pois
    for size in range(1, len(pois) + 1):
        for order in itertools.permutations(pois, size):
            for choices in itertools.product(range(graph.shape[1]), repeat=size + 1):
                arcs = graph.route_of(0, Tour((0, *order, 0), choices))
                if graph.usable.take(arcs).all():
                    yield arcs


def test_a_cover_cuts_off_a_route_and_a_half(mission_of):
    # Each trip goes from 100 m to 200 m from the threat and back: 2 (100⁻³ − 200⁻³) / 3.
    trip = 2 * (100**-3 - 200**-3) / 3
    height = 100 * math.sqrt(2) / 2
    mission = mission_of(
        [[100, 0], [0, 100]],
        vehicles=2,
        threats=[{"id": "t", "position": [-height, -height]}],
        detours={"method": "none"},
        threat_budget=1,
    )
    graph = Graph(build_network(mission))
    routes = [route(graph, 1), route(graph, 2)]
    # The threat is behind the base, between the two trips, so they take a little more than that.
    assert trip < graph.exposure_of(routes[0]) < 2 * trip
    graph = Graph(build_network(mission.replace(threat_budget=1.5 * graph.exposure_of(routes[0]))))

    before = relaxation(graph, routes)
    assert sorted(before.shares.values()) == pytest.approx([0.5, 1])
    (cut,) = cover_cuts(graph, before.shares)
    assert (cut.routes, cut.sense, cut.limit) == (frozenset(routes), "<=", 1)
    after = relaxation(graph, routes, [cut])
    assert (before.value, after.value) == pytest.approx((-1.5, -1))
    assert cover_cuts(graph, after.shares) == []


def test_a_subtour_cut_removes_a_cycle_and_no_elementary_route(mission_of):
    graph = Graph(build_network(mission_of(SQUARE)))
    cycling = route(graph, 1, 2, 1, 2)
    cuts = subtour_cuts(graph, {cycling: 0.5})
    assert cuts
    assert (Rows(graph, cuts).coefficients([cycling]) == -1).all()
    assert (Rows(graph, cuts).coefficients(list(every_route(graph))) >= 0).all()


def test_follow_on_branching_separates_a_route_from_its_reverse(mission_of):
    graph = Graph(build_network(mission_of(SQUARE, objective="cost")))
    tours = [route(graph, *order) for order in itertools.permutations([1, 2, 3, 4])]
    up, down = branches(graph, {tours[0]: 0.5, tours[-1]: 0.5})

    def admits(side, tour):
        enough = not side.rows or Rows(graph, side.rows).coefficients([tour]).min() >= 1
        return enough and not set(side.banned) & set(tour)

    assert all(admits(up, tour) != admits(down, tour) for tour in tours)
    assert admits(up, tours[0]) != admits(up, tours[-1])
    assert branches(graph, {tours[0]: 1.0}) == []


@pytest.mark.parametrize("seed", range(6))
def test_pricing_finds_the_least_reduced_cost_with_the_covers_duals(seed, mission_of):
    threats = [{"id": "t", "position": [5, 4]}]
    mission = mission_of(
        SQUARE[:3], objective="cost", threats=threats, threat_budget=1e6, detours={"legs": 2}
    )
    graph, rng = Graph(build_network(mission)), np.random.default_rng(seed)
    assert graph.usable[0, 1].any()
    cost = np.where(graph.usable, rng.uniform(-2, 1, graph.shape), np.inf)
    routes = sorted(every_route(graph), key=lambda arcs: cost.take(arcs).sum())
    surcharges = {arcs: rng.uniform(1, 3) for arcs in routes[:seed]}
    least = min(cost.take(arcs).sum() + surcharges.get(arcs, 0) for arcs in routes)

    assert Pricer(graph).price(cost, surcharges, exact=True).least == pytest.approx(least)
    assert Pricer(graph, max_neighbours=1).price(cost, surcharges, exact=True).least <= least + 1e-9
    assert Pricer(graph).price(cost, surcharges, exact=False).least == -math.inf
