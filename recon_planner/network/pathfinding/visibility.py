"""The visibility graph round keep-out zones, and within keep-in zones.

A shortest path turns only at the barriers' convex corners, along lines that are tangent there.
With clearance a corner is an arc, and a polygon drawn round the arc stands in for it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from recon_planner.model import Mission
from recon_planner.network.pathfinding.path_batch import Flags, Ints, ranges
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.walls import MARGIN, Walls
from recon_planner.physics.distance import Floats

_WIDEST_ARC = math.pi / 16  # The polygon is then 0.32 % longer than the arc.
_HALVINGS = 8
_TANGENT = 1e-4  # Radians of tolerance, in favour of keeping an edge.
_TESTS_PER_CHUNK = 1_000_000


class _Arcs(NamedTuple):
    """Each has one vertex, where the tangents at its ends meet."""

    centre: Floats
    radius: Floats
    start: Floats
    sweep: Floats

    def at(self, share: float, stretch: Floats | float = 1.0) -> Floats:
        return np.asarray(self.centre + self.normal(share) * (self.radius * stretch)[:, None])

    def normal(self, share: float) -> Floats:
        angle = self.start + share * self.sweep
        return np.column_stack([np.cos(angle), np.sin(angle)])

    @property
    def vertices(self) -> Floats:
        return self.at(0.5, 1 / np.cos(self.sweep / 2))

    def take(self, which: Flags | Ints) -> "_Arcs":
        return _Arcs(*(column[which] for column in self))

    def split(self, pieces: Floats) -> "_Arcs":
        counts = pieces.astype(np.int64)
        centre, radius, start, sweep = (np.repeat(column, counts, axis=0) for column in self)
        sweep = sweep / np.repeat(counts, counts)
        return _Arcs(centre, radius, start + ranges(0 * counts, counts) * sweep, sweep)


def visibility_graph(mission: Mission, walls: Walls, places: Roadmap) -> Roadmap:
    """The places and the zones' corners. Edges between two places are left to the caller."""
    arcs = _corners(walls, mission.clearance)
    arcs = _fitted(_joined([arcs, *_beside(arcs, places.nodes[places.admitted, :2])]), walls)
    roadmap = places.with_nodes(arcs.vertices)
    points, count = roadmap.nodes[:, :2], len(places.nodes)
    corners, before, after = points[count:], arcs.normal(0), arcs.normal(1)
    reach = np.hypot(*(corners - arcs.at(0)).T) + 2 * MARGIN
    found = [np.empty((0, 2), np.int64)]
    chunk = _TESTS_PER_CHUNK // len(points) + 1
    for first in range(0, len(corners), chunk):
        some = slice(first, first + chunk)
        lines = points[: count + first + chunk] - corners[some, None]
        wanted = _tangent(lines, before[some, None], after[some, None])
        wanted[:, count:] &= _tangent(lines[:, count:], before[: some.stop], after[: some.stop])
        # A place between an arc and its polygon has no tangent to it, and leaves by a corner.
        wanted[:, :count] |= 2 * reach[some, None] >= np.hypot(*lines[:, :count].T).T
        found.append(np.argwhere(wanted) + np.array([count + first, 0]))
    return roadmap.with_edges(walls, *np.concatenate(found).T)


def _tangent(lines: Floats, before: Floats, after: Floats) -> Flags:
    x, y = lines[..., 0], lines[..., 1]
    one, other = (x * normal[..., 0] + y * normal[..., 1] for normal in (before, after))
    tolerance = _TANGENT * (np.abs(x) + np.abs(y)) + 2 * MARGIN
    low, high = np.minimum(one, other), np.maximum(one, other)
    return np.asarray((low <= tolerance) & (high >= -tolerance))


def _corners(walls: Walls, clearance: float) -> _Arcs:
    rows = []
    for barrier in walls.barriers:
        radius = clearance + barrier.radius + MARGIN
        for ring in barrier.rings():
            x, y = (ring - np.roll(ring, 1, axis=0)).T
            start = np.arctan2(-x, y)
            sweep = (np.roll(start, -1) - start + math.pi) % math.tau - math.pi
            sweep = np.array([math.tau]) if barrier.radius else sweep
            table = np.column_stack([ring, np.full(len(ring), radius), start, sweep])
            rows.append(table[sweep > 1e-12])
    table = np.concatenate(rows)
    arcs = _Arcs(table[:, :2], table[:, 2], table[:, 3], table[:, 4])
    widest = np.where(arcs.radius > MARGIN, _WIDEST_ARC, 0.999 * math.pi)
    return arcs.split(np.ceil(arcs.sweep / widest - 1e-9).clip(1))


def _fitted(arcs: _Arcs, walls: Walls) -> _Arcs:
    """Halve each arc whose polygon hits another zone, so that narrow passages stay open."""
    done = []
    for left in range(_HALVINGS, -1, -1):
        start, middle, end, vertex = arcs.at(0), arcs.at(0.5), arcs.at(1), arcs.vertices
        # Each polygon leaves as much space again as it takes, or two could overlap in a passage.
        out = (vertex - middle) * (left > 0) * (arcs.radius > MARGIN)[:, None]
        fits = walls.clear(start + out, vertex + out) & walls.clear(vertex + out, end + out)
        done.append(arcs.take(fits))
        free = np.any([walls.clear(point, point) for point in (start, middle, end)], axis=0)
        arcs = arcs.take(~fits & free)
        arcs = arcs.split(np.full(len(arcs.sweep), 2.0))
    return _joined(done)


def _beside(arcs: _Arcs, places: Floats) -> list[_Arcs]:
    """Arcs that end at each place within an arc's polygon, so that it need not back out."""
    outer = np.where(arcs.radius > MARGIN, arcs.radius / np.cos(arcs.sweep / 2), 0.0)
    found = KDTree(places).query_ball_point(arcs.centre, outer)
    arc = np.repeat(np.arange(len(found)), [len(each) for each in found])
    arcs = arcs.take(arc)
    x, y = (places[[place for each in found for place in each]] - arcs.centre).T
    before = (np.arctan2(y, x) - arcs.start) % math.tau
    after = arcs._replace(start=arcs.start + before, sweep=arcs.sweep - before)
    return [each.take(before < arcs.sweep) for each in (arcs._replace(sweep=before), after)]


def _joined(groups: list[_Arcs]) -> _Arcs:
    return _Arcs(*(np.concatenate(column) for column in zip(*groups, strict=True)))
