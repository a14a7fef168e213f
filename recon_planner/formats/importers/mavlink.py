"""MAVLink mission items, which both kinds of ground station file hold."""

import logging
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from recon_planner.formats.importers.degrees import spot_at
from recon_planner.formats.importers.feature import Contents, Feature, Spot
from recon_planner.formats.values import finite
from recon_planner.model.record import FieldPath

_log = logging.getLogger(__name__)

# MAV_CMD and MAV_FRAME, in MAVLink's common message set.
WAYPOINT = 16
_HOLDS = (WAYPOINT, 19, 82)  # Also a timed loiter and a spline waypoint. Seconds come first.
_VISITS = (*_HOLDS, 17, 18, 31)  # The other loiters.
_DELAYS = (93, 112)
_PLANNED_ANEW = (20, 21, 22, 84, 85)  # Return, land and take off.
_ABOVE_SEA, _ABOVE_HOME, _ABOVE_TERRAIN = (0, 5), (3, 6), (10, 11)


class Item(NamedTuple):
    """One command."""

    place: int | FieldPath
    number: int
    command: float
    frame: float
    params: Sequence[object]
    """Seven, ending in latitude, longitude and altitude."""


def home_at(place: int | FieldPath, position: Sequence[object]) -> Feature | None:
    """The depot at a latitude, longitude and elevation. Stations write zeros for no home."""
    spot = spot_at(*position[:2])
    if not (spot.north or spot.east):
        return None
    ground = finite(position[2] or 0, "the altitude") if len(position) > 2 else 0
    spot = spot._replace(elevation=ground or None)
    return Feature("point", [[spot]], place, "home", tags=["depots"], spare=True)


def rally_point(place: int | FieldPath, spot: Spot) -> Feature:
    """A depot on the ground below a place of refuge."""
    return Feature("point", [[spot]], place, "rally", tags=["depots", "rally"], spare=True)


def fence(
    place: int | FieldPath, inclusion: bool, corners: Sequence[Spot], radius: float | None = None
) -> Feature:
    """A polygon, or a circle about one point."""
    name, role = ("fence", "keep_in") if inclusion else ("exclusion", "keep_out")
    if radius is None:
        return Feature("area", [corners], place, name, tags=[role])
    return Feature("point", [corners], place, name, tags=[role], fields={"radius": radius})


def add_waypoints(items: Iterable[Item], home: Feature | None, contents: Contents) -> None:
    """Add the home, and a point for each item that visits a place."""
    if home:
        contents.add(home)
    ground = home.rings[0][0].elevation if home else None
    left_out, frames, delayable = set(), set(), False
    for item in items:
        try:
            if item.command in _VISITS and (visit := _visit(item, ground)):
                contents.add(visit)
                frames.add(item.frame)
                delayable = True
            elif item.command in _DELAYS and delayable:
                last = contents.features[-1]
                dwell = finite(last.fields.get("dwell", 0), "dwell") + _seconds(item)
                contents.features[-1] = last._replace(fields={"dwell": dwell} if dwell else {})
            elif item.command in _PLANNED_ANEW:
                delayable = False
            else:
                left_out.add(f"{item.command:g}")
        except ValueError as error:
            raise contents.error(item.place, error) from None
    if left_out:
        listed = ", ".join(sorted(left_out)[:20])
        contents.notes.append(f"Commands that visit no place are left out: MAV_CMD {listed}.")
    if frames.intersection(_ABOVE_TERRAIN):
        message = "%s: heights above the terrain are taken as above home; check them on slopes"
        _log.warning(message, contents.source)


def warn_of_several_fences(contents: Contents) -> None:
    """For files from ArduPilot."""
    if sum(feature.role == "keep_in" for feature in contents.features) > 1:
        _log.warning(
            "%s: routes stay inside any of its inclusion fences, but by default ArduPilot wants "
            "a vehicle inside all of them; keep one, or set its FENCE_OPTIONS to their union",
            contents.source,
        )


def _seconds(item: Item) -> float:
    return max(finite(item.params[0] or 0, "the hold time"), 0.0)


def _visit(item: Item, ground: float | None) -> Feature | None:
    lat, lon, metres = item.params[4:]
    if item.frame not in _ABOVE_SEA + _ABOVE_HOME + _ABOVE_TERRAIN:
        raise ValueError(f"frame {item.frame:g} is not latitude and longitude; use frame 0 or 3")
    spot = spot_at(lat or 0, lon or 0)
    if not (spot.north or spot.east):  # Wherever the vehicle then is.
        return None
    level = finite(metres or 0, "the altitude")
    if item.frame not in _ABOVE_SEA:
        spot = spot._replace(height=level, elevation=ground)
    elif ground is None or not level:
        spot = spot._replace(alt=level)
    else:
        spot = spot._replace(height=level - ground, elevation=ground)
    dwell = _seconds(item) if item.command in _HOLDS else 0
    fields = {"dwell": dwell} if dwell else {}
    return Feature("point", [[spot]], item.place, f"wp-{item.number}", fields=fields)
