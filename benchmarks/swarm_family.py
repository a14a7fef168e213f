"""Missions like those of Panowicz and Stecz, "Robust Optimization Models for Planning Drone Swarm
Missions".

It states: 10 to 40 targets, 3 to 5 aircraft of which one is the relay, priorities, time windows for
some targets, strips with alternatives that need a sensor, limits on repeat visits and shared legs,
a margin of up to 0.25, and three objectives.

It gives no instances, so we chose:
- Targets uniform within 4,200 m of the station, where the base is too, and rewards from 1 to 10.
- Ranges of 3,000 m and 2,500 m with a margin of 0.25. Two targets in three then need the relay.
- 20 m/s for at most 600 s, in which not even a fleet without a radio serves all of 20 targets.
- Of every ten targets, one is two alternative strips of 500 m that need a radar, which every second
  aircraft has; two have a window of 200 s; and three may be observed twice.
- At most two aircraft on a leg, 0.01 for a second of moving, and 0.05 for a second of spread.
"""

import math
import random
from typing import Any

from recon_planner.model import Mission

OBJECTIVES: dict[str, dict[str, float]] = {
    "I": {},
    "II": {"time_weight": 0.01},
    "III": {"spread_weight": 0.05},
}

_RADIUS = 4200.0
_STRIP = 500.0


def fleet_size(targets: int, objective: str) -> int:
    """Such that each ten targets and each objective meet fleets of 3, 4 and 5."""
    return 3 + (targets // 10 - 1 + list(OBJECTIVES).index(objective)) % 3


def swarm_mission(targets: int, vehicles: int, objective: str, seed: int) -> Mission:
    """A seed gives the same targets for every fleet and objective."""
    # Python promises the same stream in every release for `random()` alone, so only it is used.
    draw = random.Random(f"{targets}/{seed}").random
    pois: list[dict[str, Any]] = []
    for k in range(targets):
        is_strip = k % 10 == 0
        away, angle = (_RADIUS - _STRIP / 2 * is_strip) * math.sqrt(draw()), math.tau * draw()
        x, y = away * math.cos(angle), away * math.sin(angle)
        poi = {"id": f"t{k + 1}", "position": [x, y], "reward": 1 + int(10 * draw()), "dwell": 10}
        if k % 10 in (1, 2):
            opens = 100 + 200 * draw()
            poi["window"] = [opens, opens + 200]
        if k % 10 in (3, 4, 5):
            poi["max_visits"] = 2
        if not is_strip:
            pois.append(poi)
            continue
        for name, heading in (("a", angle), ("b", angle + math.pi / 2)):
            dx, dy = _STRIP / 2 * math.cos(heading), _STRIP / 2 * math.sin(heading)
            strip = {"position": [x - dx, y - dy], "line": [[x + dx, y + dy]], "sensor": "radar"}
            pois.append(poi | strip | {"id": f"t{k + 1}{name}", "group": f"t{k + 1}", "dwell": 0})
    aircraft = {"start": "base", "kind": "air", "speed": 20, "max_duration": 600}
    return Mission.from_data(
        {
            "name": f"swarm-{targets}x{vehicles}-{objective}-seed{seed}",
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": pois,
            "vehicles": [
                aircraft | {"id": f"uav{v + 1}", "relay": v == 0, "sensors": ["radar"] * (v % 2)}
                for v in range(vehicles)
            ],
            "radio": {
                "station": [0, 0],
                "station_range": 3000,
                "relay_range": 2500,
                "margin": 0.25,
            },
            "max_per_leg": 2,
            **OBJECTIVES[objective],
        }
    )
