"""The figures of autopilots and robots with their default parameters.

docs/motion.md says where each figure comes from.
"""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "arducopter": {
        "model": "multirotor",
        "acceleration": 1.94,
        "settle_time": 1.47,
        "corner_share": 0.3,
        "climb_rate": 2.57,
        "descent_rate": 1.51,
        "takeoff_time": 6.5,
        "landing_time": 18.6,
        "cruise_height": 30.0,
        "margin": 0.04,
    },
    "arduplane": {
        "model": "fixed_wing",
        "turn_radius": 120.0,
        "climb_rate": 4.0,
        "descent_rate": 2.0,
        "takeoff_time": 1.0,
        "landing_time": 9.0,
        "cruise_height": 50.0,
        "margin": 0.06,
    },
    "ardurover": {
        "model": "differential",
        "acceleration": 1.0,
        "settle_time": 1.2,
        "turn_rate": 0.85,
        "margin": 0.05,
    },
    "turtlebot3": {
        "model": "differential",
        "acceleration": 2.5,
        "turn_rate": 1.0,
        "margin": 0.03,
    },
}
