"""The temperatures and prices of a search under `makespan`, scaled to its best plan so far."""

from recon_planner.search.annealing import Temperature
from recon_planner.search.tours.makespan import Balancing
from recon_planner.search.tours.objective import Score
from recon_planner.search.tours.problem import Problem

_LEVEL = 1.0  # Converts a temperature to a task's share of the makespan. Longer routes need more:
_LEVEL_PER_TASK = 0.0015  # this much for each task of the mission.
_FUEL_PRICE = 0.5  # Converts its price to what all fuel counts for, as a share of the makespan.
_FROZEN = 1e-6  # Both, where only fuel is left to save.
_SOFTNESS = 5.0  # In temperatures of one route.
_OVERTIME = 2.0  # What a second of it costs, in seconds by which the whole fleet is later ...
_BUILDING = 300.0  # and, while routes are built, in seconds of travel.
_LONG_ROUTE = 100  # Tasks. The share of long ruins grows up to this mean length of a route,
_LONG_RUINS = 0.6  # where it is this.


def in_seconds(
    problem: Problem, best: Score, temperature: Temperature, frozen: bool
) -> Temperature:
    """The temperature in units of gain. One that is `frozen` gives up no time to save fuel."""
    tasks, makespan = len(problem.required) or 1, -best.gain or 1.0
    level = temperature.level * (_FROZEN if frozen else _LEVEL + _LEVEL_PER_TASK * tasks)
    price = _FROZEN if frozen else _FUEL_PRICE * temperature.price
    return Temperature(
        level * makespan / tasks, price * makespan / (best.cost or problem.trip_cost)
    )


def for_building(problem: Problem) -> Balancing:
    """Overtime is so dear that a task goes to any vehicle that has time for it."""
    if not problem.has_makespan:
        return Balancing()
    return Balancing(overtime_price=_BUILDING / float(problem.vehicles["pace"].mean()))


def for_steps(problem: Problem, best: Score, temperature: Temperature) -> Balancing:
    """At a temperature from `in_seconds`."""
    if not problem.has_makespan:
        return Balancing()
    fleet = len(problem.vehicles)
    tasks_each = (len(problem.required) or 1) / fleet
    return Balancing(
        overtime_price=_OVERTIME / (fleet * temperature.price),
        overtime_span=-best.gain / tasks_each,
        softness=_SOFTNESS * fleet * temperature.level,
        long_ruin_rate=_LONG_RUINS * min(tasks_each / _LONG_ROUTE, 1.0),
    )
