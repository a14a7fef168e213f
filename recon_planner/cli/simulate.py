"""`recon-planner simulate`: what planning for absences and failures is worth."""

from typing import Annotated

import typer

from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.options import (
    AsJson,
    Iterations,
    Method,
    MissionArgument,
    Seed,
    Threads,
    TimeLimit,
)


def simulate(
    mission: MissionArgument,
    runs: Annotated[int, typer.Option(metavar="N", help="How many paired draws.")] = 1000,
    plan: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Assess this plan in place of the stochastic one."),
    ] = None,
    replans: Annotated[
        int,
        typer.Option(
            metavar="N", help="Outcomes to solve for perfect information and re-planning, or 0."
        ),
    ] = 32,
    range_loss: Annotated[
        float,
        typer.Option(metavar="SHARE", help="The most that a radio's range loses in a draw."),
    ] = 0.2,
    time_limit: TimeLimit = None,
    method: Method = "auto",
    iterations: Iterations = None,
    threads: Threads = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Compare the plan made for absences and failures with the one that ignores them."""
    from rich.console import Console

    from recon_planner import simulation
    from recon_planner.formats import load_mission, load_plan
    from recon_planner.simulation.summary import summary_lines

    loaded = load_mission(mission)
    given = None if plan is None else load_plan(plan)
    with stop_on_interrupt() as stop, Console(stderr=True).status("Planning and simulating"):
        result = simulation.simulate(
            loaded,
            runs=runs,
            seed=seed,
            time_limit=time_limit,
            threads=threads,
            plan=given,
            stop=stop,
            method=method,
            iterations=iterations,
            replans=replans,
            range_loss=range_loss,
        )
    typer.echo(result.model_dump_json(indent=2) if as_json else "\n".join(summary_lines(result)))
    if not result.found:
        raise typer.Exit(1)
