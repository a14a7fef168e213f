"""What the heights in a file are measured from, and which of them are only placeholders."""

import statistics
from collections.abc import Callable, Sequence
from typing import Any

from recon_planner.formats.importers.columns import DOUBTFUL_HEIGHT, HEIGHTS, column_for
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.options import OptionNeeded, ReadOptions
from recon_planner.model import quoted

_LOWEST_GROUND, _HIGHEST_GROUND = -500.0, 9000.0
_NEAR_ZERO = (-1.0, 0.15)  # Programs with no elevation write 0, -1, or about -0.1.
_NO_VALUE = (-999, -9999, -99999, -32768, -32767, 9999, 99999, 32767, 65535)
_PLURALS = {"height": "heights", "alt": "altitudes", "elevation": "elevations"}
_INLAND = 20.0


def apply_heights(imported: ImportedFile) -> None:
    """Put each feature's heights on its coordinates, less placeholders, and as the options say."""
    if any(map(has_doubtful_height, imported.features)):
        _use_doubtful_heights(imported)
    imported.features = [_with_stated_heights(feature) for feature in imported.features]
    coords = [c for each in imported.features if each.shape != "area" for c in each.rings[0]]
    # Programs that know no height write 0.
    if {coord.height for coord in coords} - {None} == {0}:
        _change(imported, lambda coord: coord._replace(height=None))
    for key in HEIGHTS:
        _drop_placeholders(key, coords, imported)
    areas = (each for each in imported.features if each.shape == "area")
    raised = sum(
        "alt" in each.fields or any(c.alt or c.height for c in each.rings[0]) for each in areas
    )
    imported.leave_out("altitudes of polygons, which have no upper or lower limit", raised)
    options = imported.options
    if options.heights_above or options.takeoff_alt is not None:
        _change(imported, lambda coord: _as_told(coord, options))


def has_doubtful_height(feature: Feature) -> bool:
    """Whether all that may say how high it is, is a column such as `Höhe`."""
    fields = feature.fields
    if not isinstance(fields.get(DOUBTFUL_HEIGHT), float) or not fields[DOUBTFUL_HEIGHT]:
        return False
    return "height" not in fields and "alt" not in fields and not feature.rings[0][0].stated


def doubtful_heading(feature: Feature) -> str:
    """Of that column, in quotes."""
    columns = filter(None, map(column_for, feature.properties))
    return quoted(next(each.heading for each in columns if each.meaning == DOUBTFUL_HEIGHT))


def _use_doubtful_heights(imported: ImportedFile) -> None:
    if not imported.options.heights_above:
        heading = doubtful_heading(next(filter(has_doubtful_height, imported.features)))
        imported.note(f"{heading} is not used as a height, without --heights-above.")
        return
    for k, feature in enumerate(imported.features):
        if has_doubtful_height(feature):
            fields = {**feature.fields, "alt": feature.fields[DOUBTFUL_HEIGHT]}
            imported.features[k] = feature._replace(fields=fields)


def _with_stated_heights(feature: Feature) -> Feature:
    if above := feature.references.get("shape"):
        feature = _changed(feature, lambda c: c.at(c.alt, above) if c.alt else c)
    stated = {key: v for key in HEIGHTS if isinstance(v := feature.fields.get(key), float)}
    changes = stated | {f"{key}_above": r for key, r in feature.references.items() if key in stated}
    if feature.references.get("height") == "takeoff" and "height" in stated:
        changes.pop("elevation", None)  # That is the ground below, and no take-off level.
    if not changes:
        return feature
    return _changed(feature, lambda coord: coord._replace(**changes))  # type: ignore[arg-type]


def _change(imported: ImportedFile, change: Callable[[Coord], Coord]) -> None:
    imported.features = [_changed(feature, change) for feature in imported.features]


def _changed(feature: Feature, change: Callable[[Coord], Coord]) -> Feature:
    return feature if feature.shape == "area" else feature.changed(change)


def _drop_placeholders(key: str, coords: Sequence[Coord], imported: ImportedFile) -> None:
    values = [
        v
        for c in coords
        if (v := getattr(c, key)) is not None and (c.in_degrees or key == "elevation")
    ]
    if key == "elevation":
        placeholders = _placeholders(values)
    else:
        placeholders = {value for value in values if value in _NO_VALUE or abs(value) > 1e6}
    if placeholders:
        listed = ", ".join(f"{value:g}" for value in sorted(placeholders)[:5])
        count = sum(value in placeholders for value in values)
        imported.leave_out(f"{_PLURALS[key]} that are placeholders ({listed} m)", count)
        none: dict[str, Any] = {key: None}
        _change(imported, lambda c: c._replace(**none) if getattr(c, key) in placeholders else c)


def _placeholders(levels: Sequence[float]) -> set[float]:
    impossible = {level for level in levels if not _LOWEST_GROUND < level < _HIGHEST_GROUND}
    zeros = {level for level in levels if _NEAR_ZERO[0] <= level <= _NEAR_ZERO[1]}
    others = [level for level in levels if level not in impossible and level not in zeros]
    return impossible | (zeros if others and statistics.median(others) > _INLAND else set())


def _as_told(coord: Coord, options: ReadOptions) -> Coord:
    if (stated := coord.stated) is None:
        return coord
    metres, above = stated
    if above == "unknown" and options.heights_above:
        above = options.heights_above
        coord = coord.at(metres, above)
        coord = coord._replace(elevation=None) if above == "takeoff" else coord
    if options.takeoff_alt is not None and above in ("sea", "ellipsoid"):
        level = options.takeoff_alt if above == "sea" else None
        coord = coord.at(metres - options.takeoff_alt, "takeoff")._replace(elevation=level)
    return coord


def takeoff_alt_needed(where: str, metres: float, above: str) -> OptionNeeded:
    """The question for an altitude above the sea or the ellipsoid."""
    surface = "sea level" if above == "sea" else "the WGS 84 ellipsoid"
    other = " in the origin's `alt`, or as an option" if above == "sea" else ""
    return OptionNeeded.asking_for(
        "takeoff_alt",
        "METRES",
        f"{where}: is {metres:g} m above {surface}, but nothing gives the take-off level; give "
        f"the take-off point's altitude above {surface}{other}",
    )
