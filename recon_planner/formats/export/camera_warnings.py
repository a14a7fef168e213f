"""What a survey asks of the camera, and where its pictures may leave gaps."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.formats.export.wording import listed
from recon_planner.model import Area, Vehicle
from recon_planner.physics.wind import fuel_per_metre

_AT_THE_ENDS = 1.5  # Pictures of a line beyond its length over the trigger distance, on average.
_WING_ERROR = 13.0  # Metres by which ArduPlane was off a line, just after a turn.


def camera_warnings(path: VehiclePath) -> Iterator[str]:
    """Nothing, if it sweeps nothing."""
    vehicle, wind = path.vehicle, path.mission.wind
    pictures, interval, was_on = 0.0, math.inf, False
    for a, b in itertools.pairwise(path.route.stops):
        if trigger := path.trigger_distance(a):
            pictures += math.dist(a.position[:2], b.position[:2]) / trigger
            pictures += 0.0 if was_on else _AT_THE_ENDS
            speed, ahead = vehicle.speed, np.subtract(b.position, a.position)
            if wind and path.flies and ahead.any():
                speed /= float(fuel_per_metre(wind, speed, ahead))
            interval = min(interval, trigger / speed)
        was_on = bool(trigger)
    if pictures:
        yield (
            f"{vehicle.id}: takes about {pictures:.0f} pictures, as often as every "
            f"{interval:.1f} s. If its camera is slower, lower the `speed`."
        )
    swept = {stop.area for stop in path.route.stops} if vehicle.is_fixed_wing else set()
    areas = (area for area in path.mission.areas if area.id in swept)
    if tight := [f"'{area.id}'" for area in areas if _overlap(area, vehicle) < 2 * _WING_ERROR]:
        yield (
            f"{vehicle.id}: after a turn it is up to {_WING_ERROR:g} m off its line, which leaves "
            f"gaps in {listed(tight)} unless the pictures are {2 * _WING_ERROR:g} m wider than "
            "the lines are apart."
        )


def _overlap(area: Area, vehicle: Vehicle) -> float:
    """The metres that the pictures of two lines share. 0 with no camera."""
    if not (vehicle.camera and area.height):
        return 0.0
    across = vehicle.camera.ground_resolution(area.height) * vehicle.camera.image_width
    return across - (area.spacing_for(vehicle) or 0.0)
