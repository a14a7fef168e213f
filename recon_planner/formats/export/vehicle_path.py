"""The path of an exported route: in sorties, and for aircraft clear of the ground."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

from recon_planner.model import InputError, Mission, Route, Stop, Vehicle
from recon_planner.physics.orbit import Laps, laps_along

Position = tuple[float, float, float]


@dataclass(frozen=True)
class Heights:
    """How high those aircraft fly that have no `cruise_height`, whose legs start on the ground."""

    cruise: float
    """Metres above the ground."""
    above_pois: bool = False
    """Whether a place's z is the height of the ground there, and not the height to fly at."""


@dataclass(frozen=True)
class Sortie:
    """The part of a route between two fills."""

    stops: tuple[Stop, ...]
    positions: tuple[Position, ...]
    """Where each stop is passed. Where `Heights` lift it, the ends are above their depots."""

    @property
    def moves(self) -> bool:
        """False if the vehicle only stays at a depot."""
        return len(self.stops) > 2 or self.stops[0].position != self.stops[-1].position


@dataclass(frozen=True)
class VehiclePath:
    """One vehicle's route, at the heights that are exported."""

    mission: Mission
    vehicle: Vehicle
    route: Route
    sorties: tuple[Sortie, ...]

    @property
    def flies(self) -> bool:
        """Whether it takes off and lands."""
        return self.vehicle.kind == "air"

    @property
    def has_planned_heights(self) -> bool:
        """Whether the plan has its take-offs and landings, so that `Heights` do nothing."""
        return _has_planned_heights(self.mission, self.vehicle)

    @property
    def moving_sorties(self) -> list[Sortie]:
        """Those in which the vehicle leaves its depot."""
        return [sortie for sortie in self.sorties if sortie.moves]

    def trigger_distance(self, stop: Stop) -> float:
        """Metres between two pictures on the leg from this stop. 0 if the camera is off."""
        return self._trigger_distances.get(stop.area or "", 0.0)

    @cached_property
    def _trigger_distances(self) -> dict[str, float]:
        return {area.id: area.trigger_distance(self.vehicle) or 0.0 for area in self.mission.areas}

    @property
    def orbits(self) -> list[Laps]:
        """A fixed wing's stays in the air, at their planned heights."""
        return list(laps_along(self.mission, self.vehicle, self.route.stops))

    @property
    def positions(self) -> list[Position]:
        """The position of each stop of the route: on the ground, wherever an aircraft lands."""
        positions = [self.route.stops[0].position]
        for sortie in self.sorties:
            positions += [*sortie.positions[1:-1], sortie.stops[-1].position]
        return positions

    @property
    def polyline(self) -> list[Position]:
        """The whole line travelled, with its climbs and descents."""
        points = [self.route.stops[0].position]
        for sortie in self.moving_sorties:
            points += [*sortie.positions, sortie.stops[-1].position]
        return [point for point, _ in itertools.groupby(points)]


def vehicle_path(mission: Mission, route: Route, heights: Heights) -> VehiclePath:
    """The path of a checked route that has stops."""
    vehicle = next(vehicle for vehicle in mission.vehicles if vehicle.id == route.vehicle)
    stations = {depot.id for depot in mission.depots if depot.refuel}
    last = len(route.stops) - 1
    ends = [k for k, stop in enumerate(route.stops) if k in (0, last) or stop.id in stations]
    sorties = []
    for first, final in itertools.pairwise(ends):
        stops = route.stops[first : final + 1]
        planned = tuple(stop.position for stop in stops)
        sortie = Sortie(stops, planned)
        if _has_planned_heights(mission, vehicle):
            _refuse_above_pois(mission, vehicle, heights)
        elif vehicle.kind == "air" and sortie.moves:
            lifted = _lifted(planned, heights)
            sortie = Sortie(
                stops, _with_overpasses(stops, lifted) if mission.separation else lifted
            )
            _refuse_above_ceiling(vehicle, sortie, heights)
        sorties.append(sortie)
    return VehiclePath(mission, vehicle, route, tuple(sorties))


def _has_planned_heights(mission: Mission, vehicle: Vehicle) -> bool:
    over_hills = mission.elevation and vehicle.kind == "air"
    return bool(over_hills or (vehicle.motion and vehicle.motion.cruise_height))


def _refuse_above_pois(mission: Mission, vehicle: Vehicle, heights: Heights) -> None:
    """To ignore the option would fly it into each hill that was to be flown over."""
    if heights.above_pois and heights.cruise and mission.elevation:
        raise InputError("--above-pois: the `elevation` gives the ground; leave the option out")
    if heights.above_pois and heights.cruise:
        raise InputError(
            f"--above-pois: '{vehicle.id}' has a `cruise_height`, so it flies at the heights of "
            "its plan; give each POI the z to fly at, and leave the option out"
        )


def _lifted(planned: tuple[Position, ...], heights: Heights) -> tuple[Position, ...]:
    if heights.above_pois:
        return tuple((x, y, z + heights.cruise) for x, y, z in planned)
    # A place that was given no height has z = 0, even where the depots are lower.
    floor = max(0.0, planned[0][2], planned[-1][2]) + heights.cruise
    return tuple((x, y, max(z, floor)) for x, y, z in planned)


def _with_overpasses(stops: tuple[Stop, ...], lifted: tuple[Position, ...]) -> tuple[Position, ...]:
    """A waypoint that is planned above the places before and after it stays as far above them.

    The ends of a swept leg count as places.
    """
    positions = list(lifted)
    places = (k for k, stop in enumerate(stops) if stop.id or stop.area or stops[k - 1].area)
    for a, b in itertools.pairwise(places):
        planned = max(stops[a].position[2], stops[b].position[2])
        lift = max(lifted[a][2], lifted[b][2]) - planned
        for k in range(a + 1, b):
            x, y, z = stops[k].position
            if z > planned:
                positions[k] = x, y, z + lift
    return tuple(positions)


def _refuse_above_ceiling(vehicle: Vehicle, sortie: Sortie, heights: Heights) -> None:
    pairs = zip(sortie.positions, sortie.stops, strict=True)
    top = max((z for (_, _, z), stop in pairs if z > stop.position[2]), default=-math.inf)
    if vehicle.ceiling is not None and top > vehicle.ceiling + 1e-9:
        allowed = heights.cruise - (top - vehicle.ceiling)
        remedy = f"give --altitude {allowed:g} or less, or raise" if allowed >= 1 else "raise"
        raise InputError(
            f"--altitude: {heights.cruise:g} m takes '{vehicle.id}' to z = {top:g} m, above its "
            f"ceiling of {vehicle.ceiling:g} m; {remedy} the ceiling"
        )
