"""The areas of a mission under way, as the strips that are still to be swept.

Everything else in re-planning takes a strip for a POI with a `line`. So do the vehicles, which
report each by its id.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from recon_planner.messages import VehiclePlan
from recon_planner.model import Id, Mission, NonNegative, Plan, Poi, Positive, Record, Vehicle
from recon_planner.model.location import AboveGround
from recon_planner.physics.geometry import Point, horizontal_distance, interpolate, share_along
from recon_planner.physics.heights import ground_at
from recon_planner.physics.placement import placed
from recon_planner.replanning.handover import Stops, stop_with
from recon_planner.replanning.tracking.known_vehicle import KnownVehicle

_LAYOUT = {"areas", "vehicles", "keep_out", "keep_in", "clearance", "elevation", "objective"}
_SHORTEST = 1.0  # Metres of a strip that are always left, so that some vehicle reports it.
_LEAST_SWEPT = 2.0  # Seconds of a strip. For less, its next vehicle is not worth diverting.
_AT_AN_END = 1e-3  # Metres.


class Strip(Record):
    """Its fields are keys of the state file."""

    area: Id
    poi: Poi
    """The part that is left."""
    ends: tuple[tuple[float, float], tuple[float, float]]
    """Of the whole."""
    spacing: Positive
    share: NonNegative
    """Of its area, that the whole accounts for."""

    @property
    def left(self) -> float:
        """The share of it that is."""
        return horizontal_distance(*self.poi.strip) / math.dist(*self.ends)


class Survey(Record):
    """Its fields are keys of the state file."""

    strips: tuple[Strip, ...] = ()
    layout: str = ""
    """A digest of what the strips were laid for."""
    layouts: int = 0
    """How often they were."""
    errors: tuple[str, ...] = ()
    """On the required areas that they cannot cover."""

    def laid_for(self, mission: Mission, begun: Collection[str] = ()) -> "Survey":
        """With new strips if the areas, the fleet or the zones differ. Those `begun` stay."""
        if not (mission.areas or self.strips):
            return self
        layout = hashlib.sha256(mission.model_dump_json(include=_LAYOUT).encode()).hexdigest()
        if layout == self.layout:
            return self
        from recon_planner.network.sweeps import sweeps_of
        from recon_planner.planning.area_plans import uncoverable

        areas = {area.id for area in mission.areas}
        kept = [one for one in self.strips if one.poi.id in begun and one.area in areas]
        sweeps = sweeps_of(mission, _covered(kept))
        suffix, new = f".{self.layouts}" * bool(self.layouts), []
        for poi in (poi for poi in sweeps.mission.pois if poi.id in sweeps.areas):
            area = next(area for area in mission.areas if area.id == sweeps.areas[poi.id])
            widths = (area.spacing_for(v) for v in mission.vehicles if poi.admits(v))
            strip = Strip(
                area=area.id,
                poi=poi.replace(id=poi.id + suffix),
                ends=(poi.position[:2], poi.line[0][:2]),
                spacing=min(filter(None, widths)),
                share=sweeps.shares[poi.id],
            )
            new.append(strip)
        short = uncoverable(mission, None if kept else sweeps)
        errors = tuple(note.rstrip(".") for note in short.notes) if short else ()
        return Survey(strips=(*kept, *new), layout=layout, layouts=self.layouts + 1, errors=errors)

    def applied(self, mission: Mission) -> Mission:
        """The mission with the strips in the place of its areas."""
        if not mission.areas:
            return mission
        return mission.replace(areas=(), pois=(*mission.pois, *(one.poi for one in self.strips)))

    def shortened(self, mission: Mission, fleet: Collection[KnownVehicle]) -> "Survey":
        """With just the rest of each strip that a vehicle has broken off."""
        whole = {one.line for one in fleet if one.finishes_its_line}.union(*(v.done for v in fleet))
        strips, changed = {one.poi.id: one for one in self.strips}, False
        for one in fleet:
            least = _LEAST_SWEPT * one.vehicle.speed
            for name in (one.swept.keys() & strips.keys()) - whole:
                if poi := _rest_of(mission, strips[name].poi, one.swept[name], least):
                    strips[name], changed = strips[name].replace(poi=poi), True
        return self.replace(strips=tuple(strips.values())) if changed else self

    def area_of(self) -> dict[str, str]:
        """By the id of a strip."""
        return {one.poi.id: one.area for one in self.strips}

    def shares_swept(self, done: Collection[str]) -> dict[str, float]:
        """By area."""
        shares = dict.fromkeys(self.area_of().values(), 0.0)
        for one in self.strips:
            shares[one.area] += one.share * (1.0 if one.poi.id in done else 1 - one.left)
        return shares

    def parts_swept(self, fleet: Collection[KnownVehicle]) -> list[tuple[Point, Point, float]]:
        """From where to where, and at what spacing. The lines under way count, as far as flown."""
        done = {name for one in fleet for name in one.done}
        parts: list[tuple[Point, Point, float]] = []
        for strip in self.strips:
            name, (a, b) = strip.poi.id, ((*end, 0.0) for end in strip.ends)
            flown = [strip.poi.strip, *(one.swept[name] for one in fleet if name in one.swept)]
            (low, high), *spans = (
                sorted(share_along(a, b, (*point[:2], 0.0)) for point in each) for each in flown
            )
            slack = _AT_AN_END / math.dist(a, b)
            for start, end in spans:
                low = max(low, end) if start <= low + slack else low
                high = min(high, start) if end >= high - slack else high
            for start, end in ((0, 1),) if name in done or low >= high else ((0, low), (high, 1)):
                if end - start > slack:
                    parts.append((interpolate(a, b, start), interpolate(a, b, end), strip.spacing))
        return parts

    def marked(self, mission: Mission, vehicle: Vehicle, plan: VehiclePlan) -> VehiclePlan:
        """With the `area` and `trigger_distance` of each leg that is part of a strip."""
        if not (self.layouts and plan.waypoints):
            return plan
        area_of, waypoints = self.area_of(), []
        triggers = {area.id: area.trigger_distance(vehicle) or 0.0 for area in mission.areas}
        lines = (*(one.line for one in plan.waypoints[1:]), None)
        for waypoint, line in zip(plan.waypoints, lines, strict=True):
            area = area_of.get(line or "")
            fields = {"stop": stop_with(waypoint.stop, area=area)}
            trigger = {"trigger_distance": triggers.get(area or "", 0.0)}
            waypoints.append(waypoint.model_copy(update=fields | trigger))
        route = plan.route.model_copy(update={"stops": tuple(one.stop for one in waypoints)})
        return plan._replace(route=route, waypoints=tuple(waypoints))


def with_plain_strips(mission: Mission, stops: Stops) -> Stops:
    """With waypoints in the place of the strips, which the mission with areas does not know."""
    pois = {poi.id for poi in mission.pois}
    return tuple(
        stop_with(stop, kind="waypoint", id=None)
        if mission.areas and stop.kind == "poi" and stop.id not in pois
        else stop
        for stop in stops
    )


def without_strips(mission: Mission, plan: Plan) -> Plan:
    """A live plan in the terms of the mission with areas. Its figures stay as they are."""
    if not mission.areas:
        return plan
    pois = {poi.id for poi in mission.pois}
    routes = (
        r.model_copy(update={"stops": with_plain_strips(mission, r.stops)}) for r in plan.routes
    )
    skipped = tuple(one for one in plan.skipped if one.id in pois)
    return plan.model_copy(update={"routes": tuple(routes), "skipped": skipped})


def _covered(strips: Sequence[Strip]) -> dict[str, Any]:
    """By area: the footprints of the whole strips, as one geometry."""
    import shapely

    from recon_planner.physics.coverage import footprint_shapes

    shapes = defaultdict(list)
    for one in strips:
        shapes[one.area].append(footprint_shapes(np.array([one.ends]), one.spacing)[0])
    return {area: shapely.union_all(each) for area, each in shapes.items()}


def _rest_of(mission: Mission, poi: Poi, swept: Sequence[Point], least: float) -> Poi | None:
    """`None` unless the swept part reaches from one end."""
    near, far = poi.strip
    length = horizontal_distance(near, far)

    def metres(point: Point) -> float:
        return length * share_along((*near[:2], 0), (*far[:2], 0), (*point[:2], 0))

    start, end = map(metres, swept)
    if end < start:
        (near, far), start, end = (far, near), length - start, length - end
    end = min(end, length - _SHORTEST)
    if start > _AT_AN_END or end < least:
        return None
    x, y, z = interpolate(near, far, end / length)
    here = AboveGround(x, y, near[2] - ground_at(mission, near)) if mission.elevation else (x, y, z)
    rest = poi.replace(position=here, line=[far], reward=poi.reward * (1 - end / length))
    return placed(mission, [rest])[0]
