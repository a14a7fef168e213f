"""What one run of the search keeps beside its routes."""

from typing import NamedTuple

import numpy as np

from recon_planner.jit.decorators import inlined
from recon_planner.jit.records import Records, record
from recon_planner.search.rng import RngState
from recon_planner.search.tours.problem import Bools, Floats, Ints, Problem
from recon_planner.search.tours.routes import Copy, Routes, new_copy, save

STEP = record(
    price=float,  # The gain that a unit of cost is worth.
    thrift=float,  # What an optional task must gain for each unit of cost, at its first try,
    least_thrift=float,  # and at its second.
    overfill=float,  # By how many of its mean legs a `plain` route may be too long, until trimmed.
    blink=float,  # The chance of overlooking a place to insert.
    haste=float,  # The chance of trying only the gaps near each task, if the routes are long.
    aversion=float,  # The cost that a unit of exposure is worth.
    overdraft=float,  # By how much optional tasks may overdraw the threat budget, until settled.
    exposure_left=float,
    effort=float,  # Scales the chance of calling the evaluator, which is slow on long routes.
    queued=np.int64,
    broken=bool,  # A route was left invalid, so the step must be undone.
)


class Workspace(NamedTuple):
    """The state of the step being taken."""

    rng: RngState
    step: Records
    """One record."""
    queue: Ints
    """The tasks to try to insert."""
    keys: Floats
    in_queue: Bools
    touched: Bools
    """By vehicle: whether this step changed its route. If so, `before` has the old one."""
    before: Copy
    trial: Copy
    """A route before an insertion that may turn out invalid."""
    favour: Floats
    """By vehicle: what its gains count for when tasks are inserted."""
    rooms: Floats
    """By vehicle: the longest detour that its route can take."""
    spare: Ints


def new_workspace(problem: Problem, rng: RngState) -> Workspace:
    """A workspace with nothing queued or touched."""
    nodes, vehicles = len(problem.nodes), len(problem.vehicles)
    return Workspace(
        rng=rng,
        step=np.zeros(1, dtype=STEP),
        queue=np.zeros(nodes, dtype=np.int64),
        keys=np.zeros(nodes),
        in_queue=np.zeros(nodes, dtype=bool),
        touched=np.zeros(vehicles, dtype=bool),
        before=new_copy(problem),
        trial=new_copy(problem),
        favour=np.ones(vehicles),
        rooms=np.zeros(vehicles),
        spare=np.zeros(2 * nodes + 8, dtype=np.int64),
    )


@inlined
def touch(routes: Routes, work: Workspace, v: int) -> None:
    """Call before changing a route, so that the step can be undone."""
    if not work.touched[v]:
        work.touched[v] = True
        save(routes, work.before, v)


@inlined
def enqueue(work: Workspace, task: int) -> None:
    """Queue a task for insertion, once."""
    if not work.in_queue[task]:
        work.in_queue[task] = True
        work.queue[work.step[0].queued] = task
        work.step[0].queued += 1
