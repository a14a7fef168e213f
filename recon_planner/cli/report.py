"""`recon-planner report`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import echo
from recon_planner.cli.inputs import input_files, load_or_plan, refuse_overwriting
from recon_planner.cli.interrupt import stop_on_interrupt

if TYPE_CHECKING:
    from recon_planner.report.headlines import Vss
    from recon_planner.simulation import Simulation

_SECONDS_FOR_VSS = 5.0


def report(
    mission_file: opt.MissionArgument,
    plan_file: opt.OptionalPlan = None,
    output: Annotated[str, opt.output("The page (.html), or only a .png or .svg.")] = "report.html",
    picture: Annotated[
        str | None, opt.value("FILE", "Also draw the routes as .png or .svg.")
    ] = None,
    simulation: Annotated[
        str | None, opt.value("FILE", "Take the VSS from `simulate --plan PLAN --json`.")
    ] = None,
    no_vss: Annotated[
        bool, opt.flag("--no-vss", "Skip the second plan that the VSS needs.")
    ] = False,
    time_limit: opt.TimeLimit = None,
    iterations: opt.Iterations = None,
    method: opt.Method = "auto",
    threads: opt.Threads = None,
    seed: opt.Seed = 0,
    vehicles: opt.Vehicles = None,
    depots: opt.Depots = None,
    fuel_range: opt.Range = None,
) -> None:
    """Write one offline HTML page that replays a plan."""
    from recon_planner.formats.atomic import write_atomically, write_together
    from recon_planner.report.html_page import report_html
    from recon_planner.report.picture import picture_bytes

    if simulation is not None and plan_file is None:
        cause = "is about one plan; give that plan's file after the mission"
        raise api.InputError(f"--simulation: {cause}")
    mission = api.load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    inputs = input_files(mission_file, mission, plan_file)
    if simulation is not None:
        inputs[str(Path(simulation).resolve())] = "the simulation"
    page, pictures = _outputs(output, picture, inputs)
    options = opt.search(time_limit, method, iterations, threads, seed)
    plan = load_or_plan(mission, plan_file, **options)
    files: dict[Path, str | bytes] = {}
    if page is not None:
        if time_limit is not None or iterations is None:
            options["time_limit"] = _SECONDS_FOR_VSS if time_limit is None else time_limit / 2
        vss = "It was left out by --no-vss." if no_vss else _vss(mission, plan, simulation, options)
        files[Path(page)] = report_html(mission, plan, vss)
    files |= {Path(path): picture_bytes(mission, plan, path) for path in pictures}
    if len(files) == 1:
        write_atomically(output, files[Path(output)])
    else:
        write_together(files)
    without = "" if plan.found else f", with no routes: the plan's status is '{plan.status}'"
    echo(f"Wrote {' and '.join(map(str, files))}{without}.")
    raise typer.Exit(0 if plan.found else 1)


def _outputs(
    output: str, picture: str | None, inputs: dict[str, str]
) -> tuple[str | None, list[str]]:
    """The page, if one is wanted, and the pictures. All can be written."""
    from recon_planner.formats.atomic import ensure_writable
    from recon_planner.report.picture import picture_format

    paths = [output] if picture is None else [output, picture]
    refuse_overwriting(inputs, paths)
    for path in paths:
        ensure_writable(path)
    if picture is not None:
        picture_format(picture)
    suffix = Path(output).suffix.lower()
    if suffix in (".png", ".svg"):
        return None, paths
    if suffix not in (".html", ".htm"):
        cause = "a report is a page or a picture; end it .html, .png or .svg"
        raise api.InputError(f"{output}: {cause}")
    return output, paths[1:]


def _vss(
    mission: "api.Mission", plan: "api.Plan", stored: str | None, options: dict[str, Any]
) -> "Vss | str":
    """The figures, or why there are none."""
    from recon_planner.model.variants import is_uncertain
    from recon_planner.report.headlines import Vss

    result = None if stored is None else _stored(stored, mission, plan)
    if not plan.found:
        return "There is no plan."
    if not mission.maximises:
        return f"Chance does not change a planned {mission.objective}."
    if not is_uncertain(mission) and mission.objective == "intel":
        return "Every vehicle is available, and losses on the way are already in the value."
    if not is_uncertain(mission):
        return "No vehicle can be absent or fail, so there is no chance to plan for."
    if result is None:
        from rich.console import Console

        try:
            with stop_on_interrupt() as stop, Console(stderr=True).status("Finding the VSS"):
                result = api.simulate(mission, plan=plan, replans=0, stop=stop, **options)
        except api.InputError as error:
            return f"It could not be simulated: {error}"
    if result.stochastic is None or result.deterministic is None or result.vss is None:
        return " ".join(result.notes) or "No plan that ignores chance was found in time."
    estimates = (
        ("Value of perfect information", result.perfect_information),
        ("Won back by re-planning", result.replanning),
        ("VSS in mean and CVaR together", result.risk_adjusted_vss),
    )
    unproved = ["The figures hold for the plans found, which are not proved optimal."]
    return Vss(
        stochastic=result.stochastic,
        deterministic=result.deterministic,
        value=result.vss,
        percent=result.vss_percent,
        others={label: estimate.value for label, estimate in estimates if estimate},
        notes=(*unproved * (result.status != "optimal"), *result.notes),
    )


def _stored(path: str, mission: "api.Mission", plan: "api.Plan") -> "Simulation":
    from recon_planner.formats.json_text import parse_json
    from recon_planner.formats.text import read_text
    from recon_planner.simulation import Simulation
    from recon_planner.simulation.scoring import expected_value

    result = Simulation.from_data(parse_json(read_text(path), path), path)
    routes = {route.vehicle: route.pois for route in plan.routes if route.pois}
    scored = result.stochastic_plan.routes if result.stochastic_plan else routes
    same = routes == {vehicle: pois for vehicle, pois in scored.items() if pois}
    if same and mission.areas and result.stochastic is not None:  # Lines have no ids to compare.
        same = math.isclose(result.stochastic, expected_value(mission, plan), rel_tol=1e-9)
    if result.mission != mission.name or not same:
        raise api.InputError(
            f"{path}: is the simulation of another mission or plan; make it with "
            "`recon-planner simulate MISSION --plan PLAN --json`, or leave --simulation out"
        )
    return result
