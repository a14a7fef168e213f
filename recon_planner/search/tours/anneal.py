"""The loop: ruin, recreate, and accept the result if it is not much worse."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.jit import by_pointer, entry_point, inlined, kernel
from recon_planner.search.rng import RngState, randint, uniform
from recon_planner.search.tours.exposure import settle_exposure
from recon_planner.search.tours.local_search import local_search
from recon_planner.search.tours.makespan import (
    Balancing,
    draw_overtime,
    soft_margin,
    task_of_last_route,
)
from recon_planner.search.tours.objective import (
    Score,
    ScoreBuffers,
    is_better_kernel,
    new_buffers,
    score_routes,
)
from recon_planner.search.tours.perturbation import load_route, swap_tails, toggle_depots
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.recreate import (
    enqueue_unserved,
    insert_queue,
    missing_task,
    sort_queue,
)
from recon_planner.search.tours.repair import repair
from recon_planner.search.tours.routes import (
    Routes,
    RouteSnapshot,
    new_routes,
    new_snapshot,
    restore,
    save,
)
from recon_planner.search.tours.ruin import drop_needless_stations, remove_strings
from recon_planner.search.tours.station_labelling import replace_depots
from recon_planner.search.tours.workspace import Workspace, enqueue, new_workspace, reset_routes

_BLINK_RATE = 0.01
_CHEAP_TO_EVALUATE = 60  # Stops times stations.
# The chance that a step ...
_NOISY = 0.03  # inserts almost at random, which reaches the unusual optimum of a tight mission;
_SWAP_TAILS = 0.02  # swaps the tails of two routes;
_GRANULAR = 0.98  # tries only near positions, in long routes;
_OVERFILL = 0.9  # overfills routes with what is worth its detour, and then repairs them;
_TOGGLE = 0.1  # opens or closes depots. And under `makespan`, that it ...
_SWAP_TO_BALANCE = 0.05  # swaps tails;
_LAST_ROUTE = 0.15  # begins on the route that ends last.


class State(NamedTuple):
    """All that one thread's search writes to."""

    routes: Routes
    work: Workspace
    buffers: ScoreBuffers
    best: RouteSnapshot


class AnnealParams(NamedTuple):
    """The parameters of one call of `anneal`."""

    steps: int
    temperature: float
    """In units of gain."""
    price: float
    """The gain that a unit of cost is worth."""
    penalty: float
    """The gain that a missing required task loses."""
    excess_price: float
    """The gain that a unit of excess exposure loses."""
    balancing: Balancing
    rebuild: bool
    """Begin from the routes in `State.best`, with all other tasks that fit inserted."""
    thorough: bool
    """Try every position for those, however long the routes are."""


def new_state(problem: Problem, rng: RngState) -> State:
    """A state with every vehicle unused."""
    routes, work = new_routes(problem), new_workspace(problem, rng)
    return State(routes, work, new_buffers(problem), new_snapshot(problem))


@entry_point
def anneal(data: Problem, arrays: State, params: AnnealParams, best: Score) -> Score:
    """Take `params.steps` steps. `best` is the score of `arrays.best`; the new one is returned."""
    problem, routes, work = by_pointer(data), arrays.routes, by_pointer(arrays.work)
    state = State(routes, work, arrays.buffers, arrays.best)
    if params.rebuild:
        best = _rebuild(problem, state, params)
    current = score_routes(problem, routes, state.buffers)
    _set_depot_costs(problem, state)
    margin = soft_margin(problem, routes, -current.gain, params.balancing.softness)
    for _ in range(params.steps):
        _draw_parameters(problem, state, params, current)
        _step(problem, state, current.missing > 0)
        new = score_routes(problem, routes, state.buffers)
        change = new.gain - current.gain - params.price * (new.cost - current.cost)
        change -= params.penalty * (new.missing - current.missing)
        change -= params.excess_price * (new.excess - current.excess)
        new_margin = soft_margin(problem, routes, -new.gain, params.balancing.softness)
        change -= new_margin - margin
        feasible = not work.step[0].infeasible
        if feasible and is_better_kernel(new, best):
            best = new
            _save_best(state)
        if feasible and change >= params.temperature * math.log(1 - uniform(work.rng)):
            current, margin = new, new_margin
        else:
            _undo(problem, state)
        if problem.has_open_costs:
            score_routes(problem, routes, state.buffers)
            _set_depot_costs(problem, state)
    return best


@inlined
def _draw_parameters(problem: Problem, state: State, params: AnnealParams, current: Score) -> None:
    """Draw this step's random insertion parameters."""
    step, rng, price = state.work.step[0], state.work.rng, params.price
    step.price, step.blink_rate = price, _BLINK_RATE
    if uniform(rng) < _NOISY:
        step.price, step.blink_rate = price * 0.001 ** uniform(rng), 0.6 * uniform(rng)
    step.min_gain_per_cost = step.retry_gain_per_cost = step.overfill = 0.0
    step.granular_probability = _GRANULAR
    if current.gain > 0 and problem.all_length_only and uniform(rng) < _OVERFILL:
        step.min_gain_per_cost, step.overfill = price * (0.3 + uniform(rng)), 2.5 * uniform(rng)
    if problem.has_time_weight:
        # A task that does not pay for its detour may lead to others that do.
        step.retry_gain_per_cost = min(max(3 * uniform(rng) - 1, 0.0), 1.0)
        step.price += 1
        step.min_gain_per_cost += step.retry_gain_per_cost
    if problem.has_makespan:
        draw_overtime(step, params.balancing, -current.gain, rng)
    step.labelling_rate = 1.0
    for v, vehicle in enumerate(problem.vehicles):
        if vehicle.tracks_fuel:
            options = state.routes.totals[v].stops * len(problem.stations)
            step.labelling_rate = min(step.labelling_rate, _CHEAP_TO_EVALUATE / max(options, 1))
    if problem.risk_weight:
        for v in range(len(problem.vehicles)):
            state.work.vehicle_weight[v] = 1 - problem.risk_weight * uniform(rng)
    if problem.threat_budget < np.inf:
        # What exposure is worth at the margin is unknown, so try prices over a wide span.
        spread = 2 * (uniform(rng) + uniform(rng) - 1)
        step.exposure_price = 0.3 * max(current.cost, problem.trip_cost) * 30.0**spread
        step.budget_slack = max(uniform(rng) - 0.5, 0.0)


@inlined
def _step(problem: Problem, state: State, any_missing: bool) -> None:
    """If required tasks are missing, half of the steps remove strings near one of them."""
    routes, work, rng, step = state.routes, state.work, state.work.rng, state.work.step[0]
    _begin_step(work)
    centre = missing_task(problem, routes, work) if any_missing and uniform(rng) < 0.5 else NONE
    if problem.has_makespan and centre == NONE and uniform(rng) < _LAST_ROUTE:
        centre = task_of_last_route(problem, routes, rng)
    if centre == NONE:
        centre = problem.depots + randint(rng, len(problem.nodes) - problem.depots)
    if problem.has_open_costs and uniform(rng) < _TOGGLE * step.labelling_rate:
        toggle_depots(problem, routes, work)
    swap_rate = _SWAP_TO_BALANCE if problem.has_makespan else _SWAP_TAILS
    if uniform(rng) < swap_rate * min(3 * step.labelling_rate, 1.0):
        swap_tails(problem, routes, work, centre)
    if not step.infeasible:
        remove_strings(problem, routes, work, centre)
    if step.infeasible:
        return
    enqueue_unserved(problem, routes, work, centre)
    _recreate(problem, state)


@kernel
def _recreate(problem: Problem, state: State) -> None:
    """Insert the queue, shorten and repair the routes, and insert again if more may fit."""
    routes, work, step = state.routes, state.work, state.work.step[0]
    sort_queue(problem, routes, work)
    for second_pass in range(2):
        insert_queue(problem, routes, work)
        if second_pass or step.infeasible:
            break
        retry = local_search(problem, routes, work) | repair(problem, routes, work)
        retry |= step.min_gain_per_cost > step.retry_gain_per_cost
        step.min_gain_per_cost, step.overfill = step.retry_gain_per_cost, 0.0
        if step.infeasible or not retry:
            break
    for v in range(len(problem.vehicles)):
        if work.touched[v] and problem.vehicles[v].needs_labelling and not step.infeasible:
            if uniform(work.rng) >= step.labelling_rate:
                drop_needless_stations(problem, routes, v)
                continue
            step.infeasible = not replace_depots(problem, routes, work, v, True)
    if problem.threat_budget < np.inf and not step.infeasible:
        settle_exposure(problem, routes, work)


@kernel
def _rebuild(problem: Problem, state: State, params: AnnealParams) -> Score:
    """Load the routes in `state.best`, and insert what else fits. Keeps the better of the two."""
    routes, work, step = state.routes, state.work, state.work.step[0]
    _begin_step(work)
    step.labelling_rate, step.granular_probability = 1.0, 0.0 if params.thorough else 1.0
    step.min_gain_per_cost = step.retry_gain_per_cost = 1.0 if problem.has_time_weight else 0.0
    step.price = params.price + step.min_gain_per_cost
    step.overfill = step.blink_rate = step.exposure_price = step.budget_slack = 0.0
    step.overtime_from, step.overtime_price = 0.0, params.balancing.overtime_price
    reset_routes(problem, routes, work)
    for v in range(len(problem.vehicles)):
        for i in range(state.best.sizes[v]):
            if state.best.stops[v, i] < problem.depots:
                work.depot_cost[state.best.stops[v, i]] = 0.0
    for v in range(len(problem.vehicles)):
        load_route(problem, routes, work, state.best, v)
    loaded = score_routes(problem, routes, state.buffers)
    _save_best(state)
    step.overtime_from = -loaded.gain
    for task in range(problem.depots, len(problem.nodes)):
        enqueue(work, task)
    _recreate(problem, state)
    filled = score_routes(problem, routes, state.buffers)
    if step.infeasible or not is_better_kernel(filled, loaded):
        _undo(problem, state)
        return loaded
    _save_best(state)
    return filled


@inlined
def _begin_step(work: Workspace) -> None:
    step = work.step[0]
    for k in range(step.queued):
        work.in_queue[work.queue[k]] = False
    for v in range(len(work.touched)):
        work.touched[v] = False
    step.queued, step.infeasible = 0, False


@inlined
def _undo(problem: Problem, state: State) -> None:
    for v in range(len(problem.vehicles)):
        if state.work.touched[v]:
            restore(problem, state.routes, state.work.before, v)


@inlined
def _save_best(state: State) -> None:
    for v in range(len(state.best.sizes)):
        save(state.routes, state.best, v)


@inlined
def _set_depot_costs(problem: Problem, state: State) -> None:
    """After `score_routes`: a depot that is open costs nothing more."""
    for depot in range(problem.depots):
        state.work.depot_cost[depot] = problem.open_cost[depot] * (not state.buffers.is_open[depot])
