"""Who may take a task, given the other tasks of its target."""

from recon_planner.jit.decorators import inlined
from recon_planner.search.rng import RngState, randint
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.routes import Routes


@inlined
def visits_by_twins(problem: Problem, routes: Routes, task: int) -> int:
    """How many other tasks of its target are in routes."""
    visits, twin = 0, problem.nodes[task].twin
    while twin != task:
        visits, twin = visits + (routes.owner[twin] >= 0), problem.nodes[twin].twin
    return visits


@inlined
def is_open(problem: Problem, routes: Routes, task: int) -> bool:
    """Whether no route has the task, and its target can take another visit."""
    if routes.owner[task] >= 0:
        return False
    return bool(visits_by_twins(problem, routes, task) < problem.nodes[task].visits)


@inlined
def is_needed(problem: Problem, routes: Routes, task: int) -> bool:
    """Whether its target is required, and no other task serves it."""
    return bool(problem.nodes[task].required and not visits_by_twins(problem, routes, task))


@inlined
def may_take(problem: Problem, routes: Routes, v: int, task: int) -> bool:
    """Whether the vehicle is able to serve the task, and its target is open to this vehicle."""
    left, twin = problem.nodes[task].visits, problem.nodes[task].twin
    while twin != task:
        left -= routes.owner[twin] >= 0
        if routes.owner[twin] == v or left == 0:
            return False
        twin = problem.nodes[twin].twin
    return bool(problem.able[v, task])


@inlined
def any_alternative(problem: Problem, routes: Routes, rng: RngState, task: int) -> int:
    """A random task of the same target that no route has, given one such."""
    if problem.nodes[task].alternatives:
        for _ in range(randint(rng, problem.nodes[task].alternatives + 1)):
            task = next_alternative(problem, routes, task)
    return task


@inlined
def next_alternative(problem: Problem, routes: Routes, task: int) -> int:
    """The next task of the same target that no route has, given one such. It may be the same."""
    task = problem.nodes[task].twin
    while routes.owner[task] >= 0:
        task = problem.nodes[task].twin
    return int(task)
