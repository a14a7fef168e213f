"""Missions with areas, and a measure of coverage that shares no code with the package."""

import itertools
import math
import random

import numpy as np
import shapely

from recon_planner import Mission

FIELD = [[0, 0], [400, 0], [400, 200], [0, 200]]
CAMERA = {"focal_length": 10, "sensor_width": 10, "image_width": 4000, "image_height": 3000}
"""Its picture is as wide as the height."""
WING = {"speed": 15, "motion": {"model": "fixed_wing", "turn_radius": 40}}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def survey(area=None, fleet=({},), depot=(0, 0), refuel=False, **fields):
    """One area, by default 400 m by 200 m with lines 40 m apart, at the least cost."""
    area = {"id": "field", "polygon": FIELD, "spacing": 40} | (area or {})
    vehicles = [{"id": f"v{k}", "start": "pad", "speed": 10} | v for k, v in enumerate(fleet)]
    depots = [{"id": "pad", "position": list(depot), "refuel": refuel}]
    data = {"objective": "cost", "depots": depots, "areas": [area], "vehicles": vehicles}
    return Mission.from_data(data | fields)


def lines_of(plan):
    """The vehicle and the two stops of each marked leg."""
    return [
        (r.vehicle, a, b) for r in plan.routes for a, b in itertools.pairwise(r.stops) if a.area
    ]


def sampled_share(mission, plan, area, count=20_000):
    """Of random points of the polygon less its holes: the share that lies in some footprint."""
    shape = shapely.Polygon(area.polygon, area.holes)
    points = np.random.default_rng(0).uniform(shape.bounds[:2], shape.bounds[2:], (count, 2))
    points = points[shapely.contains_xy(shape, *points.T)]
    seen, fleet = np.zeros(len(points), bool), {v.id: v for v in mission.vehicles}
    for name, a, b in lines_of(plan):
        start, end = np.array(a.position[:2]), np.array(b.position[:2])
        if a.area == area.id and (length := math.dist(start, end)):
            (east, north), half = (end - start) / length, area.spacing_for(fleet[name]) / 2
            along, across = ((points - start) @ [[east, -north], [north, east]]).T
            seen |= (abs(across) <= half) & (along >= -half) & (along <= length + half)
    return seen.mean()


def _star(rng, x, y, radius, corners):
    angles = [(k + 0.8 * rng.random()) * math.tau / corners for k in range(corners)]
    reach = [radius * rng.uniform(0.45, 1) for _ in angles]
    return [[x + r * math.cos(a), y + r * math.sin(a)] for a, r in zip(angles, reach, strict=True)]


def random_survey(seed):
    """One or two concave areas, with a random choice of the other rules."""
    rng = random.Random(seed)

    def maybe(chance, **fields):
        return fields if rng.random() < chance else {}

    areas = []
    for k in range(rng.choice((1, 1, 2))):
        x, y = rng.uniform(-100, 300), rng.uniform(150, 300)
        outline = _star(rng, x, y, rng.uniform(120, 260), rng.randint(5, 12))
        area = {"id": f"area{k}", "polygon": outline, "reward": rng.choice((1, 10))}
        area |= maybe(0.3, holes=[_star(rng, x, y, 25, 4)]) | maybe(0.15, window=[60, 9000])
        stated = {"spacing": rng.choice((25, 40, 60))} | maybe(0.6, height=rng.choice((20, 60)))
        areas.append(area | (maybe(0.3, height=80, side_overlap=0.5) or stated))
    motions = (None, "arducopter", "arducopter", "ardurover", WING["motion"])
    kinds, fleet = rng.sample(motions, rng.choice((1, 1, 2))), []
    for _ in range(rng.choice((1, 2, 3))):
        vehicle = {"speed": rng.choice((10, 15)), "motion": rng.choice(kinds)}
        vehicle |= {"camera": CAMERA | maybe(0.4, focal_length=6)}
        fleet.append(vehicle | maybe(0.4, endurance=rng.uniform(300, 600)))
    fields = {"objective": rng.choice(("reward", "cost", "makespan")), "areas": areas}
    if fields["objective"] == "reward" and rng.random() < 0.5:
        fleet = [v | {"max_duration": 250} | maybe(0.3, availability=0.8) for v in fleet]
    zones = [{"id": "mast", "centre": [rng.uniform(0, 200), 280], "radius": rng.uniform(5, 60)}]
    zones += [{"id": "farm", "polygon": _star(rng, rng.uniform(-100, 300), 150, 70, 5)}]
    fields |= maybe(0.5, keep_out=zones, clearance=rng.choice((0, 5, 30)))
    fields |= maybe(0.2, keep_in=[{"id": "fence", "polygon": box(-300, -500, 330, 420)}])
    fields |= maybe(0.3, wind={"velocity": [rng.uniform(-4, 4), 3]})
    fields |= maybe(0.25, separation={"horizontal": 10, "vertical": 6, "time": 2})
    fields |= maybe(0.3, pois=[{"id": "well", "position": [-50, -40], "dwell": 5}])
    fields |= maybe(0.1, radio={"station": [0, -100], "station_range": 900})
    return survey(None, fleet, (0, -100), True, **fields)
