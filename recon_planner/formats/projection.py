"""Project coordinates into a mission's frame, and catch those that must be mistakes."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter

from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.importers.unnamed_crs import crs_needed
from recon_planner.formats.levels import Levels, height_above_ground
from recon_planner.formats.levels import Where as Where
from recon_planner.model import InputError, Origin
from recon_planner.model.limits import MAX_DISTANCE
from recon_planner.model.location import AboveGround, Location

Ground = Callable[[float, float], float]
"""The z of the ground at an x and y."""

_log = logging.getLogger(__name__)
_LOCATION = TypeAdapter[tuple[float, float, float]](Location)
_NEAR = 50_000.0
_DECIMALS = 4  # Beyond a tenth of a millimetre, the digits would differ between machines.


class _Pending(NamedTuple):
    coord: Coord
    position: list[float]
    where: Where


class Projector:
    """Returns each position at once, and fills in all their numbers in one batch in `finish`."""

    def __init__(self, origin: Callable[[], Origin | None], ground: Ground | None = None) -> None:
        """`ground` is that of the mission's `elevation`."""
        self._origin, self._ground = origin, ground
        self._pending: list[_Pending] = []
        self._with_z: list[tuple[_Pending, float]] = []
        self._above_ground: list[tuple[list[float], dict[str, float]]] = []
        self._on_a_grid: Where | None = None

    def xy(self, coord: Coord, where: Where) -> list[float]:
        if (coord.on_grid or coord.doubt) and self._origin() is None:
            if coord.in_degrees or coord.doubt == "grid":
                self._on_a_grid = self._on_a_grid or where
            return list(coord.on_grid or (coord.east, coord.north))
        position = [coord.east, coord.north]
        if coord.in_degrees:
            self._pending.append(_Pending(coord, position, where))
        elif origin := self._origin():
            if coord.doubt == "grid" or (coord.doubt and _is_near_in_degrees(position, origin)):
                raise crs_needed(where(), coord.doubt)
            if math.hypot(*position) > MAX_DISTANCE:
                raise InputError(
                    f"{where()}: x and y lie over {MAX_DISTANCE / 1000:g} km from the origin, like "
                    "the coordinates of a national grid; name their system with `crs`"
                )
        return position

    def xyz(
        self, coord: Coord, where: Where, height: float = 0.0
    ) -> list[float] | dict[str, float]:
        """[x, y, z], or {x, y, height}. `height` is for a coordinate that states none."""
        position = self.xy(coord, where)
        if self._ground and (above := height_above_ground(coord, height)) is not None:
            self._above_ground.append((position, point := {"height": above}))
            return point
        position.append(0.0)
        self._with_z.append((_Pending(coord, position, where), height))
        return position

    def finish(self, depots: object = None) -> None:
        """Complete the positions. `depots` are the mission's entries: take-off is at the first."""
        self._project()
        for (x, y), point in self._above_ground:
            point.update(x=x, y=y)
        if self._on_a_grid:
            _log.warning(
                "%s: is on a map's grid, which is taken as the frame, as the mission has no "
                "`origin`; to export, start again with `init`",
                self._on_a_grid(),
            )
        if not self._with_z:
            return
        first = depots[0] if isinstance(depots, list) and depots else None
        home = first.get("position") if isinstance(first, dict) else None
        levels = Levels(self._origin(), self._takeoff(home), self._ground is not None)
        for each, height in self._with_z:
            each.position[2] = round(levels.z(each.coord, height, each.where), _DECIMALS)
        levels.log_warnings()

    def _takeoff(self, home: object) -> float:
        """The z of this position. If it is none, the mission's validation will say so."""
        coord = next((each.coord for each, _ in self._with_z if each.position is home), None)
        if coord and coord.height is None and coord.alt:
            return coord.alt - (origin.alt if (origin := self._origin()) else 0.0)
        try:
            x, y, z = point = _LOCATION.validate_python(home)
        except ValueError:
            return 0.0
        if self._ground and (coord or isinstance(point, AboveGround)):
            return z + float(np.nan_to_num(self._ground(x, y)))
        return z

    def _project(self) -> None:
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


def _is_near_in_degrees(position: list[float], origin: Origin) -> bool:
    return math.dist(sorted(position), sorted((origin.lon, origin.lat))) < 0.5
