"""One vehicle of each model, with figures that are easy to work with by hand."""

import math

from recon_planner import Mission

# A stop from full speed loses 10 / 2 + 1 = 6 s. A take-off takes 15 s, and a landing 27 s.
QUAD = {
    "speed": 10,
    "motion": {
        "model": "multirotor",
        "acceleration": 2,
        "settle_time": 1,
        "corner_share": 0.5,
        "climb_rate": 2,
        "descent_rate": 1,
        "takeoff_time": 5,
        "landing_time": 7,
        "cruise_height": 20,
    },
}
# A stop loses 2 s, and a right angle takes 1 s.
ROBOT = {
    "speed": 1,
    "motion": {"model": "differential", "acceleration": 0.5, "turn_rate": math.pi / 2},
}
# A lap takes 10π s.
WING = {"speed": 10, "motion": {"model": "fixed_wing", "turn_radius": 50}}


def moving(vehicle, **figures):
    return vehicle | {"motion": vehicle["motion"] | figures}


def one_poi(vehicle, position, poi=None, base=None, **fields):
    """From `base` at the origin to the POI `p`, and back."""
    data = {
        "depots": [{"id": "base", "position": [0, 0], **(base or {})}],
        "pois": [{"id": "p", "position": position, **(poi or {})}],
        "vehicles": [{"id": "v", "start": "base", **vehicle}],
    }
    return Mission.from_data(data | fields)


def u_turn(vehicle=WING, poi=None, **fields):
    """East to `p` at 200 m, and west to a runway that is one turn's width to the north."""
    depots = [
        {"id": "base", "position": [0, 0], "heading": 0},
        {"id": "strip", "position": [0, 100], "heading": math.pi},
    ]
    return one_poi(vehicle | {"end": "strip"}, [200, 0], poi, depots=depots, **fields)
