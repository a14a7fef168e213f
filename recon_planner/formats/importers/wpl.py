"""`QGC WPL 110` files, as Mission Planner and MAVProxy save missions, fences and rally points."""

import itertools
import re
from collections.abc import Iterator

from recon_planner.formats.importers import mavlink
from recon_planner.formats.importers.degrees import spot_at
from recon_planner.formats.importers.feature import Contents, Spot
from recon_planner.formats.importers.mavlink import Item
from recon_planner.formats.values import finite
from recon_planner.model.errors import quoted
from recon_planner.model.limits import MAX_FEATURES, too_many

HEADER = re.compile(r"(?:[ \t\n]|#[^\n]*\n)*QGC[ \t]+WPL\b[ \t]*(\w*)[^\n]*", re.IGNORECASE)

_FIELDS = 12
# MAV_CMD. For a fence: whether it includes.
_POLYGONS, _CIRCLES, _RALLY = {5001: True, 5002: False}, {5003: True, 5004: False}, 5100


def read(text: str, source: str, header: re.Match[str]) -> Contents:
    """Add the home of the first row, the waypoints, the rally points and the fences."""
    contents = Contents(source)
    first = text.count("\n", 0, header.end()) + 1
    if header[1] != "110":
        cause = f"is version {quoted(header[1])}, but only 110 is read; save it as QGC WPL 110"
        raise contents.error(first, cause)
    if text.count("\n") > 3 * MAX_FEATURES:
        raise contents.error((), too_many(MAX_FEATURES, "rows"))
    items, home = list(_items(text[header.end() :], first, contents)), None
    if items and items[0].number == 0 and items[0].command in (0, mavlink.WAYPOINT):
        try:
            home = mavlink.home_at(items[0].place, items[0].params[4:])
        except ValueError as error:
            raise contents.error(items[0].place, error) from None
        del items[0]
    apart = (*_POLYGONS, *_CIRCLES, _RALLY)
    mavlink.add_waypoints((item for item in items if item.command not in apart), home, contents)
    _add_fences(iter([item for item in items if item.command in apart]), contents)
    mavlink.warn_of_several_fences(contents)
    return contents


def _items(text: str, first: int, contents: Contents) -> Iterator[Item]:
    lines = [(k, line) for k, line in enumerate(text.split("\n"), first) if line.strip(" \t,;")]
    if len(lines) > MAX_FEATURES:
        raise contents.error((), too_many(MAX_FEATURES, "rows"))
    for number, line in lines:
        cells = line.partition("#")[0].replace(";", " ").split(None, _FIELDS)
        if len(cells) == 1:
            cells = cells[0].split(",", _FIELDS)
        if not cells:
            continue
        if len(cells) != _FIELDS:
            cause = f"does not have {_FIELDS} values; restore the row, with tabs between them"
            raise contents.error(number, cause)
        cells = [cell.replace(",", ".") for cell in cells]
        try:
            index, _, frame, command = (finite(cell, "each value") for cell in cells[:4])
        except ValueError as error:
            raise contents.error(number, error) from None
        # NaN leaves a parameter to the vehicle, but it is no position.
        params = [None if cell.lower() == "nan" else cell for cell in cells[4:8]]
        yield Item(number, int(index), command, frame, [*params, *cells[8:11]])


def _add_fences(items: Iterator[Item], contents: Contents) -> None:
    for item in items:
        spot, size = _spot_and_size(item, contents)
        command = int(item.command)
        if command == _RALLY:
            contents.add(mavlink.rally_point(item.place, spot))
        elif command in _CIRCLES:
            contents.add(mavlink.fence(item.place, _CIRCLES[command], [spot], size))
        else:
            rest = list(itertools.islice(items, int(min(max(size - 1, 0), MAX_FEATURES))))
            corners = [_spot_and_size(each, contents) for each in rest if each.command == command]
            if [count for _, count in corners] != [size] * len(rest) or len(rest) + 1 != size:
                cause = f"begins a fence of {size:g} corners, but not all follow; restore them"
                raise contents.error(item.place, cause)
            ring = [spot, *(corner for corner, _ in corners)]
            contents.add(mavlink.fence(item.place, _POLYGONS[command], ring))


def _spot_and_size(item: Item, contents: Contents) -> tuple[Spot, float]:
    try:
        return spot_at(*item.params[4:6]), finite(item.params[0] or 0, "the fence's size")
    except ValueError as error:
        raise contents.error(item.place, error) from None
