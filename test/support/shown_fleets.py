"""Two aircraft that meet or are kept apart, with plans worked by hand."""

from shown_plans import ORIGIN, at, checked, depot, poi

QUAD = {"model": "multirotor", "climb_rate": 2, "descent_rate": 2, "cruise_height": 20}
RULE = {"horizontal": 10, "vertical": 8}


def crossing(delay=0, b_start=(100, -100), a_height=0, overpass=False, **fields):
    """With no motion, at 10 m/s: `a` flies 200 m east and back, and `b` 200 m north and back.

    Their lines cross at [100, 0], 10 s after each sets out. `b` sets out `delay` seconds late.
    """
    x, y = b_start
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "west", "position": [0, 0]}, {"id": "south", "position": [x, y]}],
        "pois": [
            {"id": "east", "position": [200, 0, a_height]},
            {"id": "north", "position": [x, y + 200]},
        ],
        "vehicles": [
            {"id": name, "start": start, "kind": "air", "speed": 11}
            for name, start in (("a", "west"), ("b", "south"))
        ],
    }
    a = [depot("west", [0, 0], 0), poi("east", [200, 0, a_height], 20), depot("west", [0, 0], 40)]
    b = [depot("south", [x, y], 0, delay), poi("north", [x, y + 200], delay + 20)]
    b.append(depot("south", [x, y], delay + 40))
    if overpass:
        b[2:2] = [at([100, 30, 10], 27), at([100, -30, 10], 33)]
        b[1:1] = [at([100, -30, 10], 7), at([100, 30, 10], 13)]
    return checked(data | fields, {"a": a, "b": b})


def layered():
    """From one pad. `high` waits 30 s, and observes a strip and a POI on the ground from z = 30."""
    data = {
        "origin": ORIGIN,
        "separation": RULE,
        "depots": [{"id": "pad", "position": [0, 0]}],
        "pois": [
            {"id": "mast", "position": [0, 200]},
            {"id": "road", "position": [100, 0], "line": [[200, 0]]},
            {"id": "well", "position": [300, 0]},
        ],
        "vehicles": [
            {"id": name, "start": "pad", "speed": 10, "motion": QUAD} for name in ("low", "high")
        ],
    }
    low = [depot("pad", [0, 0], 0), at([0, 0, 20], 10), poi("mast", [0, 200, 20], 30)]
    low += [at([0, 0, 20], 50), depot("pad", [0, 0], 60)]
    high = [depot("pad", [0, 0], 0, 30), at([0, 0, 30], 45), poi("road", [100, 0, 30], 55)]
    high += [at([200, 0, 30], 65), poi("well", [300, 0, 30], 75, 80), at([0, 0, 30], 110)]
    return checked(data, {"low": low, "high": [*high, depot("pad", [0, 0], 125)]})
