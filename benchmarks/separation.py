"""What `separation` costs a fleet of multirotors that shares one pad, and how soon it is planned.

Run from the repository root: python -m benchmarks.separation
"""

import argparse
import random
import resource
import time

import recon_planner
from recon_planner import Mission
from recon_planner.planning import warm_up

RULE = {"horizontal": 20, "vertical": 10, "time": 5}


def survey(vehicles: int, pois: int, side: float, seed: int) -> Mission:
    """POIs at random in a square, with the pad at its centre."""
    rng = random.Random(seed)
    places = ([rng.uniform(-side / 2, side / 2) for _ in "xy"] for _ in range(pois))
    quad = {"start": "pad", "speed": 10, "motion": "arducopter", "endurance": 1500, "reserve": 0.2}
    return Mission.from_data(
        {
            "objective": "makespan",
            "separation": RULE,
            "depots": [{"id": "pad", "position": [0, 0], "refuel": True, "refuel_time": 120}],
            "pois": [{"id": f"p{k}", "position": at, "dwell": 10} for k, at in enumerate(places)],
            "vehicles": [quad | {"id": f"v{k}"} for k in range(vehicles)],
        }
    )


def main() -> None:
    """Print a row for each mission."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=4.0)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| Vehicles | POIs | Side (m) | Makespan without (s) | With (s) | Cost (%) | ", end="")
    print("Returned after (s) | Peak memory (MB) |\n" + "| ---: " * 8 + "|")
    for vehicles, pois, side in ((6, 90, 1000), (6, 90, 2000), (20, 500, 4000)):
        for seed in range(options.seeds):
            mission = survey(vehicles, pois, side, seed)
            warm_up("search", mission=mission)
            how = {"time_limit": options.time_limit, "threads": 1, "method": "search"}
            free = recon_planner.plan(mission.without_separation, **how).value
            began = time.monotonic()
            plan = recon_planner.plan(mission, **how)
            seconds, verdict = time.monotonic() - began, recon_planner.check(mission, plan)
            if not (verdict.ok and verdict.value and free):
                raise RuntimeError(f"no valid plan: {plan.notes}")
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"| {vehicles} | {pois} | {side:,} | {free:.0f} | {verdict.value:.0f} "
                f"| {100 * (verdict.value / free - 1):.1f} | {seconds:.2f} | {megabytes:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
