"""Legs along links."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

from recon_planner.network.pathfinding import build_legs
from recon_planner.physics.exposure import exposure

DIAMOND = (0, 0), (8, 0), (4, 3), (4, -7.5)


def links(*pairs):
    return [{"from": str(a), "to": str(b)} for a, b in pairs]


ALL_LINKS = links((0, 1), (0, 2), (2, 1), (0, 3), (3, 1))


def test_a_blocked_link_is_unusable(mission, audited):
    legs = audited(mission(*DIAMOND, links=ALL_LINKS, zones=[{"centre": (4, 0), "radius": 1}]))
    assert legs.fuel[0, 0, 1] == 10
    assert [vertex.place for vertex in legs.paths.vertices(0, 1, 0)] == [2, 0]


def test_a_stated_distance_is_the_length_in_wind(mission):
    task = mission(
        *DIAMOND,
        links=[{"from": "0", "to": "1", "distance": 40}],
        vehicle={"kind": "air", "speed": 5},
        wind={"velocity": [3, 0]},
    )
    (legs,) = build_legs(task)
    assert legs.fuel[0, :2, :3].tolist() == [[0, 25, math.inf], [100, 0, math.inf]]
    assert legs.paths.vertices(0, 1, 0) == [((0, 0, 0), 0, 40, 100, 100, None)]


def test_a_link_of_no_length_is_a_link(mission):
    free = [{"from": "0", "to": "2", "distance": 0}, *links((2, 1))]
    assert build_legs(mission(*DIAMOND, links=free, threats=[(9, 9)]))[0].fuel[0, 0, 1] == 5


@pytest.mark.parametrize(
    ("threat", "method", "fuel"),
    [((4, 0.5), "bend", [8, 10, 17]), ((4, 0), "bend", [10, 17]), ((4, 0.5), "none", [8])],
)
def test_detours_are_other_chains(mission, audited, threat, method, fuel):
    legs = audited(mission(*DIAMOND, links=ALL_LINKS, threats=[threat], detours={"method": method}))
    assert [each for each in legs.fuel[:, 0, 1] if each < math.inf] == fuel


@pytest.mark.parametrize("seed", range(4))
def test_no_chain_dominates_a_leg_and_the_safest_is_kept(mission, audited, seed):
    rng = np.random.default_rng(seed)
    places, threats = rng.uniform(0, 100, (2, 6, 3)).tolist()
    graph = nx.gnm_random_graph(6, 10, seed)
    wind = {"velocity": [0.4 * (seed % 2), 0], "rule": "along_track"}
    task = mission(
        *places, threats=threats, links=links(*graph.edges), wind=wind, vehicle={"kind": "air"}
    )
    legs = audited(task)
    for i, j in itertools.permutations(range(6), 2):
        chains = [np.array(places)[chain] for chain in nx.all_simple_paths(graph, i, j)]
        risk = np.array([exposure(task.threats, "exact", c[:-1], c[1:]).sum() for c in chains])
        steps = [np.diff(chain, axis=0) for chain in chains]
        metres = [np.linalg.norm(step, axis=1) for step in steps]
        tail = wind["velocity"][0]
        fuel = np.array(
            [sum(m / (1 + tail * s[:, 0] / m)) for m, s in zip(metres, steps, strict=True)]
        )
        usable = np.isfinite(legs.fuel[:, i, j])
        assert legs.fuel[0, i, j] == pytest.approx(fuel.min())
        assert legs.exposure[usable, i, j].min() == pytest.approx(risk.min(), rel=1e-3)
        for ours, taken in zip(legs.fuel[usable, i, j], legs.exposure[usable, i, j], strict=True):
            assert not ((fuel < ours * (1 - 1e-9)) & (risk < taken * (1 - 1e-9))).any()
