"""Missions on roads, and their shortest paths by a method of their own."""

import math
import random
from itertools import pairwise

from recon_planner.model import Mission

SQUARE = [[0, 0], [100, 0], [100, 100], [0, 100], [0, 0]]


def on_roads(roads, pois, depot=(0, 0), vehicle=(), **fields):
    """A road is a line, or its fields. POIs are positions by id, or their fields."""
    data = {
        "roads": [road if isinstance(road, dict) else {"line": road} for road in roads],
        "depots": [{"id": "base", "position": depot}],
        "pois": [
            {"id": name, **(at if isinstance(at, dict) else {"position": at})}
            for name, at in pois.items()
        ],
        "vehicles": [{"id": "rover", "start": "base", **dict(vehicle)}],
    }
    return Mission.from_data(data | fields)


def one_way(line):
    return {"line": line, "one_way": True}


def town(seed, side=4, pois=6, **fields):
    """A skewed grid of 100 m blocks. Its rim is two-way, and its streets run either way."""
    rng = random.Random(seed)
    at = {
        (i, j): [100 * i + rng.uniform(-20, 20), 100 * j + rng.uniform(-20, 20)]
        for i in range(side)
        for j in range(side)
    }
    roads = []
    for k in range(side):
        for line in ([at[k, j] for j in range(side)], [at[i, k] for i in range(side)]):
            is_one_way = 0 < k < side - 1 and rng.random() < 0.7
            roads.append({"line": line[:: rng.choice((1, -1))], "one_way": is_one_way})
    spots = [[rng.uniform(-30, 100 * side - 70) for _ in "xy"] for _ in range(pois + 1)]
    return on_roads(roads, {f"p{k}": p for k, p in enumerate(spots[1:])}, spots[0], **fields)


def road_distances(mission):
    """By two places, with Floyd and Warshall's method. Each is joined to the nearest road."""
    parts = [(a, b, road.one_way) for road in mission.roads for a, b in pairwise(road.line)]
    on_part, metres = [[a, b] for a, b, _ in parts], {}
    for place in mission.places:
        feet = [_foot(a, b, place.position) for a, b, _ in parts]
        k = min(range(len(parts)), key=lambda k: math.dist(feet[k], place.position))
        on_part[k].append(feet[k])
        metres[place.id, feet[k]] = metres[feet[k], place.id] = math.dist(feet[k], place.position)
    for (first, _, is_one_way), points in zip(parts, on_part, strict=True):
        for a, b in pairwise(sorted(points, key=lambda point: math.dist(first, point))):
            metres[a, b] = math.dist(a, b)
            if not is_one_way:
                metres[b, a] = metres[a, b]
    nodes = {node for pair in metres for node in pair}
    table = {a: {b: 0 if a == b else metres.get((a, b), math.inf) for b in nodes} for a in nodes}
    for via in nodes:
        for row in table.values():
            for b, onward in table[via].items():
                row[b] = min(row[b], row[via] + onward)
    return [[table[a.id][b.id] for b in mission.places] for a in mission.places]


def _foot(a, b, point):
    along = sum((q - p) * (r - p) for p, q, r in zip(a, b, point, strict=True))
    share = along / math.dist(a, b) ** 2
    if not 0 < share < 1:
        return a if share <= 0 else b
    return tuple(p + share * (q - p) for p, q in zip(a, b, strict=True))
