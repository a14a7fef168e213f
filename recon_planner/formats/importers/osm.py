"""OpenStreetMap, as XML or PBF: the ways that a vehicle may drive, and what stands high."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from recon_planner.formats.importers import road_tags
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile, Shape
from recon_planner.formats.importers.layers import Dataset, Row, opened, osm_parts
from recon_planner.model import quoted

_ROOT = re.compile(r"\s*(?:(?:<\?[^>]*>|<!DOCTYPE[^>]*>|<!--(?:(?!-->).)*-->)\s*)*<osm[\s>/]", re.S)
# GDAL's own index of nodes needs rising, positive ids, which an editor's file does not have.
_OPTIONS = {"USE_CUSTOM_INDEXING": "NO"}
_NODE = re.compile(r"<node\s[^<>]*/>|<node\s[^<>]*>(?:[^<]*<(?:tag\s|/tag))*[^<]*</node>")
_LINES = "highway IS NOT NULL OR aerialway IS NOT NULL OR other_tags LIKE '%\"power\"=>%'"
_POINTS = "barrier IS NOT NULL OR man_made IS NOT NULL OR other_tags LIKE '%\"power\"=>%'"
_HIGH = {
    "power": "line minor_line tower",
    "manmade": "mast tower communications_tower chimney crane water_tower",
    "aerialway": "cable_car gondola mixed_lift chair_lift drag_lift t-bar platter zip_line goods",
}
_BARRIERS = "bollard block jersey_barrier chain log debris cycle_barrier bus_trap sump_buster"
_GAP = 1e-5  # Degrees, so about a metre: how far before a barrier a road ends.


def is_xml(text: str) -> bool:
    return bool(_ROOT.match(text[:100_000]))


def is_pbf(raw: bytes) -> bool:
    """By the length of its first header, and that header's type."""
    return raw[:2] == b"\0\0" and raw[4:15] == b"\n\tOSMHeader"


def read(content: str | bytes, imported: ImportedFile) -> None:
    """From the text of an `.osm`, or the bytes of a `.pbf`."""
    layer = (imported.options.layer or "roads").casefold()
    if layer not in ("roads", "paths"):
        cause = f"has no layer {quoted(layer)}; use `roads`, or `paths` to drive footways too"
        raise imported.error((), cause)
    parts = _in_order(content, imported.source) if isinstance(content, str) else {".pbf": content}
    with opened(parts, imported) as dataset:
        points = dataset.read("points", where=_POINTS, **_OPTIONS).rows
        lines = dataset.read("lines", where=_LINES, **_OPTIONS).rows
        barriers = set() if layer == "paths" else set(_barriers(points))
        roads = _add_roads(lines, barriers, layer == "paths", imported)
        others = _add_obstacles(lines, "line", imported) + _add_obstacles(points, "point", imported)
        _count_the_rest(dataset, roads + others, imported)
    if not imported.features:
        remedy = "export the highways with their nodes, which Overpass's `out geom` leaves out"
        if any(road_tags.is_path(road_tags.tags_of(row.properties)) for row in lines):
            remedy = "to drive its footways, give `--layer paths`, or `layer: paths` beside `file`"
        raise imported.error((), f"has no road that a vehicle may drive; {remedy}")


def _in_order(text: str, source: str) -> dict[str, bytes]:
    """GDAL needs a way's nodes before the way. Overpass often writes them after it."""
    text = osm_parts(text, source)[".osm"].decode()
    first = re.search(r"<(?:way|relation)\s", text)
    if first and "<node" in (rest := text[first.start() :]):
        text = text[: first.start()] + "".join(_NODE.findall(rest)) + _NODE.sub("", rest)
    return {".osm": text.encode()}


def _barriers(points: Sequence[Row]) -> Iterator[Coord]:
    for row in points:
        tags = road_tags.tags_of(row.properties)
        is_fixed = tags.get("barrier") in _BARRIERS.split() and tags.get("motorvehicle") != "yes"
        if is_fixed or ("barrier" in tags and road_tags.is_impassable(tags)):
            yield from _coords(row)


def _add_roads(
    lines: Sequence[Row], barriers: Collection[Coord], paths: bool, imported: ImportedFile
) -> int:
    """Returns how many of the lines are highways of any kind."""
    ways = [(row, road_tags.tags_of(row.properties)) for row in lines]
    ways = [(row, tags) for row, tags in ways if "highway" in tags]
    private, cut = 0, set()
    for row, tags in ways:
        is_path = road_tags.is_path(tags)
        if road_tags.is_impassable(tags) or not (is_path or road_tags.is_motor_road(tags)):
            imported.leave_out("steps, and other ways that are closed to vehicles")
        elif is_path and not paths:
            imported.leave_out("footways and cycleways, which only the layer `paths` drives")
        else:
            whole, coords = _feature(row, "line", (tags["highway"], "roads")), _coords(row)
            for piece in _between(coords, barriers):
                imported.add(whole._replace(rings=[piece], fields={"noded": True}))
            private += tags.get("access") == "private"
            cut |= {coord for coord in coords if coord in barriers}
    if private:
        imported.notes.append(f"Roads that are marked private are driven too: {private}.")
    if cut:
        imported.notes.append(f"Roads are cut at bollards and other barriers: {len(cut)}.")
    return len(ways)


def _between(coords: Sequence[Coord], barriers: Collection[Coord]) -> list[list[Coord]]:
    """The pieces of a way, each of which ends just short of a barrier."""
    pieces: list[list[Coord]] = [[]]
    for k, coord in enumerate(coords):
        if coord not in barriers:
            pieces[-1].append(coord)
            continue
        pieces[-1] += [_short_of(coord, coords[k - 1])] if k else []
        pieces.append([_short_of(coord, after) for after in coords[k + 1 : k + 2]])
    return [piece for piece in pieces if len(piece) > 1]


def _short_of(barrier: Coord, neighbour: Coord) -> Coord:
    share = _GAP / max(math.dist(barrier[:2], neighbour[:2]), 3 * _GAP)
    north, east = (a + share * (b - a) for a, b in zip(barrier[:2], neighbour[:2], strict=True))
    return Coord(north, east)


def _add_obstacles(rows: Sequence[Row], shape: Shape, imported: ImportedFile) -> int:
    before = len(imported.features)
    for row in rows:
        if kind := _obstacle(road_tags.tags_of(row.properties)):
            imported.add(_feature(row, shape, (kind, "obstacles"))._replace(optional=True))
    return len(imported.features) - before


def _obstacle(tags: Mapping[str, str]) -> str | None:
    if tags.get("generatorsource") == "wind":
        return "wind turbine"
    for key, values in _HIGH.items():
        if tags.get(key) in values.split() and "highway" not in tags:
            return f"{key} {tags[key]}".removeprefix("manmade ").replace("_", " ")
    return None


def _count_the_rest(dataset: Dataset, taken: int, imported: ImportedFile) -> None:
    for what, layers, used in (
        ("points and lines that are neither roads nor high obstacles", "points lines", taken),
        ("buildings and other areas, which are no roads", "multipolygons", 0),
        ("routes, turn restrictions and other relations", "multilinestrings other_relations", 0),
    ):
        imported.leave_out(what, sum(dataset.count(n, **_OPTIONS) for n in layers.split()) - used)


def _feature(row: Row, shape: Shape, tags: tuple[str, ...]) -> Feature:
    name = f"{'node' if shape == 'point' else 'way'} {row.properties.get('osm_id')}"
    label = str(row.properties.get("name", name))
    return Feature(shape, [_coords(row)], (name,), label, tags=tags, properties=row.properties)


def _coords(row: Row) -> list[Coord]:
    points = () if row.geometry is None else row.geometry.coords
    return [Coord(round(lat, 7), round(lon, 7)) for lon, lat in points]
