"""`recon-planner frontier`: what a smaller threat budget costs."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import covered_share, echo, exposure_figure, figure
from recon_planner.cli.interrupt import stop_on_interrupt

if TYPE_CHECKING:
    from recon_planner.report.frontier import FrontierRow


def frontier(
    mission_file: opt.MissionArgument,
    output: Annotated[Path, opt.output("The folder for the results.", "DIR")] = Path("frontier"),
    points: Annotated[int, opt.value("N", "How many budgets to plan for.")] = 7,
    lowest: Annotated[
        float, opt.value("F", "The least budget, as a share of the exposure with none.")
    ] = 0.4,
    time_limit: Annotated[
        float | None, opt.value("S", "Seconds for each point. Default: 10.")
    ] = None,
    method: opt.Method = "auto",
    iterations: opt.Iterations = None,
    threads: opt.Threads = None,
    seed: opt.Seed = 0,
    as_json: opt.AsJson = False,
) -> None:
    """Trade exposure to threats against reward or cost: a table, a plot and a plan a point."""
    from rich.console import Console

    from recon_planner import planning
    from recon_planner.report.frontier import PLOT, TABLE, save_points

    mission = api.load_mission(mission_file)
    search = opt.search(time_limit, method, iterations, threads, seed)
    status = Console(stderr=True).status("Planning with no budget")

    def show(done: int, total: int) -> None:
        status.update(f"{done} of {total} points done (Ctrl-C keeps them)")

    # Ctrl-C only stops the search, until the points are on disk.
    with _folder(output, (TABLE, PLOT), mission_file), stop_on_interrupt() as stop:
        with status:
            found = planning.frontier(
                mission, points=points, lowest=lowest, stop=stop, on_point=show, **search
            )
        rows = save_points(mission, found, output)
    notes = found[-1].plan.notes if rows[-1].exposure is None else ()
    if rows[-1].value is not None and rows[-1].exposure is None:
        notes += ("The plan with no budget passes right through a threat, so it has no fractions.",)
    if as_json:
        about = {"mission": mission.name, "objective": mission.objective, "notes": notes}
        listed = {"interrupted": stop.is_set(), "points": [row.columns(mission) for row in rows]}
        print(json.dumps(about | listed, indent=2))
    else:
        _print_table(mission, rows)
        echo(*(f"Note: {note}" for note in notes))
        echo(f"Wrote {output / TABLE}, with {PLOT} and each point's plan and mission beside it")
    raise typer.Exit(0 if any(row.value is not None for row in rows) else 1)


@contextlib.contextmanager
def _folder(output: Path, names: Sequence[str], mission_file: str) -> Iterator[None]:
    """Refuse a bad folder before any planning, and leave no new one behind if that fails."""
    from recon_planner.formats.atomic import ensure_writable
    from recon_planner.model import InputError
    from recon_planner.model.errors import cause_of

    source = Path(mission_file).resolve()
    if source.parent == output.resolve() and source.match("point-*.mission.yaml"):
        raise InputError(f"{output}: the points would overwrite the mission; choose another folder")
    new = not output.exists()
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made a folder: {cause_of(error)}"
        raise InputError(f"{output}: {cause}; choose another") from None
    try:
        for name in names:
            ensure_writable(output / name)
        yield
    finally:
        if new and not any(output.iterdir()):
            output.rmdir()


def _print_table(mission: "api.Mission", rows: Sequence["FrontierRow"]) -> None:
    value = mission.objective.capitalize()
    lines = [["Point", "Share", "Budget", "Exposure", value, "Bound", "Fuel", "POIs"]]
    lines[0] += [*["Covered"] * bool(mission.areas), "Status"]
    for k, row in enumerate(rows, 1):
        budget = "none" if row.budget is None else exposure_figure(row.budget)
        exposure = "-" if row.value is None else exposure_figure(row.exposure)
        figures = map(figure, (row.value, row.bound, row.fuel, row.pois))
        share = f"{100 * row.fraction:.4g} %"
        covered = ["-" if row.covered is None else covered_share(row.covered)] * bool(mission.areas)
        lines.append([str(k), share, budget, exposure, *figures, *covered, row.status])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))
