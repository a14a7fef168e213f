"""How good a set of routes is."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.tours.groups import is_needed
from recon_planner.search.tours.makespan import last_to_end, route_end
from recon_planner.search.tours.problem import NONE, Bools, Floats, Problem
from recon_planner.search.tours.routes import Routes, exposure_left


class Score(NamedTuple):
    """Compared in this order: fewer missing, less excess, more gain, less cost."""

    missing: int
    """Required tasks that no route has."""
    excess: float
    """Exposure beyond the threat budget, in budgets."""
    gain: float
    cost: float


class ScoreBuffers(NamedTuple):
    """Working space for `score_routes`."""

    is_open: Bools
    """Out, by depot, if any has an `open_cost`."""
    collected: Floats
    """By the number of tasks done: one vehicle's reward."""
    totals: Floats
    chances: Floats


def new_buffers(problem: Problem) -> ScoreBuffers:
    """Working space for this problem."""
    totals, chances = np.zeros((2, len(problem.probability)))
    return ScoreBuffers(
        np.zeros(problem.depots, bool), np.zeros(len(problem.nodes) + 1), totals, chances
    )


def is_better(one: Score, other: Score) -> bool:
    """Whether `one` is better by more than rounding error."""
    if one.missing != other.missing:
        return one.missing < other.missing
    if abs(one.excess - other.excess) > 1e-11 * one.excess:
        return one.excess < other.excess
    if abs(one.gain - other.gain) > 1e-11 * abs(one.gain):
        return one.gain > other.gain
    return one.cost < other.cost * (1 - 1e-12)


is_better_kernel = inlined(is_better)


@kernel
def score_routes(problem: Problem, routes: Routes, buffers: ScoreBuffers) -> Score:
    """The score of the routes as they are."""
    missing, gain, cost = 0, 0.0, 0.0
    for task in problem.required:
        missing += routes.owner[task] == NONE and is_needed(problem, routes, task)
    for total in routes.totals:
        gain, cost = gain + total.gain, cost + total.cost
    if problem.has_open_costs:
        cost += _opening_cost(problem, routes, buffers)
    if problem.risk_weight:
        _total_by_outcome(problem, routes, buffers)
        gain += problem.risk_weight * (_tail_mean(buffers, problem.risk_tail) - gain)
    if problem.has_time_weight:
        for v, vehicle in enumerate(problem.vehicles):
            total = routes.totals[v]
            time = total.seconds / vehicle.pace if vehicle.pays_for_time else total.travel
            gain -= vehicle.cost_rate * time
    if problem.has_makespan:
        gain = -route_end(problem, routes, last_to_end(problem, routes))
    return Score(missing, max(-exposure_left(problem, routes), 0.0), gain, cost)


@inlined
def _opening_cost(problem: Problem, routes: Routes, buffers: ScoreBuffers) -> float:
    cost = 0.0
    for depot in range(problem.depots):
        buffers.is_open[depot] = False
    for v in range(len(problem.vehicles)):
        for i in range(routes.totals[v].stops):
            node = routes.stops[v, i]
            if node < problem.depots and not buffers.is_open[node]:
                buffers.is_open[node] = True
                cost += problem.open_cost[node]
    return cost


@inlined
def _total_by_outcome(problem: Problem, routes: Routes, buffers: ScoreBuffers) -> None:
    for outcome, chance in enumerate(problem.probability):
        buffers.totals[outcome], buffers.chances[outcome] = 0.0, chance
    for v in range(len(problem.vehicles)):
        done = 0
        for i in range(routes.totals[v].stops):
            if routes.stops[v, i] >= problem.depots:
                reward = problem.gain[v, routes.stops[v, i]] / problem.vehicles[v].presence
                buffers.collected[done + 1] = buffers.collected[done] + reward
                done += 1
        for outcome in range(len(buffers.totals)):
            buffers.totals[outcome] += buffers.collected[
                min(problem.tasks_reached[outcome, v], done)
            ]


@inlined
def _tail_mean(buffers: ScoreBuffers, tail: float) -> float:
    """The mean of the lowest totals whose chances add up to `tail`, by partitioning."""
    totals, chances = buffers.totals, buffers.chances
    low, high, left, weighted = 0, len(totals), tail, 0.0
    while low < high:
        pivot, smaller, larger = totals[(low + high) // 2], low, high
        below = below_sum = equal = 0.0
        k = low
        while k < larger:
            total, chance, to = totals[k], chances[k], k
            if total < pivot:
                below, below_sum = below + chance, below_sum + chance * total
                to, smaller = smaller, smaller + 1
            elif total > pivot:
                to = larger = larger - 1
            else:
                equal += chance
            totals[k], chances[k], totals[to], chances[to] = totals[to], chances[to], total, chance
            k += total <= pivot
        if below >= left:
            high = smaller
        else:
            taken = min(equal, left - below)
            weighted, left = weighted + below_sum + taken * pivot, left - below - taken
            low = larger if left > 0 else high
    return weighted / tail
