"""The fence, polygon and rally files of Mission Planner and MAVProxy: a position on each line."""

import re

from recon_planner.formats.importers import mavlink
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.numbers import SIGNS
from recon_planner.model.limits import MAX_CORNERS, too_many

_NUMBER = r"([+-]?\d{1,3}(?:[.,]\d{1,20})?(?:E-\d\d?)?)"
_CORNER = re.compile(rf"{_NUMBER}(?:[\s;]+|,\s*){_NUMBER}[\s,;]*", re.IGNORECASE)
_RALLY = re.compile(rf"RALLY[\s,;]+{_NUMBER}(?:[\s;]+|,\s*){_NUMBER}(?:[\s,;].*)?", re.IGNORECASE)
_SAVED_BY = re.compile(r"^\W{0,9}saved by (APM|Mission) Planner", re.IGNORECASE | re.MULTILINE)
_FIRST_ROW = re.compile(r"^[^\S\n]{0,99}([^#\s].*)", re.MULTILINE)
_WIDEST = 5.0  # Degrees. A wider outline that no program signed is more likely in metres.


def read(text: str, imported: ImportedFile) -> bool:
    """Add what it holds, if it is such a file."""
    first = _FIRST_ROW.search(text[:10_000].translate(SIGNS))
    form = next((f for f in (_RALLY, _CORNER) if first and f.fullmatch(first[1].strip())), None)
    if form is None:
        return False
    lines = enumerate(map(str.strip, text.translate(SIGNS).split("\n")), 1)
    rows = [(k, line) for k, line in lines if line.strip(",;") and not line.startswith("#")]
    signed, name = _SAVED_BY.search(text[:1000]), imported.source.lower()
    is_named = bool(signed) or form is _RALLY or name.endswith((".fen", ".poly"))
    if not (is_named or _is_an_outline([line for _, line in rows])):
        return False
    if len(rows) > MAX_CORNERS:
        raise imported.error((), too_many(MAX_CORNERS, "rows"))
    coords = [_coord(form, *row, imported) for row in rows]
    if form is _RALLY:
        for (line, _), coord in zip(rows, coords, strict=True):
            mavlink.add_rally_point(line, coord, imported)
        return True
    says_fence = name.endswith(".fen") or (signed and signed[1].upper() == "APM")
    if len(coords) < 3:
        raise imported.error((), "has fewer than three corners; draw it again")
    if coords[1] == coords[-1] or (says_fence and coords[0] != coords[-1]):
        imported.add(mavlink.fence(rows[1][0], True, coords[1:]))
        imported.leave_out("return points of a fence")
    else:
        imported.add(Feature("area", [coords], rows[0][0], "polygon"))
    if not is_named:
        imported.note("It is read as Mission Planner writes an outline, with latitude first.")
    return True


def _is_an_outline(lines: list[str]) -> bool:
    """Whether degrees, with only spaces between, come back to the first or the second row."""
    if len(lines) < 4 or not all(_CORNER.fullmatch(x) and len(x.split()) == 2 for x in lines):
        return False
    try:
        points = [parse_coord(*line.split())[:2] for line in lines]
    except ValueError:
        return False
    near = all(max(axis) - min(axis) < _WIDEST for axis in zip(*points, strict=True))
    uneven = any(value % 0.25 for point in points for value in point)
    return near and uneven and points[-1] in points[:2]


def _coord(form: re.Pattern[str], number: int, line: str, imported: ImportedFile) -> Coord:
    with imported.errors_at(number):
        if not (found := form.fullmatch(line)):
            raise ValueError("is not a latitude and a longitude like the rows above; correct it")
        return parse_coord(found[1], found[2])
