"""Points and straight lines in the mission's frame."""

import math
from collections.abc import Sequence

Point = Sequence[float]


def share_along(origin: Point, target: Point, position: Point) -> float:
    """Where a leg is nearest to the position, from 0 to 1. Height counts only on a sheer one."""
    axes = range(2 if origin[:2] != target[:2] else 3)
    square = sum((target[i] - origin[i]) ** 2 for i in axes)
    along = sum((target[i] - origin[i]) * (position[i] - origin[i]) for i in axes)
    return min(max(along / square, 0.0), 1.0) if square else 1.0


def horizontal_distance(one: Point, other: Point) -> float:
    """Metres, height aside: an aircraft flies above a mission that is drawn on the ground."""
    return math.dist(one[:2], other[:2])


def interpolate(origin: Point, target: Point, share: float) -> tuple[float, ...]:
    """The position at this share of a straight leg."""
    return tuple(a + share * (b - a) for a, b in zip(origin, target, strict=True))
