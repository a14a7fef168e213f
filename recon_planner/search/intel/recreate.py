"""Insert POIs into a route, each with the transmission that suits it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Record, Records, inlined, kernel
from recon_planner.search.intel.records import NO_PLACE, RouteContext
from recon_planner.search.intel.repair import fits, repair
from recon_planner.search.intel.route import (
    add_stop,
    copy_stops,
    normalise,
    null_path,
    path_between,
    path_into,
    route_score,
)
from recon_planner.search.rng import randint, uniform

NO_LIMIT, RANGE, ANY_LIMIT = range(3)
"""What an insertion may break."""

_BLINK = 0.02  # The chance of overlooking a better insertion.
_MOST_FAILED_REPAIRS = 2


class _Detour(NamedTuple):
    """The paths that replace `old`: to a POI, on to a transmit site, and back to the route."""

    old: Record
    there: Record
    aside: Record
    back: Record


@inlined
def _draw_site(route: RouteContext, poi: int) -> int:
    """A transmit site other than the POI itself, most often the surest. `NO_PLACE` if none."""
    count = route.sites.shape[1]
    k = randint(route.rng, count) if uniform(route.rng) < 0.3 else 0
    if route.sites[poi, k] == poi:
        k = (k + 1) % count
    return int(route.sites[poi, k] if route.sites[poi, k] != poi else NO_PLACE)


@inlined
def _value_with(
    route: RouteContext, k: int, poi: int, site: int, detour: _Detour
) -> tuple[float, bool]:
    """The route's value with a POI at position k, and whether it then sends from the site."""
    before, after, back = route.stops[k - 1], route.stops[k], detour.back.survival
    alive = before.alive * detour.there.survival * route.vehicle.survival
    held = before.held + route.places[poi].marginal_value
    sent = detour.aside.survival * route.places[site].transmit * (held + back * after.value_to_go)
    carried = back * (held * after.send_chance + after.value_to_go) if site == poi else -np.inf
    return before.delivered + alive * max(sent, carried), sent > carried


@inlined
def _detour_fits(
    vehicle: Record, after: Record, ready: float, service: float, detour: _Detour, breaks: int
) -> bool:
    """Whether it keeps the limits that it may not break, if it leaves the POI when `ready`."""
    old, there, aside, back = detour
    arrival = ready + (aside.unit_seconds + back.unit_seconds) / vehicle.speed
    high = there.high + aside.high + back.high - old.high
    low = there.low + aside.low + back.low - old.low
    fuel = 0.0 if breaks == RANGE else max(high, low) + vehicle.idle_burn * service
    length = there.length + aside.length + back.length - old.length
    exposure = there.exposure + aside.exposure + back.exposure - old.exposure
    return breaks == ANY_LIMIT or fits(vehicle, after, arrival, fuel, length, exposure)


@inlined
def _best_insertion(route: RouteContext, poi: int, breaks: int) -> tuple[int, int]:
    """The best position, or 0 if none gains, and where to send from, or `NO_PLACE` to carry."""
    vehicle, stops, place = route.vehicle, route.stops, route.places[poi]
    surcharge = (breaks != NO_LIMIT) * uniform(route.rng) * place.marginal_value
    price = vehicle.fuel_price + vehicle.tie_cost + surcharge / vehicle.typical_leg
    other_site, forced = _draw_site(route, poi), breaks == ANY_LIMIT
    to_site = path_between(route, poi, poi if other_site == NO_PLACE else other_site)
    present = vehicle.value + vehicle.tie_break + vehicle.tie_cost * vehicle.fuel
    position, best_site, most = 0, NO_PLACE, -np.inf
    for k in range(1, vehicle.size):
        before, after, old = stops[k - 1], stops[k], path_into(route, k)
        there = path_between(route, before.place, poi)
        arrival = before.departure + there.unit_seconds / vehicle.speed
        if there.fuel == np.inf or (arrival > place.closes and (k > 1 or not forced)):
            continue
        ready = max(arrival, place.opens) + place.service
        if not (forced or fits(vehicle, after, ready, 0.0, there.length - old.length, 0.0)):
            continue
        for site in (poi, other_site):
            if site == NO_PLACE:
                continue
            aside = null_path(route) if site == poi else to_site
            detour = _Detour(old, there, aside, path_between(route, site, after.place))
            value, sends = _value_with(route, k, poi, site, detour)
            gain, fuel = value - present, there.fuel + aside.fuel + detour.back.fuel - old.fuel
            merit = gain - price * fuel
            if merit <= most or not (place.needed or gain > vehicle.tie_cost * fuel):
                continue
            feasible = _detour_fits(vehicle, after, ready, place.service, detour, breaks)
            if feasible and (not position or uniform(route.rng) > _BLINK):
                position, best_site, most = k, site if sends else NO_PLACE, merit
    return position, best_site


@kernel
def insert(route: RouteContext, poi: int, breaks: int) -> bool:
    """Insert a POI where it gains most, if it gains or is needed. The route stays updated.

    Where it `breaks` limits, fuel counts for more, so that less is left to repair.
    """
    position, site = _best_insertion(route, poi, breaks)
    if not position or route.vehicle.size + 2 > len(route.stops):
        return False
    add_stop(route, position, poi, True, site == poi, False)
    if site != poi and site != NO_PLACE:
        add_stop(route, position + 1, site, False, True, False)
    normalise(route)
    return True


@inlined
def _pop(places: Records, queue: NDArray[np.int64], count: int) -> int:
    """Take the POI of highest priority from the first entries of the queue, needed ones first."""
    first = 0
    for k in range(1, count):
        one, other = places[queue[k]], places[queue[first]]
        if (one.needed, one.priority) > (other.needed, other.priority):
            first = k
    poi, queue[first] = queue[first], queue[count - 1]
    return int(poi)


@kernel
def recreate(route: RouteContext, queue: NDArray[np.int64], count: int, spare: Records) -> None:
    """Try to insert the first POIs of the queue. The route is feasible before and after."""
    vehicle, failures = route.vehicle, 0
    refuels = len(route.stations) > 0 and vehicle.range < np.inf
    can_repair = vehicle.has_limits and (refuels or route.paths.shape[2] > 1)
    size = copy_stops(route.stops, spare, vehicle.size if vehicle.has_limits else 0)
    for left in range(count, 0, -1):
        poi = _pop(route.places, queue, left)
        needed, before = route.places[poi].needed, route_score(vehicle)
        inserted = insert(route, poi, NO_LIMIT)
        if not inserted and can_repair and (needed or failures < _MOST_FAILED_REPAIRS):
            breaks = RANGE if refuels and uniform(route.rng) < 0.8 else ANY_LIMIT
            inserted, failures = insert(route, poi, breaks), failures + 1
        if not (inserted and vehicle.has_limits):
            continue
        if repair(route, False, -np.inf if needed else before):
            size, failures = copy_stops(route.stops, spare, vehicle.size), max(failures - 1, 0)
        else:
            vehicle.size = copy_stops(spare, route.stops, size)
            normalise(route)
