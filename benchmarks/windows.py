"""How far short runs fall below a long one, on missions with many POIs and wide windows.

Run from the repository root: python -m benchmarks.windows --jobs 2

The missions follow the recipe of Cordeau, Gendreau and Laporte, as team orienteering uses it.
"""

import argparse
import math
import multiprocessing
import random
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import recon_planner
from recon_planner.planning import warm_up

POIS, HORIZON = 288, 1000


class Family(NamedTuple):
    """Ranges, from which each POI's figures are drawn evenly."""

    side: float
    clusters: int
    dwell: tuple[int, int]
    opens: tuple[int, int]
    width: tuple[int, int]


FAMILIES = {
    "narrow": Family(200, 6, (1, 25), (60, 480), (90, 180)),
    "wide": Family(200, 6, (1, 25), (60, 480), (180, 360)),
    "early": Family(200, 4, (1, 25), (60, 300), (180, 360)),
    "uniform": Family(140, 0, (1, 10), (0, 700), (180, 360)),
}


def windows_mission(name: str, vehicles: int, seed: int = 0) -> recon_planner.Mission:
    """A mission of that family. POIs thin out by a factor of e every 20 m from a cluster."""
    family, rng = FAMILIES[name], random.Random(f"{name} {vehicles} {seed}")

    def point(side: float) -> list[float]:
        return [rng.uniform(-side / 2, side / 2) for _ in range(2)]

    centres = [point(family.side / 2) for _ in range(family.clusters)]
    pois: list[dict[str, object]] = []
    while len(pois) < POIS:
        position = point(family.side)
        distance = min((math.dist(position, centre) for centre in centres), default=0.0)
        if rng.random() < math.exp(-distance / 20):
            opens = rng.randint(*family.opens)
            pois.append(
                {
                    "id": f"p{len(pois)}",
                    "position": position,
                    "reward": rng.randint(1, 25),
                    "dwell": rng.randint(*family.dwell),
                    "window": [opens, opens + rng.randint(*family.width)],
                }
            )
    vehicle = {"start": "base", "speed": 1, "max_duration": HORIZON}
    return recon_planner.Mission.from_data(
        {
            "depots": [{"id": "base", "position": point(family.side / 10)}],
            "pois": pois,
            "vehicles": [{"id": f"v{k}", **vehicle} for k in range(vehicles)],
        }
    )


def cases() -> Iterator[tuple[str, int, bool]]:
    """A family, a fleet's size, and whether the case was held out from tuning."""
    for k, name in enumerate(FAMILIES):
        for vehicles in (2, 3, 4):
            yield name, vehicles, (k + vehicles) % 2 == 0


def checked_value(name: str, vehicles: int, time_limit: float, seed: int) -> float:
    """Of one run on one core."""
    mission = windows_mission(name, vehicles)
    plan = recon_planner.plan(mission, time_limit=time_limit, method="search", threads=1, seed=seed)
    verdict = recon_planner.check(mission, plan)
    if not verdict.ok:
        raise RuntimeError(f"{name} with {vehicles} vehicles: {verdict.violations[0]}")
    return verdict.value


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--long-limit", type=float, default=60.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--vehicles", type=int, nargs="+", default=[2, 3, 4])
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    limits = [options.long_limit, *[options.time_limit] * options.seeds]
    load = partial(warm_up, "search", mission=windows_mission("wide", 2))
    load()
    print("| Family | Vehicles | Half | Long run | Short runs | Mean gap (%) | Widest (%) |")
    print("| --- | ---: | --- | ---: | --- | ---: | ---: |")
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn"), load) as pool:
        rows = [
            (case, pool.map(partial(checked_value, *case[:2]), limits, range(len(limits))))
            for case in cases()
            if case[0] in options.only and case[1] in options.vehicles
        ]
        for (name, vehicles, held_out), (long, *short) in rows:
            gaps = [100 * (1 - value / long) for value in short]
            print(
                f"| {name} | {vehicles} | {'held out' if held_out else 'tuning'} | {long:g} "
                f"| {', '.join(f'{value:g}' for value in short)} "
                f"| {statistics.mean(gaps):.2f} | {max(gaps):.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
