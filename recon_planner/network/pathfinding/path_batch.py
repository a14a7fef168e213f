"""Many paths in flat arrays, so that NumPy can work on all of them at once."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_PATHS_PER_CHUNK = 10_000


class PathBatch(NamedTuple):
    """Paths of straight parts. Each serves its two places in both directions."""

    pair: Ints
    """By path: which two places it joins, in the caller's numbering."""
    first: Ints
    """Path k runs through `points[first[k] : first[k + 1]]`, both ends included."""
    points: Floats

    @classmethod
    def of(cls, pair: Ints, counts: Ints, points: Floats) -> "PathBatch":
        """From the number of points in each."""
        return cls(pair, np.concatenate([[0], np.cumsum(counts)]).astype(np.int64), points)

    @classmethod
    def through(cls, pair: Ints, *points: Floats) -> "PathBatch":
        """From the first points of all paths, then their second points, and so on."""
        stacked = np.stack(points, axis=1).reshape(-1, 3)
        return cls.of(pair, np.full(len(pair), len(points)), stacked)

    @classmethod
    def join(cls, groups: Sequence["PathBatch"]) -> "PathBatch":
        """One group after another."""
        if len(groups) == 1:
            return groups[0]
        return cls.of(
            np.concatenate([np.empty(0, np.int64), *(group.pair for group in groups)]),
            np.concatenate([np.empty(0, np.int64), *(group.counts for group in groups)]),
            np.concatenate([np.empty((0, 3)), *(group.points for group in groups)]),
        )

    @property
    def counts(self) -> Ints:
        """The number of points in each."""
        return np.diff(self.first)

    def take(self, which: Ints | Flags | slice) -> "PathBatch":
        starts = self.first[:-1][which]
        counts = self.first[1:][which] - starts
        points = self.points.take(ranges(starts, counts), axis=0)
        return PathBatch.of(self.pair[which], counts, points)

    def parts(self) -> Ints:
        """The index of the point at which each straight part starts."""
        return ranges(self.first[:-1], self.counts - 1)

    def chunks(self) -> Iterator[tuple[Floats, Floats, Callable[[Floats], Floats]]]:
        """Some paths at a time: the ends of their parts, and a function that sums them by path."""
        for at in range(0, max(len(self.pair), 1), _PATHS_PER_CHUNK):
            some = self.take(slice(at, at + _PATHS_PER_CHUNK))
            parts, firsts = some.parts(), some.first[:-1] - np.arange(len(some.pair))
            a, b = some.points.take(parts, axis=0), some.points.take(parts + 1, axis=0)
            yield a, b, partial(np.add.reduceat, indices=firsts)

    def total(self, figure: Callable[[Floats, Floats], Floats]) -> Floats:
        """By path: the sum of a figure of the start and end of each part."""
        return np.concatenate([by_path(figure(a, b)) for a, b, by_path in self.chunks()])

    def levelled(self) -> "PathBatch":
        """With the height changing evenly along each path."""
        if not self.points[:, 2].any():
            return self
        spans = np.hypot(*np.diff(self.points[:, :2], axis=0, prepend=self.points[:1, :2]).T)
        along, counts = np.cumsum(spans), self.counts
        start, end = np.repeat(self.first[:-1], counts), np.repeat(self.first[1:] - 1, counts)
        share = (along - along[start]) / np.maximum(along[end] - along[start], 1e-300)
        points, z = self.points.copy(), self.points[:, 2]
        points[:, 2] = z[start] + share * (z[end] - z[start])
        points[self.first[1:] - 1] = self.points[self.first[1:] - 1]
        return self._replace(points=points)


def lengths(a: Floats, b: Floats) -> Floats:
    delta = b - a
    return np.asarray(np.sqrt(np.einsum("...i,...i", delta, delta)))


def ranges(starts: Ints, counts: Ints) -> Ints:
    """`range(start, start + count)` for each, end to end."""
    shifts = starts - counts.cumsum() + counts
    return np.asarray(np.arange(counts.sum()) + np.repeat(shifts, counts))


def chains(following: NDArray[Any], starts: Ints) -> tuple[Ints, Ints]:
    """Follow `following` from each start until it is negative. The counts, and all the nodes."""
    levels, owner, node = [], np.arange(len(starts)), starts
    counts = np.zeros(len(starts), np.int64)
    while len(owner):
        levels.append((owner, node))
        counts[owner] += 1
        node = following[node]
        owner, node = owner[node >= 0], node[node >= 0]
    nodes, first = np.empty(counts.sum(), np.int64), counts.cumsum() - counts
    for depth, (owner, node) in enumerate(levels):
        nodes[first[owner] + depth] = node
    return counts, nodes


def distinct(keys: Ints) -> Ints:
    """Like `np.unique` for keys of 0 or more, whose hashing is far slower than sorting."""
    keys = np.sort(keys)
    return np.asarray(keys[np.diff(keys, prepend=-1) > 0])
