"""Whether a polygon that its file does not explain is an area to survey, a fence or an obstacle."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from recon_planner.formats.importers.roles import is_fence
from recon_planner.formats.include_warnings import some
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.items import Item, in_metres, names, within

_MEANINGS = {
    "areas": "to survey",
    "keep_in": "as the site's boundary",
    "keep_out": "as ground to avoid",
}
_MOSTLY = 0.9  # Of its area, for a polygon to lie in another. Drawn edges seldom agree.
_FILLED = 0.3  # A boundary with less than this in polygons has obstacles in it, and not fields.


def classify_polygons(items: Sequence[Item], draft: Draft) -> None:
    """Give each open polygon a list, and tell the user."""
    unmarked = [item for item in items if item.is_open]
    bounds = [
        item
        for item in within(items, "keep_in")
        if item.feature.shape != "point" and not (item.is_chosen or is_fence(*item.labels))
    ]
    if not (unmarked or bounds):
        return
    areas = [item for item in within(items, "areas") if item.feature.shape != "point"]
    polygons, pois = [*unmarked, *bounds, *areas], within(items, "pois")
    # An invalid outline gets its error when the mission is read.
    rings = [[*each.feature.rings[0], *[each.feature.rings[0][-1]] * 3] for each in polygons]
    *flat, places = in_metres([*rings, [poi.feature.rings[0][0] for poi in pois]])
    shapes = shapely.make_valid(np.array([shapely.Polygon(ring) for ring in flat], dtype=object))
    nested = _nested(shapes)
    for inner, outer in nested:
        if polygons[outer].is_open and inner >= len(polygons) - len(areas):
            polygons[outer].list = "keep_in"
    if pois:
        _round_places(unmarked, shapes, places)
    else:
        _without_places(polygons, shapes, nested, has_areas=bool(within(items, "areas")))
    for name, meaning in _MEANINGS.items():
        if taken := within([*unmarked, *within(bounds, "areas")], name):
            other = "keep_in" if name == "areas" else "areas"
            what = f"The polygon {some(names(taken))} {'are' if taken[1:] else 'is'}"
            advice = f"If not, say what it is, as with `--role NAME={other}`."
            draft.assume(name, f"{what} taken {meaning}. {advice}")


def _nested(shapes: NDArray[np.object_]) -> list[tuple[int, int]]:
    """Each polygon that lies in a larger one, with that one."""
    inner, outer = shapely.STRtree(shapes).query(shapes, "intersects")
    sizes = shapely.area(shapes)
    smaller = sizes[inner] < 0.999 * sizes[outer]
    inner, outer = inner[smaller], outer[smaller]
    lies_in = shapely.area(shapely.intersection(shapes[inner], shapes[outer]))
    return [(i, j) for i, j, a in zip(inner, outer, lies_in, strict=True) if a > _MOSTLY * sizes[i]]


def _round_places(
    unmarked: Sequence[Item], shapes: NDArray[np.object_], places: NDArray[np.float64]
) -> None:
    """One that holds POIs is a boundary, and one that holds none is an obstacle."""
    points = shapely.STRtree(np.asarray(shapely.points(places)))
    holder, place = points.query(shapes[: len(unmarked)], "covers")
    # A fence that shut out most POIs would be no fence.
    fences = set(holder.tolist()) if 2 * len(set(place.tolist())) > len(places) else set()
    for k, item in enumerate(unmarked):
        item.list = item.list or ("keep_in" if k in fences else "keep_out")


def _without_places(
    polygons: Sequence[Item],
    shapes: NDArray[np.object_],
    nested: Sequence[tuple[int, int]],
    has_areas: bool,
) -> None:
    """They are there to be surveyed, except for those inside one that is."""
    filled = np.zeros(len(polygons))
    for inner, outer in nested:
        filled[outer] += shapes[inner].area / shapes[outer].area
    for item, share in zip(polygons, filled, strict=True):
        if item.list == "keep_in" and share < _FILLED and not has_areas:
            item.list = "areas"
    inside = {inner for inner, outer in nested if polygons[outer].list in ("", "areas")}
    for k, item in enumerate(polygons):
        item.list = item.list or ("keep_out" if k in inside else "areas")
