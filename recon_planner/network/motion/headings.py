"""A heading is an alternative: each POI is offered once for each heading, and one is served."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, InputError, Mission, Poi, Vehicle
from recon_planner.model.under_way import Anchor
from recon_planner.network.cruise import Costs
from recon_planner.network.legs import Legs, Paths, PathVertex
from recon_planner.network.motion.stopping import angle_between, end_headings
from recon_planner.network.parts import Ints
from recon_planner.physics.distance import Floats

MOST_POIS_FOR_FIXED_WINGS = 1500
_OF_FIXED_WINGS = (16, 12, 8, 6, 4)
_OF_DIFFERENTIAL_DRIVES = (8, 4, 1)
# The most copies, of all POIs together, before each gets fewer headings.
_IN_OPEN_AIR, _IN_WIND_OR_ZONES, _UNDER_A_BUDGET, _ON_THE_GROUND = 1600, 800, 400, 400


class Copies(NamedTuple):
    """By place of the larger network. The places of the smaller one keep their indices."""

    original: Ints
    heading: Floats
    """With which a vehicle is there. NaN for any, and at depots."""
    headings: int
    """How many headings there are."""


def turns_at_places(vehicle: Vehicle) -> bool:
    """Whether what a leg takes depends on the leg before it."""
    return vehicle.is_fixed_wing or bool(vehicle.motion and vehicle.motion.turn_rate)


def heading_count(mission: Mission) -> int:
    """As many as the mission's size allows. With one, a robot is timed for a half turn."""
    if not any(vehicle.is_fixed_wing for vehicle in mission.vehicles):
        return _most(_OF_DIFFERENTIAL_DRIVES, _ON_THE_GROUND, mission)
    if len(mission.pois) > MOST_POIS_FOR_FIXED_WINGS:
        raise InputError(
            f"pois: a mission with a fixed wing can have at most {MOST_POIS_FOR_FIXED_WINGS:,}, "
            f"but has {len(mission.pois):,}; split it, or set a `merge_radius`"
        )
    in_the_way = mission.has_zones or mission.wind or mission.links is not None
    most = _IN_WIND_OR_ZONES if in_the_way else _IN_OPEN_AIR
    most = _UNDER_A_BUDGET if mission.limits_exposure or mission.elevation else most
    return _most(_OF_FIXED_WINGS, most, mission)


def even_headings(count: int) -> Floats:
    """Evenly round the compass, from the x axis on."""
    return np.arange(count) * math.tau / count


def copies_of(places: Sequence[Depot | Poi], count: int) -> Copies:
    """A strip is begun along its first part, so it needs no copies."""
    heading = np.array([_set_heading(place) for place in places])
    free = np.flatnonzero(np.isnan(heading) & [isinstance(p, Poi) and count > 1 for p in places])
    heading[free] = 0.0
    original = np.append(np.arange(len(places)), np.repeat(free, count - 1))
    return Copies(original, np.append(heading, np.tile(even_headings(count)[1:], len(free))), count)


class _CopiedPaths(NamedTuple):
    """The paths between the originals, with the turns at both ends."""

    paths: Paths
    original: Ints
    fuel: Floats | None

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        ends = int(self.original[origin]), int(self.original[target])
        first, *others = self.paths.vertices(choice, *ends)
        if self.fuel is not None:
            fuel = float(self.fuel[choice, origin, target]) - sum(v.fuel for v in others)
            first = first._replace(fuel=fuel, unit_seconds=fuel)
        return [first, *others]


def copied_legs(legs: Legs, copies: Copies) -> Legs:
    """For a vehicle to which headings are all the same."""
    if len(copies.original) == legs.fuel.shape[1]:
        return legs
    costs = legs.costs.map(lambda table: _by_copy(table, copies))
    exposure = _by_copy(legs.exposure, copies) if legs.exposure.any() else None
    return legs.with_costs(costs, exposure, paths=_CopiedPaths(legs.paths, copies.original, None))


def turning_legs(
    vehicle: Vehicle, places: Sequence[Depot | Poi], legs: Legs, copies: Copies
) -> Legs:
    """A differential drive turns from each leg to the place's heading, and on to the next leg.

    That is its true turn if the heading lies between the two legs, and more otherwise. Where it
    has no heading and may go on, it is timed for a half turn.
    """
    assert vehicle.motion and vehicle.motion.turn_rate
    first, last = (_by_copy(table, copies) for table in end_headings(legs))
    depots = [place for place in places if isinstance(place, Depot)]
    arriving, leaving = copies.heading, copies.heading.copy()
    leaving[: len(depots)] = [
        np.nan if depot.heading is None else depot.heading for depot in depots
    ]
    unknown = np.full(len(arriving), math.pi)
    unknown[: len(depots)] = 0.0
    after_a_wait = _turns_after_waits(places, copies)
    last = np.where(np.isnan(last), leaving[:, None], last)
    radians = np.where(np.isnan(arriving), unknown * ~np.isnan(last), angle_between(last, arriving))
    fits = np.nan_to_num(radians) <= after_a_wait + 1e-9
    radians = np.where(after_a_wait > 0, np.where(fits, 0.0, np.inf), np.nan_to_num(radians))
    onward = after_a_wait[:, None] + np.nan_to_num(angle_between(leaving[:, None], first))
    radians += np.minimum(onward, math.pi)
    np.fill_diagonal(radians[0], 0.0)
    copied = copied_legs(legs, copies)
    fuel = copied.fuel + radians * vehicle.speed / vehicle.motion.turn_rate
    paths = _CopiedPaths(legs.paths, copies.original, fuel)
    length = np.where(np.isfinite(fuel), copied.length, np.inf)
    turning = copied.with_costs(Costs(length, *[fuel] * 4), copied.exposure, paths=paths)
    return replace(turning, metric=False, symmetric=False)


def _turns_after_waits(places: Sequence[Depot | Poi], copies: Copies) -> Floats:
    """By copy: the most that it may turn on to its heading, where a window may keep it waiting.

    A robot turns after its wait. If that turn were part of the leg before, the wait would hide it.
    So would a refuelling, as the turn burns the next battery.
    """
    pois = {k: p for k, p in enumerate(places) if isinstance(p, Poi) and not isinstance(p, Anchor)}
    ends = Counter(at[:2] for p in places for at in {p.position, *getattr(p, "line", ())[-1:]})
    most = np.array([math.pi * (isinstance(p, Depot) and p.refuel) for p in places])
    for k, poi in pois.items():
        if poi.window and poi.window[0]:
            any_way = poi.line or ends[poi.position[:2]] > 1
            most[k] = math.pi if any_way else math.pi / copies.headings
    return most[copies.original]


def _by_copy(table: Floats, copies: Copies) -> Floats:
    return np.ascontiguousarray(table[:, copies.original[:, None], copies.original])


def _most(counts: Sequence[int], most: int, mission: Mission) -> int:
    return next((count for count in counts if count * len(mission.pois) <= most), counts[-1])


def _set_heading(place: Depot | Poi) -> float:
    if isinstance(place, Anchor) and place.heading is not None:
        return place.heading
    x, y, _ = place.position
    for east, north, _ in place.line if isinstance(place, Poi) else ():
        if math.hypot(east - x, north - y) > 1e-6:
            return math.atan2(north - y, east - x)
    return math.nan
