"""A plausible fleet for a first mission."""

import math
from collections.abc import Mapping
from typing import Any

from recon_planner.formats.template.draft import Draft
from recon_planner.model import Mission

# A multirotor with 25 minutes of flight, a field rover, and a robot like a TurtleBot.
DRONE: Mapping[str, Any] = {"kind": "air", "speed": 10}
ROVER: Mapping[str, Any] = {"kind": "ground", "speed": 1.5}
ROBOT: Mapping[str, Any] = {"kind": "ground", "speed": 0.2, "radius": 0.2}
_ENDURANCE = {"air": 1500, "ground": 7200}
_RANGE_MARGIN = 1.25


def add_fleet(
    draft: Draft, mission: Mission, preset: Mapping[str, Any], size: int, fuel: float | None
) -> None:
    """Vehicles that start at the first depot, and can reach every POI unless `fuel` forbids."""
    flies, speed = preset["kind"] == "air", preset["speed"]
    noun, remark = "drone" if flies else "rover", ""
    if fuel is None:
        fuel = round(speed * _ENDURANCE[preset["kind"]])
        needed = _longest_trip(mission, speed * flies)
        remark = " Give the true range, less a reserve (--range)."
        if _RANGE_MARGIN * needed > fuel:
            fuel = math.ceil(_RANGE_MARGIN * needed / 1000) * 1000
            remark = f" That is more than is usual, so as to reach the farthest POI.{remark}"
    start = mission.depots[0].id
    sensors = sorted({poi.sensor for poi in mission.pois if poi.sensor})
    for k in range(size):
        vehicle = {"id": f"{noun}{k + 1}", "start": start, **preset, "range": fuel}
        draft.fields["vehicles"].append(vehicle | ({"sensors": sensors} if sensors else {}))
    subject = f"Each {noun}" if size > 1 else f"The {noun}"
    draft.assume(
        "vehicles", f"{subject} goes {fuel / 1000:g} km on one battery, at {speed:g} m/s.{remark}"
    )
    if sensors:
        draft.assume("vehicles", f"{subject} carries every sensor that a POI asks for.")


def _longest_trip(mission: Mission, hovering: float) -> float:
    home = mission.depots[0].position
    return max(
        math.fsum(map(math.dist, points := (home, poi.position, *poi.line), (*points[1:], home)))
        + hovering * poi.dwell
        for poi in mission.pois
    )
