"""Relay sites for ground vehicles that keep to the roads."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from recon_planner.model import Mission, Vehicle
from recon_planner.network.pathfinding.path_batch import lengths, ranges
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point
from recon_planner.physics.road_access import ON_THE_ROAD, road_access

_STEPS_PER_REACH = 50
_MOST_POINTS = 200
_SECTORS = 12


def road_sites(mission: Mission, vehicle: Vehicle, points: Floats) -> Floats:
    """On roads in the ground station's reach, the most useful first.

    They are the fewest that cover the points, then the nearest to each point, and then some to
    pass, where the shortest road leaves the reach.
    """
    assert mission.radio
    station, points = np.array(mission.radio.station), points[:_MOST_POINTS]
    samples = _samples(mission, vehicle)
    if ground := ground_of(mission):
        samples[:, 2] = ground.heights(samples[:, 0], samples[:, 1])
        samples = samples[lengths(samples, station) <= mission.radio.station_reach]
    if not len(samples):
        return samples
    covers = lengths(samples[:, None], points) <= mission.radio.relay_reach
    picked = []
    while (gains := covers.sum(axis=1)).any():
        best = np.flatnonzero(gains == gains.max())
        picked.append(best[lengths(samples[best], station).argmin()])
        covers = covers[:, ~covers[picked[-1]]]
    angles = np.linspace(0, 2 * np.pi, _SECTORS, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    around = station + mission.radio.station_reach / 2 * ring
    nearest = KDTree(samples).query(np.vstack([points[: 2 * _SECTORS], around]))[1]
    return samples[[*picked, *nearest]]


def on_the_way(mission: Mission, vehicle: Vehicle, sites: Sequence[Point]) -> list[bool]:
    """Whether each is on a road, or at a depot."""
    access = road_access(mission, vehicle)
    depots = {depot.position for depot in mission.depots if access.of(depot)}
    axes = 2 if mission.elevation else 3
    found = ((site, access.nearest(site)) for site in sites)
    return [
        site in depots
        or bool(point and np.allclose(point.position[:axes], site[:axes], 0, ON_THE_ROAD))
        for site, point in found
    ]


def _samples(mission: Mission, vehicle: Vehicle) -> Floats:
    """Along the usable roads within the reach, and where they leave it."""
    assert mission.radio
    access, reach = road_access(mission, vehicle), mission.radio.station_reach * (1 - 1e-9)
    a, b = access.roads.points[access.roads.segments[access.usable]].transpose(1, 0, 2)
    if mission.elevation:  # The ground gives their heights.
        a[:, 2] = b[:, 2] = mission.radio.station[2]
    metres, offset = lengths(a, b), mission.radio.station - a
    middle = (offset * (b - a)).sum(axis=1) / metres**2
    square = middle**2 + (reach**2 - (offset**2).sum(axis=1)) / metres**2
    half = np.sqrt(np.maximum(square, 0))
    first, last = np.maximum(middle - half, 0), np.minimum(middle + half, 1)
    steps = np.ceil((last - first) * metres * _STEPS_PER_REACH / max(reach, 1e-9)).astype(np.int64)
    counts = np.where(steps > 0, steps + 1, 0)
    row = np.repeat(np.arange(len(a)), counts)
    share = first[row] + (last - first)[row] * ranges(0 * counts, counts) / steps[row]
    return np.asarray(a[row] + share[:, None] * (b - a)[row])
