"""QGroundControl's `.plan` files."""

import itertools
import logging
from collections.abc import Iterator, Mapping
from typing import Any

from recon_planner.formats.importers import mavlink, qgc_survey
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.values import finite
from recon_planner.model import quoted
from recon_planner.model.record import FieldPath

_log = logging.getLogger(__name__)
_MAX_VERSIONS = {(): 1, ("mission",): 2, ("geoFence",): 2, ("rallyPoints",): 2}
_PATTERN = "The turning points of a scan become POIs, so its rows are not flown as drawn."
# MAV_TYPE and MAV_AUTOPILOT.
_FIXED_WING, _ON_THE_SURFACE, _ARDUPILOT = 1, (10, 11), 3


class _Document:
    """Looks up parts of the file, and names their path in errors."""

    def __init__(self, root: Mapping[str, Any], imported: ImportedFile) -> None:
        self._root, self.imported = root, imported

    def get(self, *path: int | str) -> Any:
        value: Any = self._root
        for depth, key in enumerate(path):
            if value is None:
                break
            if isinstance(key, str) and not isinstance(value, dict):
                raise self.imported.error(path[:depth], "must be an object; save the plan again")
            value = value.get(key) if isinstance(key, str) else value[key]
        return value

    def entries(self, *path: int | str) -> list[FieldPath]:
        """The path of each entry of a list, which may be absent."""
        return [(*path, i) for i in range(len(self.list_at(*path)))]

    def list_at(self, *path: int | str) -> list[Any]:
        if not isinstance(value := self.get(*path) or [], list):
            raise self.imported.error(path, "must be a list; save the plan again")
        return value

    def coord(self, *path: int | str) -> Coord:
        with self.imported.errors_at(path):
            return parse_coord(*[*self.list_at(*path), None, None][:2])

    def number(self, *path: int | str) -> float:
        with self.imported.errors_at(path):
            return finite(self.get(*path), "it")

    def vehicle_number(self, key: str) -> float:
        """A number about the vehicle, or 0."""
        return self.number("mission", key) if self.get("mission", key) else 0


def read(root: Mapping[str, Any], imported: ImportedFile) -> None:
    """Add the home, the waypoints, the surveys, the rally points and the fences."""
    plan = _Document(root, imported)
    for part, newest in _MAX_VERSIONS.items():
        if plan.get(*part, "version") is not None and plan.number(*part, "version") > newest:
            cause = f"is newer than {newest}, the last that this release reads"
            raise imported.error((*part, "version"), f"{cause}; upgrade recon_planner")
    at, home = ("mission", "plannedHomePosition"), None
    if position := plan.list_at(*at):
        with imported.errors_at(at):
            home = mavlink.home_at(at, [*position, None])
    surveys = dict(_surveys(plan, home.rings[0][0].elevation if home else None))
    mavlink.add_waypoints(_items(plan, surveys), home, imported)
    for area in surveys.values():
        imported.add(qgc_survey.with_top(area, imported.features))
    for path in plan.entries("rallyPoints", "points"):
        mavlink.add_rally_point(path, plan.coord(*path), imported)
    _add_fences(plan)
    if plan.vehicle_number("firmwareType") == _ARDUPILOT:
        mavlink.warn_of_several_fences(imported)
    kind = plan.vehicle_number("vehicleType")
    speed = plan.vehicle_number("cruiseSpeed" if kind == _FIXED_WING else "hoverSpeed")
    if kind == _FIXED_WING:
        imported.vehicle["motion"] = "arduplane"
    if kind in _ON_THE_SURFACE:
        imported.vehicle["kind"] = "ground"
    else:
        imported.imply_speed(speed)


def _surveys(plan: _Document, level: float | None) -> Iterator[tuple[FieldPath, Feature]]:
    numbers = itertools.count(1)
    for path in plan.entries("mission", "items"):
        is_survey = str(plan.get(*path, "complexItemType")).lower() == "survey"
        if is_survey and len(corners := plan.entries(*path, "polygon")) > 2:
            name = "survey" if (number := next(numbers)) == 1 else f"survey-{number}"
            fields = qgc_survey.area_fields(plan.get(*path), level, plan.imported)
            area = Feature("area", [[plan.coord(*corner) for corner in corners]], path, name)
            if qgc_survey.follows_terrain(plan.get(*path)):
                area = area._replace(references={"height": "ground"})
            yield path, area._replace(tags=("areas", "survey"), fields=fields, optional=True)


def _items(plan: _Document, surveys: Mapping[FieldPath, Feature]) -> Iterator[mavlink.MissionItem]:
    numbers = itertools.count(1)
    for outer in plan.entries("mission", "items"):
        paths, area = [outer], surveys[outer].name if outer in surveys else None
        if plan.get(*outer, "type") == "ComplexItem":
            paths = plan.entries(*outer, "TransectStyleComplexItem", "Items")
            if paths and not area:
                plan.imported.note(_PATTERN)
            elif not area:
                name = quoted(plan.get(*outer, "complexItemType"))
                plan.imported.leave_out(f"patterns that list no waypoints ({name})")
                message = "%s: the pattern %s lists no waypoints, so it is left out"
                _log.warning(message, plan.imported.where(outer), name)
        for path in paths:
            # Older files keep the position apart.
            params = plan.list_at(*path, "params") + plan.list_at(*path, "coordinate")
            if len(params) != 7:
                raise plan.imported.error(path, "must have seven `params`; save the plan again")
            command, frame = plan.number(*path, "command"), plan.number(*path, "frame")
            yield mavlink.MissionItem(path, next(numbers), command, frame, params, area)


def _add_fences(plan: _Document) -> None:
    def includes(path: FieldPath) -> bool:
        if not isinstance(inclusion := plan.get(*path, "inclusion"), bool):
            raise plan.imported.error(path, "`inclusion` must be true or false; say which")
        return inclusion

    first_version: list[FieldPath] = [("geoFence",)] if plan.get("geoFence", "polygon") else []
    for path in first_version + plan.entries("geoFence", "polygons"):
        corners = [plan.coord(*corner) for corner in plan.entries(*path, "polygon")]
        if not corners:
            raise plan.imported.error(path, "has no corners; draw the fence again, or remove it")
        plan.imported.add(mavlink.fence(path, path in first_version or includes(path), corners))
    plan.imported.leave_out("return points of a fence", bool(plan.get("geoFence", "breachReturn")))
    for path in plan.entries("geoFence", "circles"):
        centre = plan.coord(*path, "circle", "center")
        radius = plan.number(*path, "circle", "radius")
        plan.imported.add(mavlink.fence(path, includes(path), [centre], radius))
