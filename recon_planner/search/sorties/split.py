"""Split the tasks of consecutive sorties anew, at the stations where that costs least.

Unlike `tours.station_labelling`, it takes a part of a route, and prices what is overdrawn or late.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, Records, inlined, kernel, source_inlined
from recon_planner.search.sorties.problem import Indices, SortieProblem, signed
from recon_planner.search.sorties.routes import update_changes
from recon_planner.search.sorties.spans import clear_span, read_span, write_span
from recon_planner.search.sorties.state import MOST_LABELS, NO_SORTIE, SORTIES, SortieState
from recon_planner.search.tours.problem import NONE


class _Rates(NamedTuple):
    """A vehicle's figures, and this step's prices for it."""

    profile: int
    pace: float
    range: float
    idle_burn: float
    travel: float
    """The price of a metre of it. Likewise of a metre that is burnt `idle`, or `overdrawn`."""
    idle: float
    overdrawn: float
    late: float
    """The price of a second."""


@kernel
def split_changed(problem: SortieProblem, state: SortieState) -> None:
    """Split anew around each sortie that this step has changed."""
    changed = state.changed[SORTIES]
    for k in range(state.change_counts[SORTIES]):
        s = signed(state.changes[SORTIES, k])
        sortie = state.sorties[s]
        route = state.routes[sortie.vehicle]
        # The sortie at an end of a route is covered by splitting around the one beside it.
        covered = s == route.last and changed[sortie.before]
        covered |= s == route.first and changed[sortie.after] and sortie.after != route.last
        if sortie.in_use and route.tasks and not covered:
            split_around(problem, state, s)


@kernel
def split_around(problem: SortieProblem, state: SortieState, s: int) -> None:
    """Split a sortie and those beside it anew, if that costs less."""
    sortie, order, label = state.sorties[s], state.orders[0], state.labels[0, 0]
    first = s if sortie.before == NO_SORTIE else signed(sortie.before)
    last = s if sortie.after == NO_SORTIE else signed(sortie.after)
    rates = _rates(problem, state, first, s, last)
    size = read_span(state, first, last, order)
    order[size] = state.stops[state.sorties[last].last].node

    _start(problem, state, first, label)
    count = 0
    for k in range(size + 1):
        node = signed(order[k])
        _go(problem, rates, label, node, label)
        if node >= problem.depots or k == size:
            order[count], count = node, count + 1
        else:
            _refuel(problem, label)
    due = label.clock + state.routes[sortie.vehicle].time_left
    if problem.has_windows:
        due = state.later[last].latest
    _set_ahead(problem, state, rates, order[:count], due)
    present = label.cost + rates.late * max(label.clock - due, 0.0)

    _start(problem, state, first, label)
    best = _cheapest(problem, state, rates, order[:count], present * (1 - 1e-9))
    if best != NONE:
        clear_span(problem, state, first, last)
        begins = _with_stations(state, order[: count - 1], best, state.orders[1])
        write_span(problem, state, first, state.orders[1][begins:])
        update_changes(problem, state)


@inlined
def _rates(problem: SortieProblem, state: SortieState, first: int, s: int, last: int) -> _Rates:
    sorties, step, v = state.sorties, state.step[0], state.sorties[s].vehicle
    vehicle = problem.vehicles[v]
    weight = max(sorties[first].weight, sorties[s].weight, sorties[last].weight)
    return _Rates(
        vehicle.profile,
        vehicle.pace,
        vehicle.range,
        vehicle.idle_burn,
        step.price * vehicle.cost_per_travel,
        step.price * vehicle.cost_per_idle,
        step.overdrawn_price * weight,
        step.overrun_price * state.routes[v].weight / vehicle.pace,
    )


@inlined
def _with_stations(state: SortieState, tasks: Indices, refuelling: int, nodes: Indices) -> int:
    """End `nodes` with the tasks, this refuelling and those before it. Returns where they begin."""
    at, entry = len(nodes), state.refuellings[refuelling]
    for k in range(len(tasks), -1, -1):
        if k < len(tasks):
            at -= 1
            nodes[at] = tasks[k]
        while entry.position == k:
            at -= 1
            nodes[at], entry = entry.station, state.refuellings[entry.previous]
    return at


@inlined
def _start(problem: SortieProblem, state: SortieState, s: int, label: Record) -> None:
    """Make it the label of this sortie's take-off."""
    sortie, earlier = state.sorties[s], state.earlier[s]
    label.node, label.refuelling = state.stops[sortie.first].node, 0
    label.fuel_used = problem.vehicles[sortie.vehicle].fuel_deficit * (sortie.before == NO_SORTIE)
    label.cost, label.free_until = 0.0, np.inf
    label.clock = earlier.duration - earlier.lateness if problem.has_windows else 0.0


@inlined
def _set_ahead(
    problem: SortieProblem, state: SortieState, rates: _Rates, order: Indices, due: float
) -> None:
    cost = 0.0
    for k in range(len(order) - 1, -1, -1):
        state.ahead[k].cost, state.ahead[k].due = cost, due
        if k:
            leg = problem.travel[rates.profile, order[k - 1], order[k]]
            dwell = problem.nodes[order[k - 1]].service
            cost += rates.travel * leg + rates.idle * rates.idle_burn * dwell
            due -= leg * rates.pace + dwell


@inlined
def _go(problem: SortieProblem, rates: _Rates, old: Record, node: int, new: Record) -> None:
    """Extend a label to a node, and serve it if it is a task. The two labels may be one."""
    leg = problem.travel[rates.profile, old.node, node]
    clock, free_until = old.clock + leg * rates.pace, old.free_until + leg * rates.pace
    cost, idle = old.cost, 0.0
    if node >= problem.depots:
        task = problem.nodes[node]
        idle = task.service
        if problem.has_windows:
            idle += max(task.opens - free_until, 0.0)
            cost += rates.late * max(clock - task.closes, 0.0)
            clock = min(max(clock, task.opens), task.closes)
            free_until = min(max(free_until, task.opens), task.closes) + task.service
        clock, idle = clock + task.service, idle * rates.idle_burn
    fuel_used = old.fuel_used + leg + idle
    cost += rates.travel * leg + rates.idle * idle
    cost += rates.overdrawn * max(fuel_used - max(old.fuel_used, rates.range), 0.0)
    new.cost, new.fuel_used, new.clock, new.free_until = cost, fuel_used, clock, free_until
    new.node, new.refuelling = node, old.refuelling


@inlined
def _refuel(problem: SortieProblem, label: Record) -> None:
    label.clock += problem.nodes[label.node].service
    label.fuel_used, label.free_until = 0.0, np.inf


@inlined
def _least_cost(rates: _Rates, label: Record, leg: float, ahead: Record) -> float:
    """A lower bound for the label, if it goes on by this leg."""
    late = max(label.clock + leg * rates.pace - ahead.due, 0.0)
    return float(label.cost + rates.travel * leg + ahead.cost + rates.late * late)


@source_inlined
def _cheapest(
    problem: SortieProblem, state: SortieState, rates: _Rates, order: Indices, limit: float
) -> int:
    """The last refuelling of the best way on from the first label. `NONE` unless below `limit`.

    `order` is the tasks, and then the depot at the end.
    """
    front, following, refuelled = state.labels[0], state.labels[1], state.labels[2]
    size, used = 1, 1
    state.refuellings[0].position = NONE
    for k in range(len(order)):
        node, kept = signed(order[k]), 0
        stations, used = _via_stations(problem, state, rates, front[:size], k, node, limit, used)
        for j in range(size + stations):
            label = front[j] if j < size else refuelled[j - size]
            leg = problem.travel_to[rates.profile, node, label.node]
            if _least_cost(rates, label, leg, state.ahead[k]) < limit:
                _go(problem, rates, label, node, following[kept])
                kept = _keep(following, kept)
        if kept == 0:
            return NONE
        front, following, size = following, front, kept
    best = NONE
    for label in front[:size]:
        cost = _least_cost(rates, label, 0.0, state.ahead[len(order) - 1])
        if cost < limit:
            best, limit = label.refuelling, cost
    return best


@inlined
def _via_stations(
    problem: SortieProblem,
    state: SortieState,
    rates: _Rates,
    front: Records,
    k: int,
    node: int,
    limit: float,
    used: int,
) -> tuple[int, int]:
    """Make the best label at each station that pays on the way to the node at position `k`.

    A station that no label reaches is also tried by way of another. Returns how many labels that
    makes, in the last row of `labels`, and how many refuellings are `used` then.
    """
    labels, ahead, count = state.labels[2], state.ahead[k], 0
    trial, least, least_used = labels[len(labels) - 1], np.inf, np.inf
    for label in front:
        least, least_used = min(least, label.cost), min(least_used, label.fuel_used)
    outward = problem.travel[rates.profile, front[0].node]
    inward = problem.travel_to[rates.profile, node]
    origins, reach, spare = front, -np.inf, limit - ahead.cost - least
    for _ in range(2):
        for station in problem.stations:
            leg = outward[station]
            if rates.travel * (leg + inward[station]) >= spare or leg <= reach:
                continue
            best = limit
            for label in origins:
                _go(problem, rates, label, station, trial)
                _refuel(problem, trial)
                cost = _least_cost(rates, trial, inward[station], ahead)
                if cost < best:
                    best, labels[count] = cost, trial
            if best < limit and used < len(state.refuellings):
                entry, label = state.refuellings[used], labels[count]
                entry.previous, entry.station, entry.position = label.refuelling, station, k
                label.refuelling, used, count = used, used + 1, count + 1
        if count == 0 or len(problem.stations) == 1:
            break
        origins, reach = labels[:count], rates.range - least_used
    return count, used


@inlined
def _keep(labels: Records, size: int) -> int:
    """Add the label that follows a front to it, unless it is dominated. Returns the new size."""
    new = labels[size]
    for j in range(size):
        if _dominates(labels[j], new):
            return size
    kept = costliest = 0
    for j in range(size + 1):
        if j == size or not _dominates(new, labels[j]):
            labels[kept] = labels[j]
            costliest = kept if labels[kept].cost > labels[costliest].cost else costliest
            kept += 1
    if kept > MOST_LABELS:
        kept -= 1
        labels[costliest] = labels[kept]
    return kept


@inlined
def _dominates(one: Record, other: Record) -> bool:
    """It leaves out the waiting to come, so the best label may be lost."""
    return bool(
        one.cost <= other.cost and one.fuel_used <= other.fuel_used and one.clock <= other.clock
    )
