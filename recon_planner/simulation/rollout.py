"""Plays one outcome through, with the planner node's own re-planning.

Vehicles that keep exactly to their routes send their statuses to a `LiveState`, and each absence
or failure starts one `ReplanCycle`. docs/uncertainty.md lists what this assumes.
"""

import math
import sys
import threading
from collections.abc import Callable, Collection, Mapping
from typing import Any

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.messages import VehiclePlan, VehicleState, VehicleStatus
from recon_planner.model import Mission, Plan, Stop
from recon_planner.model.variants import with_known_availability
from recon_planner.physics.geometry import interpolate
from recon_planner.replanning.dispatch import waypoints_of
from recon_planner.replanning.handover import Stops, as_pass, served, stop_with, waypoint_at
from recon_planner.replanning.options import ReplanOptions, lead_time
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.survey import with_plain_strips

Solve = Callable[[Mission, Plan | None], Plan]
"""Plans a mission from a starting plan."""

# The node's defaults, except that positions here are exact.
_OPTIONS = ReplanOptions(depot_radius=POSITION_TOLERANCE)


def play(
    mission: Mission,
    plan: Plan,
    available: Collection[str],
    reach: Mapping[str, int],
    solve: Solve | None,
) -> dict[str, Stops]:
    """The stops that each vehicle really makes. Without `solve`, there is no re-planning.

    `reach` is how many POIs each serves before it fails, which the planner is not told. A threat
    budget must be given as `threat_budget`.
    """
    absent = any(route.stops and route.vehicle not in available for route in plan.routes)
    if mission.areas:  # No vehicle of such a mission fails, and laying its strips takes time.
        reach = dict.fromkeys(reach, sys.maxsize)
        if not (absent and solve):
            present = {r.vehicle: r.stops for r in plan.routes if r.vehicle in available}
            return {vehicle.id: present.get(vehicle.id, ()) for vehicle in mission.vehicles}
    mission = with_known_availability(mission, available).replace(risk=mission.risk)
    state, places = LiveState(mission, _OPTIONS), PlaceIndex(mission)
    fleet = {name: _Vehicle(name, name in available, reach[name], state) for name in state.trackers}
    state.revision = 1
    for route in plan.routes:
        vehicle_plan = VehiclePlan(route, waypoints_of(places, route), state.revision, 0.0, 0.0)
        state.trackers[route.vehicle].mark_sent(vehicle_plan)
        fleet[route.vehicle].receive(vehicle_plan, 0.0)

    def replan(now: float) -> None:
        if solve:
            cycle = state.begin_cycle(now, lead_time(_OPTIONS.quick_time_limit))
            cycle.solve(threading.Event(), lambda mission, start=None, **_: solve(mission, start))
            state.commit(cycle, now)
            for vehicle_plan in state.vehicle_plans:
                fleet[vehicle_plan.route.vehicle].receive(vehicle_plan, now)

    if absent:
        replan(0.0)
    while (failure := min(vehicle.failure_time for vehicle in fleet.values())) < math.inf:
        now = failure + _OPTIONS.coalesce_time
        for vehicle in fleet.values():
            vehicle.advance(now)
        replan(now)
    return {name: with_plain_strips(mission, vehicle.stops) for name, vehicle in fleet.items()}


class _Vehicle:
    """Keeps to the times of its route, and fails on arriving at the first POI beyond its reach."""

    def __init__(self, name: str, available: bool, reach: int, planner: LiveState) -> None:
        self._name, self._reach, self._planner = name, reach, planner
        self._vehicle_plan: VehiclePlan | None = None
        self._finished: Stops = ()
        """The routes that it has ended."""
        self._route: Stops = ()
        """From the depot that it last left, through all diversions."""
        self._first = 0
        """The index there of its vehicle plan's first waypoint."""
        self._time = 0.0
        self._publish(VehicleState.IDLE if available else VehicleState.ABSENT, 0.0)

    @property
    def stops(self) -> Stops:
        """Those that it has made, and those ahead. It rests at the end of each route."""
        if not (self._finished and self._route):
            return self._finished or self._route
        *before, end = self._finished
        return (*before, stop_with(end, departure=self._route[0].arrival), *self._route)

    @property
    def failure_time(self) -> float:
        """Infinite if it survives its route."""
        k = self._failure_stop()
        return math.inf if k is None else self._route[k].arrival

    def advance(self, now: float) -> None:
        """Publish a status at each arrival and departure, and a last one at `now`."""
        route, fails_at = self._route, self._failure_stop()
        if not route:
            return
        end = route[-1 if fails_at is None else fails_at].arrival
        times = {now, *(time for stop in route for time in (stop.arrival, stop.departure))}
        for time in sorted(t for t in times if self._time <= t <= now and t < end):
            waits = self._state == VehicleState.IDLE and time < route[0].departure
            state = VehicleState.IDLE if waits else VehicleState.UNDER_WAY
            self._publish_at(state, time, self._next_stop(time))
        self._time = now
        if end <= now and fails_at is not None:
            self._publish_at(VehicleState.FAILED, end, fails_at)
            self._end((*route[:fails_at], stop_with(as_pass(route[fails_at]), departure=end)))
        elif end <= now:
            self._publish_at(VehicleState.IDLE, end, len(route) - 1)
            self._end(route)

    def receive(self, vehicle_plan: VehiclePlan, now: float) -> None:
        """Take a new route at once. Under way, its first stop is where the vehicle is."""
        lost = self._state in (VehicleState.FAILED, VehicleState.ABSENT)
        if lost or vehicle_plan is self._vehicle_plan:
            return
        self._vehicle_plan, new = vehicle_plan, vehicle_plan.route.stops
        if self._state == VehicleState.IDLE:
            self._route, self._first = new, 0
            return
        k = self._next_stop(now)
        behind, here = self._route[:k], self._stop_at(now, k)
        if not new:  # It is stranded.
            self._publish(VehicleState.FAILED, now, position=here.position)
            self._end((*behind, here))
            return
        self._route = _diverted(behind, here, new)
        self._first = len(self._route) - len(new)

    def _failure_stop(self) -> int | None:
        pois = [k for k, stop in enumerate(self._route) if stop.kind == "poi"]
        return next(iter(pois[self._reach - len(served(self._finished)) :]), None)

    def _next_stop(self, time: float) -> int:
        """The index of the stop that it is heading for or standing at."""
        ahead = range(self._first + 1, len(self._route))
        return next((k for k in ahead if self._route[k].departure > time), len(self._route) - 1)

    def _stop_at(self, time: float, k: int) -> Stop:
        """Where it is, as a stop at which it has served nothing yet."""
        last, ahead = self._route[k - 1 : k + 1]
        if time >= ahead.arrival:
            return stop_with(as_pass(ahead), departure=time)
        share = max(time - last.departure, 0.0) / (ahead.arrival - last.departure or 1.0)
        return waypoint_at(interpolate(last.position, ahead.position, share), time)

    def _end(self, route: Stops) -> None:
        self._route = route
        self._finished, self._route = self.stops, ()

    def _publish_at(self, state: VehicleState, time: float, k: int) -> None:
        assert self._vehicle_plan
        progress = {"waypoint": k - self._first, "pois_done": served(self._route[:k])}
        position, revision = self._stop_at(time, k).position, self._vehicle_plan.revision
        self._publish(state, time, position=position, revision=revision, **progress)

    def _publish(self, state: VehicleState, time: float, **fields: Any) -> None:
        self._state = state
        self._planner.update_status(VehicleStatus(id=self._name, state=state, **fields), time)


def _diverted(behind: Stops, here: Stop, new: Stops) -> Stops:
    """The whole route. Where it was diverted is a stop only if it waits or turns there."""
    first, second, *rest = new
    last = behind[-1]
    if here.arrival < here.departure and math.dist(here.position, second.position) == 0:
        return (*behind, stop_with(second, arrival=here.arrival, fuel=here.fuel), *rest)
    detour = math.dist(last.position, here.position) + math.dist(here.position, second.position)
    straight = detour - math.dist(last.position, second.position) <= POSITION_TOLERANCE
    if straight and first.departure <= here.departure == here.arrival:
        return (*behind, second, *rest)
    return (*behind, stop_with(here, departure=first.departure), second, *rest)
