"""What a plan covers of each area and what it leaves, as the checker works it out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry as Geometry
from shapely.ops import polylabel

from recon_planner.model import Area, Coverage, Mission, Plan, Route
from recon_planner.model.sweeping import lines_of
from recon_planner.physics.coverable import coverable, polygons_of, shape_of
from recon_planner.physics.coverage import coverage, covered
from recon_planner.report.layout import Point

_SLIVER = 1e-3  # Metres. What is narrower comes of rounding.


class SweptLine(NamedTuple):
    """A straight run of legs that sweep one area."""

    area: str
    first: int
    """The index of the stop at which it begins. Likewise `last`."""
    last: int


class AreaCover(NamedTuple):
    """An area, in the three parts that make it up."""

    area: Area
    figures: Coverage
    covered: Geometry
    gaps: Geometry
    blocked: Geometry

    @property
    def shape(self) -> Geometry:
        return shape_of(self.area)

    @property
    def middle(self) -> Point:
        """Far from its edges and its holes."""
        point = polylabel(self.shape, self.shape.length / 500)  # type: ignore[arg-type]
        return point.x, point.y


def area_covers(mission: Mission, plan: Plan) -> list[AreaCover]:
    """From the routes. The shares that the plan states are not used."""
    if not mission.areas:
        return []
    parts, covers = covered(mission, plan.routes), []
    for area, figures in zip(mission.areas, coverage(mission, plan.routes, parts), strict=True):
        whole, part = coverable(mission, area), polygons_of(parts[area.id])
        gaps, blocked = _without(whole, part), _without(shape_of(area), whole)
        covers.append(AreaCover(area, figures, part, gaps, blocked))
    return covers


def covered_in_all(covers: Sequence[AreaCover]) -> tuple[float, float]:
    """The square metres that are covered, and those that could be."""
    part = sum(cover.covered.area for cover in covers)
    return part, part + sum(cover.gaps.area for cover in covers)


def swept_lines(route: Route) -> list[SweptLine]:
    return [SweptLine(area, legs[0], legs[-1] + 1) for area, legs in lines_of(route.stops)]


def transits(route: Route) -> Iterator[range]:
    """The indices of the stops before, between and after its lines, with the ends of those."""
    first = 0
    for line in swept_lines(route):
        yield range(first, line.first + 1)
        first = line.last
    yield range(first, len(route.stops))


def _without(whole: Geometry, part: Geometry) -> Geometry:
    rest = polygons_of(whole.difference(part)).buffer(-_SLIVER, join_style="mitre")
    return polygons_of(shapely.make_valid(rest.buffer(_SLIVER, join_style="mitre")))
