"""Time, fuel and distance along a route, worked by hand."""

import math

from pytest import approx
from slow_legs import with_slow_legs
from small_missions import mission

from recon_planner.model import Stop, Vehicle
from recon_planner.network.network import build_network
from recon_planner.network.reach import servable
from recon_planner.routing.resources import (
    Leg,
    Resources,
    Stay,
    extend,
    resources_along,
    straight_leg,
)
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Tour


def test_a_leg_takes_its_seconds_fuel_and_length_apart():
    arrival, departure = extend(Resources(10, 100, 5, 1), Leg(seconds=7, fuel=30, length=20))
    assert arrival == departure == (17, 70, 35, 21)


def test_hovering_burns_from_arrival_to_departure():
    stay = Stay(opens=20, service=3, idle_burn=2)
    assert extend(Resources(10, 100), Leg(5, 10, 10), stay).departure == (23, 74, 26, 10)
    late = stay._replace(departure=30)
    assert extend(Resources(10, 100), Leg(5, 10, 10), late).departure == (30, 60, 40, 10)


def test_fuel_along_timed_stops_is_filled_at_each_landing_but_the_first():
    drone = Vehicle(id="d", start="base", kind="air", speed=2, range=100, start_fuel=0.5)
    times = [(0, 4), (9, 12), (17, 30), (35, 35)]
    stops = [Stop(kind="waypoint", position=(0, 0), arrival=a, departure=d) for a, d in times]
    states = resources_along(drone, stops, [True, False, True, False])
    assert [(a.tank, d.tank) for a, d in states] == [(50, 50), (40, 34), (24, 100), (90, 90)]


def test_a_straight_leg_against_the_wind():
    windy = mission({"a": (10, 0)}, [{"kind": "air", "speed": 10}], wind={"velocity": [-5, 0]})
    ends = windy, windy.vehicles[0], (0, 0, 0), (100, 0, 0), 100
    assert straight_leg(*ends) == approx((20, 200, 100))
    assert straight_leg(*ends, wind_speed=10).seconds == math.inf


def test_the_schedule_and_the_reach_take_time_from_its_own_table():
    plain = build_network(mission({"a": (10, 0)}, [{"speed": 2, "range": 20, "max_duration": 11}]))
    slow = with_slow_legs(plain, 0)
    out, back = (slow.legs[0].unit_seconds[0, a, b] / 2 for a, b in ((0, 1), (1, 0)))
    route = timed_route(slow, 0, Tour.quickest([0, 1, 0]))
    assert [stop.arrival for stop in route.stops] == approx([0, out, out + back])
    assert (route.fuel_used, route.distance, out + back > 11) == (20, 20, True)
    assert (servable(plain)[0, 1], servable(slow)[0, 1]) == (True, False)
