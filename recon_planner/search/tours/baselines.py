"""The two baselines of Hulianytskyi and Rybalchenko, for the `cost` objective.

Both grow all routes at once, one task at a time, and then apply 2-opt. The evaluator places the
depots and stations, and decides what is feasible.
"""

import itertools

import numpy as np

from recon_planner.jit import by_pointer, entry_point, inlined
from recon_planner.routing.tour import Itinerary
from recon_planner.search.rng import uniform
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.anneal import State
from recon_planner.search.tours.objective import Score, is_better, score_routes
from recon_planner.search.tours.problem import NONE, Bools, Floats, Problem
from recon_planner.search.tours.routes import Routes, save
from recon_planner.search.tours.run import Search
from recon_planner.search.tours.station_labelling import (
    adopt,
    cost_with_depots,
    evaluate,
    read_order,
)
from recon_planner.search.tours.workspace import Workspace, reset_routes

# The paper's grid of ρ (the share of pheromone that stays), α and β.
_SETTINGS = tuple(itertools.product((0.1, 0.4, 0.8), (0.1, 0.4, 0.8), (0.5, 4.0, 7.0)))
_DEFAULT_SETTING = (0.8, 0.8, 4.0)
_TUNING_SHARE = 0.5
_ANTS = 10
_START = 0  # The row of weights for a vehicle that has not left yet.
_STAGNATION = 50  # Iterations without a better ant, after which the pheromone is reset.
_CHANCE_OF_BEST = 0.05  # That a converged colony builds its best solution. It sets the floor.


def descent(search: Search, criterion: StopCriterion, start: Itinerary) -> None:
    """Always take the shortest leg, then improve by 2-opt."""
    _construct(search, _visibility(search.problem), greedy=True)


def ants(search: Search, criterion: StopCriterion, start: Itinerary) -> None:
    """A max-min ant system: a short run for each setting, then a long one with the best."""
    visibility = _visibility(search.problem)
    greedy = _construct(search, visibility, greedy=True)
    best, best_setting = greedy, _DEFAULT_SETTING
    for k, setting in enumerate(_SETTINGS):
        until = _TUNING_SHARE * (k + 1) / len(_SETTINGS)
        result = _colony(search, criterion, until, visibility, greedy, *setting)
        if is_better(result, best):
            best, best_setting = result, setting
    _colony(search, criterion, 1.0, visibility, greedy, *best_setting)


def _colony(
    search: Search,
    criterion: StopCriterion,
    until: float,
    visibility: Floats,
    greedy: Score,
    rho: float,
    alpha: float,
    beta: float,
) -> Score:
    nodes, routes = len(visibility), search.state.routes
    root = _CHANCE_OF_BEST ** (1 / nodes)
    floor = min(1.0, (1 - root) / (max(nodes / 2 - 1, 1) * root))
    # Pheromone is in units of its ceiling, which the best solution so far sets.
    pheromone, heuristic = np.ones_like(visibility), visibility**beta
    best, stagnant = Score(nodes, 0.0, 0.0, 0.0), 0
    while criterion.spent() < until:
        weights, best_ant, trail = pheromone**alpha * heuristic, None, []
        for _ in range(_ANTS):
            score = _construct(search, weights, greedy=False)
            criterion.done += 1
            if best_ant is None or is_better(score, best_ant):
                sizes = routes.totals["stops"]
                best_ant = score
                trail = [routes.stops[v, :n].copy() for v, n in enumerate(sizes)]
            if criterion.spent() >= until:
                break
        assert best_ant is not None
        best, stagnant = (best_ant, 0) if is_better(best_ant, best) else (best, stagnant + 1)
        pheromone *= rho
        for stops in trail:
            tasks = np.append(_START, stops[stops >= search.problem.depots])
            share = min(best.cost, greedy.cost) / best_ant.cost if best_ant.cost else 1.0
            pheromone[tasks[:-1], tasks[1:]] += (1 - rho) * share
        np.clip(pheromone, floor, 1.0, out=pheromone)
        if stagnant == _STAGNATION:
            pheromone[:], stagnant = 1.0, 0
    return best


def _visibility(problem: Problem) -> Floats:
    """One over the length of each leg, scaled."""
    legs = problem.travel.min(axis=0)
    legs[_START] = legs[: problem.depots][problem.may_start.any(axis=0)].min(axis=0)
    typical = legs[np.isfinite(legs)].mean() or 1.0
    return np.asarray(1 / np.clip(legs / typical, 1e-6, 1e6))


def _construct(search: Search, weights: Floats, greedy: bool) -> Score:
    score = _build(search.problem, search.state, weights, ~search.problem.can_serve, greedy)
    search.consider(score)
    return score


@entry_point
def _build(data: Problem, state: State, weights: Floats, refused: Bools, greedy: bool) -> Score:
    """Build one solution by the weights of its legs, and leave it in `state.best`."""
    problem, routes, work = by_pointer(data), state.routes, by_pointer(state.work)
    reset_routes(problem, routes, work)
    while True:
        v, task = _next_move(problem, routes, work, weights, refused, greedy)
        if v == NONE:
            break
        count = read_order(problem, routes, v, work.order)
        work.order[count] = task
        if evaluate(problem, work, v, count + 1, np.inf) < np.inf:
            adopt(problem, routes, work, v)
        else:
            refused[v, task] = True
    for v in range(len(problem.vehicles)):
        while _two_opt(problem, routes, work, v):
            pass
        save(routes, state.best, v)
    return score_routes(problem, routes, state.buffers)


@inlined
def _next_move(
    problem: Problem, routes: Routes, work: Workspace, weights: Floats, refused: Bools, greedy: bool
) -> tuple[int, int]:
    """A vehicle and its next task: the heaviest pair, or one drawn by weight. Or `NONE`."""
    move, total = (NONE, NONE), 0.0
    for v in range(len(problem.vehicles)):
        count = read_order(problem, routes, v, work.order)
        here = work.order[count - 1] if count else _START
        for task in range(problem.depots, len(problem.nodes)):
            if routes.owner[task] == NONE and not refused[v, task]:
                weight = weights[here, task]
                if weight > (total if greedy else uniform(work.rng) * (total + weight)):
                    move = (v, task)
                total = max(total, weight) if greedy else total + weight
    return move


@inlined
def _two_opt(problem: Problem, routes: Routes, work: Workspace, v: int) -> bool:
    """Reverse each part of a route that the evaluator finds cheaper so. Says whether any was."""
    order, travel, improved = work.order, problem.travel[problem.vehicles[v].profile], False
    count = read_order(problem, routes, v, order)
    for first in range(count - 1):
        for last in range(first + 1, count):
            a, b = routes.stop_index[order[first]], routes.stop_index[order[last]]
            before, after = routes.stops[v, a - 1], routes.stops[v, b + 1]
            joined = travel[before, order[last]] + travel[order[first], after]
            if joined >= routes.legs[v, a - 1] + routes.legs[v, b]:
                continue
            for k in range((last - first + 1) // 2):
                order[first + k], order[last - k] = order[last - k], order[first + k]
            limit = cost_with_depots(problem, routes, work, v) * (1 - 1e-12)
            if evaluate(problem, work, v, count, limit) < np.inf:
                improved = adopt(problem, routes, work, v)
            read_order(problem, routes, v, order)
    return improved
