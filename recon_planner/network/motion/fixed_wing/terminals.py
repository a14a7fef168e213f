"""How a fixed wing leaves and enters each place: take-offs, approaches, orbits and strips."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.model.flight import is_on_the_ground
from recon_planner.network.legs import PathVertex
from recon_planner.network.motion.fixed_wing.runways import runway_top
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.network.motion.headings import Copies, even_headings
from recon_planner.network.motion.heights import passed_points
from recon_planner.physics.distance import Floats
from recon_planner.physics.geometry import Point


class Terminal(NamedTuple):
    """Where the level path of a leg begins or ends, and what is flown between there and a place."""

    place: int
    pose: int
    position: Point
    vertices: tuple[PathVertex, ...] = ()
    first: Point | None = None
    """Where those vertices begin."""


class Terminals:
    """The poses of all places. A depot has several exits and entries, one for each runway."""

    def __init__(
        self, mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi], copies: Copies
    ) -> None:
        assert vehicle.motion
        self._mission, self._motion, self._copies = mission, vehicle.motion, copies
        self._aircraft, self._vehicle = Aircraft.of(mission, vehicle), vehicle
        self._passed = [passed_points(mission, vehicle, place) for place in places]
        self.poses: list[tuple[float, float, float]] = []
        self.heights: list[float] = []
        """By pose: its z."""
        self.owners: list[int] = []
        """By pose: the original of its place."""
        self.overhead: list[int] = []
        """The poses by which a chain of links may pass a place."""
        self.exits: list[Terminal] = []
        self.entries: list[Terminal] = []
        self.strips: dict[int, list[tuple[Terminal, Terminal]]] = {}
        """By place: the start and the end of each straight part of its strip."""
        for k, original in enumerate(copies.original.tolist()):
            place = places[original]
            if isinstance(place, Depot):
                self._add_depot(k, place)
            else:
                self._add_poi(k, self._passed[original])

    def _add_poi(self, k: int, points: Sequence[Point]) -> None:
        start = end = self._terminal(k, points[0], float(self._copies.heading[k]))
        self.overhead.append(start.pose)
        for a, b in itertools.pairwise(points):
            if math.dist(a, b) > 1e-6:
                heading = math.atan2(b[1] - a[1], b[0] - a[0])
                begin = self._terminal(k, a, heading) if k in self.strips else start
                end = self._terminal(k, b, heading)
                self.strips.setdefault(k, []).append((begin, end))
        self.entries.append(start)
        self.exits.append(end)

    def _add_depot(self, k: int, depot: Depot) -> None:
        above, headings = self._passed[k][0], even_headings(self._copies.headings).tolist()
        if not is_on_the_ground(depot):
            stated = headings if depot.heading is None else [depot.heading]
            passing = [self._terminal(k, above, heading) for heading in stated]
            self.overhead += [terminal.pose for terminal in passing]
            self.exits += passing
            self.entries += passing
            return
        if self._mission.links is not None:
            self.overhead += [self._terminal(k, above, heading).pose for heading in headings]
        for heading in self._runways(depot, headings):
            top, more = self._top(depot.position, heading, above[2], climbs=True)
            climb = self._straight(depot.position, top, heading, more + self._motion.takeoff_time)
            self.exits.append(
                self._terminal(k, top, heading)._replace(vertices=climb, first=depot.position)
            )
            top, more = self._top(depot.position, heading, above[2], climbs=False)
            final = self._straight(top, depot.position, heading, more + self._motion.landing_time)
            self.entries.append(self._terminal(k, top, heading)._replace(vertices=final, first=top))

    def _runways(self, depot: Depot, headings: list[float]) -> list[float]:
        """Never with a tailwind, unless the depot says so."""
        if depot.heading is not None:
            return [depot.heading]
        east, north = self._mission.wind.velocity if self._mission.wind else (0.0, 0.0)
        return [h for h in headings if east * math.cos(h) + north * math.sin(h) <= 1e-9]

    def _top(self, ground: Point, heading: float, z: float, climbs: bool) -> tuple[Point, float]:
        """Where a climb from the ground to this z ends, or a descent begins, and the seconds that
        it takes more: infinity if the `elevation` rules it out."""
        if self._mission.elevation:
            top = runway_top(self._mission, self._vehicle, ground, heading, climbs)
            return (top, 0.0) if top else ((ground[0], ground[1], z), math.inf)
        along = np.array([math.cos(heading), math.sin(heading), 0.0])
        per_metre = self._aircraft.level_figures(0 * along, along, 1.0)[1]
        rise = z - ground[2] if climbs else ground[2] - z
        metres = math.copysign(float(self._aircraft.fuel_to_climb(rise) / per_metre), rise)
        x, y, _ = (ground + metres * along).tolist()
        return (x, y, z), 0.0

    def _straight(self, a: Point, b: Point, heading: float, more: float) -> tuple[PathVertex, ...]:
        (vertex,) = self._aircraft.vertices(a, straight_part(a, b, heading), b[2])
        fuel = vertex.fuel + more * self._aircraft.speed
        return (vertex._replace(fuel=fuel, unit_seconds=fuel),)

    def _terminal(self, k: int, position: Point, heading: float) -> Terminal:
        self.poses.append((position[0], position[1], heading))
        self.heights.append(position[2])
        self.owners.append(int(self._copies.original[k]))
        return Terminal(k, len(self.poses) - 1, position)


def straight_part(a: Point, b: Point, heading: float) -> Floats:
    """As one point in the columns of `dubins`."""
    return np.array([[b[0], b[1], heading, math.dist(a[:2], b[:2])]])
