"""Generated rasters, missions over them, and heights sampled without the code under test."""

import itertools
import math
import random

import numpy as np
import rasterio
from rasterio.transform import Affine
from scipy.interpolate import RegularGridInterpolator

from recon_planner import Mission

QUAD = {"id": "quad", "start": "pad", "speed": 10, "motion": "arducopter"}
IDEAL = {"id": "ideal", "start": "pad", "speed": 10, "kind": "air"}
ROVER = {"id": "rover", "start": "pad", "speed": 2, "motion": "ardurover"}
WING = {
    "id": "wing",
    "start": "pad",
    "speed": 18,
    "motion": {"model": "fixed_wing", "turn_radius": 50, "climb_rate": 4, "descent_rate": 3},
}


def write_raster(path, cells, transform, driver="GTiff", **options):
    """`cells` are by row and column, or by band first."""
    bands = np.asarray(cells).reshape(-1, *np.shape(cells)[-2:])
    later = {key: options.pop(key) for key in ("scales", "offsets", "units") if key in options}
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", driver, width, height, count, dtype=bands.dtype, transform=transform, **options
    ) as raster:
        raster.write(bands)
        for key, value in later.items():
            setattr(raster, key, (value,))
    return str(path)


class Hills:
    """A raster in the mission's frame, with the values of a function at its cells' centres."""

    def __init__(self, folder, function, reach=1500, cell=20, name="hills.tif"):
        axis = np.arange(-reach, reach + cell / 2, cell)
        x, y = np.meshgrid(axis, axis)
        cells = (function(x, y) + 0.0 * x).astype(np.float32)
        corner = reach + cell / 2
        transform = Affine(cell, 0, -corner, 0, -cell, corner)
        self.file = write_raster(folder / name, cells[::-1], transform)
        self._z = RegularGridInterpolator(
            (axis, axis), cells.T.astype(float), bounds_error=False, fill_value=None
        )

    def above(self, points):
        """Metres above the ground."""
        points = np.reshape(points, (-1, 3))
        return points[:, 2] - self._z(points[:, :2])

    def along(self, stops, step=0.5):
        """The same, sampled along these stops."""
        legs = itertools.pairwise(stop.position for stop in stops)
        samples = [np.linspace(a, b, 2 + int(math.dist(a, b) / step)) for a, b in legs]
        return self.above(np.concatenate(samples))

    def mission(self, pois, vehicles=(QUAD,), band=None, **fields):
        """With a pad at the origin, and POIs that are positions or mappings."""
        entries = [poi if isinstance(poi, dict) else {"position": poi} for poi in pois]
        data = {
            "objective": "cost",
            "elevation": {"file": self.file} | (band or {}),
            "depots": [{"id": "pad", "position": [0, 0]}],
            "pois": [{"id": f"p{k}"} | entry for k, entry in enumerate(entries)],
            "vehicles": list(vehicles),
        }
        return Mission.from_data(data | fields)


def bump(east, north, height, width):
    """A round hill."""
    return lambda x, y: height * np.exp(-((x - east) ** 2 + (y - north) ** 2) / width**2)


def random_hills(folder, seed, steepness=1.0):
    """Hills and hollows, some roughness and, half of the time, a hole far from the origin."""
    rng = np.random.default_rng(seed)
    shapes = [
        bump(*rng.uniform(-900, 900, 2), steepness * rng.uniform(-90, 200), rng.uniform(120, 500))
        for _ in range(8)
    ]

    def function(x, y):
        z = 700 + sum(shape(x, y) for shape in shapes) + rng.normal(0, steepness, x.shape)
        return np.where((np.hypot(x - 400, y - 400) < 60) & bool(seed % 2), np.nan, z)

    return Hills(folder, function, cell=float(rng.choice([10, 25, 60])), name=f"hills{seed}.tif")


def random_mission(hills, seed, fleet, rules):
    """Over these hills, with each of these rules. Its places keep away from the hole."""
    rng = random.Random(seed)

    def spot():
        while math.dist(point := [rng.uniform(-900, 900) for _ in "xy"], (400, 400)) < 250:
            pass
        return point

    pois = [{"position": spot(), "height": rng.choice([0, 0, 45, 80])} for _ in range(7)]
    depots = [{"id": "pad", "position": [0, 0]}]
    vehicles = [one | {"id": f"{one['id']}{k}"} for k, one in enumerate(fleet)]
    fields = {"objective": "reward", "depots": depots}
    for poi in pois[:3] if "strips" in rules and "links" not in rules else ():
        x, y = poi["position"] = [-abs(poi["position"][0]), poi["position"][1]]
        poi["line"] = [[x - 200, y + rng.uniform(-99, 99)], [x - 300, y + 200]][: rng.randint(1, 2)]
    for poi in pois[2:5] if "dwell" in rules else ():
        poi |= {"dwell": 20, "window": rng.choice([None, [200, 3000]])}
    for vehicle in vehicles:
        vehicle["max_duration"] = rng.uniform(5000, 9000) / vehicle["speed"]
        if "refuel" in rules:
            vehicle["range"] = 4500
        if "ceiling" in rules:
            vehicle["ceiling"] = float(-hills.above([0, 0, 0])[0]) + rng.uniform(70, 160)
    if "refuel" in rules:
        depots.append({"id": "station", "position": spot(), "refuel": True, "refuel_time": 30})
    if "wind" in rules:
        fields["wind"] = {"velocity": [3, -2], "spread": 1, "max_dry_chance": 0.1}
    if "zones" in rules:
        fields["keep_out"] = [{"id": f"z{k}", "centre": spot(), "radius": 120} for k in range(2)]
    if "threats" in rules:
        fields["threats"] = [{"id": f"t{k}", "position": spot(), "strength": 1} for k in range(2)]
        fields |= {"threat_budget": 3e-6, "exposure_rule": rng.choice(["exact", "sampled"])}
    if "links" in rules:
        pairs = itertools.combinations(
            [*(d["id"] for d in depots), *(f"p{k}" for k in range(7))], 2
        )
        fields["links"] = [{"from": a, "to": b} for a, b in pairs if rng.random() < 0.5]
    if "radio" in rules:
        fields["radio"] = {"station": [0, 0], "station_range": 650, "relay_range": 600}
        vehicles[-1]["relay"] = len(vehicles) > 1 and not vehicles[-1]["id"].startswith("wing")
    if "separation" in rules:
        fields["separation"] = {"horizontal": 30, "vertical": 10, "time": 5}
    if "merging" in rules and "links" not in rules:
        x, y = pois[-1]["position"]
        pois.append({"position": [x + 12, y], "height": pois[-1]["height"]})
        fields["merge_radius"] = 30
    return hills.mission(pois, vehicles, **fields)
