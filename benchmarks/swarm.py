"""Relay swarms at the sizes of Panowicz and Stecz: the planner, our MILP, and two references.

Run from the repository root: python -m benchmarks.swarm --results swarm.jsonl

The MILP runs alone here: it is given no plan, no cut-off and no bound. The parked relay flies to
one relay site and back and serves nothing; the search chooses the site and the other routes. Every
solve has one core, and every plan is checked.
"""

import argparse
import json
import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

from benchmarks.swarm_family import OBJECTIVES, fleet_size, swarm_mission
from recon_planner.check import check
from recon_planner.exact.coupled.solve import best_timetable
from recon_planner.model import Mission, Plan
from recon_planner.planning import plan, warm_up
from recon_planner.planning.approaches.coupled import Coupled
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.search.coupled.problem import build_problem
from recon_planner.search.coupled.run import CoupledSearch
from recon_planner.search.stopping import StopCriterion

_EARLY_SECONDS = 2.0


class Case(NamedTuple):
    """One row."""

    targets: int
    vehicles: int
    objective: str
    seed: int
    time_limit: float
    milp_limit: float


class Measurement(NamedTuple):
    """Values, but for `first_seconds`. `None` if there is no plan or no bound."""

    first_seconds: float
    early: float | None
    planner: float | None
    milp: float | None
    parked: float | None
    no_radio: float | None
    bound: float | None


def measure(case: Case) -> Measurement:
    """Solve one mission in each way."""
    mission = swarm_mission(*case[:4])
    warm_up("search", mission=mission)
    stop, began = threading.Event(), time.monotonic()
    _value(
        mission,
        plan(mission, threads=1, stop=stop, on_progress=lambda p: stop.set() if p.value else None),
    )
    first_seconds = time.monotonic() - began
    early = plan(mission, threads=1, time_limit=min(_EARLY_SECONDS, case.time_limit))
    planned = plan(mission, threads=1, time_limit=case.time_limit)
    free, coupled = mission.replace(radio=None), Coupled(mission)
    timetables = (
        best_timetable(coupled.layout, None, time.monotonic() + case.milp_limit),
        _parked(coupled, case.time_limit),
    )
    return Measurement(
        first_seconds,
        _value(mission, early),
        _value(mission, planned),
        *(
            None if found is None else _value(mission, coupled.routes(found))
            for found in timetables
        ),
        _value(free, plan(free, threads=1, time_limit=case.time_limit, method="search")),
        planned.bound,
    )


def _parked(coupled: Coupled, seconds: float) -> Timetable:
    found: list[Timetable] = []
    problem = build_problem(coupled.layout)
    search = CoupledSearch(
        coupled.layout, problem, 0, 0, lambda _, timetable: found.append(timetable)
    )
    search.explore(StopCriterion(time.monotonic() + seconds), parked=True)
    return found[-1]


def _value(mission: Mission, found: Plan) -> float | None:
    if not (verdict := check(mission, found)):
        raise SystemExit(f"{mission.name}: {verdict.violations[0]}")
    return verdict.value


def _stored(path: Path | None) -> dict[Case, Measurement]:
    """A last line that a kill has cut short is left out."""
    lines = path.read_text().split("\n")[:-1] if path and path.exists() else []
    return {Case(*case): Measurement(*figures) for case, figures in map(json.loads, lines)}


def main() -> None:
    """Measure the cases that are not in the results file, and print them all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, nargs="+", default=[10, 20, 30, 40])
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=[*OBJECTIVES])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--milp-limit", type=float, default=120.0)
    parser.add_argument("--workers", type=int, default=1, help="cases at once, a core each")
    parser.add_argument("--results", type=Path, help="kept row by row, to resume from")
    options = parser.parse_args()
    limits = options.seed, options.time_limit, options.milp_limit
    cases = [
        Case(targets, fleet_size(targets, objective), objective, *limits)
        for targets in options.targets
        for objective in options.objectives
    ]
    done = _stored(options.results)
    warm_up("search", mission=swarm_mission(*cases[0][:4]))
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        jobs = {pool.submit(measure, case): case for case in cases if case not in done}
        for job in as_completed(jobs):
            done[jobs[job]] = job.result()
            if options.results:
                options.results.write_text("".join(json.dumps(row) + "\n" for row in done.items()))
    early = min(_EARLY_SECONDS, options.time_limit)
    print(
        f"| Targets | Vehicles | Objective | First checked plan (s) | After {early:g} s "
        f"| After {options.time_limit:g} s | MILP, {options.milp_limit:g} s | Relay parked "
        "| No radio rule | Bound |\n" + "| --- " * 10 + "|"
    )
    for case in cases:
        figures = ("none" if figure is None else f"{figure:.2f}" for figure in done[case])
        print("| " + " | ".join([*map(str, case[:3]), *figures]) + " |")


if __name__ == "__main__":
    main()
