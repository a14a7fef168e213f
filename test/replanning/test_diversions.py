"""Vehicles under way. Both do 10 m/s: ace to east, 100 m, for 5 s; mule to north, 100 m."""

import math

import pytest
from live_fleet import FAILED, IDLE, UNDER_WAY, Fleet
from pytest import approx
from ros_setups import BASE, CROSS

from recon_planner.messages import Action
from recon_planner.model import Poi, Threat
from recon_planner.replanning.tracking.triggers import ReplanTrigger

EAST, NORTH = (Poi.from_data(poi) for poi in CROSS["pois"])
HUT = {"id": "hut", "position": [0, 130]}
DIAGONAL = math.hypot(100, 100)


def under_way(**fields):
    """At 3 s, each is 30 m out."""
    fleet = Fleet(**fields)
    fleet.at(3, "ace", 30, 0)
    fleet.at(3, "mule", 0, 30)
    return fleet


def ace_fails(fleet):
    assert fleet.publish("ace", FAILED, position=(30, 0)) == ReplanTrigger.REPLAN
    return fleet.divert()


def test_a_vehicle_keeps_its_leg_and_then_takes_over():
    fleet = under_way()
    assert ace_fails(fleet) == {"ace": set(), "mule": {"north", "east"}}
    vehicle_plan = fleet.sent["mule"]
    assert fleet.path("mule") == [(0, 30), "north", "east", "base"]
    assert [waypoint.action for waypoint in vehicle_plan.waypoints] == [1, 2, 2, 4]
    times = [3, 10, 10 + DIAGONAL / 10, 25 + DIAGONAL / 10]
    assert [stop.arrival for stop in vehicle_plan.route.stops] == approx(times)
    assert (vehicle_plan.revision, vehicle_plan.mission_start) == (2, 1000)
    assert vehicle_plan.route.distance == approx(170 + DIAGONAL)
    assert (fleet.plan.value, fleet.plan.bound) == (20, None)


@pytest.mark.parametrize(("slack", "served"), [(0.01, {"north", "east"}), (-0.01, {"north"})])
@pytest.mark.parametrize("limit", ["range", "max_distance", "max_duration"])
def test_it_takes_over_only_with_what_it_has_left(limit, slack, served):
    need = 25 + DIAGONAL / 10 if limit == "max_duration" else 200 + DIAGONAL
    fleet = Fleet(mule={limit: need + slack}, pois=[EAST.replace(reward=0.1), NORTH])
    fleet.at(3, "mule", 0, 30)
    assert ace_fails(fleet)["mule"] == served


def test_a_diversion_is_awaited_until_its_revision_is_reported():
    fleet = under_way()
    ace_fails(fleet)
    fleet.at(3.1, "mule", 0, 31, revision=1)
    assert fleet.state.acks_due
    assert fleet.at(3.2, "mule", 0, 32, revision=2) == ReplanTrigger.RESTART_SOLVE
    assert not fleet.state.acks_due
    assert fleet.state.tick(1.9) == ReplanTrigger.NONE


def test_a_vehicle_that_goes_on_with_its_old_revision_gets_that_route_back():
    fleet = under_way()
    first = fleet.state.trackers["mule"].following
    ace_fails(fleet)
    assert fleet.state.tick(2.1) == ReplanTrigger.REPLAN
    fleet.at(6, "mule", 0, 60, revision=1)
    assert fleet.divert() == {"ace": set(), "mule": {"north"}}
    assert fleet.sent["mule"] is first
    assert fleet.publish("mule", IDLE, pois_done=["north"], position=(0, 0)) == ReplanTrigger.REPLAN
    assert fleet.divert()["mule"] == {"east"}


@pytest.mark.parametrize("waypoint", [None, 1])
def test_a_poi_is_moved_only_from_a_vehicle_that_is_known_to_take_diversions(waypoint):
    fleet = Fleet(ace={"range": 400})
    fleet.at(3, "ace", 30, 0, fuel=0.2, waypoint=waypoint)
    assert fleet.divert() == {"ace": set(), "mule": {"north", "east"} if waypoint else {"north"}}
    assert fleet.at(3.5, "ace", 35, 0) == (
        ReplanTrigger.RESTART_SOLVE if waypoint else ReplanTrigger.REPLAN
    )
    assert fleet.divert()["mule"] == {"north", "east"}


def test_a_vehicle_whose_pose_was_stale_is_diverted_once_it_is_fresh():
    fleet = under_way()
    fleet.state.tick(3)
    assert ace_fails(fleet)["mule"] == {"north"}
    assert fleet.at(6, "mule", 0, 60) == ReplanTrigger.REPLAN
    assert fleet.divert()["mule"] == {"north", "east"}


@pytest.mark.parametrize(("reward", "goes"), [(0.2, False), (0.3, True)])
def test_routes_change_only_for_a_gain_above_the_threshold(reward, goes):
    fleet = under_way()  # 28 lies ahead, and 1 % of that is 0.28.
    fleet.state.set_pois([EAST, NORTH, Poi(id="new", position=(0, 150), reward=reward)])
    assert ("new" in fleet.divert()["mule"]) is goes
    assert set(fleet.sent) == ({"mule"} if goes else set())
    assert goes or "min_gain" in fleet.skipped["new"]


@pytest.mark.parametrize("pois", [[EAST], [EAST, NORTH.replace(window=(0, 9))]])
def test_a_leg_to_a_poi_that_is_gone_or_closed_is_not_kept(pois):
    fleet = under_way()
    fleet.state.set_pois(pois)
    fleet.divert()
    assert list(fleet.sent) == ["mule"]
    assert fleet.path("mule") == [(0, 30), (0, 40), "base"]


def test_a_dwell_in_progress_is_not_counted_again():
    fleet = Fleet(ace={"max_duration": 25})
    fleet.at(10, "ace", 100, 0)
    fleet.at(14, "ace", 100, 0)
    assert fleet.divert()["ace"] == {"east"}
    assert "ace" not in fleet.sent


def test_stops_passed_during_a_solve_are_left_out_and_a_passed_divert_point_is_not_published():
    near = Poi(id="near", position=(0, 35), rewards={"ace": 0})
    fleet = Fleet(pois=[EAST, NORTH, near.replace(window=(0, 5))])
    fleet.at(3, "mule", 0, 30)
    fleet.publish("ace", FAILED)
    solved = fleet.solve()
    fleet.at(3.6, "mule", 0, 36, pois_done=["near"])
    assert not fleet.state.is_too_late(solved, fleet.now)
    late = Fleet(pois=[EAST, NORTH])
    late.at(9, "mule", 0, 90)
    late.publish("ace", FAILED)
    too_late = late.solve()
    late.at(10.5, "mule", 0, 95, pois_done=["north"])
    assert late.state.is_too_late(too_late, late.now)
    fleet.commit(solved)
    assert fleet.path("mule") == [(0, 35), "north", "east", "base"]


def steady(fleet, name="ace", reports=12):
    for k in range(reports):
        fleet.state.tick(0.1)
        fleet.at(k / 10, name, k, 0)


def test_a_silent_vehicle_frees_its_pois_and_is_sent_nothing():
    fleet = Fleet()
    steady(fleet)
    assert (fleet.state.tick(4.9), fleet.state.tick(0.2)) == (
        ReplanTrigger.NONE,
        ReplanTrigger.REPLAN,
    )
    fleet.at(3, "mule", 0, 30)
    assert fleet.divert() == {"ace": set(), "mule": {"north", "east"}}
    assert "ace" not in fleet.sent

    fleet.at(11, "mule", 7, 93, pois_done=["north"])
    assert fleet.at(16, "ace", 90, 0, revision=1, pois_done=["east"]) == ReplanTrigger.REPLAN
    fleet.at(16, "mule", 42, 58)
    fleet.divert()
    assert (list(fleet.sent), fleet.sent["mule"].route.pois) == (["mule"], ())


def test_of_two_that_head_for_one_poi_the_nearer_has_it():
    fleet = Fleet()
    steady(fleet)
    fleet.state.tick(6)
    fleet.at(3, "mule", 0, 30)
    fleet.divert()
    fleet.at(7, "mule", 0, 70)
    fleet.at(7, "ace", 70, 0, revision=1)
    assert fleet.divert() == {"ace": {"east"}, "mule": {"north"}}


def test_a_vehicle_that_reports_rarely_or_only_under_way_is_never_silent():
    fleet = Fleet()
    steady(fleet)
    fleet.publish("ace", IDLE, pois_done=["east"])
    for _ in range(20):
        fleet.publish("mule", UNDER_WAY)
        assert fleet.state.tick(3) == ReplanTrigger.NONE
    assert fleet.state.tick(1000) == ReplanTrigger.NONE


@pytest.mark.parametrize(
    ("fuel", "path", "warning", "error"),
    [
        (0.5, None, "", ""),
        (0.1, [(0, 80), (0, 80), "hut"], "is sent to the nearest depot, 'hut'", ""),
        (0.05, [], "", "'mule' is stranded: it has fuel for 25 m, and the nearest depot, 'hut'"),
    ],
)
def test_a_vehicle_that_cannot_finish_goes_to_the_nearest_depot(fuel, path, warning, error):
    fleet = Fleet(mule={"range": 500}, depots=[BASE, HUT])
    assert fleet.at(7, "mule", 0, 70, fuel=0.86) == ReplanTrigger.RESTART_SOLVE
    assert fleet.at(8, "mule", 0, 80, fuel=fuel) == ReplanTrigger.REPLAN
    fleet.divert()
    assert (fleet.path("mule")[-1:] if "mule" in fleet.sent else None) == (path and path[-1:])
    for text, found in (
        (warning, fleet.state.cycle_messages(errors=False)),
        (error, fleet.state.errors()),
    ):
        assert [text in one for one in found] == [True] * bool(text)


def test_a_leg_that_leaves_no_way_home_is_given_up():
    fleet = Fleet(mule={"range": 500})
    fleet.at(3, "mule", 0, 30, fuel=0.2)
    assert fleet.divert()["mule"] == set()
    assert fleet.path("mule") == [(0, 30), (0, 40), "base"]


@pytest.mark.parametrize(
    ("fuel_at", "burn_factor"),
    [(lambda y: 1 - y / 100, 2.5), (lambda y: 1 - y / 250 - 0.1 * (y > 9), 1)],
)
def test_a_steady_burn_factor_is_learnt_and_one_drop_is_not(fuel_at, burn_factor):
    fleet = Fleet(mule={"range": 250})
    for y in range(0, 31, 2):
        fleet.at(y / 10, "mule", 0, y, fuel=fuel_at(y))
    assert fleet.state.trackers["mule"].fuel.burn_factor == approx(burn_factor)
    assert fleet.divert()["mule"] == ({"north"} if burn_factor == 1 else set())


def test_a_fuel_level_in_whole_per_cent_triggers_nothing():
    fleet = Fleet(mule={"range": 230})
    triggers = {fleet.at(y / 10, "mule", 0, y, fuel=round(1 - y / 230, 2)) for y in range(100)}
    assert ReplanTrigger.REPLAN not in triggers


@pytest.mark.parametrize(("metres", "ends_at"), [(148, "base"), (135, "hut")])
def test_a_sortie_that_goes_as_planned_keeps_its_reserve_for_the_wind(metres, ends_at):
    """In the reserve wind of 3.96 m/s the sortie burns 72 m out, 50 m at east and 166 m back.

    In the mean wind 148 m are left at 14 s. In the reserve wind the rest alone would burn 157 m.
    """
    wind = {"velocity": [2, 0], "spread": 1, "max_dry_chance": 0.05}
    hut = {"id": "hut", "position": [90, 30], "refuel": False}
    ace, mule = {"kind": "air", "range": 288}, {"max_distance": 1}
    fleet = Fleet(ace, mule, wind=wind, depots=[BASE, hut], pois=[EAST])
    fleet.at(14, "ace", 94.67, 0, waypoint=2, fuel=metres / 288, pois_done=["east"])
    fleet.divert()
    assert fleet.state.trackers["ace"].published.route.stops[-1].id == ends_at
    assert bool(fleet.state.cycle_messages(errors=False)) == (ends_at == "hut")


def test_a_threat_on_the_leg_is_gone_round():
    fleet = under_way(threat_budget=1e-3)
    fleet.state.set_threats([Threat(id="radar", position=(0, 70))])
    assert fleet.divert() == {"ace": {"east"}, "mule": {"north"}}
    assert list(fleet.sent) == ["mule"]
    assert fleet.plan.exposure <= 1e-3
    assert not fleet.state.errors()


def test_with_the_budget_gone_everyone_still_gets_home():
    fleet = under_way(threat_budget=1e-12)
    fleet.state.set_threats([Threat(id="radar", position=(90, 90))])
    assert fleet.divert() == {"ace": set(), "mule": set()}
    assert [fleet.path(name)[-1] for name in ("ace", "mule")] == ["base", "base"]
    assert "overdrawn" in fleet.state.errors()[0]


def test_a_vehicle_that_comes_back_en_route_is_planned_from_there():
    fleet = under_way()
    fleet.publish("mule", FAILED, position=(0, 30))
    fleet.divert()
    assert fleet.publish("mule", IDLE, position=(0, 30)) == ReplanTrigger.REPLAN
    fleet.divert()
    assert fleet.path("mule") == [(0, 30), "north", "base"]


def test_a_missed_poi_goes_to_another_vehicle_only():
    fleet = under_way()
    assert fleet.at(10, "ace", 100, 0, pois_missed=["east"], waypoint=2) == ReplanTrigger.REPLAN
    assert fleet.divert() == {"ace": set(), "mule": {"north", "east"}}


def test_a_target_served_by_one_alternative_is_done():
    other = Poi(id="other", position=(0, 140), group="g")
    fleet = under_way(pois=[EAST.replace(group="g"), other, NORTH])
    fleet.publish("ace", FAILED, pois_done=["east"])
    assert fleet.divert()["mule"] == {"north"}
    assert "'east' serves its group" in fleet.skipped["other"]


def test_no_vehicle_is_diverted_on_a_strip():
    strip = NORTH.replace(line=[(0, 150), (-50, 150)], window=(0, 10))
    fleet = Fleet(pois=[EAST, strip])
    fleet.at(12, "mule", 0, 120, waypoint=2)
    ace_fails(fleet)
    assert fleet.path("mule") == [(0, 120), (0, 150), (-50, 150), "east", "base"]
    assert [waypoint.line for waypoint in fleet.sent["mule"].waypoints] == [
        None,
        *["north"] * 2,
        None,
        None,
    ]
    assert not fleet.skipped


def test_on_links_it_turns_at_the_next_place():
    links = [
        {"from": "base", "to": "north", "distance": 300},
        {"from": "base", "to": "east"},
        {"from": "north", "to": "east", "distance": 500},
    ]
    fleet = Fleet(links=links)
    fleet.at(15, "mule", 0, 50)
    ace_fails(fleet)
    waypoints = fleet.sent["mule"].waypoints
    assert [waypoint.stop.id for waypoint in waypoints if waypoint.action == Action.OBSERVE] == [
        "north",
        "east",
    ]
    assert (waypoints[1].distance, waypoints[-1].distance) == approx((150, 650))


def test_on_a_link_that_it_cannot_finish_it_turns_back():
    links = [{"from": "base", "to": "north", "distance": 300}]
    fleet = Fleet(ace={"max_distance": 1}, mule={"range": 1000}, links=links)
    fleet.at(6, "mule", 0, 20, fuel=0.1)
    fleet.divert()
    assert fleet.path("mule") == [(0, 20), "base"]
    assert fleet.sent["mule"].route.distance == approx(60)


def test_what_is_left_of_a_link_feels_the_wind_once():
    """Against 5 m/s, the 50 m ahead take 10 s."""
    links = [{"from": "base", "to": name} for name in ("east", "north")]
    fleet = Fleet(mule={"kind": "air"}, links=links, wind={"velocity": [0, -5]})
    fleet.at(10, "mule", 0, 50)
    ace_fails(fleet)
    waypoint = fleet.sent["mule"].waypoints[1]
    assert (waypoint.distance, waypoint.stop.arrival) == approx((50, 20))


@pytest.mark.parametrize(("weight", "goes"), [(0.4, True), (0.9, False)])
def test_time_still_has_its_price(weight, goes):
    """East pays mule 12, and takes it 14.1 s longer."""
    fleet = Fleet(time_weight=weight, pois=[EAST, NORTH.replace(rewards={"mule": 30})])
    fleet.at(3, "mule", 0, 30)
    assert ("east" in ace_fails(fleet)["mule"]) is goes


@pytest.mark.parametrize(("now", "goes"), [(1005.0, True), (1030.0, False)])
def test_a_second_look_must_follow_the_first_in_time(now, goes):
    """North pays mule 8, which 0.4 a second uses up 20 s after ace has seen it at 0."""
    fleet = Fleet(pois=[NORTH.replace(max_visits=2)], spread_weight=0.4)
    fleet.publish("ace", UNDER_WAY)
    fleet.publish("ace", FAILED, pois_done=["north"])
    assert bool(fleet.replan(now)["mule"]) is goes


@pytest.mark.parametrize(("transmit", "reopened"), [(0, True), (1, False)])
def test_data_that_was_not_sent_is_lost_with_its_vehicle(transmit, reopened):
    links = [{"from": "base", "to": name, "survival": 0.9} for name in ("east", "north")]
    pois = [EAST.replace(transmit=transmit), NORTH]
    fleet = Fleet(objective="intel", links=links, pois=pois)
    fleet.at(16, "ace", 90, 0, pois_done=["east"], waypoint=2)
    fleet.publish("ace", FAILED)
    assert ("east" in fleet.divert()["mule"]) is reopened
    assert {one.id for one in fleet.plan.deliveries} == {"north", *["east"] * reopened}
    assert fleet.sent["mule"].route.return_chance == approx(0.9 ** (4 if reopened else 2))


def test_with_its_relay_gone_the_fleet_is_called_home():
    radio = {"station": [0, 0], "station_range": 110, "relay_range": 110}
    far = NORTH.replace(position=(0, 180), sensor="eye")
    fleet = Fleet(
        ace={"relay": True, "max_distance": None},
        mule={"sensors": ["eye"]},
        radio=radio,
        pois=[far],
    )
    assert fleet.sent["mule"].route.pois == ("north",)
    fleet.at(fleet.sent["mule"].route.stops[0].departure + 15, "mule", 0, 150)
    assert ace_fails(fleet)["mule"] == set()
    assert fleet.path("mule")[-1] == "base"
    assert "no plan keeps the fleet on the radio" in fleet.state.errors()[0]
