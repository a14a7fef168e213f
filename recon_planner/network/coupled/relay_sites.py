"""Relay sites: points in the ground station's reach where a relay may loiter, and others pass."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Poi, Vehicle
from recon_planner.model.flight import cruise_level
from recon_planner.network.coupled.coupling import legs_bend, points_at, radio_binds, relays_of
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats

_MOST_SITES = 120
_MOST_AMONG_OBSTACLES = 48  # There, and for fixed wings, each site costs a search for paths.
_MOST_PAIRED = 64  # Of the points beyond reach, when looking for sites that cover several.
_ON_A_RING = 16
_SPACING = 0.08  # In reaches of the relay. A site this near to another adds nothing.


class Heights(NamedTuple):
    """Between which a vehicle may loiter."""

    low: float
    high: float

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Heights":
        """A ground vehicle stays at its start's height, and an aircraft where it may cruise."""
        start = next(d.position[2] for d in mission.depots if d.id == vehicle.start[0])
        if vehicle.kind == "ground":
            return cls(start, start)
        lowest = min(place.position[2] for place in mission.places)
        lowest = max(lowest, cruise_level(mission, vehicle))
        return cls(lowest, np.inf if vehicle.ceiling is None else max(vehicle.ceiling, lowest))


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
    above = [points_at(depot, r, cruise_level(mission, r))[-1] for depot, r in starts]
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
        by_level = {cruise_level(mission, vehicle): vehicle for vehicle in mission.vehicles}
        rewarded = [
            (point, place.reward / len(place.strip) if isinstance(place, Poi) else 0.0)
            for level, vehicle in by_level.items()
            for place in mission.places
            for point in points_at(place, vehicle, level)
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
        z = np.clip(self._station[2] + rise, *heights)
        flat = np.linalg.norm(offsets[:, :2], axis=1)
        first = np.maximum(flat - _section_radius(self.relay_reach, self.points[:, 2] - z), 0.0)
        last = np.minimum(_section_radius(self.station_reach, z - self._station[2]), flat)
        along = (last if depth == 1 else first + depth * (last - first)) / np.maximum(flat, 1e-300)
        return np.column_stack([self._station[:2] + offsets[:, :2] * along[:, None], z])

    def between_several(self, heights: Heights) -> Floats:
        """The middle of each region that covers a largest set of points, the richest first."""
        if len(self.points) < 2:
            return np.empty((0, 3))
        z = float(np.median(self.towards_each(heights, 1.0)[:, 2]))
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
        return np.array([[*corners[index.ravel() == k, :2].mean(axis=0), z] for k in kept])

    def rings(self, heights: Heights, inner: bool) -> Iterator[Floats]:
        """Sites around the edge of the reach, to pass. Among obstacles, also halfway in."""
        if not (inner or len(self.points)):
            return
        z = float(np.clip(self._station[2], *heights))
        for share, count in ((1.0, _ON_A_RING), (0.5, _ON_A_RING // 2))[: 1 + inner]:
            angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
            radius = share * _section_radius(self.station_reach, z - self._station[2])
            flat = self._station[:2] + radius * np.column_stack([np.cos(angles), np.sin(angles)])
            yield np.column_stack([flat, np.full(count, z)])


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
