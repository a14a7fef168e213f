"""The search of coupled missions, against methods that share nothing with it."""

import itertools
import math
import random

import numpy as np
import pytest
from coupled_missions import random_coupled_mission, relayed
from random_missions import random_mission
from scipy.optimize import linprog

from recon_planner import check, plan


def best_on_a_line(pois, station_range, relay_range, seconds):
    """Both vehicles move by whole metres along the x axis, or stand, second by second."""
    states = {(0, 0, frozenset())}
    for now in range(1, seconds + 1):
        moved = set()
        for (relay, scout, seen), a, b in itertools.product(states, (-1, 0, 1), (-1, 0, 1)):
            r, s = relay + a, scout + b
            linked = (
                max(abs(scout), abs(s)) <= station_range
                or max(abs(scout - relay), abs(s - r)) <= relay_range
            )
            if linked and abs(r) <= station_range and max(abs(r), abs(s)) <= seconds - now:
                here = {k for k, (x, _, window) in enumerate(pois) if x == s and now in window}
                moved.add((r, s, seen | here))
        states = moved
    return max(sum(pois[k][1] for k in seen) for _, _, seen in states)


@pytest.mark.parametrize("seed", range(10))
def test_it_equals_every_motion_on_a_line(seed):
    rng = random.Random(seed)
    station_range, relay_range, seconds = rng.randint(2, 4), rng.randint(2, 4), rng.randint(14, 28)
    furthest = station_range + relay_range + 1
    positions = rng.sample([x for x in range(-furthest, furthest + 1) if x], 4)
    opens = [rng.randint(1, 14) for _ in positions]
    pois = [
        (x, rng.randint(1, 9), range(t, t + rng.choice([2, 6, 30])))
        for x, t in zip(positions, opens, strict=True)
    ]
    mission = relayed(
        [{"position": [x, 0], "reward": r, "window": [w[0], w[-1]]} for x, r, w in pois],
        *[{"max_duration": seconds}] * 2,
        radio={"station": [0, 0], "station_range": station_range, "relay_range": relay_range},
    )
    found = plan(mission, method="search", iterations=4000)
    assert found.value == best_on_a_line(pois, station_range, relay_range, seconds)


def least_spread(mission, sequences):
    """By a linear programme in the starts of observing, or `None` if the sequences do not fit."""
    visits = [(v, poi) for v, sequence in enumerate(sequences) for poi in sequence]
    column, rows, limits = {visit: k for k, visit in enumerate(visits)}, [], []
    width = len(visits) + len(mission.pois)

    def at_most(limit, *terms):
        rows.append(np.zeros(width))
        limits.append(limit)
        for k, factor in terms:
            rows[-1][k] += factor

    for v, (vehicle, sequence) in enumerate(zip(mission.vehicles, sequences, strict=True)):
        path = [(0, 0, 0), *(mission.pois[p].position for p in sequence), (0, 0, 0)]
        legs = [math.dist(a, b) / vehicle.speed for a, b in itertools.pairwise(path)]
        for k, p in enumerate(sequence):
            at_most(-legs[k], (column[v, p], -1), *([(column[v, sequence[k - 1]], 1)] if k else []))
            at_most(vehicle.max_duration - legs[-1], (column[v, p], 1))
    for (v, p), (w, q) in itertools.permutations(visits, 2):
        if p == q:
            at_most(0, (column[v, p], 1), (column[w, q], -1), (len(visits) + p, -1))
    at_most(0)
    return linprog([0] * len(visits) + [1] * len(mission.pois), rows, limits).fun


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_every_sequence_under_a_spread_weight_and_a_leg_limit(seed):
    rng = random.Random(seed)
    pois = [
        {"position": [rng.uniform(-9, 9) for _ in "xy"], "reward": rng.randint(1, 9)}
        | {"max_visits": 2, "sensor": None}
        for _ in range(3)
    ]
    fleet = [{"speed": speed, "max_duration": rng.uniform(20, 34) / speed} for speed in (1, 0.6)]
    rules = {"spread_weight": rng.choice([0.2, 1]), "max_per_leg": 1 + seed % 2}
    mission, best = relayed(pois, *fleet, radio=None, **rules), 0
    each = [sequence for size in range(4) for sequence in itertools.permutations(range(3), size)]
    for sequences in itertools.product(each, repeat=2):
        reward = sum(pois[p]["reward"] for sequence in sequences for p in sequence)
        one, other = (set(itertools.pairwise([-1, *sequence, -1])) for sequence in sequences)
        if reward > best and (mission.max_per_leg == 2 or not one & other):
            spread = least_spread(mission, sequences)
            best = best if spread is None else max(best, reward - mission.spread_weight * spread)
    assert plan(mission, method="search", iterations=4000).value == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_rules_gives_a_valid_plan_that_a_restart_keeps(seed):
    mission = random_coupled_mission(seed)
    found = plan(mission, method="search", iterations=600)
    if not found.found:
        assert any(map(mission.requires, mission.pois))
        return
    assert check(mission, found).ok
    assert not any("beaten" in note for note in found.notes)
    again = plan(mission, method="search", iterations=1, seed=1, start=found)
    assert (again.value - found.value) * (-1 if mission.objective == "cost" else 1) > -1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_radio_that_reaches_everywhere_costs_nothing(seed):
    free = random_mission(seed, {"refuel", "caps", "windows", "air"}, 12, always={"zones"})
    linked = free.replace(radio={"station": [50, 50], "station_range": 1000})
    values = [plan(m, method="search", iterations=4000).value for m in (free, linked)]
    assert values[1] == pytest.approx(values[0])
