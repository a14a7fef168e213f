"""Litchi's waypoint missions, which are tables with columns of their own."""

import functools
import re
from collections.abc import Sequence

from recon_planner.formats.importers.columns import words_of
from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.formats.importers.numbers import Notation
from recon_planner.formats.importers.properties import unwrapped

_OWN_COLUMNS = re.compile(r"curvesize\w*|rotationdir|gimbalmode|actiontype\d+|poialtitudemode")
_NO_ACTION, _STAY = -1, 0
_ABOVE_TAKEOFF, _ABOVE_GROUND = 0, 1


def recognises(headings: Sequence[str]) -> bool:
    return any(_OWN_COLUMNS.fullmatch(_key(heading)) for heading in headings)


@functools.lru_cache(maxsize=256)
def _key(heading: str) -> str:
    return "".join(words_of(heading[:60]))


def waypoint(row: Feature, notation: Notation, imported: ImportedFile) -> Feature:
    """The row with its altitude above take-off or the ground, and its stays as `dwell`."""
    cells = {_key(heading): unwrapped(str(cell)) for heading, cell in row.properties.items()}

    def number(key: str, default: float = 0.0) -> float:
        try:
            return notation.number(cells[key]) if cells.get(key, "").strip("-") else default
        except ValueError as error:
            raise ValueError(f"'{key}': {error}") from None

    if (mode := number("altitudemode")) not in (_ABOVE_TAKEOFF, _ABOVE_GROUND):
        raise ValueError(f"altitudemode is {mode:g}; give 0 for above take-off, or 1 for ground")
    fields, stay = dict(row.fields), 0.0
    for key in (key for key in cells if key.startswith("actiontype")):
        if (action := number(key, _NO_ACTION)) == _STAY:
            stay += max(number(key.replace("type", "param")), 0) / 1000
        elif action != _NO_ACTION:
            imported.leave_out("actions that turn the aircraft or work its camera")
    if stay:
        fields.setdefault("dwell", stay)
    if number("poilatitude") or number("poilongitude"):
        imported.leave_out("points for the camera to face, which are not flown to")
    if (speed := number("speedms")) > 0:
        imported.imply_speed(speed)
    imported.is_route = True
    imported.note("Litchi's order, headings, curves and gimbal angles are not kept.")
    if "alt" not in fields or "height" in fields:
        return row._replace(fields=fields)
    fields["height"] = fields.pop("alt")
    return row._replace(fields=fields, references={"height": "ground" if mode else "takeoff"})
