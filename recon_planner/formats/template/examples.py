"""Placeholders for the POIs that the user has yet to give."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from recon_planner.model import Mission
from recon_planner.physics.barriers import barriers, keep_in_area
from recon_planner.physics.distance import Floats
from recon_planner.physics.occupancy import load_map

_MAP_ROOM = 0.35  # Metres, for a small robot and the cells that its roadmap needs to spare.
_SITE_RADIUS = 150.0
_GRID = 60


def example_places(
    mission: Mission, centre: tuple[float, float], count: int, among: Floats | None
) -> Floats:
    """Up to `count` points [x, y] that are far apart, and that a path can join."""
    if among is not None:
        free = among
    elif mission.map:
        free = _free_cells(mission.map, _MAP_ROOM + mission.clearance)
    else:
        area: BaseGeometry = shapely.Point(centre).buffer(_SITE_RADIUS)
        if mission.keep_in:
            area = keep_in_area(mission.keep_in).buffer(-mission.clearance)
        for barrier in barriers(mission.replace(keep_in=())):
            area = area.difference(barrier.core.buffer(1.01 * (barrier.radius + mission.clearance)))
        free = _well_inside(area)
    if not len(free):
        return free
    picks = [int(np.hypot(*(free - free.mean(axis=0)).T).argmin())]
    spacing = np.full(len(free), np.inf)
    while len(picks) < min(count, len(free)):
        spacing = np.minimum(spacing, np.hypot(*(free - free[picks[-1]]).T))
        picks.append(int(spacing.argmax()))
    return free[picks]


def _well_inside(area: BaseGeometry) -> Floats:
    if not area.area:
        return np.empty((0, 2))
    part = max(shapely.get_parts(area), key=lambda each: each.area)
    core = part.buffer(-min(part.area / part.length / 2, math.sqrt(part.area) / 10))
    if core.is_empty:
        return shapely.get_coordinates(part.representative_point())
    west, south, east, north = core.bounds
    x, y = np.meshgrid(np.linspace(west, east, _GRID), np.linspace(south, north, _GRID))
    grid = np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(core, x, y).ravel()]
    return np.concatenate([grid, shapely.get_coordinates(core.representative_point())])


def _free_cells(path: str, room: float) -> Floats:
    """The centres of the cells in the largest room."""
    from scipy import ndimage

    grid = load_map(path)
    side = 2 * math.ceil(min(room / grid.resolution, max(grid.blocked.shape))) + 1
    tight = ndimage.maximum_filter(grid.blocked, side, mode="constant", cval=True)
    rooms, _ = ndimage.label(~tight)
    sizes = np.bincount(rooms.ravel(), minlength=2)[1:]
    cells = np.argwhere(rooms == sizes.argmax() + 1)[:, ::-1]
    return grid.to_metres(cells[:: len(cells) // 20_000 + 1] + 0.5)
