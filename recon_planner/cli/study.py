"""`recon-planner study`: the VSS of many missions, seeds and availabilities."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.planning.options import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from recon_planner.simulation.study.cases import Row, StudyCase
    from recon_planner.simulation.study.table import Table

T = TypeVar("T")

_INTERRUPTED = 130


def study(
    missions: Annotated[
        list[str] | None, opt.argument("[MISSION]...", "Mission files, or 'demo'.")
    ] = None,
    pois: Annotated[str | None, opt.value("10,20", "Generate missions of these sizes.")] = None,
    vehicles: Annotated[int, opt.value("N", "The fleet of a generated mission: 2 or 3.")] = 2,
    seeds: Annotated[int, opt.value("N", "Use seeds 0 to N - 1.", min=1)] = 5,
    availability: Annotated[
        str, opt.value("P,P", "The availabilities to give the vehicle.")
    ] = "1,0.75,0.25,0",
    vehicle: Annotated[
        str | None, opt.value("ID", "Whose availability varies. Default: the last.")
    ] = None,
    output: Annotated[Path, opt.output("The CSV to write or to resume.")] = Path("study.csv"),
    time_limit: Annotated[
        float | None, opt.value("S", "Seconds for each row. Default: 10.")
    ] = None,
    method: opt.Method = "auto",
    iterations: opt.Iterations = None,
    workers: Annotated[
        int | None, opt.value("N", "Local processes. Default: one a core.", min=1)
    ] = None,
    scheduler: Annotated[
        str | None, opt.value("ADDRESS", "Run on this Dask cluster instead.")
    ] = None,
) -> None:
    """Measure the VSS over missions, seeds and availabilities, into a CSV and two plots."""
    from recon_planner.planning.request import make_request
    from recon_planner.simulation.study.cases import Settings, make_cases
    from recon_planner.simulation.study.table import open_table

    if not missions and not pois:
        raise api.InputError("nothing to study; name mission files, or sizes such as --pois 10,20")
    if workers and scheduler is not None:
        raise api.InputError("--workers: counts local processes; leave it out with --scheduler")
    if scheduler is not None and not scheduler.strip():
        raise api.InputError("--scheduler: is empty; give an address such as tcp://127.0.0.1:8786")
    chances = _parse_list("--availability", availability, float, "chances such as 1,0.75")
    if not all(0 <= chance <= 1 for chance in chances):
        cause = f"each must be from 0 to 1, but they are {availability}"
        raise api.InputError(f"--availability: {cause}")
    sizes = _parse_list("--pois", pois, int, "sizes such as 10,20") if pois else []
    seeded = _seeded_missions(missions or [], sizes, vehicles, seeds)
    make_request(method, time_limit, iterations, 1, 0, None)  # Refuses now what every row would.
    time_limit = time_limit or (None if iterations else DEFAULT_TIME_LIMIT)
    cases = make_cases(seeded, chances, vehicle, Settings(method, time_limit, iterations))
    with open_table(output) as table:
        missing = table.missing(cases)
        if done := len(cases) - len(missing):
            typer.echo(f"{output}: {done} of {len(cases)} rows done", err=True)
        interrupted = bool(missing) and _run(table, missing, done, workers, scheduler)
        left = len(table.missing(cases))
    if not interrupted:
        _summarise(table.rows, output)
    if left:
        state = f"{left} of {len(cases)} rows are not in {output}"
        typer.echo(f"{state}; run the same command to resume", err=True)
        raise typer.Exit(_INTERRUPTED if interrupted else 1)


def _parse_list(option: str, text: str, convert: Callable[[str], T], wanted: str) -> list[T]:
    try:
        return list(dict.fromkeys(convert(part) for part in text.split(",")))
    except ValueError:
        raise api.InputError(f"{option}: must be {wanted}, but is '{text}'") from None


def _seeded_missions(
    files: Sequence[str], sizes: Sequence[int], vehicles: int, seeds: int
) -> Iterator[tuple[str, int, "api.Mission"]]:
    from recon_planner.simulation.generator import paper_mission

    generated = {f"paper-{size}x{vehicles}": size for size in sizes}
    labels = set(generated)
    for file in dict.fromkeys(files):
        label = " ".join(Path(file).stem.split())
        if label in labels:
            raise api.InputError(f"{file}: another mission has the name '{label}'; rename the file")
        labels.add(label)
        mission = api.load_mission(file)
        yield from ((label, seed, mission) for seed in range(seeds))
    for label, size in generated.items():
        yield from ((label, s, paper_mission(size, s, vehicles=vehicles)) for s in range(seeds))


def _run(
    table: "Table", cases: list["StudyCase"], done: int, workers: int | None, scheduler: str | None
) -> bool:
    """Add the tasks' rows to the table. True if Ctrl-C cut that short."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from recon_planner.planning import warm_up
    from recon_planner.planning.request import usable_cores
    from recon_planner.simulation.study.cluster import run_on_cluster
    from recon_planner.simulation.study.local import run_locally

    if scheduler is None:
        warm_up()  # Once here, or every worker would compile the same kernels.
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    total = done + len(cases)
    bar = progress.add_task("Studying", total=total, completed=done)
    with stop_on_interrupt() as stop, progress:
        if scheduler is None:
            finished = run_locally(cases, workers or usable_cores(), stop)
        else:
            finished = run_on_cluster(cases, scheduler, stop)
        with contextlib.closing(finished):
            for count, (case, outcome) in enumerate(finished, done + 1):
                if isinstance(outcome, BaseException):
                    result = f"failed: {type(outcome).__name__}: {outcome}"
                else:
                    table.add(outcome)
                    result = "no plan" if outcome.vss is None else f"VSS {outcome.vss:.2f}"
                console.print(f"[{count}/{total}] {case}: {result}")
                progress.advance(bar)
    return stop.is_set()


def _summarise(rows: Sequence["Row"], output: Path) -> None:
    from recon_planner.formats.atomic import write_atomically
    from recon_planner.report import study_plots

    panels = study_plots.panels(rows)
    proved = sum(row.status == "optimal" for row in rows)
    unsolved = sum(row.vss is None for row in rows)
    if panels:
        width = max(map(len, ["Mission", *panels]))
        heads = ("Availability", "Seeds", "Stochastic", "Deterministic", "VSS")
        typer.echo("Mission".ljust(width) + "".join(f"{head:>15}" for head in heads))
        for name, panel in panels.items():
            for availability, bar in panel.items():
                first, second = study_plots.means(bar)
                figures = "".join(f"{mean:15.2f}" for mean in (first, second, first - second))
                typer.echo(f"{name:<{width}}{availability:15g}{len(bar):15}{figures}")
    typer.echo(f"{output}: {len(rows)} rows, {proved} proved optimal, {unsolved} without a plan")
    for suffix, plot in study_plots.plots(panels):
        path = output.with_name(f"{output.stem}-{suffix}.png")
        write_atomically(path, plot)
        typer.echo(f"Wrote {path}")
