"""Why the ground of an `elevation` keeps a vehicle from a POI, and what it changes of one."""

import math

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Mission, Plan, Poi, Vehicle
from recon_planner.model.flight import height_band
from recon_planner.model.under_way import Anchor
from recon_planner.network.motion.headings import even_headings
from recon_planner.network.motion.heights import passed_points
from recon_planner.physics.clearance import TOLERANCE, clearances
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of

_RUNWAYS = 16
_MUCH_HIGHER = 1.25  # Times the height from which a POI would be observed on the flat.


def why_the_ground_forbids(mission: Mission, vehicle: Vehicle, poi: Poi) -> str | None:
    """A cause that lies at the POI itself."""
    ground = ground_of(mission)
    assert ground
    points, (low, high) = (
        np.array(passed_points(mission, vehicle, poi)),
        height_band(mission, vehicle),
    )
    if np.isnan(clearances(ground, points[:-1], points[1:])).any():
        return f"its line crosses a hole in {ground.raster.path.name}"
    if vehicle.kind != "air":
        return None
    if (height := _above_the_ground(mission, points).max()) > high:
        return f"it is {height:.6g} m above the ground, and the max_height is {high:g} m"
    points[:, 2] = 0.0
    least = -clearances(ground, points, np.vstack([points[1:], points[-1]]))[0].min() + low
    if vehicle.ceiling is not None and least > vehicle.ceiling:
        return f"{low:g} m above the ground there is z = {least:.6g}, which is above the `ceiling`"
    return None


def what_may_bar(vehicle: Vehicle) -> str:
    """Between two places that it can be at."""
    limited = vehicle.kind == "air" and vehicle.ceiling is not None
    return "ground that is too high for the `ceiling`, or " * limited + "holes in the `elevation`"


def why_too_steep(mission: Mission, vehicle: Vehicle, poi: Poi) -> str:
    """For a fixed wing that could serve the POI, if it could turn and climb at will."""
    from recon_planner.network.motion.fixed_wing.runways import runway_top

    assert vehicle.motion and mission.elevation
    low, high = height_band(mission, vehicle)
    for climbs, names in ((True, vehicle.start), (False, vehicle.end or vehicle.start)):
        if not any(
            runway_top(mission, vehicle, depot.position, heading, climbs)
            for depot in mission.depots
            if depot.id in names
            for heading in (even_headings(_RUNWAYS) if depot.heading is None else [depot.heading])
        ):
            leg = "climb-out from" if climbs else "approach to"
            return f"the ground leaves {vehicle.id} no straight {leg} '{names[0]}'"
    rates = vehicle.motion.climb_rate, vehicle.motion.descent_rate
    up, down = (100 * min((rate or math.inf) / vehicle.speed, 1.0) for rate in rates)
    what = "get there" + ", orbit" * bool(poi.dwell)
    if poi.line:
        height = max(_above_the_ground(mission, poi.strip).min(), low)
        tolerance = mission.elevation.tolerance_at(height)
        what = f"follow its line within the `line_tolerance` of {tolerance:.4g} m, or to {what}"
    return (
        f"{vehicle.id} finds no way to {what} and back within {low:g} to {high:g} m of the ground"
        f"{' and clear of the zones' * mission.has_zones}: it climbs by at most {up:.2g} % and "
        f"descends by {down:.2g} %"
    )


def below_the_band(mission: Mission, plan: Plan) -> list[str]:
    """The served POIs with a height of their own that is too low for the aircraft."""
    fleet, heights = {vehicle.id: vehicle for vehicle in mission.vehicles}, _own_heights(mission)
    return [
        f"'{name}' ({abs(height):.4g} m {'above' if height > 0 else 'below'} the ground)"
        for route in plan.routes
        if (vehicle := fleet[route.vehicle]).kind == "air"
        for name in route.pois
        if abs(height := heights.get(name, 0.0)) > TOLERANCE
        and height < height_band(mission, vehicle)[0] - TOLERANCE
    ]


def passed_higher(mission: Mission, plan: Plan) -> list[str]:
    """The POIs that a fixed wing passes well above their height and its band's floor, highest
    first."""
    wings = {vehicle.id: vehicle for vehicle in mission.vehicles if vehicle.is_fixed_wing}
    own, found = _own_heights(mission), []
    for route in (route for route in plan.routes if route.vehicle in wings):
        floor = height_band(mission, wings[route.vehicle])[0]
        stops = [stop for stop in route.stops if stop.id in own]
        heights = _above_the_ground(mission, [stop.position for stop in stops]).tolist()
        found += [
            (height, stop.id)
            for stop, height in zip(stops, heights, strict=True)
            if height > _MUCH_HIGHER * max(own[stop.id or ""], floor)
        ]
    lines = {poi.id for poi in mission.pois if poi.line}
    return [f"'{name}' from {h:.0f} m" for h, name in sorted(found)[::-1] if name not in lines]


def _own_heights(mission: Mission) -> dict[str, float]:
    pois = [poi for poi in mission.pois if not isinstance(poi, Anchor)]
    heights = _above_the_ground(mission, [poi.position for poi in pois]).tolist()
    return dict(zip((poi.id for poi in pois), heights, strict=True))


def _above_the_ground(mission: Mission, points: ArrayLike) -> Floats:
    ground = ground_of(mission)
    assert ground
    x, y, z = np.reshape(points, (-1, 3)).T
    return np.asarray(z - ground.heights(x, y))
