"""Bring a route that insertions have overfilled back within its length."""

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import uniform
from recon_planner.search.tours.groups import is_needed
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.routes import Routes, trace
from recon_planner.search.tours.workspace import Workspace, enqueue


@kernel
def trim(problem: Problem, routes: Routes, work: Workspace) -> bool:
    """Move the tasks that earn least for their detours to the queue. Says whether any was."""
    trimmed = False
    for v, vehicle in enumerate(problem.vehicles):
        total = routes.totals[v]
        if not (work.touched[v] and vehicle.plain and total.travel > vehicle.max_travel):
            continue
        trimmed, stops, legs = True, routes.stops[v], routes.legs[v]
        while total.travel > vehicle.max_travel:
            useful = total.travel - vehicle.max_travel if uniform(work.rng) < 0.5 else np.inf
            i = _poorest(problem, routes, v, useful)
            if i < 0:
                work.step[0].broken = True
                break
            routes.owner[stops[i]] = -1
            enqueue(work, stops[i])
            leg = problem.travel[vehicle.profile, stops[i - 1], stops[i + 1]]
            total.travel += leg - legs[i - 1] - legs[i]
            total.stops -= 1
            legs[i - 1] = leg
            for k in range(np.uint64(i), np.uint64(total.stops)):
                stops[k], legs[k] = stops[k + np.uint64(1)], legs[k + np.uint64(1)]
        work.step[0].broken |= not trace(problem, routes, v)
    return trimmed


@inlined
def _poorest(problem: Problem, routes: Routes, v: int, useful: float) -> int:
    """The stop whose removal saves most for the gain lost, up to `useful` metres. Or −1."""
    stops, legs, gain = routes.stops[v], routes.legs[v], problem.gain[v]
    travel = problem.travel[problem.vehicles[v].profile]
    poorest, most_saved, least_lost, one = -1, 0.0, 1.0, np.uint64(1)
    for i in range(one, np.uint64(routes.totals[v].stops - 1)):
        shortcut = travel[np.uint64(stops[i - one]), np.uint64(stops[i + one])]
        saved, lost = min(legs[i - one] + legs[i] - shortcut, useful), gain[np.uint64(stops[i])]
        if saved * least_lost > most_saved * lost and not is_needed(problem, routes, stops[i]):
            poorest, most_saved, least_lost = int(np.int64(i)), saved, lost
    return poorest
