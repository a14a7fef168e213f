"""How long a network of roads takes to build, and how much memory it needs.

Run from the repository root: python -m benchmarks.roads FILE.osm
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.memory import peak_megabytes
from recon_planner.formats.importers import import_file
from recon_planner.formats.importers.options import ReadOptions
from recon_planner.formats.projection import Projector
from recon_planner.formats.roads import connect_roads, file_roads
from recon_planner.model import Mission, Origin
from recon_planner.network.network import build_network
from recon_planner.network.reach import servable

CASES: dict[str, dict[str, Any]] = {
    "100 POIs": {},
    "100 POIs, footways too": {"layer": "paths"},
    "100 POIs, a differential drive": {"motion": "turtlebot3"},
    "100 POIs, 20 threats, 10 zones": {"threats": 20, "zones": 10},
    "1,000 POIs": {"pois": 1000},
}


def _roads(path: Path, layer: str | None) -> list[dict[str, Any]]:
    imported = import_file(path, ReadOptions(layer=layer))
    lines = [feature for feature in imported.features if "obstacles" not in feature.tags]
    first = lines[0].rings[0][0]
    origin = Origin(lat=first.north, lon=first.east)
    projector = Projector(lambda: origin)
    roads = file_roads(lines, imported, projector)
    projector.finish()
    connect_roads(roads, imported.source)
    return [road.entry for road in roads]


def scattered(
    path: Path,
    layer: str | None = None,
    pois: int = 100,
    threats: int = 0,
    zones: int = 0,
    motion: str | None = None,
) -> Mission:
    """All lies at random in the box of the middle 90 % of the roads' points."""
    roads, rng = _roads(path, layer), np.random.default_rng(1)
    low, high = np.quantile([at for road in roads for at in road["line"]], [0.05, 0.95], axis=0)

    def some(prefix: str, count: int, field: str = "position") -> list[dict[str, Any]]:
        spots = rng.uniform(low, high, (count, 2)).tolist()
        return [{"id": f"{prefix}{k}", field: at} for k, at in enumerate(spots)]

    return Mission.from_data(
        {
            "roads": roads,
            "depots": some("d", 1),
            "pois": some("p", pois),
            "vehicles": [{"id": "rover", "start": "d0", "motion": motion}],
            "threats": some("t", threats),
            "threat_budget": 1e12 if threats else None,
            "keep_out": [zone | {"radius": 30} for zone in some("z", zones, "centre")],
        }
    )


def measure(path: Path, name: str) -> str:
    """One row of the table. Peak memory never falls, so each needs a fresh process."""
    began, busy = time.perf_counter(), time.process_time()
    mission = scattered(path, **CASES[name])
    reading = time.process_time() - busy
    network = build_network(mission)
    seconds, busy = time.perf_counter() - began, time.process_time() - busy
    reached = servable(network)[0, : len(mission.places)].sum()
    figures = f"{seconds:.2f} | {busy:.2f} | {reading:.2f} | {peak_megabytes():.0f} | {reached}"
    return f"| {name} | {len(mission.roads)} | {figures} |"


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, help="an OpenStreetMap extract")
    parser.add_argument("--only", default="", help="run the missions whose name holds this text")
    options = parser.parse_args()
    print(
        "| Mission | Roads | Time (s) | CPU (s) | Of that, reading | Peak memory (MB) "
        "| POIs in reach |"
    )
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for name in (name for name in CASES if options.only in name):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(measure, options.file, name).result(), flush=True)


if __name__ == "__main__":
    main()
