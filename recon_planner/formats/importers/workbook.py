"""Excel workbooks, read by openpyxl. Each sheet that names coordinates is a table."""

import datetime
import io
import logging
import re
import warnings
from collections.abc import Iterator
from typing import Any

from recon_planner.formats.importers import rows
from recon_planner.formats.importers.archive import Archive
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.model import InputError, printable, quoted
from recon_planner.model.extras import import_extra
from recon_planner.model.limits import MAX_COLUMNS, MAX_FEATURES, too_many

_log = logging.getLogger(__name__)
_LAST_ROW = 1_048_576
_SPARE_COLUMNS = 3
_NO_RESULT = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_SHOWN_UNIT = re.compile(r'[0#][\\ ]*"\s*(m|km|ft|feet|s|min|h)\s*"')


def read(archive: Archive, imported: ImportedFile) -> None:
    """Add the rows of each such sheet, or of the chosen one. A sheet's name is their tag."""
    # openpyxl unpacks what it likes, so all of it must be within the limits.
    if uncomputed := sum(len(_NO_RESULT.findall(archive.read(name))) for name in archive.names):
        message = "%s: formulas with no saved result count as empty (%d); save it in Excel"
        _log.warning(message, imported.source, uncomputed)
    tables = _tables(archive.raw, imported)
    if not any(tables.values()):
        raise imported.error((), rows.NO_HEADER)
    for title, table in tables.items():
        if table:
            rows.add_rows(table, imported, tags=[title])


def _tables(raw: bytes, imported: ImportedFile) -> dict[str, list[rows.Row]]:
    openpyxl = import_extra("openpyxl", f"{imported.source}: reading a workbook")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions.
            book = openpyxl.load_workbook(
                io.BytesIO(raw), read_only=True, data_only=True, keep_links=False
            )
            sheets, tables, room = (
                {sheet.title: sheet for sheet in book.worksheets},
                {},
                MAX_FEATURES,
            )
            for title in imported.chosen(list(sheets), "sheet"):
                if sheets[title].sheet_state == "visible" or imported.options.layer:
                    tables[title] = _table(sheets[title], room, imported)
                    room -= len(tables[title][1:])
                else:
                    imported.leave_out(f"hidden sheets ({quoted(title)})")
            return tables
    except InputError:
        raise
    except Exception:  # openpyxl has no one exception for a damaged workbook.
        raise imported.error((), "is a damaged workbook; save the sheet as CSV") from None


def _table(sheet: Any, room: int, imported: ImportedFile) -> list[rows.Row]:
    """The header and the rows below it, or nothing."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    top = list(_filled_rows(sheet, 1, rows.LINES_SEARCHED, MAX_COLUMNS))
    if not (header := rows.first_header((row, row[1]) for row in top)):
        imported.leave_out(f"sheets that name no coordinates ({quoted(sheet.title)})", bool(top))
        return []
    first, headings = header
    table, width = [header], len(headings)
    for number, cells in _filled_rows(sheet, first + 1, _LAST_ROW, width + _SPARE_COLUMNS):
        if not rows.is_filler(cells, headings, imported):
            imported.leave_out("cells in columns with no heading", sum(map(bool, cells[width:])))
            table.append((number, (cells + [""] * width)[:width]))
        if len(table) > room + 1:
            raise imported.error((), too_many(MAX_FEATURES, "rows"))
    return [(f"{printable(sheet.title)}, row {number}", cells) for number, cells in table]


def _filled_rows(sheet: Any, first: int, last: int, width: int) -> Iterator[tuple[int, list[str]]]:
    previous = None
    for number, row in enumerate(sheet.iter_rows(first, last, 1, width), first):
        if row is previous:  # One tuple stands for all the rows that the file leaves out.
            continue
        previous, cells = row, [_text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(cell: Any) -> str:
    """As in CSV, but a number keeps all its digits, and the unit that its format shows."""
    if (value := cell.value) is None:
        return ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    text = f"{value:.15g}"
    text += "0" * bool(re.search(r"\.\d{3}$", text))  # Or the point might group thousands.
    unit = _SHOWN_UNIT.search(cell.number_format or "")
    return f"{text} {unit[1]}" if unit else text
