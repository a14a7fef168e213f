import json
import math
from collections import defaultdict
from xml.etree import ElementTree

import pytest
from hand_made import edited, mission_data, plan_data
from shown_flights import RADIUS, flights

from recon_planner import InputError, Mission, Plan
from recon_planner.report.chart import draw
from recon_planner.report.picture import save_picture

MISSION, PLAN = Mission.from_data(mission_data()), Plan.from_data(plan_data())


def lines(mission=MISSION, plan=PLAN):
    return {line.get_label(): line for line in draw(mission, plan).axes[0].lines}


def test_everything_is_drawn_where_it_is():
    drawn = lines()
    at = {label: line.get_xydata().tolist() for label, line in drawn.items()}
    assert at["uav (2 served)"] == [[0, 0], [30, 0], [30, 40], [0, 40], [0, 0]]
    assert at["skipped POI"] == [[900, 900]]
    assert at["depot"] == [[0, 0], [500, 0]]
    assert at["refuelling station"] == [[30, 40]]
    uav, rover = drawn["uav (2 served)"], drawn["rover (1 served)"]
    assert uav.get_color() != rover.get_color()
    assert uav.get_linestyle() != rover.get_linestyle()


def test_the_frame_has_a_legend_metres_and_one_scale():
    axes = draw(MISSION, PLAN).axes[0]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [
        *("uav (2 served)", "rover (1 served)"),
        *("served POI", "skipped POI", "depot", "refuelling station"),
    ]
    assert (axes.get_xlabel(), axes.get_aspect()) == ("x, east (m)", 1)
    assert axes.get_title("left") == "rectangle: reward 24.5 (feasible)"


def test_arrows_point_the_way_of_travel():
    near = MISSION.replace(pois=MISSION.pois[:3], depots=MISSION.depots[:2])
    drawn = lines(near, PLAN.replace(routes=PLAN.routes[:1])).values()
    tips = [line.get_marker()[0] for line in drawn if not isinstance(line.get_marker(), str)]
    assert tips == [(1, 0), (0, 1), (-1, 0), (0, -1)]


def test_geographic_positions_have_north_up():
    drawn = lines(MISSION.replace(distance_rule="geo"))
    assert drawn["refuelling station"].get_xydata().tolist() == [[40, 30]]


def test_png_and_svg_are_chosen_by_name(tmp_path):
    save_picture(MISSION, PLAN, tmp_path / "a.PNG")
    save_picture(MISSION, PLAN, tmp_path / "a.svg")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    with pytest.raises(InputError, match="PNG or SVG"):
        save_picture(MISSION, PLAN, tmp_path / "a.gif")


def test_odd_ids_are_neither_formulas_nor_hidden(tmp_path, caplog):
    def renamed(data):
        return json.loads(json.dumps(data).replace('"uav"', json.dumps(r"_$\x{$")))

    mission = Mission.from_data(renamed(mission_data()) | {"name": "山"})
    save_picture(mission, Plan.from_data(renamed(plan_data())), tmp_path / "a.svg")
    assert r"_$\x{$ (2 served)" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "font lacks" in caplog.text


def test_a_mission_without_a_plan_or_an_extent_is_still_drawn():
    data = edited(mission_data(), {"pois": [], "depots": mission_data()["depots"][:1]})
    axes = draw(Mission.from_data(data), Plan(status="unknown")).axes[0]
    assert axes.get_title("left") == "rectangle: no plan (unknown)"
    assert [text.get_text() for text in axes.texts] == ["base"]


def test_a_flight_shows_its_orbit_its_slopes_its_height_and_its_reserve():
    axes, heights, battery = draw(*flights()).axes
    drawn = defaultdict(list)
    for line in axes.lines:
        drawn[line.get_label()].append(line.get_xydata().tolist())
    assert drawn["climb-out, final approach"] == [[[0, 0], [40, 0]], [[440, 0], [480, 0]], []]
    radii = [math.dist(point, (240, -RADIUS)) for point in drawn["orbit"][0]]
    assert radii == pytest.approx([RADIUS] * 37)
    assert not {"turning point", "observed from nearby"} & set(drawn)
    quad = {0: 0, 18: 30, 43: 30, 48: 30, 73: 30, 107: 0}
    assert dict(heights.lines[0].get_xydata().tolist()) == quad
    assert [line.get_xydata()[-1].tolist() for line in battery.lines] == [[107, 46.5], [97, 51.5]]
    assert battery.collections[0].get_paths()[0].get_extents().bounds == (0, 0, 107, 25)
    assert len(draw(MISSION, PLAN).axes) == 1
