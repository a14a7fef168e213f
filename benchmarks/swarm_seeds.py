"""How far the seeds of the search disagree on relay swarms.

Run from the repository root: python -m benchmarks.swarm_seeds --workers 2

The search was tuned on the missions of family seed 0, and not on those of 1. Every solve has one
core, and every plan is checked.
"""

import argparse
import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.swarm_family import OBJECTIVES, fleet_size, swarm_mission
from recon_planner.check import check
from recon_planner.model import Mission
from recon_planner.planning import plan, warm_up


def values(mission: Mission, seeds: int, time_limit: float) -> list[float]:
    """Of the search's plan, by seed."""
    warm_up("search", mission=mission)
    found = []
    for seed in range(seeds):
        planned = plan(mission, method="search", threads=1, time_limit=time_limit, seed=seed)
        verdict = check(mission, planned)
        if not verdict or verdict.value is None:
            raise SystemExit(f"{mission.name}, seed {seed}: {verdict.violations}")
        found.append(verdict.value)
    return found


def main() -> None:
    """Print a row for each mission, and a summary for each family seed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, nargs="+", default=[20, 30, 40])
    parser.add_argument("--family-seeds", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--seeds", type=int, default=4, help="of the search, for each mission")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--workers", type=int, default=1, help="missions at once, a core each")
    options = parser.parse_args()
    cases = [(n, fleet_size(n, name), name) for n in options.targets for name in OBJECTIVES]
    solve = partial(values, seeds=options.seeds, time_limit=options.time_limit)
    warm_up("search", mission=swarm_mission(*cases[0], 0))
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for family_seed in options.family_seeds:
            print(f"\nFamily seed {family_seed}\n")
            print("| Targets | Vehicles | Objective | Best | Mean | Worst | Spread (%) |")
            print("| --- " * 7 + "|")
            missions, spreads = [swarm_mission(*case, family_seed) for case in cases], []
            for case, found in zip(cases, pool.map(solve, missions), strict=True):
                spreads.append(100 * (1 - min(found) / max(found)))
                figures = max(found), statistics.mean(found), min(found), spreads[-1]
                cells = [*map(str, case), *(f"{figure:.2f}" for figure in figures)]
                print("| " + " | ".join(cells) + " |", flush=True)
            print(
                f"\nSpread: mean {statistics.mean(spreads):.2f} %, most {max(spreads):.2f} %, "
                f"within 1 % on {sum(spread <= 1 for spread in spreads)} of {len(spreads)}."
            )


if __name__ == "__main__":
    main()
