"""Take strings of tasks out of the routes, near one task."""

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.routes import Routes, join, trace
from recon_planner.search.tours.station_labelling import Evaluator, replace_depots
from recon_planner.search.tours.workspace import Workspace, enqueue, touch

_MEAN_REMOVED = 7
_LONGEST_STRING = 10
_SPARE_A_PART = 0.5  # The chance that a string is split in two.
_REPLACE_DEPOTS = 0.25  # The chance that a ruined route gets its best depots before it is refilled,
_DROP_STATIONS = 0.75  # and that it at least loses the stations that it no longer needs.


@kernel
def remove_strings(
    problem: Problem, routes: Routes, work: Workspace, evaluator: Evaluator, centre: int
) -> None:
    """Remove a few strings that pass close to `centre`, and queue their tasks."""
    step, rng = work.step[0], work.rng
    served = used = 0
    for total in routes.totals:
        served += total.tasks
        used += total.tasks > 0
    if served == 0:
        return
    longest = min(_LONGEST_STRING, served / used)
    strings = 1 + int(uniform(rng) * (4 * min(_MEAN_REMOVED, served) / (1 + longest) - 1))
    for neighbour in problem.neighbours[centre]:
        v, at = routes.owner[neighbour], routes.slot[neighbour]
        if v >= 0 and not _beside_a_hole(problem, routes, v, at):
            touch(routes, work, v)
            _mark_string(problem, routes, work, v, at, longest)
            strings -= 1
            if strings == 0:
                break
    for v in range(len(problem.vehicles)):
        if work.touched[v]:
            _close_holes(problem, routes, v, step.aversion)
            valid = trace(problem, routes, v)
            luck = uniform(rng) if problem.vehicles[v].chooses else 1.0
            if not valid or luck < _REPLACE_DEPOTS * step.effort:
                step.broken |= not replace_depots(problem, routes, evaluator, v, valid)
            elif luck < _DROP_STATIONS:
                drop_needless_stations(problem, routes, v)


@kernel
def drop_needless_stations(problem: Problem, routes: Routes, v: int) -> None:
    """Leave out the refuelling stops that a valid route can do without. It stays valid."""
    vehicle, marks, stops = problem.vehicles[v], routes.marks[v], routes.stops[v]
    # Only here does going straight surely take no more of anything.
    if not vehicle.fuelled or vehicle.hovers or vehicle.rugged:
        return
    for i in range(routes.totals[v].stops - 2, 0, -1):
        if stops[i] >= problem.depots:
            continue
        leg = problem.travel[vehicle.profile, stops[i - 1], stops[i + 1]]
        fits = marks[i - 1].used + leg + marks[i + 1].ahead <= vehicle.range * (1 - 1e-12)
        if fits and leg <= routes.legs[v, i - 1] + routes.legs[v, i]:
            routes.totals[v].stops -= 1
            for k in range(i, routes.totals[v].stops):
                stops[k], routes.legs[v, k] = stops[k + 1], routes.legs[v, k + 1]
            routes.legs[v, i - 1] = leg
            trace(problem, routes, v)


@inlined
def _beside_a_hole(problem: Problem, routes: Routes, v: int, at: int) -> bool:
    """Whether a string here would only lengthen one that is already removed."""
    for i in range(max(at - 3, 1), min(at + 4, routes.totals[v].stops - 1)):
        if routes.stops[v, i] >= problem.depots and routes.owner[routes.stops[v, i]] < 0:
            return True
    return False


@inlined
def _mark_string(
    problem: Problem, routes: Routes, work: Workspace, v: int, at: int, longest: float
) -> None:
    """Disown the tasks of a string through stop `at`. At times a part in the middle is spared."""
    rng, inner = work.rng, routes.totals[v].stops - 2
    length = min(
        1 + int(uniform(rng) * min(longest * inner / routes.totals[v].tasks, inner)), inner
    )
    spared = 0
    if 1 < length < inner and uniform(rng) < _SPARE_A_PART:
        spared = 1 + randint(rng, min(inner - length, 30))
    span = length + spared
    lowest = max(1, at - span + 1)
    first = lowest + randint(rng, min(at, inner - span + 1) - lowest + 1)
    spare_from = first + 1 + randint(rng, length - 1)
    for i in range(first, first + span):
        task = routes.stops[v, i]
        if task >= problem.depots and not spare_from <= i < spare_from + spared:
            routes.owner[task] = -1
            enqueue(work, task)


@inlined
def _close_holes(problem: Problem, routes: Routes, v: int, aversion: float) -> None:
    stops, legs, choices = routes.stops[v], routes.legs[v], routes.choices[v]
    size, jumped = 0, False
    for i in range(routes.totals[v].stops):
        node = stops[i]
        if node >= problem.depots and routes.owner[node] < 0:
            jumped = True
            continue
        if size < i:
            stops[size], legs[size], choices[size] = node, legs[i], choices[i]
            if jumped:
                join(problem, routes, v, size - 1, aversion)
        size, jumped = size + 1, False
    routes.totals[v].stops = size
