"""The routes being searched, with what makes an insertion checkable in constant time."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.jit.records import Records, record
from recon_planner.search.tours.legs import Way, chosen, cost_of, preferred
from recon_planner.search.tours.problem import Floats, Ints, Problem

TOTAL = record(
    stops=np.int64,
    tasks=np.int64,
    travel=float,  # The sum of `Routes.legs`.
    length=float,  # Zero unless the vehicle is `rugged`.
    exposure=float,
    cost=float,
    gain=float,
)

MARK = record(
    ready=float,  # The earliest time to leave this stop.
    latest=float,  # The latest arrival here that keeps the rest of the route valid.
    used=float,  # Fuel burnt since the last fill, on leaving, in the highest wind.
    ahead=float,  # Fuel from arriving here until the next depot, with the least waiting.
    free=float,  # The latest time to leave that a later take-off gives at no cost in fuel.
    unhurried=float,  # Arriving before this adds waiting to `ahead`.
    odds=float,  # The chance of surviving until a task put right after this stop.
    to_come=float,  # The expected gain from this stop on.
)


class Routes(NamedTuple):
    """One route per vehicle: start depot, tasks and stations, end depot. Or no stops at all."""

    stops: Ints
    legs: Floats
    """The fuel for moving from each stop to the next."""
    choices: Ints
    """Which leg that is. All zero unless the vehicle is `rugged`."""
    totals: Records
    marks: Records
    """By vehicle and stop. Not kept for `plain` vehicles."""
    owner: Ints
    """By task: its vehicle, or −1."""
    slot: Ints
    """By task: its index among its vehicle's stops."""


class Copy(NamedTuple):
    """Enough of some routes to bring them back."""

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
        marks=np.zeros(shape, dtype=MARK),
        owner=np.full(len(problem.nodes), -1),
        slot=np.zeros(len(problem.nodes), dtype=np.int64),
    )


def new_copy(problem: Problem) -> Copy:
    """A copy of unused vehicles."""
    shape = (len(problem.vehicles), most_stops(problem))
    stops, choices = np.zeros((2, *shape), np.int64)
    return Copy(stops, np.zeros(shape), choices, np.zeros(shape[0], np.int64))


@inlined
def save(routes: Routes, copy: Copy, v: int) -> None:
    """Copy one route."""
    copy.sizes[v] = routes.totals[v].stops
    for i in range(copy.sizes[v]):
        copy.stops[v, i] = routes.stops[v, i]
        copy.legs[v, i] = routes.legs[v, i]
        copy.choices[v, i] = routes.choices[v, i]


@inlined
def release(routes: Routes, v: int) -> None:
    """Empty a route."""
    total = routes.totals[v]
    for i in range(total.stops):
        if routes.owner[routes.stops[v, i]] == v:
            routes.owner[routes.stops[v, i]] = -1
    total.stops = total.tasks = 0
    total.travel = total.length = total.exposure = total.cost = total.gain = 0.0


@inlined
def restore(problem: Problem, routes: Routes, copy: Copy, v: int) -> None:
    """Bring one route back from a copy."""
    release(routes, v)
    routes.totals[v].stops = copy.sizes[v]
    for i in range(copy.sizes[v]):
        routes.stops[v, i] = copy.stops[v, i]
        routes.legs[v, i] = copy.legs[v, i]
    if problem.vehicles[v].rugged:
        for i in range(copy.sizes[v]):
            routes.choices[v, i] = copy.choices[v, i]
    trace(problem, routes, v)


@inlined
def set_leg(problem: Problem, routes: Routes, v: int, i: int, choice: int) -> None:
    """Take that choice of leg from stop `i` to the next."""
    way = chosen(problem, problem.vehicles[v], routes.stops[v, i], routes.stops[v, i + 1], choice)
    routes.legs[v, i], routes.choices[v, i] = way.fuel, way.choice


@inlined
def join(problem: Problem, routes: Routes, v: int, i: int, aversion: float) -> None:
    """Take the preferred leg from stop `i` to the next."""
    a, b = routes.stops[v, i], routes.stops[v, i + 1]
    way = preferred(problem, problem.vehicles[v], a, b, aversion)
    routes.legs[v, i], routes.choices[v, i] = way.fuel, way.choice


@inlined
def splice(problem: Problem, routes: Routes, v: int, gap: int, node: int, aversion: float) -> None:
    """Put a node after stop `gap`. For a `plain` vehicle the route needs no `trace` after."""
    total, vehicle = routes.totals[v], problem.vehicles[v]
    stops, legs = routes.stops[v], routes.legs[v]
    for back in range(np.uint64(total.stops - gap - 1)):
        i = np.uint64(total.stops) - back
        moved = stops[i - np.uint64(1)]
        stops[i], legs[i], routes.slot[np.uint64(moved)] = moved, legs[i - np.uint64(1)], i
    if vehicle.rugged:
        for k in range(total.stops, gap + 1, -1):
            routes.choices[v, k] = routes.choices[v, k - 1]
    detour = -legs[gap]
    stops[gap + 1], routes.slot[node] = node, gap + 1
    for leg in range(gap, gap + 2):
        join(problem, routes, v, leg, aversion)
        detour += legs[leg]
    total.stops += 1
    total.travel += detour
    total.cost += (vehicle.per_fuel + vehicle.per_metre) * detour
    if node >= problem.depots:
        routes.owner[node] = v
        total.tasks += 1
        total.gain += problem.gain[v, node]


@inlined
def exposure_left(problem: Problem, routes: Routes) -> float:
    """What the routes leave of the threat budget. Negative if they overdraw it."""
    left = problem.threat_budget
    if left < np.inf:
        for total in routes.totals:
            left -= total.exposure
    return left


@kernel
def trace(problem: Problem, routes: Routes, v: int) -> bool:
    """Recompute all that follows from a route's stops and legs, and say whether it is valid."""
    total, vehicle = routes.totals[v], problem.vehicles[v]
    travel, gain, tasks = 0.0, 0.0, 0
    for i in range(total.stops - 1):
        node = routes.stops[v, i]
        travel += routes.legs[v, i]
        if node >= problem.depots:
            routes.owner[node], routes.slot[node] = v, i
            gain += problem.gain[v, node]
            tasks += 1
    if tasks == 0:
        release(routes, v)
        return True
    total.travel, total.gain, total.tasks = travel, gain, tasks
    total.cost = (vehicle.per_fuel + vehicle.per_metre) * travel
    if travel == np.inf:
        return False
    valid = travel <= vehicle.max_travel
    if vehicle.rugged:
        valid &= _trace_ways(problem, routes, v)
    if vehicle.timed:
        valid &= _trace_time(problem, routes, v)
    if vehicle.fuelled:
        valid &= _trace_fuel(problem, routes, v)
    if vehicle.survival < 1:
        _trace_survival(problem, routes, v)
    return bool(valid)


@inlined
def _trace_ways(problem: Problem, routes: Routes, v: int) -> bool:
    vehicle, total = problem.vehicles[v], routes.totals[v]
    total.length = total.exposure = total.cost = 0.0
    for i in range(total.stops - 1):
        way = _way(problem, routes, v, i)
        total.length += way.length
        total.exposure += way.exposure
        total.cost += cost_of(vehicle, way, 0.0)
    return bool(total.length <= vehicle.max_length)


@inlined
def _way(problem: Problem, routes: Routes, v: int, i: int) -> Way:
    vehicle, fuel = problem.vehicles[v], routes.legs[v, i]
    if not vehicle.rugged:
        return Way(fuel, fuel, 0.0, fuel, fuel, 0)
    return chosen(
        problem, vehicle, routes.stops[v, i], routes.stops[v, i + 1], routes.choices[v, i]
    )


@inlined
def _trace_time(problem: Problem, routes: Routes, v: int) -> bool:
    vehicle, marks, last = problem.vehicles[v], routes.marks[v], routes.totals[v].stops - 1
    clock, valid = 0.0, True
    marks[0].ready = 0.0
    for i in range(1, last):
        node = problem.nodes[routes.stops[v, i]]
        clock += routes.legs[v, i - 1] * vehicle.pace
        valid &= clock <= node.closes
        clock = max(clock, node.opens) + node.service
        marks[i].ready = clock
    latest = marks[last].latest = vehicle.max_duration
    for i in range(last - 1, 0, -1):
        node = problem.nodes[routes.stops[v, i]]
        latest = min(latest - routes.legs[v, i] * vehicle.pace - node.service, node.closes)
        marks[i].latest = latest
    return bool(valid and clock + routes.legs[v, last - 1] * vehicle.pace <= vehicle.max_duration)


@inlined
def _trace_fuel(problem: Problem, routes: Routes, v: int) -> bool:
    vehicle, marks, last = problem.vehicles[v], routes.marks[v], routes.totals[v].stops - 1
    used = used_low = vehicle.lacking
    free, idled, valid = np.inf, 0.0, True
    for i in range(1, last + 1):
        marks[i - 1].used, marks[i - 1].free = used, free
        way, node = _way(problem, routes, v, i - 1), problem.nodes[routes.stops[v, i]]
        used, used_low = used + way.high, used_low + way.low
        if routes.stops[v, i] < problem.depots:
            valid &= max(used, used_low) <= vehicle.range
            used, used_low, free = 0.0, 0.0, np.inf
        else:
            idle, free = linger(vehicle, node, free + way.fuel * vehicle.pace)
            used, used_low, idled = used + idle, used_low + idle, idled + idle
    routes.totals[v].cost += vehicle.per_idle * idled

    ahead = unhurried = 0.0
    for i in range(last, 0, -1):
        if routes.stops[v, i] < problem.depots:
            ahead = unhurried = 0.0
        else:
            way, node = _way(problem, routes, v, i), problem.nodes[routes.stops[v, i]]
            unhurried -= node.service + way.fuel * vehicle.pace
            idle = node.service + max(unhurried - node.closes, 0.0)
            ahead += way.high + vehicle.idle_burn * idle
            unhurried = min(max(unhurried, node.opens), node.closes)
        marks[i].ahead, marks[i].unhurried = ahead, unhurried
    return bool(valid)


@inlined
def linger(vehicle: Records, node: Records, free: float) -> tuple[float, float]:
    """The fuel burnt at a task, and `free` on leaving it, given `free` on arriving."""
    if not vehicle.hovers:
        return vehicle.idle_burn * node.service, np.inf
    idle = node.service + max(node.opens - free, 0.0)
    return vehicle.idle_burn * idle, min(max(free, node.opens), node.closes) + node.service


@inlined
def _trace_survival(problem: Problem, routes: Routes, v: int) -> None:
    survival, marks, size = problem.vehicles[v].survival, routes.marks[v], routes.totals[v].stops
    odds, to_come = survival, 0.0
    for i in range(size):
        if routes.stops[v, i] >= problem.depots:
            odds *= survival
        marks[i].odds = odds
    for i in range(size - 1, 0, -1):
        if routes.stops[v, i] >= problem.depots:
            to_come += marks[i - 1].odds * problem.gain[v, routes.stops[v, i]]
        marks[i].to_come = to_come
    routes.totals[v].gain = to_come
