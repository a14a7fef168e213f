"""How far `auto`'s bound is from its plan where vehicles refuel often.

Run from the repository root: python -m benchmarks.sortie_bounds

A case is `demo`, a mission of `refuelling_family` as `VARIANT-POIS`, or one of `capped_mission` as
`OBJECTIVE-STATIONS-FLEET`. The variant `aside` is `plain` with its site 700 m from the centre.
"""

import argparse
import random
import time

from benchmarks import refuelling_family
from recon_planner import Mission, check, load_mission, plan
from recon_planner.planning import warm_up

_CASES = (
    "demo:10",
    "cost-1-like:30",
    "cost-4-unlike:30",
    "reward-1-unlike:30",
    "reward-4-like:30",
    "plain-100:60",
    "plain-500:60",
)
# By objective and number of stations: metres of range, and of each route with its stops.
_LIMITS = {
    ("cost", 1): (7800, 28000),
    ("cost", 4): (4500, 24500),
    ("reward", 1): (4500, 15300),
    ("reward", 4): (3200, 10880),
}


def capped_mission(objective: str, stations: int, unlike: bool, seed: int) -> Mission:
    """40 POIs of the family, and two aircraft that have the time for about three sorties each.

    Unlike aircraft differ in range, speed and cost, and have a `max_duration`. Like ones have a
    `max_duration` at even seeds, and else a `max_distance`.
    """
    base = refuelling_family.mission(40, seed, "plain" if stations == 1 else "stations")
    fill, metres = _LIMITS[objective, stations]
    first, draw = base.vehicles[0], random.Random(seed).random
    timed = unlike or seed % 2 == 0
    cap = {"max_duration": metres / first.speed} if timed else {"max_distance": metres}
    vehicles = [
        first.replace(id=f"v{k}", range=fill * f, speed=first.speed * f, cost_per_metre=f, **cap)
        for k, f in enumerate((1.15, 0.9) if unlike else (1, 1))
    ]
    dwell = 10 if objective == "cost" else 40
    pois = [poi.replace(reward=10 + int(91 * draw()), dwell=dwell) for poi in base.pois]
    return base.replace(objective=objective, vehicles=vehicles, pois=pois)


def mission_of(case: str, seed: int) -> Mission:
    """The mission of this name."""
    match case.split("-"):
        case ["demo"]:
            return load_mission("demo")
        case [objective, stations, fleet]:
            return capped_mission(objective, int(stations), fleet == "unlike", seed)
        case ["aside", pois]:
            base = refuelling_family.mission(int(pois), seed)
            return base.replace(
                depots=[base.depots[0].replace(position=(1900, 2140))],
                vehicles=[v.replace(range=max(v.range or 0, 8600)) for v in base.vehicles],
            )
        case [variant, pois]:
            return refuelling_family.mission(int(pois), seed, variant)
    raise ValueError(f"no case '{case}'")


def table_row(case: str, seed: int, limit: float) -> str:
    """Plan on two cores, and check the plan."""
    mission = mission_of(case, seed)
    began = time.perf_counter()
    result = plan(mission, time_limit=limit, threads=2)
    seconds = time.perf_counter() - began
    if not result.found:
        return f"| {case} | {seed} | {limit:g} | {seconds:.1f} | | {result.status} | | |"
    if not (verdict := check(mission, result)):
        raise RuntimeError(f"{case}: {verdict.violations[0]}")
    sorties = sum(stop.kind == "depot" for route in result.routes for stop in route.stops[1:])
    return (
        f"| {case} | {seed} | {limit:g} | {seconds:.1f} | {sorties} "
        f"| {result.value:.6g} | {result.bound:.6g} | {100 * (result.gap or 0):.2f} |"
    )


def main() -> None:
    """Print a Markdown table, a row at a time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=_CASES, metavar="CASE:SECONDS")
    parser.add_argument("--seeds", type=int, nargs="+", default=[10])
    options = parser.parse_args()
    warm_up()
    print("| Case | Seed | Limit (s) | Time (s) | Sorties | Plan | Bound | Gap (%) |")
    print("|" + " --- |" * 8)
    for entry in options.cases:
        case, _, limit = entry.partition(":")
        for seed in options.seeds:
            print(table_row(case, seed, float(limit or 60)), flush=True)


if __name__ == "__main__":
    main()
