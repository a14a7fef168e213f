"""`recon-planner frontier`: what a smaller threat budget costs."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import echo, exposure_figure, figure
from recon_planner.cli.interrupt import stop_on_interrupt

if TYPE_CHECKING:
    from recon_planner.planning import FrontierPoint
    from recon_planner.report.frontier import FrontierRow

_TABLE, _PLOT = "frontier.csv", "frontier.png"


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

    mission = api.load_mission(mission_file)
    # Ctrl-C only stops the search, until the points are on disk.
    with _folder(output, mission_file), stop_on_interrupt() as stop:
        with Console(stderr=True).status("Planning with no budget") as status:
            found = planning.frontier(
                mission,
                points=points,
                lowest=lowest,
                time_limit=time_limit,
                method=method,
                threads=threads,
                seed=seed,
                iterations=iterations,
                stop=stop,
                on_point=lambda done, total: status.update(
                    f"{done} of {total} points done (Ctrl-C keeps them)"
                ),
            )
        rows = _save(mission, found, output)
    notes = found[-1].plan.notes if rows[-1].exposure is None else ()
    if rows[-1].value is not None and rows[-1].exposure is None:
        notes += ("The plan with no budget passes right through a threat, so it has no fractions.",)
    if as_json:
        about = {"mission": mission.name, "objective": mission.objective, "notes": notes}
        listed = {"interrupted": stop.is_set(), "points": [row._asdict() for row in rows]}
        print(json.dumps(about | listed, indent=2))
    else:
        _print_table(mission, rows)
        echo(*(f"Note: {note}" for note in notes))
        echo(f"Wrote {output / _TABLE}, with {_PLOT} and each point's plan and mission beside it")
    raise typer.Exit(0 if any(row.value is not None for row in rows) else 1)


@contextlib.contextmanager
def _folder(output: Path, mission_file: str) -> Iterator[None]:
    """Refuse a bad folder before any planning, and leave no new one behind if that fails."""
    from recon_planner.formats.atomic import ensure_writable
    from recon_planner.model.errors import InputError, cause_of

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
        for name in (_TABLE, _PLOT):
            ensure_writable(output / name)
        yield
    finally:
        if new and not any(output.iterdir()):
            output.rmdir()


def _save(
    mission: "api.Mission", points: Sequence["FrontierPoint"], folder: Path
) -> list["FrontierRow"]:
    from recon_planner.formats.atomic import write_atomically
    from recon_planner.model.variants import with_threat_budget
    from recon_planner.report.frontier import FrontierRow, csv_text, plot

    rows = []
    # If the plan with no budget has no exposure to take fractions of, it is the only point.
    unlimited = points[-1].plan.exposure is None
    for k, (fraction, budget, plan) in enumerate(points, 1):
        stem = f"point-{k:0{len(str(len(points)))}}"
        row = FrontierRow.of(fraction, None if unlimited else budget, plan, stem)
        api.save_plan(plan, folder / row.plan)
        # A plan's bound holds only for its own budget, so `check` needs that mission.
        api.save_mission(with_threat_budget(mission, row.budget), folder / row.mission)
        rows.append(row)
    write_atomically(folder / _TABLE, csv_text(rows))
    write_atomically(folder / _PLOT, plot(mission, rows))
    return rows


def _print_table(mission: "api.Mission", rows: Sequence["FrontierRow"]) -> None:
    value = mission.objective.capitalize()
    lines: list[tuple[str, ...]] = [
        ("Point", "Share", "Budget", "Exposure", value, "Bound", "Fuel", "POIs", "Status")
    ]
    lines += [
        (
            str(k),
            f"{100 * row.fraction:.4g} %",
            "none" if row.budget is None else exposure_figure(row.budget),
            "-" if row.value is None else exposure_figure(row.exposure),
            *(figure(number) for number in (row.value, row.bound, row.fuel, row.pois)),
            row.status,
        )
        for k, row in enumerate(rows, 1)
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))
