"""The ground of a mission, in its frame.

It is the bilinear surface through the centres of the raster's own cells, so no summit is lost to
resampling. Where a raster has a coordinate system, z is its height less the origin's `alt`.
"""

import functools
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon_planner.model import InputError, Mission, Origin
from recon_planner.physics.distance import Floats
from recon_planner.physics.geometry import Point
from recon_planner.physics.raster import MAX_CELLS, Raster, signature

Bounds = tuple[float, float, float, float]
"""The least x and y, and then the greatest."""

LATTICE_STEP = 200.0
"""Metres between the points that are projected exactly. Between them the error is about 1 mm."""

_MAX_LATTICE_POINTS = 2_000_000
_MAX_SAMPLES = 100_000
_EDGE = 0.5 - 1e-6  # Cells: where a raster ends, with room for rounding error.
_NO_WEIGHT = 1e-6


class Patch(NamedTuple):
    """A part of the ground. Columns and rows are whole numbers at the centres of its cells."""

    z: NDArray[np.float32]
    """By row and column. NaN in a hole. The raster's outermost cells are repeated once."""
    lattice: Floats
    """By step in y and in x from `corner`: the column and the row that lie there."""
    corner: tuple[float, float]
    limits: Bounds
    """The columns and rows within which it is known."""

    @property
    def bounds(self) -> Bounds:
        """In metres."""
        (x, y), (ny, nx, _) = self.corner, self.lattice.shape
        return x, y, x + (nx - 1) * LATTICE_STEP, y + (ny - 1) * LATTICE_STEP

    def to_cells(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The columns and rows of points within its bounds."""
        i, j = (x - self.corner[0]) / LATTICE_STEP, (y - self.corner[1]) / LATTICE_STEP
        return _bilinear(self.lattice[..., 0], i, j), _bilinear(self.lattice[..., 1], i, j)

    def covers(self, column: Floats, row: Floats) -> NDArray[np.bool_]:
        """Whether they are on the raster, holes or not."""
        left, top, right, bottom = self.limits
        return np.asarray((left <= column) & (column <= right) & (top <= row) & (row <= bottom))

    def at_cells(self, column: Floats, row: Floats) -> Floats:
        """The z there, or NaN."""
        on = self.covers(column, row)
        z = _bilinear(self.z, np.where(on, column, 0.0), np.where(on, row, 0.0), _NO_WEIGHT)
        return np.where(on, z, np.nan)


class Ground:
    """Reads the parts of a raster that are asked for, and keeps the last. See `ground_of`."""

    def __init__(self, raster: Raster, origin: Origin | None) -> None:
        if raster.crs and origin is None:
            raise raster.error(
                f"is in the coordinate system '{raster.crs.name:.80}', but the mission has no "
                "`origin`; add one, with `lat` and `lon`"
            )
        self.raster, self._origin = raster, origin
        self._sea = origin.alt if origin and raster.crs else 0.0
        self._kept: Patch | None = None
        self._projection = _projection(raster) if raster.crs else None

    def heights(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The z of the ground, broadcast. NaN off the raster, and within a cell of a hole."""
        xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        z, finite = np.full(xs.shape, np.nan), np.isfinite(xs + ys)
        if finite.any():
            z[finite] = self._heights(xs[finite], ys[finite])
        return z

    def height(self, point: Point) -> float:
        """The z of the ground below one point, or NaN."""
        return float(self.heights(point[0], point[1]))

    def profile(self, start: Point, end: Point) -> tuple[Floats, Floats]:
        """Along a leg, every half cell or so: metres over the map from its start, and the z."""
        length = math.dist(start[:2], end[:2])
        share = np.linspace(0, 1, min(2 + int(2 * length / self.cell_size), _MAX_SAMPLES))
        x, y = (start[axis] + share * (end[axis] - start[axis]) for axis in (0, 1))
        return share * length, self.heights(x, y)

    def grid(self, bounds: Bounds, most: int = 400) -> tuple[Floats, Floats, Floats]:
        """Rising x and y, at `most` this many of each, and the z by y and x."""
        left, bottom, right, top = bounds
        step = max(self.cell_size, max(right - left, top - bottom) / (most - 1))
        x, y = (
            np.linspace(low, high, min(max(math.ceil((high - low) / step) + 1, 2), most))
            for low, high in ((left, right), (bottom, top))
        )
        return x, y, self.heights(x, y[:, None])

    @functools.cached_property
    def cell_size(self) -> float:
        """Metres: the shorter side of a cell."""
        here, *beside = self._projected(np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, 1.0]))
        return float(1 / np.linalg.norm(np.array(beside) - here, 2))

    def why_unknown(self, point: Point) -> str:
        """The cause and remedy, for a point at which the height is NaN."""
        raster, (x, y) = self.raster, point[:2]
        column, row = self._projected(np.array([x]), np.array([y]))[0] + 0.5
        where = f"[{x:.1f}, {y:.1f}]"
        if 0 <= column <= raster.columns and 0 <= row <= raster.rows:
            return f"{where} is at a hole in {raster.path.name}; fill the hole, or move the place"
        corners = [[0, raster.columns] * 2, [0, 0, raster.rows, raster.rows], [1] * 4]
        xs, ys, _ = raster.transform @ corners
        frame = f"'{raster.crs.name:.80}'" if raster.crs else "no coordinate system"
        return (
            f"{where} is off {raster.path.name}, which spans {xs.min():.8g} to {xs.max():.8g} by "
            f"{ys.min():.8g} to {ys.max():.8g} in {frame}; give a raster that covers it"
        )

    def patch(self, bounds: Bounds) -> Patch:
        """At least this part. Raises an `InputError` if that is too large."""
        if (patch := self.patch_if_small(bounds)) is None:
            size = f"{bounds[2] - bounds[0]:,.0f} by {bounds[3] - bounds[1]:,.0f} m"
            raise self.raster.error(
                f"the {size} that are needed exceed the limit of {MAX_CELLS:,} cells or 280 km "
                "square; split the mission, or make the cells larger with `gdalwarp -tr`"
            )
        return patch

    def patch_if_small(self, bounds: Bounds) -> Patch | None:
        """At least this part, unless that is too large."""
        patch = None
        if kept := self._kept:
            both = (*map(min, bounds[:2], kept.bounds[:2]), *map(max, bounds[2:], kept.bounds[2:]))
            if both == kept.bounds:
                return kept
            # Growing a small patch spares reading again for each leg of a route.
            patch = self._read(both, MAX_CELLS // 10)
        patch = patch or self._read(bounds, MAX_CELLS)
        self._kept = patch or kept
        return patch

    def _heights(self, x: Floats, y: Floats) -> Floats:
        bounds = x.min(), y.min(), x.max(), y.max()
        if patch := self.patch(bounds) if len(x) == 1 else self.patch_if_small(bounds):
            return patch.at_cells(*patch.to_cells(x, y))
        z = np.empty(len(x))
        for half in np.array_split(np.argsort(x if np.ptp(x) > np.ptp(y) else y), 2):
            z[half] = self._heights(x[half], y[half])
        return z

    def _read(self, bounds: tuple[float, ...], most_cells: int) -> Patch | None:
        first = np.floor(np.divide(bounds[:2], LATTICE_STEP))
        counts = np.floor(np.divide(bounds[2:], LATTICE_STEP)) - first + 2
        if counts.prod() > _MAX_LATTICE_POINTS:
            return None
        x, y = ((first[k] + np.arange(counts[k])) * LATTICE_STEP for k in (0, 1))
        lattice = self._projected(*np.meshgrid(x, y))
        size = np.array([self.raster.columns, self.raster.rows])
        low = np.clip(np.floor(lattice.min(axis=(0, 1))) - 1, 0, size - 1).astype(int)
        high = np.clip(np.ceil(lattice.max(axis=(0, 1))) + 2, low + 1, size).astype(int)
        if (high - low).prod(dtype=float) > most_cells:
            return None
        z = np.pad(self.raster.read(*map(range, low, high)), 1, mode="edge")
        z -= self._sea
        limits = _EDGE, _EDGE, z.shape[1] - 1 - _EDGE, z.shape[0] - 1 - _EDGE
        return Patch(z, lattice - (low - 1), (float(x[0]), float(y[0])), limits)

    def _projected(self, x: Floats, y: Floats) -> Floats:
        """The raster's column and row, on a last axis. Far off it if there are none."""
        raster, shape = self.raster, x.shape
        if self._projection and (origin := self._origin):
            from pyproj import Geod

            bearing = 90 - np.degrees(np.arctan2(y, x) + origin.yaw)
            # Lists, because pyproj takes an array of one number for a scalar.
            lons, lats = [origin.lon] * x.size, [origin.lat] * x.size
            bearings, metres = bearing.ravel().tolist(), np.hypot(x, y).ravel().tolist()
            lon, lat, _ = Geod(ellps="WGS84").fwd(lons, lats, bearings, metres)
            x, y = (np.reshape(each, shape) for each in self._projection.transform(lon, lat))
            if raster.crs.is_geographic:  # Its longitudes may run past 180°.
                middle = (raster.transform @ [raster.columns / 2, raster.rows / 2, 1])[0]
                x = x - 360 * np.round((x - middle) / 360)
        points = np.nan_to_num(np.stack([x, y], axis=-1), nan=1e12, posinf=1e12, neginf=1e12)
        inverse = np.linalg.inv(raster.transform[:2, :2])
        return np.asarray((points - raster.transform[:2, 2]) @ inverse.T - 0.5)


def ground_of(mission: Mission) -> Ground | None:
    """`None` without `elevation`. The file is opened again only if it changes."""
    if mission.elevation is None:
        return None
    return load_ground(mission.elevation.file, mission.origin, mission.elevation.unit)


def load_ground(file: str | Path, origin: Origin | None, unit: str | None = None) -> Ground:
    """Or an `InputError` that names the file."""
    path = Path(file).absolute()
    return _load(path, origin, unit, signature(path))


@functools.lru_cache(maxsize=2)
def _load(path: Path, origin: Origin | None, unit: str | None, _signature: object) -> Ground:
    return Ground(Raster(path, unit), origin)


def _projection(raster: Raster) -> Any:
    """From longitude and latitude on WGS 84."""
    import pyproj

    # Else PROJ may download a datum's grid.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        return pyproj.Transformer.from_crs("EPSG:4326", raster.crs.to_2d(), always_xy=True)
    except pyproj.exceptions.ProjError:
        cause = f"its coordinate system '{raster.crs.name:.80}' cannot be related to WGS 84"
        raise InputError(f"{raster.error(cause)}; reproject it with `gdalwarp -t_srs`") from None


def _bilinear(table: NDArray[Any], column: Floats, row: Floats, no_weight: float = 0.0) -> Floats:
    """A NaN that has next to no weight is left out."""
    i = np.minimum(np.maximum(column, 0), table.shape[1] - 2).astype(int)
    j = np.minimum(np.maximum(row, 0), table.shape[0] - 2).astype(int)
    u, v = column - i, row - j
    weights = np.array([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
    terms = weights * np.array([table[j, i], table[j, i + 1], table[j + 1, i], table[j + 1, i + 1]])
    if no_weight:
        terms[np.isnan(terms) & (weights < no_weight)] = 0.0
    return np.asarray(terms.sum(axis=0))
