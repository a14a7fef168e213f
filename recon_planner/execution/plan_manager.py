"""Decides which plan a robot follows, and keeps its progress over a restart."""

import itertools
import logging
from collections.abc import Iterator

from recon_planner.execution.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from recon_planner.execution.follower import Follower
from recon_planner.execution.odometry import Odometer
from recon_planner.execution.options import FollowerOptions
from recon_planner.messages import VehiclePlan, VehicleState
from recon_planner.model import Position
from recon_planner.physics.geometry import horizontal_distance

_log = logging.getLogger(__name__)
_MAX_CLOCK_SKEW = 2.0


class PlanManager:
    """Holds the newest plan until the robot has a pose, and then passes it to the follower."""

    def __init__(
        self, vehicle: str, follower: Follower, odometer: Odometer, state_file: str
    ) -> None:
        """An empty `state_file` keeps nothing."""
        self._vehicle, self._file = vehicle, state_file
        self._follower, self._odometer = follower, odometer
        self._checkpoint = load_checkpoint(state_file, vehicle) if state_file else None
        self.pending: VehiclePlan | None = None
        self.current: VehiclePlan | None = None

    def offer(self, vehicle_plan: VehiclePlan) -> None:
        if not self.pending or vehicle_plan.revision > self.pending.revision:
            self.pending = vehicle_plan

    def start_pending(self, here: Position, join_radius: float) -> VehiclePlan | None:
        """Return the pending plan, if the follower takes it.

        The first plan received may be one that an earlier run of the node was following. Unless
        the checkpoint says where to resume, it must begin within `join_radius`.
        """
        offered, self.pending = self.pending, None
        if not offered:
            return None
        resume_at = self._restore(offered)
        if self.current is None:
            self.current = offered
            start = offered.waypoints[0].stop.position if offered.waypoints else here
            if resume_at is None and (metres := horizontal_distance(here, start)) > join_radius:
                text = "revision %d begins %.0f m away; waits for a newer one"
                _log.warning(text, offered.revision, metres)
                return None
        if not self._follower.take(offered, here, resume_at):
            return None
        self.current = offered
        return offered

    def save(self) -> None:
        """Write the checkpoint, or raise an `InputError`."""
        follower = self._follower
        if self._file and self.current and follower.revision:
            checkpoint = Checkpoint(
                vehicle=self._vehicle,
                mission_start=self.current.mission_start,
                revision=follower.revision,
                waypoint=follower.index,
                under_way=follower.activity == VehicleState.UNDER_WAY,
                done=tuple(follower.done),
                missed=tuple(follower.missed),
                distance=self._odometer.distance,
            )
            save_checkpoint(self._file, checkpoint)

    def _restore(self, offered: VehiclePlan) -> int | None:
        """Apply the checkpoint once, if it is of this mission. Return where to resume, if known."""
        saved, self._checkpoint = self._checkpoint, None
        if saved and abs(saved.mission_start - offered.mission_start) < 1e-3:
            self._follower.done, self._follower.missed = list(saved.done), list(saved.missed)
            self._odometer.distance = saved.distance
            if saved.revision == offered.revision and saved.under_way:
                return saved.waypoint
            self._follower.revision = saved.revision
        return None


def config_warnings(
    vehicle_plan: VehiclePlan, now: float, options: FollowerOptions
) -> Iterator[str]:
    """Signs that the robot is set up otherwise than planned. The plan is followed all the same."""
    revision = vehicle_plan.revision
    if (ahead := vehicle_plan.issued - now) > _MAX_CLOCK_SKEW:
        yield (
            f"revision {revision} is stamped {ahead:.0f} s ahead of this node's clock, so "
            "the robot will wait; synchronise the clocks, and set use_sim_time alike on all nodes"
        )
    speeds = (
        horizontal_distance(a.position, b.position) / seconds
        for a, b in itertools.pairwise(waypoint.stop for waypoint in vehicle_plan.waypoints)
        if (seconds := b.arrival - a.departure) > 0
    )
    if options.driver == "cmd_vel" and (top := max(speeds, default=0)) > 1.001 * options.max_speed:
        yield (
            f"revision {revision} counts on {top:.3g} m/s, but max_speed is "
            f"{options.max_speed:g}, so the robot will be late; raise it, or lower the "
            "vehicle's speed in the mission"
        )
