"""Small missions whose routes depend on each other: by hand, and as seeded mixes of all rules."""

import random

from motion_missions import MODELS, with_motion
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner import Mission

RADIO = {"station": [0, 0], "station_range": 10, "relay_range": 5}


def relayed(pois, scout=None, relay=None, **fields):
    """A relay with no sensor and a scout, at 1 m/s from the ground station. POIs need a sensor."""
    fleet = [
        {"id": "relay", "start": "base", "relay": True} | (relay or {}),
        {"id": "scout", "start": "base", "sensors": ["camera"]} | (scout or {}),
    ]
    return Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [{"id": f"p{k}", "sensor": "camera"} | poi for k, poi in enumerate(pois)],
            "vehicles": fleet,
            "radio": RADIO,
        }
        | fields
    )


def random_coupled_mission(seed, rules=ALL_RULES | TERRAIN_RULES, most_pois=6):
    """A mission of `random_mission`, with a second vehicle if it has one only, and our rules."""
    data = random_mission(seed, rules, most_pois).model_dump(mode="json", by_alias=True)
    rng, fleet = random.Random(f"swarm {seed}"), data["vehicles"]
    if len(fleet) == 1 or (len(fleet) == 2 and rng.random() < 0.5):
        fleet.append(fleet[0] | {"id": "extra", "range": rng.choice([None, 150])})
    for k, vehicle in enumerate(fleet):
        vehicle["relay"] = rng.random() < (0.9 if k == len(fleet) - 1 else 0.25)
    for poi in data["pois"]:
        poi["required"] = poi["required"] and rng.random() < 0.6
        poi["max_visits"] = rng.choice([poi["max_visits"], 1, 2, 3])
        if data["links"] is None and rng.random() < 0.2:
            x, y, z = poi["position"]
            poi["line"] = [[x + rng.uniform(-15, 15), y + rng.uniform(-15, 15), z] for _ in "ab"]
    if rng.random() < 0.3:
        first, second = data["pois"][:2]
        first["group"] = "either"
        second |= {name: first[name] for name in ("group", "required", "max_visits")}
    if rng.random() < 0.85:
        data["radio"] = {
            "station": [50, 50, rng.choice([0, 0, 3])],
            "station_range": rng.uniform(25, 45),
            "relay_range": rng.uniform(15, 45),
            "margin": rng.choice([0, 0.1]),
        }
    if data["objective"] == "reward":
        data["time_weight"] = rng.choice([0, 0, 0.05])
        data["spread_weight"] = rng.choice([0, 0.02, 0.5])
    data["max_per_leg"] = rng.choice([None, None, 1, 2])
    return Mission.from_data(data)


def coupled_motion_mission(seed, models=MODELS, rules=ALL_RULES | TERRAIN_RULES):
    """One of `random_coupled_mission`, with motions. No fixed wing relays, as none can."""
    mission = with_motion(random_coupled_mission(seed, rules), seed, models)
    fleet = [one.replace(relay=one.relay and not one.is_fixed_wing) for one in mission.vehicles]
    if seed % 2:  # With room to spare, more plans go beyond the ground station's reach.
        spare = dict.fromkeys(("max_distance", "max_duration"))
        fleet = [
            one.replace(
                **spare,
                range=one.range and 2 * one.range,
                endurance=one.endurance and 2 * one.endurance,
            )
            for one in fleet
        ]
    merges = mission.links is None and not any(one.failure_per_poi for one in fleet)
    return mission.replace(vehicles=fleet, merge_radius=15 * (merges and seed % 4 == 0))
