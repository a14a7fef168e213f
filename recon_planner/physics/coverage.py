"""What a path covers of an area, from the path alone.

A leg that is marked for an area covers what a square passes over that is as wide as the vehicle's
spacing, and is turned along the leg.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Area, Coverage, Mission, Route, Stop, Vehicle
from recon_planner.model.flight import planned_window
from recon_planner.model.sweeping import lines_of, sweep_heights, sweepers, why_not_sweeping
from recon_planner.physics.coverable import coverable, shape_of
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of

GRID = 1e-7
"""Metres to which unions of footprints are rounded. Without that, GEOS can lose a whole one."""

_NEGLIGIBLE = 1e-6  # Metres, and seconds.
_HEIGHT_TOLERANCE = 0.01  # Of the height.


class SweptLeg(NamedTuple):
    """A leg that is marked for an area."""

    area: Area
    vehicle: Vehicle
    stop: int
    """The index of the stop that it leaves."""
    ends: tuple[Sequence[float], Sequence[float]]
    height: float
    """The most metres above the ground."""
    fault: str | None
    """Why it does not count, as a clause about the vehicle."""


def swept_legs(mission: Mission, routes: Iterable[Route]) -> Iterator[SweptLeg]:
    """Those of the mission's own areas and vehicles that move over the ground."""
    areas = {area.id: area for area in mission.areas}
    fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
    for route in routes:
        for name, line in lines_of(route.stops) if route.vehicle in fleet else ():
            if (area := areas.get(name)) is None:
                continue
            vehicle = fleet[route.vehicle]
            fault = why_not_sweeping(mission, area, vehicle)
            fault = fault or _window_fault(mission, area, route.stops[line[0]])
            for k in line:
                ends = route.stops[k].position, route.stops[k + 1].position
                lowest, highest = _heights(mission, ends)
                wrong = _height_fault(mission, area, vehicle, lowest, highest)
                if vehicle.kind != "air":
                    highest, wrong = area.height or 0.0, None
                elif (
                    vehicle.ceiling is not None
                    and max(ends[0][2], ends[1][2]) > vehicle.ceiling + _NEGLIGIBLE
                ):
                    wrong = f"is above its ceiling of {vehicle.ceiling:g} m"
                yield SweptLeg(area, vehicle, k, ends, highest, fault or wrong)


def footprints(ends: Floats, spacing: Floats | float) -> Floats:
    """By leg: the corners of its rectangle. `ends` is by leg, end and axis."""
    a, b = ends[:, 0, :2], ends[:, 1, :2]
    along = (b - a) * (spacing / np.linalg.norm(b - a, axis=1) / 2)[:, None]
    across = along[:, ::-1] * (-1, 1)
    a, b = a - along, b + along
    return np.stack([a - across, b - across, b + across, a + across], axis=1)


def footprint_shapes(ends: Floats, spacing: Floats | float) -> NDArray[np.object_]:
    """The same as polygons, a little wider so that rounding leaves no seam between two."""
    return np.asarray(shapely.polygons(footprints(ends, spacing + _NEGLIGIBLE)))


def covered_by(mission: Mission, area: Area, legs: Iterable[SweptLeg]) -> Geometry:
    """The part of what is `coverable` that those of these legs cover which count for the area."""
    own = [leg for leg in legs if leg.area.id == area.id and not leg.fault]
    if not own:
        return shapely.Polygon()
    spacings = np.array([area.spacing_for(leg.vehicle) for leg in own])
    swept = footprint_shapes(np.array([leg.ends for leg in own]), spacings)
    return shapely.union_all(swept, grid_size=GRID).intersection(coverable(mission, area))


def covered(mission: Mission, routes: Iterable[Route]) -> dict[str, Geometry]:
    """By the id of each area: the part of it that these routes cover."""
    legs = list(swept_legs(mission, routes))
    return {area.id: covered_by(mission, area, legs) for area in mission.areas}


def share_of(mission: Mission, area: Area, part: Geometry) -> float:
    """How much this part is of what can be covered."""
    whole = coverable(mission, area).area
    return min(float(part.area / whole), 1.0) if whole else 0.0


def coverage(
    mission: Mission, routes: Iterable[Route], parts: Mapping[str, Geometry] | None = None
) -> list[Coverage]:
    """For each area. Where vehicles differ, each figure is the coarsest.

    A caller that has what these routes have `covered` gives it as `parts`, as uniting is slow.
    """
    legs, found = [leg for leg in swept_legs(mission, routes) if not leg.fault], []
    for area in mission.areas:
        own = [leg for leg in legs if leg.area.id == area.id]
        pixels = (
            leg.vehicle.camera.ground_resolution(leg.height) for leg in own if leg.vehicle.camera
        )
        part = parts[area.id] if parts else covered_by(mission, area, own)
        open_share = coverable(mission, area).area / shape_of(area).area
        found.append(
            Coverage(
                id=area.id,
                share=round(share_of(mission, area, part), 12),
                blocked=round(1 - open_share, 9) + 0.0 if sweepers(mission, area) else 0.0,
                spacing=_largest(area.spacing_for(leg.vehicle) for leg in own),
                ground_resolution=_largest(pixels),
                trigger_distance=_largest(area.trigger_distance(leg.vehicle) for leg in own),
            )
        )
    return found


def _largest(figures: Iterable[float | None]) -> float | None:
    return max((figure for figure in figures if figure and figure > 0), default=None)


def _window_fault(mission: Mission, area: Area, first: Stop) -> str | None:
    opens, closes = planned_window(area, mission.window_margin)
    if first.arrival > closes * (1 + 1e-8) + _NEGLIGIBLE:
        return f"begins the line at {first.arrival:.9g} s, after the window closes at {closes:g} s"
    if first.departure < opens * (1 - 1e-8) - _NEGLIGIBLE:
        return f"begins the line at {first.departure:.9g} s, before the window opens at {opens:g} s"
    return None


def _heights(mission: Mission, ends: Sequence[Sequence[float]]) -> tuple[float, float]:
    """The least and most metres above the ground."""
    if (ground := ground_of(mission)) is None:
        low, high = sorted(end[2] - mission.highest_ground for end in ends)
        return low, high
    from recon_planner.physics.clearance import clearances

    least, most = clearances(ground, np.array(ends[:1]), np.array(ends[1:]))
    return float(least[0]), float(most[0])


def _height_fault(
    mission: Mission, area: Area, vehicle: Vehicle, lowest: float, highest: float
) -> str | None:
    least, most = sweep_heights(mission, area, vehicle)
    slack = _HEIGHT_TOLERANCE * abs(least) + _NEGLIGIBLE
    if mission.elevation and math.isfinite(least):
        slack += mission.elevation.tolerance_at(least)
    if least == -math.inf or (lowest >= least - slack and highest <= most + slack):
        return None
    if math.isnan(lowest + highest):
        return "is over ground that the `elevation` does not give"
    return f"is {lowest if lowest < least - slack else highest:.6g} m high, not {least:g} m"
