import numpy as np
import pytest
from hills import Hills
from shown_surveys import over_a_roof, round_a_block

from recon_planner.report.chart import draw
from recon_planner.report.flight import takeoffs_and_landings
from recon_planner.report.relief import flown_heights, ground_profile, relief_of


def test_a_profile_has_the_ground_between_the_waypoints(tmp_path):
    mission, plan = over_a_roof(tmp_path)
    profile = ground_profile(mission, plan.routes[0])
    assert (profile.distance[-1], profile.band) == (800, (30, 120))
    ground = np.interp([0, 100, 200, 400, 600], profile.distance, profile.ground)
    assert ground == pytest.approx([500, 520, 540, 500, 540])
    assert profile.path[[0, 1, -2, -1]].tolist() == [500, 580, 580, 500]
    assert np.interp(200, profile.distance, profile.time) == pytest.approx(28)


def test_heights_leave_out_the_take_off_and_the_landing(tmp_path):
    mission, plan = over_a_roof(tmp_path)
    assert takeoffs_and_landings(mission, plan.routes[0]) == {1: "takeoff", 4: "landing"}
    assert flown_heights(mission, plan.routes[0]) == pytest.approx((40, 80))


def test_the_slope_that_faces_the_top_left_is_the_lighter(tmp_path):
    relief = relief_of(over_a_roof(tmp_path)[0], (0, -100, 400, 100))
    assert relief.shade[:, relief.x < 180].min() > 0.92 > relief.shade[:, relief.x > 220].max()
    assert (relief.interval, relief.levels) == (5, [505, 510, 515, 520, 525, 530, 535])


def test_level_ground_has_no_contours_and_unknown_ground_no_shade(tmp_path):
    mission = Hills(tmp_path, lambda x, y: 7.0, reach=100).mission([[50, 0]])
    relief = relief_of(mission, (-300, -50, 50, 50))
    assert relief.levels == []
    assert np.isnan(relief.shade[:, relief.x < -120]).all()
    assert relief.shade[:, relief.x > -60] == pytest.approx(0.92)
    assert relief_of(mission, (900, 900, 990, 990)) is None


def test_the_picture_has_the_relief_under_the_whole_map_and_a_profile(tmp_path):
    axes, panel = draw(*over_a_roof(tmp_path)).axes
    west, east, south, north = axes.images[0].get_extent()
    assert (west, south, east, north) == pytest.approx(axes.viewLim.extents, abs=10)
    legend = [text.get_text() for text in panel.get_legend().get_texts()]
    assert legend == ["ideal", "30 to 120 m above", "ground"]
    assert max(panel.lines[1].get_ydata()) == pytest.approx(540)


def test_the_picture_has_arrows_on_one_way_roads_alone():
    roads, arrows = draw(*round_a_block()).axes[0].collections
    assert [len(line) for line in roads.get_segments()] == [4, 2]
    assert set(arrows.Y) == {100}
    assert np.column_stack([arrows.U, arrows.V]) == pytest.approx(np.tile([-1, 0], (arrows.N, 1)))
