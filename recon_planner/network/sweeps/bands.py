"""Parallel lines over a region: one for each stretch of it in each of a row of bands.

The bands are laid end to end on one axis, so that all is arithmetic on sorted intervals. Lengths
along it are in spacings, and a band is 1 wide.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.pathfinding.path_batch import ranges
from recon_planner.network.sweeps.room import Room
from recon_planner.physics.distance import Floats

SHORTEST = 0.02
"""The least length of a line, in spacings."""

_THIN = 2e-5  # What reaches no further into a band needs no line there.
_OVERLAP = 1e-8  # GEOS can lose a polygon from a union in which slanted sides almost coincide.
_CAP = np.array([-0.5, 0.5])  # How far a footprint reaches past the ends of its line.

_Indices = NDArray[np.intp]


class Bands(NamedTuple):
    """A way to lay parallel lines."""

    angle: float
    """Of the lines, in radians from the x axis."""
    side: float
    """Metres to the left of the origin, at which one band ends and the next begins."""
    width: float
    """Metres, up to the spacing."""


def axes(angle: float) -> Floats:
    """Its columns point along the lines, and to their left."""
    cosine, sine = (each * (abs(each) > 1e-15) for each in (math.cos(angle), math.sin(angle)))
    return np.array([[cosine, -sine], [sine, cosine]])


def parallel_lines(
    region: Floats, room: Room | None, bands: Bands, spacing: float, join: float
) -> tuple[Floats, Floats]:
    """The lines over the region with these edges, and the square metres that each is there for.

    Gaps of up to `join` metres are swept over. Lines are by line, end and axis.
    """
    turn = axes(bands.angle)
    width = min(bands.width, spacing * (1 - _OVERLAP * turn.all()))
    scale = np.array([spacing, width])
    turns = room and room.turns
    beyond = 2 + (2 * turns.radius / spacing if turns else 0.0)
    low = (region @ turn).min(axis=(0, 1))
    origin = low - (beyond * spacing, (low[1] - bands.side) % width)
    edges = (region @ turn - origin) / scale
    length, count = edges[..., 0].max() + beyond, math.ceil(edges[..., 1].max())
    period = length + join / spacing + 2 * beyond

    def inside(of: Floats, aside: float = 0.0) -> Floats:
        band, at = _crossings((of @ turn - origin - (0.0, aside)) / scale, count)
        intervals = (at.clip(0, length) + band * period).reshape(-1, 2)
        return np.asarray(intervals[intervals[:, 1] - intervals[:, 0] >= SHORTEST])

    shadows, rises = _clipped(edges, period)
    needed = _merged(np.vstack([inside(region), shadows]), 1 + join / spacing)
    free = inside(room.edges) if room else np.arange(count)[:, None] * period + (0, length)
    spans, within = _spans(needed, free)
    if turns:
        sides = [inside(turns.edges, aside) for aside in (turns.radius, -turns.radius)]
        spans = _with_room_to_turn(spans, within, _merged(np.vstack(sides), 0.0), beyond)
    band = np.floor(spans[:, :1] / period + 1e-12)
    ends = np.stack([spans - band * period, band + np.full(2, 0.5)], axis=-1)
    areas = _areas(shadows, rises, spans + _CAP, period) * scale.prod()
    return (ends * scale + origin) @ turn.T, areas


def _ranges(first: NDArray[np.number], last: NDArray[np.number]) -> tuple[_Indices, _Indices]:
    """Each whole number from a `first` up to but without its `last`, and the index of that pair."""
    counts = np.maximum(last - first, 0).astype(np.intp)
    return ranges(first.astype(np.intp), counts), np.repeat(np.arange(len(counts)), counts)


def _crossings(edges: Floats, count: int) -> tuple[_Indices, Floats]:
    """Where the edges cross the middle of each band, in order: in, out, in, out."""
    x, y = edges[..., 0], edges[..., 1] - 0.5
    limits = np.ceil(np.sort(y, axis=1)).clip(0, count)
    band, k = _ranges(limits[:, 0], limits[:, 1])
    at = x[k, 0] + (band - y[k, 0]) / (y[k, 1] - y[k, 0]) * (x[k, 1] - x[k, 0])
    order = np.lexsort((at, band))
    return band[order], at[order]


def _clipped(edges: Floats, period: float) -> tuple[Floats, Floats]:
    """For the part of each edge in each band, band by band: its interval, and how far it rises."""
    y = edges[..., 1]
    band, k = _ranges(np.floor(y.min(axis=1) + _THIN), np.ceil(y.max(axis=1) - _THIN))
    order = np.argsort(band, kind="stable")
    x, y, band = edges[k[order], :, 0], y[k[order]], band[order, None]
    rise, clipped = y[:, 1:] - y[:, :1], y.clip(band, band + 1)
    level = np.abs(rise) < 1e-12
    share = np.where(level, (0.0, 1.0), (clipped - y[:, :1]) / np.where(level, 1.0, rise))
    at = x[:, :1] + share * (x[:, 1:] - x[:, :1])
    return np.sort(at, axis=1) + band * period, clipped[:, 1] - clipped[:, 0]


def _merged(intervals: Floats, gap: float) -> Floats:
    intervals = intervals[np.argsort(intervals[:, 0])]
    reach = np.maximum.accumulate(intervals[:, 1])
    begins = np.append(True, intervals[1:, 0] > reach[:-1] + gap)[: len(intervals)]
    return np.column_stack([intervals[begins, 0], reach[np.roll(begins, -1)]])


def _spans(needed: Floats, free: Floats) -> tuple[Floats, Floats]:
    """The shortest spans whose footprints cover what they can of the needed intervals, and the
    free interval that each lies in."""
    first = np.searchsorted(free[:, 1] + 0.5, needed[:, 0], side="right")
    f, n = _ranges(first, np.searchsorted(free[:, 0] - 0.5, needed[:, 1]))
    low, high = free[f].T
    start, end = np.maximum(needed[n, 0], low - 0.5), np.minimum(needed[n, 1], high + 0.5)
    middle = ((start + end) / 2).clip(low + SHORTEST / 2, high - SHORTEST / 2)
    half = np.maximum((end - start - 1) / 2, SHORTEST / 2)
    return np.column_stack([middle - half, middle + half]), free[f]


def _with_room_to_turn(spans: Floats, free: Floats, roomy: Floats, most: float) -> Floats:
    """Each end moves to a roomy point: outwards by at `most` this much, or else inwards."""
    roomy = np.vstack([np.full(2, -np.inf), roomy, np.full(2, np.inf)])
    before = np.minimum(roomy[np.searchsorted(roomy[:, 0], spans, side="right") - 1, 1], spans)
    after = np.maximum(roomy[np.searchsorted(roomy[:, 1], spans), 0], spans)
    start = np.where(before >= np.maximum(free[:, :1], spans - most), before, after)[:, 0]
    end = np.where(after <= np.minimum(free[:, 1:], spans + most), after, before)[:, 1]
    return np.asarray(np.column_stack([start, end])[end - start >= SHORTEST / 2])


def _areas(shadows: Floats, rises: Floats, spans: Floats, period: float) -> Floats:
    """Of the region between the ends of each span, by Green's theorem."""
    bands, own = (np.floor(each.mean(axis=1) / period) for each in (shadows, spans))
    part, span = _ranges(np.searchsorted(bands, own), np.searchsorted(bands, own, side="right"))
    low, width, limits = shadows[part, :1], np.diff(shadows[part], axis=1), spans[span]
    into = (limits - low).clip(0, width)
    mean = np.minimum(limits, low) + into - into**2 / np.maximum(2 * width, 1e-300)
    return np.bincount(span, rises[part] * (mean[:, 0] - mean[:, 1]), len(spans)).astype(float)
