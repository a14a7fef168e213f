"""The planner node."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from recon_planner.model import Mission
from recon_planner.nodes.base import BaseNode, load_fleet_mission
from recon_planner.nodes.diagnostics import compile_warnings, diagnostic_array
from recon_planner.nodes.planner.live_planner import LivePlanner
from recon_planner.nodes.planner.mission_service import MissionService
from recon_planner.nodes.planner.operator_services import OperatorServices
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.planning.request import make_request
from recon_planner.replanning import diagnostics

_TICK = 0.05


class PlannerNode(BaseNode):
    """Serves `plan_mission`, and with a `mission_file` keeps that mission planned."""

    def __init__(self) -> None:
        super().__init__("planner")
        settings = self.read_settings(PlannerSettings)
        make_request(**settings.solve_options())  # Refuses bad options now, not at each solve.
        self._live: LivePlanner | None = None
        if settings.mission_file:
            self._live = LivePlanner(self, settings, load_fleet_mission(settings.mission_file))
            OperatorServices(self, settings, self._live)
            self.create_steady_timer(_TICK, self._live.tick)
            self.create_steady_timer(1.0, self._live.look_ahead)
        else:
            self.get_logger().warning("no mission_file is set, so only plan_mission is served")
        self.create_steady_timer(_TICK, MissionService(self, settings, self._mission).tick)
        health = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_steady_timer(1.0, lambda: health.publish(self._diagnostics()))

    def _mission(self) -> Mission | None:
        return self._live.state.stated if self._live else None

    def _diagnostics(self) -> Any:
        """A `DiagnosticArray`: the status of the plan, and for a fleet that of its approaches."""
        errors: list[str] = []
        warnings = [*compile_warnings()]
        values: dict[str, object] = {"refused_messages": self.refused}
        fleet_plan = "no mission_file, so only plan_mission is served"
        if live := self._live:
            state = live.state
            errors += diagnostics.errors(state, live.file)
            warnings += live.environment.maps.warnings(state.mission)
            warnings += diagnostics.warnings(state)
            fleet_plan = diagnostics.describe(state.plan) if state.plan else "making the first plan"
            fleet_plan += "" if live.file else "; progress is not saved, as there is no state_file"
            values |= {
                "revision": state.plan_revision,
                "proposed_revision": proposed.revision if (proposed := state.proposed) else 0,
                "planning": str(live.scheduler.busy).lower(),
                "statuses": live.statuses,
                "progress_saved": str(bool(live.file and not live.file.fault)).lower(),
            }
            for name, tracker in state.trackers.items():
                values[f"vehicle/{name}"] = diagnostics.activity(tracker)
            for name, share in state.survey.shares_swept(state.done).items():
                values[f"area/{name}"] = f"{share:.3f}"
        warnings += [*self.doubts.values(), *self.recent_refusals()]
        array = diagnostic_array(self, "plan", errors, warnings, fleet_plan, values)
        if live and len(live.state.trackers) > 1:
            near, apart = live.state.approaches, "no vehicles come dangerously near each other"
            own = diagnostic_array(self, "separation", near.errors, near.warnings, apart, {})
            array.status = [*array.status, *own.status]
        return array
