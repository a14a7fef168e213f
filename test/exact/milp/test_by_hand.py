"""Missions small enough to solve on paper, each aimed at one way for a model to be wrong."""

import pytest

from recon_planner import Mission


def place(name, x, y=0, **fields):
    return {"id": name, "position": [x, y], **fields}


def mission(pois, stations=(), vehicle=None, **fields):
    depots = [place("base", 0), *({"refuel": True, **station} for station in stations)]
    vehicles = [{"id": "v", "start": "base", **(vehicle or {})}]
    return Mission.from_data({"depots": depots, "pois": pois, "vehicles": vehicles, **fields})


def stops(result):
    return [result.network.mission.places[k].id for k in result.best[0].places]


def test_a_chain_of_stations_is_used_both_ways(run):
    stations = [place("a", 10), place("b", 20)]
    result = run(mission([place("p", 25)], stations, {"range": 10}, objective="cost"))
    result.assert_proves(50)
    assert stops(result) == ["base", "a", "b", "p", "b", "a", "base"]


def test_one_station_serves_many_sorties(run):
    pois = [place("n", 10, 5), place("s", 10, -5), place("e", 15)]
    result = run(mission(pois, [place("a", 10)], {"range": 10}, objective="cost"))
    result.assert_proves(10 + 3 * 10 + 10)
    assert stops(result).count("a") == 4


def test_a_low_tank_is_filled_at_the_start(run):
    depots = [place("base", 0, refuel=True)]
    low = {"range": 10, "start_fuel": 0.2}
    result = run(mission([place("p", 5)], vehicle=low, depots=depots))
    result.assert_proves(1)
    assert stops(result) == ["base", "base", "p", "base"]


@pytest.mark.parametrize("window", [None, [0, 100]])
def test_coincident_pois_form_no_subtour_of_their_own(run, window):
    # Either cluster fits the cap, but not both.
    pois = [place(f"e{k}", 4, window=window) for k in range(3)]
    pois += [place(f"w{k}", -4, reward=2, window=window) for k in range(3)]
    run(mission(pois, vehicle={"max_distance": 10})).assert_proves(6)


def test_an_unused_vehicle_pays_nothing_to_reach_its_end(run):
    depots = [place("base", 0, open_cost=3), place("far", 100, open_cost=50)]
    vehicles = [{"id": "a", "start": "base"}, {"id": "b", "start": "base", "end": "far"}]
    result = run(mission([place("p", 5)], depots=depots, vehicles=vehicles, objective="cost"))
    result.assert_proves(3 + 10)
    assert result.best[1].places == ()


def test_an_aircraft_lands_to_wait_although_it_needs_no_fuel(run):
    pois = [place("early", 10, window=[0, 10]), place("late", 10, window=[100, 200])]
    result = run(mission(pois, [place("pad", 11)], {"kind": "air"}, objective="cost"))
    result.assert_proves(10 + 1 + 1 + 10)


def test_an_aircraft_pays_to_wait_in_the_air(run):
    pois = [place("early", 10, window=[0, 10]), place("late", 10, window=[100, 200])]
    run(mission(pois, vehicle={"kind": "air"}, objective="cost")).assert_proves(10 + 90 + 10)


def test_failure_puts_the_richer_poi_first(run):
    pois = [place("near", 1, reward=4), place("far", 2, reward=16)]
    result = run(mission(pois, vehicle={"failure_per_poi": 0.5}))
    result.assert_proves(16 / 2 + 4 / 4)
    assert stops(result) == ["base", "far", "near", "base"]


def test_risk_aversion_prefers_the_reliable_vehicle(run):
    vehicles = [{"id": "sure", "start": "base"}, {"id": "v", "start": "base", "availability": 0.5}]
    pois = [place("p", 1, reward=10, rewards={"v": 30})]
    run(mission(pois, vehicles=vehicles)).assert_proves(15)
    # The unreliable one is now worth 0.5 × 15 + 0.5 × 0.
    run(mission(pois, vehicles=vehicles, risk={"level": 0.5, "weight": 0.5})).assert_proves(10)


def test_under_rounding_a_worthless_poi_is_a_short_cut(run):
    # 1.4 rounds to 1 and 2.8 to 3: the trip is 6 m straight, and 5 m by way of `step`.
    pois = [place("step", 1.4, reward=0), place("goal", 2.8, reward=7)]
    run(mission(pois, vehicle={"max_distance": 5}, distance_rule="nearest")).assert_proves(7)


def test_under_rounding_a_station_is_a_short_cut(run):
    rounded = mission([place("p", 2.8)], [place("a", 1.4)], distance_rule="nearest")
    run(rounded.model_copy(update={"objective": "cost"})).assert_proves(4)


@pytest.mark.parametrize(("metre", "point"), [(1e-3, 1e-7), (1e6, 1e9), (1e4, 1e-6)])
def test_units_do_not_matter(run, metre, point):
    # The 3-4-5 triangle fits a tank of 12; adding the POI to the west does not.
    spots = [("a", 3, 0, 2), ("b", 3, 4, 3), ("c", -5, 0, 4)]
    pois = [place(name, x * metre, y * metre, reward=r * point) for name, x, y, r in spots]
    result = run(mission(pois, vehicle={"range": 12 * metre}))
    result.assert_proves(5 * point)
    assert set(stops(result)) == {"base", "a", "b"}


@pytest.mark.parametrize("limit", ["range", "max_distance", "max_duration"])
def test_a_route_over_a_limit_by_less_than_solvers_see_is_refused(run, limit):
    pois = [place("a", 3000, reward=2), place("b", 3000, 4000, reward=3)]
    run(mission(pois, vehicle={limit: 12000 - 1e-3})).assert_proves(3)


@pytest.mark.parametrize("limit", ["range", "max_distance", "max_duration"])
def test_a_limit_of_zero_leaves_the_poi_at_the_base(run, limit):
    run(mission([place("here", 0), place("away", 1)], vehicle={limit: 0})).assert_proves(1)


def test_required_pois_that_only_fit_one_at_a_time_are_infeasible(run):
    pois = [place("e", 4, required=True), place("w", -4, required=True)]
    run(mission(pois, vehicle={"range": 10})).assert_proves(None)


@pytest.mark.parametrize("method", ["milp", "extensive", "lshaped"])
@pytest.mark.parametrize("pois", [[], [place("p", 1, reward=0)], [place("p", 99)]])
def test_with_nothing_to_gain_the_fleet_stays_home(run, method, pois):
    result = run(mission(pois, vehicle={"range": 10}), method)
    result.assert_proves(0)
    assert [tour.places for tour in result.best] == [()]


@pytest.mark.parametrize("method", ["extensive", "lshaped"])
@pytest.mark.parametrize(("fleet", "said"), [(3, "all 8 scenarios"), (8, "closed form")])
def test_two_stage_methods_say_how_they_treat_the_scenarios(run, method, fleet, said):
    vehicles = [
        {"id": f"v{k}", "start": "base", "availability": 0.9 - k / 10, "range": 10}
        for k in range(fleet)
    ]
    pois = [place("e", 4, reward=20), place("w", -4, reward=10)]
    result = run(mission(pois, vehicles=vehicles), method)
    result.assert_proves(0.9 * 20 + 0.8 * 10)
    assert said in result.notes[0]
