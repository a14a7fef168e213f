"""The lines that cover one region."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.network.sweeps.bands import Lines, axes, edges_of, parallel_lines
from recon_planner.network.sweeps.pace import Pace
from recon_planner.physics.coverable import polygons_of
from recon_planner.physics.coverage import footprints
from recon_planner.physics.distance import Floats


class Task(NamedTuple):
    """A region to cover."""

    region: Geometry
    free: Geometry | None
    spacing: float
    pace: Pace
    may_leave: float
    """Square metres."""


def lay_out(task: Task) -> Floats:
    """By line, end and axis."""
    free = None if task.free is None else edges_of(task.free)
    ends, left = [np.empty((0, 2, 2))], task.region
    for _ in range(8):
        found = [_best(task, part, free) for part in shapely.get_parts(left)]
        lines = Lines(*map(np.concatenate, zip(*found, strict=True)))
        lines = lines.take(np.argsort(-lines.area / _seconds(task, lines)))
        before = np.cumsum(lines.area) - lines.area
        lines = lines.take((before < left.area - task.may_leave / 2) & (lines.area > 0))
        ends.append(lines.ends)
        swept = shapely.polygons(footprints(lines.ends, task.spacing + 1e-6))
        left = polygons_of(left.difference(shapely.union_all(swept)))
        if left.area <= task.may_leave:
            break
    return np.concatenate(ends)


def _seconds(task: Task, lines: Lines) -> Floats:
    return task.pace.seconds(lines.ends[:, 1] - lines.ends[:, 0]) + task.pace.per_line(task.spacing)


def _best(task: Task, part: Geometry, free: Floats | None) -> Lines:
    edges, join = edges_of(part), task.pace.per_line(task.spacing) * task.pace.speed
    found = (
        parallel_lines(edges, free, angle, side, task.spacing, join)
        for angle, side in _candidates(edges, task.spacing)
    )
    return max(found, key=lambda lines: lines.area.sum() / (_seconds(task, lines).sum() + 1e-9))


def _candidates(edges: Floats, spacing: float) -> Iterator[tuple[float, float]]:
    delta = edges[:, 1] - edges[:, 0]
    for east, north in delta[np.argsort(-np.hypot(*delta.T))[:4]]:
        angle = math.atan2(north, east) % math.pi
        across = edges[:, 0] @ axes(angle)[:, 1]
        yield angle, across.min()
        yield angle, across.max()
