"""How far a vehicle with a `motion` has come along its route, and how late it is.

Its position alone does not say. It may lose a leg's time at either end, stand still in a turn or a
take-off, and fly the same lap many times. So it is taken to be as late as it was, until a position
shows that it cannot be.
"""

import copy
import math
from collections.abc import Collection
from typing import NamedTuple

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.messages import VehiclePlan
from recon_planner.model import Mission, Vehicle
from recon_planner.physics.geometry import Point, interpolate, share_along
from recon_planner.replanning.divert_points import heading_of, least_seconds
from recon_planner.replanning.handover import Stops, stop_with, waypoint_at
from recon_planner.replanning.tracking.pace_estimator import at_pace
from recon_planner.replanning.tracking.route_tracker import RouteTracker

_CHORD_ERROR = 0.02  # Of a leg: a fixed wing flies the arc, and is located on its chord.
# In choosing a leg: a second's change in lateness, against a second's travel off the path.
_LATENESS_WEIGHT = 0.1


class _Fit(NamedTuple):
    """One way to explain a position."""

    error: float
    k: int
    share: float
    delay: float
    there: bool


def tracker_for(
    vehicle_plan: VehiclePlan, mission: Mission, vehicle: Vehicle, radius: float
) -> RouteTracker:
    """The kind that suits the vehicle."""
    vehicle = at_pace(vehicle, (vehicle_plan.speed or vehicle.speed) / vehicle.speed)
    if vehicle.motion:
        return MotionTracker(vehicle_plan, PlaceIndex(mission), vehicle, radius)
    return RouteTracker(vehicle_plan, vehicle, radius)


class MotionTracker(RouteTracker):
    """*Plan time* is when the plan has the vehicle where it is."""

    def __init__(
        self, vehicle_plan: VehiclePlan, places: PlaceIndex, vehicle: Vehicle, radius: float
    ) -> None:
        super().__init__(vehicle_plan, vehicle, radius)
        self._places, self._plan_time = places, self._stops[0].arrival
        self._least: dict[int, float] = {}
        self.delay = 0.0
        """Seconds behind the plan. Negative if it is early."""

    @property
    def due(self) -> float:
        """When it gets to its next waypoint, or did."""
        return self._stops[self.next_waypoint].arrival + self.delay

    @property
    def time_share(self) -> float:
        last, ahead = (end.stop for end in self.leg)
        seconds = ahead.arrival - last.departure
        share = (self._plan_time - last.departure) / seconds if seconds > 0 else 1.0
        return min(max(share, 0.0), 1.0)

    def delay_at(self, located_at: float) -> float:
        return self.delay

    def heading(self, before: float | None) -> float | None:
        """A robot that has begun a leg counts as turned, as the leg's time includes that."""
        return heading_of(self._stops[: self.next_waypoint + (self.time_share > 0)], before)

    def may_lose_at(self, position: Point) -> float:
        last, ahead = (end.stop for end in self.leg)
        at_an_end = min(math.dist(position, end.position) for end in (last, ahead)) <= self._near
        lost = ahead.arrival - last.departure - self._least_seconds(self.next_waypoint)
        return lost if at_an_end else 0.0

    def waits_at_start(self, time: float) -> bool:
        return self.time_share == 0 and super().waits_at_start(time)

    def locate(
        self, waypoint: int | None, position: Point | None, passed: Collection[str], now: float
    ) -> None:
        told = waypoint and waypoint < len(self._stops)
        legs = [waypoint] if waypoint and told else self._possible_legs(passed)
        fit = min(self._fit(k, position, now) for k in legs)
        self.next_waypoint, self.share, self.delay = fit.k, fit.share, fit.delay
        self._set_time(now, fit.there)

    @property
    def timing(self) -> tuple[float, float]:
        return self._plan_time, self.delay

    def resume(
        self, waypoint: int, share: float, timing: tuple[float, float] | None, now: float
    ) -> None:
        """With no `timing`, its mission had no `motion` then, and it is taken to be on time."""
        last, ahead = self._stops[waypoint - 1 : waypoint + 1]
        on_time = last.departure + share * (ahead.arrival - last.departure), 0.0
        plan_time, self.delay = timing or on_time
        self.next_waypoint = waypoint
        self._set_time(plan_time + self.delay, there=False)
        super().resume(waypoint, share, timing, plan_time + self.delay)

    def finish(self) -> None:
        super().finish()
        self._plan_time = self._stops[-1].arrival

    def reckoned(self, now: float) -> "MotionTracker":
        """A copy that has gone on as planned since its last status, but has passed no place."""
        later, stops, time = copy.copy(self), self._stops, now - self.delay
        k = self.next_waypoint
        while stops[k].departure < time and stops[k].kind == "waypoint" and not stops[k].orbit:
            if k + 1 == len(stops) or self._waypoints[k].line != self._waypoints[k + 1].line:
                break
            k += 1
        later.next_waypoint, later._plan_time = k, max(time, self._plan_time)
        gone_on = later.time_share - (self.time_share if k == self.next_waypoint else 0.0)
        later.share = min(gone_on + (self.share if k == self.next_waypoint else 0.0), 1.0)
        later._set_time(now, there=self.arrived_at is not None and k == self.next_waypoint)
        return later

    def fuel_since(self, seen: "MotionTracker") -> float:
        """The metres of planned fuel since an earlier state."""
        return max(self._fuel_used() - seen._fuel_used(), 0.0)

    def behind(self) -> Stops:
        """With the laps that it has flown of its present orbit."""
        path, stop = super().behind(), self._stops[self.next_waypoint]
        if path and stop.orbit and self._plan_time > stop.arrival:
            path = (*path[:-1], stop_with(stop, departure=min(self._plan_time, stop.departure)))
        if path and path[0].orbit:  # Those up to `accrue_exposure` are counted already.
            counted, laps, *later = path
            path = (waypoint_at(counted.position), stop_with(laps, arrival=counted.arrival), *later)
        return path

    def ahead(self) -> Stops:
        here, stop, *later = super().ahead()
        arrival = min(max(stop.arrival, self._plan_time), stop.departure)
        return (here, stop_with(stop, arrival=arrival), *later)

    def accrue_exposure(self) -> None:
        here, stop = self.ahead()[:2]
        in_orbit = stop.orbit and self._plan_time > self._stops[self.next_waypoint].arrival
        self._accrued_to = (self.next_waypoint, stop if in_orbit else here)

    def _fuel_used(self) -> float:
        return self._planned_at(self._plan_time + self.delay).fuel_used

    def _set_time(self, now: float, there: bool) -> None:
        self._plan_time = now - self.delay
        self.arrived_at = self.due if there or self.due <= now else None
        if self._vehicle.is_fixed_wing or self.due <= now:
            self.share = self.time_share

    def _possible_legs(self, passed: Collection[str]) -> range:
        """A POI is reported done while the vehicle may still wait or orbit there."""
        stops = self._stops
        pois = [k for k, stop in enumerate(stops) if stop.kind == "poi"]
        done = max((k for k in pois if stops[k].id in passed), default=0)
        last = min((k for k in pois if k > done), default=len(stops) - 1)
        while last + 1 < len(stops) and self._waypoints[last + 1].line:
            last += 1
        first = max(done, self.next_waypoint)
        return range(first, max(first, last) + 1)

    def _fit(self, k: int, position: Point | None, now: float) -> _Fit:
        """As on the leg into stop `k`, or at that stop."""
        last, stop = self._stops[k - 1 : k + 1]
        delay = self._delay_on(k)
        share, aside = self.share * (k == self.next_waypoint), 0.0
        earliest, latest, there = last.departure, stop.departure, False
        if position is not None:
            share = share_along(last.position, stop.position, position)
            aside = math.dist(position, interpolate(last.position, stop.position, share))
            earliest, latest = self._times_at(k, share)
            if (off_orbit := self._off_orbit(k, position)) < aside - POSITION_TOLERANCE:
                share, aside, earliest, there = 1.0, off_orbit, stop.arrival, True
            left = (1 - share) * math.dist(last.position, stop.position)
            in_orbit = off_orbit <= self._near and now - delay >= stop.arrival
            if there or in_orbit or (left <= self._near and not self._vehicle.is_fixed_wing):
                latest = stop.departure
        if k == 1 and share * math.dist(last.position, stop.position) <= self._near:
            earliest = min(earliest, now - max(delay, 0.0)) if now < last.departure else earliest
        fitted = min(max(delay, now - latest), now - earliest)
        error = aside / self._vehicle.speed + _LATENESS_WEIGHT * abs(fitted - delay)
        return _Fit(round(error, 6), k, share, fitted, there)

    def _delay_on(self, k: int) -> float:
        """What is left of its delay after the stops before this one. A planned wait absorbs it."""
        delay = self.delay
        for one in () if self._vehicle.is_fixed_wing else self._waypoints[self.next_waypoint : k]:
            delay = max(delay - (one.stop.departure - one.stop.arrival - one.duration), 0.0)
        return delay

    def _least_seconds(self, k: int) -> float:
        if k not in self._least:
            a, b = self._waypoints[k - 1 : k + 1]
            metres = b.distance - a.distance
            moves = math.dist(a.stop.position, b.stop.position) > POSITION_TOLERANCE
            seconds = least_seconds(self._places, self._vehicle, a.stop, b.stop, metres)
            self._least[k] = seconds if moves else 0.0
        return self._least[k]

    def _times_at(self, k: int, share: float) -> tuple[float, float]:
        """The earliest and the latest plan time at which it can be at this share of a leg."""
        (a, b), least = self._waypoints[k - 1 : k + 1], self._least_seconds(k)
        error = _CHORD_ERROR * least * (a.stop.heading != b.stop.heading)
        earliest, latest = a.stop.departure + share * least, b.stop.arrival - (1 - share) * least
        return earliest - error, latest + error
