"""The planner node."""

from diagnostic_msgs.msg import DiagnosticArray

from recon_planner.model import Mission
from recon_planner.nodes.base import BaseNode, load_fleet_mission
from recon_planner.nodes.planner.diagnostics import diagnostics
from recon_planner.nodes.planner.mission_service import MissionService
from recon_planner.nodes.planner.replan_scheduler import ReplanScheduler
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.planning.request import make_request

_TICK = 0.05


class PlannerNode(BaseNode):
    """Serves `plan_mission`, and with a `mission_file` keeps that mission planned."""

    def __init__(self) -> None:
        super().__init__("planner")
        settings = self.read_settings(PlannerSettings)
        make_request(**settings.solve_options())  # Refuses bad options now, not at each solve.
        self._live: ReplanScheduler | None = None
        if settings.mission_file:
            self._live = ReplanScheduler(self, settings, load_fleet_mission(settings.mission_file))
            self.create_steady_timer(_TICK, self._live.tick)
        else:
            self.get_logger().warning("no mission_file is set, so only plan_mission is served")
        self.create_steady_timer(_TICK, MissionService(self, settings, self._mission).tick)
        health = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_steady_timer(1.0, lambda: health.publish(diagnostics(self, self._live)))

    def _mission(self) -> Mission | None:
        return self._live.state.mission if self._live else None
