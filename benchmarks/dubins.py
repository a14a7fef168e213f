"""Team orienteering for fixed wings: Chao's instances with a turn radius of 1. Plans are checked.

The folder has the instance files and `best_known.csv`, with the columns instance and value.
Run from the repository root: python -m benchmarks.dubins FOLDER
"""

import argparse
import csv
import statistics
from pathlib import Path

import recon_planner
from recon_planner import Mission
from recon_planner.planning import warm_up

MOTION = {"model": "fixed_wing", "turn_radius": 1}


def mission_of(path: Path) -> Mission:
    """The limit is on time, at a speed of 1, so that it counts whole arcs and not their chords."""
    mission = recon_planner.load_mission(path)
    fleet = [
        v.replace(kind="air", motion=MOTION, max_distance=None, max_duration=v.max_distance)
        for v in mission.vehicles
    ]
    return mission.replace(vehicles=fleet)


def main() -> None:
    """Print a row for each instance as it ends, then a summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--every", type=int, default=1, help="plan only every N-th instance")
    parser.add_argument("--first", type=int, default=0, help="the index of the first to plan")
    options = parser.parse_args()
    if not (options.folder / "best_known.csv").is_file():
        parser.error(f"{options.folder} has no best_known.csv")
    with (options.folder / "best_known.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))[options.first :: options.every]
    results = []
    for row in rows:
        mission = mission_of(options.folder / f"{row['instance']}.txt")
        warm_up("search", mission=mission)
        plan = recon_planner.plan(
            mission, time_limit=options.time_limit, method="search", threads=1
        )
        verdict = recon_planner.check(mission, plan)
        if not verdict.ok:
            raise RuntimeError(f"{row['instance']}: {verdict.violations[0]}")
        results.append((float(row["value"]), verdict.value, plan.seconds))
        print(row["instance"], *(f"{figure:.6g}" for figure in results[-1]), sep=",", flush=True)
    published, ours, seconds = zip(*results, strict=True)
    print("\n| Cases | Published mean | Ours | Better | Equal | Worse | Longest (s) |")
    print("| --- " * 7 + "|")
    signs = [(new > old) - (new < old) for old, new in zip(published, ours, strict=True)]
    print(
        f"| {len(results)} | {statistics.mean(published):.2f} | {statistics.mean(ours):.2f} "
        f"| {signs.count(1)} | {signs.count(0)} | {signs.count(-1)} | {max(seconds):.2f} |"
    )


if __name__ == "__main__":
    main()
