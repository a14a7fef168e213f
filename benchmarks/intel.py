"""The `intel` objective: the dynamic programme's speed, the search's reliability, and the search
beside the genetic algorithm. Every run has one core.

Run from the repository root: python -m benchmarks.intel
"""

import argparse
from collections.abc import Iterator

import recon_planner
from benchmarks.depots import checked
from benchmarks.intel_missions import K6, K10, graph_mission, random_graph, random_terrain
from recon_planner.planning import warm_up

_BEST_FOR_TWO = (("K6", K6, 4.859738), ("K10", K10, 8.653276))
_ROUNDING = 5e-7  # The paper gives six decimals.


def proofs(options: argparse.Namespace) -> Iterator[str]:
    """The whole call is timed, with building the network and checking the plan."""
    yield "| One vehicle | Value | Status | Seconds |"
    yield "| --- " * 4 + "|"
    missions = {"K6": graph_mission(K6), "K10": graph_mission(K10)}
    missions |= {f"{n} vertices": random_graph(n, 0) for n in options.vertices}
    recon_planner.plan(missions["K6"])  # The first call in a process also imports SciPy.
    for name, mission in missions.items():
        plan = checked(mission, "auto", 30.0)
        yield f"| {name} | {plan.value:.6f} | {plan.status} | {plan.seconds:.3f} |"


def pairs(options: argparse.Namespace) -> Iterator[str]:
    """How often two vehicles reach the paper's best value within 2 s."""
    yield "| Two vehicles | The paper's best | Seeds that reach it | Worst value | Longest (s) |"
    yield "| --- " * 5 + "|"
    for name, matrix, best in _BEST_FOR_TWO:
        plans = [checked(graph_mission(matrix, 2), "auto", 2.0, s) for s in range(options.seeds)]
        values, longest = [p.value or 0.0 for p in plans], max(p.seconds or 0.0 for p in plans)
        hits = f"{sum(value >= best - _ROUNDING for value in values)} of {len(values)}"
        yield f"| {name} | {best} | {hits} | {min(values):.6f} | {longest:.2f} |"


def fleets(options: argparse.Namespace) -> Iterator[str]:
    """Four vehicles, on a graph like the paper's and on open ground among threats."""
    pois, search, genetic = options.pois, options.search_seconds, options.genetic_seconds
    yield (
        f"| {pois} POIs, 4 vehicles | `search`, {search:g} s | `genetic`, {genetic:g} s "
        "| All rewards |"
    )
    yield "| --- " * 4 + "|"
    for name, mission in (
        ("Complete graph", random_graph(pois + 1, 0, 4)),
        ("Open ground, 1.8 km each", random_terrain(pois, 0, 4, max_distance=1800)),
    ):
        ours, theirs = checked(mission, "search", search), checked(mission, "genetic", genetic)
        whole = sum(poi.reward for poi in mission.pois)
        yield f"| {name} | {ours.value:.2f} | {theirs.value:.2f} | {whole:g} |"


def main() -> None:
    """Print three Markdown tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, nargs="*", default=[15, 18, 20])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--pois", type=int, default=100)
    parser.add_argument("--search-seconds", type=float, default=10.0)
    parser.add_argument("--genetic-seconds", type=float, default=60.0)
    options = parser.parse_args()
    warm_up("auto", mission=random_terrain(2, 0, 1))
    for table in (proofs, pairs, fleets):
        for line in (*table(options), ""):
            print(line, flush=True)


if __name__ == "__main__":
    main()
