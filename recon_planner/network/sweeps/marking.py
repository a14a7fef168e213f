"""From stops that serve strips to waypoints that are marked with an area, and back."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import shapely

from recon_planner.model import Plan, Stop
from recon_planner.network.sweeps.strips import Sweeps
from recon_planner.physics.geometry import horizontal_distance

_NEGLIGIBLE = 1e-6  # Metres.
_ON_THE_LINE = 1e-4


def marked(sweeps: Sweeps, stops: Sequence[Stop], keep_ids: bool = False) -> list[Stop]:
    """With `area` on each stop whose next leg is part of a strip.

    Unless it is to `keep_ids`, and with them every stop, the strips become plain waypoints.
    """
    strips = {poi.id: poi for poi in sweeps.mission.pois if poi.id in sweeps.areas}
    result: list[Stop] = []
    area, far_end = None, stops[0].position if stops else ()
    for stop, following in itertools.zip_longest(stops, stops[1:]):
        changes: dict[str, object] = {}
        if stop.kind == "poi" and (strip := strips.get(stop.id or "")):
            area = sweeps.areas[strip.id]
            far_end = max(strip.strip, key=lambda end: horizontal_distance(end, stop.position))
            changes = {} if keep_ids else {"kind": "waypoint", "id": None}
        if area and following is not None:
            left = horizontal_distance(stop.position, far_end)
            way = (horizontal_distance(following.position, at) for at in (stop.position, far_end))
            area = area if left > _NEGLIGIBLE else None
            changes |= {"area": area} if area and sum(way) <= left + _ON_THE_LINE else {}
        if changes.get("kind") and result[1:] and result[-2].area and _is_no_stop(result[-1], stop):
            result.pop()
        result.append(stop.model_copy(update=changes) if changes else stop)
    return result


def _is_no_stop(before: Stop, stop: Stop) -> bool:
    """Whether the end of one strip is only the start of the next."""
    here = math.dist(before.position, stop.position) <= _NEGLIGIBLE / 10
    return here and before.kind == "waypoint" and abs(before.arrival - stop.arrival) < 1e-9


def with_strips(sweeps: Sweeps, plan: Plan) -> Plan:
    """A plan to start a search from: each strip is served where the nearest marked leg is flown.

    Only the order of its stops means anything.
    """
    routes = [[[stop] for stop in route.stops] for route in plan.routes]
    legs = [
        (stop.area, group, stop.position[:2], following.position[:2])
        for route, groups in zip(plan.routes, routes, strict=True)
        for group, (stop, following) in zip(groups, itertools.pairwise(route.stops), strict=False)
        if stop.area and stop.position[:2] != following.position[:2]
    ]
    paths = np.array([shapely.LineString(leg[2:]) for leg in legs])
    names = np.array([leg[0] for leg in legs])
    for strip in (poi for poi in sweeps.mission.pois if poi.id in sweeps.areas):
        own = np.flatnonzero(names == sweeps.areas[strip.id]) if legs else ()
        if not len(own):
            continue
        middle = shapely.Point(np.mean(strip.strip, axis=0)[:2])
        _, group, a, b = legs[own[shapely.distance(paths[own], middle).argmin()]]
        along = np.subtract(b, a)
        first = min(strip.strip, key=lambda end: float(along @ end[:2]))
        group.append(group[0].model_copy(update={"kind": "poi", "id": strip.id, "position": first}))
        group[1:] = sorted(group[1:], key=lambda stop: float(along @ stop.position[:2]))
    return plan.model_copy(
        update={
            "routes": tuple(
                route.model_copy(update={"stops": tuple(itertools.chain(*groups))})
                for route, groups in zip(plan.routes, routes, strict=True)
            )
        }
    )
