"""What x and y are, in a file that does not say: degrees, metres in the frame, or a grid."""

import math
from collections.abc import Iterable, Sequence

from recon_planner.formats.importers import crs
from recon_planner.formats.importers.feature import Coord, Doubt, Feature, ImportedFile
from recon_planner.formats.importers.options import OptionNeeded

Points = Iterable[tuple[float, float]]
_GRID = 100_000.0  # Metres. No site lies wholly this far from its own origin.


def could_be_degrees(points: Points) -> bool:
    """Whether x and y are within the range of longitude and latitude."""
    return all(-180 <= x <= 360 and abs(y) <= 90 for x, y in points)


def look_like_degrees(points: Points) -> bool:
    """Whether points said to be in metres lie too close together for that, and far out."""
    distinct = set(points)
    if len(distinct) < 2 or doubt_about(distinct) != "degrees":
        return False
    fine = any(round(value, 2) != value for point in distinct for value in point)
    return _extent(distinct) < (1 if fine else 0.1)


def doubt_about(points: Points) -> Doubt | None:
    """What else than metres in the frame these may well be."""
    distinct = set(points)
    if not distinct:
        return None
    if _is_a_cluster_far_out(distinct):
        return "grid"
    smaller, larger = sorted(max(map(abs, axis)) for axis in zip(*distinct, strict=True))
    uneven = any(value % 0.25 for point in distinct for value in point)
    near = _extent(distinct) < min(larger / 3, 10)
    return "degrees" if uneven and near and smaller <= 90 and 3 < larger <= 180 else None


def _is_a_cluster_far_out(points: set[tuple[float, float]]) -> bool:
    """A row of zeros, or one with a lost digit, may be among a grid's."""
    far = [point for point in points if math.hypot(*point) > _GRID]
    return len(far) == len(points) or (2 * len(far) > len(points) and _extent(far) < _GRID / 10)


def _extent(points: Points) -> float:
    return float(max(max(axis) - min(axis) for axis in zip(*points, strict=True)))


def points_of(features: Iterable[Feature]) -> list[tuple[float, float]]:
    return [(c.east, c.north) for feature in features for ring in feature.rings for c in ring]


def placed(
    features: Sequence[Feature], system: str | None, imported: ImportedFile
) -> list[Feature]:
    """The shapes of a GIS file in degrees: by its own system, by the option, or by their range."""
    option, degrees = imported.options.crs, could_be_degrees(points_of(features))
    if system is None and crs.is_local(option):
        return [each.changed(_in_the_frame) for each in features]
    if system is None and option:
        with imported.errors_at(()):
            # The option may be meant for another of the files.
            system = None if degrees and crs.system_named(option).is_projected else option
    if system is None and not degrees:
        raise crs_needed(imported.source, "grid")
    return crs.in_degrees(features, system or crs.WGS84, imported)


def _in_the_frame(coord: Coord) -> Coord:
    return coord.at(coord.alt, "origin") if coord.alt else coord


def settle_coordinates(imported: ImportedFile) -> None:
    """Raise `OptionNeeded` if the file's x and y may be something else than metres."""
    for feature in imported.features:
        if doubt := feature.rings[0][0].doubt:
            raise crs_needed(imported.where(feature.location), doubt)


def crs_needed(where: str, doubt: Doubt) -> OptionNeeded:
    """The question for x and y whose system nothing names."""
    if doubt == "degrees":
        cause = "x and y may be degrees or metres; give `local` for metres, or for degrees"
        return OptionNeeded.asking_for("crs", crs.WGS84, f"{where}: {cause}")
    cause = (
        "x and y are like the coordinates of a national grid or UTM, but nothing names the "
        "system; give `local` for metres from the origin, a zone such as `UTM 32N`, or its code"
    )
    return OptionNeeded.asking_for("crs", "EPSG:CODE", f"{where}: {cause}")
