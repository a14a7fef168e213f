"""The route evaluator: the cheapest depots and stations for tasks in a given order.

A label is one partial route. Labels that another dominates in cost, length, time and fuel are
dropped, and so are those that cannot finish within the cost limit.
"""

import numpy as np

from recon_planner.jit import Record, Records, inlined, kernel
from recon_planner.search.tours.legs import cheapest_leg, least_time, priced
from recon_planner.search.tours.makespan import overtime_cost, route_end
from recon_planner.search.tours.problem import NONE, Ints, Problem
from recon_planner.search.tours.routes import (
    Routes,
    clear_route,
    idle_fuel,
    set_cheapest_leg,
    update_route,
)
from recon_planner.search.tours.workspace import FRONT_SIZE, Workspace

_SIZE = 0  # Where `Workspace.route` and each front keep their number of entries, which follow it.
_STOP_COST = 1e-13  # Relative. It leaves out a station that is on the way but not needed.


@kernel
def evaluate(problem: Problem, work: Workspace, v: int, count: int, limit: float) -> float:
    """The least cost, with depots and overtime, through the first `count` tasks of `order`.

    Leaves that route in `route`. Infinite if no feasible route costs less than `limit`.
    """
    if not _set_bounds(problem, work, v, count):
        return np.inf
    # One pass serves many starts, unless the end depends on the start.
    best, batch = np.inf, 1 if problem.vehicles[v].returns else FRONT_SIZE
    for start in range(0, problem.depots, batch):
        if _start_labels(problem, work, v, start, min(start + batch, problem.depots)):
            best = min(best, _from_start(problem, work, v, count, start, min(best, limit)))
    return best


@inlined
def _set_bounds(problem: Problem, work: Workspace, v: int, count: int) -> bool:
    """Fill `onward` and `due`, and say whether the windows can be met if fuel is ignored."""
    vehicle, order, onward, due = problem.vehicles[v], work.order, work.onward, work.due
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
def cost_with_depots(problem: Problem, routes: Routes, work: Workspace, v: int) -> float:
    """A route's cost as `evaluate` counts it."""
    cost = routes.totals[v].cost + work.step[0].exposure_price * routes.totals[v].exposure
    cost += overtime_cost(work.step[0], route_end(problem, routes, v))
    if problem.has_open_costs:
        for i in range(routes.totals[v].stops):
            if routes.stops[v, i] < problem.depots:
                cost += work.depot_cost[routes.stops[v, i]]
    return float(cost)


@kernel
def adopt(problem: Problem, routes: Routes, work: Workspace, v: int) -> bool:
    """Make `work.route` this vehicle's, and say whether it is feasible."""
    clear_route(routes, v)
    route = work.route
    routes.totals[v].stops = route[_SIZE]
    for i in range(route[_SIZE]):
        node = routes.stops[v, i] = route[i + 1]
        if i:
            set_cheapest_leg(problem, routes, v, i - 1, work.step[0].exposure_price)
        if node < problem.depots:
            work.depot_cost[node] = 0.0
    return update_route(problem, routes, v)


@kernel
def replace_depots(
    problem: Problem, routes: Routes, work: Workspace, v: int, feasible: bool
) -> bool:
    """Give a route its cheapest depots and stations, and say whether it is feasible then."""
    cost = cost_with_depots(problem, routes, work, v) if feasible else np.inf
    count = read_order(problem, routes, v, work.order)
    if count == 0:
        return True
    slack = 100 * _STOP_COST * (1 + cost) if feasible else 0.0
    least = evaluate(problem, work, v, count, cost + slack)
    fewer_stops = least < np.inf and work.route[_SIZE] < routes.totals[v].stops
    if least < cost * (1 - 1e-9) or fewer_stops:
        return adopt(problem, routes, work, v)
    return cost < np.inf


@inlined
def _start_labels(problem: Problem, work: Workspace, v: int, first: int, last: int) -> bool:
    """Make a first label for each of these depots that is a start, and say whether any is."""
    front = work.fronts[len(work.fronts) - 2]
    front[_SIZE] = 0
    for start in range(first, last):
        if problem.may_start[v, start]:
            label = work.labels[front[_SIZE]]
            label.node, label.parent, label.stops = start, NONE, 1
            label.cost, label.free_until = work.depot_cost[start], np.inf
            label.travel = label.length = label.departure = 0.0
            label.fuel_used = label.fuel_used_low = problem.vehicles[v].fuel_deficit
            front[front[_SIZE] + 1] = front[_SIZE]
            front[_SIZE] += 1
    return bool(front[_SIZE])


@kernel
def _from_start(
    problem: Problem, work: Workspace, v: int, count: int, start: int, limit: float
) -> float:
    """Like `evaluate`, from the start labels. Front `here` is at the task before task `k`."""
    vehicle, labels, fronts = problem.vehicles[v], work.labels, work.fronts
    stations = len(problem.stations) if vehicle.tracks_fuel else 0
    here, there = len(fronts) - 2, len(fronts) - 1
    top = fronts[here, _SIZE]  # The next free label, where candidates are built.
    for k in range(count + 1):
        if top + (stations + 1) * FRONT_SIZE > len(labels):
            return np.inf
        task = work.order[k] if k < count else NONE
        if stations:
            top = _reach_stations(problem, work, v, k, task, here, top, limit)
        if task == NONE:
            break
        fronts[there, _SIZE], due = 0, work.due[k] + problem.nodes[task].service
        for row in range(stations + 1):
            front = fronts[here if row == stations else row]
            for j in range(1, front[_SIZE] + 1):
                _extend(problem, work, vehicle, front[j], top, task)
                if _promising(vehicle, labels[top], work.onward[k], due, limit):
                    top = _keep(vehicle, labels, fronts[there], top)
        if fronts[there, _SIZE] == 0:
            return np.inf
        here, there = there, here

    best = np.inf
    for row in range(stations + 1):
        front = fronts[here if row == stations else row]
        for j in range(1, front[_SIZE] + 1):
            best = min(best, _finish(problem, work, v, start, front[j], top, min(best, limit)))
    return best


@inlined
def _finish(
    problem: Problem, work: Workspace, v: int, start: int, parent: int, top: int, limit: float
) -> float:
    """End a label at its cheapest depot. Only below `limit` is the cost finite and `route` set."""
    vehicle, label, best = problem.vehicles[v], work.labels[top], np.inf
    for end in range(problem.depots):
        if end == start if vehicle.returns else problem.may_end[v, end]:
            _extend(problem, work, vehicle, parent, top, end)
            label.cost += overtime_cost(work.step[0], label.departure)
            fits = label.stops < len(work.route)
            if fits and _promising(vehicle, label, 0.0, vehicle.max_duration, limit):
                best = limit = label.cost
                _write_route(work, top)
    return best


@inlined
def _reach_stations(
    problem: Problem, work: Workspace, v: int, k: int, task: int, here: int, top: int, limit: float
) -> int:
    """Fill the stations' fronts, on the way to `task` (`NONE` for the end). Returns the new `top`.

    Each label of front `here` is extended once to every station, and then each new label is.
    """
    vehicle, labels, fronts = problem.vehicles[v], work.labels, work.fronts
    travel = problem.travel[vehicle.profile]
    for s in range(len(problem.stations)):
        fronts[s, _SIZE] = 0
    size, first_new, done = fronts[here, _SIZE], top, 0
    while done < size + top - first_new:
        chained = done >= size
        parent = first_new + done - size if chained else fronts[here, done + 1]
        origin, done = labels[parent], done + 1
        for s, station in enumerate(problem.stations):
            service = problem.nodes[station].service
            onward, due = work.onward[k], work.due[k] - service
            if task != NONE:
                onward += travel[station, task]
                due -= least_time(problem, vehicle, station, task) * vehicle.pace
            fuel = travel[origin.node, station]
            seconds = least_time(problem, vehicle, origin.node, station) * vehicle.pace
            if not _promising(vehicle, origin, fuel + onward, due - seconds, limit):
                continue
            if chained and _reaches_directly(problem, vehicle, labels[origin.parent], station):
                continue
            _extend(problem, work, vehicle, parent, top, station)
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
    problem: Problem, work: Workspace, vehicle: Record, parent: int, top: int, target: int
) -> None:
    """Build at `top` the label that goes on to `target`."""
    origin, label = work.labels[parent], work.labels[top]
    price = work.step[0].exposure_price
    leg = cheapest_leg(problem, vehicle, origin.node, target, price)
    label.node, label.parent, label.stops = target, parent, origin.stops + 1
    label.travel, label.length = origin.travel + leg.fuel, origin.length + leg.length
    label.departure, idle = origin.departure + leg.seconds, 0.0
    label.cost = origin.cost + priced(leg, price)
    if target < problem.depots:
        label.cost += work.depot_cost[target]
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
    for j in range(1, front[_SIZE] + 1):
        if _dominates(vehicle, labels[front[j]], labels[top]):
            return top
    if top + 1 == len(labels):
        return top
    size, costliest = 0, 1
    for j in range(1, front[_SIZE] + 1):
        if not _dominates(vehicle, labels[top], labels[front[j]]):
            size += 1
            front[size] = front[j]
            if labels[front[j]].cost > labels[front[costliest]].cost:
                costliest = size
    if size < FRONT_SIZE:
        front[_SIZE] = size + 1
        front[size + 1] = top
    elif labels[top].cost < labels[front[costliest]].cost:
        front[costliest] = top
    else:
        return top
    return top + 1


@inlined
def _write_route(work: Workspace, last: int) -> None:
    work.route[_SIZE] = work.labels[last].stops
    while last != NONE:
        label = work.labels[last]
        work.route[label.stops], last = label.node, label.parent
