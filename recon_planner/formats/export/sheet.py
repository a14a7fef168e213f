"""Every stop of a plan as a row of a spreadsheet."""

import csv
import io
from collections.abc import Sequence

from recon_planner.formats.export.flight_path import Course
from recon_planner.formats.export.names import cell_text
from recon_planner.formats.geography import Frame

_COLUMNS = "vehicle stop kind id via arrival departure x y z lat lon alt fuel transmits"


def stops_csv(courses: Sequence[Course], frame: Frame | None) -> str:
    """x, y and z are the plan's. Latitude, longitude and altitude are as flown, given a frame."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS.split())
    for course in courses:
        for k, (stop, made) in enumerate(zip(course.route.stops, course.positions, strict=True)):
            lat, lon, alt = frame.to_geographic(*made) if frame else (None, None, None)
            writer.writerow(
                [
                    cell_text(course.vehicle.id),
                    k,
                    *(cell_text(name or "") for name in (stop.kind, stop.id, stop.via)),
                    *map(_number, (stop.arrival, stop.departure, *stop.position)),
                    *(_number(lat, 8), _number(lon, 8), _number(alt), _number(stop.fuel)),
                    str(stop.transmit).lower(),
                ]
            )
    # Without the mark, Excel reads UTF-8 as the local code page.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _number(value: float | None, places: int = 3) -> str:
    if value is None:
        return ""
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")
