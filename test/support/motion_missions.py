"""Seeded missions in which vehicles have a motion, on the scale of `random_missions`."""

import math
import random

from random_missions import ALL_RULES, TERRAIN_RULES, random_mission, with_targets

MODELS = ("multirotor", "differential", "fixed_wing")


def random_motion(rng, model):
    """Each figure is left out now and then."""
    flight = {
        "climb_rate": rng.uniform(0.3, 1.5),
        "descent_rate": rng.uniform(0.3, 1.5),
        "takeoff_time": rng.uniform(0, 4),
        "landing_time": rng.uniform(0, 4),
        "cruise_height": rng.uniform(0, 6),
    }
    stopping = {"acceleration": rng.uniform(0.2, 2), "settle_time": rng.uniform(0, 2)}
    figures = {
        "multirotor": flight | stopping | {"corner_share": rng.uniform(0, 1)},
        "differential": stopping | {"turn_rate": rng.uniform(0.3, 2)},
        "fixed_wing": flight,
    }[model] | {"margin": rng.uniform(0, 0.06)}
    figures = {name: value for name, value in figures.items() if rng.random() < 0.75}
    turns = {"turn_radius": rng.uniform(1, 6)} if model == "fixed_wing" else {}
    return {"model": model} | figures | turns


def with_motion(mission, seed, models=MODELS):
    """The first vehicle gets one of these models, and most others do."""
    rng = random.Random(f"motion {seed}")
    wind = max(map(abs, mission.wind.reserve_speeds)) if mission.wind else 0
    vehicles = []
    for k, vehicle in enumerate(mission.vehicles):
        if k == 0 or rng.random() < 0.7:
            motion = random_motion(rng, rng.choice(models))
            full = vehicle.range and 1.8 * vehicle.range
            speed = max(vehicle.speed, 1.3 * wind)
            battery = {"range": None, "endurance": full and full / speed}
            vehicle = vehicle.replace(
                motion=motion,
                kind="ground" if motion["model"] == "differential" else "air",
                speed=speed,
                ceiling=None,
                reserve=rng.choice([0, 0.1, 0.2]),
                **(battery if rng.random() < 0.5 else {"range": full}),
            )
        vehicles.append(vehicle)
    links = mission.links
    if links and any(vehicle.is_fixed_wing for vehicle in vehicles):
        links = [link.replace(distance=None) for link in links]
    depots = [
        depot.replace(heading=rng.uniform(-math.pi, math.pi)) if rng.random() < 0.2 else depot
        for depot in mission.depots
    ]
    return mission.replace(vehicles=vehicles, links=links, depots=depots)


def motion_mission(seed, models=MODELS, rules=ALL_RULES | TERRAIN_RULES):
    """With bent and sloping strips, and with places that coincide, now and then."""
    rng = random.Random(f"shapes {seed}")
    mission = with_targets(random_mission(seed, rules), seed)
    pois = []
    for poi in mission.pois:
        if poi.line and rng.random() < 0.5:
            x, y, z = poi.line[0]
            bend = [x + rng.uniform(-20, 20), y + rng.uniform(-20, 20), z + rng.choice([0, 3])]
            poi = poi.replace(line=[*poi.line, bend])
        elif rng.random() < 0.1:
            other = rng.choice([*mission.depots, *pois])
            poi = poi.replace(position=(other.strip if other in pois else [other.position])[-1])
        pois.append(poi)
    merges = mission.links is None and not any(v.failure_per_poi for v in mission.vehicles)
    radius = rng.choice([0, 0, 0, 15]) if merges else 0
    return with_motion(mission.replace(pois=pois, merge_radius=radius), seed, models)
