"""Keeps the grids of the `map` topic as files, which is how a mission names its map."""

import logging
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from recon_planner.formats.map_file import save_map
from recon_planner.model import InputError, Mission
from recon_planner.physics.occupancy import OccupancyMap, load_map

_READER_LOG = logging.getLogger(load_map.__module__)


class MapStore:
    """Holds the newest grid until it is taken, so that most of a SLAM's are never written."""

    def __init__(self, mission: Mission, required: bool = False) -> None:
        self.required, self.received = required, False
        self.grid = load_map(mission.map) if mission.map else None
        """The one in use."""
        self.pending: OccupancyMap | None = None
        self._file = mission.map
        self._folder: Path | None = None
        self._written = 0

    @property
    def awaited(self) -> bool:
        """Whether nothing may start until a grid comes."""
        return self.required and not self.received

    def use_file(self, path: str | None) -> None:
        """The mission file names this map, which counts until a grid comes."""
        if path != self._file and not self._written:
            self.grid, self._file = load_map(path) if path else None, path

    def offer(self, grid: OccupancyMap) -> None:
        """Hold a grid, unless it blocks just what the one in use does."""
        self.received = True
        self.pending = None if self.grid and _same(grid, self.grid) else grid

    def take(self, mission: Mission) -> Mission:
        """The mission with the pending grid, if any. Raises `InputError` if that cannot be."""
        grid, self.pending = self.pending, None
        if grid is None:
            return mission
        try:
            self._folder = self._folder or Path(tempfile.mkdtemp(prefix="recon_planner_maps_"))
        except OSError as error:
            raise InputError(f"there is no folder to keep it in ({error}); set TMPDIR") from None
        _READER_LOG.addFilter(self._is_about_another_file)
        # Each has a name of its own, as a solve may still be reading the last.
        path = self._folder / f"{self._written + 1}.yaml"
        mission = mission.replace(map=str(path))
        save_map(grid, path)
        self.grid, self._written = grid, self._written + 1
        return mission

    def prune(self) -> None:
        """Remove the files of all but the grid in use. No solve may be running."""
        for file in self._folder.glob("*") if self._folder else ():
            if file.stem != str(self._written):
                file.unlink(missing_ok=True)

    def close(self) -> None:
        """Remove all that was written."""
        _READER_LOG.removeFilter(self._is_about_another_file)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def yaw_warning(self) -> str | None:
        """That of the grid in use, with where it came from."""
        if not (self.grid and self.grid.yaw_warning):
            return None
        source = "the grid on the map topic" if self._written else self._file
        return f"{source}: {self.grid.yaw_warning}"

    def _is_about_another_file(self, record: logging.LogRecord) -> bool:
        """The reader would warn of each grid of a SLAM, under a name that the user never gave."""
        return str(self._folder) not in record.getMessage()

    def warnings(self, mission: Mission) -> Iterator[str]:
        """What is wrong with the map, for `/diagnostics`."""
        if self.awaited:
            yield "waiting for a grid on the map topic"
        if outside := self.depots_outside(mission):
            yield (
                f"the grid on the map topic does not cover {', '.join(outside)}, so no ground "
                "vehicle can leave there; for a mission in the open, set map_policy to ignore"
            )
        if self.yaw_warning:
            yield self.yaw_warning

    def depots_outside(self, mission: Mission) -> list[str]:
        """Where ground vehicles start off a map that came from the topic."""
        if not (self.grid and self._written):
            return []
        starts = {name for v in mission.vehicles if v.kind == "ground" for name in v.start}
        size = self.grid.blocked.shape[::-1]
        cells = {d.id: self.grid.to_cells(d.position[:2]) for d in mission.depots if d.id in starts}
        return [name for name, cell in cells.items() if (cell < 0).any() or (cell > size).any()]


def _same(one: OccupancyMap, other: OccupancyMap) -> bool:
    corners = np.array([(0, 0), one.blocked.shape[::-1]])
    return np.array_equal(one.blocked, other.blocked) and np.allclose(
        one.to_metres(corners), other.to_metres(corners), rtol=0, atol=1e-6
    )
