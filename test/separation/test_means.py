"""Each means of keeping apart, on a mission that needs just that one."""

import itertools
import math
import os
from collections import Counter

import pytest
from coupled_missions import relayed
from fleet_missions import fleet_mission
from hand_maps import box
from hand_motions import QUAD, ROBOT
from sampled_separation import least_distance

from recon_planner import InputError, Mission, plan
from recon_planner.planning import separated

RULE = {"horizontal": 10, "vertical": 4}


def two(vehicle, starts, pois, rule=RULE, **fields):
    """`a` serves the POIs whose ids begin with that letter, and `b` the others."""
    data = {
        "depots": [{"id": f"d{k}", "position": at} for k, at in enumerate(starts)],
        "pois": [{"id": name, "sensor": name[0], **poi} for name, poi in pois.items()],
        "vehicles": [
            vehicle | {"id": name, "sensors": [name], "start": f"d{k % len(starts)}"}
            for k, name in enumerate("ab")
        ],
    }
    return Mission.from_data(data | {"separation": rule} | fields)


def planned(mission):
    found = plan(mission, method="search", iterations=200)
    if found.found:
        assert (
            least_distance(mission, found, mission.separation)
            > mission.separation.horizontal - 1e-4
        )
    return found


def waits(found, mission):
    """Seconds in all: at depots, and elsewhere beyond the dwell."""
    dwells = {poi.id: poi.dwell for poi in mission.pois}
    stays = [
        (s.kind, s.departure - s.arrival - dwells.get(s.id, 0))
        for r in found.routes
        for s in r.stops
    ]
    at_depots = sum(seconds for kind, seconds in stays if kind == "depot")
    return at_depots, sum(seconds for _, seconds in stays) - at_depots


def tops(found):
    return sorted(max(stop.position[2] for stop in route.stops) for route in found.routes)


def crossing(z=0):
    return [[-300, 0], [0, -300]], {"a": {"position": [300, 0, z]}, "b": {"position": [0, 300, z]}}


def test_paths_that_never_come_near_are_left_as_they_are():
    mission = two(
        QUAD, [[0, 0], [0, 50]], {"a": {"position": [300, 0]}, "b": {"position": [300, 50]}}
    )
    assert planned(mission).routes == plan(mission.without_separation, iterations=200).routes


def test_crossing_aircraft_get_layers_and_need_no_timing():
    found = planned(mission := two(QUAD, *crossing()))
    assert tops(found) == [20, 25]
    assert waits(found, mission) == (0, 0)
    assert any("at z = 25" in note for note in found.notes)
    assert not any("their times" in note for note in found.notes)


@pytest.mark.parametrize("vehicle", [QUAD, {"kind": "air", "speed": 10}])
def test_pois_keep_their_own_heights_and_one_aircraft_passes_over_the_other(vehicle):
    starts, pois = crossing(z=20)
    found = planned(mission := two(vehicle, starts, pois))
    assert [s.position[2] for r in found.routes for s in r.stops if s.kind == "poi"] == [20, 20]
    assert waits(found, mission) == (0, 0)
    assert not any("their times" in note for note in found.notes)


def test_under_a_ceiling_one_waits_on_the_ground():
    found = planned(mission := two(QUAD | {"ceiling": 20}, *crossing()))
    assert tops(found) == [20, 20]
    # At right angles and 600 m in 64.5 s, passages must be √2 × 10 m apart.
    assert waits(found, mission) == pytest.approx((math.sqrt(2) * 10 * 64.5 / 600, 0), abs=0.01)


@pytest.mark.parametrize("time", [0, 7])
def test_take_offs_and_landings_at_one_pad_are_put_in_order(time):
    pois = {"a": {"position": [300, 0]}, "b": {"position": [-300, 0]}}
    found = planned(mission := two(QUAD, [[0, 0]], pois, RULE | {"time": time}))
    # A landing sinks 20 m in 27 s, so the second stays 4 m above by coming 5.4 s later. But it
    # comes within 10 m, at 300 m in 34.5 s, a little before it begins to sink.
    assert waits(found, mission) == pytest.approx((5.4 + 1.15 + time, 0), abs=0.01)


def test_too_little_time_for_a_real_landing_is_noted():
    pois = {"a": {"position": [300, 0]}, "b": {"position": [-300, 0]}}
    for time, noted in ((5, True), (6, False)):
        found = planned(two(QUAD, [[0, 0]], pois, RULE | {"time": time}))
        assert any("share a pad" in note for note in found.notes) == noted


def test_it_hovers_only_when_a_window_allows_no_later_take_off():
    def pois(closes):  # Each is reached at 49.5 s, and the landings would meet.
        ends = {"a": [300, 0], "b": [-300, 0]}
        return {name: {"position": at, "window": [0, closes]} for name, at in ends.items()}

    for closes, hovers in ((60, False), (54.5, True)):
        found = planned(mission := two(QUAD, [[0, 0]], pois(closes)))
        assert found.value == 2
        assert (waits(found, mission)[1] > 0.01) == hovers
        assert sum(waits(found, mission)) == pytest.approx(6.55, abs=0.01)


def test_robots_take_turns_in_a_corridor():
    walls = [{"id": f"w{y}", "polygon": box(5, y, 15, y + 20)} for y in (0.3, -20.3)]
    pois = {"a": {"position": [18, 2]}, "b": {"position": [2, 2]}}
    mission = two(ROBOT, [[0, -2], [20, -2]], pois, {"horizontal": 1}, keep_out=walls)
    found = planned(mission)
    assert found.value == 2
    assert sum(waits(found, mission)) > 10  # The corridor's length.


def test_a_poi_is_given_up_if_waiting_would_overrun():
    pois = {"a": {"position": [300, 0], "reward": 5}, "b": {"position": [-300, 0]}}
    found = planned(two(QUAD | {"max_duration": 112}, [[0, 0]], pois))
    assert len(found.skipped) == 1
    assert "kept apart" in found.skipped[0].reason
    assert any("but for the `separation`" in note for note in found.notes)
    assert (found.status, found.bound) == ("feasible", 6)


def test_if_they_cannot_be_kept_apart_it_says_who_and_where():
    at_once = {"position": [0, 0, 20], "window": [60, 61], "dwell": 30, "required": True}
    found = planned(two(QUAD, [[-300, 0], [300, 0]], {"a": at_once, "b": at_once}))
    assert (found.status, found.routes) == ("unknown", ())
    assert "a and b come within 0 m at [0, 0, 20]" in found.notes[1]
    assert "would miss the window" in found.notes[2]


def test_a_relay_and_its_scout_leave_in_turn_and_keep_the_link():
    far = [{"position": [14, 0], "dwell": 20}]
    mission = relayed(
        far, {"kind": "air"}, {"kind": "air"}, separation={"horizontal": 1, "time": 3}
    )
    found = planned(mission)
    assert not found.skipped
    assert all(route.stops for route in found.routes)


def test_no_plan_for_a_random_mission_breaks_the_rule():
    """With FLEET_MISSIONS set, it goes on until that many have a plan."""
    wanted, counts = int(os.environ.get("FLEET_MISSIONS", 16)), Counter()
    for seed in itertools.takewhile(lambda _: counts["planned"] < wanted, itertools.count()):
        try:
            found = planned(fleet_mission(seed))
        except InputError:  # The search refuses some mixes of rules.
            continue
        notes = " ".join(found.notes)
        counts["planned"] += found.found
        counts["paths meet"] += found.found and "apart" in notes
        counts["not kept apart"] += "keeps the `separation`" in notes
    print(counts)
    assert counts["paths meet"] > wanted / 2
    assert counts["not kept apart"] < wanted / 10


def test_with_no_time_for_the_legs_of_layers_other_means_come_first(monkeypatch):
    monkeypatch.setattr(separated, "_SPARE_SECONDS", -math.inf)
    mission = two(QUAD, *crossing())
    found = plan(mission, method="search", time_limit=0.2)
    assert [s.position[2] for r in found.routes for s in r.stops if s.kind == "poi"] == [20, 20]
    assert least_distance(mission, found, mission.separation) > 10 - 1e-4
