"""How far the bound is above the plan under a radio, by `auto` on two cores.

Run from the repository root: python -m benchmarks.swarm_bounds

The missions are those of `swarm_family`. The branching was tuned on
even seeds. Every plan is checked, and with it that it does not beat its bound.
"""

import argparse

from benchmarks.swarm_family import OBJECTIVES, fleet_size, swarm_mission
from recon_planner.check import check
from recon_planner.planning import plan, warm_up


def row(targets: int, vehicles: int, objective: str, seed: int, seconds: float) -> str:
    """Plan one mission."""
    mission = swarm_mission(targets, vehicles, objective, seed)
    warm_up("auto", mission=mission)
    found = plan(mission, threads=2, time_limit=seconds)
    if not (verdict := check(mission, found)):
        raise SystemExit(f"{mission.name}: {verdict.violations[0]}")
    if any("was beaten" in note for note in found.notes):
        raise SystemExit(f"{mission.name}: the plan beats a bound")
    assert found.value and found.bound
    above = 100 * (found.bound / found.value - 1)
    figures = f"{found.value:.2f} | {found.bound:.2f} | {above:.1f}"
    return f"| {targets} | {vehicles} | {objective} | {seed} | {figures} |"


def main() -> None:
    """Print a table, row by row."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, nargs="+", default=[20, 40])
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=[*OBJECTIVES])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--time-limit", type=float, default=60.0)
    options = parser.parse_args()
    print("| Targets | Vehicles | Objective | Seed | Plan | Bound | Above the plan (%) |")
    print("| --- " * 7 + "|")
    for targets in options.targets:
        for objective in options.objectives:
            vehicles = fleet_size(targets, objective)
            for seed in options.seeds:
                print(row(targets, vehicles, objective, seed, options.time_limit), flush=True)


if __name__ == "__main__":
    main()
