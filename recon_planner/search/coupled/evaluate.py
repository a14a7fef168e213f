"""Whether orders can be carried out, and what they are worth."""

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.coupled.discretise import lay_out
from recon_planner.search.coupled.records import (
    CROWD,
    EXPOSURE,
    NO_WAY,
    SOUND,
    Orders,
    Problem,
    Work,
    blame,
)
from recon_planner.search.coupled.relay_matching import match
from recon_planner.search.coupled.scheduler import schedule, spread

_WAITING_EFFORT = 0.3  # Against moving for as long.
_BISECTIONS = 40


@kernel
def evaluate(problem: Problem, orders: Orders, work: Work, frugal: bool) -> bool:
    """Fill in the tally: the figures if true, and else the cause. The value leaves `risk` out."""
    rules, heads, crews = problem.rules[0], orders.heads, work.crew
    for v in range(len(crews)):
        crew, leads = crews[v], heads[v].leader == v
        if leads and work.tally[0].parked and heads[v].size > 3:
            return blame(work, NO_WAY, v, 1)
        if crew.dirty:
            crew.points, crew.outer = 0, False
            # A relay with no stops of its own is used only if someone needs it.
            busy = heads[v].size > 2
            if (busy or leads) and not lay_out(problem, orders, work, v) and busy:
                return False
            crew.dirty = crew.points == 0 and leads
            for other in range(len(crews)):
                crews[other].unmatched |= other == v or heads[other].leader == v
        crew.used = heads[v].size > 2
    exposure = 0.0
    for v in range(len(crews)):
        if crews[v].outer:
            if crews[v].unmatched and not match(problem, orders, work, v):
                return False
            crews[v].unmatched, crews[heads[v].leader].used = False, True
    for v in range(len(crews)):
        exposure += crews[v].exposure if crews[v].used else 0.0
    if exposure > rules.budget:
        return blame(work, EXPOSURE, -1, 0)
    if rules.per_leg and not _legs_have_room(problem, work):
        return False
    shares = count_visits(problem, orders, work) and rules.spread > 0
    for v in range(len(crews) if rules.spread > 0 else 0):
        for k in range(1, heads[v].size - 1):
            stop = orders.stops[v, k]
            target = problem.places[stop.place].target
            is_shared = stop.serves and work.targets[target].visits > 1
            work.points[v, stop.point].shared = target if is_shared else -1
    if not schedule(problem, orders, work, shares, frugal or not rules.maximises):
        return False
    _add_up(problem, orders, work)
    if shares:
        work.tally[0].value -= rules.spread * spread(orders, work)
    return True


@kernel
def count_visits(problem: Problem, orders: Orders, work: Work) -> bool:
    """Count each target's visitors and those required that have none. True if any has several."""
    targets, shares, missing = work.targets, False, 0
    for place in problem.tasks:
        targets[problem.places[place].target].visits = 0
    for v in range(len(orders.heads)):
        for k in range(1, orders.heads[v].size - 1):
            stop = orders.stops[v, k]
            if stop.serves and stop.place >= problem.rules[0].depots:
                target = targets[problem.places[stop.place].target]
                target.visits += 1
                shares |= target.visits > 1
    for place in problem.tasks:
        missing += problem.places[place].required and targets[place].visits == 0
    work.tally[0].missing = missing
    return shares


@kernel
def risk_premium(problem: Problem, orders: Orders, work: Work) -> float:
    """What `risk` adds to the value of orders that have been evaluated."""
    rules, totals, mean = problem.rules[0], work.totals, 0.0
    for outcome in range(len(totals)):
        totals[outcome] = 0.0
    for v in range(len(orders.heads)):
        rank, leader = 0, orders.heads[v].leader
        for k in range(1, orders.heads[v].size - 1):
            stop = orders.stops[v, k]
            if stop.serves and stop.place >= rules.depots:
                rank += 1
                reward, outer = problem.reward[v, stop.place], problem.places[stop.place].outer
                theirs = _come_to(problem, orders, leader, stop.when) if outer else 0
                mean += reward * _chance(problem, orders, v, k, rank)
                for outcome in range(len(totals)):
                    reach = problem.reach[outcome]
                    if reach[v] >= rank and (not outer or reach[leader] >= theirs):
                        totals[outcome] += reward
    # CVaR is the greatest of q − E[(q − total)⁺] / tail, which the tail's quantile gives.
    low, high = 0.0, 0.0
    for total in totals:
        high = max(high, total)
    for _ in range(_BISECTIONS):
        middle, below = (low + high) / 2, 0.0
        for outcome in range(len(totals)):
            below += problem.probability[outcome] * (totals[outcome] <= middle)
        low, high = (middle, high) if below < rules.tail else (low, middle)
    worst = high
    for outcome in range(len(totals)):
        worst -= problem.probability[outcome] * max(high - totals[outcome], 0.0) / rules.tail
    return float(rules.risk * (worst - mean))


@inlined
def _add_up(problem: Problem, orders: Orders, work: Work) -> None:
    rules, tally = problem.rules[0], work.tally[0]
    tally.cause, tally.value, tally.effort, tally.length = SOUND, 0.0, 0.0, 0.0
    for v in range(len(work.crew)):
        for k in range(orders.heads[v].size):
            stop = orders.stops[v, k]
            stop.when = work.points[v, stop.point].arrival if work.crew[v].used else 0.0
    for depot in range(rules.depots):
        work.targets[depot].visits = 0
    for v in range(len(work.crew)):
        if not work.crew[v].used:
            continue
        vehicle, stops, size = problem.fleet[v], orders.stops[v], orders.heads[v].size
        rank, moving, landed = 0, 0.0, 0.0
        for k in range(size):
            stop = stops[k]
            if k:
                a, b = stops[k - 1].place, stop.place
                moving += problem.tables[0, vehicle.profile, stop.choice, a, b]
                tally.length += problem.tables[rules.length, vehicle.profile, stop.choice, a, b]
            if stop.serves and stop.place >= rules.depots:
                rank += 1
                tally.value += problem.reward[v, stop.place] * _chance(problem, orders, v, k, rank)
            elif stop.serves:
                landed += work.points[v, stop.point].departure - stop.when if k < size - 1 else 0.0
                if not work.targets[stop.place].visits:
                    work.targets[stop.place].visits = 1
                    tally.value -= problem.places[stop.place].open_cost
        whole = vehicle.speed * stops[size - 1].when
        burnt = whole - vehicle.speed * landed if vehicle.air else moving
        tally.value -= vehicle.time_cost * moving + vehicle.price * burnt
        tally.effort += moving + _WAITING_EFFORT * (whole - moving)


@inlined
def _chance(problem: Problem, orders: Orders, v: int, k: int, rank: int) -> float:
    """That a visit counts. Of the relays, only the vehicle's own leader is counted on."""
    vehicle, stop, leader = problem.fleet[v], orders.stops[v, k], orders.heads[v].leader
    chance = vehicle.presence * (vehicle.survival**rank if vehicle.survival < 1 else 1.0)
    if problem.places[stop.place].outer:
        chance *= problem.together[v, leader]
        if problem.fleet[leader].survival < 1:
            place = problem.places[stop.place]
            done = max(stop.when, place.opens) + place.service
            chance *= problem.fleet[leader].survival ** _come_to(problem, orders, leader, done)
    return float(chance)


@inlined
def _come_to(problem: Problem, orders: Orders, v: int, time: float) -> int:
    count = 0
    for k in range(1, orders.heads[v].size - 1):
        stop = orders.stops[v, k]
        count += stop.serves and stop.place >= problem.rules[0].depots and stop.when <= time + 1e-6
    return count


@kernel
def _legs_have_room(problem: Problem, work: Work) -> bool:
    """`takers` has, by leg, a count and the last vehicle counted. It is left as zeros."""
    roomy = True
    for counting in (True, False):
        for v in range(len(work.crew)):
            origin = -1
            for s in range(work.crew[v].points if work.crew[v].used else 0):
                name = work.points[v, s].name
                if min(origin, name) >= 0 and origin != name:
                    takers = work.takers[origin, name]
                    if not counting:
                        takers[0], takers[1] = 0, 0
                    elif takers[1] != v + 1:
                        takers[0], takers[1] = takers[0] + 1, v + 1
                        if roomy and takers[0] > problem.rules[0].per_leg:
                            roomy = blame(work, CROWD, v, work.points[v, s].stop)
                origin = name if name >= 0 else origin
    return roomy
