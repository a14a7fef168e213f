"""Bring a route that insertions have overfilled back within its length."""

import numpy as np

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import uniform
from recon_planner.search.tours.groups import is_needed
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes, remove_stop, update_route
from recon_planner.search.tours.workspace import Workspace, enqueue


@kernel
def repair(problem: Problem, routes: Routes, work: Workspace) -> bool:
    """Move the tasks that earn least for their detours to the queue. Says whether any was."""
    removed = False
    for v, vehicle in enumerate(problem.vehicles):
        total = routes.totals[v]
        if not (work.touched[v] and vehicle.length_only and total.travel > vehicle.max_travel):
            continue
        removed, stops = True, routes.stops[v]
        while total.travel > vehicle.max_travel:
            useful = total.travel - vehicle.max_travel if uniform(work.rng) < 0.5 else np.inf
            i = _best_removal(problem, routes, v, useful)
            if i == NONE:
                work.step[0].infeasible = True
                break
            routes.owner[stops[i]] = NONE
            enqueue(work, stops[i])
            remove_stop(routes, v, i, problem.travel[vehicle.profile, stops[i - 1], stops[i + 1]])
        work.step[0].infeasible |= not update_route(problem, routes, v)
    return removed


@inlined
def _best_removal(problem: Problem, routes: Routes, v: int, useful: float) -> int:
    """The stop whose removal saves most for the gain lost, up to `useful` metres. Or `NONE`."""
    stops, legs, gain = routes.stops[v], routes.legs[v], problem.gain[v]
    travel = problem.travel[problem.vehicles[v].profile]
    best, most_saved, least_lost, one = NONE, 0.0, 1.0, np.uint64(1)
    for i in range(one, np.uint64(routes.totals[v].stops - 1)):
        shortcut = travel[np.uint64(stops[i - one]), np.uint64(stops[i + one])]
        saved, lost = min(legs[i - one] + legs[i] - shortcut, useful), gain[np.uint64(stops[i])]
        if saved * least_lost > most_saved * lost and not is_needed(problem, routes, stops[i]):
            best, most_saved, least_lost = int(np.int64(i)), saved, lost
    return best
