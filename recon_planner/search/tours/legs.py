"""Look up the legs between two nodes, and choose among them."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import inlined
from recon_planner.jit.records import Record
from recon_planner.search.tours.problem import Problem


class Way(NamedTuple):
    """One leg: the fields of `problem.WAY`, and which of the choices it is."""

    fuel: float
    length: float
    exposure: float
    high: float
    low: float
    choice: int


@inlined
def chosen(problem: Problem, vehicle: Record, a: int, b: int, choice: int) -> Way:
    """That choice of leg from `a` to `b`."""
    if not vehicle.rugged:
        fuel = problem.travel[vehicle.profile, a, b]
        return Way(fuel, fuel, 0.0, fuel, fuel, 0)
    way = problem.ways[vehicle.profile, a, b, choice]
    return Way(way.fuel, way.length, way.exposure, way.high, way.low, choice)


@inlined
def preferred(problem: Problem, vehicle: Record, a: int, b: int, aversion: float) -> Way:
    """The cheapest leg from `a` to `b`, when a unit of exposure costs `aversion`."""
    best, least = 0, np.inf
    if vehicle.rugged:
        for choice in range(problem.ways.shape[3]):
            way = problem.ways[vehicle.profile, a, b, choice]
            cost = cost_of(vehicle, way, aversion)
            if cost < least:
                best, least = choice, cost
    return chosen(problem, vehicle, a, b, best)


@inlined
def cost_of(vehicle: Record, way: Record, aversion: float) -> float:
    """What a leg costs. For a leg that does not exist this is infinite or NaN, and never less."""
    cost = vehicle.per_fuel * way.fuel + vehicle.per_metre * way.length
    return float(cost + aversion * way.exposure)
