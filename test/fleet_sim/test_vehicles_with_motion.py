"""Ideal vehicles with a `motion`, against times worked out by hand, and against checked plans."""

import math

import hand_motions
import pytest
from motion_missions import motion_mission
from pytest import approx
from robot_bench import mission_of, start_fleet, vehicle_plan_for, vehicle_plan_of

from recon_planner import plan
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages import VehicleState
from recon_planner.model import Radio, Route, Stop

QUAD = hand_motions.moving(hand_motions.QUAD, takeoff_time=3, landing_time=4)["motion"]
"""At 10 m/s a stop loses 6 s, a take-off takes 13 s and a landing 24 s."""
WING = {"model": "fixed_wing", "turn_radius": 100 / math.pi}
"""At 10 m/s a lap takes 20 s."""
MAST = {"id": "mast", "position": [200, 0], "dwell": 5}
ABOVE = (0, 0, 20)


def untimed(mission, *places, revision=1):
    return vehicle_plan_of(mission, *((place, 0, 0) for place in places), revision=revision)


def quad_sortie(vehicle=(), **fields):
    """13 s up, 26 s out, 5 s there, 26 s back and 24 s down."""
    poi = MAST | {"position": [200, 0, 20]}
    mission = mission_of([poi], vehicle={"motion": QUAD} | dict(vehicle), **fields)
    return mission, untimed(mission, "base", ABOVE, "mast", ABOVE, "base")


def wing_pass(poi=(), departure=40, wind_speed=None, **fields):
    """East over the mast, which it reaches at 20 s, to a field 200 m beyond."""
    field, vehicle = {"id": "field", "position": [400, 0]}, {"motion": WING, "end": "field"}
    mission = mission_of([MAST | dict(poi)], [field], vehicle | {"range": 2000}, **fields)
    times = ("base", 0, 0), ("mast", 20, departure), ("field", departure + 20, departure + 20)
    stops = [stop.replace(heading=0) for stop in vehicle_plan_of(mission, *times).route.stops]
    stops[1] = stops[1].replace(orbit=-WING["turn_radius"])
    simulated = FleetSimulation(mission).vehicles["uv"]
    simulated.start(True, math.inf, wind_speed)
    simulated.take(vehicle_plan_for(mission, Route(vehicle="uv", stops=stops)), 0.0)
    return mission, simulated


@pytest.mark.parametrize(
    ("time", "position"),
    [(6.5, (0, 0, 10)), (26, (100, 0, 20)), (43, (200, 0, 20)), (82, (0, 0, 10)), (99, (0, 0, 0))],
)
def test_a_multirotor_takes_off_brakes_and_lands_whatever_the_plan_states(time, position):
    fleet, simulated = start_fleet(*quad_sortie({"endurance": 100}))
    fleet.advance(time)
    assert simulated.current.position == approx(position)
    assert simulated.fuel == approx(1 - min(time, 94) / 100)


def test_the_wind_that_was_drawn_sets_its_speed_and_so_its_braking():
    """40 + 3.5 s at 5 m/s, and 13.3 + 8.5 s at 15 m/s."""
    mission, vehicle_plan = quad_sortie(wind={"velocity": [1, 0], "spread": 3})
    simulated = FleetSimulation(mission).vehicles["uv"]
    simulated.start(True, math.inf, -5)
    simulated.take(vehicle_plan, 0.0)
    simulated.advance(1000)
    assert simulated.current.time == approx(13 + 43.5 + 5 + 200 / 15 + 8.5 + 24)


@pytest.mark.parametrize(("reserve", "failure"), [(0, "ran out of fuel"), (0.4, "")])
def test_on_an_ideal_vehicles_plan_it_is_late_and_only_a_reserve_gets_it_home(reserve, failure):
    """45 s were planned. It needs 3 + 26 + 5 + 26 + 4 s."""
    vehicle = {"kind": "air", "endurance": 46 / (1 - reserve), "reserve": reserve}
    (route,) = plan(mission_of([MAST], vehicle=vehicle), method="search", iterations=5).routes
    mission = mission_of([MAST], vehicle=vehicle | {"motion": QUAD})
    fleet, simulated = start_fleet(mission, vehicle_plan_for(mission, route))
    fleet.advance(1000)
    assert (simulated.current.failure, fleet.duration) == (failure, approx(46 if failure else 64))


def test_a_differential_drive_stops_and_turns_at_each_corner():
    """Legs of 30, 40 and 50 m with 1 s for each stop. It turns 90° from the dock, and 216.9°."""
    motion = {"model": "differential", "acceleration": 10, "turn_rate": 0.5}
    mission = mission_of(vehicle={"motion": motion})
    mission = mission.replace(depots=[mission.depots[0].replace(heading=-math.pi / 2)])
    route = untimed(mission, "base", (10, 0), (30, 0), (30, 40), "base")
    fleet, simulated = start_fleet(mission, route)
    assert simulated.yaw == -math.pi / 2
    fleet.advance(1000)
    assert fleet.duration == approx(12 + 3 + (math.pi + math.pi - math.atan(3 / 4)) / 0.5)


@pytest.mark.parametrize("time", [5, 26, 41, 80])
def test_a_new_revision_of_the_same_path_changes_no_time(time):
    mission, vehicle_plan = quad_sortie()
    fleet, simulated = start_fleet(mission, vehicle_plan)
    fleet.advance(time)
    ahead = ("base", ABOVE, "mast", ABOVE, "base")[simulated.current.waypoint :]
    fleet.offer(untimed(mission, simulated.current.position, *ahead, revision=2))
    fleet.advance(1000)
    assert (fleet.duration, simulated.current.done) == (approx(94), ("mast",))


def test_a_diversion_in_the_air_costs_a_corner_and_no_second_take_off():
    """It turns back at 150 m. Each way takes 15 s, half a stop and half a corner."""
    mission, vehicle_plan = quad_sortie()
    fleet, simulated = start_fleet(mission, vehicle_plan)
    fleet.advance(26)
    fleet.offer(untimed(mission, (100, 0, 20), (150, 0, 20), ABOVE, "base", revision=2))
    fleet.advance(1000)
    assert (fleet.duration, simulated.current.distance) == approx((13 + 2 * 19.5 + 24, 340))


@pytest.mark.parametrize("wind_speed", [-5.5, 5.5])
def test_early_or_late_it_keeps_a_departure_that_waits_for_a_windows_margin(wind_speed):
    """The plan has it wait from 20 s to 40 / 0.8 s, and dwell."""
    vehicle = {"motion": {"model": "multirotor", "margin": 0.2}}
    wind = {"velocity": [0.01, 0], "spread": 3}
    mission = mission_of([MAST | {"window": [40, 200]}], vehicle=vehicle, wind=wind)
    simulated = FleetSimulation(mission).vehicles["uv"]
    simulated.start(True, math.inf, wind_speed)
    times = ("base", 0, 0), ("mast", 20, 55), ("base", 75, 75)
    simulated.take(vehicle_plan_of(mission, *times), 0.0)
    simulated.advance(1000)
    assert simulated.current.time == approx(55 + 200 / (10 - wind_speed))


def test_a_fixed_wing_goes_round_its_orbit_and_leaves_after_a_whole_lap():
    _, simulated = wing_pass()
    radius = WING["turn_radius"]
    for time, x, y, yaw in [
        (25, 200 + radius, -radius, -math.pi / 2),
        (35, 200 - radius, -radius, math.pi / 2),
        (45, 250, 0, 0),
    ]:
        simulated.advance(time)
        assert (*simulated.current.position, simulated.yaw) == approx((x, y, 0, yaw), abs=1e-9)
        assert (simulated.speed, simulated.current.done) == (approx(10), ("mast",))
    simulated.advance(1000)
    assert simulated.current[:4] == approx((60, 1400, 600, 400))


@pytest.mark.parametrize(
    ("poi", "departure", "laps"),
    [({"dwell": 21}, 40, 2), ({"window": [56, 99]}, 40, 3), ({"dwell": 0}, 20, 0), ({}, 80, 3)],
)
def test_it_flies_the_laps_that_the_dwell_the_window_or_the_departure_needs(poi, departure, laps):
    _, simulated = wing_pass(poi, departure)
    simulated.advance(1000)
    assert simulated.current.time == approx(40 + 20 * laps)


def test_a_wind_that_makes_it_early_adds_no_lap():
    """At 15 m/s it is 6.7 s early. Along the track alone, a lap takes 1 / √(1 - 0.5²) as long."""
    wind = {"velocity": [1e-9, 0], "spread": 3, "rule": "along_track"}
    _, simulated = wing_pass(wind_speed=5, wind=wind)
    simulated.advance(1000)
    assert simulated.current.time == approx(400 / 15 + 20 / math.sqrt(0.75))


def test_a_wind_that_slows_its_laps_leaves_their_number_as_planned():
    """Five laps of 20 s / √(1 - 0.6²), though four would fill the planned time."""
    wind = {"velocity": [1e-9, 0], "spread": 3, "rule": "along_track"}
    _, simulated = wing_pass(departure=120, wind_speed=6, wind=wind)
    simulated.advance(1000)
    assert simulated.current.time == approx(400 / 16 + 5 * 25)


def test_its_laps_count_for_exposure():
    """Round a threat, a lap takes 2π / r³. Its chords are a little nearer."""
    radius = WING["turn_radius"]
    threats = [{"id": "radar", "position": [200, -radius], "strength": 1}]
    _, simulated = wing_pass(departure=60, threats=threats)
    simulated.advance(20)
    before = simulated.exposure
    simulated.advance(60)
    assert simulated.exposure - before == approx(2 * math.tau / radius**3, rel=0.01)


def test_the_radio_link_is_lost_on_the_far_side_of_its_orbit():
    """The range ends on the line through the orbit's centre, so half of each lap is beyond it."""
    far = 1e6
    radio = {"station": [200, far], "station_range": far + WING["turn_radius"], "relay_range": 1}
    mission, simulated = wing_pass(departure=60)
    fleet = FleetSimulation(mission.model_copy(update={"radio": Radio(**radio)}))
    fleet.vehicles["uv"].take(simulated.vehicle_plan, 0.0)
    for time in (27, 1000):
        fleet.vehicles["uv"].advance(time)
    assert fleet.seconds_unlinked() == {"uv": approx(20, abs=0.01)}


def test_it_runs_dry_on_its_orbit():
    _, simulated = wing_pass({"dwell": 999})
    simulated.advance(20)
    simulated.set_burn_factor(18)
    simulated.advance(1000)
    assert (simulated.current.failure, simulated.speed) == ("ran out of fuel", 0)
    assert simulated.current.position == approx((200, -2 * WING["turn_radius"], 0))


def test_diverted_in_its_orbit_it_ends_the_lap_first():
    mission, simulated = wing_pass(departure=100)
    simulated.advance(50)
    here = Stop(kind="waypoint", position=(200, 0), arrival=50, departure=50, heading=0)
    end = simulated.vehicle_plan.route.stops[-1]
    simulated.take(vehicle_plan_for(mission, Route(vehicle="uv", stops=[here, end]), 2), 50)
    simulated.advance(1000)
    assert (simulated.current.time, simulated.current.distance) == approx((80, 400))


@pytest.mark.parametrize("received", [23, 38, 45])
def test_a_route_made_during_its_dwell_adds_no_lap_and_no_way_back(received):
    mission, simulated = wing_pass()
    simulated.advance(received)
    seen = Stop(kind="waypoint", position=(200, 0), arrival=22, departure=22, heading=0)
    stops = [seen, *simulated.vehicle_plan.route.stops[1:]]
    simulated.take(vehicle_plan_for(mission, Route(vehicle="uv", stops=stops), 2), received)
    simulated.advance(1000)
    assert (simulated.current.time, simulated.current.distance) == approx((60, 400))


@pytest.mark.parametrize("line", [[], [[100, 0, 20]]])
def test_seen_on_the_way_out_it_does_not_turn_round_on_the_way_back(line):
    mission, _ = quad_sortie()
    mission = mission.replace(pois=[mission.pois[0].replace(line=line)])
    ahead = ("mast", *line, ABOVE, "base")
    fleet, simulated = start_fleet(mission, untimed(mission, "base", ABOVE, *ahead))
    fleet.advance(46)
    fleet.offer(untimed(mission, (190, 0, 20), *ahead, revision=2))
    fleet.advance(1000)
    assert (simulated.current.done, simulated.current.distance) == (("mast",), approx(440))
    assert fleet.duration == approx(94)


def test_a_new_route_skips_no_refuelling_between_a_landing_and_a_take_off_of_no_height():
    """It lands from 24 to 28 s, refuels for 10 s, and takes 3 + 21 + 4 s to get home."""
    pad = {"id": "pad", "position": [210, 0], "refuel": True, "refuel_time": 10}
    motion = {"model": "multirotor", "takeoff_time": 3, "landing_time": 4}
    mission = mission_of(depots=[pad], vehicle={"motion": motion, "endurance": 30})
    ahead = (210, 0), "pad", (210, 0), "base"
    fleet, simulated = start_fleet(mission, untimed(mission, "base", *ahead))
    fleet.advance(30)
    fleet.offer(untimed(mission, *ahead, revision=2))
    fleet.advance(1000)
    assert (simulated.current.failure, fleet.duration) == ("", approx(66))


def test_on_an_ideal_vehicles_plan_a_fixed_wing_pays_for_its_turn_and_a_whole_lap():
    """Turning back takes half a lap."""
    mission = mission_of([MAST], vehicle={"motion": WING})
    fleet, _ = start_fleet(mission, untimed(mission, "base", "mast", "base"))
    fleet.advance(1000)
    assert fleet.duration == approx(40 + 20 + 10)


@pytest.mark.parametrize("seed", range(24))
def test_a_checked_plan_is_flown_as_planned(seed):
    mission = motion_mission(seed)
    fleet = FleetSimulation(mission)
    for route in plan(mission, method="search", iterations=30).routes:
        simulated = fleet.vehicles[route.vehicle]
        simulated.take(vehicle_plan_for(mission, route), 0.0)
        for before, stop in zip(route.stops, route.stops[1:], strict=False):
            # Halfway along each leg, so that a wait at its end cannot hide that it is early.
            if stop.arrival > before.departure + 1e-3:
                simulated.advance((before.departure + stop.arrival) / 2)
                halfway = [(a + b) / 2 for a, b in zip(before.position, stop.position, strict=True)]
                assert simulated.current.position == approx(halfway, abs=1e-4)
        simulated.advance(1e9)
        state = simulated.current
        assert (simulated.activity, set(state.done)) == (VehicleState.IDLE, set(route.pois))
        assert state.time == approx(route.stops[-1].arrival if route.stops else 0)
        assert state[2:4] == approx((route.fuel_used or 0, route.distance or 0))
        assert simulated.exposure == approx(route.exposure or 0, rel=1e-6, abs=0)
