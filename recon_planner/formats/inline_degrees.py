"""Latitude and longitude that are written in the mission file itself."""

from collections.abc import Mapping
from typing import Any

from recon_planner.formats.importers.columns import column_for
from recon_planner.formats.importers.degrees import spot_at
from recon_planner.formats.importers.feature import Spot
from recon_planner.formats.projection import Placer, Where
from recon_planner.formats.selection import ZONES
from recon_planner.formats.values import finite
from recon_planner.model.errors import InputError, quoted, suggestion
from recon_planner.model.limits import MAX_CORNERS

FLAT_KEYS = ("lat", "lon")
RAISED_KEYS = (*FLAT_KEYS, "height", "alt")
# By field: how many lists deep its points lie, and whether they have a z.
POINT_FIELDS = {
    "position": (0, True),
    "station": (0, True),
    "line": (1, True),
    "centre": (0, False),
    "polygon": (1, False),
    "holes": (2, False),
}


def in_metres(entry: Mapping[str, Any], name: str, placer: Placer, where: Where) -> dict[str, Any]:
    """A copy of an entry of the list `name`, or of `radio`, with every point in the frame."""
    fields = dict(entry)
    field, keys = ("centre", FLAT_KEYS) if name in ZONES else ("position", RAISED_KEYS)
    if field not in fields and "polygon" not in fields:
        for key in fields:
            column = column_for(key)
            if column and column.meaning in FLAT_KEYS and key not in FLAT_KEYS:
                raise InputError(
                    f"{where()}: unknown field {quoted(key)}; write `{column.meaning}`"
                )
    if name != "radio" and ("lat" in fields or "lon" in fields):
        if field in fields:
            raise InputError(f"{where()}: has both `{field}` and `lat` or `lon`; keep one")
        fields[field] = {key: fields.pop(key) for key in keys if key in fields}
    for key in fields.keys() & POINT_FIELDS.keys():
        fields[key] = _placed(fields[key], *POINT_FIELDS[key], placer, where)
    return fields


def _placed(value: Any, depth: int, has_z: bool, placer: Placer, where: Where) -> Any:
    if depth and isinstance(value, list) and len(value) <= MAX_CORNERS:
        return [_placed(inner, depth - 1, has_z, placer, where) for inner in value]
    if depth or not isinstance(value, dict) or value.keys().isdisjoint(FLAT_KEYS):
        return value
    try:
        spot = _spot(value, RAISED_KEYS if has_z else FLAT_KEYS)
    except ValueError as error:
        raise InputError(f"{where()}: {error}") from None
    return placer.raised(spot, where) if has_z else placer.flat(spot, where)


def _spot(fields: Mapping[str, Any], known: tuple[str, ...]) -> Spot:
    for key in fields:
        if key not in known:
            raise ValueError(f"unknown field {quoted(key)}; {suggestion(key[:60], known)}")
    if "height" in fields and "alt" in fields:
        raise ValueError(
            "has both `height`, above the origin, and `alt`, above sea level; keep one"
        )
    spot = spot_at(fields.get("lat"), fields.get("lon"))
    if "alt" in fields:
        return spot._replace(alt=finite(fields["alt"], "alt"))
    return spot._replace(height=finite(fields["height"], "height")) if "height" in fields else spot
