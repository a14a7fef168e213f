"""Different cruise heights for aircraft whose paths meet."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Mission, Route, Separation, Vehicle
from recon_planner.model.flight import cruise_level, height_band, is_on_the_ground
from recon_planner.model.under_way import Anchor
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of
from recon_planner.separation.fleet_routes import FleetRoutes
from recon_planner.separation.proximity import Proximity

HIGHEST = 120.0
"""Metres above the highest depot: the usual legal limit, which nothing is raised beyond."""
_SPACING = 1.25  # Times the vertical separation, as no autopilot holds a height exactly.
_AT_A_DEPOT = 5.0  # Times the horizontal separation. Nearer paths are ordered with the take-offs.
_LAYERED_SHARE = 0.6  # Of the band above an `elevation`.


def spacing(rule: Separation) -> float:
    """Metres between two layers."""
    return _SPACING * rule.height


def highest_z(mission: Mission, vehicle: Vehicle) -> float:
    """That it may be raised to. Over an `elevation`, its band limits it too."""
    ceiling = math.inf if vehicle.ceiling is None else vehicle.ceiling
    return ceiling if mission.elevation else min(ceiling, mission.highest_ground + HIGHEST)


def lowest_layer(mission: Mission, vehicle: Vehicle) -> float:
    """As a z or, over an `elevation`, as a height. Minus infinity if it has no layers."""
    if mission.elevation and vehicle.motion and vehicle.motion.flies:
        return height_band(mission, vehicle)[0]
    return cruise_level(mission, vehicle)


def layer_heights(mission: Mission, points: ArrayLike) -> Floats:
    """Of these points, counted as layers are."""
    x, y, z = np.reshape(points, (-1, 3)).T
    return np.asarray(z - ground.heights(x, y) if (ground := ground_of(mission)) else z)


def layers_for(mission: Mission, routes: Sequence[Route]) -> dict[str, float]:
    """By vehicle: the metres by which to raise its `cruise_height`, if any. It colours the graph
    of paths that meet greedily, from the aircraft with most neighbours on."""
    assert mission.separation
    if mission.separation.vertical is None:
        return {}
    neighbours, lifts = _neighbours(FleetRoutes(mission, routes), mission.separation), {}
    chosen: dict[Vehicle, float] = {}
    for vehicle in sorted(neighbours, key=lambda vehicle: -len(neighbours[vehicle])):
        taken = [chosen[other] for other in neighbours[vehicle] if other in chosen]
        lift = free_lift(mission, vehicle, taken)
        chosen[vehicle] = lowest_layer(mission, vehicle) + lift
        if lift:
            lifts[vehicle.id] = lift
    return lifts


def free_lift(mission: Mission, vehicle: Vehicle, taken: Sequence[float]) -> float:
    """That of its lowest layer which is too near the fewest of these heights."""
    assert mission.separation
    if (step := spacing(mission.separation)) == math.inf:
        return 0.0
    level = lowest_layer(mission, vehicle)
    room = min(max(_top(mission, vehicle) - level, 0.0) // step, 2 * len(taken))
    lifts = step * np.arange(room + 1)
    clashes = (np.abs(level + lifts[:, None] - np.array(taken)) < step - 1e-9).sum(axis=1)
    return float(lifts[clashes.argmin()])


def lift_at(mission: Mission, vehicle: Vehicle, z: float) -> float:
    """That of the layer in which it flies at this height, or of the highest that it may have."""
    assert mission.separation
    if (step := spacing(mission.separation)) == math.inf:
        return 0.0
    height = min(z + 1e-6, _top(mission, vehicle)) - lowest_layer(mission, vehicle)
    return step * (max(height, 0.0) // step)


def layered(mission: Mission, lifts: Mapping[str, float]) -> Mission:
    """With these vehicles' cruise heights raised."""
    return mission.replace(
        vehicles=[raised(mission, vehicle, lifts) for vehicle in mission.vehicles]
    )


def raised(mission: Mission, vehicle: Vehicle, lifts: Mapping[str, float]) -> Vehicle:
    if not (lifts.get(vehicle.id) and vehicle.motion):
        return vehicle
    lowest = lowest_layer(mission, vehicle) if mission.elevation else vehicle.motion.cruise_height
    height = (lowest or 0.0) + lifts[vehicle.id]
    return vehicle.replace(motion=vehicle.motion.replace(cruise_height=height))


def _top(mission: Mission, vehicle: Vehicle) -> float:
    """No layer may be above a POI that is to be observed from a height of its own."""
    level = lowest_layer(mission, vehicle)
    pois = (poi for poi in mission.pois if not isinstance(poi, Anchor))
    heights = layer_heights(mission, [point for poi in pois for point in poi.strip])
    if band := mission.elevation:  # The upper part is left for following the ground.
        top = level + _LAYERED_SHARE * (band.max_height - level)
        return float(heights[heights >= level - 1e-6].min(initial=top))
    return float(heights[heights >= level].min(initial=highest_z(mission, vehicle)))


def _neighbours(routes: FleetRoutes, rule: Separation) -> dict[Vehicle, set[Vehicle]]:
    """Of aircraft that take off: those whose paths at cruise height meet, away from the depots."""
    mission, near = routes.mission, Proximity.of(routes, rule.horizontal, math.inf)
    levels = [lowest_layer(mission, v.vehicle) if v.stands[0] else -math.inf for v in routes.views]
    level = np.array(levels)[routes.route]
    cruises = (routes.start[:, 2] == level) & (routes.end[:, 2] == level)
    if mission.elevation:
        cruises = np.isfinite(level) & (routes.start != routes.end)[:, :2].any(axis=1)
    near = near.take(cruises[near.one] & cruises[near.other])
    depots = np.array([d.position[:2] for d in mission.depots if is_on_the_ground(d)])
    start, delta = routes.start[near.one, :2], (routes.end - routes.start)[near.one, :2]
    away = np.zeros(len(start), dtype=bool)
    for share in near.span(1.0, 0.0):
        distances = np.linalg.norm(
            (start + share[:, None] * delta)[:, None] - depots.reshape(-1, 2), axis=-1
        )
        away |= distances.min(axis=1, initial=np.inf) > _AT_A_DEPOT * rule.horizontal
    neighbours = defaultdict(set)
    for pair in sorted(
        {*zip(routes.route[near.one[away]], routes.route[near.other[away]], strict=True)}
    ):
        one, other = (routes.views[route].vehicle for route in pair)
        neighbours[one].add(other)
        neighbours[other].add(one)
    return neighbours
