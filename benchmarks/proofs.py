"""How fast the paper's family is proved optimal, and how wide the gap is where it is not.

Run from the repository root: python -m benchmarks.proofs
"""

import argparse
import multiprocessing
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from benchmarks.memory import peak_megabytes
from recon_planner.check import check
from recon_planner.model import InputError
from recon_planner.planning import plan, warm_up
from recon_planner.simulation.generator import paper_mission

_HEADER = (
    "| POIs | Solver | Limit (s) | Proved | Mean time (s) | Longest (s) "
    "| Mean gap (%) | Widest gap (%) | Peak memory (MB) |"
)


class Case(NamedTuple):
    """One call of the planner."""

    pois: int
    seed: int
    time_limit: float
    solver: str
    method: str
    threads: int


class Measurement(NamedTuple):
    """What one call gave."""

    proved: bool
    seconds: float
    gap: float
    megabytes: float


def measure(case: Case) -> Measurement:
    """Plan and check one mission. Peak memory never falls, so each needs a fresh process."""
    mission = paper_mission(case.pois, case.seed)
    warm_up()
    began = time.perf_counter()
    result = plan(
        mission,
        time_limit=case.time_limit,
        method=case.method,
        solver=case.solver,
        threads=case.threads,
    )
    seconds = time.perf_counter() - began
    verdict = check(mission, result)
    if not verdict:
        raise RuntimeError(f"{mission.name}: {verdict.violations[0]}")
    # The planner's peak plus its solver process's, as if the two came at the same moment.
    megabytes = peak_megabytes() + peak_megabytes(resource.RUSAGE_CHILDREN)
    gap = 1.0 if result.gap is None else result.gap
    return Measurement(result.status == "optimal", seconds, gap, megabytes)


def measure_in_subprocess(case: Case) -> Measurement:
    """Measure in a process of its own, and say so on standard error."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        one = pool.submit(measure, case).result()
    print(
        f"{case.pois} POIs, seed {case.seed}, {case.solver}: {one.seconds:.1f} s, "
        f"gap {one.gap:.3%}, {one.megabytes:.0f} MB",
        file=sys.stderr,
    )
    return one


def table_row(case: Case, runs: list[Measurement]) -> str:
    """One size and solver, over its seeds."""
    seconds, gaps = [run.seconds for run in runs], [100 * run.gap for run in runs]
    return (
        f"| {case.pois} | {case.solver} | {case.time_limit:g} "
        f"| {sum(run.proved for run in runs)} of {len(runs)} "
        f"| {statistics.mean(seconds):.1f} | {max(seconds):.1f} "
        f"| {statistics.mean(gaps):.3f} | {max(gaps):.3f} "
        f"| {max(run.megabytes for run in runs):.0f} |"
    )


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[20, 30, 60], help="POIs")
    parser.add_argument("--seeds", type=int, default=5, help="missions a size, from seed 0")
    parser.add_argument(
        "--time-limits", type=float, nargs="+", default=[60], help="seconds: one, or one a size"
    )
    parser.add_argument("--solvers", nargs="+", default=["highs"], help="Pyomo solver names")
    parser.add_argument(
        "--method", default="auto", choices=["auto", "milp", "extensive", "lshaped"]
    )
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    limits = options.time_limits * (len(options.sizes) if len(options.time_limits) == 1 else 1)
    if len(limits) != len(options.sizes):
        parser.error("--time-limits takes one value, or one for each of --sizes")
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")

    warm_up()  # Compiling takes memory too, and should count against no case.
    rows = []
    for pois, limit in zip(options.sizes, limits, strict=True):
        for solver in options.solvers:
            case = Case(pois, 0, limit, solver, options.method, options.threads)
            try:
                runs = [
                    measure_in_subprocess(case._replace(seed=seed)) for seed in range(options.seeds)
                ]
            except InputError as error:
                parser.error(str(error))
            rows.append(table_row(case, runs))
    print(_HEADER, "|" + " --- |" * (_HEADER.count("|") - 1), *rows, sep="\n")


if __name__ == "__main__":
    main()
