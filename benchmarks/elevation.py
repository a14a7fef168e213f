"""What following the ground takes: time and memory for the network, waypoints, and ways round.

Run from the repository root: python -m benchmarks.elevation RASTER

The POIs lie at random on the raster, which needs a coordinate system. The last row puts them on a
generated raster of 10 billion cells instead, of which only the middle holds heights.
"""

import argparse
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.warp import transform

from benchmarks.memory import peak_megabytes
from recon_planner.model import Mission, Origin
from recon_planner.network.elevation import legs as legs_over_ground
from recon_planner.network.network import Network, build_network
from recon_planner.physics.elevation import load_ground
from recon_planner.physics.placement import on_ground
from recon_planner.planning.warmup import warm_up

_QUAD = {"speed": 10, "motion": "arducopter"}
_VEHICLES: dict[str, dict[str, Any]] = {
    "arducopter": _QUAD,
    "ideal aircraft": {"speed": 10, "kind": "air"},
    "ardurover": {"speed": 2, "motion": "ardurover"},
    "arduplane": {"speed": 18, "motion": "arduplane"},
}
_HUGE = 100_000  # Cells along a side.
_SAMPLED_LEGS = 500


def mission_on(file: Path, area: Path, pois: int, vehicle: dict[str, Any]) -> Mission:
    """Over `file`, with a depot in the middle of the raster `area`, and POIs all over that."""
    with rasterio.open(area) as raster:
        left, bottom, right, top = raster.bounds
        (lon,), (lat,) = transform(raster.crs, 4326, [(left + right) / 2], [(bottom + top) / 2])
        origin = Origin(lat=lat, lon=lon)
        ground = load_ground(area, origin)
        reach = max(raster.shape) * ground.cell_size / 2
    points = np.random.default_rng(0).uniform(-reach, reach, (20 * pois, 2))
    around = points + 2 * ground.cell_size * np.array([[[1, 1]], [[-1, 1]], [[1, -1]], [[-1, -1]]])
    points = points[np.isfinite(ground.heights(*around.T)).all(axis=1)][:pois].tolist()
    return Mission.from_data(
        {
            "origin": origin,
            "elevation": {"file": str(file)},
            "depots": [{"id": "pad", "position": [0, 0]}],
            "pois": [{"id": f"p{k}", "position": at} for k, at in enumerate(points)],
            "vehicles": [{"id": "v", "start": "pad"} | vehicle],
        }
    )


def embedded(source: Path, target: Path) -> Path:
    """A sparse raster with the source in its middle."""
    with rasterio.open(source) as small:
        offset = _HUGE // 2
        a, b, _, d, e, _ = small.transform[:6]
        left, top = small.xy(-offset, -offset, offset="ul")
        moved = Affine(a, b, left, d, e, top)
        options = {"tiled": True, "sparse_ok": True, "bigtiff": "yes", "nodata": -9999}
        with rasterio.open(
            target, "w", "GTiff", _HUGE, _HUGE, 1, small.crs, moved, "float32", **options
        ) as huge:
            window = (offset, offset + small.height), (offset, offset + small.width)
            huge.write(small.read(1, masked=True).astype("float32").filled(-9999), 1, window=window)
    return target


def measure(mission: Mission) -> str:
    """The cells of a row, in a process that has not read the raster."""
    warm_up(mission=mission)
    started = time.process_time()
    network = build_network(on_ground(mission))
    seconds, megabytes = time.process_time() - started, peak_megabytes()
    fuel = network.legs[0].fuel[0]
    exists = np.isfinite(fuel) & (fuel > 0)
    cells = f"{seconds:.1f} | {megabytes:.0f} | {exists.sum() / (fuel > 0).sum():.0%} | "
    cells += f"{_waypoints_per_kilometre(network, np.argwhere(exists)):.1f} | "
    if mission.vehicles[0].is_fixed_wing:
        return cells + " | "
    with mock.patch.object(legs_over_ground, "ways_round", return_value=()):
        direct = build_network(on_ground(mission)).relaxed.legs[0].fuel[0]
    found = network.relaxed.legs[0].fuel[0]
    compared = np.isfinite(direct) & (direct > 0)
    saved = 1 - found[compared] / direct[compared]
    return cells + f"{(saved > 0).mean():.0%} | {saved.mean():.1%}"


def _waypoints_per_kilometre(network: Network, pairs: np.ndarray) -> float:
    some = np.random.default_rng(0).permutation(pairs)[:_SAMPLED_LEGS].tolist()
    vertices = [v for pair in some for v in network.legs[0].paths.vertices(0, *pair)]
    return 1000 * len(vertices) / (sum(vertex.length for vertex in vertices) or np.nan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("raster", type=Path)
    parser.add_argument("--pois", type=int, default=200)
    options = parser.parse_args()
    raster = options.raster.absolute()
    print("| Vehicle | CPU seconds | Peak MB | Legs that exist | Waypoints a km | ", end="")
    print("Legs that go round | Mean time saved by that |\n" + "| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        cases = [(name, raster, vehicle) for name, vehicle in _VEHICLES.items()]
        cases.append(("arducopter, huge raster", embedded(raster, Path(folder, "huge.tif")), _QUAD))
        for name, file, vehicle in cases:
            mission = mission_on(file, raster, options.pois, vehicle)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                print(f"| {name} | {pool.submit(measure, mission).result()} |", flush=True)


if __name__ == "__main__":
    main()
