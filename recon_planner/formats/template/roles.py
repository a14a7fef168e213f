"""Guess which lists of a mission the features of the user's files belong in."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from recon_planner.formats import selection
from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.roles import list_named_by
from recon_planner.formats.template.draft import Draft
from recon_planner.model import Origin, quoted
from recon_planner.physics.distance import Floats


class Features(NamedTuple):
    """What the draft's `file` entries stand for."""

    depots: list[Feature]
    pois: list[Feature]
    others: list[Feature]

    @property
    def first(self) -> Coord | None:
        """The best coordinate for the origin."""
        coords = (feature.rings[0][0] for features in self for feature in features)
        return next((coord for coord in coords if coord.in_degrees), None)


def path_from(output: str, file: str) -> str:
    """How the mission names a file: by a relative path, unless it is absolute and elsewhere."""
    folder, given = Path(output).parent.resolve(), Path(file)
    found = given.parent.resolve() / given.name
    if given.is_absolute() and not found.is_relative_to(folder):
        return str(found)
    return os.path.relpath(found, folder)


def add_file_entries(files: Sequence[ImportedFile], draft: Draft) -> Features:
    """Add a `file` entry to each list that a file has something for."""
    found = Features([], [], [])
    entries = [(imported, {"file": path_from(draft.output, imported.source)}) for imported in files]
    for imported, entry in entries:
        depots = _depots(imported, entry, draft)
        free = selection.meant_for(imported, "pois", {id(depot) for depot in depots})
        if pois := selection.fitting(free, "pois", imported):
            draft.fields["pois"].append(dict(entry))
        found.depots.extend(depots)
        found.pois.extend(pois)
        for note in imported.notes:
            draft.assume("pois", f"{Path(imported.source).name}: {note}")
    for imported, entry in entries:
        for name in ("threats", *selection.ZONES):
            marked = [feature for feature in imported.features if feature.role == name]
            if marked := selection.fitting(marked, name, imported):
                draft.fields[name].append(dict(entry))
                found.others.extend(marked)
        areas = [f for f in imported.features if f.shape == "area" and f.role in (None, "pois")]
        if areas:
            _classify_areas(areas, imported, found, draft)
            found.others.extend(areas)
    if draft.fields["threats"]:
        draft.assume("threats", "Threats change no route until you give a threat budget.")
    if any("group" in poi.fields for poi in found.pois):
        draft.assume("pois", "POIs of one `group` are alternatives. If not, add `ignore: group`.")
    return found


def _depots(imported: ImportedFile, entry: dict[str, Any], draft: Draft) -> list[Feature]:
    points = [feature for feature in imported.features if feature.shape == "point"]
    marked = [point for point in points if point.role == "depots"]
    depots = [point for point in marked if "rally" not in point.tags]
    if not depots:
        depots = [p for p in points if p.role is None and list_named_by(p.name) == "depots"]
    if not depots:
        return []
    only = {} if depots == marked else {"only": list(dict.fromkeys(each.name for each in depots))}
    stated = any("refuel" in depot.fields for depot in depots)
    draft.fields["depots"].append(entry | only | ({} if stated else {"refuel": True}))
    return depots


def _classify_areas(
    areas: list[Feature], imported: ImportedFile, found: Features, draft: Draft
) -> None:
    """An area that holds POIs is a boundary, and one that holds none is an obstacle."""
    entry = {"file": path_from(draft.output, imported.source)}
    corner = areas[0].rings[0][0]
    frame = LocalFrame(Origin(lat=corner.north, lon=corner.east))

    def flat(coords: Sequence[Coord]) -> Floats:
        return np.column_stack(frame.to_local(*np.array([coord[:2] for coord in coords]).T)[:2])

    places = [poi.rings[0][0] for poi in found.pois if poi.rings[0][0].in_degrees]
    # An invalid outline gets its error when the mission is read.
    outlines = [
        shapely.make_valid(shapely.Polygon(flat([*a.rings[0], *[a.rings[0][-1]] * 3])))
        for a in areas
    ]
    if places:
        points = shapely.STRtree(np.asarray(shapely.points(flat(places))))
        area_of, place = points.query(outlines, "covers")
        # A fence that shut out most POIs would be no fence.
        fences = set(area_of.tolist()) if 2 * len(set(place.tolist())) > len(places) else set()
    else:
        inner, outer = shapely.STRtree(outlines).query(outlines, "within")
        fences = set(range(len(areas))) - set(inner[inner != outer].tolist()) or {0}
    for name, why in (("keep_in", "the site's boundary"), ("keep_out", "ground to avoid")):
        chosen = [area.name for k, area in enumerate(areas) if (k in fences) == (name == "keep_in")]
        if not chosen:
            continue
        usual = selection.fitting(selection.meant_for(imported, name), name, imported)
        plain = [feature.name for feature in usual] == chosen
        draft.fields[name].append(entry | ({} if plain else {"only": list(dict.fromkeys(chosen))}))
        what = f"and {len(chosen) - 1} more are" if chosen[1:] else "is"
        draft.assume(name, f"The polygon {quoted(chosen[0])} {what} taken as {why} (`{name}`).")
