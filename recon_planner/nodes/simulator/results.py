"""The expected figures of the plan that a replay began with, and the files that keep them."""

import threading
from pathlib import Path

from recon_planner.formats import save_plan
from recon_planner.formats.atomic import write_atomically
from recon_planner.model import InputError, Mission, Plan
from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.report.picture import save_picture
from recon_planner.simulation import Simulation, simulate


def make_output_dir(settings: SimulatorSettings) -> None:
    """Find out now, and not after the replay, if the folder cannot be made."""
    try:
        Path(settings.output_dir).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"parameter: output_dir: cannot make '{settings.output_dir}' ({error.strerror}); "
            "name another folder"
        ) from None


def assess(
    mission: Mission, plan: Plan, settings: SimulatorSettings, stop: threading.Event
) -> Simulation:
    """Score this very plan. Without figures, the notes say why."""
    try:
        return simulate(
            mission,
            plan=plan,
            runs=settings.runs,
            seed=settings.seed,
            time_limit=settings.time_limit,
            threads=settings.threads or None,
            stop=stop,
        )
    except InputError as error:
        note = (
            f"There is no VSS, because of the published {error}. Give both nodes the same "
            "mission_file, and start the simulator before any vehicle has set out."
        )
    return Simulation(
        mission=mission.name,
        status="unknown",
        objective=mission.objective,
        runs=settings.runs,
        seed=settings.seed,
        notes=(note,),
    )


def save_files(mission: Mission, plan: Plan, found: Simulation, folder: Path) -> None:
    """Write the plan, its picture and its figures."""
    save_plan(plan, folder / "plan.json")
    save_picture(mission, plan, folder / "routes.png")
    write_atomically(folder / "simulation.json", found.model_dump_json(indent=2) + "\n")
