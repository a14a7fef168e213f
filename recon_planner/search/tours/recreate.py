"""Insert the queued tasks greedily, in a randomised order."""

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.fast_insertion import insert_plainly
from recon_planner.search.tours.groups import (
    any_alternative,
    is_needed,
    is_open,
    may_take,
    next_alternative,
)
from recon_planner.search.tours.insertion import Gap, best_gap, is_crowded, least_score, no_gap
from recon_planner.search.tours.problem import Floats, Ints, Problem
from recon_planner.search.tours.routes import Routes, exposure_left, restore, save, splice, trace
from recon_planner.search.tours.station_labelling import (
    Evaluator,
    adopt,
    cost_with_tolls,
    evaluate,
    read_order,
    replace_depots,
)
from recon_planner.search.tours.workspace import Workspace, enqueue, touch

_NEARBY = 8
_STRAYS = 3
_REQUIRED_LOOKED_AT = 50
_COMPARE_ALTERNATIVES = 0.75  # The chance of trying all of them, and not a random one.
_SHORT_ROUTE = 12  # The evaluator tries every position of a route with at most this many tasks.


@kernel
def enqueue_unserved(problem: Problem, routes: Routes, work: Workspace, centre: int) -> None:
    """Queue tasks that no route has: the nearest to `centre`, a few others, a few required."""
    tasks, left = len(problem.nodes) - problem.depots, _NEARBY
    for task in problem.neighbours[centre]:
        if is_open(problem, routes, task) and not work.in_queue[task]:
            enqueue(work, task)
            left -= 1
            if left == 0:
                break
    for _ in range(_STRAYS):
        stray = problem.depots + randint(work.rng, tasks)
        if routes.owner[stray] < 0:
            enqueue(work, stray)
    for _ in range(_STRAYS):
        task = missing_task(problem, routes, work)
        if task >= 0:
            enqueue(work, task)


@inlined
def missing_task(problem: Problem, routes: Routes, work: Workspace) -> int:
    """A required task that no route has and that is not queued, from a random few. Or −1."""
    required = len(problem.required)
    offset = randint(work.rng, required) if required else 0
    for k in range(min(required, _REQUIRED_LOOKED_AT)):
        task = problem.required[offset + k - required]
        if routes.owner[task] < 0 and not work.in_queue[task] and is_needed(problem, routes, task):
            return int(task)
    return -1


@kernel
def shuffle_queue(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Order the queue by worth, worth per second, remoteness, nearness or chance.

    Required tasks nearly always go first.
    """
    step, rng = work.step[0], work.rng
    rule, required_first = uniform(rng), uniform(rng) < 0.95
    for k in range(step.queued):
        task = work.queue[k]
        node, key = problem.nodes[task], uniform(rng)
        worth = node.worth * (1 + key / 2)
        if rule < 0.2 and worth:
            key = 1 / worth
        elif rule < 0.5 and worth:
            key = (node.service + 1e-9) / worth
        elif 0.5 <= rule < 0.6:
            key = 1 / (node.remoteness + 1e-300)
        elif 0.6 <= rule < 0.65:
            key = node.remoteness
        # Keys are positive, so this puts required tasks first and keeps their order.
        if required_first and is_needed(problem, routes, task):
            key = -1 / (key + 1e-300)
        at = k
        while at and work.keys[at - 1] > key:
            work.queue[at], work.keys[at] = work.queue[at - 1], work.keys[at - 1]
            at -= 1
        work.queue[at], work.keys[at] = task, key


@kernel
def insert_queue(problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator) -> None:
    """Insert each queued task that has no route where it scores best, if it fits anywhere."""
    step = work.step[0]
    served, unused, choices = 0, False, False
    for v in range(len(problem.vehicles)):
        served += routes.totals[v].tasks
        unused |= routes.totals[v].tasks == 0
        choices |= problem.vehicles[v].chooses
    narrow = uniform(work.rng) < step.haste
    if problem.plain and not unused:
        insert_plainly(problem, routes, work, served, narrow)
        return
    # The evaluator sees more than a gap's check does, at a price that grows with the routes.
    size = max(served, step.queued, 1)
    thorough = choices and uniform(work.rng) < min(0.25, 16 / size**2)
    last_resorts = 1 + 100 // size if choices else 0
    for k in range(step.queued):
        task = work.queue[k]
        if not is_open(problem, routes, task):
            continue
        step.exposure_left = exposure_left(problem, routes) + step.overdraft
        near = narrow and is_crowded(step, served, k)
        required, rivals = is_needed(problem, routes, task), problem.nodes[task].alternatives
        if rivals and step.blink:
            task = any_alternative(problem, routes, work.rng, task)
            rivals *= uniform(work.rng) < _COMPARE_ALTERNATIVES
        gap, rival = no_gap(least_score(step, problem.nodes[task], required)), task
        for attempt in range(0 if thorough else 2 if near and required else 1):
            for _ in range(rivals + 1 if gap.vehicle < 0 else 0):
                narrowly = near and not attempt
                found = best_gap(problem, routes, work, evaluator.toll, rival, narrowly, gap)
                if found.score > gap.score:
                    gap, task = found, rival
                if rivals:
                    rival = next_alternative(problem, routes, rival)
        every_route = thorough or (required and gap.vehicle < 0 and last_resorts > 0)
        last_resorts -= every_route
        if unused or every_route:
            v = _best_evaluated(problem, routes, work, evaluator, task, gap.score, every_route)
            if v >= 0:
                touch(routes, work, v)
                save(routes, work.trial, v)
                if not (
                    adopt(problem, routes, evaluator, v)
                    and _affordable(problem, routes, work, task)
                ):
                    restore(problem, routes, work.trial, v)
                continue
        if gap.vehicle >= 0 and (required or _gains(problem, routes, task, gap)):
            _insert(problem, routes, work, evaluator, task, gap)


@inlined
def _gains(problem: Problem, routes: Routes, task: int, gap: Gap) -> bool:
    """Whether the task earns more than it takes from the later ones, by adding a chance to fail."""
    v, survival = gap.vehicle, problem.vehicles[gap.vehicle].survival
    if survival == 1:
        return True
    earned = problem.gain[v, task] * routes.marks[v, gap.after].odds
    return bool(earned > (1 - survival) * routes.marks[v, gap.after + 1].to_come)


@inlined
def _insert(
    problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator, task: int, gap: Gap
) -> None:
    v = gap.vehicle
    vehicle = problem.vehicles[v]
    if (
        routes.totals[v].stops + 1 + 2 * (max(gap.station_before, gap.station_behind) >= 0)
        > routes.stops.shape[1]
    ):
        return
    touch(routes, work, v)
    # A gap's check leaves out the lowest wind, and some of the waiting beside a new station.
    unsure = vehicle.fuelled and (vehicle.rugged or vehicle.hovers)
    if unsure:
        save(routes, work.trial, v)
    for node in (gap.station_behind, task, gap.station_before):
        if node >= 0:
            splice(problem, routes, v, gap.after, node, work.step[0].aversion)
            if node < problem.depots:
                evaluator.toll[node] = 0.0
    if vehicle.plain or trace(problem, routes, v):
        return
    if not unsure:
        work.step[0].broken = True
    elif not replace_depots(problem, routes, evaluator, v, False):
        restore(problem, routes, work.trial, v)


@inlined
def _affordable(problem: Problem, routes: Routes, work: Workspace, task: int) -> bool:
    """Whether the threat budget allows the task that was just inserted."""
    left = exposure_left(problem, routes) + work.step[0].overdraft
    return bool(left >= min(work.step[0].exposure_left, 0.0) or is_needed(problem, routes, task))


@kernel
def _best_evaluated(
    problem: Problem,
    routes: Routes,
    work: Workspace,
    evaluator: Evaluator,
    task: int,
    to_beat: float,
    every_route: bool,
) -> int:
    """Try the task on unused vehicles, or on all, with depots and stations placed anew.

    Returns the best vehicle, with its route in the evaluator's `path`. Or −1 if no score is above
    `to_beat`.
    """
    price, order, tasks = work.step[0].price, evaluator.order, work.spare
    best = -1
    for v in range(len(problem.vehicles)):
        if (routes.totals[v].tasks and not every_route) or not may_take(problem, routes, v, task):
            continue
        count = read_order(problem, routes, v, tasks)
        cost = cost_with_tolls(problem, routes, evaluator, v)
        first, last = _positions(problem.travel[problem.vehicles[v].profile, task], tasks, count)
        for position in range(first, last + 1):
            if uniform(work.rng) < work.step[0].blink:
                continue
            _write_order(tasks, count, position, task, order)
            gain = work.favour[v] * (_gain(problem, v, order, count + 1) - routes.totals[v].gain)
            new_cost = evaluate(problem, evaluator, v, count + 1, cost + (gain - to_beat) / price)
            if new_cost < np.inf:
                to_beat = gain - price * (new_cost - cost)
                best = v
    # Only a route that beats the limit is written, so `path` still holds the best one.
    return best


@inlined
def _positions(distance: Floats, tasks: Ints, count: int) -> tuple[int, int]:
    """The first and last position to try: all, or in a long route those beside the nearest task."""
    if count <= _SHORT_ROUTE:
        return 0, count
    nearest = 0
    for k in range(count):
        if distance[tasks[k]] < distance[tasks[nearest]]:
            nearest = k
    return nearest, nearest + 1


@inlined
def _write_order(tasks: Ints, count: int, position: int, task: int, order: Ints) -> None:
    for k in range(count):
        order[k + (k >= position)] = tasks[k]
    order[position] = task


@inlined
def _gain(problem: Problem, v: int, order: Ints, count: int) -> float:
    gain = 0.0
    for k in range(count - 1, -1, -1):
        gain = problem.vehicles[v].survival * (problem.gain[v, order[k]] + gain)
    return gain
