"""How much later, or longer, a route may be before it breaks a rule of its own."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from recon_planner.model import Mission, Poi
from recon_planner.model.flight import planned_window
from recon_planner.physics.wind import fuel_per_metre
from recon_planner.routing.resources import resources_along
from recon_planner.separation.fleet_routes import RouteView


def spare_arrival_seconds(mission: Mission, view: RouteView) -> Iterator[tuple[int, float]]:
    """Each stop that has a window or ends a capped route, and how much later it may be reached."""
    margin = mission.window_margin
    for k, (stop, place) in enumerate(zip(view.stops, view.places, strict=True)):
        if isinstance(place, Poi) and place.window:
            yield k, planned_window(place, margin)[1] - stop.arrival
    if view.vehicle.planned_duration is not None:
        yield len(view.stops) - 1, view.vehicle.planned_duration - view.stops[-1].arrival


def spare_flight_seconds(mission: Mission, view: RouteView) -> Iterator[tuple[int, int, float]]:
    """The first and last stop of each sortie of an aircraft, and how much longer it may take."""
    vehicle, states = view.vehicle, list(resources_along(view.vehicle, view.stops, view.fills))
    if vehicle.kind != "air" or vehicle.capacity is None:
        return
    for first, last in itertools.pairwise(np.flatnonzero(view.fills).tolist()):
        left = states[last].arrival.tank - vehicle.fuel_held_back
        yield first, last, (left - _wind_reserve(mission, view, first, last)) / vehicle.speed


def _wind_reserve(mission: Mission, view: RouteView, first: int, last: int) -> float:
    """The fuel that `max_dry_chance` keeps for a wind other than the mean."""
    if not (wind := mission.wind):
        return 0.0
    legs = np.diff([stop.position for stop in view.stops[first : last + 1]], axis=0)
    legs[:, 2] *= not view.vehicle.is_fixed_wing
    lengths = np.linalg.norm(legs, axis=1)
    mean, *others = (
        float(fuel_per_metre(wind, view.vehicle.speed, legs, speed) @ lengths)
        for speed in (wind.speed, *wind.reserve_speeds)
    )
    return max(mean, *others) - mean if math.isfinite(mean) else math.inf
