"""First bounds on the time at which the last vehicle ends."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.legs import Legs
from recon_planner.network.network import Network
from recon_planner.network.reach import needs
from recon_planner.physics.distance import Floats
from recon_planner.routing.objective import itinerary_value
from recon_planner.routing.tour import Itinerary

_ROWS_PER_CHUNK = 256
_DURATION_SLACK = 1e-5  # Relative. It keeps the known plan clear of the solver's tolerances.


def ending_by_known_plan(network: Network, known: Itinerary | None) -> Network:
    """Under `makespan`, with no longer route. A cap rules out moves, and makes more set out."""
    if not network.has_makespan or known is None:
        return network
    seconds = itinerary_value(network, known) * (1 + _DURATION_SLACK)
    fleet = (v._replace(max_duration=min(v.max_duration, seconds)) for v in network.fleet)
    return replace(network, fleet=tuple(fleet))


def least_makespan(network: Network, able: NDArray[np.bool_]) -> float:
    """The larger of: the longest trip to a single required target, and all work shared evenly.

    `able` is by vehicle and place, and has some vehicle for each required target.
    """
    required = np.flatnonzero(network.required)
    if not len(required):
        return 0.0
    able = able[:, required]
    trips = np.where(able, [need.duration[required] for need in needs(network)], np.inf)
    alone = _by_target(network, required, trips.min(axis=0)).max()
    return float(max(alone, _shared_work(network, required, able)))


def _shared_work(network: Network, required: NDArray[np.intp], able: NDArray[np.bool_]) -> float:
    """In `unit_seconds`, a POI takes its dwell and half of each of its two shortest legs.

    A vehicle that helps also takes the rest of its first and its last leg: its overhead.
    """
    shortest = {legs: _two_shortest(legs, required) for legs in set(network.legs)}
    work, helpers = np.full(len(required), np.inf), []
    for vehicle, legs, serves in zip(network.fleet, network.legs, able, strict=True):
        if not serves.any():
            continue
        halves = shortest[legs][serves] / 2
        own = halves.sum(axis=1) + vehicle.speed * network.service[required[serves]]
        work[serves] = np.minimum(work[serves], own)
        (out, back), overhead = legs.least_unit_seconds, 0.0
        for table, depots in ((out, vehicle.starts), (back, vehicle.ends or vehicle.starts)):
            way = table[list(depots)].min(axis=0)[required[serves]]
            overhead += (way - np.minimum(halves[:, 1], way / 2)).min()
        helpers.append((overhead / vehicle.speed, overhead, vehicle.speed))
    # The vehicles that are worth using are those whose overheads take least time.
    _, overheads, speeds = np.cumsum(sorted(helpers), axis=0).T
    return float(((_by_target(network, required, work).sum() + overheads) / speeds).min())


def _two_shortest(legs: Legs, places: NDArray[np.intp]) -> Floats:
    """By place: its two quickest legs, in either direction. That to a depot may count twice."""
    shortest, table = np.empty((len(places), 2)), legs.unit_seconds
    for first in range(0, len(places), _ROWS_PER_CHUNK):
        some = places[first : first + _ROWS_PER_CHUNK]
        rows = np.minimum(table[:, some].min(axis=0), table[:, :, some].min(axis=0).T)
        rows[np.arange(len(some)), some] = np.inf
        rows = np.hstack([rows, rows[:, : legs.depots]])
        shortest[first : first + _ROWS_PER_CHUNK] = np.partition(rows, 1, axis=1)[:, :2]
    return np.where(np.isfinite(shortest), shortest, 0.0)


def _by_target(network: Network, places: NDArray[np.intp], figures: Floats) -> Floats:
    """Of alternatives, only the least counts."""
    targets, which = np.unique(network.target[places], return_inverse=True)
    least = np.full(len(targets), np.inf)
    np.minimum.at(least, which, figures)
    return least
