"""The static models of the world: the ground, the places, areas, roads, zones and the map."""

import itertools
import math
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from recon_planner.formats.gazebo.robot import RADIUS
from recon_planner.formats.gazebo.sdf import Fields, add, add_shape, cylinder, material, model_name
from recon_planner.model import Depot, Mission, Poi, Threat, Zone
from recon_planner.physics.occupancy import OccupancyMap, load_map

_CLEARANCE = 0.25
"""Metres that a robot's centre must keep from a solid obstacle: its radius, and its errors."""

_MAX_BOXES = 5000
# The margin is for detours, and for POIs that come by topic.
_GROUND_MARGIN, _GROUND_DEPTH = 1000.0, 10.0
# Metres: a wall's height and thickness, and the height of what is only drawn.
_WALL, _THICKNESS, _FLAT = 0.4, 0.02, 0.004
_CIRCLE_SIDES = 48
_GREY, _WHITE = material(0.4, 0.4, 0.4), material(0.95, 0.95, 0.95)
_GREEN, _BLUE = material(0.0, 0.62, 0.45), material(0.34, 0.71, 0.91)
_YELLOW, _RED = material(0.94, 0.89, 0.26), material(0.86, 0.12, 0.12)


def add_scenery(world: Element, mission: Mission) -> list[str]:
    """Return what the user should know. An obstacle is solid only if plans keep clear of it."""
    grid = load_map(mission.map) if mission.map else None
    _add_model(world, "ground", [_ground(mission, grid)], material(0.75, 0.75, 0.7), solid=True)
    markers: list[tuple[str, Sequence[Depot | Poi | Threat], Fields]] = [
        ("depot", mission.depots, _WHITE),
        ("poi", mission.pois, _GREEN),
        ("threat", mission.threats, _RED),
    ]
    for kind, places, colour in markers:
        for k, place in enumerate(places):
            shapes = [_disc(place.position, 2 * RADIUS, _FLAT)]
            shapes += _walls([place.position, *getattr(place, "line", ())], _FLAT)
            _add_model(world, model_name(kind, k, place.id), shapes, colour, solid=False)
    for k, zone in enumerate(mission.keep_in):
        _add_model(world, model_name("keep_in", k, zone.id), _outline(zone, _FLAT), _GREEN, False)
    for k, area in enumerate(mission.areas):
        edges = _edges((area.polygon, *area.holes), _FLAT)
        _add_model(world, model_name("area", k, area.id), edges, _BLUE, solid=False)
    notes = [*_add_roads(world, mission), *_add_keep_out(world, mission)]
    return [*notes, *(_add_map(world, mission, grid) if grid else ())]


def _ground(mission: Mission, grid: OccupancyMap | None) -> Fields:
    """A box under all that a path may visit or go round. DART would cut a plane to 2100 m."""
    points: list[Sequence[float]] = [place.position for place in mission.places]
    points += [threat.position for threat in mission.threats]
    points += [point for poi in mission.pois for point in poi.line]
    points += [corner for area in mission.areas for corner in area.polygon]
    points += [point for road in mission.roads for point in road.line]
    if mission.radio:
        points.append(mission.radio.station)
    for zone in (*mission.keep_out, *mission.keep_in):
        points += _outer_ring(zone)
    if grid:
        rows, columns = grid.blocked.shape
        points += grid.to_metres(list(itertools.product((0, columns), (0, rows)))).tolist()
    corners = np.array([point[:2] for point in points])
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    sides = np.ptp(corners, axis=0) + 2 * (_GROUND_MARGIN + mission.clearance)
    box = {"box": {"size": (*sides, _GROUND_DEPTH)}}
    return {"pose": (*centre, -_GROUND_DEPTH / 2, 0, 0, 0), "geometry": box}


def _add_roads(world: Element, mission: Mission) -> Iterator[str]:
    if sum(len(road.line) - 1 for road in mission.roads) > _MAX_BOXES:
        yield f"the roads are not drawn, as they take over {_MAX_BOXES} boxes; plans keep to them"
    elif mission.roads:
        lines = [box for road in mission.roads for box in _walls(road.line, _FLAT)]
        _add_model(world, "roads", lines, _GREY, solid=False)


def _add_keep_out(world: Element, mission: Mission) -> Iterator[str]:
    solid = mission.clearance >= _CLEARANCE
    for k, zone in enumerate(mission.keep_out):
        name, height = model_name("keep_out", k, zone.id), _WALL if solid else _FLAT
        disc = zone.centre and zone.radius and [_disc(zone.centre, zone.radius, height)]
        _add_model(world, name, disc or _outline(zone, height), _YELLOW, solid)
    if mission.keep_out and not solid:
        yield f"keep-out zones are only drawn; for walls, set clearance to {_CLEARANCE:g} or more"


def _add_map(world: Element, mission: Mission, grid: OccupancyMap) -> Iterator[str]:
    boxes = list(itertools.islice(_boxes(grid), _MAX_BOXES + 1))
    if len(boxes) > _MAX_BOXES:
        yield f"the map is left out, as it takes over {_MAX_BOXES} boxes; use a coarser one"
        return
    solid = mission.clearance + min(vehicle.radius for vehicle in mission.vehicles) >= _CLEARANCE
    _add_model(world, "map", boxes, _GREY, solid)
    if not solid:
        yield f"the map is only drawn; for walls, make clearance plus radius {_CLEARANCE:g} or more"


def _add_model(
    world: Element, name: str, shapes: Sequence[Fields], colour: Fields, solid: bool
) -> None:
    link = add(add(world, "model", {"static": True}, name=name), "link", {}, name="link")
    # A robot may have any one of the sixteen bits.
    collides_with_all = {"surface": {"contact": {"collide_bitmask": 0xFFFF}}}
    for k, shape in enumerate(shapes):
        add_shape(link, f"part_{k}", shape, colour, collides_with_all if solid else None)


def _disc(centre: Sequence[float], radius: float, height: float) -> Fields:
    return {"pose": (*centre[:2], height / 2, 0, 0, 0), **cylinder(radius, height)}


def _box(centre: Sequence[float], yaw: float, size: tuple[float, float, float]) -> Fields:
    return {"pose": (*centre, size[2] / 2, 0, 0, yaw), "geometry": {"box": {"size": size}}}


def _walls(corners: Sequence[Sequence[float]], height: float) -> list[Fields]:
    walls = []
    for a, b in itertools.pairwise(corners):
        if length := math.dist(a[:2], b[:2]):
            middle, yaw = np.add(a[:2], b[:2]) / 2, math.atan2(b[1] - a[1], b[0] - a[0])
            walls.append(_box(middle.tolist(), yaw, (length, _THICKNESS, height)))
    return walls


def _outer_ring(zone: Zone) -> Sequence[Sequence[float]]:
    (x, y), radius = zone.centre or (0.0, 0.0), zone.radius or 0.0
    angles = (math.tau * k / _CIRCLE_SIDES for k in range(_CIRCLE_SIDES))
    return zone.polygon or [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]


def _outline(zone: Zone, height: float) -> list[Fields]:
    return _edges((_outer_ring(zone), *zone.holes), height)


def _edges(rings: Sequence[Sequence[Sequence[float]]], height: float) -> list[Fields]:
    """Boxes along them, since not every physics engine collides with a polygon."""
    return [wall for ring in rings for wall in _walls([*ring, ring[0]], height)]


def _boxes(grid: OccupancyMap) -> Iterator[Fields]:
    """The blocked cells. A run in one row grows into a box while the next rows repeat it."""
    open_runs: dict[tuple[int, int], int] = {}
    for row, cells in enumerate([*grid.blocked, np.zeros(1, dtype=bool)]):
        edges = np.flatnonzero(np.diff(cells, prepend=False, append=False)).tolist()
        runs = {run: open_runs.pop(run, row) for run in zip(edges[::2], edges[1::2], strict=True)}
        for (left, right), bottom in open_runs.items():
            centre = grid.to_metres(((left + right) / 2, (bottom + row) / 2))
            size = ((right - left) * grid.resolution, (row - bottom) * grid.resolution, _WALL)
            yield _box(centre.tolist(), grid.origin[2], size)
        open_runs = runs
