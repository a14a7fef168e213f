"""Insertion where nothing but the length of a route can forbid it.

It does what `recreate.insert_queue` does, several times faster, if `Problem.fast_insertion`.
"""

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import uniform
from recon_planner.search.tours.insertion import has_long_routes, max_detour, min_score
from recon_planner.search.tours.makespan import allow_until_end_of, delay_cost, route_end
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes, insert_stop
from recon_planner.search.tours.workspace import Workspace, touch

_NEAR_STOPS = 4
_NEAR_STOPS_TO_BALANCE = 8  # Under `makespan`, the nearest are often all on a route that is full.
_ONE = np.uint64(1)  # Unsigned indices spare these loops Python's test for negative ones.


@kernel
def insert_by_length(
    problem: Problem, routes: Routes, work: Workspace, served: int, granular: bool
) -> None:
    """Insert each queued task where its `_priced` detour is least. Every vehicle must be in use."""
    step, max_detours = work.step[0], work.max_detours
    for v, vehicle in enumerate(problem.vehicles):
        max_detours[v] = max_detour(vehicle, routes.totals[v], step)
    per_metre = step.price * problem.vehicles[0].cost_per_travel
    for k in range(step.queued):
        task = work.queue[k]
        if routes.owner[task] != NONE:
            continue
        node, v, position = problem.nodes[task], NONE, NONE
        longest = (node.max_gain - min_score(step, node, node.required)) / per_metre
        near = granular and has_long_routes(step, served, k)
        if near:
            v, position = _beside_neighbours(problem, routes, work, task, longest)
        if not near or (v == NONE and node.required):
            v, position = _anywhere(problem, routes, work, task, longest)
        if v != NONE:
            touch(routes, work, v)
            insert_stop(problem, routes, v, position, task, 0.0)
            max_detours[v] = max_detour(problem.vehicles[v], routes.totals[v], step)
            allow_until_end_of(problem, routes, step, v)


@inlined
def _priced(problem: Problem, routes: Routes, work: Workspace, v: int, detour: float) -> float:
    """A detour with the overtime that it adds, in metres."""
    if not work.step[0].overtime_price:
        return detour
    end = route_end(problem, routes, v)
    return detour + delay_cost(work.step[0], end, end + detour * problem.vehicles[v].pace)


@inlined
def _anywhere(
    problem: Problem, routes: Routes, work: Workspace, task: int, longest: float
) -> tuple[int, int]:
    """The vehicle and position of the least detour below `longest`. They may be `NONE`."""
    best, row = (NONE, NONE), problem.travel[0, task]
    for v in range(len(work.max_detours)):
        stops, legs, limit = routes.stops[v], routes.legs[v], min(longest, work.max_detours[v])
        out = row[np.uint64(stops[0])]
        for at in range(np.uint64(routes.totals[v].stops - 1)):
            into, out = out, row[np.uint64(stops[at + _ONE])]
            detour = into + out - legs[at]
            if detour <= limit and uniform(work.rng) >= work.step[0].blink_rate:
                limit, priced = detour, _priced(problem, routes, work, v, detour)
                if priced <= longest:
                    best, longest = (v, int(np.int64(at))), priced
    return best


@inlined
def _beside_neighbours(
    problem: Problem, routes: Routes, work: Workspace, task: int, longest: float
) -> tuple[int, int]:
    """Like `_anywhere`, but only beside the nearest tasks and at the ends of their routes."""
    row, stops, legs = problem.travel[0, task], routes.stops, routes.legs
    best, previous_v = (NONE, NONE), NONE
    left = _NEAR_STOPS_TO_BALANCE if problem.has_makespan else _NEAR_STOPS
    for neighbour in problem.neighbours[task]:
        owner = routes.owner[np.uint64(neighbour)]
        if owner == NONE:
            continue
        v, at = np.uint64(owner), np.uint64(routes.stop_index[np.uint64(neighbour)])
        distance = row[np.uint64(neighbour)]
        before = row[np.uint64(stops[v, at - _ONE])] - legs[v, at - _ONE]
        after = row[np.uint64(stops[v, at + _ONE])] - legs[v, at]
        detour, position = distance + min(before, after), np.int64(at) - (before < after)
        if owner != previous_v:
            last = np.uint64(routes.totals[v].stops - 2)
            for end in (np.uint64(0), last):
                into, out = row[np.uint64(stops[v, end])], row[np.uint64(stops[v, end + _ONE])]
                if into + out - legs[v, end] < detour:
                    detour, position = into + out - legs[v, end], np.int64(end)
        if (
            detour <= min(longest, work.max_detours[v])
            and uniform(work.rng) >= work.step[0].blink_rate
        ):
            priced = _priced(problem, routes, work, owner, detour)
            if priced <= longest:
                best, longest = (owner, position), priced
        previous_v, left = owner, left - 1
        if left == 0:
            break
    return best
