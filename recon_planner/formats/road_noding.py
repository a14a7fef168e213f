"""Give drawn lines a point in common wherever they cross or nearly touch."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from recon_planner.model.limits import MAX_POINTS, too_many

Line = list[list[float]]

_MAX_SNAP = 3.0  # Metres: about what a line that is traced on an aerial picture misses by.
_SNAP_SHARE = 0.005  # Of the extent of all lines, so that it suits a building too.
_SAME = 1e-6
_SEGMENTS_PER_QUERY = 200


class Noding(NamedTuple):
    """What was changed."""

    crossings: int
    gaps: int
    snap: float


def add_junctions(lines: Sequence[Line], levels: Sequence[Hashable], snap: float | None) -> Noding:
    """Change the lines in place. Only those of one level meet, except at their ends.

    An end that is on no other line is led on to the nearest, if that is within `snap` metres.
    """
    segments = _Segments(lines, levels)
    if snap is None:
        extent = float(np.hypot(*np.ptp(segments.ends.reshape(-1, 2), axis=0)))
        snap = min(_MAX_SNAP, _SNAP_SHARE * extent)
    crossings = segments.split_at_crossings()
    uses = Counter(tuple(point[:2]) for line in lines for point in line)
    extensions: dict[tuple[int, int], list[float]] = {}
    reached: set[tuple[float, ...]] = set()
    for k, line in enumerate(lines):
        for end in (0, -1):
            is_loose = uses[at := tuple(line[end][:2])] == 1 and at not in reached
            if is_loose and (point := segments.split_near(k, end, snap)):
                extensions[k, end] = point
                reached.add(tuple(point[:2]))
    segments.insert_splits()
    gaps = 0
    for (k, end), point in extensions.items():
        if point[:2] != lines[k][end][:2]:
            lines[k].insert(len(lines[k]) if end else 0, point)
            gaps += 1
    return Noding(crossings, gaps, snap)


class _Segments:
    """The straight parts of the lines, and the points that are to be put into each."""

    def __init__(self, lines: Sequence[Line], levels: Sequence[Hashable]) -> None:
        self._lines = lines
        self.ends = np.array([(a[:2], b[:2]) for x in lines for a, b in pairwise(x)])
        counts = np.array([len(line) - 1 for line in lines])
        self._first = np.append(0, counts.cumsum())
        self._line = np.repeat(np.arange(len(lines)), counts)
        numbers = {level: k for k, level in enumerate(dict.fromkeys(levels))}
        self._level = np.array([numbers[level] for level in levels])[self._line]
        self._along = np.append(0, np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T).cumsum())
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(self.ends)))
        self._splits: dict[int, set[tuple[float, float]]] = defaultdict(set)

    def split_at_crossings(self) -> int:
        """Returns how many there are."""
        shapes, count = self._tree.geometries, 0
        for first in range(0, len(shapes), _SEGMENTS_PER_QUERY):
            i, j = self._tree.query(shapes[first : first + _SEGMENTS_PER_QUERY], "crosses")
            i += first
            meet = (i < j) & (self._level[i] == self._level[j])
            i, j = i[meet], j[meet]
            if (count := count + len(i)) > MAX_POINTS:
                raise ValueError(too_many(MAX_POINTS, "crossings"))
            points = shapely.get_coordinates(shapely.intersection(shapes[i], shapes[j]))
            for one, other, (x, y) in zip(i.tolist(), j.tolist(), points.tolist(), strict=True):
                self._splits[one].add((x, y))
                self._splits[other].add((x, y))
        return count

    def split_near(self, k: int, end: int, snap: float) -> list[float] | None:
        """The point that an end of line `k` is to be led on to, if any."""
        own = self._first[k + 1] - 1 if end else self._first[k]
        at = self.ends[own, end]
        near = np.sort(self._tree.query(shapely.Point(at), "dwithin", snap))
        a, b = self.ends[near, 0], self.ends[near, 1]
        squares = np.maximum(((b - a) ** 2).sum(axis=1), 1e-300)
        share = np.clip(((at - a) * (b - a)).sum(axis=1) / squares, 0, 1)
        # Another level is met only where its line ends, as a bridge does at the bank.
        begins, finishes = near == self._first[self._line[near]], np.isin(near + 1, self._first)
        apart = self._level[near] != self._level[own]
        share[apart] = np.where(begins & finishes, share.round(), finishes)[apart]
        points = np.where(share[:, None] == 1, b, a + share[:, None] * (b - a))
        metres = np.hypot(*(points - at).T)
        along = self._along[near] + share * np.sqrt(squares) - self._along[own - end]
        is_behind = (self._line[near] == k) & (np.abs(along) <= 4 * snap)
        fits = (metres <= snap) & ~is_behind & (~apart | begins | finishes)
        if not fits.any():
            return None
        best = np.flatnonzero(fits)[metres[fits].argmin()]
        x, y = (at if metres[best] <= _SAME else points[best]).tolist()
        splits = self._splits[int(near[best])]
        if any(np.hypot(*(at - crossing)) <= 2 * snap for crossing in splits & self._splits[own]):
            return None  # It only overshoots.
        splits.add((x, y))
        return [x, y, *self._lines[k][end][2:]]

    def insert_splits(self) -> None:
        for segment in sorted(self._splits, reverse=True):
            k, (a, b) = self._line[segment], self.ends[segment]
            line, index = self._lines[k], segment - self._first[k]
            inner = self._splits[segment] - {tuple(a), tuple(b)}
            points = sorted(inner, key=lambda point: np.hypot(*(point - a)))
            line[index + 1 : index + 1] = [[*point, *line[index][2:]] for point in points]
