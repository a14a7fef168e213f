"""GeoJSON, as in RFC 7946. Well-known text has the same shapes."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, ImportedFile, Location, Part, Shape
from recon_planner.formats.importers.properties import from_properties
from recon_planner.formats.values import finite
from recon_planner.model import quoted

_log = logging.getLogger(__name__)
_SHAPES: Mapping[str, Shape] = {"point": "point", "linestring": "line", "polygon": "area"}
_WKT = re.compile(r"(?:SRID=4326;)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b.*)", re.I | re.DOTALL)


def read(document: Mapping[str, Any], imported: ImportedFile) -> None:
    """Add a collection of features, one feature, or a bare geometry."""
    system = document.get("crs")
    if system and not re.search(r"CRS84|\b(4326|4979)\b", str(system)):
        cause = "is not WGS 84 longitude and latitude; export the layer again as EPSG:4326"
        raise imported.error(("crs",), cause)
    kind = _type(document)
    if kind != "featurecollection":
        _add(document if kind == "feature" else {"geometry": document}, (), imported)
    elif isinstance(features := document.get("features"), list):
        for i, feature in enumerate(features):
            _add(feature, ("features", i), imported)
    else:
        raise imported.error(("features",), "must be a list; export the file again")


def _type(value: object) -> str:
    return str(value.get("type")).lower() if isinstance(value, dict) else ""


def _add(feature: Any, location: Location, imported: ImportedFile) -> None:
    if not isinstance(feature, dict) or "geometry" not in feature:
        raise imported.error(location, "is not a feature; give it a `geometry`")
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        raise imported.error(location, "`properties` must be an object; export the file again")
    whole = from_properties(location, properties)
    # Editors fill the feature's own id with a serial number or a hash, so a name comes first.
    if not whole.name and feature.get("id") is not None:
        whole = whole._replace(name=str(feature["id"]), naming="id")
    with imported.errors_at(location, " (GeoJSON has longitude first)"):
        parts = list(_parts(feature["geometry"]))
    if not parts:
        _log.warning("%s: has no geometry, so it is left out", imported.where(location))
    imported.add_parts(whole, parts)


def _parts(geometry: Any) -> Iterator[Part]:
    if geometry is None:
        return
    kind = _type(geometry)
    if kind == "geometrycollection":
        for member in _list(geometry.get("geometries")):
            yield from _parts(member)
        return
    if (shape := _SHAPES.get(kind.removeprefix("multi"))) is None:
        given = quoted(geometry.get("type") if isinstance(geometry, dict) else geometry)
        raise ValueError(f"{given} is not a type of geometry; use Point, LineString or Polygon")
    coordinates = _list(geometry.get("coordinates"))
    for part in filter(None, map(_list, coordinates) if "multi" in kind else [coordinates]):
        rings = part if shape == "area" else [part if shape == "line" else [part]]
        coords = [[_coord(position) for position in _list(ring)] for ring in rings]
        if not all(coords):
            raise ValueError("has a ring with no corners; remove it")
        yield shape, coords


def _list(value: Any) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"has {quoted(value)} where a list belongs; check the brackets")
    return value


def _coord(position: Any) -> Coord:
    if len(_list(position)) < 2:
        raise ValueError(f"has {quoted(position)} for a position; give two or three numbers")
    coord = parse_coord(position[1], position[0])
    if len(position) > 2 and position[2] is not None:
        return coord._replace(alt=finite(position[2], "the altitude"))
    return coord


def parts_of_wkt(text: str) -> list[Part]:
    """The shapes in well-known text, in degrees, or a `ValueError`."""
    import numpy as np
    import shapely

    with np.errstate(all="ignore"):
        found = _WKT.fullmatch(text)
        geometry = found and shapely.from_wkt(found[1], on_invalid="ignore")
    if geometry is None or geometry.is_empty:
        raise ValueError(f"{quoted(text)} is not a shape in WKT; write it like POINT (8.54 47.39)")
    members = [part for part in shapely.get_parts(geometry) if not part.is_empty]
    return [part for member in members for part in _parts(shapely.geometry.mapping(member))]
