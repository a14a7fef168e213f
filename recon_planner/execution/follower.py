"""Executes a route: travel, windows, dwells, refuelling, transmissions and departures.

Real robots and both kinds of simulated vehicle use it, so all act alike at a waypoint.
"""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

from recon_planner.check.verdict import exceeds
from recon_planner.execution.driver import Driver, Goal, GoalState, PoseEstimate
from recon_planner.execution.options import FollowerOptions
from recon_planner.execution.resume import has_action, resume_point
from recon_planner.execution.stall import DEFAULT_PATIENCE, NAV2_PATIENCE, StallTimer
from recon_planner.execution.straight_runs import run_ends
from recon_planner.messages import Action, VehiclePlan, VehicleState, VehicleStatus, Waypoint
from recon_planner.model import Position

_log = logging.getLogger(__name__)
_TIME_TOLERANCE = 1e-6
_BATTERY_POLL = 1.0
_NO_ODOMETRY = "its odometry has stopped"


class _RunningAction(NamedTuple):
    """A dwell or a refuelling."""

    ends: float
    peak_fuel: float = -math.inf
    """The highest battery level since the planned end of a refuelling."""
    peak_time: float = 0.0


class Follower:
    """A state machine on the node's clock.

    Each phase returns the seconds for which it lasts, or `None` to go straight on to the next.
    """

    def __init__(
        self,
        driver: Driver,
        options: FollowerOptions,
        on_action_start: Callable[[Waypoint], None] = lambda _: None,
        on_waypoint_done: Callable[[Waypoint], None] = lambda _: None,
    ) -> None:
        """`on_waypoint_done` is called after a waypoint's action, if any, and before its wait."""
        self._driver, self._options = driver, options
        self._on_action_start, self._on_waypoint_done = on_action_start, on_waypoint_done
        self.leaves_early = False
        """Set it for an aircraft whose hovering would burn the fuel that `dry_chance` counts on.
        At a POI or a path vertex it then waits for as long as planned, not until the departure."""
        self.adjust_departure: Callable[[float], float] = lambda time: time
        """Set it for a vehicle that cannot leave at just any time, such as one in an orbit."""
        self.activity = VehicleState.IDLE
        self.failure = ""
        self.revision = self.index = 0
        self.done: list[str] = []
        self.missed: list[str] = []
        self._waypoints: tuple[Waypoint, ...] = ()
        self._run_ends = run_ends(())
        self.yaws: list[float] = []
        """The heading at each waypoint of its route."""
        self._mission_start = self._departure = 0.0
        self._phase: Callable[[float, PoseEstimate | None], float | None] = self._travel
        self._action: _RunningAction | None = None
        self._stall = StallTimer(options.tolerance)
        self._last_pose_time: float | None = None
        self._driving = False

    @property
    def waypoint(self) -> Waypoint:
        """The one at `index`, which the vehicle is heading for or stands at. Only under way."""
        return self._waypoints[self.index]

    def take(self, vehicle_plan: VehiclePlan, here: Position, resume_at: int | None = None) -> bool:
        """Follow a plan if its revision is newer. Return whether it does."""
        return vehicle_plan.revision > self.revision and self.follow(vehicle_plan, here, resume_at)

    def follow(
        self, vehicle_plan: VehiclePlan, here: Position, resume_at: int | None = None
    ) -> bool:
        """Follow a plan in place of the current one. Return `False` if it is out of action."""
        if self.activity.out_of_action:
            return False
        waypoints, self.revision = vehicle_plan.waypoints, vehicle_plan.revision
        if not waypoints:
            self._end_route(VehicleState.IDLE)
            self.index = 0
            return True
        index, travel = resume_point(waypoints, here, self._waypoints[: self.index + 1], self.done)
        if resume_at is not None:
            index, travel = min(resume_at, len(waypoints) - 1), True
        busy = self._action or self._phase == self._start_action
        if busy and has_action(waypoints, index + 1, self.waypoint):
            self.index, self._phase = index + 1, self._finish if self._action else self._travel
        elif self._waits_after_dwell() and has_action(waypoints, index + 1, self.waypoint):
            self.index = index + 1  # Or it would begin that wait again.
        elif self.leaves_early and index and not travel:  # It has waited there, and left.
            self.index, self._phase, self._action = index + 1, self._travel, None
        else:
            self.index, self._phase = index, self._travel if travel else self._set_departure
            self._action = None
        self._waypoints, self.yaws = waypoints, vehicle_plan.headings()
        self._run_ends = run_ends(waypoints)
        self.activity, self._mission_start = VehicleState.UNDER_WAY, vehicle_plan.mission_start
        return True

    def update(self, now: float, pose: PoseEstimate | None, fuel: float | None) -> float:
        """Do what is due. Return the seconds until there is something else to do."""
        if pose or self._last_pose_time is None:
            self._last_pose_time = now
        if pose and self.failure == _NO_ODOMETRY:
            self.recover()
        elif self.activity == VehicleState.IDLE and self._odometry_lost(now):
            self.fail(_NO_ODOMETRY)  # Or the planner would go on giving it routes.
        while self.activity == VehicleState.UNDER_WAY:
            self._driving, action = False, self._action
            seconds = self._run_action(action, now, fuel) if action else self._phase(now, pose)
            if seconds is not None:
                if not self._driving:
                    self._driver.halt()
                    self._stall.pause()
                return seconds
        return math.inf

    def status(
        self, vehicle: str, pose: PoseEstimate | None, fuel: float | None, distance: float
    ) -> VehicleStatus:
        """Its progress, with what the vehicle's sensors say."""
        return VehicleStatus(
            id=vehicle,
            state=self.activity,
            position=pose.position if pose else None,
            fuel=fuel,
            pois_done=tuple(self.done),
            pois_missed=tuple(self.missed),
            revision=self.revision or None,
            waypoint=self.index,
            distance=distance if self.revision else None,
        )

    def fail(self, reason: str) -> None:
        """Stop, and take no route until `recover`."""
        self._end_route(VehicleState.FAILED)
        self.failure = reason

    def recover(self) -> None:
        """Be available for a new route after a failure."""
        if self.activity == VehicleState.FAILED:
            self.activity, self.failure = VehicleState.IDLE, ""

    def _end_route(self, activity: VehicleState) -> None:
        if self.activity == VehicleState.UNDER_WAY:
            self._driver.halt()
        self.activity, self._waypoints, self._action, self._phase = activity, (), None, self._travel
        self._stall.reset()

    def _waits_after_dwell(self) -> bool:
        """For a time that counts from the dwell's end, not until a planned departure."""
        waits = self.leaves_early and self._phase == self._depart
        return waits and self.waypoint.action == Action.OBSERVE

    def _odometry_lost(self, now: float) -> bool:
        patience = self._options.patience or DEFAULT_PATIENCE
        return self._last_pose_time is not None and now - self._last_pose_time > patience

    def _miss(self, poi: str | None, reason: str) -> None:
        if poi and poi not in self.done:
            _log.warning("gave up '%s': %s", poi, reason)
            if poi not in self.missed:
                self.missed.append(poi)

    def _travel(self, now: float, pose: PoseEstimate | None) -> float | None:
        stop, action = self.waypoint.stop, self.waypoint.action
        goal = Goal(stop.position, self.yaws[self.index], self._mission_start + stop.arrival)
        goal = goal._replace(run_end=self._run_ends[self.index])
        state, valid_for, error, recovers = self._driver.drive(goal, pose, now)
        if state == GoalState.MOVING:
            patience = self._options.patience or (NAV2_PATIENCE if recovers else DEFAULT_PATIENCE)
            stalled = self._stall.update(now, pose.position if pose else None)
            if stalled <= patience and not self._odometry_lost(now):
                self._driving = True
                return valid_for
            self.fail((error or f"it has not moved in {patience:g} s") if pose else _NO_ODOMETRY)
        elif state == GoalState.ARRIVED:
            self._stall.reset()
            self._phase = self._start_action
        elif state == GoalState.PASSED:
            self._finish(now, pose)
            self.index, self._phase = self.index + 1, self._travel
        elif state == GoalState.FAILED:
            self.fail(error)
        elif action in (Action.REFUEL, Action.END):
            self.fail(f"it cannot reach '{stop.id}': {error}")
        else:
            self._miss(stop.id if action == Action.OBSERVE else self.waypoint.line, error)
            self._phase = self._set_departure
        return None

    def _start_action(self, now: float, _: PoseEstimate | None) -> float | None:
        waypoint, elapsed = self.waypoint, now - self._mission_start
        opens, closes = waypoint.window or (-math.inf, math.inf)
        new = waypoint.action == Action.OBSERVE and waypoint.stop.id not in self.done
        if new and exceeds(elapsed, closes + self._options.window_grace):
            self._miss(waypoint.stop.id, f"its window closed {elapsed - closes:.3g} s ago")
        elif new or waypoint.action == Action.REFUEL:
            if opens - elapsed > _TIME_TOLERANCE:
                return opens - elapsed
            self._action = _RunningAction(now + waypoint.duration)
            self.missed = [poi for poi in self.missed if poi != waypoint.stop.id]
            self._on_action_start(waypoint)
        self._phase = self._finish
        return None

    def _run_action(self, action: _RunningAction, now: float, fuel: float | None) -> float | None:
        if action.ends - now > _TIME_TOLERANCE:
            return action.ends - now
        refuels, depot = self.waypoint.action == Action.REFUEL, self.waypoint.stop.id
        if refuels and fuel is not None and fuel < self._options.charged:
            if fuel > action.peak_fuel:
                self._action = action = _RunningAction(action.ends, fuel, now)
            if now - action.peak_time < self._options.refuel_timeout:
                return _BATTERY_POLL
            _log.warning("leaves '%s' at %.0f %%: it does not charge", depot, 100 * fuel)
        self._action = None
        return None

    def _finish(self, now: float, _: PoseEstimate | None) -> float | None:
        """Complete the waypoint's own POI, and that of a strip that ends here."""
        waypoint = self.waypoint
        next_strip = [after.line for after in self._waypoints[self.index + 1 : self.index + 2]]
        own = waypoint.stop.id if waypoint.action == Action.OBSERVE else None
        excluded = (*next_strip, *self.done, *self.missed)
        served = [poi for poi in (waypoint.line, own) if poi and poi not in excluded]
        self.done += served
        self._phase = self._set_departure
        self._on_waypoint_done(waypoint)
        # A pause of no length, so that this POI is published as done before the next is begun.
        return 0.0 if served else None

    def _set_departure(self, now: float, _: PoseEstimate | None) -> float | None:
        waypoint, stop = self.waypoint, self.waypoint.stop
        if self.index + 1 == len(self._waypoints) and stop.departure <= stop.arrival:
            self._departure = now  # A route ends on arrival, unless a relay is to loiter there.
        elif self.leaves_early and waypoint.action in (Action.OBSERVE, Action.PASS):
            window = waypoint.window if waypoint.action == Action.OBSERVE else None
            start = max(stop.arrival, window[0] if window else 0.0)
            self._departure = now + stop.departure - (start + waypoint.duration)
        else:
            self._departure = self._mission_start + stop.departure
        self._departure, self._phase = self.adjust_departure(self._departure), self._depart
        return None

    def _depart(self, now: float, _: PoseEstimate | None) -> float | None:
        if self._departure - now > _TIME_TOLERANCE:
            return self._departure - now
        if self.index + 1 == len(self._waypoints):
            self._end_route(VehicleState.IDLE)
        else:
            self.index, self._phase = self.index + 1, self._travel
        return None
