"""Legs over the ground: the pathfinders' paths on the flat, and ways round, with heights."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Link, Mission, Poi, Vehicle
from recon_planner.model.under_way import Anchor
from recon_planner.network.cruise import Cruise
from recon_planner.network.elevation.corridor import SLACK
from recon_planner.network.elevation.following import Follower, followed
from recon_planner.network.elevation.going_round import surroundings, ways_round
from recon_planner.network.legs import Legs, PartsOf, PathVertex, is_metric, path_vertices
from recon_planner.network.parts import Ints, Parts, leg_chunks
from recon_planner.network.pathfinding import build_legs
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.path_batch import lengths, ranges
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Ground, ground_of
from recon_planner.physics.geometry import Point


class _StoredPaths(NamedTuple):
    """Each leg's waypoints after its origin."""

    positions: Floats
    first: Ints
    """By choice, origin and target: its first row in `points` and `places`."""
    counts: Ints
    points: Floats
    places: Ints
    cruise: Cruise

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        parts = self.parts(*np.array([[choice], [origin], [target]]))
        costs = self.cruise.costs(parts.start, parts.end, parts.length)
        if not self.counts[choice, origin, target] and origin != target:
            costs = costs.map(lambda figure: figure + np.inf)
        return path_vertices(parts.end, [None if k < 0 else k for k in parts.place.tolist()], costs)

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        stored = self.counts[choices, origins, targets]
        counts = np.maximum(stored, 1)  # With no path, it goes straight to the target.
        first = np.where(stored > 0, self.first[choices, origins, targets], targets)
        rows = ranges(first, counts)
        start, end = self.points[rows - 1], self.points[rows]
        start[counts.cumsum() - counts] = self.positions[origins]
        leg = np.repeat(np.arange(len(counts)), counts)
        return Parts(leg, start, end, lengths(start, end), self.places[rows])


def legs_over_ground(mission: Mission) -> tuple[Legs, ...]:
    """By vehicle. The places are where these vehicles pass them."""
    ground = ground_of(mission)
    assert ground
    flat, made, fleet = _flattened(mission, ground), dict[object, Legs](), []
    surroundings(ground, np.array([place.position for place in mission.places]))
    for vehicle in mission.vehicles:
        alike = Follower.of(mission, vehicle), Cruise.of(mission, vehicle), vehicle.motion
        if (key := (*alike, vehicle.radius, vehicle.max_off_road)) not in made:
            made[key] = _Builder(mission, vehicle, ground, flat).legs()
        fleet.append(made[key])
    return tuple(fleet)


def strips_over_ground(
    mission: Mission, vehicle: Vehicle, strips: Sequence[Sequence[Point]]
) -> list[Floats | None]:
    """The waypoints of each, both ends included, or `None` if it cannot be followed."""
    ground, follower = ground_of(mission), Follower.of(mission, vehicle)
    assert ground
    ends = np.array([pair for strip in strips for pair in itertools.pairwise(strip)])
    bands = None if follower.drives else strip_bands(mission, follower, ends)
    each, (a, b) = np.arange(len(ends)), ends.swapaxes(0, 1)
    parts = followed(ground, follower, Parts(each, a, b, lengths(a, b), each), ends[..., 2], bands)
    usable = np.isin(each, parts.leg) & _is_in_band(ground, follower, ends).all(axis=1)
    first = np.cumsum([0, *(len(strip) - 1 for strip in strips)])
    rows = np.searchsorted(parts.leg, first)
    return [
        np.vstack([strip[0], parts.end[rows[k] : rows[k + 1]]])
        if usable[first[k] : first[k + 1]].all()
        else None
        for k, strip in enumerate(strips)
    ]


def strip_bands(mission: Mission, follower: Follower, ends: Floats) -> Floats:
    """By straight part and end: the least and the most height above the ground."""
    ground = ground_of(mission)
    assert ground and mission.elevation
    heights = ends[..., 2] - ground.heights(ends[..., 0], ends[..., 1])
    tolerances = [*map(mission.elevation.tolerance_at, heights.min(axis=1).tolist())]
    bands = heights[..., None] + np.multiply.outer(tolerances, [[-1, 1]])
    return np.asarray(np.nan_to_num(bands).clip(follower.low, follower.high))


def _is_in_band(ground: Ground, follower: Follower, points: Floats) -> np.ndarray:
    x, y, z = np.moveaxis(points, -1, 0)
    height = z - ground.heights(x, y)
    in_band = (follower.low - SLACK <= height) & (height <= follower.high + SLACK)
    return np.asarray(in_band & (z <= follower.ceiling))


def _flattened(mission: Mission, ground: Ground) -> Mission:
    """With its places at z = 0, and each threat as far from that as from the band's floor."""
    low, changes = max(Follower.of(mission, mission.vehicles[0]).low, 0.0), {}
    for name in ("depots", "pois", "threats"):
        records = getattr(mission, name)
        points = np.reshape([record.position for record in records], (-1, 3))
        above = np.nan_to_num(points[:, 2] - ground.heights(*points.T[:2])) - low
        points[:, 2] = above if name == "threats" else 0.0
        changes[name] = tuple(
            record.model_copy(update={"position": tuple(point)})
            for record, point in zip(records, points.tolist(), strict=True)
        )
    return mission.model_copy(update=changes | {"elevation": None})


class _Builder:
    """Tables by candidate, origin and target. The last candidate is the way round."""

    def __init__(self, mission: Mission, vehicle: Vehicle, ground: Ground, flat: Mission) -> None:
        self._mission, self._vehicle, self._ground = mission, vehicle, ground
        self._follower, self._cruise = Follower.of(mission, vehicle), Cruise.of(mission, vehicle)
        self._threats = Threats(mission)
        self._positions = np.array([place.position for place in mission.places])
        observed = [isinstance(p, Poi) and not isinstance(p, Anchor) for p in mission.places]
        self._usable = _is_in_band(ground, self._follower, self._positions) | ~np.array(observed)
        links = flat.links and tuple(self._links_by_cost(flat.links))
        self._flat = flat.model_copy(update={"vehicles": (vehicle,), "links": links})
        self._level = level = build_legs(self._flat)[0]
        shape = len(level.fuel) + 1, *level.fuel.shape[1:]
        self._costs = level.costs.map(lambda _: np.full(shape, np.inf))
        self._rank, self._exposure = np.full(shape, np.inf), np.zeros(shape)
        self._first, self._counts = np.zeros((2, *shape), np.int64)
        self._points, self._places = [self._positions], [np.arange(len(self._positions))]

    def legs(self) -> Legs:
        for index, parts in self._candidates():
            self._add(index, parts)
        most = self._mission.detours.legs if self._threats else 1
        rank, exposure = (t.reshape(len(t), -1).T for t in (self._rank, self._exposure))
        chosen = select_legs(rank, exposure, most).T.reshape(-1, *self._rank.shape[1:])

        def pick(table: np.ndarray, missing: float = np.inf) -> np.ndarray:
            picked = np.where(chosen < 0, missing, np.take_along_axis(table, chosen, axis=0))
            np.fill_diagonal(picked[0], 0)
            return picked

        costs, stored = self._costs.map(pick), (pick(self._first, 0), pick(self._counts, 0))
        rows = np.concatenate(self._points), np.concatenate(self._places)
        return Legs.of(
            costs,
            pick(self._exposure, 0.0) if self._threats else None,
            paths=_StoredPaths(self._positions, *stored, *rows, self._cruise),
            depots=self._level.depots,
            metric=not self._threats and all(costs.map(is_metric)),
            symmetric=False,
        )

    def _links_by_cost(self, links: Sequence[Link]) -> Iterator[Link]:
        """Those that can be followed, each as long as it costs, so that chains go round hills."""
        index = {place.id: k for k, place in enumerate(self._mission.places)}
        ends = self._positions[[(index[link.from_], index[link.to]) for link in links]]
        each, (a, b) = np.arange(2 * len(links)), np.vstack([ends, ends[:, ::-1]]).swapaxes(0, 1)
        heights = np.column_stack([a[:, 2], b[:, 2]])
        parts = followed(
            self._ground, self._follower, Parts(each, a, b, lengths(a, b), each), heights
        )
        ranked = self._ranked(parts, parts.length)
        costs = np.bincount(parts.leg % len(links), ranked, len(links)) / 2
        for k in np.unique(parts.leg % len(links)).tolist():
            yield links[k].model_copy(update={"distance": float(costs[k])})

    def _candidates(self) -> Iterator[tuple[tuple[Ints, ...], Parts]]:
        """The indices of some legs, and their parts on the flat."""
        flat, level, usable = self._flat, self._level, self._usable
        assert isinstance(level.paths, PartsOf)
        wanted = np.isfinite(level.fuel) & usable[:, None] & usable
        for index in leg_chunks(wanted):
            yield index, level.paths.parts(*index)
        if flat.links is not None or flat.keeps_to_roads(self._vehicle):
            return
        costs = self._costs.fuel if self._follower.drives else self._rank  # Bumps are everywhere.
        direct = np.where(wanted[0], costs[0], 0.0)
        if self._cruise.wind:  # The estimates are for still air.
            moves = (direct > 0) & (level.length[0] > 0)
            direct[moves] *= level.length[0, moves] / level.fuel[0, moves]
        for parts in ways_round(flat, self._vehicle, self._ground, self._follower, direct):
            legs, leg = np.unique(parts.leg, return_inverse=True)
            yield (0 * legs - 1, *np.divmod(legs, len(direct))), parts._replace(leg=leg)

    def _add(self, index: tuple[Ints, ...], flat: Parts) -> None:
        ends = self._positions[np.column_stack(index[1:]), 2]
        parts = followed(self._ground, self._follower, flat, ends)
        if not len(parts.leg):
            return
        first = np.flatnonzero(np.diff(parts.leg, prepend=-1))
        index = tuple(axis[parts.leg[first]] for axis in index)
        costs = self._cruise.costs(parts.start, parts.end, parts.length)
        totals = costs.map(lambda figure: np.add.reduceat(figure, first))
        self._costs.map(lambda table, total: table.__setitem__(index, total), totals)
        self._rank[index] = np.add.reduceat(self._ranked(parts, costs.fuel), first)
        if self._threats:
            exposure = self._threats.by_rule(parts.start, parts.end)
            self._exposure[index] = np.add.reduceat(exposure, first)
        self._first[index] = sum(map(len, self._points)) + first
        self._counts[index] = np.diff(first, append=len(parts.leg))
        self._points.append(parts.end)
        self._places.append(parts.place)

    def _ranked(self, parts: Parts, fuel: Floats) -> Floats:
        """By part: its fuel at full speed, with what this vehicle loses to its climb and corner."""
        if (motion := self._vehicle.motion) is None:
            return fuel
        pace, rise = self._follower.pace, parts.end[:, 2] - parts.start[:, 2]
        fuel = np.maximum(fuel, np.maximum(rise * pace.per_climb, -rise * pace.per_descent))
        speed = self._vehicle.speed * parts.length / np.maximum(fuel, 1e-9)
        stop = speed / (motion.acceleration or np.inf) + motion.settle_time
        return np.asarray(fuel + motion.corner_share * stop * self._vehicle.speed)
