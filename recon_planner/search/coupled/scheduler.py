"""Times for matched paths. Everyone moves at full speed, and waits only where someone must."""

import math

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.coupled.records import (
    FUEL,
    TIME,
    Orders,
    Problem,
    Records,
    Work,
    beyond,
    blame,
)

_DEADLINES, _EMPTY_TANKS, _OWN_LANDINGS, _LAST_LANDING = range(4)
"""What limits how far things are put off, beside windows and `max_duration`."""
_MOST_REPEATS = 8


@kernel
def schedule(problem: Problem, orders: Orders, work: Work, shares: bool, frugal: bool) -> bool:
    """Find times that keep every limit.

    With `shares`, the visitors of a target wait for each other where that lowers the spread.
    Aircraft put off their take-offs if they would run dry otherwise, and always if `frugal`.
    """
    for attempt in range(6):
        meeting, eager = attempt < 4, attempt % 2 == 0
        if (meeting and not shares) or (eager and not frugal):
            continue
        for v in range(len(work.crew)):
            for s in range(work.crew[v].points):
                work.points[v, s].release = 0.0
        if not _forwards(orders, work, False):
            return False
        if meeting:
            apart = spread(orders, work)
            _backwards(problem, orders, work, _DEADLINES if attempt < 2 else _EMPTY_TANKS)
            if not _forwards(orders, work, True) or spread(orders, work) > apart:
                continue
        for pinned in range(_OWN_LANDINGS, _LAST_LANDING + 2):
            if not (eager and pinned == _OWN_LANDINGS) and _fuel_lasts(problem, orders, work):
                return True
            if pinned > _LAST_LANDING or not _backwards(problem, orders, work, pinned):
                break
            if not _forwards(orders, work, False):
                break
    return False


@kernel
def spread(orders: Orders, work: Work) -> float:
    """Seconds from the first to the last start of observing, summed over the targets."""
    total = 0.0
    for counting in (False, True):
        for v in range(len(work.crew)):
            for k in range(1, orders.heads[v].size - 1):
                point = work.points[v, orders.stops[v, k].point]
                if point.shared < 0:
                    continue
                target, start = work.targets[point.shared], max(point.arrival, point.opens)
                if not counting:
                    target.first, target.last = start, start
                else:
                    total += max(target.first - start, start - target.last, 0.0)
                    target.first, target.last = min(target.first, start), max(target.last, start)
    return total


@kernel
def _forwards(orders: Orders, work: Work, meeting: bool) -> bool:
    """The earliest times. A wait at a firm point is moved to the turn before it, in a rerun."""
    crews = work.crew
    for _ in range(_MOST_REPEATS):
        left = 0
        for v in range(len(crews)):
            crews[v].at, crews[v].waiting, work.points[v, 0].arrival = 0, False, 0.0
            left += crews[v].points if crews[v].used else 0
            for k in range(1, orders.heads[v].size - 1 if meeting else 0):
                shared = work.points[v, orders.stops[v, k].point].shared
                if shared >= 0:
                    target = work.targets[shared]
                    target.absent, target.last = target.visits, 0.0
        done, unmet, impatient = 0, -1, -1
        while done < left:
            before, soonest = done, -1
            for v in range(len(crews)):
                crew, points = crews[v], work.points[v]
                while crew.used and crew.at < crew.points:
                    s, point = crew.at, points[crew.at]
                    ready = max(point.arrival, point.opens) + point.service
                    leaves = _cleared(orders, work, v, s, max(ready, point.release))
                    if leaves == math.inf:
                        break
                    if meeting and s + 1 < crew.points and points[s + 1].shared >= 0:
                        target = work.targets[points[s + 1].shared]
                        if not crew.waiting:
                            crew.waiting, crew.ready = True, leaves
                            start = max(leaves + point.lasts, points[s + 1].opens)
                            target.absent, target.last = target.absent - 1, max(target.last, start)
                            before = -1
                        if target.absent and v != impatient:
                            if soonest < 0 or crew.ready < crews[soonest].ready:
                                soonest = v
                            break
                        if target.last > points[s + 1].opens:
                            leaves = max(leaves, min(target.last - point.lasts, point.latest))
                        point.release, crew.waiting, impatient = leaves, False, -1
                    if point.firm and leaves > ready + 1e-10 * (1 + ready):
                        unmet = _wait_earlier(points, s, leaves - ready, v)
                    point.departure, crew.at = leaves, s + 1
                    work.log[done, 0], work.log[done, 1] = v, s
                    done += 1
                    if s + 1 < crew.points:
                        points[s + 1].arrival = leaves + point.lasts
                        if beyond(leaves + point.lasts, points[s + 1].closes):
                            return blame(work, TIME, v, points[s + 1].stop)
            if done == before:  # They come to their targets in different orders.
                if soonest < 0:
                    return blame(work, TIME, -1, 0)
                impatient = soonest
        if unmet < 0:
            return True
        meeting = False
    return blame(work, TIME, -1, 0)


@inlined
def _cleared(orders: Orders, work: Work, v: int, s: int, ready: float) -> float:
    """When its relay, or those that it links, let the vehicle leave. Infinity if not yet known."""
    leader, point = orders.heads[v].leader, work.points[v, s]
    if point.outer:
        if work.crew[leader].at < point.need:
            return math.inf
        return float(max(ready, work.points[leader, point.need].arrival))
    if leader == v:
        for other in range(len(work.crew)):
            if work.crew[other].outer and orders.heads[other].leader == v:
                hold = work.holds[other, s]
                if work.crew[other].at < hold:
                    return math.inf
                ready = max(ready, work.points[other, hold].arrival)
    return ready


@inlined
def _wait_earlier(points: Records, s: int, wait: float, v: int) -> int:
    later = points[s].arrival + wait
    while points[s].firm:
        s -= 1
        later -= points[s].lasts
    points[s].release = max(points[s].release, later)
    return v


@kernel
def _backwards(problem: Problem, orders: Orders, work: Work, pinned: int) -> bool:
    """The latest departures. With landings pinned, aircraft take off then, if there are any."""
    crews, left, finish, flying = work.crew, 0, 0.0, False
    for v in range(len(crews)):
        if crews[v].used:
            left += crews[v].points
            finish = max(finish, work.points[v, crews[v].points - 1].arrival)
            flying |= problem.fleet[v].air
    if pinned >= _OWN_LANDINGS and not flying:
        return pinned == _OWN_LANDINGS
    for v in range(len(crews)):
        points, size = work.points[v], orders.heads[v].size
        for s in range(crews[v].points):
            points[s].due = points[s].closes
        vehicle = problem.fleet[v]
        dry = points[0].departure + vehicle.start_range / vehicle.speed
        for k in range(1, size if crews[v].used and pinned != _DEADLINES else 0):
            stop = orders.stops[v, k]
            point, lands = points[stop.point], stop.serves and stop.place < problem.rules[0].depots
            if pinned == _EMPTY_TANKS:
                if lands and vehicle.air:
                    point.due = min(point.due, max(point.arrival, dry))
                    dry = point.departure + vehicle.range / vehicle.speed
            elif point.shared >= 0 or (lands and pinned == _OWN_LANDINGS and vehicle.air):
                point.due = min(point.due, max(point.arrival, point.opens))
            elif k == size - 1:
                point.due = min(point.due, finish)
    for entry in range(left - 1, -1, -1):
        v, s = work.log[entry, 0], work.log[entry, 1]
        if s == crews[v].points - 1:
            continue
        point, leader = work.points[v, s], orders.heads[v].leader
        latest = point.latest = work.points[v, s + 1].due - point.lasts
        point.due = min(point.due, latest - point.service)
        if point.outer:
            work.points[leader, point.need].due = min(work.points[leader, point.need].due, latest)
        for other in range(len(crews) if leader == v else 0):
            if crews[other].outer and orders.heads[other].leader == v:
                held = work.points[other, work.holds[other, s]]
                held.due = min(held.due, latest)
    for v in range(len(crews) if pinned >= _OWN_LANDINGS else 0):
        for k in range(orders.heads[v].size - 1 if crews[v].used else 0):
            stop = orders.stops[v, k]
            point = work.points[v, stop.point]
            if problem.fleet[v].air and stop.serves and stop.place < problem.rules[0].depots:
                point.release = point.latest
            if k and point.shared >= 0 and point.arrival > point.opens:
                before = work.points[v, stop.point - 1]
                before.release = max(before.release, before.departure)
    return True


@kernel
def _fuel_lasts(problem: Problem, orders: Orders, work: Work) -> bool:
    rules = problem.rules[0]
    for v in range(len(work.crew)):
        vehicle, stops, points = problem.fleet[v], orders.stops[v], work.points[v]
        if not work.crew[v].used or vehicle.range == math.inf:
            continue
        tank, takeoff, mean, high, low = vehicle.start_range, points[0].departure, 0.0, 0.0, 0.0
        for k in range(1, orders.heads[v].size):
            stop, a, b = stops[k], stops[k - 1].place, stops[k].place
            mean += problem.tables[0, vehicle.profile, stop.choice, a, b]
            high += problem.tables[rules.high, vehicle.profile, stop.choice, a, b]
            low += problem.tables[rules.low, vehicle.profile, stop.choice, a, b]
            point = points[stop.point]
            idle = vehicle.speed * (point.arrival - takeoff) - mean if vehicle.air else 0.0
            if beyond(max(high, low) + idle, tank):
                return blame(work, FUEL, v, k)
            if stop.serves and b < rules.depots:
                tank, takeoff, mean, high, low = vehicle.range, point.departure, 0.0, 0.0, 0.0
    return True
