"""Find the legs between every two places."""

import functools
from typing import TYPE_CHECKING

from recon_planner.model import Mission, Vehicle
from recon_planner.network.legs import Legs
from recon_planner.network.motion import Motion
from recon_planner.network.pathfinding.straight import straight_legs

if TYPE_CHECKING:
    from recon_planner.network.pathfinding.free_space import FreeSpace


def build_legs(mission: Mission) -> tuple[Legs, ...]:
    """By vehicle. Vehicles that move alike share one object."""

    # The imports are late, so that a mission pays only for the rules that it uses.
    @functools.cache
    def space_for(radius: float | None) -> "FreeSpace":
        from recon_planner.network.pathfinding.free_space import FreeSpace

        return FreeSpace(mission, by_radius[radius])

    @functools.cache
    def legs_for(radius: float | None, motion: Motion) -> Legs:
        obstacles = mission.has_zones or radius is not None
        if mission.links is not None:
            from recon_planner.network.pathfinding.links import linked_legs

            return linked_legs(mission, motion, by_radius[radius] if obstacles else None)
        if obstacles or mission.limits_exposure:
            return space_for(radius).legs(motion)
        return straight_legs(mission, motion)

    by_radius = {_radius_on_map(mission, vehicle): vehicle for vehicle in mission.vehicles}
    return tuple(
        legs_for(_radius_on_map(mission, vehicle), Motion.of(mission, vehicle))
        for vehicle in mission.vehicles
    )


def needs_kernels(mission: Mission) -> bool:
    """Whether building this mission's legs may call compiled code."""
    on_map = any(_radius_on_map(mission, vehicle) is not None for vehicle in mission.vehicles)
    risky = mission.objective == "intel" and bool(mission.threats)
    return on_map or mission.has_zones or mission.limits_exposure or risky


def warm_up_for(mission: Mission) -> None:
    """Load or compile the kernels, if building this mission's legs will call them."""
    if needs_kernels(mission):
        from recon_planner.network.pathfinding import free_space

        free_space.warm_up()


def _radius_on_map(mission: Mission, vehicle: Vehicle) -> float | None:
    return vehicle.radius if mission.map and vehicle.kind == "ground" else None
