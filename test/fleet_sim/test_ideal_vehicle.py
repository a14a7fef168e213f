"""Ideal vehicles, against times and fuel worked out by hand, and against the checker's."""

import math

import pytest
from pytest import approx
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission
from robot_bench import mission_of, start_fleet, vehicle_plan_for, vehicle_plan_of

from recon_planner import plan
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages import VehicleState
from recon_planner.model import Mission, Route, Stop

PLACES = {
    "depots": [
        {"id": "base", "position": [0, 0]},
        {"id": "pump", "position": [200, 0], "refuel": True, "refuel_time": 30},
    ],
    "pois": [{"id": "mast", "position": [100, 0], "reward": 7, "dwell": 5, "window": [20, 25]}],
}


def started(seed=0, scenarios=(), **vehicle):
    """Base, mast, pump, base. The plan's times are all 0, so only the vehicle's own rules hold."""
    vehicles = [{"id": "uv", "start": "base", "speed": 10, "range": 400} | vehicle]
    mission = Mission.from_data(PLACES | {"vehicles": vehicles, "scenarios": scenarios})
    (base, pump), (mast,) = mission.depots, mission.pois
    stops = [
        Stop(kind=kind, id=place.id, position=place.position, arrival=0, departure=0)
        for kind, place in (("depot", base), ("poi", mast), ("depot", pump), ("depot", base))
    ]
    fleet, vehicle_plan = (
        FleetSimulation(mission),
        vehicle_plan_for(mission, Route(vehicle="uv", stops=stops)),
    )
    fleet.offer(vehicle_plan)
    fleet.start(mission, seed)
    return fleet, fleet.vehicles["uv"], vehicle_plan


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
    fleet, simulated, _ = started(kind=kind)
    for _ in range(8):
        fleet.advance(time / 8)
    status = simulated.status()
    assert (status.state, status.pois_done) == (VehicleState.UNDER_WAY, done)
    assert (status.position[0], status.fuel) == approx((x, fuel / 400))


def test_it_comes_to_rest_and_follows_no_plan_twice():
    fleet, simulated, vehicle_plan = started()
    fleet.advance(70)
    assert (simulated.speed, simulated.yaw) == approx((10, math.pi))
    fleet.offer(vehicle_plan)
    fleet.advance(1000)
    fleet.offer(vehicle_plan)
    assert fleet.at_rest
    assert (fleet.reward, fleet.duration, simulated.current.distance) == approx((7, 85, 400))


def test_it_runs_dry_where_its_fuel_ends():
    fleet, simulated, _ = started(start_fuel=0.4)
    fleet.advance(1000)
    assert (simulated.activity, simulated.current.failure) == (
        VehicleState.FAILED,
        "ran out of fuel",
    )
    assert (simulated.current.position[0], fleet.reward) == approx((160, 7))


def test_it_earns_nothing_after_a_window_has_closed():
    fleet, simulated, _ = started(speed=2)
    fleet.advance(1000)
    assert (simulated.current.missed, fleet.reward, fleet.duration) == (("mast",), 0, 230)


@pytest.mark.parametrize(
    ("chances", "outcome"),
    [
        ({"availability": 0.7}, VehicleState.ABSENT),
        ({"failure_per_poi": 0.3}, VehicleState.FAILED),
        (
            {"scenarios": [{"probability": 0.3, "unavailable": ["uv"]}, {"probability": 0.7}]},
            VehicleState.ABSENT,
        ),
    ],
)
def test_absences_and_failures_come_as_often_as_the_mission_says(chances, outcome):
    count = 0
    for seed in range(300):
        fleet, simulated, _ = started(seed, **chances)
        fleet.advance(1000)
        count += simulated.activity == outcome
        assert fleet.reward == (0 if simulated.activity == outcome else 7)
    assert count == approx(90, abs=24)  # Three standard deviations.


@pytest.mark.parametrize("seed", range(40))
def test_a_checked_plan_is_flown_as_planned(seed):
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES if seed % 2 else ALL_RULES)
    planned = plan(mission, method="search", iterations=200)
    fleet = FleetSimulation(mission)
    for route in planned.routes:
        simulated = fleet.vehicles[route.vehicle]
        simulated.take(vehicle_plan_for(mission, route), 0.0)
        simulated.advance(1e9)
        state = simulated.current
        assert (simulated.activity, state.done) == (VehicleState.IDLE, route.pois)
        assert state.time == approx(route.stops[-1].arrival if route.stops else 0)
        assert (state.distance, state.fuel_used) == approx(
            (route.distance or 0, route.fuel_used or 0)
        )
        assert simulated.exposure == approx(route.exposure or 0, rel=1e-6, abs=0)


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
    return mission, vehicle_plan_for(mission, route)


@pytest.mark.parametrize(("kind", "x", "seconds"), [("air", 32, 5 + 20), ("ground", 20, 8 + 8)])
def test_only_an_aircraft_feels_the_wind(kind, x, seconds):
    fleet, simulated = start_fleet(*out_and_back(kind=kind, wind={"velocity": [3, 0]}))
    fleet.advance(4)
    assert simulated.current.position[0] == approx(x)
    fleet.advance(100)
    assert (fleet.duration, simulated.current.fuel_used) == approx((seconds, 5 * seconds))


def test_it_runs_dry_in_just_the_winds_that_its_fuel_does_not_cover():
    """A wind w needs 200 / (5 + w) + 200 / (5 - w) of fuel, which is 150 at w² = 35 / 3."""
    mission, vehicle_plan = out_and_back(wind={"velocity": [3, 0], "spread": 1})
    outcomes = []
    for seed in range(300):
        fleet, simulated = start_fleet(mission, vehicle_plan, seed=seed)
        fleet.advance(1000)
        assert bool(simulated.current.failure) == (fleet.wind_speed**2 > 35 / 3)
        assert fleet.wind_speed == start_fleet(mission, vehicle_plan, seed=seed)[0].wind_speed
        outcomes.append(simulated.current.failure)
    assert set(outcomes) == {"", "ran out of fuel", "made no headway against the wind"}
    assert 300 - outcomes.count("") == approx(300 * 0.339, abs=25)  # 1 - Φ(0.416), within 3 σ.


@pytest.mark.parametrize(
    ("rule", "leaves"),
    [
        ({}, 10),
        ({"radio": {"station": [0, 0], "station_range": 99}}, 12),
        ({"separation": {"horizontal": 5}}, 12),
    ],
)
def test_in_an_uncertain_wind_it_hovers_only_as_long_as_planned_unless_a_rule_ties_it(rule, leaves):
    """Planned: 8 s out, and a wait of 4 s. A tail wind of 5 / 3 m/s gets it there in 6 s."""
    mission = mission_of(
        [{"id": "mast", "position": [40, 0]}],
        vehicle={"kind": "air", "speed": 5, "range": 500},
        wind={"velocity": [0.1, 0], "spread": 1},
        **rule,
    )
    simulated = FleetSimulation(mission).vehicles["uv"]
    simulated.start(True, math.inf, 5 / 3)
    simulated.take(vehicle_plan_of(mission, ("base", 0, 0), ("mast", 8, 12), ("base", 20, 20)), 0.0)
    simulated.advance(1000)
    seconds = leaves + 40 / (5 - 5 / 3)
    assert (simulated.current.time, simulated.current.fuel_used) == approx((seconds, 5 * seconds))


def test_a_long_link_between_two_places_at_one_position_is_no_stall():
    links = [{"from": "base", "to": "mast", "distance": 1000}]
    mission = mission_of([{"id": "mast", "position": [0, 0]}], links=links)
    fleet, simulated = start_fleet(
        mission, vehicle_plan_of(mission, ("base", 0, 0), ("mast", 100, 100), ("base", 200, 200))
    )
    fleet.advance(60)
    fleet.inject("uv drain 1")  # This runs the follower in the middle of the leg.
    fleet.advance(1000)
    assert (simulated.activity, simulated.current.done) == (VehicleState.IDLE, ("mast",))


def test_it_is_exposed_to_a_threat_only_while_that_is_there():
    """On a line through a threat, the exposure from distance a to b is (1 / a³ - 1 / b³) / 3."""
    mission, vehicle_plan = out_and_back()
    fleet, simulated = start_fleet(mission, vehicle_plan)
    fleet.advance(2)
    assert fleet.exposure is None
    fleet.set_mission(
        mission.replace(threats=[{"id": "radar", "position": [50, 0], "strength": 3}])
    )
    fleet.advance(4)
    fleet.set_mission(mission)
    fleet.advance(100)
    assert fleet.exposure == simulated.status().exposure == approx(1 / 20**3 - 1 / 40**3)
    assert "Realised exposure: 0.000109" in fleet.summary_lines()
