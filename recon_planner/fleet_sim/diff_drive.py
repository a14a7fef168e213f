"""A simulated differential drive. It knows no route: something else must send it velocities."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from recon_planner.execution.controller import Command, Limits, ramp
from recon_planner.execution.driver import Point
from recon_planner.fleet_sim.vehicle import SimState, SimulatedVehicle
from recon_planner.messages.vehicle_plan import Action, VehiclePlan, Waypoint
from recon_planner.messages.vehicle_status import VehicleState, VehicleStatus
from recon_planner.model import Mission, Vehicle
from recon_planner.physics.diff_drive import HEADROOM, TURN_RATE
from recon_planner.physics.geometry import horizontal_distance

SPIN_UP = 0.1
"""Seconds from rest to its top speed, about as for that robot."""
EXACT = 1e-6
"""Metres of rounding error."""

# So that a controller which asks for ever shorter steps cannot hang the simulator.
_MOST_STEPS = 100_000


class ControllerOutput(NamedTuple):
    """What a controller makes of the drive's state."""

    command: Command
    progress: VehicleStatus | None


class Controller(Protocol):
    """Whatever steers a drive."""

    reach: float
    """Metres from a waypoint within which it may take the drive to be there."""

    def exchange(self, drive: "DiffDriveVehicle") -> ControllerOutput:
        """Show it the drive as it is at `drive.time`."""


def limits_for(speed: float, steps: Sequence[Waypoint]) -> Limits:
    """A TurtleBot3's, scaled to this speed, and as much nimbler as the shortest leg needs.

    The time that the headroom gains on a leg must pay for a half turn, a start and a stop.
    """
    legs = (
        horizontal_distance(a.stop.position, b.stop.position) for a, b in itertools.pairwise(steps)
    )
    gained = (
        min((leg for leg in legs if leg > EXACT), default=math.inf) / speed * (1 - 1 / HEADROOM)
    )
    nimble = max((math.pi / TURN_RATE + SPIN_UP) / gained, 1.0)
    top = HEADROOM * speed
    return Limits(top, nimble * top / SPIN_UP, nimble * TURN_RATE, EXACT, 0.0, 1e-12)


class DiffDriveVehicle(SimulatedVehicle):
    """The ground under it rises evenly to the height of the waypoint that it is heading for."""

    def __init__(
        self, mission: Mission, vehicle: Vehicle, at: Point | None, controller: Controller
    ) -> None:
        super().__init__(mission, vehicle, at)
        self.controller = controller
        self.limits = limits_for(vehicle.speed, ())
        self.time = 0.0
        self.order: VehiclePlan | None = None
        self._command = Command()
        self._step: Waypoint | None = None
        self._visit: tuple[Waypoint, float] | None = None
        """The step that it stands at, and since when."""

    def take(self, order: VehiclePlan, time: float) -> None:
        """Note the order that its controller is about to follow."""
        if self._accept(order, time):
            self.order, self._step = order, None
            self._command = self._command._replace(lasts=0.0)
            if order.waypoints:
                self.activity = VehicleState.UNDER_WAY
                self.limits = limits_for(self.vehicle.speed, order.waypoints)

    def advance(self, time: float) -> None:
        """Move on to this mission time, in steps as long as each command stays right."""
        for _ in range(_MOST_STEPS):
            if self._command.lasts >= time - self.time:
                break
            self._run(self._command.lasts)
        self._run(max(time - self.time, 0.0))
        self.time = time

    def _run(self, seconds: float) -> None:
        self.time += seconds
        if not self.out_of_action:
            self._move(seconds)
        if self.activity == VehicleState.UNDER_WAY:
            self._meet()
        self._command, progress = self.controller.exchange(self)
        if self.out_of_action:
            self._command = Command()
        elif progress and (progress.revision or 0) >= self.revision:
            self._note(progress)

    def _move(self, seconds: float) -> None:
        limits, before, (linear, angular, _) = self.limits, self.speed, self._command
        wanted = ramp(0.0, linear, limits.speed)
        changing = min(abs(wanted - before) / limits.acceleration, seconds)
        self.speed = ramp(before, wanted, limits.acceleration * seconds * (1 + 1e-9))
        metres = changing * (before + self.speed) / 2 + (seconds - changing) * self.speed
        self.yaw_rate = ramp(0.0, angular, limits.turn_rate)
        half = self.yaw_rate * seconds / 2
        chord, heading = metres * (math.sin(half) / half if half else 1.0), self.yaw + half
        self.yaw = math.remainder(self.yaw + 2 * half, math.tau)

        x, y, z = self.now.position
        there = (x + chord * math.cos(heading), y + chord * math.sin(heading), z)
        there = self._on_the_ground(there, abs(chord))
        travelled = math.hypot(metres, there[2] - z)
        self.climb = (there[2] - z) / metres * self.speed if metres else 0.0
        if travelled or self.activity == VehicleState.UNDER_WAY:
            later = self.now.after(self.time - self.now.time, travelled * self._drain)
            self._reach_moment(later._replace(position=there, distance=later.distance + travelled))

    def _on_the_ground(self, point: Point, moved: float) -> Point:
        if self._step is None:
            return point
        goal = self._step.stop.position
        left = horizontal_distance(point, goal)
        if left <= EXACT and not self.speed:
            return goal
        share = moved / (moved + left) if moved else 0.0
        return (point[0], point[1], point[2] + share * (goal[2] - point[2]))

    def _reach_moment(self, later: SimState) -> None:
        now = self.now
        # A battery's reading, from which a route may have been planned, has single precision.
        if later.tank < -100 * EXACT - 1e-7 * self._full:
            self.now = now.towards(later, max(now.tank, 0.0) / (now.tank - later.tank))
            self.fail("ran out of fuel")
            return
        self.now = later
        self._leave_trail()
        # Exposure may be sampled by the leg, so a straight one is counted whole.
        if self.yaw_rate or not self.speed:
            self._count_exposure()

    def _meet(self) -> None:
        """What the world does to it at the waypoint that it is heading for."""
        step = self._step
        if (
            step is None
            or horizontal_distance(self.now.position, step.stop.position) > self.controller.reach
        ):
            return
        if self._visit is None:
            self._visit = (step, self.time)
            self._arrive(step)
        served = self.time - self._visit[1] >= step.duration - EXACT
        if step.action == Action.REFUEL and served and self.now.tank < self._full:
            self.now = self.now._replace(tank=self._full)
            self._command = self._command._replace(lasts=0.0)

    def _note(self, progress: VehicleStatus) -> None:
        steps = (
            self.order.waypoints if self.order and (progress.revision or 0) == self.revision else ()
        )
        k, last = progress.waypoint or 0, self._step
        self._step = step = steps[k] if k < len(steps) else None
        done, missed = progress.pois_done, progress.pois_missed
        self.now = self.now._replace(waypoint=k, done=done, missed=missed)
        if self._visit and step is not last:
            visited = self._visit[0]
            # A new revision may go on with the very task that it is at.
            if last or not step or (step.action, step.stop.id) != (visited.action, visited.stop.id):
                self._end_visit()
        if progress.state == VehicleState.FAILED:
            self.fail("its vehicle node gave up")
        elif self.activity == VehicleState.UNDER_WAY:
            self._meet()
        if progress.state == VehicleState.IDLE and self.activity == VehicleState.UNDER_WAY:
            self._end_visit()
        if progress.state in (VehicleState.IDLE, VehicleState.UNDER_WAY) and not self.out_of_action:
            self.activity = progress.state

    def _end_visit(self) -> None:
        if self._visit:
            self._depart(self._visit[0])
        self._visit = None
