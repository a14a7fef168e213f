"""`recon-planner plan`."""

import contextlib
import os
import sys
import time
from typing import Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.inputs import input_files, refuse_overwriting
from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.progress import progress_line
from recon_planner.planning.options import DEFAULT_TIME_LIMIT, METHODS

# The command ends within the time limit plus 10 % plus 1 s. This much of that second is for
# imports and files; the rest is the planner's and the interpreter's.
_SECONDS_FOR_FILES = 0.3
_SECONDS_TO_DRAW = 1.0


def plan(
    mission_file: opt.MissionArgument,
    output: Annotated[str | None, opt.output("Save the plan as JSON; '-' prints it alone.")] = None,
    picture: Annotated[str | None, opt.value("FILE", "Draw the routes as .png or .svg.")] = None,
    time_limit: Annotated[
        float | None, opt.value("S", "Seconds to spend. Default: 10, or none with --iterations.")
    ] = None,
    iterations: Annotated[
        int | None, opt.value("N", "Stop the search after N steps, for a repeatable plan.")
    ] = None,
    method: Annotated[str, opt.value("NAME", f"One of {', '.join(METHODS)}.")] = "auto",
    solver: Annotated[str | None, opt.value("NAME", "The Pyomo solver for exact methods.")] = None,
    threads: opt.Threads = None,
    seed: opt.Seed = 0,
    vehicles: opt.Vehicles = None,
    depots: opt.Depots = None,
    fuel_range: opt.Range = None,
) -> None:
    """Plan a mission, and show or save the routes."""
    began = time.monotonic()
    mission = api.load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    _refuse_bad_outputs(mission_file, mission, None if output == "-" else output, picture)
    solve = api.plan  # This imports the solvers, which must count as overhead.
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    if time_limit is not None and time_limit > 0:
        overhead = time.monotonic() - began + (_SECONDS_TO_DRAW if picture else 0.0)
        time_limit = max(time_limit - max(overhead - _SECONDS_FOR_FILES, 0.0), time_limit / 4)
    search = opt.search(time_limit, method, iterations, threads, seed)
    # Ctrl-C only stops the search, until the plan is on disk.
    with stop_on_interrupt() as stop:
        with progress_line() as show:
            result = solve(mission, solver=solver, on_progress=show, stop=stop, **search)
        _show_and_save(mission, result, output, picture)
    raise typer.Exit(0 if result.found else 1)


def _refuse_bad_outputs(
    mission_file: str, mission: "api.Mission", output: str | None, picture: str | None
) -> None:
    from recon_planner.formats.atomic import ensure_writable
    from recon_planner.report.picture import picture_format

    if picture is not None:
        picture_format(picture)
    reserved = input_files(mission_file, mission, None) if output or picture else {}
    for path, role in ((output, "the plan"), (picture, "the picture")):
        if path is not None:
            ensure_writable(path)
            refuse_overwriting(reserved, [path], role)
            reserved[os.path.realpath(path)] = role


def _show_and_save(
    mission: "api.Mission", result: "api.Plan", output: str | None, picture: str | None
) -> None:
    from recon_planner.cli.plan_table import print_plan, warning_lines
    from recon_planner.formats.plan_file import plan_text, save_plan
    from recon_planner.model import printable
    from recon_planner.report.picture import save_picture

    # Callbacks run last to first, and each runs even if a disk has filled or a pipe has closed.
    with contextlib.ExitStack() as outputs:
        if picture is not None:
            outputs.callback(save_picture, mission, result, picture)
        if output == "-":
            print(plan_text(result), end="", flush=True)
            for line in warning_lines(result):
                print(printable(line), file=sys.stderr)
        else:
            outputs.callback(print_plan, mission, result)
            if output is not None:
                save_plan(result, output)
