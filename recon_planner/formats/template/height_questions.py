"""What `init` must ask about a file's heights, as it would otherwise have to guess."""

from collections.abc import Iterable

from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.formats.importers.heights import (
    doubtful_heading,
    has_doubtful_height,
    takeoff_alt_needed,
)
from recon_planner.formats.importers.options import HeightsAbove, OptionNeeded
from recon_planner.formats.importers.properties import Unreadable
from recon_planner.formats.template.entries import FileEntries
from recon_planner.formats.template.items import within
from recon_planner.model import InputError
from recon_planner.model.limits import USUAL_MAX_HEIGHT

_SAME_LEVEL = 3.0


def settle_heights(
    imported: ImportedFile, features: Iterable[Feature], level: float | None
) -> HeightsAbove | None:
    """Raise `OptionNeeded`, unless it is clear how far above take-off these features are.

    `level` is that of take-off above the sea, if anything gives it. Returns the `heights_above`
    for the file's entry, if just one reading of its heights is within the usual limit.
    """
    found = [(c.stated, f, c) for f in features if f.shape != "area" for c in f.rings[0]]
    unknown = [(h.metres, f, c) for h, f, c in found if h and h.above == "unknown"]
    for height, feature, coord in found:
        lacks_level = level is None and coord.height is None
        if height and (height.above == "ellipsoid" or (height.above == "sea" and lacks_level)):
            raise takeoff_alt_needed(imported.where(feature.location), *height)
    if not unknown:
        return None
    low, high = min(each[0] for each in unknown), max(each[0] for each in unknown)
    relative = high <= USUAL_MAX_HEIGHT
    if relative and all(coord.height is not None for _, _, coord in unknown):
        return None  # A column headed `height`.
    absolute = level is not None and low >= level and high - level <= USUAL_MAX_HEIGHT
    if relative and (not absolute or abs(level or 0) < _SAME_LEVEL):
        return "takeoff"
    if absolute and not relative:
        return "sea"
    where = imported.where(max(unknown, key=lambda each: each[0])[1].location)
    raise OptionNeeded.asking_for(
        "heights_above",
        "WHICH",
        f"{where}: does not say what the height of {high:g} m is measured from; say which of "
        "takeoff, ground, sea or ellipsoid",
    )


def settle_unread(file: FileEntries, is_replaced: bool) -> None:
    """Ask about heights that are no numbers, or whose heading leaves doubt, if they are needed."""
    for feature in (poi.feature for poi in within(file.items, "pois")):
        for key in ("height", "alt"):
            if isinstance(value := feature.fields.get(key), Unreadable):
                if not is_replaced:
                    where = file.imported.where(feature.location)
                    raise InputError(f"{where}: {value.cause}, or give one for all with --height")
                file.ignore("pois", key)
        if not is_replaced and has_doubtful_height(feature):
            raise OptionNeeded(
                f"{file.imported.where(feature.location)}: does not say what "
                f"{doubtful_heading(feature)} is. To fly at it, add `--heights-above WHICH`, with "
                "takeoff, ground or sea. If it is the level of the ground, head it `elevation`. "
                "To disregard it, add `--height M`"
            )
