"""The mission, its plan and its fleet, as markers for RViz."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from recon_planner.model import Mission, Plan, Radio, Zone
from recon_planner.nodes.conversions.common import to_point, to_pose
from recon_planner.physics.geometry import Point
from recon_planner.report.flight import orbits_of

Colour = tuple[int, int, int]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_ROUTES = ((0, 114, 178), (230, 159, 0), (204, 121, 167), (86, 180, 233), (213, 94, 0))
_SERVED, _SKIPPED, _PLAIN = (0, 158, 115), (140, 140, 140), (240, 240, 240)
_THREAT, _ZONE, _RADIO, _DONE = (220, 30, 30), (240, 228, 66), (170, 220, 255), (0, 80, 60)
_CIRCLE_SIDES = 48


class _MarkerBuilder:
    """A `MarkerArray` that replaces the last one. Sizes are in 80ths of the mission's extent."""

    def __init__(self, mission: Mission, header: Any) -> None:
        axes = zip(*(place.position for place in mission.places), strict=True)
        self._unit = max(max(axis) - min(axis) for axis in axes) / 80 or 0.1
        self._header = header
        self.drawn = [Marker(header=header, action=Marker.DELETEALL)]

    def dots(
        self, namespace: str, shape: int, colour: Colour, size: float, at: Iterable[Point]
    ) -> None:
        if points := [to_point(position) for position in at]:
            self._add(namespace, shape, colour, (size, size, size), points=points)

    def line(self, namespace: str, colour: Colour, width: float, through: Iterable[Point]) -> None:
        if len(points := [to_point(position) for position in through]) > 1:
            self._add(namespace, Marker.LINE_STRIP, colour, (width, 0, 0), points=points)

    def label(self, namespace: str, text: str, at: Point) -> None:
        above = to_pose((at[0], at[1], at[2] + 2 * self._unit))
        self._add(namespace, Marker.TEXT_VIEW_FACING, _PLAIN, (0, 0, 1.2), pose=above, text=text)

    def _add(self, namespace: str, shape: int, colour: Colour, size: Point, **fields: Any) -> None:
        red, green, blue = (part / 255 for part in colour)
        x, y, z = (side * self._unit for side in size)
        marker = Marker(header=self._header, ns=namespace, id=len(self.drawn), type=shape, **fields)
        marker.color = ColorRGBA(r=red, g=green, b=blue, a=1.0)
        marker.scale = Vector3(x=x, y=y, z=z)
        self.drawn.append(marker)


def markers(mission: Mission, plan: Plan, header: Any, done: Collection[str] = ()) -> Any:
    """What changes with the plan: places, strips, threats, zones, ground station and routes."""
    builder, skipped = _MarkerBuilder(mission, header), {one.id for one in plan.skipped}
    builder.dots("depots", Marker.CUBE_LIST, _PLAIN, 1.5, (d.position for d in mission.depots))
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
        for outline in (outline for zone in zones for outline in _outlines(zone)):
            builder.line(namespace, colour, 0.3, outline)
    if radio := mission.radio:
        builder.dots("radio", Marker.CUBE_LIST, _RADIO, 1.0, [radio.station])
        for reach, width in {radio.station_range: 0.1, radio.station_reach: 0.2}.items():
            builder.line("radio", _RADIO, width, _circle(radio.station, reach))
    labelled: tuple[Any, ...] = (*mission.places, *mission.threats)
    for place in labelled:
        builder.label("labels", place.id, place.position)
    for route in plan.routes:
        namespace, colour = f"route/{route.vehicle}", _colour_of(mission, route.vehicle)
        builder.line(namespace, colour, 0.3, (stop.position for stop in route.stops))
        for orbit in orbits_of(mission, route):
            builder.line(namespace, colour, 0.15, orbit.points.tolist())
    return MarkerArray(markers=builder.drawn)


def fleet_markers(
    mission: Mission, positions: Mapping[str, Point], header: Any, lost: Collection[str] = ()
) -> Any:
    """What moves: the vehicles, each relay's range, and who is linked to whom."""
    builder = _MarkerBuilder(mission, header)
    for name, position in positions.items():
        colour = _SKIPPED if name in lost else _colour_of(mission, name)
        builder.dots("vehicles", Marker.CUBE_LIST, colour, 1.2, [position])
        builder.label("vehicle_labels", name, position)
    if mission.radio:
        working = {name: at for name, at in positions.items() if name not in lost}
        _draw_links(builder, mission.radio, working, {v.id for v in mission.vehicles if v.relay})
    return MarkerArray(markers=builder.drawn)


def _draw_links(
    builder: _MarkerBuilder, radio: Radio, positions: Mapping[str, Point], relays: Collection[str]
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


def _outlines(zone: Zone) -> list[list[Point]]:
    if zone.polygon:
        return [[(x, y, 0.0) for x, y in (*ring, ring[0])] for ring in (zone.polygon, *zone.holes)]
    return [_circle((*(zone.centre or (0.0, 0.0)), 0.0), zone.radius or 0.0)]


def _circle(centre: Point, radius: float) -> list[Point]:
    x, y, z = centre
    angles = (math.tau * k / _CIRCLE_SIDES for k in range(_CIRCLE_SIDES + 1))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle), z) for angle in angles]
