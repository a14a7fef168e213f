"""Sweeps worked by hand, for the exports. They are not put to the checker."""

from exported_items import QUAD
from shown_plans import ORIGIN, at, depot

from recon_planner import Mission, Plan

# From 50 m, a pixel is 50 * 10 / (10 * 1000) m, so a picture is 50 m wide and 40 m long.
CAMERA = {"focal_length": 10, "sensor_width": 10, "image_width": 1000, "image_height": 800}
FIELD = {
    "id": "field",
    "polygon": [[90, -10], [410, -10], [410, 30], [90, 30]],
    "holes": [[[200, 5], [210, 5], [210, 15]]],
    "height": 50,
    "side_overlap": 0.6,
    "front_overlap": 0.7,
}
TRIGGER = 12.0


def planned(stops, vehicle=None, **changes):
    data = {
        "origin": ORIGIN,
        "depots": [{"id": "base", "position": [0, 0]}],
        "areas": [FIELD],
        "vehicles": [
            {"id": "v", "start": "base", "speed": 10, "kind": "air", "camera": CAMERA}
            | {"motion": QUAD | {"cruise_height": 50}}
            | (vehicle or {})
        ],
    }
    plan = {"status": "feasible", "routes": [{"vehicle": "v", "stops": stops}]}
    return Mission.from_data(data | changes), Plan.from_data(plan)


def flight(points, vehicle=None, end=("base", [0, 0, 0]), **changes):
    """Through (position, seconds of stay, area) at full speed: no leg is given time to spare."""
    stops, clock = [depot("base", [0, 0, 0], 0)], 30.0
    for position, stay, area in points:
        stops.append(at(position, clock, clock + stay, area=area))
        clock += stay + 0.01
    return planned([*stops, depot(*end, clock + 60)], vehicle, **changes)


def two_lines(vehicle=None, z=50, **changes):
    """East along y = 0, in line with the leg from the depot, and back along y = 20."""
    corners = [(0, 0), (100, 0), (400, 0), (400, 20), (100, 20), (0, 0)]
    areas = [None, "field", None, "field", None, None]
    points = [([x, y, z], 0, area) for (x, y), area in zip(corners, areas, strict=True)]
    return flight(points, vehicle, **changes)
