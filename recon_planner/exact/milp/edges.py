"""The undirected moves that the relaxation chooses from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.milp.preprocessing import RouteBounds, Usage
from recon_planner.network.legs import DepotBounds
from recon_planner.physics.distance import Floats

Pair = tuple[int, int, int]
"""A vehicle, and two places that are neighbours on its route, the lower first."""


class Edge(NamedTuple):
    """One choice of leg between two places, or all the moves between them that refuel.

    `high` is a POI; `low` may be a start or an end.
    """

    v: int
    """The vehicle."""
    low: int
    high: int
    choice: int | None
    usage: Usage
    """The least over those moves and over both directions."""

    @property
    def refuels(self) -> bool:
        """Whether it goes via stations."""
        return self.choice is None

    @property
    def pair(self) -> Pair:
        return self.v, self.low, self.high


def usable_edges(bounds: RouteBounds) -> Iterator[Edge]:
    """The vehicle's edges, less those that no route can use in either direction."""
    depots = len(bounds.network.depots)
    places = np.union1d(np.array(bounds.starts + bounds.ends), bounds.pois).astype(np.intp)
    low, high = (places[side] for side in np.triu_indices(len(places), 1))
    low, high = low[high >= depots], high[high >= depots]
    for choice in [*bounds.choices, None] if bounds.stations else bounds.choices:
        least = np.full((len(Usage._fields), len(low)), np.inf)
        for tail, head in ((low, high), (high, low)):
            if choice is None:
                move = _via_stations(bounds, tail, head)
                fits = bounds.fit_tank(bounds.burnt[tail] + bounds.near_station[tail])
                fits &= bounds.fit_tank(bounds.near_station[head] + bounds.needed[head])
            else:
                move = bounds.usage(choice, tail, head)
                fits = bounds.fit_tank(bounds.burnt[tail] + move.fuel + bounds.needed[head])
            least = np.where(fits & bounds.allow(tail, head, move), np.minimum(least, move), least)
        usable = np.isfinite(Usage(*least).length)
        columns = (column[usable].tolist() for column in (low, high, *least))
        for a, b, *figures in zip(*columns, strict=True):
            yield Edge(bounds.v, a, b, choice, Usage(*figures))


def _via_stations(bounds: RouteBounds, tail: NDArray[np.intp], head: NDArray[np.intp]) -> Usage:
    """The least that it takes to go between the places via one station or more."""

    def through(least: DepotBounds) -> Floats:
        totals = np.full(len(tail), np.inf)
        for station in bounds.stations:
            total = least.back[station, tail] + least.out[station, head]
            if not (bounds.deficit and station in bounds.starts):
                # No use on leaving full, or on landing for good.
                total[(tail == station) | (head == station)] = np.inf
            totals = np.minimum(totals, total)
        return totals

    legs, pause = bounds.legs, bounds.network.service[bounds.stations].min()
    seconds = through(legs.least_seconds(bounds.vehicle)) + pause
    exposure = through(legs.least_exposure) if bounds.limits_exposure else np.zeros(len(tail))
    length, fuel = through(legs.least_length), through(legs.least_fuel)
    return Usage(length, fuel, through(legs.least_unit_seconds), seconds, exposure)
