"""Insert the queued tasks greedily, in a randomised order."""

import numpy as np

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.fast_insertion import insert_by_length
from recon_planner.search.tours.groups import (
    any_sibling,
    is_needed,
    is_open,
    may_serve,
    next_alternative,
)
from recon_planner.search.tours.insertion import (
    Insertion,
    best_insertion,
    has_long_routes,
    min_score,
)
from recon_planner.search.tours.makespan import allow_until_end_of
from recon_planner.search.tours.problem import NONE, TINY, Floats, Ints, Problem
from recon_planner.search.tours.routes import (
    Routes,
    exposure_left,
    insert_stop,
    restore,
    save,
    update_route,
)
from recon_planner.search.tours.station_labelling import (
    adopt,
    cost_with_depots,
    evaluate,
    read_order,
    replace_depots,
)
from recon_planner.search.tours.workspace import Workspace, enqueue, touch

_NEAR_TASKS = 8
_RANDOM_TASKS = 3
_REQUIRED_SAMPLE = 50
_REQUIRED_FIRST = 0.95  # The chance that required tasks are inserted before all others.
_COMPARE_ALTERNATIVES = 0.75  # The chance of trying all of them, and not a random one.
_SHORT_ROUTE = 12  # The evaluator tries every position of a route with at most this many tasks.


@kernel
def enqueue_unserved(problem: Problem, routes: Routes, work: Workspace, centre: int) -> None:
    """Queue tasks that no route has: the nearest to `centre`, a few others, a few required."""
    tasks, left = len(problem.nodes) - problem.depots, _NEAR_TASKS
    for task in problem.neighbours[centre]:
        if is_open(problem, routes, task) and not work.in_queue[task]:
            enqueue(work, task)
            left -= 1
            if left == 0:
                break
    for _ in range(_RANDOM_TASKS):
        task = problem.depots + randint(work.rng, tasks)
        if routes.owner[task] == NONE:
            enqueue(work, task)
    for _ in range(_RANDOM_TASKS):
        task = missing_task(problem, routes, work)
        if task != NONE:
            enqueue(work, task)


@inlined
def missing_task(problem: Problem, routes: Routes, work: Workspace) -> int:
    """A required task that no route has and that is not queued, from a random few. Or `NONE`."""
    required = len(problem.required)
    offset = randint(work.rng, required) if required else 0
    for k in range(min(required, _REQUIRED_SAMPLE)):
        task = problem.required[offset + k - required]
        if (
            routes.owner[task] == NONE
            and not work.in_queue[task]
            and is_needed(problem, routes, task)
        ):
            return int(task)
    return NONE


@kernel
def sort_queue(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Sort the queue by one rule, drawn at random. Before entry `k`, `keys` always ascend."""
    rule, required_first = uniform(work.rng), uniform(work.rng) < _REQUIRED_FIRST
    for k in range(work.step[0].queued):
        task, at = work.queue[k], k
        key = _sort_key(problem.nodes[task], rule, uniform(work.rng))
        # No key is negative, so this puts required tasks first and keeps their order.
        if required_first and is_needed(problem, routes, task):
            key = -1 / (key + TINY)
        while at and work.keys[at - 1] > key:
            work.queue[at], work.keys[at] = work.queue[at - 1], work.keys[at - 1]
            at -= 1
        work.queue[at], work.keys[at] = task, key


@inlined
def _sort_key(node: Record, rule: float, noise: float) -> float:
    """Most gain first (20 % of rules), most a second (30 %), far (10 %), near (5 %), or random."""
    gain: float = node.max_gain * (1 + noise / 2)
    if rule < 0.5 and gain:
        return 1 / gain if rule < 0.2 else float(node.service + 1e-9) / gain
    if 0.5 <= rule < 0.65:
        return float(1 / (node.depot_distance + TINY) if rule < 0.6 else node.depot_distance)
    return noise


@kernel
def insert_queue(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Insert each open task of the queue where it scores best, if it fits anywhere."""
    step = work.step[0]
    served, any_unused, any_labelling = 0, False, False
    for v in range(len(problem.vehicles)):
        served += routes.totals[v].tasks
        any_unused |= routes.totals[v].tasks == 0
        any_labelling |= problem.vehicles[v].needs_labelling
    granular = uniform(work.rng) < step.granular_probability
    if problem.fast_insertion and not any_unused:
        insert_by_length(problem, routes, work, served, granular)
        return
    # The evaluator finds more than `best_insertion` does, in a time that grows with the routes.
    size = max(served, step.queued, 1)
    evaluator_only = any_labelling and uniform(work.rng) < min(0.25, 16 / size**2)
    fallbacks = 1 + 100 // size if any_labelling else 0
    for k in range(step.queued):
        if not is_open(problem, routes, work.queue[k]):
            continue
        step.exposure_left = exposure_left(problem, routes) + step.budget_slack
        needed = is_needed(problem, routes, work.queue[k])
        task, count = _alternatives(problem, routes, work, work.queue[k])
        best = Insertion(min_score(step, problem.nodes[task], needed), task, NONE, NONE, NONE, NONE)
        if not evaluator_only:
            near = granular and has_long_routes(step, served, k)
            best = _best_alternative(problem, routes, work, count, near, best)
        all_routes = evaluator_only or (needed and best.v == NONE and fallbacks > 0)
        fallbacks -= all_routes
        v = NONE
        if any_unused or all_routes:
            v = _best_evaluated(problem, routes, work, best, all_routes)
        if v != NONE:
            _insert_evaluated(problem, routes, work, v, best.task)
        elif best.v != NONE and (needed or _gains(problem, routes, best)):
            _insert(problem, routes, work, best)
        if routes.owner[best.task] != NONE:
            allow_until_end_of(problem, routes, step, routes.owner[best.task])


@inlined
def _alternatives(problem: Problem, routes: Routes, work: Workspace, task: int) -> tuple[int, int]:
    """The first task of this target to try, and how many. None of them is in a route."""
    others = int(problem.nodes[task].alternatives)
    if others and work.step[0].blink_rate:
        task = any_sibling(problem, routes, work.rng, task)
        others *= uniform(work.rng) < _COMPARE_ALTERNATIVES
    return task, others + 1


@inlined
def _best_alternative(
    problem: Problem, routes: Routes, work: Workspace, count: int, granular: bool, best: Insertion
) -> Insertion:
    """The best of `best` and the insertions of `count` alternatives, from its task on.

    A needed task is never given up for lack of a near position: a second pass tries all.
    """
    task = best.task
    for k in range(2 * count):
        if k == count and not (granular and best.v == NONE and is_needed(problem, routes, task)):
            break
        best = best_insertion(problem, routes, work, task, granular and k < count, best)
        if count > 1:
            task = next_alternative(problem, routes, task)
    return best


@inlined
def _gains(problem: Problem, routes: Routes, new: Insertion) -> bool:
    """Whether the task earns more than it takes from the later ones, by adding a chance to fail."""
    states, survival = routes.states[new.v], problem.vehicles[new.v].survival
    if survival == 1:
        return True
    earned = problem.gain[new.v, new.task] * states[new.after].survival
    return bool(earned > (1 - survival) * states[new.after + 1].gain_ahead)


@inlined
def _insert(problem: Problem, routes: Routes, work: Workspace, new: Insertion) -> None:
    """Apply an insertion. It leaves the route feasible or overfilled, or marks the step."""
    v, vehicle = new.v, problem.vehicles[new.v]
    refuels = new.station_before != NONE or new.station_after != NONE
    if routes.totals[v].stops + 1 + 2 * refuels > routes.stops.shape[1]:
        return
    touch(routes, work, v)
    # The insertion test leaves out the lowest wind, and some of the waiting beside a new station.
    inexact = vehicle.tracks_fuel and (vehicle.has_leg_table or vehicle.burns_while_waiting)
    if inexact:
        save(routes, work.trial, v)
    for node in (new.station_after, new.task, new.station_before):
        if node != NONE:
            insert_stop(problem, routes, v, new.after, node, work.step[0].exposure_price)
            if node < problem.depots:
                work.depot_cost[node] = 0.0
    if vehicle.length_only or update_route(problem, routes, v):
        return
    if not inexact:
        work.step[0].infeasible = True
    elif not replace_depots(problem, routes, work, v, False):
        restore(problem, routes, work.trial, v)


@inlined
def _insert_evaluated(problem: Problem, routes: Routes, work: Workspace, v: int, task: int) -> None:
    """Take the evaluator's route, unless it is infeasible or the threat budget forbids the task."""
    touch(routes, work, v)
    save(routes, work.trial, v)
    if adopt(problem, routes, work, v):
        left = exposure_left(problem, routes) + work.step[0].budget_slack
        if left >= min(work.step[0].exposure_left, 0.0) or is_needed(problem, routes, task):
            return
    restore(problem, routes, work.trial, v)


@kernel
def _best_evaluated(
    problem: Problem, routes: Routes, work: Workspace, new: Insertion, all_routes: bool
) -> int:
    """Try the task of `new` on unused vehicles, or on all, with depots and stations placed anew.

    Returns the best vehicle, with its route in `work.route`. Or `NONE` if `new` is best.
    """
    price, order, tasks = work.step[0].price, work.order, work.scratch
    best, task, to_beat = NONE, new.task, new.score
    for v in range(len(problem.vehicles)):
        if (routes.totals[v].tasks and not all_routes) or not may_serve(problem, routes, v, task):
            continue
        count = read_order(problem, routes, v, tasks)
        cost = cost_with_depots(problem, routes, work, v)
        first, last = _positions(problem.travel[problem.vehicles[v].profile, task], tasks, count)
        for position in range(first, last + 1):
            if uniform(work.rng) < work.step[0].blink_rate:
                continue
            for k in range(count):
                order[k + (k >= position)] = tasks[k]
            order[position] = task
            gain = work.vehicle_weight[v] * (
                _expected_gain(problem, v, order, count + 1) - routes.totals[v].gain
            )
            new_cost = evaluate(problem, work, v, count + 1, cost + (gain - to_beat) / price)
            if new_cost < np.inf:
                to_beat = gain - price * (new_cost - cost)
                best = v
    # Only a route that beats the limit is written, so `route` still holds the best one.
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
def _expected_gain(problem: Problem, v: int, order: Ints, count: int) -> float:
    gain = 0.0
    for k in range(count - 1, -1, -1):
        gain = problem.vehicles[v].survival * (problem.gain[v, order[k]] + gain)
    return gain
