"""One run: the temperature falls and time warp grows dearer, until at the end there is none."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import by_pointer, entry_point, inlined
from recon_planner.search.tours.problem import NONE
from recon_planner.search.tours.windows.moves import try_moves
from recon_planner.search.tours.windows.problem import TimedProblem
from recon_planner.search.tours.windows.recreate import remove_worst, ruin_and_recreate
from recon_planner.search.tours.windows.routes import State, update_route

_FORBIDDING = 1e4  # Times the last price of time warp.


class Schedule(NamedTuple):
    """The settings of a run. Temperatures and prices are in units of gain."""

    steps: int
    moves: int
    """Small ones in each step, beside one ruin and recreate."""
    hot: float
    cold: float
    second_price: float
    first_warp_price: float
    last_warp_price: float
    warping: float
    """The share of the run in which routes may be late."""


@entry_point
def anneal(data: TimedProblem, arrays: State, schedule: Schedule) -> float:
    """Start from `arrays.best`, which may be late. Leave there the best routes that are not.

    Returns their gain.
    """
    problem, state, best = by_pointer(data), by_pointer(arrays), -1.0
    prices, soft_steps = state.prices[0], int(schedule.warping * schedule.steps)
    prices.second, prices.temperature = schedule.second_price, schedule.hot
    prices.warp = schedule.first_warp_price
    cooling = (schedule.cold / schedule.hot) ** (1 / max(schedule.steps, 1))
    rise = (schedule.last_warp_price / schedule.first_warp_price) ** (1 / max(soft_steps, 1))
    _load(problem, state)
    for step in range(schedule.steps + 1):
        if step == soft_steps:
            for v in range(len(state.totals)):
                while state.totals[v].warp and remove_worst(problem, state, v, -np.inf):
                    pass
            prices.warp, rise = _FORBIDDING * schedule.last_warp_price, 1.0
        best = _keep_if_best(state, best)
        if step < schedule.steps:
            try_moves(problem, state, schedule.moves)
            ruin_and_recreate(problem, state)
            prices.temperature *= cooling
            prices.warp *= rise
    return best


@inlined
def _load(problem: TimedProblem, state: State) -> None:
    for node in range(len(state.owner)):
        state.owner[node] = NONE
    for v in range(len(state.totals)):
        stops, size = state.stops[v], state.best_sizes[v]
        stops[0].node, stops[size + 1].node = problem.vehicles[v].start, problem.vehicles[v].end
        for i in range(size):
            stops[i + 1].node = state.best[v, i]
        state.totals[v].stops = size + 2
        update_route(problem, state, v, 0)


@inlined
def _keep_if_best(state: State, best: float) -> float:
    gain = 0.0
    for v in range(len(state.totals)):
        gain += -np.inf if state.totals[v].warp else state.totals[v].gain
    if gain <= best:
        return best
    for node in range(len(state.departures)):
        state.departures[node] = -np.inf
    for v in range(len(state.totals)):
        state.best_sizes[v] = state.totals[v].stops - 2
        for i in range(state.best_sizes[v]):
            stop = state.stops[v, i + 1]
            state.best[v, i], state.departures[stop.node] = stop.node, stop.departure
    return gain
