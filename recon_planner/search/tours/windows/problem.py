"""A `Problem` in seconds alone, for the missions that this search takes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, record
from recon_planner.model import Mission
from recon_planner.search.tours.problem import Floats, Problem

_FEWEST_TASKS = 50  # With fewer, the general search leaves little to gain.
_MOST_TASKS, _MOST_VEHICLES = 500, 8  # An insertion here tries every route.
_NEIGHBOURS = 50
_OVERLAP = 60 / 25  # In visits. Windows that overlap by less make two tasks seem further apart,
_APART = 0.3  # by this share of what is lacking.
_POOR = 0.4  # A task also seems further by this share of the dwell that it does not pay for,
_MARGINAL = 0.7  # at this share of the mean gain of a second.
_RICH = 10 / 25  # In visits: the most by which a gain can outweigh its dwell in that.

NODE = record(gain=float, service=float, opens=float, closes=float)
VEHICLE = record(start=np.int64, end=np.int64, max_duration=float)


class TimedProblem(NamedTuple):
    """Its nodes are those of the `Problem`."""

    depots: int
    seconds: Floats
    """By origin and target."""
    seconds_to: Floats
    """By target and origin."""
    nodes: Records
    vehicles: Records
    neighbours: NDArray[np.uint32]
    """By node: other tasks that are near in place and time, and worth their dwell."""


def leg_seconds(problem: Problem) -> Floats:
    """By origin and target, for the first vehicle."""
    vehicle = problem.vehicles[0]
    timed = vehicle["has_time_table"]
    table = problem.time_table["unit_seconds"][0, :, :, 0] if timed else problem.travel[0]
    return np.ascontiguousarray(table * vehicle["pace"])


def may_suit(mission: Mission) -> bool:
    """As far as that shows before the legs are found."""
    pois = mission.pois
    return mission.maximises and len(pois) >= _FEWEST_TASKS and any(poi.window for poi in pois)


def suits(problem: Problem) -> bool:
    """Whether this search is the one to use."""
    tasks, vehicles = len(problem.nodes) - problem.depots, len(problem.vehicles)
    fits = _FEWEST_TASKS <= tasks <= _MOST_TASKS and vehicles <= _MOST_VEHICLES
    return fits and is_limited_by_time_alone(problem)


def is_limited_by_time_alone(problem: Problem) -> bool:
    """Whether optional tasks are all there is to gain, and only windows and durations forbid any.

    The vehicles may differ in their depots and durations, but have no choice of depots.
    """
    vehicles, tasks, first = problem.vehicles, problem.nodes[problem.depots :], problem.vehicles[0]
    other_terms = problem.has_makespan or problem.has_time_weight or problem.has_open_costs
    other_rules = problem.risk_weight or problem.threat_budget < np.inf or len(problem.required)
    if other_terms or other_rules:
        return False
    reach = vehicles["max_duration"] / vehicles["pace"] * (1 - 1e-6)
    straight = ~vehicles["has_leg_table"]
    if not (
        np.isfinite(tasks["closes"]).any()
        and (tasks["sibling"] == np.arange(problem.depots, len(problem.nodes))).all()
        and (vehicles["tracks_time"] & ~vehicles["tracks_fuel"] & (vehicles["survival"] == 1)).all()
        and (vehicles["max_travel"] >= np.where(straight, reach, np.inf)).all()
        and (straight | (vehicles["max_length"] == np.inf)).all()
        and (vehicles["profile"] == 0).all()
        and (vehicles["pace"] == first["pace"]).all()
        and (problem.gain == problem.gain[0]).all()
        and problem.can_serve[:, problem.depots :].all()
        and (problem.may_start.sum(axis=1) == 1).all()
        and (problem.may_end.sum(axis=1) == 1).all()
    ):
        return False
    seconds, (starts, ends) = leg_seconds(problem), _depots(problem)
    used = np.union1d([*starts, *ends], np.arange(problem.depots, len(seconds)))
    joined = np.isfinite(seconds[np.ix_(used, used)]).all()
    return bool(joined and (seconds[starts, ends] <= vehicles["max_duration"]).all())


def timed_problem(problem: Problem, visit_gain: float, visit_seconds: float) -> TimedProblem:
    """Given what a visit gains and takes, with its leg, on average in a fair plan."""
    nodes, depots = np.zeros(len(problem.nodes), NODE), problem.depots
    nodes["closes"], nodes["gain"][depots:] = np.inf, problem.gain[0, depots:]
    for name in ("service", "opens", "closes"):
        nodes[name][depots:] = problem.nodes[name][depots:]
    vehicles = np.zeros(len(problem.vehicles), VEHICLE)
    vehicles["start"], vehicles["end"] = _depots(problem)
    vehicles["max_duration"] = problem.vehicles["max_duration"]
    seconds = leg_seconds(problem)
    seconds_to = np.ascontiguousarray(seconds.T)

    gap = nodes["opens"] - nodes["closes"][:, None]
    apart = np.maximum(np.maximum(gap, gap.T) + _OVERLAP * visit_seconds, 0.0)
    unpaid = nodes["service"] - nodes["gain"] * visit_seconds / (_MARGINAL * visit_gain)
    distance = np.minimum(seconds, seconds_to) + _APART * apart
    distance += _POOR * np.maximum(unpaid, -_RICH * visit_seconds)
    np.fill_diagonal(distance, np.inf)
    nearest = np.argsort(distance[:, depots:], kind="stable")[:, :_NEIGHBOURS] + depots
    return TimedProblem(depots, seconds, seconds_to, nodes, vehicles, nearest.astype(np.uint32))


def _depots(problem: Problem) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return problem.may_start.argmax(axis=1), problem.may_end.argmax(axis=1)
