"""The rows of a table, from CSV or a workbook, as features."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from recon_planner.formats.importers import litchi
from recon_planner.formats.importers.columns import COORDINATES, Column, columns_of, likely_meant
from recon_planner.formats.importers.feature import ImportedFile, Location
from recon_planner.formats.importers.numbers import Notation
from recon_planner.formats.importers.properties import NUMBERS, from_cells, unwrapped
from recon_planner.formats.importers.roles import hazard_among
from recon_planner.formats.importers.row_places import SYSTEM_COLUMNS, RowPlaces
from recon_planner.model import quoted
from recon_planner.model.limits import MAX_POINTS, too_many

T = TypeVar("T")
Row = tuple[Location, list[str]]

_log = logging.getLogger(__name__)
_LAYOUTS = (("lat", "lon"), ("latlon",), ("wkt",), ("x", "y"), ("mgrs",), ("utm",))
_IGNORED_PREFIX = "\ufeff# "
_DECIMAL = re.compile(r"\d+[.,]\d+")
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
LINES_SEARCHED = 50
NO_HEADER = (
    "has no header row that names its coordinates; above the numbers, add one such as "
    "`id,lat,lon` for degrees or `id,x,y` for metres. Without it their order cannot be told. "
    "A fence or a polygon of Mission Planner needs none, but must hold only its corners"
)


def layout_of(headings: Sequence[str]) -> tuple[str, ...]:
    """The meanings of the columns that give the place. Empty if this is no header."""
    meanings = {column.meaning for column in columns_of(headings)[0].values()}
    layout = next(filter(meanings.issuperset, _LAYOUTS), ())
    # In `47.4,N,8.5,E` the letters are no headings.
    is_data = {"N", "E"} <= set(headings) and any(map(_DECIMAL.fullmatch, headings))
    return () if is_data and layout == ("x", "y") else layout


def first_header(candidates: Iterable[tuple[T, Sequence[str]]]) -> T | None:
    """Of rows with their cells, the first that names coordinates. What is above it is a title."""
    of_a_grid = None
    for row, cells in candidates:
        if (layout := layout_of(cells)) in (("mgrs",), ("utm",)):
            of_a_grid = of_a_grid or row  # A title may name the grid too.
        elif layout:
            return row
    return of_a_grid


def is_filler(cells: list[str], headings: list[str], imported: ImportedFile) -> bool:
    """Whether a row is empty, a separator, the header again, or a comment, which is counted."""
    joined = "".join(cells)
    if not joined.strip("-:=\u200b\ufeff") or joined == "```":
        return True
    if joined.lstrip(_IGNORED_PREFIX) == "".join(headings).lstrip(_IGNORED_PREFIX):
        return True
    # An id may begin with # too.
    if not cells[0].startswith("#") or (re.match(r"#\w", cells[0]) and has_digits(cells[1:])):
        return False
    imported.leave_out("rows that begin with #, as comments")
    return True


def has_digits(cells: Sequence[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in cells)


def add_rows(
    table: Sequence[Row], imported: ImportedFile, delimiter: str = ",", tags: Sequence[str] = ()
) -> None:
    """Add a feature for each row below the first, which is the header. All are equally wide."""
    imported.is_table = True
    (first, headings), *rows = table
    layout, is_litchi = layout_of(headings), litchi.recognises(headings)
    columns = _columns(headings, layout, first, imported)
    _note_unused(headings, columns, first, imported)
    at = {column.meaning: i for i, column in columns.items()}
    notation = Notation.of(
        delimiter,
        (cells[i] for _, cells in rows for meaning, i in at.items() if meaning in NUMBERS),
        (cells[at[meaning]] for _, cells in rows for meaning in ("lat", "lon") if meaning in at),
    )
    if "wkt" in at and sum(cells[at["wkt"]].count(",") for _, cells in rows) > MAX_POINTS:
        raise imported.error((), too_many(MAX_POINTS, "points"))
    places = RowPlaces({meaning: columns[i] for meaning, i in at.items()}, notation, imported)
    has_other_columns = len(columns) < len(headings)
    for line, cells in rows:
        row = from_cells(line, [(column, cells[i]) for i, column in columns.items()], notation)
        properties = dict(zip(headings, cells, strict=True))
        row = row._replace(
            naming="id",
            tags=(*row.tags, *tags),
            properties=properties,
            remark=hazard_among(properties) if has_other_columns else "",
        )
        if line == rows[-1][0] and _SUMMARY.fullmatch(row.name):
            cause = f"{quoted(row.name)} seems to sum up the table; remove the row, or rename it"
            raise imported.error(line, cause)
        with imported.errors_at(line):
            row = litchi.waypoint(row, notation, imported) if is_litchi else row
            places.add(row, {m: unwrapped(cells[i]) for m, i in at.items() if m in COORDINATES})
    places.finish()


def _columns(
    headings: Sequence[str], layout: tuple[str, ...], line: Location, imported: ImportedFile
) -> dict[int, Column]:
    """The columns that are used."""
    columns, duplicates = columns_of(headings)
    if duplicates:
        one, other = (quoted(column.heading) for column in duplicates)
        cause = f"the columns {one} and {other} both give `{duplicates[0].meaning}`; keep one"
        raise imported.error(line, cause)
    wanted = (*layout, *SYSTEM_COLUMNS.get(layout[0], ()))
    for i, column in list(columns.items()):
        if column.meaning in COORDINATES and column.meaning not in wanted:
            del columns[i]
        elif column.meaning in layout and column.unknown_unit:
            cause = f"{quoted(column.heading)} has an unknown unit; give WGS 84 degrees, or metres"
            raise imported.error(line, cause)
    return columns


def _note_unused(
    headings: Sequence[str], columns: Mapping[int, Column], line: Location, imported: ImportedFile
) -> None:
    if litchi.recognises(headings):
        return
    unused = [cell.strip() for i, cell in enumerate(headings) if i not in columns and cell.strip()]
    imported.note_unused("Columns", unused)
    taken = {column.meaning for column in columns.values()}
    for heading in unused[:20]:
        if (meant := likely_meant(heading)) and meant not in taken:
            message = "%s: the column %s is not used; did you mean '%s'?"
            _log.warning(message, imported.where(line), quoted(heading), meant)
