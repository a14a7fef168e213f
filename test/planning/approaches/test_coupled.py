"""Plans under `radio`, `spread_weight` and `max_per_leg`, against values worked by hand."""

import math

import pytest
from coupled_missions import RADIO, relayed

from recon_planner import InputError, check, plan
from recon_planner.check.radio import links_over_time
from recon_planner.network.coupled.coupling import is_coupled

EAST, WEST = {"position": [15, 0], "reward": 3}, {"position": [-15, 0], "reward": 2}


def search(mission, iterations=3000, **options):
    return plan(mission, method="search", iterations=iterations, **options)


def stops_of(found, vehicle):
    return next(route.stops for route in found.routes if route.vehicle == vehicle)


def test_the_relay_loiters_on_one_side_and_then_on_the_other():
    # Each POI is just in reach from one point only, and the scout needs all of its 60 s.
    found = search(relayed([EAST, WEST], scout={"max_duration": 60}))
    assert (found.value, found.status) == (5, "optimal")
    waits = {s.position[0] for s in stops_of(found, "relay")[1:-1] if s.departure > s.arrival}
    assert {round(x) for x in waits} >= {-10, 10}


def test_the_scout_waits_for_a_slow_relay():
    # The relay is at x = 10 after 20 s, so the scout is home no sooner than 35 s. The search
    # lets it follow in segments of up to 1.25 m, which may cost it two.
    slow = {"speed": 0.5}
    assert search(relayed([EAST], {"max_duration": 37.5}, slow)).value == 3
    assert search(relayed([EAST], {"max_duration": 34.9}, slow)).value == 0


def test_an_aircraft_waits_on_the_ground_where_hovering_would_run_it_dry():
    late = EAST | {"window": [100, 100]}
    found = search(relayed([late], {"kind": "air", "range": 30}, {"kind": "air", "range": 30}))
    assert found.value == 3
    assert stops_of(found, "scout")[0].departure == pytest.approx(85)


def test_a_relay_collects_rewards_too():
    own = {"position": [6, 6], "reward": 7, "sensor": "radar"}
    assert search(relayed([EAST, own], relay={"sensors": ["radar"]})).value == 10


def test_a_relay_moves_along_a_strip_that_no_one_site_covers():
    arc = [[13 * math.cos(k / 3), 13 * math.sin(k / 3)] for k in range(6)]
    assert math.dist(arc[0], arc[-1]) > 2 * RADIO["relay_range"]
    assert search(relayed([{"position": arc[0], "line": arc[1:]}])).value == 1


def test_two_relays_serve_two_sides_at_once():
    mission = relayed([poi | {"window": [15, 15]} for poi in (EAST, WEST)])
    relay, scout = mission.vehicles
    fleet = [relay, scout, scout.replace(id="other")]
    assert search(mission.replace(vehicles=fleet)).value == 3
    assert search(mission.replace(vehicles=[*fleet, relay.replace(id="second")])).value == 5


def test_of_two_relays_one_may_go_beyond_the_ground_station():
    found = search(relayed([EAST], scout={"relay": True}))
    assert found.value == 3


def test_what_no_link_can_reach_is_explained():
    far = {"position": [17, 0]}
    found = search(relayed([far]))
    assert (found.value, found.status) == (0, "optimal")
    assert "2 m beyond the reach of 15 m" in found.skipped[0].reason
    alone = search(relayed([far | {"required": True}], relay={"relay": False}))
    assert alone.status == "infeasible"
    assert "7 m beyond the reach of 10 m with no relay" in alone.notes[0]


def test_without_a_relay_a_detour_stays_in_the_ground_stations_reach():
    # The shorter path round the wall is by its northern end, which is out of reach.
    wall = {"id": "wall", "polygon": [[3, -6], [4, -6], [4, 10], [3, 10]]}
    depots = [{"id": "base", "position": [0, 7]}]
    fields = {"keep_out": [wall], "depots": depots}
    mission = relayed([{"position": [6, 7]}], relay={"relay": False}, **fields)
    found = search(mission)
    assert found.value == 1
    assert min(stop.position[1] for stop in stops_of(found, "scout")) <= -6


def test_an_unreliable_relay_makes_the_near_poi_the_better_one():
    near = {"position": [-10, 0], "reward": 2}
    for availability, value in ((0.9, 2.7), (0.5, 2)):
        mission = relayed([EAST, near], {"max_duration": 30}, {"availability": availability})
        assert search(mission).value == pytest.approx(value)
    cautious = relayed([EAST, near], {"max_duration": 30}, {"availability": 0.9}, risk={})
    assert search(cautious).value == pytest.approx(2)


def test_the_cost_counts_the_relays_path():
    # The relay need go only 7 m, to where it covers the POI at x = 12 and the whole path to it.
    found = search(relayed([{"position": [12, 0]}], objective="cost"))
    assert found.value == pytest.approx(24 + 14)


def shared(**fields):
    poi = {"position": [10, 0], "reward": 10, "max_visits": 2, "sensor": None}
    return relayed([poi | fields.pop("poi", {})], relay={"speed": 0.5}, radio=None, **fields)


def test_vehicles_wait_for_each_other_as_far_as_their_limits_allow():
    assert search(shared(spread_weight=1)).value == pytest.approx(20)
    # The slow one arrives at 20 s, and the other no later than 17 s, to be home by 27 s.
    short_of_time = {"scout": {"max_duration": 27}}
    assert search(shared(spread_weight=1, **short_of_time)).value == pytest.approx(17)
    assert search(shared(spread_weight=4, **short_of_time)).value == pytest.approx(10)


def test_a_leg_takes_no_more_vehicles_than_allowed():
    assert search(shared(max_per_leg=1)).value == 10
    assert search(shared(max_per_leg=2)).value == 20
    # One goes by the station on its way out, and the other on its way back.
    depots = [{"id": "base", "position": [0, 0]}, {"id": "s", "position": [5, 5], "refuel": True}]
    assert search(shared(max_per_leg=1, depots=depots)).value == 20


def test_rules_that_cannot_bind_leave_the_mission_to_the_solvers_of_tours():
    near = {"position": [10, 0]}
    assert not is_coupled(relayed([near], spread_weight=1))
    assert not is_coupled(relayed([near], radio=None, max_per_leg=1))
    assert is_coupled(relayed([near | {"line": [[10, 1]]}]))
    assert is_coupled(relayed([near], keep_out=[{"id": "z", "centre": [5, 0], "radius": 1}]))


def test_methods_refuse_by_name():
    with pytest.raises(InputError, match="method 'price' cannot honour `radio`"):
        plan(relayed([EAST]), method="price")
    with pytest.raises(InputError, match="'milp' cannot honour `risk` together with `radio`"):
        plan(relayed([EAST], risk={}), method="milp")


def en_route():
    """As in a re-plan. The straight path home leaves the reach of the relay where it is."""
    here = {"scout": [9, 9], "relay": [6, 7]}
    mission = relayed([WEST])
    now = {"window": [0, 0], "dwell": 2, "required": True, "reward": 0}
    return mission.replace(
        depots=[{"id": "base", "position": [-5, -5]}]
        + [{"id": f"at {name}", "position": at} for name, at in here.items()],
        pois=[*mission.pois]
        + [{"id": name, "position": at, "sensor": name} | now for name, at in here.items()],
        vehicles=[
            v.replace(start=f"at {v.id}", end="base", sensors=(*v.sensors, v.id))
            for v in mission.vehicles
        ],
    )


def test_a_fleet_that_is_en_route_beyond_the_ground_station_is_planned():
    found = search(en_route())
    assert found.value == 2
    first = links_over_time(en_route(), found)["scout"][0]
    assert (first.start, first.direct, first.relays) == (0, False, {"relay"})


def test_a_valid_start_is_kept_even_if_the_search_could_not_have_made_it():
    # Only by flying alongside the relay, 5 m apart, is the scout in time for both.
    pois = [{"position": [15, 0], "window": [15, 15]}, {"position": [0, 15], "window": [0, 36.22]}]
    mission, second = relayed(pois), 15 + 15 * math.sqrt(2)

    def route(vehicle, kind, reach, end):
        visits = [("depot", "base", [0, 0], 0), (kind, "p0", [reach, 0], 15)]
        visits += [(kind, "p1", [0, reach], second), ("depot", "base", [0, 0], end)]
        stops = [
            {"kind": k, "id": None if k == "waypoint" else i, "position": p}
            | {"arrival": t, "departure": t}
            for k, i, p, t in visits
        ]
        return {"vehicle": vehicle, "stops": stops}

    routes = [route("relay", "waypoint", 10, second + 15), route("scout", "poi", 15, second + 15)]
    given = search(mission, 1).replace(routes=routes, value=2, skipped=(), status="feasible")
    assert check(mission, given).ok
    assert search(mission, 1, start=given).value == 2


def test_hundreds_of_pois_are_planned():
    ring = [[13 * math.cos(k), 13 * math.sin(k)] for k in range(300)]
    mission = relayed([{"position": position} for position in ring])
    assert search(mission, 40).value == 300


def test_a_merged_plan_is_a_valid_start():
    pois = [{"position": [14, 0], "dwell": 1}, {"position": [14, 0.5], "dwell": 2}]
    mission = relayed(pois, {"max_duration": 31}, merge_radius=1)
    assert search(mission, 1, start=search(mission, 200)).value == 2


def test_a_seed_and_an_iteration_limit_repeat():
    mission = relayed([EAST, WEST, {"position": [3, 12]}, {"position": [-8, -9]}])
    one, other = (search(mission, 2000, seed=3).routes for _ in range(2))
    assert one == other


def test_the_exact_side_proves_what_the_relaxed_mission_allows():
    # Only one of the two fits the scout's time, with or without the radio.
    found = plan(relayed([EAST, WEST], scout={"max_duration": 40}), method="milp", time_limit=60)
    assert (found.value, found.status) == (3, "optimal")
    assert any("bound is for the mission without `radio` between" in note for note in found.notes)
