"""Make orders that cannot be carried out into ones that can: by adding, or by taking away."""

import math

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.coupled.edit import detour, insert, remove
from recon_planner.search.coupled.records import (
    CROWD,
    EXPOSURE,
    FUEL,
    LINK,
    PASS,
    Orders,
    Problem,
    Work,
    apart,
)
from recon_planner.search.rng import randint, uniform

_RELAY_MOVES = 0.75  # How often it is the relay that makes a detour for a link.


@kernel
def add_help(problem: Problem, orders: Orders, work: Work) -> bool:
    """Add a post, a station or a safer leg against the cause in the tally. False if none fits."""
    tally = work.tally[0]
    if tally.cause == EXPOSURE:
        return _take_a_safer_leg(problem, orders, work)
    v, k = tally.vehicle, tally.stop
    if tally.cause == FUEL:
        k, place = _station(problem, orders, work, v, k)
        return place >= 0 and insert(problem, orders, work, v, k, place, True)
    if tally.cause == CROWD and not problem.rules[0].named_bends:
        # Off the links, only a stop at another place makes another leg.
        place = _station_on_the_way(problem, orders, work, v, k)
        return place >= 0 and insert(problem, orders, work, v, k, place, True)
    if tally.cause not in (LINK, CROWD):
        return False
    leader = orders.heads[v].leader
    relay_can_help = tally.cause == LINK and leader >= 0 and leader != v
    if relay_can_help and tally.parked and orders.heads[leader].size > 2:
        relay_can_help = False
    if relay_can_help and uniform(work.rng) < _RELAY_MOVES:
        k, place = _post(problem, orders, work, v, k)
        v = leader
        # Half the time it takes the place of a post beside it, which it may make needless.
        beside = k - randint(work.rng, 2)
        if place >= 0 and not orders.stops[v, beside].serves and uniform(work.rng) < 0.5:
            remove(problem, orders, work, v, beside)
            k = beside
    else:
        place = _turning_point(problem, orders, work, v, k)
    return place >= 0 and insert(problem, orders, work, v, k, place, False)


@kernel
def take_away(problem: Problem, orders: Orders, work: Work) -> None:
    """Remove a stop that the tally blames, or any one if it blames no route that has stops."""
    heads, v, k = orders.heads, work.tally[0].vehicle, work.tally[0].stop
    if v < 0 or heads[v].size == 2:
        blamed, v = v, randint(work.rng, len(heads))
        for turn in range(2 * len(heads)):
            v = (v + 1) % len(heads)
            follows = heads[v].leader == blamed and work.crew[v].outer
            if heads[v].size > 2 and (follows or blamed < 0 or turn >= len(heads)):
                break
        k = 1 + randint(work.rng, heads[v].size - 2)
    elif work.tally[0].cause == LINK and k > 1:
        stops = orders.stops[v]
        if not problem.places[stops[k].place].outer and problem.places[stops[k - 1].place].outer:
            k -= 1
    remove(problem, orders, work, v, min(k, heads[v].size - 2))


@inlined
def _post(problem: Problem, orders: Orders, work: Work, v: int, k: int) -> tuple[int, int]:
    """Where on its relay's route, and at which post, the lack before stop `k` is best made good."""
    tally, reach, rng = work.tally[0], problem.rules[0].far ** 2, work.rng
    leader, stops = orders.heads[v].leader, orders.stops[v]
    goal = problem.places[stops[k].place]
    if not goal.outer:
        goal = problem.places[stops[k - 1].place]
    theirs, size, when = orders.stops[leader], orders.heads[leader].size, stops[k].when
    chosen, seen, best_rank = -1, 0, 1
    for post in problem.posts:
        place = problem.places[post]
        rank = (apart(place, tally) <= reach) + 2 * (goal.outer and apart(place, goal) <= reach)
        if rank >= best_rank and problem.may[leader, post] & PASS:
            seen, best_rank = 1 if rank > best_rank else seen + 1, rank
            if randint(rng, seen) == 0:
                chosen = post
    position, least, haste = 0, math.inf, uniform(rng) * problem.fleet[leader].speed
    for j in range(1, size if chosen >= 0 else 0):
        late = 0.0 if j == size - 1 else when - theirs[j].when
        weight = detour(problem, orders, work, leader, j, chosen)
        weight += haste * max(theirs[j - 1].when - when, late, 0.0)
        weight *= 1 + uniform(rng)
        if weight < least and chosen != theirs[j - 1].place and chosen != theirs[j].place:
            position, least = j, weight
    return position, chosen if position else -1


@inlined
def _turning_point(problem: Problem, orders: Orders, work: Work, v: int, k: int) -> int:
    """A place to pass before stop `k`. Near an outer end, only the relay's own reach can help."""
    stops, reach = orders.stops[v], problem.rules[0].far ** 2
    a, b = stops[k - 1].place, stops[k].place
    goal = problem.places[b if problem.places[b].outer else a]
    # Round an obstacle, the way that keeps the link may be a long one.
    chosen, least, blind = -1, math.inf, not goal.outer and uniform(work.rng) < 0.6
    for post in problem.posts:
        if post in (a, b) or not problem.may[v, post] & PASS:
            continue
        if goal.outer and not problem.rules[0].rigid and apart(problem.places[post], goal) > reach:
            continue
        weight = detour(problem, orders, work, v, k, post) + 1e-9
        weight = (1.0 if blind and weight < math.inf else weight) / (uniform(work.rng) ** 3 + 1e-9)
        if weight < least:
            chosen, least = post, weight
    return chosen


@inlined
def _station(problem: Problem, orders: Orders, work: Work, v: int, k: int) -> tuple[int, int]:
    """Where to refuel, on the sortie that runs dry before stop `k`."""
    stops, depots, vehicle = orders.stops[v], problem.rules[0].depots, problem.fleet[v]
    first = k
    while first > 1 and not (stops[first - 1].serves and stops[first - 1].place < depots):
        first -= 1
    tank = vehicle.start_range if first == 1 else vehicle.range
    fuel = problem.tables[0, vehicle.profile, 0]
    position, chosen, least = 0, -1, math.inf
    for j in range(first, k + 1):
        a, b = stops[j - 1].place, stops[j].place
        for depot in range(depots):
            fills = problem.places[depot].station and (depot != a or j == 1)
            if fills and fuel[a, depot] <= tank * (1 + 1e-9):
                # A fill is worth more the emptier the tank is.
                left = min(tank - fuel[a, depot], vehicle.range)
                weight = detour(problem, orders, work, v, j, depot) + 0.3 * left
                weight *= 1 + 2 * uniform(work.rng)
                if weight < least:
                    position, chosen, least = j, depot, weight
        tank -= fuel[a, b]
    return position, chosen


@inlined
def _station_on_the_way(problem: Problem, orders: Orders, work: Work, v: int, k: int) -> int:
    chosen, least, ends = -1, math.inf, (orders.stops[v, k - 1].place, orders.stops[v, k].place)
    for depot in range(problem.rules[0].depots):
        if problem.places[depot].station and depot not in ends:
            weight = detour(problem, orders, work, v, k, depot) / (uniform(work.rng) ** 2 + 1e-9)
            if weight < least:
                chosen, least = depot, weight
    return chosen


@inlined
def _take_a_safer_leg(problem: Problem, orders: Orders, work: Work) -> bool:
    """Change the one leg that saves most exposure for its fuel."""
    tables, row = problem.tables, problem.rules[0].exposure
    best, vehicle, stop, chosen = 0.0, -1, 0, 0
    for v in range(len(orders.heads)):
        stops, profile = orders.stops[v], problem.fleet[v].profile
        for k in range(1, orders.heads[v].size if work.crew[v].used else 0):
            a, b, now = stops[k - 1].place, stops[k].place, stops[k].choice
            for choice in range(now + 1, tables.shape[2]):
                saved = tables[row, profile, now, a, b] - tables[row, profile, choice, a, b]
                spent = tables[0, profile, choice, a, b] - tables[0, profile, now, a, b]
                worth = saved / (spent + 1e-9) * (1 + uniform(work.rng))
                if worth > best:
                    best, vehicle, stop, chosen = worth, v, k, choice
    if vehicle >= 0:
        orders.stops[vehicle, stop].choice, work.crew[vehicle].dirty = chosen, True
    return vehicle >= 0
