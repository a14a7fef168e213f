"""The part of an area that can be covered, and the space in which its lines may lie."""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Area, Mission, Vehicle, Zone
from recon_planner.model.sweeping import sweepers
from recon_planner.physics.barriers import keep_in_area

if TYPE_CHECKING:
    from recon_planner.physics.occupancy import OccupancyMap

_MARGIN = 1e-3  # Metres that a line keeps from an obstacle, beyond the clearance.
_FAR = 1e8  # Metres: beyond any map's coordinates.
_QUARTER_SIDES = 8
_OUTSIDE_THE_ARC = 1 / math.cos(0.75 * math.pi / 2 / _QUARTER_SIDES)  # GEOS rounds its steps.
_REACH = 0.45  # Of the spacing. At a half, only a line that follows each bend would do.

_Zones = tuple[Zone, ...]


@functools.lru_cache(maxsize=1024)
def shape_of(area: Area) -> Geometry:
    """Its polygon, less its holes."""
    return shapely.Polygon(area.polygon, area.holes)


def coverable(mission: Mission, area: Area) -> Geometry:
    """The area, less what lies in an obstacle, and less what no vehicle can get near enough to."""
    views = ((_space(mission, v), area.spacing_for(v)) for v in sweepers(mission, area))
    return _coverable(area, tuple(dict.fromkeys(views)))


def free_space(mission: Mission, vehicle: Vehicle) -> Geometry | None:
    """Where the vehicle can get to from its start. `None` if nothing is in its way."""
    space = _space(mission, vehicle)
    return space.free if space else None


class _Space:
    """The obstacles of one kind of vehicle, as polygons."""

    def __init__(
        self,
        zones: tuple[_Zones, _Zones],
        grid: "OccupancyMap | None",
        clearances: tuple[float, float],
        starts: tuple[tuple[float, ...], ...],
    ) -> None:
        (keep_out, keep_in), (clearance, map_clearance) = zones, clearances
        self.open = keep_in_area(keep_in) if keep_in else shapely.box(-_FAR, -_FAR, _FAR, _FAR)
        free = _grown(self.open, -clearance - _MARGIN)
        if keep_out:
            self.open = self.open.difference(shapely.union_all([_zone(z, 0.0) for z in keep_out]))
            free = free.difference(
                shapely.union_all([_zone(z, clearance + _MARGIN) for z in keep_out])
            )
        if grid is not None:
            cells = _free_cells(grid)
            self.open = self.open.intersection(cells)
            free = free.intersection(_grown(cells, -map_clearance - _MARGIN))
        parts = shapely.get_parts(free)
        near = 0.05 * map_clearance + 10 * _MARGIN
        reached = shapely.distance(parts, shapely.MultiPoint(starts)) <= near
        self.free = shapely.MultiPolygon(list(parts[reached] if reached.any() else parts))


_cached_space = functools.lru_cache(maxsize=32)(_Space)


def _space(mission: Mission, vehicle: Vehicle) -> _Space | None:
    grid = None
    if mission.map and vehicle.kind == "ground":
        from recon_planner.physics.occupancy import load_map

        grid = load_map(mission.map)
    if not (mission.has_zones or grid):
        return None
    return _cached_space(
        (mission.keep_out, mission.keep_in),
        grid,
        (mission.clearance, mission.clearance + vehicle.radius * bool(grid)),
        tuple(depot.position[:2] for depot in mission.depots if depot.id in vehicle.start),
    )


@functools.lru_cache(maxsize=1024)
def _coverable(area: Area, views: tuple[tuple[_Space | None, float], ...]) -> Geometry:
    shape, parts = shape_of(area), []
    for space, spacing in views:
        if space is None:
            return shape
        near = space.free.intersection(shape.envelope.buffer(spacing, join_style="mitre"))
        seen = near.buffer(_REACH * spacing, quad_segs=_QUARTER_SIDES)
        parts.append(shape.intersection(space.open).intersection(seen))
    return polygons_of(shapely.union_all(parts)) if views else shape


def polygons_of(geometry: Geometry) -> Geometry:
    """Without the points and lines that an intersection can leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _grown(shape: Geometry, metres: float) -> Geometry:
    """By at least this much. Its round corners lie outside the true arcs."""
    if abs(metres) <= _MARGIN:
        return shape.buffer(metres, join_style="mitre") if metres else shape
    return shape.buffer(metres * _OUTSIDE_THE_ARC, quad_segs=_QUARTER_SIDES)


def _zone(zone: Zone, clearance: float) -> Geometry:
    if zone.centre and zone.radius:
        radius = (zone.radius + clearance) / math.cos(math.pi / 128)
        return shapely.Point(zone.centre).buffer(radius, quad_segs=32)
    return _grown(shapely.Polygon(zone.polygon, zone.holes), clearance)


def _free_cells(grid: "OccupancyMap") -> Geometry:
    steps = np.diff(np.pad(~grid.blocked, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (row, first), (_, last) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    runs = shapely.union_all(shapely.box(first, row, last, row + 1))
    return shapely.transform(runs.simplify(0), grid.to_metres)
