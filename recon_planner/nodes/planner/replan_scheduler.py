"""Keeps the published plan true to the live state."""

import threading
import time
import traceback
from enum import Enum, auto
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from recon_planner import planning
from recon_planner.model import InputError, Mission, Plan
from recon_planner.msg import PoiArray, VehicleStatus
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions import input_messages
from recon_planner.nodes.planner.environment_inputs import EnvironmentInputs
from recon_planner.nodes.planner.publishers import PlanPublisher
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.nodes.worker import BackgroundTask
from recon_planner.replanning.cycle.cycle import ReplanCycle
from recon_planner.replanning.options import lead_time
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile
from recon_planner.replanning.tracking.triggers import ReplanTrigger

# Room for two seconds of reports from a large fleet, while a plan is being published.
_STATUS_QUEUE = 1000
# A longer gap between ticks is the planner's own stall, in which it could hear nobody.
_LONGEST_TICK = 0.25
# Real seconds to discover the fleet. After a kill, DDS can take a whole announcement period of 3 s.
_DISCOVERY = 4.0
# Real seconds from the discovery of a publisher to its first status.
_FIRST_STATUS = 2.5


class SolvePhase(Enum):
    """The kinds of solve."""

    QUICK = auto()
    """The search alone, from the current plan, so that a change is answered at once."""
    POLISH = auto()
    """The full solve after that. It is published only if it changes a route."""
    FULL = auto()


class _Solve(NamedTuple):
    round: ReplanCycle
    stage: SolvePhase
    job: BackgroundTask[None]


class ReplanScheduler:
    """Hears the fleet, runs one solve at a time, and publishes only a current one."""

    def __init__(self, node: BaseNode, settings: PlannerSettings, mission: Mission) -> None:
        self._node, self._settings, self._frame = node, settings, settings.frame_id
        self.state = LiveState(mission, settings)
        self.file = StateFile(settings.state_file, self.state) if settings.state_file else None
        if self.file:
            node.at_exit.callback(self.file.save)
        self.statuses = 0
        """How many have been taken in."""
        self._due: tuple[float, SolvePhase] | None = None
        self._solving: _Solve | None = None
        self._callers: list[Any] = []
        self._leeway = 1.0
        self._began = time.monotonic()
        self._publishers, self._listen_until = 0, _DISCOVERY
        self._clocks = (self._began, node.now())
        self._outputs = PlanPublisher(node, self.state, self._frame)
        node.subscribe_batched(VehicleStatus, "vehicle_status", self._on_status, _STATUS_QUEUE)
        node.subscribe_any_durability(PoiArray, "pois", self._on_pois)
        self.surroundings = EnvironmentInputs(node, settings, self.state, self._react)
        node.create_service(
            Trigger, "replan", self._replan, callback_group=ReentrantCallbackGroup()
        )
        self._react(ReplanTrigger.REPLAN)

    @property
    def busy(self) -> bool:
        """Whether a plan is being made, or is about to be."""
        return self._due is not None or self._solving is not None

    def tick(self) -> None:
        """Notice silence, publish a finished solve, or begin one that is due."""
        self._react(self.state.tick(self._seconds_passed()))
        self.surroundings.pass_on(self.busy, self._solving is not None, self._time_limit())
        knows_the_fleet = self._has_heard_the_fleet()
        if self._solving and self._solving.job.future.done():
            if self._solving.job.stop.is_set():
                self._solving = None
            elif knows_the_fleet:
                solve, self._solving = self._solving, None
                self._conclude(solve)
        waits = self.state.answers_due or not (knows_the_fleet or self.state.mission_start is None)
        if self._due and time.monotonic() >= self._due[0] and not (self._solving or waits):
            stage = self._first_stage() if self.surroundings.catch_up() else self._due[1]
            if not self.surroundings.maps.awaited:
                self._due, self._solving = None, self._begin(stage)
        self._outputs.say_planning(self.busy)
        if self.file:
            self.file.save_if_due()

    def _seconds_passed(self) -> float:
        """On the slower clock, so that neither a paused nor a fast simulation is silence."""
        (real, simulated), self._clocks = self._clocks, (time.monotonic(), self._node.now())
        return max(min(self._clocks[0] - real, self._clocks[1] - simulated, _LONGEST_TICK), 0.0)

    def _has_heard_the_fleet(self) -> bool:
        """After a restart, a plan made before the vehicles report would repeat their work."""
        state, waited = self.state, time.monotonic() - self._began
        if state.plan or waited > _DISCOVERY + _FIRST_STATUS + self._settings.silence_timeout:
            return True
        contacts = [t.contact for t in state.trackers.values()]
        unheard = [one for one in contacts if not (one.heard or one.silent)]
        if any(contact.regular or state.restart.detected for contact in unheard):
            return False
        if (publishers := self._node.count_publishers("vehicle_status")) > self._publishers:
            self._publishers = publishers
            self._listen_until = max(self._listen_until, waited + _FIRST_STATUS)
        return not unheard or waited > self._listen_until

    def _on_status(self, message: Any) -> None:
        report = input_messages.read_status(message, self._frame)
        self._react(self.state.update_status(report, self._node.now()))
        self.statuses += 1

    def _on_pois(self, message: Any) -> None:
        self._react(self.state.set_pois(input_messages.read_pois(message, self._frame)))

    async def _replan(self, _: Any, response: Any) -> Any:
        published = Future(executor=self._node.executor)
        self._callers.append(published)
        pending = self._due[1] if self._due else self._solving and self._solving.stage
        self.state.ask_for_plan()
        # The caller waits for the best answer, unless a change is waiting for a quick one.
        self._schedule(SolvePhase.QUICK if pending == SolvePhase.QUICK else SolvePhase.FULL)
        await published
        response.success, response.message = published.result()
        return response

    def _react(self, news: ReplanTrigger) -> None:
        if news == ReplanTrigger.REPLAN:
            self._schedule(self._first_stage())
        elif news == ReplanTrigger.OUTDATES and self._solving:
            self._schedule(self._due[1] if self._due else self._solving.stage)

    def _schedule(self, stage: SolvePhase) -> None:
        if self._solving:
            self._solving.job.stop.set()
        gathering = self._due and self._due[1] != SolvePhase.POLISH
        when = time.monotonic() + self._settings.coalesce_time
        self._due = (self._due[0] if self._due and gathering else when, stage)
        self._outputs.say_planning(True)

    def _first_stage(self) -> SolvePhase:
        """A quick solve needs a plan to start from, or vehicles that cannot wait."""
        state, settings = self.state, self._settings
        urgent = state.mission_start is not None or any(order.waypoints for order in state.orders)
        worth_it = 0 < settings.quick_time_limit < self._time_limit() and not settings.iterations
        return SolvePhase.QUICK if urgent and worth_it else SolvePhase.FULL

    def _time_limit(self) -> float:
        afresh = self.state.mission_start is None
        return self._settings.time_limit if afresh else self._settings.replan_time_limit

    def _begin(self, stage: SolvePhase) -> _Solve:
        options = self._settings.solve_options() | {"time_limit": self._time_limit()}
        if stage == SolvePhase.QUICK:
            limit = self._settings.quick_time_limit
            options |= {"method": "search", "solver": None, "time_limit": limit}
        lead = lead_time(options["time_limit"]) * self._leeway
        begun = self.state.begin_cycle(self._node.now(), lead, stage == SolvePhase.POLISH)
        first = self.state.plan is None

        def work(stop: threading.Event) -> None:
            if first:  # A way home takes the plain search, which must not compile in an emergency.
                planning.warm_up("search")
            begun.solve(stop, **options)

        return _Solve(begun, stage, self._node.start_task(work))

    def _conclude(self, solve: _Solve) -> None:
        solved, stage = solve.round, solve.stage
        worked = self._worked(solve)
        if self.state.has_overtaken(solved, self._node.now()):
            # The machine is slow or the clock is fast, so the next routes turn further ahead.
            self._leeway *= 2
            self._due = (time.monotonic(), stage)
            return
        self._leeway = max(self._leeway * 0.75, 1.0)
        if (
            stage == SolvePhase.QUICK
            and not solved.summary.found
            and self.state.mission_start is None
        ):
            self._due = (time.monotonic(), SolvePhase.FULL)
            return
        if stage != SolvePhase.POLISH or (worked and solved.upsets):
            self._publish(solved)
        if stage == SolvePhase.QUICK and not solved.summary.optimal:
            self._due = (
                time.monotonic(),
                SolvePhase.POLISH if solved.summary.found else SolvePhase.FULL,
            )

    def _worked(self, solve: _Solve) -> bool:
        try:
            solve.job.future.result()
        except InputError as error:
            solve.round.give_up(str(error))
        except Exception as error:  # Vehicles under way still need the planner.
            self._node.get_logger().error(traceback.format_exc())
            solve.round.give_up(f"The planner has a fault: {error!r}")
        else:
            return True
        return False

    def _publish(self, solved: ReplanCycle) -> None:
        state = self.state
        plan = state.commit(solved, self._node.now())
        if self.file:  # First, so that no revision is ever used for two plans.
            self.file.save()
        self._outputs.publish(plan)
        self.surroundings.note_published()
        summary = " ".join((f"revision {state.revision}: {describe(plan)}.", *plan.notes))
        if plan.found and not state.dangers():
            self._node.get_logger().info(summary)
        else:
            self._node.get_logger().error(summary)
        while self._callers:
            self._callers.pop().set_result((plan.found, summary))


def describe(plan: Plan) -> str:
    """A plan in a few words."""
    if plan.value is None:
        return f"no plan ({plan.status})"
    visits = sum(len(route.pois) for route in plan.routes)
    return f"{plan.status}, value {plan.value:.6g}, {visits} visits, {len(plan.skipped)} skipped"
