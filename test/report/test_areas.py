import pytest
import shapely
from shown_surveys import half_swept

from recon_planner import Plan
from recon_planner.model import Coverage
from recon_planner.report.areas import area_covers, covered_in_all, swept_lines, transits
from recon_planner.report.chart import draw
from recon_planner.report.markup import covered_percent, surface
from recon_planner.report.timeline import Timelines


def test_an_area_is_covered_left_or_blocked_whatever_the_plan_states():
    mission, plan = half_swept()
    field, far = area_covers(mission, plan.replace(coverage=[Coverage(id="field", share=1)]))
    parts = field.covered.area, field.gaps.area, field.blocked.area
    assert parts == pytest.approx((400 * 80 - 400, 400 * 120 - 1600, 1600), abs=0.01)
    assert field.gaps.bounds == pytest.approx((0, 80, 400, 200), abs=1e-4)
    assert field.figures.share == pytest.approx(31_600 / 78_000)
    assert (far.covered.area, far.gaps.area) == pytest.approx((0, 10_000))
    assert covered_in_all([field, far]) == pytest.approx((31_600, 88_000))
    assert field.shape.contains(shapely.Point(field.middle))


def test_rounding_leaves_no_gap_between_two_lines():
    field, _ = area_covers(*half_swept())
    assert len(shapely.get_parts(field.gaps)) == 1


def test_lines_and_transits_make_up_the_route():
    route = half_swept()[1].routes[0]
    assert swept_lines(route) == [("field", 1, 3), ("field", 4, 5)]
    assert [list(stops) for stops in transits(route)] == [[0, 1], [3, 4], [5, 6]]


def test_the_timeline_has_one_entry_for_each_line():
    mission, plan = half_swept()
    assert Timelines(mission).entries(plan.routes[0]) == [
        (0, 4, "travel", "field"),
        (4, 40, "sweep", "field"),
        (40, 44, "travel", "field"),
        (44, 80, "sweep", "field"),
        (80, 88, "travel", "pad"),
    ]


def test_the_picture_tells_lines_from_transits_and_gaps_from_cover():
    axes = draw(*half_swept()).axes[0]
    assert axes.get_title("left").endswith("; 35.9 % covered")
    lines = next(line for line in axes.lines if line.get_label() == "v0 (2 lines)")
    ends = [point for point in lines.get_xydata().tolist() if point[0] == point[0]]
    assert ends == [[20, 20], [380, 20], [380, 60], [20, 60]]
    boxes = [(one.get_label(), one.get_path().get_extents().extents) for one in axes.patches]
    assert [box for label, box in boxes if label == "covered"] == [
        pytest.approx((0, 0, 400, 80), abs=1e-4)
    ]
    assert {"field\n40.5 %", "far\n0 %"} <= {text.get_text() for text in axes.texts}
    legend = {text.get_text() for text in axes.get_legend().get_texts()}
    assert {"swept line", "transit", "area", "covered", "not covered", "blocked"} <= legend


def test_without_a_plan_all_is_a_gap():
    mission, _ = half_swept()
    assert covered_in_all(area_covers(mission, Plan(status="unknown"))) == pytest.approx((0, 88e3))
    assert draw(mission, Plan(status="unknown")).axes[0].patches


@pytest.mark.parametrize(
    ("share", "words"),
    [(0, "0 %"), (1e-5, "< 0.1 %"), (0.9949, "99.4 %"), (0.99999, "99.9 %"), (1 - 1e-9, "100 %")],
)
def test_a_share_is_never_rounded_up(share, words):
    assert covered_percent(share) == words


def test_surfaces():
    sizes = (7.991, 9999, 25_100, 1.5e7)
    assert [*map(surface, sizes)] == ["7.99 m²", "9,999 m²", "2.51 ha", "1,500 ha"]
