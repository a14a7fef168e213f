"""Which targets to try to add to orders, and where."""

import math

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.physics.distance import Floats
from recon_planner.search.coupled.edit import choose_leg, detour
from recon_planner.search.coupled.records import SERVE, Ints, Orders, Problem, Work, apart, beyond
from recon_planner.search.rng import randint, uniform

_NEAREST_TRIED = 14
_BLINK = 0.03  # The chance that a position is overlooked.


@kernel
def line_up(
    problem: Problem, work: Work, seed: int, everything: bool, queue: Ints, keys: Floats
) -> int:
    """Queue the targets that lost a visitor or lack a required one, and some others with room."""
    rng, targets, places = work.rng, work.targets, problem.places
    near = problem.near_tasks[seed]
    for k in range(min(2 + randint(rng, _NEAREST_TRIED), len(near))):
        targets[places[near[k]].target].before = len(work.crew) + 1
    for _ in range(2):
        targets[places[problem.tasks[randint(rng, len(problem.tasks))]].target].before += 1
    count, order = 0, uniform(rng)
    for task in problem.tasks:
        place, target = places[task], targets[task]
        urgent = place.required and target.visits == 0
        wanted = everything or urgent or target.before > target.visits
        if place.target != task or target.visits >= place.visits or not wanted:
            continue
        key, most = uniform(rng), 1e-12
        for v in range(len(work.crew)):
            most = max(most, problem.reward[v, task])
        if order < 0.35:
            key = -most * (1 + key)
        elif order < 0.6:
            key = -apart(place, places[seed]) * (1 + key) * (1 if order < 0.45 else -1)
        elif order < 0.7:
            key = -apart(place, problem.rules[0]) * (1 + key) if problem.rules[0].far else key
        if urgent:
            # A vehicle that is under way has one that closes at once, and all else builds on it.
            key = -1e200 * (2 + uniform(rng) + 2 * (place.closes == 0))
        k = count
        while k and keys[k - 1] > key:
            queue[k], keys[k] = queue[k - 1], keys[k - 1]
            k -= 1
        queue[k], keys[k] = task, key
        count += 1
    return count


@kernel
def shortlist(
    problem: Problem, orders: Orders, work: Work, target: int, best: Ints, keys: Floats
) -> int:
    """Fill `best` with the vehicle, stop and place of the most promising insertions."""
    rules, count = problem.rules[0], 0
    for v in range(len(orders.heads)):
        vehicle, head, stops = problem.fleet[v], orders.heads[v], orders.stops[v]
        leads, is_there = head.leader == v, False
        for k in range(1, head.size - 1):
            is_there |= stops[k].serves and problem.places[stops[k].place].target == target
        if is_there or (leads and work.tally[0].parked):
            continue
        place, mood = target, 1 + 0.5 * uniform(work.rng)
        while place >= 0:
            outer = problem.places[place].outer
            if problem.may[v, place] & SERVE and not (outer and (leads or head.leader < 0)):
                gain = problem.reward[v, place] * vehicle.presence + 1e-9
                for k in range(1, head.size):
                    if not _fits_alone(problem, orders, work, v, k, place):
                        continue
                    key = detour(problem, orders, work, v, k, place) + 1e-6
                    key *= mood * (1 / (gain * vehicle.speed) if rules.maximises else vehicle.price)
                    if uniform(work.rng) < _BLINK or not key < math.inf:
                        continue
                    j = count
                    count = min(count + 1, len(best))
                    while j and keys[j - 1] > key:
                        if j < count:
                            keys[j] = keys[j - 1]
                            for column in range(3):
                                best[j, column] = best[j - 1, column]
                        j -= 1
                    if j < count:
                        keys[j], best[j, 0], best[j, 1], best[j, 2] = key, v, k, place
            place = problem.places[place].other
    return count


@inlined
def _fits_alone(problem: Problem, orders: Orders, work: Work, v: int, k: int, place: int) -> bool:
    rules, vehicle, head = problem.rules[0], problem.fleet[v], orders.heads[v]
    before, after, poi = orders.stops[v, k - 1], orders.stops[v, k], problem.places[place]
    a, b, profile, tables = before.place, after.place, vehicle.profile, problem.tables
    there, on = choose_leg(problem, work, v, a, place)[0], choose_leg(problem, work, v, place, b)[0]
    out, back = tables[0, profile, there, a, place], tables[0, profile, on, place, b]
    arrival = before.early + out / vehicle.speed
    onward = max(arrival, poi.opens) + poi.service + back / vehicle.speed
    if beyond(arrival, poi.closes) or beyond(onward, after.late):
        return False
    length = head.length - tables[rules.length, profile, after.choice, a, b]
    length += tables[rules.length, profile, there, a, place]
    length += tables[rules.length, profile, on, place, b]
    fuel = head.fuel - tables[0, profile, after.choice, a, b] + out + back
    fuel += vehicle.air * vehicle.speed * poi.service
    runs_dry = not rules.refuels and beyond(fuel, vehicle.start_range)
    return not (runs_dry or beyond(length, vehicle.max_distance))
