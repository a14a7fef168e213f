"""Whether the trial's sequences are feasible, and what they are worth."""

from recon_planner.jit import inlined, kernel
from recon_planner.search.coupled.discretise import discretise
from recon_planner.search.coupled.records import (
    Problem,
    Trial,
    Violation,
    exceeds,
    fail,
    is_outer,
    is_visit,
    leg_into,
)
from recon_planner.search.coupled.relay_matching import match_relay
from recon_planner.search.coupled.scheduler import schedule, spread

_WAITING_EFFORT = 0.3  # Against moving for as long.
_BISECTIONS = 40


@kernel
def evaluate(problem: Problem, trial: Trial, save_fuel: bool) -> bool:
    """Fill in `evaluation`: the figures if true, and else the violation. It leaves `risk` out."""
    rules = problem.rules[0]
    if not _update_routes(problem, trial):
        return False
    exposure = 0.0
    for route in trial.routes:
        exposure += route.exposure if route.used else 0.0
    if exposure > rules.exposure_limit:
        return fail(trial, Violation.EXPOSURE, -1, 0)
    if rules.max_per_leg and not _keeps_leg_limit(problem, trial):
        return False
    meet = rules.spread_weight > 0 and count_visits(problem, trial)
    for v in range(len(trial.routes) if rules.spread_weight > 0 else 0):
        for k in range(1, trial.headers[v].size - 1):
            stop = trial.stops[v, k]
            target = problem.places[stop.place].target
            is_shared = stop.serves and trial.targets[target].visits > 1
            trial.points[v, stop.point].shared_target = target if is_shared else -1
    if not schedule(problem, trial, meet, save_fuel or not rules.maximises):
        return False
    if not rules.spread_weight > 0:
        count_visits(problem, trial)
    _add_up(problem, trial)
    if meet:
        trial.evaluation[0].value -= rules.spread_weight * spread(trial)
    return True


@kernel
def count_visits(problem: Problem, trial: Trial) -> bool:
    """Count each target's visitors and those required that have none. True if any has several."""
    targets, any_shared, missing = trial.targets, False, problem.rules[0].required
    for task in problem.tasks:
        targets[task].visits = 0
    for v in range(len(trial.headers)):
        for k in range(1, trial.headers[v].size - 1):
            if is_visit(problem, trial.stops[v, k]):
                target = problem.places[trial.stops[v, k].place].target
                any_shared |= targets[target].visits > 0
                missing -= problem.places[target].required and targets[target].visits == 0
                targets[target].visits += 1
    trial.evaluation[0].missing = missing
    return any_shared


@kernel
def risk_premium(problem: Problem, trial: Trial) -> float:
    """What `risk` adds to the value of sequences that have been evaluated."""
    rules, totals, mean = problem.rules[0], trial.outcome_rewards, 0.0
    for outcome in range(len(totals)):
        totals[outcome] = 0.0
    for v in range(len(trial.headers)):
        rank, relay = 0, trial.headers[v].relay
        for k in range(1, trial.headers[v].size - 1):
            stop = trial.stops[v, k]
            if is_visit(problem, stop):
                rank += 1
                reward, outer = problem.reward[v, stop.place], is_outer(problem, v, stop)
                relay_rank = _visits_by(problem, trial, relay, stop.arrival) if outer else 0
                mean += reward * _visit_chance(problem, trial, v, k, rank)
                for outcome in range(len(totals)):
                    reached = problem.pois_reached[outcome]
                    if reached[v] >= rank and (not outer or reached[relay] >= relay_rank):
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
    cvar = high
    for outcome in range(len(totals)):
        cvar -= problem.probability[outcome] * max(high - totals[outcome], 0.0) / rules.tail
    return float(rules.risk_weight * (cvar - mean))


@inlined
def _update_routes(problem: Problem, trial: Trial) -> bool:
    """Discretise the routes that changed, and match again those whose points or relay's did."""
    headers, routes = trial.headers, trial.routes
    for v in range(len(routes)):
        # A relay with no stops of its own is used only if another vehicle needs it.
        route, is_relay, has_stops = routes[v], headers[v].relay == v, headers[v].size > 2
        if is_relay and trial.control[0].parked and headers[v].size > 3:
            return fail(trial, Violation.NO_PATH, v, 1)
        if route.dirty:
            route.point_count, route.outer = 0, False
            if (has_stops or is_relay) and not discretise(problem, trial, v) and has_stops:
                return False
            route.dirty = route.point_count == 0 and is_relay
            for other in range(len(routes)):
                routes[other].unmatched |= other == v or headers[other].relay == v
        route.used = has_stops
    for v in range(len(routes)):
        if routes[v].outer:
            if routes[v].unmatched and not match_relay(problem, trial, v):
                return False
            routes[v].unmatched, routes[headers[v].relay].used = False, True
    return True


@inlined
def _add_up(problem: Problem, trial: Trial) -> None:
    """Copy the scheduled arrivals to the stops, and sum the value, the effort and the length."""
    total = trial.evaluation[0]
    total.value, total.effort, total.length, total.lateness = 0.0, 0.0, 0.0, 0.0
    for v in range(len(trial.routes)):
        for k in range(trial.headers[v].size):
            stop = trial.stops[v, k]
            stop.arrival = trial.points[v, stop.point].arrival if trial.routes[v].used else 0.0
    for depot in range(problem.rules[0].depots):
        trial.targets[depot].visits = 0
    for v in range(len(trial.routes)):
        if not trial.routes[v].used:
            continue
        vehicle, stops, size = problem.fleet[v], trial.stops[v], trial.headers[v].size
        rank, fuel, moving, landed = 0, 0.0, 0.0, 0.0
        for k in range(size):
            stop, place = stops[k], stops[k].place
            if k:
                leg, turning = leg_into(problem, trial, v, k), trial.points[v, stop.point].turning
                fuel += problem.fuel[leg] + turning
                moving += problem.unit_seconds[leg] + turning
                total.length += problem.length[leg]
                closes = trial.points[v, stop.point].closes
                if exceeds(stop.arrival, closes):
                    total.lateness += stop.arrival - closes
            if is_visit(problem, stop):
                rank += 1
                total.value += problem.reward[v, place] * _visit_chance(problem, trial, v, k, rank)
            elif stop.serves:
                if k < size - 1:
                    landed += trial.points[v, stop.point].departure - stop.arrival
                if not trial.targets[place].visits:
                    trial.targets[place].visits = 1
                    total.value -= problem.places[place].open_cost
        elapsed = vehicle.speed * stops[size - 1].arrival  # In unit seconds, as `moving` is.
        burnt = elapsed - vehicle.speed * landed + (fuel - moving) if vehicle.air else fuel
        total.value -= vehicle.time_cost * moving + vehicle.cost_per_metre * burnt
        total.effort += fuel + _WAITING_EFFORT * (elapsed - moving)
    if problem.rules[0].has_makespan:
        total.value, total.length = -last_end(trial), -total.value


@inlined
def last_end(trial: Trial) -> float:
    """When the last route ends, once the sequences have been evaluated."""
    end = 0.0
    for v in range(len(trial.headers)):
        end = max(end, trial.stops[v, trial.headers[v].size - 1].arrival)
    return end


@inlined
def _visit_chance(problem: Problem, trial: Trial, v: int, k: int, rank: int) -> float:
    """That the vehicle's `rank`th visit counts. Only the relay that it follows is counted on."""
    vehicle, stop, relay = problem.fleet[v], trial.stops[v, k], trial.headers[v].relay
    chance = vehicle.presence * (vehicle.survival**rank if vehicle.survival < 1 else 1.0)
    place = problem.places[stop.place]
    if is_outer(problem, v, stop):
        chance *= problem.relay_chance[v, relay]
        if problem.fleet[relay].survival < 1:
            done = max(stop.arrival, place.opens) + place.service
            chance *= problem.fleet[relay].survival ** _visits_by(problem, trial, relay, done)
    return float(chance)


@inlined
def _visits_by(problem: Problem, trial: Trial, v: int, time: float) -> int:
    count = 0
    for k in range(1, trial.headers[v].size - 1):
        count += is_visit(problem, trial.stops[v, k]) and trial.stops[v, k].arrival <= time + 1e-6
    return count


@kernel
def _keeps_leg_limit(problem: Problem, trial: Trial) -> bool:
    """Count the vehicles on each leg. A second pass clears the counts, so they begin at 0."""
    feasible, on_links = True, problem.rules[0].on_links
    for counting in (True, False):
        for v in range(len(trial.routes)):
            origin, count = -1, trial.routes[v].point_count if on_links else trial.headers[v].size
            for s in range(count if trial.routes[v].used else 0):
                point = trial.points[v, s if on_links else trial.stops[v, s].point]
                if min(origin, point.id) >= 0 and origin != point.id:
                    use = trial.leg_use[origin, point.id]
                    if not counting:
                        use.vehicles = 0
                    elif not use.vehicles or use.last_vehicle != v:
                        use.vehicles, use.last_vehicle = use.vehicles + 1, v
                        if feasible and use.vehicles > problem.rules[0].max_per_leg:
                            feasible = fail(trial, Violation.LEG_LIMIT, v, point.stop)
                origin = point.id if point.id >= 0 else origin
    return feasible
