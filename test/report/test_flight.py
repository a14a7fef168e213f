import math

import pytest
from motion_missions import motion_mission
from pytest import approx
from shown_flights import RADIUS, flights

from recon_planner import plan
from recon_planner.model import Wind
from recon_planner.report.flight import orbits_of, timed_path
from recon_planner.report.timeline import Timelines


def test_the_path_goes_round_each_lap():
    mission, planned = flights()
    path = timed_path(mission, planned.routes[1])
    at = {round(time, 6): position for time, position in path}
    assert len(path) == len(at) == 5 + 2 * 36
    assert at[28] == at[48] == at[68] == (240, 0, 30)
    assert at[33] == at[53] == approx((240 + RADIUS, -RADIUS, 30))
    assert at[38] == approx((240, -2 * RADIUS, 30))


def test_in_wind_the_half_of_a_lap_that_is_flown_upwind_takes_longer():
    """At half its airspeed, the integrals of 1 / (1 ± sin θ / 2) over half a turn are as 1 to 2."""
    mission, planned = flights()
    windy = mission.replace(wind=Wind(velocity=(0, -5), rule="along_track"))
    (orbit,) = orbits_of(windy, planned.routes[1])
    far = [t for t, at in timed_path(windy, planned.routes[1]) if at[1] < 1e-9 - 2 * RADIUS]
    assert (orbit.whole, far[0]) == (2, approx(28 + 20 / 3, abs=0.02))


def test_merged_pois_share_their_laps():
    mission, planned = flights()
    *before, mast, top, field = planned.routes[1].stops
    both = mast.replace(departure=35), mast.replace(id="roof", arrival=35)
    route = planned.routes[1].replace(stops=[*before, *both, top, field])
    assert timed_path(mission, route) == timed_path(mission, planned.routes[1])


@pytest.mark.parametrize("seed", range(12))
def test_the_timeline_and_the_fuel_of_any_plan_agree_with_its_stops(seed):
    mission = motion_mission(seed)
    timelines, vehicles = Timelines(mission), {one.id: one for one in mission.vehicles}
    for route in (r for r in plan(mission, method="search", iterations=10).routes if r.stops):
        entries, fuel = timelines.entries(route), dict(reversed(timelines.fuel(route)))
        times = [route.stops[0].arrival, *(entry.end for entry in entries)]
        assert [entry.start for entry in entries] == approx(times[:-1], abs=1e-5)
        assert times[-1] == approx(route.stops[-1].departure)
        assert {entry.place for entry in entries if entry.kind == "observe"} == set(route.pois)
        kinds, full = [entry.kind for entry in entries], vehicles[route.vehicle].capacity
        motion = vehicles[route.vehicle].motion
        if motion and motion.takeoff_time and motion.landing_time and route.pois:
            assert kinds.count("takeoff") == kinds.count("landing") == 1 + kinds.count("refuel")
        if full and not math.isclose(route.stops[-1].arrival, route.stops[-2].departure):
            assert fuel[route.stops[-1].arrival] == approx(route.stops[-1].fuel, abs=1e-6)
