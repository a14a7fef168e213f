"""How time and memory grow with the mission. Each case runs in a new process, on one core.

Run from the repository root: python -m benchmarks.scale
"""

import argparse
import math
import multiprocessing
import random
import threading
import time

import recon_planner
from benchmarks.memory import peak_megabytes


def survey(pois: int, vehicles: int, seed: int = 0) -> recon_planner.Mission:
    """POIs 100 m apart on average, and a station for every 100. About two thirds can be served."""
    rng, side = random.Random(seed), 100 * math.sqrt(pois)
    across = max(round(math.sqrt(pois / 100)), 2)
    marks = [side * (k + 0.5) / across for k in range(across)]
    stations = [
        {"id": f"s{i}_{j}", "position": [x, y], "refuel": True, "refuel_time": 60}
        for i, x in enumerate(marks)
        for j, y in enumerate(marks)
    ]
    route = 55 * pois / vehicles
    return recon_planner.Mission.from_data(
        {
            "depots": stations,
            "pois": [
                {
                    "id": f"p{k}",
                    "position": [rng.uniform(0, side), rng.uniform(0, side)],
                    "reward": rng.randint(1, 100),
                }
                for k in range(pois)
            ],
            "vehicles": [
                {
                    "id": f"v{k}",
                    "start": stations[k * len(stations) // vehicles]["id"],
                    "range": 1500,
                    "max_distance": route,
                }
                for k in range(vehicles)
            ],
        }
    )


def row(pois: int, vehicles: int, time_limit: float) -> str:
    """Plan until there is a first plan, and then afresh for the whole time limit."""
    mission, found = survey(pois, vehicles), threading.Event()

    def stop_at_the_first(progress: "recon_planner.planning.Progress") -> None:
        if progress.value:
            found.set()

    began = time.monotonic()  # Loading the libraries and the kernels counts.
    first = recon_planner.plan(
        mission, time_limit=time_limit, threads=1, on_progress=stop_at_the_first, stop=found
    )
    seconds = time.monotonic() - began
    last = recon_planner.plan(mission, time_limit=time_limit, threads=1)
    stops = [stop for route in last.routes for stop in route.stops[1:-1]]
    return (
        f"| {pois:,} | {vehicles} | {seconds:.2f} | {100 * first.value / last.value:.0f} "
        f"| {time_limit:g} | {last.seconds:.2f} | {sum(s.kind == 'poi' for s in stops):,} "
        f"| {sum(s.kind == 'depot' for s in stops)} | {last.value:,.0f} | {peak_megabytes():.0f} |"
    )


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pois", type=int, nargs="+", default=[300, 1000, 3000, 10_000])
    parser.add_argument("--vehicles", type=int, nargs="+", default=[6, 20, 40, 100])
    parser.add_argument("--time-limits", type=float, nargs="+", default=[2, 2, 10, 25])
    options = parser.parse_args()
    print(
        "| POIs | Vehicles | First checked plan (s) | Its share of the last value (%) | Limit (s) "
        "| Returned after (s) | POIs served | Refuelling stops | Value | Peak memory (MB) |\n"
        + "| --- " * 10
        + "|"
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for case in zip(options.pois, options.vehicles, options.time_limits, strict=False):
            print(pool.apply(row, case), flush=True)


if __name__ == "__main__":
    main()
