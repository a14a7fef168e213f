"""Moves that change whole routes, which removing a few strings would never reach."""

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.groups import is_needed, may_serve
from recon_planner.search.tours.legs import least_time
from recon_planner.search.tours.problem import NONE, Ints, Problem
from recon_planner.search.tours.routes import (
    Routes,
    RouteSnapshot,
    clear_route,
    set_leg,
    update_route,
)
from recon_planner.search.tours.station_labelling import adopt, evaluate, read_order, replace_depots
from recon_planner.search.tours.workspace import Workspace, enqueue, touch

_NEAR_SWAP = 0.5  # Under `makespan`: the chance that the second route is that of one of the
_NEAR_TASKS = 20  # nearest so many tasks, rather than any.


@kernel
def swap_tails(problem: Problem, routes: Routes, work: Workspace, centre: int) -> None:
    """2-opt*: cut two routes, at close tasks or at their starts, and join the parts crosswise.

    If the second route drawn is the first, the part between the cuts is reversed.
    """
    rng, tasks = work.rng, work.scratch
    one = _served_near(problem, routes, centre, NONE, 0)
    if one == NONE:
        return
    v, w = routes.owner[one], randint(rng, len(problem.vehicles))
    if problem.has_makespan and uniform(rng) < _NEAR_SWAP:
        near = _served_near(problem, routes, one, NONE, 1 + randint(rng, _NEAR_TASKS))
        w = w if near == NONE else routes.owner[near]
    other = _served_near(problem, routes, one, w, randint(rng, 3) + (v == w))
    middle = read_order(problem, routes, v, tasks)
    end = middle + read_order(problem, routes, w, tasks[middle:])
    cut, other_cut = 0, middle if v != w else end
    if uniform(rng) < 0.8:
        cut = _position(tasks, 0, middle, one) + randint(rng, 2)
        other_cut = min(_position(tasks, middle, end, other) + randint(rng, 2), end)
    for each in (v, w):
        touch(routes, work, each)
        clear_route(routes, each)

    order = work.order
    if v == w:
        low, high = min(cut, other_cut - middle), max(cut, other_cut - middle)
        count = _append(order, 0, tasks, 0, low, False)
        count = _append(order, count, tasks, low, high, True)
        count = _append(order, count, tasks, high, middle, False)
        _load(problem, routes, work, v, count)
        return
    # Either each head gets the other tail, or the heads are joined and so are the tails.
    heads = uniform(rng) < 0.3
    count = _append(order, 0, tasks, 0, cut, False)
    first, last = (middle, other_cut) if heads else (other_cut, end)
    _load(problem, routes, work, v, _append(order, count, tasks, first, last, heads))
    first, last = (other_cut, end) if heads else (middle, other_cut)
    count = _append(order, 0, tasks, first, last, heads)
    _load(problem, routes, work, w, _append(order, count, tasks, cut, middle, False))


@kernel
def toggle_depots(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Forbid some depots that are open, waive the cost of some that are not, and adapt routes."""
    drawn, others = randint(work.rng, problem.depots), uniform(work.rng) * 2 / problem.depots
    for depot in range(problem.depots):
        if problem.open_cost[depot] and (depot == drawn or uniform(work.rng) < others):
            work.depot_cost[depot] = 0.0 if work.depot_cost[depot] else np.inf
    for v in range(len(problem.vehicles)):
        touch(routes, work, v)
        if not replace_depots(problem, routes, work, v, True):
            for k in range(read_order(problem, routes, v, work.scratch)):
                enqueue(work, work.scratch[k])
            clear_route(routes, v)


@kernel
def load_route(
    problem: Problem, routes: Routes, work: Workspace, saved: RouteSnapshot, v: int
) -> None:
    """Give an unused vehicle a route from elsewhere: whole if feasible, else what fits of it."""
    size, count, vehicle = saved.sizes[v], 0, problem.vehicles[v]
    start, end = saved.stops[v, 0], saved.stops[v, size - 1]
    feasible = size > 2 and max(start, end) < problem.depots and problem.may_start[v, start]
    feasible = feasible and (end == start if vehicle.returns else problem.may_end[v, end])
    for i in range(size):
        node = routes.stops[v, i] = saved.stops[v, i]
        if i:
            set_leg(problem, routes, v, i - 1, saved.choices[v, i - 1])
        if node >= problem.depots:
            feasible = feasible and may_serve(problem, routes, v, node)
            work.order[count], routes.owner[node] = node, v
            count += 1
        elif 0 < i < size - 1:
            feasible = feasible and problem.nodes[node].refuels and vehicle.tracks_fuel
    routes.totals[v].stops = size
    if not (feasible and update_route(problem, routes, v)):
        clear_route(routes, v)
        _load(problem, routes, work, v, count)


@kernel
def _load(problem: Problem, routes: Routes, work: Workspace, v: int, count: int) -> None:
    """Give an unused vehicle as much of `work.order` as fits, and queue the rest."""
    vehicle, order, kept, clock = problem.vehicles[v], work.order, 0, 0.0
    for k in range(count):
        task, node = order[k], problem.nodes[order[k]]
        time = least_time(problem, vehicle, order[kept - 1], task) if kept else node.depot_time
        arrival = clock + time * vehicle.pace
        if arrival <= node.closes and may_serve(problem, routes, v, task):
            order[kept], routes.owner[task] = task, v
            kept, clock = kept + 1, max(arrival, node.opens) + node.service
        else:
            enqueue(work, task)
    while kept and evaluate(problem, work, v, kept, np.inf) == np.inf:
        worst = _worst_task(problem, routes, order, kept, v)
        routes.owner[order[worst]] = NONE
        enqueue(work, order[worst])
        kept -= 1
        for k in range(worst, kept):
            order[k] = order[k + 1]
    if kept:
        work.step[0].infeasible |= not adopt(problem, routes, work, v)


@inlined
def _worst_task(problem: Problem, routes: Routes, order: Ints, count: int, v: int) -> int:
    """The position of the task that takes most time for its gain. Needed tasks come last."""
    vehicle, worst, highest = problem.vehicles[v], 0, -np.inf
    for k in range(count):
        task = order[k]
        a = order[k - 1] if k else int(np.argmax(problem.may_start[v]))
        b = order[k + 1] if k + 1 < count else int(np.argmax(problem.may_end[v]))
        through = least_time(problem, vehicle, a, task) + least_time(problem, vehicle, task, b)
        time = max(through - least_time(problem, vehicle, a, b), 0.0)
        time = time + problem.nodes[task].service / vehicle.pace + 1e-9
        key = -1 / time if is_needed(problem, routes, task) else time / problem.gain[v, task]
        if key > highest:
            worst, highest = k, key
    return worst


@inlined
def _served_near(problem: Problem, routes: Routes, centre: int, v: int, skip: int) -> int:
    """The nearest task on route `v` (on any, for `NONE`) but for `skip` nearer. Or `NONE`."""
    for task in problem.neighbours[centre]:
        if routes.owner[task] != NONE and v in (NONE, routes.owner[task]):
            if skip == 0:
                return int(task)
            skip -= 1
    return NONE


@inlined
def _position(tasks: Ints, first: int, last: int, task: int) -> int:
    """Where the task is in this part of `tasks`, or `last` if it is not."""
    while first < last and tasks[first] != task:
        first += 1
    return first


@inlined
def _append(order: Ints, count: int, tasks: Ints, first: int, last: int, backwards: bool) -> int:
    for k in range(last - first):
        order[count + k] = tasks[last - 1 - k if backwards else first + k]
    return count + last - first
