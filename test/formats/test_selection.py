"""Which features of a file each list takes, and what becomes of hazards."""

import math
import random

import pytest
import shapely
from init_runs import box, ids, line, point
from source_files import EAST, FLEET, HOME, NORTH, ORIGIN, geojson

from recon_planner import InputError
from recon_planner.formats import parse_mission
from recon_planner.formats.outlines import widened


@pytest.fixture
def load(tmp_path):
    def load(lines, *shapes, table=""):
        (tmp_path / "f").write_text(table or geojson(*shapes), encoding="utf-8")
        rest = ORIGIN + FLEET + HOME * ("depots" not in lines)
        return parse_mission(f"{lines}\n{rest}", "m", tmp_path)

    return load


def test_a_stored_missions_pois_stay_whatever_they_are_called(load):
    names = ["Tower", "Home farm", "Base", "Crane", "Launch site", "Danger Point lighthouse"]
    shapes = [point(name, k, 1) for k, name in enumerate(names)]
    shapes += [line("Power line", (0, 2), (1, 2)), line("Lane", (0, 3), (1, 3), highway="track")]
    mission = load("pois: f\nkeep_out: f", *shapes, box("Field 2", 5, 5, 6, 6))
    assert ids(mission)["pois"] == [*names, "Power line", "Lane"]
    assert ids(mission)["keep_out"] == ["Field 2"]


def test_a_doubtful_name_is_warned_of_and_avoided_once_there_is_a_buffer(load, caplog):
    shapes = point("a", 1, 1), point("Obstacle crane", 2, 2)
    assert ids(load("pois: f", *shapes))["pois"] == ["a", "Obstacle crane"]
    assert "takes 'Obstacle crane' for `pois`, although" in caplog.text
    found = ids(load("pois: f\nkeep_out: {file: f, buffer: 9}", *shapes))
    assert (found["pois"], found["keep_out"]) == (["a"], ["Obstacle crane"])


def test_a_named_zone_does_not_displace_the_others_nor_widen_a_fence(load):
    shapes = box("School", 1, 1, 2, 2), box("No-fly zone", 3, 3, 4, 4)
    assert ids(load("keep_out: f", *shapes))["keep_out"] == ["School", "No-fly zone"]
    shapes = box("a", -1, -1, 1, 1, type="geofence"), box("Site boundary", -9, -9, 9, 9)
    assert ids(load("keep_in: f", *shapes))["keep_in"] == ["a"]


def test_a_hazard_is_no_target_and_no_fence_unless_picked_by_its_own_name(load, caplog):
    shapes = point("a", 1, 1, type="Targets"), point("Obstacle 1", 2, 2, type="Targets")
    assert ids(load("pois: f", *shapes))["pois"] == ["a"]
    assert "which the mission leaves out ('Obstacle 1')" in caplog.text
    assert ids(load("pois: {file: f, only: targets}", *shapes))["pois"] == ["a"]
    assert ids(load("pois: {file: f, only: Obstacle 1}", *shapes))["pois"] == ["Obstacle 1"]
    with pytest.raises(InputError, match="'No-fly zone' is for `keep_out`"):
        load("areas: f", box("No-fly zone", 1, 1, 2, 2))


@pytest.mark.parametrize(
    ("lines", "shape"),
    [
        ("keep_in: f", box("No-fly zone", 1, 1, 2, 2)),
        ("keep_in: f\nkeep_out: f", box("No-fly zone", 1, 1, 2, 2)),
        ("pois: f", line("Wire", (1, 1), (2, 2), type="Obstacles")),
    ],
)
def test_a_stored_entry_that_has_only_hazards_opens_and_keeps_away(load, lines, shape, caplog):
    assert ids(load(lines, shape)) == {"depots": ["home"], "keep_out": [shape[2]["name"]]}
    assert "must be kept away from, and so is under `keep_out`" in caplog.text


def test_the_stored_corners_of_an_obstacle_still_enclose_it(load):
    corners = ("0.01,30", "0.01,30.01", "0.02,30.01", "0.02,30")
    table = "name,lat,lon\n" + "".join(f"Obstacle A,{corner}\n" for corner in corners)
    (zone,) = load("keep_out: f", table=table).keep_out
    assert len(zone.polygon) == 4


def test_names_share_out_a_file_that_several_lists_take(load):
    shapes = [point("Home", 0, 0), point("a", 1, 1), box("Geofence", -9, -9, 9, 9)]
    shapes += [box("NFZ", 2, 2, 3, 3), box("North", 4, 4, 5, 5)]
    lines = "depots: f\npois: f\nkeep_in: f\nkeep_out: f\nareas: {file: f, spacing: 9}\n"
    mission = load(
        lines.replace("depots: f", "depots: [{id: home, position: [0, 0]}, {file: f}]"), *shapes
    )
    assert ids(mission) == {
        "depots": ["home", "Home"],
        "pois": ["a"],
        "areas": ["North"],
        "keep_out": ["NFZ"],
        "keep_in": ["Geofence"],
    }


@pytest.mark.parametrize(("entry", "buffer"), [("f", 30), ("{file: f, buffer: 12}", 12)])
def test_lines_and_points_among_hazards_get_a_buffer(load, entry, buffer):
    wire = line("Power line", (1, -1), (1, 1), type="Obstacles")
    crane, mast = (point(name, 2, 0, type="Obstacles") for name in ("Crane", "Mast"))
    mast[2]["radius"] = 70
    wire, crane, mast = load(f"keep_out: {entry}", wire, crane, mast).keep_out
    bounds = (EAST - buffer, -NORTH - buffer, EAST + buffer, NORTH + buffer)
    assert shapely.Polygon(wire.polygon).bounds == pytest.approx(bounds, abs=1e-3)
    assert (crane.radius, mast.radius, len(wire.polygon)) == (buffer, 70, 4)


@pytest.mark.parametrize(("name", "is_filled"), [("No-fly zone", True), ("Obstacle", False)])
def test_three_sides_of_a_square_outline_a_zone_but_not_an_obstacle(load, name, is_filled):
    (zone,) = load("keep_out: f", line(name, (1, 1), (3, 1), (3, 3), (1, 3))).keep_out
    assert shapely.contains_xy(shapely.Polygon(zone.polygon), 2 * EAST, 2 * NORTH) == is_filled


@pytest.mark.parametrize(
    ("names", "kind", "shapes"),
    [
        ("tree,tree,tree", "obstacle", "ooo"),
        ("School,Prison,Airfield", "no-fly", "ooo"),
        ("School,School,School", "no-fly", "P"),
        ("NFZ 1,NFZ 2,NFZ 3", "", "Pooo"),
        ("Power line,Power line,Power line", "hazard", "P"),
    ],
)
def test_the_rows_of_a_table_are_things_or_corners(load, names, kind, shapes):
    places = ["100,0", "300,0", "300,200"]
    rows = [f"{name},{kind},{at}" for name, at in zip(names.split(","), places, strict=True)]
    zones = load(
        "keep_out: {file: f, buffer: 5}", table="\n".join(["name,type,x,y", *rows])
    ).keep_out
    assert "".join("o" if zone.radius else "P" for zone in zones) == shapes


def test_a_buffer_holds_every_point_that_near_to_any_line():
    rng = random.Random(1)
    for _ in range(150):
        points = [(0.0, 0.0)]
        for _ in range(rng.choice([1, 2, 5, 30])):
            step, turn = rng.choice([0.5, 20, 200]), rng.uniform(0, math.tau)
            points.append(
                (points[-1][0] + step * math.cos(turn), points[-1][1] + step * math.sin(turn))
            )
        fields = widened(points, 30)
        zone, path = (
            shapely.Polygon(fields["polygon"], fields.get("holes")),
            shapely.LineString(points),
        )
        assert zone.is_valid
        assert zone.covers(path)
        assert zone.boundary.distance(path) > 29.9
        assert max(path.distance(shapely.Point(corner)) for corner in fields["polygon"]) < 65


@pytest.mark.parametrize(
    "entry", ["roads: f", "links: f", "links: [{file: f}]", "roads: [{file: f}]"]
)
def test_lines_become_roads(load, entry):
    lanes = line("a", (1, 0), (0, 0), oneway="-1"), line("b", (1, 0), (1, 1), oneway="no")
    mission = load(entry, *lanes, point("c", 5, 5))
    assert mission.links is None
    assert [road.one_way for road in mission.roads] == [True, False]
    assert [at[0] for at in mission.roads[0].line] == pytest.approx([0, EAST], abs=1e-3)


def test_a_file_of_roads_does_not_mix_with_links(load):
    with pytest.raises(InputError, match=r"m:1: links\[0\]: a `file` gives `roads`"):
        load("links: [{file: f}, {from: home, to: home}]", line("a", (0, 0), (1, 0)))


@pytest.mark.parametrize(
    ("entry", "z"), [("heights_above: takeoff", 160), ("heights_above: sea, takeoff_alt: 130", 30)]
)
def test_an_entry_says_what_heights_are_measured_from(load, entry, z):
    mission = load(f"pois: {{file: f, {entry}}}", table="lat,lon,alt\n0,30,160")
    assert mission.pois[0].position[2] == z + 30 * ("sea" in entry)  # The origin's `alt` is 100.


def test_loading_names_the_pois_that_are_raised_or_very_high(tmp_path, caplog):
    (tmp_path / "f").write_text("id,x,y,height\nlow,1,0,8\nfine,2,0,50\nhigh,3,0,121\nbare,4,0,")
    fleet = "vehicles: [{id: v, start: home, motion: arducopter}]"
    parse_mission(f"pois: f\n{HOME}{fleet}", "m", tmp_path)
    raised, high = caplog.messages
    assert "`cruise_height`, from these heights above take-off: 'low' (8 m). " in raised
    assert "Over 120 m above take-off: 'high' (121 m). " in high
