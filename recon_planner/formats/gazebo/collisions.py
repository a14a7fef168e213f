"""Which robots are solid to each other: those that plans keep apart."""

import itertools
import math

from recon_planner.formats.gazebo.robot import RADIUS
from recon_planner.model import Mission

_LEAST_DISTANCE = 0.35
"""Metres between two robots' centres: their width, and the errors of both."""


def collision_masks(mission: Mission) -> tuple[list[int], list[str]]:
    """A mask for each vehicle, and what the user should know. Masks that share a bit collide."""
    masks = [1 << k for k in range(len(mission.vehicles))]
    if not mission.separation:
        return masks, []
    notes = []
    if sharing := _sharing_a_depot(mission):
        names = ", ".join(f"'{v.id}'" for v in mission.vehicles if v.id in sharing)
        notes.append(
            f"{names} pass through other robots, as they may start or end at one place; to make "
            f"them solid, give each its own depot, {_LEAST_DISTANCE:g} m or more from the next"
        )
    solid = [k for k, vehicle in enumerate(mission.vehicles) if vehicle.id not in sharing]
    if len(solid) < 2:
        return masks, notes
    for k in solid:
        masks[k] = masks[solid[0]]
    notes.append(
        "robots are solid to each other, but `separation` exempts one that stands at a depot; "
        "one that is parked or charging in another's way will be hit"
    )
    if mission.separation.horizontal < _LEAST_DISTANCE:
        notes.append(
            f"robots may collide, as they are {2 * RADIUS:g} m wide and stray from their paths; "
            f"set separation.horizontal to {_LEAST_DISTANCE:g} or more"
        )
    return masks, notes


def _sharing_a_depot(mission: Mission) -> set[str]:
    """The vehicles that may be spawned, or end their route, on top of another."""
    positions = {depot.id: depot.position[:2] for depot in mission.depots}
    stands = [(v.id, positions[d]) for v in mission.vehicles for d in (v.start[0], *(v.end or ()))]
    return {
        name
        for (one, here), (other, there) in itertools.combinations(stands, 2)
        if one != other and round(math.dist(here, there), 6) < _LEAST_DISTANCE
        for name in (one, other)
    }
