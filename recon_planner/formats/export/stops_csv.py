"""Every stop of a plan as a row of a spreadsheet."""

import csv
import io
from collections.abc import Sequence

from recon_planner.formats.export.escaping import cell_text
from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.formats.geography import LocalFrame

_COLUMNS = "vehicle stop kind id via arrival departure x y z lat lon alt fuel transmits"


def stops_csv(paths: Sequence[VehiclePath], frame: LocalFrame | None) -> str:
    """x, y and z are the plan's. Latitude, longitude and altitude are as flown, given a frame."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS.split())
    for path in paths:
        for k, (stop, flown) in enumerate(zip(path.route.stops, path.positions, strict=True)):
            lat, lon, alt = frame.to_geographic(*flown) if frame else (None, None, None)
            names = (cell_text(name or "") for name in (stop.kind, stop.id, stop.via))
            numbers = [*map(_number, (stop.arrival, stop.departure, *stop.position))]
            numbers += [_number(lat, 8), _number(lon, 8), _number(alt), _number(stop.fuel)]
            transmits = str(stop.transmit).lower()
            writer.writerow([cell_text(path.vehicle.id), k, *names, *numbers, transmits])
    # Without the mark, Excel reads UTF-8 as the local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _number(value: float | None, decimals: int = 3) -> str:
    if value is None:
        return ""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")
