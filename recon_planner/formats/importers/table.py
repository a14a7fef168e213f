"""CSV in any of its dialects."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from recon_planner.formats.importers import rows
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.model.limits import MAX_FEATURES, too_many

_MAX_HEADER_LENGTH = 10_000


class _Header(NamedTuple):
    start: int
    """Where it begins in the text."""
    delimiter: str
    cells: list[str]


def read(text: str, imported: ImportedFile) -> None:
    """Add a feature for each row below the header."""
    header = _header(text, ",;\t|") or _header(text, " ")
    if header is None:
        raise imported.error((), rows.NO_HEADER)
    rows.add_rows(_rows(text, header, imported), imported, header.delimiter)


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
    return rows.first_header((each, each.cells) for each in _first_rows(text, delimiters))


def _first_rows(text: str, delimiters: str) -> Iterator[_Header]:
    """Each split at each of the delimiters."""
    filled = re.finditer(r"^[^\w\n]*\w", text[: 100 * _MAX_HEADER_LENGTH], re.MULTILINE)
    starts = itertools.islice(filled, rows.LINES_SEARCHED)
    for line, delimiter in itertools.product(starts, delimiters):
        lines = _lines(text[line.start() : line.start() + _MAX_HEADER_LENGTH], 0)
        cells: list[str] = next(_reader(lines, delimiter, strict=False), [])
        # One heading alone, as in `lat;lon` split at commas, is not yet the header.
        if len(cells) != 1 or not re.search(r"[;\t|]", cells[0]):
            yield _Header(line.start(), delimiter, cells)


def _rows(text: str, header: _Header, imported: ImportedFile) -> list[rows.Row]:
    """The header and every data row, each with its line, and padded to the header's width."""
    above, width = text.count("\n", 0, header.start), len(header.cells)
    reader = _reader(_lines(text, header.start), header.delimiter, strict=True)
    named = max(i for i, cell in enumerate(header.cells) if cell.strip()) + 1
    table: list[rows.Row] = []
    line = above + 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if not table or not rows.is_filler(cells, table[0][1], imported):
                if any(cells[width:]) or (
                    header.delimiter == "," and rows.has_digits(cells[named:])
                ):
                    raise imported.error(line, _too_wide(header.delimiter))
                table.append((line, cells[:width] + [""] * (width - len(cells))))
            if len(table) > MAX_FEATURES + 1:
                raise imported.error((), too_many(MAX_FEATURES, "rows"))
            line = above + reader.line_num + 1
    except csv.Error as error:
        cause = f"cannot be split into cells ({error}); look for a quote that is not closed"
        raise imported.error(line, cause) from None
    return table


def _too_wide(delimiter: str) -> str:
    remedy = "name every column, and put quotes round a cell that holds the separator"
    if delimiter == ",":
        remedy += "; with decimal commas, separate the cells by semicolons"
    return f"has more cells than the header; {remedy}"
