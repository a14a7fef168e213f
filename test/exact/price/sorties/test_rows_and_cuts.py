"""The parts of the master, each against an independent method."""

import itertools

import numpy as np
import pytest
from small_missions import mission

from benchmarks import refuelling_family
from recon_planner.exact.price.sorties.cuts import violated_cuts
from recon_planner.exact.price.sorties.graph import Graph
from recon_planner.exact.price.sorties.memory import Memory
from recon_planner.exact.price.sorties.min_cut import FlowGraph
from recon_planner.exact.price.sorties.rows import Measure, Measures, Row, Rows, formulation
from recon_planner.exact.price.sorties.subset_rows import SubsetRows
from recon_planner.network.network import build_network


def graph_of(pois, fill):
    """Its nodes are the POIs, the station, the start and the end. The last three coincide."""
    task = mission(pois, [{"range": fill}], objective="cost")
    return Graph(build_network(task.replace(depots=[task.depots[0].replace(refuel=True)])))


def as_arcs(graph, nodes):
    return {(arc,): 1.0 for arc in graph.column_of(0, nodes)}


@pytest.mark.parametrize("seed", range(5))
def test_a_minimum_cut_is_the_least_of_all_sets(seed):
    rng = np.random.default_rng(seed)
    a, b = np.array([p for p in itertools.combinations(range(7), 2) if rng.random() < 0.6]).T
    capacities = rng.random(len(a))
    sets = (np.array([True, *rest, False, False]) for rest in itertools.product([0, 1], repeat=4))
    least = min(capacities[side[a] != side[b]].sum() for side in sets)
    graph, sinks = FlowGraph(7, a, b, capacities), np.arange(7) >= 5
    side = graph.source_side(0, sinks)
    assert capacities[side[a] != side[b]].sum() == pytest.approx(least)
    assert graph.source_side(0, sinks, below=0.99 * least) is None


def test_a_loop_away_from_the_depots_is_cut():
    graph = graph_of({"a": (10, 0), "b": (11, 0), "c": (11, 1)}, 100)
    (cut,) = violated_cuts(Measures(graph), as_arcs(graph, [0, 1, 2, 0]), fuel=False)
    assert np.flatnonzero(cut.inside).tolist() == [0, 1, 2]


@pytest.mark.parametrize(("fill", "violated"), [(39, True), (40, False)])
def test_a_sortie_beyond_the_tank_is_cut(fill, violated):
    graph = graph_of({"a": (10, 0), "b": (10, 10), "c": (0, 10)}, fill)  # Round a square of 40 m.
    cuts = violated_cuts(Measures(graph), as_arcs(graph, [4, 0, 1, 2, 5]), fuel=True)
    assert [cut.measure for cut in cuts] == [Measure.FUEL] * violated


def test_reduced_costs_are_costs_less_the_weighted_duals():
    graph = Graph(build_network(refuelling_family.mission(12, 0, "motion")))
    rng, size = np.random.default_rng(0), len(graph.place)
    extra = [Row.over(graph, 0, inside=rng.random(size) < 0.5, measure=m) for m in Measure]
    rows = Rows(Measures(graph), formulation(graph) + extra)
    duals, arcs = rng.normal(size=len(rows.each)), np.flatnonzero(np.isfinite(graph.cost))
    expected = graph.cost.take(arcs) - rows.weights(arcs) @ duals
    assert rows.reduced_costs(duals).take(arcs) == pytest.approx(expected)


def test_a_wind_leaves_the_arcs_between_pois_symmetric():
    task = refuelling_family.mission(12, 0).replace(wind={"velocity": [3, 1]})
    graph = Graph(build_network(task.replace(vehicles=[task.vehicles[0].replace(range=30000)])))
    between = graph.cost[0, :12, :12]
    assert between == pytest.approx(between.T, rel=1e-4)


def test_a_cycle_is_forbidden_once_it_is_remembered():
    graph = graph_of({f"p{x}": (x + 1, 0) for x in range(100)}, 1000)
    memory = Memory(graph, 0)
    assert not memory.allows([0, 1, 0])
    assert memory.allows([0, 30, 0]) and memory.forbid_cycles([0, 30, 0])
    assert not memory.allows([0, 30, 0]) and memory.remembered[0, 30] & memory.bits[0]
    assert not memory.forbid_cycles([0, 30, 1])


def test_three_pairs_at_half_a_share_are_cut():
    graph = graph_of({"a": (10, 0), "b": (10, 10), "c": (0, 10), "d": (5, 5)}, 100)
    pairs = [graph.column_of(0, [4, a, b, 4]) for a, b in itertools.combinations(range(3), 2)]
    (cut,) = SubsetRows(graph, []).violated(dict.fromkeys(pairs, 0.5))
    others = [graph.column_of(0, nodes) for nodes in ([4, 0, 1, 2, 4], [4, 0, 3, 1, 4], [4, 0, 4])]
    # All three count once, and a column that strays to d forgets its visit.
    assert (
        SubsetRows(graph, [cut]).coefficients(pairs + others).ravel().tolist() == [1] * 4 + [0] * 2
    )
