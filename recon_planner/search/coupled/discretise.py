"""Cut one vehicle's path into points, between which it moves in a straight line."""

import math

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.coupled.records import (
    LINK,
    NO_WAY,
    STRAIGHT,
    TIME,
    UNKNOWN,
    Orders,
    Problem,
    Records,
    Work,
    apart,
    beyond,
    blame,
)

MOST_STEPS = 8
"""Into which one straight part is cut."""


@kernel
def lay_out(problem: Problem, orders: Orders, work: Work, v: int) -> bool:
    """A relay's steps are short near the rim, and those of any other vehicle beyond it."""
    rules, vehicle, crew = problem.rules[0], problem.fleet[v], work.crew[v]
    stops, points, size = orders.stops[v], work.points[v], orders.heads[v].size
    leads, profile = orders.heads[v].leader == v, vehicle.profile
    crew.points, crew.outer, crew.exposure = 0, False, 0.0
    n, length, place = 0, 0.0, problem.places[stops[0].place]
    _mark(points[0], place.x, place.y, place.z, 0, False, False)
    points[0].name, stops[0].point = place.name, 0
    for k in range(1, size):
        a, b, choice = stops[k - 1].place, stops[k].place, stops[k].choice
        fuel, bend = problem.tables[0, profile, choice, a, b], problem.shapes[profile, choice, a, b]
        length += problem.tables[rules.length, profile, choice, a, b]
        if fuel == math.inf:
            return blame(work, NO_WAY, v, k)
        if beyond(length, vehicle.max_distance):
            return blame(work, TIME, v, k)
        if bend == UNKNOWN:
            _wish(work, profile, choice, a, b)
            return blame(work, NO_WAY, v, k)
        if rules.exposure >= 0:
            crew.exposure += problem.tables[rules.exposure, profile, choice, a, b]
        place = problem.places[b]
        while True:
            if n + 2 * MOST_STEPS + 2 >= len(points):
                return blame(work, NO_WAY, v, k)
            turn = problem.bends[bend]
            last = bend == STRAIGHT or turn.last
            x, y, z = (place.x, place.y, place.z) if last else (turn.x, turn.y, turn.z)
            seconds = (fuel if bend == STRAIGHT else turn.fuel) / vehicle.speed
            n = _add_part(rules, crew, points, n, x, y, z, seconds, k, leads)
            if leads and max(apart(points[0], rules), apart(points[n], rules)) > rules.near**2:
                return blame(work, LINK, v, k)
            if last:
                break
            points[n].name = turn.name if rules.named_bends else -1
            bend += 1
        stops[k].point, point = n, points[n]
        if stops[k].serves or rules.named_bends:
            point.name = place.name
        if stops[k].serves and k < size - 1:
            point.opens, point.closes, point.service = place.opens, place.closes, place.service
    points[n].closes = vehicle.max_duration
    crew.points = n + 1
    return True


@kernel
def _add_part(
    rules: Records,
    crew: Records,
    points: Records,
    n: int,
    x: float,
    y: float,
    z: float,
    seconds: float,
    stop: int,
    leads: bool,
) -> int:
    """Add the points of a straight part from point `n`, and return the index of the last."""
    origin = points[n]
    dx, dy, dz = x - origin.x, y - origin.y, z - origin.z
    squared = dx * dx + dy * dy + dz * dz
    from_station = apart(origin, rules)
    to_station = (x - rules.x) ** 2 + (y - rules.y) ** 2 + (z - rules.z) ** 2
    enters, leaves = 0.0, 1.0  # The shares of the part between which it is taken in one step.
    if leads:
        deep = max(rules.near - rules.far, 0.0) ** 2
        if not rules.rigid and max(from_station, to_station) > deep:
            enters = 1.0
    elif max(from_station, to_station) > rules.near**2:
        crew.outer, enters = True, 1.0
        if squared > 0:
            along = (
                (rules.x - origin.x) * dx + (rules.y - origin.y) * dy + (rules.z - origin.z) * dz
            )
            nearest = along / squared
            room = nearest**2 - (from_station - rules.rim**2) / squared
            if room > 0:
                first = 0.0 if from_station <= rules.near**2 else nearest - math.sqrt(room)
                last = 1.0 if to_station <= rules.near**2 else nearest + math.sqrt(room)
                if 0 <= first < last <= 1:
                    enters, leaves = first, last
    for begin, end, whole in ((0.0, enters, False), (enters, leaves, True), (leaves, 1.0, False)):
        if end <= begin:
            continue
        steps = 1
        if not whole:
            steps += int(min((end - begin) * math.sqrt(squared) / rules.step, MOST_STEPS - 1))
        for step in range(1, steps + 1):
            share = begin + (end - begin) * step / steps
            points[n].lasts, points[n].outer = seconds * (end - begin) / steps, not (whole or leads)
            n += 1
            px, py, pz = origin.x + share * dx, origin.y + share * dy, origin.z + share * dz
            _mark(points[n], px, py, pz, stop, rules.rigid, True)
    _mark(points[n], x, y, z, stop, False, False)
    return n


@inlined
def _mark(point: Records, x: float, y: float, z: float, stop: int, firm: bool, cut: bool) -> None:
    point.x, point.y, point.z, point.stop, point.firm, point.cut = x, y, z, stop, firm, cut
    point.lasts, point.opens, point.closes, point.service = 0.0, 0.0, math.inf, 0.0
    point.name, point.shared, point.outer = -1, -1, False


@inlined
def _wish(work: Work, profile: int, choice: int, origin: int, target: int) -> None:
    tally = work.tally[0]
    if tally.wishes < len(work.wishes):
        wish = work.wishes[tally.wishes]
        wish[0], wish[1], wish[2], wish[3] = profile, choice, origin, target
        tally.wishes += 1
