"""What a pilot must know: where the exported flights differ from the checked plan."""

import itertools
import math
from collections.abc import Iterator, Sequence

from recon_planner.check.radio import links_over_time
from recon_planner.formats.export.camera_warnings import camera_warnings
from recon_planner.formats.export.flown_warnings import flown_warnings
from recon_planner.formats.export.height_warnings import (
    fleet_height_warnings,
    vehicle_height_warnings,
)
from recon_planner.formats.export.vehicle_path import Heights, VehiclePath
from recon_planner.model import Mission, Plan


def fleet_warnings(
    mission: Mission, plan: Plan, paths: Sequence[VehiclePath], heights: Heights
) -> Iterator[str]:
    """About all vehicles together."""
    flying = [p for p in paths if p.flies and p.moving_sorties]
    if flying:
        yield from fleet_height_warnings(flying, heights)
    apart = mission.separation and len(paths) > 1
    if mission.radio or apart or any(poi.window for poi in mission.pois):
        ideal = any(p.vehicle.motion is None and p.moving_sorties for p in paths)
        yield (
            "Times matter here, and an autopilot keeps no timetable: start every file by one "
            "clock, at 0 s unless another time is given."
            + " A vehicle with no `motion` will be later than planned."
            * ideal
        )
    if mission.radio and not all(path.has_planned_heights for path in flying):
        yield from _radio_warnings(mission, plan, paths)
    if any(link.distance is not None for link in mission.links or ()):
        yield "Links become straight lines between their places, whatever distance they state."
    if mission.map and any(not path.flies for path in paths):
        yield "The routes avoid the map's obstacles, but only zones become fences."
    if any(stop.transmit for path in paths for stop in path.route.stops):
        yield "No mission item transmits. The CSV file and the report say where to."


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


def vehicle_warnings(path: VehiclePath) -> Iterator[str]:
    """About one vehicle that moves."""
    name, last = path.vehicle.id, path.route.stops[-1]
    if path.vehicle.relay and last.departure > last.arrival:
        yield f"{name}: still relays from '{last.id}'. Keep it on until {last.departure:.0f} s."
    yield from camera_warnings(path)
    if not path.flies:
        return
    yield from vehicle_height_warnings(path)
    if path.vehicle.motion is None:
        yield from flown_warnings(path)
    if path.vehicle.motion is None or path.has_planned_heights:
        return
    short = _shortfall(path)
    yield (
        f"{name}: its climb to --altitude is not in the plan, so it will be late."
        + f" That takes a sortie {short:.0f} m beyond its range." * (short > 0.5)
        + " Give its `motion` a `cruise_height`, and plan again."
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
