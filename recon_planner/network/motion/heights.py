"""A mission with its places where an aircraft passes them."""

import math
from collections.abc import Callable
from typing import Any

from recon_planner.model import Mission, Poi


def at_level(mission: Mission, level: float) -> Mission:
    """With every place that is below this z raised to it."""
    return mission if level == -math.inf else _with_heights(mission, lambda z: max(z, level))


def flattened(mission: Mission) -> Mission:
    """With no heights and no threats, which leaves the shortest paths over the ground."""
    return _with_heights(mission, lambda _: 0.0).model_copy(update={"threats": ()})


def _with_heights(mission: Mission, height: Callable[[float], float]) -> Mission:
    def moved(place: Any) -> Any:
        points = place.strip if isinstance(place, Poi) else (place.position,)
        position, *line = ((x, y, height(z)) for x, y, z in points)
        return place.model_copy(
            update={"position": position} | ({"line": (*line,)} if line else {})
        )

    depots, pois = (tuple(map(moved, places)) for places in (mission.depots, mission.pois))
    return mission.model_copy(update={"depots": depots, "pois": pois})
