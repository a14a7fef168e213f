"""What a pilot must know: where the exported flights differ from the checked plan."""

import itertools
import math
from collections.abc import Iterator, Sequence

from recon_planner.check.radio import links_over_time
from recon_planner.formats.export.fences import Fence, ground_track
from recon_planner.formats.export.flight_path import Course, Heights
from recon_planner.model import Mission, Plan

_NEAR_A_FENCE = 2.0  # Metres, about the error of a satellite fix.
_MAX_CORNERS = 255  # ArduPilot counts a polygon's corners in one byte.


def fleet_cautions(
    mission: Mission, plan: Plan, courses: Sequence[Course], heights: Heights
) -> Iterator[str]:
    """About all vehicles together."""
    flying = [c for c in courses if c.flies and any(sortie.moves for sortie in c.sorties)]
    if flying:
        yield from _about_heights(flying, heights)
    if len(flying) > 1:
        yield "Nothing keeps the aircraft apart, in the air or at a depot."
    if mission.radio or any(poi.window for poi in mission.pois):
        yield (
            "Times matter here, and an autopilot keeps no timetable: start all vehicles together. "
            "Climbing, turning and landing will make them later than planned."
        )
    if mission.radio and flying:
        yield from _about_the_radio(mission, plan, courses)
    if any(link.distance is not None for link in mission.links or ()):
        yield "Links become straight lines between their places, whatever distance they state."
    if mission.map and any(not course.flies for course in courses):
        yield "The routes avoid the map's obstacles, but only zones become fences."
    if any(stop.transmit for course in courses for stop in course.route.stops):
        yield "No mission item transmits. The CSV file and the report say where to."


def _about_heights(flying: Sequence[Course], heights: Heights) -> Iterator[str]:
    blind = "The ground between places is unknown: check it in the ground station."
    if heights.above_pois:
        yield f"Aircraft fly {heights.cruise:g} m above each place's z. {blind}"
        return
    yield f"Aircraft fly at least {heights.cruise:g} m above their depots (--altitude). {blind}"
    if any(stop.kind == "poi" and stop.position[2] > 0 for c in flying for stop in c.route.stops):
        yield (
            "A POI's z is taken as the height to fly at. If it is the height of the ground there, "
            "export again with --above-pois."
        )


def _about_the_radio(mission: Mission, plan: Plan, courses: Sequence[Course]) -> Iterator[str]:
    routes = []
    for course in courses:
        pairs = zip(course.route.stops, course.positions, strict=True)
        routes.append(course.route.replace(stops=[s.replace(position=at) for s, at in pairs]))
    radio = mission.radio
    ranges = (radio.station_range, radio.relay_range) if radio else ()
    for name, spans in links_over_time(mission, plan.replace(routes=routes), *ranges).items():
        lost = sum(span.end - span.start for span in spans if not span.linked)
        if lost > 1e-3:
            yield (
                f"{name}: at the exported heights it is out of radio range for {lost:.3g} s. "
                "Give the radio a `margin`, or the POIs their heights."
            )


def vehicle_cautions(course: Course, fences: Sequence[Fence], split: bool) -> Iterator[str]:
    """About one vehicle that moves."""
    name, track = course.vehicle.id, ground_track(course.route)
    if any(fence.gap_to(track) < _NEAR_A_FENCE for fence in fences):
        yield (
            f"{name}: passes within {_NEAR_A_FENCE:g} m of a fence, which may trigger it. "
            "Give the mission a `clearance`."
        )
    if any(len(fence.points) > _MAX_CORNERS for fence in fences):
        yield f"{name}: a fence has over {_MAX_CORNERS} corners, which ArduPilot cannot store."
    last = course.route.stops[-1]
    if course.vehicle.relay and last.departure > last.arrival:
        yield f"{name}: still relays from '{last.id}'. Keep it on until {last.departure:.0f} s."
    if course.flies and not split and sum(sortie.moves for sortie in course.sorties) > 1:
        yield (
            f"{name}: lands to refuel, and takes off again BY ITSELF after the planned wait "
            "(ArduPilot, with bit 2 of MIS_OPTIONS). If people refuel it, use --sorties."
        )
    if course.flies and (short := _shortfall(course)) > 0.5:
        yield (
            f"{name}: climbing and descending take a sortie {short:.0f} m beyond its range. "
            "Plan with a smaller `range`, to keep a reserve."
        )


def _shortfall(course: Course) -> float:
    """The most by which a sortie, as flown, is longer than its fuel."""
    vehicle, worst = course.vehicle, 0.0
    if vehicle.range is None:
        return worst
    for k, sortie in enumerate(course.sorties):
        first, last = sortie.stops[0], sortie.stops[-1]
        planned = _length([stop.position for stop in sortie.stops])
        added = _length([first.position, *sortie.positions, last.position]) - planned
        burnt = vehicle.speed * (last.arrival - first.departure) + added
        worst = max(worst, burnt - vehicle.range * (1.0 if k else vehicle.start_fuel))
    return worst


def _length(points: Sequence[Sequence[float]]) -> float:
    return sum(itertools.starmap(math.dist, itertools.pairwise(points)))
