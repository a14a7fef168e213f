"""Put a mission's places on its ground, and refuse those whose ground is unknown or in doubt."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from recon_planner.model import Area, Depot, InputError, Mission, Poi, Radio, Threat, printable
from recon_planner.model.location import AboveGround
from recon_planner.model.under_way import Anchor, Junction
from recon_planner.physics.elevation import Ground, ground_of
from recon_planner.physics.geometry import Point

Placed = TypeVar("Placed", Depot, Poi, Threat, Radio)

_DEEPEST = 30.0  # Metres by which a stated z may lie below a raster that shows trees and roofs.
_FEET_PER_METRE = 1 / 0.3048
_MOST_SAMPLES = 2000  # Along a side of an area.


def on_ground(mission: Mission) -> Mission:
    """With the true z in every point that counts from the ground. It may be called again.

    Raises an `InputError` that names any place off the raster or at a hole.
    """
    if (ground := ground_of(mission)) is None:
        return mission
    _refuse_feet(mission, ground)
    changes: dict[str, Any] = {
        name: placed(mission, getattr(mission, name))
        for name in ("depots", "pois", "threats")
        if getattr(mission, name)
    }
    if mission.radio:
        [changes["radio"]] = placed(mission, [mission.radio])
    for area in mission.areas:
        _refuse_unknown_area(ground, area)
    same = all(new == getattr(mission, name) for name, new in changes.items())
    return mission if same else mission.model_copy(update=changes)


def placed(mission: Mission, records: Sequence[Placed]) -> tuple[Placed, ...]:
    """As `on_ground`, for places or threats that are to join this mission."""
    if (ground := ground_of(mission)) is None or not records:
        return tuple(records)
    flat = np.array([point[:2] for record in records for point in _points(record)])
    below = iter(ground.heights(*flat.T).tolist())
    return tuple(_placed(ground, record, below) for record in records)


def _points(record: Placed) -> Sequence[Point]:
    if isinstance(record, Radio):
        return [record.station]
    return record.strip if isinstance(record, Poi) else [record.position]


def _placed(ground: Ground, record: Placed, below: Iterator[float]) -> Placed:
    stated, points = _points(record), []
    is_visited = isinstance(record, Depot | Poi) and not isinstance(record, Junction | Anchor)
    for point, z in zip(stated, below, strict=False):
        if math.isnan(z) and (is_visited or isinstance(point, AboveGround)):
            raise _error(record, ground.why_unknown(point))
        if isinstance(point, AboveGround):
            point = AboveGround(point[0], point[1], point.height, z)
        elif type(record) in (Depot, Radio) and point[2] < z - _DEEPEST:
            raise _error(
                record,
                f"its z of {point[2]:g} is {z - point[2]:,.0f} m below the ground in "
                f"{ground.raster.path.name}; leave the z out, or check the origin's `alt` and the "
                "raster's `unit`",
            )
        points.append(point)
    if points == list(stated):
        return record
    first = "station" if isinstance(record, Radio) else "position"
    line = {"line": tuple(points[1:])} if points[1:] else {}
    return record.model_copy(update={first: points[0]} | line)


def _error(record: Placed | Area, cause: str) -> InputError:
    if isinstance(record, Radio):
        return InputError(printable(f"radio.station: {cause}"))
    kind = "POI" if isinstance(record, Poi) else type(record).__name__.lower()
    return InputError(printable(f"{kind} '{record.id:.60}': {cause}"))


def _refuse_unknown_area(ground: Ground, area: Area) -> None:
    import shapely

    shape = shapely.Polygon(area.polygon, area.holes)
    x, y, z = ground.grid(shape.bounds, _MOST_SAMPLES)
    rows, columns = np.nonzero(np.isnan(z))
    inside = shapely.contains_xy(shape, x[columns], y[rows])
    corners = np.array(area.polygon)
    unknown = corners[np.isnan(ground.heights(*corners.T))].tolist()
    for point in unknown or zip(x[columns[inside]], y[rows[inside]], strict=True):
        raise _error(area, ground.why_unknown(point))


def _refuse_feet(mission: Mission, ground: Ground) -> None:
    """An origin on the ground whose `alt` is the raster's value in feet gives the unit away."""
    raster, alt = ground.raster, mission.origin.alt if mission.origin else 0.0
    if raster.crs and raster.unit_is_assumed and alt > _DEEPEST:
        value = ground.height((0.0, 0.0)) + alt
        if abs(value / alt / _FEET_PER_METRE - 1) < 0.1:
            raise raster.error(
                f"has {value:,.0f} at the origin, whose `alt` is {alt:g} m, so it seems to be in "
                "feet; state it, as `unit: foot` or `unit: metre` under `elevation`"
            )
