"""The `plan_mission` service and the `optimize_mission` action: a plan or a typed error out."""

import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from recon_planner import planning
from recon_planner.action import OptimizeMission
from recon_planner.check.places import PlaceIndex
from recon_planner.formats.mission_request import read_request
from recon_planner.messages import VehiclePlan
from recon_planner.model import InputError, Mission, Route
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import or_nan, to_header
from recon_planner.nodes.conversions.plan_messages import fleet_plan_message
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.nodes.worker import BackgroundTask
from recon_planner.planning.options import Progress
from recon_planner.replanning.dispatch import waypoints_of
from recon_planner.srv import PlanMission

Response = PlanMission.Response

# Each solve takes cores from the live plan.
_MOST_AT_ONCE = 2
_SECONDS_BETWEEN_FEEDBACK = 1.0


@dataclass
class _Caller:
    """A client that waits for an answer. Only an action's has a goal."""

    request: Any
    answered: Any
    goal: Any = None
    began: float = field(default_factory=time.monotonic)
    figures: tuple[float | None, float | None] = (None, None)
    """The value and the bound. The solve's thread sets them."""
    last_feedback: tuple[float, object] = (0.0, None)

    def on_progress(self, progress: Progress) -> None:
        self.figures = progress.value, progress.bound

    def publish_feedback(self) -> None:
        now, figures, (then, sent) = time.monotonic(), self.figures, self.last_feedback
        if figures != sent or now - then >= _SECONDS_BETWEEN_FEEDBACK:
            self.last_feedback, (value, bound) = (now, figures), map(or_nan, figures)
            feedback = OptimizeMission.Feedback(seconds=now - self.began, value=value, bound=bound)
            self.goal.publish_feedback(feedback)


class MissionService:
    """Solves each request beside the executor, apart from the live state."""

    def __init__(
        self, node: BaseNode, settings: PlannerSettings, own: Callable[[], Mission | None]
    ) -> None:
        self._node, self._settings, self._own = node, settings, own
        self._running: dict[BackgroundTask[Any], _Caller] = {}
        group = ReentrantCallbackGroup()
        node.create_service(PlanMission, "plan_mission", self._serve, callback_group=group)
        action = ActionServer(
            *(node, OptimizeMission, "optimize_mission", self._optimize),
            callback_group=group,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        node.at_exit.callback(action.destroy)

    def tick(self) -> None:
        """Publish feedback, pass on cancellations, and answer the requests that are solved."""
        for worker, caller in list(self._running.items()):
            solved = worker.future.done()
            if caller.goal is not None:
                caller.publish_feedback()
                if caller.goal.is_cancel_requested:
                    worker.stop.set()
            if solved:
                self._running.pop(worker).answered.set_result(worker)

    async def _serve(self, request: Any, _: Any) -> Any:
        return await self._solve(request)

    async def _optimize(self, goal: Any) -> Any:
        # Every goal is accepted, because a rejection cannot say why.
        answer = await self._solve(goal.request, goal)
        if goal.is_cancel_requested:
            goal.canceled()
        elif answer.error:
            goal.abort()
        else:
            goal.succeed()
        return OptimizeMission.Result(error=answer.error, message=answer.message, plan=answer.plan)

    async def _solve(self, request: Any, goal: Any = None) -> Any:
        if len(self._running) >= _MOST_AT_ONCE:
            message = f"{_MOST_AT_ONCE} requests are being solved; ask again when one is answered"
            return Response(error=Response.ERROR_BUSY, message=message)
        caller = _Caller(request, Future(executor=self._node.executor), goal)
        work = partial(self._answer, caller, self._own(), self._node.now())
        worker = self._node.start_task(work)
        self._running[worker] = caller
        await caller.answered
        try:
            return worker.future.result()
        except Exception as error:  # A fault in one request must not end the live plan.
            self._node.get_logger().error(traceback.format_exc())
            return Response(error=Response.ERROR_INTERNAL, message=repr(error))

    def _answer(
        self, caller: _Caller, mission: Mission | None, now: float, stop: threading.Event
    ) -> Any:
        try:
            if caller.request.mission:
                folder = Path(self._settings.mission_file).parent.resolve()
                mission = read_request(caller.request.mission, folder)
            if mission is None:
                raise InputError("mission: is empty, and the planner has no mission_file; give one")
        except InputError as error:
            return Response(error=Response.ERROR_BAD_MISSION, message=str(error))
        try:
            options = self._options(caller.request.options)
            plan = planning.plan(mission, stop=stop, on_progress=caller.on_progress, **options)
        except InputError as error:
            return Response(error=Response.ERROR_BAD_OPTIONS, message=str(error))

        places, planned = PlaceIndex(mission), {route.vehicle: route for route in plan.routes}
        routes = [planned.get(v.id) or Route(vehicle=v.id) for v in mission.vehicles]
        vehicle_plans = [
            VehiclePlan(route, waypoints_of(places, route), 0, now, now) for route in routes
        ]
        header = to_header(now, self._settings.frame_id)
        response = Response(plan=fleet_plan_message(mission, plan, vehicle_plans, 0, header))
        if not plan.found:
            proved = plan.status == "infeasible"
            response.error = Response.ERROR_INFEASIBLE if proved else Response.ERROR_NOT_FOUND
            response.message = " ".join(plan.notes) or f"the plan's status is '{plan.status}'"
        return response

    def _options(self, asked: Any) -> dict[str, Any]:
        options = self._settings.solve_options()
        if asked.method not in ("", options["method"]):
            # These two were chosen for the node's own method, and another may refuse them.
            options |= {"solver": None, "iterations": None}
        for name in ("time_limit", "method", "solver", "threads", "iterations"):
            options[name] = getattr(asked, name) or options[name]
        if asked.seed >= 0:
            options["seed"] = asked.seed
        return options
