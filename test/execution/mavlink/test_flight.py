"""In the air: diversions, a bad link, the pilot, and a node that dies."""

import pytest
from mavlink_bench import QUAD, site, ways_home
from mavlink_peer import LANDING, RTL
from pytest import approx

from recon_planner.messages import VehicleState as State

OLD, NEW = ways_home("a", "b", "c"), ways_home("a", "d", "b")


def on_the_first_leg(b):
    b.plan = b.fly("base", "a", "b", "c", "base")
    b.until(lambda: b.peer.position[0] > 10)
    return b


def sent(b, *kinds):
    return [m for m in b.peer.heard if m.get_type() in kinds]


@pytest.mark.parametrize("seed", range(4))
def test_uploads_survive_lost_repeated_and_reordered_packets(bench, seed):
    b = bench(site(pois={"a": {"dwell": 30}}), peer={"seed": seed})
    for radio in (b.peer.up, b.peer.down):
        radio.lost, radio.repeated, radio.delayed = 0.2, 0.3, 0.3
    on_the_first_leg(b).divert("a", "d", "b", "base")
    b.until(revision=2)
    assert (b.land().state, b.status.pois_done) == (State.IDLE, ("a", "d", "b"))
    assert b.peer.routes_ahead <= OLD | NEW
    assert list(map(b.passes, "abcd")) == [1, 1, 0, 1]


def test_whichever_packet_of_a_diversion_is_the_last_it_has_a_whole_route_home(bench):
    switched = []
    for packets in range(20):
        b = on_the_first_leg(bench())
        last = len(b.peer.heard) + packets
        b.peer.up.blocks = lambda _, b=b, last=last: len(b.peer.heard) >= last
        b.divert("a", "d", "b", "base")
        b.run(1)
        assert b.peer.routes_ahead <= OLD | NEW
        switched.append(max(NEW, key=len) in b.peer.routes_ahead)
    assert switched == sorted(switched)
    assert set(switched) == {False, True}


def test_many_diversions_reuse_the_autopilots_storage(bench):
    b = on_the_first_leg(bench())
    b.peer.capacity = 24
    for revision in range(2, 12):
        b.divert("a", "bd"[revision % 2], "base", revision=revision)
        b.until(revision=revision)
    assert b.land().pois_done == ("a", "d")


def test_a_diversion_that_does_not_fit_leaves_the_route_and_its_revision(bench, caplog):
    b = on_the_first_leg(bench())
    b.peer.capacity = len(b.peer.items) + 3
    b.divert("a", "d", "b", "base")
    assert (b.land().revision, b.status.pois_done) == (1, ("a", "b", "c"))
    assert "keeps its route: the autopilot has no room" in caplog.text


def test_a_waypoint_passed_during_the_upload_is_not_flown_again(bench):
    b = on_the_first_leg(bench())
    b.until(lambda: b.peer.position[0] > 90)
    b.divert("a", "b", "d", "base")
    b.peer.up.lost = 1
    b.run(2.5)
    b.peer.up.lost = 0
    assert b.until(revision=2).waypoint == 2
    assert (b.land().pois_done, b.passes("a")) == (("a", "b", "d"), 1)


def test_past_the_parting_it_goes_back_to_the_line_that_was_checked(bench):
    b = on_the_first_leg(bench())
    b.until(lambda: b.peer.position[0] > 90)
    b.divert("a", "d", "base")
    b.peer.up.lost = 1
    b.run(3)
    b.peer.up.lost = 0
    assert (b.land().pois_done, b.passes("a"), b.tasks.count(("a", False))) == (("a", "d"), 2, 1)


def test_a_diversion_in_the_take_off_still_climbs_first(bench):
    b = bench()
    b.fly("base", "a", "base")
    b.until(lambda: b.peer.position[2] > 2)
    b.divert((0, 0), "c", "base")
    assert b.until(revision=2).position[2] < 15
    assert b.land().pois_done == ("c",)
    assert all(z > 19.9 for _, x, y, z, _ in b.peer.track if abs(x) + abs(y) > 0.1)


def test_a_plan_that_changes_only_later_sorties_uploads_nothing_in_the_air(bench):
    b = bench(rearm=True)
    b.fly("base", "a", ["pad", 10], "b", "base")
    b.until(lambda: b.peer.position[0] > 10)
    b.divert("a", ["pad", 10], "d", "base")
    b.until(lambda: b.peer.position[2] < 15, revision=2)
    b.fly(b.status.position, ["pad", 10], "c", "base", start=b.now, revision=3)
    b.until(lambda: b.peer.armed, revision=3)
    assert b.until(state=State.IDLE).pois_done == ("a", "c")
    assert not sent(b, "MISSION_WRITE_PARTIAL_LIST")


def test_a_dwell_goes_on_through_a_diversion(bench):
    b = on_the_first_leg(bench(site(pois={"a": {"dwell": 10}})))
    b.until(lambda: b.tasks)
    b.run(6)
    b.divert(["a", 4], "d", "base")
    assert b.land().pois_done == ("a", "d")
    stood = [time for time, x, y, *_ in b.peer.track if abs(x - 100) + abs(y) < 0.1]
    assert stood[-1] - stood[0] == approx(10, abs=1)
    assert b.tasks == [("a", False), ("d", False)]


def test_a_hold_ends_at_home_by_itself_or_sooner_by_a_new_plan(bench):
    b = on_the_first_leg(bench())
    b.divert([(50, 0), 100], "base")
    b.run(20)
    assert (b.status.revision, b.peer.position) == (2, approx([50, 0, 20], abs=0.1))
    b.divert([(50, 0), 5], "a", "base", revision=3)
    assert b.land().pois_done == ("a",)
    assert b.now < 60


def test_a_late_vehicle_waits_only_until_its_departure_and_misses_a_closed_window(bench):
    b = bench(
        site(pois={"a": {"window": [0, 20]}, "b": {"window": [60, 90], "dwell": 2}}), arm=False
    )
    b.fly("base", "a", ["b", 38], "base")  # At a at 14 s, and at b from 24 to 62 s.
    b.run(15)
    b.peer.armed = True
    b.until(waypoint=4)
    assert b.now == approx(62, abs=0.7)
    assert (b.status.pois_done, b.status.pois_missed) == (("b",), ("a",))


def test_an_early_vehicle_holds_until_its_window_even_if_the_link_is_then_lost(bench):
    b = bench(site(pois={"a": {"window": [30, 90], "dwell": 2}}))
    b.fly("base", ["a", 18], "base")  # At a from 14 to 32 s.
    b.until(lambda: b.peer.position[0] > 1)
    b.peer.speed = 25
    b.run(12)
    b.peer.cut()
    b.until(lambda: b.peer.position[0] < 99)
    assert b.now == approx(32, abs=0.5)


def test_a_link_lost_at_the_launch_does_not_lose_the_plan(bench):
    b = bench()
    b.fly("base", "a", "base")
    b.peer.down.blocks = lambda _: b.peer.mode == b.peer.auto and b.now < 8
    assert b.until(state=State.UNDER_WAY, revision=1).position[2] == 20
    assert b.land().pois_done == ("a",)


def test_an_aircraft_disarmed_unseen_before_it_could_have_flown_has_served_nothing(bench):
    b = bench()
    b.fly("base", "a", "b", "base")
    b.until(state=State.UNDER_WAY)
    b.peer.cut()
    b.peer.armed, b.peer.position[2] = False, 0.0
    b.run(5)
    b.peer.cut(False)
    assert b.until(state=State.FAILED).pois_done == ()


def test_a_poi_that_a_ground_station_skips_is_missed(bench):
    b = on_the_first_leg(bench())
    b.peer.current += 1
    assert (b.land().pois_done, b.status.pois_missed) == (("b", "c"), ("a",))


def test_the_camera_follows_the_new_route_from_the_middle_of_a_line(bench):
    camera = {"sensor_width": 10, "focal_length": 10, "image_width": 1000, "image_height": 1000}
    square = [[0, -10], [200, -10], [200, 10], [0, 10]]
    mission = site(QUAD | {"camera": camera}, areas=[{"id": "f", "polygon": square, "height": 20}])
    b, swept = bench(mission), {"area": "f"}
    b.fly("base", [(20, 0), swept], (200, 0), "base")
    b.until(lambda: b.peer.position[0] > 40)
    on, b.peer.camera = b.peer.camera, 0.0
    b.fly([b.status.position, swept], (150, 0), "b", "base", start=b.now, revision=2)
    b.until(revision=2)
    assert b.peer.camera == on > 0
    b.divert("base", revision=3)
    b.until(revision=3)
    assert b.peer.camera == 0


def test_without_a_link_it_is_silent_and_afterwards_counts_what_was_flown(bench):
    b = on_the_first_leg(bench())
    b.peer.cut()
    b.until(lambda: b.status is None)
    b.until(lambda: b.peer.position[1] > 50)
    b.peer.cut(False)
    assert b.until(waypoint=3).pois_done == ("a",)
    b.peer.cut()
    b.land()
    b.peer.cut(False)
    assert b.until(state=State.IDLE).pois_done == ("a", "b", "c")


def test_it_yields_to_the_pilot_until_it_is_recovered_in_auto(bench, tmp_path):
    b = on_the_first_leg(bench(state_file=str(tmp_path / "state.json")))
    b.peer.mode = RTL
    b.until(state=State.FAILED)
    assert "RTL" in b.driver.failure
    assert not b.driver.recover()[0]
    b.peer.heard.clear()
    plan = b.divert("d", "base")
    b.run(2)
    b.peer.mode = b.peer.auto
    b.run(2)
    b.kill_node()
    b.start_node()
    b.driver.offer(plan)
    b.run(6)
    assert b.status.state == State.FAILED
    orders = [m for m in b.peer.heard if m.get_type() != "HEARTBEAT"]
    assert {getattr(m, "command", None) for m in orders} <= {511}  # It only asks for telemetry.

    assert b.driver.recover()[0]
    b.until(state=State.UNDER_WAY)
    b.divert("d", "base", revision=3)
    assert (b.land().revision, b.status.pois_done[-1]) == (3, "d")


def test_told_to_land_it_stays_down(bench):
    b = on_the_first_leg(bench())
    b.peer.mode = LANDING
    assert (b.land().state, b.status.position[2]) == (State.FAILED, 0)
    assert b.driver.recover()[0]
    b.divert("base")
    b.run(10)
    assert (b.status.state, b.peer.armed) == (State.ABSENT, False)


def test_it_yields_when_someone_else_changes_the_mission(bench):
    b = on_the_first_leg(bench())
    del b.peer.items[-3]
    b.until(state=State.FAILED)
    assert "someone else" in b.driver.failure


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize("diverted", [False, True])
def test_a_restarted_node_picks_up_in_the_air(bench, tmp_path, saved, diverted):
    b = on_the_first_leg(bench(state_file=str(tmp_path / "state.json") * saved))
    plan = b.divert("a", "b", "d", "base") if diverted else b.plan
    b.run(2)
    b.kill_node()
    b.until(lambda: b.peer.position[1] > 20)
    b.peer.heard.clear()
    b.start_node()
    b.run(1)
    b.driver.offer(plan)
    first = b.until(lambda: b.status)
    assert (first.state, first.revision, first.pois_done) == (
        State.UNDER_WAY,
        plan.revision,
        ("a",),
    )
    assert b.land().pois_done == ("a", "b", "d" if diverted else "c")
    assert not sent(b, "MISSION_ITEM_INT", "MISSION_SET_CURRENT")


@pytest.mark.parametrize("saved", [False, True])
def test_a_node_restarted_after_the_landing_does_not_fly_it_again(bench, tmp_path, saved):
    b = on_the_first_leg(bench(state_file=str(tmp_path / "state.json") * saved))
    b.kill_node()
    b.land()
    b.start_node()
    b.driver.offer(b.plan)
    b.run(20)
    assert len(b.peer.take_offs) == 1
    expected = (State.IDLE, ("a", "b", "c")) if saved else (State.ABSENT, ())
    assert (b.status.state, b.status.pois_done) == expected


def test_a_node_restarted_at_a_station_flies_the_next_sortie(bench, tmp_path):
    b = bench(state_file=str(tmp_path / "state.json"), rearm=True)
    plan = b.fly("base", "a", ["pad", 10], "c", "base")
    b.land()
    b.kill_node()
    b.start_node()
    b.driver.offer(plan)
    assert b.until(state=State.IDLE).pois_done == ("a", "c")
    assert (b.passes("a"), len(b.peer.take_offs)) == (1, 2)


def test_a_mission_that_is_not_its_plan_is_left_to_the_pilot(bench):
    b = on_the_first_leg(bench())
    b.kill_node()
    b.start_node()
    b.fly((10, 0), "d", "base", revision=2)
    b.until(state=State.FAILED)
    assert b.land().pois_done == ()
    assert (b.passes("c"), b.passes("d")) == (1, 0)
