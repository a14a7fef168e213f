"""The search beside PyVRP, and against itself with other seeds, on `refuelling_family`.

Needs: pip install -r requirements/peers.txt
Run from the repository root: python -m benchmarks.refuelling
"""

import argparse
import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import recon_planner
from benchmarks import refuelling_family
from benchmarks.peers import pyvrp_sorties
from recon_planner.model import Mission, Plan
from recon_planner.planning import warm_up
from recon_planner.planning.approaches.tours import Tours

_SIZES = (100, 200, 300, 500, 1000)
_VARIANT_SIZE = 300
_PEER_FACTOR = 10


def checked_value(mission: Mission, plan: Plan) -> float:
    verdict = recon_planner.check(mission, plan)
    if not verdict.ok:
        raise RuntimeError(f"{mission.name}: {verdict.violations[0]}")
    return float(verdict.value)


def row(case: tuple[str, int, int], time_limit: float, seeds: int) -> str:
    """Gaps are in per cent of the best value that any of its runs found."""
    variant, pois, seed = case
    mission = refuelling_family.mission(pois, seed, variant)
    options = {"method": "search", "threads": 1, "time_limit": time_limit}
    ours = [
        checked_value(mission, recon_planner.plan(mission, seed=k, **options)) for k in range(seeds)
    ]
    tours, limits = Tours(mission), (time_limit, _PEER_FACTOR * time_limit)
    theirs = [
        None if found is None else checked_value(mission, tours.routes(found))
        for found in pyvrp_sorties.solve(tours.network, limits, 0)
    ]
    best = (max if mission.maximises else min)(v for v in (*ours, *theirs) if v is not None)
    gaps = [100 * abs(value / best - 1) for value in ours]
    cells = [f"{gap:.2f}" for gap in (statistics.mean(gaps), max(gaps))]
    cells += ["none" if v is None else f"{100 * abs(v / best - 1):.2f}" for v in theirs]
    return f"| `{variant}` | {pois} | {seed} | {best:,.0f} | {' | '.join(cells)} |"


def main() -> None:
    """Print a Markdown table. Missions of even seeds were tuned on."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, nargs="+", default=[0, 1], help="their seeds")
    parser.add_argument("--sizes", type=int, nargs="*", default=_SIZES, help="of `plain`")
    parser.add_argument("--variants", nargs="*", default=refuelling_family.VARIANTS[1:])
    parser.add_argument("--seeds", type=int, default=3, help="runs of the search on each")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--jobs", type=int, default=1, help="missions planned at once")
    options = parser.parse_args()
    kinds = [("plain", size) for size in options.sizes]
    kinds += [(variant, _VARIANT_SIZE) for variant in options.variants]
    cases = [(*kind, seed) for kind in kinds for seed in options.missions]
    limit = options.time_limit
    peer = f"PyVRP, {limit:g} s | PyVRP, {_PEER_FACTOR * limit:g} s"
    print(f"| Variant | POIs | Mission | Best | Ours, mean | Ours, worst | {peer} |")
    print("| --- |" + " ---: |" * 7)
    warm_up("search")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(options.jobs, context, partial(warm_up, "search")) as pool:
        for line in pool.map(partial(row, time_limit=limit, seeds=options.seeds), cases):
            print(line, flush=True)


if __name__ == "__main__":
    main()
