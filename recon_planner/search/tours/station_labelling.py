"""The route evaluator: the cheapest depots and refuelling stops for tasks in a given order.

A label is one way to have got so far. Labels that another beats in cost, length, time and fuel
are dropped, and so are those that cannot finish within the cost limit.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.jit.records import Record, Records, record
from recon_planner.search.tours.legs import cost_of, preferred
from recon_planner.search.tours.problem import Floats, Ints, Problem
from recon_planner.search.tours.routes import Routes, join, linger, most_stops, release, trace

LABEL = record(
    node=np.int64,
    parent=np.int64,
    stops=np.int64,
    cost=float,
    travel=float,
    length=float,
    ready=float,  # These three are as in `routes.MARK`.
    used=float,
    free=float,
    used_low=float,  # As `used`, in the lowest wind.
)

# The labels kept at one stop. It binds only when many resources trade off at once.
_FRONT = 16
_STOP_COST = 1e-13  # Relative. It leaves out a station that is on the way but not needed.


class Evaluator(NamedTuple):
    """The evaluator's input, output and working space."""

    order: Ints
    """In: the tasks."""
    toll: Floats
    """In, by depot: what a stop there adds to the cost. Infinity bars it."""
    aversion: Floats
    """In, as its only element: what a unit of exposure adds to the cost."""
    path: Ints
    """Out: the number of stops, then the stops."""
    onward: Floats
    """By position in `order`: the least fuel for moving from there to the end."""
    due: Floats
    """By position in `order`, and then for the end: the latest arrival that can still do."""
    labels: Records
    fronts: Ints
    """A row for each station, and two for tasks: the number of labels, then the labels."""


def new_evaluator(problem: Problem) -> Evaluator:
    """Working space for any route of this problem."""
    stations = len(problem.stations)
    return Evaluator(
        order=np.zeros(len(problem.nodes) + 1, dtype=np.int64),
        toll=problem.open_cost.copy(),
        aversion=np.zeros(1),
        path=np.zeros(most_stops(problem) + 1, dtype=np.int64),
        onward=np.zeros(len(problem.nodes) + 1),
        due=np.zeros(len(problem.nodes) + 1),
        labels=np.zeros(20_000 + len(problem.nodes) * 8 * min(stations + 1, 16), dtype=LABEL),
        fronts=np.zeros((stations + 2, _FRONT + 1), dtype=np.int64),
    )


@kernel
def evaluate(problem: Problem, evaluator: Evaluator, v: int, count: int, limit: float) -> float:
    """The least cost, tolls included, of a route through the first `count` tasks of `order`.

    Leaves that route in `path`. Infinite if no valid route costs less than `limit`.
    """
    order, onward, best = evaluator.order, evaluator.onward, np.inf
    travel, last = problem.travel[problem.vehicles[v].profile], order[count - 1]
    onward[count - 1], onward[count] = np.inf, 0.0
    for end in range(problem.depots):
        if problem.may_end[v, end]:
            onward[count - 1] = min(onward[count - 1], travel[last, end])
    for k in range(count - 2, -1, -1):
        onward[k] = onward[k + 1] + travel[order[k], order[k + 1]]
    if not _set_due_times(problem, evaluator, problem.vehicles[v], count):
        return np.inf
    # One pass serves many starts, unless the end depends on the start.
    batch = 1 if problem.vehicles[v].returns else _FRONT
    for start in range(0, problem.depots, batch):
        if _set_out(problem, evaluator, v, start, min(start + batch, problem.depots)):
            best = min(best, _from_start(problem, evaluator, v, count, start, min(best, limit)))
    return best


@inlined
def _set_due_times(problem: Problem, evaluator: Evaluator, vehicle: Record, count: int) -> bool:
    """Fill `due`, and say whether the windows can be met even without refuelling."""
    onward, due = evaluator.onward, evaluator.due
    due[count] = vehicle.max_duration
    for k in range(count - 1, -1, -1):
        node, seconds = (
            problem.nodes[evaluator.order[k]],
            (onward[k] - onward[k + 1]) * vehicle.pace,
        )
        due[k] = min(due[k + 1] - seconds - node.service, node.closes)
        if not due[k] >= node.opens:
            return False
    return True


@inlined
def read_order(problem: Problem, routes: Routes, v: int, order: Ints) -> int:
    """Write a route's tasks into `order`, and return how many there are."""
    count = 0
    for i in range(routes.totals[v].stops):
        if routes.stops[v, i] >= problem.depots:
            order[count] = routes.stops[v, i]
            count += 1
    return count


@inlined
def cost_with_tolls(problem: Problem, routes: Routes, evaluator: Evaluator, v: int) -> float:
    """A route's cost as `evaluate` counts it."""
    cost = routes.totals[v].cost + evaluator.aversion[0] * routes.totals[v].exposure
    if problem.charged:
        for i in range(routes.totals[v].stops):
            if routes.stops[v, i] < problem.depots:
                cost += evaluator.toll[routes.stops[v, i]]
    return float(cost)


@kernel
def adopt(problem: Problem, routes: Routes, evaluator: Evaluator, v: int) -> bool:
    """Make the evaluator's `path` this vehicle's route, and say whether it is valid."""
    release(routes, v)
    path = evaluator.path
    routes.totals[v].stops = path[0]
    for i in range(path[0]):
        node = routes.stops[v, i] = path[i + 1]
        if i:
            join(problem, routes, v, i - 1, evaluator.aversion[0])
        if node < problem.depots:
            evaluator.toll[node] = 0.0
    return trace(problem, routes, v)


@kernel
def replace_depots(
    problem: Problem, routes: Routes, evaluator: Evaluator, v: int, valid: bool
) -> bool:
    """Give a route its cheapest depots and stations, and say whether it is valid after."""
    cost = cost_with_tolls(problem, routes, evaluator, v) if valid else np.inf
    count = read_order(problem, routes, v, evaluator.order)
    if count == 0:
        return True
    slack = 100 * _STOP_COST * (1 + cost) if valid else 0.0
    least = evaluate(problem, evaluator, v, count, cost + slack)
    fewer_stops = least < np.inf and evaluator.path[0] < routes.totals[v].stops
    if least < cost * (1 - 1e-9) or fewer_stops:
        return adopt(problem, routes, evaluator, v)
    return cost < np.inf


@inlined
def _set_out(problem: Problem, evaluator: Evaluator, v: int, first: int, last: int) -> bool:
    """Make a first label for each of these depots that is a start, and say whether any is."""
    front = evaluator.fronts[len(evaluator.fronts) - 2]
    front[0] = 0
    for start in range(first, last):
        if problem.may_start[v, start]:
            label = evaluator.labels[front[0]]
            label.node, label.parent, label.stops, label.cost = start, -1, 1, evaluator.toll[start]
            label.travel, label.length, label.ready, label.free = 0.0, 0.0, 0.0, np.inf
            label.used = label.used_low = problem.vehicles[v].lacking
            front[front[0] + 1] = front[0]
            front[0] += 1
    return bool(front[0])


@kernel
def _from_start(
    problem: Problem, evaluator: Evaluator, v: int, count: int, start: int, limit: float
) -> float:
    vehicle, labels, fronts = problem.vehicles[v], evaluator.labels, evaluator.fronts
    stations = len(problem.stations) if vehicle.fuelled else 0
    here, there = len(fronts) - 2, len(fronts) - 1
    top = fronts[here, 0]  # The next free label, where candidates are built.
    for k in range(count + 1):
        if top + (stations + 1) * _FRONT > len(labels):
            return np.inf
        if stations:
            top = _reach_stations(problem, evaluator, v, count, k, here, top, limit)
        if k == count:
            break
        fronts[there, 0] = 0
        for row in range(stations + 1):
            front = fronts[here if row == stations else row]
            for j in range(1, front[0] + 1):
                _extend(problem, evaluator, vehicle, front[j], top, evaluator.order[k])
                due = evaluator.due[k] + problem.nodes[evaluator.order[k]].service
                if _promising(vehicle, labels[top], evaluator.onward[k], due, limit):
                    top = _keep(vehicle, labels, fronts[there], top)
        if fronts[there, 0] == 0:
            return np.inf
        here, there = there, here

    best = np.inf
    for row in range(stations + 1):
        front = fronts[here if row == stations else row]
        for j in range(1, front[0] + 1):
            for end in range(problem.depots):
                if end == start if vehicle.returns else problem.may_end[v, end]:
                    _extend(problem, evaluator, vehicle, front[j], top, end)
                    fits = labels[top].stops < len(evaluator.path)
                    due = vehicle.max_duration
                    if fits and _promising(vehicle, labels[top], 0.0, due, min(best, limit)):
                        best = labels[top].cost
                        _write_path(evaluator, top)
    return float(best)


@inlined
def _reach_stations(
    problem: Problem,
    evaluator: Evaluator,
    v: int,
    count: int,
    k: int,
    here: int,
    top: int,
    limit: float,
) -> int:
    """Fill the stations' fronts with the ways to refuel before task `k`. Returns the new `top`."""
    vehicle, labels, fronts = problem.vehicles[v], evaluator.labels, evaluator.fronts
    travel, parent, fresh = problem.travel[vehicle.profile], 0, top
    for s in range(len(problem.stations)):
        fronts[s, 0] = 0
    # First from the labels at the task before, then from each new label at a station.
    for turn in range(len(labels)):
        if turn < fronts[here, 0]:
            parent = fronts[here, turn + 1]
        elif fresh < top:
            parent, fresh = fresh, fresh + 1
        else:
            break
        origin = labels[parent]
        for s, station in enumerate(problem.stations):
            leg = travel[origin.node, station]
            back = travel[station, evaluator.order[k]] if k < count else 0.0
            onward = evaluator.onward[k] + back
            due = evaluator.due[k] - back * vehicle.pace - problem.nodes[station].service
            if not _promising(vehicle, origin, leg + onward, due - leg * vehicle.pace, limit):
                continue
            if turn >= fronts[here, 0] and _skips(problem, vehicle, labels[origin.parent], station):
                continue
            _extend(problem, evaluator, vehicle, parent, top, station)
            label = labels[top]
            if _promising(vehicle, label, onward, due, limit):
                label.ready += problem.nodes[station].service
                label.cost += _STOP_COST * (1 + label.cost)
                label.used, label.used_low, label.free = 0.0, 0.0, np.inf
                top = _keep(vehicle, labels, fronts[s], top)
    return top


@inlined
def _skips(problem: Problem, vehicle: Record, label: Record, station: int) -> bool:
    """Whether the label can go straight to the station, which makes a stop between pointless."""
    leg = problem.travel[vehicle.profile, label.node, station]
    return bool(label.used + leg <= vehicle.range and not vehicle.rugged)


@inlined
def _extend(
    problem: Problem, evaluator: Evaluator, vehicle: Record, parent: int, top: int, target: int
) -> None:
    """Build at `top` the label that goes on to `target`."""
    origin, label = evaluator.labels[parent], evaluator.labels[top]
    way = preferred(problem, vehicle, origin.node, target, evaluator.aversion[0])
    label.node, label.parent, label.stops = target, parent, origin.stops + 1
    label.travel, label.length = origin.travel + way.fuel, origin.length + way.length
    label.ready, idle = origin.ready + way.fuel * vehicle.pace, 0.0
    label.cost = origin.cost + cost_of(vehicle, way, evaluator.aversion[0])
    if target < problem.depots:
        label.cost += evaluator.toll[target]
    else:
        node = problem.nodes[target]
        label.ready = max(label.ready, node.opens) + node.service
        idle, label.free = linger(vehicle, node, origin.free + way.fuel * vehicle.pace)
    label.used, label.used_low = origin.used + way.high + idle, origin.used_low + way.low + idle
    label.cost += vehicle.per_idle * idle


@inlined
def _promising(vehicle: Record, label: Record, onward: float, due: float, limit: float) -> bool:
    """Whether the label is valid, ready when due, and might bear `onward` more fuel in moving."""
    return bool(
        label.cost + (vehicle.per_fuel + vehicle.per_metre * vehicle.stride) * onward < limit
        and label.travel + onward <= vehicle.max_travel
        and label.length + onward * vehicle.stride <= vehicle.max_length
        and max(label.used, label.used_low) <= vehicle.range
        and label.ready <= due
    )


@inlined
def _beats(vehicle: Record, one: Record, other: Record) -> bool:
    # Fuel that `one` may yet burn in waiting, which `other` can do on the ground.
    wait = vehicle.idle_burn * (other.free - one.free) if one.free < other.free else 0.0
    return bool(
        one.cost + (vehicle.per_idle * wait if vehicle.per_idle else 0.0) <= other.cost
        and (one.used + wait <= other.used or vehicle.range == np.inf)
        and (one.used_low + wait <= other.used_low or vehicle.range == np.inf)
        and (one.travel <= other.travel or vehicle.max_travel == np.inf)
        and (one.length <= other.length or vehicle.max_length == np.inf)
        and (one.ready <= other.ready or not vehicle.timed)
    )


@inlined
def _keep(vehicle: Record, labels: Records, front: Ints, top: int) -> int:
    """Add the label at `top` to a front, unless one there beats it. Returns the new `top`."""
    for j in range(1, front[0] + 1):
        if _beats(vehicle, labels[front[j]], labels[top]):
            return top
    if top + 1 == len(labels):
        return top
    size, dearest = 0, 1
    for j in range(1, front[0] + 1):
        if not _beats(vehicle, labels[top], labels[front[j]]):
            size += 1
            front[size] = front[j]
            if labels[front[size]].cost > labels[front[dearest]].cost:
                dearest = size
    if size < _FRONT:
        front[0] = size + 1
        front[size + 1] = top
    elif labels[top].cost < labels[front[dearest]].cost:
        front[dearest] = top
    else:
        return top
    return top + 1


@inlined
def _write_path(evaluator: Evaluator, last: int) -> None:
    evaluator.path[0] = evaluator.labels[last].stops
    while last >= 0:
        label = evaluator.labels[last]
        evaluator.path[label.stops], last = label.node, label.parent
