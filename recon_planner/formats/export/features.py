"""The map features of a plan, shared by the GeoJSON and KML writers."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from recon_planner.formats.export.colours import route_colour
from recon_planner.formats.export.fences import outline
from recon_planner.formats.export.vehicle_path import Position, VehiclePath
from recon_planner.formats.geography import LocalFrame
from recon_planner.model import Mission, Plan
from recon_planner.physics.coverage import coverage


@dataclass(frozen=True)
class MapFeature:
    """Something with a name and a shape."""

    kind: str
    name: str
    parts: tuple[BaseGeometry, ...]
    """In longitude, latitude and metres above sea level. Several if the antimeridian cuts it."""
    properties: dict[str, Any]
    colour: str | None = None
    airborne: bool = False


def features_of(
    mission: Mission, plan: Plan, paths: Sequence[VehiclePath], frame: LocalFrame
) -> Iterator[MapFeature]:
    """Routes and orbits as flown, swept lines, places, areas, threats, zones, and the rest."""

    def feature(kind: str, name: str, shape: Any, given: dict[str, Any], *style: Any) -> MapFeature:
        stated = {key: value for key, value in given.items() if value is not None}
        return MapFeature(kind, name, _in_degrees(shape, frame), stated, *style)

    for k, path in enumerate(paths):
        route = path.route
        properties = route.model_dump(exclude={"vehicle", "stops"})
        properties |= {"start": route.stops[0].departure, "end": route.stops[-1].arrival}
        properties["pois"] = list(route.pois)
        shape = _geometry(path.polyline)
        yield feature("route", route.vehicle, shape, properties, route_colour(k), path.flies)
        for name, shape, properties in _orbits(path):
            yield feature("orbit", name, shape, properties, route_colour(k), True)
        for name, shape, properties in _sweeps(path):
            yield feature("sweep", name, shape, properties, route_colour(k), path.flies)
    for depot in mission.depots:
        yield feature("depot", depot.id, _geometry([depot.position]), {"refuel": depot.refuel})
    results = _poi_results(plan)
    for poi in mission.pois:
        properties = poi.model_dump(include={"reward", "dwell", "sensor", "group"})
        properties |= {"served": False} | results[poi.id]
        yield feature("poi", poi.id, _geometry(poi.strip), properties)
    for area, result in zip(mission.areas, coverage(mission, plan.routes), strict=True):
        properties = area.model_dump(include={"reward", "height", "sensor"})
        properties |= {"covered": result.share} | result.model_dump(exclude={"id", "share"})
        yield feature("area", area.id, shapely.Polygon(area.polygon, area.holes), properties)
    for threat in mission.threats:
        properties = {"strength": threat.strength}
        yield feature("threat", threat.id, _geometry([threat.position]), properties)
    for kind, zones in (("keep_out", mission.keep_out), ("keep_in", mission.keep_in)):
        for zone in zones:
            yield feature(kind, zone.id, outline(zone), {})
    if radio := mission.radio:
        properties = radio.model_dump(exclude={"station"})
        yield feature("station", "radio station", _geometry([radio.station]), properties)
    at = {place.id: place.position for place in mission.places}
    for link in mission.links or ():
        properties = link.model_dump(by_alias=True)
        shape = _geometry([at[link.from_], at[link.to]])
        yield feature("link", f"{link.from_} – {link.to}", shape, properties)
    for k, road in enumerate(mission.roads, 1):
        yield feature("road", f"road {k}", _geometry(road.line), {"one_way": road.one_way})


def _sweeps(path: VehiclePath) -> Iterator[tuple[str, BaseGeometry, dict[str, Any]]]:
    """Each stretch with the camera on."""
    stops, positions, counts = path.route.stops, path.positions, Counter[str]()
    for area, run in itertools.groupby(range(len(stops) - 1), lambda k: stops[k].area):
        if area:
            first, last = (legs := list(run))[0], legs[-1] + 1
            counts[area] += 1
            properties: dict[str, Any] = {"vehicle": path.vehicle.id, "area": area}
            properties["trigger_distance"] = path.trigger_distance(stops[first])
            properties |= {"start": stops[first].departure, "end": stops[last].arrival}
            points = [point for point, _ in itertools.groupby(positions[first : last + 1])]
            yield f"{path.vehicle.id}, line {counts[area]} of {area}", _geometry(points), properties


def _orbits(path: VehiclePath) -> Iterator[tuple[str, BaseGeometry, dict[str, Any]]]:
    heights = {id(s): z for s, (_, _, z) in zip(path.route.stops, path.positions, strict=True)}
    for orbit in path.orbits:
        stop, lap = orbit.stop, orbit.points
        lap[:, 2] = heights[id(stop)]
        properties = {"vehicle": path.vehicle.id, "poi": stop.id, "radius": abs(stop.orbit or 0)}
        properties |= {"laps": orbit.whole, "start": stop.arrival, "end": orbit.departure}
        yield f"{path.vehicle.id} at {stop.id or 'a waypoint'}", shapely.LineString(lap), properties


def _poi_results(plan: Plan) -> dict[str, dict[str, Any]]:
    results: dict[str, dict[str, Any]] = defaultdict(dict)
    for route in plan.routes:
        for stop in route.stops:
            if stop.kind == "poi" and stop.id:
                properties = results[stop.id]
                properties["served"] = True
                properties.setdefault("vehicles", []).append(route.vehicle)
                properties.setdefault("arrivals", []).append(stop.arrival)
    for skipped in plan.skipped:
        results[skipped.id]["reason"] = skipped.reason
    for delivery in plan.deliveries:
        results[delivery.id]["delivery_chance"] = delivery.chance
    return results


def _geometry(points: Sequence[Position]) -> BaseGeometry:
    return shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])


def _in_degrees(shape: BaseGeometry, frame: LocalFrame) -> tuple[BaseGeometry, ...]:
    def unwrapped(points: Any) -> Any:
        """Longitudes run on past 180, so that the shape stays in one piece."""
        lat, lon, alt = frame.to_geographic(*points.T)
        lon = lon + 360 * np.round((frame.origin.lon - lon) / 360)
        columns = (lon.round(8), lat.round(8), alt.round(3))
        return np.column_stack(columns[: points.shape[1]])

    whole = shapely.transform(shape, unwrapped, include_z=shape.has_z)
    west, _, east, _ = whole.bounds
    if west >= -180 and east <= 180:
        parts = [whole]
    elif isinstance(whole, shapely.Point):
        parts = [translate(whole, -360 * np.sign(west))]
    elif isinstance(whole, shapely.LineString):
        parts = list(_cut_line(np.array(whole.coords), 180 if east > 180 else -180))
    else:
        whole = shapely.make_valid(whole)  # Around a pole, it crosses itself.
        world = shapely.box(-180, -90, 180, 90)
        cuts = [translate(whole, shift).intersection(world) for shift in (0, -360, 360)]
        parts = [part for part in shapely.get_parts(cuts) if part.area]
    return tuple(orient(part) if isinstance(part, shapely.Polygon) else part for part in parts)


def _cut_line(points: Any, edge: int) -> Iterator[shapely.LineString]:
    """The pieces on each side, in the order of travel, which an intersection would lose."""
    beyond = np.abs(points[:, 0]) > 180
    piece = [points[0]]
    for k in range(1, len(points)):
        if beyond[k] != beyond[k - 1]:
            a, b = points[k - 1], points[k]
            crossing = np.array([edge, *(a + (b - a) * (edge - a[0]) / (b[0] - a[0]))[1:]])
            yield translate(shapely.LineString([*piece, crossing]), -2 * edge * beyond[k - 1])
            piece = [crossing]
        piece.append(points[k])
    yield translate(shapely.LineString(piece), -2 * edge * beyond[-1])
