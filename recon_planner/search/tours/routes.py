"""The routes being searched, with what makes an insertion checkable in constant time."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, Records, inlined, kernel, record
from recon_planner.search.tours.legs import Leg, cheapest_leg, get_leg, uniform_leg
from recon_planner.search.tours.problem import NONE, Floats, Ints, Problem

TOTAL = record(
    stops=np.int64,
    tasks=np.int64,
    travel=float,  # The sum of `Routes.legs`.
    length=float,  # These three are zero unless the vehicle `has_leg_table`.
    seconds=float,  # In moving.
    exposure=float,
    cost=float,
    gain=float,
    end=float,  # When the route ends. Zero unless the vehicle `tracks_time`.
)

STOP_STATE = record(
    departure=float,  # The earliest time to leave this stop.
    latest=float,  # The latest arrival here that keeps the rest of the route feasible.
    time_ahead=float,  # Seconds from arriving here until the end, without any waiting.
    fuel_used=float,  # Fuel burnt since the last fill, on leaving, in the highest wind.
    fuel_ahead=float,  # Fuel from arriving here until the next depot, with the least waiting.
    free_until=float,  # The latest time to leave that a later take-off gives at no cost in fuel.
    waits_until=float,  # Arriving before this adds waiting to `fuel_ahead`.
    survival=float,  # The chance of surviving until a task put right after this stop.
    gain_ahead=float,  # The expected gain from this stop on.
)


class Routes(NamedTuple):
    """One route per vehicle: start depot, tasks and stations, end depot. Or no stops at all."""

    stops: Ints
    legs: Floats
    """The fuel for moving from each stop to the next."""
    choices: Ints
    """Which leg that is. All zero unless the vehicle `has_leg_table`."""
    totals: Records
    states: Records
    """By vehicle and stop. Not kept for `length_only` vehicles."""
    owner: Ints
    """By task: its vehicle, or `NONE`."""
    stop_index: Ints
    """By task: its index among its vehicle's stops."""


class RouteSnapshot(NamedTuple):
    """Enough of all routes to restore them."""

    stops: Ints
    legs: Floats
    choices: Ints
    sizes: Ints


def most_stops(problem: Problem) -> int:
    """Room for every task, with a chain through every station on each leg of a short route."""
    tasks, stations = len(problem.nodes) - problem.depots, len(problem.stations)
    return tasks + 2 + min((tasks + 1) * stations, 2 * tasks + 400)


def new_routes(problem: Problem) -> Routes:
    """Every vehicle unused."""
    shape = (len(problem.vehicles), most_stops(problem))
    return Routes(
        stops=np.zeros(shape, dtype=np.int64),
        legs=np.zeros(shape),
        choices=np.zeros(shape, dtype=np.int64),
        totals=np.zeros(shape[0], dtype=TOTAL),
        states=np.zeros(shape, dtype=STOP_STATE),
        owner=np.full(len(problem.nodes), NONE),
        stop_index=np.zeros(len(problem.nodes), dtype=np.int64),
    )


def new_snapshot(problem: Problem) -> RouteSnapshot:
    """A snapshot of unused vehicles."""
    shape = (len(problem.vehicles), most_stops(problem))
    stops, choices = np.zeros((2, *shape), np.int64)
    return RouteSnapshot(stops, np.zeros(shape), choices, np.zeros(shape[0], np.int64))


@inlined
def save(routes: Routes, saved: RouteSnapshot, v: int) -> None:
    """Copy one route to a snapshot."""
    saved.sizes[v] = routes.totals[v].stops
    for i in range(saved.sizes[v]):
        saved.stops[v, i] = routes.stops[v, i]
        saved.legs[v, i] = routes.legs[v, i]
        saved.choices[v, i] = routes.choices[v, i]


@inlined
def clear_route(routes: Routes, v: int) -> None:
    """Empty a route."""
    total = routes.totals[v]
    for i in range(total.stops):
        if routes.owner[routes.stops[v, i]] == v:
            routes.owner[routes.stops[v, i]] = NONE
    total.stops = total.tasks = 0
    total.travel = total.length = total.seconds = total.exposure = 0.0
    total.cost = total.gain = total.end = 0.0


@inlined
def restore(problem: Problem, routes: Routes, saved: RouteSnapshot, v: int) -> None:
    """Restore one route from a snapshot."""
    clear_route(routes, v)
    routes.totals[v].stops = saved.sizes[v]
    for i in range(saved.sizes[v]):
        routes.stops[v, i] = saved.stops[v, i]
        routes.legs[v, i] = saved.legs[v, i]
    if problem.vehicles[v].has_leg_table:
        for i in range(saved.sizes[v]):
            routes.choices[v, i] = saved.choices[v, i]
    update_route(problem, routes, v)


@inlined
def set_leg(problem: Problem, routes: Routes, v: int, i: int, choice: int) -> None:
    """Take that choice of leg from stop `i` to the next."""
    leg = get_leg(problem, problem.vehicles[v], routes.stops[v, i], routes.stops[v, i + 1], choice)
    routes.legs[v, i], routes.choices[v, i] = leg.fuel, leg.choice


@inlined
def set_cheapest_leg(
    problem: Problem, routes: Routes, v: int, i: int, exposure_price: float
) -> None:
    """Take the cheapest leg from stop `i` to the next."""
    a, b = routes.stops[v, i], routes.stops[v, i + 1]
    leg = cheapest_leg(problem, problem.vehicles[v], a, b, exposure_price)
    routes.legs[v, i], routes.choices[v, i] = leg.fuel, leg.choice


@inlined
def insert_stop(
    problem: Problem, routes: Routes, v: int, after: int, node: int, exposure_price: float
) -> None:
    """Put a node after stop `after`. Unless it is `length_only`, the route is then out of date."""
    total, vehicle = routes.totals[v], problem.vehicles[v]
    stops, legs = routes.stops[v], routes.legs[v]
    for back in range(np.uint64(total.stops - after - 1)):
        i = np.uint64(total.stops) - back
        moved = stops[i - np.uint64(1)]
        stops[i], legs[i], routes.stop_index[np.uint64(moved)] = moved, legs[i - np.uint64(1)], i
    if vehicle.has_leg_table:
        for k in range(total.stops, after + 1, -1):
            routes.choices[v, k] = routes.choices[v, k - 1]
    detour = -legs[after]
    stops[after + 1], routes.stop_index[node] = node, after + 1
    for k in range(after, after + 2):
        set_cheapest_leg(problem, routes, v, k, exposure_price)
        detour += legs[k]
    total.stops += 1
    total.travel += detour
    total.cost += vehicle.cost_per_travel * detour
    if node >= problem.depots:
        routes.owner[node] = v
        total.tasks += 1
        total.gain += problem.gain[v, node]


@inlined
def remove_stop(routes: Routes, v: int, i: int, shortcut: float) -> None:
    """Drop stop `i`, and take a leg of this fuel instead. Only for a vehicle with no leg table."""
    total, stops, legs = routes.totals[v], routes.stops[v], routes.legs[v]
    total.travel += shortcut - legs[i - 1] - legs[i]
    total.stops -= 1
    legs[i - 1] = shortcut
    for k in range(np.uint64(i), np.uint64(total.stops)):
        stops[k], legs[k] = stops[k + np.uint64(1)], legs[k + np.uint64(1)]


@inlined
def exposure_left(problem: Problem, routes: Routes) -> float:
    """What the routes leave of the threat budget. Negative if they exceed it."""
    left = problem.threat_budget
    if left < np.inf:
        for total in routes.totals:
            left -= total.exposure
    return left


@kernel
def update_route(problem: Problem, routes: Routes, v: int) -> bool:
    """Recompute all that follows from a route's stops and legs, and say whether it is feasible."""
    total, vehicle = routes.totals[v], problem.vehicles[v]
    depots, gains, travel, gain, tasks = problem.depots, problem.gain[v], 0.0, 0.0, 0
    for i in range(total.stops - 1):
        node = routes.stops[v, i]
        travel += routes.legs[v, i]
        if node >= depots:
            routes.owner[node], routes.stop_index[node] = v, i
            gain += gains[node]
            tasks += 1
    if tasks == 0:
        clear_route(routes, v)
        return True
    total.travel, total.gain, total.tasks = travel, gain, tasks
    total.cost = vehicle.cost_per_travel * travel
    if travel == np.inf:
        return False
    feasible = travel <= vehicle.max_travel
    if vehicle.has_leg_table:
        feasible &= _update_leg_totals(problem, routes, v)
    if vehicle.tracks_time:
        feasible &= _update_times(problem, routes, v)
    if vehicle.tracks_fuel:
        feasible &= _update_fuel(problem, routes, v)
    if vehicle.survival < 1:
        _update_survival(problem, routes, v)
    return bool(feasible)


@inlined
def _update_leg_totals(problem: Problem, routes: Routes, v: int) -> bool:
    vehicle, total = problem.vehicles[v], routes.totals[v]
    total.length = total.seconds = total.exposure = total.cost = 0.0
    for i in range(total.stops - 1):
        leg = _leg_from(problem, routes, v, i)
        total.length += leg.length
        total.exposure += leg.exposure
        total.seconds += leg.seconds
        total.cost += leg.cost
    return bool(total.length <= vehicle.max_length)


@inlined
def _leg_from(problem: Problem, routes: Routes, v: int, i: int) -> Leg:
    vehicle, stops = problem.vehicles[v], routes.stops[v]
    if not vehicle.has_leg_table:
        return uniform_leg(vehicle, routes.legs[v, i])
    return get_leg(problem, vehicle, stops[i], stops[i + 1], routes.choices[v, i])


@inlined
def _update_times(problem: Problem, routes: Routes, v: int) -> bool:
    vehicle, states, last = problem.vehicles[v], routes.states[v], routes.totals[v].stops - 1
    clock, feasible = 0.0, True
    states[0].departure = 0.0
    for i in range(1, last):
        node = problem.nodes[routes.stops[v, i]]
        clock += _leg_from(problem, routes, v, i - 1).seconds
        feasible &= clock <= node.closes
        clock = max(clock, node.opens) + node.service
        states[i].departure = clock
    latest = states[last].latest = vehicle.max_duration
    time_ahead = states[last].time_ahead = 0.0
    for i in range(last - 1, 0, -1):
        node, seconds = problem.nodes[routes.stops[v, i]], _leg_from(problem, routes, v, i).seconds
        latest = min(latest - seconds - node.service, node.closes)
        time_ahead += seconds + node.service
        states[i].latest, states[i].time_ahead = latest, time_ahead
    clock += _leg_from(problem, routes, v, last - 1).seconds
    routes.totals[v].end = clock
    return bool(feasible and clock <= vehicle.max_duration)


@inlined
def _update_fuel(problem: Problem, routes: Routes, v: int) -> bool:
    vehicle, states, last = problem.vehicles[v], routes.states[v], routes.totals[v].stops - 1
    fuel_used = fuel_used_low = vehicle.fuel_deficit
    free_until, total_idle, feasible = np.inf, 0.0, True
    for i in range(1, last + 1):
        states[i - 1].fuel_used, states[i - 1].free_until = fuel_used, free_until
        leg, node = _leg_from(problem, routes, v, i - 1), problem.nodes[routes.stops[v, i]]
        fuel_used, fuel_used_low = fuel_used + leg.high, fuel_used_low + leg.low
        if routes.stops[v, i] < problem.depots:
            feasible &= max(fuel_used, fuel_used_low) <= vehicle.range
            fuel_used, fuel_used_low, free_until = 0.0, 0.0, np.inf
        else:
            idle, free_until = idle_fuel(vehicle, node, free_until + leg.seconds)
            fuel_used, fuel_used_low = fuel_used + idle, fuel_used_low + idle
            total_idle += idle
    routes.totals[v].cost += vehicle.cost_per_idle * total_idle

    fuel_ahead = waits_until = 0.0
    for i in range(last, 0, -1):
        if routes.stops[v, i] < problem.depots:
            fuel_ahead = waits_until = 0.0
        else:
            leg, node = _leg_from(problem, routes, v, i), problem.nodes[routes.stops[v, i]]
            waits_until -= node.service + leg.seconds
            idle = node.service + max(waits_until - node.closes, 0.0)
            fuel_ahead += leg.high + vehicle.idle_burn * idle
            waits_until = min(max(waits_until, node.opens), node.closes)
        states[i].fuel_ahead, states[i].waits_until = fuel_ahead, waits_until
    return bool(feasible)


@inlined
def idle_fuel(vehicle: Record, node: Record, free_until: float) -> tuple[float, float]:
    """The fuel burnt at a task, and `free_until` on leaving it, given `free_until` on arriving."""
    if not vehicle.burns_while_waiting:
        return vehicle.idle_burn * node.service, np.inf
    idle = node.service + max(node.opens - free_until, 0.0)
    return vehicle.idle_burn * idle, min(max(free_until, node.opens), node.closes) + node.service


@inlined
def _update_survival(problem: Problem, routes: Routes, v: int) -> None:
    survival, states, size = problem.vehicles[v].survival, routes.states[v], routes.totals[v].stops
    chance, gain_ahead = survival, 0.0
    for i in range(size):
        if routes.stops[v, i] >= problem.depots:
            chance *= survival
        states[i].survival = chance
    for i in range(size - 1, 0, -1):
        if routes.stops[v, i] >= problem.depots:
            gain_ahead += states[i - 1].survival * problem.gain[v, routes.stops[v, i]]
        states[i].gain_ahead = gain_ahead
    routes.totals[v].gain = gain_ahead
