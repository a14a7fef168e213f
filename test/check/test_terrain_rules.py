"""Trips from `base` to one POI, 40 m east, and back, worked by hand.

At an airspeed of 5 in a wind of 3 towards the east, the way out takes 5 s and the way back 20 s,
which burns 125 m. In a wind of 4 it would burn 200 / 9 + 200 m.
"""

import math

import pytest
from hand_maps import bare_mission, box, drawn_map

from recon_planner import Plan, check

WIND = {"velocity": [3, 0]}
TAIL = math.erfc(2 / math.sqrt(2)) / 2  # Of winds above 4, two deviations from the mean.
GUSTY = WIND | {"spread": 0.5}
CAPPED = GUSTY | {"max_dry_chance": 2 * TAIL}
IN_FOUR = 2000 / 9
# Abeam of the base at 40 m, each way takes (1/4 + π/8) / 40³.
THREATS = [{"id": "t", "position": [0, 0, 40]}]
EXPOSURE = 2 * (1 / 4 + math.pi / 8) / 40**3
LOW, HIGH = EXPOSURE * 0.9999, EXPOSURE * 1.0001


def at(name, x, y, arrival, departure=None, **fields):
    kind = {"p": "poi", None: "waypoint"}.get(name, "depot")
    times = {"arrival": arrival, "departure": arrival if departure is None else departure}
    return {"kind": kind, "id": name, "position": [x, y], **times, **fields}


def trip(there=5, back=25, leaves=None, **first):
    return [at("base", 0, 0, 0, **first), at("p", 40, 0, there, leaves), at("base", 0, 0, back)]


STILL = trip(8, 16)


def broken(stops, vehicle=None, route=None, plan=None, **fields):
    aircraft = {"kind": "air", "speed": 5} | (vehicle or {})
    mission = bare_mission(aircraft, pois=[{"id": "p", "position": [40, 0]}], **fields)
    routes = [{"vehicle": "v", "stops": stops, **(route or {})}]
    data = {"status": "feasible", "value": 1, "routes": routes, **(plan or {})}
    return [violation.rule for violation in check(mission, Plan.from_data(data)).violations]


def test_wind_sets_the_time_and_the_fuel_but_not_the_distance():
    limits, figures = {"range": 125, "max_distance": 80}, {"fuel_used": 125, "distance": 80}
    assert broken(trip(), limits, figures, wind=WIND) == []
    assert broken(trip(), {"range": 124}, wind=WIND) == ["fuel"]
    assert broken(trip(), route={"fuel_used": 80}, wind=WIND) == ["figures"]
    assert broken(STILL, wind=WIND) == ["speed"]
    assert broken(trip(4.9, 25), wind=WIND) == ["speed"]
    assert broken(trip(6, 26), {"range": 129}, wind=WIND) == ["fuel"]


def test_wind_does_not_act_on_a_ground_vehicle():
    assert broken(STILL, {"kind": "ground", "range": 80}, wind=CAPPED) == []
    assert broken(trip(8, 16, dry_chance=0.1), {"kind": "ground"}, wind=CAPPED) == ["figures"]


def test_a_crosswind_slows_it_unless_the_rule_ignores_that():
    across = {"velocity": [0, 3]}
    assert broken(trip(10, 20), {"range": 100}, wind=across) == []
    assert broken(STILL, wind=across) == ["speed", "speed"]
    assert broken(STILL, wind=across | {"rule": "along_track"}) == []


def test_a_stated_distance_is_the_length_and_positions_give_the_heading():
    links = [{"from": "base", "to": "p", "distance": 80}]
    assert broken(trip(10, 50), {"range": 250}, wind=WIND, links=links) == []
    assert broken(trip(10, 49), wind=WIND, links=links) == ["speed"]


def test_a_gale_forbids_flying_upwind_and_flying_slowly_downwind():
    gale = {"velocity": [7, 0]}  # Downwind, the ground speed is from 2 to 12.
    assert broken(trip(20, 9999), wind=gale) == ["wind"]
    assert broken(trip(21, 9999), wind=gale) == ["wind", "wind"]


def test_each_sortie_carries_its_reserve_and_its_idle_burn():
    assert broken(trip(), {"range": IN_FOUR}, wind=CAPPED) == []
    assert broken(trip(), {"range": IN_FOUR - 0.01}, wind=CAPPED) == ["reserve"]
    assert broken(trip(), {"range": 125}, wind=GUSTY) == []
    assert broken(trip(5, 27, leaves=7), {"range": IN_FOUR + 10}, wind=CAPPED) == []
    assert broken(trip(5, 27, leaves=7), {"range": IN_FOUR + 9.9}, wind=CAPPED) == ["reserve"]
    assert broken(trip(), {"range": 400, "start_fuel": 0.55}, wind=CAPPED) == ["reserve"]
    assert broken(trip(), {"range": 1e6}, wind=CAPPED | {"spread": 1.1}) == ["reserve"]


def test_a_station_begins_a_new_sortie_and_a_tailwind_may_drop():
    depots = [{"id": "base", "position": [0, 0]}, {"id": "s", "position": [40, 0], "refuel": True}]
    out, poi, home = trip()
    stops = [out, poi, at("s", 40, 0, 5, dry_chance=TAIL), home]
    assert broken(stops, {"range": 200}, wind=CAPPED, depots=depots) == []
    # The way out burns 25 m in the mean wind, and 200 / 7 m in a wind of 2.
    for fill, rules in ((28.6, []), (28.5, ["reserve"])):
        vehicle = {"range": 200, "start_fuel": fill / 200}
        assert broken(stops, vehicle, wind=CAPPED, depots=depots) == rules


def test_a_stated_dry_chance_is_recomputed():
    assert broken(trip(dry_chance=TAIL), {"range": IN_FOUR}, wind=GUSTY) == []
    assert broken(trip(dry_chance=TAIL / 2), {"range": IN_FOUR}, wind=GUSTY) == ["figures"]
    assert broken(trip(dry_chance=TAIL), {"range": IN_FOUR}, wind=WIND) == ["figures"]


def test_the_budget_binds_however_small_the_figures_are():
    assert broken(STILL, threats=THREATS, threat_budget=EXPOSURE) == []
    assert broken(STILL, threats=THREATS, threat_budget=LOW) == ["exposure"]
    faint = [THREATS[0] | {"strength": 1e-9}]
    assert broken(STILL, threats=faint, threat_budget=LOW * 1e-9) == ["exposure"]
    assert broken(trip(8, 116, leaves=108), threats=THREATS, threat_budget=HIGH) == []


def test_the_budget_is_for_the_whole_fleet():
    fleet = [{"id": name, "start": "base", "speed": 5} for name in "vw"]
    pois = [{"id": "p", "position": [40, 0], "max_visits": 2}]
    routes = [{"vehicle": name, "stops": STILL} for name in "vw"]
    plan = Plan.from_data({"status": "feasible", "value": 2, "routes": routes})
    mission = bare_mission(vehicles=fleet, pois=pois, threats=THREATS, threat_budget=2 * HIGH)
    assert check(mission, plan).ok
    assert [v.rule for v in check(mission.replace(threat_budget=2 * LOW), plan).violations] == [
        "exposure"
    ]


def test_a_fraction_is_of_the_exposure_that_the_plan_states():
    half = {"threats": THREATS, "threat_budget_fraction": 0.5}
    assert broken(STILL, plan={"unconstrained_exposure": 2 * HIGH}, **half) == []
    assert broken(STILL, plan={"unconstrained_exposure": 2 * LOW}, **half) == ["exposure"]
    assert broken(STILL, **half) == ["exposure"]
    assert broken(STILL, threat_budget_fraction=0.5) == []


def test_stated_exposures_are_recomputed():
    right, wrong = {"exposure": EXPOSURE}, {"exposure": LOW}
    assert broken(STILL, route=right, plan=right, threats=THREATS) == []
    assert broken(STILL, route=wrong, plan=right, threats=THREATS) == ["figures"]
    assert broken(STILL, route=right, plan=wrong, threats=THREATS) == ["figures"]
    assert broken(STILL, plan=right) == ["figures"]


def test_a_route_through_a_threat_fits_no_budget_unless_it_is_sampled():
    on_the_way = {"threats": [{"id": "t", "position": [10, 0]}]}
    assert broken(STILL, **on_the_way) == []
    assert broken(STILL, route={"exposure": 1e12}, **on_the_way) == ["figures"]
    assert broken(STILL, threat_budget=1e12, **on_the_way) == ["exposure"]
    assert broken(STILL, threat_budget=1, exposure_rule="sampled", **on_the_way) == []


AROUND = [at("base", 0, 0, 0), at(None, 20, 15, 5), at("p", 40, 0, 10)]
AROUND += [at(None, 20, 15, 15), at("base", 0, 0, 20)]


def test_zones_and_their_clearance_bind_every_vehicle():
    circle = [
        {"id": "z", "centre": [20, 0], "radius": 10}
    ]  # The way round is 12 m from its centre.
    assert broken(STILL, keep_out=circle) == ["obstacle"] * 2
    assert broken(AROUND, keep_out=circle, clearance=2) == []
    assert broken(AROUND, keep_out=circle, clearance=2.01) == ["obstacle"] * 4
    wall = [{"id": "z", "polygon": box(10, -1, 10.001, 1)}]
    assert broken(STILL, {"kind": "ground"}, keep_out=wall) == ["obstacle"] * 2


@pytest.mark.parametrize(
    ("stops", "vehicle", "times"),
    [(STILL, {}, 2), (STILL, {"kind": "air"}, 0), (AROUND, {}, 0), (AROUND, {"radius": 5.1}, 4)],
)
def test_the_map_binds_ground_vehicles(tmp_path, stops, vehicle, times):
    path = drawn_map(tmp_path, "..... ..... ..#..", 10.0, (-5.0, -5.0, 0.0))
    assert broken(stops, {"kind": "ground"} | vehicle, map=path) == ["obstacle"] * times
