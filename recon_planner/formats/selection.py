"""Which features of a file one of a mission's lists takes."""

import itertools
from collections.abc import Collection, Iterable, Sequence

from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.model import printable, quoted, suggestion

ZONES = ("keep_out", "keep_in")
OUTLINED = (*ZONES, "areas")


def named(imported: ImportedFile, names: Sequence[str]) -> list[Feature]:
    """Those with one of these as their name, type or folder, or else a `ValueError`."""
    wanted = {name.casefold() for name in names}
    found = [f for f in imported.features if not wanted.isdisjoint(_labels(f))]
    present = {label for feature in found for label in _labels(feature)}
    for name in names:
        if name.casefold() not in present:
            tags = dict.fromkeys(tag for f in imported.features for tag in f.tags if tag)
            known = [*tags, *(feature.name for feature in imported.features)]
            remedy = printable(suggestion(name[:60], (label[:40] for label in known[:1000])))[:120]
            raise ValueError(f"nothing in {imported.source} is called {quoted(name)}; {remedy}")
    return found


def _labels(feature: Feature) -> Iterable[str]:
    return (label.casefold() for label in (feature.name, *feature.tags))


def meant_for(imported: ImportedFile, name: str, claimed: Collection[int] = ()) -> list[Feature]:
    """Those marked for the list. Unmarked ones serve as POIs, or if none is marked for it.

    `claimed` has the `id` of each feature that the mission has picked out by name.
    """
    free = [feature for feature in imported.features if id(feature) not in claimed]
    if name in ("pois", "areas"):
        return [feature for feature in free if feature.role in (name, "pois", None)]
    return [f for f in free if f.role == name] or [f for f in free if f.role is None]


def fitting(
    features: Sequence[Feature], name: str, imported: ImportedFile, has_radius: bool = False
) -> list[Feature]:
    """Those whose shape the list can use.

    A zone is an area, or a point with a radius. Lines and a table's bare points serve too, if they
    are marked for the list or there is nothing better.
    """
    if name == "areas":
        features = [f for f in features if f.shape != "point" or "radius" not in f.fields]
    elif name not in ZONES:
        shapes = ("point", "line") if name == "pois" else ("point",)
        return [feature for feature in features if feature.shape in shapes]
    has_outline = any(_is_outlined(feature, has_radius) for feature in features)
    outlines = [f for f in features if f.shape == "line" or imported.is_table]
    usable = {id(feature) for feature in outlines if feature.role == name or not has_outline}
    return [f for f in features if _is_outlined(f, has_radius) or id(f) in usable]


def as_zones(features: Sequence[Feature], has_radius: bool) -> list[Feature]:
    """Fitting features as areas and circles. A line is closed, and rows are joined."""
    zones = [
        feature._replace(shape="area") if feature.shape == "line" else feature
        for feature in features
        if feature.shape == "line" or _is_outlined(feature, has_radius)
    ]
    rows = [f for f in features if f.shape == "point" and not _is_outlined(f, has_radius)]
    return zones + _outlines(rows)


def _is_outlined(feature: Feature, has_radius: bool) -> bool:
    is_circle = feature.shape == "point" and (has_radius or "radius" in feature.fields)
    return is_circle or feature.shape == "area"


def _outlines(rows: Sequence[Feature]) -> list[Feature]:
    """Rows in a run with one name, or with none, are the corners of a polygon."""
    runs = [list(run) for _, run in itertools.groupby(rows, lambda f: f.naming == "id" and f.name)]
    if all(len(run) == 1 for run in runs):  # The corners have names of their own.
        runs = [list(rows)] if rows else []
    return [run[0]._replace(shape="area", rings=[[f.rings[0][0] for f in run]]) for run in runs]
