"""What the search for sorties reads. Nodes and vehicles are those of `tours.problem`.

Here a *task* is a target, and is served at one of its nodes. A leg is one number: its fuel,
which is also its time.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, record
from recon_planner.model import Mission
from recon_planner.network.network import Network
from recon_planner.search.tours.problem import Bools, Floats, Ints, Problem

Indices = NDArray[np.uint32]
"""Unsigned, which spares the kernels Python's test for negative indices."""

signed = cast(Callable[[Any], int], np.int64)
"""For such an index as an argument. A kernel is compiled again for each type that it is given."""

_FEWEST_TASKS = 35  # The search for tours does as well on fewer.
_MOST_IN_DOUBT = 500  # With rewards for unlike vehicles, it does better on more.
_NEIGHBOURS = 60
_WAITING = 0.2  # What a second of waiting between two tasks counts for, in seconds of travel.

TASK = record(
    first=np.uint32,  # Its nodes are this range of `SortieProblem.alternatives`.
    end=np.uint32,
    required=bool,
    max_gain=float,
    depot_distance=float,
)


class SortieProblem(NamedTuple):
    """Read-only, and shared between threads. Fields with no remark are those of `Problem`."""

    depots: int
    travel: Floats
    travel_to: Floats
    nodes: Records
    vehicles: Records
    can_serve: Bools
    gain: Floats
    stations: Ints
    tasks: Records
    alternatives: Indices
    task_of: Indices
    """By node."""
    neighbours: Indices
    """By task: the nearest, in space and in time. Its row starts with itself."""
    starts: Indices
    """By vehicle. Likewise `ends`."""
    ends: Indices
    types: Ints
    """By vehicle: a number from 0, the same for those that can swap routes."""
    keys: NDArray[np.uint64]
    """By task, and then by type: a random number."""
    least_rate: float
    """The least that a metre of travel costs any vehicle."""
    alike: bool
    """Whether vehicles differ only in their depots, limits and gains."""
    has_windows: bool
    has_optional: bool


def may_suit(mission: Mission) -> bool:
    """As far as that shows before the legs are found."""
    return (
        len(mission.pois) >= _FEWEST_TASKS
        and mission.objective in ("cost", "reward")
        and any(depot.refuel for depot in mission.depots)
        and any(vehicle.capacity is not None for vehicle in mission.vehicles)
        and (len(mission.pois) <= _MOST_IN_DOUBT or not _is_in_doubt(mission))
    )


def _is_in_doubt(mission: Mission) -> bool:
    first, *others = (vehicle.model_dump(exclude={"id"}) for vehicle in mission.vehicles)
    return mission.maximises and any(other != first for other in others)


def suits(network: Network, problem: Problem) -> bool:
    """Whether vehicles may refuel, and the mission has no rule that this search does not know."""
    if not may_suit(network.mission):
        return False
    vehicles = problem.vehicles
    one_number = all(
        legs.unit_seconds is legs.fuel and legs.reserves[0] is legs.fuel for legs in network.legs
    )
    shared = problem.has_open_costs or problem.has_time_weight or problem.risk_weight
    return bool(
        len(problem.nodes) - problem.depots >= _FEWEST_TASKS
        and vehicles["tracks_fuel"].any()
        and one_number
        and not (shared or problem.threat_budget < np.inf)
        and not (vehicles["has_leg_table"] & (vehicles["max_length"] < np.inf)).any()
        and (vehicles["survival"] == 1).all()
        and (problem.nodes["visits"] <= 1).all()
        and (problem.may_start.sum(axis=1) == 1).all()
        and (problem.may_end.sum(axis=1) == 1).all()
    )


def build_sortie_problem(network: Network, problem: Problem) -> SortieProblem:
    """For a mission that it `suits`."""
    nodes, depots = problem.nodes, problem.depots
    _, task_of = np.unique(network.target[nodes["place"][depots:]], return_inverse=True)
    alternatives = depots + np.argsort(task_of, kind="stable")
    ends = np.cumsum(np.bincount(task_of))
    tasks = np.zeros(len(ends), dtype=TASK)
    tasks["first"][1:], tasks["end"] = ends[:-1], ends
    for name, combine in (
        ("required", np.logical_or),
        ("max_gain", np.maximum),
        ("depot_distance", np.minimum),
    ):
        tasks[name] = combine.reduceat(nodes[name][alternatives], tasks["first"])
    vehicles = problem.vehicles.copy()
    # A limit on travel that only stands for `max_duration` would be paid for twice.
    redundant = vehicles["max_travel"] * vehicles["pace"] >= vehicles["max_duration"] * (1 - 1e-8)
    vehicles["max_travel"][redundant] = np.inf
    has_windows = bool(nodes["opens"].any() or np.isfinite(nodes["closes"]).any())
    return SortieProblem(
        depots=depots,
        travel=problem.travel,
        travel_to=problem.travel_to,
        nodes=nodes,
        vehicles=vehicles,
        can_serve=problem.can_serve,
        gain=problem.gain,
        stations=problem.stations,
        tasks=tasks,
        alternatives=alternatives.astype(np.uint32),
        task_of=np.concatenate([np.zeros(depots), task_of]).astype(np.uint32),
        neighbours=_neighbours(problem, alternatives, tasks, has_windows),
        starts=problem.may_start.argmax(axis=1).astype(np.uint32),
        ends=problem.may_end.argmax(axis=1).astype(np.uint32),
        types=_types(problem),
        keys=np.random.default_rng(0).integers(1, 1 << 63, len(tasks) + len(vehicles), np.uint64),
        least_rate=float(vehicles["cost_per_travel"].min()),
        alike=_alike(problem),
        has_windows=has_windows,
        has_optional=not tasks["required"].all(),
    )


def _types(problem: Problem) -> Ints:
    tables = (problem.may_start, problem.may_end, problem.can_serve, problem.gain)
    numbers: dict[object, int] = {}
    kinds = (
        (vehicle.item(), *(table[v].tobytes() for table in tables))
        for v, vehicle in enumerate(problem.vehicles)
    )
    return np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds])


def _alike(problem: Problem) -> bool:
    vehicles = problem.vehicles
    names = ("profile", "pace", "idle_burn", "cost_per_travel", "cost_per_idle")
    same = all((vehicles[name] == vehicles[name][0]).all() for name in names)
    return bool(same and problem.can_serve[:, problem.depots :].all())


def _neighbours(problem: Problem, alternatives: Ints, tasks: Records, has_windows: bool) -> Indices:
    count = min(_NEIGHBOURS, len(tasks))
    if len(alternatives) == len(tasks) and not has_windows:
        return np.ascontiguousarray(
            problem.neighbours[problem.depots :, :count] - problem.depots, dtype=np.uint32
        )
    nodes, speed = problem.nodes[alternatives], 1 / problem.vehicles["pace"].mean()
    neighbours = np.empty((len(tasks), count), dtype=np.uint32)
    for k, task in enumerate(tasks):
        own = alternatives[task["first"] : task["end"]]
        out, back = (
            reduce(np.minimum, (table[own].min(axis=0) for table in tables))[alternatives]
            for tables in (problem.travel, problem.travel_to)
        )
        if has_windows:
            here = problem.nodes[own[0]]
            out, back = (
                _with_windows(out, here, nodes, speed),
                _with_windows(back, nodes, here, speed),
            )
        row = np.minimum.reduceat(np.minimum(out, back), tasks["first"])
        row[k] = -1.0
        nearest = np.sort(np.argpartition(row, count - 1)[:count])
        neighbours[k] = nearest[np.argsort(row[nearest], kind="stable")]
    return neighbours


def _with_windows(travel: Floats, origin: Records, target: Records, speed: float) -> Floats:
    """The legs, with the least waiting and lateness that each brings, in metres."""
    seconds = origin["service"] + np.minimum(travel / speed, 1e300)
    waiting = np.maximum(target["opens"] - seconds - origin["closes"], 0.0)
    lateness = np.maximum(origin["opens"] + seconds - target["closes"], 0.0)
    return np.asarray(travel + speed * (_WAITING * waiting + lateness))
