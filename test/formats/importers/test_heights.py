"""Each stated height keeps its reference and its unit, and an open one is asked for."""

import re

import pytest
from source_files import geojson, gpx, read

from recon_planner.formats.importers.options import OptionNeeded
from recon_planner.formats.template.height_questions import settle_heights


def stated(contents):
    return [each.rings[0][0].stated for each in contents.features]


@pytest.mark.parametrize(
    ("heading", "metres", "above"),
    [
        ("altitude", 100, "unknown"),
        ("Height", 100, "unknown"),
        ("Altitude (ft AGL)", 30.48, "ground"),
        ("Height above ground level (ft)", 30.48, "ground"),
        ("AGL height", 100, "ground"),
        ("rel_alt", 100, "takeoff"),
        ("height_above_takeoff(feet)", 30.48, "takeoff"),
        ("Alt (m ATO)", 100, "takeoff"),
        ("Altitude (relative to home)", 100, "takeoff"),
        ("AMSL", 100, "sea"),
        ("altitudeMSL", 100, "sea"),
        ("Absolute altitude", 100, "sea"),
        ("altitude_above_seaLevel(feet)", 30.48, "sea"),
        ("Ellipsoidal height", 100, "ellipsoid"),
        ("Altitude (m HAE)", 100, "ellipsoid"),
        ("Height (WGS84)", 100, "ellipsoid"),
    ],
)
def test_a_heading_gives_unit_and_reference(heading, metres, above):
    assert stated(read(f"lat,lon,{heading}\n47,8,100")) == [(pytest.approx(metres), above)]


@pytest.mark.parametrize(
    "headings",
    ["Ground height,Takeoff altitude", "Elevation,Ellipsoidal height", "Antenna height,a"],
)
def test_other_heights_are_none_to_fly_at(headings):
    assert stated(read(f"lat,lon,{headings}\n47,8,600,650")) == [None]


def test_a_row_may_state_unit_and_reference_itself():
    rows = "47,8,100,ft,AGL\n47,8,100,m,absolute\n47,8,100,,"
    assert stated(read(f"lat,lon,alt,alt_unit,altitudeMode\n{rows}")) == [
        (pytest.approx(30.48), "ground"),
        (100, "sea"),
        (100, "unknown"),
    ]
    from_kml = geojson(("Point", [8, 47, 40], {"altitudeMode": "relativeToGround"}))
    assert stated(read(from_kml)) == [(40, "ground")]


@pytest.mark.parametrize(
    ("levels", "kept"),
    [
        ([-0.1, 603, 606], [None, 603, 606]),
        ([0, 0, 0, 45], [None, None, None, 45]),
        ([1e25, -32768, 4], [None, None, 4]),
        ([0, 2, 5], [0, 2, 5]),
        ([-420, -400], [-420, -400]),
    ],
)
def test_placeholders_are_no_elevations(levels, kept):
    contents = read(gpx("".join(f'<wpt lat="1" lon="2"><ele>{e}</ele></wpt>' for e in levels)))
    assert [each.rings[0][0].elevation for each in contents.features] == kept
    assert contents.left_out.total() == kept.count(None)


def test_a_placeholder_is_no_altitude():
    assert stated(read("lat,lon,alt\n47,8,-9999\n47,8,50")) == [None, (50, "unknown")]


def test_options_fill_only_what_is_open():
    text = "lat,lon,alt,altitude mode\n47,8,640,\n47,8,40,AGL\n47,8,700,ellipsoid"
    assert stated(read(text, heights_above="sea")) == [
        (640, "sea"),
        (40, "ground"),
        (700, "ellipsoid"),
    ]
    assert stated(read(text, takeoff_alt=650))[2] == (50, "takeoff")


@pytest.mark.parametrize(
    ("heading", "metres", "level", "answer"),
    [
        ("alt", 50, None, "takeoff"),
        ("alt", 50, 600, "takeoff"),
        ("alt", 650, 600, "sea"),
        ("height", 50, 20, None),
        ("amsl", 650, 600, None),
        ("rel_alt", 650, None, None),
    ],
)
def test_the_one_likely_reference_is_taken(heading, metres, level, answer):
    contents = read(f"lat,lon,{heading}\n47,8,{metres}")
    assert settle_heights(contents, contents.features, level) == answer


@pytest.mark.parametrize(
    ("heading", "metres", "level", "option"),
    [
        ("alt", 140, None, "heights_above"),
        ("alt", 100, 60, "heights_above"),
        ("z", 640, None, "heights_above"),
        ("amsl", 40, None, "takeoff_alt"),
        ("hae", 650, 600, "takeoff_alt"),
    ],
)
def test_a_reference_that_matters_is_asked_for(heading, metres, level, option):
    contents = read(f"lat,lon,{heading}\n47,8,{metres}")
    with pytest.raises(OptionNeeded, match=rf"f:2: .*{metres} m.*{re.escape(option)}") as caught:
        settle_heights(contents, contents.features, level)
    assert caught.value.option == option
