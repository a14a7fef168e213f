"""Choose the level of take-off, and how high the POIs are."""

from collections.abc import Sequence

from recon_planner.formats.height_warnings import FLAT, MOST_NAMED
from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.importers.heights import (
    takeoff_alt_needed,
)
from recon_planner.formats.importers.options import OptionNeeded
from recon_planner.formats.include_warnings import some
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.entries import FileEntries
from recon_planner.formats.template.fleet import Fleet
from recon_planner.formats.template.height_questions import settle_heights, settle_unread
from recon_planner.formats.template.items import STALE_HOME, Item, names, within
from recon_planner.formats.template.options import InitOptions
from recon_planner.model.limits import USUAL_MAX_HEIGHT

_REFERENCES = {
    "takeoff": "above take-off",
    "ground": "above the ground",
    "sea": "above sea level",
    "origin": "z in the mission's frame",
}


def takeoff_level(items: Sequence[Item], options: InitOptions, fleet: Fleet) -> float | None:
    """Above the sea, from the depot or else from the ground at the POIs."""
    depots = within(items, "depots")
    if depots and not options.home:
        home = depots[0].feature.rings[0][0]
        is_altitude = home.height is None and home.alt_above != "ellipsoid"
        if level := home.elevation or (home.alt if is_altitude else None):
            return level
    stale = {id(item.imported) for item in items if item.why_left_out == STALE_HOME}
    pois = [item for item in within(items, "pois") if id(item.imported) not in stale]
    known = [(c.elevation, item) for item in pois for c in _coords(item) if c.elevation]
    if not known:
        return None
    low, high = min(level for level, _ in known), max(level for level, _ in known)
    if high - low > FLAT and (options.home or depots) and fleet.flies:
        item = known[0][1]
        raise OptionNeeded(
            f"{item.imported.where(item.feature.location)}: the ground at the POIs is from {low:g} "
            f"to {high:g} m above the sea, but nothing gives its level at take-off; add "
            "`--takeoff-alt METRES`, or an elevation file"
        )
    return known[0][0]


def assign_heights(
    file: FileEntries, level: float | None, requested: float | None, fleet: Fleet, draft: Draft
) -> None:
    """Give the entries of one file their heights, or raise an `InputError` that asks for more."""
    pois, imported = within(file.items, "pois"), file.imported
    stated = [poi for poi in pois if any(coord.stated for coord in _coords(poi))]
    references = {c.stated.above for poi in stated for c in _coords(poi) if c.stated}
    is_replaced = requested is not None or (not fleet.flies and references != {"origin"})
    settle_unread(file, is_replaced=requested is not None or not fleet.flies)
    if any(item.why_left_out == STALE_HOME for item in file.items):
        if "sea" not in references or is_replaced:
            file.ignore("pois", "elevation")  # It is that home's level.
        elif level is None:
            where = imported.where(stated[0].feature.location)
            raise takeoff_alt_needed(where, _metres(stated[0]), "sea")
    kept = within(file.items, "threats") + ([] if is_replaced else pois)
    if not fleet.flies and any(coord.alt for item in kept for coord in _coords(item)):
        file.ignore("threats", "alt")
    elif settled := settle_heights(imported, [item.feature for item in kept], level):
        for name in file.entries.keys() & {"pois", "threats"}:
            file.entries[name]["heights_above"] = settled
        references = references - {"unknown"} | {settled}
        draft.assume(
            "pois",
            f"{imported.source} does not say what its heights are measured from. They are taken "
            f"as {_REFERENCES[settled]} (--heights-above).",
        )
    _ground_depots(file, level, draft)
    if not pois:
        return
    if is_replaced and stated:
        file.ignore("pois", "height", "alt")
        olds = [f"{_metres(poi):g} m" for poi in stated[:MOST_NAMED]]
        new = f"{requested:g} m (--height)" if requested is not None else "the ground"
        draft.assume("pois", f"Moved to {new}: {some(names(stated), MOST_NAMED, olds)}.")
    elif stated:
        usual = _REFERENCES["ground" if "elevation" in draft.fields else "takeoff"]
        how = " or ".join(sorted({_REFERENCES.get(each, usual) for each in references}))
        draft.assume("pois", f"The heights in {imported.source} are kept, as {how}.")
    has_gaps = is_replaced or any(not coord.stated for poi in pois for coord in _coords(poi))
    if has_gaps and (height := fleet.poi_height(requested)):
        file.entries["pois"]["height"] = height
    if has_gaps and requested is None and fleet.flies:
        which = "that the file gives no height " if stated else ""
        draft.assume("pois", f"POIs {which}are flown at {fleet.main.cruise_height:g} m (--height).")
    if fleet.flies:
        draft.assume("pois", "Aircraft fly to each POI itself: it must be above what stands there.")
    grounds = {coord.elevation for poi in pois for coord in _coords(poi)} - {None}
    if len(grounds) > 1 and level is not None and "elevation" not in draft.fields:
        draft.assume(
            "pois",
            f"The file's elevations are the ground, with take-off at {level:g} m. Heights follow "
            "the ground at the POIs, but not between them; an elevation file would give that.",
        )


def _ground_depots(file: FileEntries, level: float | None, draft: Draft) -> None:
    """Aircraft take off from the ground, so a depot's height must be that of the ground."""
    depots = [item for item in within(file.items, "depots") if item.feature.shape == "point"]
    coords = [item.feature.rings[0][0] for item in depots]
    if "elevation" in draft.fields:
        if any(coord.stated or coord.elevation for coord in coords):
            file.ignore("depots", "height", "alt", "elevation")
            draft.assume("depots", f"Put on the elevation file's ground: {some(names(depots), 3)}.")
        return
    aloft = []
    for item, coord in zip(depots, coords, strict=True):
        if stated := coord.stated:
            is_altitude = coord.height is None or stated.above == "sea"
            is_level = level is not None and abs(stated.metres - level) <= USUAL_MAX_HEIGHT
            is_ground = is_level if is_altitude else stated.above == "origin" or not coord.height
            aloft += [] if is_ground else [item]
    if aloft:
        file.ignore("depots", "height", "alt")
        olds = [f"{_metres(item):g} m" for item in aloft]
        draft.assume("depots", f"Moved to the ground: {some(names(aloft), MOST_NAMED, olds)}.")


def _coords(item: Item) -> Sequence[Coord]:
    return item.feature.rings[0]


def _metres(item: Item) -> float:
    return next(coord.stated.metres for coord in _coords(item) if coord.stated)
