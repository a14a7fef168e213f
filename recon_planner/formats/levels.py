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
        metres, above = stated
        # A depot with an altitude of its own gives the level too.
        z, is_known = metres - self._alt, self._has_alt or bool(self._takeoff)
        level = self._takeoff if self._has_elevation else 0.0
        too_high = z - self._takeoff > USUAL_MAX_HEIGHT
        lacks_level = above == "sea" and not is_known
        if above == "ellipsoid" or (lacks_level and too_high and self._is_on_earth):
            # No error, since a stored mission must open. `init` refuses to guess.
            z = z if above == "sea" and not default else level + default
            then = f"the entry's `height`, {default:g} m" if default else f"z = {z:g}"
            self._warn(
                above, lambda: f"{takeoff_alt_needed(where(), *stated)}; until then it is at {then}"
            )
            return z
        is_below = self._has_alt and z <= level - 1
        if is_below or lacks_level or (too_high and not is_known):
            remedy = "if it is above take-off, call it `height`"
            remedy = remedy if self._has_alt else f"give the origin's `alt` or, {remedy}"
            what = "take-off" if self._has_elevation else "the origin"
            self._warn(
                "altitude",
                lambda: (
                    f"{where()}: the altitude {metres:g} is taken as above sea level, which puts "
                    f"it {abs(z - level):g} m {'above' if z > level else 'below'} {what}; {remedy}"
                ),
            )
        return z

    def _warn(self, kind: str, message: Callable[[], str]) -> None:
        self._warnings.setdefault(kind, []).append(message)

    def log_warnings(self) -> None:
        """The first of each kind."""
        for first, *others in self._warnings.values():
            _log.warning("%s%s", first(), f" ({len(others)} more are like it)" if others else "")
