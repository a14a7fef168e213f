"""The mission, its plan and its fleet, as markers for RViz."""

import cmath
import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from visualization_msgs.msg import Marker, MarkerArray

from recon_planner.model import Mission, Plan, Radio, Zone
from recon_planner.nodes.planner.marker_builder import PLAIN, Colour, MarkerBuilder
from recon_planner.physics.coverage import footprints
from recon_planner.physics.geometry import Point
from recon_planner.report.areas import swept_lines
from recon_planner.report.flight import orbits_of

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_ROUTES = ((0, 114, 178), (230, 159, 0), (204, 121, 167), (86, 180, 233), (213, 94, 0))
_SERVED, _SKIPPED = (0, 158, 115), (140, 140, 140)
_THREAT, _ZONE, _RADIO, _DONE = (220, 30, 30), (240, 228, 66), (170, 220, 255), (0, 80, 60)
_AREA, _ROAD = (166, 219, 160), (110, 118, 130)
_CIRCLE_SIDES = 48
_MOST_ROAD_SEGMENTS = 5000
_MOST_COVERED_PIECES = 1000


def markers(mission: Mission, plan: Plan, header: Any, done: Collection[str] = ()) -> Any:
    """What changes with the plan: places, areas, roads, threats, zones, the radio and routes."""
    builder, skipped = MarkerBuilder(mission, header), {one.id for one in plan.skipped}
    builder.dots("depots", Marker.CUBE_LIST, PLAIN, 1.5, (d.position for d in mission.depots))
    groups = {poi.id: "skipped" if poi.id in skipped else "pois" for poi in mission.pois}
    groups |= dict.fromkeys(done, "done")
    for namespace, colour in (("pois", _SERVED), ("skipped", _SKIPPED), ("done", _DONE)):
        pois = [poi for poi in mission.pois if groups[poi.id] == namespace]
        builder.dots(namespace, Marker.SPHERE_LIST, colour, 1.0, (poi.position for poi in pois))
        for poi in pois:
            builder.line("lines", colour, 0.7, (poi.position, *poi.line))
    builder.dots("threats", Marker.SPHERE_LIST, _THREAT, 1.5, (t.position for t in mission.threats))
    fences = (("keep_out", _ZONE, mission.keep_out), ("keep_in", _SERVED, mission.keep_in))
    for namespace, colour, zones in fences:
        for ring in (ring for zone in zones for ring in _rings(zone)):
            builder.outline(namespace, colour, ring)
    for area in mission.areas:
        for ring in (area.polygon, *area.holes):
            builder.outline("areas", _AREA, ring)
        builder.label("labels", area.id, *builder.on_ground(area.polygon[:1]))
    if mission.roads:
        _draw_roads(builder, mission)
    if radio := mission.radio:
        builder.dots("radio", Marker.CUBE_LIST, _RADIO, 1.0, [radio.station])
        for reach, width in {radio.station_range: 0.1, radio.station_reach: 0.2}.items():
            builder.line("radio", _RADIO, width, _circle(radio.station, reach))
    labelled: tuple[Any, ...] = (*mission.places, *mission.threats)
    for place in labelled:
        builder.label("labels", place.id, place.position)
    for route in plan.routes:
        namespace, colour = f"route/{route.vehicle}", _colour_of(mission, route.vehicle)
        path, lines = [stop.position for stop in route.stops], swept_lines(route)
        builder.line(namespace, colour, 0.1 if lines else 0.3, path)
        swept = (
            path[k + end] for _, first, last in lines for k in range(first, last) for end in (0, 1)
        )
        builder.segments(f"sweeps/{route.vehicle}", colour, 0.4, swept)
        for orbit in orbits_of(mission, route):
            builder.line(namespace, colour, 0.15, orbit.points.tolist())
    return MarkerArray(markers=builder.drawn)


def fleet_markers(
    mission: Mission, positions: Mapping[str, Point], header: Any, lost: Collection[str] = ()
) -> Any:
    """What moves: the vehicles, each relay's range, and who is linked to whom."""
    builder = MarkerBuilder(mission, header)
    for name, position in positions.items():
        colour = _SKIPPED if name in lost else _colour_of(mission, name)
        builder.dots("vehicles", Marker.CUBE_LIST, colour, 1.2, [position])
        builder.label("vehicle_labels", name, position)
    if mission.radio:
        working = {name: at for name, at in positions.items() if name not in lost}
        _draw_links(builder, mission.radio, working, {v.id for v in mission.vehicles if v.relay})
    return MarkerArray(markers=builder.drawn)


def coverage_markers(
    mission: Mission, swept: Sequence[tuple[Point, Point, float]], header: Any
) -> Any:
    """The footprints of what has been swept: from where, to where, and how wide."""
    builder, corners = MarkerBuilder(mission, header), []
    for a, b, spacing in swept:
        [(right, far_right, far_left, left)] = footprints(np.array([[a[:2], b[:2]]]), spacing)
        rights = builder.pieces(right, far_right, _MOST_COVERED_PIECES // len(swept))
        lefts = np.linspace(left, far_left, len(rights)).tolist()
        for k in range(len(rights) - 1):
            corners += [rights[k], rights[k + 1], lefts[k + 1], rights[k], lefts[k + 1], lefts[k]]
    builder.triangles("covered", _SERVED, builder.on_ground(corners))
    return MarkerArray(markers=builder.drawn)


def _draw_roads(builder: MarkerBuilder, mission: Mission) -> None:
    """Of a large network, those that begin nearest to the places."""
    from scipy.spatial import KDTree

    places = KDTree([place.position[:2] for place in mission.places])
    metres, _ = places.query([road.line[0][:2] for road in mission.roads])
    roads: list[Point] = []
    arrows: list[Point] = []
    for road in (mission.roads[k] for k in np.argsort(metres, kind="stable")):
        line = shapely.LineString([point[:2] for point in road.line])
        for a, b in itertools.pairwise(line.simplify(builder.unit / 50).coords):
            roads += itertools.chain(*itertools.pairwise(builder.pieces(a, b)))
        if road.one_way:
            arrows += _arrowhead(line, builder.unit)
        if len(roads) >= 2 * _MOST_ROAD_SEGMENTS:
            break
    builder.segments("roads", _ROAD, 0.2, builder.on_ground(roads))
    builder.segments("one_way", PLAIN, 0.1, builder.on_ground(arrows))


def _arrowhead(line: shapely.LineString, size: float) -> list[Point]:
    """Two segments that meet at the middle of the line, and point along it."""
    behind, tip = (complex(*line.interpolate(at, normalized=True).coords[0]) for at in (0.499, 0.5))
    back = cmath.rect(min(size, line.length / 2), cmath.phase(behind - tip))
    ends = (tip + back * (1 + 0.5j), tip, tip + back * (1 - 0.5j), tip)
    return [(end.real, end.imag) for end in ends]


def _draw_links(
    builder: MarkerBuilder, radio: Radio, positions: Mapping[str, Point], relays: Collection[str]
) -> None:
    """By the full ranges: the margin is only a reserve in plans."""
    near = {
        n: at for n, at in positions.items() if math.dist(at, radio.station) <= radio.station_range
    }
    relay_positions = [at for name, at in near.items() if name in relays]
    for relay in relay_positions:
        builder.line("relay_ranges", _RADIO, 0.1, _circle(relay, radio.relay_range))
    for name, at in positions.items():
        in_reach = [relay for relay in relay_positions if math.dist(relay, at) <= radio.relay_range]
        if name in near:
            builder.line("links", _RADIO, 0.15, (radio.station, at))
        elif in_reach:
            builder.line("links", _RADIO, 0.15, (min(in_reach, key=lambda h: math.dist(h, at)), at))
        else:
            builder.line("unlinked", _THREAT, 0.15, (radio.station, at))


def _colour_of(mission: Mission, vehicle: str) -> Colour:
    v = next((v for v, one in enumerate(mission.vehicles) if one.id == vehicle), 0)
    return _ROUTES[v % len(_ROUTES)]


def _rings(zone: Zone) -> Sequence[Sequence[Point]]:
    if zone.polygon:
        return zone.polygon, *zone.holes
    return [_circle((*(zone.centre or (0.0, 0.0)), 0.0), zone.radius or 0.0)[:-1]]


def _circle(centre: Point, radius: float) -> list[Point]:
    x, y, z = centre
    angles = (math.tau * k / _CIRCLE_SIDES for k in range(_CIRCLE_SIDES + 1))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle), z) for angle in angles]
