import math
import re
import shutil

import numpy as np
import pytest
from hand_maps import bare_mission, drawn_map
from PIL import Image

from recon_planner import InputError, load_mission, save_mission
from recon_planner.physics.occupancy import load_map

FIELDS = {"image": "m.pgm", "resolution": 0.5, "origin": "[1, 2, 0]", "negate": 0}
FIELDS |= {"occupied_thresh": 0.65, "free_thresh": 0.196}
GREYS = b"P2\n# a comment\n6 1\n255\n0 40 100 205 206 254\n"


@pytest.fixture
def write(tmp_path):
    def written(content=GREYS, encoding="utf-8", **changes):
        fields = {name: value for name, value in (FIELDS | changes).items() if value is not None}
        if isinstance(content, bytes):
            (tmp_path / "m.pgm").write_bytes(content)
        else:
            content.save(tmp_path / fields["image"])
        text = "".join(f"{name}: {value}\n" for name, value in fields.items())
        (tmp_path / "m.yaml").write_text(text, encoding)
        return tmp_path / "m.yaml"

    return written


def cells(path):
    return " ".join("".join(".#"[int(c)] for c in row) for row in load_map(path).blocked[::-1])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "####.."),  # Their occupancies are 1, 0.84, 0.61, 0.1961, 0.192 and 0.004.
        ({"negate": 1}, "..####"),
        ({"negate": "true", "mode": "Trinary", "made_by": "{a: tool}"}, "..####"),
        ({"mode": "scale", "free_thresh": 0.1}, "#####."),
        ({"mode": "scale"}, "###..."),  # 0.1961 is 0.02 % of the way between the thresholds.
        ({"mode": "raw"}, ".#####"),
        ({"encoding": "utf-16", "resolution": "5e-1"}, "####.."),
        ({"encoding": "utf-8-sig"}, "####.."),
    ],
)
def test_which_greys_are_free(write, caplog, changes, expected):
    assert cells(write(**changes)) == expected
    assert not caplog.text


def test_a_no_break_space_after_a_key_is_a_space(write):
    path = write()
    path.write_text(path.read_text().replace(": ", ":\xa0"), "utf-8")
    assert cells(path) == "####.."


def test_unknown_grey_follows_the_files_threshold_with_a_warning(write, caplog):
    assert cells(write(free_thresh=0.25)) == "###..."
    assert "grey 205" in caplog.text


def test_a_yaw_draws_one_warning_that_says_how_far_the_walls_move(write, caplog):
    # 1.5 m by 2 m, so the far corner is 2.5 m out, and a sixth of a turn moves it as far.
    path = write(b"P5 3 4 255 " + 12 * b"\xfe", origin=f"[1, 2, {-math.pi / 3}]")
    load_map(path), load_map(path)
    (warning,) = caplog.messages
    assert warning.startswith(f"{path}: origin: has a yaw of -1.05 rad")
    assert "up to 2.500 m" in warning


@pytest.mark.parametrize("yaw", [-0.0, 1e-9, math.tau])
def test_a_yaw_that_moves_nothing_draws_no_warning(write, caplog, yaw):
    load_map(write(origin=f"[1, 2, {yaw}]"))
    assert not caplog.text


def test_the_images_top_row_is_north_and_the_origin_turns_it(write):
    grid = load_map(write(b"P5 2 2 255 \x00\xfe\xfe\xfe", origin=f"[1, 2, {math.pi / 2}]"))
    assert grid.blocked.tolist() == [[False, False], [True, False]]
    assert grid.to_metres([2, 1]) == pytest.approx([0.5, 3])
    assert grid.to_cells([0.5, 3]) == pytest.approx([2, 1])


@pytest.mark.parametrize(
    "pixels",
    [
        np.uint8([[(255, 255, 255, 255), (255, 255, 255, 254), (255, 255, 0, 255)]]),
        np.uint8([[(254, 255), (254, 0), (0, 255)]]),
        np.uint16([[65000, 52000, 300]]),
        np.array([[True, False, False]]),
    ],
    ids=["colour", "grey and alpha", "16 bits", "1 bit"],
)
def test_a_png_of_any_depth_in_which_transparent_is_unknown(write, pixels):
    assert cells(write(Image.fromarray(pixels), image="m.png")) == ".##"


def test_a_pgm_is_scaled_by_its_own_white(write):
    assert cells(write(b"P2 2 1 15 15 7\n")) == cells(write(b"P2 2 1 1000 990 300\n")) == ".#"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"resolution": 0}, "m.yaml:2: resolution: must be greater than 0"),
        ({"origin": "[1, 2]"}, "m.yaml:3: origin: must be [x, y, yaw]"),
        ({"origin": "[1, 2"}, "is not valid YAML"),
        ({"origin": "[1, 2, .nan]"}, "origin[2]: must be"),
        ({"mode": "binary"}, "mode: must be 'trinary', 'scale' or 'raw'"),
        ({"free_thresh": None}, "free_thresh: is missing"),
        ({"free_thresh": 0.7}, "is above occupied_thresh"),
        ({"negate": "0\nnegate: 1"}, "m.yaml:5: duplicate key 'negate'"),
        ({"image": None}, "is not a Nav2 map"),
        ({"image": "gone.pgm"}, "gone.pgm cannot be read: no such file"),
        ({"content": b"words"}, "is not a PGM, PNG"),
        ({"content": b"P5 9 9 255 \x00"}, "is damaged"),
        ({"content": b"P5 5001 5000 255 \x00"}, "has over 25,000,000 cells"),
        ({"content": b"P5 900000 900000 255 \x00"}, "has over 25,000,000 cells"),
    ],
)
def test_a_bad_map_is_refused_with_place_and_cause(write, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load_map(write(**changes))


def test_a_saved_map_reads_back_and_is_read_again_only_when_it_changes(tmp_path):
    path = drawn_map(tmp_path, "#.. ..#", 1e-05, (1.5, -2.0, 0.25))
    first = load_map(path)
    assert (cells(path), first.resolution, first.origin) == ("#.. ..#", 1e-05, (1.5, -2, 0.25))
    assert load_map(path) is first
    (tmp_path / "map.pgm").write_bytes(b"P2 1 1 255 0\n")
    assert cells(path) == "#"


def test_a_missions_map_is_relative_to_its_file_and_survives_saving(tmp_path, monkeypatch):
    for folder in ("site/maps", "elsewhere"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    path = drawn_map(tmp_path / "site" / "maps", "#.")
    save_mission(bare_mission(map="site/maps/map.yaml"), "site/m.yaml")
    assert "map: maps/map.yaml\n" in (tmp_path / "site" / "m.yaml").read_text()
    mission = load_mission("site/m.yaml")
    assert mission.map == path
    save_mission(mission, "elsewhere/m.json")
    assert load_mission("elsewhere/m.json") == mission
    shutil.move("site", "moved")
    assert cells(load_mission("moved/m.yaml").map) == "#."
    with pytest.raises(InputError, match=r"^elsewhere/m\.json:\d+: map: .*cannot be read"):
        load_mission("elsewhere/m.json")
