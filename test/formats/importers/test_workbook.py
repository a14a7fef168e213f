"""Excel workbooks."""

import datetime
import io
import re

import openpyxl
import pytest
from source_files import read

from recon_planner import InputError


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_numbers_text_times_and_shown_units():
    def formats(book):
        book["Masts"]["D4"].number_format = '0" ft"'
        book["Masts"]["B4"].number_format = "0.0"

    rows = [
        ["UTM coordinates"],
        [],
        ["Name", "Lat", "Lon", "Height", "Dwell", "Reward", "Required"],
        [7, 47.123456789, 8.25, 100, datetime.time(0, 1, 30), 1.251, True],
        ["crête", "47°30'N", "8,5", None, None, "2,5", False],
    ]
    first, second = read(workbook(formats, Masts=rows)).features
    assert (first.name, first.rings[0][0][:2]) == ("7", (47.123456789, 8.25))
    assert first.fields == {
        "height": pytest.approx(30.48),
        "dwell": 90,
        "reward": 1.251,
        "required": "true",
    }
    assert (second.name, second.rings[0][0][:2], second.fields["reward"]) == (
        "crête",
        (47.5, 8.5),
        2.5,
    )


def test_each_sheet_with_coordinates_counts_and_the_others_are_named():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    table = [["lat", "lon"], [47, 8]]
    content = workbook(
        hide, Notes=[["Call first"]], Points=table, Depots=table, Old=table, Empty=[]
    )
    contents = read(content)
    assert [each.role for each in contents.features] == [None, "depots"]
    assert list(contents.left_out) == [
        "sheets that name no coordinates ('Notes')",
        "hidden sheets ('Old')",
    ]
    assert [each.tags for each in read(content, layer="old").features] == [("Old",)]


def test_a_formula_that_was_never_worked_out_is_warned_of(caplog):
    read(workbook(Points=[["lat", "lon", "height"], [47, 8, "=20+20"]]))
    assert "f: formulas with no saved result count as empty (1)" in caplog.text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["lat", "lon"], [47, 8], [], [120, 8]], "f: Points, row 4: latitude 120 is beyond"),
        ([["lat", "lon"], ["#REF!", 8]], "row 2: latitude '#REF!' is not in degrees"),
        ([[47, 8]], "has no header row"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_row(rows, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(workbook(Points=rows))
