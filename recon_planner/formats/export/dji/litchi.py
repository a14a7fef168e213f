"""The CSV file that Litchi's Mission Hub imports: a row for each waypoint, and no settings."""

import math
from collections.abc import Iterator

from recon_planner.formats.export.dji.wayline import Wayline, Waypoint
from recon_planner.formats.export.wording import decimal

LONGEST_LEG = 1990.0
"""Metres. DJI refuses 2,000."""
WAYPOINTS_AT_ONCE = 99
"""More are uploaded in flight."""

_MOST_WAYPOINTS, _MOST_METRES, _HEIGHTS = 10_000, 30_000, (-200, 500)
_ACTIONS, _LONGEST_STAY = 15, 32  # At one waypoint; seconds of one action.
_NONE, _STAY, _PICTURE, _TILT = -1, 0, 1, 5
_GIMBAL_OFF, _GIMBAL_INTERPOLATES, _DOWN = 0, 2, -90
_SHARP, _ABOVE_TAKEOFF = 0.2, 0  # The least curve size, and the altitude mode.
_COLUMNS = (
    "latitude,longitude,altitude(m),heading(deg),curvesize(m),rotationdir,gimbalmode,"
    "gimbalpitchangle,"
    + "".join(f"actiontype{k},actionparam{k}," for k in range(1, _ACTIONS + 1))
    + "altitudemode,speed(m/s),poi_latitude,poi_longitude,poi_altitude(m),poi_altitudemode,"
    "photo_timeinterval,photo_distinterval"
)


def litchi_csv(wayline: Wayline) -> str:
    """For a wayline with no `broken_limits`."""
    lines, surveys = [_COLUMNS], wayline.takes_pictures
    gimbal = (_GIMBAL_INTERPOLATES, _DOWN) if surveys else (_GIMBAL_OFF, 0)
    for k, (waypoint, bearing) in enumerate(
        zip(wayline.waypoints, _bearings(wayline), strict=True)
    ):
        actions = _actions(waypoint, surveys and k == 0)
        actions += [(_NONE, 0)] * (_ACTIONS - len(actions))
        numbers = [waypoint.position[2], round(bearing) % 360, _SHARP, 0, *gimbal]
        numbers += [number for action in actions for number in action]
        numbers += [_ABOVE_TAKEOFF, waypoint.speed, 0, 0, 0, 0, _NONE, waypoint.trigger or _NONE]
        degrees = (f"{angle:.8f}" for angle in wayline.degrees(waypoint))
        lines.append(",".join([*degrees, *map(decimal, numbers)]))
    return "\r\n".join(lines) + "\r\n"


def broken_limits(wayline: Wayline) -> Iterator[str]:
    """Each with its remedy."""
    waypoints, shorter = wayline.waypoints, "lower its `endurance`, for shorter sorties"
    if len(waypoints) > _MOST_WAYPOINTS:
        yield f"has {len(waypoints)} waypoints, but Litchi takes {_MOST_WAYPOINTS}; {shorter}"
    if (metres := sum(wayline.lengths)) > _MOST_METRES:
        yield f"is {metres:.0f} m long, but Litchi takes {_MOST_METRES} m; {shorter}"
    low, high = _HEIGHTS
    for k, waypoint in enumerate(waypoints):
        if not low <= (height := waypoint.position[2]) <= high:
            yield (
                f"is {height:.0f} m above its take-off at waypoint {k + 1}, but Litchi takes {low} "
                f"to {high} m; take off from a depot nearer that level"
            )
        if (over := len(_actions(waypoint, k == 0 and wayline.takes_pictures)) - _ACTIONS) > 0:
            most = (math.ceil(waypoint.hover / _LONGEST_STAY) - over) * _LONGEST_STAY
            yield (
                f"hovers for {waypoint.hover:.0f} s at waypoint {k + 1}, but Litchi takes {most} "
                "s; shorten the `dwell`, or the wait for a `window`"
            )


def _actions(waypoint: Waypoint, looks_down: bool) -> list[tuple[int, float]]:
    actions: list[tuple[int, float]] = [(_TILT, _DOWN)] if looks_down else []
    for left in range(round(waypoint.hover), 0, -_LONGEST_STAY):
        actions.append((_STAY, 1000 * min(left, _LONGEST_STAY)))
    return [*actions, (_PICTURE, 0)] if waypoint.picture else actions


def _bearings(wayline: Wayline) -> Iterator[float]:
    """Degrees from true north towards the next waypoint. With none beside it, as before."""
    bearing, points = 0.0, [waypoint.position for waypoint in wayline.waypoints]
    for (x, y, _), (next_x, next_y, _) in zip(points, [*points[1:], points[-1]], strict=True):
        if math.hypot(next_x - x, next_y - y) > _SHARP:
            angle = math.atan2(next_y - y, next_x - x) + wayline.frame.origin.yaw
            bearing = 90 - math.degrees(angle)
        yield bearing
