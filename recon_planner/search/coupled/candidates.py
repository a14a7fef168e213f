"""Which targets to try to insert, and at which positions."""

import math

from recon_planner.jit import Records, inlined, kernel
from recon_planner.search.coupled.bounds import relay_has_time
from recon_planner.search.coupled.edit import choose_leg, detour
from recon_planner.search.coupled.evaluate import last_end
from recon_planner.search.coupled.records import (
    SERVE,
    Problem,
    Trial,
    exceeds,
    leg_into,
    squared_distance,
)
from recon_planner.search.rng import randint, uniform

_NEAREST_TRIED = 14
_BLINK = 0.03  # The chance that a position is skipped.
_OTHERS_FIRST = 0.3  # The chance that the targets which were removed are the last to be tried.
_LATENESS_WEIGHT = 3.0  # Against a detour that takes as long.
_REMOVED, _OPTIONAL, _REQUIRED, _ANCHOR = range(4)
"""Urgencies. An anchor is a required POI that closes at once, where a vehicle en route is."""


@kernel
def queue_targets(problem: Problem, trial: Trial, seed: int, everything: bool) -> int:
    """Queue the targets that lost a visitor or lack a required one, and some others with room.

    Return how many. Anchors are first, as all else builds on them, and then the other required.
    """
    rng, targets, places = trial.rng, trial.targets, problem.places
    near = problem.near_tasks[seed]
    for k in range(min(2 + randint(rng, _NEAREST_TRIED), len(near))):
        targets[places[near[k]].target].drawn = True
    for _ in range(2):
        targets[places[problem.tasks[randint(rng, len(problem.tasks))]].target].drawn = True
    count, ordering, others_first = 0, uniform(rng), uniform(rng) < _OTHERS_FIRST
    for task in problem.tasks:
        place, target = places[task], targets[task]
        missing = place.required and target.visits == 0
        wanted = everything or missing or target.drawn or target.visits < target.visits_before
        if place.target != task or target.visits >= place.max_visits or not wanted:
            continue
        urgency, key = _OPTIONAL, _queue_key(problem, task, seed, ordering, uniform(rng))
        if others_first and target.visits < target.visits_before:
            urgency = _REMOVED
        if missing:
            urgency, key = _ANCHOR if place.closes == 0 else _REQUIRED, -uniform(rng)
        trial.queue[_insert_sorted(trial.queue, count, urgency, key)].place = task
        count += 1
    return count


@kernel
def shortlist_insertions(problem: Problem, trial: Trial, target: int) -> int:
    """Fill `shortlist` with the insertions of least detour for their gain, and return how many."""
    rules, best, count = problem.rules[0], trial.shortlist, 0
    control = trial.control[0]
    overtime_from = max(control.overtime_from, last_end(trial))
    for v in range(len(trial.headers)):
        vehicle, header, stops = problem.fleet[v], trial.headers[v], trial.stops[v]
        is_relay, serves_it = header.relay == v, False
        for k in range(1, header.size - 1):
            serves_it |= stops[k].serves and problem.places[stops[k].place].target == target
        if serves_it or (is_relay and trial.control[0].parked):
            continue
        place, noise = target, 1 + 0.5 * uniform(trial.rng)
        # Or the shortlist would always hold the same few headings at the same position.
        skipped = uniform(trial.rng) ** 2 if vehicle.fixed_wing else 0.0
        while place >= 0:
            there = problem.locations[v, place]
            unlinked = (there.outer or there.stray > 0) and (is_relay or header.relay < 0)
            blinks = skipped > 0 and uniform(trial.rng) < skipped
            if problem.allowed[v, place] & SERVE and not (unlinked or blinks):
                # The small terms keep a ranking where a gain or a detour is 0.
                gain = problem.reward[v, place] * vehicle.presence + 1e-9
                weight = 1 / (gain * vehicle.speed) if rules.maximises else vehicle.cost_per_metre
                grace = min(control.grace, gain / control.lateness_price)
                for k in range(1, header.size):
                    late = _lateness(problem, trial, v, k, place, grace)
                    if late == math.inf:
                        continue
                    metres = detour(problem, trial, v, k, place)
                    metres += _LATENESS_WEIGHT * late * vehicle.speed
                    if rules.has_makespan:
                        ends = stops[header.size - 1].arrival + problem.places[place].service
                        overtime = ends + metres / vehicle.speed - overtime_from
                        metres += control.overtime_weight * max(overtime, 0.0)
                    key = (metres + 1e-6) * (noise * weight)
                    if uniform(trial.rng) < _BLINK or not key < math.inf:
                        continue
                    rank = _insert_sorted(best, count, _OPTIONAL, key)
                    if rank < len(best):
                        best[rank].vehicle, best[rank].stop, best[rank].place = v, k, place
                        count = min(count + 1, len(best))
            place = problem.places[place].sibling
    return count


@inlined
def _queue_key(problem: Problem, task: int, seed: int, ordering: float, noise: float) -> float:
    """Lower is earlier. `ordering` and `noise` are random draws, for the step and for the task."""
    place, rules = problem.places[task], problem.rules[0]
    if ordering < 0.35:  # The richest first. Those worth nothing are still shuffled.
        reward = 1e-12
        for v in range(len(problem.fleet)):
            reward = max(reward, problem.reward[v, task])
        return -reward * (1 + noise)
    if ordering < 0.6:  # The furthest from the seed first, or the nearest.
        sign = -1 if ordering < 0.45 else 1
        return sign * squared_distance(place, problem.places[seed]) * (1 + noise)
    if ordering < 0.7 and rules.relay_reach:  # The furthest from the ground station first.
        return -squared_distance(place, rules) * (1 + noise)
    return noise


@inlined
def _insert_sorted(candidates: Records, count: int, urgency: int, key: float) -> int:
    """Add a key to the first `count`, and return its index. What falls past the end is dropped."""
    k = count
    while k and (-candidates[k - 1].urgency, candidates[k - 1].key) > (-urgency, key):
        if k < len(candidates):
            candidates[k] = candidates[k - 1]
        k -= 1
    if k < len(candidates):
        candidates[k].urgency, candidates[k].key = urgency, key
    return k


@inlined
def _lateness(problem: Problem, trial: Trial, v: int, k: int, place: int, grace: float) -> float:
    """Of a visit before stop `k`, by the bounds. Infinity if it would break a limit."""
    vehicle, header, poi = problem.fleet[v], trial.headers[v], problem.places[place]
    before, after = trial.stops[v, k - 1], trial.stops[v, k]
    a, b, profile = before.place, after.place, vehicle.profile
    there = profile, choose_leg(problem, trial, v, a, place)[0], a, place
    onward = profile, choose_leg(problem, trial, v, place, b)[0], place, b
    arrival = before.earliest_departure + problem.unit_seconds[there] / vehicle.speed
    rejoins = max(arrival, poi.opens) + poi.service + problem.unit_seconds[onward] / vehicle.speed
    if exceeds(arrival, poi.closes + grace) or exceeds(rejoins, after.latest_arrival + grace):
        return math.inf
    old = leg_into(problem, trial, v, k)
    length = header.length - problem.length[old] + problem.length[there] + problem.length[onward]
    fuel = header.fuel - problem.fuel[old] + problem.fuel[there] + problem.fuel[onward]
    fuel += vehicle.air * vehicle.speed * poi.service
    runs_dry = not problem.rules[0].has_stations and exceeds(fuel, vehicle.start_range)
    if runs_dry or exceeds(length, vehicle.max_distance):
        return math.inf
    location, done = problem.locations[v, place], max(arrival, poi.opens) + poi.service
    if location.outer and trial.control[0].estimates:
        latest = min(after.latest_arrival - (rejoins - done) - poi.service, poi.closes) + grace
        if not relay_has_time(problem, trial, header.relay, location, done, latest):
            return math.inf
    return float(max(arrival - poi.closes, rejoins - after.latest_arrival, 0.0))
