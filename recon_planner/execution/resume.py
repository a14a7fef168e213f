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
    if index := _already_passed(waypoints, behind, done):
        return index, False
    # Any other first stop is only where it was last seen. A depot is visited if it is on the way.
    second = waypoints[1].stop.position
    on_the_way = math.dist(here, second) > math.dist(first.stop.position, second) + _TOLERANCE
    return 0, on_the_way and first.stop.kind == "depot"


def has_action(waypoints: Sequence[Waypoint], index: int, current: Waypoint) -> bool:
    """Whether there is a waypoint at this index with the current one's action and place."""
    wanted = (current.action, current.stop.id)
    return index < len(waypoints) and (waypoints[index].action, waypoints[index].stop.id) == wanted


def _already_passed(
    new: Sequence[Waypoint], behind: Sequence[Waypoint], done: Collection[str]
) -> int:
    """How many waypoints after the first it has passed since the planner last saw it."""
    old, begun = [one.stop.position for one in behind], {*done, *(one.line for one in behind[-1:])}
    for count in range(min(len(old), len(new)) - 2, 0, -1):
        first = len(old) - 1 - count
        repeated = new[1 : count + 1]
        if (
            [waypoint.stop.position for waypoint in repeated] == old[first:-1]
            and new[count + 1].stop.position == old[-1]
            and all(one.action != Action.OBSERVE or one.stop.id in begun for one in repeated)
            and all(
                one.action != Action.REFUEL or was.action == Action.REFUEL
                for one, was in zip(repeated, behind[first:], strict=False)
            )
            and not _turns_back(new[0].stop.position, old[first - 1 : first + 2], repeated)
        ):
            return count
    return 0


def _turns_back(last_seen: Position, legs: Sequence[Position], to: Sequence[Waypoint]) -> bool:
    """Whether it was seen past the corner of these two legs, so that the new route returns there.

    On a way out and back it may have been seen on either. Only refuelling is then worth the doubt.
    """
    before, corner, after = legs
    gap = _detour(last_seen, before, corner) - _detour(last_seen, corner, after)
    if abs(gap) > _TOLERANCE:
        return gap > 0
    refuels = any(one.action == Action.REFUEL for one in to)
    return refuels and math.dist(last_seen, corner) > _TOLERANCE


def _detour(point: Position, a: Position, b: Position) -> float:
    """Zero for a point on the leg from a to b."""
    return math.dist(a, point) + math.dist(point, b) - math.dist(a, b)
