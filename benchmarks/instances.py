"""The gap to the best known values on a folder of public instances. Every plan is checked.

The folder has the instance files and `best_known.csv`, with the columns instance, vehicles, value.
Run from the repository root: python -m benchmarks.instances FOLDER
"""

import argparse
import csv
import fnmatch
import multiprocessing
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import recon_planner
from benchmarks import green_vrp
from benchmarks.memory import peak_megabytes
from recon_planner.planning import warm_up


class Instance(NamedTuple):
    """One row of `best_known.csv`."""

    path: Path
    vehicles: int
    best_known: float
    held_out: bool = False
    """Every second instance, in the order of their names, is kept from tuning."""

    def mission(self) -> recon_planner.Mission:
        """The package reads every format but that of the green VRP, which has no fleet size."""
        if self.path.suffix == ".dat":
            return green_vrp.mission(self.path)
        return recon_planner.load_mission(self.path, vehicles=self.vehicles)


class Result(NamedTuple):
    """One checked plan."""

    instance: str
    vehicles: int
    best_known: float
    value: float
    gap: float
    """Per cent of the best known value. Negative if the plan is better."""
    seconds: float
    megabytes: float
    """The peak of the process so far."""
    held_out: bool


def read_folder(folder: Path, patterns: list[str]) -> list[Instance]:
    """The instances whose names match any of the patterns."""
    files = {path.stem: path for path in folder.iterdir()}
    with (folder / "best_known.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    names = sorted({row["instance"] for row in rows})
    held_out = set(names[1::2])
    return [
        Instance(files[name], int(row.get("vehicles", 0)), float(row["value"]), name in held_out)
        for name, row in ((row["instance"], row) for row in rows)
        if any(fnmatch.fnmatch(name, pattern) for pattern in patterns)
    ]


def gap_of(instance: Instance, mission: recon_planner.Mission, plan: recon_planner.Plan) -> float:
    """Per cent of the best known value, by the checker. Negative if the plan is better."""
    verdict = recon_planner.check(mission, plan)
    if not verdict.ok:
        raise RuntimeError(f"{instance.path.name}: {verdict.violations[0]}")
    worse_by = (instance.best_known - verdict.value) * (1 if mission.maximises else -1)
    return 100 * worse_by / instance.best_known + 0.0


def run(instance: Instance, time_limit: float, method: str, threads: int, seed: int) -> Result:
    """Plan one instance, and score the plan with the checker."""
    mission = instance.mission()
    plan = recon_planner.plan(
        mission, time_limit=time_limit, method=method, threads=threads, seed=seed
    )
    return Result(
        instance.path.stem,
        instance.vehicles,
        instance.best_known,
        plan.value,
        gap_of(instance, mission, plan),
        plan.seconds,
        peak_megabytes(),
        instance.held_out,
    )


def summary(results: list[Result]) -> str:
    """A Markdown table: all cases, and each half."""
    lines = [
        "| Part | Cases | Mean gap (%) | With none below 0 | Widest gap (%) | Equal to best known "
        "| Better | Mean time (s) | Longest (s) | Peak memory (MB) |",
        "| --- " * 10 + "|",
    ]
    for name, halves in (("All", {False, True}), ("Tuning", {False}), ("Held out", {True})):
        if part := [result for result in results if result.held_out in halves]:
            gaps, seconds = [r.gap for r in part], [r.seconds for r in part]
            lines.append(
                f"| {name} | {len(gaps)} | {statistics.mean(gaps):.3f} "
                f"| {statistics.mean(max(gap, 0.0) for gap in gaps):.3f} | {max(gaps):.2f} "
                f"| {sum(abs(gap) < 1e-9 for gap in gaps)} | {sum(gap <= -1e-9 for gap in gaps)} "
                f"| {statistics.mean(seconds):.2f} | {max(seconds):.2f} "
                f"| {max(result.megabytes for result in part):.0f} |"
            )
    return "\n".join(lines)


def main() -> None:
    """Print a CSV row for each instance as it ends, then a summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*"], help="names, or patterns such as p4.*")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--method", default="search")
    parser.add_argument("--threads", type=int, default=1, help="for each instance")
    parser.add_argument("--jobs", type=int, default=1, help="instances planned at once")
    parser.add_argument("--every", type=int, default=1, help="plan only every N-th instance")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not (options.folder / "best_known.csv").is_file():
        parser.error(f"{options.folder} has no best_known.csv")
    instances = read_folder(options.folder, options.only)[:: options.every]
    if not instances:
        parser.error("no instance matches --only")

    warm_up(options.method)  # Compiling takes time and memory that no instance should bear.
    job = partial(
        run,
        time_limit=options.time_limit,
        method=options.method,
        threads=options.threads,
        seed=options.seed,
    )
    results, rows = [], csv.writer(sys.stdout, lineterminator="\n")
    rows.writerow(Result._fields)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(options.jobs, context, partial(warm_up, options.method)) as pool:
        for result in pool.map(job, instances):
            results.append(result)
            rows.writerow(f"{cell:.8g}" if isinstance(cell, float) else cell for cell in result)
            sys.stdout.flush()
    print("\n" + summary(results))


if __name__ == "__main__":
    main()
