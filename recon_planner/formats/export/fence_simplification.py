"""Fit fences into an autopilot's storage, by giving up ground and never by gaining any."""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from recon_planner.formats.export.fences import Fence, polygon_fence
from recon_planner.network.parts import Ints
from recon_planner.physics.distance import Floats


class FenceStorage(NamedTuple):
    """How much an autopilot holds."""

    points: int
    points_per_circle: int

    def used_by(self, *fences: Fence) -> int:
        return sum(self.points_per_circle if f.radius else len(f.points) for f in fences)


# A Pixhawk has 672 bytes for ArduPilot: 8 for a corner, 2 for a polygon and 13 for a circle.
FENCE_STORAGE = {"ardupilot": FenceStorage(70, 2), "px4": FenceStorage(64, 1)}

_CLEARANCE_SHARES = (1 - 1e-6, 0.9, 0.75, 0.5, 0.25)
_NEIGHBOURS = 4
_MAX_CORNERS_TO_COVER = 24  # A larger polygon loses corners first, which gives up less ground.
_CORNERS_PER_CHANGE = 64  # A polygon loses one corner in this many at a time, to save time.


class _Change(NamedTuple):
    loss: float
    """Square metres given up for each point saved."""
    order: int
    removed: tuple[int, ...]
    added: Fence


def simplified(
    fences: Sequence[Fence], track: shapely.Geometry, clearance: float, storage: FenceStorage
) -> list[Fence] | None:
    """Fences that fit, or `None` if they would come too near the track.

    The change that gives up the least ground is made first. The track's clearance shrinks only
    when no other change is left.
    """
    shapely.prepare(track)
    for share in _CLEARANCE_SHARES:
        fences = _Simplifier(track, share * clearance, storage).run(fences)
        if storage.used_by(*fences) <= storage.points:
            return sorted(fences, key=lambda fence: not fence.inclusion)
    return None


def ground_given_up(before: Sequence[Fence], after: Sequence[Fence]) -> float:
    """In square metres."""
    everywhere = shapely.union_all([fence.shape for fence in (*before, *after)])

    def allowed(fences: Sequence[Fence]) -> float:
        inside = next((fence.shape for fence in fences if fence.inclusion), everywhere)
        return inside.difference(
            shapely.union_all([f.shape for f in fences if not f.inclusion])
        ).area

    return max(allowed(before) - allowed(after), 0.0)


class _Simplifier:
    """Makes changes that keep one distance from the track, until the fences fit."""

    def __init__(self, track: shapely.Geometry, distance: float, storage: FenceStorage) -> None:
        self._track, self._distance, self._storage = track, distance, storage
        self._fences: dict[int, Fence] = {}
        self._changes: list[_Change] = []
        self._numbers = itertools.count()
        self._excess = -storage.points
        self._centres: Floats = np.empty((0, 2))
        """By slot. Infinite for a fence that is gone, or is not to be covered."""
        self._keys: list[int] = []
        """By slot: the fence that is there."""
        self._slots: dict[int, int] = {}

    def run(self, fences: Sequence[Fence]) -> list[Fence]:
        self._centres, self._keys = np.full((len(fences), 2), np.inf), [0] * len(fences)
        for key in [self._add(fence, slot) for slot, fence in enumerate(fences)]:
            if key in self._fences:
                self._propose(key)
        while self._changes and self._excess > 0:
            change = heapq.heappop(self._changes)
            if all(key in self._fences for key in change.removed):
                slots = [self._remove(key) for key in change.removed]
                self._propose(self._add(change.added, slots[0]))
        return list(self._fences.values())

    def _add(self, fence: Fence, slot: int) -> int:
        key = self._keys[slot] = next(self._numbers)
        self._fences[key], self._slots[key] = fence, slot
        self._excess += self._storage.used_by(fence)
        if not fence.inclusion and len(fence.points) <= _MAX_CORNERS_TO_COVER:
            self._centres[slot] = np.mean(fence.points, axis=0)
        return key

    def _remove(self, key: int) -> int:
        slot = self._slots.pop(key)
        self._centres[slot] = np.inf
        self._excess -= self._storage.used_by(self._fences.pop(key))
        return slot

    def _propose(self, key: int) -> None:
        fence = self._fences[key]
        if fence.inclusion:
            self._drop_exclusions_outside(fence)
        if fence.radius is None:
            self._propose_fewer_corners(key)
        if np.isfinite(centre := self._centres[self._slots[key]]).all():
            apart = np.hypot(*(self._centres - centre).T)
            for slot in np.argsort(apart, kind="stable")[: _NEIGHBOURS + 1]:
                if np.isfinite(apart[slot]):
                    self._propose_covers(tuple(dict.fromkeys((key, self._keys[slot]))))

    def _drop_exclusions_outside(self, inclusion: Fence) -> None:
        shapely.prepare(inclusion.shape)
        touched = shapely.intersects(inclusion.shape, [f.shape for f in self._fences.values()])
        for key in list(itertools.compress(self._fences, ~touched)):
            self._remove(key)

    def _push(self, area: float, removed: tuple[int, ...], added: Fence) -> None:
        used_by = self._storage.used_by
        if (saved := used_by(*map(self._fences.__getitem__, removed)) - used_by(added)) > 0:
            heapq.heappush(
                self._changes, _Change(area / saved, next(self._numbers), removed, added)
            )

    def _propose_covers(self, keys: tuple[int, ...]) -> None:
        """Of one exclusion, or of two: by one of them, a circle, a rectangle or their hull."""
        fences = [self._fences[key] for key in keys]
        whole = shapely.union_all([fence.shape for fence in fences])
        for fence in fences:
            if fence.radius is None and all(fence.shape.covers(other.shape) for other in fences):
                self._push(0.0, keys, fence)
        for cover in _covers(whole):
            if not shapely.dwithin(self._track, cover.shape, self._distance):
                self._push(cover.shape.area - whole.area, keys, cover)

    def _propose_fewer_corners(self, key: int) -> None:
        fence = self._fences[key]
        # With the forbidden ground on the right.
        ring = np.array(fence.points)[:: -1 if fence.inclusion else 1]
        if len(ring) <= 3:
            return
        cuts = _cuts(ring, self._track, self._distance)
        many = min(len(ring) // _CORNERS_PER_CHANGE, self._excess)
        batches = [batch] if many > 1 and len(batch := _apart(cuts, len(ring), many)) > 1 else []
        for batch in itertools.chain(batches, ([k] for k in range(len(cuts.corner)))):
            corners = ring.copy()
            corners[cuts.corner[batch] - 1] = cuts.previous[batch]
            outline = shapely.LinearRing(np.delete(corners, cuts.corner[batch], axis=0))
            # A simple ring that runs the same way differs from the old by just those triangles.
            if outline.is_simple and outline.is_ccw == fence.inclusion:
                area = float(cuts.area[batch].sum())
                self._push(area, (key,), polygon_fence(fence.inclusion, outline))
                return


class _Cuts(NamedTuple):
    """Ways to save a corner, each of which forbids a triangle. The smallest is first."""

    corner: Ints
    """The index of the corner that goes."""
    previous: Floats
    """Where the corner before it then is."""
    area: Floats


def _cuts(ring: Floats, track: shapely.Geometry, distance: float) -> _Cuts:
    """A corner of the allowed ground is cut off, or an edge is replaced by its neighbours' ends."""
    before, after = np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0)
    edge = ring - before
    into, out = np.roll(edge, 1, axis=0), after - ring
    turn, meeting = _cross(edge, out), _cross(into, out)
    extends = np.flatnonzero((turn < 0) & (np.roll(turn, 1) < 0) & (meeting < 0))
    reach = (turn[extends] / meeting[extends])[:, None] * into[extends]
    near = np.hypot(*reach.T) <= np.hypot(*np.ptp(ring, axis=0))
    extends, apex = extends[near], (before[extends] + reach)[near]
    cut = np.flatnonzero(turn >= 0)
    corner, previous = np.append(cut, extends), np.concatenate([before[cut], apex])
    third = np.concatenate([after[cut], apex])
    area = np.abs(_cross(edge[corner], third - ring[corner])) / 2
    triangles = shapely.polygons(np.stack([before[corner], ring[corner], third], axis=1))
    free = np.flatnonzero(~shapely.dwithin(track, triangles, distance) | (area == 0))
    order = free[np.argsort(area[free], kind="stable")]
    return _Cuts(corner[order], previous[order], area[order])


def _apart(cuts: _Cuts, corners: int, most: int) -> list[int]:
    """Those of the smallest cuts that share no edge."""
    chosen: list[int] = []
    taken: set[int] = set()
    for k, corner in enumerate(cuts.corner[: 3 * most].tolist()):
        if corner not in taken:
            chosen.append(k)
            taken |= {(corner + step) % corners for step in range(-2, 3)}
    return chosen[:most]


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])


def _covers(shape: BaseGeometry) -> Iterator[Fence]:
    hull = shape.convex_hull
    centre = shapely.minimum_bounding_circle(hull).centroid
    yield Fence(False, ((centre.x, centre.y),), float(shapely.hausdorff_distance(centre, hull)))
    for polygon in (shapely.oriented_envelope(hull), hull):
        if (
            isinstance(polygon, shapely.Polygon)
            and len(polygon.exterior.coords) <= _MAX_CORNERS_TO_COVER
        ):
            yield polygon_fence(False, polygon.exterior)
