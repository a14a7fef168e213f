"""What any route of one vehicle must use before and after a place, to rule out unusable moves.

Every figure rests on the `least_` tables of `Legs`, so none assumes the triangle inequality.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.legs import DepotBounds
from recon_planner.network.network import Network, with_slack
from recon_planner.physics.distance import Floats

Places = NDArray[np.intp] | int


class Usage(NamedTuple):
    """What a move takes: each field is a number, or an array for many moves."""

    length: Any
    fuel: Any
    unit_seconds: Any
    """As in `Legs`: only the moving, which is what `time_weight` charges."""
    seconds: Any
    """With any refuelling."""
    exposure: Any


class FuelBounds(NamedTuple):
    """Lower bounds on fuel in one wind, by place."""

    burnt: Floats
    """Missing from the tank on leaving."""
    needed: Floats
    """Needed in the tank on arriving."""


class RouteBounds:
    """Lower bounds by place. As a tail a depot is the route's start, and as a head its end."""

    def __init__(self, network: Network, v: int, worth_serving: NDArray[np.bool_]) -> None:
        self.network, self.v = network, v
        self.vehicle = vehicle = network.fleet[v]
        self.legs = legs = network.legs[v]
        self.pois = np.flatnonzero(worth_serving)
        self.starts, self.ends = vehicle.starts, vehicle.ends or vehicle.starts
        may_wait = bool((network.opens[self.pois] > 0).any())
        self.has_windows = may_wait or bool(np.isfinite(network.closes[self.pois]).any())
        self.may_hover = vehicle.air and may_wait
        self.order_matters = network.maximises and vehicle.survival < 1
        self.limits_exposure = math.isfinite(network.threat_budget)
        fuel_is_length, fuel_is_time = legs.length is legs.fuel, legs.unit_seconds is legs.fuel
        has_reserves = legs.reserves[0] is not legs.fuel
        first_is_best = fuel_is_length and fuel_is_time and not self.limits_exposure
        self.choices = range(1 if first_is_best else len(legs.fuel))
        self.max_burn = vehicle.speed * vehicle.max_duration if fuel_is_time else math.inf
        """The most fuel that `max_duration` leaves time to burn."""
        self.max_fuel = min(vehicle.max_distance if fuel_is_length else math.inf, self.max_burn)
        """The most fuel burnt in moving."""
        most = self.max_burn if vehicle.air else self.max_fuel
        self.fuel_binds = vehicle.start_range < (math.inf if has_reserves else most)
        # Apart from fuel, a station may be a short cut, or a place to wait without burning any.
        helps = self.fuel_binds or not legs.metric or self.may_hover
        self.stations = list(network.stations) if helps else []

        self._is_poi = np.arange(len(worth_serving)) >= len(network.depots)
        self.near_station: Floats = np.minimum(*self._nearest_stations(legs.least_fuel))
        """The least fuel to or from a station."""
        self.dwell: Floats = network.service * self._is_poi
        self.dwell_burn: Floats = vehicle.idle_burn * self.dwell
        self.deficit = vehicle.range - vehicle.start_range if math.isfinite(vehicle.range) else 0.0
        # What fits a tank in both reserve winds also does in the mean wind, which is between them.
        self.burnt, self.needed = self._fuel_bounds(legs.least_fuel)
        self.fuel_bounds = list(map(self._fuel_bounds, legs.least_reserves[: 1 + has_reserves]))
        """For each different table of `Legs.reserves`."""

        self._lengths = self._nearest_ends(legs.least_length)
        self._exposures = self._nearest_ends(legs.least_exposure) if self.limits_exposure else None
        out, back = self._nearest_ends(legs.least_seconds(vehicle))
        self.ready: Floats = np.maximum(out, network.opens) + self.dwell
        """The earliest departure."""
        self.due: Floats = network.closes.copy()
        """The latest arrival."""
        if math.isfinite(vehicle.max_duration):
            self.due = np.minimum(self.due, vehicle.max_duration - (self.dwell + back))

    def usage(self, choice: Places, tail: Places, head: Places) -> Usage:
        legs, at = self.legs, (choice, tail, head)
        seconds, exposure = legs.seconds(self.vehicle, at), legs.exposure[at] * self.limits_exposure
        return Usage(legs.length[at], legs.fuel[at], legs.unit_seconds[at], seconds, exposure)

    def allow(self, tail: Places, head: Places, move: Usage) -> NDArray[np.bool_]:
        """Whether a move fits the distance cap, the windows, the duration cap and the budget."""
        whole = self._lengths.out[tail] + move.length + self._lengths.back[head]
        fits = (
            np.isfinite(whole)
            & (whole <= with_slack(self.vehicle.max_distance))
            & (self.ready[tail] + move.seconds <= with_slack(np.maximum(self.due[head], 0.0)))
        )
        if self._exposures is not None:
            whole = self._exposures.out[tail] + move.exposure + self._exposures.back[head]
            fits &= whole <= self.network.exposure_limit
        return np.asarray(fits)

    def fit_tank(self, metres: Floats) -> NDArray[np.bool_]:
        """Whether one fill lasts this far. An unlimited tank lasts in any wind."""
        return np.asarray(metres <= with_slack(self.vehicle.range))

    def _nearest_ends(self, least: DepotBounds) -> DepotBounds:
        """By place: the least from a start, and on to an end."""

        def side(table: Floats, depots: tuple[int, ...]) -> Floats:
            total = np.where(self._is_poi, table[list(depots)].min(axis=0), np.inf)
            total[list(depots)] = 0.0
            return total

        return DepotBounds(side(least.out, self.starts), side(least.back, self.ends))

    def _nearest_stations(self, least: DepotBounds) -> DepotBounds:
        return DepotBounds(*(table[self.stations].min(axis=0, initial=np.inf) for table in least))

    def _fuel_bounds(self, least: DepotBounds) -> FuelBounds:
        out, back = self._nearest_ends(least)
        since, until = (np.where(self._is_poi, t, np.inf) for t in self._nearest_stations(least))
        burnt, needed = np.minimum(out + self.deficit, since), np.minimum(back, until)
        return FuelBounds(burnt + self.dwell_burn, needed + self.dwell_burn)
