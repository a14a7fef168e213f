"""Cut one vehicle's path into points. Between two, it moves along a straight segment."""

import math

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.coupled.records import (
    STRAIGHT,
    UNKNOWN,
    Problem,
    Trial,
    Violation,
    exceeds,
    fail,
    is_depot,
    leg_into,
    squared_distance,
)

Xyz = tuple[float, float, float]

MOST_SEGMENTS = 16
"""Into which each end of a straight part is cut."""
_NEGLIGIBLE = 1e-6  # Metres.


@kernel
def discretise(problem: Problem, trial: Trial, v: int) -> bool:
    """Fill in the route's points and exposure. After a violation, its `point_count` is 0."""
    rules, vehicle, route = problem.rules[0], problem.fleet[v], trial.routes[v]
    stops, points, size = trial.stops[v], trial.points[v], trial.headers[v].size
    is_relay, reach = trial.headers[v].relay == v, rules.station_reach**2
    route.point_count, route.outer, route.exposure = 0, False, 0.0
    start, place = problem.locations[v, stops[0].place], problem.places[stops[0].place]
    n, length, heading = 0, 0.0, place.heading
    _set_point(points[0], (start.x, start.y, start.z), 0, False, False)
    points[0].id, stops[0].point = place.id, 0
    starts_outside = squared_distance(points[0], rules) > reach
    for k in range(1, size):
        leg, there = leg_into(problem, trial, v, k), problem.locations[v, stops[k].place]
        length += problem.length[leg]
        if problem.fuel[leg] == math.inf:
            return fail(trial, Violation.NO_PATH, v, k)
        if exceeds(length, vehicle.max_distance):
            return fail(trial, Violation.TIME, v, k)
        index, last, turning, has_moved = problem.paths[leg], False, 0.0, False
        if index == UNKNOWN:
            _request_path(trial, leg)
            return fail(trial, Violation.NO_PATH, v, k)
        if rules.limits_exposure:
            route.exposure += problem.exposure[leg]
        while not last:
            if n + 2 * MOST_SEGMENTS + 4 >= len(points):
                return fail(trial, Violation.NO_PATH, v, k)
            vertex = problem.vertices[index]
            last = index == STRAIGHT or vertex.last
            end = (there.x, there.y, there.z) if last else (vertex.x, vertex.y, vertex.z)
            unit_seconds = problem.unit_seconds[leg] if index == STRAIGHT else vertex.unit_seconds
            east, north = end[0] - points[n].x, end[1] - points[n].y
            if vehicle.turn_cost and math.hypot(east, north) > _NEGLIGIBLE:
                before, heading = heading, math.atan2(north, east)
                if not (has_moved or math.isnan(before)):  # The leg counts its later turns itself.
                    turning = vehicle.turn_cost * _angle_between(before, heading)
                    unit_seconds += turning
                has_moved = True
            whole = rules.whole_parts or vertex.whole or vehicle.fixed_wing
            n = _add_part(rules, trial, v, k, n, end, unit_seconds / vehicle.speed, whole)
            if is_relay and (starts_outside or squared_distance(points[n], rules) > reach):
                return fail(trial, Violation.LINK, v, k)
            points[n].id = vertex.place if rules.on_links and not last else -1
            points[n].no_wait = vehicle.fixed_wing
            index += 1
        n = _add_stop(problem, trial, v, k, n, turning)
    points[n].closes = vehicle.max_duration
    route.point_count = n + 1
    return True


@inlined
def _add_stop(problem: Problem, trial: Trial, v: int, k: int, n: int, turning: float) -> int:
    """Make the end of the leg, point `n`, into stop `k`. Return the point where the next begins."""
    stop, points = trial.stops[v, k], trial.points[v]
    place, there = problem.places[stop.place], problem.locations[v, stop.place]
    strays = stop.serves and there.stray > 0
    if strays:  # The orbit lies between two outer segments, so a relay is there throughout.
        n = _add_outer_segment(trial, v, k, n)
    stop.point, point = n, points[n]
    point.turning = turning
    if stop.serves or problem.rules[0].on_links:
        point.id = place.id
    if stop.serves and k < trial.headers[v].size - 1:
        point.opens, point.closes, point.service = place.opens, place.closes, place.service
        point.lap, point.stray, point.spare_laps = there.lap, there.stray, there.spare_laps
    if is_depot(problem, stop):
        point.no_wait = False
    return _add_outer_segment(trial, v, k, n) if strays else n


@inlined
def _add_outer_segment(trial: Trial, v: int, k: int, n: int) -> int:
    """One of no length, from point `n`. Return its end."""
    point = trial.points[v, n]
    point.outer = trial.routes[v].outer = True
    _set_point(trial.points[v, n + 1], (point.x, point.y, point.z), k, True, False)
    return n + 1


@inlined
def _angle_between(one: float, other: float) -> float:
    return abs((other - one + math.pi) % (2 * math.pi) - math.pi)


@kernel
def _add_part(
    rules: Record, trial: Trial, v: int, k: int, n: int, end: Xyz, seconds: float, whole: bool
) -> int:
    """Add a straight part, from point `n` towards stop `k`, and return its last point.

    A relay's segments are short near the edge of the ground station's reach, and those of any other
    vehicle beyond it. The rest, between the shares `enters` and `leaves`, is one segment.
    """
    points, is_relay = trial.points[v], trial.headers[v].relay == v
    origin, (x, y, z) = points[n], end
    dx, dy, dz = x - origin.x, y - origin.y, z - origin.z
    squared = dx * dx + dy * dy + dz * dz
    from_station = squared_distance(origin, rules)
    to_station = (x - rules.x) ** 2 + (y - rules.y) ** 2 + (z - rules.z) ** 2
    enters, leaves, reach = 0.0, 1.0, rules.station_reach**2
    if is_relay:
        too_deep_to_link = max(rules.station_reach - rules.relay_reach, 0.0) ** 2
        if not whole and max(from_station, to_station) > too_deep_to_link:
            enters = 1.0
    elif max(from_station, to_station) > reach:
        trial.routes[v].outer, enters = True, 1.0
        along = (rules.x - origin.x) * dx + (rules.y - origin.y) * dy + (rules.z - origin.z) * dz
        nearest = along / squared
        discriminant = nearest**2 - (from_station - rules.exact_reach**2) / squared
        if squared > 0 and discriminant > 0:
            first = 0.0 if from_station <= reach else nearest - math.sqrt(discriminant)
            last = 1.0 if to_station <= reach else nearest + math.sqrt(discriminant)
            if 0 <= first < last <= 1:
                enters, leaves = first, last
    for low, high, is_cut in ((0.0, enters, True), (enters, leaves, False), (leaves, 1.0, True)):
        if high <= low:
            continue
        count, metres = 1, (high - low) * math.sqrt(squared)
        if is_cut:
            count += int(min(metres / rules.segment_length, MOST_SEGMENTS - 1))
        for segment in range(1, count + 1):
            share = low + (high - low) * segment / count
            points[n].seconds = seconds * (high - low) / count
            points[n].outer = is_cut and not is_relay
            n += 1
            position = origin.x + share * dx, origin.y + share * dy, origin.z + share * dz
            _set_point(points[n], position, k, whole, True)
    _set_point(points[n], end, k, False, False)
    return n


@inlined
def _set_point(point: Record, position: Xyz, stop: int, no_wait: bool, cut: bool) -> None:
    point.x, point.y, point.z = position
    point.stop, point.no_wait, point.cut = stop, no_wait, cut
    point.seconds, point.opens, point.closes, point.service = 0.0, 0.0, math.inf, 0.0
    point.turning, point.lap, point.stray, point.spare_laps = 0.0, 0.0, 0.0, False
    point.id, point.shared_target, point.outer = -1, -1, False


@inlined
def _request_path(trial: Trial, leg: tuple[int, int, int, int]) -> None:
    control = trial.control[0]
    if control.requests < len(trial.path_requests):
        request = trial.path_requests[control.requests]
        request.profile, request.choice, request.origin, request.target = leg
        control.requests += 1
