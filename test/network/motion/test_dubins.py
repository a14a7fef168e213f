"""Dubins paths against a root finder, which knows the six words but none of their formulas."""

import itertools
import math

import numpy as np
import pytest
from hand_motions import WING, one_poi
from scipy.optimize import fsolve

from recon_planner.network.motion.fixed_wing.dubins import ARC, EXPOSURE, LENGTH
from recon_planner.network.motion.fixed_wing.pose_graph import PoseGraph, airspace, walls_for

RADIUS = 50
WORDS = [(a, 0, b) for a in (1, -1) for b in (1, -1)] + [(1, -1, 1), (-1, 1, -1)]


def end_of(pose, word, radians):
    z, heading = complex(*pose[:2]) / RADIUS, pose[2]
    for side, amount in zip(word, radians, strict=True):
        step = (np.exp(1j * side * amount) - 1) / (1j * side) if side else amount
        z, heading = z + step * np.exp(1j * heading), heading + side * amount
    return z * RADIUS, heading


def shortest(start, end):
    def miss(radians, word):
        z, heading = end_of(start, word, radians)
        off = (z - complex(*end[:2])) / RADIUS
        return off.real, off.imag, math.remainder(heading - end[2], math.tau)

    lengths = []
    for word, guess in itertools.product(WORDS, itertools.product((1, 4.5), (1.5, 4.5), (1, 4.5))):
        radians, found, *_ = fsolve(miss, guess, (word,), full_output=True)
        parts = [x % math.tau if side else x for side, x in zip(word, radians, strict=True)]
        if max(map(abs, found["fvec"])) < 1e-8 and min(parts) >= 0:
            lengths.append(RADIUS * sum(parts))
    return min(lengths)


def graph_of(poses, **fields):
    mission = one_poi(WING, [1, 1], **fields)
    air = airspace(mission, mission.vehicles[0], walls_for(mission, mission.vehicles[0]))
    allowed = np.ones((len(poses), len(poses)), bool)
    return PoseGraph.of(air, poses, ~allowed[0], allowed, np.empty(0, np.int64), 1)


def random_poses(count, extent):
    return np.random.default_rng(3).uniform(0, [extent, extent, math.tau], (count, 3))


def test_each_path_is_the_shortest_and_ends_in_its_pose():
    poses = random_poses(5, 250)
    graph, tables = graph_of(poses)
    assert (graph.words >= 4).any()
    for i, j in itertools.permutations(range(len(poses)), 2):
        assert tables[LENGTH, 0, i, j] == pytest.approx(shortest(poses[i], poses[j]))
        (points,) = graph.points([i, j])
        chords = np.hypot(*np.diff(np.vstack([poses[i, :2], points[:, :2]]), axis=0).T)
        assert chords == pytest.approx(points[:, ARC], rel=0.002)
        assert points[-1, :3] == pytest.approx(poses[j])


def test_the_table_never_understates_exposure_and_is_within_two_per_cent():
    poses, threat = random_poses(8, 900), (400, 500)
    fields = {"threats": [{"id": "t", "position": threat}], "threat_budget": 1}
    graph, tables = graph_of(poses, **fields)
    shares = (np.arange(2000) + 0.5)[:, None, None] / 2000
    for i, j in itertools.permutations(range(len(poses)), 2):
        path = np.vstack([poses[i, :2], graph.points([i, j])[0][:, :2]]) - threat
        chords = np.diff(path, axis=0)
        rates = (np.linalg.norm(path[:-1] + shares * chords, axis=-1) ** -4).mean(axis=0)
        assert 0.9999 < tables[EXPOSURE, 0, i, j] / (rates @ np.hypot(*chords.T)) < 1.02
