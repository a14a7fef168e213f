"""Lines, points and the rows of a table as the polygons and circles of zones and areas."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from recon_planner.formats import selection
from recon_planner.formats.importers import roles
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile, Shape
from recon_planner.formats.importers.role_words import plain, without_fillers

DEFAULT_BUFFER = 30.0
"""Metres round a hazard that is a line or a point."""

# The gap between a line's ends, as a share of its length, up to which it is an outline.
_CLOSED, _THREE_SIDES, _BENT = 0.05, 0.6, 0.9
_FEW_POINTS = 10


def outlines(
    features: Sequence[Feature], imported: ImportedFile, request: selection.Request
) -> list[Feature]:
    """As areas, and as points with a radius. Under `keep_out`, what needs a buffer stays as is."""
    whole, rows = [], []
    for feature in features:
        is_circle = request.has_radius or "radius" in feature.fields
        if feature.shape == "point" and imported.is_table and not is_circle:
            rows.append(feature)
            continue
        if request.list == "keep_out" and feature.naming == "id":
            feature = feature._replace(naming="label")  # A list of obstacles has many a "tree".
        if feature.shape == "line" and _is_outline(feature, imported, request):
            whole.append(feature._replace(shape="area"))
        else:
            whole.append(feature)
    things = [row for row in rows if _may_be_a_thing(row, request)]
    corners = [row for row in rows if not _may_be_a_thing(row, request)]
    for run in _runs(corners):
        is_too_short = len(run) < 3 and run[0].role == request.list == "keep_out"
        whole += _apart(run) if is_too_short else [_joined(run, "area")]
    return [*whole, *_hazards_in_rows(things, imported, request.has_buffer)]


def is_closed(line: Feature) -> bool:
    """Whether it ends about where it began."""
    return _gap(line.rings[0]) <= _CLOSED


def middle(area: Feature) -> Coord:
    """A point well inside it."""
    import shapely

    corners = area.rings[0]
    outline = [coord[:2] for coord in (*corners, *[corners[-1]] * 3)]
    inside = shapely.make_valid(shapely.Polygon(outline)).representative_point()
    return Coord(inside.x, inside.y, corners[0].in_degrees)


def _may_be_a_thing(feature: Feature, request: selection.Request) -> bool:
    """Whether it may be the hazard itself, and not the outline or a corner of one."""
    is_hazard = request.has_buffer or selection.role(feature).basis == "hazard"
    return request.list == "keep_out" and is_hazard


def _is_no_fly(feature: Feature, imported: ImportedFile) -> bool:
    labels = (feature.wording, *feature.tags, imported.title)
    return roles.is_no_fly(*labels) and not roles.is_overhead(feature.wording)


def _is_outline(line: Feature, imported: ImportedFile, request: selection.Request) -> bool:
    if request.list != "keep_out" or is_closed(line):
        return True
    gap = _gap(line.rings[0])
    if _may_be_a_thing(line, request):
        return gap <= _THREE_SIDES and _is_no_fly(line, imported) and _encloses(line.rings[0])
    widest = _THREE_SIDES if roles.is_overhead_line(line.wording) else _BENT
    return gap <= widest and _encloses(line.rings[0])


def _gap(coords: Sequence[Coord]) -> float:
    points = np.array([coord[:2] for coord in coords])
    if coords[0].in_degrees:
        points[:, 1] = np.unwrap(points[:, 1], period=360) * math.cos(math.radians(points[0, 0]))
    length = np.hypot(*np.diff(points, axis=0).T).sum()
    return float(math.dist(points[0], points[-1]) / length) if length else 1.0


def _encloses(coords: Sequence[Coord]) -> bool:
    import shapely

    return len(coords) > 2 and bool(shapely.Polygon([coord[:2] for coord in coords]).is_valid)


def _runs(rows: Sequence[Feature]) -> list[list[Feature]]:
    """Rows in a run with one name, or with none, belong together."""
    runs = [list(run) for _, run in itertools.groupby(rows, lambda f: f.naming == "id" and f.name)]
    if rows and all(len(run) == 1 for run in runs):  # The corners have names of their own.
        return [list(rows)]
    return runs


def _hazards_in_rows(
    rows: Sequence[Feature], imported: ImportedFile, has_buffer: bool
) -> Iterator[Feature]:
    def kind(row: Feature) -> tuple[bool, str]:
        return _is_no_fly(row, imported), without_fillers(plain(row.name))

    for (is_no_fly, _), alike in itertools.groupby(rows, kind):
        for run in _runs(list(alike)):
            polygon = _joined(run, "area")
            is_one = len(run) > 1 and (run[0].name == run[1].name or run[0].naming != "id")
            if is_no_fly and is_one and len(run) > 2:
                yield polygon
            elif run[1:] and roles.is_overhead_line(run[0].wording):
                yield _joined(run, "line")
            elif is_one and not has_buffer and _encloses(polygon.rings[0]):
                yield polygon
            else:
                # `NFZ 1` to `NFZ 4` may be four places or four corners, so they count as both.
                yield from _apart([polygon] * (is_no_fly and _encloses(polygon.rings[0])) + run)


def _joined(run: Sequence[Feature], shape: Shape) -> Feature:
    return run[0]._replace(shape=shape, rings=[[row.rings[0][0] for row in run]])


def _apart(run: Sequence[Feature]) -> list[Feature]:
    return [row._replace(naming="made") for row in run]


def widened(line: Sequence[Sequence[float]], buffer: float) -> dict[str, Any]:
    """The fields of a zone that holds all within `buffer` of the line, with few corners."""
    import shapely

    if len(set(map(tuple, line))) < 2:
        return {"centre": line[0], "radius": buffer}
    spare = buffer / 10 if len(line) > _FEW_POINTS else 0.0
    path = shapely.LineString(line).simplify(spare)
    zone: Any = path.buffer(buffer + spare, cap_style="square", join_style="mitre", mitre_limit=1.5)
    # Mitres and square ends can miss a sliver beside a very short segment.
    if not zone.buffer(1e-6).covers(path.buffer(buffer + spare)):
        zone = zone.union(path.buffer(1.03 * (buffer + spare), quad_segs=4))
    zone = zone.simplify(1e-6)
    rings = [np.round(ring.coords[:-1], 4).tolist() for ring in (zone.exterior, *zone.interiors)]
    return {"polygon": rings[0]} | ({"holes": rings[1:]} if rings[1:] else {})
