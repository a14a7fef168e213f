"""recon_planner, PyVRP and OR-Tools on the same instances, cores and time limits, in one run.

Needs: pip install -r requirements/peers.txt
Run from the repository root: python -m benchmarks.peers FOLDER [FOLDER ...]
"""

import argparse
import contextlib
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.instances import Instance, read_folder
from benchmarks.peers.runs import PEERS, US, gaps

_LIMITS = (0.1, 0.5, 1.0, 5.0)
_STYLES = {US: "o-", "PyVRP": "s--", "OR-Tools": "^:"}
_COLOURS = {US: "#0072b2", "PyVRP": "#d55e00", "OR-Tools": "#555555"}

Means = dict[str, dict[str, np.ndarray]]
"""By set and solver: the mean gap at each limit."""


def _compare(instances: list[Instance], jobs: int, seed: int) -> dict[str, np.ndarray]:
    """The solvers take turns on each instance, so that a slow minute of the machine hits all."""
    context = multiprocessing.get_context("spawn")
    with contextlib.ExitStack() as stack:
        # OR-Tools brings a HiGHS of its own, so each solver has its own processes.
        pools = {
            solver: stack.enter_context(ProcessPoolExecutor(jobs, context))
            for solver in (US, *PEERS)
        }

        def in_turn(instance: Instance) -> list[list[float]]:
            return [
                pool.submit(gaps, solver, instance, _LIMITS, seed).result()
                for solver, pool in pools.items()
            ]

        results = list(stack.enter_context(ThreadPoolExecutor(jobs)).map(in_turn, instances))
    return dict(zip(pools, np.mean(results, axis=0), strict=True))


def _table(means: Means) -> str:
    lines = ["| Set | Solver | " + " | ".join(f"{limit:g} s" for limit in _LIMITS) + " |"]
    lines.append("| --- | --- |" + " ---: |" * len(_LIMITS))
    for name, by_solver in means.items():
        for solver, row in by_solver.items():
            lines.append(f"| {name} | {solver} | " + " | ".join(f"{g:.2f}" for g in row) + " |")
    return "\n".join(lines) + "\n"


def _plot(means: Means, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.2 * len(means) + 0.5, 3.4), layout="constrained")
    panels = figure.subplots(1, len(means), sharey=True, squeeze=False)[0]
    for panel, (name, by_solver) in zip(panels, means.items(), strict=True):
        for solver, row in by_solver.items():
            panel.plot(_LIMITS, row, _STYLES[solver], color=_COLOURS[solver], label=solver)
        panel.set(title=name, xlabel="Seconds on one core", xscale="log")
        panel.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        panel.set_xticks(_LIMITS, [f"{limit:g}" for limit in _LIMITS])
        panel.set_yticks([0, 0.1, 1, 10, 100], ["0", "0.1", "1", "10", "100"])
        panel.minorticks_off()
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("Mean gap to best known (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path, dpi=110)


def main() -> None:
    """Print the table, and write it and the plot."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument(
        "--most", type=int, help="cases a set, evenly spread over its held-out half"
    )
    parser.add_argument("--jobs", type=int, default=1, help="instances solved at once")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("out"), help="a folder")
    options = parser.parse_args()
    means: Means = {}
    for folder in options.folders:
        instances = read_folder(folder, ["*"])
        if options.most:
            held_out = [instance for instance in instances if instance.held_out]
            picks = np.linspace(0, len(held_out) - 1, min(options.most, len(held_out)))
            instances = [held_out[round(k)] for k in picks]
        name = f"{folder.name.capitalize()}, {len(instances)} cases"
        means[name] = _compare(instances, options.jobs, options.seed)
    print(_table(means), end="")
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "peers.md").write_text(_table(means), encoding="utf-8")
    _plot(means, options.output / "peers.png")


if __name__ == "__main__":
    main()
