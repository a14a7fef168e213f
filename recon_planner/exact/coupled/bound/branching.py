"""Where to split a node: by a line across one relay's region at one instant."""

from collections.abc import Iterator

import numpy as np

from recon_planner.exact.coupled.bound import labelling
from recon_planner.exact.coupled.bound.generation import Columns
from recon_planner.exact.coupled.bound.node import Consequences, Limit
from recon_planner.exact.coupled.bound.problem import Group, Ints, Problem
from recon_planner.exact.coupled.bound.regions import tighten
from recon_planner.exact.coupled.bound.support import SIDES
from recon_planner.jit import Records, entry_point, kernel, record
from recon_planner.physics.distance import Floats

_HALF = SIDES // 2
_LINES = 7  # That are tried across a region, in each direction.
_LEEWAY = 1.0  # In intervals: by how much a visit might move, were its route changed a little.
_ONE_SIDED = 0.01  # What a line is worth that only one of its sides loses by.
_TIE = 1e-4  # Of lines that rule out the same, the nearest to it leaves least on its other side.
_SPAN = record(need=int, weight=float, first=float, last=float, total=float)
"""A time, in intervals, in which a need of a route in use could be met. A visit's spans follow
each other. Only its last has its weight, and the `total` of their lengths."""
_INSTANT = 1e-3  # In intervals: the least length of a span.


def best_limit(problem: Problem, node: Consequences, columns: Columns) -> Limit | None:
    """One that, like its opposite, rules out much of what the routes in use earn."""
    groups = zip(problem.groups, columns.routes, columns.shares, strict=True)
    uses = (use for each in groups for use in _uses(node.windows, *each))
    spans = np.array(
        [s for use in uses for s in _spans(node.windows, problem.interval, *use)], _SPAN
    )
    best, found = 0.0, None
    for r, relay in enumerate(problem.relays):
        own, step = spans[problem.may_meet[r, spans["need"]]], relay.speed * problem.interval
        needs, scratch = problem.needs[own["need"]], np.empty(SIDES)
        line = _best_line(node.regions[r], step, problem.pad, needs, own, scratch)
        if line[0] > best:
            best, found = line[0], Limit(r, *line[1:])
    return found


def _uses(
    windows: Floats, group: Group, routes: Ints, shares: Floats
) -> Iterator[tuple[int, float, float, float]]:
    """Each need of the routes in use, what it earns, and its first and last time in seconds."""
    routes, shares = routes[shares > 1e-6], shares[shares > 1e-6]
    starts, closes = np.empty(routes.shape), windows[:, :, 1].max(axis=1)
    labelling.follow(group, windows, routes, starts, np.empty(len(routes)))
    for route, times, share in zip(routes, starts, shares, strict=True):
        latest, after = group.duration, len(group.target)
        for visit, start in zip(route[route >= 0][::-1], times[route >= 0][::-1], strict=True):
            (first, last), stay = group.needs[visit], group.stay[visit]
            latest = min(latest - group.seconds[visit, after], group.closes[visit])
            latest, after = max(min(latest, closes[last] - stay) if last else latest, start), visit
            moments = [(first, 0, stay)] if first == last else [(first, 0, 0), (last, stay, stay)]
            weight = share * (group.reward[visit] or 1.0) / len(moments)
            yield from ((need, weight, start + a, latest + b) for need, a, b in moments if need)


def _spans(
    windows: Floats, interval: float, need: int, weight: float, early: float, late: float
) -> list[tuple[int, float, float, float, float]]:
    """Without the times that are ruled out already, or the same line would be chosen again."""
    first, last = max(early / interval - _LEEWAY, 0.0), late / interval + _LEEWAY
    last, runs = min(last, windows.shape[1]), list[list[float]]()
    for opens, closes in (windows[need, int(first) : int(last) + 1] / interval).tolist():
        opens, closes = max(opens, first), min(closes, last) + _INSTANT
        if opens < closes and runs and opens <= runs[-1][1]:
            runs[-1][1] = closes
        elif opens < closes:
            runs.append([opens, closes])
    total = sum(closes - opens for opens, closes in runs)
    return [(need, weight * (run is runs[-1]), run[0], run[1], total) for run in runs]


@entry_point
def _best_line(
    regions: Floats, step: float, pad: float, needs: Floats, spans: Records, scratch: Floats
) -> tuple[float, int, int, float]:
    """Its score, instant, side and extent. `needs` is by span, and is changed."""
    last = len(regions) - 1
    for k in range(len(spans)):  # Keep the part of each need that the relay can be in by then.
        for side in range(SIDES):
            extent = -np.inf
            for now in range(min(int(spans[k].first), last), min(int(spans[k].last) + 1, last) + 1):
                extent = max(extent, regions[now, side])
            needs[k, side] = min(needs[k, side], extent + step / 2)
        if not tighten(needs[k], pad, scratch):
            for side in range(SIDES):
                needs[k, side] = np.inf
    best = (0.0, 0, 0, 0.0)
    for now in range(1, last):
        for side in range(_HALF):
            low, high = -regions[now, side + _HALF], regions[now, side]
            for line in range(1, _LINES + 1):
                extent = low + (high - low) * line / (_LINES + 1)
                score = _score(needs, spans, step, now, side, extent)
                if score > best[0]:
                    best = (score, now, side, extent)
    return best


@kernel
def _score(needs: Floats, spans: Records, step: float, now: int, side: int, extent: float) -> float:
    """A visit is lost by the square of the share of its time in which the relay is too far off."""
    below = above = lost_below = lost_above = 0.0
    for k in range(len(spans)):
        span, beyond, short = spans[k], -needs[k, side + _HALF] - extent, extent - needs[k, side]
        away = max(beyond, short) / step
        lost = min(now + away, span.last) - max(now - away, span.first)
        if lost > 0 and beyond > 0:
            lost_below += lost / (1 + _TIE * away)
        elif lost > 0:
            lost_above += lost / (1 + _TIE * away)
        if span.weight and lost_below + lost_above:
            below += span.weight * (lost_below / span.total) ** 2
            above += span.weight * (lost_above / span.total) ** 2
            lost_below = lost_above = 0.0
    return below * above + _ONE_SIDED * (below + above) ** 2
