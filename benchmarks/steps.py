"""The searches' steps a second, beside those of another checkout, and whether the plans are equal.

Run from the repository root: python -m benchmarks.steps ../other-checkout

Both run at once on one core, so that they meet the same noise, and their CPU times are compared.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.intel_missions import random_terrain
from benchmarks.scale import survey
from benchmarks.swarm_family import swarm_mission
from recon_planner import Mission, load_mission, save_mission

ROOT = Path(__file__).parents[1]
# It uses only the public interface, which every release has.
WORKER = """
import hashlib, sys, time
from recon_planner import load_mission, plan

def run(mission, steps):
    began = time.process_time()
    found = plan(mission, method="search", iterations=steps, seed=1)
    return time.process_time() - began, [[stop.id for stop in r.stops] for r in found.routes]

for line in sys.stdin:
    steps, path = line.rstrip().split(" ", 1)
    mission = load_mission(path)
    (overhead, _), (seconds, stops) = run(mission, 1), run(mission, int(steps))
    print(seconds - overhead, hashlib.sha256(repr(stops).encode()).hexdigest(), flush=True)
"""


def example(checkout: Path, name: str) -> Mission:
    """The other checkout's, as an older one may not read ours."""
    return load_mission(checkout / "recon_planner" / "examples" / f"{name}.yaml")


def cases(other: Path) -> Iterator[tuple[str, Mission, int]]:
    """Each takes a path of its own through the kernels, for a few seconds at most."""
    stations = survey(200, 4)
    plain = stations.replace(vehicles=[v.replace(range=None) for v in stations.vehicles])
    opening = [(poi, 37.0 * k % 2500) for k, poi in enumerate(plain.pois)]
    windows = [poi.replace(window=(opens, opens + 400), dwell=10) for poi, opens in opening]
    unlimited = [vehicle.replace(max_distance=None) for vehicle in stations.vehicles]
    yield "Length limits, 200 POIs", plain, 150_000
    yield "Windows", plain.replace(pois=windows), 100_000
    yield "Refuelling", stations, 30_000
    yield "Refuelling, `cost`", stations.replace(objective="cost", vehicles=unlimited), 20_000
    yield "Threat budget: quarry.yaml", example(other, "quarry"), 60_000
    yield "Radio, 20 targets", swarm_mission(20, 4, "I", 0), 60_000
    yield "Every rule: flood.yaml", example(other, "flood"), 30_000
    yield "`intel`, 40 POIs", random_terrain(40, 0, 3), 30_000


def start_worker(checkout: Path) -> subprocess.Popen[str]:
    env = os.environ | {"PYTHONPATH": str(checkout.resolve()), "OPENBLAS_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    command = [sys.executable, "-c", WORKER]
    return subprocess.Popen(command, cwd=checkout, env=env, stdin=pipe, stdout=pipe, text=True)


def run_both(workers: list[subprocess.Popen[str]], path: Path, steps: int) -> list[list[str]]:
    for worker in workers:
        print(steps, path, file=worker.stdin, flush=True)
    return [worker.stdout.readline().split() for worker in workers if worker.stdout]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout, as made by `git worktree add`")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    if not (options.other / "recon_planner" / "__init__.py").is_file():
        parser.error(f"{options.other} is no checkout of recon_planner")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| Mission | Steps a second | The other's | Difference (%) | Same stops |")
    print("| --- | ---: | ---: | ---: | --- |")
    with (
        tempfile.TemporaryDirectory() as folder,
        start_worker(ROOT) as ours,
        start_worker(options.other) as theirs,
    ):
        path = Path(folder, "mission.json")
        for name, mission, steps in cases(options.other):
            save_mission(mission, path)
            run_both([ours, theirs], path, 1)  # To load the kernels.
            runs = [run_both([ours, theirs], path, steps) for _ in range(options.runs)]
            rates = [[steps / float(seconds) for seconds, _ in run] for run in runs]
            here, there = (statistics.median(column) for column in zip(*rates, strict=True))
            gain = statistics.median(100 * (new / old - 1) for new, old in rates)
            same = "yes" if all(new[1] == old[1] for new, old in runs) else "no"
            print(f"| {name} | {here:,.0f} | {there:,.0f} | {gain:+.1f} | {same} |", flush=True)


if __name__ == "__main__":
    main()
