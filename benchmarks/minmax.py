"""The gap to the best known makespans of min-max multiple travelling salesman instances.

The folder has `best_known.csv`, with the columns instance, vehicles, value, and the instances of He
and Hao: a line of name, metric, cities and vehicles, then one of number, x and y for each city. The
first city is the depot. Every plan is scored by the checker.

Run from the repository root: python -m benchmarks.minmax FOLDER
`--ortools` needs: pip install -r requirements/peers.txt
"""

import argparse
import contextlib
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.instances import Instance, gap_of, read_folder
from recon_planner import Mission, Plan, plan
from recon_planner.planning import warm_up
from recon_planner.planning.approaches.tours import Tours
from recon_planner.routing.tour import Tour

US, ORTOOLS = "recon_planner", "OR-Tools"
_SMALL = 150  # Cities. The summary has a row for instances up to this size, and one for the rest.


class Result(NamedTuple):
    """Of one solver on one instance."""

    cities: int
    gap: float | None
    """Per cent above the best known makespan. `None` if there was no plan in time."""
    cpu_seconds: float


def read_mission(path: Path) -> Mission:
    """With vehicles at 1 m/s, so that the makespan is the length of the longest tour."""
    (name, _, _, vehicles), *rows = filter(None, map(str.split, path.read_text().splitlines()))
    depot, *pois = ({"id": number, "position": [float(x), float(y)]} for number, x, y in rows)
    fleet = [{"id": f"v{k + 1}", "start": depot["id"]} for k in range(int(vehicles))]
    return Mission.from_data(
        {"name": name, "objective": "makespan", "depots": [depot], "pois": pois, "vehicles": fleet}
    )


def run(solver: str, instance: Instance, options: argparse.Namespace) -> Result:
    """Plan one instance on one core."""
    mission = read_mission(instance.path)
    if solver == US:
        warm_up("search")
    began = time.process_time()
    found = _by_us(mission, options) if solver == US else _by_ortools(mission, options.time_limit)
    seconds = time.process_time() - began
    return Result(len(mission.places), found and gap_of(instance, mission, found), seconds)


def _by_us(mission: Mission, options: argparse.Namespace) -> Plan:
    steps = options.iterations
    limit = None if steps else options.time_limit
    return plan(
        mission, method="search", threads=1, seed=options.seed, time_limit=limit, iterations=steps
    )


def _by_ortools(mission: Mission, time_limit: float) -> Plan | None:
    from benchmarks.peers.ortools_span import shortest_longest_tour

    points = np.array([place.position[:2] for place in mission.places])
    routes = shortest_longest_tour(points, len(mission.vehicles), time_limit)
    if routes is None:
        return None
    return Tours(mission).routes(
        tuple(Tour.quickest([0, *route, 0]) if route else Tour() for route in routes)
    )


def summary(results: dict[str, list[Result]]) -> str:
    """A Markdown table, by solver and size."""
    lines = ["| Solver | Cities | Cases | With a plan | Mean gap (%) | Widest gap (%) |"]
    lines.append("| --- | --- |" + " ---: |" * 4)
    for solver, own in results.items():
        for label, small in ((f"Up to {_SMALL}", True), (f"Over {_SMALL}", False)):
            if part := [result for result in own if (result.cities <= _SMALL) == small]:
                gaps = [result.gap for result in part if result.gap is not None]
                figures = f"{statistics.mean(gaps):.3f} | {max(gaps):.2f}" if gaps else " | "
                lines.append(f"| {solver} | {label} | {len(part)} | {len(gaps)} | {figures} |")
    return "\n".join(lines)


def main() -> None:
    """Print a CSV row for each instance and solver, then a summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*"], help="names, or patterns such as mtsp*")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--iterations", type=int, help="for our search, in place of the time limit")
    parser.add_argument(
        "--ortools", action="store_true", help="also run OR-Tools, with a span cost"
    )
    parser.add_argument("--jobs", type=int, default=1, help="instances planned at once")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not (options.folder / "best_known.csv").is_file():
        parser.error(f"{options.folder} has no best_known.csv")
    if not (instances := read_folder(options.folder, options.only)):
        parser.error("no instance matches --only")

    warm_up("search")  # So that only one process compiles.
    results: dict[str, list[Result]] = {US: [], ORTOOLS: []} if options.ortools else {US: []}
    context = multiprocessing.get_context("spawn")
    with contextlib.ExitStack() as stack:
        # OR-Tools brings a HiGHS of its own, so each solver has its own processes.
        pools = {
            s: stack.enter_context(ProcessPoolExecutor(options.jobs, context)) for s in results
        }

        def in_turn(instance: Instance) -> dict[str, Result]:
            return {s: pool.submit(run, s, instance, options).result() for s, pool in pools.items()}

        print("instance,solver,best_known,gap,cpu_seconds")
        done = stack.enter_context(ThreadPoolExecutor(options.jobs)).map(in_turn, instances)
        for instance, by_solver in zip(instances, done, strict=True):
            for solver, result in by_solver.items():
                results[solver].append(result)
                gap = "" if result.gap is None else f"{result.gap:.3f}"
                row = instance.path.stem, solver, instance.best_known, gap
                print(*row, f"{result.cpu_seconds:.1f}", sep=",", flush=True)
    print("\n" + summary(results))


if __name__ == "__main__":
    main()
