"""Missions in which refuelling binds: aircraft at 10 m/s, and POIs uniform in a square of 5 km.

The range is drawn from 8 to 10 km. The launch site is near the centre, and refuels.

- `plain`: four aircraft serve every POI at the least `cost`.
- `reward`: two aircraft earn rewards of 1 to 10, in the time of one full sortie for each 125 POIs,
  and at least two.
- `windows`: `plain` with a dwell of 5 s and a window of half an hour within two hours at each POI.
  There is an aircraft for each five POIs, so that a solver which gives each one sortie can compete.
- `stations`: four sites instead, each with one of the aircraft, and a range of 4 to 5 km.
- `motion`: `plain` with the `arducopter` preset, a dwell of 5 s, and a wind.
"""

import random
from typing import Any

from recon_planner.model import Mission

VARIANTS = ("plain", "reward", "windows", "stations", "motion")

_SIDE = 5000.0
_SPEED = 10.0
_REFUEL_TIME = 60.0
_STATIONS = ((1250.0, 1250.0), (3750.0, 1250.0), (1250.0, 3750.0), (3750.0, 3750.0))


def mission(pois: int, seed: int, variant: str = "plain") -> Mission:
    """A size and a seed give the same POIs in every variant."""
    # Python promises the same stream in every release for `random()` alone, so only it is used.
    draw = random.Random(f"{pois}/{seed}").random
    fill = 8000 + 2000 * draw()
    sites = [(_SIDE / 2 + 200 * (draw() - 0.5), _SIDE / 2 + 200 * (draw() - 0.5))]
    points = [(_SIDE * draw(), _SIDE * draw()) for _ in range(pois)]
    entries: list[dict[str, Any]] = [{"id": f"p{k}", "position": p} for k, p in enumerate(points)]
    vehicle: dict[str, Any] = {"kind": "air", "speed": _SPEED, "range": fill}
    data: dict[str, Any] = {"name": f"{variant}-{pois}-{seed}", "objective": "cost"}
    fleet = 4
    if variant == "reward":
        sorties, fleet, data["objective"] = max(2, pois // 125), 2, "reward"
        vehicle["max_duration"] = sorties * (fill / _SPEED + _REFUEL_TIME) - _REFUEL_TIME
        for entry in entries:
            entry["reward"] = 1 + int(10 * draw())
    elif variant == "windows":
        fleet = pois // 5
        for entry in entries:
            opens = 5400 * draw()
            entry |= {"dwell": 5, "window": [opens, opens + 1800]}
    elif variant == "stations":
        sites, vehicle["range"] = list(_STATIONS), fill / 2
    elif variant == "motion":
        vehicle |= {"motion": "arducopter", "range": fill + 1000}
        data["wind"] = {"velocity": [2, 1]}
        for entry in entries:
            entry["dwell"] = 5
    elif variant != "plain":
        raise ValueError(f"no variant '{variant}'; use one of {', '.join(VARIANTS)}")
    station = {"refuel": True, "refuel_time": _REFUEL_TIME}
    data["depots"] = [{"id": f"s{k}", "position": p, **station} for k, p in enumerate(sites)]
    data["vehicles"] = [
        {"id": f"v{k}", "start": f"s{k % len(sites)}", **vehicle} for k in range(fleet)
    ]
    return Mission.from_data(data | {"pois": entries})
