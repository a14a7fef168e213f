"""What the solvers of a coupled mission return, and the routes that it stands for."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Mission, Plan, Poi, Route, Stop, Vehicle
from recon_planner.physics.distance import Floats, distance
from recon_planner.physics.exposure import exposure
from recon_planner.physics.wind import dry_chance, fuel_per_metre


class TimedStop(NamedTuple):
    """A stop, without its figures."""

    name: str
    """The id of the place that is there, or empty."""
    serves: bool
    """False for a waypoint."""
    position: tuple[float, float, float]
    arrival: float
    departure: float


TimedStops = tuple[TimedStop, ...]
Timetable = tuple[TimedStops, ...]
"""By vehicle. One that is not used has no halts."""


def timetable_of(mission: Mission, plan: Plan) -> Timetable:
    """A plan's stops. Those at places that this mission lacks become waypoints."""
    known = {place.id for place in mission.places}
    routes = {route.vehicle: route.stops for route in plan.routes}
    timetable = []
    for vehicle in mission.vehicles:
        halts: list[TimedStop] = []
        for stop in routes.get(vehicle.id, ()):
            name = stop.id or stop.via or ""
            if name in known:
                halts.append(
                    TimedStop(name, bool(stop.id), stop.position, stop.arrival, stop.departure)
                )
            elif stop.id and halts and halts[-1].position == stop.position:  # It has been merged.
                halts[-1] = halts[-1]._replace(departure=stop.departure)
            else:
                halts.append(TimedStop("", False, stop.position, stop.arrival, stop.departure))
        timetable.append(tuple(halts))
    return tuple(timetable)


class RouteBuilder:
    """Works out the figures of one mission's timetables."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.places: dict[str, Depot | Poi] = {place.id: place for place in mission.places}
        self._stated = {
            frozenset((link.from_, link.to)): link.distance
            for link in mission.links or ()
            if link.distance is not None
        }

    def lengths(self, halts: TimedStops) -> Floats:
        """Of the straight part into each halt after the first."""
        path = np.reshape([halt.position for halt in halts], (-1, 3))
        lengths = distance(self._mission.distance_rule, path[:-1], path[1:])
        for k, (a, b) in enumerate(itertools.pairwise(halts)):
            same = a.name and a.name == b.name and a.position == b.position
            lengths[k] = 0.0 if same else self._stated.get(frozenset((a.name, b.name)), lengths[k])
        return lengths

    def burns(self, vehicle: Vehicle, halts: TimedStops) -> list[tuple[float, float]]:
        """For each halt: the fuel burnt on the way there, and while there."""
        burns = []
        for k, halt in enumerate(halts):
            moving = halt.arrival - halts[k - 1].departure if k else 0.0
            aloft = vehicle.kind == "air" and not self._is_landed(halts, k)
            burns.append(
                (vehicle.speed * moving, vehicle.speed * (halt.departure - halt.arrival) * aloft)
            )
        return burns

    def route(self, vehicle: Vehicle, halts: TimedStops) -> Route:
        """The halts as stops, with fuel, chances and totals."""
        lengths, burns = self.lengths(halts), self.burns(vehicle, halts)
        full = math.inf if vehicle.range is None else vehicle.range
        tank = math.inf if vehicle.range is None else full * vehicle.start_fuel
        landings = [k for k in range(len(halts)) if self._is_landed(halts, k)]
        next_landing, stops, reward = dict(itertools.pairwise(landings)), [], 0.0
        for k, (halt, (moving, idle)) in enumerate(zip(halts, burns, strict=True)):
            fuel, chance = max(tank - moving, 0.0), None
            tank -= moving + idle
            if (last := next_landing.get(k)) is not None:
                tank = full if k else tank
                left = tank - sum(map(sum, burns[k + 1 : last + 1]))
                chance = self._dry_chance(vehicle, halts[k : last + 1], lengths[k:last], left)
            place = self.places[halt.name] if halt.serves else None
            reward += place.reward_for(vehicle.id) if isinstance(place, Poi) else 0.0
            stops.append(
                Stop(
                    kind="waypoint"
                    if place is None
                    else "poi"
                    if isinstance(place, Poi)
                    else "depot",
                    id=halt.name if halt.serves else None,
                    via=None if halt.serves else halt.name or None,
                    position=halt.position,
                    arrival=halt.arrival,
                    departure=halt.departure,
                    fuel=fuel if math.isfinite(fuel) else None,
                    dry_chance=chance,
                )
            )
        return Route(
            vehicle=vehicle.id,
            stops=tuple(stops),
            distance=float(lengths.sum()),
            fuel_used=sum(map(sum, burns)),
            reward=reward,
            exposure=self._exposure(halts),
        )

    def _is_landed(self, halts: TimedStops, k: int) -> bool:
        place = self.places[halts[k].name] if halts[k].serves else None
        return k in (0, len(halts) - 1) or (isinstance(place, Depot) and place.refuel)

    def _dry_chance(
        self, vehicle: Vehicle, sortie: TimedStops, lengths: Floats, left: float
    ) -> float | None:
        wind = self._mission.wind
        if wind is None or not wind.spread or vehicle.kind != "air" or not math.isfinite(left):
            return None
        headings = np.diff([halt.position for halt in sortie], axis=0)
        moving = fuel_per_metre(wind, vehicle.speed, headings[lengths > 0]) @ lengths[lengths > 0]
        return dry_chance(wind, vehicle.speed, headings, lengths, left + float(moving))

    def _exposure(self, halts: TimedStops) -> float | None:
        mission = self._mission
        if not mission.threats:
            return None
        path = np.reshape([halt.position for halt in halts], (-1, 3))
        total = float(exposure(mission.threats, mission.exposure_rule, path[:-1], path[1:]).sum())
        return total if math.isfinite(total) else None
