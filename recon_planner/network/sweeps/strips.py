"""A mission with strips in the place of its areas."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Area, Mission, Poi, Vehicle
from recon_planner.model.limits import MAX_LINES
from recon_planner.model.location import AboveGround
from recon_planner.model.sweeping import sweep_heights, sweepers
from recon_planner.network.sweeps.cuts import cut, longest_pieces
from recon_planner.network.sweeps.fleet_lines import AreaLines, FleetLines
from recon_planner.network.sweeps.layout import Effort
from recon_planner.network.sweeps.refusal import refuse_bad_areas, refuse_too_many
from recon_planner.physics.coverable import coverable, polygons_of
from recon_planner.physics.coverage import GRID, footprint_shapes
from recon_planner.physics.distance import Floats
from recon_planner.physics.placement import on_ground

_STEPS = 2000  # Of improving the lines, at an effort of 1.
_DIRECTIONS = 80  # That are tried at no effort, over all areas.
_SAFELY = 0.8  # Of what `min_coverage` lets a plan leave, so that a coarser measure agrees.

_Layouts = Mapping[Area, Sequence[FleetLines]]


class Sweeps(NamedTuple):
    """What the solvers plan for a mission with areas."""

    mission: Mission
    """It has no areas. Its POIs are the mission's own, and then the strips."""
    areas: Mapping[str, str]
    """By the id of a strip: that of its area."""
    shares: Mapping[str, float] = MappingProxyType({})
    """By the id of a strip: the share of its area that it accounts for. No two share ground."""


def sweeps_of(
    mission: Mission, covered: Mapping[str, Geometry] | None = None, effort: float = 0.1
) -> Sweeps:
    """Strips that each of an area's `sweepers` can take. The same arguments give the same strips.

    `covered`, by area, needs no lines any more. An `effort` of 1 spends up to a few seconds on
    better lines. Raises an `InputError` for an area that cannot be planned as it is stated.
    """
    return next(alternative_sweeps(mission, 1, effort, covered))


def alternative_sweeps(
    mission: Mission,
    most: int,
    effort: float,
    covered: Mapping[str, Geometry] | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> Iterator[Sweeps]:
    """Up to so many, which differ in their directions, or in the cameras that they are laid for."""
    areas = [area for area in mission.areas if mission.maximises or mission.requires(area)]
    refuse_bad_areas(mission, areas)
    regions = {}
    for area in (area for area in areas if sweepers(mission, area)):
        whole, done = coverable(mission, area), (covered or {}).get(area.id)
        region = whole if done is None else polygons_of(whole.difference(done))
        may_leave = _SAFELY * (1 - area.min_coverage) * whole.area
        if region.area > max(may_leave, 1e-7 * whole.area):
            regions[area] = region, may_leave
    count = max(len(regions), 1)
    directions = min(max(_DIRECTIONS // count, 2), 8) + int(_STEPS * effort / count / 4)
    each_area = Effort(directions, _STEPS * effort / count, give_up)
    layouts = {
        area: AreaLines(mission, area, *both).layouts(most, each_area)
        for area, both in regions.items()
    }
    for k in range(max(map(len, layouts.values()), default=1)):
        chosen = {area: each[k if k < len(each) else 0] for area, each in layouts.items()}
        counts = {area: sum(len(one.lines) for one in each) for area, each in chosen.items()}
        if most == 1:
            refuse_too_many(mission, counts)
        if sum(counts.values()) <= MAX_LINES:
            yield _sweeps(mission, _cut(mission, chosen), {a: r for a, (r, _) in regions.items()})


def _cut(mission: Mission, layouts: _Layouts) -> _Layouts:
    """Into no more pieces than the limit on lines allows."""
    groups = [(area, one) for area, layout in layouts.items() for one in layout]
    lengths = [np.hypot(*(one.lines[:, 1] - one.lines[:, 0]).T) for _, one in groups]
    work = sum(
        float((each + one.spacing).sum()) for each, (_, one) in zip(lengths, groups, strict=True)
    )
    longest = [longest_pieces(mission, area, one.fleet, one.lines, work) for area, one in groups]
    room = max(MAX_LINES - len(mission.pois), sum(map(len, lengths)))
    while sum(np.ceil(a / b).clip(1).sum() for a, b in zip(lengths, longest, strict=True)) > room:
        longest = [1.2 * each for each in longest]
    pieces: dict[Area, list[FleetLines]] = {area: [] for area in layouts}
    for (area, one), limits in zip(groups, longest, strict=True):
        pieces[area].append(one._replace(lines=cut(one.lines, limits, one.room, one.slopes)))
    return pieces


def _sweeps(mission: Mission, layouts: _Layouts, regions: Mapping[Area, Geometry]) -> Sweeps:
    strips, areas, shares, mark = [], {}, {}, "#"
    while any(mark in each.id for each in (*mission.places, *mission.areas)):
        mark += "#"
    for area, layout in layouts.items():
        lines = [(line, one.fleet) for one in layout for line in one.lines.tolist()]
        own = _own_areas(layout, regions[area]) / coverable(mission, area).area
        for k, ((line, fleet), share) in enumerate(zip(lines, own.tolist(), strict=True), 1):
            strip = _strip(
                mission, area, fleet, line, id=f"{area.id}{mark}{k}", reward=area.reward * share
            )
            strips.append(strip)
            areas[strip.id], shares[strip.id] = area.id, share
    planned = on_ground(mission.replace(areas=(), pois=(*mission.pois, *strips)))
    return Sweeps(planned, areas, shares)


def _own_areas(layout: Sequence[FleetLines], region: Geometry) -> Floats:
    """By line: the square metres of the region that it covers, and no longer line does."""
    shapes = np.concatenate([footprint_shapes(one.lines, one.spacing) for one in layout])
    tree, sizes = shapely.STRtree(shapes), shapely.area(shapes)
    rank, areas = np.argsort(np.argsort(-sizes, kind="stable")), np.zeros(len(shapes))
    shapely.prepare(region)
    for k, shape in enumerate(shapes):
        near = tree.query(shape, "intersects")
        longer = shapely.union_all(shapes[near[rank[near] < rank[k]]], grid_size=GRID)
        own = polygons_of(shape.difference(longer, grid_size=GRID))
        areas[k] = (own if region.contains(own) else own.intersection(region)).area
    return areas


def _strip(
    mission: Mission, area: Area, fleet: list[Vehicle], line: list[list[float]], **fields: object
) -> Poi:
    heights = (sweep_heights(mission, area, v)[0] for v in fleet if v.kind == "air")
    height = min(heights, default=-math.inf)
    z = mission.highest_ground + height if math.isfinite(height) else 0.0
    start, end = (
        AboveGround(x, y, max(height, 0.0)) if mission.elevation else (x, y, z) for x, y in line
    )
    return Poi.from_data(
        {
            "position": start,
            "line": [end],
            "required": area.required,
            "window": area.window,
            "sensor": area.sensor,
            "vehicles": [] if len(fleet) == len(mission.vehicles) else [v.id for v in fleet],
            **fields,
        }
    )
