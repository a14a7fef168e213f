"""Missions that come as text, and name files of the planner's machine."""

import json

import pytest
from ros_setups import CROSS

from recon_planner import load_mission, save_mission
from recon_planner.formats.mission_request import read_request
from recon_planner.model import InputError


def test_a_file_is_found_in_the_planners_folder(tmp_path):
    (tmp_path / "points.csv").write_text("id,x,y\nwell,3,4\n")
    mission = read_request(json.dumps(CROSS | {"pois": "points.csv"}), tmp_path)
    assert [(poi.id, poi.position) for poi in mission.pois] == [("well", (3, 4, 0))]


@pytest.mark.parametrize(
    ("fields", "content"),
    [
        ({"pois": "f.csv"}, "id,x,y\nwell,private,4\n"),
        ({"pois": {"file": "f.csv"}}, "id,x,y\nwell,1,private\n"),
        ({"threats": [{"file": "f.csv"}]}, "id,x,y\nprivate,1,2\nprivate,3,4\n"),
        ({"map": "f.csv"}, "image: private\nresolution: private\n"),
    ],
)
def test_what_is_in_a_file_goes_only_to_the_log(fields, content, tmp_path, caplog):
    with pytest.raises(InputError, match=r"the planner has no file /.*f\.csv"):
        read_request(json.dumps(CROSS | fields), tmp_path)
    (tmp_path / "f.csv").write_text(content)
    with pytest.raises(InputError, match=r"f\.csv.*planner's log") as refusal:
        read_request(json.dumps(CROSS | fields), tmp_path)
    assert "private" not in str(refusal.value)
    assert "private" in caplog.text


def test_an_elevation_file_is_found_in_the_planners_folder_and_saved_relative(tmp_path):
    grid = "ncols 2\nnrows 2\nxllcorner -900\nyllcorner -900\ncellsize 900\n0 0\n0 0\n"
    with pytest.raises(InputError, match=r"elevation: the planner has no file /.*hill\.asc"):
        read_request(json.dumps(CROSS | {"elevation": {"file": "hill.asc"}}), tmp_path)
    (tmp_path / "hill.asc").write_text(grid)
    mission = read_request(json.dumps(CROSS | {"elevation": "hill.asc"}), tmp_path)
    assert mission.elevation.file == str(tmp_path / "hill.asc")
    save_mission(mission, tmp_path / "m.json")
    assert json.loads((tmp_path / "m.json").read_bytes())["elevation"] == {"file": "hill.asc"}
    assert load_mission(tmp_path / "m.json") == mission
