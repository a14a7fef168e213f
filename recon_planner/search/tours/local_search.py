"""2-opt and or-opt around the tasks that a step has moved.

Only for `reversible` vehicles. They have no leg table, so less travel is also less time.
"""

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes, update_route
from recon_planner.search.tours.workspace import Workspace

_NEIGHBOURS_TRIED = 8


@kernel
def local_search(problem: Problem, routes: Routes, work: Workspace) -> bool:
    """Reverse or exchange parts of routes while that shortens them, and say whether any was."""
    pending, size, improved = work.scratch, work.step[0].queued, False
    for k in range(size):
        pending[k] = work.queue[k]
    while size:
        size -= 1
        task = pending[size]
        v = routes.owner[task]
        if v == NONE or not (work.touched[v] and problem.vehicles[v].reversible):
            continue
        first, last = _find_two_opt(problem, routes, task)
        middle = last
        if first == last:
            first, middle, last = _find_or_opt(problem, routes, task)
        if first == last:
            continue
        _apply_move(problem, routes, v, first, middle, last)
        joint = first + last - middle
        if not (update_route(problem, routes, v) or problem.vehicles[v].length_only):
            _apply_move(problem, routes, v, first, last if middle == last else joint - 1, last)
            update_route(problem, routes, v)
            continue
        improved = True
        for i in (first - 1, first, joint - 1, joint, last, last + 1):
            if size < len(pending):
                pending[size] = routes.stops[v, i]
                size += 1
    return improved


@inlined
def _apply_move(
    problem: Problem, routes: Routes, v: int, first: int, middle: int, last: int
) -> None:
    """Exchange the stops up to `middle` with those after it. If there are none, reverse them."""
    if middle < last:
        _reverse(problem, routes, v, first, middle)
        _reverse(problem, routes, v, middle + 1, last)
    _reverse(problem, routes, v, first, last)


@inlined
def _find_or_opt(problem: Problem, routes: Routes, task: int) -> tuple[int, int, int]:
    """Two neighbouring parts whose exchange gives the task a nearer successor, for `_apply_move`.

    The first and the last are equal if none shortens the route.
    """
    v, a = routes.owner[task], routes.stop_index[task]
    stops, legs = routes.stops[v], routes.legs[v]
    travel = problem.travel[problem.vehicles[v].profile]
    tries = min(_NEIGHBOURS_TRIED, problem.neighbours.shape[1])
    for one in problem.neighbours[task, 1:tries]:
        b, saved = routes.stop_index[one] - 1, legs[a] - travel[task, one]
        if saved <= 0:
            break
        if routes.owner[one] != v or stops[b] < problem.depots:
            continue
        for other in problem.neighbours[stops[b], 1:tries]:
            c, so_far = routes.stop_index[other] - 1, saved + legs[b] - travel[stops[b], other]
            if so_far <= 0:
                break
            in_order = a < b < c or b < c < a or c < a < b
            if not in_order or routes.owner[other] != v:
                continue
            if travel[stops[c], stops[a + 1]] < (so_far + legs[c]) * (1 - 1e-9):
                low, high = min(a, b, c), max(a, b, c)
                return low + 1, a + b + c - low - high, high
    return a, a, a


@inlined
def _find_two_opt(problem: Problem, routes: Routes, task: int) -> tuple[int, int]:
    """The first and last stop of a reversal that joins the task to a near one. Equal if none."""
    v, i = routes.owner[task], routes.stop_index[task]
    stops, legs = routes.stops[v], routes.legs[v]
    travel = problem.travel[problem.vehicles[v].profile]
    longer = max(legs[i - 1], legs[i])
    for k in range(1, min(_NEIGHBOURS_TRIED, problem.neighbours.shape[1])):
        other = np.int64(problem.neighbours[task, k])
        joined = travel[task, other]
        if joined >= longer:
            break
        if routes.owner[other] == v:
            low, high = min(i, routes.stop_index[other]), max(i, routes.stop_index[other])
            after = travel[stops[low + 1], stops[high + 1]]
            if joined + after < (legs[low] + legs[high]) * (1 - 1e-12):
                return low + 1, high
            before = travel[stops[low - 1], stops[high - 1]]
            if joined + before < (legs[low - 1] + legs[high - 1]) * (1 - 1e-12):
                return low, high - 1
    return i, i


@inlined
def _reverse(problem: Problem, routes: Routes, v: int, first: int, last: int) -> None:
    stops, legs = routes.stops[v], routes.legs[v]
    travel = problem.travel[problem.vehicles[v].profile]
    for k in range((last - first + 1) // 2):
        stops[first + k], stops[last - k] = stops[last - k], stops[first + k]
        legs[first + k], legs[last - 1 - k] = legs[last - 1 - k], legs[first + k]
    legs[first - 1] = travel[stops[first - 1], stops[first]]
    legs[last] = travel[stops[last], stops[last + 1]]
