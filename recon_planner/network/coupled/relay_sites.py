"""Relay sites: points in the ground station's reach where a relay may loiter, and others pass."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Poi, Vehicle
from recon_planner.model.flight import cruise_level, height_band
from recon_planner.network.coupled.coupling import legs_bend, points_at, radio_binds, relays_of
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Ground, ground_of

_MOST_SITES = 120
_MOST_AMONG_OBSTACLES = 48  # There, and for fixed wings, each site costs a search for paths.
_MOST_PAIRED = 64  # Of the points beyond reach, when looking for sites that cover several.
_ON_A_RING = 16
_SPACING = 0.08  # In reaches of the relay. A site this near to another adds nothing.
_SETTLING_ROUNDS = 5
_UNSETTLED = 0.995  # Of the reach. It allows for the error that the last round leaves.


class Heights(NamedTuple):
    """Between which a vehicle may loiter."""

    low: float
    high: float
    ground: Ground | None = None
    """With it, both count from the ground."""
    ceiling: float = np.inf

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Heights":
        """A ground vehicle stays at its start's height, and an aircraft where it may cruise."""
        if ground := ground_of(mission):
            limited = vehicle.kind == "air" and vehicle.ceiling is not None
            return cls(*height_band(mission, vehicle), ground, *[vehicle.ceiling or 0.0] * limited)
        start = next(d.position[2] for d in mission.depots if d.id == vehicle.start[0])
        if vehicle.kind == "ground":
            return cls(start, start)
        lowest = min(place.position[2] for place in mission.places)
        lowest = max(lowest, cruise_level(mission, vehicle))
        return cls(lowest, np.inf if vehicle.ceiling is None else max(vehicle.ceiling, lowest))

    def nearest(self, points: Floats) -> Floats:
        """By point: the nearest z that is allowed there. NaN if there is none."""
        if self.ground is None:
            return np.asarray(points[:, 2].clip(self.low, self.high))
        below = self.ground.heights(points[:, 0], points[:, 1])
        low, high = below + self.low, np.minimum(below + self.high, self.ceiling)
        return np.where(low <= high, points[:, 2].clip(low, high), np.nan)

    def moved(self, points: Floats) -> Floats:
        """Each up or down to its `nearest` z."""
        return np.column_stack([points[:, :2], self.nearest(points)])

    def hold(self, points: Floats) -> NDArray[np.bool_]:
        """By point: whether it may loiter there."""
        return np.asarray(np.abs(self.nearest(points) - points[:, 2]) <= 1e-9)


def choose_relay_sites(mission: Mission) -> Floats:
    """Positions, the most useful first. On links there are none, as only places can be gone to."""
    if mission.radio is None or mission.links is not None or not radio_binds(mission):
        return np.empty((0, 3))
    coverage = _Coverage(mission)
    covers = coverage.covers
    relays = [mission.vehicles[r] for r in relays_of(mission)]
    others = [vehicle for vehicle in mission.vehicles if not vehicle.is_fixed_wing]
    costly = legs_bend(mission) or len(others) < len(mission.vehicles)
    most = _MOST_AMONG_OBSTACLES if costly else _MOST_SITES
    chosen = np.empty((0, 3))

    def add(sites: Floats, is_free: Callable[[Floats], bool], room: int, spacing: float) -> None:
        nonlocal chosen
        for site in sites[coverage.in_station_reach(sites)]:
            near = chosen[np.linalg.norm(chosen - site, axis=1) <= spacing]
            is_dominated = len(near) and (covers(near) >= covers(site[None])).all(axis=1).any()
            if len(chosen) < room and not is_dominated and is_free(site):
                chosen = np.vstack([chosen, site])

    starts = [(depot, r) for depot in mission.depots for r in relays if depot.id in r.start]
    above = [points_at(mission, r, depot)[-1] for depot, r in starts]
    add(np.reshape(above, (-1, 3)), lambda _: True, most // 4, 0.0)
    spacing = _SPACING * (coverage.relay_reach if relays else coverage.station_reach)
    if mission.roads:
        from recon_planner.network.coupled.road_sites import road_sites

        for vehicle in filter(mission.keeps_to_roads, others):
            points = coverage.points if vehicle in relays else coverage.points[:0]
            add(road_sites(mission, vehicle, points), lambda _: True, most - _ON_A_RING, spacing)
        relays = [one for one in relays if not mission.keeps_to_roads(one)]
        others = [one for one in others if not mission.keeps_to_roads(one)]
    free_for_relays = {Heights.of(mission, relay): _is_free(mission, relay) for relay in relays}
    for heights, is_free in free_for_relays.items():
        add(coverage.between_several(heights), is_free, len(chosen) + most // 4, spacing)
        outermost = coverage.towards_each(heights, 1.0)
        for k, site in enumerate(outermost):  # Every point that can be covered is.
            if len(chosen) < 2 * most and not covers(chosen)[:, k].any():
                add(site[None], is_free, 2 * most, 0.0)
        add(outermost, is_free, most - _ON_A_RING, spacing)
    free_for_any = {Heights.of(mission, one): _is_free(mission, one) for one in others}
    for heights, is_free in free_for_any.items():
        for ring in coverage.rings(heights, inner=legs_bend(mission)):
            add(ring, is_free, len(chosen) + _ON_A_RING, spacing)
    for heights, is_free in free_for_relays.items():
        for depth in (0.0, 0.5):
            add(coverage.towards_each(heights, depth), is_free, most, spacing)
    return chosen


def _is_free(mission: Mission, vehicle: Vehicle) -> Callable[[Floats], bool]:
    if not (mission.has_zones or mission.map):
        return lambda _: True
    from recon_planner.physics.obstacles import Obstacles

    blocker = Obstacles(mission, vehicle).blocker
    return lambda site: not blocker(site.tolist(), site.tolist())


class _Coverage:
    """The ground station's reach, and the points beyond it that a relay might cover."""

    def __init__(self, mission: Mission) -> None:
        assert mission.radio
        self._station = np.array(mission.radio.station)
        self.station_reach = mission.radio.station_reach
        self.relay_reach = mission.radio.relay_reach if relays_of(mission) else 0.0
        level_of = height_band if mission.elevation else cruise_level
        by_level = {level_of(mission, vehicle): vehicle for vehicle in mission.vehicles}
        rewarded = [
            (point, place.reward / len(place.strip) if isinstance(place, Poi) else 0.0)
            for vehicle in by_level.values()
            for place in mission.places
            for point in points_at(mission, vehicle, place)
        ]
        points, reward = np.array([p for p, _ in rewarded]), np.array([w for _, w in rewarded])
        distances = np.linalg.norm(points - self._station, axis=1)
        furthest = with_slack(self.station_reach + self.relay_reach)
        wanted = (distances > with_slack(self.station_reach)) & (distances <= furthest)
        order = np.argsort(-reward[wanted], kind="stable")
        self.points, self._reward = points[wanted][order], reward[wanted][order] + 1e-9

    def in_station_reach(self, sites: Floats) -> NDArray[np.bool_]:
        """By site. One with a NaN is not."""
        distances = np.linalg.norm(sites - self._station, axis=1)
        return np.asarray(distances <= with_slack(self.station_reach))

    def covers(self, sites: Floats) -> NDArray[np.bool_]:
        """By site and point: whether a relay there has it in reach."""
        distances = np.linalg.norm(sites[:, None] - self.points, axis=2)
        return np.asarray(distances <= with_slack(self.relay_reach))

    def towards_each(self, heights: Heights, depth: float) -> Floats:
        """For each point, a site from the first that covers it, at depth 0, to the edge at 1."""
        offsets = self.points - self._station
        rise = offsets[:, 2] * self.station_reach / np.linalg.norm(offsets, axis=1)
        flat = np.linalg.norm(offsets[:, :2], axis=1)

        def sites_at(z: Floats) -> Floats:
            first = (flat - _section_radius(self.relay_reach, self.points[:, 2] - z)).clip(0.0)
            last = np.minimum(self._edge(heights, z), flat)
            along = last if depth == 1 else first + depth * (last - first)
            share = along / np.maximum(flat, 1e-300)
            return np.asarray(self._station[:2] + offsets[:, :2] * share[:, None])

        return self._settled(heights, sites_at, self._station[2] + rise)

    def _edge(self, heights: Heights, z: Floats) -> Floats:
        """How far from the ground station a site at each z may be, over the map."""
        reach = self.station_reach * (_UNSETTLED if heights.ground else 1.0)
        return _section_radius(reach, z - self._station[2])

    def _settled(self, heights: Heights, sites_at: Callable[[Floats], Floats], z: Floats) -> Floats:
        """Sites whose x and y depend on their z, which depends on the ground there."""
        sites = np.column_stack([np.tile(self._station[:2], (len(z), 1)), z])
        for _ in range(_SETTLING_ROUNDS if heights.ground else 1):
            sites[:, :2] = sites_at(heights.nearest(sites))
        return heights.moved(sites)

    def between_several(self, heights: Heights) -> Floats:
        """The middle of each region that covers a largest set of points, the richest first."""
        if len(self.points) < 2:
            return np.empty((0, 3))
        levels = self.towards_each(heights, 1.0)[:, 2]
        z = float(np.median(levels[np.isfinite(levels)])) if np.isfinite(levels).any() else np.nan
        points = self.points[:_MOST_PAIRED]
        centres = np.vstack([self._station[:2], points[:, :2]])
        edge = _section_radius(self.station_reach, z - self._station[2])
        radii = np.append(edge, _section_radius(self.relay_reach, points[:, 2] - z))
        corners = _crossings(centres, radii)
        corners = np.column_stack([corners, np.full(len(corners), z)])
        corners = corners[self.in_station_reach(corners)]
        if not len(corners):
            return corners
        sets, index = np.unique(self.covers(corners), axis=0, return_inverse=True)
        kept: list[int] = []
        for k in np.argsort(-(sets @ self._reward), kind="stable").tolist():
            if len(kept) < _MOST_SITES and not (sets[kept] >= sets[k]).all(axis=1).any():
                kept.append(k)
        sites = np.array([[*corners[index.ravel() == k, :2].mean(axis=0), z] for k in kept])
        return heights.moved(sites)

    def rings(self, heights: Heights, inner: bool) -> Iterator[Floats]:
        """Sites around the edge of the reach, to pass. Among obstacles, also halfway in."""
        if not (inner or len(self.points)):
            return
        for share, count in ((1.0, _ON_A_RING), (0.5, _ON_A_RING // 2))[: 1 + inner]:
            angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
            outwards = share * np.column_stack([np.cos(angles), np.sin(angles)])
            on_the_ring = partial(self._on_a_ring, heights, outwards)
            yield self._settled(heights, on_the_ring, np.full(count, self._station[2]))

    def _on_a_ring(self, heights: Heights, outwards: Floats, z: Floats) -> Floats:
        return np.asarray(self._station[:2] + self._edge(heights, z)[:, None] * outwards)


def _section_radius(radius: float, height: Floats | float) -> Floats:
    """The radius of a ball's section at this height above its centre. NaN if there is none."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.sqrt(radius**2 - np.square(height)))


def _crossings(centres: Floats, radii: Floats) -> Floats:
    """Where the circles cross each other. NaN for each two that do not."""
    i, j = np.triu_indices(len(centres), k=1)
    between = centres[j] - centres[i]
    with np.errstate(invalid="ignore", divide="ignore"):
        squared = (between**2).sum(axis=1)
        along = (radii[i] ** 2 - radii[j] ** 2 + squared) / (2 * squared)
        aside = np.sqrt(radii[i] ** 2 / squared - along**2)[:, None] * between[:, ::-1] * [-1, 1]
        middle = centres[i] + along[:, None] * between
        return np.vstack([middle + aside, middle - aside])
