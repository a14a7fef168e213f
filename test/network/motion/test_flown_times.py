"""Plans by the presets take about as long as their exports did on ArduPilot 4.5.7 in simulation.

docs/validation.md has the method.
"""

import pytest

import recon_planner
from recon_planner import Mission


@pytest.mark.parametrize(
    ("preset", "speed", "position", "dwell", "wind", "flown"),
    [
        ("arducopter", 8, [120, 50, 0], 10, None, 112.6),
        ("arducopter", 12, [300, -200, 70], 0, [3, 0], 132.0),
        ("arduplane", 20, [900, 500, 0], 0, None, 180.2),
        ("arduplane", 22, [-700, 600, 90], 30, [-3, 0], 188.8),
        ("ardurover", 2, [-40, 25, 0], 5, None, 66.4),
    ],
)
def test_a_trip_to_one_poi_takes_its_recorded_time(preset, speed, position, dwell, wind, flown):
    data = {
        "depots": [{"id": "base", "position": [0, 0], "heading": 0}],
        "pois": [{"id": "p", "position": position, "dwell": dwell}],
        "vehicles": [{"id": "v", "start": "base", "speed": speed, "motion": preset}],
        "wind": wind and {"velocity": wind},
    }
    (route,) = recon_planner.plan(Mission.from_data(data), method="search", iterations=20).routes
    assert route.stops[-1].arrival == pytest.approx(flown, rel=0.03)
