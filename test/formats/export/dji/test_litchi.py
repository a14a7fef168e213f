"""Litchi's CSV, and the limits of DJI's waypoint missions."""

import csv
import io

import pytest
from exported_items import quad_hop
from pyproj import Geod
from shown_plans import ORIGIN, survey
from swept_plans import TRIGGER, flight, two_lines

from recon_planner import InputError
from recon_planner.formats.export.files import ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights

STAY, PICTURE, TILT = 0, 1, 5


def exported(mission, plan):
    return build_export(mission, plan, ExportOptions(("litchi",), Heights(30)))


def rows_of(export, name="v"):
    rows = csv.DictReader(io.StringIO(export.texts[f"{name}.litchi.csv"]))
    return [{key: float(value) for key, value in row.items()} for row in rows]


def column(rows, name):
    return [row[name] for row in rows]


def actions(row):
    pairs = ((row[f"actiontype{k}"], row[f"actionparam{k}"]) for k in range(1, 16))
    return [pair for pair in pairs if pair[0] != -1]


def gaps(rows):
    return Geod(ellps="WGS84").line_lengths(column(rows, "longitude"), column(rows, "latitude"))


def through(*points):
    """From above the depot through each (x, y, z, seconds of stay), and back."""
    top = [([0, 0, 50], 0, None)]
    return flight([*top, *(([x, y, z], stay, None) for x, y, z, stay in points), *top])


def test_a_survey_has_the_hubs_columns_and_shoots_along_each_line():
    rows = rows_of(exported(*two_lines()))
    assert len(rows[0]) == 46
    assert column(rows, "photo_distinterval") == [-1, TRIGGER, -1, TRIGGER, -1, -1]
    assert list(map(actions, rows)) == [[(TILT, -90)], *[[(PICTURE, 0)]] * 4, []]
    assert column(rows, "heading(deg)") == [90, 90, 0, 270, 259, 259]
    for name, value in (("altitude(m)", 50), ("altitudemode", 0), ("speed(m/s)", 10)):
        assert set(column(rows, name)) == {value}


def test_headings_are_true_in_a_turned_frame():
    rows = rows_of(exported(*quad_hop(origin=ORIGIN | {"yaw": 0.5})))
    ends = [row[name] for row in rows[:2] for name in ("longitude", "latitude")]
    assert rows[0]["heading(deg)"] == round(Geod(ellps="WGS84").inv(*ends)[0])


def test_a_long_hover_is_several_actions():
    rows = rows_of(exported(*quad_hop(stay=70, dwell=70)))
    assert actions(rows[1]) == [(STAY, 32_000), (STAY, 32_000), (STAY, 6_000)]


def test_a_leg_of_over_two_kilometres_is_divided():
    assert gaps(rows_of(exported(*through((4500, 0, 50, 0))))) == pytest.approx([1500] * 6)


def test_waypoints_too_near_each_other_become_one_with_both_hovers():
    export = exported(*through((100, 0, 50, 20), (100, 0.4, 50, 20)))
    rows = rows_of(export)
    assert gaps(rows) == pytest.approx([100, 100], abs=0.01)
    assert 36_000 <= sum(milliseconds for _, milliseconds in actions(rows[1])) <= 40_000
    assert any("so 1 became part of the one before" in warning for warning in export.warnings)


def test_a_hover_above_the_depot_has_the_two_waypoints_that_a_file_needs():
    rows = rows_of(exported(*through((0, 0, 50, 20))))
    assert (column(rows, "altitude(m)"), actions(rows[0])) == ([50, 51], [(STAY, 20_000)])


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ((100, 0, 50, 500), "hovers for 49. s at waypoint 2, but Litchi takes 480 s"),
        ((100, 0, 501, 0), "is 501 m above its take-off at waypoint 2"),
        ((15_100, 0, 50, 0), "is 30200 m long"),
    ],
)
def test_what_litchi_cannot_fly_is_refused(point, cause):
    with pytest.raises(InputError, match=f"--format litchi: sortie 1 of 'v' {cause}"):
        exported(*through(point))


@pytest.mark.parametrize(("waypoints", "said"), [(99, False), (100, True)])
def test_more_waypoints_than_the_aircraft_holds_are_named(waypoints, said):
    export = exported(*through(*((10 + k, 10 * (k % 2), 50, 0) for k in range(waypoints - 2))))
    assert len(rows_of(export)) == waypoints
    assert any("uploaded in flight" in warning for warning in export.warnings) == said


def test_the_finish_action_to_set_follows_where_it_lands():
    assert "Finish Action to RTH" in "".join(exported(*quad_hop()).warnings)
    export = exported(*survey())
    assert list(export.texts) == ["drone.1.litchi.csv", "drone.2.litchi.csv"]
    assert "Finish Action to Land" in "".join(export.warnings)
