"""QGroundControl's `.plan` files."""

import contextlib
import itertools
import logging
from collections.abc import Iterator, Mapping
from typing import Any

from recon_planner.formats.importers import mavlink
from recon_planner.formats.importers.degrees import spot_at
from recon_planner.formats.importers.feature import Contents, Spot
from recon_planner.formats.values import finite
from recon_planner.model.errors import InputError, quoted
from recon_planner.model.record import FieldPath

_log = logging.getLogger(__name__)
_NEWEST = {(): 1, ("mission",): 2, ("geoFence",): 2, ("rallyPoints",): 2}
_PATTERN = "The turning points of a scan become POIs, so its rows are not flown as drawn."
# MAV_TYPE and MAV_AUTOPILOT.
_FIXED_WING, _ON_THE_SURFACE, _ARDUPILOT = 1, (10, 11), 3


class _Document:
    """Looks up parts of the file, and blames the right one."""

    def __init__(self, root: Mapping[str, Any], contents: Contents) -> None:
        self._root, self.contents = root, contents

    def get(self, *path: int | str) -> Any:
        value: Any = self._root
        for depth, step in enumerate(path):
            if value is None:
                break
            if isinstance(step, str) and not isinstance(value, dict):
                raise self.contents.error(path[:depth], "must be an object; save the plan again")
            value = value.get(step) if isinstance(step, str) else value[step]
        return value

    def each(self, *path: int | str) -> list[FieldPath]:
        """The path of each entry of a list, which may be absent."""
        return [(*path, i) for i in range(len(self.list_at(*path)))]

    def list_at(self, *path: int | str) -> list[Any]:
        if not isinstance(value := self.get(*path) or [], list):
            raise self.contents.error(path, "must be a list; save the plan again")
        return value

    def spot(self, *path: int | str) -> Spot:
        with self.blaming(path):
            return spot_at(*[*self.list_at(*path), None, None][:2])

    def number(self, *path: int | str) -> float:
        with self.blaming(path):
            return finite(self.get(*path), "it")

    def hint(self, key: str) -> float:
        """A number about the vehicle, or 0."""
        return self.number("mission", key) if self.get("mission", key) else 0

    @contextlib.contextmanager
    def blaming(self, path: FieldPath) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            raise self.contents.error(path, error) from None


def read(root: Mapping[str, Any], contents: Contents) -> None:
    """Add the home, the waypoints, the rally points and the fences."""
    plan = _Document(root, contents)
    for part, newest in _NEWEST.items():
        if plan.get(*part, "version") is not None and plan.number(*part, "version") > newest:
            cause = (
                f"is newer than {newest}, the last that this release reads; upgrade recon_planner"
            )
            raise contents.error((*part, "version"), cause)
    at, home = ("mission", "plannedHomePosition"), None
    if position := plan.list_at(*at):
        with plan.blaming(at):
            home = mavlink.home_at(at, [*position, None])
    mavlink.add_waypoints(_items(plan), home, contents)
    for path in plan.each("rallyPoints", "points"):
        contents.add(mavlink.rally_point(path, plan.spot(*path)))
    _add_fences(plan)
    if plan.hint("firmwareType") == _ARDUPILOT:
        mavlink.warn_of_several_fences(contents)
    kind = plan.hint("vehicleType")
    speed = plan.hint("cruiseSpeed" if kind == _FIXED_WING else "hoverSpeed")
    if kind in _ON_THE_SURFACE:
        contents.vehicle["kind"] = "ground"
    elif 0.1 <= speed <= 1000:
        contents.vehicle["speed"] = speed


def _items(plan: _Document) -> Iterator[mavlink.Item]:
    numbers = itertools.count(1)
    for outer in plan.each("mission", "items"):
        paths = [outer]
        if plan.get(*outer, "type") == "ComplexItem":
            paths = plan.each(*outer, "TransectStyleComplexItem", "Items")
            if paths and _PATTERN not in plan.contents.notes:
                plan.contents.notes.append(_PATTERN)
            if not paths:
                name = quoted(plan.get(*outer, "complexItemType"))
                message = "%s: the pattern %s lists no waypoints, so it is left out"
                _log.warning(message, plan.contents.where(outer), name)
        for path in paths:
            # Older files keep the position apart.
            params = plan.list_at(*path, "params") + plan.list_at(*path, "coordinate")
            if len(params) != 7:
                raise plan.contents.error(path, "must have seven `params`; save the plan again")
            command, frame = plan.number(*path, "command"), plan.number(*path, "frame")
            yield mavlink.Item(path, next(numbers), command, frame, params)


def _add_fences(plan: _Document) -> None:
    def includes(path: FieldPath) -> bool:
        if not isinstance(inclusion := plan.get(*path, "inclusion"), bool):
            raise plan.contents.error(path, "`inclusion` must be true or false; say which")
        return inclusion

    first_version: list[FieldPath] = [("geoFence",)] if plan.get("geoFence", "polygon") else []
    for path in first_version + plan.each("geoFence", "polygons"):
        corners = [plan.spot(*corner) for corner in plan.each(*path, "polygon")]
        if not corners:
            raise plan.contents.error(path, "has no corners; draw the fence again, or remove it")
        plan.contents.add(mavlink.fence(path, path in first_version or includes(path), corners))
    for path in plan.each("geoFence", "circles"):
        centre, radius = (
            plan.spot(*path, "circle", "center"),
            plan.number(*path, "circle", "radius"),
        )
        plan.contents.add(mavlink.fence(path, includes(path), [centre], radius))
