"""Legs that trade fuel for exposure."""

import math
from typing import get_args

import numpy as np
import pytest
from scipy.optimize import minimize

from recon_planner.model.hazards import DetourMethod
from recon_planner.network.pathfinding import build_legs, environment
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.physics.exposure import exposure

METHODS = [method for method in get_args(DetourMethod) if method != "none"]


def scattered(seed, places, threats, height=0):
    points = np.random.default_rng(seed).uniform(0, (100, 100, height), (places + threats, 3))
    return points[:places].tolist(), points[places:].tolist()


def points_of(task, legs, choice, origin, target):
    vertices = legs.paths.vertices(choice, origin, target)
    return np.array([task.places[origin].position, *(vertex.position for vertex in vertices)])


def test_the_kernel_equals_the_physics_at_every_angle(mission):
    task = mission((9, 9), threats=[(0, 0, 0)])
    angle = np.concatenate([np.linspace(0, 3.1, 200), math.pi - np.geomspace(1e-5, 0.1, 50)])
    a = np.tile([2.0, 0, 0], (len(angle), 1))
    b = 7 * np.column_stack([np.cos(angle), 0.6 * np.sin(angle), 0.8 * np.sin(angle)])
    expected = exposure(task.threats, "exact", a, b)
    np.testing.assert_allclose(Threats(task).exact(a, b), expected, rtol=1e-10)


@pytest.mark.parametrize("rule", ["exact", "sampled"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_respects_every_rule(mission, audited, method, rule):
    places, threats = scattered(1, 4, 6, height=8)
    task = mission(
        *places,
        threats=threats,
        zones=[{"centre": (60, 55), "radius": 9}, {"polygon": [(20, 20), (45, 60), (25, 50)]}],
        clearance=1,
        vehicle={"kind": "air", "speed": 9},
        wind={"velocity": [2, -3], "spread": 1, "max_dry_chance": 0.05},
        exposure_rule=rule,
        detours={"method": method, "legs": 3},
    )
    legs = audited(task)
    assert len(legs.fuel) > 1 and not legs.metric
    np.testing.assert_array_equal(legs.fuel, build_legs(task)[0].fuel)


@pytest.mark.parametrize("method", ["bend", "maximin_area"])
def test_detours_respect_the_map(mission, audited, map_file, method):
    blocked = np.zeros((40, 40), bool)
    blocked[10:26, 18:22] = True
    task = mission(
        (4, 15),
        (36, 15),
        (20, 36),
        threats=[(20, 7)],
        map=map_file(blocked),
        vehicle={"radius": 0.5},
        detours={"method": method},
    )
    legs = audited(task)
    safest = np.isfinite(legs.fuel[:, 0, 1]).sum() - 1
    assert points_of(task, legs, 0, 0, 1)[:, 1].min() < 10
    assert points_of(task, legs, safest, 0, 1)[:, 1].max() > 26


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "places", [[(0, 0)], [(0, 0), (0, 0), (0, 0, 5)], [(0, 0), (1, 1), (9, 0)]]
)
def test_degenerate_places_do_no_harm(mission, audited, method, places):
    legs = audited(mission(*places, threats=[(1, 1)], detours={"method": method}))
    assert np.isfinite(legs.fuel[0, 0]).tolist() == [at != (1, 1) for at in places]


@pytest.mark.parametrize(("method", "joined"), [("none", False), ("bend", True)])
def test_a_leg_right_through_a_threat_is_left_out(mission, audited, method, joined):
    task = mission((0, 0), (90, 0), threats=[(30, 0)], detours={"method": method, "legs": 1})
    fuel = audited(task).fuel[0, 0, 1]
    assert 90 < fuel < 90.5 if joined else fuel == math.inf


def test_of_two_equal_paths_the_safer_comes_first(mission, audited):
    zones = [{"polygon": [(4, -3), (6, -3), (6, 3), (4, 3)]}]
    for side in (1, -1):
        task = mission((0, 0), (10, 0), zones=zones, threats=[(5, 4 * side)])
        legs = audited(task)
        safe = legs.exposure[:, 0, 1] < 0.1
        assert legs.fuel[safe, 0, 1].min() == pytest.approx(12, rel=1e-3)


def test_bends_range_from_small_to_safe_and_are_nearly_optimal(mission, audited):
    task = mission((0, 0), (100, 0), threats=[(40, 15), (70, -30)])
    legs = audited(task)
    fuel, risk = legs.fuel[:, 0, 1], legs.exposure[:, 0, 1] / legs.exposure[0, 0, 1]
    assert fuel[0] == 100 and fuel[1] < 101 and risk[1] < 0.9 and risk[-1] < 0.1

    def path(heights):
        return np.column_stack([np.linspace(0, 100, 11), [0, *heights, 0], np.zeros(11)])

    def spare(heights):
        points = path(heights)
        taken = exposure(task.threats, "exact", points[:-1], points[1:]).sum()
        return 1 - taken / legs.exposure[2, 0, 1]

    best = minimize(
        lambda heights: np.linalg.norm(np.diff(path(heights), axis=0), axis=1).sum(),
        np.full(9, -3.0),
        constraints={"type": "ineq", "fun": spare},
    )
    assert best.success and fuel[2] < 1.003 * best.fun


def test_bends_do_not_hide_between_samples(mission, audited):
    places, threats = scattered(2, 5, 15)
    task = mission(*places, threats=threats, exposure_rule="sampled")
    legs = audited(task)
    bent = [leg for leg in np.argwhere(np.isfinite(legs.fuel)).tolist() if leg[0]]
    assert len(bent) > 20
    for leg in bent:
        points = points_of(task, legs, *leg)
        true = exposure(task.threats, "exact", points[:-1], points[1:]).sum()
        assert legs.exposure[tuple(leg)] > 0.98 * true


def test_a_large_mission_gives_detours_to_near_pairs_and_depots(mission, monkeypatch):
    monkeypatch.setattr(environment, "_MAX_PAIRS", 26)
    places = [(10 * i, 0) for i in range(9)]
    threats = [(10 * i + 5, 1) for i in range(8)]
    bent = np.isfinite(build_legs(mission(*places, threats=threats))[0].fuel[1])
    assert bent.diagonal(1).all() and bent[0, 1:].all() and not bent[1, 8]


def test_hundreds_of_places_keep_detours_from_the_depot(mission):
    places, threats = scattered(3, 420, 10)
    (legs,) = build_legs(mission(*places, threats=threats))
    assert np.isfinite(legs.fuel[0]).all()
    worst = np.argsort(legs.exposure[0, 0])[-20:]
    assert (legs.exposure[1, 0, worst] < legs.exposure[0, 0, worst] / 2).all()
    assert np.isfinite(legs.fuel[1, 0, worst]).all()


def test_choose_keeps_the_front_and_thins_its_crowded_part():
    fuel = np.array([[10, 11, 11.01, 12, 20, 30, 9], [5, 5, math.inf, 6, 6, 6, 6]])
    risk = np.array([[100, 10, 9.99, 50, 2, 1, math.inf], [2, 1, 0, 1, 1, 1, 1]])
    assert select_legs(fuel, risk, 9).tolist() == [[0, 1, 2, 4, 5], [1, -1, -1, -1, -1]]
    assert select_legs(fuel, risk, 4)[0].tolist() == [0, 1, 4, 5]
    assert select_legs(fuel, risk, 2)[0].tolist() == [0, 5]
    assert select_legs(fuel, risk, 1).tolist() == [[0], [1]]
