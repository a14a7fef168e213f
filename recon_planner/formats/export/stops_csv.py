"""Every stop of a plan as a row of a spreadsheet."""

import csv
import io
import math
from collections.abc import Sequence

from recon_planner.formats.export.escaping import cell_text
from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.formats.export.wording import decimal
from recon_planner.formats.geography import LocalFrame

_COLUMNS = (
    "vehicle stop kind id via arrival departure x y z lat lon alt fuel transmits "
    "leg heading orbit laps area trigger_distance"
)


def stops_csv(paths: Sequence[VehiclePath], frame: LocalFrame | None) -> str:
    """x, y and z are the plan's. Latitude, longitude and altitude are as flown, given a frame."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS.split())
    for path in paths:
        counts = {id(orbit.stop): orbit.whole for orbit in path.orbits}
        for k, (stop, flown) in enumerate(zip(path.route.stops, path.positions, strict=True)):
            lat, lon, alt = frame.to_geographic(*flown) if frame else (None, None, None)
            names = (cell_text(name or "") for name in (stop.kind, stop.id, stop.via))
            numbers = [*map(_number, (stop.arrival, stop.departure, *stop.position))]
            numbers += [_number(lat, 8), _number(lon, 8), _number(alt), _number(stop.fuel)]
            transmits = str(stop.transmit).lower()
            laps = counts.get(id(stop))
            flight = [_leg_to(path, k), _number(stop.heading, 4)]
            flight += [_number(stop.orbit), str(laps)] if laps else ["", ""]
            sweep = cell_text(stop.area or ""), _number(path.trigger_distance(stop) or None)
            vehicle = cell_text(path.vehicle.id)
            writer.writerow([vehicle, k, *names, *numbers, transmits, *flight, *sweep])
    # Without the mark, Excel reads UTF-8 as the local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _leg_to(path: VehiclePath, k: int) -> str:
    """What leads to this stop, unless it is a plain straight leg."""
    if not (k and path.flies and path.vehicle.motion):
        return ""
    before, stop = path.route.stops[k - 1 : k + 1]
    for sortie in path.moving_sorties if path.has_planned_heights else ():
        if before is sortie.stops[0] or stop is sortie.stops[-1]:
            return "takeoff" if before is sortie.stops[0] else "landing"
    turn = math.remainder((stop.heading or 0.0) - (before.heading or 0.0), math.tau)
    return "arc" if abs(turn) > 1e-6 else ""


def _number(value: float | None, decimals: int = 3) -> str:
    return "" if value is None else decimal(value, decimals)
