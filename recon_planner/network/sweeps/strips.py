"""A mission with strips in the place of its areas."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Area, Mission, Poi, Vehicle
from recon_planner.model.sweeping import sweepers
from recon_planner.network.sweeps.layout import Task, lay_out
from recon_planner.network.sweeps.pace import Pace
from recon_planner.physics.coverable import coverable, free_space, polygons_of
from recon_planner.physics.coverage import footprints
from recon_planner.physics.distance import Floats


class Sweeps(NamedTuple):
    """What the solvers plan for a mission with areas."""

    mission: Mission
    """It has no areas. Its POIs are the mission's own, and then the strips."""
    areas: Mapping[str, str]
    """By the id of a strip: that of its area."""


def sweeps_of(mission: Mission, covered: Mapping[str, Geometry] | None = None) -> Sweeps:
    """The same arguments give the same strips. `covered`, by area, needs no lines any more."""
    strips, areas = [], {}
    for area in mission.areas:
        if mission.maximises or mission.requires(area):
            own = list(_strips(mission, area, (covered or {}).get(area.id)))
            strips, areas = strips + own, areas | {strip.id: area.id for strip in own}
    return Sweeps(mission.replace(areas=(), pois=(*mission.pois, *strips)), areas)


def _strips(mission: Mission, area: Area, done: Geometry | None) -> Iterator[Poi]:
    fleet, whole = sweepers(mission, area), coverable(mission, area)
    region = whole if done is None else polygons_of(whole.difference(done))
    may_leave = (1 - area.min_coverage) * whole.area
    if not fleet or region.area <= may_leave:
        return
    spacing = min(area.spacing_for(vehicle) or math.inf for vehicle in fleet)
    task = Task(
        region, free_space(mission, fleet[0]), spacing, Pace.of(mission, fleet[0]), may_leave
    )
    ends = _pieces(lay_out(task), fleet)
    shares = shapely.area(shapely.intersection(shapely.polygons(footprints(ends, spacing)), region))
    shares *= region.area / whole.area / (shares.sum() or 1.0)
    flies = area.height is not None and fleet[0].kind == "air"
    z = mission.highest_ground + (area.height or 0.0) if flies else 0.0
    for k, ((a, b), share) in enumerate(zip(ends.tolist(), shares.tolist(), strict=True), 1):
        yield Poi(
            id=f"{area.id}#{k}",
            position=(*a, z),
            line=((*b, z),),
            reward=area.reward * share,
            required=area.required,
            window=area.window,
            sensor=area.sensor,
            vehicles=() if len(fleet) == len(mission.vehicles) else tuple(v.id for v in fleet),
        )


def _pieces(ends: Floats, fleet: list[Vehicle]) -> Floats:
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    longest = min((v.capacity or math.inf) / 6 for v in fleet)
    counts = np.maximum(np.ceil(lengths / longest), 1).astype(int)
    cuts = [np.linspace(a, b, count + 1) for (a, b), count in zip(ends, counts, strict=True)]
    return np.concatenate([ends[:0], *(np.stack([c[:-1], c[1:]], axis=1) for c in cuts)])
