"""The exposure of many straight parts at once."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from recon_planner.jit import entry_point, vectorised
from recon_planner.model import Mission
from recon_planner.network.pathfinding.geometry import Point, X, Y, Z, point_at
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure

STRENGTH = 3
"""The row of a table of threats that follows `X`, `Y` and `Z`."""

_THROUGH = 1e-12  # cos²(θ/2) below which rounding error decides whether a path hits a threat.
_PARTS_PER_CHUNK = 8192  # So that NumPy's temporaries stay in the processor's cache.


class CostModel(NamedTuple):
    """What prices a straight part: its length, plus `price` times its exposure."""

    threats: Floats
    """Four rows: x, y, z, strength. Only the first `size` columns count."""
    size: int
    price: float


class Threats:
    """The threats that count: none unless the mission limits exposure."""

    def __init__(self, mission: Mission) -> None:
        self._active = [t for t in mission.threats if t.strength and mission.limits_exposure]
        self.sampled = mission.exposure_rule == "sampled"
        columns = [(*threat.position, threat.strength) for threat in self._active]
        self.table = np.array(columns).reshape(-1, 4).T.copy()
        """Four rows: x, y, z, strength."""

    def __len__(self) -> int:
        return len(self._active)

    def exact(self, a: Floats, b: Floats) -> Floats:
        """The integral along each part, whatever the mission's rule."""
        out = np.empty(len(a))
        model = CostModel(self.table, len(self), 0.0)
        _exposures(model, np.ascontiguousarray(a), np.ascontiguousarray(b), out)
        return out

    def by_rule(self, a: Floats, b: Floats) -> Floats:
        """What each part counts for against the budget."""
        if not self.sampled:
            return self.exact(a, b)
        out = np.empty(len(a))
        for first in range(0, len(a), _PARTS_PER_CHUNK):
            some = slice(first, first + _PARTS_PER_CHUNK)
            out[some] = exposure(self._active, "sampled", a[some], b[some])
        return out


def _arc_term(x: Any) -> Any:
    """(θ − sin θ) / sin³ θ times cos³(θ/2), which removes its pole."""
    angle = 2 * np.arccos((x + 1) / 2)
    return (angle - np.sin(angle)) / (2 * np.sin(angle / 2)) ** 3


# By power of x = 2 cos(θ/2) − 1. It is accurate to 1e-11, and unlike atan it vectorises.
_SERIES = chebyshev.cheb2poly(chebyshev.chebinterpolate(_arc_term, 15)).reshape(4, 4)


@vectorised
def _cubic(row: int, x: float) -> Any:
    return _SERIES[row, 0] + x * (_SERIES[row, 1] + x * (_SERIES[row, 2] + x * _SERIES[row, 3]))


@vectorised
def part_exposure(model: CostModel, a: Point, b: Point) -> float:
    """The integral of `physics.exposure`, in terms of half the angle that the part subtends."""
    squared = (b[X] - a[X]) ** 2 + (b[Y] - a[Y]) ** 2 + (b[Z] - a[Z]) ** 2
    threats, total = model.threats, 0.0
    for t in range(model.size):
        ax, ay, az = a[X] - threats[X, t], a[Y] - threats[Y, t], a[Z] - threats[Z, t]
        bx, by, bz = b[X] - threats[X, t], b[Y] - threats[Y, t], b[Z] - threats[Z, t]
        ends = math.sqrt((ax * ax + ay * ay + az * az) * (bx * bx + by * by + bz * bz))
        dot, inverse = ax * bx + ay * by + az * bz, 1 / ends
        cross = (ay * bz - az * by) ** 2 + (az * bx - ax * bz) ** 2 + (ax * by - ay * bx) ** 2
        half = (ends + dot if dot >= 0 else cross / (ends - dot)) * inverse / 2
        cosine = math.sqrt(half)
        x = 2 * cosine - 1
        x4 = x * x * x * x
        term = _cubic(0, x) + x4 * (_cubic(1, x) + x4 * (_cubic(2, x) + x4 * _cubic(3, x)))
        value = (2 + squared * inverse * (cosine / 2 + term) / (half * cosine)) * inverse**2
        total += threats[STRENGTH, t] * value if half > _THROUGH else math.inf
    return total * math.sqrt(squared) / 2 if squared > 0 else 0.0


@entry_point
def _exposures(model: CostModel, a: Floats, b: Floats, out: Floats) -> None:
    """For each part, its exact exposure."""
    for i in range(len(out)):
        out[i] = part_exposure(model, point_at(a, i), point_at(b, i))
