"""Put spots of the Earth into a mission's frame, and notice those that cannot be meant."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon_planner.formats.geography import Frame
from recon_planner.formats.importers.feature import Spot
from recon_planner.model import InputError, Origin
from recon_planner.model.limits import MAX_DISTANCE

Where = Callable[[], str]
"""Names the file and the line. It is called only for a message, as finding a line takes time."""

_log = logging.getLogger(__name__)
_NEAR = 50_000.0
_DECIMALS = 4  # Beyond a tenth of a millimetre, the digits would differ between machines.
USUAL_CEILING = 150.0
"""Metres. Small aircraft seldom fly higher, so a greater altitude is likely above sea level."""


class _Waiting(NamedTuple):
    spot: Spot
    position: list[float]
    where: Where


class Placer:
    """Hands out positions at once, and fills in their x and y all together in `finish`."""

    def __init__(self, origin: Callable[[], Origin | None]) -> None:
        self._origin = origin
        self._waiting: list[_Waiting] = []
        self._has_warned = False

    def flat(self, spot: Spot, where: Where) -> list[float]:
        """[x, y]."""
        position = [spot.east, spot.north]
        if spot.in_degrees:
            self._waiting.append(_Waiting(spot, position, where))
        elif math.hypot(*position) > MAX_DISTANCE and self._origin():
            raise InputError(
                f"{where()}: x and y lie over {MAX_DISTANCE / 1000:g} km from the origin, like the "
                "coordinates of a national grid; convert them to latitude and longitude"
            )
        return position

    def raised(self, spot: Spot, where: Where, height: float = 0.0) -> list[float]:
        """[x, y, z]. `height` is for a spot that has neither a height nor an altitude."""
        position, origin = self.flat(spot, where), self._origin()
        sea = -origin.alt if origin and "alt" in origin.model_fields_set else None
        if spot.alt and spot.height is None:  # Programs that know no altitude write 0.
            z = spot.alt + (sea or 0.0)
            self._doubt(spot.alt, z, sea is not None, where)
        else:
            ground = 0.0 if sea is None or spot.elevation is None else spot.elevation + sea
            z = ground + (height if spot.height is None else spot.height)
        position.append(round(z, _DECIMALS))
        return position

    def _doubt(self, alt: float, z: float, level_is_known: bool, where: Where) -> None:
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
        if not self._waiting:
            return
        spots = [each.spot for each in self._waiting]
        if (origin := self._origin()) is None:
            raise InputError(
                f"{self._waiting[0].where()}: is in latitude and longitude, but the mission has no "
                f"origin; add `origin: {{lat: {spots[0].north:.10g}, lon: {spots[0].east:.10g}}}`"
            )
        frame = Frame(origin)
        x, y, _ = frame.to_local(*np.array([spot[:2] for spot in spots]).T)
        far = np.flatnonzero((metres := np.hypot(x, y)) > _NEAR)
        self._refuse_strays([self._waiting[i] for i in far], metres[far].tolist(), frame)
        flat = np.column_stack([x, y]).round(_DECIMALS) + 0.0
        for each, place in zip(self._waiting, flat.tolist(), strict=True):
            each.position[:2] = place

    def _refuse_strays(self, far: list[_Waiting], metres: list[float], frame: Frame) -> None:
        lat, lon = np.array([each.spot[:2] for each in far]).reshape(-1, 2).T
        slips = {
            "latitude and longitude seem to be swapped, here or in `origin`": (lon, lat),
            "the latitude seems to have the wrong sign (south is negative)": (-lat, lon),
            "the longitude seems to have the wrong sign (west is negative)": (lat, -lon),
            "both seem to have the wrong sign (south and west are negative)": (-lat, -lon),
        }
        mended = np.array([np.hypot(*frame.to_local(*pair)[:2]) for pair in slips.values()])
        # A latitude beyond the poles gives NaN. Near the equator or a meridian, the mirror image
        # of a true place may also lie near the origin, so a slip must explain a great deal.
        explains = (mended < _NEAR) & (mended < np.divide(metres, 50))
        for i in np.flatnonzero(explains.any(axis=0) | np.greater(metres, MAX_DISTANCE))[:1]:
            causes = [cause for cause, fits in zip(slips, explains[:, i], strict=True) if fits]
            if not (lat[i] or lon[i]):
                causes = ["a receiver with no fix gives 0, 0"]
            cause = causes[0] if causes else f"the limit is {MAX_DISTANCE / 1000:g} km"
            raise InputError(
                f"{far[i].where()}: latitude {lat[i]:.10g}, longitude {lon[i]:.10g} is "
                f"{metres[i] / 1000:,.0f} km from the origin: {cause}; correct it, or the origin"
            )
