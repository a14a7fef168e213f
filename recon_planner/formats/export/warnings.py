"""What a pilot must know: where the exported flights differ from the checked plan."""

import itertools
import math
from collections.abc import Iterator, Sequence

from recon_planner.check.radio import links_over_time
from recon_planner.formats.export.fences import Fence, ground_track
from recon_planner.formats.export.vehicle_path import Heights, VehiclePath
from recon_planner.model import Mission, Plan

_NEAR_A_FENCE = 2.0  # Metres, about the error of a satellite fix.
_MAX_CORNERS = 255  # ArduPilot counts a polygon's corners in one byte.


def fleet_warnings(
    mission: Mission, plan: Plan, paths: Sequence[VehiclePath], heights: Heights
) -> Iterator[str]:
    """About all vehicles together."""
    flying = [p for p in paths if p.flies and p.moving_sorties]
    if flying:
        yield from _height_warnings(flying, heights)
    if len(flying) > 1:
        yield "Nothing keeps the aircraft apart, in the air or at a depot."
    if mission.radio or any(poi.window for poi in mission.pois):
        yield (
            "Times matter here, and an autopilot keeps no timetable: start all vehicles together. "
            "Climbing, turning and landing will make them later than planned."
        )
    if mission.radio and flying:
        yield from _radio_warnings(mission, plan, paths)
    if any(link.distance is not None for link in mission.links or ()):
        yield "Links become straight lines between their places, whatever distance they state."
    if mission.map and any(not path.flies for path in paths):
        yield "The routes avoid the map's obstacles, but only zones become fences."
    if any(stop.transmit for path in paths for stop in path.route.stops):
        yield "No mission item transmits. The CSV file and the report say where to."


def _height_warnings(flying: Sequence[VehiclePath], heights: Heights) -> Iterator[str]:
    caveat = "The ground between places is unknown: check it in the ground station."
    if heights.above_pois:
        yield f"Aircraft fly {heights.cruise:g} m above each place's z. {caveat}"
        return
    yield f"Aircraft fly at least {heights.cruise:g} m above their depots (--altitude). {caveat}"
    if any(stop.kind == "poi" and stop.position[2] > 0 for p in flying for stop in p.route.stops):
        yield (
            "A POI's z is taken as the height to fly at. If it is the height of the ground there, "
            "export again with --above-pois."
        )


def _radio_warnings(mission: Mission, plan: Plan, paths: Sequence[VehiclePath]) -> Iterator[str]:
    routes = []
    for path in paths:
        pairs = zip(path.route.stops, path.positions, strict=True)
        routes.append(path.route.replace(stops=[s.replace(position=at) for s, at in pairs]))
    radio = mission.radio
    ranges = (radio.station_range, radio.relay_range) if radio else ()
    for name, spans in links_over_time(mission, plan.replace(routes=routes), *ranges).items():
        lost = sum(span.end - span.start for span in spans if not span.linked)
        if lost > 1e-3:
            yield (
                f"{name}: at the exported heights it is out of radio range for {lost:.3g} s. "
                "Give the radio a `margin`, or the POIs their heights."
            )


def vehicle_warnings(path: VehiclePath, fences: Sequence[Fence], split: bool) -> Iterator[str]:
    """About one vehicle that moves."""
    name, track = path.vehicle.id, ground_track(path.route)
    if any(fence.distance_to(track) < _NEAR_A_FENCE for fence in fences):
        yield (
            f"{name}: passes within {_NEAR_A_FENCE:g} m of a fence, which may trigger it. "
            "Give the mission a `clearance`."
        )
    if any(len(fence.points) > _MAX_CORNERS for fence in fences):
        yield f"{name}: a fence has over {_MAX_CORNERS} corners, which ArduPilot cannot store."
    last = path.route.stops[-1]
    if path.vehicle.relay and last.departure > last.arrival:
        yield f"{name}: still relays from '{last.id}'. Keep it on until {last.departure:.0f} s."
    if path.flies and not split and len(path.moving_sorties) > 1:
        yield (
            f"{name}: lands to refuel, and takes off again BY ITSELF after the planned wait "
            "(ArduPilot, with bit 2 of MIS_OPTIONS). If people refuel it, use --sorties."
        )
    if path.flies and (short := _shortfall(path)) > 0.5:
        yield (
            f"{name}: climbing and descending take a sortie {short:.0f} m beyond its range. "
            "Plan with a smaller `range`, to keep a reserve."
        )


def _shortfall(path: VehiclePath) -> float:
    """The most by which a sortie, as flown, is longer than its fuel."""
    vehicle, worst = path.vehicle, 0.0
    if vehicle.capacity is None:
        return worst
    for k, sortie in enumerate(path.sorties):
        first, last = sortie.stops[0], sortie.stops[-1]
        planned = _length([stop.position for stop in sortie.stops])
        added = _length([first.position, *sortie.positions, last.position]) - planned
        burnt = vehicle.speed * (last.arrival - first.departure) + added
        worst = max(worst, burnt - vehicle.capacity * (1.0 if k else vehicle.start_fuel))
    return worst


def _length(points: Sequence[Sequence[float]]) -> float:
    return sum(itertools.starmap(math.dist, itertools.pairwise(points)))
