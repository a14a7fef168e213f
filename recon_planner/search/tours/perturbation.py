"""Moves that change whole routes, which removing a few strings would never reach."""

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.groups import is_needed, may_take
from recon_planner.search.tours.problem import Ints, Problem
from recon_planner.search.tours.routes import Copy, Routes, release, set_leg, trace
from recon_planner.search.tours.station_labelling import (
    Evaluator,
    adopt,
    evaluate,
    read_order,
    replace_depots,
)
from recon_planner.search.tours.workspace import Workspace, enqueue, touch


@kernel
def cross_routes(
    problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator, centre: int
) -> None:
    """Cut two routes, at close tasks or at their starts, and join the parts the other way.

    If the second route turns out to be the first, the part between the cuts is reversed.
    """
    rng, tasks = work.rng, work.spare
    one = _served_near(problem, routes, centre, -1, 0)
    if one < 0:
        return
    v, w = routes.owner[one], randint(rng, len(problem.vehicles))
    other = _served_near(problem, routes, one, w, randint(rng, 3) + (v == w))
    middle = read_order(problem, routes, v, tasks)
    end = middle + read_order(problem, routes, w, tasks[middle:])
    cut, other_cut = 0, middle if v != w else end
    if uniform(rng) < 0.8:
        cut = _position(tasks, 0, middle, one) + randint(rng, 2)
        other_cut = min(_position(tasks, middle, end, other) + randint(rng, 2), end)
    for vehicle in (v, w):
        touch(routes, work, vehicle)
        release(routes, vehicle)

    order = evaluator.order
    if v == w:
        low, high = min(cut, other_cut - middle), max(cut, other_cut - middle)
        count = _append(order, 0, tasks, 0, low, False)
        count = _append(order, count, tasks, low, high, True)
        load(problem, routes, work, evaluator, v, _append(order, count, tasks, high, middle, False))
        return
    # Either each head gets the other tail, or the heads are joined and so are the tails.
    heads = uniform(rng) < 0.3
    count = _append(order, 0, tasks, 0, cut, False)
    first, last = (middle, other_cut) if heads else (other_cut, end)
    load(problem, routes, work, evaluator, v, _append(order, count, tasks, first, last, heads))
    first, last = (other_cut, end) if heads else (middle, other_cut)
    count = _append(order, 0, tasks, first, last, heads)
    load(problem, routes, work, evaluator, w, _append(order, count, tasks, cut, middle, False))


@kernel
def toggle_depots(problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator) -> None:
    """Bar some depots that are open, waive the cost of some that are not, and adapt the routes."""
    chosen, others = randint(work.rng, problem.depots), uniform(work.rng) * 2 / problem.depots
    for depot in range(problem.depots):
        if problem.open_cost[depot] and (depot == chosen or uniform(work.rng) < others):
            evaluator.toll[depot] = 0.0 if evaluator.toll[depot] else np.inf
    for v in range(len(problem.vehicles)):
        touch(routes, work, v)
        if not replace_depots(problem, routes, evaluator, v, True):
            for k in range(read_order(problem, routes, v, work.spare)):
                enqueue(work, work.spare[k])
            release(routes, v)


@kernel
def resume(
    problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator, copy: Copy, v: int
) -> None:
    """Give an unused vehicle a route from elsewhere: as it is if valid, else what fits of it."""
    size, count, vehicle = copy.sizes[v], 0, problem.vehicles[v]
    start, end = copy.stops[v, 0], copy.stops[v, size - 1]
    valid = size > 2 and max(start, end) < problem.depots and problem.may_start[v, start]
    valid = valid and (end == start if vehicle.returns else problem.may_end[v, end])
    for i in range(size):
        node = routes.stops[v, i] = copy.stops[v, i]
        if i:
            set_leg(problem, routes, v, i - 1, copy.choices[v, i - 1])
        if node >= problem.depots:
            valid = valid and may_take(problem, routes, v, node)
            evaluator.order[count], routes.owner[node] = node, v
            count += 1
        elif 0 < i < size - 1:
            valid = valid and problem.nodes[node].refuels and vehicle.fuelled
    routes.totals[v].stops = size
    if not (valid and trace(problem, routes, v)):
        release(routes, v)
        load(problem, routes, work, evaluator, v, count)


@kernel
def load(
    problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator, v: int, count: int
) -> None:
    """Give an unused vehicle as much of the evaluator's `order` as fits, and queue the rest."""
    order, kept, clock = evaluator.order, 0, 0.0
    travel = problem.travel[problem.vehicles[v].profile]
    for k in range(count):
        task, node = order[k], problem.nodes[order[k]]
        leg = travel[order[kept - 1], task] if kept else node.remoteness
        arrival = clock + leg * problem.vehicles[v].pace
        if arrival <= node.closes and may_take(problem, routes, v, task):
            order[kept], routes.owner[task] = task, v
            kept, clock = kept + 1, max(arrival, node.opens) + node.service
        else:
            enqueue(work, task)
    while kept and evaluate(problem, evaluator, v, kept, np.inf) == np.inf:
        worst = _least_worth_its_detour(problem, routes, order, kept, v)
        routes.owner[order[worst]] = -1
        enqueue(work, order[worst])
        kept -= 1
        for k in range(worst, kept):
            order[k] = order[k + 1]
    if kept:
        work.step[0].broken |= not adopt(problem, routes, evaluator, v)


@inlined
def _least_worth_its_detour(
    problem: Problem, routes: Routes, order: Ints, count: int, v: int
) -> int:
    worst, highest, travel = 0, -np.inf, problem.travel[problem.vehicles[v].profile]
    for k in range(count):
        task, node = order[k], problem.nodes[order[k]]
        a = order[k - 1] if k else np.argmax(problem.may_start[v])
        b = order[k + 1] if k + 1 < count else np.argmax(problem.may_end[v])
        detour = max(travel[a, task] + travel[task, b] - travel[a, b], 0.0)
        detour += node.service / problem.vehicles[v].pace
        needed = is_needed(problem, routes, task)
        burden = -1 / (detour + 1e-9) if needed else (detour + 1e-9) / problem.gain[v, task]
        if burden > highest:
            worst, highest = k, burden
    return worst


@inlined
def _served_near(problem: Problem, routes: Routes, centre: int, vehicle: int, skip: int) -> int:
    """The nearest task on that vehicle's route (on any, for −1) but for `skip` nearer. Or −1."""
    for task in problem.neighbours[centre]:
        if routes.owner[task] >= 0 and vehicle in (-1, routes.owner[task]):
            if skip == 0:
                return int(task)
            skip -= 1
    return -1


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
