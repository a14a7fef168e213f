"""The simulator's report: the run's outcome, and the expected figures of its first plan."""

import threading
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.duration import Duration

from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.formats import save_plan
from recon_planner.formats.atomic import write_atomically
from recon_planner.model import InputError, Mission, Plan
from recon_planner.msg import SimulationReport
from recon_planner.nodes.base import LATCHED, BaseNode
from recon_planner.nodes.conversions.simulation_messages import simulation_report
from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.nodes.worker import BackgroundTask
from recon_planner.replanning.survey import without_strips
from recon_planner.report.picture import save_picture
from recon_planner.simulation import Simulation, simulate
from recon_planner.simulation.summary import summary_lines


class ReportPublisher:
    """Evaluates a plan in the background, and then publishes, prints and saves the report."""

    def __init__(self, node: BaseNode, settings: SimulatorSettings) -> None:
        self._node, self._settings = node, settings
        try:  # Now, so that a bad folder does not show only after the run.
            Path(settings.output_dir).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"parameter: output_dir: cannot make '{settings.output_dir}' ({error.strerror}); "
                "name another folder"
            ) from None
        self._publisher = node.create_publisher(SimulationReport, "simulation_report", LATCHED)
        self._evaluation: BackgroundTask[Simulation] | None = None
        self._plan: Plan

    def try_publish(
        self, fleet: FleetSimulation, mission: Mission, plan: Plan, revision: int, header: Any
    ) -> bool:
        """The first call starts the evaluation. Return `False` while that runs."""
        node = self._node
        if self._evaluation is None:
            self._plan = plan = _as_a_plan_of(mission, plan)
            node.get_logger().info(f"the fleet is at rest; assessing revision {revision}")
            self._evaluation = node.start_task(partial(self._evaluate, mission, plan))
        if not self._evaluation.future.done():
            return False
        result = self._evaluation.future.result()
        self._publisher.publish(simulation_report(fleet, result, revision, header))
        figures = summary_lines(result) if result.found else result.notes
        print("", *fleet.summary_lines(), "", *figures, sep="\n", flush=True)
        saved = not self._settings.output_dir or self._save(mission, self._plan, result)
        if self._settings.exit_when_done:
            self._publisher.wait_for_all_acked(Duration(seconds=2))
            node.exit_code = 0 if result.found and saved else 1
        return True

    def _evaluate(self, mission: Mission, plan: Plan, stop: threading.Event) -> Simulation:
        """Score this very plan. Without figures, the notes say why."""
        draws = self._settings.model_dump(include={"runs", "seed"})
        limit, threads = self._settings.time_limit, self._settings.threads or None
        try:
            return simulate(
                mission, plan=plan, time_limit=limit, threads=threads, stop=stop, **draws
            )
        except InputError as error:
            note = (
                f"There is no VSS, because of the published {error}. Give both nodes the same "
                "mission_file, and start the simulator before any vehicle has set out."
            )
        name, objective = mission.name, mission.objective
        return Simulation(
            mission=name, status="unknown", objective=objective, notes=(note,), **draws
        )

    def _save(self, mission: Mission, plan: Plan, result: Simulation) -> bool:
        folder = self._settings.output_dir
        try:
            save_plan(plan, Path(folder, "plan.json"))
            save_picture(mission, plan, Path(folder, "routes.png"))
            text = result.model_dump_json(indent=2) + "\n"
            write_atomically(Path(folder, "simulation.json"), text)
        except InputError as error:
            self._node.get_logger().error(str(error))
            return False
        print(f"\nSaved plan.json, routes.png and simulation.json in {folder}", flush=True)
        return True


def _as_a_plan_of(mission: Mission, live: Plan) -> Plan:
    """A live plan has strips where the mission has areas."""
    if not mission.areas:
        return live
    from recon_planner.planning.area_plans import restated

    return restated(mission, without_strips(mission, live)) or live
