"""One vehicle's route in the search: its stops, its value, and the first limit that it breaks.

A stop is a place where the vehicle does something, and the choice of Pareto path that leads there.
A route is *updated* if its figures follow from its stops, as after `update_route` or `normalise`.
"""

import numpy as np

from recon_planner.jit import Record, Records, inlined, kernel
from recon_planner.network.intel.pareto_paths import SAFEST
from recon_planner.search.intel import records
from recon_planner.search.intel.records import EMPTY, FEASIBLE, LATE, NO_PLACE, RouteContext

_SAME = 1e-12
_STOP_COST = 0.1  # In typical legs: of equal routes, the one with fewer stops wins.
_NO_CHOICE = -1


@inlined
def route_score(vehicle: Record) -> float:
    """What the search maximises, of one route."""
    return float(vehicle.value + vehicle.tie_break - vehicle.fuel_price * vehicle.fuel)


@inlined
def null_path(route: RouteContext) -> Record:
    """The path from a place to itself, which takes nothing and is always survived."""
    return route.paths[0, 0, SAFEST]


@inlined
def path_into(route: RouteContext, k: int) -> Record:
    """The path that leads to stop k. An unused vehicle goes nowhere."""
    if route.vehicle.size == EMPTY:
        return null_path(route)
    return route.paths[route.stops[k - 1].place, route.stops[k].place, route.stops[k].choice]


@inlined
def choose_path(route: RouteContext, origin: int, target: int) -> int:
    """The choice that is best by this step's weights. With no `fuel_weight`, the safest."""
    vehicle, best, most = route.vehicle, SAFEST, -np.inf
    for choice in range(route.paths.shape[2] if vehicle.fuel_weight else 0):
        path = route.paths[origin, target, choice]
        if path.fuel == np.inf:
            break
        merit = path.survival - vehicle.fuel_weight * path.fuel
        merit -= vehicle.exposure_weight * path.exposure
        if merit > most:
            best, most = choice, merit
    return best


@inlined
def path_between(route: RouteContext, origin: int, target: int) -> Record:
    """The path that `choose_path` chooses."""
    return route.paths[origin, target, choose_path(route, origin, target)]


@inlined
def value_if_survived(before: Record, after: Record) -> float:
    """The expected value that depends on surviving the path between two stops."""
    return float(before.alive * (before.held * after.send_chance + after.value_to_go))


@inlined
def _check(vehicle: Record, violation: int, first: int, last: int, excess: float) -> None:
    if excess > 0 and vehicle.violation == FEASIBLE:
        vehicle.violation, vehicle.first, vehicle.last = violation, first, last
        vehicle.excess = excess


@inlined
def _forward_pass(route: RouteContext) -> None:
    """Set the figures on leaving each stop, and the totals. Aircraft wait on the ground first."""
    vehicle, stops, last = route.vehicle, route.stops, route.vehicle.size - 1
    alive, tank, first, slack = 1.0, vehicle.start_range, 0, np.inf
    held = delivered = time = fuel = length = exposure = high = low = waited = dwelt = 0.0
    vehicle.violation, stops[0].alive = FEASIBLE, 1.0
    for k in range(1, last + 1):
        stop, path, place = stops[k], path_into(route, k), route.places[stops[k].place]
        alive, time = alive * path.survival, time + path.unit_seconds / vehicle.speed
        fuel, high, low = fuel + path.fuel, high + path.high, low + path.low
        length, exposure = length + path.length, exposure + path.exposure
        if path.fuel == np.inf:
            _check(vehicle, records.NO_PATH, k - 1, k, 1.0)
        if stop.gathers:
            alive, held = alive * vehicle.survival, held + place.marginal_value
            _check(vehicle, LATE, 0, k, (time - place.closes) * vehicle.speed)
            start = max(time, place.opens)
            waited, dwelt = waited + start - time, dwelt + place.service
            slack, time = min(slack, waited + place.closes - start), start + place.service
        if k == last:
            effort = fuel + _STOP_COST * vehicle.typical_leg * (k - 1)
            vehicle.tie_break = vehicle.return_bonus * alive - vehicle.tie_cost * effort
            _check(vehicle, LATE, 0, k, (time - vehicle.max_duration) * vehicle.speed)
        if stop.refuels or k == last:
            idle = vehicle.idle_burn * (dwelt + max(waited - slack, 0.0))
            stop.spare_fuel, time = tank - max(high, low) - idle, time + place.service
            _check(vehicle, records.OUT_OF_FUEL, first, k, -stop.spare_fuel)
            tank, first, slack = vehicle.range, k, np.inf
            high = low = waited = dwelt = 0.0
        if stop.sends:
            alive *= place.transmit
            delivered, held = delivered + alive * held, 0.0
        stop.alive, stop.held, stop.delivered, stop.departure = alive, held, delivered, time
    vehicle.value, vehicle.fuel = delivered, fuel
    vehicle.length, vehicle.exposure = length, exposure
    _check(vehicle, records.TOO_FAR, 0, last, length - vehicle.max_distance)
    _check(vehicle, records.EXPOSED, 0, last, exposure - vehicle.max_exposure)


@inlined
def _backward_pass(route: RouteContext) -> None:
    """Set the figures on arriving at each stop, by which a change is judged in constant time."""
    vehicle, stops, end = route.vehicle, route.stops, route.stops[route.vehicle.size - 1]
    end.send_chance, end.value_to_go = route.places[end.place].transmit, vehicle.return_bonus
    end.latest = vehicle.max_duration
    for k in range(vehicle.size - 2, 0, -1):
        stop, after, path = stops[k], stops[k + 1], path_into(route, k + 1)
        place, latest = route.places[stop.place], after.latest - path.unit_seconds / vehicle.speed
        chance, to_go = path.survival * after.send_chance, path.survival * after.value_to_go
        if stop.sends:
            chance, to_go = place.transmit, place.transmit * to_go
        if stop.gathers:
            to_go = vehicle.survival * (to_go + place.marginal_value * chance)
            chance, latest = vehicle.survival * chance, min(latest - place.service, place.closes)
        if stop.refuels:
            latest -= place.service
        else:
            stop.spare_fuel = after.spare_fuel
        stop.send_chance, stop.value_to_go, stop.latest = chance, to_go, latest


@kernel
def update_route(route: RouteContext) -> None:
    """Recompute all that follows from the stops."""
    _forward_pass(route)
    _backward_pass(route)


@kernel
def add_stop(
    route: RouteContext, k: int, place: int, gathers: bool, sends: bool, refuels: bool
) -> None:
    """Insert a new stop k, if there is room. The route is not updated."""
    stops = route.stops
    if route.vehicle.size < len(stops):
        for j in range(route.vehicle.size, k, -1):
            stops[j] = stops[j - 1]
        route.vehicle.size += 1
        stop = stops[k]
        stop.place, stop.gathers, stop.sends, stop.refuels = place, gathers, sends, refuels
        stop.choice = choose_path(route, stops[k - 1].place, place)
        stops[k + 1].choice = choose_path(route, place, stops[k + 1].place)


@inlined
def _dominating_choice(route: RouteContext, before: Record, passed: Record, after: Record) -> int:
    """A path that is in no figure worse than going by the stop in between, or `_NO_CHOICE`."""
    one = route.paths[before.place, passed.place, passed.choice]
    two = route.paths[passed.place, after.place, after.choice]
    for choice in range(route.paths.shape[2]):
        path = route.paths[before.place, after.place, choice]
        if (
            path.survival >= one.survival * two.survival * (1 - _SAME)
            and path.fuel <= (one.fuel + two.fuel) * (1 + _SAME)
            and path.unit_seconds <= (one.unit_seconds + two.unit_seconds) * (1 + _SAME)
            and path.length <= (one.length + two.length) * (1 + _SAME)
            and path.exposure <= (one.exposure + two.exposure) * (1 + _SAME)
        ):
            return choice
    return _NO_CHOICE


@kernel
def normalise(route: RouteContext) -> None:
    """Remove the stops that are marked or needless, merge two at one place, and update."""
    stops, last, size, gathered, rejoin = route.stops, route.vehicle.size - 1, 1, False, False
    for k in range(1, last + 1):
        stop, before = stops[k], stops[size - 1]
        if stop.place == NO_PLACE:
            rejoin = True
            continue
        if rejoin:
            stop.choice, rejoin = choose_path(route, before.place, stop.place), False
        gathered |= stop.gathers
        if size > 1 and before.place == stop.place and not (before.sends and stop.gathers):
            stop.choice, stop.refuels = before.choice, k < last and (stop.refuels or before.refuels)
            stop.gathers, stop.sends = stop.gathers | before.gathers, stop.sends | before.sends
            size -= 1
        elif size > 1 and not (before.gathers or before.sends or before.refuels):
            choice = _dominating_choice(route, stops[size - 2], before, stop)
            if choice != _NO_CHOICE:
                stop.choice, size = choice, size - 1
        if size < k:
            stops[size] = stop
        size += 1
    if not gathered:
        stops[1], size = stops[size - 1], EMPTY
    route.vehicle.size = size
    update_route(route)


@kernel
def copy_stops(source: Records, target: Records, size: int) -> int:
    """Returns the size."""
    for k in range(size):
        target[k] = source[k]
    return size
