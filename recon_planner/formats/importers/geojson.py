"""GeoJSON, as in RFC 7946. Well-known text has the same shapes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from recon_planner.formats.importers import crs, unnamed_crs
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, ImportedFile, Location, Part, Shape
from recon_planner.formats.importers.properties import from_properties, note_unused_properties
from recon_planner.formats.values import finite
from recon_planner.model import quoted

_SHAPES: Mapping[str, Shape] = {"point": "point", "linestring": "line", "polygon": "area"}
_WKT = re.compile(r"((?:MULTI)?(?:POINT|LINESTRING|POLYGON)Z?\b.*)", re.I | re.DOTALL)


def read(document: Mapping[str, Any], imported: ImportedFile) -> None:
    """Add a collection of features, one feature, or a bare geometry."""
    with imported.errors_at(("crs",)):
        system = _system(document.get("crs"))
    is_plain, kind = not (system or imported.options.crs), _type(document)
    imported.heading = str(document.get("name") or "")
    if kind != "featurecollection":
        _add(document if kind == "feature" else {"geometry": document}, (), is_plain, imported)
    elif isinstance(features := document.get("features"), list):
        for i, feature in enumerate(features):
            _add(feature, ("features", i), is_plain, imported)
    else:
        raise imported.error(("features",), "must be a list; export the file again")
    if not is_plain:
        imported.features = unnamed_crs.placed(imported.features, system, imported)
    note_unused_properties(imported.features, imported)


def _system(member: Any) -> str | None:
    """What the `crs` of GeoJSON's first edition names, unless that is WGS 84."""
    if not member or re.search(r"CRS84|\b4326\b(?!\s*[+,]\s*(\d|crs))", str(member)):
        return None
    stated = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not isinstance(stated, dict) or not (name := stated.get("name") or stated.get("code")):
        raise ValueError("names no coordinate system, and links are not followed; give its code")
    crs.system_named(str(name))
    return str(name)


def _type(value: object) -> str:
    return str(value.get("type")).lower() if isinstance(value, dict) else ""


def _add(feature: Any, location: Location, in_degrees: bool, imported: ImportedFile) -> None:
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
        parts = list(_parts(feature["geometry"], in_degrees))
    imported.add_parts(whole, parts)


def _parts(geometry: Any, in_degrees: bool) -> Iterator[Part]:
    if geometry is None:
        return
    kind = _type(geometry)
    if kind == "geometrycollection":
        for member in _list(geometry.get("geometries")):
            yield from _parts(member, in_degrees)
        return
    if (shape := _SHAPES.get(kind.removeprefix("multi"))) is None:
        given = quoted(geometry.get("type") if isinstance(geometry, dict) else geometry)
        raise ValueError(f"{given} is not a type of geometry; use Point, LineString or Polygon")
    coordinates = _list(geometry.get("coordinates"))
    for part in filter(None, map(_list, coordinates) if "multi" in kind else [coordinates]):
        rings = part if shape == "area" else [part if shape == "line" else [part]]
        coords = [[_coord(position, in_degrees) for position in _list(ring)] for ring in rings]
        if not all(coords):
            raise ValueError("has a ring with no corners; remove it")
        yield shape, coords


def _list(value: Any) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"has {quoted(value)} where a list belongs; check the brackets")
    return value


def _coord(position: Any, in_degrees: bool) -> Coord:
    if len(_list(position)) < 2:
        raise ValueError(f"has {quoted(position)} for a position; give two or three numbers")
    if in_degrees:
        coord = parse_coord(position[1], position[0])
    else:
        coord = Coord(finite(position[1], "y"), finite(position[0], "x"), in_degrees=False)
    if len(position) > 2 and position[2] is not None:
        return coord._replace(alt=finite(position[2], "the altitude"))
    return coord


def split_srid(text: str) -> tuple[str | None, str]:
    """The coordinate system that PostGIS puts before well-known text, and the rest."""
    found = re.match(r"SRID=(\d+);", text, re.IGNORECASE)
    return (f"EPSG:{found[1]}", text[found.end() :]) if found else (None, text)


def parts_of_wkt(text: str, in_degrees: bool) -> list[Part]:
    """The shapes in well-known text, or a `ValueError`."""
    import numpy as np
    import shapely

    with np.errstate(all="ignore"):
        found = _WKT.fullmatch(text)
        geometry = found and shapely.from_wkt(found[1], on_invalid="ignore")
    if geometry is None or geometry.is_empty:
        raise ValueError(f"{quoted(text)} is not a shape in WKT; write it like POINT (8.54 47.39)")
    return parts_of_shape(geometry, in_degrees)


def parts_of_shape(geometry: Any, in_degrees: bool) -> list[Part]:
    """Those of one of Shapely's geometries, or of `None`."""
    import shapely

    members = (shapely.geometry.mapping(p) for p in shapely.get_parts(geometry) if not p.is_empty)
    return [part for member in members for part in _parts(member, in_degrees)]
