"""Where the paper's methods put their waypoints."""

import math

import numpy as np
import pytest

from recon_planner.network.pathfinding import build_legs, waypoints
from recon_planner.physics.exposure import exposure

PLACES = [(0, 0), (100, 100), (100, 60)]
THREATS = [(45, 55), (0, 198), (70, 30)]


@pytest.fixture
def placed(mission, monkeypatch):
    def by(method, places=PLACES):
        found, real = [], waypoints.waypoints
        with monkeypatch.context() as patch:
            patch.setattr(waypoints, "waypoints", lambda s: found.append(real(s)) or found[0])
            build_legs(mission(*places, threats=THREATS, detours={"method": method}))
        return {tuple(np.round(point, 6)) for point in found[0]}

    return by


def spacing(point):
    return np.linalg.norm(np.array(PLACES + THREATS) - point, axis=1).min()


def saved(task, a, via, b):
    a, via, b = ((*point, 0) for point in (a, via, b))
    direct, out, on = exposure(task.threats, "exact", [a, a, via], [b, via, b])
    return direct - out - on


def total_saved(task, via):
    pairs = [(PLACES[i], PLACES[j]) for i, j in ((0, 1), (0, 2), (1, 2))]
    inside = [p for p in pairs if (np.min(p, 0) <= via).all() and (via <= np.max(p, 0)).all()]
    return sum(saved(task, a, via, b) for a, b in inside)


def test_rectangle_methods_pick_the_best_of_a_hundred_points(mission, placed):
    two, task = PLACES[:2], mission(*PLACES, threats=THREATS)
    grid = [(x, y) for x in range(5, 100, 10) for y in range(5, 100, 10)]
    farthest = max(grid, key=lambda at: np.linalg.norm(np.array(two + THREATS) - at, axis=1).min())
    safest = max(grid, key=lambda at: saved(task, two[0], at, two[1]))
    assert placed("maximin_rectangle", two) == {farthest}
    assert placed("reduction_rectangle", two) == {safest}
    assert placed("reduction_maximin_rectangle", two) == {farthest, safest}


def test_maximin_starts_in_the_emptiest_corner_and_spreads_out(placed):
    points = placed("maximin_area")
    assert len(points) == 3 and any(math.dist(point, (100, 198)) < 2 for point in points)
    assert all(spacing(point) > 40 for point in points)


def test_removing_keeps_what_lies_in_a_rectangle_and_then_the_better_half(placed):
    places = [*PLACES, (10, 20), (30, 90)]
    inside = {point for point in placed("maximin_area", places) if point[1] <= 100}
    assert 1 < len(inside) < 10
    assert placed("maximin_removing", places) <= inside
    kept, best = placed("maximin_removing", places), placed("maximin_removing_total", places)
    assert best < kept and len(best) == (len(kept) + 1) // 2


def test_area_reduction_finds_nearly_the_best_total(mission, placed):
    task = mission(*PLACES, threats=THREATS)
    best = max(total_saved(task, (x, y)) for x in range(5, 100, 10) for y in range(5, 100, 10))
    assert all(total_saved(task, point) > 0.97 * best for point in placed("reduction_area"))
    mixed = placed("reduction_maximin_area")
    assert len(mixed & placed("reduction_area")) == 2
    assert max(map(spacing, mixed)) > 90
