"""The files that Gazebo and its bridge start from."""

from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import yaml

from recon_planner.formats.atomic import write_atomically
from recon_planner.formats.gazebo.collisions import collision_masks
from recon_planner.formats.gazebo.robot import MAX_ROBOTS, Robot, add_robot, bridge_entries
from recon_planner.formats.gazebo.scenery import add_scenery
from recon_planner.formats.gazebo.sdf import add, add_system, rename_for_fortress
from recon_planner.model import InputError, Mission
from recon_planner.physics.diff_drive import can_be_driven

# Seconds. Gazebo publishes /clock at every step, and each tick wakes every node.
_TIME_STEP = 0.02


class WorldFiles(NamedTuple):
    world: Path
    bridge: Path
    robots: list[Robot]
    notes: list[str]


def write_world(
    mission: Mission, folder: Path, frame: str = "map", *, fortress: bool = False
) -> WorldFiles:
    """Write `world.sdf` and `bridge.yaml`. Each robot stands at the first of its `start` depots."""
    _check_fleet(mission)
    if mission.elevation:
        raise InputError(
            "elevation: the Gazebo world is flat, so its robots would not be where the plan puts "
            "them; remove it, or use the simulator node"
        )
    poses = {depot.id: (depot.position[:2], depot.heading or 0.0) for depot in mission.depots}
    robots = [Robot(v, k, *poses[v.start[0]]) for k, v in enumerate(mission.vehicles)]
    root = ElementTree.Element("sdf", version="1.9")
    world = add(root, "world", {}, name="mission")
    timing = {"max_step_size": _TIME_STEP, "real_time_factor": 1}
    add(world, "physics", timing, name="default", type="ode")
    for system in ("Physics", "UserCommands", "SceneBroadcaster"):
        add_system(world, system, {})
    sun = {"direction": (-0.4, 0.2, -0.9), "diffuse": (0.9, 0.9, 0.9, 1)}
    add(world, "light", sun, name="sun", type="directional")
    masks, collision_notes = collision_masks(mission)
    notes = [*add_scenery(world, mission), *collision_notes]
    for robot, mask in zip(robots, masks, strict=True):
        add_robot(world, robot, frame, mask)
    if fortress:
        rename_for_fortress(root)
    ElementTree.indent(root)

    files = WorldFiles(folder / "world.sdf", folder / "bridge.yaml", robots, notes)
    write_atomically(files.world, ElementTree.tostring(root, "utf-8", xml_declaration=True))
    write_atomically(files.bridge, yaml.safe_dump(bridge_entries(robots), sort_keys=False))
    return files


def with_spawn_headings(mission: Mission) -> Mission | None:
    """The mission with the way that its robots face in the world. `None` if that adds nothing.

    At a depot with no `heading` a plan counts on no first turn, but the world is made before it.
    """
    starts = {v.start[0] for v in mission.vehicles if v.motion and v.motion.turn_rate}
    depots = tuple(
        depot.replace(heading=0.0) if depot.id in starts and depot.heading is None else depot
        for depot in mission.depots
    )
    return None if depots == mission.depots else mission.replace(depots=depots)


def _check_fleet(mission: Mission) -> None:
    if len(mission.vehicles) > MAX_ROBOTS:
        raise InputError(
            f"vehicles: has {len(mission.vehicles)}, but the Gazebo world holds {MAX_ROBOTS}; "
            "remove some, or use the simulator node"
        )
    for k, vehicle in enumerate(mission.vehicles):
        if not can_be_driven(mission, vehicle):
            cause = "is an aircraft" if vehicle.kind == "air" else "goes by stated distances"
            raise InputError(
                f"vehicles[{k}] ('{vehicle.id}'): {cause}, but the Gazebo world has only wheeled "
                "robots on true ground; change that, or use the simulator node"
            )
