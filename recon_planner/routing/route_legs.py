"""What a vehicle's `motion` makes of any route's stops, whatever times they state."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Stop, Vehicle, Wind
from recon_planner.model.flight import ground_turn_radius, is_on_the_ground
from recon_planner.network.cruise import Cruise
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.network.motion.stopping import (
    angle_between,
    climb_seconds,
    run_seconds,
    stops_at,
    turn_seconds,
)
from recon_planner.network.parts import Parts
from recon_planner.physics.distance import Floats
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.physics.heights import level_at

_NEGLIGIBLE = 1e-6  # Metres.


class RouteLegs:
    """The path is taken as it stands. The first stop may be in the air, or on the move."""

    def __init__(
        self,
        mission: Mission,
        vehicle: Vehicle,
        stops: Sequence[Stop],
        lengths: Sequence[float],
        heading: float | None = None,
    ) -> None:
        """`lengths` are by leg. `heading` is that before the first, if not the first depot's."""
        assert vehicle.motion
        self._mission, self._vehicle, self._motion = mission, vehicle, vehicle.motion
        self._stops, self._lengths = stops, np.array(lengths, dtype=float)
        self._path = np.array([stop.position for stop in stops], dtype=float)
        self._delta = np.diff(self._path, axis=0)
        by_id: dict[str | None, Depot | Poi] = {place.id: place for place in mission.places}
        self._places = [by_id.get(stop.id) for stop in stops]
        start, ends = self._places[0], (0, len(stops) - 1)
        self.heading = start.heading if heading is None and isinstance(start, Depot) else heading
        self._landed = np.array(
            [
                self._motion.flies
                and is_on_the_ground(place)
                and (k in ends or getattr(place, "refuel", False))
                for k, place in enumerate(self._places)
            ]
        )

    def seconds(self, wind_speed: float | None = None) -> Floats:
        """By leg, in the mean wind unless its speed is given. Infinite if there is no headway."""
        motion, cruise = self._motion, _cruise_in(self._mission, self._vehicle, wind_speed)
        with np.errstate(invalid="ignore", divide="ignore"):
            moving = self._flying(cruise) if self._vehicle.is_fixed_wing else self._stopping(cruise)
        seconds = np.maximum(moving, climb_seconds(motion, self._delta[:, 2]))
        leaves, lands = self._landed[:-1], self._landed[1:]
        moves = [a is not b for a, b in itertools.pairwise(self._places)]
        seconds += (leaves * motion.takeoff_time + lands * motion.landing_time) * moves
        return np.where(np.isnan(seconds), np.inf, seconds)

    def _stopping(self, cruise: Cruise) -> Floats:
        """Of a multirotor or a differential drive."""
        stops, start, end = self._stops, self._path[:-1], self._path[1:]
        cruising = cruise.costs(start, end, self._lengths).unit_seconds / self._vehicle.speed
        served = [0, *(k for k in range(1, len(stops) - 1) if stops[k].id), len(stops) - 1]
        share = np.array([self._share(k) for k in served])
        leg = np.repeat(np.arange(len(served) - 1), np.diff(served))
        passed = np.array([0 if stop.via else -1 for stop in stops[1:]])
        parts = Parts(leg, start, end, self._lengths * ~self._vertical(), passed)
        seconds = run_seconds(self._motion, parts, cruising, share[:-1], share[1:])
        before = self.heading
        facing = (0.0, 0.0, 0.0) if before is None else (math.cos(before), math.sin(before), 0.0)
        turns = turn_seconds(self._motion, np.vstack([facing, self._delta]), np.append(0, 0 * leg))
        return np.asarray(np.maximum(seconds, cruising) + turns[1:])

    def _share(self, k: int) -> float:
        """How much of a stop's lost time it loses here. A POI may have left the mission since."""
        stop, place = self._stops[k], self._places[k]
        rests = stops_at(place) if place else stop.id and stop.departure > stop.arrival
        return 1.0 if rests else self._motion.corner_share

    def _vertical(self) -> np.ndarray:
        """By leg: whether it is part of a take-off or a landing, straight above the depot.

        Under a `separation`, the top is the first stop at or above the cruise height: its layer.
        """
        stops, vertical = self._stops, np.zeros(len(self._delta), dtype=bool)
        for ground in np.flatnonzero(self._landed).tolist():
            level = level_at(self._mission, self._vehicle, stops[ground].position)
            layers = self._mission.separation is not None and level > -math.inf
            for away in (range(ground + 1, len(stops)), range(ground - 1, -1, -1)):
                for k in away:
                    across = horizontal_distance(stops[k].position, stops[ground].position)
                    below = stops[k - away.step].position[2] < level - _NEGLIGIBLE
                    above = stops[k].position[2] > level + _NEGLIGIBLE
                    if across > _NEGLIGIBLE or (above and not (layers and below)):
                        break
                    vertical[k - (k > ground)] = True
        return vertical

    def _flying(self, cruise: Cruise) -> Floats:
        """Of a fixed wing. `Aircraft.vertices` spreads a climb, so it gets each slope alone."""
        aircraft = Aircraft.of(self._mission, self._vehicle)._replace(cruise=cruise)
        arcs, turns = self._arcs()
        points = np.column_stack([self._path[1:, :2], 0 * arcs, arcs])
        slopes = np.flatnonzero(self._delta[:, 2])
        fuel = [
            vertex.fuel
            for a, b in itertools.pairwise(np.unique([0, *slopes, *slopes + 1, len(arcs)]))
            for vertex in aircraft.vertices(self._path[a], points[a:b], self._path[b, 2])
        ]
        return np.asarray((fuel + turns) / self._vehicle.speed)

    def _arcs(self) -> tuple[Floats, Floats]:
        """By leg: the metres of the arc that it is the chord of, and those lost in turning on to
        that arc. Only a route that was not planned for a fixed wing has such corners."""
        radius, before = ground_turn_radius(self._mission, self._vehicle), self._stops[0].heading
        before = self.heading if before is None else before
        arcs, turns = np.zeros((2, len(self._delta)))
        for k, (east, north, _) in enumerate(self._delta.tolist()):
            after, along = self._stops[k + 1].heading, math.atan2(north, east)
            if (chord := math.hypot(east, north)) > _NEGLIGIBLE:
                after = along if after is None else after
                half = min(float(angle_between(along, after)), math.pi / 2)
                arcs[k] = chord * (half / math.sin(half) if half else 1.0)
                if before is not None and not self._landed[k]:
                    corner = float(angle_between(before, 2 * along - after))
                    turns[k] = radius * (corner - math.sin(corner))
            before = before if after is None else after
        return arcs, turns


def _cruise_in(mission: Mission, vehicle: Vehicle, wind_speed: float | None) -> Cruise:
    cruise = Cruise.of(mission, vehicle)
    if cruise.wind is None or wind_speed is None:
        return cruise
    east, north = (part * wind_speed / cruise.wind.speed for part in cruise.wind.velocity)
    return cruise._replace(wind=Wind.model_construct(velocity=(east, north), rule=cruise.wind.rule))
