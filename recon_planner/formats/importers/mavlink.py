"""MAVLink mission items, which both kinds of ground station file hold."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile, Location
from recon_planner.formats.importers.references import Reference
from recon_planner.formats.values import finite
from recon_planner.model.limits import USUAL_MAX_HEIGHT

_log = logging.getLogger(__name__)

# MAV_CMD and MAV_FRAME, in MAVLink's common message set.
WAYPOINT, SET_HOME = 16, 179
_HOLDS = (WAYPOINT, 19, 82)  # Also a timed loiter and a spline waypoint. Seconds come first.
_VISITS = (*_HOLDS, 17, 18, 31)  # The other loiters.
_DELAYS = (93, 112)
_TAKEOFFS = (22, 84)
_TAKEOFF_OR_LANDING = (*_TAKEOFFS, 20, 21, 85)  # Also a return.
_ABOVE_SEA, _ABOVE_HOME, _ABOVE_TERRAIN = (0, 5), (3, 6), (10, 11)


class MissionItem(NamedTuple):
    location: Location
    number: int
    command: float
    frame: float
    params: Sequence[object]
    """Seven, ending in latitude, longitude and altitude."""
    survey: str | None = None
    """The name of the area that it helps to sweep."""


def home_at(location: Location, position: Sequence[object]) -> Feature | None:
    """The depot at a latitude, longitude and elevation. Zeros mean that there is none."""
    coord = parse_coord(*position[:2])
    if not (coord.north or coord.east):
        return None
    ground = finite(position[2] or 0, "the altitude") if len(position) > 2 else 0
    coord = coord._replace(elevation=ground or None)
    return Feature("point", [[coord]], location, "home", tags=["depots"], optional=True)


def add_rally_point(location: Location, coord: Coord, imported: ImportedFile) -> None:
    """Add a depot on the ground below a rally point."""
    tags = ["depots", "rally"]
    imported.add(Feature("point", [[coord]], location, "rally", tags=tags, optional=True))
    imported.note("A rally point stands for the ground below it, whatever its altitude.")


def fence(
    location: Location, inclusion: bool, corners: Sequence[Coord], radius: float | None = None
) -> Feature:
    """A polygon, or a circle about one point."""
    name, role = ("fence", "keep_in") if inclusion else ("exclusion", "keep_out")
    if radius is None:
        return Feature("area", [corners], location, name, tags=[role])
    return Feature("point", [corners], location, name, tags=[role], fields={"radius": radius})


def add_waypoints(
    items: Iterable[MissionItem], home: Feature | None, imported: ImportedFile
) -> None:
    """Add the home, and a point for each item that visits a place."""
    if home:
        imported.add(home)
    ground = home.rings[0][0].elevation if home else None
    ignored, delayable = Counter[str](), False
    aloft: MissionItem | None = None  # The last to set an altitude, since a take-off.
    kept = []
    for item in items:
        with imported.errors_at(item.location):
            if item.command in _TAKEOFFS:
                aloft = item if _altitude(item) > 0 else None
            elif aloft and item.command in _VISITS and _altitude(item):
                aloft = item
            if item.command in _VISITS and (visit := _visit(item, aloft or item, ground)):
                imported.add(visit)
                imported.is_route = delayable = True
                kept += [visit.name] if aloft and aloft is not item else []
            elif item.command in _DELAYS and delayable:
                last = imported.features[-1]
                dwell = finite(last.fields.get("dwell", 0), "dwell") + _seconds(item)
                imported.features[-1] = last._replace(fields={"dwell": dwell} if dwell else {})
            elif item.command in _TAKEOFF_OR_LANDING:
                imported.leave_out(
                    "take-offs, landings and returns, which each route has of its own"
                )
                delayable = False
            else:
                ignored[f"{item.command:g}"] += 1
    if kept:
        listed = ", ".join(kept[:100])
        imported.note(f"As on ArduCopter, an altitude of 0 means the one before: {listed}.")
    heights = (each.rings[0][0].height for each in imported.features)
    if (lowest := min(filter(None, heights), default=0)) < -USUAL_MAX_HEIGHT:
        imported.note(
            f"Its frame puts a waypoint {-lowest:g} m below home. If its altitudes are meant to "
            "be above home, change frame 0 to 3."
        )
    listed = ", ".join(sorted(ignored)[:20])
    imported.leave_out(f"commands that visit no place (MAV_CMD {listed})", ignored.total())


def warn_of_several_fences(imported: ImportedFile) -> None:
    """For files from ArduPilot."""
    if sum(feature.role == "keep_in" for feature in imported.features) > 1:
        _log.warning(
            "%s: routes stay inside any of its inclusion fences, but by default ArduPilot wants "
            "a vehicle inside all of them; keep one, or set its FENCE_OPTIONS to their union",
            imported.source,
        )


def _seconds(item: MissionItem) -> float:
    return max(finite(item.params[0] or 0, "the hold time"), 0.0)


def _altitude(item: MissionItem) -> float:
    return finite(item.params[6] or 0, "the altitude")


def _visit(item: MissionItem, aloft: MissionItem, ground: float | None) -> Feature | None:
    """At the altitude of `aloft`."""
    lat, lon = item.params[4:6]
    if item.frame not in _ABOVE_SEA + _ABOVE_HOME + _ABOVE_TERRAIN:
        raise ValueError(f"frame {item.frame:g} is not latitude and longitude; use frame 0 or 3")
    coord = parse_coord(lat or 0, lon or 0)
    if not (coord.north or coord.east):  # Wherever the vehicle then is.
        return None
    level = _altitude(aloft)
    if aloft.frame not in _ABOVE_SEA:
        above: Reference = "ground" if aloft.frame in _ABOVE_TERRAIN else "takeoff"
        coord = coord.at(level, above)._replace(elevation=ground)
    else:
        coord = coord.at(level, "sea").from_takeoff_at(ground)
    dwell = _seconds(item) if item.command in _HOLDS else 0
    fields = {"dwell": dwell} if dwell else {}
    visit = Feature("point", [[coord]], item.location, f"wp-{item.number}", fields=fields)
    return visit._replace(part_of=item.survey, tags=["survey waypoints"]) if item.survey else visit
