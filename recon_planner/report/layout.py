"""The geometry that both the HTML page and the chart draw."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from recon_planner.check.closest_approach import Encounter
from recon_planner.check.places import PlaceIndex
from recon_planner.check.separation import close_encounters
from recon_planner.model import Mission, Plan, Route
from recon_planner.physics.barriers import keep_in_area
from recon_planner.physics.occupancy import load_map

Point = tuple[float, float]

# In line widths. Four dashes and seven colours share no factor, so 28 routes differ, and
# neighbours in the legend differ in both.
_DASHES = ((), (5, 1.5), (6, 1.5, 1, 1.5), (1, 1.2))
_MAX_LINKS = 3000


@dataclass(frozen=True)
class MapImage:
    """An occupancy map, shrunk for drawing."""

    cells: NDArray[np.bool_]
    side: float
    """Of a cell, in metres."""
    origin: tuple[float, float, float]
    corners: list[list[float]]
    """Of the part that is not all blocked. Wide unknown margins would leave the routes tiny."""


def route_dashes(k: int) -> tuple[float, ...]:
    """For the route with this index among those that have stops. Empty for a solid line."""
    return _DASHES[k % len(_DASHES)]


def used_routes(plan: Plan) -> list[Route]:
    return [route for route in plan.routes if route.stops]


def place_indices(mission: Mission) -> dict[str, int]:
    """By id: the number by which the page knows a depot, a POI or an area."""
    ids = [place.id for place in mission.places] + [area.id for area in mission.areas]
    return {name: k for k, name in enumerate(ids)}


def plot_xy(mission: Mission, position: Sequence[float]) -> Point:
    """Rightwards and upwards. TSPLIB's geographic positions give the latitude first."""
    x, y = position[:2]
    return (y, x) if mission.distance_rule == "geo" else (x, y)


def map_image(path: str, most_pixels: int) -> MapImage:
    """A block of cells is blocked if any cell is, so that shrinking loses no thin wall."""
    grid = load_map(path)
    block, cells = -(-max(grid.blocked.shape) // most_pixels), grid.blocked
    for axis in (0, 1):
        cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], block), axis=axis)
    rows, columns = (np.flatnonzero(~grid.blocked.all(axis=axis)) for axis in (1, 0))
    corners = []
    if len(rows):
        box = [(c, r) for c in (columns[0], columns[-1] + 1) for r in (rows[0], rows[-1] + 1)]
        corners = grid.to_metres(box).tolist()
    return MapImage(cells, grid.resolution * block, grid.origin, corners)


def link_lines(mission: Mission) -> list[tuple[Point, Point, float | None]]:
    """The ends and survival of each link. None of a distance matrix, which would hide the map."""
    links = mission.links or ()
    if len(links) > _MAX_LINKS or mission.distance_rule == "direct_links":
        return []
    at = {place.id: plot_xy(mission, place.position) for place in mission.places}
    return [(at[link.from_], at[link.to], link.survival) for link in links]


def keep_in_rings(mission: Mission) -> list[list[Point]]:
    """The edge of the union of the keep-in zones."""
    union = keep_in_area(mission.keep_in)
    return [list(ring.coords) for ring in shapely.get_rings(shapely.get_parts(union))]


def alternative_lines(mission: Mission) -> list[list[Point]]:
    """A line through the POIs of each group."""
    groups = defaultdict(list)
    for poi in mission.pois:
        if poi.group is not None:
            groups[poi.group].append(plot_xy(mission, poi.position))
    return [points for points in groups.values() if len(points) > 1]


def closest_approach(mission: Mission, plan: Plan) -> tuple[Point, Encounter] | None:
    """Where on the map it is, if it is dangerous."""
    found = close_encounters(mission, plan.routes)
    return (plot_xy(mission, found[0].positions[0]), found[0]) if found else None


def merge_lines(mission: Mission, plan: Plan) -> list[list[Point]]:
    """From a stop to each POI that is observed from there, at a distance."""
    pois = {poi.id: poi for poi in mission.pois if not poi.line}
    passed = PlaceIndex(mission).as_passed
    return [
        [plot_xy(mission, stop.position), plot_xy(mission, poi.position)]
        for route in plan.routes
        for stop in route.stops
        if (poi := pois.get(stop.id or ""))
        and math.dist(stop.position, passed(poi.position, route.vehicle, stop.position[2])) > 1e-6
    ]
