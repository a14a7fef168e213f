"""Paths over occupancy maps."""

import math

import numpy as np
import pytest
from scipy import ndimage

from recon_planner.network.pathfinding import build_legs


def wall_with_door(size, door):
    blocked = np.zeros((size, size), bool)
    blocked[:, size // 2] = True
    blocked[door, size // 2] = False
    return blocked


@pytest.mark.parametrize("yaw", [0, 0.7])
def test_a_path_is_shortest_through_a_door(mission, audited, map_file, yaw):
    def placed(x, y):
        return 7 + x * math.cos(yaw) - y * math.sin(yaw), x * math.sin(yaw) + y * math.cos(yaw) - 3

    path = map_file(wall_with_door(20, slice(8, 10)), origin=(7, -3, yaw))
    legs = audited(mission(placed(6, 5), placed(15, 5), placed(2.5, 2.5), map=path))
    assert legs.fuel[0, 0, 1] == pytest.approx(5 + 1 + 5, rel=2e-3)
    assert len(legs.paths.vertices(0, 0, 1)) == 3


@pytest.mark.parametrize(("cells", "fits"), [(7, False), (9, True), (10, True)])
def test_a_door_needs_a_cell_to_spare(mission, audited, map_file, cells, fits):
    # Radius and clearance together need just under eight cells.
    path = map_file(wall_with_door(600, slice(431, 431 + cells)), 0.05)
    task = mission((2, 2), (28, 3), map=path, vehicle={"radius": 0.15}, clearance=0.049)
    assert np.isfinite(audited(task).fuel[0, 0, 1]) == fits


def test_no_path_squeezes_between_diagonal_cells(mission, audited, map_file):
    legs = audited(mission((1.5, 6.5), (6.5, 1.5), (2, 8), map=map_file(np.eye(10, dtype=bool))))
    assert np.isfinite(legs.fuel[0, 0]).tolist() == [True, False, True]


def test_places_off_the_map_or_too_near_a_wall_have_no_legs(mission, audited, map_file):
    path = map_file(wall_with_door(20, slice(8, 12)))
    places = (5, 5), (15, 5), (-3, 5), (10.5, 2), (9.5, 2), (5, 19.5), (9, 2)
    legs = audited(mission(*places, map=path, vehicle={"radius": 1}))
    assert np.flatnonzero(np.isfinite(legs.fuel[0, 1])).tolist() == [0, 1, 6]


def test_aircraft_ignore_the_map(mission, map_file):
    task = mission((1, 6), (4, 2), map=map_file(np.eye(10, dtype=bool)), vehicle={"kind": "air"})
    assert build_legs(task)[0].fuel[0, 0, 1] == 5


def test_a_zone_closes_a_door(mission, audited, map_file):
    path = map_file(wall_with_door(20, [1, 13]))
    legs = audited(mission((5, 1), (16, 1), map=path, zones=[{"centre": (10, 1.5), "radius": 1}]))
    assert legs.fuel[0, 0, 1] == pytest.approx(13 + 1 + 13, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_places_are_joined_exactly_when_free_cells_join_them(mission, map_file, seed):
    rng = np.random.default_rng(seed)
    blocked = rng.random((40, 50)) < 0.36
    cells = rng.permutation(np.argwhere(~blocked))[:6]
    part = ndimage.label(~blocked)[0][tuple(cells.T)]
    legs = build_legs(mission(*(cells[:, ::-1] + 0.5), map=map_file(blocked)))[0]
    assert (np.isfinite(legs.fuel[0]) == (part[:, None] == part)).all()


@pytest.mark.parametrize("radius", [0, 0.25])
def test_paths_are_near_those_round_the_same_boxes_as_zones(mission, audited, map_file, radius):
    rng, blocked, zones = np.random.default_rng(4), np.zeros((300, 300), bool), []
    for x, y, wide, tall in rng.integers((40, 40, 5, 5), (220, 220, 40, 40), (16, 4)).tolist():
        blocked[y : y + tall, x : x + wide] = True
        ring = np.array([(x, y), (x + wide, y), (x + wide, y + tall), (x, y + tall)]) / 10
        zones.append({"polygon": ring.tolist()})
    places = rng.uniform(1, 29, (8, 2))
    shortest = build_legs(mission(*places, zones=zones, clearance=radius))[0].fuel
    legs = audited(mission(*places, map=map_file(blocked, 0.1), vehicle={"radius": radius}))
    np.testing.assert_allclose(legs.fuel, shortest, rtol=0.01)
