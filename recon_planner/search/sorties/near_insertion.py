"""The best position for a task, where vehicles are `alike` and there are no windows.

It does what `insertion._beside_neighbours` does, in a loop with few branches to mispredict.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, inlined
from recon_planner.search.rng import uniform
from recon_planner.search.sorties.problem import SortieProblem, signed
from recon_planner.search.sorties.state import NO_SORTIE, SortieState
from recon_planner.search.tours.problem import NONE

NEAR_TASKS = 16
"""A task is tried beside so many neighbours at least."""

_BLINK_SPAN = 50  # One neighbour is passed over, if a number below this is its rank.


class _Rates(NamedTuple):
    """The prices of a metre of travel, and of one that is overdrawn or overrun."""

    travel: float
    overdrawn: float
    overrun: float
    speed: float
    dwell: float
    """In metres that it takes as long to travel."""
    hover: float
    """The fuel for that dwell."""
    most_gain: float


@inlined
def excess(left: float, taken: float) -> float:
    """How much further beyond a limit it is, to take this much of what is left."""
    over = taken - (left if left > 0.0 else 0.0)
    return over if over > 0.0 else 0.0


@inlined
def further_for(problem: SortieProblem, task: int) -> float:
    """More neighbours are tried until the travel to them costs so many times the best position."""
    # For an optional task, the price of travel is far below what a metre could earn.
    return 1.5 if problem.tasks[task].required else 0.4


@inlined
def cheapest_near(
    problem: SortieProblem, state: SortieState, task: int, node: int, limit: float
) -> tuple[float, int]:
    """The least cost below `limit`, less the gain, and the stop to follow. That may be `NONE`."""
    stops, sorties, routes, step = state.stops, state.sorties, state.routes, state.step[0]
    inward, outward = problem.travel_to[0, node], problem.travel[0, node]
    vehicle, dwell = problem.vehicles[0], problem.nodes[node].service
    rates = _Rates(
        step.price * vehicle.cost_per_travel,
        step.overdrawn_price,
        step.overrun_price,
        1 / vehicle.pace,
        dwell / vehicle.pace,
        vehicle.idle_burn * dwell,
        problem.tasks[task].max_gain,
    )
    fixed = step.price * vehicle.cost_per_idle * rates.hover - rates.most_gain
    gains, further = problem.gain[:, node], further_for(problem, task) / rates.travel
    best, position, neighbours = limit - fixed, np.uint32(0), problem.neighbours[task]
    first, blink = 1, int(uniform(state.rng) * _BLINK_SPAN)
    while first < len(neighbours):
        if first > 1 and inward[stops[neighbours[first]].node] > further * best:
            break
        end = min(first + NEAR_TASKS, len(neighbours))
        for k in range(first, end):
            neighbour = neighbours[np.uint32(k)]
            stop = stops[neighbour]
            before, sortie = stops[stop.before], sorties[stop.sortie]
            into = inward[before.node] + outward[stop.node] - before.leg
            out = inward[stop.node] + outward[stops[stop.after].node] - stop.leg
            detour, after = (into, stop.before) if into < out else (out, neighbour)
            cost = _cost(rates, sortie, routes[sortie.vehicle], gains[sortie.vehicle], detour)
            better = (cost < best) & (stop.sortie != NO_SORTIE) & (k != blink)
            best, position = (cost, after) if better else (best, position)
        first = end
    for sortie in sorties[NO_SORTIE + 1 : step.sorties_end * step.tries_ends]:
        start, last = stops[sortie.first], stops[sortie.last]
        before = stops[last.before]
        into = inward[start.node] + outward[stops[start.after].node] - start.leg
        out = inward[before.node] + outward[last.node] - before.leg
        detour, after = (into, sortie.first) if into < out else (out, last.before)
        if rates.travel * detour < best and sortie.in_use and routes[sortie.vehicle].tasks:
            cost = _cost(rates, sortie, routes[sortie.vehicle], gains[sortie.vehicle], detour)
            best, position = (cost, after) if cost < best else (best, position)
    return best + fixed, signed(position) if best < limit - fixed else NONE


@inlined
def _cost(rates: _Rates, sortie: Record, route: Record, gain: float, detour: float) -> float:
    overrun = excess(route.time_left * rates.speed, detour + rates.dwell)
    overrun += excess(route.travel_left, detour)
    overdrawn = excess(sortie.fuel_left, detour + rates.hover)
    penalty = rates.overdrawn * sortie.weight * overdrawn + rates.overrun * route.weight * overrun
    return float(rates.travel * detour + penalty + (rates.most_gain - gain))
