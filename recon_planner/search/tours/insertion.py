"""The best insertion of a task between the present stops, in constant time for each position."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.groups import is_needed, may_serve
from recon_planner.search.tours.legs import cheapest_leg, get_leg, priced
from recon_planner.search.tours.makespan import delay_cost, route_end
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes, idle_fuel
from recon_planner.search.tours.workspace import Workspace

_MANY_TASKS = 120  # With more in the routes, most steps are *granular*. They try only ...
_NEAR_STOPS = 10  # the positions beside this many nearest tasks,
_NEAR_ROUTES = 6  # and those at the ends of this many routes.

_Span = tuple[int, int, int]  # A vehicle, and the start and the end of a range of its stops.


class Insertion(NamedTuple):
    """A task, and a position for it."""

    score: float
    """The change in gain, less the price of the change in cost."""
    task: int
    v: int
    """If `NONE`, there is no position yet, and `score` is what one must beat."""
    after: int
    """The index of the stop that the task follows."""
    station_before: int
    """A station to add before the task, if any. Likewise `station_after`."""
    station_after: int


@inlined
def has_long_routes(step: Record, served: int, k: int) -> bool:
    """At entry `k` of the queue, for routes that had `served` tasks at its first entry."""
    # While routes are first built, few of a task's neighbours are in one.
    return bool(served + max(k - step.queued // 8, 0) > _MANY_TASKS)


@inlined
def min_score(step: Record, node: Record, needed: bool) -> float:
    """What an insertion must beat, for the task to be worth its detour in this step."""
    if needed or not step.min_gain_per_cost:
        return -np.inf
    return float(node.max_gain * (1 - step.price / step.min_gain_per_cost))


@inlined
def max_detour(vehicle: Record, total: Record, step: Record) -> float:
    """The longest detour that this step may add to a route in use."""
    slack = float(vehicle.max_travel - total.travel)
    if step.overfill and vehicle.length_only:
        slack += step.overfill * total.travel / total.stops
    return slack


@inlined
def best_insertion(
    problem: Problem, routes: Routes, work: Workspace, task: int, granular: bool, best: Insertion
) -> Insertion:
    """The best of `best` and the task's insertions into the routes in use."""
    fleet, left, nearest_v = len(problem.vehicles), _NEAR_STOPS, NONE
    if not granular:
        for v in range(fleet):
            best = _scan(problem, routes, work, task, (v, 0, routes.totals[v].stops - 1), best)
        return best
    for neighbour in problem.neighbours[task]:
        v, i = routes.owner[neighbour], routes.stop_index[neighbour]
        if v != NONE:
            best = _scan(problem, routes, work, task, (v, i - 1, i + 1), best)
            nearest_v, left = v if nearest_v == NONE else nearest_v, left - 1
            if left == 0:
                break
    for k in range(min(fleet, _NEAR_ROUTES)):
        v = k
        if fleet > _NEAR_ROUTES:
            v = randint(work.rng, fleet) if k or nearest_v == NONE else nearest_v
        for i in (0, routes.totals[v].stops - 2):
            best = _scan(problem, routes, work, task, (v, i, i + 1), best)
    return best


@inlined
def _scan(
    problem: Problem, routes: Routes, work: Workspace, task: int, span: _Span, best: Insertion
) -> Insertion:
    """The best of `best` and the insertions after each stop of the span."""
    v, first, end = span
    if not (routes.totals[v].stops and may_serve(problem, routes, v, task)):
        return best
    vehicle, node, step = problem.vehicles[v], problem.nodes[task], work.step[0]
    stops, legs, states = routes.stops[v], routes.legs[v], routes.states[v]
    inward = problem.travel_to[vehicle.profile, task]
    outward = problem.travel[vehicle.profile, task]
    gain = work.vehicle_weight[v] * problem.gain[v, task]
    per_metre = step.price * vehicle.cost_per_travel
    slack = max_detour(vehicle, routes.totals[v], step)
    # A detour can pay for itself by using time spent waiting, or by lowering the exposure.
    prunes = not (vehicle.burns_while_waiting or vehicle.has_leg_table)
    longest = min(slack, (gain - best.score) / per_metre) if prunes else slack
    if vehicle.tracks_time:
        while first < end and states[first + 1].latest < node.opens + node.service:
            first += 1
    # Unsigned indices spare this loop, the hottest of all, Python's test for negative ones.
    for at in range(np.uint64(first), np.uint64(end)):
        into, out = inward[np.uint64(stops[at])], outward[np.uint64(stops[at + np.uint64(1)])]
        detour = into + out - legs[at]
        if not detour <= longest:
            continue
        i = int(np.int64(at))
        if vehicle.tracks_time:
            if states[i].departure > node.closes:
                break
            # These are `unit_seconds` too, unless there is a time table. `_check` reads that.
            fits = _on_time(node, states[i], states[i + 1], into * vehicle.pace, out * vehicle.pace)
            if not (fits or vehicle.has_time_table):
                continue
        if uniform(work.rng) < step.blink_rate:
            continue
        net = gain
        if vehicle.survival < 1:
            loss = work.vehicle_weight[v] * (1 - vehicle.survival) * states[i + 1].gain_ahead
            net = gain * states[i].survival - loss
        if vehicle.tracks_fuel or vehicle.has_leg_table:
            new = Insertion(net, task, v, i, NONE, NONE)
            best = _with_stations(problem, routes, work, new, best)
        elif net - per_metre * detour > best.score:
            score = net - per_metre * detour
            if step.overtime_price:
                new = Insertion(score, task, v, i, NONE, NONE)
                seconds = into * vehicle.pace, out * vehicle.pace
                score -= step.price * _added_overtime(problem, routes, step, new, seconds, detour)
            if score > best.score:
                best = Insertion(score, task, v, i, NONE, NONE)
        if prunes:
            longest = min(slack, (gain - best.score) / per_metre)
    return best


@inlined
def _on_time(node: Record, before: Record, after: Record, into: float, out: float) -> bool:
    """Whether a task fits between two stops, with these seconds to reach it and to go on."""
    start = max(before.departure + into, node.opens)
    return bool(start <= node.closes and start + node.service + out <= after.latest)


@inlined
def _added_overtime(
    problem: Problem,
    routes: Routes,
    step: Record,
    new: Insertion,
    seconds: tuple[float, float],
    detour: float,
) -> float:
    """The cost of it, with these seconds to reach the task and to go on, and this more travel."""
    vehicle, node, states = problem.vehicles[new.v], problem.nodes[new.task], routes.states[new.v]
    end = route_end(problem, routes, new.v)
    if not vehicle.tracks_time:
        return delay_cost(step, end, end + detour * vehicle.pace)
    leaves = max(states[new.after].departure + seconds[0], node.opens) + node.service
    return delay_cost(step, end, leaves + seconds[1] + states[new.after + 1].time_ahead)


@kernel
def _with_stations(
    problem: Problem, routes: Routes, work: Workspace, new: Insertion, best: Insertion
) -> Insertion:
    """The better of `best` and `new`, whose score is only its gain so far.

    If fuel would run out, a station is tried before the task, then after it, then on both sides.
    """
    gain, task, v, i = new.score, new.task, new.v, new.after
    best, runs_dry = _check(problem, routes, work, new, best)
    if not runs_dry:
        return best
    vehicle, a, b = problem.vehicles[v], routes.stops[v, i], routes.stops[v, i + 1]
    travel, before, after = problem.travel[vehicle.profile], NONE, NONE
    for station in problem.stations:
        if routes.states[v, i].fuel_used + travel[a, station] <= vehicle.range:
            new = Insertion(gain, task, v, i, station, NONE)
            best, _ = _check(problem, routes, work, new, best)
            if before == NONE or travel[station, task] < travel[before, task]:
                before = station
    for station in problem.stations:
        if travel[station, b] + routes.states[v, i + 1].fuel_ahead <= vehicle.range:
            new = Insertion(gain, task, v, i, NONE, station)
            best, _ = _check(problem, routes, work, new, best)
            if after == NONE or travel[task, station] < travel[task, after]:
                after = station
    if before != NONE and after != NONE and (best.v, best.after) != (v, i):
        new = Insertion(gain, task, v, i, before, after)
        best, _ = _check(problem, routes, work, new, best)
    return best


@inlined
def _check(
    problem: Problem, routes: Routes, work: Workspace, new: Insertion, best: Insertion
) -> tuple[Insertion, bool]:
    """`new` less its cost, if it is feasible and beats `best`; and whether its fuel runs out."""
    (gain, task, v, i, before, after), step = new, work.step[0]
    vehicle, node, total = problem.vehicles[v], problem.nodes[task], routes.totals[v]
    a, b, price = routes.stops[v, i], routes.stops[v, i + 1], step.exposure_price
    left, right = routes.states[v, i], routes.states[v, i + 1]
    old = get_leg(problem, vehicle, a, b, routes.choices[v, i])
    into = cheapest_leg(problem, vehicle, a if before == NONE else before, task, price)
    out = cheapest_leg(problem, vehicle, task, b if after == NONE else after, price)
    cost = priced(into, price) + priced(out, price)
    fuel, length = into.fuel + out.fuel - old.fuel, into.length + out.length - old.length
    exposure = into.exposure + out.exposure - old.exposure
    seconds_in, seconds_out = into.seconds, out.seconds

    free = left.free_until + seconds_in if before == NONE else np.inf
    idle, free = idle_fuel(vehicle, node, free)
    old_idle = 0.0
    if vehicle.burns_while_waiting:
        old_idle = vehicle.idle_burn * max(right.waits_until - (left.free_until + old.seconds), 0.0)
        if after == NONE:
            idle += vehicle.idle_burn * max(right.waits_until - free - seconds_out, 0.0)
    burnt = left.fuel_used if before == NONE else 0.0
    burnt += right.fuel_ahead if after == NONE else 0.0
    if vehicle.tracks_fuel and into.high + idle + out.high + burnt > vehicle.range:
        return best, True

    for side in range(2):
        station, origin, target = (after, after, b) if side else (before, a, before)
        if station != NONE:
            leg = cheapest_leg(problem, vehicle, origin, target, price)
            cost += priced(leg, price) + work.depot_cost[station]
            fuel, length, exposure = fuel + leg.fuel, length + leg.length, exposure + leg.exposure
            seconds = leg.seconds + problem.nodes[station].service
            seconds_in += 0.0 if side else seconds
            seconds_out += seconds if side else 0.0
    cost += vehicle.cost_per_idle * (idle - old_idle) - priced(old, price)
    if step.overtime_price:
        cost += _added_overtime(problem, routes, step, new, (seconds_in, seconds_out), fuel)
    if (
        gain - step.price * cost > best.score
        and total.travel + fuel <= vehicle.max_travel
        and total.length + length <= vehicle.max_length
        and (exposure <= step.exposure_left or is_needed(problem, routes, task))
        and (not vehicle.tracks_time or _on_time(node, left, right, seconds_in, seconds_out))
    ):
        best = Insertion(gain - step.price * cost, task, v, i, before, after)
    return best, False
