"""Remove a string or two, insert more than fits, and then remove what earns least."""

import math

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.problem import NONE
from recon_planner.search.tours.windows.problem import TimedProblem
from recon_planner.search.tours.windows.routes import (
    State,
    insert_stop,
    joined_warp,
    near_task,
    random_leg,
    remove_stops,
    unassign,
    update_route,
    visit,
)

_LONGEST_STRING = 5
_UNSERVED = 8  # How many tasks that no route had are tried.
_MOST_REMOVALS = 4  # From each route, after the insertions.
_BLINK_RATE = 0.02
_DETOUR = 3.0  # While inserting, a second of detour costs about so many times its price,
_DWELL = 1.5  # a second of dwell so many,
_WARP = 0.5  # and one of time warp so many.


@kernel
def ruin_and_recreate(problem: TimedProblem, state: State) -> None:
    """One step, which is undone unless the temperature allows it."""
    rng, prices, fleet = state.rng, state.prices[0], len(state.totals)
    least = _priced_value(state) + prices.temperature * math.log(1 - uniform(rng))
    queued = _ruin(problem, state)
    _sort_queue(problem, state, queued)
    scale, warp_price = prices.second * (0.5 + uniform(rng)), _WARP * (0.5 + uniform(rng))
    for k in range(queued):
        _insert(problem, state, state.queue[k], scale, warp_price * prices.warp)
    for v in range(fleet):
        for _ in range(_MOST_REMOVALS if state.saved_sizes[v] else 0):
            if not (state.totals[v].warp and remove_worst(problem, state, v, 0.0)):
                break
    if _priced_value(state) < least:
        _undo(problem, state)
    for v in range(fleet):
        state.saved_sizes[v] = 0


@kernel
def remove_worst(problem: TimedProblem, state: State, v: int, least: float) -> bool:
    """Remove the task whose removal gains most at these prices, if that is over `least`."""
    stops, prices, worst = state.stops[v], state.prices[0], NONE
    least -= prices.warp * state.totals[v].warp
    for i in range(1, state.totals[v].stops - 1):
        before, stop, after = stops[i - 1], stops[i], stops[i + 1]
        leg = problem.seconds[before.node, after.node]
        gained = before.value - stop.value + prices.second * (stop.leg - leg)
        gained -= prices.warp * joined_warp(before, after, before.departure + leg)
        if gained > least:
            worst, least = i, gained
    if worst != NONE:
        remove_stops(problem, state, v, worst, 1)
    return worst != NONE


@inlined
def _priced_value(state: State) -> float:
    value = 0.0
    for v in range(len(state.totals)):
        value += state.totals[v].value - state.prices[0].warp * state.totals[v].warp
    return value


@kernel
def _ruin(problem: TimedProblem, state: State) -> int:
    """Queue the tasks of a string or two, and unserved ones near them. Returns how many."""
    rng, queued = state.rng, 0
    v, at = random_leg(state)
    centre = task = int(np.int64(state.stops[v, at + randint(rng, 2)].node))
    strings = 1 + randint(rng, 2)
    for _ in range(_UNSERVED):
        v = state.owner[task]
        if task >= problem.depots and v != NONE:
            count = 1 + randint(rng, _LONGEST_STRING)
            first = max(state.stop_index[task] - randint(rng, count), 1)
            count = min(count, state.totals[v].stops - 1 - first)
            for i in range(first, first + count):
                queued = _enqueue(state, queued, int(np.int64(state.stops[v, i].node)))
            _save(state, v)
            remove_stops(problem, state, v, first, count)
            strings -= 1
            if strings == 0:
                break
        task = near_task(problem, state, centre)
    removed = queued
    for _ in range(3 * _UNSERVED):
        task = near_task(problem, state, state.queue[randint(rng, removed)] if removed else centre)
        if state.owner[task] == NONE and not state.in_queue[task]:
            queued = _enqueue(state, queued, task)
            if queued == removed + _UNSERVED:
                break
    return queued


@inlined
def _enqueue(state: State, queued: int, task: int) -> int:
    state.queue[queued], state.in_queue[task] = task, True
    return queued + 1


@inlined
def _sort_queue(problem: TimedProblem, state: State, queued: int) -> None:
    """At random, or roughly by gain, or by gain for each second of dwell and a mean leg."""
    rule, queue, keys = randint(state.rng, 3), state.queue, state.keys
    leg = state.stops[0, randint(state.rng, state.totals[0].stops - 1)].leg + 1e-9
    for k in range(queued):
        task, at, key = queue[k], k, 1 + uniform(state.rng)
        node, state.in_queue[task] = problem.nodes[task], False
        if rule:
            key *= node.gain if rule == 1 else node.gain / (node.service + leg)
        while at and keys[at - 1] < key:
            queue[at], keys[at] = queue[at - 1], keys[at - 1]
            at -= 1
        queue[at], keys[at] = task, key


@kernel
def _insert(
    problem: TimedProblem, state: State, task: int, scale: float, warp_price: float
) -> None:
    """Insert the task where that costs least, unless it costs well over its gain."""
    node, inward, outward = problem.nodes[task], problem.seconds_to[task], problem.seconds[task]
    limit = node.gain - _DWELL * scale * node.service + 2 * state.prices[0].temperature
    best, position, price, one = NONE, 0, _DETOUR * scale, np.uint64(1)
    opens, closes = node.opens, node.closes
    for v in range(len(state.totals)):
        stops, warp = state.stops[v], state.totals[v].warp
        for i in range(np.uint64(state.totals[v].stops - 1)):
            before, after = stops[i], stops[i + one]
            if after.latest < opens:
                continue
            if before.departure > closes:
                break
            into, out = inward[before.node], outward[after.node]
            cost = price * (into + out - before.leg)
            if cost >= limit:
                continue
            departure, late = visit(node, before.departure + into)
            cost += warp_price * (late + joined_warp(before, after, departure + out) - warp)
            if cost < limit and uniform(state.rng) >= _BLINK_RATE:
                best, position, limit = v, int(np.int64(i)), cost
    if best != NONE:
        _save(state, best)
        insert_stop(problem, state, best, position, task)


@inlined
def _save(state: State, v: int) -> None:
    """Call before changing a route, so that the step can be undone."""
    if not state.saved_sizes[v]:
        saved, stops = state.saved[v], state.stops[v]
        state.saved_sizes[v] = state.totals[v].stops
        for i in range(state.totals[v].stops):
            saved[i] = stops[i].node


@inlined
def _undo(problem: TimedProblem, state: State) -> None:
    for v in range(len(state.totals)):
        if state.saved_sizes[v]:
            unassign(state, v, 0, state.totals[v].stops - 1)
    for v in range(len(state.totals)):
        if state.saved_sizes[v]:
            saved, stops = state.saved[v], state.stops[v]
            state.totals[v].stops = state.saved_sizes[v]
            for i in range(state.saved_sizes[v]):
                stops[i].node = saved[i]
            update_route(problem, state, v, 0)
