"""An ideal vehicle. It keeps to its own speed and tank, not to the plan's word for them."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from recon_planner.check.verdict import exceeds
from recon_planner.execution.driver import Point
from recon_planner.execution.resume import completes, goes_on_with, keeps_to_departure, resume_point
from recon_planner.fleet_sim.vehicle import SimState, SimulatedVehicle
from recon_planner.messages.vehicle_plan import Action, VehiclePlan, Waypoint
from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.model import Mission, Vehicle, Wind
from recon_planner.physics.wind import fuel_per_metre


class _Event(NamedTuple):
    moment: SimState
    then: Callable[[Waypoint], None] | None = None
    """What befalls it at that moment's step."""


class IdealVehicle(SimulatedVehicle):
    """It turns and reaches its speed at once, so the rest of its route is worked out ahead."""

    def __init__(self, mission: Mission, vehicle: Vehicle, at: Point | None) -> None:
        super().__init__(mission, vehicle, at)
        self._wind: Wind | None = mission.wind if vehicle.kind == "air" else None
        self._steps: Sequence[Waypoint] = ()
        self._ahead: deque[_Event] = deque()
        self._arrivals: dict[int, float] = {}
        """When it gets to each step of its route."""
        self._works_until: dict[int, float] = {}

    def take(self, order: VehiclePlan, time: float) -> None:
        """Follow a newer order from here on, unless it is out of action."""
        if not self._accept(order, time):
            return
        steps, k = order.waypoints, self.now.waypoint
        behind = self._steps[: k + 1] if self.activity == VehicleState.UNDER_WAY else ()
        if not steps:
            self.now = self.now._replace(waypoint=0)
            self._come_to_rest()
            return
        index, visit = resume_point(steps, self.now.position, behind, self.now.done)
        since = None
        if behind and self._is_working(k) and goes_on_with(steps, index, behind[k]):
            index, visit, since = index + 1, True, self._arrivals[k]
        self._steps, self.activity = steps, VehicleState.UNDER_WAY
        self._look_ahead(index, visit, since)

    def drain(self, factor: float) -> None:
        """From here on, it burns this many times the fuel that a plan counts on."""
        super().drain(factor)
        if self.activity == VehicleState.UNDER_WAY:
            k = self.now.waypoint
            moving = self.now.time < self._arrivals.get(k, math.inf)
            working = self._is_working(k)
            self._look_ahead(k, moving or working, self._arrivals[k] if working else None)

    def advance(self, time: float) -> None:
        """Move on to this mission time."""
        if self.activity != VehicleState.UNDER_WAY:
            return
        while self._ahead and self._ahead[0].moment.time <= time:
            self.now, then = self._ahead.popleft()
            self._count_exposure()
            self._leave_trail()
            if then:
                then(self._steps[self.now.waypoint])
            if self.out_of_action:
                return
        if not self._ahead:
            self._come_to_rest()
            return
        here, there = self.now, self._ahead[0].moment
        span = there.time - here.time
        east, north, up = ((there.position[k] - here.position[k]) / span for k in range(3))
        self.speed, self.climb = math.hypot(east, north), up
        self.yaw = math.atan2(north, east) if east or north else self.yaw
        self.now = here.towards(there, (time - here.time) / span)

    def _come_to_rest(self) -> None:
        self._count_exposure()
        self.activity = VehicleState.FAILED if self.now.failure else VehicleState.IDLE
        self.speed = self.climb = 0.0

    def _is_working(self, k: int) -> bool:
        return self._arrivals.get(k, math.inf) <= self.now.time < self._works_until.get(k, math.inf)

    def _look_ahead(self, index: int, visit: bool, since: float | None) -> None:
        """From the step at `index`, at which it may have been at work `since` some time."""
        self.now = self.now._replace(waypoint=index)
        self._arrivals, self._works_until = {}, {}
        self._ahead = deque(self._until_dry(self._events(index, visit, since)))

    def _events(self, first: int, visit: bool, since: float | None) -> Iterator[_Event]:
        steps, speed, now = self._steps, self.vehicle.speed, self.now
        for k, step in enumerate(steps[first:], first):
            landed = step.stop.kind == "depot" and step.action != Action.PASS
            hover = speed * self._drain if self.vehicle.kind == "air" and not landed else 0.0
            self._arrivals[k] = self._works_until[k] = now.time
            if visit or k > first:
                leg = self._leg(k, now.position)
                burn = self._fuel_for(leg, now.position, step.stop.position)
                if math.isinf(burn):
                    yield _Event(now._replace(failure="made no headway against the wind"))
                    return
                now = now.after(burn / speed, burn * self._drain)._replace(
                    position=step.stop.position, distance=now.distance + leg, waypoint=k
                )
                self._arrivals[k] = now.time if since is None or k > first else since
                yield _Event(now, self._arrive)
                new = step.action == Action.OBSERVE and step.stop.id not in now.done
                now = self._act(now, k, hover) if new or step.action == Action.REFUEL else now
                self._works_until[k] = now.time
                ended = [poi for poi in completes(steps, k) if poi not in now.done + now.missed]
                now = now._replace(done=(*now.done, *ended))
                yield _Event(now, self._depart)
            wait = self._wait(now, step) if keeps_to_departure(steps, k) else 0.0
            now = now.after(wait, wait * hover)
            yield _Event(now)

    def _leg(self, k: int, here: Point) -> float:
        """Metres to a step. On `links` a leg is longer than its line, and so is a part of it."""
        steps, there = self._steps, self._steps[k].stop.position
        if not k:
            return math.dist(here, there)
        stated = steps[k].distance - steps[k - 1].distance
        if line := math.dist(steps[k - 1].stop.position, there):
            return stated * math.dist(here, there) / line
        return stated + math.dist(here, there)

    def _fuel_for(self, metres: float, origin: Point, target: Point) -> float:
        if not (self._wind and metres):
            return metres
        heading = [b - a for a, b in zip(origin, target, strict=True)]
        factor = fuel_per_metre(self._wind, self.vehicle.speed, heading, self._wind_speed)
        return metres * float(factor)

    def _wait(self, now: SimState, step: Waypoint) -> float:
        """Seconds to stay on after its work at a step."""
        done = now.time
        uncertain = self._wind and self._wind.spread and not self._mission.radio
        if uncertain and step.action in (Action.OBSERVE, Action.PASS):
            # Hovering until the mean wind's time would burn fuel that `dry_chance` counts on.
            done = max(step.stop.arrival, step.window[0] if step.window else 0.0) + step.duration
        return max(step.stop.departure - done, 0.0)

    def _act(self, now: SimState, k: int, hover: float) -> SimState:
        step, arrival = self._steps[k], self._arrivals[k]
        opens, closes = step.window or (0.0, None)
        others = tuple(poi for poi in now.missed if poi != step.stop.id)
        if exceeds(arrival, closes):
            return now._replace(missed=(*others, step.stop.id or ""))
        busy = max(max(opens, arrival) + step.duration - now.time, 0.0)
        now = now.after(busy, busy * hover)._replace(missed=others)
        return now._replace(tank=self._full) if step.action == Action.REFUEL else now

    def _until_dry(self, events: Iterator[_Event]) -> Iterator[_Event]:
        last = self.now
        for moment, then in events:
            if exceeds(self._full - moment.tank, self._full):
                share = max(last.tank, 0.0) / (last.tank - moment.tank)
                yield _Event(last.towards(moment, share)._replace(failure="ran out of fuel"))
                return
            yield _Event(last := moment, then)
