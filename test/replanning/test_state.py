"""Which status calls for a plan, and what that plan may and may not do."""

import pytest
from live_fleet import ABSENT, FAILED, IDLE, UNDER_WAY, Fleet
from ros_setups import BASE, CROSS

from recon_planner.model import InputError, Poi
from recon_planner.replanning.tracking.triggers import ReplanTrigger

EAST, NORTH = CROSS["pois"]


def test_a_status_that_says_nothing_new_triggers_nothing():
    fleet = Fleet(ace={"range": 300, "availability": 0.9})
    assert fleet.publish("ace") == ReplanTrigger.NONE
    assert (
        fleet.publish("ace", IDLE, fuel=0.99, availability=0.905, position=(3, 4))
        == ReplanTrigger.NONE
    )
    assert fleet.state.set_pois([Poi.from_data(NORTH), Poi.from_data(EAST)]) == ReplanTrigger.NONE


def test_following_the_plan_needs_no_new_one():
    fleet = Fleet()
    assert fleet.publish("ace", UNDER_WAY, revision=1) == ReplanTrigger.RESTART_SOLVE
    assert (
        fleet.publish("ace", UNDER_WAY, position=(100, 0), pois_done=["east"]) == ReplanTrigger.NONE
    )
    assert fleet.publish("ace", IDLE, revision=1, position=(0, 0)) == ReplanTrigger.RESTART_SOLVE


@pytest.mark.parametrize("fields", [{"state": FAILED}, {"state": ABSENT}, {"availability": 0}])
def test_a_lost_vehicle_frees_its_pois(fields):
    fleet = Fleet()
    assert fleet.publish("ace", **fields) == ReplanTrigger.REPLAN
    assert fleet.publish("ace", **fields) == ReplanTrigger.NONE
    assert fleet.replan() == {"ace": set(), "mule": {"east", "north"}}
    assert fleet.sent["ace"].waypoints == ()
    assert fleet.publish("ace", IDLE, availability=1) == ReplanTrigger.REPLAN
    assert fleet.replan()["ace"] == {"east"}


def test_a_creeping_availability_is_noticed_in_the_end():
    fleet = Fleet()
    triggers = [fleet.publish("ace", availability=chance) for chance in (0.996, 0.992, 0.988)]
    assert triggers == [ReplanTrigger.NONE, ReplanTrigger.NONE, ReplanTrigger.REPLAN]


def test_a_vehicle_under_way_keeps_its_route_and_is_planned_when_it_returns():
    fleet = Fleet()
    fleet.publish("mule", UNDER_WAY)
    fleet.state.set_pois([Poi.from_data(NORTH), Poi(id="far", position=(500, 0))])
    assert fleet.replan() == {"ace": set(), "mule": {"north"}}
    assert "mule" not in fleet.sent
    assert (fleet.plan.value, fleet.plan.bound, list(fleet.skipped)) == (8, None, ["far"])
    assert fleet.publish("mule", IDLE, pois_done=["north"]) == ReplanTrigger.REPLAN
    assert fleet.replan()["mule"] == {"far"}
    fleet.publish("mule", UNDER_WAY)
    assert fleet.publish("mule", IDLE) == ReplanTrigger.RESTART_SOLVE


@pytest.mark.parametrize("sign", [{"pois_done": ["north"]}, {"position": (0, 30)}])
def test_a_vehicle_that_never_gives_its_state_is_seen_to_set_out(sign):
    fleet = Fleet(settings={"divert_timeout": 0})
    fleet.publish("mule", **sign)
    fleet.publish("ace", FAILED)
    assert fleet.replan() == {"ace": set(), "mule": {"north"}}


def test_a_vehicle_that_set_out_on_an_older_revision_gets_that_route_back():
    fleet = Fleet()
    first = fleet.sent["mule"]
    fleet.publish("ace", FAILED)
    fleet.replan()
    assert fleet.publish("mule", UNDER_WAY, revision=1) == ReplanTrigger.REPLAN
    assert fleet.replan()["mule"] == {"north"}
    assert fleet.sent["mule"] is first
    assert fleet.state.mission_start == 1000


def test_a_vehicle_on_an_unknown_route_frees_the_one_it_was_offered():
    fleet = Fleet()
    assert fleet.publish("ace", UNDER_WAY, revision=77) == ReplanTrigger.REPLAN
    assert fleet.replan() == {"ace": set(), "mule": {"east", "north"}}


def test_what_a_failed_vehicle_has_done_stays_done():
    fleet = Fleet()
    fleet.publish("ace", FAILED, pois_done=["east"])
    assert fleet.replan() == {"ace": set(), "mule": {"north"}}
    assert not fleet.skipped
    fleet.publish("ace", IDLE)
    fleet.replan()
    assert "'ace' stands at no depot" in fleet.plan.notes[0]


@pytest.mark.parametrize(("fuel", "served"), [(0.5, {"east"}), (0.49, set()), (None, {"east"})])
def test_measured_fuel_limits_the_next_route(fuel, served):
    fleet = Fleet(mule={"range": 400}).mule_returns_to_find_ace_failed(fuel=fuel)
    assert fleet.replan()["mule"] == served


def test_less_fuel_than_was_planned_for_triggers_a_cycle():
    fleet = Fleet(ace={"range": 200})
    assert fleet.publish("ace", fuel=0.9) == ReplanTrigger.REPLAN
    assert fleet.replan()["ace"] == set()


@pytest.mark.parametrize(
    ("cap", "served"),
    [
        ({"max_distance": 400}, {"east"}),
        ({"max_distance": 399}, set()),
        ({"max_duration": 125}, {"east"}),  # It sets out at 100 s, and needs 10 + 5 + 10.
        ({"max_duration": 124}, set()),
        ({"max_duration": 50}, set()),
    ],
)
def test_only_what_is_left_of_a_cap_is_used(cap, served):
    assert Fleet(mule=cap).mule_returns_to_find_ace_failed().replan()["mule"] == served


@pytest.mark.parametrize(("time", "travelled"), [(1, 0), (25, 200)])
def test_a_vehicle_that_stops_before_it_has_left_has_not_made_its_round_trip(time, travelled):
    fleet = Fleet(ace={"range": 400})
    fleet.at(0, "ace", 0, 0)
    fleet.now += time
    fleet.publish("ace", IDLE, position=(0, 0))
    ace = fleet.state.trackers["ace"]
    assert (ace.travelled, ace.fuel.level) == pytest.approx((travelled, 1 - travelled / 400))
    assert ace.starts == ("base",)


def test_windows_stay_on_the_clock_of_the_mission():
    fleet = Fleet(pois=[EAST | {"window": [150, 160]}, NORTH]).mule_returns_to_find_ace_failed()
    fleet.replan(1100.0, lead=3.0)
    vehicle_plan = fleet.sent["mule"]
    times = [(stop.arrival, stop.departure) for stop in vehicle_plan.route.stops]
    assert times == [(103, 103), (113, 155), (165, 165)]
    assert (vehicle_plan.mission_start, vehicle_plan.waypoints[1].window) == (1000, (150, 160))
    assert fleet.replan(1151.0)["mule"] == set()
    fleet.replan(1161.0)
    assert "window" in fleet.skipped["east"]


def test_the_clock_does_not_run_before_anyone_has_set_out():
    fleet = Fleet(pois=[EAST | {"window": [0, 10]}, NORTH])
    assert fleet.replan(9000.0)["ace"] == {"east"}
    assert fleet.sent["ace"].mission_start == 9000


def test_a_vehicle_is_planned_from_where_it_stands_and_still_comes_home():
    fleet = Fleet(depots=[BASE, {"id": "hut", "position": [100, 50]}])
    assert fleet.publish("ace", IDLE, position=(101, 49, 30)) == ReplanTrigger.REPLAN
    fleet.replan()
    assert [stop.id for stop in fleet.sent["ace"].route.stops] == ["hut", "east", "base"]


def test_a_poi_for_two_is_left_to_the_vehicle_that_has_not_served_it():
    fleet = Fleet(pois=[NORTH | {"max_visits": 2}])
    fleet.publish("mule", IDLE, pois_done=["north"])
    assert fleet.replan() == {"ace": {"north"}, "mule": set()}


@pytest.mark.parametrize("objective", ["reward", "cost"])
def test_a_required_poi_that_is_lost_does_not_ground_the_rest(objective):
    pois = [EAST | {"sensor": "sonar", "required": True}, NORTH | {"required": True}]
    fleet = Fleet(ace={"sensors": ["sonar"]}, pois=pois, objective=objective)
    fleet.publish("ace", UNDER_WAY)
    fleet.publish("ace", FAILED)
    assert fleet.replan() == {"ace": set(), "mule": {"north"}}
    assert fleet.plan.value == {"reward": 8, "cost": 200}[objective]
    assert list(fleet.skipped) == ["east"]


def test_links_still_pass_a_poi_that_is_taken_out():
    links = [{"from": "base", "to": "north"}, {"from": "north", "to": "east", "distance": 500}]
    fleet = Fleet(links=links)
    fleet.state.set_pois([Poi.from_data(EAST)])
    assert fleet.replan()["mule"] == {"east"}
    assert [waypoint.distance for waypoint in fleet.sent["mule"].waypoints] == [
        0,
        100,
        600,
        1100,
        1200,
    ]


def test_scenarios_outlive_a_vehicle_that_they_name():
    scenarios = [{"probability": 0.25, "unavailable": ["ace", "mule"]}, {"probability": 0.75}]
    fleet = Fleet(scenarios=scenarios)
    fleet.publish("ace", ABSENT)
    fleet.replan()
    assert fleet.plan.value == 0.75 * (12 + 8)


def test_a_refused_message_changes_nothing():
    fleet = Fleet()
    before = fleet.state.mission
    with pytest.raises(InputError, match="duplicate id 'base'"):
        fleet.state.set_pois([Poi(id="base", position=(1, 1))])
    with pytest.raises(InputError, match="did you mean 'mule'"):
        fleet.publish("mules", FAILED)
    assert fleet.state.mission is before


def test_a_pois_vehicles_hold_when_one_of_them_is_lost_or_they_change():
    fleet = Fleet(pois=[EAST | {"vehicles": ["ace"]}, NORTH | {"vehicles": ["ace", "mule"]}])
    fleet.at(1, "ace", 10, 0, waypoint=1)
    fleet.state.set_pois([Poi.from_data(one | {"vehicles": ["mule"]}) for one in (EAST, NORTH)])
    assert fleet.divert() == {"ace": set(), "mule": {"east", "north"}}
    fleet.publish("mule", FAILED)
    assert fleet.divert() == {"ace": set(), "mule": set()}
