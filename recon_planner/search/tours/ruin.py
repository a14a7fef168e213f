"""String removal: take runs of consecutive tasks out of the routes, near one task."""

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes, remove_stop, set_cheapest_leg, update_route
from recon_planner.search.tours.station_labelling import replace_depots
from recon_planner.search.tours.workspace import Workspace, enqueue, touch

_RUIN, _LONG_RUIN = (7, 10), (18, 30)  # The mean number of tasks removed, and the longest string.
_SPLIT_STRING = 0.5  # The chance that a string is split in two.
_REPLACE_DEPOTS = 0.25  # The chance that a route then gets its best depots and stations,
_DROP_STATIONS = 0.75  # and that it at least loses the stations that it no longer needs.


@kernel
def remove_strings(problem: Problem, routes: Routes, work: Workspace, centre: int) -> None:
    """Remove a few strings that pass close to `centre`, and queue their tasks."""
    step, rng = work.step[0], work.rng
    served = in_use = 0
    for total in routes.totals:
        served += total.tasks
        in_use += total.tasks > 0
    if served == 0:
        return
    mean_removed, most = _RUIN
    if step.long_ruin_rate and uniform(rng) < step.long_ruin_rate:
        mean_removed, most = _LONG_RUIN
    longest = min(most, served / in_use)
    strings = 1 + int(uniform(rng) * (4 * min(mean_removed, served) / (1 + longest) - 1))
    for neighbour in problem.neighbours[centre]:
        v, at = routes.owner[neighbour], routes.stop_index[neighbour]
        if v != NONE and not _near_removed(problem, routes, v, at):
            touch(routes, work, v)
            _unassign_string(problem, routes, work, v, at, longest)
            strings -= 1
            if strings == 0:
                break
    for v in range(len(problem.vehicles)):
        if work.touched[v]:
            _drop_unassigned(problem, routes, v, step.exposure_price)
            feasible = update_route(problem, routes, v)
            draw = uniform(rng) if problem.vehicles[v].needs_labelling else 1.0
            if not feasible or draw < _REPLACE_DEPOTS * step.labelling_rate:
                step.infeasible |= not replace_depots(problem, routes, work, v, feasible)
            elif draw < _DROP_STATIONS:
                drop_needless_stations(problem, routes, v)


@kernel
def drop_needless_stations(problem: Problem, routes: Routes, v: int) -> None:
    """Leave out the refuelling stops that a feasible route can do without. It stays feasible."""
    vehicle, states = problem.vehicles[v], routes.states[v]
    stops, legs = routes.stops[v], routes.legs[v]
    # Only here does going straight surely take no more of anything.
    if not vehicle.tracks_fuel or vehicle.burns_while_waiting or vehicle.has_leg_table:
        return
    for i in range(routes.totals[v].stops - 2, 0, -1):
        if stops[i] >= problem.depots:
            continue
        leg = problem.travel[vehicle.profile, stops[i - 1], stops[i + 1]]
        burnt = states[i - 1].fuel_used + leg + states[i + 1].fuel_ahead
        if burnt <= vehicle.range * (1 - 1e-12) and leg <= legs[i - 1] + legs[i]:
            remove_stop(routes, v, i, leg)
            update_route(problem, routes, v)


@inlined
def _near_removed(problem: Problem, routes: Routes, v: int, at: int) -> bool:
    """Whether a string here would only lengthen one that is already removed."""
    for i in range(max(at - 3, 1), min(at + 4, routes.totals[v].stops - 1)):
        if routes.stops[v, i] >= problem.depots and routes.owner[routes.stops[v, i]] == NONE:
            return True
    return False


@inlined
def _unassign_string(
    problem: Problem, routes: Routes, work: Workspace, v: int, at: int, longest: float
) -> None:
    """Unassign the tasks of a string through stop `at`. At times a middle part is kept."""
    rng, inner = work.rng, routes.totals[v].stops - 2
    most = min(longest * inner / routes.totals[v].tasks, inner)
    length = min(1 + int(uniform(rng) * most), inner)
    kept = 0
    if 1 < length < inner and uniform(rng) < _SPLIT_STRING:
        kept = 1 + randint(rng, min(inner - length, 30))
    span = length + kept
    lowest = max(1, at - span + 1)
    first = lowest + randint(rng, min(at, inner - span + 1) - lowest + 1)
    keep_from = first + 1 + randint(rng, length - 1)
    for i in range(first, first + span):
        task = routes.stops[v, i]
        if task >= problem.depots and not keep_from <= i < keep_from + kept:
            routes.owner[task] = NONE
            enqueue(work, task)


@inlined
def _drop_unassigned(problem: Problem, routes: Routes, v: int, exposure_price: float) -> None:
    """Drop the stops of unassigned tasks, and join the others."""
    stops, legs, choices = routes.stops[v], routes.legs[v], routes.choices[v]
    size, skipped = 0, False
    for i in range(routes.totals[v].stops):
        node = stops[i]
        if node >= problem.depots and routes.owner[node] == NONE:
            skipped = True
            continue
        if size < i:
            stops[size], legs[size], choices[size] = node, legs[i], choices[i]
            if skipped:
                set_cheapest_leg(problem, routes, v, size - 1, exposure_price)
        size, skipped = size + 1, False
    routes.totals[v].stops = size
