"""Seeded missions with several like vehicles, a `separation`, and any other rules."""

import random

from coupled_missions import random_coupled_mission
from motion_missions import MODELS, motion_mission, with_motion
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner.model import Separation


def random_separation(rng):
    vertical, time = rng.choice([None, 1, 2, 4]), rng.choice([0, 0, 2, 8])
    return Separation(horizontal=rng.uniform(1, 10), vertical=vertical, time=time)


def fleet_mission(seed):
    """Copies of the first vehicle have POIs of their own near the base, so that paths meet."""
    rng = random.Random(f"fleet {seed}")
    models = rng.choice([None, MODELS, MODELS[:1], MODELS[:1], MODELS[1:2], MODELS[2:]])
    if seed % 4 == 3:
        mission = random_coupled_mission(seed)
        mission = with_motion(mission, seed, [rng.choice(MODELS[:2])]) if models else mission
    elif models:
        mission = motion_mission(seed, models)
    else:
        mission = random_mission(seed, ALL_RULES | TERRAIN_RULES)
    names = [f"copy{k}" for k in range(rng.randint(2, 4))]
    usual = {"start": "base", "end": None, "availability": 1, "start_fuel": 1, "relay": False}
    copies = [mission.vehicles[0].replace(id=name, sensors=[name], **usual) for name in names]
    more, links = [], mission.links
    for k in range(rng.randint(2, 3) * len(names)):
        opens, position = rng.uniform(0, 60), [rng.uniform(25, 75), rng.uniform(25, 75)]
        poi = {"id": f"more{k}", "position": position, "sensor": names[k % len(names)]}
        window = [opens, opens + rng.uniform(30, 200)] if rng.random() < 0.2 else None
        more.append(poi | {"reward": 20, "dwell": k % 3, "window": window})
        if links is not None:
            ends = {"base", rng.choice(["base", *(other["id"] for other in more[:-1])])}
            links = [*links, *({"from": end, "to": poi["id"]} for end in sorted(ends))]
    optional = {poi.target: rng.random() < 0.8 for poi in mission.pois}
    pois = [poi.replace(required=False) if optional[poi.target] else poi for poi in mission.pois]
    if mission.objective == "cost" and rng.random() < 0.5:
        mission = mission.replace(objective="makespan")
    fleet, rule = [*mission.vehicles, *copies], random_separation(rng)
    return mission.replace(vehicles=fleet, pois=[*pois, *more], links=links, separation=rule)
