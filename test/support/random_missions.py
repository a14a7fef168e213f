"""Small seeded missions that mix the rules, with limits tight enough to bind."""

import itertools
import math
import random

from recon_planner import Mission

FUEL_RULES = frozenset({"refuel", "required", "caps", "availability", "links", "ends"})
SCHEDULE_RULES = frozenset(
    {"cost", "air", "dwell", "windows", "sensors", "altitude", "revisits", "choices"}
)
CHANCE_RULES = frozenset({"scenarios", "failure", "risk"})
ALL_RULES = FUEL_RULES | SCHEDULE_RULES | CHANCE_RULES
TERRAIN_RULES = frozenset({"threats", "wind", "spread", "zones"})
"""Not in ALL_RULES, because `exhaustive` knows none of them: use `exhaustive_on`."""


def random_mission(seed, rules=ALL_RULES, most_pois=6, always=frozenset()):
    """A mission that uses each of `rules` about half the time, and each of `always`."""
    rng = random.Random(seed)
    plain = sorted(set(rules) - TERRAIN_RULES)
    uses = {rule for rule in plain if rng.random() < (0.85 if rule == "refuel" else 0.45)}
    uses |= set(always)
    if {"risk", "failure"} & set(always):
        uses.discard("cost")

    def maybe(rule, chance, value, otherwise=None):
        return value if rule in uses and rng.random() < chance else otherwise

    def position():
        return [
            rng.uniform(0, 100),
            rng.uniform(0, 100),
            maybe("altitude", 0.6, rng.uniform(0, 40), 0),
        ]

    depots = [{"id": "base", "position": [50, 50], "refuel": maybe("refuel", 0.2, True, False)}]
    for k in range(rng.randint(1, 3)):
        depots.append(
            {
                "id": f"d{k}",
                "position": position(),
                "refuel": maybe("refuel", 0.9, True, False),
                "refuel_time": maybe("dwell", 0.6, rng.uniform(0, 25), 0),
                "open_cost": maybe("cost", 0.7, rng.uniform(0, 60), 0),
            }
        )
    depot_ids = [depot["id"] for depot in depots]

    def some_depots():
        return maybe(
            "choices",
            0.7,
            rng.sample(depot_ids, 2),
            maybe("ends", 0.4, rng.choice(depot_ids), "base"),
        )

    vehicles = []
    for k in range(rng.randint(1, 3)):
        speed = rng.choice([1, 1, 1.5, 2])
        vehicles.append(
            {
                "id": f"v{k}",
                "start": some_depots(),
                "end": maybe("ends", 0.6, some_depots()),
                "kind": maybe("air", 0.7, "air", "ground"),
                "speed": speed,
                "range": rng.uniform(60, 170) if rng.random() < 0.9 else None,
                "start_fuel": maybe("refuel", 0.15, rng.uniform(0.3, 1), 1),
                "max_distance": maybe("caps", 0.7, rng.uniform(130, 350)),
                "max_duration": maybe("caps", 0.5, rng.uniform(150, 400) / speed),
                "ceiling": maybe("altitude", 0.3, 25),
                "cost_per_metre": maybe("cost", 0.7, rng.uniform(0.5, 2), 1),
                "availability": maybe(
                    "availability", 0.7, rng.choice([0, 0.25, 0.5, 0.75, 0.9]), 1
                ),
                "failure_per_poi": maybe("failure", 0.8, rng.choice([0.05, 0.2, 0.5]), 0),
                "sensors": [name for name in ("camera", "radar") if rng.random() < 0.7],
            }
        )

    pois = []
    for k in range(rng.randint(2, most_pois)):
        opens = rng.uniform(0, 150)
        required = rng.random() < (0.6 if "cost" in uses else 0.25 * ("required" in uses))
        pois.append(
            {
                "id": f"p{k}",
                "position": position(),
                "reward": rng.randint(1, 30),
                "rewards": {v["id"]: rng.randint(0, 40) for v in vehicles if rng.random() < 0.3},
                "required": required,
                "dwell": maybe("dwell", 0.6, rng.uniform(0, 12), 0),
                "window": maybe("windows", 0.6, [opens, opens + rng.uniform(10, 120)]),
                "sensor": maybe("sensors", 0.3, rng.choice(["camera", "radar"])),
                "max_visits": maybe("revisits", 0.4, 2, 1),
            }
        )

    data = {"name": f"random-{seed}", "depots": depots, "pois": pois, "vehicles": vehicles}
    if "links" in uses and (rng.random() < 0.6 or "links" in always):
        data["links"] = [
            {"from": a["id"], "to": b["id"], "distance": rng.choice([None, rng.uniform(10, 70)])}
            for a, b in itertools.combinations(depots + pois, 2)
            if rng.random() < 0.5
        ]
    if "scenarios" in uses:
        data["scenarios"] = [
            {"probability": p, "unavailable": [v["id"] for v in vehicles if rng.random() < odds]}
            for p, odds in ((0.5, 0), (0.3, 0.4), (0.2, 0.7))
        ]
    if "cost" in uses:
        data["objective"] = "cost"
    elif "risk" in uses:
        data["risk"] = {"level": rng.choice([0.3, 0.5, 0.8]), "weight": rng.choice([0.3, 0.7, 1])}
    # From a generator of its own, so that terrain is laid over the mission that a seed gives.
    rng = random.Random(f"terrain {seed}")
    uses |= {rule for rule in sorted(TERRAIN_RULES & set(rules)) if rng.random() < 0.5}
    if "threats" in uses:
        _add_threats(rng, data)
    if {"wind", "spread"} & uses:
        _add_wind(rng, data, "spread" in uses)
    if "zones" in uses:
        _add_zones(rng, data)
    return Mission.from_data(data)


def _beside_a_leg(rng, data, nearest, farthest):
    """A point (x, y) a little way off the straight line between two places."""
    a = rng.choice(data["pois"])
    b = rng.choice([p for p in data["depots"][:1] * 2 + data["pois"] if p is not a])
    (ax, ay), (bx, by) = a["position"][:2], b["position"][:2]
    share = rng.uniform(0.35, 0.65)
    off = rng.choice([-1, 1]) * rng.uniform(nearest, farthest) / math.hypot(bx - ax, by - ay)
    return [ax + share * (bx - ax) - off * (by - ay), ay + share * (by - ay) + off * (bx - ax)]


def _add_threats(rng, data):
    scale = rng.choice([1, 1, 1e-4])
    data["threats"] = [
        {
            "id": f"t{k}",
            "position": [*_beside_a_leg(rng, data, 3, 10), rng.choice([0, 0, 5])],
            "strength": scale * rng.uniform(0.5, 2),
        }
        for k in range(rng.randint(1, 4))
    ]
    # Passing a threat at distance d takes about strength x pi / (2 d^3).
    passing = sum(threat["strength"] for threat in data["threats"]) * math.pi / 2
    data["threat_budget"] = passing / rng.uniform(7, 16) ** 3
    data["exposure_rule"] = "sampled" if rng.random() < 0.15 else "exact"
    data["detours"] = {"legs": rng.choice([2, 3])}


def _add_wind(rng, data, uncertain):
    for k, vehicle in enumerate(data["vehicles"]):
        if k == 0 or rng.random() < 0.5:
            vehicle["kind"] = "air"
    # Now and then it is faster than the slowest aircraft, which then cannot fly upwind.
    speed = rng.uniform(0.1, 0.5) if rng.random() < 0.85 else rng.uniform(1, 1.2)
    angle = rng.uniform(0, math.tau)
    data["wind"] = {
        "velocity": [speed * math.cos(angle), speed * math.sin(angle)],
        "rule": "along_track" if rng.random() < 0.25 else "triangle",
    }
    if uncertain:
        data["wind"]["spread"] = rng.uniform(0.05, 0.25)
        data["wind"]["max_dry_chance"] = rng.choice([0.01, 0.05, 0.2])


def _add_zones(rng, data):
    data["keep_out"], data["clearance"] = [], rng.choice([0, 0, rng.uniform(0.5, 2)])
    for k in range(rng.randint(1, 3)):
        (x, y), size = _beside_a_leg(rng, data, 0, 3), rng.uniform(4, 12)
        if math.dist((x, y), data["depots"][0]["position"]) < size + 2:
            size = 2
        corners = rng.choice([0, 3, 4, 7])
        zone = {"id": f"z{k}"} | (
            {"polygon": []} if corners else {"centre": [x, y], "radius": size}
        )
        for i in range(corners):  # A star about its middle, so often concave but never crossed.
            angle, reach = (
                math.tau * (i + rng.uniform(0, 0.4)) / corners,
                rng.uniform(0.3, 1) * size,
            )
            zone["polygon"].append([x + reach * math.cos(angle), y + reach * math.sin(angle)])
        data["keep_out"].append(zone)


def with_targets(mission, seed):
    """The same mission with some lines and alternatives, and at times a price on time."""
    rng = random.Random(f"targets {seed}")
    pois = []
    for poi in mission.pois:
        x, y, z = poi.position
        if rng.random() < 0.4 and mission.links is None:
            poi = poi.replace(line=[[x + rng.uniform(-20, 20), y + rng.uniform(-20, 20), z]])
        if pois and rng.random() < 0.3:
            twin = pois[-1] = pois[-1].replace(group=pois[-1].group or pois[-1].id)
            poi = poi.replace(group=twin.group, required=twin.required, max_visits=twin.max_visits)
        pois.append(poi)
    weight = rng.choice([0, 0.05, 0.2]) if mission.objective == "reward" else 0
    return mission.replace(pois=pois, time_weight=weight)


def with_makespan(mission):
    """The same mission, which must end soonest. Fewer limits leave it more plans to choose from."""
    rng = random.Random(f"makespan {mission.name}")
    fleet = [
        v.replace(range=v.range and 1.5 * v.range, max_distance=None, max_duration=None)
        if rng.random() < 0.6
        else v
        for v in mission.vehicles
    ]
    pois = [poi.replace(required=True) if rng.random() < 0.7 else poi for poi in mission.pois]
    return mission.replace(objective="makespan", risk=None, vehicles=fleet, pois=pois)
