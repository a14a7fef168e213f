"""Shortest paths round keep-out zones."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hand_maps import box

from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.wind import fuel_per_metre


@pytest.mark.parametrize("ring", [box(4, -3, 6, 5), [(4, 5), (6, 5), (6, -3), (4, -3), (4, 5)]])
def test_a_path_goes_round_the_nearer_side(mission, audited, ring):
    legs = audited(mission((0, 0), (10, 0), zones=[{"polygon": ring}]))
    assert legs.fuel[0, 0, 1] == pytest.approx(5 + 2 + 5, rel=1e-5)
    assert len(legs.paths.vertices(0, 0, 1)) == 3
    assert legs.metric


def test_height_changes_evenly(mission, audited):
    legs = audited(mission((0, 0, 1), (10, 0, 6), (0, 0, 4), zones=[{"polygon": box(4, -3, 6, 5)}]))
    assert legs.fuel[0, 0] == pytest.approx([0, 13, 3], rel=1e-5)


@pytest.mark.parametrize("offset", [0, 5e6])
@pytest.mark.parametrize(("radius", "clearance"), [(5, 0), (2, 3)])
def test_a_path_round_a_circle_is_two_tangents_and_an_arc(
    mission, audited, radius, clearance, offset
):
    zones = [{"centre": (offset, offset), "radius": radius}]
    ends = (offset - 10, offset), (offset + 10, offset)
    legs = audited(mission(*ends, zones=zones, clearance=clearance))
    shortest = 2 * math.sqrt(75) + 5 * math.pi / 3
    assert shortest < legs.fuel[0, 0, 1] < 1.002 * shortest


def test_clearance_rounds_a_corner(mission, audited):
    legs = audited(mission((-1, -5), (5, 1), zones=[{"polygon": box(0, -9, 9, 0)}], clearance=1))
    assert legs.fuel[0, 0, 1] == pytest.approx(10 + math.pi / 2, rel=1e-3)


def test_places_inside_or_walled_off_have_no_legs(mission, audited):
    yard = {
        "polygon": box(0, 0, 10, 10),
        "holes": [[(1, 1), (9, 1), (9, 4), (4, 4), (4, 9), (1, 9)]],
    }
    legs = audited(mission((-5, 0), (8, 1), (1, 8), (7, 7), (7, 8), zones=[yard]))
    joined = {(i, j) for i, j in np.argwhere(np.isfinite(legs.fuel[0])).tolist() if i < j}
    assert joined == {(1, 2)}
    assert legs.fuel[0, 1, 2] == pytest.approx(10, rel=1e-5)


def test_a_path_may_touch_an_edge(mission, audited):
    zones = [{"polygon": box(0, 0, 4, 4)}]
    legs = audited(mission((-2, 0), (6, 0), (1, 4), (4, 1), (0, 0), (4, 4), zones=zones))
    assert legs.fuel[0, 0, 1] == 8
    assert legs.fuel[0, [2, 4], [3, 5]] == pytest.approx([6, 8], rel=1e-5)


def test_places_on_a_circle_reach_each_other(mission, audited):
    legs = audited(mission((3, 4), (-4, 3), (0, -5), zones=[{"centre": (0, 0), "radius": 5}]))
    assert legs.fuel[0, 0, 1] == pytest.approx(5 * math.pi / 2, rel=5e-3)
    assert np.isfinite(legs.fuel).all()


def test_no_path_slips_between_zones_that_share_an_edge(mission, audited):
    zones = [{"polygon": box(4, 0, 6, 3)}, {"polygon": box(4, -9, 6, 0)}]
    assert audited(mission((0, 0), (10, 0), zones=zones)).fuel[0, 0, 1] == pytest.approx(12, 1e-5)


@pytest.mark.parametrize("angle", [0, 0.1, 0.25])
def test_a_narrow_passage_between_wide_circles_stays_open(mission, audited, angle):
    x, y = 100.01 * math.cos(angle), 100.01 * math.sin(angle)
    zones = [{"centre": (x, y), "radius": 100}, {"centre": (-x, -y), "radius": 100}]
    legs = audited(
        mission((x - 1.01 * y, y + 1.01 * x), (1.01 * y - x, -y - 1.01 * x), zones=zones)
    )
    assert legs.fuel[0, 0, 1] == pytest.approx(100 * math.pi, rel=0.01)


def test_wind_can_favour_the_longer_way_round(mission, audited):
    # Steep parts cannot be flown in this gale, so only the long, gentle north side is left.
    kite = {"polygon": [(1, -2), (30, -0.1), (50, 9), (30, 0.1)]}
    wall = {"polygon": [(50, 9), (2, -3), (1, -3)]}
    legs = audited(
        mission(
            (0, 0),
            (100, 0),
            zones=[kite, wall],
            vehicle={"kind": "air", "speed": 5},
            wind={"velocity": [10, 0]},
        )
    )
    assert legs.length[0, 0, 1] == pytest.approx(2 * math.hypot(50, 9), rel=1e-5)
    assert legs.fuel[0, 1, 0] == math.inf


@pytest.mark.parametrize("seed", range(6))
def test_fuel_equals_that_over_all_lines_between_corners(mission, audited, seed):
    rng, zones = np.random.default_rng(seed), []
    for centre in rng.uniform(20, 80, (4, 2)):
        angles = np.arange(6) * math.tau / 6 + rng.uniform(0, 1)
        ring = centre + (rng.uniform(4, 28, 6) * [np.cos(angles), np.sin(angles)]).T
        zones.append({"polygon": ring.tolist()})
    places = rng.uniform(0, 100, (6, 2)).tolist()
    wind = {"velocity": [seed % 3 * 0.35, seed % 3 * 0.2]}
    task = mission(*places, zones=zones, wind=wind, vehicle={"kind": "air"})
    points = np.pad([*places, *(at for zone in zones for at in zone["polygon"])], ((0, 0), (0, 1)))
    graph, obstacles = nx.empty_graph(len(points), nx.DiGraph), Obstacles(task, task.vehicles[0])
    for i, j in itertools.combinations(range(len(points)), 2):
        if not obstacles.blocker(points[i], points[j]):
            for a, b in ((i, j), (j, i)):
                step = points[b] - points[a]
                graph.add_edge(a, b, weight=math.hypot(*step) * fuel_per_metre(task.wind, 1, step))
    expected = nx.floyd_warshall_numpy(graph)[:6, :6]
    np.testing.assert_allclose(audited(task).fuel[0], expected, rtol=1e-5)
