"""The fence, polygon and rally files of Mission Planner and MAVProxy: a position on each line."""

import io
import itertools
import re
from collections.abc import Iterator

from recon_planner.formats.importers import mavlink
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.numbers import SIGNS
from recon_planner.model.limits import MAX_CORNERS, too_many

_NUMBER = r"([+-]?\d{1,3}(?:[.,]\d{1,20})?(?:E[+-]?\d\d?)?)"
_PAIR = rf"{_NUMBER}(?:[\s;]+|,\s*){_NUMBER}"
_CORNER = re.compile(rf"{_PAIR}[\s,;]*", re.IGNORECASE)
_RALLY = re.compile(rf"RALLY[\s,;]+{_PAIR}(?:[\s,;].*)?", re.IGNORECASE)
_PLAIN = SIGNS | {ord('"'): None, ord("`"): None}
_SKIPPED = re.compile(r"[\s,;]*$|#(?![A-Z/0]+[!?]|N/A)")  # A spreadsheet's error is no comment.
_SAVED_BY = re.compile(r"^\W{0,9}saved by (APM|Mission) Planner", re.IGNORECASE | re.MULTILINE)
_WIDEST = 5.0  # Degrees. A wider outline that no program signed is more likely in metres.


def read(text: str, imported: ImportedFile) -> bool:
    """Add what it holds, if it is such a file."""
    _, first = next(_rows(text[:10_000]), (0, ""))
    if (form := next((f for f in (_RALLY, _CORNER) if f.fullmatch(first)), None)) is None:
        return False
    rows = list(itertools.islice(_rows(text), MAX_CORNERS + 1))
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


def _rows(text: str) -> Iterator[tuple[int, str]]:
    lines = (line.translate(_PLAIN).strip() for line in io.StringIO(text))
    return ((k, line) for k, line in enumerate(lines, 1) if not _SKIPPED.match(line))


def _is_an_outline(lines: list[str]) -> bool:
    """Whether degrees come back to the second row, or with only spaces between, to the first."""
    pairs = [found.groups() for found in map(_CORNER.fullmatch, lines) if found]
    if len(pairs) < max(4, len(lines) - 1):
        return False
    try:
        points = [parse_coord(*pair)[:2] for pair in pairs]
    except ValueError:
        return False
    near = all(max(axis) - min(axis) < _WIDEST for axis in zip(*points, strict=True))
    uneven = any(value % 0.25 for point in points for value in point)
    starts = points[:2] if ";" not in lines[0] and len(lines[0].split()) == 2 else points[1:2]
    return near and uneven and points[-1] in starts


def _coord(form: re.Pattern[str], number: int, line: str, imported: ImportedFile) -> Coord:
    with imported.errors_at(number):
        if not (found := form.fullmatch(line)):
            raise ValueError("is not a latitude and a longitude like the rows above; correct it")
        return parse_coord(found[1], found[2])
