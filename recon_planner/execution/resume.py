"""Where a vehicle joins a new route."""

import math
from collections.abc import Collection, Sequence

from recon_planner.messages import Action, Waypoint
from recon_planner.model import Position

_TOLERANCE = 1e-6


def resume_point(
    waypoints: Sequence[Waypoint], here: Position, behind: Sequence[Waypoint], done: Collection[str]
) -> tuple[int, bool]:
    """The index of the first waypoint that still matters, and whether to travel there.

    If not, the vehicle leaves from where it is, at that waypoint's departure. `behind` is the old
    route up to the waypoint that the vehicle is heading for, or stands at.
    """
    first = waypoints[0]
    if len(waypoints) == 1 or first.action not in (Action.START, Action.PASS):
        return 0, True
    if index := _already_passed(waypoints, [old.stop.position for old in behind], done):
        return index, False
    # Any other first stop is only where it was last seen. A depot is visited if it is on the way.
    second = waypoints[1].stop.position
    on_the_way = math.dist(here, second) > math.dist(first.stop.position, second) + _TOLERANCE
    return 0, on_the_way and first.stop.kind == "depot"


def has_action(waypoints: Sequence[Waypoint], index: int, current: Waypoint) -> bool:
    """Whether there is a waypoint at this index with the current one's action and place."""
    wanted = (current.action, current.stop.id)
    return index < len(waypoints) and (waypoints[index].action, waypoints[index].stop.id) == wanted


def _already_passed(new: Sequence[Waypoint], old: Sequence[Position], done: Collection[str]) -> int:
    """How many waypoints after the first it has passed since the planner last saw it."""
    last_seen = new[0].stop.position
    for count in range(min(len(old), len(new)) - 2, 0, -1):
        first = len(old) - 1 - count
        repeated = new[1 : count + 1]
        if (
            [waypoint.stop.position for waypoint in repeated] == old[first:-1]
            and new[count + 1].stop.position == old[-1]
            and all(one.action != Action.OBSERVE or one.stop.id in done for one in repeated)
            # Otherwise the new route turns back to those points, and they must be kept.
            and _detour(last_seen, old[first - 1], old[first]) + _TOLERANCE
            < _detour(last_seen, old[first], old[first + 1])
        ):
            return count
    return 0


def _detour(point: Position, a: Position, b: Position) -> float:
    """Zero for a point on the leg from a to b."""
    return math.dist(a, point) + math.dist(point, b) - math.dist(a, b)
