"""`simulate` and `study` for vehicles with a motion, an endurance and a reserve."""

import math
from statistics import NormalDist

import pytest
from pytest import approx
from robot_bench import mission_of
from shown_flights import RADIUS, flights
from shown_plans import checked, depot, poi

from recon_planner import simulate
from recon_planner.model import Threat
from recon_planner.simulation.hazards import exposure_of
from recon_planner.simulation.study.cases import Settings, make_cases, run_case

QUICK = {"iterations": 30, "threads": 1, "method": "search"}
QUAD = {"model": "multirotor", "acceleration": 2, "takeoff_time": 4, "landing_time": 6}


def two_masts(**spare):
    """A trip to one mast takes 4 + 2 × 25 + 6 s, and the 400 m to the other 45 s more."""
    masts = [
        {"id": "east", "position": [200, 0], "reward": 10},
        {"id": "west", "position": [-200, 0], "reward": 4},
    ]
    common = {"start": "base", "speed": 10, "motion": QUAD}
    ace = {"id": "ace", "endurance": 61, "availability": 0.25}
    pois = [masts[0] | {"rewards": {"ace": 20}}, masts[1]]
    return mission_of(pois, vehicles=[ace | common, {"id": "spare"} | common | spare])


@pytest.mark.parametrize(
    ("spare", "stochastic", "deterministic"),
    [
        ({"endurance": 106}, 14, 9),
        ({"endurance": 104}, 11, 9),
        ({"endurance": 106, "reserve": 0.1}, 11, 9),
        ({"endurance": 106, "reserve": 0.5}, 5, 5),
    ],
)
def test_the_vss_counts_the_motion_the_endurance_and_the_reserve(spare, stochastic, deterministic):
    mission = two_masts(**spare)
    result = simulate(mission, replans=0, **QUICK)
    (case,) = make_cases([("masts", 0, mission)], [0.25], "ace", Settings("search", None, 30))
    for figures in (result, run_case(case)):
        assert (figures.stochastic, figures.deterministic) == approx((stochastic, deterministic))


def test_perfect_information_and_re_planning_count_them_too():
    """Planned: `spare` east and `ace` west. With `ace` there, swapping them gains 10."""
    result = simulate(two_masts(endurance=104), **QUICK)
    assert (result.perfect_information.value, result.replanning.value) == approx((2.5, 0))


def test_laps_add_exposure_if_the_vehicle_lives_to_fly_them():
    """Round a threat, a lap takes 2π / r³. Its chords are a little nearer."""
    mission, planned = flights(wing={"failure_per_poi": 0.5})
    mission = mission.replace(threats=[Threat(id="radar", position=(240, -RADIUS, 30))])
    wing = planned.routes[1]
    passing = wing.replace(stops=[stop.replace(orbit=None) for stop in wing.stops])
    more, less = (exposure_of(mission, planned.replace(routes=[r])) for r in (wing, passing))
    laps = 2 * math.tau / RADIUS**3
    assert more.planned - less.planned == approx(laps, rel=0.01)
    assert more.expected - less.expected == approx(laps / 2, rel=0.01)


def calm_but_uncertain(vehicle, stops, dwell):
    """The wind blows along the x axis, at 0 ± 4 m/s. The mast is 200 m north, across it."""
    wind = {"velocity": [1e-9, 0], "spread": 4, "rule": "along_track"}
    places = [{"id": "mast", "position": [0, 200], "dwell": dwell}]
    mission = mission_of(places, [{"id": "field", "position": [0, 400]}], vehicle, wind=wind)
    return checked(mission.model_dump(exclude_unset=True), {"uv": stops})


def test_a_wind_that_slows_only_its_laps_can_run_it_dry():
    """Five laps take 100 s / √(1 - w²), so 25 s to spare last up to w = 0.6, or 1.5 deviations."""
    motion = {"model": "fixed_wing", "turn_radius": RADIUS, "takeoff_time": 10}
    stops = [depot("base", [0, 0], 0), poi("mast", [0, 200], 30, 130, orbit=RADIUS)]
    stops = [stop | {"heading": math.pi / 2} for stop in (*stops, depot("field", [0, 400], 150))]
    vehicle = {"motion": motion, "end": "field", "endurance": 175, "reserve": 0.1}
    mission, planned = calm_but_uncertain(vehicle, stops, 90)
    result = simulate(mission, plan=planned, runs=50_000, **QUICK)
    (risk,) = result.stochastic_plan.dry_risks
    assert risk.planned == approx(2 * NormalDist().cdf(-1.5), abs=0.005)
    assert risk.drawn.value == approx(2 * NormalDist().cdf(-1.5), abs=0.005)
