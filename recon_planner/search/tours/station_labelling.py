"""The route evaluator: the cheapest depots and stations for tasks in a given order.

A label is one partial route. Labels that another dominates in cost, length, time and fuel are
dropped, and so are those that cannot finish within the cost limit.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import inlined, kernel, source_inlined
from recon_planner.jit.records import Record, Records, record
from recon_planner.search.tours.legs import cheapest_leg, least_time, priced
from recon_planner.search.tours.problem import NONE, Floats, Ints, Problem
from recon_planner.search.tours.routes import (
    Routes,
    clear_route,
    idle_fuel,
    most_stops,
    set_cheapest_leg,
    update_route,
)
from recon_planner.search.tours.workspace import Workspace

LABEL = record(
    node=np.int64,
    parent=np.int64,
    stops=np.int64,
    cost=float,
    travel=float,
    length=float,
    departure=float,  # These three are as in `routes.STOP_STATE`.
    fuel_used=float,
    free_until=float,
    fuel_used_low=float,  # As `fuel_used`, in the lowest wind.
)

_FRONT = 16  # The labels kept at one stop. It binds only when many resources trade off at once.
_SIZE = 0  # Where `route` and each front keep their number of entries. The entries follow it.
_STOP_COST = 1e-13  # Relative. It leaves out a station that is on the way but not needed.


class Evaluator(NamedTuple):
    """The evaluator's input, output and working space."""

    order: Ints
    """In: the tasks."""
    step: Records
    depot_cost: Floats
    """In, with `step`: the very arrays of the `Workspace`."""
    route: Ints
    """Out: the stops."""
    onward: Floats
    """By position in `order`: the least fuel for moving from there to the end."""
    due: Floats
    """By position in `order`, and then for the end: the latest arrival that is feasible."""
    labels: Records
    fronts: Ints
    """The undominated labels at each station, and then at two tasks in turn."""


def new_evaluator(problem: Problem, work: Workspace) -> Evaluator:
    """Working space for any route of this problem."""
    stations = len(problem.stations)
    return Evaluator(
        order=np.zeros(len(problem.nodes) + 1, dtype=np.int64),
        step=work.step,
        depot_cost=work.depot_cost,
        route=np.zeros(most_stops(problem) + 1, dtype=np.int64),
        onward=np.zeros(len(problem.nodes) + 1),
        due=np.zeros(len(problem.nodes) + 1),
        labels=np.zeros(20_000 + len(problem.nodes) * 8 * min(stations + 1, 16), dtype=LABEL),
        fronts=np.zeros((stations + 2, _FRONT + 1), dtype=np.int64),
    )


@kernel
def evaluate(problem: Problem, evaluator: Evaluator, v: int, count: int, limit: float) -> float:
    """The least cost, depots included, of a route through the first `count` tasks of `order`.

    Leaves that route in `route`. Infinite if no feasible route costs less than `limit`.
    """
    if not _set_bounds(problem, evaluator, v, count):
        return np.inf
    # One pass serves many starts, unless the end depends on the start.
    best, batch = np.inf, 1 if problem.vehicles[v].returns else _FRONT
    for start in range(0, problem.depots, batch):
        if _start_labels(problem, evaluator, v, start, min(start + batch, problem.depots)):
            best = min(best, _from_start(problem, evaluator, v, count, start, min(best, limit)))
    return best


@inlined
def _set_bounds(problem: Problem, evaluator: Evaluator, v: int, count: int) -> bool:
    """Fill `onward` and `due`, and say whether the windows can be met if fuel is ignored."""
    vehicle, order = problem.vehicles[v], evaluator.order
    onward, due = evaluator.onward, evaluator.due
    travel, fuel, time = problem.travel[vehicle.profile], np.inf, np.inf
    for end in range(problem.depots):
        if problem.may_end[v, end]:
            fuel = min(fuel, travel[order[count - 1], end])
            time = min(time, least_time(problem, vehicle, order[count - 1], end))
    onward[count], due[count] = 0.0, vehicle.max_duration
    for k in range(count - 1, -1, -1):
        if k < count - 1:
            fuel = travel[order[k], order[k + 1]]
            time = least_time(problem, vehicle, order[k], order[k + 1])
        node, onward[k] = problem.nodes[order[k]], onward[k + 1] + fuel
        due[k] = min(due[k + 1] - time * vehicle.pace - node.service, node.closes)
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
def cost_with_depots(problem: Problem, routes: Routes, evaluator: Evaluator, v: int) -> float:
    """A route's cost as `evaluate` counts it."""
    cost = routes.totals[v].cost + evaluator.step[0].exposure_price * routes.totals[v].exposure
    if problem.has_open_costs:
        for i in range(routes.totals[v].stops):
            if routes.stops[v, i] < problem.depots:
                cost += evaluator.depot_cost[routes.stops[v, i]]
    return float(cost)


@kernel
def adopt(problem: Problem, routes: Routes, evaluator: Evaluator, v: int) -> bool:
    """Make the evaluator's `route` this vehicle's, and say whether it is feasible."""
    clear_route(routes, v)
    route = evaluator.route
    routes.totals[v].stops = route[_SIZE]
    for i in range(route[_SIZE]):
        node = routes.stops[v, i] = route[i + 1]
        if i:
            set_cheapest_leg(problem, routes, v, i - 1, evaluator.step[0].exposure_price)
        if node < problem.depots:
            evaluator.depot_cost[node] = 0.0
    return update_route(problem, routes, v)


@kernel
def replace_depots(
    problem: Problem, routes: Routes, evaluator: Evaluator, v: int, feasible: bool
) -> bool:
    """Give a route its cheapest depots and stations, and say whether it is feasible then."""
    cost = cost_with_depots(problem, routes, evaluator, v) if feasible else np.inf
    count = read_order(problem, routes, v, evaluator.order)
    if count == 0:
        return True
    slack = 100 * _STOP_COST * (1 + cost) if feasible else 0.0
    least = evaluate(problem, evaluator, v, count, cost + slack)
    fewer_stops = least < np.inf and evaluator.route[_SIZE] < routes.totals[v].stops
    if least < cost * (1 - 1e-9) or fewer_stops:
        return adopt(problem, routes, evaluator, v)
    return cost < np.inf


@inlined
def _start_labels(problem: Problem, evaluator: Evaluator, v: int, first: int, last: int) -> bool:
    """Make a first label for each of these depots that is a start, and say whether any is."""
    front = evaluator.fronts[len(evaluator.fronts) - 2]
    front[_SIZE] = 0
    for start in range(first, last):
        if problem.may_start[v, start]:
            label = evaluator.labels[front[_SIZE]]
            label.node, label.parent, label.stops = start, NONE, 1
            label.cost, label.free_until = evaluator.depot_cost[start], np.inf
            label.travel = label.length = label.departure = 0.0
            label.fuel_used = label.fuel_used_low = problem.vehicles[v].fuel_deficit
            front[front[_SIZE] + 1] = front[_SIZE]
            front[_SIZE] += 1
    return bool(front[_SIZE])


@kernel
def _from_start(
    problem: Problem, evaluator: Evaluator, v: int, count: int, start: int, limit: float
) -> float:
    """Like `evaluate`, from the start labels. Front `here` is at the task before task `k`."""
    vehicle, labels, fronts = problem.vehicles[v], evaluator.labels, evaluator.fronts
    stations = len(problem.stations) if vehicle.tracks_fuel else 0
    here, there = len(fronts) - 2, len(fronts) - 1
    top = fronts[here, _SIZE]  # The next free label, where candidates are built.
    for k in range(count + 1):
        if top + (stations + 1) * _FRONT > len(labels):
            return np.inf
        task = evaluator.order[k] if k < count else NONE
        if stations:
            top = _reach_stations(problem, evaluator, vehicle, k, task, here, top, limit)
        if task == NONE:
            break
        fronts[there, _SIZE], due = 0, evaluator.due[k] + problem.nodes[task].service
        for row in range(stations + 1):
            for parent in _entries(fronts[here if row == stations else row]):
                _extend(problem, evaluator, vehicle, parent, top, task)
                if _promising(vehicle, labels[top], evaluator.onward[k], due, limit):
                    top = _keep(vehicle, labels, fronts[there], top)
        if fronts[there, _SIZE] == 0:
            return np.inf
        here, there = there, here

    best = np.inf
    for row in range(stations + 1):
        for parent in _entries(fronts[here if row == stations else row]):
            best = min(best, _finish(problem, evaluator, v, start, parent, top, min(best, limit)))
    return best


@source_inlined
def _entries(front: Ints) -> Ints:
    return front[1 : front[_SIZE] + 1]


@inlined
def _finish(
    problem: Problem, evaluator: Evaluator, v: int, start: int, parent: int, top: int, limit: float
) -> float:
    """End a label at its cheapest depot. Only below `limit` is the cost finite and `route` set."""
    vehicle, label, best = problem.vehicles[v], evaluator.labels[top], np.inf
    for end in range(problem.depots):
        if end == start if vehicle.returns else problem.may_end[v, end]:
            _extend(problem, evaluator, vehicle, parent, top, end)
            fits = label.stops < len(evaluator.route)
            if fits and _promising(vehicle, label, 0.0, vehicle.max_duration, limit):
                best = limit = label.cost
                _write_route(evaluator, top)
    return best


@inlined
def _reach_stations(
    problem: Problem,
    evaluator: Evaluator,
    vehicle: Record,
    k: int,
    task: int,
    here: int,
    top: int,
    limit: float,
) -> int:
    """Fill the stations' fronts, on the way to `task` (`NONE` for the end). Returns the new `top`.

    Each label of front `here` is extended once to every station, and then each new label is.
    """
    labels, fronts, travel = evaluator.labels, evaluator.fronts, problem.travel[vehicle.profile]
    for s in range(len(problem.stations)):
        fronts[s, _SIZE] = 0
    size, first_new, done = fronts[here, _SIZE], top, 0
    while done < size + top - first_new:
        chained = done >= size
        parent = first_new + done - size if chained else fronts[here, done + 1]
        origin, done = labels[parent], done + 1
        for s, station in enumerate(problem.stations):
            service = problem.nodes[station].service
            onward, due = evaluator.onward[k], evaluator.due[k] - service
            if task != NONE:
                onward += travel[station, task]
                due -= least_time(problem, vehicle, station, task) * vehicle.pace
            fuel = travel[origin.node, station]
            seconds = least_time(problem, vehicle, origin.node, station) * vehicle.pace
            if not _promising(vehicle, origin, fuel + onward, due - seconds, limit):
                continue
            if chained and _reaches_directly(problem, vehicle, labels[origin.parent], station):
                continue
            _extend(problem, evaluator, vehicle, parent, top, station)
            label = labels[top]
            if _promising(vehicle, label, onward, due, limit):
                label.departure += service
                label.cost += _STOP_COST * (1 + label.cost)
                label.fuel_used, label.fuel_used_low, label.free_until = 0.0, 0.0, np.inf
                top = _keep(vehicle, labels, fronts[s], top)
    return top


@inlined
def _reaches_directly(problem: Problem, vehicle: Record, label: Record, station: int) -> bool:
    """Whether the label can go straight to the station, which makes a stop between pointless."""
    leg = problem.travel[vehicle.profile, label.node, station]
    return bool(label.fuel_used + leg <= vehicle.range and not vehicle.has_leg_table)


@inlined
def _extend(
    problem: Problem, evaluator: Evaluator, vehicle: Record, parent: int, top: int, target: int
) -> None:
    """Build at `top` the label that goes on to `target`."""
    origin, label = evaluator.labels[parent], evaluator.labels[top]
    price = evaluator.step[0].exposure_price
    leg = cheapest_leg(problem, vehicle, origin.node, target, price)
    label.node, label.parent, label.stops = target, parent, origin.stops + 1
    label.travel, label.length = origin.travel + leg.fuel, origin.length + leg.length
    label.departure, idle = origin.departure + leg.seconds, 0.0
    label.cost = origin.cost + priced(leg, price)
    if target < problem.depots:
        label.cost += evaluator.depot_cost[target]
    else:
        node = problem.nodes[target]
        label.departure = max(label.departure, node.opens) + node.service
        idle, label.free_until = idle_fuel(vehicle, node, origin.free_until + leg.seconds)
    label.fuel_used = origin.fuel_used + leg.high + idle
    label.fuel_used_low = origin.fuel_used_low + leg.low + idle
    label.cost += vehicle.cost_per_idle * idle


@inlined
def _promising(vehicle: Record, label: Record, onward: float, due: float, limit: float) -> bool:
    """Whether the label is feasible, leaves by `due`, and can take `onward` more travel."""
    return bool(
        label.cost + vehicle.cost_per_travel * onward < limit
        and label.travel + onward <= vehicle.max_travel
        and label.length + onward * vehicle.length_per_travel <= vehicle.max_length
        and max(label.fuel_used, label.fuel_used_low) <= vehicle.range
        and label.departure <= due
    )


@inlined
def _dominates(vehicle: Record, one: Record, other: Record) -> bool:
    # Fuel that `one` may yet burn in waiting, which `other` can do on the ground.
    earlier = one.free_until < other.free_until
    wait = vehicle.idle_burn * (other.free_until - one.free_until) if earlier else 0.0
    return bool(
        one.cost + (vehicle.cost_per_idle * wait if vehicle.cost_per_idle else 0.0) <= other.cost
        and (one.fuel_used + wait <= other.fuel_used or vehicle.range == np.inf)
        and (one.fuel_used_low + wait <= other.fuel_used_low or vehicle.range == np.inf)
        and (one.travel <= other.travel or vehicle.max_travel == np.inf)
        and (one.length <= other.length or vehicle.max_length == np.inf)
        and (one.departure <= other.departure or not vehicle.tracks_time)
    )


@inlined
def _keep(vehicle: Record, labels: Records, front: Ints, top: int) -> int:
    """Add the label at `top` to a front, unless one there dominates it. Returns the new `top`."""
    for other in _entries(front):
        if _dominates(vehicle, labels[other], labels[top]):
            return top
    if top + 1 == len(labels):
        return top
    size, costliest = 0, 1
    for other in _entries(front):
        if not _dominates(vehicle, labels[top], labels[other]):
            size += 1
            front[size] = other
            if labels[other].cost > labels[front[costliest]].cost:
                costliest = size
    if size < _FRONT:
        front[_SIZE] = size + 1
        front[size + 1] = top
    elif labels[top].cost < labels[front[costliest]].cost:
        front[costliest] = top
    else:
        return top
    return top + 1


@inlined
def _write_route(evaluator: Evaluator, last: int) -> None:
    evaluator.route[_SIZE] = evaluator.labels[last].stops
    while last != NONE:
        label = evaluator.labels[last]
        evaluator.route[label.stops], last = label.node, label.parent
