"""POIs and threats whose x is a longitude and whose y is a latitude."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.projection import Projector
from recon_planner.model import InputError, Origin
from recon_planner.nodes.conversions.common import from_point, require_frame

WGS84 = "wgs84"
_NEAR = 50_000.0  # Metres from the origin.
_NARROW = 0.2  # Degrees: the span of a large survey, and in metres less than any.


class PointReader:
    """Reads the points of one message. Their x and y are filled in by `finish`."""

    def __init__(self, header: Any, frame: str, origin: Origin | None) -> None:
        self._in_degrees = header.frame_id != frame and header.frame_id.lower() == WGS84
        self._projector = Projector(lambda: origin)
        self._pending: list[tuple[list[float], list[float]]] = []
        if not self._in_degrees:
            require_frame(header, frame)

    def read(self, point: Any, where: str) -> list[float]:
        """A z of 0 is left out, so that over an `elevation` the point lies on the ground."""
        position = list(from_point(point))[: 3 if point.z else 2]
        if self._in_degrees:
            try:
                coord = parse_coord(point.y, point.x)
            except ValueError as error:
                raise InputError(f"{where}: x is the longitude, y the latitude: {error}") from None
            self._pending.append((position, self._projector.xy(coord, lambda: where)))
        return position

    def finish(self) -> None:
        self._projector.finish()
        for position, xy in self._pending:
            position[:2] = xy


def degrees_warning(header: Any, items: Sequence[Any], origin: Origin | None) -> str | None:
    """For POIs or threats with no frame, which are taken as metres, but look like degrees."""
    if header.frame_id or not items:
        return None
    points = np.array([from_point(one.position)[:2] for one in items])
    if not (_are_near(points, origin) if origin else _are_huddled(points)):
        return None
    remedy = f"set header.frame_id to '{WGS84}'" + ("" if origin else ", and give an `origin`")
    return f"the positions look like degrees, but are taken as metres; for degrees, {remedy}"


def _are_near(points: np.ndarray, origin: Origin) -> bool:
    """Whether as degrees, in either order, they would all be near the origin."""
    frame = LocalFrame(origin)
    for lat, lon in (points.T, points.T[::-1]):
        valid = np.abs(lat).max() <= 90 and np.abs(lon).max() <= 360
        if valid and np.hypot(*frame.to_local(lat, lon)[:2]).max() < _NEAR:
            return True
    return False


def _are_huddled(points: np.ndarray) -> bool:
    span = float(np.ptp(points, axis=0).max())
    on_earth = np.abs(points).max() <= 360 and np.abs(points).max(axis=0).min() <= 90
    return bool(0 < span < _NARROW and on_earth and math.hypot(*points[0]) > 1)
