"""Changes to the linked lists, and the totals that follow from them."""

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.sorties.problem import SortieProblem, signed
from recon_planner.search.sorties.state import (
    NO_SORTIE,
    ROUTES,
    SORTIES,
    STOPS,
    SortieState,
    copy_changes,
    enqueue,
    note_change,
)
from recon_planner.search.sorties.timing import at_node, joined, store, until

_ROUNDING = 1e-9  # Seconds of lateness. No price would be high enough to remove so little.


@inlined
def link(problem: SortieProblem, state: SortieState, profile: int, a: int, b: int) -> float:
    """Make stop `b` follow stop `a`, and return the travel between them."""
    origin, target = state.stops[a], state.stops[b]
    note_change(state, STOPS, a)
    note_change(state, STOPS, b)
    origin.after, target.before = b, a
    origin.leg = problem.travel[profile, origin.node, target.node]
    return float(origin.leg)


@inlined
def insert_task(problem: SortieProblem, state: SortieState, node: int, after: int) -> None:
    """Serve this node after that stop. With windows, the timings are then out of date."""
    task, origin = problem.task_of[node], state.stops[after]
    stop, sortie, following = state.stops[task], state.sorties[origin.sortie], origin.after
    stop.node, stop.sortie, detour = node, origin.sortie, -origin.leg
    detour += link(problem, state, sortie.profile, after, task)
    detour += link(problem, state, sortie.profile, task, following)
    _count(problem, state, task, 1, detour)


@inlined
def remove_task(problem: SortieProblem, state: SortieState, task: int) -> None:
    """Take a task out of its sortie, and queue it. As after `insert_task`, timings are old."""
    stop = state.stops[task]
    note_change(state, STOPS, task)
    detour = -stop.leg - state.stops[stop.before].leg
    detour += link(problem, state, state.sorties[stop.sortie].profile, stop.before, stop.after)
    _count(problem, state, task, -1, detour)
    stop.sortie = NO_SORTIE
    enqueue(state, task)


@inlined
def _count(problem: SortieProblem, state: SortieState, task: int, sign: int, detour: float) -> None:
    """Add a task to the totals that insertions read, or take it from them."""
    stop = state.stops[task]
    sortie = state.sorties[stop.sortie]
    route, vehicle = state.routes[sortie.vehicle], problem.vehicles[sortie.vehicle]
    note_change(state, SORTIES, stop.sortie)
    note_change(state, ROUTES, sortie.vehicle)
    dwell = sign * problem.nodes[stop.node].service
    sortie.tasks += sign
    sortie.key ^= problem.keys[task]
    sortie.travel += detour
    sortie.dwell += dwell
    sortie.gain += sign * problem.gain[sortie.vehicle, stop.node]
    sortie.fuel_left -= detour + vehicle.idle_burn * dwell
    route.tasks += sign
    route.travel_left -= detour
    route.time_left -= detour * vehicle.pace + dwell
    state.step[0].missing -= sign * problem.tasks[task].required


@kernel
def add_sortie(problem: SortieProblem, state: SortieState, v: int, before: int, node: int) -> int:
    """Put an empty sortie from and to this depot after another, or first after `NO_SORTIE`.

    Returns it, or `NO_SORTIE` if there is no room. The route is then out of date.
    """
    s = NO_SORTIE + 1
    while state.sorties[s].in_use:
        s += 1
        if s == len(state.sorties):
            return NO_SORTIE
    sortie = state.sorties[s]
    after = signed(state.routes[v].first if before == NO_SORTIE else state.sorties[before].after)
    sortie.in_use, sortie.vehicle, sortie.profile = True, v, problem.vehicles[v].profile
    sortie.tasks, sortie.travel, sortie.dwell, sortie.waiting, sortie.gain = 0, 0.0, 0.0, 0.0, 0.0
    state.step[0].sorties_end = max(state.step[0].sorties_end, s + 1)
    sortie.key, sortie.weight = 0, max(state.sorties[before].weight, 1.0)
    for stop in (sortie.first, sortie.last):
        state.stops[stop].node, state.stops[stop].sortie = node, s
    link(problem, state, sortie.profile, sortie.first, sortie.last)
    _link_sorties(state, v, before, s)
    _link_sorties(state, v, s, after)
    return s


@kernel
def drop_sortie(state: SortieState, s: int) -> None:
    """Take a sortie out of its route, which is then out of date."""
    sortie = state.sorties[s]
    note_change(state, SORTIES, s)
    sortie.in_use = False
    _link_sorties(state, signed(sortie.vehicle), signed(sortie.before), signed(sortie.after))


@inlined
def _link_sorties(state: SortieState, v: int, a: int, b: int) -> None:
    note_change(state, ROUTES, v)
    if a == NO_SORTIE:
        state.routes[v].first = b
    else:
        note_change(state, SORTIES, a)
        state.sorties[a].after = b
    if b == NO_SORTIE:
        state.routes[v].last = a
    else:
        note_change(state, SORTIES, b)
        state.sorties[b].before = a


@kernel
def update_changes(problem: SortieProblem, state: SortieState) -> None:
    """Drop the sorties that have become pointless, and bring all that has changed up to date."""
    for k in range(state.change_counts[SORTIES]):
        s = signed(state.changes[SORTIES, k])
        sortie = state.sorties[s]
        if sortie.in_use and sortie.tasks == 0 and _is_pointless(problem, state, s):
            drop_sortie(state, s)
        elif sortie.in_use and problem.has_windows:
            time_sortie(problem, state, s)
    for k in range(state.change_counts[ROUTES]):
        update_route(problem, state, signed(state.changes[ROUTES, k]))


@inlined
def _is_pointless(problem: SortieProblem, state: SortieState, s: int) -> bool:
    """Of a sortie with no task. It may lead somewhere, or fill a tank that starts low."""
    sortie = state.sorties[s]
    if state.stops[sortie.first].node != state.stops[sortie.last].node:
        return False
    if sortie.before != NO_SORTIE:
        return True
    return bool(sortie.after != NO_SORTIE and not problem.vehicles[sortie.vehicle].fuel_deficit)


@kernel
def time_sortie(problem: SortieProblem, state: SortieState, s: int) -> None:
    """Recompute the timings within a sortie, and its waiting."""
    sortie, stops, nodes = state.sorties[s], state.stops, problem.nodes
    pace, up_to, onward = problem.vehicles[sortie.vehicle].pace, state.up_to, state.onward
    forwards = backwards = until(np.inf)
    a, b = sortie.first, sortie.last
    store(up_to[a], forwards)
    store(onward[b], backwards)
    # Both ways in one loop, since each waits for its own last result.
    for _ in range(sortie.tasks):
        seconds, a, b = stops[a].leg * pace, stops[a].after, stops[b].before
        forwards = joined(forwards, seconds, at_node(nodes[stops[a].node]))
        backwards = joined(at_node(nodes[stops[b].node]), stops[b].leg * pace, backwards)
        store(up_to[a], forwards)
        store(onward[b], backwards)
    forwards = joined(forwards, stops[a].leg * pace, until(np.inf))
    store(state.whole[s], forwards)
    sortie.waiting = max(forwards.duration - sortie.travel * pace - sortie.dwell, 0.0)


@kernel
def update_route(problem: SortieProblem, state: SortieState, v: int) -> None:
    """Recompute a route's totals, and the fuel that its sorties leave, from their totals."""
    route, vehicle = state.routes[v], problem.vehicles[v]
    s, fuel, tasks = route.first, vehicle.range - vehicle.fuel_deficit, 0
    travel = idle = gain = overdrawn = refuelling = 0.0
    route.sorties = 0
    while s != NO_SORTIE:
        sortie = state.sorties[s]
        pause = sortie.dwell + sortie.waiting
        sortie.fuel_left = fuel - sortie.travel - vehicle.idle_burn * pause
        tasks, travel, idle = tasks + sortie.tasks, travel + sortie.travel, idle + pause
        gain += sortie.gain
        route.sorties += sortie.tasks > 0
        overdrawn += sortie.weight * max(-sortie.fuel_left, 0.0)
        s, fuel = sortie.after, vehicle.range
        if s != NO_SORTIE:
            refuelling += problem.nodes[state.stops[sortie.last].node].service
    route.tasks, route.travel_left = tasks, vehicle.max_travel - travel
    route.time_left = vehicle.max_duration - travel * vehicle.pace - idle - refuelling
    if problem.has_windows:
        route.time_left = -_time_route(problem, state, v)
    route.gain = route.cost = route.overdrawn = route.overrun = 0.0
    if tasks:
        route.gain, route.overdrawn = gain, overdrawn
        route.cost = vehicle.cost_per_travel * travel
        route.cost += vehicle.cost_per_idle * vehicle.idle_burn * idle
        route.overrun = max(-route.time_left, 0.0) / vehicle.pace
        route.overrun += max(-route.travel_left, 0.0)


@inlined
def _time_route(problem: SortieProblem, state: SortieState, v: int) -> float:
    """Recompute the timings between a route's sorties, and return its lateness."""
    s, timing = state.routes[v].first, until(0.0)
    while s != NO_SORTIE:
        sortie = state.sorties[s]
        store(state.earlier[s], timing)
        seconds = problem.nodes[state.stops[sortie.last].node].service
        timing = joined(joined(timing, 0.0, state.whole[s]), seconds, until(np.inf))
        s = sortie.after
    s, timing = state.routes[v].last, until(problem.vehicles[v].max_duration)
    while s != NO_SORTIE:
        sortie = state.sorties[s]
        store(state.later[s], timing)
        timing = joined(state.whole[s], 0.0, timing)
        seconds = problem.nodes[state.stops[sortie.first].node].service
        s = sortie.before
        if s != NO_SORTIE:
            timing = joined(until(np.inf), seconds, timing)
    lateness = joined(until(0.0), 0.0, timing).lateness
    return lateness if lateness > _ROUNDING else 0.0


@kernel
def keep_changes(state: SortieState) -> None:
    """End a step, and keep what it did."""
    copy_changes(state, STOPS, state.stops, state.kept_stops)
    copy_changes(state, SORTIES, state.sorties, state.kept_sorties)
    copy_changes(state, ROUTES, state.routes, state.kept_routes)
    while not state.sorties[state.step[0].sorties_end - 1].in_use:
        state.step[0].sorties_end -= 1


@kernel
def undo_changes(problem: SortieProblem, state: SortieState) -> None:
    """End a step, and go back to the routes that it began with."""
    sorties, routes = state.change_counts[SORTIES], state.change_counts[ROUTES]
    copy_changes(state, STOPS, state.kept_stops, state.stops)
    copy_changes(state, SORTIES, state.kept_sorties, state.sorties)
    copy_changes(state, ROUTES, state.kept_routes, state.routes)
    if problem.has_windows:
        for s in state.changes[SORTIES, :sorties]:
            if state.sorties[s].in_use:
                time_sortie(problem, state, signed(s))
        for v in state.changes[ROUTES, :routes]:
            update_route(problem, state, signed(v))
