"""The loop: ruin, recreate, and keep the result if it is not much worse."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import entry_point, inlined, kernel
from recon_planner.search.rng import RngState, randint, uniform
from recon_planner.search.tours.exposure import settle_exposure
from recon_planner.search.tours.local_search import untangle
from recon_planner.search.tours.objective import (
    Quality,
    Tally,
    is_better_kernel,
    measure,
    new_tally,
)
from recon_planner.search.tours.perturbation import cross_routes, resume, toggle_depots
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.recreate import (
    enqueue_unserved,
    insert_queue,
    missing_task,
    shuffle_queue,
)
from recon_planner.search.tours.repair import trim
from recon_planner.search.tours.routes import (
    Copy,
    Routes,
    new_copy,
    new_routes,
    release,
    restore,
    save,
)
from recon_planner.search.tours.ruin import drop_needless_stations, remove_strings
from recon_planner.search.tours.station_labelling import Evaluator, new_evaluator, replace_depots
from recon_planner.search.tours.workspace import Workspace, enqueue, new_workspace

_BLINK = 0.01
_CHEAP_TO_EVALUATE = 60  # Stops times stations.
# The chance that a step ...
_WILD = 0.03  # inserts carelessly, which is what reaches the odd optimum of a tight mission;
_CROSS = 0.02  # crosses two routes;
_HASTE = 0.98  # tries only near gaps, in long routes;
_OVERFILL = 0.9  # overfills routes with what is worth its detour, and then trims them;
_TOGGLE = 0.1  # opens or closes depots.


class State(NamedTuple):
    """All that one thread's search writes to."""

    routes: Routes
    work: Workspace
    evaluator: Evaluator
    tally: Tally
    best: Copy


class Stage(NamedTuple):
    """One stretch of annealing."""

    steps: int
    temperature: float
    """In units of gain."""
    price: float
    """The gain that a unit of cost is worth."""
    penalty: float
    """The gain that a missing required task loses."""
    excess_price: float
    """The gain that a unit of excess exposure loses."""
    rebuild: bool
    """Begin from the routes in `State.best`, with all other tasks that fit inserted."""
    thorough: bool
    """Try every gap for those, however long the routes are."""


def new_state(problem: Problem, rng: RngState) -> State:
    """A state with every vehicle unused."""
    return State(
        routes=new_routes(problem),
        work=new_workspace(problem, rng),
        evaluator=new_evaluator(problem),
        tally=new_tally(problem),
        best=new_copy(problem),
    )


@entry_point
def anneal(problem: Problem, state: State, stage: Stage, best: Quality) -> Quality:
    """Take the stage's steps. `best` is the quality of `state.best`; the new one is returned."""
    routes, work = state.routes, state.work
    if stage.rebuild:
        work.step[0].price = stage.price
        best = _rebuild(problem, state, 0.0 if stage.thorough else 1.0)
    current = measure(problem, routes, state.tally)
    _set_tolls(problem, state)
    for _ in range(stage.steps):
        _vary(problem, state, stage.price, max(current.cost, problem.trip_cost), current.gain > 0)
        _step(problem, state, current.missing > 0)
        new = measure(problem, routes, state.tally)
        change = new.gain - current.gain - stage.price * (new.cost - current.cost)
        change -= stage.penalty * (new.missing - current.missing)
        change -= stage.excess_price * (new.excess - current.excess)
        valid = not work.step[0].broken
        if valid and is_better_kernel(new, best):
            best = new
            _save_best(state)
        if valid and change >= stage.temperature * math.log(1 - uniform(work.rng)):
            current = new
        else:
            _undo(problem, state)
        if problem.charged:
            measure(problem, routes, state.tally)
            _set_tolls(problem, state)
    return best


@inlined
def _vary(problem: Problem, state: State, price: float, cost: float, earning: bool) -> None:
    """Draw the tastes by which this step inserts."""
    step, rng = state.work.step[0], state.work.rng
    step.price, step.blink = price, _BLINK
    if uniform(rng) < _WILD:
        step.price, step.blink = price * 0.001 ** uniform(rng), 0.6 * uniform(rng)
    step.thrift = step.least_thrift = step.overfill = 0.0
    step.haste = _HASTE
    if earning and problem.only_length_binds and uniform(rng) < _OVERFILL:
        step.thrift, step.overfill = price * (0.3 + uniform(rng)), 2.5 * uniform(rng)
    if problem.charges_time:
        # A task that does not pay for its detour may open the way to others that do.
        step.least_thrift = min(max(3 * uniform(rng) - 1, 0.0), 1.0)
        step.price, step.thrift = step.price + 1, step.thrift + step.least_thrift
    step.effort = 1.0
    for v, vehicle in enumerate(problem.vehicles):
        if vehicle.fuelled:
            options = state.routes.totals[v].stops * len(problem.stations)
            step.effort = min(step.effort, _CHEAP_TO_EVALUATE / max(options, 1))
    if problem.risk_weight:
        for v in range(len(problem.vehicles)):
            state.work.favour[v] = 1 - problem.risk_weight * uniform(rng)
    if problem.threat_budget < np.inf:
        # What exposure is worth at the margin is unknown, so try prices over a wide span.
        spread = 2 * (uniform(rng) + uniform(rng) - 1)
        step.aversion = state.evaluator.aversion[0] = 0.3 * cost * 30.0**spread
        step.overdraft = max(uniform(rng) - 0.5, 0.0)


@inlined
def _step(problem: Problem, state: State, lacking: bool) -> None:
    """If required tasks are `lacking`, half of the steps make room near one of them."""
    routes, work, evaluator, rng = state.routes, state.work, state.evaluator, state.work.rng
    step = work.step[0]
    _begin(work)
    centre = missing_task(problem, routes, work) if lacking and uniform(rng) < 0.5 else -1
    if centre < 0:
        centre = problem.depots + randint(rng, len(problem.nodes) - problem.depots)
    if problem.charged and uniform(rng) < _TOGGLE * step.effort:
        toggle_depots(problem, routes, work, evaluator)
    if uniform(rng) < _CROSS * min(3 * step.effort, 1.0):
        cross_routes(problem, routes, work, evaluator, centre)
    if not step.broken:
        remove_strings(problem, routes, work, evaluator, centre)
    if step.broken:
        return
    enqueue_unserved(problem, routes, work, centre)
    _recreate(problem, state)


@kernel
def _recreate(problem: Problem, state: State) -> None:
    """Insert the queue, shorten the routes, and use any room that this makes."""
    routes, work, evaluator, step = state.routes, state.work, state.evaluator, state.work.step[0]
    shuffle_queue(problem, routes, work)
    for again in range(2):
        insert_queue(problem, routes, work, evaluator)
        if again or step.broken:
            break
        room = untangle(problem, routes, work) | (step.thrift > step.least_thrift)
        room |= trim(problem, routes, work)
        step.thrift, step.overfill = step.least_thrift, 0.0
        if step.broken or not room:
            break
    for v in range(len(problem.vehicles)):
        if work.touched[v] and problem.vehicles[v].chooses and not step.broken:
            if uniform(work.rng) >= step.effort:
                drop_needless_stations(problem, routes, v)
                continue
            step.broken = not replace_depots(problem, routes, evaluator, v, True)
    if problem.threat_budget < np.inf and not step.broken:
        settle_exposure(problem, routes, work)


@kernel
def _rebuild(problem: Problem, state: State, haste: float) -> Quality:
    """Take up the routes in `state.best`, and fill them up. Keeps the better of those two."""
    routes, work, evaluator = state.routes, state.work, state.evaluator
    _begin(work)
    step = work.step[0]
    step.effort, step.overfill, step.haste = 1.0, 0.0, haste
    step.thrift = step.least_thrift = 1.0 if problem.charges_time else 0.0
    step.price += step.thrift
    step.blink = step.aversion = step.overdraft = evaluator.aversion[0] = 0.0
    for v in range(len(problem.vehicles)):
        release(routes, v)
    for depot in range(problem.depots):
        evaluator.toll[depot] = problem.open_cost[depot]
    for v in range(len(problem.vehicles)):
        for i in range(state.best.sizes[v]):
            if state.best.stops[v, i] < problem.depots:
                evaluator.toll[state.best.stops[v, i]] = 0.0
    for v in range(len(problem.vehicles)):
        resume(problem, routes, work, evaluator, state.best, v)
    loaded = measure(problem, routes, state.tally)
    _save_best(state)
    for task in range(problem.depots, len(problem.nodes)):
        enqueue(work, task)
    _recreate(problem, state)
    filled = measure(problem, routes, state.tally)
    if step.broken or not is_better_kernel(filled, loaded):
        _undo(problem, state)
        return loaded
    _save_best(state)
    return filled


@inlined
def _begin(work: Workspace) -> None:
    step = work.step[0]
    for k in range(step.queued):
        work.in_queue[work.queue[k]] = False
    for v in range(len(work.touched)):
        work.touched[v] = False
    step.queued, step.broken = 0, False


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
def _set_tolls(problem: Problem, state: State) -> None:
    """After `measure`: a depot that is open costs nothing more."""
    for depot in range(problem.depots):
        state.evaluator.toll[depot] = (
            0.0 if state.tally.is_open[depot] else problem.open_cost[depot]
        )
