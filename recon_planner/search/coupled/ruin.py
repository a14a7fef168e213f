"""Perturb the trial's sequences, and remove stops. The result need not be feasible."""

from recon_planner.jit import inlined, kernel
from recon_planner.search.coupled.edit import insert, reconnect, remove
from recon_planner.search.coupled.records import END, PASS, SERVE, START, Problem, Trial, is_outer
from recon_planner.search.rng import randint, uniform

_MOST_IN_A_STRING = 6
_MOST_STRINGS = 4  # One fewer with a relay, which makes each insertion slower.
_TASKS_IN_A_PERIOD = 40  # With more tasks, the period that is removed is shorter in proportion.


@kernel
def ruin(problem: Problem, trial: Trial, seed: int) -> None:
    """Perhaps make one of the moves below, by a random draw. Then remove strings near the seed."""
    rng, headers = trial.rng, trial.headers
    v, move = randint(rng, len(headers)), uniform(rng)
    relay = headers[v].relay if headers[v].relay >= 0 else v
    has_relay = headers[v].relay >= 0
    any_move = move < (0.64 if has_relay else 0.52)
    if move < 0.15:
        _move_a_site(problem, trial, relay if move < 0.12 else v)
    elif move < 0.2:  # Send the relay to a site near the seed.
        _add_a_site(problem, trial, relay, 1 + randint(rng, headers[relay].size - 1), seed)
    elif move < 0.28:
        size = headers[v].size
        first = 1 + randint(rng, size - 2)
        _reverse(problem, trial, v, first, first + randint(rng, size - 1 - first))
    elif move < 0.31:  # Reverse the route, and perhaps all that share its relay.
        for other in range(len(headers)):
            if other == v or (headers[other].relay == relay and move < 0.29):
                _reverse(problem, trial, other, 1, headers[other].size - 2)
    elif move < 0.39:
        _swap_tails(problem, trial, v, randint(rng, len(headers)))
    elif move < 0.44:
        _change_relay(problem, trial, v)
    elif move < 0.47:  # Empty the route.
        headers[v].size, trial.stops[v, 1] = 2, trial.stops[v, headers[v].size - 1]
        reconnect(problem, trial, v, 1, 1)
    elif move < 0.52:
        reconnect(problem, trial, v, 1, headers[v].size)
    elif any_move:
        _remove_period(problem, trial, relay, seed)
    for other in range(len(headers)):
        if uniform(rng) < (0.3 if headers[other].size == 2 else 0.03):
            _change_depots(problem, trial, other)
    strings = randint(rng, _MOST_STRINGS - 1 if has_relay else _MOST_STRINGS) + (not any_move)
    for place in problem.near_tasks[seed]:
        for v in range(len(headers) if strings > 0 else 0):
            for k in range(1, headers[v].size - 1):
                stop = trial.stops[v, k]
                if problem.places[stop.place].original == place and stop.serves:
                    _remove_string(problem, trial, v, k)
                    strings -= 1
                    break


@inlined
def _remove_string(problem: Problem, trial: Trial, v: int, k: int) -> None:
    count = 1 + int(uniform(trial.rng) ** 2 * _MOST_IN_A_STRING)
    first, keeps_sites = max(k - randint(trial.rng, count), 1), uniform(trial.rng) < 0.5
    for j in range(min(first + count, trial.headers[v].size - 1) - 1, first - 1, -1):
        if trial.stops[v, j].serves or not keeps_sites:
            remove(problem, trial, v, j)


@inlined
def _remove_period(problem: Problem, trial: Trial, relay: int, seed: int) -> None:
    """Free the relay for a while: remove its stops of then, and the outer ones that it links."""
    rng, stops = trial.rng, trial.stops[relay]
    end = stops[trial.headers[relay].size - 1].arrival
    middle, half, position = end * uniform(rng), end * (0.05 + 0.25 * uniform(rng)), 1
    half *= min(_TASKS_IN_A_PERIOD / len(problem.tasks), 1.0)
    for v in range(len(trial.headers)):
        for k in range(trial.headers[v].size - 2 if trial.headers[v].relay == relay else 0, 0, -1):
            stop = trial.stops[v, k]
            if abs(stop.arrival - middle) <= half and (v == relay or is_outer(problem, v, stop)):
                remove(problem, trial, v, k)
    while position < trial.headers[relay].size - 1 and stops[position].arrival < middle:
        position += 1
    if uniform(rng) < 0.5:
        _add_a_site(problem, trial, relay, position, seed)


@kernel
def _add_a_site(problem: Problem, trial: Trial, v: int, k: int, place: int) -> None:
    """One near the place, before stop `k`."""
    near = problem.near_sites[place]
    site = near[int(uniform(trial.rng) ** 2 * len(near))] if len(near) else 0
    if len(near) and problem.allowed[v, site] & PASS:
        insert(problem, trial, v, k, site, False)


@inlined
def _move_a_site(problem: Problem, trial: Trial, v: int) -> None:
    stops, chosen, seen = trial.stops[v], 0, 0
    for k in range(1, trial.headers[v].size - 1):
        seen += not stops[k].serves
        if not stops[k].serves and randint(trial.rng, seen) == 0:
            chosen = k
    if chosen and uniform(trial.rng) < 0.25:
        _add_a_site(problem, trial, v, chosen + randint(trial.rng, 2), stops[chosen].place)
    elif chosen:
        near = problem.near_sites[stops[chosen].place]
        site = near[int(uniform(trial.rng) ** 2 * len(near))]
        if problem.allowed[v, site] & PASS:
            stops[chosen].place = site
            reconnect(problem, trial, v, chosen, chosen + 1)


@kernel
def _reverse(problem: Problem, trial: Trial, v: int, first: int, last: int) -> None:
    stops = trial.stops[v]
    last = min(last, trial.headers[v].size - 2)
    for k in range((last - first + 1) // 2):
        a, b = stops[first + k], stops[last - k]
        a.place, a.serves, b.place, b.serves = b.place, b.serves, a.place, a.serves
    reconnect(problem, trial, v, first, last + 1)


@inlined
def _swap_tails(problem: Problem, trial: Trial, v: int, w: int) -> None:
    """Exchange what two vehicles do after about the same time, as far as each may do it."""
    headers, stops = trial.headers, trial.stops
    ours, theirs = 1 + randint(trial.rng, headers[v].size - 1), 1
    while theirs < headers[w].size - 1 and stops[w, theirs].arrival <= stops[v, ours - 1].arrival:
        theirs += 1
    given, taken = headers[v].size - 1 - ours, headers[w].size - 1 - theirs
    if v == w or max(headers[v].size + taken, headers[w].size + given) > stops.shape[1]:
        return
    for giver, taker, first, count, kept in (
        (v, w, ours, given, theirs),
        (w, v, theirs, taken, ours),
    ):
        for k in range(first, first + count):
            place, serves = stops[giver, k].place, stops[giver, k].serves
            allowed = problem.allowed[taker, place] & (SERVE if serves else PASS) != 0
            for j in range(1, kept if serves and place >= problem.rules[0].depots else 0):
                same = problem.places[stops[taker, j].place].target == problem.places[place].target
                allowed &= not (same and stops[taker, j].serves)
            if allowed:
                insert(problem, trial, taker, headers[taker].size - 1, place, serves)
    for giver, first, count in ((v, ours, given), (w, theirs, taken)):
        for _ in range(count):
            remove(problem, trial, giver, first)


@inlined
def _change_relay(problem: Problem, trial: Trial, v: int) -> None:
    """Let the vehicle follow another relay, or be one. Those that followed it go along."""
    headers, relay = trial.headers, randint(trial.rng, len(trial.headers))
    for _ in range(len(headers)):
        if problem.fleet[relay].can_relay and relay != headers[v].relay:
            for other in range(len(headers)):
                if other in (v, relay) or headers[other].relay == v:
                    headers[other].relay, trial.routes[other].dirty = relay, True
            return
        relay = (relay + 1) % len(headers)


@inlined
def _change_depots(problem: Problem, trial: Trial, v: int) -> None:
    first, last = trial.stops[v, 0], trial.stops[v, trial.headers[v].size - 1]
    start, end, starts, ends = first.place, last.place, 0, 0
    for depot in range(problem.rules[0].depots):
        if problem.allowed[v, depot] & START:
            starts += 1
            start = depot if randint(trial.rng, starts) == 0 else start
        if problem.allowed[v, depot] & END:
            ends += 1
            end = depot if randint(trial.rng, ends) == 0 else end
    if max(starts, ends) > 1:
        first.place, last.place = start, start if problem.fleet[v].returns else end
        reconnect(problem, trial, v, 1, 1)
        reconnect(problem, trial, v, trial.headers[v].size - 1, trial.headers[v].size - 1)
