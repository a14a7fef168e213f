"""The two baselines of Hulianytskyi and Rybalchenko, for the `cost` objective.

Both grow all routes at once, one task a step, and then apply 2-opt. The evaluator places the
depots and stations, and has the last word on what is valid.
"""

import itertools

import numpy as np

from recon_planner.jit.decorators import entry_point, inlined
from recon_planner.routing.tour import Itinerary
from recon_planner.search.rng import uniform
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.anneal import State
from recon_planner.search.tours.objective import Quality, is_better, measure
from recon_planner.search.tours.problem import Floats, Problem
from recon_planner.search.tours.routes import release, save
from recon_planner.search.tours.run import Search
from recon_planner.search.tours.station_labelling import (
    adopt,
    cost_with_tolls,
    evaluate,
    read_order,
)

# The paper's grid of ρ (the share of pheromone that stays), α and β.
_SETTINGS = tuple(itertools.product((0.1, 0.4, 0.8), (0.1, 0.4, 0.8), (0.5, 4.0, 7.0)))
_TUNING_SHARE = 0.5
_ANTS = 10
_STAGNATION = 50  # Iterations without a better ant, after which the pheromone is reset.
_CHANCE_OF_BEST = 0.05  # That a converged colony builds its best solution. It sets the floor.


def descent(search: Search, budget: StopCriterion, start: Itinerary) -> None:
    """Always take the shortest leg, then improve by 2-opt."""
    _walk(search, _closeness(search.problem), greedy=True)


def ants(search: Search, budget: StopCriterion, start: Itinerary) -> None:
    """A max-min ant system: a short run for each setting, then a long one with the best."""
    closeness = _closeness(search.problem)
    greedy = _walk(search, closeness, greedy=True)
    best, chosen = greedy, _SETTINGS[-2]
    for k, setting in enumerate(_SETTINGS):
        until = _TUNING_SHARE * (k + 1) / len(_SETTINGS)
        result = _colony(search, budget, until, closeness, greedy, *setting)
        if is_better(result, best):
            best, chosen = result, setting
    _colony(search, budget, 1.0, closeness, greedy, *chosen)


def _colony(
    search: Search,
    budget: StopCriterion,
    until: float,
    closeness: Floats,
    greedy: Quality,
    rho: float,
    alpha: float,
    beta: float,
) -> Quality:
    nodes, routes = len(closeness), search.state.routes
    root = _CHANCE_OF_BEST ** (1 / nodes)
    floor = min(1.0, (1 - root) / (max(nodes / 2 - 1, 1) * root))
    # Pheromone is in units of its ceiling, which the best solution so far sets.
    pheromone, appeal = np.ones_like(closeness), closeness**beta
    best, idle = Quality(nodes, 0.0, 0.0, 0.0), 0
    while budget.spent() < until:
        weights, leader, trail = pheromone**alpha * appeal, None, []
        for _ in range(_ANTS):
            quality = _walk(search, weights, greedy=False)
            budget.done += 1
            if leader is None or is_better(quality, leader):
                sizes = routes.totals["stops"]
                leader, trail = quality, [routes.stops[v, :n].copy() for v, n in enumerate(sizes)]
            if budget.spent() >= until:
                break
        assert leader is not None
        best, idle = (leader, 0) if is_better(leader, best) else (best, idle + 1)
        pheromone *= rho
        for stops in trail:
            tasks = np.append(0, stops[stops >= search.problem.depots])
            share = min(best.cost, greedy.cost) / leader.cost if leader.cost else 1.0
            pheromone[tasks[:-1], tasks[1:]] += (1 - rho) * share
        np.clip(pheromone, floor, 1.0, out=pheromone)
        if idle == _STAGNATION:
            pheromone[:], idle = 1.0, 0
    return best


def _closeness(problem: Problem) -> Floats:
    """One over the length of each leg, scaled. Row 0 is for a vehicle that has not left yet."""
    legs = problem.travel.min(axis=0)
    legs[0] = legs[: problem.depots][problem.may_start.any(axis=0)].min(axis=0)
    typical = legs[np.isfinite(legs)].mean() or 1.0
    return np.asarray(1 / np.clip(legs / typical, 1e-6, 1e6))


def _walk(search: Search, weights: Floats, greedy: bool) -> Quality:
    quality: Quality = _build(search.problem, search.state, weights, greedy)
    search.consider(quality)
    return quality


@entry_point
def _build(problem: Problem, state: State, weights: Floats, greedy: bool) -> Quality:
    """Build one solution by the weights of its legs, and leave it in `state.best`."""
    routes, evaluator, refused = state.routes, state.evaluator, state.work.before.choices
    for v in range(len(problem.vehicles)):
        release(routes, v)
        for task in range(problem.depots, len(problem.nodes)):
            refused[v, task - problem.depots] = not problem.able[v, task]
    for depot in range(problem.depots):
        evaluator.toll[depot] = problem.open_cost[depot]
    while True:
        v, task = _next_move(problem, state, weights, greedy)
        if v < 0:
            break
        count = read_order(problem, routes, v, evaluator.order)
        evaluator.order[count] = task
        if evaluate(problem, evaluator, v, count + 1, np.inf) < np.inf:
            adopt(problem, routes, evaluator, v)
        else:
            refused[v, task - problem.depots] = True
    for v in range(len(problem.vehicles)):
        while _two_opt(problem, state, v):
            pass
        save(routes, state.best, v)
    return measure(problem, routes, state.tally)


@inlined
def _next_move(problem: Problem, state: State, weights: Floats, greedy: bool) -> tuple[int, int]:
    """A vehicle and its next task: the heaviest pair, or one drawn by weight. −1 if none."""
    routes, refused, move, total = state.routes, state.work.before.choices, (-1, -1), 0.0
    for v in range(len(problem.vehicles)):
        count = read_order(problem, routes, v, state.evaluator.order)
        here = state.evaluator.order[count - 1] if count else 0
        for task in range(problem.depots, len(problem.nodes)):
            if routes.owner[task] < 0 and not refused[v, task - problem.depots]:
                weight = weights[here, task]
                if weight > (total if greedy else uniform(state.work.rng) * (total + weight)):
                    move = (v, task)
                total = max(total, weight) if greedy else total + weight
    return move


@inlined
def _two_opt(problem: Problem, state: State, v: int) -> bool:
    """Reverse each part of a route that the evaluator finds cheaper so. Says whether any was."""
    routes, evaluator, order = state.routes, state.evaluator, state.evaluator.order
    travel, improved = problem.travel[problem.vehicles[v].profile], False
    count = read_order(problem, routes, v, order)
    for first in range(count - 1):
        for last in range(first + 1, count):
            a, b = routes.slot[order[first]], routes.slot[order[last]]
            before, behind = routes.stops[v, a - 1], routes.stops[v, b + 1]
            joined = travel[before, order[last]] + travel[order[first], behind]
            if joined >= routes.legs[v, a - 1] + routes.legs[v, b]:
                continue
            for k in range((last - first + 1) // 2):
                order[first + k], order[last - k] = order[last - k], order[first + k]
            limit = cost_with_tolls(problem, routes, evaluator, v) * (1 - 1e-12)
            if evaluate(problem, evaluator, v, count, limit) < np.inf:
                improved = adopt(problem, routes, evaluator, v)
            read_order(problem, routes, v, order)
    return improved
