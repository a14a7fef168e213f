"""Find the legs between every two places."""

from collections.abc import Callable
from functools import cache, partial

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Cruise
from recon_planner.network.legs import Legs
from recon_planner.network.pathfinding.straight import straight_legs


def build_legs(mission: Mission) -> tuple[Legs, ...]:
    """By vehicle. Vehicles that move alike share one object."""
    fleet = [(_terrain(mission, vehicle), vehicle) for vehicle in mission.vehicles]
    builders = {terrain: cache(_builder(mission, one)) for terrain, one in dict(fleet).items()}
    return tuple(builders[terrain](Cruise.of(mission, vehicle)) for terrain, vehicle in fleet)


def _builder(mission: Mission, vehicle: Vehicle) -> Callable[[Cruise], Legs]:
    # The imports are late, so that a mission pays only for the rules that it uses.
    if mission.keeps_to_roads(vehicle):
        from recon_planner.network.pathfinding.roads import road_legs

        return partial(road_legs, mission, vehicle)
    obstacles = mission.has_zones or _radius_on_map(mission, vehicle) is not None
    if mission.links is not None:
        from recon_planner.network.pathfinding.links import linked_legs

        return partial(linked_legs, mission, obstructed=vehicle if obstacles else None)
    if obstacles or mission.limits_exposure:
        from recon_planner.network.pathfinding.free_space import FreeSpace

        return FreeSpace(mission, vehicle).legs
    return partial(straight_legs, mission)


def needs_kernels(mission: Mission) -> bool:
    """Whether building this mission's legs may call compiled code."""
    on_map = any(_radius_on_map(mission, vehicle) is not None for vehicle in mission.vehicles)
    risky = mission.objective == "intel" and bool(mission.threats)
    arcs = any(vehicle.is_fixed_wing for vehicle in mission.vehicles)
    return on_map or mission.has_zones or mission.limits_exposure or risky or arcs


def warm_up_for(mission: Mission) -> None:
    """Load or compile the kernels, if building this mission's legs will call them."""
    if needs_kernels(mission):
        from recon_planner.network.pathfinding import free_space

        free_space.warm_up()


def _terrain(mission: Mission, vehicle: Vehicle) -> object:
    """Equal for vehicles that can take the same paths."""
    on_roads = mission.keeps_to_roads(vehicle)
    return _radius_on_map(mission, vehicle), on_roads, vehicle.max_off_road if on_roads else None


def _radius_on_map(mission: Mission, vehicle: Vehicle) -> float | None:
    return vehicle.radius if mission.map and vehicle.kind == "ground" else None
