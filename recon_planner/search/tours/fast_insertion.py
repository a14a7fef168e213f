"""Insertion where nothing but the length of a route can forbid it.

It does what `recreate.insert_queue` does, several times faster, for a `Problem.plain`.
"""

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import uniform
from recon_planner.search.tours.insertion import is_crowded, least_score, room_in
from recon_planner.search.tours.problem import Floats, Problem
from recon_planner.search.tours.routes import Routes, splice
from recon_planner.search.tours.workspace import Workspace, touch

_NEAR_STOPS = 4
_ONE = np.uint64(1)  # Unsigned indices spare these loops Python's test for negative ones.


@kernel
def insert_plainly(
    problem: Problem, routes: Routes, work: Workspace, served: int, narrow: bool
) -> None:
    """Insert each queued task where its detour is least. Every vehicle must be in use."""
    step, rooms = work.step[0], work.rooms
    widest = _measure_rooms(problem, routes, work)
    per_metre = step.price * (problem.vehicles[0].per_fuel + problem.vehicles[0].per_metre)
    for k in range(step.queued):
        task = work.queue[k]
        if routes.owner[task] >= 0:
            continue
        node, row = problem.nodes[task], problem.travel[0, task]
        paying = (node.worth - least_score(step, node, node.required)) / per_metre
        longest, v, gap = min(widest, paying), -1, -1
        near = narrow and is_crowded(step, served, k)
        if near:
            v, gap = _beside_neighbours(problem, routes, work, task, longest)
        if not near or (v < 0 and node.required):
            v, gap = _anywhere(routes, work, row, longest)
        if v >= 0:
            touch(routes, work, v)
            splice(problem, routes, v, gap, task, 0.0)
            was_widest = rooms[v] == widest
            rooms[v] = room_in(problem.vehicles[v], routes.totals[v], step)
            if was_widest:
                widest = _measure_rooms(problem, routes, work)


@inlined
def _measure_rooms(problem: Problem, routes: Routes, work: Workspace) -> float:
    widest = -np.inf
    for v, vehicle in enumerate(problem.vehicles):
        work.rooms[v] = room_in(vehicle, routes.totals[v], work.step[0])
        widest = max(widest, work.rooms[v])
    return widest


@inlined
def _anywhere(routes: Routes, work: Workspace, row: Floats, longest: float) -> tuple[int, int]:
    """The vehicle and gap of the least detour below `longest`, or −1."""
    best = (-1, -1)
    for v in range(len(work.rooms)):
        stops, legs, limit = routes.stops[v], routes.legs[v], min(longest, work.rooms[v])
        out = row[np.uint64(stops[0])]
        for at in range(np.uint64(routes.totals[v].stops - 1)):
            into, out = out, row[np.uint64(stops[at + _ONE])]
            detour = into + out - legs[at]
            if detour <= limit and uniform(work.rng) >= work.step[0].blink:
                best, longest, limit = (v, int(np.int64(at))), detour, detour
    return best


@inlined
def _beside_neighbours(
    problem: Problem, routes: Routes, work: Workspace, task: int, longest: float
) -> tuple[int, int]:
    """Like `_anywhere`, for the gaps beside the nearest tasks and at the ends of their routes."""
    row, stops, legs = problem.travel[0, task], routes.stops, routes.legs
    best, left, before = (-1, -1), _NEAR_STOPS, -1
    for neighbour in problem.neighbours[task]:
        owner = routes.owner[np.uint64(neighbour)]
        if owner < 0:
            continue
        v, at = np.uint64(owner), np.uint64(routes.slot[np.uint64(neighbour)])
        apart = row[np.uint64(neighbour)]
        ahead = row[np.uint64(stops[v, at - _ONE])] - legs[v, at - _ONE]
        behind = row[np.uint64(stops[v, at + _ONE])] - legs[v, at]
        detour, gap = apart + min(ahead, behind), np.int64(at) - (ahead < behind)
        if owner != before:
            last = np.uint64(routes.totals[v].stops - 2)
            for end in (np.uint64(0), last):
                into, out = row[np.uint64(stops[v, end])], row[np.uint64(stops[v, end + _ONE])]
                if into + out - legs[v, end] < detour:
                    detour, gap = into + out - legs[v, end], np.int64(end)
        if detour <= min(longest, work.rooms[v]) and uniform(work.rng) >= work.step[0].blink:
            best, longest = (owner, gap), detour
        before, left = owner, left - 1
        if left == 0:
            break
    return best
