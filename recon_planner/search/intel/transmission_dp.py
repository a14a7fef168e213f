"""The best transmissions for a route, by dynamic programming from its end.

The value of the rest of a route is a line in the value held: one line for each choice of the next
transmission. Only lines that no other beats in both slope and intercept are kept.
"""

import numpy as np

from recon_planner.jit import Records, inlined, kernel, record
from recon_planner.search.intel.records import NO_PLACE, RouteContext
from recon_planner.search.intel.route import add_stop, normalise, path_between, path_into

SEND_LINE = record(
    slope=float,  # The chance that the transmission gets through.
    value=float,  # With nothing held.
    after=int,  # The stop that the transmission follows.
    site=int,
)

_BETTER = 1 + 1e-13


@inlined
def _add_line(lines: Records, count: int, slope: float, value: float, after: int, site: int) -> int:
    """Add a line unless another dominates it or there is no room. Returns how many there are."""
    for k in range(count):
        if lines[k].slope * _BETTER >= slope and lines[k].value * _BETTER >= value:
            return count
    if count == len(lines):
        return count
    line = lines[count]
    line.slope, line.value, line.after, line.site = slope, value, after, site
    return count + 1


@inlined
def _prune(lines: Records, count: int) -> int:
    """Put the line that is best with nothing held first, and keep only those steeper than it."""
    best = 0
    for k in range(1, count):
        if lines[k].value > lines[best].value * _BETTER:
            best = k
    one, two = lines[0], lines[best]
    one.slope, two.slope, one.value, two.value = two.slope, one.slope, two.value, one.value
    one.after, two.after, one.site, two.site = two.after, one.after, two.site, one.site
    kept = 1
    for k in range(1, count):
        if lines[k].slope > one.slope * _BETTER:
            lines[kept] = lines[k]
            kept += 1
    return kept


@inlined
def _add_detours(route: RouteContext, lines: Records, count: int, k: int, onward: float) -> int:
    """Add a line for each transmit site near stop k. The next stop is then worth `onward`."""
    here, direct = route.stops[k].place, path_into(route, k + 1)
    price = (route.vehicle.fuel_price + route.vehicle.tie_cost) / max(route.stops[k].alive, 1e-6)
    for site in route.sites[here]:
        if site == NO_PLACE:
            break
        there = path_between(route, here, site)
        back = path_between(route, site, route.stops[k + 1].place)
        if site != here and back.fuel < np.inf:
            slope = there.survival * route.places[site].transmit
            cost = price * max(there.fuel + back.fuel - direct.fuel, 0.0)
            count = _add_line(lines, count, slope, slope * back.survival * onward - cost, k, site)
    return count


@kernel
def _backward_pass(route: RouteContext, lines: Records, detours: bool) -> None:
    """Set each stop's `send_after` and `send_site`. The first line is the best if none is held."""
    vehicle, stops, last = route.vehicle, route.stops, route.vehicle.size - 1
    transmit = route.places[stops[last].place].transmit
    count = _add_line(lines, 0, transmit, vehicle.return_bonus, last, NO_PLACE)
    stops[last].send_after = last
    for k in range(last - 1, 0, -1):
        stop, survival, onward = stops[k], path_into(route, k + 1).survival, lines[0].value
        for j in range(count):
            lines[j].slope *= survival
            lines[j].value *= survival
        place = route.places[stop.place]
        value = place.transmit * survival * onward
        count = _add_line(lines, count, place.transmit, value, k, stop.place)
        if detours:
            count = _add_detours(route, lines, count, k, onward)
        for j in range(count if stop.gathers else 0):
            line = lines[j]
            line.value = vehicle.survival * (line.value + place.marginal_value * line.slope)
            line.slope *= vehicle.survival
        count = _prune(lines, count)
        stop.send_after, stop.send_site = lines[0].after, lines[0].site


@kernel
def choose_transmissions(route: RouteContext, lines: Records, detours: bool) -> None:
    """Decide anew where to send, and update. With `detours`, that includes stops only for sending.

    Without, the vehicle travels as before, and so stays within its limits.
    """
    stops = route.stops
    for k in range(1, route.vehicle.size - 1):
        stops[k].sends = False
        if detours and not (stops[k].gathers or stops[k].refuels):
            stops[k].place = NO_PLACE
    if detours:
        normalise(route)
    _backward_pass(route, lines, detours)
    k, added = 1, 0
    while stops[k].send_after + added < route.vehicle.size - 1:
        site, k = stops[k].send_site, stops[k].send_after + added
        if site == stops[k].place:
            stops[k].sends = True
        elif route.vehicle.size < len(stops):
            k, added = k + 1, added + 1
            add_stop(route, k, site, False, True, False)
        k += 1
    normalise(route)
