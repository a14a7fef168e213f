"""Carries out a route: travel, windows, dwells, refuelling, transmissions and departures."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

from recon_planner.execution.driver import Driver, Outcome, Point, PoseEstimate, Target
from recon_planner.execution.options import FollowerOptions
from recon_planner.execution.resume import completes, goes_on_with, keeps_to_departure, resume_point
from recon_planner.execution.stall import NAV2_PATIENCE, PATIENCE, StallTimer
from recon_planner.messages.vehicle_plan import Action, VehiclePlan, Waypoint, headings
from recon_planner.messages.vehicle_status import VehicleState

_log = logging.getLogger(__name__)
_INSTANT = 1e-6
_BATTERY_POLL = 1.0
_BLIND = "its odometry has stopped"


class _Task(NamedTuple):
    step: Waypoint
    ends: float
    fuel: float = 0.0
    """The most that the battery has shown since refuelling began."""
    risen: float | None = None


class Follower:
    """Times are on the node's clock.

    Each phase returns the seconds for which it stays so, or `None` to go straight on to the next.
    """

    def __init__(
        self, driver: Driver, options: FollowerOptions, announce: Callable[[int, bool], None]
    ) -> None:
        """`announce(index, transmit)` is called as the work at a step, or its sending, begins."""
        self._driver, self._options, self._announce = driver, options, announce
        self.activity = VehicleState.IDLE
        self.failure = ""
        self.revision = self.waypoint = 0
        self.done: list[str] = []
        self.missed: list[str] = []
        self._steps: tuple[Waypoint, ...] = ()
        self._yaws: list[float] = []
        self._start = 0.0
        self._phase: Callable[[float, PoseEstimate | None], float | None] = self._travel
        self._task: _Task | None = None
        self._stall = StallTimer(options.tolerance)
        self._last_fix: float | None = None
        self._driving = False

    def take(self, order: VehiclePlan, here: Point, resume_at: int | None = None) -> None:
        """Follow a newer order in place of the present one, unless it is out of action."""
        if (
            self.activity in (VehicleState.FAILED, VehicleState.ABSENT)
            or order.revision <= self.revision
        ):
            return
        steps, start, self.revision = order.waypoints, order.mission_start, order.revision
        if not steps:
            self._rest(VehicleState.IDLE)
            self.waypoint = 0
            return
        index, visit = resume_point(steps, here, self._steps[: self.waypoint + 1], self.done)
        if resume_at is not None:
            index, visit = min(resume_at, len(steps) - 1), True
        phase = self._travel if visit else self._leave
        if task := self._task:
            if goes_on_with(steps, index, task.step):
                index, phase = index + 1, self._finish
            else:
                self._task = None
        self._steps, self._yaws, self._start = steps, headings(steps), start
        self.activity, self.waypoint = VehicleState.UNDER_WAY, index
        self._phase = phase

    def update(self, now: float, fix: PoseEstimate | None, fuel: float | None) -> float:
        """Act on the present. Return the seconds until there is something else to do."""
        self._last_fix = now if fix or self._last_fix is None else self._last_fix
        if fix and self.failure == _BLIND:
            self.recover()
        elif self.activity == VehicleState.IDLE and self._is_blind(now):
            self.fail(_BLIND)  # Or the planner would go on giving it routes.
        while self.activity == VehicleState.UNDER_WAY:
            self._driving = False
            lasts = self._work(self._task, now, fuel) if self._task else self._phase(now, fix)
            if lasts is not None:
                if not self._driving:
                    self._driver.halt()
                    self._stall.pause()
                return lasts
        return math.inf

    def fail(self, reason: str) -> None:
        """Stop, and take no route until `recover`."""
        self._rest(VehicleState.FAILED)
        self.failure = reason

    def recover(self) -> None:
        """Be free for a new route after a failure."""
        if self.activity == VehicleState.FAILED:
            self.activity, self.failure = VehicleState.IDLE, ""

    def _rest(self, activity: VehicleState) -> None:
        if self.activity == VehicleState.UNDER_WAY:
            self._driver.halt()
        self.activity, self._steps, self._task = activity, (), None
        self._stall.reset()

    def _travel(self, now: float, fix: PoseEstimate | None) -> float | None:
        step = self._steps[self.waypoint]
        due = self._start + step.stop.arrival
        target = Target(step.stop.position, self._yaws[self.waypoint], due)
        outcome, lasts, trouble, may_recover = self._driver.drive(target, fix, now)
        if outcome == Outcome.MOVING:
            patience = self._options.patience or (NAV2_PATIENCE if may_recover else PATIENCE)
            stalled = self._stall.update(now, fix.position if fix else None)
            if stalled <= patience and not self._is_blind(now):
                self._driving = True
                return lasts
            self.fail((trouble or f"it has not moved in {patience:g} s") if fix else _BLIND)
        elif outcome == Outcome.ARRIVED:
            self._stall.reset()
            self._phase = self._begin
        elif outcome == Outcome.FAILED:
            self.fail(trouble)
        elif step.action in (Action.REFUEL, Action.END):
            self.fail(f"it cannot reach '{step.stop.id}': {trouble}")
        else:
            self._miss(step.stop.id if step.action == Action.OBSERVE else step.line, trouble)
            self._phase = self._leave
        return None

    def _is_blind(self, now: float) -> bool:
        patience = self._options.patience or PATIENCE
        return self._last_fix is not None and now - self._last_fix > patience

    def _miss(self, poi: str | None, why: str) -> None:
        if poi and poi not in self.done:
            _log.warning("gave up '%s': %s", poi, why)
            if poi not in self.missed:
                self.missed.append(poi)

    def _begin(self, now: float, _: PoseEstimate | None) -> float | None:
        step = self._steps[self.waypoint]
        opens, closes = step.window or (-math.inf, math.inf)
        new = step.action == Action.OBSERVE and step.stop.id not in self.done
        late = now - self._start - closes
        if new and late > self._options.window_grace:
            self._miss(step.stop.id, f"its window closed {late:.3g} s ago")
        elif new or step.action == Action.REFUEL:
            if (early := self._start + opens - now) > _INSTANT:
                return early
            self._task = _Task(step, now + step.duration)
            self.missed = [poi for poi in self.missed if poi != step.stop.id]
            self._announce(self.waypoint, False)
        self._phase = self._finish
        return None

    def _work(self, task: _Task, now: float, fuel: float | None) -> float | None:
        if task.ends - now > _INSTANT:
            return task.ends - now
        if task.step.action == Action.REFUEL and fuel is not None and fuel < self._options.charged:
            risen = now if task.risen is None or fuel > task.fuel else task.risen
            if now - risen < self._options.refuel_timeout:
                self._task = task._replace(fuel=max(fuel, task.fuel), risen=risen)
                return _BATTERY_POLL
            _log.warning(
                "leaves '%s' at %.0f %%: it does not charge", task.step.stop.id, 100 * fuel
            )
        self._task = None
        return None

    def _finish(self, now: float, _: PoseEstimate | None) -> float | None:
        ended = completes(self._steps, self.waypoint)
        served = [poi for poi in ended if poi not in self.done and poi not in self.missed]
        self.done += served
        if self._steps[self.waypoint].stop.transmit:
            self._announce(self.waypoint, True)
        self._phase = self._leave
        # A pause of no length, in which this POI is reported before the next is begun.
        return 0.0 if served else None

    def _leave(self, now: float, _: PoseEstimate | None) -> float | None:
        early = self._start + self._steps[self.waypoint].stop.departure - now
        if early > _INSTANT and keeps_to_departure(self._steps, self.waypoint):
            return early
        if self.waypoint + 1 == len(self._steps):
            self._rest(VehicleState.IDLE)
        else:
            self.waypoint += 1
            self._phase = self._travel
        return None
