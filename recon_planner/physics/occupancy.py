"""Occupancy maps, in the files of Nav2's map server: a YAML description and an image."""

import functools
import logging
import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon_planner.model import InputError
from recon_planner.physics.distance import Floats
from recon_planner.physics.file_bytes import why_not_regular
from recon_planner.physics.map_description import MapDescription, read_description

MAX_CELLS = 25_000_000

_log = logging.getLogger(__name__)
_UNKNOWN_GREY = 205  # What Nav2's map saver writes for a cell that was never seen.
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF")  # Pillow's PPM reader also reads PGM.
_NEGLIGIBLE_SHIFT = 1e-3  # Metres.


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """A grid of square cells."""

    blocked: NDArray[np.bool_]
    """By row and column: occupied or unknown. Row 0 is at the lowest y."""
    resolution: float
    """The side of a cell, in metres."""
    origin: tuple[float, float, float]
    """The x, y and yaw of the lower-left corner."""

    def to_cells(self, points: ArrayLike) -> Floats:
        """From (x, y) in metres to (column, row), in which cell corners are whole numbers."""
        shifted = np.asarray(points, dtype=float) - self.origin[:2]
        return np.asarray(shifted @ self._axes.T / self.resolution)

    def to_metres(self, cells: ArrayLike) -> Floats:
        """The inverse of `to_cells`."""
        scaled = np.asarray(cells, dtype=float) * self.resolution
        return np.asarray(scaled @ self._axes + self.origin[:2])

    @property
    def yaw_warning(self) -> str | None:
        """A warning, if the origin's yaw moves a wall noticeably."""
        yaw, diagonal = self.origin[2], math.hypot(*self.blocked.shape) * self.resolution
        shift = 2 * diagonal * abs(math.sin(yaw / 2))
        if shift < _NEGLIGIBLE_SHIFT:
            return None
        return (
            f"origin: has a yaw of {yaw:.3g} rad, which plans apply but Nav2's AMCL and costmaps "
            f"ignore, so their walls differ by up to {shift:,.3f} m; for a robot with Nav2, "
            "use a map whose yaw is 0"
        )

    @functools.cached_property
    def _axes(self) -> Floats:
        cosine, sine = math.cos(self.origin[2]), math.sin(self.origin[2])
        return np.array([[cosine, sine], [-sine, cosine]])


def load_map(path: str | os.PathLike[str]) -> OccupancyMap:
    """Read a map, or raise an `InputError`. It is read again only if one of its files changes."""
    source = Path(path).absolute()
    description = _describe(source, _signature(source))
    image = source.parent / description.image
    return _load(source, description, image, _signature(image))


def _signature(path: Path) -> tuple[int, ...]:
    """Changes when the file does. A missing file is reported later, by its reader."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns


@functools.lru_cache(maxsize=4)
def _describe(source: Path, _signature: tuple[int, ...]) -> MapDescription:
    return read_description(source)


@functools.lru_cache(maxsize=2)
def _load(
    source: Path, description: MapDescription, image: Path, _signature: tuple[int, ...]
) -> OccupancyMap:
    grey, opaque = _pixels(source, image)
    if description.mode == "raw":
        free = np.round(grey) == 0
    else:
        threshold = description.free_thresh
        if description.mode == "scale":  # Between the thresholds, what rounds to 0 % is free too.
            threshold += (description.occupied_thresh - threshold) / 200
        free = ((grey if description.negate else 255 - grey) <= 255 * threshold) & opaque
        if description.mode == "trinary" and (unknown := (free & (grey == _UNKNOWN_GREY)).sum()):
            _log.warning(
                "%s: %d cells are grey %d, which means unknown, but free_thresh %g makes them "
                "free; to keep vehicles out of them, set free_thresh to 0.196",
                *(source, unknown, _UNKNOWN_GREY, description.free_thresh),
            )
    blocked = ~free[::-1]
    blocked.flags.writeable = False  # Every caller shares the cached array.
    grid = OccupancyMap(blocked, description.resolution, description.origin)
    if grid.yaw_warning:
        _log.warning("%s: %s", source, grid.yaw_warning)
    return grid


def _pixels(source: Path, path: Path) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Each pixel's grey from 0 to 255, and whether it is wholly opaque. Row 0 is the top."""
    from PIL import Image, UnidentifiedImageError

    try:
        if cause := why_not_regular(path.stat()):
            raise InputError(cause)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=_FORMATS)
        with image:
            if image.width * image.height > MAX_CELLS:
                raise Image.DecompressionBombError
            if image.mode.startswith("I"):  # 16 bits, which converting would clip, not scale.
                deep = np.asarray(image)
                return deep.astype(np.float32) / 257, deep != image.info.get("transparency", -1)
            pixels = np.asarray(image.convert("RGBA"))
            return pixels[..., :3].sum(axis=-1, dtype=np.float32) / 3, pixels[..., 3] == 255
    except InputError as error:
        cause = str(error)
    except Image.DecompressionBombError:
        cause = f"has over {MAX_CELLS:,} cells; crop it, or save it at a coarser resolution"
    except UnidentifiedImageError:
        cause = "is not a PGM, PNG, BMP, JPEG or TIFF image; save it as PGM or PNG"
    except (OSError, ValueError, SyntaxError) as error:
        if reason := getattr(error, "strerror", None):
            cause = f"cannot be read: {reason.lower()}; the path is relative to this file"
        else:
            cause = f"is damaged ({error}); save or copy it again"
    raise InputError(f"{source}: image: {path} {cause}")
