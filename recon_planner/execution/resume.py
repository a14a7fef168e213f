"""How every vehicle reads a route: where to join it, when a POI is done, and when it is over."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from recon_planner.execution.driver import Point
from recon_planner.messages.vehicle_plan import Action, Waypoint

_SAME = 1e-6


class ResumePoint(NamedTuple):
    """The first step of a new route that still matters."""

    step: int
    visit: bool
    """Whether to go there. If not, the vehicle leaves from where it is, at that step's time."""


def resume_point(
    steps: Sequence[Waypoint], here: Point, behind: Sequence[Waypoint], done: Collection[str]
) -> ResumePoint:
    """`behind` is the old route up to the step that the vehicle is heading for, or stands at."""
    first = steps[0]
    if len(steps) == 1 or first.action not in (Action.START, Action.PASS):
        return ResumePoint(0, True)
    if index := _already_passed(steps, [step.stop.position for step in behind], done):
        return ResumePoint(index, False)
    # A waypoint is only where it was last seen. A depot is worth a call if it is on the way.
    onward = steps[1].stop.position
    on_the_way = math.dist(here, onward) > math.dist(first.stop.position, onward) + _SAME
    return ResumePoint(0, on_the_way and first.stop.kind == "depot")


def goes_on_with(steps: Sequence[Waypoint], index: int, task: Waypoint) -> bool:
    """Whether the step after this one is the very task that the vehicle is at."""
    return any(
        (step.action, step.stop.id) == (task.action, task.stop.id)
        for step in steps[index + 1 : index + 2]
    )


def completes(steps: Sequence[Waypoint], index: int) -> list[str]:
    """The POIs whose work ends at this step: its own, and that of a strip that leads to it."""
    step = steps[index]
    onward = steps[index + 1].line if index + 1 < len(steps) else None
    own = step.stop.id if step.action == Action.OBSERVE else None
    return [poi for poi in (step.line, own) if poi and poi != onward]


def keeps_to_departure(steps: Sequence[Waypoint], index: int) -> bool:
    """A route is over on arrival at its end, unless a relay is to stay on there."""
    return index + 1 < len(steps) or steps[index].stop.departure > steps[index].stop.arrival


def _already_passed(steps: Sequence[Waypoint], old: Sequence[Point], done: Collection[str]) -> int:
    """How many steps after the first it has been through since the planner last placed it."""
    believed = steps[0].stop.position
    for count in range(min(len(old), len(steps)) - 2, 0, -1):
        first = len(old) - 1 - count
        again = steps[1 : count + 1]
        if (
            [step.stop.position for step in again] == old[first:-1]
            and steps[count + 1].stop.position == old[-1]
            and all(step.action != Action.OBSERVE or step.stop.id in done for step in again)
            # Otherwise the new route turns back to those points, and they must be kept.
            and _detour(believed, old[first - 1], old[first]) + _SAME
            < _detour(believed, old[first], old[first + 1])
        ):
            return count
    return 0


def _detour(point: Point, a: Point, b: Point) -> float:
    """Zero for a point on the leg from a to b."""
    return math.dist(a, point) + math.dist(point, b) - math.dist(a, b)
