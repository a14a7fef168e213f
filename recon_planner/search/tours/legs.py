"""What a leg takes and costs, and which of the parallel legs to use."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Record, inlined
from recon_planner.search.tours.problem import Problem


class Leg(NamedTuple):
    """One leg for one vehicle. The first five fields are those of `problem.LEG_ROW`."""

    fuel: float
    length: float
    exposure: float
    high: float
    low: float
    seconds: float
    cost: float
    """Without exposure. For a leg that does not exist it is infinite or NaN, and so never less."""
    choice: int


@inlined
def get_leg(problem: Problem, vehicle: Record, a: int, b: int, choice: int) -> Leg:
    """That choice of leg from `a` to `b`."""
    if not vehicle.has_leg_table:
        return uniform_leg(vehicle, problem.travel[vehicle.profile, a, b])
    row = problem.leg_table[vehicle.profile, a, b, choice]
    time = row.fuel
    if vehicle.has_time_table:
        time = problem.time_table[vehicle.profile, a, b, choice].unit_seconds
    seconds, cost = time * vehicle.pace, _cost(problem, vehicle, row, a, b, choice)
    return Leg(row.fuel, row.length, row.exposure, row.high, row.low, seconds, cost, choice)


@inlined
def uniform_leg(vehicle: Record, metres: float) -> Leg:
    """For a vehicle with no leg table, whose fuel, length and `unit_seconds` are one number."""
    cost = vehicle.cost_rate * metres + vehicle.cost_per_length * metres
    return Leg(metres, metres, 0.0, metres, metres, metres * vehicle.pace, cost, 0)


@inlined
def least_time(problem: Problem, vehicle: Record, a: int, b: int) -> float:
    """A lower bound on the `unit_seconds` from `a` to `b`, by any leg or through any stations."""
    if vehicle.has_time_table:
        return float(problem.time_table[vehicle.profile, a, b, 0].least)
    return float(problem.travel[vehicle.profile, a, b])


@inlined
def _cost(problem: Problem, vehicle: Record, row: Record, a: int, b: int, choice: int) -> float:
    amount = row.fuel
    if vehicle.pays_for_time:
        amount = problem.time_table[vehicle.profile, a, b, choice].unit_seconds
    return float(vehicle.cost_rate * amount + vehicle.cost_per_length * row.length)


@inlined
def cheapest_leg(problem: Problem, vehicle: Record, a: int, b: int, exposure_price: float) -> Leg:
    """The leg from `a` to `b` whose `priced` cost is least."""
    best, least = 0, np.inf
    if vehicle.has_leg_table and problem.leg_table.shape[3] > 1:
        for choice in range(problem.leg_table.shape[3]):
            row = problem.leg_table[vehicle.profile, a, b, choice]
            cost = _cost(problem, vehicle, row, a, b, choice) + exposure_price * row.exposure
            if cost < least:
                best, least = choice, cost
    return get_leg(problem, vehicle, a, b, best)


@inlined
def priced(leg: Leg, exposure_price: float) -> float:
    """The cost of a leg and of its exposure."""
    return leg.cost + exposure_price * leg.exposure
