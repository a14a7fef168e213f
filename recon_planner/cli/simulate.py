"""`recon-planner simulate`: what planning for absences and failures is worth."""

from typing import Annotated, Any

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.interrupt import stop_on_interrupt


def simulate(
    mission: opt.MissionArgument,
    runs: Annotated[int, opt.value("N", "How many paired draws.")] = 1000,
    plan: Annotated[
        str | None, opt.value("FILE", "Assess this plan in place of the stochastic one.")
    ] = None,
    replans: Annotated[
        int, opt.value("N", "Outcomes to solve for perfect information and re-planning, or 0.")
    ] = 32,
    range_loss: Annotated[
        float, opt.value("SHARE", "The most that a radio's range loses in a draw.")
    ] = 0.2,
    time_limit: opt.TimeLimit = None,
    method: opt.Method = "auto",
    iterations: opt.Iterations = None,
    threads: opt.Threads = None,
    seed: opt.Seed = 0,
    as_json: opt.AsJson = False,
) -> None:
    """Compare the plan made for absences and failures with the one that ignores them."""
    from rich.console import Console

    from recon_planner.simulation.summary import summary_lines

    loaded = api.load_mission(mission)
    given = None if plan is None else api.load_plan(plan)
    search = opt.search(time_limit, method, iterations, threads, seed)
    draws: dict[str, Any] = {"runs": runs, "replans": replans, "range_loss": range_loss}
    with stop_on_interrupt() as stop, Console(stderr=True).status("Planning and simulating"):
        result = api.simulate(loaded, plan=given, stop=stop, **draws, **search)
    typer.echo(result.model_dump_json(indent=2) if as_json else "\n".join(summary_lines(result)))
    raise typer.Exit(0 if result.found else 1)
