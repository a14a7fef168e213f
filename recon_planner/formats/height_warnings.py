"""Name the places that are flown at another height than stated, or unusually high."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence

from recon_planner.formats.importers.feature import Feature
from recon_planner.formats.include_entry import Source
from recon_planner.formats.include_warnings import some
from recon_planner.model import Mission, Poi, Vehicle, quoted
from recon_planner.model.limits import USUAL_MAX_HEIGHT
from recon_planner.physics.heights import level_at

log = logging.getLogger(__name__)
MOST_NAMED = 100
FLAT = 10.0
"""Metres of relief, up to which ground counts as level."""
_SAME = 0.05  # Metres.

Sources = Mapping[str, Sequence[int | Source]]
"""By list, where each entry came from."""


def warn_of_heights(mission: Mission, sources: Sources, source: str) -> None:
    for remark in height_remarks(mission, sources):
        log.warning("%s: %s", source, remark)


def height_remarks(mission: Mission, sources: Sources) -> Iterator[str]:
    """Sentences about the POIs and areas from files."""
    yield from _about_pois(mission, sources.get("pois", ()))
    if any(vehicle.kind == "air" for vehicle in mission.vehicles):
        yield from _about_areas(mission, sources.get("areas", ()))


def rises(survey: Feature, height: float | None = None) -> bool:
    """Whether its file flies it so much higher than this, or its `height`, that hills matter."""
    stated = height or survey.fields.get("height")
    if not (survey.top and survey.top.above == "takeoff" and isinstance(stated, float)):
        return False
    return survey.top.metres - stated > min(FLAT, stated / 3)


def _about_areas(mission: Mission, sources: Sequence[int | Source]) -> Iterator[str]:
    pairs = zip(mission.areas, sources, strict=False)
    areas = [(area, each) for area, each in pairs if isinstance(each, Source)]
    if high := [area for area, _ in areas if (area.height or 0.0) > USUAL_MAX_HEIGHT]:
        listed = some([area.id for area in high], MOST_NAMED, [f"{a.height:g} m" for a in high])
        yield (
            f"Swept from over {USUAL_MAX_HEIGHT:g} m up: {listed}. Check that this is meant, and "
            "allowed."
        )
    for area, (include, _, survey) in () if mission.elevation else areas:
        if survey.top and rises(survey, area.height):
            yield (
                f"{quoted(area.id)} is swept at {area.height:g} m above take-off, but its file "
                f"flies it up to {survey.top.metres:.0f} m. IT MAY HIT THE GROUND: add an "
                "`elevation` file, or raise its `height`."
            )
        elif "height" not in include.options.ignore and _is_over_unknown_ground(survey):
            yield (
                f"In its file, the height of {quoted(area.id)} is above the ground, or the sea. "
                "Without an `elevation` file it counts from take-off: check it on slopes."
            )


def _is_over_unknown_ground(survey: Feature) -> bool:
    return survey.top.above == "sea" if survey.top else survey.references.get("height") == "ground"


def _about_pois(mission: Mission, sources: Sequence[int | Source]) -> Iterator[str]:
    """Those whose height the file, or its entry, states."""
    pois = [
        poi
        for poi, origin in zip(mission.pois, sources, strict=False)
        if isinstance(origin, Source) and origin.include.states_height(origin.feature)
    ]
    aircraft = {v.motion: v for v in mission.vehicles if v.kind == "air"}.values()
    if not (pois and aircraft):
        return
    takeoff = next(d.position[2] for d in mission.depots if d.id in next(iter(aircraft)).start)

    def listed(chosen: Sequence[Poi], z: Callable[[Poi], float]) -> str:
        heights = [f"{z(poi) - takeoff:.5g} m" for poi in chosen[:MOST_NAMED]]
        return some([poi.id for poi in chosen], MOST_NAMED, heights)

    low = pois
    if not mission.elevation:  # The level is then the same everywhere, and slow to work out.
        level = max(level_at(mission, vehicle, pois[0].position) for vehicle in aircraft)
        low = [poi for poi in pois if _lowest(poi) < level]
    if raised := [poi for poi in low if any(_is_raised(mission, v, poi) for v in aircraft)]:
        limit = "`cruise_height`" + " or `min_height`" * bool(mission.elevation)
        yield (
            f"Raised to the {limit}, from these heights above take-off: "
            f"{listed(raised, _lowest)}. Lower that, or correct them or the take-off level."
        )
    if high := [poi for poi in pois if _highest(poi) - takeoff > USUAL_MAX_HEIGHT + _SAME]:
        yield (
            f"Over {USUAL_MAX_HEIGHT:g} m above take-off: {listed(high, _highest)}. Check that "
            "this is meant, and allowed."
        )


def _is_raised(mission: Mission, vehicle: Vehicle, poi: Poi) -> bool:
    return any(point[2] < level_at(mission, vehicle, point) - _SAME for point in poi.strip)


def _lowest(poi: Poi) -> float:
    return min(point[2] for point in poi.strip)


def _highest(poi: Poi) -> float:
    return max(point[2] for point in poi.strip)
