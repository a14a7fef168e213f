"""The origin, the depot and the example POIs that the user's files do not give."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.include_entry import Source
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.examples import example_places
from recon_planner.formats.template.road_places import far_end, round_trip_points
from recon_planner.model import InputError, Mission, Origin, quoted
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.raster import Raster

PLACEHOLDER = Coord(47.3977, 8.5456)  # Where PX4's simulator starts.
_EXAMPLE_POIS = 8
_INHABITED_LATITUDES = (-60, 80)


def middle_of(raster: Raster) -> Coord:
    """In degrees, if it has a coordinate system."""
    x, y, _ = (raster.transform @ (raster.columns / 2, raster.rows / 2, 1)).tolist()
    if not raster.crs:
        return Coord(y, x, in_degrees=False)
    from pyproj import Transformer

    lon, lat = Transformer.from_crs(raster.crs, "EPSG:4326", always_xy=True).transform(x, y)
    return Coord(round(lat, 6), round(lon, 6))


def add_origin(draft: Draft, coord: Coord | None) -> None:
    if coord is None:
        draft.assume(
            "origin",
            "The places are in metres, so where they lie on the Earth is not known. To export, "
            "add `origin: {lat: ..., lon: ...}` for x = y = 0 (--home).",
        )
        return
    draft.fields["origin"] = {"lat": round(coord.north, 9), "lon": round(coord.east, 9)}
    north, east = "NS"[coord.north < 0], "EW"[coord.east < 0]
    site = f"{abs(coord.north):.5f}° {north}, {abs(coord.east):.5f}° {east}"
    if coord is PLACEHOLDER:
        draft.assume("origin", f"{site} is only an example. Give your own site (--home).")
    elif _INHABITED_LATITUDES[0] < coord.north < _INHABITED_LATITUDES[1]:
        draft.assume("origin", f"The site is at {site}.")
    else:
        draft.assume("origin", f"{site} is near a pole. Are latitude and longitude swapped?")


def add_home(draft: Draft) -> None:
    """At the origin, and before any other depot."""
    draft.fields["depots"].insert(0, _depot(draft.so_far(), {"position": [0, 0]}))


def add_examples(draft: Draft, height: float, drives: bool) -> None:
    """POIs, and a depot if there is none."""
    mission = draft.so_far()
    centre = mission.depots[0].position[:2]
    on_roads = round_trip_points(mission.roads) if mission.roads and drives else None
    coords = example_places(mission, centre, _EXAMPLE_POIS + 1, on_roads).tolist()
    if len(coords) < 2:
        raise InputError(f"{draft.name}: leaves no room for example POIs; add a file of points")
    is_bound = bool(mission.map or mission.keep_in or mission.roads)
    if not draft.fields["depots"]:
        middle = coords[0] if is_bound or mission.has_zones else centre
        draft.fields["depots"].append(_depot(mission, _place(draft, *middle)))
        draft.assume("depots", "Routes start in the middle of the site (--home).")
    for k, (x, y) in enumerate(coords[1:], 1):
        place = _place(draft, *((x, y) if is_bound else (round(x), round(y))), height)
        draft.fields["pois"].append({"id": f"example-{k}", **place, "reward": 1, "dwell": 5})
    draft.assume(
        "pois",
        "The POIs are examples. Replace them with your own, such as `{id: mast, lat: 47.4, lon: "
        "8.55, height: 30}` or `{file: points.csv}`.",
    )


def add_depot(draft: Draft, drives: bool) -> None:
    """At the first place that no zone shuts out."""
    mission = draft.so_far()
    blocker = Obstacles(mission, mission.vehicles[0]).blocker
    spots = functools.partial(_spots, mission, draft.resolved().sources.get("pois", ()), drives)
    free = ((xy, where) for xy, where in spots() if not blocker((*xy, 0.0), (*xy, 0.0)))
    xy, where = next(free, None) or next(spots())
    draft.fields["depots"].append(_depot(mission, _place(draft, *xy)))
    draft.assume("depots", f"Routes start and end on the ground {where} (--home).")


def _spots(
    mission: Mission, sources: Sequence[int | Source], drives: bool
) -> Iterator[tuple[tuple[float, float], str]]:
    if mission.roads and drives:
        points = round_trip_points(mission.roads)
        targets = [p.position[:2] for p in mission.pois] + [a.polygon[0] for a in mission.areas]
        order = np.hypot(*(points - np.mean(targets, axis=0)).T).argsort()
        yield from (((x, y), "at a road") for x, y in points[order[:100]].tolist())
    # The level of take-off is that of the first POI which has one.
    has_level = [isinstance(s, Source) and s.feature.rings[0][0].elevation for s in sources]
    for _, poi in sorted(zip(has_level, mission.pois, strict=True), key=lambda pair: not pair[0]):
        yield poi.position[:2], f"at {quoted(poi.id)}"
    for area in mission.areas:
        # A fence often runs along its edge.
        inner = shapely.Polygon(area.polygon).buffer(-2 * mission.clearance, join_style="mitre")
        for x, y in (*area.polygon[:100], *shapely.get_coordinates(inner)[:100].tolist()):
            yield (x, y), f"at a corner of {quoted(area.id)}"
    if mission.areas:
        for x, y in example_places(mission, mission.areas[0].polygon[0], 1, None).tolist():
            yield (x, y), "in the middle of the site"


def add_end_of_one_way(draft: Draft, mission: Mission) -> str | None:
    """If no road leads back to the start, add a depot where they end, and return its id."""
    if (point := far_end(mission.roads, mission.depots[0].position[:2])) is None:
        return None
    draft.fields["depots"].append(end := _depot(mission, _place(draft, *point), "end"))
    draft.assume("roads", f"No one-way road leads back, so routes end at {quoted(end['id'])}.")
    return str(end["id"])


def _depot(mission: Mission, place: dict[str, Any], name: str = "home") -> dict[str, Any]:
    taken = {each.id for each in mission.places} | {area.id for area in mission.areas}
    while name in taken:
        name += "_"
    return {"id": name, **place, "refuel": True}


def _place(draft: Draft, x: float, y: float, height: float = 0.0) -> dict[str, Any]:
    """In degrees if the user's files are, so that it stays with them if the origin is moved."""
    above = {"height": height} if height else {}
    if draft.is_in_degrees:
        lat, lon, _ = LocalFrame(Origin(**draft.fields["origin"])).to_geographic(x, y)
        return {"lat": round(lat, 9), "lon": round(lon, 9), **above}
    if "elevation" in draft.fields:
        return {"position": [round(x, 3), round(y, 3)], **above}
    return {"position": [round(x, 3), round(y, 3), *above.values()]}
