"""Posts: points in the station's reach where a relay may loiter, and others may turn."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Poi, Vehicle
from recon_planner.network.coupled.coupling import legs_bend, radio_binds, relays_of
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats

_MOST_POSTS = 120
_MOST_AMONG_OBSTACLES = 48  # There, each post costs a search for paths.
_MOST_PAIRED = 64  # Of the points beyond reach, when looking for posts that see several.
_ON_A_RING = 16
_SPACING = 0.08  # In reaches of the relay. A post this near to another adds nothing.


class Heights(NamedTuple):
    """Between which a vehicle may loiter."""

    low: float
    high: float

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Heights":
        """A ground vehicle stays at the height of its start, and an aircraft below its ceiling."""
        start = next(d.position[2] for d in mission.depots if d.id == vehicle.start[0])
        if vehicle.kind == "ground":
            return cls(start, start)
        lowest = min(place.position[2] for place in mission.places)
        return cls(lowest, np.inf if vehicle.ceiling is None else max(vehicle.ceiling, lowest))


def choose_relay_sites(mission: Mission) -> Floats:
    """Positions, the most useful first. On links there are none, as only places can be gone to."""
    if mission.radio is None or mission.links is not None or not radio_binds(mission):
        return np.empty((0, 3))
    sky = _Sky(mission)
    relays = [mission.vehicles[r] for r in relays_of(mission)]
    most = _MOST_AMONG_OBSTACLES if legs_bend(mission) else _MOST_POSTS
    chosen = np.empty((0, 3))

    def take(posts: Floats, is_free: Callable[[Floats], bool], room: int, spacing: float) -> None:
        nonlocal chosen
        for post in posts[sky.holds(posts)]:
            near = chosen[np.linalg.norm(chosen - post, axis=1) <= spacing]
            has_a_twin = len(near) and (sky.sees(near) >= sky.sees(post[None])).all(axis=1).any()
            if len(chosen) < room and not has_a_twin and is_free(post):
                chosen = np.vstack([chosen, post])

    homes = np.array([d.position for d in mission.depots for r in relays if d.id in r.start])
    take(homes.reshape(-1, 3), lambda _: True, most // 4, 0.0)
    spacing = _SPACING * (sky.far if relays else sky.near)
    kinds = {Heights.of(mission, relay): _freedom(mission, relay) for relay in relays}
    for heights, is_free in kinds.items():
        take(sky.between_several(heights), is_free, len(chosen) + most // 4, spacing)
        outermost = sky.towards_each(heights, 1.0)
        for k, post in enumerate(outermost):  # Every point that can be seen gets some post.
            if len(chosen) < 2 * most and not sky.sees(chosen)[:, k].any():
                take(post[None], is_free, 2 * most, 0.0)
        take(outermost, is_free, most - _ON_A_RING, spacing)
    for heights, is_free in {
        Heights.of(mission, v): _freedom(mission, v) for v in mission.vehicles
    }.items():
        for ring in sky.rings(heights, inner=legs_bend(mission)):
            take(ring, is_free, len(chosen) + _ON_A_RING, spacing)
    for heights, is_free in kinds.items():
        for depth in (0.0, 0.5):
            take(sky.towards_each(heights, depth), is_free, most, spacing)
    return chosen


def _freedom(mission: Mission, vehicle: Vehicle) -> Callable[[Floats], bool]:
    if not (mission.has_zones or mission.map):
        return lambda _: True
    from recon_planner.physics.obstacles import Obstacles

    blocker = Obstacles(mission, vehicle).blocker
    return lambda post: not blocker(post.tolist(), post.tolist())


class _Sky:
    """The station's reach, and the points beyond it that a relay might see."""

    def __init__(self, mission: Mission) -> None:
        assert mission.radio
        self._station = np.array(mission.radio.station)
        self.near = mission.radio.station_reach
        self.far = mission.radio.relay_reach if relays_of(mission) else 0.0
        owned = [
            (point, place.reward / len(place.strip) if isinstance(place, Poi) else 0.0)
            for place in mission.places
            for point in (place.strip if isinstance(place, Poi) else (place.position,))
        ]
        points, worth = np.array([p for p, _ in owned]), np.array([w for _, w in owned])
        away = np.linalg.norm(points - self._station, axis=1)
        wanted = (away > with_slack(self.near)) & (away <= with_slack(self.near + self.far))
        order = np.argsort(-worth[wanted], kind="stable")
        self._points, self._worth = points[wanted][order], worth[wanted][order] + 1e-9

    def holds(self, posts: Floats) -> NDArray[np.bool_]:
        """Which posts are in the station's reach. Those with a NaN are not."""
        return np.asarray(np.linalg.norm(posts - self._station, axis=1) <= with_slack(self.near))

    def sees(self, posts: Floats) -> NDArray[np.bool_]:
        """By post and point."""
        apart = np.linalg.norm(posts[:, None] - self._points, axis=2)
        return np.asarray(apart <= with_slack(self.far))

    def towards_each(self, heights: Heights, depth: float) -> Floats:
        """For each point, from where it is first seen at a depth of 0, to the rim at 1."""
        offsets = self._points - self._station
        rise = offsets[:, 2] * self.near / np.linalg.norm(offsets, axis=1)
        z = np.clip(self._station[2] + rise, *heights)
        flat = np.linalg.norm(offsets[:, :2], axis=1)
        first = np.maximum(flat - _slice(self.far, self._points[:, 2] - z), 0.0)
        last = np.minimum(_slice(self.near, z - self._station[2]), flat)
        along = (last if depth == 1 else first + depth * (last - first)) / np.maximum(flat, 1e-300)
        return np.column_stack([self._station[:2] + offsets[:, :2] * along[:, None], z])

    def between_several(self, heights: Heights) -> Floats:
        """The middle of each region that sees a largest set of points, the richest first."""
        if len(self._points) < 2:
            return np.empty((0, 3))
        z = float(np.median(self.towards_each(heights, 1.0)[:, 2]))
        points = self._points[:_MOST_PAIRED]
        centres = np.vstack([self._station[:2], points[:, :2]])
        radii = np.append(
            _slice(self.near, z - self._station[2]), _slice(self.far, points[:, 2] - z)
        )
        corners = _crossings(centres, radii)
        corners = np.column_stack([corners, np.full(len(corners), z)])
        corners = corners[self.holds(corners)]
        if not len(corners):
            return corners
        sets, index = np.unique(self.sees(corners), axis=0, return_inverse=True)
        kept: list[int] = []
        for k in np.argsort(-(sets @ self._worth), kind="stable").tolist():
            if len(kept) < _MOST_POSTS and not (sets[kept] >= sets[k]).all(axis=1).any():
                kept.append(k)
        return np.array([[*corners[index.ravel() == k, :2].mean(axis=0), z] for k in kept])

    def rings(self, heights: Heights, inner: bool) -> Iterator[Floats]:
        """Points around the rim, to turn at. Among obstacles, also halfway in."""
        if not (inner or len(self._points)):
            return
        z = float(np.clip(self._station[2], *heights))
        for share, count in ((1.0, _ON_A_RING), (0.5, _ON_A_RING // 2))[: 1 + inner]:
            angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
            radius = share * _slice(self.near, z - self._station[2])
            flat = self._station[:2] + radius * np.column_stack([np.cos(angles), np.sin(angles)])
            yield np.column_stack([flat, np.full(count, z)])


def _slice(radius: float, height: Floats | float) -> Floats:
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
