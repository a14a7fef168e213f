"""A height, measured from whatever its file says, as z in a mission's frame."""

import logging
from collections.abc import Callable

from recon_planner.formats.importers.feature import Coord, Height
from recon_planner.formats.importers.heights import takeoff_alt_needed
from recon_planner.model import Origin
from recon_planner.model.limits import USUAL_MAX_HEIGHT

Where = Callable[[], str]
"""Names the file and the line. It is called only for a message, as finding a line takes time."""

_log = logging.getLogger(__name__)


def height_above_ground(coord: Coord, default: float) -> float | None:
    """Under an `elevation`, the height of a coordinate that counts from the ground below it."""
    if coord.stated is None:
        return default
    return coord.height if coord.height_above in ("ground", "unknown") else None


class Levels:
    """Knows the z of the sea and of take-off, as far as the mission gives them."""

    def __init__(self, origin: Origin | None, takeoff: float, has_elevation: bool) -> None:
        """`takeoff` is the z of the first depot."""
        stated = origin is not None and "alt" in origin.model_fields_set
        self._alt, self._has_alt = origin.alt if origin else 0.0, stated or has_elevation
        self._is_on_earth = origin is not None
        self._takeoff, self._has_elevation = takeoff, has_elevation
        self._level = takeoff if has_elevation else 0.0
        # A depot with an altitude of its own gives the level of the sea too.
        self._knows_sea = self._has_alt or bool(takeoff)
        self._warnings: dict[str, list[Callable[[], str]]] = {}

    def z(self, coord: Coord, default: float, where: Where) -> float:
        """`default` is the height of a coordinate that has none."""
        stated = coord.stated
        if stated and coord.height is None:
            return self._of_altitude(stated, default, where)
        if stated and stated.above == "takeoff" and self._has_elevation:
            return self._takeoff + stated.metres
        if stated and stated.above == "ground":
            self._warn(
                "ground",
                lambda: (
                    f"{where()}: its height is above the ground, but without an `elevation` file "
                    "the ground is taken as level; check it on slopes"
                ),
            )
        base = coord.elevation - self._alt if self._has_alt and coord.elevation is not None else 0.0
        return base + (default if coord.height is None else coord.height)

    def _of_altitude(self, stated: Height, default: float, where: Where) -> float:
        if self._needs_takeoff_alt(stated):
            return self._provisional(stated, default, where)
        z = stated.metres - self._alt
        if self._is_doubtful(stated):
            self._warn("altitude", lambda: f"{where()}: {self._doubt(stated.metres)}")
        return z

    def _needs_takeoff_alt(self, stated: Height) -> bool:
        if stated.above == "sea" and not self._knows_sea:
            return self._is_on_earth and stated.metres > USUAL_MAX_HEIGHT
        return stated.above == "ellipsoid"

    def _provisional(self, stated: Height, default: float, where: Where) -> float:
        """No error, since a stored mission must open. `init` refuses to guess."""
        z = stated.metres if stated.above == "sea" and not default else self._level + default
        then = f"the entry's `height`, {default:g} m" if default else f"z = {z:g}"
        self._warn(
            stated.above,
            lambda: f"{takeoff_alt_needed(where(), *stated)}; until then it is at {then}",
        )
        return z

    def _is_doubtful(self, stated: Height) -> bool:
        """Whether taking it as above the sea may be a mistake."""
        if self._knows_sea:
            return self._has_alt and stated.metres - self._alt <= self._level - 1
        return stated.above == "sea" or stated.metres > USUAL_MAX_HEIGHT

    def _doubt(self, metres: float) -> str:
        rise = metres - self._alt - self._level
        what = "take-off" if self._has_elevation else "the origin"
        remedy = "if it is above take-off, call it `height`"
        remedy = remedy if self._has_alt else f"give the origin's `alt` or, {remedy}"
        return (
            f"the altitude {metres:g} is taken as above sea level, which puts it "
            f"{abs(rise):g} m {'above' if rise > 0 else 'below'} {what}; {remedy}"
        )

    def _warn(self, kind: str, message: Callable[[], str]) -> None:
        self._warnings.setdefault(kind, []).append(message)

    def log_warnings(self) -> None:
        """The first of each kind."""
        for first, *others in self._warnings.values():
            _log.warning("%s%s", first(), f" ({len(others)} more are like it)" if others else "")
