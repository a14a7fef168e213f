"""Which vehicle could serve which POI, were it the only one, and what prevents it.

Every figure is a lower bound over all routes, so a shortfall is a proof.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.fleet import VehicleData
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network, with_slack
from recon_planner.physics.distance import Floats


class Needs(NamedTuple):
    """By place: the least that one vehicle needs to serve it. Infinite if no path leads there."""

    linked: NDArray[np.bool_]
    """Whether legs lead there from a start and on to an end, fuel aside."""
    fuel: Floats
    """From the fill before it to the one after, counting what the tank lacked at the start."""
    distance: Floats
    arrival: Floats
    duration: Floats
    exposure: Floats


# One plan needs them many times: for its proofs, its bound, its search and its reasons.
_NEEDS: WeakKeyDictionary[Network, tuple[Needs, ...]] = WeakKeyDictionary()


def needs(network: Network) -> tuple[Needs, ...]:
    """By vehicle: the least needs over its choices of start. Shared, so not to be changed."""
    if network not in _NEEDS:
        fleet = list(zip(network.fleet, network.legs, strict=True))
        distinct = {pair: _needs(network, *pair) for pair in set(fleet)}
        _NEEDS[network] = tuple(distinct[pair] for pair in fleet)
    return _NEEDS[network]


def servable(network: Network) -> NDArray[np.bool_]:
    """By vehicle and place: false if the vehicle is proved unable to serve that POI."""
    able = network.equipped.copy()
    for row, vehicle, need in zip(able, network.fleet, needs(network), strict=True):
        row &= (
            np.isfinite(need.duration)
            & (vehicle.presence > 0)
            & (need.fuel <= with_slack(vehicle.range))
            & (need.distance <= with_slack(vehicle.max_distance))
            & (need.arrival <= with_slack(network.closes))
            & (need.duration <= with_slack(vehicle.max_duration))
            & (need.exposure <= network.exposure_limit)
        )
    return able


def _needs(network: Network, vehicle: VehicleData, legs: Legs) -> Needs:
    choices = [vehicle.starts] if vehicle.ends else [(start,) for start in vehicle.starts]
    each = [_needs_from(network, vehicle, legs, [*s], [*(vehicle.ends or s)]) for s in choices]
    linked = np.any([one.linked for one in each], axis=0)
    return Needs(linked, *np.min([one[1:] for one in each], axis=0))


def _needs_from(
    network: Network, vehicle: VehicleData, legs: Legs, starts: list[int], ends: list[int]
) -> Needs:
    stations = list(network.stations)
    deficit = vehicle.range - vehicle.start_range if np.isfinite(vehicle.range) else 0.0

    def by_hops(
        table: Floats, fuel: Floats, depots: list[int], tank: float, pause: Floats | float = 0.0
    ) -> Floats:
        """The least total between the depots and each place, in hops that fuel allows."""
        total = np.where(fuel[depots] <= with_slack(tank), table[depots], np.inf).min(axis=0)
        hops = np.where(fuel[stations] <= with_slack(vehicle.range), table[stations], np.inf)
        at_stations, between = total[stations], hops[:, stations]
        for _ in stations:
            onward = ((at_stations + pause)[:, None] + between).min(axis=0)
            if not (onward < at_stations).any():
                break
            at_stations = np.minimum(at_stations, onward)
        onward = ((at_stations + pause)[:, None] + hops).min(axis=0, initial=np.inf)
        return np.asarray(np.minimum(total, onward))

    out, back = legs.least_fuel
    seconds, pause = legs.least_seconds(vehicle), network.service[stations]
    arrival = by_hops(seconds.out, out, starts, vehicle.start_range, pause)
    time_back = by_hops(seconds.back, back, ends, vehicle.range, pause)
    before = [station for station in stations if np.isfinite(arrival[station])]
    after = [station for station in stations if np.isfinite(time_back[station])] + ends
    between_fills = [
        np.minimum(r.out[starts].min(axis=0) + deficit, r.out[before].min(axis=0, initial=np.inf))
        + r.back[after].min(axis=0)
        for r in legs.least_reserves
    ]
    exposure = np.zeros(len(arrival))
    if np.isfinite(network.threat_budget):
        least = legs.least_exposure
        exposure = least.out[starts].min(axis=0) + least.back[ends].min(axis=0)
    return Needs(
        linked=np.isfinite(out[starts].min(axis=0) + back[ends].min(axis=0)),
        fuel=np.maximum(*between_fills) + vehicle.idle_burn * network.service,
        distance=by_hops(legs.least_length.out, out, starts, vehicle.start_range)
        + by_hops(legs.least_length.back, back, ends, vehicle.range),
        arrival=arrival,
        duration=np.maximum(arrival, network.opens) + network.service + time_back,
        exposure=exposure,
    )
