"""Zones as an autopilot's fences, which have no holes and no unions."""

import math
from dataclasses import dataclass
from functools import cached_property

import shapely
from shapely import Polygon

from recon_planner.model import Mission, Route, Zone
from recon_planner.physics.orbit import lap_points

_CORNERS = 48
_SEAM = 0.01  # Metres by which zones that only touch are grown into one.


@dataclass(frozen=True)
class Fence:
    """A circle about one point, or a clockwise polygon whose first corner is not repeated."""

    inclusion: bool
    points: tuple[tuple[float, float], ...]
    radius: float | None = None

    @cached_property
    def shape(self) -> Polygon:
        """A circle becomes the polygon that just contains it."""
        return Polygon(self.points) if self.radius is None else _around(self.points[0], self.radius)

    def distance_to(self, path: shapely.Geometry) -> float:
        """The metres between the fence and a path that keeps to it."""
        if self.radius is None:
            return float(shapely.LinearRing(self.points).distance(path))
        centre = shapely.Point(self.points[0])
        if self.inclusion:
            return self.radius - float(shapely.hausdorff_distance(centre, path))
        return float(centre.distance(path)) - self.radius


def outline(zone: Zone) -> Polygon:
    """The zone's shape. A circle becomes the polygon that just contains it."""
    if zone.centre and zone.radius:
        return _around(zone.centre, zone.radius)
    return Polygon(zone.polygon, zone.holes)


def _around(centre: tuple[float, float], radius: float) -> Polygon:
    outer_radius = radius / math.cos(math.pi / _CORNERS)
    return shapely.Point(centre).buffer(outer_radius, quad_segs=_CORNERS // 4)


def ground_track(route: Route) -> shapely.LineString:
    """The route seen from above, with a lap of each orbit."""
    points = [route.stops[0].position[:2]]
    for stop in route.stops:
        points.append(stop.position[:2])
        if stop.orbit and stop.heading is not None and stop.departure > stop.arrival:
            points += lap_points(stop.position, stop.heading, stop.orbit)[1:, :2].tolist()
    return shapely.LineString(points)


def fences_for(mission: Mission, route: Route) -> list[Fence]:
    """Fences around the area that a vehicle may reach from its route.

    There is at most one inclusion, because autopilots disagree on what several mean.
    """
    track, exclusions = ground_track(route), []
    bounds = _piece_with(track, [outline(z) for z in mission.keep_in]) if mission.keep_in else None
    for zone in mission.keep_out:
        if zone.centre:
            exclusions.append(Fence(False, (zone.centre,), zone.radius))
            continue
        holes = [Polygon(hole) for hole in zone.holes]
        if hole := next((hole for hole in holes if hole.buffer(_SEAM).covers(track)), None):
            bounds = hole if bounds is None else _piece_with(track, [bounds.intersection(hole)])
        else:
            exclusions.append(polygon_fence(False, outline(zone).exterior))
    if bounds is None:
        return exclusions
    for zone in mission.keep_in:
        if zone.centre and bounds.equals(outline(zone)):
            return [Fence(True, (zone.centre,), zone.radius), *exclusions]
    islands = [polygon_fence(False, ring) for ring in bounds.interiors]
    return [polygon_fence(True, bounds.exterior), *islands, *exclusions]


def _piece_with(track: shapely.LineString, shapes: list[shapely.Geometry]) -> Polygon:
    """The connected part of the shapes' union that the track lies in."""
    whole = shapely.union_all(shapes)
    for piece in shapely.get_parts(whole):
        if isinstance(piece, Polygon) and piece.buffer(_SEAM).covers(track):
            return piece
    joined: list[Polygon] = list(shapely.get_parts(whole.buffer(_SEAM, join_style="mitre")))
    return min(joined, key=track.distance)


def polygon_fence(inclusion: bool, ring: shapely.LinearRing) -> Fence:
    """From a ring that runs either way."""
    corners = shapely.get_coordinates(shapely.remove_repeated_points(ring))
    clockwise = corners[:0:-1] if ring.is_ccw else corners[:-1]
    return Fence(inclusion, tuple(zip(*clockwise.T.tolist(), strict=True)))
