"""The nodes and the mission of each scenario in ros_scenarios.py. This imports no ROS."""

import json

BASE = {"id": "base", "position": [0, 0]}

# A trip to one POI is 200 m and to both 341 m, so each vehicle serves one.
# All present, the best is ace to east and mule to north: 20 + 8, against 10 + 12.
CROSS = {
    "name": "cross",
    "depots": [BASE],
    "pois": [
        {"id": "east", "position": [100, 0], "reward": 12, "rewards": {"ace": 20}, "dwell": 5},
        {"id": "north", "position": [0, 100], "reward": 8, "rewards": {"ace": 10}},
    ],
    "vehicles": [
        {"id": "ace", "start": "base", "speed": 10, "max_distance": 250},
        {"id": "mule", "start": "base", "speed": 10, "max_distance": 250},
    ],
}

# One POI 100 m east. A wall or a threat can be put in the way.
LANE = {
    "depots": [BASE],
    "pois": [{"id": "east", "position": [100, 0]}],
    "vehicles": [{"id": "ace", "start": "base", "speed": 10, "radius": 1}],
}

# The zone's corners make each way 50 + 50 m, heading 0.8 east. The threat is 10 m from the base.
_WINDY = LANE | {
    "pois": [{"id": "east", "position": [80, 0]}],
    "vehicles": [{"id": "ace", "start": "base", "speed": 10, "kind": "air", "range": 1000}],
    "keep_out": [{"id": "pit", "polygon": [[40, 30], [39, -90], [41, -90]]}],
    "wind": {"velocity": [5, 0], "rule": "along_track", "spread": 0.2},
    "threats": [{"id": "radar", "position": [-8, -6], "strength": 3}],
}

# Each aircraft has the sensor for one POI, and the wing must orbit at its own.
FLIGHTS = {
    "depots": [BASE | {"heading": 0}],
    "pois": [
        {"id": "mast", "position": [600, 300], "dwell": 30, "sensor": "radar"},
        {"id": "roof", "position": [0, 200], "dwell": 5, "sensor": "camera"},
    ],
    "vehicles": [
        {"id": name, "start": "base", "endurance": 600, "reserve": 0.2} | own
        for name, own in {
            "wing": {"speed": 20, "motion": "arduplane", "sensors": ["radar"]},
            "quad": {"speed": 10, "motion": "arducopter", "sensors": ["camera"]},
        }.items()
    ],
}


def _with_fleet(ace, mule):
    first, second = CROSS["vehicles"]
    return CROSS | {"vehicles": [first | ace, second | mule]}


_QUICK = {"method": "search", "iterations": 300, "threads": 1}
_SIMULATOR = {"speedup": 50.0, "rate": 50.0, "time_limit": 3.0, "threads": 1, "publish_clock": True}
_ON_SIM_TIME = _QUICK | {"use_sim_time": True, "replan_time_limit": 0.5}

SETUPS = {
    "late_subscriber": (CROSS, {"planner": _QUICK}),
    "plan_mission": (CROSS, {"planner": _QUICK}),
    "optimize_mission": (CROSS, {"planner": _QUICK}),
    "live_changes": (_with_fleet({}, {"max_distance": 450}), {"planner": _QUICK}),
    "bad_messages": (CROSS, {"planner": _QUICK}),
    "long_solve": ("demo", {"planner": {"method": "search", "time_limit": 600, "threads": 1}}),
    "threat_detour": (LANE | {"threat_budget": 1e-4}, {"planner": _QUICK}),
    "walls": (
        LANE | {"pois": [*LANE["pois"], {"id": "vault", "position": [15, 35]}]},
        {"planner": _QUICK | {"map_policy": "wait", "map_interval": 0.5}},
    ),
    "changing_environment": (
        "demo",
        {"planner": {"method": "search", "time_limit": 0.7, "threads": 1}},
    ),
    "terrain_simulation": (_WINDY, {"planner": _ON_SIM_TIME, "simulator": _SIMULATOR}),
    "flights": (FLIGHTS, {"planner": _ON_SIM_TIME, "simulator": _SIMULATOR | {"speedup": 100.0}}),
    # Seed 1 leaves ace absent in these two.
    "take_over": (
        _with_fleet({"availability": 0.9}, {"max_distance": 450}),
        {"planner": _ON_SIM_TIME, "simulator": _SIMULATOR | {"seed": 1}},
    ),
    "vss": (
        _with_fleet({"availability": 0.25}, {}),
        {"planner": _ON_SIM_TIME, "simulator": _SIMULATOR | {"seed": 1}},
    ),
}


def node_parameters(scenario, folder):
    """Write the scenario's mission into the folder, and return each node's parameters."""
    mission, nodes = SETUPS[scenario]
    if not isinstance(mission, str):
        (folder / "mission.json").write_text(json.dumps(mission))
        mission = str(folder / "mission.json")
    return {name: parameters | {"mission_file": mission} for name, parameters in nodes.items()}
