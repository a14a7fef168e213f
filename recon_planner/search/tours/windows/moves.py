"""Small random moves. Each is judged before it is made, so one that is refused costs little."""

import math

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.problem import NONE
from recon_planner.search.tours.windows.problem import TimedProblem
from recon_planner.search.tours.windows.routes import (
    State,
    joined_warp,
    near_task,
    random_leg,
    unassign,
    update_route,
    visit,
)

_FURTHEST = 20  # Stops, for a move within a route.
_LONGEST_STRING = 7
_REVERSE = 0.25  # The chance of 2-opt within a route, and of 2-opt* between two.
_RELOCATE = 0.6  # Between two routes, a draw below this moves a string, and any other swaps two.

_Gap = tuple[int, int, bool]
"""A vehicle, the stop before a leg, and whether the move is to join a task to that stop.

If not, it is to join the task to the stop after the leg.
"""


@kernel
def try_moves(problem: TimedProblem, state: State, count: int) -> None:
    """Each joins a random stop to a neighbour, and is made if the temperature allows."""
    rng, temperature = state.rng, state.prices[0].temperature
    least = temperature * math.log(1 - uniform(rng))  # It stands until a move is made.
    for _ in range(count):
        (v, at), forwards = random_leg(state), uniform(rng) < 0.5
        task = near_task(problem, state, int(np.int64(state.stops[v, at + 1 - forwards].node)))
        gap, owner = (v, at, forwards), state.owner[task]
        if owner == NONE:
            changes = _serve(state, gap, task)
        elif owner == v:
            changes = _within_route(problem, state, gap, task, least)
        else:
            changes = _between_routes(problem, state, gap, task, least)
        gained = 0.0
        for c in range(changes):
            gained += _evaluate(problem, state, c)
        if changes and gained >= least:
            _apply(problem, state, changes)
            least = temperature * math.log(1 - uniform(rng))


@inlined
def _serve(state: State, gap: _Gap, task: int) -> int:
    """Put an unserved task in place of up to two stops. Returns the number of changes."""
    _begin_at(state, gap, randint(state.rng, 5) // 2)
    state.new_stops[0, 0], state.changes[0].count = task, 1
    return 1


@inlined
def _within_route(problem: TimedProblem, state: State, gap: _Gap, task: int, least: float) -> int:
    """2-opt or or-opt. There is no change if the legs alone show that it gains under `least`."""
    (v, at, forwards), index, prices = gap, state.stop_index[task], state.prices[0]
    stops, seconds = state.stops[v], problem.seconds
    least -= prices.warp * state.totals[v].warp
    if abs(index - at) > _FURTHEST:
        return 0
    if uniform(state.rng) < _REVERSE:
        other = index - 1 + forwards
        low, high = min(at, other), max(at, other)
        a, b, c, d = stops[low], stops[low + 1], stops[high], stops[high + 1]
        saved = a.leg + c.leg - seconds[a.node, c.node] - seconds[b.node, d.node]
        if high - low < 2 or prices.second * saved < least:
            return 0
        _begin(state, 0, v, low, high + 1)
        _append(state, 0, v, low + 1, high, True)
        return 1
    first, last, reverse = _string(state, task, forwards)
    head, tail = (stops[last], stops[first]) if reverse else (stops[first], stops[last])
    saved = stops[first - 1].leg + stops[last].leg + stops[at].leg
    saved -= seconds[stops[first - 1].node, stops[last + 1].node]
    saved -= seconds[stops[at].node, head.node] + seconds[tail.node, stops[at + 1].node]
    if first - 1 <= at <= last or prices.second * saved < least:
        return 0
    _begin(state, 0, v, min(at, first - 1), max(at, last) + 1)
    _append(state, 0, v, last + 1, at, False)
    _append(state, 0, v, first, last, reverse)
    _append(state, 0, v, at + 1, first - 1, False)
    return 1


@inlined
def _between_routes(problem: TimedProblem, state: State, gap: _Gap, task: int, least: float) -> int:
    """Swap tails, or move a string to the gap, perhaps in exchange for one beside it."""
    (v, at, forwards), w, draw = gap, state.owner[task], uniform(state.rng)
    if draw < _REVERSE:
        cut, prices = state.stop_index[task] - forwards, state.prices[0]
        a, b = state.stops[v, at], state.stops[v, at + 1]
        c, d = state.stops[w, cut], state.stops[w, cut + 1]
        one, other = problem.seconds[a.node, d.node], problem.seconds[c.node, b.node]
        warp = joined_warp(a, d, a.departure + one) + joined_warp(c, b, c.departure + other)
        warp -= state.totals[v].warp + state.totals[w].warp
        if prices.second * (a.leg + c.leg - one - other) - prices.warp * warp < least:
            return 0
        end, other_end = state.totals[v].stops - 1, state.totals[w].stops - 1
        _begin(state, 0, v, at, end)
        _append(state, 0, w, cut + 1, other_end - 1, False)
        _begin(state, 1, w, cut, other_end)
        _append(state, 1, v, at + 1, end - 1, False)
        return 2
    first, last, reverse = _string(state, task, forwards)
    _begin_at(state, gap, 0 if draw < _RELOCATE else 1 + randint(state.rng, last - first + 1))
    _append(state, 0, w, first, last, reverse)
    _begin(state, 1, w, first - 1, last + 1)
    _append(state, 1, v, state.changes[0].after + 1, state.changes[0].before - 1, False)
    return 2


@inlined
def _string(state: State, task: int, leads: bool) -> tuple[int, int, bool]:
    """The ends of a short string, and whether to reverse it, so that the task leads or ends it."""
    index, draw = state.stop_index[task], uniform(state.rng)
    more = int(_LONGEST_STRING * (draw * draw) * (draw * draw))
    reverse = more > 0 and uniform(state.rng) < 1 / 3
    if leads != reverse:
        return index, min(index + more, state.totals[state.owner[task]].stops - 2), reverse
    return max(index - more, 1), index, reverse


@inlined
def _begin(state: State, c: int, v: int, after: int, before: int) -> None:
    change = state.changes[c]
    change.v, change.after, change.before, change.count = v, after, before, 0


@inlined
def _begin_at(state: State, gap: _Gap, dropped: int) -> None:
    """Begin the first change. It drops so many stops, on the side that is not being joined."""
    v, at, forwards = gap
    before = min(at + 1 + dropped * forwards, state.totals[v].stops - 1)
    _begin(state, 0, v, max(at - dropped * (1 - forwards), 0), before)


@inlined
def _append(state: State, c: int, v: int, first: int, last: int, reverse: bool) -> None:
    """Add these stops of a route to a change. There are none if `last` is before `first`."""
    change, stops, new_stops = state.changes[c], state.stops[v], state.new_stops[c]
    for k in range(last - first + 1):
        i = last - k if reverse else first + k
        new_stops[np.uint64(change.count)] = stops[np.uint64(i)].node
        change.count += 1


@inlined
def _evaluate(problem: TimedProblem, state: State, c: int) -> float:
    """What the change adds to its route's value, less the price of the time warp that it adds."""
    change, prices = state.changes[c], state.prices[0]
    left, right = state.stops[change.v, change.after], state.stops[change.v, change.before]
    previous, clock, warp, value = left.node, left.departure, 0.0, left.value - right.value
    for k in range(change.count):
        task = np.uint32(state.new_stops[c, k])
        node, leg = problem.nodes[task], problem.seconds[previous, task]
        clock, late = visit(node, clock + leg)
        warp, value = warp + late, value + node.gain - prices.second * (leg + node.service)
        previous = task
    node, leg = problem.nodes[right.node], problem.seconds[previous, right.node]
    value += node.gain - prices.second * (leg + node.service)
    warp += joined_warp(left, right, clock + leg) - state.totals[change.v].warp
    return float(value - prices.warp * warp)


@kernel
def _apply(problem: TimedProblem, state: State, changes: int) -> None:
    for c in range(changes):
        unassign(state, state.changes[c].v, state.changes[c].after, state.changes[c].before)
    for c in range(changes):
        change = state.changes[c]
        total = state.totals[change.v]
        _append(state, c, change.v, change.before, total.stops - 1, False)
        total.stops = change.after + 1 + change.count
        for k in range(change.count):
            state.stops[change.v, change.after + 1 + k].node = state.new_stops[c, k]
        update_route(problem, state, change.v, change.after)
