"""The search beside the baselines and the MILP's bound, on multi-depot missions from TSPLIB.

The files and the numbers of depots and vehicles are those of Hulianytskyi and Rybalchenko. They do
not say which nodes are depots, so these are evenly spaced through the file. The range is a third
of the optimal tour, so that vehicles must refuel, or enough to reach every POI if that is more.
Run from the repository root: python -m benchmarks.depots TSPLIB_FOLDER
"""

import argparse
import math
from pathlib import Path

import recon_planner
from benchmarks.instances import Instance, read_folder
from recon_planner.model import Mission, Plan
from recon_planner.network.network import build_network
from recon_planner.planning import warm_up

_DEPOTS = {"berlin52": 4, "burma14": 3, "dantzig42": 6, "ulysses22": 3}
_VEHICLES = 2


def multi_depot_mission(instance: Instance) -> Mission:
    """The instance with some of its nodes as refuelling depots."""
    nodes, count = (
        len(recon_planner.load_mission(instance.path).places),
        _DEPOTS[instance.path.stem],
    )
    depots = [1 + k * nodes // count for k in range(count)]
    options = {"vehicles": _VEHICLES, "depots": depots}
    legs = build_network(recon_planner.load_mission(instance.path, **options)).legs[0]
    farthest = legs.fuel[0, :count].min(axis=0).max()
    fill = math.ceil(max(instance.best_known / 3, 2 * farthest))
    mission: Mission = recon_planner.load_mission(instance.path, **options, range=fill)
    return mission


def checked(mission: Mission, method: str, seconds: float, seed: int = 0) -> Plan:
    """A plan made on one core, which the checker has passed if it has routes."""
    plan: Plan = recon_planner.plan(
        mission, method=method, time_limit=seconds, threads=1, seed=seed
    )
    if plan.found and not (verdict := recon_planner.check(mission, plan)):
        raise RuntimeError(f"{mission.name}, {method}: {verdict.violations[0]}")
    return plan


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3, help="runs of the search; the worst counts")
    parser.add_argument("--search-seconds", type=float, default=1.0)
    parser.add_argument("--ants-seconds", type=float, default=20.0)
    parser.add_argument("--milp-seconds", type=float, default=20.0)
    options = parser.parse_args()
    warm_up()
    print("| Mission | Depots | Range | `descent` | `ants` | `search`, worst seed | MILP's bound |")
    print("| --- " * 7 + "|")
    for instance in read_folder(options.folder, list(_DEPOTS)):
        mission = multi_depot_mission(instance)
        searches = [
            checked(mission, "search", options.search_seconds, s) for s in range(options.seeds)
        ]
        cells = [
            len(mission.depots),
            mission.vehicles[0].range,
            checked(mission, "descent", options.ants_seconds).value,
            checked(mission, "ants", options.ants_seconds).value,
            max(math.inf if plan.value is None else plan.value for plan in searches),
            checked(mission, "milp", options.milp_seconds).bound,
        ]
        row = " | ".join("none" if cell is None else f"{cell:.6g}" for cell in cells)
        print(f"| {instance.path.stem} | {row} |", flush=True)


if __name__ == "__main__":
    main()
