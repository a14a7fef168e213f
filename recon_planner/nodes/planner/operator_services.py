"""The services by which an operator commands the live mission."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from std_srvs.srv import Trigger

from recon_planner.messages import Command
from recon_planner.model import InputError
from recon_planner.nodes.base import BaseNode, load_fleet_mission
from recon_planner.nodes.planner.live_planner import LivePlanner
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.replanning.commands import command_vehicles
from recon_planner.replanning.reload import reload_mission
from recon_planner.replanning.tracking.triggers import ReplanTrigger
from recon_planner.srv import ApprovePlan, CommandVehicles

_COMMANDS = {"hold": Command.HOLD, "resume": None, "recall": Command.RECALL}


class OperatorServices:
    """What is accepted is in the state file before the caller hears so."""

    def __init__(self, node: BaseNode, settings: PlannerSettings, live: LivePlanner) -> None:
        self._node, self._path, self._live = node, settings.mission_file, live
        serve = partial(node.create_service, callback_group=ReentrantCallbackGroup())
        serve(Trigger, "replan", self._replan)
        serve(ApprovePlan, "approve", self._approve)
        serve(Trigger, "reload_mission", lambda _, response: self._answer(self._reload, response))
        for name, command in _COMMANDS.items():
            serve(CommandVehicles, name, partial(self._command, command))

    async def _replan(self, _: Any, response: Any) -> Any:
        self._live.scheduler.request_plan()
        response.success, response.message = await self._next_plan()
        return response

    async def _approve(self, request: Any, response: Any) -> Any:
        def approve() -> tuple[ReplanTrigger, str]:
            self._live.scheduler.approve(request.revision)
            return ReplanTrigger.NONE, f"revision {request.revision} is approved"

        if self._answer(approve, response).success:
            response.success, response.message = await self._next_plan()
        return response

    async def _next_plan(self) -> tuple[bool, str]:
        published = self._live.next_plan()
        await published
        found, summary = published.result()
        return found, summary

    def _command(self, command: Command | None, request: Any, response: Any) -> Any:
        change = partial(command_vehicles, self._live.state, request.vehicles, command)
        return self._answer(change, response)

    def _reload(self) -> tuple[ReplanTrigger, str]:
        mission = load_fleet_mission(self._path)
        answer = reload_mission(self._live.state, mission)
        self._live.environment.maps.on_file(mission)
        return answer

    def _answer(self, change: Callable[[], tuple[ReplanTrigger, str]], response: Any) -> Any:
        live, log = self._live, self._node.get_logger()
        try:
            trigger, response.message = change()
        except InputError as error:
            response.message = str(error)
            log.warning(f"refused a request: {error}")
            return response
        live.on_trigger(trigger)
        if live.file:
            live.file.save()
            response.message += f"; {live.file.fault}" if live.file.fault else ""
        log.info(response.message)
        response.success = True
        return response
