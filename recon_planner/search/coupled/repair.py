"""Repair the violation that `evaluate` recorded, by an insertion or by a removal."""

import math

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.coupled.edit import detour, insert, remove
from recon_planner.search.coupled.records import (
    PASS,
    Problem,
    Trial,
    Violation,
    exceeds,
    is_depot,
    is_outer,
    leg_into,
    squared_distance,
)
from recon_planner.search.rng import randint, uniform

_RELAY_MOVES = 0.75  # How often it is the relay that makes a detour for a link.
_MOST_SITES_TRIED = 5


@kernel
def repair_by_insertion(problem: Problem, trial: Trial, bounded: bool) -> bool:
    """Add a relay site or a station, or take a safer leg. False if none fits.

    It is `bounded` if stops were only added since `update_bounds`.
    """
    evaluation, rng = trial.evaluation[0], trial.rng
    violation, v, k = evaluation.violation, evaluation.vehicle, evaluation.stop
    if violation == Violation.EXPOSURE:
        return _take_a_safer_leg(problem, trial)
    if violation == Violation.FUEL:
        k, station = _refuelling_stop(problem, trial, v, k)
        return insert(problem, trial, v, k, station, True)
    if violation == Violation.LEG_LIMIT:
        if not problem.rules[0].on_links:  # Only a stop at another place makes another leg.
            return insert(problem, trial, v, k, _station_between(problem, trial, v, k), True)
    elif violation != Violation.LINK:
        return False
    relay = trial.headers[v].relay
    can_move = violation == Violation.LINK and relay >= 0 and relay != v
    if can_move and trial.control[0].parked and trial.headers[relay].size > 2:
        can_move = False
    if not (can_move and uniform(rng) < _RELAY_MOVES):
        return insert(problem, trial, v, k, _detour_site(problem, trial, v, k), False)
    k, site, replaces = _relay_stop(problem, trial, v, k, bounded)
    if replaces:
        remove(problem, trial, relay, k)
    return insert(problem, trial, relay, k, site, False)


@kernel
def repair_by_removal(problem: Problem, trial: Trial) -> None:
    """Remove the stop of the violation, or a random one if that is in no route that has stops."""
    headers, evaluation = trial.headers, trial.evaluation[0]
    v, k = evaluation.vehicle, evaluation.stop
    if v < 0 or headers[v].size == 2:
        violator, v = v, randint(trial.rng, len(headers))
        for tried in range(2 * len(headers)):  # At first only those that it is the relay of.
            v = (v + 1) % len(headers)
            follows = headers[v].relay == violator and trial.routes[v].outer
            if headers[v].size > 2 and (follows or violator < 0 or tried >= len(headers)):
                break
        k = 1 + randint(trial.rng, headers[v].size - 2)
    elif evaluation.violation == Violation.LINK and k > 1:
        stops = trial.stops[v]
        if not is_outer(problem, v, stops[k]) and is_outer(problem, v, stops[k - 1]):
            k -= 1
    remove(problem, trial, v, min(k, headers[v].size - 2))


@inlined
def _relay_stop(
    problem: Problem, trial: Trial, v: int, k: int, bounded: bool
) -> tuple[int, int, bool]:
    """A position on its relay's route and a site or −1, to link the vehicle before stop `k`.

    Last, whether it replaces the site at that position, which it may make needless.
    """
    relay, stops, rng = trial.headers[v].relay, trial.stops[v], trial.rng
    theirs, size, vehicle = trial.stops[relay], trial.headers[relay].size, problem.fleet[relay]
    stop = stops[k if is_outer(problem, v, stops[k]) else k - 1]
    goal, reach = problem.locations[v, stop.place], problem.rules[0].relay_reach
    count = _linking_sites(problem, trial, relay, goal)
    earliest, latest = stops[k - 1].earliest_departure, stops[k].latest_arrival
    may_replace, time_price = uniform(rng) < 0.5, uniform(rng) * vehicle.speed
    seconds, grace = problem.unit_seconds[vehicle.profile, 0], trial.control[0].grace
    position, chosen, replaces, least = 0, -1, False, math.inf
    for _ in range(min(count, 1 + randint(rng, _MOST_SITES_TRIED))):
        site = trial.linking_sites[randint(rng, count)]
        # It links for a while before it comes to the site, and after it has left.
        away = math.sqrt(squared_distance(problem.locations[relay, site], trial.evaluation[0]))
        spare = max(reach - away, 0.0) / vehicle.speed + grace
        for j in range(1, size):
            skips = may_replace and not theirs[j].serves
            a, b = theirs[j - 1], theirs[j + skips]
            if site in (a.place, theirs[j].place, b.place):
                continue
            arrival = a.earliest_departure + seconds[a.place, site] / vehicle.speed
            rejoins = max(arrival, earliest - spare) + seconds[site, b.place] / vehicle.speed
            late = exceeds(arrival - spare, latest) or exceeds(rejoins, b.latest_arrival + grace)
            if bounded and late:
                continue
            weight = seconds[a.place, site] + seconds[site, b.place] - seconds[a.place, b.place]
            early = 0.0 if j + skips == size - 1 else stops[k].arrival - b.arrival
            weight += time_price * max(a.arrival - stops[k].arrival, early, 0.0)
            weight *= 1 + uniform(rng)
            if weight < least:
                position, chosen, replaces, least = j, site, skips, weight
    return position, chosen, replaces


@inlined
def _linking_sites(problem: Problem, trial: Trial, relay: int, goal: Record) -> int:
    """List those in reach of the goal and of where the link lacks, or else of one. Count them."""
    unlinked, reach = trial.evaluation[0], problem.rules[0].relay_reach ** 2
    count, best_rank, locations = 0, 1, problem.locations[relay]
    for site in problem.sites:
        there = locations[site]
        links_goal = goal.outer and squared_distance(there, goal) <= reach
        rank = (squared_distance(there, unlinked) <= reach) + 2 * links_goal
        if rank >= best_rank and problem.allowed[relay, site] & PASS:
            count, best_rank = 1 if rank > best_rank else count + 1, rank
            trial.linking_sites[count - 1] = site
    return count


@inlined
def _detour_site(problem: Problem, trial: Trial, v: int, k: int) -> int:
    """A site to pass before stop `k`, or −1. Of an outer end, it must be in a relay's reach."""
    rules, a, b = problem.rules[0], trial.stops[v, k - 1].place, trial.stops[v, k].place
    own = problem.locations[v]
    goal, reach = own[b if own[b].outer else a], rules.relay_reach**2
    # Round an obstacle, the path that keeps the link may be a long one.
    chosen, least, any_length = -1, math.inf, not goal.outer and uniform(trial.rng) < 0.6
    must_be_near = goal.outer and not rules.whole_parts
    for site in problem.sites:
        if site in (a, b) or not problem.allowed[v, site] & PASS:
            continue
        if must_be_near and squared_distance(own[site], goal) > reach:
            continue
        weight = detour(problem, trial, v, k, site) + 1e-9
        weight = 1.0 if any_length and weight < math.inf else weight
        weight /= uniform(trial.rng) ** 3 + 1e-9
        if weight < least:
            chosen, least = site, weight
    return chosen


@inlined
def _refuelling_stop(problem: Problem, trial: Trial, v: int, k: int) -> tuple[int, int]:
    """A position and a station or −1, on the sortie that runs dry before stop `k`."""
    stops, vehicle, first = trial.stops[v], problem.fleet[v], k
    while first > 1 and not is_depot(problem, stops[first - 1]):
        first -= 1
    tank = vehicle.start_range if first == 1 else vehicle.range
    least_fuel = problem.fuel[vehicle.profile, 0]
    position, chosen, least = 0, -1, math.inf
    for j in range(first, k + 1):
        a, b = stops[j - 1].place, stops[j].place
        for depot in range(problem.rules[0].depots):
            refuels = problem.places[depot].station and (depot != a or j == 1)
            if refuels and least_fuel[a, depot] <= tank * (1 + 1e-9):
                # Refuelling is worth more the emptier the tank is.
                left = min(tank - least_fuel[a, depot], vehicle.range)
                weight = detour(problem, trial, v, j, depot) + 0.3 * left
                weight *= 1 + 2 * uniform(trial.rng)
                if weight < least:
                    position, chosen, least = j, depot, weight
        tank -= least_fuel[a, b]
    return position, chosen


@inlined
def _station_between(problem: Problem, trial: Trial, v: int, k: int) -> int:
    chosen, least, ends = -1, math.inf, (trial.stops[v, k - 1].place, trial.stops[v, k].place)
    for depot in range(problem.rules[0].depots):
        if problem.places[depot].station and depot not in ends:
            weight = detour(problem, trial, v, k, depot) / (uniform(trial.rng) ** 2 + 1e-9)
            if weight < least:
                chosen, least = depot, weight
    return chosen


@inlined
def _take_a_safer_leg(problem: Problem, trial: Trial) -> bool:
    """Change the one leg that saves most exposure for its fuel."""
    best, best_v, best_k, best_choice = 0.0, -1, 0, 0
    for v in range(len(trial.headers)):
        for k in range(1, trial.headers[v].size if trial.routes[v].used else 0):
            old = profile, old_choice, a, b = leg_into(problem, trial, v, k)
            for choice in range(old_choice + 1, problem.fuel.shape[1]):
                saved = problem.exposure[old] - problem.exposure[profile, choice, a, b]
                spent = problem.fuel[profile, choice, a, b] - problem.fuel[old]
                ratio = saved / (spent + 1e-9) * (1 + uniform(trial.rng))
                if ratio > best:
                    best, best_v, best_k, best_choice = ratio, v, k, choice
    if best_v >= 0:
        trial.stops[best_v, best_k].choice, trial.routes[best_v].dirty = best_choice, True
    return best_v >= 0
