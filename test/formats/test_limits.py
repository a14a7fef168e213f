"""Beyond a limit, input is refused before the rest of it is read."""

import json
import re
import zipfile

import pytest
from source_files import FLEET, HOME, ORIGIN, features, gpx, item, kml, placemark, wpl

from recon_planner import InputError, Mission, load_mission
from recon_planner.formats import parse_mission
from recon_planner.formats.importers import import_file
from recon_planner.model import limits

NEVER_READ = "} ] <<< \t@"


@pytest.mark.parametrize(("name", "most"), [("pois", 20_000), ("vehicles", 10_000)])
@pytest.mark.parametrize(
    "start", ['{{"name": "a",\n"{}": [', "name: a\n{}: ["], ids=["json", "yaml"]
)
def test_a_long_list_is_refused_at_its_limit(start, name, most):
    text = start.format(name) + "1, " * (most + 2000) + NEVER_READ
    with pytest.raises(InputError, match=f"m:2: {name}: has over {most:,} entries"):
        parse_mission(text, "m")


@pytest.mark.parametrize("dump", [json.dumps, lambda data: "a: " + json.dumps(data["pois"])])
def test_a_list_at_its_limit_passes(dump):
    with pytest.raises(InputError) as caught:
        parse_mission(dump({"a": 1, "pois": [1] * 20_000}).replace("a: ", "a: 1\npois: "))
    assert "unknown field 'a'" in str(caught.value)


def test_the_model_has_the_same_limits():
    with pytest.raises(InputError, match="pois: has over 20,000 entries"):
        Mission.from_data({"pois": [{}] * 20_001})
    zone = {"id": "z", "polygon": [(k, k * k) for k in range(50_001)]}
    with pytest.raises(InputError, match="polygon: has over 50,000 corners"):
        Mission.from_data({"keep_out": [zone]})


@pytest.mark.parametrize("head", ["n 900000\nm 2\n", "4 1 900000 1\n", "DIMENSION: 900000\n"])
def test_a_benchmark_file_is_refused_by_the_size_that_it_declares(tmp_path, head):
    (tmp_path / "f").write_text(head)
    with pytest.raises(InputError, match="f:1: has over 20,000 POIs"):
        load_mission(tmp_path / "f")


def test_a_size_on_the_wrong_line_is_an_input_error(tmp_path):
    # Found by fuzzing.
    (tmp_path / "f").write_text("n\n3\nm 1\ntmax 9\n0 0 0\n1 1 5\n2 2 0\n")
    with pytest.raises(InputError, match="f:1: is not the line for n"):
        load_mission(tmp_path / "f")


def test_a_large_file_is_refused_unread_and_so_is_a_large_member(tmp_path):
    with (path := tmp_path / "f").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    for read in (load_mission, import_file):
        with pytest.raises(InputError, match="is larger than 64,000,000 bytes"):
            read(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", "<kml/>")
        archive.infolist()[0].file_size = limits.MAX_BYTES + 1
    with pytest.raises(InputError, match="has over 64,000,000 bytes when unpacked"):
        import_file(path)


TOO_MUCH = {
    "rows": lambda: ("x,y\n" + "1,2\n" * 30_001, "over 30,000 rows"),
    "features": lambda: ('{"features": [' + "{}," * 30_001, "features: has over 30,000"),
    "corners": lambda: ('{"coordinates": [' + "[]," * 300_000, "over 200,000 points"),
    "placemarks": lambda: (kml("<Placemark>" * 30_001), "over 30,000 places"),
    "path": lambda: (kml(placemark("a", "1,2 " * 200_001, "LineString")), "over 200,000 points"),
    "track": lambda: (gpx("<trkpt>" * 200_001), "over 200,000 points"),
    "folders": lambda: (kml("<Folder>" * 70), "f:4: is nested more than 64 levels"),
    "brackets": lambda: ('{"type": ' + "[" * 100_000, "nested more than 20"),
    "waypoints": lambda: (wpl(item(16)) + "1\n" * 30_000, "over 30,000 rows"),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_too_much_in_a_file_of_places(case):
    text, words = TOO_MUCH[case]()
    with pytest.raises(InputError, match=re.escape(words)):
        features(text)


def test_files_count_towards_the_limits_of_the_mission(tmp_path):
    (tmp_path / "f").write_text("x,y\n" + "1,2\n" * 100)
    for entries, words in ((201, r"pois\[200\]: has over 20,000"), (1001, "over 1,000 `file`")):
        with pytest.raises(InputError, match=words):
            parse_mission(f"{ORIGIN}{HOME}{FLEET}pois: [{'{file: f},' * entries}]", "m", tmp_path)


def test_an_error_is_short_and_cannot_control_a_terminal():
    name = "\\e[2J" + "x" * 5000
    with pytest.raises(InputError, match="rename one of them") as caught:
        parse_mission(HOME + f'vehicles: [&v {{id: "{name}", start: home}}, *v]')
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 1000
