"""`recon-planner plan`."""

import contextlib
import os
import time
from typing import TYPE_CHECKING, Annotated

import typer

from recon_planner.cli.given_plan import inputs_of, refuse_overwriting
from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.options import (
    Depots,
    MissionArgument,
    Range,
    Seed,
    Threads,
    Vehicles,
)
from recon_planner.cli.progress import progress_line
from recon_planner.planning.options import DEFAULT_TIME_LIMIT, METHODS

if TYPE_CHECKING:
    from recon_planner.model import Mission, Plan

# The command ends within the time limit plus 10 % plus 1 s. This much of that second is for
# imports and files; the rest is the planner's and the interpreter's.
_SECONDS_FOR_FILES = 0.3
_SECONDS_TO_DRAW = 1.0


def plan(
    mission_file: MissionArgument,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Save the plan as JSON; '-' prints it alone."
        ),
    ] = None,
    picture: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the routes as .png or .svg.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds to spend. Default: 10, or none with --iterations."),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Stop the search after N steps, for a repeatable plan."),
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")
    ] = "auto",
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="The Pyomo solver for exact methods.")
    ] = None,
    threads: Threads = None,
    seed: Seed = 0,
    vehicles: Vehicles = None,
    depots: Depots = None,
    fuel_range: Range = None,
) -> None:
    """Plan a mission, and show or save the routes."""
    began = time.monotonic()
    from recon_planner.formats import load_mission

    mission = load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    _refuse_bad_outputs(mission_file, mission, None if output == "-" else output, picture)
    from recon_planner.planning import plan as solve

    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    if time_limit is not None and time_limit > 0:
        chores = time.monotonic() - began + (_SECONDS_TO_DRAW if picture else 0.0)
        time_limit = max(time_limit - max(chores - _SECONDS_FOR_FILES, 0.0), time_limit / 4)
    # Ctrl-C stays gentle until the plan is safe on disk.
    with stop_on_interrupt() as stop:
        with progress_line() as show:
            result = solve(
                mission,
                time_limit=time_limit,
                method=method,
                threads=threads,
                seed=seed,
                iterations=iterations,
                solver=solver,
                on_progress=show,
                stop=stop,
            )
        _deliver(mission, result, output, picture)
    raise typer.Exit(0 if result.found else 1)


def _refuse_bad_outputs(
    mission_file: str, mission: "Mission", output: str | None, picture: str | None
) -> None:
    from recon_planner.formats.atomic import ensure_writable

    if picture is not None:
        from recon_planner.report.picture import picture_format

        picture_format(picture)
    taken = inputs_of(mission_file, mission, None) if output or picture else {}
    for path, role in ((output, "the plan"), (picture, "the picture")):
        if path is not None:
            ensure_writable(path)
            refuse_overwriting(taken, [path], role)
            taken[os.path.realpath(path)] = role


def _deliver(mission: "Mission", result: "Plan", output: str | None, picture: str | None) -> None:
    from recon_planner.cli.table import print_plan
    from recon_planner.formats.plan_file import plan_text, save_plan

    # Callbacks run last to first, and each runs even if a disk has filled or a pipe has closed.
    with contextlib.ExitStack() as outputs:
        if picture is not None:
            from recon_planner.report.picture import save_picture

            outputs.callback(save_picture, mission, result, picture)
        if output == "-":
            print(plan_text(result), end="", flush=True)
        else:
            outputs.callback(print_plan, mission, result)
            if output is not None:
                save_plan(result, output)
