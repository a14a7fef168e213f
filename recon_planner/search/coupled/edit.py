"""Small changes to orders. Each marks the vehicle, so that its points are laid out again."""

import math

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.coupled.records import Orders, Problem, Work


@inlined
def choose_leg(problem: Problem, work: Work, v: int, origin: int, target: int) -> tuple[int, float]:
    """The choice whose fuel and exposure weigh least at the present `caution`, and that weight."""
    profile, row = problem.fleet[v].profile, problem.rules[0].exposure
    if row < 0:
        return 0, problem.tables[0, profile, 0, origin, target]
    best, least = 0, math.inf
    for choice in range(problem.tables.shape[2]):
        weight = problem.tables[0, profile, choice, origin, target]
        weight += work.tally[0].caution * problem.tables[row, profile, choice, origin, target]
        if weight < least:
            best, least = choice, weight
    return best, least


@inlined
def detour(problem: Problem, orders: Orders, work: Work, v: int, k: int, place: int) -> float:
    """The weight that a stop at the place adds before stop `k`. It is never NaN."""
    a, b = orders.stops[v, k - 1].place, orders.stops[v, k].place
    direct = choose_leg(problem, work, v, a, b)[1]
    through = choose_leg(problem, work, v, a, place)[1] + choose_leg(problem, work, v, place, b)[1]
    return through - direct if direct < math.inf else through


@kernel
def rejoin(problem: Problem, orders: Orders, work: Work, v: int, first: int, last: int) -> None:
    """Choose the legs into these stops afresh."""
    stops = orders.stops[v]
    for k in range(max(first, 1), min(last + 1, orders.heads[v].size)):
        stops[k].choice = choose_leg(problem, work, v, stops[k - 1].place, stops[k].place)[0]
    work.crew[v].dirty = True


@kernel
def insert(
    problem: Problem, orders: Orders, work: Work, v: int, k: int, place: int, serves: bool
) -> bool:
    """Add a stop before stop `k`, if there is room."""
    stops, head = orders.stops[v], orders.heads[v]
    if head.size == len(stops):
        return False
    for later in range(head.size, k, -1):
        stops[later] = stops[later - 1]
    head.size += 1
    stops[k].place, stops[k].serves = place, serves
    stops[k].when = (stops[k - 1].when + stops[k + 1].when) / 2
    rejoin(problem, orders, work, v, k, k + 1)
    return True


@kernel
def remove(problem: Problem, orders: Orders, work: Work, v: int, k: int) -> None:
    """Take out stop `k`."""
    stops, head = orders.stops[v], orders.heads[v]
    head.size -= 1
    for later in range(k, head.size):
        stops[later] = stops[later + 1]
    rejoin(problem, orders, work, v, k, k)


@kernel
def copy(source: Orders, target: Orders, work: Work, on_trial: bool) -> None:
    """Make one set of orders equal another. `on_trial` says that `work` describes the target."""
    for v in range(len(source.heads)):
        ours, theirs = source.heads[v], target.heads[v]
        differs = ours.size != theirs.size or ours.leader != theirs.leader
        target.heads[v] = ours
        for k in range(ours.size):
            a, b = source.stops[v, k], target.stops[v, k]
            differs |= a.place != b.place or a.choice != b.choice or a.serves != b.serves
            target.stops[v, k] = a
        work.crew[v].dirty |= on_trial and differs


@kernel
def survey(problem: Problem, orders: Orders) -> None:
    """Time each route as if it were alone. What does not fit then, never does."""
    rules = problem.rules[0]
    for v in range(len(orders.heads)):
        vehicle, stops, head = problem.fleet[v], orders.stops[v], orders.heads[v]
        head.length, head.fuel, stops[0].early = 0.0, 0.0, 0.0
        stops[head.size - 1].late = vehicle.max_duration
        for k in range(1, head.size):
            stop, a, place = stops[k], stops[k - 1].place, problem.places[stops[k].place]
            fuel = problem.tables[0, vehicle.profile, stop.choice, a, stop.place]
            head.length += problem.tables[rules.length, vehicle.profile, stop.choice, a, stop.place]
            head.fuel += fuel
            stop.early = stops[k - 1].early + fuel / vehicle.speed
            if stop.serves and k < head.size - 1:
                stop.early = max(stop.early, place.opens) + place.service
                head.fuel += vehicle.air * vehicle.speed * place.service
        for k in range(head.size - 2, 0, -1):
            stop, after, place = stops[k], stops[k + 1], problem.places[stops[k].place]
            fuel = problem.tables[0, vehicle.profile, after.choice, stop.place, after.place]
            stop.late = after.late - fuel / vehicle.speed
            if stop.serves:
                stop.late = min(stop.late - place.service, place.closes)
