"""Ordinary spreadsheets read like clean ones, and unclear ones are refused with the cause."""

import csv
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from source_files import features, points

from recon_planner import InputError
from recon_planner.formats.importers import import_bytes

CLEAN = "id,lat,lon\ncrête,47.5,8.25\n007,-47.75,8.5\n"
EXPECTED = [("crête", 47.5, 8.25), ("007", -47.75, 8.5)]
ORDINARY = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "pasted": f"```csv\n{CLEAN}```",
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "Markdown": "| id | lat | lon |\n|-|-|-|\n| crête | 47.5 | 8.25 |\n| 007 | -47.75 | 8.5 |",
    "quoted decimal commas": 'id,lat,lon\ncrête,"47,5","8,25"\n"007" , "-47,75" , "8,5"',
    "title": 'sep=,\nSurvey of 12" pipes, by lat and lon\n,,\n' + CLEAN,
    "empty rows and columns": ",id,lat,lon,\n\n,crête,47.5,8.25,\n,,,,\n \n,007,-47.75,8.5\n\n",
    "synonyms": CLEAN.replace("id,lat,lon", " NAME ,GPS Latitude (°),lng_deg"),
    "a heading of two lines": CLEAN.replace("lat", '"Latitude\n[WGS84]"'),
    "another order": "Längengrad,notes,Breitengrad,ID\n8.25,,47.5,crête\n8.5,far,-47.75,007",
    "comments": "# " + CLEAN.replace("007", "# gone,1,2\nid,lat,lon\n007"),
    "minutes": 'id,lat,lon\ncrête,47°30\'0"N,8°15\'E\n007,"47°45\'0""S",E 8 30',
    "one cell": 'id,"Lat, Lon"\ncrête,"47.5, 8.25"\n="007","-47.75, 8.5"',
    "well-known text": "WKT;name\nPOINT (8.25 47.5);crête\npoint z(8.5 -47.75 0);007",
    "degrees before metres": "id,x,y,lat,lon\ncrête,0,0,47.5,8.25\n007,,,-47.75,8.5",
}


@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_tables_read_like_the_clean_one(case):
    assert points(ORDINARY[case]) == EXPECTED


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(
        st.tuples(
            st.from_regex(r'[a-zé0-9]([ ,;"|\n]?[a-zé0-9]){0,5}', fullmatch=True),
            st.integers(-90_000_000, 90_000_000).map(lambda n: n / 1e6),
            st.integers(-180_000_000, 180_000_000).map(lambda n: n / 1e6),
        ),
        min_size=1,
        max_size=4,
    ),
    order=st.permutations(range(3)),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    newline=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    title=st.lists(st.sampled_from([[], ["Flight 7"], ["", "", ""]]), max_size=3),
)
def test_any_dialect_gives_the_rows_back(
    rows, order, delimiter, mark, quoting, newline, encoding, title
):
    typed = [(name, *(f"{v:.6f}".replace(".", mark) for v in at)) for name, *at in rows]
    table = [[row[k] for k in order] for row in [("Name", "LATITUDE", "Long"), *typed]]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator=newline)
    writer.writerows(title + table)
    assert points(stream.getvalue().encode(encoding)) == rows


def test_windows_1252_is_read_with_a_warning(caplog):
    assert points(CLEAN.encode("cp1252")) == EXPECTED
    assert "f:2: is not UTF-8, so it is read as Windows-1252" in caplog.text


def test_fields_and_their_units():
    (row,) = features(
        "x (km);Y_ft;Altitude (ft AGL);Score;Dwell [min];earliest;latest;required;transmit;sensor\n"
        "1,5;10;100;1.234,5;2;30 s;1 h;x;75 %;n/a"
    )
    assert row.rings[0][0][:4] == pytest.approx((3.048, 1500, False, 30.48))
    stated = {"reward": 1234.5, "dwell": 120, "window": [30, 3600], "required": True}
    assert row.fields == stated | {"transmit": 0.75, "height": pytest.approx(30.48)}


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("x,y\n1.250,7", 1.25),
        ("x;y\n1,250;7", 1.25),
        ("x;y\n1.250;7.5", 1.25),
        ("x;y\n1.250;7,5", 1250),
        ('x,y\n"1,250",7.5', 1250),
        ("x\ty\n1,250\t7,5", 1.25),
        ("x;y\n1 250,5;7", 1250.5),
        ("x;y\n1'250.5;7", 1250.5),
    ],
)
def test_the_other_numbers_tell_a_decimal_mark_from_a_thousands_separator(text, x):
    assert points(text)[0][2] == x


def test_a_guard_against_formulas_is_taken_off_and_an_id_may_begin_with_a_hash():
    assert [name for name, *_ in points("id,x,y\n'=1+2,0,0\n#1,5,5\n,9,9")] == [
        "=1+2",
        "#1",
        "point-3",
    ]


def test_unused_columns_are_noted_and_a_typo_is_warned_of(caplog):
    contents = import_bytes(b"x,y,rewrd,owner\n1,2,3,me", "f")
    assert contents.notes == ["Columns that are not used: 'rewrd', 'owner'."]
    assert caplog.messages == ["f:1: the column 'rewrd' is not used; did you mean 'reward'?"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("47.5,8.25\n47.6,8.3", "f: has no header row"),
        ("id,lat,lon\n", "f: holds no point"),
        (" \n", "f: is empty"),
        ("lat,lon,LAT\n1,2,3", "f:1: the columns 'lat' and 'LAT' both give `lat`"),
        ("title\n\nlat,lon\n1,2\n\n120,2", "f:6: latitude 120 is beyond 90°"),
        ("id,lat,lon\na,47,5,8,25", "f:2: has more cells than the header"),
        ("id,lat,lon,,\na,47,5,8,25", "with decimal commas, separate the cells by semicolons"),
        ('lat,lon,notes\n1,2,"open\n3,4,', "f:2: cannot be split into cells"),
        ("id,lat,lon\na,1,2\nb,,", "f:3: has no coordinates"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "f:4: 'Total' seems to sum up the table"),
        ("id,lat,lon\na,1", "f:2: has no longitude"),
        ("x,y\n1,NaN", "f:2: 'y': must be a finite number"),
        ("x;y\n1.250;7", "f:2: 'x': '1.250' may mean 1250 or 1.250"),
        ('x,y\n"1,250",7', "may mean 1250 or 1.250"),
        ("x (yd),y (yd)\n1,2", "f:1: 'x (yd)' has an unknown unit"),
        ("wkt\nCIRCLE (1 2)", "f:2: 'CIRCLE (1 2)' is not a shape"),
        ("PK\x03\x04 cut off", "damaged"),
    ],
)
def test_a_bad_table_is_refused_with_line_and_cause(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        features(text)


def test_a_stated_unit_settles_that_x_and_y_are_metres():
    first, _ = features("x (m),y (m)\n8.54561,47.39775\n8.54661,47.39827")
    assert not first.rings[0][0].in_degrees


def test_headings_that_a_shapefile_has_cut_short():
    (mast,) = features("lat,lon,altitude,altitudeMo,DESCRIPTIO\n47,8,90,absolute,Obstacle")
    assert (mast.rings[0][0].stated, mast.role) == ((90, "sea"), "keep_out")
    assert features("lat,lon,FLIGHT_HEI\n47,8,90")[0].rings[0][0].height == 90
