"""Take orders apart, and stir what is left. The result need not be sound."""

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.coupled.edit import insert, rejoin, remove
from recon_planner.search.coupled.records import END, PASS, SERVE, START, Orders, Problem, Work
from recon_planner.search.rng import randint, uniform

_MOST_IN_A_STRING = 6
_MOST_STRINGS = 4


@kernel
def ruin(problem: Problem, orders: Orders, work: Work, seed: int) -> None:
    """Remove strings of stops near the seed, and perhaps make one other change."""
    rng, heads = work.rng, orders.heads
    v, move = randint(rng, len(heads)), uniform(rng)
    relay = heads[v].leader if heads[v].leader >= 0 else v
    if move < 0.15:
        _shift_a_post(problem, orders, work, relay if move < 0.12 else v)
    elif move < 0.2:
        near, size = problem.near_posts[seed], heads[relay].size
        post = near[int(uniform(rng) ** 2 * len(near))] if len(near) else 0
        if len(near) and problem.may[relay, post] & PASS:
            insert(problem, orders, work, relay, 1 + randint(rng, size - 1), post, False)
    elif move < 0.28:
        size = heads[v].size
        first = 1 + randint(rng, size - 2)
        _reverse(problem, orders, work, v, first, first + randint(rng, size - 1 - first))
    elif move < 0.31:
        for other in range(len(heads)):
            if other == v or (heads[other].leader == relay and move < 0.29):
                _reverse(problem, orders, work, other, 1, heads[other].size - 2)
    elif move < 0.39:
        _swap_tails(problem, orders, work, v, randint(rng, len(heads)))
    elif move < 0.44:
        _change_leader(problem, orders, work, v)
    elif move < 0.47:
        heads[v].size, orders.stops[v, 1] = 2, orders.stops[v, heads[v].size - 1]
        rejoin(problem, orders, work, v, 1, 1)
    elif move < 0.52:
        rejoin(problem, orders, work, v, 1, heads[v].size)
    for other in range(len(heads)):
        if uniform(rng) < (0.3 if heads[other].size == 2 else 0.03):
            _change_depots(problem, orders, work, other)
    strings = randint(rng, _MOST_STRINGS) + (move >= 0.52)
    for place in problem.near_tasks[seed]:
        for v in range(len(heads) if strings > 0 else 0):
            for k in range(1, heads[v].size - 1):
                if orders.stops[v, k].place == place and orders.stops[v, k].serves:
                    _remove_string(problem, orders, work, v, k)
                    strings -= 1
                    break


@inlined
def _remove_string(problem: Problem, orders: Orders, work: Work, v: int, k: int) -> None:
    count = 1 + int(uniform(work.rng) ** 2 * _MOST_IN_A_STRING)
    first, spares_posts = max(k - randint(work.rng, count), 1), uniform(work.rng) < 0.5
    for j in range(min(first + count, orders.heads[v].size - 1) - 1, first - 1, -1):
        if orders.stops[v, j].serves or not spares_posts:
            remove(problem, orders, work, v, j)


@inlined
def _shift_a_post(problem: Problem, orders: Orders, work: Work, v: int) -> None:
    stops, chosen, seen = orders.stops[v], 0, 0
    for k in range(1, orders.heads[v].size - 1):
        seen += not stops[k].serves
        if not stops[k].serves and randint(work.rng, seen) == 0:
            chosen = k
    if chosen:
        near = problem.near_posts[stops[chosen].place]
        post = near[int(uniform(work.rng) ** 2 * len(near))]
        if problem.may[v, post] & PASS:
            stops[chosen].place = post
            rejoin(problem, orders, work, v, chosen, chosen + 1)


@kernel
def _reverse(problem: Problem, orders: Orders, work: Work, v: int, first: int, last: int) -> None:
    stops = orders.stops[v]
    last = min(last, orders.heads[v].size - 2)
    for k in range((last - first + 1) // 2):
        a, b = stops[first + k], stops[last - k]
        a.place, a.serves, b.place, b.serves = b.place, b.serves, a.place, a.serves
    rejoin(problem, orders, work, v, first, last + 1)


@inlined
def _swap_tails(problem: Problem, orders: Orders, work: Work, v: int, w: int) -> None:
    """Exchange what two vehicles do after about the same time, as far as each may do it."""
    heads, stops = orders.heads, orders.stops
    ours, theirs = 1 + randint(work.rng, heads[v].size - 1), 1
    while theirs < heads[w].size - 1 and stops[w, theirs].when <= stops[v, ours - 1].when:
        theirs += 1
    given, taken = heads[v].size - 1 - ours, heads[w].size - 1 - theirs
    if v == w or max(heads[v].size + taken, heads[w].size + given) > stops.shape[1]:
        return
    for giver, taker, first, count, kept in (
        (v, w, ours, given, theirs),
        (w, v, theirs, taken, ours),
    ):
        for k in range(first, first + count):
            place, serves = stops[giver, k].place, stops[giver, k].serves
            allowed = problem.may[taker, place] & (SERVE if serves else PASS) != 0
            for j in range(1, kept if serves and place >= problem.rules[0].depots else 0):
                same = problem.places[stops[taker, j].place].target == problem.places[place].target
                allowed &= not (same and stops[taker, j].serves)
            if allowed:
                insert(problem, orders, work, taker, heads[taker].size - 1, place, serves)
    for vehicle, first, count in ((v, ours, given), (w, theirs, taken)):
        for _ in range(count):
            remove(problem, orders, work, vehicle, first)


@inlined
def _change_leader(problem: Problem, orders: Orders, work: Work, v: int) -> None:
    """Let the vehicle follow another relay, or be one. Those that followed it go along."""
    heads, relay = orders.heads, randint(work.rng, len(orders.heads))
    for _ in range(len(heads)):
        if problem.fleet[relay].relay and relay != heads[v].leader:
            for other in range(len(heads)):
                if other in (v, relay) or heads[other].leader == v:
                    heads[other].leader, work.crew[other].dirty = relay, True
            return
        relay = (relay + 1) % len(heads)


@inlined
def _change_depots(problem: Problem, orders: Orders, work: Work, v: int) -> None:
    first, last = orders.stops[v, 0], orders.stops[v, orders.heads[v].size - 1]
    start, end, starts, ends = first.place, last.place, 0, 0
    for depot in range(problem.rules[0].depots):
        if problem.may[v, depot] & START:
            starts += 1
            start = depot if randint(work.rng, starts) == 0 else start
        if problem.may[v, depot] & END:
            ends += 1
            end = depot if randint(work.rng, ends) == 0 else end
    if max(starts, ends) > 1:
        first.place, last.place = start, start if problem.fleet[v].returns else end
        rejoin(problem, orders, work, v, 1, 1)
        rejoin(problem, orders, work, v, orders.heads[v].size - 1, orders.heads[v].size - 1)
