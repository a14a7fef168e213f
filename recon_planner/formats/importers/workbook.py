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
_NO_RESULT = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_SHOWN_UNIT = re.compile(r'[0#][\\ ]*"\s*(m|km|ft|feet|s|min|h)\s*"')


def read(archive: Archive, imported: ImportedFile) -> None:
    """Add the rows of each such sheet, or of the chosen one. A sheet's name is their tag."""
    # openpyxl unpacks what it likes, so all of it must be within the limits.
    if uncomputed := sum(len(_NO_RESULT.findall(archive.read(name))) for name in archive.names):
        message = "%s: %d formulas have no saved result, and count as empty; save it in Excel"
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
    table: list[rows.Row] = []
    searched = 0
    for number, cells in _filled_rows(sheet):
        where = f"{printable(sheet.title)}, row {number}"
        if table and not rows.is_filler(cells, table[0][1], imported):
            width = len(table[0][1])
            imported.leave_out("cells in columns with no heading", sum(map(bool, cells[width:])))
            table.append((where, (cells + [""] * width)[:width]))
        elif not table and rows.layout_of(cells):
            table.append((where, cells))
        elif not table and (searched := searched + 1) > rows.LINES_SEARCHED:
            break
        if len(table) > room + 1:
            raise imported.error((), too_many(MAX_FEATURES, "rows"))
    if searched and not table:
        imported.leave_out(f"sheets that name no coordinates ({quoted(sheet.title)})")
    return table


def _filled_rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for number, row in enumerate(sheet.iter_rows(max_row=_LAST_ROW), 1):
        cells = [_text(cell) for cell in row[:MAX_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(cell: Any) -> str:
    """As in CSV, but a number keeps all its digits, and the unit that its format shows."""
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    text = f"{value:.15g}"
    text += "0" * bool(re.search(r"\.\d{3}$", text))  # Or the point might group thousands.
    unit = _SHOWN_UNIT.search(cell.number_format or "")
    return f"{text} {unit[1]}" if unit else text
