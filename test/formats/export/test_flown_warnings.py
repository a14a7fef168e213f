"""What `export` says of an aircraft with no `motion`, against times worked by hand."""

import pytest
from shown_plans import ORIGIN, at, checked, depot, poi, survey

from recon_planner import Mission, plan
from recon_planner.formats.export.flown_times import flown_sorties
from recon_planner.formats.export.vehicle_path import Heights, vehicle_path
from recon_planner.formats.export.warnings import vehicle_warnings
from recon_planner.model import Motion

COPTER = Motion.model_validate("arducopter")
TAKEOFF = COPTER.takeoff_time + 30 / COPTER.climb_rate
LANDING = COPTER.landing_time + 30 / COPTER.descent_rate
STOP = 10 / COPTER.acceleration + COPTER.settle_time  # Lost on a leg at 10 m/s, from rest to rest.
ARRIVAL = TAKEOFF + 40 + STOP
HOP = ARRIVAL + 6 + 40 + STOP + LANDING


def path_of(mission, found, height=30):
    return vehicle_path(mission, found.routes[0], Heights(height))


def hop_data(window=None, **vehicle):
    return {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [{"id": "p", "position": [400, 0], "dwell": 6, "window": window}],
        "vehicles": [{"id": "v", "start": "base", "kind": "air", "speed": 10} | vehicle],
    }


def hop(**changes):
    """Planned to take 86 s: 400 m east, 6 s there, and back."""
    stops = [depot("base", [0, 0], 0), poi("p", [400, 0], 40, 46), depot("base", [0, 0], 86)]
    return path_of(*checked(hop_data(**changes), {"v": stops}))


def test_a_sortie_takes_its_takeoff_its_stops_and_its_landing_more():
    (sortie,) = flown_sorties(hop())
    assert sortie.arrivals == pytest.approx([ARRIVAL, HOP])
    (warning,) = vehicle_warnings(hop())
    assert f"about {HOP:.0f} s (planned: 86 s). Give it `motion: arducopter`" in warning


def test_a_later_sortie_starts_as_late_as_the_one_before_ended():
    """It holds at `a` and flies through `b`. The planned wait of 30 s on the ground stays."""
    first, second = flown_sorties(path_of(*survey()))
    assert first.seconds == pytest.approx(TAKEOFF + 70 + 14.5 + 2 * STOP + LANDING)
    assert second.departure == pytest.approx(first.arrivals[-1] + 30)
    assert second.seconds == pytest.approx(
        TAKEOFF + 70 + (1 + COPTER.corner_share) * STOP + LANDING
    )


def test_a_route_longer_than_one_table_of_legs_loses_time_at_each_corner():
    corners = [[300 * ((k + 1) // 2), 300 * (k // 2)] for k in range(1, 41)]
    out_and_back = [*corners, *corners[-2::-1]]
    stops = [at(point, 30 * k) for k, point in enumerate(out_and_back, 1)]
    route = [depot("base", [0, 0], 0), *stops, depot("base", [0, 0], 30 * 80)]
    (sortie,) = flown_sorties(path_of(*checked(hop_data(), {"v": route})))
    lost = (1 + 79 * COPTER.corner_share) * STOP
    assert sortie.seconds == pytest.approx(TAKEOFF + 30 * 80 + lost + LANDING)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"endurance": 100}, f"OUT OF BATTERY in the air: sortie 1 needs {HOP:.0f} % of its"),
        ({"range": 2000, "start_fuel": 0.5}, f"sortie 1 needs {HOP:.0f} % of its charge"),
        ({"endurance": 200, "reserve": 0.5}, f"`reserve`: sortie 1 needs {HOP / 2:.0f} %"),
        ({"window": [0, 50]}, f"miss 1 of its 1 windows: 'p' by {ARRIVAL - 50:.0f} s"),
        ({"max_duration": 90}, f"land at {HOP:.0f} s, after its `max_duration` of 90 s"),
    ],
)
def test_each_limit_that_this_breaks_is_named(limits, words):
    _, warning = vehicle_warnings(hop(**limits))
    assert words in warning


def test_limits_that_hold_are_not_named():
    limits = {"endurance": HOP + 1, "window": [0, ARRIVAL + 1], "max_duration": HOP + 1}
    assert len(list(vehicle_warnings(hop(**limits)))) == 1


def test_with_the_motion_that_it_advises_the_plan_takes_that_time_and_nothing_is_said():
    mission = Mission.from_data(hop_data(motion="arducopter"))
    found = plan(mission, method="search", iterations=20)
    assert found.routes[0].stops[-1].arrival == pytest.approx(HOP)
    assert not list(vehicle_warnings(path_of(mission, found)))
