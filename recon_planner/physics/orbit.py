"""The circles in which a fixed wing dwells and waits."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Mission, Stop, Vehicle, Wind
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure
from recon_planner.physics.wind import fuel_per_metre

WIDEST_CHORD = math.radians(10)
"""The most by which the heading changes between two stops of a fixed wing."""
LAP = np.linspace(0, math.tau, 37)
"""The angles turned at the waypoints of one lap."""
LAP_HEADINGS = np.column_stack([np.cos(LAP), np.sin(LAP), 0 * LAP])[1:]
"""Unit vectors, along each of which a lap goes equally far."""

_NO_STAY = 1e-6  # Seconds.


def orbit_centre(position: ArrayLike, heading: ArrayLike, orbit: ArrayLike) -> Floats:
    """Of the circle that touches this track. `orbit` is its radius, positive to the left."""
    left = np.stack([-np.sin(heading), np.cos(heading), np.zeros(np.shape(heading))], axis=-1)
    return np.asarray(np.asarray(position) + np.asarray(orbit)[..., None] * left)


def lap_points(position: ArrayLike, heading: ArrayLike, orbit: float) -> Floats:
    """One lap from each position back to it, along the last axis but one."""
    headings = np.asarray(heading)[..., None] + math.copysign(1, orbit) * LAP
    return orbit_centre(orbit_centre(position, heading, orbit)[..., None, :], headings, -orbit)


def lap_seconds(
    mission: Mission, vehicle: Vehicle, orbit: float, wind_speed: float | None = None
) -> float:
    """What one lap takes, in the mean wind unless its speed is given."""
    return math.tau * abs(orbit) * lap_fuel(mission.wind, vehicle, wind_speed) / vehicle.speed


def lap_fuel(wind: Wind | None, vehicle: Vehicle, wind_speed: float | None = None) -> float:
    """For each metre of a lap."""
    if wind is None:
        return 1.0
    return float(fuel_per_metre(wind, vehicle.speed, LAP_HEADINGS, wind_speed).mean())


def orbit_metres(wind: Wind | None, vehicle: Vehicle, stays: ArrayLike) -> Floats:
    """Along the chords of the laps that fill these seconds in the mean wind."""
    arcs = np.multiply(stays, vehicle.speed / lap_fuel(wind, vehicle))
    return np.asarray(arcs * math.sin(WIDEST_CHORD / 2) / (WIDEST_CHORD / 2))


class Laps(NamedTuple):
    """A fixed wing's stay in one orbit. Stops in one pose, as of merged POIs, share it."""

    stop: Stop
    """The first of those stops."""
    departure: float
    turns: float
    """The stay over the time of a lap. Only on a route under way is it no whole number."""
    points: Floats
    """One lap, from the stop back to it."""

    @property
    def whole(self) -> int:
        """How many laps are flown."""
        return max(round(self.turns), 1)


def laps_along(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[Laps]:
    """Each stay in an orbit, in order."""
    for (position, heading, orbit), group in itertools.groupby(
        stops, lambda stop: (stop.position, stop.heading, stop.orbit)
    ):
        first, *_ = stay = list(group)
        seconds = stay[-1].departure - first.arrival
        if orbit and heading is not None and seconds > _NO_STAY:
            points = lap_points(position, heading, orbit)
            points[[0, -1]] = position
            turns = seconds / lap_seconds(mission, vehicle, orbit)
            yield Laps(first, stay[-1].departure, turns, points)


def timed_laps(wind: Wind | None, vehicle: Vehicle, laps: Laps, most: int) -> tuple[Floats, Floats]:
    """The times and positions of a stay's waypoints. Beyond `most` laps, they are slower ones."""
    chords, count = np.diff(laps.points, axis=0), min(laps.whole, most)
    pace = fuel_per_metre(wind, vehicle.speed, chords) if wind else np.ones(len(chords))
    elapsed = np.append(0.0, np.cumsum(np.tile(pace, count)))
    times = laps.stop.arrival + (laps.departure - laps.stop.arrival) * elapsed / elapsed[-1]
    return times, np.vstack([laps.points[:1], np.tile(laps.points[1:], (count, 1))])


def orbit_exposure(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> float:
    """Of all the laps at these stops."""
    return math.fsum(
        turns * exposure(mission.threats, mission.exposure_rule, lap[:-1], lap[1:]).sum()
        for _, _, turns, lap in laps_along(mission, vehicle, stops)
    )
