"""What the exported heights count from, and each that is not as stated or is unusually high."""

import itertools
import math
from collections.abc import Iterator, Sequence

from recon_planner.formats.export.heights import above_ground, above_takeoff
from recon_planner.formats.export.vehicle_path import Heights, VehiclePath
from recon_planner.formats.export.wording import listed
from recon_planner.formats.height_warnings import MOST_NAMED
from recon_planner.model import Stop
from recon_planner.model.flight import cruise_level
from recon_planner.model.limits import USUAL_MAX_HEIGHT
from recon_planner.physics.heights import ground_at

_UNKNOWN_GROUND = "The ground between places is unknown: check it in the ground station."
_NOTICEABLE = 0.5  # Metres.


def fleet_height_warnings(flying: Sequence[VehiclePath], heights: Heights) -> Iterator[str]:
    """About all aircraft that move."""
    if flying[0].mission.elevation:
        yield (
            "Aircraft follow the `elevation` by heights above their take-off, so each must take "
            "off FROM ITS DEPOT. Trees, masts and wires are unknown, unless the raster has them."
        )
        return
    lifted = [path for path in flying if not path.has_planned_heights]
    if planned := [path for path in flying if path.has_planned_heights]:
        levels = {p.vehicle.id: cruise_level(p.mission, p.vehicle) for p in planned}
        low = min(levels.values())
        who = "Aircraft with a `cruise_height`" if lifted else "Aircraft"
        yield f"{who} fly at the plan's heights, from z = {low:g} m up. {_UNKNOWN_GROUND}"
        if higher := [f"{name} from z = {z:g} m" for name, z in levels.items() if z > low]:
            yield f"By their `cruise_height`, these fly higher: {', '.join(higher)}."
    if not lifted:
        return
    who = "The others" if planned else "Aircraft"
    caveat = "" if planned else f" {_UNKNOWN_GROUND}"
    if heights.above_pois:
        yield f"{who} fly {heights.cruise:g} m above each place's z.{caveat}"
        return
    yield f"{who} fly at least {heights.cruise:g} m above their depots (--altitude).{caveat}"
    if any(stop.kind == "poi" and stop.position[2] > 0 for p in lifted for stop in p.route.stops):
        remedy = "raise each z" if planned else "export again with --above-pois"
        yield (
            "A POI's z is taken as the height to fly at. If it is the height of the ground there, "
            f"{remedy}."
        )


def vehicle_height_warnings(path: VehiclePath) -> Iterator[str]:
    """About one aircraft that moves."""
    name = path.vehicle.id
    if raised := [*_raised_pois(path), *_raised_areas(path)]:
        floor = "`min_height`, " * bool(path.mission.elevation)
        yield (
            f"{name}: flies HIGHER THAN STATED at {listed(raised, MOST_NAMED)}. The least height "
            f"comes from {floor}`cruise_height`, --altitude or a `separation`."
        )
    over_ground = _too_high(path, [above_ground(path, s) for s in path.moving_sorties])
    over_takeoff = _too_high(path, [above_takeoff(s) for s in path.moving_sorties])
    if over_ground:
        level = "the ground" if path.mission.elevation else "its take-off"
        yield (
            f"{name}: flies OVER {USUAL_MAX_HEIGHT:g} m above {level}, the usual legal limit: "
            f"{listed(over_ground, MOST_NAMED)}."
        )
    if over_takeoff and path.mission.elevation:
        yield (
            f"{name}: is over {USUAL_MAX_HEIGHT:g} m above its take-off at "
            + listed(over_takeoff, MOST_NAMED)
            + f", but never {USUAL_MAX_HEIGHT:g} m above the ground" * (not over_ground)
            + "."
        )


def _too_high(path: VehiclePath, by_sortie: list[list[float]]) -> list[str]:
    """The highest first. An area is named once, and so are the nameless stops together."""
    tops: dict[str, tuple[float, str]] = {}
    for sortie, heights in zip(path.moving_sorties, by_sortie, strict=True):
        for (before, stop), height in zip(
            itertools.pairwise(sortie.stops), heights[1:], strict=True
        ):
            place = stop.id or stop.via or stop.area or before.area or ""
            if height > max(USUAL_MAX_HEIGHT + _NOTICEABLE, tops.get(place, (0.0, ""))[0]):
                tops[place] = height, f"'{place}'" if place else _number_of(path, stop)
    return [f"{label} ({height:.0f} m)" for height, label in sorted(tops.values(), reverse=True)]


def _number_of(path: VehiclePath, stop: Stop) -> str:
    return f"stop {next(k for k, each in enumerate(path.route.stops) if each is stop)}"


def _raised_pois(path: VehiclePath) -> Iterator[str]:
    """One that lies on the ground states no height."""
    mission, pois = path.mission, {poi.id: poi for poi in path.mission.pois}
    for stop, flown in zip(path.route.stops, path.positions, strict=True):
        if stop.kind == "poi" and (poi := pois.get(stop.id or "")):
            stated = min(poi.strip, key=lambda point: math.dist(point[:2], flown[:2]))
            ground = ground_at(mission, stated) if mission.elevation else 0.0
            if abs(stated[2] - ground) > _NOTICEABLE and flown[2] > stated[2] + _slack(path, 0.0):
                yield f"'{poi.id}' ({flown[2] - ground:.0f} m for {stated[2] - ground:.0f})"


def _raised_areas(path: VehiclePath) -> Iterator[str]:
    pairs = list(zip(path.route.stops, path.positions, strict=True))
    for area in path.mission.areas:
        heights = [at[2] - ground_at(path.mission, at) for s, at in pairs if s.area == area.id]
        if area.height and heights and min(heights) > area.height + _slack(path, area.height):
            yield f"'{area.id}' ({min(heights):.0f} m for {area.height:.0f})"


def _slack(path: VehiclePath, height: float) -> float:
    elevation = path.mission.elevation
    return elevation.tolerance_at(height) if elevation else _NOTICEABLE
