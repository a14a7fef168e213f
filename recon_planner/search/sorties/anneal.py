"""The loop: ruin, recreate, and accept the result if it is not much worse."""

import math
from typing import NamedTuple

from recon_planner.jit import by_pointer, entry_point, kernel, source_inlined
from recon_planner.search.rng import randint, uniform
from recon_planner.search.sorties.exchange import exchange_legs
from recon_planner.search.sorties.insertion import insert_cheapest
from recon_planner.search.sorties.penalties import (
    Penalties,
    Totals,
    loss_of,
    reweigh,
    set_prices,
    with_route,
)
from recon_planner.search.sorties.pool import TripPool, collect
from recon_planner.search.sorties.problem import SortieProblem, signed
from recon_planner.search.sorties.routes import keep_changes, undo_changes, update_changes
from recon_planner.search.sorties.ruin import enqueue_unserved, remove_strings, sort_queue
from recon_planner.search.sorties.spans import load, save
from recon_planner.search.sorties.split import split_around, split_changed
from recon_planner.search.sorties.state import NO_SORTIE, ROUTES, SortieState
from recon_planner.search.tours.objective import Score, is_better_kernel
from recon_planner.search.tours.problem import NONE

PERIOD = 32
"""The steps from one `reweigh` to the next."""

_MOST_STRINGS = 4
_EXCHANGE = 0.15  # The chance that a step begins with 2-opt or 2-opt*,
_RUIN_AFTER_EXCHANGE = 0.9  # and that it still removes strings after one.
# A step that places stations anew may also do so after the ruin. And it may insert at a price of
# overdrawing that is up to so much lower, since a station may move.
_SPLIT_EARLY, _LENIENT, _MOST_LENIENCY = 0.7, 0.5, 100.0


class Moves(NamedTuple):
    """What the steps do."""

    centres: int
    """How many of `SortieState.centres` there are."""
    longest: int
    """The most tasks in a string that is removed."""
    ends_rate: float
    """The chance of trying tasks at both ends of every sortie."""
    split_rate: float
    """The chance of placing stations anew."""
    keeps_sorties: bool = False
    """Whether their number stays as it is. Then no step places stations anew."""


class SortieParams(NamedTuple):
    """The parameters of one call of `anneal`."""

    steps: int
    temperature: float
    """In units of gain."""
    cooling: float
    """Its factor for each step."""
    price: float
    """The gain that a unit of cost is worth."""
    penalties: Penalties
    moves: Moves
    rebuild: bool
    """The first step takes the routes in `SortieState.best`, and inserts the other tasks."""
    collects: bool
    """Whether round trips go to the pool."""


@entry_point
def anneal(
    data: SortieProblem, arrays: SortieState, trips: TripPool, params: SortieParams, best: Score
) -> Score:
    """Take `params.steps` steps. `best` is the score of `arrays.best`; the new one is returned."""
    problem, state, pool = by_pointer(data), by_pointer(arrays), by_pointer(trips)
    step, temperature, rebuild = state.step[0], params.temperature, params.rebuild
    step.price, step.keeps_sorties = params.price, params.moves.keeps_sorties
    totals = _totals(state)
    for k in range(params.steps):
        missing, tolerance = step.missing, -temperature * math.log(1 - uniform(state.rng))
        if rebuild:
            load(problem, state)
        _step(problem, state, params, tolerance, rebuild)
        changed, loss, added = state.changes[ROUTES, : state.change_counts[ROUTES]], 0.0, 0
        for v in changed:
            loss += loss_of(state.routes[v], step) - loss_of(state.kept_routes[v], step)
            added += state.routes[v].sorties - state.kept_routes[v].sorties
        loss = math.inf if step.keeps_sorties and added < 0 else loss
        fewer_missing = step.missing < missing and loss < math.inf
        if rebuild or fewer_missing or (step.missing == missing and loss <= tolerance):
            for v in changed:
                totals = with_route(
                    with_route(totals, state.routes[v], 1), state.kept_routes[v], -1
                )
            keep_changes(state)
        else:
            undo_changes(problem, state)
            step.missing = missing
        periodic = k % PERIOD == 0
        if periodic:
            reweigh(problem, state, params.penalties, totals)
            totals = _totals(state)
        score = Score(step.missing, 0.0, totals.gain, totals.cost)
        feasible = not (totals.overdrawn or totals.overrun) and totals.cost < math.inf
        improved = feasible and is_better_kernel(score, best)
        if improved:
            best = score
            save(state)
        if params.collects and (improved or periodic) and not step.missing:
            collect(problem, state, pool)
        temperature, rebuild = temperature * params.cooling, False
    return best


@kernel
def _totals(state: SortieState) -> Totals:
    totals = Totals(0.0, 0.0, 0, 0)
    for route in state.routes:
        totals = with_route(totals, route, 1)
    return totals


@source_inlined
def _step(
    problem: SortieProblem, state: SortieState, params: SortieParams, tolerance: float, build: bool
) -> None:
    """To `build` is only to insert the queue, with a station wherever the fuel runs out."""
    rng, step, moves = state.rng, state.step[0], params.moves
    set_prices(step, params.penalties)
    splits = not (build or moves.keeps_sorties) and uniform(rng) < moves.split_rate
    if not build:
        centre = NONE
        if uniform(rng) < _EXCHANGE:
            centre = exchange_legs(problem, state, moves.centres, 1.5 * tolerance)
        ruins = centre == NONE or uniform(rng) < _RUIN_AFTER_EXCHANGE
        if centre == NONE:
            centre = signed(state.centres[randint(rng, moves.centres)])
        if ruins:
            remove_strings(problem, state, centre, 1 + randint(rng, _MOST_STRINGS), moves.longest)
        update_changes(problem, state)
        if splits and uniform(rng) < _LENIENT:
            step.overdrawn_price /= _MOST_LENIENCY ** uniform(rng)
        if splits and uniform(rng) < _SPLIT_EARLY:
            split_changed(problem, state)
        if problem.has_optional or step.missing > step.queued:
            enqueue_unserved(problem, state, centre)
    step.tries_ends = uniform(rng) < moves.ends_rate
    sort_queue(problem, state)
    for task in state.queue[: step.queued]:
        state.in_queue[task] = False
        s = insert_cheapest(problem, state, signed(task))
        if build and not moves.keeps_sorties and s != NO_SORTIE and state.sorties[s].fuel_left < 0:
            split_around(problem, state, s)
    step.queued = 0
    update_changes(problem, state)
    set_prices(step, params.penalties)
    if splits:
        split_changed(problem, state)
