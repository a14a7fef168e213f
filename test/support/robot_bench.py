"""The vehicle node's logic, wired straight to a simulated drive, with no ROS between them."""

import math

from recon_planner.check.places import PlaceIndex
from recon_planner.execution.controller import Command, RotateThenDrive
from recon_planner.execution.driver import PoseEstimate
from recon_planner.execution.follower import Follower
from recon_planner.execution.options import FollowerOptions
from recon_planner.fleet_sim.diff_drive import EXACT, ControllerOutput, limits_for
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleStatus
from recon_planner.model import Mission, Route, Stop
from recon_planner.replanning.dispatch import waypoints_of


class Wire:
    """A controller as the simulator hosts it or, given `limits`, as a real robot runs it."""

    def __init__(self, limits=None, **settings):
        self.reach = 1.0 if limits else 10 * EXACT
        exact = {} if limits else {"tolerance": EXACT, "window_grace": 10 * EXACT, "charged": 1.0}
        self.real, self.command, self.tasks, self.exchanges = bool(limits), Command(), [], 0
        self.steering = RotateThenDrive(self._send, limits or limits_for(1, ()), ramps=self.real)
        self.follower = Follower(self.steering, FollowerOptions(**exact | settings), self._task)

    def _send(self, linear, angular):
        self.command = Command(linear, angular)

    def _task(self, index, transmit):
        self.tasks.append((self.time, index, transmit))

    def exchange(self, drive):
        self.time, follower = drive.time, self.follower
        self.exchanges += 1
        if drive.out_of_action:
            return ControllerOutput(Command(), None)
        if not self.real:
            self.steering.limits = drive.limits
        if drive.order:
            follower.take(drive.order, drive.now.position)
        fix = PoseEstimate(drive.now.position, drive.yaw, drive.speed)
        lasts = follower.update(drive.time, fix, drive.fuel)
        progress = VehicleStatus(
            id=drive.vehicle.id,
            state=follower.activity,
            revision=follower.revision or None,
            waypoint=follower.waypoint,
            pois_done=follower.done,
            pois_missed=follower.missed,
        )
        return ControllerOutput(
            self.command._replace(lasts=math.inf if self.real else lasts), progress
        )


def mission_of(pois=(), depots=(), vehicle=(), **fields):
    """A base at the origin, and one ground vehicle, `uv`, at 10 m/s."""
    return Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}, *depots],
            "pois": list(pois),
            "vehicles": [{"id": "uv", "start": "base", "speed": 10} | dict(vehicle)],
        }
        | fields
    )


def order_for(mission, route, revision=1):
    return VehiclePlan(route, waypoints_of(PlaceIndex(mission), route), revision, 0.0, 0.0)


def order_of(mission, *stops, revision=1, vehicle="uv"):
    """Each stop is (a place's id or a position, arrival, departure), and `True` to transmit."""
    places = {place.id: place for place in mission.places}

    def stop(where, arrival, departure, transmit=False):
        fields = {"arrival": arrival, "departure": departure, "transmit": transmit}
        if not isinstance(where, str):
            return Stop(kind="waypoint", position=where, **fields)
        kind = "depot" if places[where] in mission.depots else "poi"
        return Stop(kind=kind, id=where, position=places[where].position, **fields)

    route = Route(vehicle=vehicle, stops=[stop(*one) for one in stops])
    return order_for(mission, route, revision)


def set_out(mission, order, controller=None, seed=0):
    """The replay and `uv`: a drive if it has a controller, else an ideal stand-in."""
    replay = FleetSimulation(mission, {"uv": controller} if controller else {})
    replay.offer(order)
    replay.start(mission, seed)
    return replay, replay.vehicles["uv"]
