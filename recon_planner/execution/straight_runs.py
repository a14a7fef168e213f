"""The waypoints that a vehicle need not stop at, as its motion is given no time for that."""

import math
from collections.abc import Sequence

from recon_planner.execution.driver import RunEnd
from recon_planner.messages import Action, Waypoint

_NEGLIGIBLE = 1e-6  # Metres and seconds.
_STRAIGHT = 2e-6  # Radians, as in the checker.


def run_ends(waypoints: Sequence[Waypoint]) -> list[RunEnd | None]:
    """By waypoint: the next stop straight beyond it, or `None` if it is a stop itself."""
    ends: list[RunEnd | None] = [None] * len(waypoints)
    for k in range(len(waypoints) - 2, 0, -1):
        if _is_passed(*waypoints[k - 1 : k + 2]):
            here, after = waypoints[k].stop, waypoints[k + 1].stop
            position, seconds = ends[k + 1] or (after.position, 0.0)
            ends[k] = RunEnd(position, seconds + after.arrival - here.arrival)
    return ends


def _is_passed(before: Waypoint, waypoint: Waypoint, after: Waypoint) -> bool:
    stop = waypoint.stop
    waits = stop.departure - stop.arrival > _NEGLIGIBLE
    if waypoint.action != Action.PASS or stop.transmit or waits:
        return False
    a, b, c = before.stop.position, stop.position, after.stop.position
    if min(into := math.dist(a, b), out := math.dist(b, c)) <= _NEGLIGIBLE:
        return False
    bend = [(r - q) / out - (q - p) / into for p, q, r in zip(a, b, c, strict=True)]
    return math.hypot(*bend) <= _STRAIGHT
