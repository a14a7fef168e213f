"""Bring a route within its limits, and spend what is left of them on safer paths."""

import numpy as np

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.intel import records
from recon_planner.search.intel.records import EMPTY, FEASIBLE, OUT_OF_FUEL, RouteContext
from recon_planner.search.intel.route import (
    add_stop,
    normalise,
    path_between,
    path_into,
    route_score,
    update_route,
    value_if_survived,
)
from recon_planner.search.rng import randint, uniform

_BRIEF_MOVES = 3
_STATION_FIRST = 0.8
_ANY_STATION = 0.1  # The chance of allowing a station that leads no nearer: chains may bend.
_NEEDED_PENALTY = 1e3  # In values of the whole route.
_REMOVE = -1  # In place of a choice of path.


@inlined
def _path_use(path: Record, violation: int) -> float:
    """How much a path takes of the limit that is broken."""
    if violation == OUT_OF_FUEL:
        return float(max(path.high, path.low))
    if violation == records.LATE:
        return float(path.unit_seconds)
    return float(path.length if violation == records.TOO_FAR else path.exposure)


@inlined
def _stop_use(route: RouteContext, stop: Record, violation: int) -> float:
    """The same, of a stop."""
    burn = route.vehicle.idle_burn if violation == OUT_OF_FUEL else 0.0
    rate = route.vehicle.speed if violation == records.LATE else burn
    return float(rate * route.places[stop.place].service * (stop.gathers or stop.refuels))


@kernel
def _add_station(route: RouteContext) -> bool:
    """Refuel on the sortie that runs out: at least cost if once is enough, else as late as fits."""
    vehicle, stops = route.vehicle, route.stops
    tank = vehicle.range if vehicle.first else vehicle.start_range
    need = tank + vehicle.excess
    too_much = np.inf if uniform(route.rng) < _ANY_STATION else vehicle.excess * (1 - 1e-9)
    position, chosen, least = 0, records.NO_PLACE, (np.inf, np.inf)
    for k in range(vehicle.first + 1, vehicle.last + 1):
        before, after, path = stops[k - 1], stops[k], path_into(route, k)
        need -= _path_use(path, OUT_OF_FUEL)
        for station in route.stations:
            there = path_between(route, before.place, station)
            back = path_between(route, station, after.place)
            excess = max(need + _path_use(back, OUT_OF_FUEL) - vehicle.range, 0.0)
            repeated = before.refuels and before.place == station
            if _path_use(there, OUT_OF_FUEL) > tank or excess >= too_much or repeated:
                continue
            risk = path.survival - there.survival * back.survival
            cost = (vehicle.fuel_price + vehicle.tie_cost) * (there.fuel + back.fuel - path.fuel)
            cost = (value_if_survived(before, after) * risk + cost) * (0.5 + uniform(route.rng))
            if (excess, cost) < least:
                position, chosen, least = k, station, (excess, cost)
        tank -= _path_use(path, OUT_OF_FUEL) + _stop_use(route, after, OUT_OF_FUEL)
        need -= _stop_use(route, after, OUT_OF_FUEL)
    if position:
        add_stop(route, position, chosen, False, False, True)
    return position > 0


@inlined
def _loss_ratio(route: RouteContext, loss: float, saving: float) -> float:
    """The value lost for each unit of the excess that is saved, with noise. Infinite if none is."""
    if not saving > 0:
        return np.inf
    ratio = (loss + route.vehicle.return_bonus) / min(saving, route.vehicle.excess)
    return float(ratio * (0.5 + uniform(route.rng)))


@inlined
def _removal_ratio(route: RouteContext, k: int, value: float) -> float:
    """The `_loss_ratio` of removing stop k from a route of this value."""
    before, stop, after = route.stops[k - 1], route.stops[k], route.stops[k + 1]
    direct, violation = path_between(route, before.place, after.place), route.vehicle.violation
    use = _path_use(path_into(route, k), violation) + _path_use(path_into(route, k + 1), violation)
    saving = use - _path_use(direct, violation) + _stop_use(route, stop, violation)
    loss = value - before.delivered - direct.survival * value_if_survived(before, after)
    if stop.refuels or (stop.gathers and route.places[stop.place].needed):
        loss += (1.0 if stop.refuels else _NEEDED_PENALTY) * (value + route.vehicle.return_bonus)
    return _loss_ratio(route, loss, saving)


@kernel
def _reduce_excess(route: RouteContext, may_drop: bool) -> bool:
    """Change the path, or remove the stop, that loses least for what it saves. Does not update."""
    vehicle, stops, violation = route.vehicle, route.stops, route.vehicle.violation
    value = value_if_survived(stops[0], stops[1]) * path_into(route, 1).survival
    position, move, least = 0, _REMOVE, np.inf
    for k in range(vehicle.first + 1, vehicle.last + 1 if violation != records.NO_PATH else 0):
        before, stop, path = stops[k - 1], stops[k], path_into(route, k)
        kept = (stop.gathers and not may_drop) or (stop.refuels and violation == OUT_OF_FUEL)
        ratio = np.inf if kept or k == vehicle.size - 1 else _removal_ratio(route, k, value)
        if ratio < least:
            position, move, least = k, _REMOVE, ratio
        for choice in range(route.paths.shape[2]):
            other = route.paths[before.place, stop.place, choice]
            loss = value_if_survived(before, stop) * (path.survival - other.survival)
            saving = _path_use(path, violation) - _path_use(other, violation)
            ratio = _loss_ratio(route, loss, saving)
            if ratio < least:
                position, move, least = k, choice, ratio
    if not position and may_drop:
        drawn = vehicle.first + randint(route.rng, vehicle.last - vehicle.first + 1)
        position = min(max(drawn, 1), vehicle.size - 2)
    if position and move == _REMOVE:
        stops[position].place = records.NO_PLACE
    elif position:
        stops[position].choice = move
    return position > 0


@kernel
def repair(route: RouteContext, may_drop: bool, floor: float) -> bool:
    """Whether an updated route could be made feasible. It loses POIs only if it `may_drop` them.

    With a finite `floor` it tries only briefly, and while the route's score is above that.
    """
    vehicle = route.vehicle
    moves = _BRIEF_MOVES if floor > -np.inf else 4 * vehicle.size + 8
    for _ in range(2 * len(route.stations) + moves):
        if vehicle.violation == FEASIBLE or route_score(vehicle) < floor:
            break
        runs_out = vehicle.violation == OUT_OF_FUEL
        refuels = runs_out and uniform(route.rng) < _STATION_FIRST and _add_station(route)
        if not (refuels or _reduce_excess(route, may_drop) or (runs_out and _add_station(route))):
            break
        normalise(route)
    return bool(vehicle.violation == FEASIBLE and route_score(vehicle) >= floor)


@inlined
def fits(
    vehicle: Record, stop: Record, arrival: float, fuel: float, length: float, exposure: float
) -> bool:
    """Whether the route can arrive at a stop then, with this much more. Hovering is left out."""
    return bool(
        arrival <= stop.latest
        and fuel <= stop.spare_fuel
        and vehicle.length + length <= vehicle.max_distance
        and vehicle.exposure + exposure <= vehicle.max_exposure
    )


@kernel
def take_safer_paths(route: RouteContext) -> None:
    """While they fit, and first those that gain most for their fuel. The route stays updated."""
    vehicle, stops, price = route.vehicle, route.stops, route.vehicle.fuel_price
    for _ in range(2 * (vehicle.size - EMPTY) if route.paths.shape[2] > 1 else 0):
        position, best, most = 0, 0, 0.0
        for k in range(1, vehicle.size):
            before, stop, old = stops[k - 1], stops[k], path_into(route, k)
            for choice in range(stop.choice):
                new = route.paths[before.place, stop.place, choice]
                extra = new.fuel - old.fuel
                gain = value_if_survived(before, stop) * (new.survival - old.survival)
                ratio = (gain - (price + vehicle.tie_cost) * extra) / max(extra, 1e-9)
                arrival = before.departure + new.unit_seconds / vehicle.speed
                fuel = max(new.high - old.high, new.low - old.low)
                length, exposure = new.length - old.length, new.exposure - old.exposure
                if ratio > most and fits(vehicle, stop, arrival, fuel, length, exposure):
                    position, best, most = k, choice, ratio
        if not position:
            return
        stops[position].choice = best
        update_route(route)
