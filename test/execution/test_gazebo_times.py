"""Sorties that a `turtlebot3` drove in Gazebo Fortress, with no timetable to wait for.

docs/validation.md has the method. Dwells are left out of the seconds.
"""

import itertools

import pytest
from pytest import approx
from robot_bench import DirectController, start_fleet, vehicle_plan_of

from recon_planner import plan
from recon_planner.execution.controller import Limits
from recon_planner.model import Mission

# The speed, the first heading, the stops, and the seconds.
SORTIES = [
    (
        0.2,
        1.36,
        [(3.34, 1.68), (3.81, 0.95), (2.42, 1.07), (1.86, 1.22), (2.81, 2.04), (3.39, 2.53)],
        30.28,
    ),
    (0.15, -0.18, [(1.08, 1.66), (2.83, 2.98), (2.15, 2.81), (1.32, 3.09)], 28.0),
    (0.15, 2.82, [(1.32, 3.09), (0.47, 2.9), (2.99, 1.27), (2.44, 0.86), (1.08, 1.66)], 45.4),
]


def mission_along(speed, heading, points):
    """Its links allow only this order."""
    places = [{"id": f"p{k}", "position": point} for k, point in enumerate(points)]
    first, *pois, last = places
    vehicle = {"id": "uv", "start": "p0", "end": last["id"], "speed": speed, "motion": "turtlebot3"}
    data = {"depots": [first | {"heading": heading}, last], "pois": pois, "vehicles": [vehicle]}
    links = [{"from": a["id"], "to": b["id"]} for a, b in itertools.pairwise(places)]
    return Mission.from_data(data | {"links": links})


@pytest.mark.parametrize(("speed", "heading", "points", "seconds"), SORTIES)
def test_the_preset_plans_the_time_that_gazebo_took(speed, heading, points, seconds):
    (route,) = plan(mission_along(speed, heading, points), method="search", iterations=20).routes
    assert [stop.position[:2] for stop in route.stops] == points
    assert seconds == approx(route.stops[-1].arrival, rel=0.05)


@pytest.mark.parametrize(("speed", "heading", "points", "seconds"), SORTIES)
def test_the_controller_still_takes_the_time_that_it_took_there(speed, heading, points, seconds):
    """On the simulator's drive. If this fails, the preset needs fitting again."""
    mission = mission_along(speed, heading, points)
    overdue = vehicle_plan_of(mission, *((f"p{k}", 0, 0) for k in range(len(points))))
    fleet, drive = start_fleet(mission, overdue, DirectController(Limits(speed, 2.5, 1.0, 0.05)))
    while not fleet.at_rest:
        fleet.advance(0.04)
    assert drive.current.time == approx(seconds, rel=0.03)
