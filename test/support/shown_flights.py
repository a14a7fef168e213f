"""A plan with a multirotor and a fixed wing, worked by hand."""

import math

from shown_plans import at, checked, depot, poi

RADIUS = 100 / math.pi


def flights(quad=(), wing=(), **changes):
    """Both fly at 10 m/s, 30 m up.

    The quad takes 15 + 3 s up, 20 + 5 s each way, 5 s at `roof` and 30 + 4 s down. The wing takes
    5 + 3 s for its 50 m climb-out, flies two 20 s laps at `mast`, and lands in 5 + 4 s.
    """
    both = {"takeoff_time": 3, "landing_time": 4, "cruise_height": 30}
    rotor = {"model": "multirotor", "acceleration": 2, "climb_rate": 2, "descent_rate": 1} | both
    plane = {"model": "fixed_wing", "turn_radius": RADIUS} | both
    common = {"start": "base", "speed": 10}
    data = {
        "name": "flights",
        "depots": [{"id": "base", "position": [0, 0]}, {"id": "field", "position": [480, 0]}],
        "pois": [
            {"id": "roof", "position": [0, 200], "dwell": 5},
            {"id": "mast", "position": [240, 0], "dwell": 25},
        ],
        "vehicles": [
            {"id": "quad", "motion": rotor, "endurance": 200, "reserve": 0.25}
            | common
            | dict(quad),
            {"id": "wing", "motion": plane, "range": 2000, "end": "field"} | common | dict(wing),
        ],
    }
    rotor_stops = [depot("base", [0, 0], 0), at([0, 0, 30], 18), poi("roof", [0, 200, 30], 43, 48)]
    rotor_stops += [at([0, 0, 30], 73), depot("base", [0, 0], 107)]
    plane_stops = [depot("base", [0, 0], 0), at([40, 0, 30], 8)]
    plane_stops += [poi("mast", [240, 0, 30], 28, 68, orbit=-RADIUS), at([440, 0, 30], 88)]
    plane_stops += [depot("field", [480, 0], 97)]
    routes = {"quad": rotor_stops, "wing": [stop | {"heading": 0} for stop in plane_stops]}
    return checked(data | changes, routes)
