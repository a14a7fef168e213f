"""Legs along roads."""

import math
import pickle

import numpy as np
import pytest
from hand_maps import box
from road_missions import SQUARE, on_roads, one_way, road_distances, town

from recon_planner.network.pathfinding import build_legs, roads
from recon_planner.physics.exposure import exposure

MAIN = [[0, 0], [1000, 0]]


def path(legs, origin, target, choice=0):
    return [list(vertex.position[:2]) for vertex in legs.paths.vertices(choice, origin, target)]


@pytest.mark.parametrize("seed", range(4))
def test_legs_are_the_shortest_paths(seed):
    mission = town(seed)
    (legs,) = build_legs(mission)
    assert legs.length[0] == pytest.approx(np.array(road_distances(mission)))


def test_a_one_way_ring_is_driven_round_and_a_place_is_joined_in_the_middle_of_a_side():
    (legs,) = build_legs(on_roads([one_way(SQUARE)], {"a": [30, 10]}))
    assert path(legs, 0, 1) == [[30, 0], [30, 10]]
    assert path(legs, 1, 0) == [[30, 0], [100, 0], [100, 100], [0, 100], [0, 0]]
    assert (legs.length[0, 0, 1], legs.length[0, 1, 0], legs.symmetric) == (40, 380, False)


def test_a_place_between_two_roads_is_no_short_cut():
    hairpin = [[0, 0], [500, 0], [500, 10], [0, 10]]
    (legs,) = build_legs(on_roads([hairpin], {"between": [5, 4], "end": [0, 10]}))
    assert legs.length[0, 0, 2] == 1010
    assert legs.length[0, 1, 2] == 4 + 495 + 510


def test_roads_meet_where_one_ends_on_another_and_not_where_they_cross():
    side, bridge = [[200, 0], [200, 90]], [[600, -190], [600, 190]]
    (legs,) = build_legs(on_roads([MAIN, side, bridge], {"a": [200, 90], "b": [600, 190]}))
    assert legs.length[0, 0, 1:].tolist() == [290, math.inf]


@pytest.mark.parametrize(
    "useless", [[[490, 12], [510, 12]], one_way([[400, 0], [400, 12], [510, 12]])]
)
def test_an_island_or_a_dead_end_is_passed_over_for_a_road_that_is_nearly_as_near(useless):
    (legs,) = build_legs(on_roads([MAIN, useless], {"a": [500, 10]}))
    assert path(legs, 0, 1) == [[500, 0], [500, 10]]
    (legs,) = build_legs(on_roads([MAIN, useless], {"a": [0, 0]}, depot=(500, 10)))
    assert legs.length[0, 0, 1] == legs.length[0, 1, 0] == 510


def test_open_ground_is_crossed_to_a_far_island_only_if_max_off_road_allows_it():
    lines, pois = [MAIN, [[400, 200], [600, 200]]], {"a": [500, 190]}
    assert build_legs(on_roads(lines, pois))[0].length[0, 0, 1] == math.inf
    (legs,) = build_legs(on_roads(lines, pois, vehicle={"max_off_road": 200}))
    assert legs.length[0, 0, 1] == 690


def test_no_spur_runs_along_a_one_way_dead_end():
    (legs,) = build_legs(on_roads([MAIN, one_way([[400, 0], [400, 30]])], {"a": [400, 30]}))
    assert legs.length[0, 1, 0] == math.inf


def test_a_zone_closes_only_the_stretch_of_road_that_it_covers():
    zone = {"id": "works", "polygon": box(40, -5, 60, 5)}
    (legs,) = build_legs(on_roads([SQUARE], {"near": [30, 0], "far": [70, 0]}, keep_out=[zone]))
    assert legs.length[0, 0, 1:] == pytest.approx([30, 330])


def test_a_spur_goes_past_an_obstacle_between_a_place_and_its_road():
    shed = {"id": "shed", "centre": [500, 10], "radius": 3}
    (legs,) = build_legs(on_roads([MAIN], {"a": [500, 20]}, keep_out=[shed]))
    # The tangent from the place meets the road 20 × tan(asin(0.3)) = 6.3 m to the side.
    assert 6.3 < abs(path(legs, 0, 1)[0][0] - 500) < 6.3 + 4


def test_a_detour_is_the_other_way_round_the_block():
    threats = [{"id": "t", "position": [50, -5]}]
    mission = on_roads([SQUARE], {"a": [100, 20]}, threats=threats, threat_budget=1)
    (legs,) = build_legs(mission)
    assert legs.length[:, 0, 1].tolist() == [120, 280]
    points = np.pad([[0, 0], *path(legs, 0, 1, 1)], ((0, 0), (0, 1)))
    taken = exposure(mission.threats, "exact", points[:-1], points[1:]).sum()
    assert legs.exposure[1, 0, 1] == pytest.approx(taken)


def test_paths_are_the_same_in_bulk_and_when_their_trees_are_not_kept(monkeypatch):
    threats = [{"id": "t", "position": [150, 150]}]
    mission = town(1, threats=threats, threat_budget=1)
    (kept,) = build_legs(mission)
    monkeypatch.setattr(roads, "_MAX_NODES_KEPT", 0)
    monkeypatch.setattr(roads, "_NODES_PER_CHUNK", 50)
    (legs,) = pickle.loads(pickle.dumps(build_legs(mission)))
    index = np.nonzero(np.isfinite(legs.fuel))
    parts = legs.paths.parts(*index)
    each = [vertex for leg in zip(*index, strict=True) for vertex in kept.paths.vertices(*leg)]
    assert parts.end.tolist() == [list(vertex.position) for vertex in each]
    assert parts.place.tolist() == [-1 if v.place is None else v.place for v in each]
    assert np.bincount(parts.leg, parts.length) == pytest.approx(legs.length[index])


def test_an_aircraft_flies_straight():
    fleet = [{"id": kind, "start": "base", "kind": kind} for kind in ("ground", "air")]
    rover, drone = build_legs(on_roads([SQUARE], {"a": [100, 75]}, vehicles=fleet))
    assert (rover.length[0, 0, 1], drone.length[0, 0, 1]) == (175, 125)
