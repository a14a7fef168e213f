import math

import numpy as np
import pytest
import shapely
from hand_maps import bare_mission, box, drawn_map

from recon_planner.physics.obstacles import Obstacles


def blocker(vehicle=None, **fields):
    mission = bare_mission(vehicle, **fields)
    return Obstacles(mission, mission.vehicles[0]).blocker


def zones(*shapes, **fields):
    """Each shape is a ring, or (x, y, radius). They are called a, b and so on."""
    described = [
        {"centre": s[:2], "radius": s[2]} if isinstance(s, tuple) else {"polygon": s}
        for s in shapes
    ]
    listed = [{"id": "abc"[k], **zone} for k, zone in enumerate(described)]
    return blocker(keep_out=listed, **fields)


@pytest.mark.parametrize(
    ("a", "b", "blocked"),
    [
        ((-1, 1), (3, 1), True),
        ((0, 0), (2, 2), True),
        ((1, 1), (1, 1), True),
        ((-1, 1, 500), (3, 1, 500), True),
        ((-1, 1e-4), (3, 1e-4), True),
        ((-1, 0), (3, 0), False),
        ((-1, 1), (1, -1), False),
        ((1, -1), (1, 0), False),
        ((2, 2), (2, 2), False),
    ],
)
def test_with_no_clearance_a_path_may_touch_but_not_enter(a, b, blocked):
    assert zones(box(0, 0, 2, 2))(a, b) == ("keep-out zone 'a'" if blocked else None)


def test_clearance_is_true_distance_even_round_a_corner_or_a_circle():
    path = (-7, 1), (1, -7)  # Nearest to the origin at (-3, -3).
    for shape, gap in ((box(0, 0, 2, 2), math.sqrt(18)), ((0, 0, 1), math.sqrt(18) - 1)):
        assert zones(shape, clearance=gap)(*path) is None
        assert zones(shape, clearance=gap + 1e-4)(*path)


def test_a_circle_may_be_touched_but_not_cut():
    assert zones((0, 0, 500))((-90, 500), (70, 500)) is None
    assert zones((0, 0, 500))((300, 400), (300, 400)) is None
    assert zones((0, 0, 500))((-90, 499.9999), (70, 499.9999))
    assert zones((0, 0, 500))((0, 0), (0, 0))


def test_holes_and_bays_are_free():
    bay = [[0, 0], [9, 0], [9, 9], [6, 9], [6, 3], [3, 3], [3, 9], [0, 9]]
    assert zones(bay)((5, 20), (3, 3)) is None
    assert zones(bay)((3, 9), (6, 9)) is None
    ring = blocker(keep_out=[{"id": "a", "polygon": box(0, 0, 9, 9), "holes": [box(3, 3, 6, 6)]}])
    assert ring((3, 3), (6, 6)) is None
    assert ring((4, 4), (4, 20))


@pytest.mark.parametrize(
    ("shapes", "a", "b"),
    [
        ((box(0, 0, 2, 2), box(2, 0, 4, 2)), (2, -1), (2, 3)),
        ((box(0, 0, 2, 2), box(2, 2, 4, 4)), (0, 4), (4, 0)),
        ((box(0, 0, 2, 2), box(2, 2, 4, 4)), (2, -1), (2, 5)),
        ((box(0, 0, 2, 2), box(2, 2, 4, 4)), (0, 4), (2, 2)),  # Nor by turning at the joint.
        ((box(0, 0, 2, 2), (3, 1, 1)), (2, -1), (2, 3)),
        (((0, 0, 50), (100, 0, 50)), (50, -9), (50, 9)),
        (((0, 0, 50), (100, 0, 50)), (49.999, -9), (50.001, 9)),
        (([[0, 0], [3, 1], [0, 1]], [[1, 1 / 3], [2, 0], [2, 2 / 3]]), (-3, -1), (6, 2)),
    ],
)
def test_no_path_passes_between_zones_that_touch(shapes, a, b):
    assert zones(*shapes)(a, b) == "keep-out zone 'a' and keep-out zone 'b'"


def test_a_path_may_touch_one_zone_on_its_left_and_later_one_on_its_right():
    assert zones(box(0, 0, 2, 2), box(2, 3, 4, 5))((2, -1), (2, 6)) is None


def test_touching_is_distinguished_from_entering_at_the_size_of_utm_coordinates():
    at = np.array([512_345.678, 5_412_345.678])
    test = zones((at + np.array([[0, 0], [30, 10], [0, 20]])).tolist())
    assert test(at - (3, 1), at + np.array([60, 20])) is None
    assert test(at - (3, 0.999), at + np.array([60, 20]))


def test_no_path_passes_between_cells_or_off_the_map(tmp_path):
    test = blocker(map=drawn_map(tmp_path, ".... ..#. .#.. ...."))
    assert test((1.5, 2.5), (2.5, 1.5)) == test((2, 0.5), (2, 3.5)) == "the map"
    assert test((1.5, 1.5), (1.5, 1.5)) == test((0.5, 0.5), (-0.01, 0.5)) == "the map"
    assert test((0, 1), (4, 1)) is test((0, 0), (0, 4)) is test((0, 1), (3, 4)) is None
    assert blocker(map=drawn_map(tmp_path, ".. #. .."))((0, 0), (0, 3)) == "the map"


def test_no_path_passes_between_a_zone_and_a_wall(tmp_path):
    test = zones(box(2, 1, 3, 2), map=drawn_map(tmp_path, ".... .#.. ...."))
    assert test((2, 0.5), (2, 2.5)) == "keep-out zone 'a' and the map"


def test_the_map_and_its_radius_apply_only_to_ground_vehicles(tmp_path):
    path = drawn_map(tmp_path, "... .#. ...")
    assert blocker({"kind": "air"}, map=path)((-5, -5), (5, 5)) is None
    assert blocker({"radius": 0.3}, map=path, clearance=0.2)((0.5, 0.5), (2.5, 0.5)) is None
    assert blocker({"radius": 0.3}, map=path, clearance=0.21)((0.5, 0.5), (2.5, 0.5)) == "the map"
    assert zones(box(0, 0, 1, 1), vehicle={"radius": 9})((2, 0), (2, 1)) is None


def test_the_distance_to_a_turned_map_is_that_to_every_one_of_its_cells(tmp_path):
    rng = np.random.default_rng(0)
    cells = rng.random((30, 45)) < 0.01
    drawing = " ".join("".join(".#"[int(c)] for c in row) for row in cells[::-1])
    path = drawn_map(tmp_path, drawing, 0.25, (7.0, -3.0, 0.6))
    squares = [shapely.box(c, r, c + 1, r + 1) for r, c in np.argwhere(cells)]
    solid = shapely.GeometryCollection([*squares, shapely.box(0, 0, 45, 30).exterior])
    clear = 0
    for k in range(300):
        a, b = rng.uniform(0, (45, 30), (2, 2))
        b = (b, a + (b - a) / 9, a, np.array([a[0], b[1]]))[k % 4]
        gap = 0.25 * solid.distance(shapely.MultiPoint([a, b]).convex_hull)
        ends = [complex(7, -3) + 0.25 * complex(*p) * np.exp(0.6j) for p in (a, b)]
        ends = [(end.real, end.imag) for end in ends]
        assert (blocker({"radius": gap}, map=path)(*ends) is None) == (gap > 0), k
        assert blocker({"radius": gap + 1e-4}, map=path)(*ends) == "the map", k
        clear += gap > 0
    assert 150 < clear < 290
