"""A mission with its places where a vehicle passes them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.model.flight import cruise_level, height_band, is_on_the_ground
from recon_planner.model.under_way import Anchor
from recon_planner.network.motion.wing_levels import levels_with_room
from recon_planner.physics.elevation import ground_of

Points = list[tuple[float, float, float]]


def passed_points(mission: Mission, vehicle: Vehicle, place: Depot | Poi) -> Points:
    """Its points, raised to where an aircraft may fly. For a depot, the top of the take-off."""
    points = _points(place)
    if (ground := ground_of(mission)) is None:
        level = cruise_level(mission, vehicle)
        return [(x, y, max(z, level)) for x, y, z in points]
    flies, lands = vehicle.kind == "air", is_on_the_ground(place)
    if is_under_way(mission, place) or (lands and not flies):
        return points
    x, y, z = np.transpose(points)
    floor = ground.heights(x, y) + height_band(mission, vehicle)[0]
    if vehicle.is_fixed_wing and len(points) == 1 and z[0] <= floor[0] + 1e-6:
        orbits = isinstance(place, Poi) and bool(place.dwell or (place.window or (0,))[0])
        floor = levels_with_room(mission, vehicle, np.array(points), orbits)
    z = np.fmax(z, floor) if flies else np.where(np.isnan(floor), z, floor)
    return list(zip(x.tolist(), y.tolist(), z.tolist(), strict=True))


def is_under_way(mission: Mission, place: Depot | Poi) -> bool:
    """Whether it is where a vehicle is already, whatever the height."""
    if isinstance(place, Poi) or is_on_the_ground(place):
        return isinstance(place, Anchor)
    return any(place.id in vehicle.start for vehicle in mission.vehicles)


def as_passed(mission: Mission, vehicle: Vehicle) -> Mission:
    """With each place at its `passed_points`."""
    if not mission.elevation and cruise_level(mission, vehicle) == -math.inf:
        return mission
    return _moved(mission, lambda place: passed_points(mission, vehicle, place))


def flattened(mission: Mission) -> Mission:
    """With no heights and no threats, which leaves the shortest paths over the ground."""
    flat = _moved(mission, lambda place: [(x, y, 0.0) for x, y, _ in _points(place)])
    return flat.model_copy(update={"threats": (), "elevation": None})


def _points(place: Depot | Poi) -> Points:
    return list(place.strip) if isinstance(place, Poi) else [place.position]


def _moved(mission: Mission, points_of: Callable[[Depot | Poi], Sequence[Any]]) -> Mission:
    def moved(place: Any) -> Any:
        position, *line = points_of(place)
        return place.model_copy(
            update={"position": position} | ({"line": (*line,)} if line else {})
        )

    depots, pois = (tuple(map(moved, places)) for places in (mission.depots, mission.pois))
    return mission.model_copy(update={"depots": depots, "pois": pois})
