"""Insert the queued tasks greedily. A sortie may be overdrawn, and a route late, at a price."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.sorties.near_insertion import (
    NEAR_TASKS,
    cheapest_near,
    excess,
    further_for,
)
from recon_planner.search.sorties.problem import SortieProblem, signed
from recon_planner.search.sorties.routes import add_sortie, insert_task, time_sortie, update_route
from recon_planner.search.sorties.state import NO_SORTIE, SortieState
from recon_planner.search.sorties.timing import at_node, joined, until
from recon_planner.search.tours.problem import NONE

_BLINK_RATE = 0.01
_NEW_SORTIES = 6  # The most vehicles on which a task is tried in a sortie of its own.


class Position(NamedTuple):
    """Where a task might go."""

    cost: float
    """Priced, and less the gain."""
    node: int
    after: int
    """The stop that it follows. If `NONE`, there is no position yet."""
    alone: bool
    """Whether it gets a sortie of its own, from and to the depot of that stop."""


@kernel
def insert_cheapest(problem: SortieProblem, state: SortieState, task: int) -> int:
    """Insert it where it costs least, if it is required or pays. Returns its sortie, if any."""
    target = problem.tasks[task]
    best = Position(np.inf if target.required else 0.0, NONE, NONE, False)
    for k in range(target.first, target.end):
        node = signed(problem.alternatives[k])
        if problem.alike and not problem.has_windows:
            cost, after = cheapest_near(problem, state, task, node, best.cost)
            best = best if after == NONE else Position(cost, node, after, False)
        else:
            best = _beside_neighbours(problem, state, task, node, best)
    lonely = best.after == NONE and target.required
    rate = state.step[0].price * problem.least_rate
    alone = 2 * rate * target.depot_distance - target.max_gain
    if lonely or (alone < best.cost and not state.step[0].keeps_sorties):
        for k in range(target.first, target.end):
            best = _by_route(problem, state, signed(problem.alternatives[k]), lonely, best)
    if best.after == NONE:
        return NO_SORTIE
    after, s = best.after, signed(state.stops[best.after].sortie)
    v = signed(state.sorties[s].vehicle)
    if best.alone:
        before = s if after == state.sorties[s].last else NO_SORTIE
        s = add_sortie(problem, state, v, before, signed(state.stops[after].node))
        if s == NO_SORTIE:
            return s
        after = state.sorties[s].first
    insert_task(problem, state, best.node, after)
    if problem.has_windows:
        time_sortie(problem, state, s)
    if problem.has_windows or best.alone:
        update_route(problem, state, v)
    return s


@kernel
def _beside_neighbours(
    problem: SortieProblem, state: SortieState, task: int, node: int, best: Position
) -> Position:
    """The best of `best` and the positions beside the nearest tasks, or at their sorties' ends."""
    stops, sorties, travel, travel_to = (
        state.stops,
        state.sorties,
        problem.travel,
        problem.travel_to,
    )
    per_gain = 1 / (state.step[0].price * problem.least_rate)
    gain, previous = problem.tasks[task].max_gain, NO_SORTIE
    longest, near = (best.cost + gain) * per_gain, NEAR_TASKS
    for neighbour in problem.neighbours[task]:
        stop = stops[neighbour]
        if stop.sortie == NO_SORTIE:
            continue
        sortie = sorties[stop.sortie]
        inward, outward = travel_to[sortie.profile, node], travel[sortie.profile, node]
        if near <= 0 and inward[stop.node] > further_for(problem, task) * longest:
            break
        near -= 1
        # A detour may take the place of waiting.
        free = sortie.waiting * problem.vehicles[sortie.vehicle].idle_burn
        before = stops[stop.before]
        into = inward[before.node] + outward[stop.node] - before.leg
        out = inward[stop.node] + outward[stops[stop.after].node] - stop.leg
        for after, detour in ((stop.before, into), (neighbour, out)):
            if detour - free < longest:
                best = _better(problem, state, node, after, best)
                longest = (best.cost + gain) * per_gain
        if stop.sortie != previous:
            previous = stop.sortie
            for end in (sortie.first, stops[sortie.last].before):
                origin = stops[end]
                detour = inward[origin.node] + outward[stops[origin.after].node] - origin.leg
                if detour - free < longest:
                    best = _better(problem, state, node, end, best)
                    longest = (best.cost + gain) * per_gain
    return best


@kernel
def _by_route(
    problem: SortieProblem, state: SortieState, node: int, everywhere: bool, best: Position
) -> Position:
    """The best of `best` and new or empty sorties on a few vehicles. Or else of `everywhere`."""
    fleet, stops = len(problem.vehicles), state.stops
    v = randint(state.rng, fleet)
    for _ in range(fleet if everywhere else min(fleet, _NEW_SORTIES)):
        v = v + 1 if v + 1 < fleet else 0
        s = state.routes[v].first if problem.can_serve[v, node] else NO_SORTIE
        while s != NO_SORTIE:
            sortie = state.sorties[s]
            stop = sortie.first
            while stop != sortie.last and (everywhere or not sortie.tasks):
                best, stop = _better(problem, state, node, stop, best), stops[stop].after
            if sortie.tasks and sortie.before == NO_SORTIE:
                best = _better_alone(problem, state, node, sortie.first, best)
            if sortie.tasks:
                best = _better_alone(problem, state, node, sortie.last, best)
            s = sortie.after
    return best


@inlined
def _priced(
    state: SortieState, vehicle: Record, route: Record, detour: float, idle: float, late: float
) -> float:
    """Of this more travel, these more seconds at tasks, and these more seconds of lateness."""
    step = state.step[0]
    cost = vehicle.cost_per_travel * detour + vehicle.cost_per_idle * vehicle.idle_burn * idle
    overrun = late / vehicle.pace + excess(route.travel_left, detour)
    return float(step.price * cost + step.overrun_price * route.weight * overrun)


@inlined
def _better(
    problem: SortieProblem, state: SortieState, node: int, after: int, best: Position
) -> Position:
    """The better of `best` and serving the node after that stop."""
    stop = state.stops[after]
    sortie, task = state.sorties[stop.sortie], problem.nodes[node]
    v, step = sortie.vehicle, state.step[0]
    route, vehicle = state.routes[v], problem.vehicles[v]
    into = problem.travel_to[sortie.profile, node, stop.node]
    out = problem.travel[sortie.profile, node, state.stops[stop.after].node]
    detour, idle = into + out - stop.leg, task.service
    if problem.has_windows:
        timing = joined(state.up_to[after], into * vehicle.pace, at_node(task))
        timing = joined(timing, out * vehicle.pace, state.onward[stop.after])
        idle = timing.duration - state.whole[stop.sortie].duration - detour * vehicle.pace
        timing = joined(state.earlier[stop.sortie], 0.0, timing)
        late = joined(timing, 0.0, state.later[stop.sortie]).lateness + route.time_left
    else:
        late = excess(route.time_left, detour * vehicle.pace + idle)
    cost = _priced(state, vehicle, route, detour, idle, late) - problem.gain[v, node]
    cost += (
        step.overdrawn_price
        * sortie.weight
        * excess(sortie.fuel_left, detour + vehicle.idle_burn * idle)
    )
    if not route.tasks:
        cost += step.price * vehicle.cost_per_travel * sortie.travel
    if cost < best.cost and problem.can_serve[v, node] and not _blinks(state, best):
        return Position(cost, signed(node), signed(after), False)
    return best


@inlined
def _better_alone(
    problem: SortieProblem, state: SortieState, node: int, end: int, best: Position
) -> Position:
    """The better of `best` and a sortie to the node from the depot of this stop, if it refuels."""
    s, depot = state.stops[end].sortie, state.stops[end].node
    sortie, task, station = state.sorties[s], problem.nodes[node], problem.nodes[depot]
    if not station.refuels:
        return best
    route, vehicle = state.routes[sortie.vehicle], problem.vehicles[sortie.vehicle]
    into = problem.travel_to[sortie.profile, node, depot]
    out = problem.travel[sortie.profile, node, depot]
    late = excess(route.time_left, (into + out) * vehicle.pace + task.service + station.service)
    if problem.has_windows:
        timing = joined(until(np.inf), into * vehicle.pace, at_node(task))
        timing = joined(timing, out * vehicle.pace, until(np.inf))
        if end == sortie.first:
            timing = joined(timing, station.service, state.whole[s])
        else:
            timing = joined(state.whole[s], station.service, timing)
        timing = joined(joined(state.earlier[s], 0.0, timing), 0.0, state.later[s])
        late = timing.lateness + route.time_left
    fuel = vehicle.range - (vehicle.fuel_deficit if end == sortie.first else 0.0)
    overdrawn = excess(fuel, into + out + vehicle.idle_burn * task.service)
    cost = _priced(state, vehicle, route, into + out, task.service, late)
    cost += (
        state.step[0].overdrawn_price * sortie.weight * overdrawn
        - problem.gain[sortie.vehicle, node]
    )
    return Position(cost, signed(node), signed(end), True) if cost < best.cost else best


@inlined
def _blinks(state: SortieState, best: Position) -> bool:
    """Whether to pass over a position. The only one for a required task is kept."""
    return best.cost < np.inf and uniform(state.rng) < _BLINK_RATE
