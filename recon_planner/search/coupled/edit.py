"""Small changes to the trial's sequences. Each marks the route dirty, to be discretised again."""

import math

from recon_planner.jit import inlined, kernel
from recon_planner.search.coupled.records import Problem, Trial, leg_into


@inlined
def choose_leg(problem: Problem, trial: Trial, v: int, a: int, b: int) -> tuple[int, float]:
    """The choice from `a` to `b` of least fuel plus priced exposure, and that weight."""
    profile, price = problem.fleet[v].profile, trial.control[0].exposure_price
    if not problem.rules[0].limits_exposure:
        return 0, problem.fuel[profile, 0, a, b]
    best, least = 0, math.inf
    for choice in range(problem.fuel.shape[1]):
        leg = profile, choice, a, b
        weight = problem.fuel[leg] + price * problem.exposure[leg]
        if weight < least:
            best, least = choice, weight
    return best, least


@inlined
def detour(problem: Problem, trial: Trial, v: int, k: int, place: int) -> float:
    """The weight that a stop at the place adds before stop `k`. It is never NaN."""
    a, b = trial.stops[v, k - 1].place, trial.stops[v, k].place
    direct = choose_leg(problem, trial, v, a, b)[1]
    via = choose_leg(problem, trial, v, a, place)[1] + choose_leg(problem, trial, v, place, b)[1]
    return via - direct if direct < math.inf else via


@kernel
def reconnect(problem: Problem, trial: Trial, v: int, first: int, last: int) -> None:
    """Choose the legs into these stops again."""
    stops = trial.stops[v]
    for k in range(max(first, 1), min(last + 1, trial.headers[v].size)):
        stops[k].choice = choose_leg(problem, trial, v, stops[k - 1].place, stops[k].place)[0]
    trial.routes[v].dirty = True


@kernel
def insert(problem: Problem, trial: Trial, v: int, k: int, place: int, serves: bool) -> bool:
    """Add a stop before stop `k`. False if there is no room, or if the place is −1, for none."""
    stops, header = trial.stops[v], trial.headers[v]
    if place < 0 or header.size == len(stops):
        return False
    for later in range(header.size, k, -1):
        stops[later] = stops[later - 1]
    header.size += 1
    stops[k].place, stops[k].serves = place, serves
    stops[k].arrival = (stops[k - 1].arrival + stops[k + 1].arrival) / 2
    reconnect(problem, trial, v, k, k + 1)
    stop, poi, speed = stops[k], problem.places[place], problem.fleet[v].speed
    there = problem.unit_seconds[leg_into(problem, trial, v, k)] / speed
    onward = problem.unit_seconds[leg_into(problem, trial, v, k + 1)] / speed
    stop.earliest_departure = stops[k - 1].earliest_departure + there
    stop.latest_arrival = stops[k + 1].latest_arrival - onward
    if serves:
        stop.earliest_departure = max(stop.earliest_departure, poi.opens) + poi.service
        stop.latest_arrival = min(stop.latest_arrival - poi.service, poi.closes)
    return True


@kernel
def remove(problem: Problem, trial: Trial, v: int, k: int) -> None:
    """Take out stop `k`."""
    stops, header = trial.stops[v], trial.headers[v]
    header.size -= 1
    for later in range(k, header.size):
        stops[later] = stops[later + 1]
    reconnect(problem, trial, v, k, k)
