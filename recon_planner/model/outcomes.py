"""The random outcomes of a mission: which vehicles are available, and where each fails.

An outcome gives each vehicle's *reach*: how many POIs it can serve before it stops. An absent
vehicle has a reach of 0, and one that never fails has the number of POIs in the mission, and one
more if there are areas, so that it is above 0.

A relay that will fail at its first POI is of use until then, and so is a vehicle that sweeps. So on
request, an absent relay of the mission's `radio`, and any absent vehicle of a mission with areas,
is marked with a reach of −1.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model.mission import Mission
from recon_planner.model.uncertainty import Risk, Scenario
from recon_planner.model.vehicle import Vehicle


class Outcomes(NamedTuple):
    """Distinct outcomes, with probabilities that add up to 1."""

    probability: NDArray[np.float64]
    pois_reached: NDArray[np.int64]
    """By outcome and vehicle."""
    exact: bool
    """False if these are a seeded sample rather than all of them."""


class Draws(NamedTuple):
    """Independent random outcomes, by run and vehicle."""

    available: NDArray[np.bool_]
    pois_reached: NDArray[np.int64]


def draw_outcomes(
    mission: Mission, runs: int, seed: int, mark_absent_relays: bool = False
) -> Draws:
    """Draw availability and failures. No plan is involved, so plans can share draws."""
    rng = np.random.default_rng(seed)
    fleet, full = mission.vehicles, len(mission.pois) + bool(mission.areas)
    chance, available = _scenarios(mission)
    available = available[rng.choice(len(chance), size=runs, p=chance)]
    available &= rng.random((runs, len(fleet))) < [vehicle.availability for vehicle in fleet]
    pois_reached = np.full(available.shape, full, dtype=np.int64)
    for v, vehicle in enumerate(fleet):
        if vehicle.failure_per_poi > 0:
            pois_reached[:, v] = np.minimum(rng.geometric(vehicle.failure_per_poi, runs) - 1, full)
    if_absent = _reach_if_absent(mission, mark_absent_relays)
    return Draws(available, np.where(available, pois_reached, if_absent))


def outcomes(
    mission: Mission, most: int, seed: int = 0, mark_absent_relays: bool = False
) -> Outcomes:
    """Every outcome if there are at most `most` (ignoring marks), else `most` seeded draws."""
    (chance, available), full = _scenarios(mission), len(mission.pois) + bool(mission.areas)

    def cases(marked: bool) -> list[list[list[tuple[int, float]]]]:
        fleet = zip(mission.vehicles, _reach_if_absent(mission, marked), strict=True)
        own = [(_reach_chances(v, full, absent), [(absent, 1.0)]) for v, absent in fleet]
        return [[pair[not here] for pair, here in zip(own, row, strict=True)] for row in available]

    if sum(math.prod(map(len, case)) for case in cases(marked=False)) > most:
        drawn = draw_outcomes(mission, most, seed, mark_absent_relays).pois_reached
        return _merged(np.full(most, 1 / most), drawn, exact=False)
    probability, pois_reached = [], []
    for weight, case in zip(chance, cases(mark_absent_relays), strict=True):
        for combination in itertools.product(*case):
            probability.append(weight * math.prod(p for _, p in combination))
            pois_reached.append([served for served, _ in combination])
    return _merged(np.array(probability), np.array(pois_reached, dtype=np.int64), exact=True)


def risk_outcomes(mission: Mission, mark_absent_relays: bool = False) -> Outcomes:
    """The outcomes over which the mission's CVaR is defined."""
    risk = mission.risk or Risk()
    return outcomes(mission, risk.samples, risk.seed, mark_absent_relays)


def _reach_if_absent(mission: Mission, marked: bool) -> list[int]:
    """By vehicle: its reach when it is absent."""
    useful = (mission.areas or (mission.radio and v.relay) for v in mission.vehicles)
    return [-1 if marked and one else 0 for one in useful]


def _scenarios(mission: Mission) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The probability of each possible scenario, and which vehicles it leaves present."""
    scenarios = [s for s in mission.scenarios if s.probability > 0] or [Scenario(probability=1)]
    chance = np.array([scenario.probability for scenario in scenarios])
    available = [[v.id not in s.unavailable for v in mission.vehicles] for s in scenarios]
    return chance / chance.sum(), np.array(available)


def _reach_chances(vehicle: Vehicle, full: int, absent: int) -> list[tuple[int, float]]:
    """Each reach that the vehicle can have on its own, with its probability."""
    at_least = vehicle.availability * (1 - vehicle.failure_per_poi) ** np.arange(full + 1)
    at_least = np.append(1.0, at_least[absent + 1 :])
    exactly = at_least - np.append(at_least[1:], 0.0)
    return [(int(k) + absent, float(exactly[k])) for k in np.flatnonzero(exactly > 0)]


def _merged(
    probability: NDArray[np.float64], pois_reached: NDArray[np.int64], exact: bool
) -> Outcomes:
    distinct, index = np.unique(pois_reached, axis=0, return_inverse=True)
    return Outcomes(np.asarray(np.bincount(index.ravel(), weights=probability)), distinct, exact)
