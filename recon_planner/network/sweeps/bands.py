"""Parallel lines over a region: one for each stretch of it in a band as wide as the spacing.

Bands are laid end to end on one axis, so that all is arithmetic on sorted intervals.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.physics.distance import Floats

_ROWS = 8  # Scan lines in a band, by which its area is measured.
_THIN = 1e-7  # Of the spacing. What reaches no further into a band needs no line there.
_SHORTEST = 0.02  # Of the spacing.


class Lines(NamedTuple):
    """Straight lines, and what each is there for."""

    ends: Floats
    """By line, end and axis."""
    area: Floats
    """Square metres of the region in its footprint."""

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1))

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Lines":
        return Lines(self.ends[chosen], self.area[chosen])


def edges_of(region: Geometry) -> Floats:
    """By edge, end and axis."""
    rings = shapely.get_rings(shapely.get_parts(region))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])


def axes(angle: float) -> Floats:
    """Its columns point along and across the lines."""
    cosine, sine = math.cos(angle), math.sin(angle)
    return np.array([[cosine, -sine], [sine, cosine]])


def parallel_lines(
    region: Floats, free: Floats | None, angle: float, side: float, spacing: float, join: float
) -> Lines:
    """Over the region with these edges, and inside the edges of `free`.

    A band begins at `side`, across the lines. Gaps of up to `join` metres are swept over.
    """
    turn = axes(angle)
    edges = region @ turn
    low = edges.min(axis=(0, 1))
    origin = np.array([low[0] - 2 * spacing, low[1] - (low[1] - side) % spacing])
    edges = (edges - origin) / spacing
    length, bands = edges[..., 0].max() + 2, math.ceil(edges[..., 1].max())
    period = length + join / spacing + 2
    row, crossing = _crossings(edges, _ROWS, bands)
    scans = (crossing + row // _ROWS * period).reshape(-1, 2)
    needed = _merged(np.vstack([scans, _shadows(edges, period)]), 1 + join / spacing)
    room = np.arange(bands)[:, None] * period + (0, length)
    if free is not None:
        row, crossing = _crossings((free @ turn - origin) / spacing, 1, bands)
        room = (crossing.clip(0, length) + row * period).reshape(-1, 2)
    spans = _within(needed, room[room[:, 1] - room[:, 0] >= _SHORTEST], scans)
    area = _area_in(scans, spans + (-0.5, 0.5)) * spacing**2
    band = np.floor(spans[:, :1] / period + 1e-12)
    ends = np.stack([spans - band * period, band + (0.5, 0.5)], axis=-1)
    return Lines((ends * spacing + origin) @ turn.T, area)


def _runs(first: Floats, last: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each whole number from `first` up to but without `last`, and the index of its pair."""
    counts = np.maximum(last - first, 0).astype(np.intp)
    owner = np.repeat(np.arange(len(counts)), counts)
    offsets = first.astype(np.intp) - np.cumsum(counts) + counts
    return np.arange(len(owner)) + offsets[owner], owner


def _crossings(edges: Floats, rows: int, bands: int) -> tuple[NDArray[np.intp], Floats]:
    """Where the edges cross each of so many scan lines a band, in order: in, out, in, out."""
    x, y = edges[..., 0], edges[..., 1] * rows - 0.5
    limits = np.ceil(np.sort(y, axis=1)).clip(0, bands * rows)
    row, k = _runs(limits[:, 0], limits[:, 1])
    at = x[k, 0] + (row - y[k, 0]) / (y[k, 1] - y[k, 0]) * (x[k, 1] - x[k, 0])
    order = np.lexsort((at, row))
    return row[order], at[order]


def _shadows(edges: Floats, period: float) -> Floats:
    """The interval that each edge spans in each band."""
    x, y = edges[..., 0], edges[..., 1]
    band, k = _runs(np.floor(y.min(axis=1) + _THIN), np.ceil(y.max(axis=1) - _THIN))
    x, y = x[k], y[k]
    rise = y[:, 1:] - y[:, :1]
    level = np.abs(rise) < 1e-12
    share = (y.clip(band[:, None], band[:, None] + 1) - y[:, :1]) / np.where(level, 1.0, rise)
    share = np.where(level, (0.0, 1.0), share)
    return np.sort(x[:, :1] + share * (x[:, 1:] - x[:, :1]), axis=1) + band[:, None] * period


def _merged(intervals: Floats, gap: float) -> Floats:
    intervals = intervals[np.argsort(intervals[:, 0])]
    reach = np.maximum.accumulate(intervals[:, 1])
    begins = np.append(True, intervals[1:, 0] > reach[:-1] + gap)[: len(intervals)]
    return np.column_stack([intervals[begins, 0], reach[np.roll(begins, -1)]])


def _within(needed: Floats, room: Floats, scans: Floats) -> Floats:
    """The shortest spans in `room` whose footprints cover what they can of each needed interval."""
    first = np.searchsorted(room[:, 1] + 0.5, needed[:, 0], side="right")
    r, n = _runs(first, np.searchsorted(room[:, 0] - 0.5, needed[:, 1]))
    low, high = room[r].T
    start, end = np.maximum(needed[n, 0], low - 0.5), np.minimum(needed[n, 1], high + 0.5)
    middle = ((start + end) / 2).clip(low + _SHORTEST / 2, high - _SHORTEST / 2)
    half = np.maximum((end - start - 1) / 2, _SHORTEST / 2)
    return np.column_stack([middle - half, middle + half])


def _area_in(scans: Floats, spans: Floats) -> Floats:
    """In square spacings."""
    if not len(scans):
        return np.zeros(len(spans))
    order = np.argsort(scans.ravel(), kind="stable")
    at, width = scans.ravel()[order], np.cumsum(1 - 2 * (order % 2)) / _ROWS
    total = np.append(0.0, np.cumsum(width[:-1] * np.diff(at)))
    return np.asarray(np.diff(np.interp(spans, at, total), axis=1)[:, 0])
