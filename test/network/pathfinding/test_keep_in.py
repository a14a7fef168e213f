"""Paths stay inside the union of the keep-in zones."""

import itertools
import math

import numpy as np
import pytest
import shapely
from hand_maps import box

from recon_planner import Plan, check, plan
from recon_planner.physics.barriers import OUTSIDE_KEEP_IN
from recon_planner.physics.obstacles import Obstacles

ELL = [(0, 0), (10, 0), (10, 4), (4, 4), (4, 10), (0, 10)]
ARMS = (8, 1), (1, 8)  # Each is 5 m from the inner corner, at (4, 4).


def fence(*shapes):
    """Each shape is a ring, (x, y, radius), or the fields of a zone."""
    as_fields = {tuple: lambda s: {"centre": s[:2], "radius": s[2]}, list: lambda s: {"polygon": s}}
    return [{"id": str(k), **as_fields.get(type(s), dict)(s)} for k, s in enumerate(shapes)]


@pytest.mark.parametrize(
    ("shapes", "clearance", "a", "b", "inside"),
    [
        ([ELL], 0, (1, 1), (9, 3), True),
        ([ELL], 0, *ARMS, False),
        ([ELL], 0, (0, 0), (10, 0), True),
        ([ELL], 0, (10, 4), (4, 10), False),
        ([ELL], 0, (8, 8), (8, 8), False),
        ([ELL], 0, (500, 500), (600, 500), False),
        ([ELL], 0, (1, 1, 900), (2, 2, 900), True),
        ([ELL], 1, (1, 1), (9, 1), True),
        ([ELL], 1, (1, 1), (9.001, 1), False),
        ([box(0, 0, 4, 4), box(4, 0, 8, 4)], 1, (1, 2), (7, 2), True),
        ([box(0, 0, 4, 4), box(4.1, 0, 8, 4)], 0, (1, 2), (7, 2), False),
        ([box(0, 0, 4, 4), box(4, 4, 8, 8)], 0, (1, 1), (7, 7), False),
        ([(0, 0, 5)], 0, (-5, 0), (2.999, 3.999), True),
        ([(0, 0, 5)], 0, (0, 0), (3.001, 4.001), False),
        # The two circles cross at (4, ±3).
        ([(0, 0, 5), (8, 0, 5)], 2.99, (0, 0), (8, 0), True),
        ([(0, 0, 5), (8, 0, 5)], 3.01, (0, 0), (8, 0), False),
    ],
)
def test_what_lies_inside(mission, shapes, clearance, a, b, inside):
    fenced = mission((1, 1), keep_in=fence(*shapes), clearance=clearance)
    assert Obstacles(fenced, fenced.vehicles[0]).blocker(a, b) == (
        None if inside else OUTSIDE_KEEP_IN
    )


@pytest.mark.parametrize("shapes", [[ELL], [ELL[::-1]], [box(0, 0, 10, 4), box(0, 0, 4, 10)]])
def test_a_path_turns_at_the_inner_corner(mission, audited, shapes):
    legs = audited(mission(*ARMS, (9, 9), keep_in=fence(*shapes)))
    assert legs.fuel[0, 0] == pytest.approx([0, 10, math.inf], rel=1e-5)


def test_clearance_rounds_the_inner_corner(mission, audited):
    # Seen from the corner, the ends are (4, −3) and (−3, 4). The path wraps the wider angle.
    wrapped = math.tau - math.acos(-24 / 25) - 2 * math.acos(1 / 5)
    shortest = 2 * math.sqrt(24) + wrapped
    legs = audited(mission(*ARMS, keep_in=fence(ELL), clearance=1))
    assert shortest < legs.fuel[0, 0, 1] < 1.002 * shortest


def test_a_hole_and_a_keep_out_zone_are_both_avoided(mission, audited):
    hollow = {"polygon": box(-1, -9, 11, 9), "holes": [box(4, -3, 6, 4)]}
    shut = [{"polygon": box(4, -20, 6, -2)}]
    legs = audited(mission((0, 0), (10, 0), keep_in=fence(hollow)))
    assert legs.fuel[0, 0, 1] == pytest.approx(5 + 2 + 5, rel=1e-5)
    legs = audited(mission((0, 0), (10, 0), keep_in=fence(hollow), zones=shut))
    assert legs.fuel[0, 0, 1] == pytest.approx(2 + 2 * math.sqrt(32), rel=1e-5)


def test_a_link_that_leaves_is_unusable(mission, audited):
    links = [{"from": a, "to": b} for a, b in ("01", "02", "21")]
    legs = audited(mission(*ARMS, (1, 1), keep_in=fence(ELL), links=links))
    assert legs.fuel[0, 0, 1] == 14


def test_a_map_is_fenced_too(mission, audited, map_file):
    empty = map_file(np.zeros((12, 12), bool), origin=(-1, -1, 0))
    legs = audited(mission(*ARMS, keep_in=fence(ELL), map=empty))
    assert 10 <= legs.fuel[0, 0, 1] < 10.3


@pytest.mark.parametrize("seed", range(6))
def test_detours_stay_inside_any_fence(mission, audited, seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, math.tau, 14, endpoint=False)
    star = rng.uniform(20, 100, (14, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    area, clearance = shapely.Polygon(star), seed % 2 * 2.0
    spots = rng.uniform(-90, 90, (90, 2))
    spots = spots[shapely.contains_xy(area.buffer(-3), *spots.T)]
    method = ("bend", "bend", "maximin_area")[seed % 3]
    fields = {"keep_in": fence(star.tolist()), "detours": {"method": method}}
    fenced = mission(*spots[:5], threats=spots[5:8], clearance=clearance, **fields)
    legs = audited(fenced)
    assert np.isfinite(legs.fuel[0]).all()
    for (a, b), choice in itertools.product(itertools.combinations(range(5), 2), range(2)):
        if choice < len(legs.fuel) and np.isfinite(legs.fuel[choice, a, b]):
            vertices = [vertex.position[:2] for vertex in legs.paths.vertices(choice, a, b)]
            path = shapely.LineString([spots[a], *vertices])
            assert area.covers(path)
            assert area.exterior.distance(path) >= clearance - 1e-6


def test_a_plan_stays_inside_and_one_that_leaves_is_refused(mission):
    fenced = mission(*ARMS, (9, 9), keep_in=fence(ELL))
    found = plan(fenced, method="search", iterations=50)
    assert found.routes[0].distance == pytest.approx(20, rel=1e-5)
    assert "outside the keep-in zones" in found.skipped[0].reason
    direct = math.dist(*ARMS)
    stops = [
        {"kind": kind, "id": name, "position": ARMS[int(name)], "arrival": t, "departure": t}
        for kind, name, t in (("depot", "0", 0), ("poi", "1", direct), ("depot", "0", 2 * direct))
    ]
    routes = [{"vehicle": "v", "stops": stops}]
    cutting = Plan.from_data({"status": "feasible", "value": 1, "routes": routes})
    assert OUTSIDE_KEEP_IN in str(check(fenced, cutting).violations)
