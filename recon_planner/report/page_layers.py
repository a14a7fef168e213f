"""The page's data on what lies beneath the routes: the map, the relief, roads and areas."""

import base64
import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Mission, Plan, Route
from recon_planner.report import layout
from recon_planner.report.areas import AreaCover
from recon_planner.report.markup import clock, covered_percent, length, number, resolution, surface
from recon_planner.report.relief import Relief, ground_profile, relief_of

_MAX_PIXELS = 2000
_GREYS = 255  # The last entry of the palette is clear.
_SURROUNDINGS = 0.9  # From the middle to a side, in extents of the mission.
_LEAST_REACH = 100.0  # Metres.
_ROAD_STEPS = 50_000  # At least, across the network.


def map_data(path: str) -> dict[str, Any]:
    from PIL import Image

    found = layout.map_image(path, _MAX_PIXELS)
    image = Image.fromarray(found.cells.astype(np.uint8))
    image.putpalette([255, 255, 255, 138, 148, 161])
    return {
        "image": _address(image, transparency=0, bits=1),
        "size": [count * found.side for count in image.size],
        "side": found.side,
        "origin": found.origin,
        "corners": found.corners,
    }


def relief_data(mission: Mission, plan: Plan) -> dict[str, Any] | None:
    from PIL import Image

    if not (mission.elevation and (relief := relief_of(mission, _surroundings(mission, plan)))):
        return None
    # Every third grey is as smooth to the eye, and packs much smaller.
    greys = np.nan_to_num(3 * np.floor(relief.shade[::-1] * (_GREYS - 1) / 3), nan=_GREYS)
    image = Image.fromarray(greys.astype(np.uint8))
    image.putpalette([grey for grey in range(_GREYS + 1) for _ in "rgb"])
    return {
        "image": _address(image, transparency=_GREYS),
        "bounds": relief.bounds,
        "interval": relief.interval,
        "contours": list(_contours(relief)),
    }


def profile_data(mission: Mission, route: Route) -> dict[str, Any] | None:
    """Each row has a time, the distance so far, and the altitudes of the path and the ground."""
    if (profile := ground_profile(mission, route)) is None:
        return None
    rows = np.column_stack([profile.time, profile.distance, profile.path, profile.ground])
    return {"rows": rows[np.isfinite(profile.ground)].round(2).tolist(), "band": profile.band}


def roads_data(mission: Mission) -> dict[str, Any] | None:
    """A line is x and y from the `corner`, and then each step on, in whole `unit`s of metres."""
    if not mission.roads:
        return None
    lines = [np.array(road.line)[:, :2] for road in mission.roads]
    points = np.concatenate(lines)
    corner, extent = points.min(axis=0), np.ptp(points, axis=0).max()
    unit = min(10.0 ** math.floor(math.log10(extent / _ROAD_STEPS)), 0.1)
    steps: dict[str, list[list[int]]] = {"oneWay": [], "twoWay": []}
    for road, line in zip(mission.roads, lines, strict=True):
        whole = np.rint((line - corner) / unit).astype(np.int64)
        own = np.diff(whole, axis=0, prepend=0).ravel().tolist()
        steps["oneWay" if road.one_way else "twoWay"].append(own)
    return {"corner": corner.tolist(), "unit": unit, **steps}


def area_data(mission: Mission, plan: Plan, cover: AreaCover) -> dict[str, Any]:
    area, figures = cover.area, cover.figures
    share = covered_percent(figures.share)
    facts = (
        f"{share} covered, of {surface(cover.shape.area - cover.blocked.area)}",
        cover.blocked.area and f"{surface(cover.blocked.area)} more is blocked",
        mission.maximises and f"Reward {number(area.reward)}",
        mission.requires(area) and "Required",
        area.window and f"Window {clock(area.window[0])} to {clock(area.window[1])}",
        figures.spacing and f"Lines up to {length(figures.spacing)} apart",
        figures.ground_resolution and f"Resolution {resolution(figures.ground_resolution)}",
        *(f"Skipped: {each.reason}" for each in plan.skipped if each.id == area.id),
    )
    return {
        "id": area.id,
        "at": cover.middle,
        "share": share,
        "facts": [fact for fact in facts if isinstance(fact, str)],
        "rings": [area.polygon, *area.holes],
        "covered": _rings(cover.covered),
        "gaps": _rings(cover.gaps),
        "blocked": _rings(cover.blocked),
    }


def _surroundings(mission: Mission, plan: Plan) -> tuple[float, float, float, float]:
    """A square that fills the map as it is first shown."""
    points = [place.position[:2] for place in mission.places]
    points += [point[:2] for poi in mission.pois for point in poi.line]
    points += [corner for area in mission.areas for corner in area.polygon]
    points += [stop.position[:2] for route in plan.routes for stop in route.stops]
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    (x, y), reach = (low + high) / 2, max(_SURROUNDINGS * max(high - low), _LEAST_REACH)
    return x - reach, y - reach, x + reach, y + reach


def _rings(shape: Geometry) -> list[list[list[float]]]:
    rings = shapely.get_rings(shapely.get_parts(shape.simplify(1e-3)))
    return [shapely.get_coordinates(ring).round(3).tolist() for ring in rings]


def _contours(relief: Relief) -> Iterator[tuple[float, list[list[float]]]]:
    """The altitude and the points of each, without those that ring a few pixels."""
    from matplotlib.figure import Figure

    levels, pixel = relief.levels, float(relief.x[1] - relief.x[0])
    traced = Figure().add_subplot().contour(*relief, levels=levels).allsegs if levels else []
    for level, lines in zip(levels, traced, strict=True):
        for points in lines:
            if len(points) > 8:
                line = shapely.LineString(points).simplify(pixel / 8)
                # The page puts a label at a point, so a straight contour needs some too.
                line = line.segmentize(np.ptp(relief.x) / 20)
                yield level, shapely.get_coordinates(line).round(1).tolist()


def _address(image: Any, **options: Any) -> str:
    png = io.BytesIO()
    image.save(png, "PNG", **options)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
