"""Plans over generated hills. Their heights are sampled apart from planner and checker."""

import itertools
import math

import numpy as np
import pytest
from hills import IDEAL, QUAD, ROVER, WING, Hills, bump, random_hills, random_mission
from scipy.optimize import linprog

from recon_planner import InputError, plan
from recon_planner.model.under_way import Anchor, Junction

CLIMBER = IDEAL | {"motion": {"model": "multirotor", "climb_rate": 2, "descent_rate": 1}}


def _ridge(x, _):
    return (100 - abs(x - 400) / 2).clip(0)


def _planned(mission, **options):
    return plan(mission, iterations=100, **options)


def _stops(mission):
    found = _planned(mission)
    assert found.found, found.notes
    return found.routes[0].stops


def _assert_in_band(hills, stops, low=30, high=120):
    heights = hills.along(stops)
    assert low - 0.003 <= heights.min() and heights.max() <= high + 0.003


def test_level_ground_changes_nothing_but_z(tmp_path):
    hills, pois = Hills(tmp_path, lambda *_: 700), [[600, 100], [-300, 500]]
    over, flat = (_stops(hills.mission(pois, **fields)) for fields in ({}, {"elevation": None}))
    assert over[-1].arrival == pytest.approx(flat[-1].arrival)
    assert [stop.position[2] for stop in over] == pytest.approx([700, *[730] * 4, 700])


def test_a_ridge_takes_one_waypoint_at_the_least_height(tmp_path):
    stops = _stops(Hills(tmp_path, _ridge).mission([[800, 0]], [IDEAL]))
    out = [(0, 0, 0), (0, 0, 30), (400, 0, 130), (800, 0, 30)]
    assert np.array([s.position for s in stops]) == pytest.approx(
        np.array([*out, *out[-2::-1]]), abs=0.01
    )


def test_the_rates_set_the_time_over_a_ridge(tmp_path):
    stops = _stops(
        Hills(tmp_path, _ridge).mission([[800, 0]], [CLIMBER], links=[{"from": "pad", "to": "p0"}])
    )
    assert stops[-1].arrival == pytest.approx((30 + 2 * 100) * (1 / 2 + 1 / 1), abs=0.01)


def test_the_profile_is_as_quick_as_a_linear_programme_finds(tmp_path):
    hills = Hills(tmp_path, lambda x, _: 90 * np.sin(x / 130) + 25 * np.sin(x / 41))
    stops = _stops(hills.mission([[1400, 0]], [CLIMBER], links=[{"from": "pad", "to": "p0"}]))
    served = next(k for k, stop in enumerate(stops) if stop.kind == "poi")
    # A z at each cell, and the seconds to the next: at least the distance, the climb, the descent.
    ground = -hills.above([(x, 0, 0) for x in range(0, 1401, 20)])
    rise, seconds = np.diff(np.eye(71), axis=0), -np.eye(70)
    slopes = np.linspace(-0.2, 0.2, 41)
    rows = [np.hstack([rise * math.sin(angle) / 10, seconds]) for angle in slopes]
    rows += [np.hstack([rise / 2, seconds]), np.hstack([-rise, seconds])]
    limits = np.repeat([*(-2 * np.cos(slopes)), 0, 0], 70)
    band = [(z + 30, z + (120 if 0 < k < 70 else 30)) for k, z in enumerate(ground)]
    least = linprog(
        [0] * 71 + [1] * 70, np.vstack(rows), limits, bounds=band + [(0, None)] * 70
    ).fun
    taken = stops[served].arrival - stops[1].departure
    assert least - 0.01 <= taken <= 1.03 * least
    assert served - 2 <= 1400 / (41 * math.pi)  # No more waypoints than summits and hollows.
    _assert_in_band(hills, stops[1:-1])


@pytest.mark.parametrize(("height", "goes_round"), [(300, True), (15, False)])
def test_a_hill_is_gone_round_only_if_that_is_quicker(tmp_path, height, goes_round):
    hills = Hills(tmp_path, bump(500, 0, height, 150))
    stops = _stops(hills.mission([[1000, 0]]))
    over = _stops(hills.mission([[1000, 0]], links=[{"from": "pad", "to": "p0"}]))
    assert (max(abs(stop.position[1]) for stop in stops) > 150) == goes_round
    assert stops[-1].arrival == pytest.approx(over[-1].arrival) or goes_round
    assert stops[-1].arrival < 0.6 * over[-1].arrival or not goes_round
    assert len(stops) <= 13
    _assert_in_band(hills, stops[1:-1])


def test_a_chain_of_links_goes_round_a_hill(tmp_path):
    links = [{"from": a, "to": b} for a, b in itertools.combinations(["pad", "p0", "p1"], 2)]
    pois = [[1000, 0], {"position": [500, 600], "required": False}]
    stops = _stops(Hills(tmp_path, bump(500, 0, 300, 150)).mission(pois, links=links))
    assert [stop.via for stop in stops].count("p1") == 2


@pytest.mark.parametrize("vehicle", [IDEAL, ROVER, WING], ids=lambda one: one["id"])
def test_a_hole_is_gone_round(tmp_path, vehicle):
    hills = Hills(tmp_path, lambda x, y: np.where(np.hypot(x - 600, y) < 150, np.nan, 0))
    assert np.isfinite(hills.along(_stops(hills.mission([[1200, 0]], [vehicle])))).all()


def test_ground_above_the_ceiling_is_gone_round_or_named(tmp_path):
    low = [IDEAL | {"ceiling": 50}]
    stops = _stops(Hills(tmp_path, bump(400, 0, 40, 150)).mission([[800, 0]], low))
    assert max(stop.position[2] for stop in stops) <= 50
    barred = _planned(Hills(tmp_path, _ridge, name="ridge.tif").mission([[800, 0]], low))
    assert "too high for the `ceiling`" in barred.skipped[0].reason


def test_a_fixed_wing_that_passes_a_poi_much_higher_says_how_high(tmp_path):
    hills = Hills(tmp_path, bump(800, 0, -70, 120))
    found = _planned(hills.mission([[800, 0], [-800, 0]], [WING], {"max_height": 200}))
    (stop,) = (stop for stop in found.routes[0].stops if stop.id == "p0")
    assert (height := hills.above(stop.position)[0]) > 70
    assert any(f"higher up: 'p0' from {height:.0f} m. " in note for note in found.notes)


def test_a_line_that_is_too_steep_names_the_tolerance_that_would_allow_it(tmp_path):
    hills = Hills(tmp_path, bump(800, 0, 40, 60))
    line = [{"position": [500, 0], "line": [[1100, 0]], "height": 80}]
    found = _planned(hills.mission(line, [WING], objective="reward"))
    assert "`line_tolerance` of 8 m" in found.skipped[0].reason
    assert not _planned(hills.mission(line, [WING], {"line_tolerance": 30})).skipped


def test_pois_outside_the_band_are_raised_or_skipped_with_a_word(tmp_path):
    pois = [{"position": [400, y], "height": h} for y, h in ((0, 10), (99, 70), (200, 130))]
    found = _planned(Hills(tmp_path, _ridge).mission(pois, objective="reward"))
    served = {stop.id: stop.position[2] for stop in found.routes[0].stops if stop.kind == "poi"}
    assert served == pytest.approx({"p0": 130, "p1": 170})
    assert found.skipped[0].reason == "it is 130 m above the ground, and the max_height is 120 m"
    assert any("'p0' (10 m above the ground)" in note for note in found.notes)


@pytest.mark.parametrize("vehicle", [QUAD, WING], ids=lambda one: one["id"])
@pytest.mark.parametrize(("band", "tolerance"), [({}, 6), ({"line_tolerance": 1}, 1)])
def test_a_strip_follows_the_ground_within_its_tolerance(tmp_path, vehicle, band, tolerance):
    hills = Hills(tmp_path, lambda x, _: 15 * np.sin(x / 120))
    line = {"position": [-700, 300], "line": [[700, 300]], "height": 60}
    stops = _stops(hills.mission([line], [vehicle], band))
    first, last = (
        k for k, s in enumerate(stops) if (abs(s.position[0]), s.position[1]) == (700, 300)
    )
    _assert_in_band(hills, stops[first : last + 1], 60 - tolerance, 60 + tolerance)
    assert last - first <= (6 if tolerance == 6 else 16)


def test_a_mast_at_the_very_corner_of_the_raster_is_flown_up(tmp_path):
    foot, top = ({"x": 110, "y": 110, "height": height} for height in (40, 90))
    stops = _stops(Hills(tmp_path, lambda *_: 5, 100).mission([{"position": foot, "line": [top]}]))
    assert {stop.position[2] for stop in stops if stop.position[:2] == (110, 110)} == {45, 95}


def test_a_ground_vehicle_has_its_waypoints_on_the_ground(tmp_path):
    hills = Hills(tmp_path, bump(300, 20, 30, 150))
    stops = _stops(hills.mission([{"position": [600, 0], "height": 40}], [ROVER]))
    assert hills.above([stop.position for stop in stops]) == pytest.approx(0, abs=1e-3)
    _assert_in_band(hills, stops, -1, 1)


def test_a_fixed_wing_goes_round_what_is_too_steep_and_keeps_its_rates(tmp_path):
    hills = Hills(tmp_path, bump(650, 0, 400, 130))
    stops = _stops(hills.mission([{"position": [1300, 0], "dwell": 30}], [WING]))
    _assert_in_band(hills, stops[1:-1])
    for a, b in itertools.pairwise(stops):
        assert -3.0001 <= (b.position[2] - a.position[2]) / (b.arrival - a.departure) <= 4.0001


def test_a_fixed_wing_is_told_what_is_too_steep(tmp_path):
    wall = Hills(tmp_path, lambda x, _: (x - 500).clip(0, 400))
    reason = _planned(wall.mission([[1200, 0]], [WING])).skipped[0].reason
    assert "climbs by at most 22 % and descends by 17 %" in reason
    runway = [{"id": "pad", "position": [450, 0], "heading": 0}]
    reason = _planned(wall.mission([[-500, 0]], [WING], depots=runway)).skipped[0].reason
    assert reason == "the ground leaves wing no straight climb-out from 'pad'"


@pytest.mark.parametrize("vehicle", [QUAD, WING], ids=lambda one: one["id"])
@pytest.mark.parametrize("height", [24, 126])
def test_a_vehicle_under_way_outside_the_band_is_led_back(tmp_path, vehicle, height):
    hills = Hills(tmp_path, lambda x, _: x / 40)
    mission, at = hills.mission([[-900, 0]], [vehicle]), (600, 600, 15 + height)
    stops = _stops(
        mission.replace(
            depots=[*mission.depots, Junction(id="here", position=at, heading=0)],
            pois=[*mission.pois, Anchor(id="now", position=at, heading=0, window=(0, 0))],
            vehicles=[vehicle | {"start": "here", "end": "pad"}],
        )
    )
    assert stops[0].position == at
    _assert_in_band(hills, stops[:-1], min(height, 30), max(height, 120))
    back = next(k for k, stop in enumerate(stops) if math.dist(stop.position, at) > 200)
    _assert_in_band(hills, stops[back:-1])


def test_layers_count_from_the_ground(tmp_path):
    hills = Hills(tmp_path, lambda x, _: x / 20)
    pois = [{"position": [900, y], "vehicles": name} for y, name in ((500, "a"), (-500, "b"))]
    found = _planned(
        hills.mission(
            pois,
            [QUAD | {"id": name, "start": name} for name in "ab"],
            depots=[{"id": "a", "position": [0, -500]}, {"id": "b", "position": [0, 500]}],
            separation={"horizontal": 20, "vertical": 8},
        )
    )
    lowest = sorted(hills.along(route.stops[1:-1]).min() for route in found.routes)
    assert lowest == pytest.approx([30, 40], abs=0.01)


def test_what_the_ground_cannot_be_combined_with_is_named(tmp_path):
    hills = Hills(tmp_path, _ridge, reach=100)
    with pytest.raises(InputError, match="elevation"):
        _planned(hills.mission([[50, 0]], [IDEAL], objective="intel"))
    with pytest.raises(InputError, match="elevation: cannot be combined with a link's `distance`"):
        hills.mission([[50, 0]], links=[{"from": "pad", "to": "p0", "distance": 70}])
    with pytest.raises(InputError, match="cruise_height of 30 m leaves no room"):
        hills.mission([], band={"min_height": 10, "max_height": 30})


@pytest.mark.parametrize(
    ("seed", "fleet", "rules"),
    [
        (1, [QUAD, IDEAL], "strips wind zones separation refuel"),
        (2, [QUAD, ROVER], "threats dwell merging"),
        (3, [QUAD, QUAD], "radio strips"),
        (4, [IDEAL, WING], "links wind dwell"),
        (5, [WING], "strips zones wind"),
    ],
)
def test_other_rules_keep_the_band(tmp_path, seed, fleet, rules):
    hills = random_hills(tmp_path, seed, steepness=0.3 if WING in fleet else 1)
    mission = random_mission(hills, seed, fleet, rules.split())
    found = _planned(mission)
    assert found.value >= 3
    for vehicle, route in zip(mission.vehicles, found.routes, strict=True):
        landed = [k for k, stop in enumerate(route.stops) if stop.kind == "depot"]
        for first, last in itertools.pairwise(landed) if vehicle.kind == "air" else ():
            _assert_in_band(hills, route.stops[first + 1 : last])
