"""`recon-planner frontier`: what a smaller threat budget costs."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.options import AsJson, Iterations, Method, MissionArgument, Seed, Threads
from recon_planner.cli.wording import exposure_figure, figure, printable

if TYPE_CHECKING:
    from recon_planner.model import Mission
    from recon_planner.planning import FrontierPoint
    from recon_planner.report.frontier import FrontierRow

_TABLE, _PLOT = "frontier.csv", "frontier.png"


def frontier(
    mission_file: MissionArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ] = Path("frontier"),
    points: Annotated[int, typer.Option(metavar="N", help="How many budgets to plan for.")] = 7,
    lowest: Annotated[
        float,
        typer.Option(metavar="F", help="The least budget, as a share of the exposure with none."),
    ] = 0.4,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for each point. Default: 10.")
    ] = None,
    method: Method = "auto",
    iterations: Iterations = None,
    threads: Threads = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Trade exposure to threats against reward or cost: a table, a plot and a plan a point."""
    from rich.console import Console

    from recon_planner import planning
    from recon_planner.formats import load_mission

    mission = load_mission(mission_file)
    # Ctrl-C stays gentle until the points are safe on disk.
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
        for line in (
            *(f"Note: {note}" for note in notes),
            f"Wrote {output / _TABLE}, with {_PLOT} and each point's plan and mission beside it",
        ):
            print(printable(line))
    raise typer.Exit(0 if any(row.value is not None for row in rows) else 1)


@contextlib.contextmanager
def _folder(output: Path, mission_file: str) -> Iterator[None]:
    """Refuse a bad folder before any planning, and leave no new one behind if that fails."""
    from recon_planner.formats.atomic import ensure_writable
    from recon_planner.model import InputError

    source = Path(mission_file).resolve()
    if source.parent == output.resolve() and source.match("point-*.mission.yaml"):
        raise InputError(f"{output}: the points would overwrite the mission; choose another folder")
    new = not output.exists()
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{output}: cannot be made a folder: {cause}; choose another") from None
    try:
        for name in (_TABLE, _PLOT):
            ensure_writable(output / name)
        yield
    finally:
        if new and not any(output.iterdir()):
            output.rmdir()


def _save(
    mission: "Mission", points: Sequence["FrontierPoint"], folder: Path
) -> list["FrontierRow"]:
    from recon_planner.formats import save_mission, save_plan
    from recon_planner.formats.atomic import write_atomically
    from recon_planner.model.variants import with_threat_budget
    from recon_planner.report.frontier import FrontierRow, csv_text, plot

    rows = []
    # If the plan with no budget has no exposure to take fractions of, it is the only point.
    unlimited = points[-1].plan.exposure is None
    for k, (fraction, budget, plan) in enumerate(points, 1):
        stem = f"point-{k:0{len(str(len(points)))}}"
        row = FrontierRow.of(fraction, None if unlimited else budget, plan, stem)
        save_plan(plan, folder / row.plan)
        # A plan's bound holds only for its own budget, so `check` needs that mission.
        save_mission(with_threat_budget(mission, row.budget), folder / row.mission)
        rows.append(row)
    write_atomically(folder / _TABLE, csv_text(rows))
    write_atomically(folder / _PLOT, plot(mission, rows))
    return rows


def _print_table(mission: "Mission", rows: Sequence["FrontierRow"]) -> None:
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
