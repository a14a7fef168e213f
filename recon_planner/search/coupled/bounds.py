"""How early and how late each stop can be. That rules out insertions before any evaluation."""

import math

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.coupled.records import Problem, Trial, leg_into, squared_distance
from recon_planner.search.coupled.scheduler import latest_times


@kernel
def update_bounds(problem: Problem, trial: Trial) -> None:
    """Total and time each route as if it were alone. What does not fit then, never does.

    With `estimates`, narrow the times to those that the links leave, as just evaluated. That rules
    out far more, and now and then an insertion that another match to the relay would allow.
    """
    linked = False
    for v in range(len(trial.headers)):
        vehicle, stops, header = problem.fleet[v], trial.stops[v], trial.headers[v]
        length, fuel, time, stops[0].earliest_departure = 0.0, 0.0, 0.0, 0.0
        for k in range(1, header.size):
            stop, leg = stops[k], leg_into(problem, trial, v, k)
            place = problem.places[stop.place]
            length += problem.length[leg]
            fuel += problem.fuel[leg]
            time += problem.unit_seconds[leg] / vehicle.speed
            if trial.control[0].estimates and trial.routes[v].used:
                time = max(time, stop.earliest_arrival)
            if stop.serves and k < header.size - 1:
                time = max(time, place.opens) + place.service
                fuel += vehicle.air * vehicle.speed * place.service
            stop.earliest_departure = time
        header.length, header.fuel = length, fuel
        linked |= trial.routes[v].outer and trial.control[0].estimates
    if linked:
        latest_times(trial)
    for v in range(len(trial.headers)):
        vehicle, stops, size = problem.fleet[v], trial.stops[v], trial.headers[v].size
        if linked and trial.routes[v].used:
            for k in range(1, size):
                stops[k].latest_arrival = trial.points[v, stops[k].point].latest_arrival
            continue
        time = stops[size - 1].latest_arrival = vehicle.max_duration
        for k in range(size - 2, 0, -1):
            leg, place = leg_into(problem, trial, v, k + 1), problem.places[stops[k].place]
            time -= problem.unit_seconds[leg] / vehicle.speed
            if stops[k].serves:
                time = min(time - place.service, place.closes)
            stops[k].latest_arrival = time


@kernel
def relay_has_time(
    problem: Problem, trial: Trial, relay: int, there: Record, earliest: float, latest: float
) -> bool:
    """Whether it could come in reach by `latest` and stay until `earliest`, on straight legs.

    It may make a detour for that, unless links are `unrepaired`.
    """
    stops, size = trial.stops[relay], trial.headers[relay].size
    control, speed = trial.control[0], problem.fleet[relay].speed
    reach, a = problem.rules[0].relay_reach, problem.locations[relay, stops[0].place]
    to_a = math.sqrt(squared_distance(a, there))
    for k in range(1, size):
        b = problem.locations[relay, stops[k].place]
        to_b = math.sqrt(squared_distance(b, there))
        comes = stops[k - 1].earliest_departure + max(to_a - reach, 0.0) / speed
        goes = stops[k].latest_arrival + control.grace - max(to_b - reach, 0.0) / speed
        in_time = comes <= latest and max(comes, earliest) <= goes
        if to_b <= reach and comes <= latest:  # It also links while it is at that stop.
            in_time |= k == size - 1 or earliest <= stops[k + 1].latest_arrival + control.grace
        if in_time and (control.unrepaired < 0 or _passes(a, b, to_a, to_b, reach)):
            return True
        a, to_a = b, to_b
    return False


@inlined
def _passes(a: Record, b: Record, to_a: float, to_b: float, reach: float) -> bool:
    """Whether the line between two positions comes in reach of a point so far from each."""
    squared = squared_distance(a, b)
    along = (to_a**2 - to_b**2 + squared) / 2
    between = 0 < along < squared and to_a**2 - along**2 / squared <= reach**2
    return between or min(to_a, to_b) <= reach
