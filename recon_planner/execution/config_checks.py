"""Signs in a plan that the robot is set up otherwise than the planner believes."""

import itertools
from collections.abc import Iterator

from recon_planner.execution.options import FollowerOptions
from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.physics.geometry import horizontal_distance

_CLOCKS_AGREE_WITHIN = 2.0


def config_warnings(order: VehiclePlan, now: float, options: FollowerOptions) -> Iterator[str]:
    """Warnings. The plan is followed all the same."""
    if (ahead := order.issued - now) > _CLOCKS_AGREE_WITHIN:
        yield (
            f"revision {order.revision} is stamped {ahead:.0f} s ahead of this node's clock, so "
            "the robot will wait; synchronise the clocks, and set use_sim_time alike on all nodes"
        )
    legs = itertools.pairwise(step.stop for step in order.waypoints)
    paces = (
        horizontal_distance(a.position, b.position) / t
        for a, b in legs
        if (t := b.arrival - a.departure) > 0
    )
    if options.driver == "cmd_vel" and (pace := max(paces, default=0)) > 1.001 * options.max_speed:
        yield (
            f"revision {order.revision} counts on {pace:.3g} m/s, but max_speed is "
            f"{options.max_speed:g}, so the robot will be late; raise it, or lower the "
            "vehicle's speed in the mission"
        )
