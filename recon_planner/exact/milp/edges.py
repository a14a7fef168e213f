"""The undirected moves that the relaxation chooses from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.milp.preprocessing import Limits, Spent
from recon_planner.network.legs import DepotBounds
from recon_planner.physics.distance import Floats

Pair = tuple[int, int, int]
"""A vehicle, and two places that are neighbours on its route, the lower first."""


class Edge(NamedTuple):
    """One choice of leg between two places, or every way between them that refuels.

    The figures are the least over those ways and over both directions. `high` is a POI; `low` may
    be a start or an end.
    """

    vehicle: int
    low: int
    high: int
    choice: int | None
    length: float
    fuel: float
    seconds: float
    exposure: float

    @property
    def refuels(self) -> bool:
        """Whether it goes by way of stations."""
        return self.choice is None

    @property
    def pair(self) -> Pair:
        """What the edge joins, and for whom."""
        return self.vehicle, self.low, self.high


def usable_edges(limits: Limits) -> Iterator[Edge]:
    """The vehicle's edges, less those that no route can use in either direction."""
    depots = len(limits.network.depots)
    places = np.union1d(np.array(limits.starts + limits.ends), limits.pois).astype(np.intp)
    low, high = (places[side] for side in np.triu_indices(len(places), 1))
    low, high = low[high >= depots], high[high >= depots]
    for choice in [*limits.choices, None] if limits.stations else limits.choices:
        least = np.full((len(Spent._fields), len(low)), np.inf)
        for tail, head in ((low, high), (high, low)):
            if choice is None:
                move = _by_a_station(limits, tail, head)
                fits = limits.fit_tank(limits.burnt[tail] + limits.near_station[tail])
                fits &= limits.fit_tank(limits.near_station[head] + limits.reserve[head])
            else:
                move = limits.spent(choice, tail, head)
                fits = limits.fit_tank(limits.burnt[tail] + move.fuel + limits.reserve[head])
            least = np.where(fits & limits.allow(tail, head, move), np.minimum(least, move), least)
        usable = np.isfinite(least[0])
        columns = (column[usable].tolist() for column in (low, high, *least))
        for a, b, *figures in zip(*columns, strict=True):
            yield Edge(limits.vehicle, a, b, choice, *figures)


def _by_a_station(limits: Limits, tail: NDArray[np.intp], head: NDArray[np.intp]) -> Spent:
    """The least that it takes to go between the places by way of one station or more."""

    def through(least: DepotBounds) -> Floats:
        totals = np.full(len(tail), np.inf)
        for station in limits.stations:
            total = least.back[station, tail] + least.out[station, head]
            if not (limits.lacking and station in limits.starts):
                # No use on leaving full, or on landing for good.
                total[(tail == station) | (head == station)] = np.inf
            totals = np.minimum(totals, total)
        return totals

    legs, pause = limits.legs, limits.network.service[limits.stations].min()
    fuel = through(legs.least_fuel)
    exposure = through(legs.least_exposure) if limits.limits_exposure else np.zeros(len(tail))
    return Spent(through(legs.least_length), fuel, fuel / limits.carrier.speed + pause, exposure)
