"""Kernels on one group's routes, in the windows that the relays' regions leave.

A route is a row of visits, filled up with −1. Each visit is made as early as it can be.
"""

from typing import NamedTuple

import numpy as np

from recon_planner.exact.coupled.bound.problem import MEMORY, SERVED, Group, Ints
from recon_planner.jit import Record, Records, entry_point, inlined, kernel, record
from recon_planner.physics.distance import Floats

_SETS = 1 << MEMORY
_MOST_LABELS = 500_000
_KEEP = 0.5  # Of the best route's lead: others that are this far behind it are still looked for.
_STEPS_PER_VISIT = 3  # Of time, for the completion bounds.
_GAIN = record(best=float, then=int, second=float)
"""The most, the target that is served next for it, and the most if another is."""
_LABEL = record(
    start=float, end=float, value=float, fuel=float, visit=int, known=int, parent=int, older=int
)


class Workspace(NamedTuple):
    """For `best_routes`."""

    labels: Records
    heap: Ints
    times: Floats
    """Of the labels in `heap`."""
    best: Floats
    """By visit and set: the most value of a label that remembers no more, and its fuel."""
    newest: Ints
    """By visit: the head of its list of labels."""
    final: Ints
    """By visit: the label that ends the best route there."""
    values: Floats
    """Of those routes."""
    gains: Records
    """By step of time and visit: the most that a route can still gain as it arrives there."""

    @classmethod
    def of(cls, visits: int, labels: int = _MOST_LABELS) -> "Workspace":
        return cls(
            labels=np.empty(labels, _LABEL),
            heap=np.empty(labels, int),
            times=np.empty(labels),
            best=np.empty((visits, _SETS, 2)),
            newest=np.empty(visits, int),
            final=np.empty(visits, int),
            values=np.empty(visits),
            gains=np.empty((_STEPS_PER_VISIT * visits + 1, visits), _GAIN),
        )


@inlined
def _next_met(windows: Floats, need: int, interval: float, time: float) -> float:
    """The first moment from this one on at which the need may be met."""
    if need == 0:
        return time
    for now in range(int(min(time / interval, windows.shape[1] - 1)), windows.shape[1]):
        if time <= windows[need, now, 1]:
            return float(max(time, windows[need, now, 0]))
    return np.inf


@inlined
def _arrival(group: Group, origin: int, target: int, start: float, end: float) -> float:
    direct = start + group.seconds[origin, target]
    if origin == len(group.target):
        return float(direct)
    return float(max(direct, end + group.onward[origin, target]))


@inlined
def _visit(group: Group, windows: Floats, visit: int, arrival: float) -> tuple[float, float]:
    """When it starts and ends. It starts at infinity if it is too late, or for the way home."""
    start = _next_met(
        windows, group.needs[visit, 0], group.interval, max(arrival, group.opens[visit])
    )
    end = _next_met(windows, group.needs[visit, 1], group.interval, start + group.stay[visit])
    home = _arrival(group, visit, len(group.target), start, end)
    fits = start <= group.closes[visit] and home <= group.duration and home < np.inf
    return start if fits else np.inf, end


@entry_point
def follow(group: Group, windows: Floats, routes: Ints, starts: Floats, costs: Floats) -> None:
    """Drop from each route the visits that do not fit. Give the others' starts, and its cost."""
    depots = len(group.target)
    for row in range(len(routes)):
        here, kept, start, end, cost = depots, 0, 0.0, 0.0, 0.0
        for k in range(routes.shape[1]):
            visit, routes[row, k] = routes[row, k], -1
            if visit < 0:
                break
            times = _visit(group, windows, visit, _arrival(group, here, visit, start, end))
            if times[0] < np.inf:
                start, end = times
                routes[row, kept], starts[row, kept] = visit, start
                here, kept, cost = visit, kept + 1, cost + group.cost[here, visit]
        costs[row] = cost + group.cost[here, depots] if kept else 0.0


@entry_point
def best_routes(
    group: Group,
    windows: Floats,
    prizes: Floats,
    weight: float,
    to_beat: float,
    work: Workspace,
    routes: Ints,
) -> bool:
    """For each visit, the route that ends there with the most prizes less `weight` × its cost.

    They go to `routes`, and their values to `work.values`. Only the best of all is sure to be
    found, and only if its value is above `to_beat`. False if the workspace was too small for that.
    Labels are settled in the order of time, so that only later ones need be tested against them.
    """
    depots, labels = len(group.target), work.labels
    steps = _STEPS_PER_VISIT * depots
    rate = steps / min(group.duration, group.interval * (windows.shape[1] - 1))
    _bound_completions(group, windows, prizes, weight, rate, work)
    for visit in range(depots):
        work.newest[visit], work.final[visit], work.values[visit] = -1, 0, -np.inf
        for known in range(_SETS):
            work.best[visit, known, 0] = -np.inf
    first, least, complete = labels[0], to_beat, True
    first.start = first.end = first.value = first.fuel = 0.0
    first.visit, first.known = depots, 0
    made, waiting = 1, _push(work, 0, 0, 0.0)
    while waiting:
        index, waiting = _pop(work, waiting), waiting - 1
        label = labels[index]
        here = label.visit
        if here < depots:
            if _is_dominated(work, here, label.known, label.value, label.fuel):
                continue
            _settle(work, index)
            value = label.value - weight * group.cost[here, depots]
            if value > work.values[here]:
                work.values[here], work.final[here] = value, index
                to_beat = max(to_beat, value - _KEEP * (value - least))
        for visit in range(depots):
            known = group.memory[here, visit, label.known]
            if prizes[visit] <= 0 or known == SERVED:
                continue
            arrival = _arrival(group, here, visit, label.start, label.end)
            fuel = label.fuel + group.fuel[here, visit]
            value = label.value + prizes[visit] - weight * group.cost[here, visit]
            if (
                arrival == np.inf
                or value - prizes[visit] + _gain(work, steps, arrival * rate, visit).best <= to_beat
                or fuel + group.fuel[visit, depots] > group.tank
                or _is_dominated(work, visit, known, value, fuel)
            ):
                continue
            start, end = _visit(group, windows, visit, arrival)
            if start == np.inf:
                continue
            if made == len(labels):
                complete = False
                break
            new = labels[made]
            new.start, new.end, new.value, new.fuel = start, end, value, fuel
            new.visit, new.known, new.parent = visit, known, index
            made, waiting = made + 1, _push(work, waiting, made, start)
    for visit in range(depots):
        _write_route(labels, work.final[visit], routes[visit])
    return complete


@inlined
def _gain(work: Workspace, steps: int, step: float, visit: int) -> Record:
    return work.gains[int(min(step, steps)), visit]


@kernel
def _bound_completions(
    group: Group, windows: Floats, prizes: Floats, weight: float, rate: float, work: Workspace
) -> None:
    """Fill `work.gains`, by routes that may serve a target again once two others lie between."""
    depots = len(group.target)
    steps = _STEPS_PER_VISIT * depots
    for step in range(steps, -1, -1):
        for visit in range(depots):  # Until it is known, as a leg may take less than a step.
            work.gains[step, visit].best = work.gains[step, visit].second = np.inf
        for visit in range(depots):
            gain = work.gains[step, visit]
            start = _visit(group, windows, visit, step / rate)[0]
            best, then, second = -np.inf, -1, -np.inf
            if prizes[visit] > 0 and start < np.inf:
                best = -weight * group.cost[visit, depots]
                for after in range(depots):
                    arrival, target = start + group.seconds[visit, after], group.target[after]
                    if prizes[after] <= 0 or arrival == np.inf or target == group.target[visit]:
                        continue
                    later = _gain(work, steps, max(arrival * rate, step), after)
                    value = later.second if later.then == group.target[visit] else later.best
                    value -= weight * group.cost[visit, after]
                    if value > best:
                        best, then, second = value, target, second if then == target else best
                    elif target != then:
                        second = max(second, value)
            gain.best, gain.then, gain.second = prizes[visit] + best, then, prizes[visit] + second


@inlined
def _is_dominated(work: Workspace, visit: int, known: int, value: float, fuel: float) -> bool:
    if value > work.best[visit, known, 0]:
        return False
    if fuel >= work.best[visit, known, 1]:
        return True
    index = work.newest[visit]
    while index >= 0:
        other = work.labels[index]
        if other.value >= value and other.fuel <= fuel and other.known & ~known == 0:
            return True
        index = other.older
    return False


@inlined
def _settle(work: Workspace, index: int) -> None:
    label = work.labels[index]
    label.older, work.newest[label.visit] = work.newest[label.visit], index
    superset = label.known
    while superset < _SETS:
        if label.value > work.best[label.visit, superset, 0]:
            work.best[label.visit, superset, 0] = label.value
            work.best[label.visit, superset, 1] = label.fuel
        superset = (superset + 1) | label.known


@inlined
def _push(work: Workspace, size: int, index: int, time: float) -> int:
    """Returns the heap's new size."""
    at = size
    while at and work.times[(at - 1) // 2] > time:
        work.heap[at], work.times[at] = work.heap[(at - 1) // 2], work.times[(at - 1) // 2]
        at = (at - 1) // 2
    work.heap[at], work.times[at] = index, time
    return size + 1


@inlined
def _pop(work: Workspace, size: int) -> int:
    earliest, at, last = work.heap[0], 0, size - 1
    while 2 * at + 1 < last:
        child = 2 * at + 1
        if child + 1 < last and work.times[child + 1] < work.times[child]:
            child += 1
        if work.times[child] >= work.times[last]:
            break
        work.heap[at], work.times[at] = work.heap[child], work.times[child]
        at = child
    work.heap[at], work.times[at] = work.heap[last], work.times[last]
    return int(earliest)


@kernel
def _write_route(labels: Records, index: int, route: Ints) -> None:
    """Of a route that is too long for its row, the first visits."""
    length, at = 0, index
    while at:
        length, at = length + 1, labels[at].parent
    for k in range(len(route)):
        route[k] = -1
    while index:
        length -= 1
        if length < len(route):
            route[length] = labels[index].visit
        index = labels[index].parent
