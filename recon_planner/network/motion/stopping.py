"""Legs of multirotors and differential drives, which lose time at each stop and corner.

A straight run at speed v takes its length over v, and v / `acceleration` + `settle_time` more for a
stop at both ends. v is the least that the wind, the climb and the room to speed up allow.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Mission, Motion, Poi, Vehicle
from recon_planner.model.flight import is_on_the_ground
from recon_planner.model.under_way import Anchor
from recon_planner.network.cruise import Costs, Cruise
from recon_planner.network.legs import Legs, PartsOf, PathVertex, is_metric, path_vertices
from recon_planner.network.motion.heights import passed_points
from recon_planner.network.parts import Ints, Parts, leg_chunks
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure

_NEGLIGIBLE = 1e-6  # Metres, and radians.


def angle_between(one: Floats | float, other: Floats | float) -> Floats:
    """The smaller turn from one heading to another."""
    return np.asarray(np.abs((np.subtract(other, one) + math.pi) % math.tau - math.pi))


def run_seconds(
    motion: Motion, parts: Parts, cruising: Floats, leaving: Floats, arriving: Floats
) -> Floats:
    """By part, given its seconds at full speed. Those in one line, with no place between, are one
    run. `leaving` and `arriving` are by leg: the share of a stop's lost time at that end."""
    by_part, moving = np.zeros(len(parts.leg)), np.flatnonzero(parts.length > _NEGLIGIBLE)
    if not len(moving):
        return by_part
    leg, delta, cruising = parts.leg[moving], (parts.end - parts.start)[moving], cruising[moving]
    unit = delta / np.maximum(np.linalg.norm(delta, axis=1), 1e-300)[:, None]
    new_leg = np.diff(leg, prepend=-1) > 0
    bends = np.linalg.norm(np.diff(unit, axis=0), axis=1) > _NEGLIGIBLE
    places_passed = np.cumsum(np.append(0, parts.place >= 0))[moving]
    begins = new_leg | np.append(True, bends | (np.diff(places_passed) > 0))
    first = np.flatnonzero(begins)
    length, rise, least = (
        np.add.reduceat(each, first) for each in (parts.length[moving], delta[:, 2], cruising)
    )
    acceleration = motion.acceleration or np.inf
    seconds = np.maximum(
        np.maximum(least, np.sqrt(length / acceleration)), climb_seconds(motion, rise)
    )
    starts_leg = new_leg[first]
    ends_leg = np.append(starts_leg[1:], True)
    share = np.where(starts_leg, leaving[leg[first]], motion.corner_share)
    share += np.where(ends_leg, arriving[leg[first]], motion.corner_share)
    seconds += (length / seconds / acceleration + motion.settle_time) * share / 2
    by_part[moving] = cruising * (seconds / least)[np.cumsum(begins) - 1]
    return by_part


def turn_seconds(motion: Motion, delta: Floats, leg: Ints) -> Floats:
    """By part: the turn on the spot that comes before it, from an earlier part of its leg."""
    seconds = np.zeros(len(leg))
    if motion.turn_rate:
        level, heading = _headings(delta)
        turns = angle_between(heading[:-1], heading[1:]) * (np.diff(leg[level]) == 0)
        seconds[level[1:]] = turns / motion.turn_rate
    return seconds


class _Vertical(NamedTuple):
    """By place: the take-offs, or the landings. All is zero at a place where nothing lands."""

    end: Floats
    costs: Costs
    exposure: Floats


class StoppingPaths(NamedTuple):
    """The ideal vehicle's paths at cruise height, between a take-off and a landing."""

    ideal: PartsOf
    order: Ints
    """By choice, origin and target: the ideal vehicle's choice. Empty if there is only one."""
    motion: Motion
    speed: float
    cruise: Cruise
    share: Floats
    """By place: how much of a stop's lost time it loses there."""
    takeoffs: _Vertical
    landings: _Vertical
    on_links: bool

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        if origin == target:
            x, y, z = self.landings.end[target].tolist()
            return [PathVertex((x, y, z), target, 0.0, 0.0, 0.0)]
        ends = np.array([origin]), np.array([target])
        parts = self.parts(np.array([choice]), *ends)
        places = [None if place < 0 else place for place in parts.place.tolist()]
        between = path_vertices(parts.end, places, self.costs(parts, *ends))
        takeoff, landing = (
            self._vertical(self.takeoffs, origin),
            self._vertical(self.landings, target),
        )
        if not self.on_links:
            takeoff = [vertex._replace(place=None) for vertex in takeoff]
            between[-1] = between[-1]._replace(place=None if landing else target)
        return [*takeoff, *between, *landing]

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        """Without the take-offs and landings."""
        choices = self.order[choices, origins, targets] if self.order.size else choices
        return self.ideal.parts(choices, origins, targets)

    def costs(self, parts: Parts, origins: Ints, targets: Ints) -> Costs:
        """By part. A turn on the spot counts for the part that follows it."""
        ideal, shares = self.cruise.costs(parts.start, parts.end, parts.length), self.share
        cruising = ideal.unit_seconds / self.speed
        seconds = run_seconds(self.motion, parts, cruising, shares[origins], shares[targets])
        seconds += turn_seconds(self.motion, parts.end - parts.start, parts.leg)
        return ideal.slowed_to(np.maximum(seconds, cruising) * self.speed)

    @staticmethod
    def _vertical(legs: _Vertical, place: int) -> list[PathVertex]:
        costs = legs.costs.map(lambda figure: figure[[place]])
        return path_vertices(legs.end[[place]], [place], costs) if costs.fuel[0] else []


def stopping_legs(
    mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi], ideal: Legs
) -> Legs:
    """`ideal` has the legs between the places at cruise height."""
    motion, cruise = vehicle.motion, Cruise.of(mission, vehicle)
    assert motion and isinstance(ideal.paths, PartsOf)
    takeoffs, landings = _takeoffs_and_landings(mission, vehicle, places)
    paths = StoppingPaths(
        ideal.paths,
        np.empty(0, np.int64),
        motion,
        vehicle.speed,
        cruise,
        np.array([1.0 if stops_at(place) else motion.corner_share for place in places]),
        takeoffs,
        landings,
        on_links=mission.links is not None,
    )
    costs = _tables(paths, ideal)
    exposed = ideal.exposure
    if mission.limits_exposure:
        exposed = exposed + paths.takeoffs.exposure[:, None] + paths.landings.exposure
        np.fill_diagonal(exposed[0], 0.0)
    usable = np.isfinite(costs.fuel) & np.isfinite(exposed)
    costs.map(lambda table: np.copyto(table, np.inf, where=~usable))
    if mission.limits_exposure:  # A safer path with fewer corners can now be the quickest.
        order = np.argsort(costs.fuel, axis=0, kind="stable")
        costs = costs.map(lambda table: np.take_along_axis(table, order, axis=0))
        exposed = np.take_along_axis(np.where(usable, exposed, 0.0), order, axis=0)
        paths = paths._replace(order=order)
    return Legs.of(
        costs,
        exposed,
        paths=paths,
        depots=ideal.depots,
        metric=ideal.metric and all(costs.map(is_metric)),
        symmetric=ideal.symmetric and not motion.flies,
        has_motion=True,
    )


def end_headings(legs: Legs) -> tuple[Floats, Floats]:
    """By choice, origin and target: along the first and the last part. NaN if it does not move."""
    assert isinstance(legs.paths, StoppingPaths)
    first, last = np.full((2, *legs.fuel.shape), np.nan)
    for index in leg_chunks(np.isfinite(legs.fuel)):
        parts = legs.paths.parts(*index)
        level, heading = _headings(parts.end - parts.start)
        leg = parts.leg[level]
        for table, beside in ((first, {"prepend": -1}), (last, {"append": -1})):
            at_the_end = np.diff(leg, **beside) != 0
            table[tuple(axis[leg[at_the_end]] for axis in index)] = heading[at_the_end]
    return first, last


def _tables(paths: StoppingPaths, ideal: Legs) -> Costs:
    tables = paths.takeoffs.costs.map(lambda _: np.full(ideal.fuel.shape, np.inf))
    for index in leg_chunks(np.isfinite(ideal.fuel)):
        parts, (_, origins, targets) = paths.parts(*index), index
        firsts = np.flatnonzero(np.diff(parts.leg, prepend=-1))
        figures = paths.costs(parts, origins, targets), paths.takeoffs.costs, paths.landings.costs
        for table, between, up, down in {
            id(t[0]): t for t in zip(tables, *figures, strict=True)
        }.values():
            table[index] = up[origins] + np.add.reduceat(between, firsts) + down[targets]
    tables.map(lambda table: np.fill_diagonal(table[0], 0.0))
    return tables


def _takeoffs_and_landings(
    mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi]
) -> Iterator[_Vertical]:
    motion, cruise = vehicle.motion, Cruise.of(mission, vehicle)
    assert motion
    lands = np.array([motion.flies and is_on_the_ground(place) for place in places])
    ground = np.array([place.position for place in places])
    above = np.array([passed_points(mission, vehicle, place)[0] for place in places])
    ground[~lands] = above[~lands]
    for a, b, more in ((ground, above, motion.takeoff_time), (above, ground, motion.landing_time)):
        rise = b[:, 2] - a[:, 2]
        ideal = cruise.costs(a, b, np.abs(rise))
        seconds = (
            np.maximum(ideal.unit_seconds / vehicle.speed, climb_seconds(motion, rise))
            + lands * more
        )
        exposed = exposure(mission.threats, mission.exposure_rule, a, b)
        yield _Vertical(b, ideal.slowed_to(seconds * vehicle.speed), exposed)


def climb_seconds(motion: Motion, rise: Floats) -> Floats:
    """The least for each rise, or descent."""
    rates = motion.climb_rate or np.inf, motion.descent_rate or np.inf
    return np.asarray(np.maximum(rise / rates[0], -rise / rates[1]))


def _headings(delta: Floats) -> tuple[Ints, Floats]:
    """The parts that move over the ground, and their headings."""
    level = np.flatnonzero(np.hypot(delta[:, 0], delta[:, 1]) > _NEGLIGIBLE)
    return level, np.arctan2(delta[level, 1], delta[level, 0])


def stops_at(place: Depot | Poi) -> bool:
    """Whether a vehicle that serves this place comes to rest there."""
    if isinstance(place, Anchor):
        return place.at_rest
    return place.dwell > 0 if isinstance(place, Poi) else is_on_the_ground(place)
