"""The relays that each visit depends on, and the chance that they still work.

A visit counts if the vehicle has a link when its dwell or its last lap ends, and at each further
point of a strip. A relay gives none if it is absent, or from its arrival at the POI where it fails.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.check.radio import TIME_TOLERANCE, link_timelines
from recon_planner.model import Mission, Plan, Poi, Stop, Vehicle
from recon_planner.physics.geometry import Point

Clause = frozenset[tuple[int, int]]
"""Vehicles of which one must still work: the index of each, and how many POIs it has reached."""

Reliance = frozenset[Clause]
"""Clauses that must all hold. In range of the ground station, a visit has no clause of relays."""


def reliances(mission: Mission, plan: Plan) -> dict[str, list[Reliance]]:
    """By vehicle, for each of its POIs in order."""
    needs: dict[str, list[Reliance]] = {r.vehicle: [frozenset()] * len(r.pois) for r in plan.routes}
    radio, pois = mission.radio, {poi.id: poi for poi in mission.pois}
    may_fail = (mission.presence(v) != 1 or v.failure_per_poi for v in mission.vehicles if v.relay)
    if radio is None or not any(may_fail):
        return needs
    index = {vehicle.id: v for v, vehicle in enumerate(mission.vehicles)}
    routes, places = {route.vehicle: route.stops for route in plan.routes}, PlaceIndex(mission)

    def pois_reached(relay: str, time: float) -> int:
        return sum(s.kind == "poi" and s.arrival <= time + TIME_TOLERANCE for s in routes[relay])

    for name, timeline in link_timelines(mission, plan).items():
        visits = [k for k, stop in enumerate(routes[name]) if stop.kind == "poi"]
        for n, k in enumerate(visits):
            poi, onward = pois[routes[name][k].id or ""], routes[name][k:]
            for time in _link_times(poi, onward, places.strip_as_passed(poi, name, onward)):
                relays = timeline.relays_needed(time, radio.station_reach, radio.relay_reach)
                if relays is not None:
                    needs[name][n] |= {frozenset((index[r], pois_reached(r, time)) for r in relays)}
    return needs


def is_met(reliance: Reliance, reach: NDArray[np.int64]) -> NDArray[np.bool_]:
    """By outcome. `reach` is by outcome and vehicle, and is −1 for a relay that is absent."""
    met = np.ones(len(reach), dtype=bool)
    for clause in reliance:
        met &= np.any([reach[:, relay] >= pois for relay, pois in clause], axis=0)
    return met


def chance_met(mission: Mission, reliance: Reliance) -> float:
    """Over the scenarios, and each vehicle's own absence and failure."""
    cases = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
    met = math.fsum(p * _chance_met(mission.vehicles, absent, reliance) for p, absent in cases)
    return met / math.fsum(probability for probability, _ in cases)


def _chance_met(fleet: Sequence[Vehicle], absent: Sequence[str], reliance: Reliance) -> float:
    """Within one scenario the vehicles are independent, so it conditions on one at a time."""
    if not reliance or not all(reliance):
        return float(not reliance)
    index, _ = min(min(clause) for clause in reliance)
    relay = fleet[index]
    thresholds = sorted({pois for clause in reliance for r, pois in clause if r == index})
    present = relay.availability * (relay.id not in absent)
    at_least = [present * (1 - relay.failure_per_poi) ** pois for pois in thresholds]
    chance, intervals = 0.0, itertools.pairwise([1.0, *at_least, 0.0])
    for reach, (this_far, further) in zip((-1, *thresholds), intervals, strict=True):
        if this_far > further:
            rest = frozenset(
                frozenset(entry for entry in clause if entry[0] != index)
                for clause in reliance
                if not any(r == index and pois <= reach for r, pois in clause)
            )
            chance += (this_far - further) * _chance_met(fleet, absent, rest)
    return chance


def _link_times(poi: Poi, stops: Sequence[Stop], strip: Sequence[Point]) -> Iterator[float]:
    """`stops` begin at the POI. `strip` has its points as they are passed."""
    first = stops[0]
    if first.orbit:  # Merged POIs share their laps.
        pose = first.position, first.orbit
        *_, last = itertools.takewhile(lambda stop: (stop.position, stop.orbit) == pose, stops)
        yield last.departure
    else:
        yield max(first.arrival, poi.window[0] if poi.window else 0.0) + poi.dwell
    onward = iter(stops[1:])
    forwards = math.dist(first.position, strip[0]) <= POSITION_TOLERANCE
    for point in strip[1:] if forwards else strip[-2::-1]:
        there = (stop for stop in onward if math.dist(stop.position, point) <= POSITION_TOLERANCE)
        yield from (stop.arrival for stop in itertools.islice(there, 1))
