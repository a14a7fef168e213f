"""Over an `elevation`: the parts of a fixed wing's route that re-planning adds by itself."""

from collections.abc import Sequence

import numpy as np

from recon_planner.model import Mission, Stop, Vehicle
from recon_planner.model.flight import height_band
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.orbit import lap_points

_TOLERANCE = 0.05  # Metres.
_ROUGHNESS = 1.0  # Metres by which a runway may be below the raster.


def clears_the_ground(mission: Mission, climb: Sequence[Stop]) -> bool:
    """Whether a straight climb-out does."""
    least, _ = _heights(mission, np.array([stop.position for stop in climb]))
    return least >= -_ROUGHNESS


def laps_keep_the_band(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> bool:
    """Whether every orbit at these stops stays within the heights that are allowed."""
    if not mission.elevation:
        return True
    low, high = height_band(mission, vehicle)
    laps = (lap_points(s.position, s.heading or 0.0, s.orbit) for s in stops if s.orbit)
    spans = (_heights(mission, lap) for lap in laps)
    return all(least >= low - _TOLERANCE and most <= high + _TOLERANCE for least, most in spans)


def _heights(mission: Mission, path: np.ndarray) -> tuple[float, float]:
    """The least and the most above the ground. NaN where that is unknown."""
    if (ground := ground_of(mission)) is None:
        return 0.0, 0.0
    from recon_planner.physics.clearance import clearances

    least, most = clearances(ground, path[:-1], path[1:])
    return float(least.min()), float(most.max())
