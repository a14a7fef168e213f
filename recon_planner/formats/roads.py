"""The lines of a file as entries of a mission's `roads`."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from recon_planner.formats.importers import road_tags
from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.formats.projection import Projector
from recon_planner.model import InputError

_log = logging.getLogger(__name__)


class FileRoad(NamedTuple):
    """An entry of `roads`, and the feature that it came from."""

    feature: Feature
    entry: dict[str, Any]


def is_road(feature: Feature) -> bool:
    """Whether it is a line whose properties say so."""
    return feature.shape == "line" and road_tags.is_road(feature.properties)


def file_roads(
    features: Sequence[Feature],
    imported: ImportedFile,
    projector: Projector,
    one_way: bool = False,
    ignores_one_way: bool = False,
) -> list[FileRoad]:
    """The lines that may be driven, on the ground. `one_way` is for those that do not say."""
    lines = [feature for feature in features if feature.shape == "line"]
    every = [road_tags.tags_of(feature.properties) for feature in lines]
    words, roads = road_tags.direction_words(every), []
    for feature, tags in zip(lines, every, strict=True):
        with imported.errors_at(feature.location, ", or add `ignore: one_way` beside `file`"):
            stated = None if ignores_one_way else road_tags.direction(tags, words)
        direction = stated or ("forward" if one_way else "both")
        coords = feature.rings[0][:: -1 if direction == "backward" else 1]
        coords = [c for k, c in enumerate(coords) if not k or c[:2] != coords[k - 1][:2]]
        if len(coords) > 1 and direction != "closed" and not road_tags.is_impassable(tags):

            def where(feature: Feature = feature) -> str:
                return imported.where(feature.location)

            line = [projector.xy(coord, where) for coord in coords]
            roads.append(FileRoad(feature, {"line": line, "one_way": direction != "both"}))
    if count := len(lines) - len(roads):
        message = "%s: lines that are steps, closed to vehicles or of no length are no roads: %d"
        _log.warning(message, imported.source, count)
    return roads


def connect_roads(roads: Sequence[FileRoad], source: str, snap: float | None = None) -> None:
    """Once the projector has finished: join drawn lines that cross or nearly touch.

    With a `snap` of 0, and in files that have their junctions, lines stay as they are.
    """
    if snap == 0 or all(road.feature.fields.get("noded") for road in roads):
        return
    from recon_planner.formats.road_noding import add_junctions

    levels = [road_tags.level(road_tags.tags_of(road.feature.properties)) for road in roads]
    try:
        noding = add_junctions([road.entry["line"] for road in roads], levels, snap)
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    if noding.crossings or noding.gaps:
        _log.warning(
            "%s: roads are joined where they cross (%d) and across gaps of up to %.2g m (%d); "
            "mark a `bridge` or `tunnel` as such, or add `snap: 0` beside `file` to join none",
            *(source, noding.crossings, noding.snap, noding.gaps),
        )
