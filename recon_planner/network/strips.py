"""POIs with a `line`: each is two places, one for each end from which its strip can be begun.

The strip is the first part of every leg that leaves such a place. So solvers see only places,
and legs that differ by direction.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.network.cruise import Costs, Cruise
from recon_planner.network.legs import Legs, PartsOf, PathVertex, path_vertices
from recon_planner.network.parts import Ints, Parts
from recon_planner.network.pathfinding import build_legs
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure
from recon_planner.physics.geometry import Point


class _Strip(NamedTuple):
    """As travelled from one end."""

    far_end: int
    start: Point
    vertices: list[PathVertex]
    costs: Costs
    """Of the whole strip. Infinite if it cannot be travelled."""
    exposure: float


class _StripsFirst(NamedTuple):
    """The `Paths` of legs that begin with a strip."""

    between: PartsOf
    strips: Mapping[int, _Strip]

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        if (strip := self.strips.get(origin)) is None:
            return self.between.vertices(choice, origin, target)
        return strip.vertices + self.between.vertices(choice, strip.far_end, target)

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        groups, leaves = [], origins.copy()
        for origin in self.strips.keys() & set(np.unique(origins).tolist()):
            strip, legs = self.strips[origin], np.flatnonzero(origins == origin)
            leaves[legs] = strip.far_end
            points = np.array([strip.start, *(vertex.position for vertex in strip.vertices)])
            leg, k = np.divmod(np.arange(len(legs) * len(strip.vertices)), len(strip.vertices))
            length = np.array([vertex.length for vertex in strip.vertices])
            groups.append(Parts(legs[leg], points[k], points[k + 1], length[k], 0 * k - 1))
        return Parts.merged(*groups, self.between.parts(choices, leaves, targets))


def places_of(mission: Mission) -> tuple[Depot | Poi, ...]:
    """The mission's places, and then each POI with a `line` again, from its other end."""
    backwards = (
        poi.model_copy(update={"position": poi.line[-1], "line": poi.strip[-2::-1]})
        for poi in mission.pois
        if poi.line
    )
    return (*mission.places, *backwards)


def legs_between(mission: Mission, places: Sequence[Depot | Poi]) -> tuple[Legs, ...]:
    """By vehicle, for the places of `places_of`."""
    forwards = [k for k, poi in enumerate(mission.pois, len(mission.depots)) if poi.line]
    if not forwards:
        return _direct(mission)
    backwards = range(len(places) - len(forwards), len(places))
    far_ends = dict(zip([*forwards, *backwards], [*backwards, *forwards], strict=True))
    direct = _direct(mission.model_copy(update={"pois": tuple(places[len(mission.depots) :])}))
    lengthened = {}
    for legs, vehicle in dict(zip(direct, mission.vehicles, strict=True)).items():
        blocker, cruise = strip_blocker(mission, vehicle), Cruise.of(mission, vehicle)
        barred = _road_problem(mission, vehicle)
        pois = {k: poi for k in far_ends if isinstance(poi := places[k], Poi)}
        strips = {}
        for (k, poi), path in zip(
            pois.items(), _along(mission, vehicle, pois.values()), strict=True
        ):
            clear = path is not None and not (blocker(poi) or barred(poi))
            path = np.array(poi.strip) if path is None else path
            strips[k] = _strip(mission, cruise, path, far_ends[k], clear)
        lengthened[legs] = _lengthened(legs, strips, mission.limits_exposure)
    return tuple(lengthened[legs] for legs in direct)


def strip_blocker(mission: Mission, vehicle: Vehicle) -> Callable[[Poi], str | None]:
    """A function that names what blocks this vehicle along a POI's strip, if anything."""
    if not (mission.has_zones or mission.map):
        return lambda _: None
    from recon_planner.physics.obstacles import Obstacles

    blocker = Obstacles(mission, vehicle).blocker
    return lambda poi: next(filter(None, map(blocker, poi.strip, poi.strip[1:])), None)


def _road_problem(mission: Mission, vehicle: Vehicle) -> Callable[[Poi], str | None]:
    if not mission.keeps_to_roads(vehicle):
        return lambda _: None
    from recon_planner.physics.road_access import road_access

    access = road_access(mission, vehicle)
    return lambda poi: access.strip_problem(poi.strip)


def _direct(mission: Mission) -> tuple[Legs, ...]:
    if mission.elevation is None:
        return build_legs(mission)
    from recon_planner.network.elevation.legs import legs_over_ground

    return legs_over_ground(mission)


def _along(mission: Mission, vehicle: Vehicle, pois: Iterable[Poi]) -> Sequence[Floats | None]:
    """The waypoints of each strip, unless the ground rules it out."""
    if mission.elevation is None:
        return [np.array(poi.strip) for poi in pois]
    from recon_planner.network.elevation.legs import strips_over_ground

    return strips_over_ground(mission, vehicle, [poi.strip for poi in pois])


def _strip(mission: Mission, cruise: Cruise, path: Floats, far_end: int, clear: bool) -> _Strip:
    a, b = path[:-1], path[1:]
    parts, exposed = cruise.costs(a, b, np.linalg.norm(b - a, axis=1)), 0.0
    if mission.limits_exposure:
        exposed = float(exposure(mission.threats, mission.exposure_rule, a, b).sum())
    passable = clear and np.isfinite(exposed + parts.fuel.sum())
    costs = parts.map(lambda each: sum(each.tolist()) if passable else np.inf)
    vertices = path_vertices(b, [None] * len(b), parts)
    return _Strip(far_end, path[0].tolist(), vertices, costs, exposed if passable else np.inf)


def _lengthened(legs: Legs, strips: Mapping[int, _Strip], limits_exposure: bool) -> Legs:
    def lengthen(table: Floats, *along: float, blocked: float = np.inf) -> Floats:
        longer = table.copy()
        for (k, strip), extra in zip(strips.items(), along, strict=True):
            longer[:, k] = table[:, strip.far_end] + extra if np.isfinite(extra) else blocked
            longer[:, k, k] = table[:, k, k]
        return longer

    assert isinstance(legs.paths, PartsOf)
    exposures = (strip.exposure for strip in strips.values())
    return Legs.of(
        legs.costs.map(lengthen, *(strip.costs for strip in strips.values())),
        lengthen(legs.exposure, *exposures, blocked=0.0) if limits_exposure else None,
        paths=_StripsFirst(legs.paths, strips),
        depots=legs.depots,
        # A strip can be a safer path between its ends than any leg.
        metric=legs.metric and not limits_exposure,
        symmetric=False,
    )
