"""What the route of an aircraft with no `motion` takes when a real multirotor flies it."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from recon_planner.formats.export.vehicle_path import Position, Sortie, VehiclePath
from recon_planner.model import Depot, Mission, Motion, Poi, Route, Stop, Vehicle
from recon_planner.network.motion import legs_without_turns
from recon_planner.physics.distance import Floats

PRESET = "arducopter"

_PLACES_PER_TABLE = 30  # A table has every pair of places, and only neighbours are read.


class FlownSortie(NamedTuple):
    """Times are seconds from the start of the mission."""

    planned: Sortie
    departure: float
    arrivals: list[float]
    """At each stop but the first. The last is the landing."""
    takeoff: float
    landing: float
    """How long each of the two takes."""

    @property
    def seconds(self) -> float:
        return self.arrivals[-1] - self.departure


def flown_sorties(path: VehiclePath) -> Iterator[FlownSortie]:
    """An autopilot waits for as long as was planned, however late it is.

    The legs of an aircraft that has a `motion` take what was planned."""
    late = 0.0
    for sortie in path.moving_sorties:
        stops = sortie.stops
        departure, arrivals = stops[0].departure + late, []
        takeoff, _ = _takeoff_and_landing(path, sortie.positions[0][2] - stops[0].position[2])
        _, landing = _takeoff_and_landing(path, sortie.positions[-1][2] - stops[-1].position[2])
        late += takeoff
        legs = itertools.repeat(0.0) if path.vehicle.motion else _legs(path, sortie)
        for (a, b), seconds in zip(itertools.pairwise(stops), legs, strict=False):
            late += max(seconds - (b.arrival - a.departure), 0.0)  # A slow leg is flown slowly.
            arrivals.append(b.arrival + late)
        late += landing
        arrivals[-1] += landing
        yield FlownSortie(sortie, departure, arrivals, takeoff, landing)


def flown_route(path: VehiclePath) -> Route:
    """At the exported heights and these times, with its vertical take-offs and landings."""
    stops: list[Stop] = []
    for sortie, departure, arrivals, takeoff, landing in flown_sorties(path):
        first, *between, last = sortie.stops
        top, *aloft, final = sortie.positions
        stops += [_at(first, first.position, departure), _passing(top, departure + takeoff)]
        for stop, position, arrival in zip(between, aloft, arrivals, strict=False):
            stops.append(_at(stop, position, arrival, stop.departure - stop.arrival))
        stops += [_passing(final, arrivals[-1] - landing), _at(last, last.position, arrivals[-1])]
    return path.route.model_copy(update={"stops": tuple(stops)})


def _at(stop: Stop, position: Position, arrival: float, stay: float = 0.0) -> Stop:
    times = {"arrival": arrival, "departure": arrival + stay}
    return stop.model_copy(update={"position": position, **times})


def _passing(position: Position, time: float) -> Stop:
    return Stop(kind="waypoint", position=position, arrival=time, departure=time)


def _takeoff_and_landing(path: VehiclePath, height: float) -> tuple[float, float]:
    seconds = _seconds(path, [_poi((0.0, 0.0, height), True)], height)
    return float(seconds[0, 1]), float(seconds[1, 0])


def _legs(path: VehiclePath, sortie: Sortie) -> Iterator[float]:
    """Between the exported positions. It stops above its depots, and wherever it holds."""
    positions = sortie.positions
    holds = [stop.departure > stop.arrival for stop in sortie.stops]
    holds[0] = holds[-1] = True
    places: list[Poi] = []
    for position, run in itertools.groupby(range(len(positions)), positions.__getitem__):
        ks = list(run)
        places += [_poi(position, any(holds[k] for k in ks))] * len(ks)
    for first in range(0, len(places) - 1, _PLACES_PER_TABLE):
        seconds = _seconds(path, places[first : first + _PLACES_PER_TABLE + 1], None)
        yield from seconds.diagonal(1)[1:].tolist()


def _poi(position: Position, stops: bool) -> Poi:
    return Poi.model_construct(id="", position=position, dwell=float(stops))


def _seconds(path: VehiclePath, pois: Sequence[Poi], cruise_height: float | None) -> Floats:
    """The table of straight legs among a depot at the origin, and these POIs."""
    motion = Motion.model_validate({"preset": PRESET, "cruise_height": cruise_height})
    vehicle = Vehicle(id="v", start=("d",), speed=path.vehicle.speed, kind="air", motion=motion)
    depot = Depot(id="d", position=(0.0, 0.0, 0.0))
    mission = Mission(depots=(depot,), vehicles=(vehicle,)).model_copy(
        update={"pois": tuple(pois), "wind": path.mission.wind}
    )
    (legs,) = legs_without_turns(mission, mission.places)
    seconds: Floats = legs.unit_seconds[0] / vehicle.speed
    return seconds
