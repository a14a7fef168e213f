"""Which vehicle may serve a task, given its siblings."""

from recon_planner.jit import inlined
from recon_planner.search.rng import RngState, randint
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes


@inlined
def _visits_by_siblings(problem: Problem, routes: Routes, task: int) -> int:
    """How many other tasks of its target are in routes."""
    visits, sibling = 0, problem.nodes[task].sibling
    while sibling != task:
        visits += routes.owner[sibling] != NONE
        sibling = problem.nodes[sibling].sibling
    return visits


@inlined
def is_open(problem: Problem, routes: Routes, task: int) -> bool:
    """Whether no route has the task, and its target can take another visit."""
    if routes.owner[task] != NONE:
        return False
    return bool(_visits_by_siblings(problem, routes, task) < problem.nodes[task].visits)


@inlined
def is_needed(problem: Problem, routes: Routes, task: int) -> bool:
    """Whether its target is required, and no other task serves it."""
    return bool(problem.nodes[task].required and not _visits_by_siblings(problem, routes, task))


@inlined
def may_serve(problem: Problem, routes: Routes, v: int, task: int) -> bool:
    """Whether the vehicle is able to serve the task, and its target is open to this vehicle."""
    left, sibling = problem.nodes[task].visits, problem.nodes[task].sibling
    while sibling != task:
        left -= routes.owner[sibling] != NONE
        if routes.owner[sibling] == v or left == 0:
            return False
        sibling = problem.nodes[sibling].sibling
    return bool(problem.can_serve[v, task])


@inlined
def any_sibling(problem: Problem, routes: Routes, rng: RngState, task: int) -> int:
    """A random task of the same target that no route has, given one such."""
    for _ in range(randint(rng, problem.nodes[task].alternatives + 1)):
        task = next_alternative(problem, routes, task)
    return task


@inlined
def next_alternative(problem: Problem, routes: Routes, task: int) -> int:
    """The next task of the same target that no route has, given one such. It may be the same."""
    task = problem.nodes[task].sibling
    while routes.owner[task] != NONE:
        task = problem.nodes[task].sibling
    return int(task)
