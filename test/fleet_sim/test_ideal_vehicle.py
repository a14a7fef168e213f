"""Stand-ins, against times and fuel worked out by hand, and against the checker's."""

import math

import pytest
from pytest import approx
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner import plan
from recon_planner.check.places import PlaceIndex
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.model import Mission, Route, Stop
from recon_planner.replanning.dispatch import waypoints_of

PLACES = {
    "depots": [
        {"id": "base", "position": [0, 0]},
        {"id": "pump", "position": [200, 0], "refuel": True, "refuel_time": 30},
    ],
    "pois": [{"id": "mast", "position": [100, 0], "reward": 7, "dwell": 5, "window": [20, 25]}],
}


def order_for(mission, route, revision=1):
    return VehiclePlan(route, waypoints_of(PlaceIndex(mission), route), revision, 0.0, 0.0)


def started(seed=0, scenarios=(), **vehicle):
    """Base, mast, pump, base. The plan's times are all 0, so only the stand-in's own rules hold."""
    fleet = [{"id": "uv", "start": "base", "speed": 10, "range": 400} | vehicle]
    mission = Mission.from_data(PLACES | {"vehicles": fleet, "scenarios": scenarios})
    (base, pump), (mast,) = mission.depots, mission.pois
    stops = [
        Stop(kind=kind, id=place.id, position=place.position, arrival=0, departure=0)
        for kind, place in (("depot", base), ("poi", mast), ("depot", pump), ("depot", base))
    ]
    replay, order = FleetSimulation(mission), order_for(mission, Route(vehicle="uv", stops=stops))
    replay.offer(order)
    replay.start(mission, seed)
    return replay, replay.vehicles["uv"], order


@pytest.mark.parametrize(
    ("kind", "time", "x", "fuel", "done"),
    [
        ("ground", 5, 50, 350, ()),
        ("ground", 24, 100, 300, ()),  # It waits from 10 to 20, and dwells until 25.
        ("air", 24, 100, 160, ()),
        ("air", 30, 150, 100, ("mast",)),
        ("air", 64, 200, 50, ("mast",)),  # It lands at 35, and is full at 65.
        ("air", 75, 100, 300, ("mast",)),
    ],
)
def test_it_moves_waits_dwells_and_refuels(kind, time, x, fuel, done):
    replay, stand_in, _ = started(kind=kind)
    for _ in range(8):
        replay.advance(time / 8)
    report = stand_in.report()
    assert (report.state, report.pois_done) == (VehicleState.UNDER_WAY, done)
    assert (report.position[0], report.fuel) == approx((x, fuel / 400))


def test_it_comes_to_rest_and_flies_no_order_twice():
    replay, stand_in, order = started()
    replay.advance(70)
    assert (stand_in.speed, stand_in.yaw) == approx((10, math.pi))
    replay.offer(order)
    replay.advance(1000)
    replay.offer(order)
    assert replay.at_rest
    assert (replay.reward, replay.duration, stand_in.now.distance) == approx((7, 85, 400))


def test_it_runs_dry_where_its_fuel_ends():
    replay, stand_in, _ = started(start_fuel=0.4)
    replay.advance(1000)
    assert (stand_in.activity, stand_in.now.failure) == (VehicleState.FAILED, "ran out of fuel")
    assert (stand_in.now.position[0], replay.reward) == approx((160, 7))


def test_it_earns_nothing_after_a_window_has_closed():
    replay, stand_in, _ = started(speed=2)
    replay.advance(1000)
    assert (stand_in.now.missed, replay.reward, replay.duration) == (("mast",), 0, 230)


@pytest.mark.parametrize(
    ("luck", "outcome"),
    [
        ({"availability": 0.7}, VehicleState.ABSENT),
        ({"failure_per_poi": 0.3}, VehicleState.FAILED),
        (
            {"scenarios": [{"probability": 0.3, "unavailable": ["uv"]}, {"probability": 0.7}]},
            VehicleState.ABSENT,
        ),
    ],
)
def test_bad_luck_comes_as_often_as_the_mission_says(luck, outcome):
    unlucky = 0
    for seed in range(300):
        replay, stand_in, _ = started(seed, **luck)
        replay.advance(1000)
        unlucky += stand_in.activity == outcome
        assert replay.reward == (0 if stand_in.activity == outcome else 7)
    assert unlucky == approx(90, abs=24)  # Three standard deviations.


@pytest.mark.parametrize("seed", range(40))
def test_a_checked_plan_is_flown_as_planned(seed):
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES if seed % 2 else ALL_RULES)
    planned = plan(mission, method="search", iterations=200)
    replay = FleetSimulation(mission)
    for route in planned.routes:
        stand_in = replay.vehicles[route.vehicle]
        stand_in.take(order_for(mission, route), 0.0)
        stand_in.advance(1e9)
        now = stand_in.now
        assert (stand_in.activity, now.done) == (VehicleState.IDLE, route.pois)
        assert now.time == approx(route.stops[-1].arrival if route.stops else 0)
        assert (now.distance, now.fuel_used) == approx((route.distance or 0, route.fuel_used or 0))
        assert stand_in.exposure == approx(route.exposure or 0, rel=1e-6, abs=0)


def out_and_back(kind="air", **fields):
    """To a POI 40 m east and back at 5 m/s, on a plan with the planner's own times."""
    mission = Mission.from_data(
        {
            "depots": PLACES["depots"][:1],
            "pois": [{"id": "mast", "position": [40, 0]}],
            "vehicles": [{"id": "uv", "start": "base", "kind": kind, "speed": 5, "range": 150}],
        }
        | fields
    )
    (route,) = plan(mission, method="search", iterations=20).routes
    return mission, order_for(mission, route)


def set_out(mission, order, seed=0):
    replay = FleetSimulation(mission)
    replay.offer(order)
    replay.start(mission, seed)
    return replay, replay.vehicles["uv"]


@pytest.mark.parametrize(("kind", "x", "seconds"), [("air", 32, 5 + 20), ("ground", 20, 8 + 8)])
def test_only_an_aircraft_feels_the_wind(kind, x, seconds):
    replay, stand_in = set_out(*out_and_back(kind=kind, wind={"velocity": [3, 0]}))
    replay.advance(4)
    assert stand_in.now.position[0] == approx(x)
    replay.advance(100)
    assert (replay.duration, stand_in.now.fuel_used) == approx((seconds, 5 * seconds))


def test_it_runs_dry_in_just_the_winds_that_its_fuel_does_not_cover():
    """A wind w needs 200 / (5 + w) + 200 / (5 - w) of fuel, which is 150 at w² = 35 / 3."""
    mission, order = out_and_back(wind={"velocity": [3, 0], "spread": 1})
    fates = []
    for seed in range(300):
        replay, stand_in = set_out(mission, order, seed)
        replay.advance(1000)
        assert bool(stand_in.now.failure) == (replay.wind_speed**2 > 35 / 3)
        assert replay.wind_speed == set_out(mission, order, seed)[0].wind_speed
        fates.append(stand_in.now.failure)
    assert set(fates) == {"", "ran out of fuel", "made no headway against the wind"}
    assert 300 - fates.count("") == approx(300 * 0.339, abs=25)  # 1 - Φ(0.416), within 3 σ.


def test_it_is_exposed_to_a_threat_only_while_that_is_there():
    """On a line through a threat, the exposure from distance a to b is (1 / a³ - 1 / b³) / 3."""
    mission, order = out_and_back()
    replay, stand_in = set_out(mission, order)
    replay.advance(2)
    assert replay.exposure is None
    replay.face(mission.replace(threats=[{"id": "radar", "position": [50, 0], "strength": 3}]))
    replay.advance(4)
    replay.face(mission)
    replay.advance(100)
    assert replay.exposure == stand_in.report().exposure == approx(1 / 20**3 - 1 / 40**3)
    assert "Realised exposure: 0.000109" in replay.summary_lines()
