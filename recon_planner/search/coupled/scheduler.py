"""Times for matched paths. Every vehicle moves at full speed, and waits only where one must."""

import math

from recon_planner.jit import inlined, kernel
from recon_planner.search.coupled.records import (
    Problem,
    Trial,
    Violation,
    exceeds,
    fail,
    is_depot,
    leg_into,
)
from recon_planner.search.coupled.waits import (
    can_wait,
    departure_from,
    nearest_departure,
    wait_earlier,
    whole_laps,
)

_MEET_WITHIN_WINDOWS, _MEET_WITHIN_FUEL, _NO_MEETING = range(3)
"""How long the visitors of a target may wait for each other, in the order of trying."""
_MOST_PASSES = 8


@kernel
def schedule(problem: Problem, trial: Trial, meet: bool, save_fuel: bool) -> bool:
    """Find times that keep every limit.

    With `meet`, the visitors of a target wait for each other where that lowers the spread.
    Aircraft delay their take-offs if they would run dry otherwise, and always if `save_fuel`.
    """
    for meeting in range(_MEET_WITHIN_WINDOWS if meet else _NO_MEETING, _NO_MEETING + 1):
        for delay_first in (True, False):
            if delay_first and not save_fuel:
                continue
            for v in range(len(trial.routes)):
                for s in range(trial.routes[v].point_count):
                    trial.points[v, s].release = 0.0
            if not _forward_pass(trial, False):
                return False
            for v in range(len(trial.routes)):
                for k in range(trial.headers[v].size if trial.routes[v].used else 0):
                    stop = trial.stops[v, k]
                    stop.earliest_arrival = trial.points[v, stop.point].arrival
            if meeting != _NO_MEETING and not _meet(problem, trial, meeting == _MEET_WITHIN_FUEL):
                continue
            if _fit_fuel(problem, trial, delay_first):
                return True
    return False


@kernel
def spread(trial: Trial) -> float:
    """Seconds from the first to the last start of observing, summed over the targets."""
    total = 0.0
    for counting in (False, True):
        for v in range(len(trial.routes)):
            for k in range(1, trial.headers[v].size - 1):
                point = trial.points[v, trial.stops[v, k].point]
                if point.shared_target < 0:
                    continue
                target, start = trial.targets[point.shared_target], max(point.arrival, point.opens)
                first = target.first_start if counting else start
                last = target.last_start if counting else start
                total += max(first - start, start - last, 0.0)
                target.first_start, target.last_start = min(first, start), max(last, start)
    return total


@inlined
def latest_times(trial: Trial) -> None:
    """Give each point of a scheduled trial the latest times that keep every window and link."""
    _reset_deadlines(trial)
    _backward_pass(trial)


@inlined
def _meet(problem: Problem, trial: Trial, within_fuel: bool) -> bool:
    """Let visitors wait for each other. False if that breaks a limit or raises the spread."""
    before = spread(trial)
    _reset_deadlines(trial)
    for v in range(len(trial.routes)):
        if within_fuel and trial.routes[v].used and problem.fleet[v].air:
            _land_before_empty(problem, trial, v)
    _backward_pass(trial)
    return _forward_pass(trial, True) and spread(trial) <= before


@inlined
def _fit_fuel(problem: Problem, trial: Trial, delay_first: bool) -> bool:
    """Turn hovering into waiting on the ground, until the fuel lasts.

    At first every landing keeps its time, and then only the end of the whole mission does.
    """
    flying = False
    for v in range(len(trial.routes)):
        flying |= trial.routes[v].used and problem.fleet[v].air
    if not (delay_first and flying) and _fuel_lasts(problem, trial):
        return True
    for keep_landings in (True, False):
        if not (flying and _delay_takeoffs(problem, trial, keep_landings)):
            return False
        if _fuel_lasts(problem, trial):
            return True
    return False


@kernel
def _delay_takeoffs(problem: Problem, trial: Trial, keep_landings: bool) -> bool:
    """Reschedule with the latest take-offs that delay no shared visit, nor the mission's end."""
    routes, finish = trial.routes, 0.0
    for v in range(len(routes)):
        if routes[v].used:
            finish = max(finish, trial.points[v, routes[v].point_count - 1].arrival)
    _reset_deadlines(trial)
    for v in range(len(routes)):
        size, pins_landings = trial.headers[v].size, keep_landings and problem.fleet[v].air
        for k in range(1, size if routes[v].used else 0):
            point = trial.points[v, trial.stops[v, k].point]
            if point.shared_target >= 0 or (pins_landings and is_depot(problem, trial.stops[v, k])):
                point.latest_arrival = min(point.latest_arrival, max(point.arrival, point.opens))
            elif k == size - 1:
                point.latest_arrival = min(point.latest_arrival, finish)
    _backward_pass(trial)
    for v in range(len(routes)):
        for k in range(trial.headers[v].size - 1 if routes[v].used else 0):
            stop = trial.stops[v, k]
            point = trial.points[v, stop.point]
            if problem.fleet[v].air and is_depot(problem, stop):
                point.release = point.latest_departure
            if k and point.shared_target >= 0 and point.arrival > point.opens:
                before = trial.points[v, stop.point - 1]
                before.release = max(before.release, before.departure)
    return _forward_pass(trial, False)


@inlined
def _reset_deadlines(trial: Trial) -> None:
    """To those of the windows and of `max_duration`."""
    for v in range(len(trial.routes)):
        for s in range(trial.routes[v].point_count):
            trial.points[v, s].latest_arrival = trial.points[v, s].closes


@inlined
def _land_before_empty(problem: Problem, trial: Trial, v: int) -> None:
    """Make each landing due when the aircraft's tank would be empty, or as scheduled if later."""
    vehicle = problem.fleet[v]
    empty = trial.points[v, 0].departure + vehicle.start_range / vehicle.speed
    for k in range(1, trial.headers[v].size):
        leg, point = leg_into(problem, trial, v, k), trial.points[v, trial.stops[v, k].point]
        empty += (problem.unit_seconds[leg] - problem.fuel[leg]) / vehicle.speed
        if is_depot(problem, trial.stops[v, k]):
            point.latest_arrival = min(point.latest_arrival, max(point.arrival, empty))
            empty = point.departure + vehicle.range / vehicle.speed


@kernel
def _backward_pass(trial: Trial) -> None:
    """From the deadlines in `latest_arrival`, the latest times that keep them and every link.

    It takes the last forward pass's departures in reverse, so all that waits for one comes first.
    """
    routes, count = trial.routes, 0
    for v in range(len(routes)):
        count += routes[v].point_count if routes[v].used else 0
    for entry in range(count - 1, -1, -1):
        v, s = trial.departures[entry].vehicle, trial.departures[entry].point
        if s == routes[v].point_count - 1:
            continue
        point, relay = trial.points[v, s], trial.headers[v].relay
        latest = point.latest_departure = trial.points[v, s + 1].latest_arrival - point.seconds
        point.latest_arrival = min(point.latest_arrival, latest - whole_laps(point, point.service))
        if point.outer:
            awaited = trial.points[relay, point.relay_point]
            awaited.latest_arrival = min(awaited.latest_arrival, latest)
        for other in range(len(routes) if relay == v else 0):
            if routes[other].outer and trial.headers[other].relay == v:
                awaited = trial.points[other, trial.relay_waits_for[other, s]]
                awaited.latest_arrival = min(awaited.latest_arrival, latest)


@kernel
def _forward_pass(trial: Trial, meeting: bool) -> bool:
    """The earliest times. A wait that cannot be made at its point is moved back, in a rerun.

    Each vehicle is timed until it must wait for another. With `meeting`, it also waits before a
    shared target for the other visitors, until its `latest_departure` at most.
    """
    routes, grace = trial.routes, trial.control[0].grace
    for _ in range(_MOST_PASSES):
        done, count, rerun, gives_up = 0, _rewind(trial, meeting), False, -1
        while done < count:
            stalled, soonest = True, -1
            for v in range(len(routes)):
                route, points = routes[v], trial.points[v]
                while route.used and route.next_point < route.point_count:
                    s, point = route.next_point, points[route.next_point]
                    ready = departure_from(point, max(point.arrival, point.opens) + point.service)
                    leaves = _linked_departure(trial, v, s, max(ready, point.release))
                    if leaves == math.inf:
                        break
                    if meeting and s + 1 < route.point_count and points[s + 1].shared_target >= 0:
                        target = trial.targets[points[s + 1].shared_target]
                        if not route.waiting:
                            route.waiting, route.ready, stalled = True, leaves, False
                            start = max(leaves + point.seconds, points[s + 1].opens)
                            target.last_start = max(target.last_start, start)
                            target.pending -= 1
                        if target.pending and v != gives_up:
                            if soonest < 0 or route.ready < routes[soonest].ready:
                                soonest = v
                            break
                        if target.last_start > points[s + 1].opens:
                            in_time = min(target.last_start - point.seconds, point.latest_departure)
                            leaves = max(leaves, nearest_departure(points, s, ready, in_time))
                        point.release, route.waiting, gives_up = leaves, False, -1
                    if can_wait(point):
                        leaves = departure_from(point, leaves)
                    elif leaves > ready + 1e-10 * (1 + ready):
                        wait_earlier(points, s, ready, leaves - ready)
                        rerun = True
                    point.departure, route.next_point, stalled = leaves, s + 1, False
                    trial.departures[done].vehicle, trial.departures[done].point = v, s
                    done += 1
                    if s + 1 < route.point_count:
                        points[s + 1].arrival = leaves + point.seconds
                        if exceeds(leaves + point.seconds, points[s + 1].closes + grace):
                            return fail(trial, Violation.TIME, v, points[s + 1].stop)
            if stalled:  # They come to their targets in different orders.
                if soonest < 0:
                    return fail(trial, Violation.TIME, -1, 0)
                gives_up = soonest
        if not rerun:
            return True
        meeting = False
    return fail(trial, Violation.TIME, -1, 0)


@inlined
def _rewind(trial: Trial, meeting: bool) -> int:
    """Put every vehicle at its start, and return how many points there are to time."""
    count = 0
    for v in range(len(trial.routes)):
        route = trial.routes[v]
        route.next_point, route.waiting, trial.points[v, 0].arrival = 0, False, 0.0
        count += route.point_count if route.used else 0
        for k in range(1, trial.headers[v].size - 1 if meeting else 0):
            shared = trial.points[v, trial.stops[v, k].point].shared_target
            if shared >= 0:
                target = trial.targets[shared]
                target.pending, target.last_start = target.visits, 0.0
    return count


@inlined
def _linked_departure(trial: Trial, v: int, s: int, ready: float) -> float:
    """When its relay, or those that it links, let the vehicle leave. Infinity if not yet known."""
    relay, point = trial.headers[v].relay, trial.points[v, s]
    if point.outer:
        if trial.routes[relay].next_point < point.relay_point:
            return math.inf
        return float(max(ready, trial.points[relay, point.relay_point].arrival))
    for other in range(len(trial.routes) if relay == v else 0):
        if trial.routes[other].outer and trial.headers[other].relay == v:
            awaited = trial.relay_waits_for[other, s]
            if trial.routes[other].next_point < awaited:
                return math.inf
            ready = max(ready, trial.points[other, awaited].arrival)
    return ready


@kernel
def _fuel_lasts(problem: Problem, trial: Trial) -> bool:
    """On every sortie, in both reserve winds. An aircraft hovers whenever it is not on a leg."""
    for v in range(len(trial.routes)):
        vehicle, stops, points = problem.fleet[v], trial.stops[v], trial.points[v]
        if not trial.routes[v].used or vehicle.range == math.inf:
            continue
        tank, takeoff, moving, high, low = vehicle.start_range, points[0].departure, 0.0, 0.0, 0.0
        for k in range(1, trial.headers[v].size):
            leg, point = leg_into(problem, trial, v, k), points[stops[k].point]
            moving += problem.unit_seconds[leg] + point.turning
            high += problem.high_reserve[leg] + point.turning
            low += problem.low_reserve[leg] + point.turning
            idle = vehicle.speed * (point.arrival - takeoff) - moving if vehicle.air else 0.0
            if exceeds(max(high, low) + idle, tank):
                return fail(trial, Violation.FUEL, v, k)
            if is_depot(problem, stops[k]):
                tank, takeoff, moving, high, low = vehicle.range, point.departure, 0.0, 0.0, 0.0
    return True
