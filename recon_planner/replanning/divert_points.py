"""Where a vehicle with a `motion` can leave its route, and what that takes."""

import math

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.model import Depot, Mission, Poi, Stop, Vehicle
from recon_planner.physics.geometry import Point, horizontal_distance, interpolate
from recon_planner.physics.heights import level_at
from recon_planner.physics.orbit import lap_seconds
from recon_planner.replanning.handover import Lines, Stops, as_pass, stop_with, waypoint_at
from recon_planner.routing.resources import straight_leg

_STRAIGHT = 1e-5  # Radians.
_OVER_THE_GROUND = 0.05  # Metres by which a planned path may be below its band.


def least_seconds(places: PlaceIndex, vehicle: Vehicle, a: Stop, b: Stop, metres: float) -> float:
    """Of a leg's planned time, the part in which it moves at full speed. The rest is *lost*."""
    assert vehicle.motion
    rise = b.position[2] - a.position[2]
    rate = vehicle.motion.climb_rate if rise > 0 else vehicle.motion.descent_rate
    cruising = straight_leg(places.mission, vehicle, a.position, b.position, metres).seconds
    return min(max(cruising, abs(rise) / (rate or math.inf)), b.arrival - a.departure)


def is_low(mission: Mission, vehicle: Vehicle, point: Point) -> bool:
    """Whether it can be here only in a take-off or a landing."""
    tolerance = _OVER_THE_GROUND if mission.elevation else POSITION_TOLERANCE
    return point[2] < level_at(mission, vehicle, point) - tolerance


def heading_of(stops: Stops, before: float | None) -> float | None:
    """Along the last leg that moves over the ground. With none, it stays as it was before."""
    for a, b in zip(stops[-2::-1], stops[:0:-1], strict=True):
        if horizontal_distance(a.position, b.position) > POSITION_TOLERANCE:
            return math.atan2(b.position[1] - a.position[1], b.position[0] - a.position[0])
    return before


def end_of_lap(places: PlaceIndex, vehicle: Vehicle, stop: Stop, earliest: float) -> float:
    """The first time from `earliest` on that is whole laps before or after the stop's departure."""
    if not stop.orbit:
        return earliest
    lap = lap_seconds(places.mission, vehicle, stop.orbit)
    return max(stop.departure + lap * math.ceil((earliest - stop.departure) / lap - 1e-6), earliest)


class DivertPoints:
    """Each method gives the stops that are kept, if the route may change from `when` on."""

    def __init__(
        self, places: PlaceIndex, vehicle: Vehicle, stops: Stops, lines: Lines, when: float
    ) -> None:
        assert vehicle.motion
        self._places, self._vehicle, self._motion = places, vehicle, vehicle.motion
        self._stops, self._lines, self._when = stops, lines, when

    def next_stop(self) -> Stops | None:
        """`None` if an aircraft is by then bound to land at its end."""
        k = next(filter(self._may_divert, range(len(self._stops))), None)
        return None if k is None else self._until_stop(k)

    def end_of_leg(self) -> Stops | None:
        """A fixed wing's leg ends at a place or an approach, not at each waypoint of an arc."""
        if not self._vehicle.is_fixed_wing:
            return self.next_stop()
        stops, lines = self._stops, self._lines
        for k in filter(self._may_divert, range(len(stops))):
            at_a_place = stops[k].id or stops[k].via or lines[k]
            if at_a_place or stops[k].orbit or self._is_terminal(k + 1):
                return self._until_stop(k)
        return None

    def soonest(self) -> Stops | None:
        """Part-way along a straight leg, if it is on one and has the room."""
        stops, when = self._stops, self._when
        k = next((k for k, stop in enumerate(stops) if stop.arrival > when), 0)
        open_ground = self._places.allows_turning_points and not self._places.has_links
        if k and open_ground and not (self._lines[k] or self._is_terminal(k)):
            last = stops[k - 1]
            moving = last.departure < when or (k == 1 and last.departure == last.arrival)
            cut = self._on_a_straight if self._vehicle.is_fixed_wing else self._braked_on
            if moving and (stop := cut(k)):
                return (*stops[:k], stop)
        return self.next_stop()

    def flies_through(self, kept: Stops) -> bool:
        """Whether it is timed to pass the last of these stops without coming to rest."""
        k, last = len(kept) - 1, kept[-1]
        planned = 0 < k < len(self._stops) - 1 and last.arrival == self._stops[k].arrival
        if not planned or self._is_terminal(k) or self._is_terminal(k + 1):
            return False
        place = self._places.get(last.id)
        return not (isinstance(place, Poi) and place.dwell)

    def can_stop_here(self) -> bool:
        """Whether it may drop its first leg, which it cannot in a take-off or a landing."""
        on_the_ground = self._motion.flies and any(self._is_landed(k) for k in (0, 1))
        return not (self._vehicle.is_fixed_wing or on_the_ground or self._is_terminal(1))

    def stopping_seconds(self, speed: float) -> float:
        """What braking from this speed loses, against passing at it."""
        return (speed / (self._motion.acceleration or math.inf) + self._motion.settle_time) / 2

    def _is_low(self, stop: Stop) -> bool:
        return is_low(self._places.mission, self._vehicle, stop.position)

    def _is_terminal(self, k: int) -> bool:
        """Whether the leg into this stop is part of a take-off or a landing."""
        if not (self._motion.flies and 0 < k < len(self._stops)):
            return False
        a, b = self._stops[k - 1 : k + 1]
        on_the_spot = horizontal_distance(a.position, b.position) <= POSITION_TOLERANCE
        low = self._is_low(a) or self._is_low(b)
        return low or (on_the_spot and "depot" in (a.kind, b.kind))

    def _is_landed(self, k: int) -> bool:
        """Whether an aircraft is on the ground there by `when`, or has to descend for it."""
        stop = self._stops[k]
        down = not k or stop.arrival < self._when or self._is_terminal(k)
        return self._motion.flies and stop.kind == "depot" and down

    def _may_divert(self, k: int) -> bool:
        stops, stop, last = self._stops, self._stops[k], k == len(self._stops) - 1
        if last:
            return not self._is_landed(k)
        if stop.departure < self._when or self._lines[k + 1]:
            return False
        fixed_wing, named = self._vehicle.is_fixed_wing, stop.id or stop.via
        if self._is_landed(k):  # On links, a climb-out ends at no place.
            return bool(k) and not (fixed_wing and self._places.has_links)
        shares_laps = stop.orbit and stops[k + 1].orbit and stops[k + 1].position == stop.position
        on_the_move = not k and (fixed_wing or stop.departure == stop.arrival)
        if shares_laps or on_the_move or self._is_low(stop):
            return False
        return bool(named) or not self._places.has_links

    def _until_stop(self, k: int) -> Stops:
        before, stop, when = self._stops[:k], self._stops[k], self._when
        place, free = self._places.get(stop.id), stop.arrival
        if isinstance(place, Poi):
            opens = place.window[0] if place.window else 0.0
            free = min(max(free, opens) + place.dwell, stop.departure)
        elif place and stop.arrival >= when and not self._is_landed(k):
            stop = as_pass(stop)  # Whether it refuels or ends there is for the new plan to say.
        elif isinstance(place, Depot):
            free = min(free + place.refuel_time, stop.departure)
        elif self._is_on_a_run(k):
            # It was to pass at full speed, and the run's start may be timed after this stop.
            free += 2 * self.stopping_seconds(self._vehicle.speed)
            stop = stop_with(stop, arrival=free)
        leaves = end_of_lap(self._places, self._vehicle, stop, max(free, when))
        orbit = stop.orbit if leaves > stop.arrival + POSITION_TOLERANCE else None
        stop = stop_with(stop, departure=leaves, orbit=orbit)
        return (*before, stop, self._top(k, leaves)) if self._is_landed(k) else (*before, stop)

    def _top(self, k: int, leaves: float) -> Stop:
        """Where the take-off from a station ends, if it begins at this time."""
        ground, top = self._stops[k : k + 2]
        if not self._is_terminal(k + 1):  # It takes nothing.
            return stop_with(as_pass(ground), arrival=leaves, departure=leaves)
        time = leaves + top.arrival - ground.departure
        return stop_with(as_pass(top), arrival=time, departure=time, orbit=None)

    def _is_on_a_run(self, k: int) -> bool:
        """Whether a vehicle that slows down for corners has none to slow down for at this stop."""
        stops = self._stops
        if self._vehicle.is_fixed_wing or not 0 < k < len(stops) - 1 or stops[k].id or stops[k].via:
            return False
        a, b, c = (stop.position for stop in stops[k - 1 : k + 2])
        into, out = math.dist(a, b), math.dist(b, c)
        if min(into, out) <= POSITION_TOLERANCE:
            return False
        return math.dist(interpolate(a, b, 1 + out / into), c) <= _STRAIGHT * out

    def _on_a_straight(self, k: int) -> Stop | None:
        last, ahead = self._stops[k - 1 : k + 1]
        turn = math.remainder((ahead.heading or 0.0) - (last.heading or 0.0), math.tau)
        if abs(turn) > 1e-9 or last.position == ahead.position:
            return None
        share = (self._when - last.departure) / (ahead.arrival - last.departure)
        here = waypoint_at(interpolate(last.position, ahead.position, share), self._when)
        return stop_with(here, heading=ahead.heading)

    def _braked_on(self, k: int) -> Stop | None:
        """Where it comes to rest, even if it loses no time before it must brake."""
        last, ahead = self._stops[k - 1 : k + 1]
        metres = math.dist(last.position, ahead.position)
        least = least_seconds(self._places, self._vehicle, last, ahead, metres)
        if metres <= POSITION_TOLERANCE or least <= 0:
            return None
        braking = metres / least / (self._motion.acceleration or math.inf) / 2
        share = (max(self._when - last.departure, 0.0) + braking) / least
        if share >= 1:
            return None
        lost = self.stopping_seconds(metres / least) * (1 + self._is_on_a_run(k))
        time = ahead.arrival - (1 - share) * least + lost
        return waypoint_at(interpolate(last.position, ahead.position, share), time)
