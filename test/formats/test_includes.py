"""Missions that name other files, or give latitude and longitude."""

import os
import re
import shutil

import numpy as np
import pytest
from source_files import (
    EAST,
    FLEET,
    HOME,
    NORTH,
    ORIGIN,
    SITE,
    SQUARE,
    geojson,
    kml,
    placemark,
    ring,
)

from recon_planner import InputError, load_mission, save_mission
from recon_planner.formats import parse_mission
from recon_planner.formats.mission_file import files_read_by

BOX = [
    (-2 * EAST, -2 * NORTH),
    (2 * EAST, -2 * NORTH),
    (2 * EAST, 2 * NORTH),
    (-2 * EAST, 2 * NORTH),
]


@pytest.fixture
def load(tmp_path):
    """The lines come first in the mission, and the file `f` has this content."""

    def load(lines, content="", rest=ORIGIN + HOME + FLEET):
        (tmp_path / "f").write_text(content, encoding="utf-8")
        (tmp_path / "m.yaml").write_text(f"{lines}\n{rest}", encoding="utf-8")
        return load_mission(tmp_path / "m.yaml")

    return load


def close(actual, expected):
    return np.shape(actual) == np.shape(expected) and np.allclose(actual, expected, 0, 1e-3)


@pytest.mark.parametrize("name", SITE)
def test_each_format_gives_the_site(load, name, caplog):
    fenced = name.endswith(("geojson", "kml", "plan"))
    lines = "depots: f\npois: [{file: f, height: 40}]\n" + "keep_in: {file: f}" * fenced
    mission = load(lines, SITE[name], ORIGIN + FLEET)
    positions = [place.position for place in mission.places]
    assert close(positions, [(0, 0, 0), (EAST, 0, 40), (0, NORTH, 40)])
    assert not fenced or close(mission.keep_in[0].polygon[:4], BOX)
    assert not caplog.text


def test_files_and_inline_entries_mix_and_defaults_fill_gaps(load):
    mission = load(
        "pois:\n- {id: first, position: [1, 2]}\n- {file: f, reward: 9, dwell: 3, prefix: n-}\n"
        "- {file: f, only: b, ignore: [reward, height], prefix: s-}",
        "id,x,y,reward,z\na,3,4,,7\nb,5,6,2,8\nc,0,9,0,",
    )
    assert [(poi.id, poi.position, poi.reward, poi.dwell) for poi in mission.pois] == [
        ("first", (1, 2, 0), 1, 0),
        ("n-a", (3, 4, 7), 9, 3),
        ("n-c", (0, 9, 0), 0, 3),
        ("s-b", (5, 6, 0), 1, 0),
    ]


def test_degrees_may_stand_wherever_a_point_does(load):
    corners = ", ".join(f"{{lat: {lat}, lon: {lon}}}" for lat, lon in SQUARE)
    mission = load(
        "pois: [{id: a, lat: 0, lon: 30°0'3.6\"E, alt: 125,\n"
        "  line: [{lat: 0.001, lon: 30}, [1, 2]]}]\n"
        "threats: [{id: t, position: {lat: 0.001, lon: 30, height: 4}}]\n"
        f"keep_in: [{{id: z, polygon: [{corners}]}}]\n"
        "keep_out: [{id: z, lat: -0.001, lon: 30, radius: 5}]\n"
        "radio: {station: {lat: 0, lon: 29.999}, station_range: 500}",
        rest=ORIGIN.replace("30", "30°E") + HOME + FLEET,
    )
    (poi,) = mission.pois
    assert close([poi.position, *poi.line], [(EAST, 0, 25), (0, NORTH, 0), (1, 2, 0)])
    assert close(
        [mission.threats[0].position, mission.radio.station], [(0, NORTH, 4), (-EAST, 0, 0)]
    )
    assert close([mission.keep_out[0].centre, *mission.keep_in[0].polygon], [(0, -NORTH), *BOX])


@pytest.mark.parametrize(
    ("column", "value", "level", "z", "warning"),
    [
        ("height", 20, ", alt: 100", 20, ""),
        ("altitude", 120, ", alt: 100", 20, ""),
        ("altitude", 20, "", 20, ""),
        ("altitude", 20, ", alt: 100", -80, "80 m below the origin; if it is above take-off"),
        ("altitude", 520, "", 520, "give the origin's `alt`"),
        ("altitude", 0, ", alt: 100", 30, ""),
        ("z", 0, "", 30, ""),
        ("elevation", 120, ", alt: 100", 50, ""),
        ("elevation", 120, "", 30, ""),
    ],
)
def test_heights(load, caplog, column, value, level, z, warning):
    rest = f"origin: {{lat: 0, lon: 30{level}}}\n" + HOME + FLEET
    mission = load("pois: {file: f, height: 30}", f"lat,lon,{column}\n0,30,{value}", rest)
    assert mission.pois[0].position[2] == z
    assert warning in caplog.text if warning else not caplog.text


def test_lines_become_strips_and_polygons_keep_their_holes(load):
    hole = ring([(0, 30), (0, 30.001), (0.001, 30)])
    text = geojson(
        ("LineString", [[30, 0], [30, 0], [30.001, 0]], {}), ("Polygon", [ring(SQUARE), hole], {})
    )
    mission = load("pois: f\nkeep_out: f", text)
    assert close([mission.pois[0].position, *mission.pois[0].line], [(0, 0, 0), (EAST, 0, 0)])
    assert close(mission.keep_out[0].holes, [[(0, 0), (EAST, 0), (0, NORTH), (0, 0)]])


@pytest.mark.parametrize(
    ("entry", "content", "shapes"),
    [
        ("f", "id,x,y,radius\na,1,2,3\nb,4,5,6", [3, 6]),
        ("{file: f, radius: 9}", "id,x,y,radius\na,1,2,\nb,4,5,6", [9, 6]),
        (
            "f",
            "id,x,y\na,0,0\na,1,0\na,1,1\nb,5,5\nb,6,5\nb,6,6\nb,5,6",
            ["3 corners", "4 corners"],
        ),
        ("f", "id,x,y\nsw,0,0\nse,1,0\nne,1,1", ["3 corners"]),
        ("f", kml(placemark("walk", "30,0 30.001,0 30,0.001", "LineString")), ["3 corners"]),
    ],
)
def test_other_ways_to_outline_a_zone(load, entry, content, shapes):
    zones = load(f"keep_out: {entry}", content).keep_out
    assert [zone.radius or f"{len(zone.polygon)} corners" for zone in zones] == shapes


def test_picking_a_zone_by_name_leaves_the_points_of_that_name(load):
    text = geojson(
        ("Point", [30, 0], {"layer": "east"}), ("Polygon", [ring(SQUARE)], {"layer": "east"})
    )
    mission = load("pois: f\nkeep_in: {file: f, only: East}", text)
    assert (len(mission.pois), len(mission.keep_in)) == (1, 1)


def test_names_that_need_not_differ_are_numbered(load, caplog):
    names = ["Untitled", "Untitled", "Untitled-2", "home"]
    mission = load("pois: f", kml("".join(placemark(name, "30,0") for name in names)))
    assert [poi.id for poi in mission.pois] == ["Untitled", "Untitled-3", "Untitled-2", "home-2"]
    assert "f:5: its name is taken" in caplog.text


def test_a_fence_that_is_left_out_is_warned_of(load, caplog):
    assert not load("pois: f", SITE["site.plan"]).keep_in
    assert len(caplog.messages) == 1
    assert "has 1 marked for `keep_in`, which the mission leaves out" in caplog.text


def test_positions_that_look_like_degrees_are_warned_of(load, caplog):
    load("pois: [{id: a, position: [47.3977, 8.5456]}, {id: b, position: [47.3981, 8.5466]}]")
    assert "these look like degrees" in caplog.text


def test_a_saved_mission_stands_alone_and_paths_follow_the_mission(tmp_path, monkeypatch):
    (tmp_path / "site" / "data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site/data/f.plan").write_text(SITE["site.plan"])
    text = ORIGIN + FLEET + "".join(f"{n}: data/f.plan\n" for n in ("depots", "pois", "keep_in"))
    (tmp_path / "site/m.yaml").write_text(text)
    mission = load_mission("site/m.yaml")
    assert parse_mission(text, "sent", "site") == mission
    assert list(map(str, files_read_by("site/m.yaml"))) == ["site/m.yaml", "site/data/f.plan"]
    save_mission(mission, "alone.yaml")
    shutil.rmtree("site")
    assert load_mission("alone.yaml") == mission


BOW_TIE = geojson(("Polygon", [ring([SQUARE[k] for k in (0, 2, 1, 3)])], {"name": "tie"}))
BAD = {
    "duplicate id": ("pois: f", "id,x,y\na,1,2\n\na,3,4", "f:4: pois[1]: duplicate id 'a'"),
    "value": ("pois: f", "id,x,y,transmit\na,1,2,75", "f:2: pois[0] ('a').transmit: must be from"),
    "text": (
        "pois: f",
        "x,y,value\n1,2,high",
        "f:2: 'value': must be a finite number, but is 'high'",
    ),
    "reference": ("pois: f", geojson(("Point", [30, 0], {"rewards": {"w": 1}})), "unknown vehicle"),
    "crossing": ("keep_out: f", BOW_TIE, "features[0]: keep_out[0] ('tie').polygon: crosses"),
    "after a file": (
        "pois:\n- file: f\n- {id: 1}",
        "x,y\n1,2\n3,4",
        "m.yaml:3: pois[2] ('1').posi",
    ),
    "missing file": ("pois: [{file: g}]", "", "m.yaml:1: pois[0]: "),
    "default": ("pois: [{file: f, dwell: -1}]", "x,y\n1,2", "m.yaml:1: pois[0].dwell: must be"),
    "option": (
        "pois: [{file: f, hieght: 1}]",
        "",
        "unknown field 'hieght'; did you mean 'height'?",
    ),
    "only": (
        "pois: {file: f, only: masts}",
        SITE["site.csv"],
        "called 'masts'; did you mean 'mast'?",
    ),
    "nothing": ("keep_out: f", SITE["site.plan"], "has no polygon, or point with a `radius`, for"),
    "swapped": (
        "pois: f",
        "lat,lon\n0,30\n30.01,0.01",
        "f:3: latitude 30.01, longitude 0.01 is 4,",
    ),
    "swapped inline": ("pois: [{id: a, lat: 30, lon: 0.1}]", "", "seem to be swapped"),
    "sign": ("pois: f", "lat,lon\n0.1,-30", "the longitude seems to have the wrong sign"),
    "no fix": ("pois: f", "lat,lon\n0,0", "a receiver with no fix"),
    "far": ("pois: f", "lat,lon\n10,30", "1,106 km from the origin: the limit is 1000 km"),
    "grid": ("pois: f", "easting,northing\n465000,5250000", "like the coordinates of a national"),
    "both": ("pois: [{id: a, lat: 0, lon: 30, position: [0, 0]}]", "", "has both `position` and"),
    "two heights": ("pois: [{id: a, lat: 0, lon: 30, alt: 1, height: 1}]", "", "has both `height`"),
    "half": ("pois:\n- {id: a, lat: 0}", "", "m.yaml:2: pois[0]: has no longitude"),
    "synonym": ("pois: [{id: a, latitude: 0, longitude: 30}]", "", "'latitude'; write `lat`"),
    "newer": ("version: 2\npois: {file: f, later: 1}", "", "m.yaml:1: version: is 2, but"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input_names_the_file_that_is_at_fault(load, case):
    lines, content, words = BAD[case]
    with pytest.raises(InputError, match=re.escape(words)):
        load(lines, content)


def test_degrees_need_a_valid_origin(load):
    with pytest.raises(InputError, match=re.escape("add `origin: {lat: 47.5, lon: 8.25}`")):
        load("pois: f", "lat,lon\n47.5,8.25", HOME + FLEET)
    with pytest.raises(InputError, match=r"m\.yaml:1: origin: latitude -122 .* swapped"):
        load("origin: {lat: -122, lon: 37}", rest=HOME + FLEET)


@pytest.mark.parametrize("field", ["pois", "map", "elevation"])
def test_only_ordinary_files_may_be_named(load, tmp_path, field):
    os.mkfifo(tmp_path / "pipe")
    for path, words in (("pipe", "a pipe"), (".", "a directory"), (os.devnull, "device")):
        with pytest.raises(InputError, match=f"{words}.*; name an ordinary file"):
            load(f"{field}: {path}")


def test_a_maps_image_must_be_ordinary_too(load, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    fields = "resolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.6\nfree_thresh: 0.1"
    with pytest.raises(InputError, match="pipe is a pipe"):
        load("map: f", f"image: pipe\n{fields}")


def test_the_mission_itself_may_come_down_a_pipe():
    reader, writer = os.pipe()
    with os.fdopen(reader), os.fdopen(writer, "w") as pipe:
        pipe.write(HOME + FLEET)
        pipe.close()
        assert load_mission(f"/dev/fd/{reader}").depots[0].id == "home"


@pytest.mark.parametrize(
    "layout",
    ["{}", "x,y\n{},1", "lat,lon\n{},1", "<{}>", '{{"type": "{}"}}', '{{"{0}": 1, "{0}": 1}}'],
)
def test_an_error_repeats_little_of_a_file(load, layout):
    with pytest.raises(InputError) as caught:
        load("pois: f", layout.format("private" * 500))
    assert str(caught.value).count("private") <= 5


def test_areas_come_from_polygons_with_their_holes_and_from_degrees(load):
    hole = ring([(0, 30), (0, 30.001), (0.001, 30)])
    text = geojson(
        ("Polygon", [ring(SQUARE), hole], {"name": "home", "reward": 7}),
        ("Polygon", [hole], {"type": "no-fly"}),
        ("Point", [30, 0], {}),
    )
    corners = ", ".join(f"{{lat: {lat}, lon: {lon}}}" for lat, lon in SQUARE)
    inline = f"{{id: typed, polygon: [{corners}], spacing: 9, height: 20}}"
    read, typed = load(f"areas: [{{file: f, height: 60, spacing: 25}}, {inline}]", text).areas
    assert (read.id, read.reward, read.height, read.spacing) == ("home-2", 7, 60, 25)
    assert close([read.polygon[:4], typed.polygon], [BOX, BOX])
    assert close(read.holes, [[(0, 0), (EAST, 0), (0, NORTH), (0, 0)]])
