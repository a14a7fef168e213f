"""What one run of the search keeps beside its routes."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit import Records, inlined, record
from recon_planner.search.rng import RngState
from recon_planner.search.tours.problem import Bools, Floats, Ints, Problem
from recon_planner.search.tours.routes import (
    Routes,
    RouteSnapshot,
    clear_route,
    most_stops,
    new_snapshot,
    save,
)

STEP = record(
    price=float,  # The gain that a unit of cost is worth.
    min_gain_per_cost=float,  # What an optional task must gain, at its first try,
    retry_gain_per_cost=float,  # and at its second.
    overfill=float,  # By how many mean legs a `length_only` route may be too long, until repaired.
    blink_rate=float,  # The chance of skipping a position.
    granular_probability=float,  # Of trying only positions near each task, if the routes are long.
    exposure_price=float,  # The cost that a unit of exposure is worth.
    budget_slack=float,  # By how much optional tasks may exceed the threat budget, until settled.
    exposure_left=float,
    labelling_rate=float,  # Scales the chance of calling the evaluator, slow on long routes.
    overtime_from=float,  # Each second by which a route ends later than this
    overtime_price=float,  # costs so much. Zero unless the problem `has_makespan`.
    long_ruin_rate=float,  # The chance of removing more tasks, in longer strings.
    queued=np.int64,
    infeasible=bool,  # A route was left so, and the step must be undone.
)

LABEL = record(
    node=np.int64,
    parent=np.int64,
    stops=np.int64,
    cost=float,
    travel=float,
    length=float,
    departure=float,  # These three are as in `routes.STOP_STATE`.
    fuel_used=float,
    free_until=float,
    fuel_used_low=float,  # As `fuel_used`, in the lowest wind.
)

FRONT_SIZE = 16  # The labels kept at one stop. It binds only when many resources trade off at once.


class Workspace(NamedTuple):
    """The state of the step being taken, and from `order` on that of `station_labelling`."""

    rng: RngState
    step: Records
    """One record."""
    queue: Ints
    """The tasks to try to insert."""
    keys: Floats
    in_queue: Bools
    touched: Bools
    """By vehicle: whether this step changed its route. If so, `before` has the old one."""
    before: RouteSnapshot
    trial: RouteSnapshot
    """A route before an insertion that may prove infeasible."""
    vehicle_weight: Floats
    """By vehicle: what its gains count for when tasks are inserted."""
    max_detours: Floats
    """By vehicle: the longest detour that its route can take."""
    depot_cost: Floats
    """By depot: what a stop there adds to the cost. Infinity forbids it."""
    scratch: Ints
    order: Ints
    """The tasks to evaluate."""
    route: Ints
    """The stops of the best route through them."""
    onward: Floats
    """By position in `order`: the least travel from there to the end."""
    due: Floats
    """By position in `order`, and then for the end: the latest arrival that is feasible."""
    labels: Records
    fronts: Ints
    """The undominated labels at each station, and then at two tasks in turn."""


def new_workspace(problem: Problem, rng: RngState) -> Workspace:
    """A workspace with nothing queued or touched."""
    nodes, vehicles, stations = len(problem.nodes), len(problem.vehicles), len(problem.stations)
    return Workspace(
        rng=rng,
        step=np.zeros(1, dtype=STEP),
        queue=np.zeros(nodes, dtype=np.int64),
        keys=np.zeros(nodes),
        in_queue=np.zeros(nodes, dtype=bool),
        touched=np.zeros(vehicles, dtype=bool),
        before=new_snapshot(problem),
        trial=new_snapshot(problem),
        vehicle_weight=np.ones(vehicles),
        max_detours=np.zeros(vehicles),
        depot_cost=problem.open_cost.copy(),
        scratch=np.zeros(2 * nodes + 8, dtype=np.int64),
        order=np.zeros(nodes + 1, dtype=np.int64),
        route=np.zeros(most_stops(problem) + 1, dtype=np.int64),
        onward=np.zeros(nodes + 1),
        due=np.zeros(nodes + 1),
        labels=np.zeros(20_000 + nodes * 8 * min(stations + 1, 16), dtype=LABEL),
        fronts=np.zeros((stations + 2, FRONT_SIZE + 1), dtype=np.int64),
    )


@inlined
def touch(routes: Routes, work: Workspace, v: int) -> None:
    """Call before changing a route, so that the step can be undone."""
    if not work.touched[v]:
        work.touched[v] = True
        save(routes, work.before, v)


@inlined
def reset_routes(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Make every vehicle unused, and every depot cost its `open_cost` again."""
    for v in range(len(problem.vehicles)):
        clear_route(routes, v)
    for depot in range(problem.depots):
        work.depot_cost[depot] = problem.open_cost[depot]


@inlined
def enqueue(work: Workspace, task: int) -> None:
    """Queue a task for insertion, once."""
    if not work.in_queue[task]:
        work.in_queue[task] = True
        work.queue[work.step[0].queued] = task
        work.step[0].queued += 1
