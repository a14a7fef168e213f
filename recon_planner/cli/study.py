"""`recon-planner study`: the VSS of many missions, seeds and availabilities."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.options import Iterations, Method

if TYPE_CHECKING:
    from recon_planner.model import Mission
    from recon_planner.simulation.study.table import Table
    from recon_planner.simulation.study.tasks import Row, Settings, Task

T = TypeVar("T")

_INTERRUPTED = 130


def study(
    missions: Annotated[
        list[str] | None, typer.Argument(metavar="[MISSION]...", help="Mission files, or 'demo'.")
    ] = None,
    pois: Annotated[
        str | None, typer.Option(metavar="10,20", help="Generate missions of these sizes.")
    ] = None,
    vehicles: Annotated[
        int, typer.Option(metavar="N", help="The fleet of a generated mission: 2 or 3.")
    ] = 2,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, help="Use seeds 0 to N - 1.")] = 5,
    availability: Annotated[
        str, typer.Option(metavar="P,P", help="The availabilities to give the vehicle.")
    ] = "1,0.75,0.25,0",
    vehicle: Annotated[
        str | None, typer.Option(metavar="ID", help="Whose availability varies. Default: the last.")
    ] = None,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The CSV to write or to resume."),
    ] = Path("study.csv"),
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for each row. Default: 10.")
    ] = None,
    method: Method = "auto",
    iterations: Iterations = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local processes. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
) -> None:
    """Measure the VSS over missions, seeds and availabilities, into a CSV and two plots."""
    from recon_planner.model import InputError
    from recon_planner.simulation.study.table import open_table
    from recon_planner.simulation.study.tasks import make_tasks

    if not missions and not pois:
        raise InputError("nothing to study; name mission files, or sizes such as --pois 10,20")
    if workers and scheduler is not None:
        raise InputError("--workers: counts local processes; leave it out with --scheduler")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler: is empty; give an address such as tcp://127.0.0.1:8786")
    chances = _listed("--availability", availability, float, "chances such as 1,0.75")
    if not all(0 <= chance <= 1 for chance in chances):
        raise InputError(f"--availability: each must be from 0 to 1, but they are {availability}")
    sizes = _listed("--pois", pois, int, "sizes such as 10,20") if pois else []
    cases = _cases(missions or [], sizes, vehicles, seeds)
    tasks = make_tasks(cases, chances, vehicle, _settings(method, time_limit, iterations))
    with open_table(output) as table:
        missing = table.missing(tasks)
        if len(missing) < len(tasks):
            typer.echo(f"{output}: {len(tasks) - len(missing)} of {len(tasks)} rows done", err=True)
        interrupted = bool(missing) and _run(table, missing, len(tasks), workers, scheduler)
        left = len(table.missing(tasks))
    if not interrupted:
        _report(table.rows, output)
    if left:
        typer.echo(
            f"{left} of {len(tasks)} rows are not in {output}; run the same command to resume",
            err=True,
        )
        raise typer.Exit(_INTERRUPTED if interrupted else 1)


def _listed(option: str, text: str, convert: Callable[[str], T], wanted: str) -> list[T]:
    from recon_planner.model import InputError

    try:
        return list(dict.fromkeys(convert(part) for part in text.split(",")))
    except ValueError:
        raise InputError(f"{option}: must be {wanted}, but is '{text}'") from None


def _settings(method: str, time_limit: float | None, iterations: int | None) -> "Settings":
    from recon_planner.planning.options import DEFAULT_TIME_LIMIT
    from recon_planner.planning.request import make_request
    from recon_planner.simulation.study.tasks import Settings

    make_request(method, time_limit, iterations, 1, 0, None)  # Refuses now what every row would.
    return Settings(method, time_limit or (None if iterations else DEFAULT_TIME_LIMIT), iterations)


def _cases(
    files: Sequence[str], sizes: Sequence[int], vehicles: int, seeds: int
) -> Iterator[tuple[str, int, "Mission"]]:
    from recon_planner.formats import load_mission
    from recon_planner.model import InputError
    from recon_planner.simulation.generator import paper_mission

    generated = {f"paper-{size}x{vehicles}": size for size in sizes}
    labels = set(generated)
    for file in dict.fromkeys(files):
        label = " ".join(Path(file).stem.split())
        if label in labels:
            raise InputError(f"{file}: another mission has the name '{label}'; rename the file")
        labels.add(label)
        mission = load_mission(file)
        yield from ((label, seed, mission) for seed in range(seeds))
    for label, size in generated.items():
        yield from ((label, s, paper_mission(size, s, vehicles=vehicles)) for s in range(seeds))


def _run(
    table: "Table", tasks: Sequence["Task"], total: int, workers: int | None, scheduler: str | None
) -> bool:
    """Add the tasks' rows to the table. True if Ctrl-C cut that short."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from recon_planner.planning import warm_up
    from recon_planner.simulation.study.cluster import run_on_cluster
    from recon_planner.simulation.study.local import run_locally

    if scheduler is None:
        warm_up()  # Once here, or every worker would compile the same kernels.
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    done = total - len(tasks)
    bar = progress.add_task("Studying", total=total, completed=done)
    with stop_on_interrupt() as stop, progress:
        if scheduler is None:
            finished = run_locally(tasks, workers or _cores(), stop)
        else:
            finished = run_on_cluster(tasks, scheduler, stop)
        with contextlib.closing(finished):
            for count, (task, outcome) in enumerate(finished, done + 1):
                if isinstance(outcome, BaseException):
                    news = f"failed: {type(outcome).__name__}: {outcome}"
                else:
                    table.add(outcome)
                    news = "no plan" if outcome.vss is None else f"VSS {outcome.vss:.2f}"
                console.print(f"[{count}/{total}] {task}: {news}")
                progress.advance(bar)
    return stop.is_set()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _report(rows: Sequence["Row"], output: Path) -> None:
    from recon_planner.formats.atomic import write_atomically
    from recon_planner.report import study_plots

    panels = study_plots.panels(rows)
    proved = sum(row.status == "optimal" for row in rows)
    planless = sum(row.vss is None for row in rows)
    if panels:
        width = max(map(len, ["Mission", *panels]))
        heads = ("Availability", "Seeds", "Stochastic", "Deterministic", "VSS")
        typer.echo("Mission".ljust(width) + "".join(f"{head:>15}" for head in heads))
        for name, panel in panels.items():
            for availability, bar in panel.items():
                first, second = study_plots.means(bar)
                figures = "".join(f"{mean:15.2f}" for mean in (first, second, first - second))
                typer.echo(f"{name:<{width}}{availability:15g}{len(bar):15}{figures}")
    typer.echo(f"{output}: {len(rows)} rows, {proved} proved optimal, {planless} without a plan")
    for suffix, plot in (
        ("vehicles", study_plots.reward_by_vehicle),
        ("vss", study_plots.stochastic_against_deterministic),
    ):
        if panels:
            path = output.with_name(f"{output.stem}-{suffix}.png")
            write_atomically(path, plot(panels))
            typer.echo(f"Wrote {path}")
