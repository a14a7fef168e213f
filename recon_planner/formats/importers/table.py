"""Tables from spreadsheets: CSV in any of its dialects."""

import csv
import itertools
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from recon_planner.formats.importers import geojson
from recon_planner.formats.importers.columns import COORDINATES, Column, columns_of, likely_meant
from recon_planner.formats.importers.degrees import parse_coord, split_pair
from recon_planner.formats.importers.feature import Coord, ImportedFile
from recon_planner.formats.importers.numbers import Notation, look_like_degrees
from recon_planner.formats.importers.properties import NUMBERS, from_cells, number_in, unwrapped
from recon_planner.model import quoted
from recon_planner.model.limits import MAX_FEATURES, MAX_POINTS, too_many

_log = logging.getLogger(__name__)
_LAYOUTS = (("lat", "lon"), ("latlon",), ("wkt",), ("x", "y"))
_IGNORED_PREFIX = "\ufeff# "
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_LINES_SEARCHED = 50
_MAX_HEADER_LENGTH = 10_000
_NO_HEADER = (
    "has no header row that names its coordinates; above the numbers, add one such as "
    "`id,lat,lon` for degrees or `id,x,y` for metres. Without it their order cannot be told"
)


class _Header(NamedTuple):
    start: int
    """Where it begins in the text."""
    delimiter: str
    cells: list[str]
    layout: tuple[str, ...]


def read(text: str, imported: ImportedFile) -> None:
    """Add a feature for each row below the header."""
    imported.is_table = True
    header = _header(text, ",;\t|") or _header(text, " ")
    if header is None:
        raise imported.error((), _NO_HEADER)
    (first, _), *rows = _rows(text, header, imported)
    columns = _columns(header, first, imported)
    at = {column.meaning: i for i, column in columns.items()}
    notation = Notation.of(
        header.delimiter,
        (cells[i] for _, cells in rows for meaning, i in at.items() if meaning in NUMBERS),
        (cells[at[meaning]] for _, cells in rows for meaning in ("lat", "lon") if meaning in at),
    )
    if "wkt" in at and sum(cells[at["wkt"]].count(",") for _, cells in rows) > MAX_POINTS:
        raise imported.error((), too_many(MAX_POINTS, "points"))
    for line, cells in rows:
        row = from_cells(line, ((column, cells[i]) for i, column in columns.items()), notation)
        row = row._replace(naming="id", properties=dict(zip(header.cells, cells, strict=True)))
        given = {name: (columns[at[name]], unwrapped(cells[at[name]])) for name in header.layout}
        if line == rows[-1][0] and _SUMMARY.fullmatch(row.name):
            cause = f"{quoted(row.name)} seems to sum up the table; remove the row, or rename it"
            raise imported.error(line, cause)
        with imported.errors_at(line):
            if "wkt" in given:
                imported.add_parts(row, geojson.parts_of_wkt(given["wkt"][1]))
            else:
                imported.add(row._replace(rings=[[_coord(given, notation)]]))
    if "x" in at and columns[at["x"]].scale is None:
        coords = (feature.rings[0][0] for feature in imported.features)
        if look_like_degrees((coord.east, coord.north) for coord in coords):
            raise imported.error(
                first,
                "x and y are metres, but these look like degrees; name the columns `lon` and "
                "`lat`, or `x (m)` and `y (m)` if they are metres",
            )


def _lines(text: str, start: int) -> Iterator[str]:
    return (line[0] for line in re.compile(r"[^\n]*\n|[^\n]+").finditer(text, start))


def _reader(lines: Iterator[str], delimiter: str, strict: bool) -> Any:
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    else:  # Padding after a closing quote would be an error.
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _header(text: str, delimiters: str) -> _Header | None:
    """The first row that names coordinates. What is above it is a title."""
    filled = re.finditer(r"^[^\w\n]*\w", text[: 100 * _MAX_HEADER_LENGTH], re.MULTILINE)
    for line, delimiter in itertools.product(itertools.islice(filled, _LINES_SEARCHED), delimiters):
        lines = _lines(text[line.start() : line.start() + _MAX_HEADER_LENGTH], 0)
        cells: list[str] = next(_reader(lines, delimiter, strict=False), [])
        meanings = {column.meaning for column in columns_of(cells)[0].values()}
        for layout in _LAYOUTS:
            # One heading alone, as in `lat;lon` split at commas, is not yet the header.
            uncut = len(layout) == 1 and len(cells) == 1 and re.search(r"[;\t|]", cells[0])
            if meanings.issuperset(layout) and not uncut:
                return _Header(line.start(), delimiter, cells, layout)
    return None


def _rows(text: str, header: _Header, imported: ImportedFile) -> list[tuple[int, list[str]]]:
    """The header and every data row, each with its line, and padded to the header's width."""
    above, width = text.count("\n", 0, header.start), len(header.cells)
    reader = _reader(_lines(text, header.start), header.delimiter, strict=True)
    named = max(i for i, cell in enumerate(header.cells) if cell.strip()) + 1
    rows: list[tuple[int, list[str]]] = []
    line = above + 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if not rows or not _is_filler(cells, rows[0][1]):
                if any(cells[width:]) or (header.delimiter == "," and _has_digits(cells[named:])):
                    raise imported.error(line, _too_wide(header.delimiter))
                rows.append((line, cells[:width] + [""] * (width - len(cells))))
            if len(rows) > MAX_FEATURES + 1:
                raise imported.error((), too_many(MAX_FEATURES, "rows"))
            line = above + reader.line_num + 1
    except csv.Error as error:
        cause = f"cannot be split into cells ({error}); look for a quote that is not closed"
        raise imported.error(line, cause) from None
    return rows


def _is_filler(cells: list[str], headings: list[str]) -> bool:
    """Whether a row is empty, a separator, a comment, or the header again."""
    joined = "".join(cells)
    if not joined.strip("-:=\u200b\ufeff") or joined == "```":
        return True
    if joined.lstrip(_IGNORED_PREFIX) == "".join(headings).lstrip(_IGNORED_PREFIX):
        return True
    # An id may begin with # too.
    return cells[0].startswith("#") and not (re.match(r"#\w", cells[0]) and _has_digits(cells[1:]))


def _has_digits(cells: Sequence[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in cells)


def _too_wide(delimiter: str) -> str:
    remedy = "name every column, and put quotes round a cell that holds the separator"
    if delimiter == ",":
        remedy += "; with decimal commas, separate the cells by semicolons"
    return f"has more cells than the header; {remedy}"


def _columns(header: _Header, line: int, imported: ImportedFile) -> dict[int, Column]:
    """The columns that are used. The rest get a note or a warning."""
    columns, duplicates = columns_of(header.cells)
    if duplicates:
        one, other = (quoted(column.heading) for column in duplicates)
        cause = f"the columns {one} and {other} both give `{duplicates[0].meaning}`; keep one"
        raise imported.error(line, cause)
    for i, column in list(columns.items()):
        if column.meaning in COORDINATES and column.meaning not in header.layout:
            del columns[i]
        elif column.meaning in header.layout and column.unknown_unit:
            cause = f"{quoted(column.heading)} has an unknown unit; give WGS 84 degrees, or metres"
            raise imported.error(line, cause)
    unused = [cell.strip() for i, cell in enumerate(header.cells) if i not in columns]
    if unused := [cell for cell in unused if cell][:20]:
        imported.notes.append(f"Columns that are not used: {', '.join(map(quoted, unused))}.")
    taken = {column.meaning for column in columns.values()}
    for heading in unused:
        if (meant := likely_meant(heading)) and meant not in taken:
            message = "%s: the column %s is not used; did you mean '%s'?"
            _log.warning(message, imported.where(line), quoted(heading), meant)
    return columns


def _coord(given: Mapping[str, tuple[Column, str]], notation: Notation) -> Coord:
    if not any(cell for _, cell in given.values()):
        raise ValueError("has no coordinates; add them, or remove the row")
    if "latlon" in given:
        return parse_coord(*split_pair(given["latlon"][1]))
    if "lat" in given:
        return parse_coord(given["lat"][1], given["lon"][1])
    y, x = (number_in(*given[axis], notation) for axis in "yx")
    return Coord(y, x, in_degrees=False)
