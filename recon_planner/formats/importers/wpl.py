"""`QGC WPL 110` files, as Mission Planner and MAVProxy save missions, fences and rally points."""

import itertools
import re
from collections.abc import Iterator

from recon_planner.formats.importers import mavlink
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, ImportedFile
from recon_planner.formats.importers.mavlink import MissionItem
from recon_planner.formats.values import finite
from recon_planner.model import quoted
from recon_planner.model.limits import MAX_FEATURES, too_many

HEADER = re.compile(r"(?:[ \t\n]|#[^\n]*\n)*QGC[ \t]+WPL\b[ \t]*(\w*)[^\n]*", re.IGNORECASE)

_FIELDS = 12
# MAV_CMD. For a fence: whether it includes.
_POLYGONS, _CIRCLES, _RALLY = {5001: True, 5002: False}, {5003: True, 5004: False}, 5100


def read(text: str, header: re.Match[str], imported: ImportedFile) -> None:
    """Add the home of the first row, the waypoints, the rally points and the fences."""
    first = text.count("\n", 0, header.end()) + 1
    if header[1] != "110":
        cause = f"is version {quoted(header[1])}, but only 110 is read; save it as QGC WPL 110"
        raise imported.error(first, cause)
    if text.count("\n") > 3 * MAX_FEATURES:
        raise imported.error((), too_many(MAX_FEATURES, "rows"))
    items, home = list(_items(text[header.end() :], first, imported)), None
    if items and items[0].number == 0 and items[0].command in (0, mavlink.WAYPOINT):
        with imported.errors_at(items[0].location):
            home = mavlink.home_at(items[0].location, items[0].params[4:])
        del items[0]
    elif items and items[0].command == mavlink.SET_HOME:  # Its frame seldom fits its altitude.
        with imported.errors_at(items[0].location):
            home = mavlink.home_at(items[0].location, items[0].params[4:6])
        del items[0]
    apart = (*_POLYGONS, *_CIRCLES, _RALLY)
    mavlink.add_waypoints((item for item in items if item.command not in apart), home, imported)
    _add_fences(iter([item for item in items if item.command in apart]), imported)
    mavlink.warn_of_several_fences(imported)


def _items(text: str, first: int, imported: ImportedFile) -> Iterator[MissionItem]:
    lines = [(k, line) for k, line in enumerate(text.split("\n"), first) if line.strip(" \t,;")]
    if len(lines) > MAX_FEATURES:
        raise imported.error((), too_many(MAX_FEATURES, "rows"))
    for number, line in lines:
        cells = line.partition("#")[0].replace(";", " ").split(None, _FIELDS)
        if len(cells) == 1:
            cells = cells[0].split(",", _FIELDS)
        if not cells:
            continue
        if len(cells) != _FIELDS:
            cause = f"does not have {_FIELDS} values; restore the row, with tabs between them"
            raise imported.error(number, cause)
        cells = [cell.replace(",", ".") for cell in cells]
        with imported.errors_at(number):
            index, _, frame, command = (finite(cell, "each value") for cell in cells[:4])
        # NaN leaves a parameter to the vehicle, but it is no position.
        params = [None if cell.lower() == "nan" else cell for cell in cells[4:8]]
        yield MissionItem(number, int(index), command, frame, [*params, *cells[8:11]])


def _add_fences(items: Iterator[MissionItem], imported: ImportedFile) -> None:
    for item in items:
        coord, size = _coord_and_size(item, imported)
        command = int(item.command)
        if command == _RALLY:
            mavlink.add_rally_point(item.location, coord, imported)
        elif command in _CIRCLES:
            imported.add(mavlink.fence(item.location, _CIRCLES[command], [coord], size))
        else:
            rest = list(itertools.islice(items, int(min(max(size - 1, 0), MAX_FEATURES))))
            corners = [_coord_and_size(each, imported) for each in rest if each.command == command]
            if [count for _, count in corners] != [size] * len(rest) or len(rest) + 1 != size:
                cause = f"begins a fence of {size:g} corners, but not all follow; restore them"
                raise imported.error(item.location, cause)
            ring = [coord, *(corner for corner, _ in corners)]
            imported.add(mavlink.fence(item.location, _POLYGONS[command], ring))


def _coord_and_size(item: MissionItem, imported: ImportedFile) -> tuple[Coord, float]:
    with imported.errors_at(item.location):
        return parse_coord(*item.params[4:6]), finite(item.params[0] or 0, "the fence's size")
