"""The exposure of a straight path to point threats: ∫ strength / distance⁴ ds."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Threat
from recon_planner.model.hazards import ExposureRule
from recon_planner.physics.distance import Floats

_SAMPLES = (1 / 6, 1 / 2, 5 / 6)
_SMALL_ANGLE = 0.03  # Below this, (θ − sin θ) / sin³ θ loses more to rounding than its series does.


def exposure(
    threats: Sequence[Threat], rule: ExposureRule, origin: ArrayLike, target: ArrayLike
) -> Floats:
    """The exposure between positions (x, y, z on the last axis), broadcast against each other.

    It is infinite for a path right through a threat, and zero for a path of no length.
    """
    a, b = np.asarray(origin, dtype=float), np.asarray(target, dtype=float)
    length = np.linalg.norm(b - a, axis=-1)
    total = np.zeros(length.shape)
    unit = _integral if rule == "exact" else _three_points
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for threat in threats:
            if threat.strength:
                total += threat.strength * unit(a - threat.position, b - threat.position, length)
    return np.where(length > 0, total, 0.0)


def _integral(a: Floats, b: Floats, length: Floats) -> Floats:
    """For a threat at the origin.

    The textbook form divides by the cube of the distance from the threat to the line, and
    cancels badly when the path points at the threat. This one is in terms of the angle θ that
    the path subtends, and all its terms are positive.
    """
    ends = np.linalg.norm(a, axis=-1) * np.linalg.norm(b, axis=-1)
    dot, cross = (a * b).sum(axis=-1), np.linalg.norm(np.cross(a, b), axis=-1)
    angle, sine = np.arctan2(cross, dot), cross / ends
    series = 1 / 6 + angle**2 * (3 / 40 + angle**2 * 11 / 560)
    bulge = np.where(angle < _SMALL_ANGLE, series, (angle - sine) / sine**3)
    spread = np.where(dot >= 0, ends + dot, cross**2 / (ends - dot))
    value = length * (2 + length**2 * (1 / spread + bulge / ends)) / (2 * ends**2)
    return np.where((cross == 0) & (dot <= 0), np.inf, value)


def _three_points(a: Floats, b: Floats, length: Floats) -> Floats:
    """The approximation in Alotaibi's equation 3.16."""
    squares = [((a + share * (b - a)) ** 2).sum(axis=-1) for share in _SAMPLES]
    return np.asarray(length / 3 * sum(1 / square**2 for square in squares))
