"""POIs with a `line`: each is two places, one for each end from which its strip can be begun.

The strip is the first part of every leg that leaves such a place. So solvers see only places,
and legs that differ by direction.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.network.legs import Legs, Paths, PathVertex
from recon_planner.network.motion import Motion
from recon_planner.network.pathfinding import build_legs
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure


class _Strip(NamedTuple):
    """As travelled from one end."""

    far_end: int
    vertices: list[PathVertex]
    exposure: float
    reserves: tuple[float, float]
    passable: bool


class _StripsFirst(NamedTuple):
    """The `Paths` of legs that begin with a strip."""

    between: Paths
    strips: Mapping[int, _Strip]

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        if (strip := self.strips.get(origin)) is None:
            return self.between.vertices(choice, origin, target)
        return strip.vertices + self.between.vertices(choice, strip.far_end, target)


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
        return build_legs(mission)
    backwards = range(len(places) - len(forwards), len(places))
    far_ends = dict(zip([*forwards, *backwards], [*backwards, *forwards], strict=True))
    direct = build_legs(mission.model_copy(update={"pois": tuple(places[len(mission.depots) :])}))
    lengthened = {}
    for legs, vehicle in dict(zip(direct, mission.vehicles, strict=True)).items():
        blocker, motion = strip_blocker(mission, vehicle), Motion.of(mission, vehicle)
        strips = {
            k: _strip(mission, motion, poi, far_end, blocker(poi) is None)
            for k, far_end in far_ends.items()
            if isinstance(poi := places[k], Poi)
        }
        lengthened[legs] = _lengthened(legs, strips, mission.limits_exposure)
    return tuple(lengthened[legs] for legs in direct)


def strip_blocker(mission: Mission, vehicle: Vehicle) -> Callable[[Poi], str | None]:
    """A function that names what stands in this vehicle's way along a POI's strip, if anything."""
    if not (mission.has_zones or mission.map):
        return lambda _: None
    from recon_planner.physics.obstacles import Obstacles

    blocker = Obstacles(mission, vehicle).blocker
    return lambda poi: next(
        filter(None, itertools.starmap(blocker, itertools.pairwise(poi.strip))), None
    )


def _strip(mission: Mission, motion: Motion, poi: Poi, far_end: int, clear: bool) -> _Strip:
    points = np.array(poi.strip)
    headings = np.diff(points, axis=0)
    lengths = np.linalg.norm(headings, axis=1)
    fuels = [motion.fuel(headings, lengths, speed) for speed in motion.wind_speeds]
    taken = 0.0
    if mission.limits_exposure:
        taken = exposure(mission.threats, mission.exposure_rule, points[:-1], points[1:]).sum()
    high, low = (float(fuel.sum()) for fuel in (fuels[1:] or fuels * 2))
    parts = zip(poi.line, lengths.tolist(), fuels[0].tolist(), strict=True)
    passable = bool(clear and np.isfinite(taken + fuels[0].sum()))
    vertices = [PathVertex(position, None, length, fuel, fuel) for position, length, fuel in parts]
    return _Strip(far_end, vertices, float(taken) if passable else 0.0, (high, low), passable)


def _lengthened(legs: Legs, strips: Mapping[int, _Strip], limits_exposure: bool) -> Legs:
    done: dict[int, Floats] = {}  # By identity, so that tables which were one object stay so.

    def lengthen(table: Floats, along: Callable[[_Strip], float], barred: float) -> Floats:
        if id(table) not in done:
            longer = done[id(table)] = table.copy()
            for k, strip in strips.items():
                longer[:, k] = table[:, strip.far_end] + along(strip) if strip.passable else barred
                longer[:, k, k] = table[:, k, k]
        return done[id(table)]

    return replace(
        legs,
        fuel=lengthen(legs.fuel, lambda s: sum(turn.fuel for turn in s.vertices), np.inf),
        unit_seconds=lengthen(
            legs.unit_seconds, lambda s: sum(v.unit_seconds for v in s.vertices), np.inf
        ),
        length=lengthen(legs.length, lambda s: sum(turn.length for turn in s.vertices), np.inf),
        exposure=lengthen(legs.exposure, lambda s: s.exposure, 0.0)
        if limits_exposure
        else legs.exposure,
        reserves=(
            lengthen(legs.reserves[0], lambda s: s.reserves[0], np.inf),
            lengthen(legs.reserves[1], lambda s: s.reserves[1], np.inf),
        ),
        paths=_StripsFirst(legs.paths, strips),
        # A strip can be a safer way between its ends than any leg.
        metric=legs.metric and not limits_exposure,
        symmetric=False,
    )
