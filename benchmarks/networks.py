"""How long large networks take to build, and how much memory they need.

Run from the repository root: python -m benchmarks.networks
"""

import argparse
import math
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from benchmarks.memory import peak_megabytes
from recon_planner.formats.map_file import save_map
from recon_planner.model import Mission
from recon_planner.network.network import build_network
from recon_planner.network.pathfinding import warm_up_for
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.occupancy import OccupancyMap

_SIDE = 10_000.0
_CELLS = 2000
_RESOLUTION = 0.05
_ROOM = 125  # Cells.


def _scatter(base: dict[str, Any], pois: int, side: float, rng: np.random.Generator) -> Mission:
    """The mission with a depot and POIs at random, outside its obstacles."""
    empty = Mission.from_data({**base, "depots": [{"id": "0", "position": [0, 0]}]})
    obstacles, places = Obstacles(empty, empty.vehicles[0]), []
    while len(places) <= pois:
        at = rng.uniform(0, side, 2).tolist()
        if not obstacles.blocker(at, at):
            places.append({"id": str(len(places)), "position": at})
    return Mission.from_data({**base, "depots": places[:1], "pois": places[1:]})


def _threats(count: int, side: float, rng: np.random.Generator) -> dict[str, Any]:
    positions = rng.uniform(0, side, (count, 2)).tolist()
    threats = [{"id": f"t{i}", "position": at} for i, at in enumerate(positions)]
    return {"threats": threats, "threat_budget_fraction": 0.8} if count else {}


def airspace(pois: int, threats: int, zones: int, _folder: Path) -> Mission:
    """An aircraft in wind. Half of the zones are circles, and half are concave polygons."""
    rng, keep_out = np.random.default_rng(1), []
    for i in range(zones):
        centre, radius = rng.uniform(0, _SIDE, 2), rng.uniform(0.02, 0.06) * _SIDE
        angles = np.linspace(0, math.tau, 10, endpoint=False) + rng.uniform(0, math.tau)
        corners = centre + (radius * rng.uniform(0.4, 1.3, 10) * [np.cos(angles), np.sin(angles)]).T
        circle = {"centre": centre.tolist(), "radius": radius}
        keep_out.append({"id": f"z{i}", **(circle if i % 2 else {"polygon": corners.tolist()})})
    base = {
        "vehicles": [{"id": "uav", "start": "0", "kind": "air", "speed": 20}],
        "wind": {"velocity": [4, 2]},
        "keep_out": keep_out,
        "clearance": 20,
        **_threats(threats, _SIDE, rng),
    }
    return _scatter(base, pois, _SIDE, rng)


def _offices(rng: np.random.Generator) -> np.ndarray:
    """Rooms with doors of 0.8 m and furniture. Walls are ragged, like those of a real scan."""
    blocked = np.zeros((_CELLS, _CELLS), bool)
    for side in (blocked, blocked.T):
        for wall in range(_ROOM, _CELLS, _ROOM):
            side[wall : wall + 3] = True
            for door in range(0, _CELLS, _ROOM) + rng.integers(10, _ROOM - 26, _CELLS // _ROOM):
                side[wall : wall + 3, door : door + 16] = rng.random() < 0.2
    for row, column, tall, wide in rng.integers((0, 0, 4, 4), (_CELLS, _CELLS, 25, 25), (700, 4)):
        blocked[row : row + tall, column : column + wide] = True
    return blocked | (ndimage.binary_dilation(blocked) & (rng.random(blocked.shape) < 0.2))


def _forest(rng: np.random.Generator) -> np.ndarray:
    """Thousands of small obstacles, and long lines of sight between them."""
    return ndimage.binary_dilation(rng.random((_CELLS, _CELLS)) < 6e-4, iterations=5)


def floor(draw: Callable[..., np.ndarray], pois: int, threats: int, folder: Path) -> Mission:
    """A robot of radius 0.22 m on a map of 100 m by 100 m."""
    rng, side = np.random.default_rng(1), _CELLS * _RESOLUTION
    save_map(OccupancyMap(draw(rng), _RESOLUTION, (0, 0, 0)), folder / "map.yaml")
    robot = {"id": "robot", "start": "0", "radius": 0.22}
    base = {"vehicles": [robot], "map": str(folder / "map.yaml"), **_threats(threats, side, rng)}
    return _scatter(base, pois, side, rng)


CASES: dict[str, Callable[[Path], Mission]] = {
    "10 POIs, 30 threats, 3 zones": partial(airspace, 10, 30, 3),
    "200 POIs, 20 zones": partial(airspace, 200, 0, 20),
    "200 POIs, 100 threats, 20 zones": partial(airspace, 200, 100, 20),
    "1,000 POIs, 100 threats, 20 zones": partial(airspace, 1000, 100, 20),
    "50 POIs, offices of 2,000 × 2,000 cells": partial(floor, _offices, 50, 0),
    "50 POIs, forest of 2,000 × 2,000 cells": partial(floor, _forest, 50, 0),
    "50 POIs, 30 threats, the offices": partial(floor, _offices, 50, 30),
    "1,000 POIs, the offices": partial(floor, _offices, 1000, 0),
}


def measure(name: str) -> str:
    """One row of the table. Peak memory never falls, so each needs a fresh process."""
    with tempfile.TemporaryDirectory() as folder:
        mission = CASES[name](Path(folder))
        if mission.map:
            Path(mission.map).touch()  # So that reading the map is timed too.
        warm_up_for(mission)
        began, busy = time.perf_counter(), time.process_time()
        (legs,) = build_network(mission).legs
        seconds, busy = time.perf_counter() - began, time.process_time() - busy
    usable = np.isfinite(legs.fuel)[:, ~np.eye(len(mission.places), dtype=bool)]
    megabytes = peak_megabytes()
    return (
        f"| {name} | {seconds:.2f} | {busy:.2f} | {megabytes:.0f} | {100 * usable[0].mean():.0f} "
        f"| {usable.sum() / usable[0].sum():.2f} |"
    )


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="run the missions whose name holds this text")
    only = parser.parse_args().only
    print("| Mission | Time (s) | CPU (s) | Peak memory (MB) | Pairs joined (%) | Legs a pair |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name in (name for name in CASES if only in name):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(measure, name).result(), flush=True)


if __name__ == "__main__":
    main()
