"""Coupled missions whose vehicles have a motion, against values worked by hand. All go at 1 m/s."""

import math

import pytest
from coupled_missions import coupled_motion_mission, relayed

from recon_planner import InputError, check, plan
from recon_planner.network.coupled.coupling import radio_binds
from recon_planner.search.coupled.anneal import anneal

# A take-off takes 2 + 3 s and a landing 6 + 3 s. A run from stop to stop loses 2 s.
FLIGHT = {"cruise_height": 3, "climb_rate": 1, "descent_rate": 0.5, "takeoff_time": 2}
MULTIROTOR = {"model": "multirotor", "acceleration": 0.5, "landing_time": 3} | FLIGHT
COPTER = {"kind": "air", "motion": MULTIROTOR}
ROVER = {"motion": {"model": "differential", "turn_rate": math.pi / 4}}
WING = {"kind": "air", "motion": {"model": "fixed_wing", "turn_radius": 1}}
FACING_EAST = [{"id": "base", "position": [0, 0], "heading": 0}]


def search(mission, iterations=1500):
    return plan(mission, method="search", iterations=iterations)


def stops_of(found, vehicle):
    return next(route.stops for route in found.routes if route.vehicle == vehicle)


def at(x, **fields):
    return [{"position": [x, 0]} | fields]


def shared(scout, relay, poi=None, **fields):
    """Both can observe one POI, worth 10 to each."""
    pois = at(10, reward=10, max_visits=2, sensor=None, **(poi or {}))
    return relayed(pois, scout, relay, radio=None, **fields)


def test_a_radio_binds_by_where_each_vehicle_really_goes():
    # At a height of 3 m, the reach of 10 m is √91 = 9.54 m over the ground.
    assert not radio_binds(relayed(at(9.5), COPTER))
    assert radio_binds(relayed(at(9.6), COPTER))
    assert not radio_binds(relayed(at(9.6), ROVER))
    # A fixed wing swings out beyond a POI to turn round.
    assert not radio_binds(relayed(at(5), WING))
    assert radio_binds(relayed(at(9.6), WING))


def test_a_poi_that_is_out_of_reach_only_at_cruise_height_is_explained():
    found = search(relayed(at(9.6), COPTER, {"relay": False}))
    assert (found.value, found.status) == (0, "optimal")
    assert f"{math.hypot(9.6, 3):.6g} m from the station at cruise h" in found.skipped[0].reason


def test_a_climb_out_of_reach_grounds_an_aircraft():
    high = {"kind": "air", "motion": MULTIROTOR | {"cruise_height": 8}}
    depots = [{"id": "base", "position": [7, 0]}]
    found = search(relayed(at(0), high, {"relay": False}, depots=depots))
    assert found.value == 0
    assert "climbs or ends where no link can reach" in found.skipped[0].reason


def test_a_relay_links_a_rover_from_its_own_cruise_height():
    # From x = 9.54 and 3 m up, its 5 m reach 4 m further.
    found = search(relayed(at(13.5), ROVER, COPTER))
    assert found.value == 1
    assert {stop.position[2] for stop in stops_of(found, "relay")[1:-1]} == {3}
    assert search(relayed(at(13.6), ROVER, COPTER)).value == 0


def test_a_relays_battery_pays_for_take_off_landing_and_hovering_less_its_reserve():
    # It must hover at x = 8 or further for the 20 s of the dwell: 5 + 10 + 20 + 10 + 9 = 54 s.
    # The rover's 2 m out of the ground station's reach and back add at most 4 s.
    def value(endurance, reserve=0):
        relay = COPTER | {"endurance": endurance, "reserve": reserve}
        return search(relayed(at(12, dwell=20), relay=relay)).value

    assert (value(59), value(53.9)) == (1, 0)
    assert (value(118, reserve=0.5), value(107, reserve=0.5)) == (1, 0)


def test_no_wait_interrupts_a_take_off_or_a_landing():
    # The depot is beyond the ground station's reach, so the scout needs the slow relay at once.
    depots = [{"id": "base", "position": [0, 0]}, {"id": "pad", "position": [11, 0]}]
    mission = relayed(at(13), COPTER | {"start": "pad"}, {"speed": 0.2}, depots=depots)
    found = search(mission)
    ground, top, *_, above, landed = stops_of(found, "scout")
    assert found.value == 1
    assert (top.position, above.position) == ((11, 0, 3), (11, 0, 3))
    assert top.arrival - ground.departure == pytest.approx(5)
    assert landed.arrival - above.departure == pytest.approx(9)


def test_a_rover_waits_for_an_aircraft_as_far_as_its_turns_and_its_margin_allow():
    # The aircraft arrives after 5 + 12 s. The rover turns for 2 s and drives for 10 s, and needs
    # 1 + 4 + 10 s from its arrival on. To be home after 30 s, it arrives 2 s before the other.
    north = [{"id": "base", "position": [0, 0], "heading": math.pi / 2}]

    def value(rover):
        return search(shared(rover, COPTER, {"dwell": 1}, spread_weight=1, depots=north)).value

    assert value(ROVER | {"max_duration": 32}) == pytest.approx(20)
    assert value(ROVER | {"max_duration": 30}) == pytest.approx(18)
    assert value(ROVER | {"max_duration": 26.9}) == pytest.approx(10)
    late = {"motion": ROVER["motion"] | {"margin": 0.1}, "max_duration": 33}
    assert value(late) == pytest.approx(18)


def test_a_fixed_wing_waits_on_the_ground_for_a_slower_vehicle():
    found = search(shared(WING, {"speed": 0.25}, spread_weight=1, depots=FACING_EAST))
    assert found.value == pytest.approx(20)
    start, *airborne = stops_of(found, "scout")
    assert 29 < start.departure <= 30 + 1e-9
    assert all(stop.departure == pytest.approx(stop.arrival) for stop in airborne)


def test_a_fixed_wing_waits_between_two_shared_targets_in_whole_laps():
    # The other takes 4π s longer from the first POI to the second, which is two laps.
    slow = {"speed": 10 / (10 + 4 * math.pi)}
    both = {"reward": 10, "max_visits": 2, "sensor": None}
    pois = at(10, window=[0, 23], **both) + at(20, **both)
    found = search(relayed(pois, WING, slow, radio=None, spread_weight=1, depots=FACING_EAST))
    assert found.value == pytest.approx(40)
    first = next(stop for stop in stops_of(found, "scout") if stop.id == "p0")
    assert (abs(first.orbit), first.departure - first.arrival) == pytest.approx((1, 4 * math.pi))


def test_other_headings_do_not_make_another_leg():
    assert search(shared(WING, WING, max_per_leg=1)).value == 10
    depots = [{"id": "base", "position": [0, 0]}, {"id": "s", "position": [5, 5], "refuel": True}]
    assert search(shared(WING, WING, max_per_leg=1, depots=depots)).value == 20


def test_a_relay_links_a_fixed_wing_through_its_turn_and_its_orbit():
    assert search(relayed(at(12, dwell=5), WING)).value == 1
    assert search(relayed(at(12, dwell=5), WING, {"relay": False})).value == 0


def test_what_cannot_be_honoured_is_refused_by_name():
    with pytest.raises(InputError, match=r"cannot honour `vehicles\[0\].relay`"):
        plan(relayed(at(12), relay=WING))
    with pytest.raises(InputError, match=r"`vehicles\[1\].motion` together with `radio`"):
        plan(relayed(at(12), COPTER), method="milp")


def test_random_plans_pass_the_checker_and_keep_below_their_bounds():
    served = 0
    for seed in range(1, 16, 2):
        mission = coupled_motion_mission(seed)
        found = search(mission, 200)
        assert not found.found or check(mission, found).ok, seed
        assert not any("was beaten" in note for note in found.notes), seed
        served += sum(stop.kind == "poi" for route in found.routes for stop in route.stops)
    assert served >= 8
    assert len(anneal.signatures) == 1  # Or some mission had the kernel compiled again.
