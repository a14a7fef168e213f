"""On the ground: what is uploaded, and when the vehicle sets out."""

import pytest
from mavlink_bench import QUAD, route, site
from mavlink_peer import FIXED_WING, GUIDED, HOLD, LAND, RTL, Peer
from pytest import approx
from robot_bench import vehicle_plan_for

from recon_planner.formats.export.mission_items import uploads_of
from recon_planner.formats.export.vehicle_path import Heights, vehicle_path
from recon_planner.formats.geography import LocalFrame
from recon_planner.messages import VehicleState as State
from recon_planner.model import InputError

ARM, START, SET_MODE = 400, 300, 176
SEPARATED = {"separation": {"horizontal": 15, "vertical": 8, "time": 10}}


def test_it_flies_the_exports_items_at_the_planned_time_and_reports(bench):
    b = bench(site(pois={"b": {"dwell": 3}}))
    plan = b.fly(["base", 7], "a", ["b", {"transmit": True}], "base")
    b.peer.battery = 83
    status = b.until(waypoint=3)
    assert (status.state, status.revision, status.fuel) == (State.UNDER_WAY, 1, 0.83)
    assert (status.position, status.pois_done) == (approx((100, 0, 20), abs=3), ("a",))
    status = b.land()
    assert (status.state, status.pois_done) == (State.IDLE, ("a", "b"))
    assert status.distance == approx(20 + 100 + 100 + 141 + 20, abs=6)
    assert b.peer.take_offs == [approx(7.5, abs=0.5)]
    assert b.tasks == [("a", False), ("b", False), ("b", True)]

    path = vehicle_path(b.mission, plan.route, Heights(30))
    (upload,) = uploads_of(LocalFrame(b.mission.origin), path, split=True)
    for sent, item in zip(b.peer.items[1:], upload.items, strict=True):
        assert (sent.command, sent.param1, sent.param2) == (item.command, *item.params[:2])
        assert (sent.x / 1e7, sent.y / 1e7, sent.z) == approx(item.position or (0, 0, 0), abs=1e-7)


def test_unless_it_may_arm_it_uploads_and_waits_for_the_pilot(bench):
    b = bench(arm=False)
    b.fly("base", "a", "base")
    b.run(30)
    assert (b.status.state, b.peer.items[-1].command) == (State.IDLE, LAND)
    assert "pilot" in b.driver.waits_for
    assert not any(map(b.peer.commands, (ARM, START, SET_MODE)))
    b.peer.mode, b.peer.armed = GUIDED, True
    assert b.land().pois_done == ("a",)
    assert not b.peer.commands(ARM)


def test_a_launch_too_late_for_the_separation_waits_for_a_new_plan(bench):
    b = bench(site(**SEPARATED), arm=False)
    b.fly(["base", 2], "a", "base")
    b.until(state=State.ABSENT)
    assert b.now == approx(2 + 10 / 2, abs=0.2)
    b.peer.armed = True
    b.run(3)
    assert (b.status.state, b.peer.take_offs) == (State.ABSENT, [])
    b.fly(revision=2)
    b.until(state=State.IDLE)
    b.fly(["base", 2], "b", "base", start=b.now, revision=3)
    assert b.land().pois_done == ("b",)


def test_a_pilot_who_starts_the_uploaded_sortie_is_followed(bench):
    b = bench(arm=False)
    b.fly(["base", 100], "a", "base")
    b.run(3)
    b.peer.mode, b.peer.armed = b.peer.auto, True
    assert b.until(state=State.UNDER_WAY).revision == 1
    assert b.land().pois_done == ("a",)


def test_a_change_of_mode_cancels_a_launch_that_the_node_would_arm_for(bench):
    b = bench()
    b.fly(["base", 10], "a", "base")
    b.run(5)
    b.peer.mode = RTL
    b.run(10)
    assert (b.status.state, b.peer.armed) == (State.FAILED, False)


@pytest.mark.parametrize("again", [False, True])
def test_a_battery_swap_with_the_power_off(bench, again):
    b = bench(site(QUAD | {"endurance": 100}), rearm=again)
    full = {"fuel": 1000}
    b.fly(["base", full], "a", ["pad", {"stay": 10, "fuel": 500}], "c", ["base", {"fuel": 500}])
    b.peer.battery = 60
    assert (b.land().state, b.status.waypoint, b.tasks[-1]) == (State.UNDER_WAY, 4, ("pad", False))
    b.run(20)
    assert "60 %" in b.driver.waits_for
    b.peer.cut()
    b.run(10)
    assert (b.status.state, b.status.position) == (State.UNDER_WAY, None)
    b.peer.reboot()
    b.peer.cut(False)
    b.peer.battery, b.peer.items = 100, []
    b.run(5)
    assert b.peer.armed == again
    b.peer.armed = True
    assert b.until(state=State.IDLE).pois_done == ("a", "c")


def test_a_fixed_wing_has_landed_once_it_stands_but_gets_no_sortie_until_it_is_disarmed(bench):
    b = bench(
        site({"kind": "air", "motion": {"model": "fixed_wing", "cruise_height": 20}}), arm=False
    )
    b.peer.type, b.peer.auto, b.peer.armed = FIXED_WING, 10, True
    b.fly("base", "a", "base")
    b.until(state=State.IDLE, pois_done=("a",))
    b.fly("base", "b", "base", start=b.now, revision=2)
    b.run(3)
    b.peer.mode = 0  # To taxi.
    b.run(3)
    assert (b.driver.waits_for, len(b.peer.take_offs)) == ("it waits to be disarmed", 1)
    b.peer.armed = False
    b.run(3)
    b.peer.armed = True
    b.until(pois_done=("a", "b"))


def test_an_unknown_battery_is_left_unset_and_stops_nothing(bench):
    b = bench(site(QUAD | {"endurance": 100}))
    b.peer.battery = -1
    b.fly(["base", {"fuel": 1000}], "a", ["base", {"fuel": 500}])
    assert (b.land().fuel, b.status.pois_done) == (None, ("a",))


def test_it_waits_for_a_fix(bench):
    b = bench()
    b.peer.fix = 1
    b.fly("base", "a", "base")
    b.run(10)
    assert (b.status.position, b.peer.armed, b.driver.waits_for) == (
        None,
        False,
        "it has no GPS fix",
    )
    b.peer.fix = 3
    assert b.land().pois_done == ("a",)


def test_a_route_that_was_made_for_it_in_the_air_is_not_flown_from_the_ground(bench):
    b = bench()
    b.fly((0, 0), "a", "base")
    b.run(10)
    assert (b.driver.waits_for, b.peer.items) == ("its route begins elsewhere", [])


def test_heights_count_from_the_depot_and_not_from_the_sea(bench):
    hill = site(origin={"lat": 47, "lon": 8})  # The peer is 400 m above the sea.
    b = bench(hill.replace(depots=[{"id": "base", "position": [0, 0, -15]}]))
    plan = route(site(), "base", "a", "base")
    low = [
        w.stop.replace(position=(0, 0, -15)) if w.stop.kind == "depot" else w.stop
        for w in plan.waypoints
    ]
    b.driver.offer(vehicle_plan_for(b.mission, plan.route.replace(stops=low)))
    assert b.until(waypoint=3).position[2] == approx(20)
    assert b.peer.position[2] == approx(35)


def test_an_aircraft_at_no_depot_is_absent_and_stays_down(bench):
    b = bench(peer={"at": (0, 5000)})
    b.fly((0, 5000, 0), (0, 5000), "base")
    b.run(10)
    assert (b.status.state, b.peer.items, b.peer.armed) == (State.ABSENT, [], False)
    assert "5000 m" in b.driver.waits_for


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"capacity": 4}, "no room for 6 items"),
        ({"refuses": {LAND: 3}}, "item 5: MAV_MISSION_UNSUPPORTED"),
        ({"may_arm": False}, "does not arm: Arm: Compass not calibrated"),
        ({"home_error": -30}, "-30 m from the height of its home"),
        ({"autopilot": 12}, "PX4"),
        ({"type": 1}, "needs ArduCopter"),
    ],
)
def test_an_autopilot_that_will_not_do_has_failed_and_stays_down(bench, fault, words):
    b = bench()
    vars(b.peer).update(fault)
    b.fly("base", "a", "base")
    b.until(state=State.FAILED)
    assert words in b.driver.failure
    assert not b.peer.commands(START)


@pytest.mark.parametrize("same_length", [False, True])
def test_it_does_not_start_a_mission_that_a_ground_station_put_in_place_of_its_own(
    bench, same_length
):
    b = bench()
    b.fly(["base", 10], "a", "base")
    b.run(3)
    b.peer.items[3].x += 1000
    b.peer.items += b.peer.items[-1:] * (not same_length)
    b.until(state=State.FAILED)
    assert "someone else" in b.driver.failure
    assert not b.peer.armed


def test_other_systems_and_another_upload_on_the_link(bench):
    b = bench(system_id=2, peer={"system": 2})
    other = Peer(b.port, system=1, at=(500, 500))
    b.others.append(other)
    other.mode, other.armed, other.position[2] = RTL, True, 50
    b.peer.receive((255, 190), 0, 5)  # A ground station's, which it never finishes.
    b.fly("base", "a", "base")
    assert b.land().pois_done == ("a",)
    assert b.peer.take_offs[0] > 8
    assert (other.items, other.mode) == ([], RTL)
    assert {(m.get_srcSystem(), m.get_srcComponent()) for m in b.peer.heard} == {(2, 191)}


def test_the_wrong_system_id_is_named(bench):
    b = bench(peer={"system": 7})
    b.run(2)
    assert b.status is None
    assert "only system 7" in b.driver.vehicle.link.trouble


def test_a_rover_is_parked_between_sorties_and_stops_for_an_empty_plan(bench):
    b = bench(site({}), peer={"rover": True})
    b.fly(["base", 3], "a", ["pad", 10], "c", "base")
    b.until(lambda: b.peer.mode == HOLD, pois_done=("a",))
    assert b.peer.position == approx([0, -50, 0], abs=0.1)
    b.until(lambda: b.peer.position[1] > 0)
    assert b.now == approx(3 + 10 + 11.2 + 10 + 5, abs=0.5)
    b.fly(revision=2)
    status = b.until(state=State.IDLE, revision=2)
    assert (status.position, b.peer.mode) == (approx((0, 0, 0), abs=5), HOLD)


@pytest.mark.parametrize(
    ("mission", "options", "words"),
    [
        (site(origin=None), {}, "origin: is missing"),
        (site({"kind": "air"}), {}, "no `motion` with a `cruise_height`"),
        (site(), {"connection": "127.0.0.1:14550"}, "give udpin:HOST:PORT"),
        (site(), {"connection": "udpin:127.0.0.1:70000"}, "give udpin:HOST:PORT"),
        (site(), {"connection": __file__}, "or a serial device"),
    ],
)
def test_a_wrong_set_up_is_refused(mission, options, words):
    from recon_planner.execution.mavlink.driver import MavlinkDriver
    from recon_planner.execution.mavlink.options import MavlinkOptions

    with pytest.raises(InputError, match=words):
        MavlinkDriver(mission, "uv", MavlinkOptions(**options))
