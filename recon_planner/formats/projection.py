"""Project coordinates into a mission's frame, and catch those that must be mistakes."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers.feature import Coord
from recon_planner.model import InputError, Origin
from recon_planner.model.limits import MAX_DISTANCE

Where = Callable[[], str]
"""Names the file and the line. It is called only for a message, as finding a line takes time."""

_log = logging.getLogger(__name__)
_NEAR = 50_000.0
_DECIMALS = 4  # Beyond a tenth of a millimetre, the digits would differ between machines.
USUAL_CEILING = 150.0
"""Metres. Small aircraft seldom fly higher, so a greater altitude is likely above sea level."""


class _Pending(NamedTuple):
    coord: Coord
    position: list[float]
    where: Where


class Projector:
    """Returns each position at once, and fills in all their x and y in one batch in `finish`."""

    def __init__(self, origin: Callable[[], Origin | None]) -> None:
        self._origin = origin
        self._pending: list[_Pending] = []
        self._has_warned = False

    def xy(self, coord: Coord, where: Where) -> list[float]:
        position = [coord.east, coord.north]
        if coord.in_degrees:
            self._pending.append(_Pending(coord, position, where))
        elif math.hypot(*position) > MAX_DISTANCE and self._origin():
            raise InputError(
                f"{where()}: x and y lie over {MAX_DISTANCE / 1000:g} km from the origin, like the "
                "coordinates of a national grid; convert them to latitude and longitude"
            )
        return position

    def xyz(self, coord: Coord, where: Where, height: float = 0.0) -> list[float]:
        """[x, y, z]. `height` is for a coordinate that has neither a height nor an altitude."""
        position, origin = self.xy(coord, where), self._origin()
        sea = -origin.alt if origin and "alt" in origin.model_fields_set else None
        if coord.alt and coord.height is None:  # Programs that know no altitude write 0.
            z = coord.alt + (sea or 0.0)
            self._warn_of_altitude(coord.alt, z, sea is not None, where)
        else:
            ground = 0.0 if sea is None or coord.elevation is None else coord.elevation + sea
            z = ground + (height if coord.height is None else coord.height)
        position.append(round(z, _DECIMALS))
        return position

    def _warn_of_altitude(self, alt: float, z: float, level_is_known: bool, where: Where) -> None:
        if self._has_warned or (z > -1 if level_is_known else z <= USUAL_CEILING):
            return
        self._has_warned = True
        remedy = "if it is above take-off, call it `height`"
        _log.warning(
            "%s: the altitude %g is taken as above sea level, which puts it %g m %s the origin; %s",
            *(where(), alt, abs(z), "above" if z > 0 else "below"),
            remedy if level_is_known else f"give the origin's `alt` or, {remedy}",
        )

    def finish(self) -> None:
        """Project what was given in degrees."""
        if not self._pending:
            return
        coords = [each.coord for each in self._pending]
        if (origin := self._origin()) is None:
            raise InputError(
                f"{self._pending[0].where()}: is in latitude and longitude, but the mission has no "
                f"origin; add `origin: {{lat: {coords[0].north:.10g}, lon: {coords[0].east:.10g}}}`"
            )
        frame = LocalFrame(origin)
        x, y, _ = frame.to_local(*np.array([coord[:2] for coord in coords]).T)
        far = np.flatnonzero((metres := np.hypot(x, y)) > _NEAR)
        self._refuse_outliers([self._pending[i] for i in far], metres[far].tolist(), frame)
        flat = np.column_stack([x, y]).round(_DECIMALS) + 0.0
        for each, xy in zip(self._pending, flat.tolist(), strict=True):
            each.position[:2] = xy

    def _refuse_outliers(self, far: list[_Pending], metres: list[float], frame: LocalFrame) -> None:
        lat, lon = np.array([each.coord[:2] for each in far]).reshape(-1, 2).T
        mistakes = {
            "latitude and longitude seem to be swapped, here or in `origin`": (lon, lat),
            "the latitude seems to have the wrong sign (south is negative)": (-lat, lon),
            "the longitude seems to have the wrong sign (west is negative)": (lat, -lon),
            "both seem to have the wrong sign (south and west are negative)": (-lat, -lon),
        }
        corrected = np.array([np.hypot(*frame.to_local(*pair)[:2]) for pair in mistakes.values()])
        # A latitude beyond the poles gives NaN. Near the equator or a meridian, the mirror image
        # of a true place may also lie near the origin, so a mistake must explain a great deal.
        explains = (corrected < _NEAR) & (corrected < np.divide(metres, 50))
        for i in np.flatnonzero(explains.any(axis=0) | np.greater(metres, MAX_DISTANCE))[:1]:
            causes = [cause for cause, fits in zip(mistakes, explains[:, i], strict=True) if fits]
            if not (lat[i] or lon[i]):
                causes = ["a receiver with no fix gives 0, 0"]
            cause = causes[0] if causes else f"the limit is {MAX_DISTANCE / 1000:g} km"
            raise InputError(
                f"{far[i].where()}: latitude {lat[i]:.10g}, longitude {lon[i]:.10g} is "
                f"{metres[i] / 1000:,.0f} km from the origin: {cause}; correct it, or the origin"
            )
