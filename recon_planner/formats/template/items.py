"""The features of the user's files, each with the list of the mission that it is to go to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.model import Origin
from recon_planner.physics.distance import Floats

STALE_HOME = "homes that are far from all else in the file"


@dataclass
class Item:
    """One feature."""

    imported: ImportedFile
    index: int
    list: str = ""
    """Empty while it is open, or if it is left out."""
    why_left_out: str = ""
    is_chosen: bool = False
    """Whether the user has chosen the list."""

    @property
    def feature(self) -> Feature:
        return self.imported.features[self.index]

    @property
    def shape(self) -> str:
        """In the words of a message."""
        return self.feature.shape.replace("area", "polygon")

    @property
    def is_open(self) -> bool:
        return not (self.list or self.why_left_out)

    @property
    def labels(self) -> tuple[str, ...]:
        """Its name, its tags and the name of its file."""
        return self.feature.wording, *self.feature.tags, self.imported.title

    def leave_out(self, why: str) -> None:
        self.list, self.why_left_out = "", why


def within(items: Iterable[Item], *lists: str) -> list[Item]:
    """Those for these lists, in the order of the lists."""
    return [item for name in lists for item in items if item.list == name]


def names(items: Iterable[Item]) -> list[str]:
    return [item.feature.name for item in items]


def first_in_degrees(items: Sequence[Item]) -> Coord | None:
    """The best coordinate for the origin."""
    lists = ("depots", "pois", "areas", "roads", "keep_in", "threats", "keep_out")
    coords = (item.feature.rings[0][0] for item in within(items, *lists))
    return next((coord for coord in coords if coord.in_degrees), None)


def in_metres(rings: Sequence[Sequence[Coord]]) -> list[Floats]:
    """In one frame, to compare shapes before the mission has an origin."""
    coords = [coord for ring in rings for coord in ring]
    points = np.array([(coord.east, coord.north) for coord in coords], dtype=float).reshape(-1, 2)
    if (degrees := np.array([coord.in_degrees for coord in coords], dtype=bool)).any():
        lon, lat = points[degrees].T
        frame = LocalFrame(Origin(lat=lat[0], lon=(lon[0] + 180) % 360 - 180))
        points[degrees] = np.column_stack(frame.to_local(lat, lon)[:2])
    return np.split(points, np.cumsum([len(ring) for ring in rings]))[:-1]
