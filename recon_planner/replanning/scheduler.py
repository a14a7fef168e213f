"""Decides when to solve, and whether a result is still current enough to publish."""

import threading
import time
import traceback
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from recon_planner import planning
from recon_planner.model import InputError
from recon_planner.replanning.cycle.replan_cycle import ReplanCycle
from recon_planner.replanning.delivery import altered
from recon_planner.replanning.options import lead_time
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.tracking.triggers import ReplanTrigger

_PATIENCE = 2.0  # Seconds, on both clocks, for which changes may go on ending solves.


class Worker(Protocol):
    """A solve on another thread."""

    stop: threading.Event
    future: Future[None]


class SolvePhase(Enum):
    QUICK = auto()
    """The search alone, from the current plan, so that a change is answered at once."""
    IMPROVE = auto()
    """The full solve after that. It is published only if it changes a route."""
    FULL = auto()
    APPROVED = auto()
    """Under `require_approval`, in place of the quick one. It plans only approved work, and so is
    published at once. The full solve after it is proposed."""


class _Solve(NamedTuple):
    cycle: ReplanCycle
    phase: SolvePhase
    worker: Worker
    began: float
    premises: object
    """Of a solve that is overdue: no change ends it while these hold. Otherwise `None`."""


class ReplanScheduler:
    """Runs one solve at a time. Wherever it takes `now`, that is the planner's clock."""

    def __init__(
        self,
        state: LiveState,
        solve_options: Mapping[str, Any],
        start_worker: Callable[[Callable[[threading.Event], None]], Worker],
        log_error: Callable[[str], object],
    ) -> None:
        self._state, self._options, self._solve_options = state, state.options, solve_options
        self._start_worker, self._log_error = start_worker, log_error
        self.running: _Solve | None = None
        self._next: SolvePhase | None = None
        self._due, self._lead, self._lead_factor = 0.0, 0.0, 1.0
        self._gathered = 0.0
        """When the latest burst of changes counts as over."""
        self._quick_seconds = 0.0
        """What the last quick solve took, or before that the first plan."""
        self._unanswered_since: tuple[float, float] | None = None
        """When the first solve for a change with no answer began: by `now`, and in real time."""
        self._last_result: ReplanCycle | None = None
        """While nothing has happened since. A first plan goes out just as it was proposed."""
        self._granted: ReplanCycle | None = None
        self._asked = False
        """Whether a caller waits for the next result."""

    @property
    def busy(self) -> bool:
        """Whether a plan is being made, or is about to be."""
        return bool(self._next or self.running or self._granted)

    @property
    def time_limit(self) -> float:
        """Of a full solve."""
        started = self._state.mission_start is not None
        return self._options.replan_time_limit if started else self._options.time_limit

    def on_trigger(self, trigger: ReplanTrigger) -> None:
        if trigger == ReplanTrigger.REPLAN and self._goes_on():
            self._next = self._first_phase()
        elif trigger == ReplanTrigger.REPLAN:
            self._schedule(self._first_phase())
        elif trigger == ReplanTrigger.RESTART_SOLVE and self.running:
            self._schedule(self._next or self.running.phase)

    def request_plan(self) -> None:
        """The caller waits for the best answer, unless a change is waiting for a quick one."""
        pending = self._next or (self.running and self.running.phase)
        self._state.request_plan()
        self._state.approval.withdraw()
        self._asked = True
        quick = pending == SolvePhase.QUICK or self._options.require_approval
        self._schedule(self._first_phase() if quick else SolvePhase.FULL)

    def approve(self, revision: int) -> None:
        """Have the proposal of this revision published, or raise `InputError`."""
        state = self._state
        if not self._options.require_approval:
            raise InputError("no plan waits for approval, as require_approval is not set")
        state.approval.grant(revision, state.basis, state.stated.pois)
        state.unsaved = True
        if self._last_result and state.mission_start is None:
            self._granted = self._last_result
        else:
            self._schedule(SolvePhase.APPROVED)

    def is_due(self, fleet_known: bool) -> bool:
        """Whether `begin` may be called. A mission under way is planned only for a known fleet."""
        state = self._state
        waits = state.acks_due or not (fleet_known or state.mission_start is None)
        return bool(self._next) and time.monotonic() >= self._due and not (self.running or waits)

    def begin(self, now: float, changed: bool) -> None:
        """Start the solve that is due. `changed`: the state has just had a further change."""
        phase = self._next if self._next and not changed else self._first_phase()
        options = {**self._solve_options, "time_limit": self.time_limit}
        if phase != SolvePhase.APPROVED and self._state.proposed:
            self._next = None
            return
        if phase in (SolvePhase.QUICK, SolvePhase.APPROVED) and self._has_quick_solves():
            limit = self._options.quick_time_limit
            options |= {"method": "search", "solver": None, "time_limit": limit}
        self._lead = lead_time(options["time_limit"]) * self._lead_factor
        kind = phase == SolvePhase.IMPROVE, phase == SolvePhase.APPROVED
        cycle = self._state.begin_cycle(now, self._lead, *kind)
        first = self._state.plan is None

        def work(stop: threading.Event) -> None:
            if first:  # A return to base takes the search, which must not compile in an emergency.
                planning.warm_up("search")
            began = time.monotonic()
            cycle.solve(stop, **options)
            if (first or phase == SolvePhase.QUICK) and not stop.is_set():
                self._quick_seconds = time.monotonic() - began

        premises = self._state.premises if self._is_overdue(phase, now) else None
        self._next = None
        self.running = _Solve(cycle, phase, self._start_worker(work), now, premises)

    def take_result(self, now: float, fleet_known: bool) -> ReplanCycle | None:
        """The finished cycle, if it is to be published or proposed. Schedules the next solve."""
        if granted := self._granted:
            self._granted = self._last_result = None
            return granted
        if not (self.running and self.running.worker.future.done()):
            return None
        cycle, phase, worker, began, premises = self.running
        if premises and not worker.stop.is_set() and self._state.defies_a_command(cycle):
            worker.stop.set()
        if time.monotonic() < self._gathered and not worker.stop.is_set():
            return None
        if worker.stop.is_set() or fleet_known:
            self.running = None
        if worker.stop.is_set() or not fleet_known:
            return None
        succeeded = self._succeeded(cycle, worker)
        if self._state.needs_approval(cycle):
            self._last_result = cycle
            return cycle
        if self._state.is_too_late(cycle, now):
            # The machine is slow or the clock is fast, so the next routes divert further ahead.
            self._lead_factor *= min(max(1.5 * (now - began) / self._lead, 2.0), 4.0)
            self._next, self._due = self._next or phase, time.monotonic()
            return cycle if self._state.keep_urgent_returns(cycle, now) else None
        self._unanswered_since = None
        if now - began < self._lead / 2:
            self._lead_factor = max(self._lead_factor * 0.75, 1.0)
        if phase == SolvePhase.APPROVED:
            return self._approved_result(cycle)
        if phase == SolvePhase.IMPROVE:
            return cycle if succeeded and cycle.changes_routes else None
        result = cycle.fleet_plan
        unpublished = not result.solved.found and self._state.mission_start is None
        if phase == SolvePhase.QUICK and not self._next and (unpublished or not result.optimal):
            self._next = SolvePhase.IMPROVE if result.solved.found else SolvePhase.FULL
            self._due = time.monotonic()
        return None if phase == SolvePhase.QUICK and unpublished else cycle

    def _approved_result(self, cycle: ReplanCycle) -> ReplanCycle | None:
        state = self._state
        granted = state.approval.granted
        # Before the start, a full solve begins afresh, and so would always propose something.
        up_to_date = (
            granted or state.mission_start is None
        ) and state.approval.pois == state.stated.pois
        self._next = SolvePhase.IMPROVE if up_to_date and not self._asked else SolvePhase.FULL
        self._asked = False
        self._due = time.monotonic()
        if granted or state.plan is None or altered(cycle, state.trackers):
            return cycle
        state.confirm(cycle)
        return None

    def _is_overdue(self, phase: SolvePhase, now: float) -> bool:
        """Call it as a solve begins. A proposal must be for the latest state, so it never is."""
        waits = self._state.mission_start is not None and phase != SolvePhase.IMPROVE
        if not waits or self._options.require_approval:
            return False
        real = time.monotonic()
        since = self._unanswered_since = self._unanswered_since or (now, real)
        return min(now - since[0], real - since[1]) > _PATIENCE

    def _goes_on(self) -> bool:
        """Whether the running solve outlives a change, which then gets the next.

        On a slow machine, changes that come faster than a solve would otherwise get no answer.
        """
        running = self.running
        if running is None or running.premises is None or running.worker.stop.is_set():
            return False
        return running.premises == self._state.premises

    def _schedule(self, phase: SolvePhase) -> None:
        self._last_result = self._granted = None
        if self.running:
            self.running.worker.stop.set()
        if self._next in (None, SolvePhase.IMPROVE):  # Otherwise changes are being gathered.
            self._due = self._gather(phase)
        self._next = phase

    def _gather(self, phase: SolvePhase) -> float:
        """When to begin. A quick solve that will outlast a burst need not wait for its end."""
        now, seconds = time.monotonic(), self._options.coalesce_time
        if now < self._gathered:
            return self._gathered
        self._gathered = now + seconds
        outlasts = phase == SolvePhase.QUICK and self._quick_seconds > seconds
        return now if outlasts else self._gathered

    def _first_phase(self) -> SolvePhase:
        """A quick solve needs a plan to start from, or vehicles that cannot wait."""
        state = self._state
        urgent = state.mission_start is not None or any(p.waypoints for p in state.vehicle_plans)
        if self._options.require_approval:
            return SolvePhase.APPROVED if urgent or state.approval.work else SolvePhase.FULL
        return SolvePhase.QUICK if urgent and self._has_quick_solves() else SolvePhase.FULL

    def _has_quick_solves(self) -> bool:
        shorter = 0 < self._options.quick_time_limit < self.time_limit
        return shorter and not self._solve_options.get("iterations")

    def _succeeded(self, cycle: ReplanCycle, worker: Worker) -> bool:
        try:
            worker.future.result()
        except InputError as error:
            cycle.abort(str(error))
        except Exception as error:  # Vehicles under way still need the planner.
            self._log_error(traceback.format_exc())
            cycle.abort(f"The planner has a fault: {error!r}")
        else:
            return True
        return False
