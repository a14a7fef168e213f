"""What any route of one vehicle must spend around a place, to rule out moves that cannot be used.

Every figure rests on the `least_` tables of `Legs`, so none assumes the triangle inequality.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.legs import DepotBounds
from recon_planner.network.network import Network, with_slack
from recon_planner.physics.distance import Floats

Places = NDArray[np.intp] | int


class Spent(NamedTuple):
    """What some moves take."""

    length: Floats
    fuel: Floats
    seconds: Floats
    exposure: Floats


class Gauge(NamedTuple):
    """The tank in one wind, by place."""

    burnt: Floats
    """Missing from the tank on leaving."""
    reserve: Floats
    """Needed in the tank on arriving."""


class Limits:
    """Lower bounds by place. As a tail a depot is the route's start, and as a head its end."""

    def __init__(self, network: Network, vehicle: int, worth_serving: NDArray[np.bool_]) -> None:
        self.network, self.vehicle = network, vehicle
        self.carrier = carrier = network.fleet[vehicle]
        self.legs = legs = network.legs[vehicle]
        self.pois = np.flatnonzero(worth_serving)
        self.starts, self.ends = carrier.starts, carrier.ends or carrier.starts
        self.has_windows = bool(
            (network.opens[self.pois] > 0).any() or np.isfinite(network.closes[self.pois]).any()
        )
        self.may_hover = carrier.air and bool((network.opens[self.pois] > 0).any())
        self.order_pays = network.maximises and carrier.survival < 1
        self.limits_exposure = math.isfinite(network.threat_budget)
        still_air, gusty = legs.length is legs.fuel, legs.reserves[0] is not legs.fuel
        self.choices = range(1 if still_air and not self.limits_exposure else len(legs.fuel))
        self.most_fuel = min(
            carrier.max_distance if still_air else math.inf, carrier.speed * carrier.max_duration
        )
        """On the fuel burnt in moving."""
        self.fuel_binds = carrier.start_range < (
            math.inf
            if gusty
            else carrier.speed * carrier.max_duration
            if carrier.air
            else self.most_fuel
        )
        # Apart from fuel, a station may be a short cut, or a place to wait without burning any.
        helps = self.fuel_binds or not legs.metric or self.may_hover
        self.stations = list(network.stations) if helps else []

        self._is_poi = np.arange(len(worth_serving)) >= len(network.depots)
        self.near_station: Floats = np.minimum(*self._beside_stations(legs.least_fuel))
        """The least fuel to or from a station."""
        self.dwell: Floats = network.service * self._is_poi
        self.dwell_burn: Floats = carrier.idle_burn * self.dwell
        self.lacking = carrier.range - carrier.start_range if math.isfinite(carrier.range) else 0.0
        # What fits a tank in both reserve winds also does in the mean wind, which is between them.
        self.burnt, self.reserve = self._gauge(legs.least_fuel)
        self.gauges = [self._gauge(least) for least in legs.least_reserves[: 1 + gusty]]
        """For each different table of `Legs.reserves`."""

        self._lengths = self._beside_ends(legs.least_length)
        self._exposures = self._beside_ends(legs.least_exposure) if self.limits_exposure else None
        way_out, way_back = self._beside_ends(legs.least_fuel)
        self.ready: Floats = np.maximum(way_out / carrier.speed, network.opens) + self.dwell
        """The earliest departure."""
        self.due: Floats = network.closes.copy()
        """The latest arrival."""
        if math.isfinite(carrier.max_duration):
            home = self.dwell + way_back / carrier.speed
            self.due = np.minimum(self.due, carrier.max_duration - home)

    def spent(self, choice: Places, tail: Places, head: Places) -> Spent:
        """What these legs take."""
        legs, at = self.legs, (choice, tail, head)
        fuel = legs.fuel[at]
        exposure = legs.exposure[at] * self.limits_exposure
        return Spent(legs.length[at], fuel, fuel / self.carrier.speed, exposure)

    def allow(self, tail: Places, head: Places, move: Spent) -> NDArray[np.bool_]:
        """Whether a move fits the distance cap, the windows, the duration cap and the budget."""
        whole = self._lengths.out[tail] + move.length + self._lengths.back[head]
        fits = (
            np.isfinite(whole)
            & (whole <= with_slack(self.carrier.max_distance))
            & (self.ready[tail] + move.seconds <= with_slack(np.maximum(self.due[head], 0.0)))
        )
        if self._exposures is not None:
            whole = self._exposures.out[tail] + move.exposure + self._exposures.back[head]
            fits &= whole <= self.network.exposure_limit
        return np.asarray(fits)

    def fit_tank(self, metres: Floats) -> NDArray[np.bool_]:
        """Whether one fill lasts this far. An unlimited tank lasts in any wind."""
        return np.asarray(metres <= with_slack(self.carrier.range))

    def _beside_ends(self, least: DepotBounds) -> DepotBounds:
        """By place: the least from a start, and on to an end."""

        def side(table: Floats, depots: tuple[int, ...]) -> Floats:
            total = np.where(self._is_poi, table[list(depots)].min(axis=0), np.inf)
            total[list(depots)] = 0.0
            return total

        return DepotBounds(side(least.out, self.starts), side(least.back, self.ends))

    def _beside_stations(self, least: DepotBounds) -> DepotBounds:
        return DepotBounds(*(table[self.stations].min(axis=0, initial=np.inf) for table in least))

    def _gauge(self, least: DepotBounds) -> Gauge:
        way_out, way_back = self._beside_ends(least)
        since, until = (np.where(self._is_poi, t, np.inf) for t in self._beside_stations(least))
        return Gauge(
            np.minimum(way_out + self.lacking, since) + self.dwell_burn,
            np.minimum(way_back, until) + self.dwell_burn,
        )
