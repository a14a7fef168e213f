"""Latitude and longitude that are written in the mission file itself."""

from collections.abc import Mapping
from typing import Any

from recon_planner.formats.importers.columns import column_for
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.projection import Projector, Where
from recon_planner.formats.selection import ZONES
from recon_planner.formats.values import finite
from recon_planner.model import InputError, quoted, suggestion
from recon_planner.model.limits import MAX_CORNERS

KEYS_2D = ("lat", "lon")
KEYS_3D = (*KEYS_2D, "height", "alt")
# By field: how many lists deep its points lie, and whether they have a z.
POINT_FIELDS = {
    "position": (0, True),
    "station": (0, True),
    "line": (1, True),
    "centre": (0, False),
    "polygon": (1, False),
    "holes": (2, False),
}


def in_metres(
    entry: Mapping[str, Any], name: str, projector: Projector, where: Where
) -> dict[str, Any]:
    """A copy of an entry of the list `name`, or of `radio`, with every point in the frame."""
    fields = dict(entry)
    field, keys = ("centre", KEYS_2D) if name in ZONES else ("position", KEYS_3D)
    if field not in fields and "polygon" not in fields:
        for key in fields:
            column = column_for(key)
            if column and column.meaning in KEYS_2D and key not in KEYS_2D:
                raise InputError(
                    f"{where()}: unknown field {quoted(key)}; write `{column.meaning}`"
                )
    if name != "radio" and ("lat" in fields or "lon" in fields):
        if field in fields:
            raise InputError(f"{where()}: has both `{field}` and `lat` or `lon`; keep one")
        fields[field] = {key: fields.pop(key) for key in keys if key in fields}
    for key in fields.keys() & POINT_FIELDS.keys():
        fields[key] = _projected(fields[key], *POINT_FIELDS[key], projector, where)
    return fields


def _projected(value: Any, depth: int, has_z: bool, projector: Projector, where: Where) -> Any:
    if depth and isinstance(value, list) and len(value) <= MAX_CORNERS:
        return [_projected(inner, depth - 1, has_z, projector, where) for inner in value]
    if depth or not isinstance(value, dict) or value.keys().isdisjoint(KEYS_2D):
        return value
    try:
        coord = _coord(value, KEYS_3D if has_z else KEYS_2D)
    except ValueError as error:
        raise InputError(f"{where()}: {error}") from None
    return projector.xyz(coord, where) if has_z else projector.xy(coord, where)


def _coord(fields: Mapping[str, Any], known: tuple[str, ...]) -> Coord:
    for key in fields:
        if key not in known:
            raise ValueError(f"unknown field {quoted(key)}; {suggestion(key[:60], known)}")
    if "height" in fields and "alt" in fields:
        raise ValueError(
            "has both `height`, above the origin, and `alt`, above sea level; keep one"
        )
    coord = parse_coord(fields.get("lat"), fields.get("lon"))
    heights: dict[str, Any] = {key: finite(fields[key], key) for key in fields.keys() - KEYS_2D}
    return coord._replace(**heights)
