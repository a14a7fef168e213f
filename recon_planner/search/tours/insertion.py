"""Where a task fits best between the present stops, in constant time a gap."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.jit.records import Record
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.groups import is_needed, may_take
from recon_planner.search.tours.legs import chosen, cost_of, preferred
from recon_planner.search.tours.problem import Floats, Problem
from recon_planner.search.tours.routes import Routes, linger
from recon_planner.search.tours.workspace import Workspace

_MANY_TASKS = 120  # With more in the routes, most steps try only ...
_NEAR_STOPS = 10  # the gaps beside this many nearest tasks,
_NEAR_ROUTES = 6  # and those at the ends of this many routes.


class Gap(NamedTuple):
    """A place to insert a task."""

    score: float
    """The change in gain, less the price of the change in cost."""
    vehicle: int
    after: int
    """The index of the stop that the task follows."""
    station_before: int
    """A station to add before the task, or −1. Likewise `station_behind`."""
    station_behind: int


@inlined
def no_gap(score: float) -> Gap:
    """Beaten only by a real gap of more than this score."""
    return Gap(score, -1, -1, -1, -1)


@inlined
def is_crowded(step: Record, served: int, turn: int) -> bool:
    """Whether the routes, which had `served` tasks at the queue's first turn, are long."""
    # While routes are first built, few of a task's neighbours are in one.
    return bool(served + max(turn - step.queued // 8, 0) > _MANY_TASKS)


@inlined
def least_score(step: Record, node: Record, needed: bool) -> float:
    """What a gap must beat, for the task to be worth its detour to this step."""
    if needed or not step.thrift:
        return -np.inf
    return float(node.worth * (1 - step.price / step.thrift))


@inlined
def room_in(vehicle: Record, total: Record, step: Record) -> float:
    """The longest detour that this step may add to a route in use."""
    room = float(vehicle.max_travel - total.travel)
    if step.overfill and vehicle.plain:
        room += step.overfill * total.travel / total.stops
    return room


@inlined
def best_gap(
    problem: Problem,
    routes: Routes,
    work: Workspace,
    toll: Floats,
    task: int,
    near: bool,
    best: Gap,
) -> Gap:
    """The best of `best` and the gaps. If `near`, only those at ends and beside close tasks."""
    fleet, left, home = len(problem.vehicles), _NEAR_STOPS, -1
    neighbours, ends = problem.neighbours.shape[1], 2 * min(fleet, _NEAR_ROUTES)
    turn, v = 0, -1
    while turn < (neighbours + ends if near else fleet):
        if not near:
            v, first, last = turn, 0, routes.totals[turn].stops - 1
        elif turn < neighbours:
            neighbour = problem.neighbours[task, turn]
            v, first = routes.owner[neighbour], routes.slot[neighbour] - 1
            last, left, home = first + 2, left - (v >= 0), v if home < 0 else home
            turn = turn if left else neighbours - 1
        else:
            k, side = divmod(turn - neighbours, 2)
            if fleet <= _NEAR_ROUTES:
                v = k
            elif not side:
                v = randint(work.rng, fleet) if k or home < 0 else home
            first = side * (routes.totals[v].stops - 2)
            last = first + 1
        turn += 1
        if v >= 0 and routes.totals[v].stops and may_take(problem, routes, v, task):
            best = _scan(problem, routes, work, toll, task, v, first, last, best)
    return best


@inlined
def _scan(
    problem: Problem,
    routes: Routes,
    work: Workspace,
    toll: Floats,
    task: int,
    v: int,
    first: int,
    last: int,
    best: Gap,
) -> Gap:
    """The better of `best` and the gaps after stops `first` to `last` − 1 of one route."""
    vehicle, node, step = problem.vehicles[v], problem.nodes[task], work.step[0]
    stops, legs, marks = routes.stops[v], routes.legs[v], routes.marks[v]
    inward, outward = (
        problem.travel_to[vehicle.profile, task],
        problem.travel[vehicle.profile, task],
    )
    gain = work.favour[v] * problem.gain[v, task]
    per_metre = step.price * (vehicle.per_fuel + vehicle.per_metre)
    room = room_in(vehicle, routes.totals[v], step)
    # A detour can pay for itself by using time spent waiting, or by lowering the exposure.
    prunes = not (vehicle.hovers or vehicle.rugged)
    longest = min(room, (gain - best.score) / per_metre) if prunes else room
    if vehicle.timed:
        while first < last and marks[first + 1].latest < node.opens + node.service:
            first += 1
    # Unsigned indices spare this loop, the hottest of all, Python's test for negative ones.
    for at in range(np.uint64(first), np.uint64(last)):
        into, out = inward[np.uint64(stops[at])], outward[np.uint64(stops[at + np.uint64(1)])]
        detour = into + out - legs[at]
        if not detour <= longest:
            continue
        i = int(np.int64(at))
        if vehicle.timed:
            if marks[i].ready > node.closes:
                break
            if not _on_time(node, marks[i], marks[i + 1], into * vehicle.pace, out * vehicle.pace):
                continue
        if uniform(work.rng) < step.blink:
            continue
        net = gain
        if vehicle.survival < 1:
            loss = work.favour[v] * (1 - vehicle.survival) * marks[i + 1].to_come
            net = gain * marks[i].odds - loss
        if vehicle.fuelled or vehicle.rugged:
            best = _in_detail(problem, routes, step, toll, task, Gap(net, v, i, -1, -1), best)
        elif net - per_metre * detour > best.score:
            best = Gap(net - per_metre * detour, v, i, -1, -1)
        if prunes:
            longest = min(room, (gain - best.score) / per_metre)
    return best


@inlined
def _on_time(node: Record, before: Record, behind: Record, into: float, out: float) -> bool:
    """Whether a task fits between two marks, with these seconds to reach it and to go on."""
    start = max(before.ready + into, node.opens)
    return bool(start <= node.closes and start + node.service + out <= behind.latest)


@kernel
def _in_detail(
    problem: Problem, routes: Routes, step: Record, toll: Floats, task: int, gap: Gap, best: Gap
) -> Gap:
    """The better of `best` and a gap whose score lacks the cost so far.

    If fuel would run out, a station is tried before the task, then behind it, then on both sides.
    """
    v, i = gap.vehicle, gap.after
    vehicle, stations = problem.vehicles[v], len(problem.stations)
    travel, a, b = problem.travel[vehicle.profile], routes.stops[v, i], routes.stops[v, i + 1]
    nearest_before = nearest_behind = -1
    for option in range(2 * stations + 2):
        before = behind = -1
        if option > 2 * stations:
            before, behind = nearest_before, nearest_behind
            if min(before, behind) < 0 or (best.vehicle == v and best.after == i):
                break
        elif option > stations:
            behind = problem.stations[option - stations - 1]
            if travel[behind, b] + routes.marks[v, i + 1].ahead > vehicle.range:
                continue
            if nearest_behind < 0 or travel[task, behind] < travel[task, nearest_behind]:
                nearest_behind = behind
        elif option:
            before = problem.stations[option - 1]
            if routes.marks[v, i].used + travel[a, before] > vehicle.range:
                continue
            if nearest_before < 0 or travel[before, task] < travel[nearest_before, task]:
                nearest_before = before
        trial = Gap(gap.score, v, i, before, behind)
        cost, runs_dry = _cost(problem, routes, step, toll, task, trial)
        if not runs_dry and gap.score - step.price * cost > best.score:
            best = Gap(gap.score - step.price * cost, v, i, before, behind)
        if option == 0 and not runs_dry:
            break
    return best


@inlined
def _cost(
    problem: Problem, routes: Routes, step: Record, toll: Floats, task: int, gap: Gap
) -> tuple[float, bool]:
    """What an insertion costs, or infinity if it breaks a limit; and whether fuel runs out."""
    v, i, before, behind = gap.vehicle, gap.after, gap.station_before, gap.station_behind
    vehicle, node, total = problem.vehicles[v], problem.nodes[task], routes.totals[v]
    a, b = routes.stops[v, i], routes.stops[v, i + 1]
    left, right = routes.marks[v, i], routes.marks[v, i + 1]
    old = chosen(problem, vehicle, a, b, routes.choices[v, i])
    into = preferred(problem, vehicle, a if before < 0 else before, task, step.aversion)
    out = preferred(problem, vehicle, task, b if behind < 0 else behind, step.aversion)
    cost = cost_of(vehicle, into, step.aversion) + cost_of(vehicle, out, step.aversion)
    fuel, length = into.fuel + out.fuel - old.fuel, into.length + out.length - old.length
    exposure = into.exposure + out.exposure - old.exposure
    seconds_in, seconds_out = into.fuel * vehicle.pace, out.fuel * vehicle.pace

    idle, free = linger(vehicle, node, left.free + seconds_in if before < 0 else np.inf)
    idled = 0.0
    if vehicle.hovers:
        arrival = left.free + old.fuel * vehicle.pace
        idled = vehicle.idle_burn * max(right.unhurried - arrival, 0.0)
        if behind < 0:
            idle += vehicle.idle_burn * max(right.unhurried - free - seconds_out, 0.0)
    burnt = into.high + idle + out.high
    burnt += (left.used if before < 0 else 0.0) + (right.ahead if behind < 0 else 0.0)

    for side in range(2):
        station, origin, target = (behind, behind, b) if side else (before, a, before)
        if station >= 0:
            way = preferred(problem, vehicle, origin, target, step.aversion)
            cost += cost_of(vehicle, way, step.aversion) + toll[station]
            fuel, length, exposure = fuel + way.fuel, length + way.length, exposure + way.exposure
            seconds = way.fuel * vehicle.pace + problem.nodes[station].service
            seconds_in += 0.0 if side else seconds
            seconds_out += seconds if side else 0.0
    valid = (
        total.travel + fuel <= vehicle.max_travel
        and total.length + length <= vehicle.max_length
        and (exposure <= step.exposure_left or is_needed(problem, routes, task))
        and (not vehicle.timed or _on_time(node, left, right, seconds_in, seconds_out))
    )
    cost += vehicle.per_idle * (idle - idled) - cost_of(vehicle, old, step.aversion)
    return cost if valid else np.inf, vehicle.fuelled and burnt > vehicle.range
