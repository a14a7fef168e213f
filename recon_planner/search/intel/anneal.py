"""Steps of simulated annealing, each of which rebuilds one route or two.

Given what the others deliver, the fleet's value is linear in one vehicle's deliveries. So a route
is rebuilt as if it were alone, with each POI's reward replaced by its marginal value.
"""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, Records, entry_point, inlined, kernel, source_inlined
from recon_planner.search.intel import perturbation, records
from recon_planner.search.intel.problem import Indices, Problem, State
from recon_planner.search.intel.records import BEFORE, BEST, CURRENT, RouteContext
from recon_planner.search.intel.recreate import ANY_LIMIT, insert, recreate
from recon_planner.search.intel.repair import repair, take_safer_paths
from recon_planner.search.intel.route import copy_stops, normalise, route_score
from recon_planner.search.intel.transmission_dp import choose_transmissions
from recon_planner.search.rng import RngState, randint, uniform

_MOST_CANDIDATES = 12  # Of the POIs near the seed that a route does not gather.
_RUIN, _MUTATE = 0.55, 0.75  # A draw below these picks that change. One above moves strings.
_ANY_VEHICLE = -1


class AnnealParams(NamedTuple):
    """What one call of `anneal` is to do."""

    steps: int = 1
    temperature: float = 0.0
    fuel_price: float = 0.0
    """Of a metre, for vehicles that have limits."""
    construct: int = _ANY_VEHICLE
    """If it is a vehicle: a step repairs its route, tries every POI, and is always accepted."""


class Score(NamedTuple):
    """Of feasible routes. The larger is the better."""

    served: int
    """Minus the number of required POIs that are left out."""
    value: float
    """With what breaks ties."""


@source_inlined
def _route(problem: Problem, state: State, v: int) -> RouteContext:
    vehicle, stops = state.vehicles[CURRENT, v], state.stops[CURRENT, v]
    paths, sites = problem.paths[vehicle.profile], problem.sites[vehicle.profile]
    return RouteContext(paths, sites, problem.stations, state.places[v], vehicle, stops, state.rng)


@kernel
def _copy_route(vehicles: Records, stops: Records, v: int, source: int, target: int) -> None:
    vehicles[target, v] = vehicles[source, v]
    copy_stops(stops[source, v], stops[target, v], vehicles[source, v].size)


@kernel
def _record_deliveries(route: RouteContext) -> None:
    """Set each place's `position` and `delivery_chance` from an updated route."""
    places, chance = route.places, 0.0
    for place in range(len(places)):
        places[place].position, places[place].delivery_chance = 0, 0.0
    for k in range(route.vehicle.size - 1, 0, -1):
        stop = route.stops[k]
        if stop.sends:
            chance = stop.alive
        if stop.gathers:
            places[stop.place].position, places[stop.place].delivery_chance = k, chance


@kernel
def _set_marginal_values(problem: Problem, places: Records, v: int) -> float:
    """Set one vehicle's `marginal_value` and `needed`. Returns the fleet's value without it."""
    without = 0.0
    for poi in problem.tasks:
        own = places[v, poi]
        own.marginal_value, own.needed = 0.0, own.required
        for s in range(len(problem.probability)):
            expected = marginal = 0.0
            for rank in range(len(places) - 1, -1, -1):
                other = places[rank, poi].ranked
                place, available = places[other, poi], problem.availability[s, other]
                if other == v:
                    marginal = available * (place.reward - expected)
                elif place.position:
                    chance, own.needed = available * place.delivery_chance, False
                    expected += chance * (place.reward - expected)
                    marginal *= 1 - chance
            own.marginal_value += problem.probability[s] * marginal
            without += problem.probability[s] * expected
    return without


@inlined
def _draw_weights(vehicle: Record, rng: RngState, fuel_price: float, exposure_limit: float) -> None:
    """Draw how much fuel and exposure count in this step's choices of path."""
    draw, vehicle.fuel_price = uniform(rng), fuel_price * vehicle.has_limits
    vehicle.fuel_weight = vehicle.exposure_weight = 0.0
    if vehicle.has_limits and draw > 0.15:
        weight = 1e6 if draw > 0.85 else 10 ** (1 - 3 * uniform(rng))
        vehicle.fuel_weight = weight / vehicle.typical_leg
        if uniform(rng) < 0.5:
            vehicle.exposure_weight = 10 ** (3 - 5 * uniform(rng)) / max(exposure_limit, 1e-200)


@kernel
def _enqueue(route: RouteContext, queue: Indices, tasks: Indices) -> int:
    """Queue the candidates and all needed POIs, and clear the marks. Returns how many."""
    count, at_random = 0, uniform(route.rng) < 0.5
    for poi in tasks:
        place = route.places[poi]
        wanted, place.candidate = place.candidate and place.marginal_value > 0, False
        if place.able and not place.position and (place.needed or wanted):
            draw = uniform(route.rng)
            place.priority = draw if at_random else place.marginal_value * (1 + draw)
            if place.needed:
                place.priority = uniform(route.rng)
            queue[count], count = poi, count + 1
    return count


@source_inlined
def _rebuild(route: RouteContext, state: State, v: int, tasks: Indices, detours: bool) -> None:
    """Repair a perturbed route, insert POIs, and choose its transmissions and paths."""
    vehicle, spare, limited = route.vehicle, state.stops[records.SPARE, v], route.vehicle.has_limits
    normalise(route)
    if detours:
        choose_transmissions(route, state.lines, True)
    if repair(route, True, -np.inf):
        _record_deliveries(route)
        recreate(route, state.queue, _enqueue(route, state.queue, tasks), spare)
        size = copy_stops(route.stops, spare, vehicle.size if limited else 0)
        before, detours = route_score(vehicle), not limited or uniform(route.rng) < 0.5
        choose_transmissions(route, state.lines, detours)
        if limited and detours and not repair(route, False, before):
            vehicle.size = copy_stops(spare, route.stops, size)
            choose_transmissions(route, state.lines, False)
        take_safer_paths(route)
    _record_deliveries(route)


@source_inlined
def _perturb(problem: Problem, state: State, v: int, w: int, seed: int) -> bool:
    """Change two routes, which may be one, near a POI. Returns whether stops were reordered."""
    rng, near, before = state.rng, problem.near[seed], state.stops[BEFORE]
    draw, one, other = uniform(rng), _route(problem, state, v), _route(problem, state, w)
    at_v, at_w = perturbation.stop_near(one, near, 0), perturbation.stop_near(other, near, 0)
    if uniform(rng) < 0.3:
        at_v = 1 + randint(rng, one.vehicle.size - 1)
    until_v, until_w = perturbation.string_end(one, at_v), perturbation.string_end(other, at_w)
    for second in range(1 + (v != w)):
        route, at, until = (other, at_w, until_w) if second else (one, at_v, until_v)
        if route.vehicle.size == records.EMPTY or uniform(rng) < 0.05:
            perturbation.change_depots(route)
        if draw < _RUIN:
            perturbation.ruin(route, near)
        elif draw < _MUTATE and route.vehicle.has_limits:
            if uniform(rng) < 0.5 or route.places[seed].position or not route.places[seed].able:
                perturbation.mutate_leg(route)
            else:
                normalise(route)
                insert(route, seed, ANY_LIMIT)
        elif v == w:
            perturbation.reorder(route, before[v], near)
        else:
            string = before[v, at_v:until_v] if second else before[w, at_w:until_w]
            perturbation.splice(route, at, until, string, uniform(rng) < 0.3)
        normalise(route)
        _record_deliveries(route)
    return draw >= (_MUTATE if one.vehicle.has_limits else _RUIN)


@inlined
def _mark_candidates(route: RouteContext, state: State, changed: Indices, near: Indices) -> None:
    """Mark what the changed routes have lost in this step, and some POIs near the seed."""
    for v in changed:
        for k in range(1, state.vehicles[BEFORE, v].size):
            place = state.stops[BEFORE, v, k].place
            route.places[place].candidate |= not state.places[v, place].position
    left = 1 + randint(route.rng, _MOST_CANDIDATES)
    for poi in near:
        if left and not route.places[poi].position:
            route.places[poi].candidate, left = True, left - 1


@inlined
def _exposure_left(problem: Problem, vehicles: Records, v: int, pending: int) -> float:
    """For one vehicle. A route that has yet to be repaired keeps no more than it had."""
    left = problem.exposure_limit
    for other in problem.active[: len(problem.active) if left < np.inf else 0]:
        taken = vehicles[CURRENT, other].exposure
        if other != v:
            left -= min(taken, vehicles[BEFORE, other].exposure) if other == pending else taken
    return max(left, 0.0)


@source_inlined
def _step(problem: Problem, state: State, changed: Indices, construct: bool) -> Score:
    """Perturb and rebuild one route or two. Returns the fleet's score."""
    vehicles, tasks, last = state.vehicles, problem.tasks, changed[-1]
    seed, detours, value, served = tasks[randint(state.rng, len(tasks))], False, 0.0, 0
    if not construct:
        detours = _perturb(problem, state, changed[0], last, seed) and uniform(state.rng) < 0.8
    for v in changed:
        route = _route(problem, state, v)
        route.vehicle.max_exposure = _exposure_left(problem, vehicles, v, last)
        value = _set_marginal_values(problem, state.places, v)
        _mark_candidates(route, state, changed, problem.near[seed])
        for poi in tasks[: len(tasks) if construct else 0]:
            route.places[poi].candidate = True
        _rebuild(route, state, v, tasks, detours)
    value += vehicles[CURRENT, last].value
    for v in problem.active:
        value += vehicles[CURRENT, v].tie_break
    for poi in tasks:
        served -= state.places[last, poi].needed and not state.places[last, poi].position
    return Score(served, value)


@inlined
def _all_feasible(problem: Problem, vehicles: Records) -> bool:
    """Every route is looked at, since initial routes may not have been repaired yet."""
    exposure = 0.0
    for v in problem.active:
        exposure += vehicles[CURRENT, v].exposure
        if vehicles[CURRENT, v].violation != records.FEASIBLE:
            return False
    return exposure <= problem.exposure_limit


@inlined
def _draw_vehicles(active: Indices, construct: int, pair: Indices, rng: RngState) -> int:
    """Put the one or two vehicles whose routes a step changes in `pair`. Returns how many."""
    at_random = construct == _ANY_VEHICLE
    pair[0] = pair[1] = active[randint(rng, len(active))] if at_random else construct
    if at_random and uniform(rng) < 0.6:
        pair[1] = active[randint(rng, len(active))]
    return 1 if pair[0] == pair[1] else 2


@entry_point
def anneal(
    problem: Problem, state: State, params: AnnealParams, current: Score, best: Score
) -> tuple[Score, Score]:
    """Takes the scores of the layers `CURRENT` and `BEST`, and returns their new ones."""
    vehicles, rng, construct = state.vehicles, state.rng, params.construct != _ANY_VEHICLE
    for v in problem.active:
        route = _route(problem, state, v)
        normalise(route)
        _record_deliveries(route)
    for _ in range(params.steps):
        changed = state.pair[: _draw_vehicles(problem.active, params.construct, state.pair, rng)]
        for v in changed:
            _copy_route(vehicles, state.stops, v, CURRENT, BEFORE)
            _draw_weights(vehicles[CURRENT, v], rng, params.fuel_price, problem.exposure_limit)
        score = _step(problem, state, changed, construct)
        feasible = _all_feasible(problem, vehicles)
        if feasible and score > best:
            best = score
            for v in problem.active:
                _copy_route(vehicles, state.stops, v, CURRENT, BEST)
        floor = current.value + params.temperature * math.log(1 - uniform(rng))
        for v in changed:
            vehicle = vehicles[CURRENT, v]
            floor += vehicle.fuel_price * (vehicle.fuel - vehicles[BEFORE, v].fuel)
        if construct or (feasible and score >= Score(current.served, floor)):
            current = score
            continue
        for v in changed:
            _copy_route(vehicles, state.stops, v, BEFORE, CURRENT)
            _record_deliveries(_route(problem, state, v))
    return current, best
