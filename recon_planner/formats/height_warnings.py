"""Name the places that are flown at another height than stated, or unusually high."""

import logging
from collections.abc import Callable, Iterator, Sequence

from recon_planner.formats.include_entry import Source
from recon_planner.formats.include_warnings import some
from recon_planner.model import Mission, Poi, Vehicle
from recon_planner.model.limits import USUAL_MAX_HEIGHT
from recon_planner.physics.heights import level_at

log = logging.getLogger(__name__)
MOST_NAMED = 100
_SAME = 0.05  # Metres.


def warn_of_heights(mission: Mission, sources: Sequence[int | Source], source: str) -> None:
    """`sources` says where each POI came from."""
    for remark in height_remarks(mission, sources):
        log.warning("%s: %s", source, remark)


def height_remarks(mission: Mission, sources: Sequence[int | Source]) -> Iterator[str]:
    """Sentences about the POIs from files whose height the file, or its entry, states."""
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

    if raised := [poi for poi in pois if any(_is_raised(mission, v, poi) for v in aircraft)]:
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
