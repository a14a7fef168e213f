"""The vehicle node's logic, wired straight to a simulated drive, with no ROS between them."""

import math

from recon_planner.check.places import PlaceIndex
from recon_planner.execution.controller import Command, RotateThenDrive
from recon_planner.execution.driver import PoseEstimate
from recon_planner.execution.follower import Follower
from recon_planner.execution.options import FollowerOptions
from recon_planner.fleet_sim.diff_drive import EPSILON, ControllerOutput, limits_for
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages import VehiclePlan
from recon_planner.model import Mission, Route, Stop
from recon_planner.replanning.dispatch import waypoints_of


class DirectController:
    """A controller as the simulator hosts it or, given `limits`, as a real robot runs it."""

    def __init__(self, limits=None, **settings):
        self.arrival_radius = 1.0 if limits else 10 * EPSILON
        exact = (
            {} if limits else {"tolerance": EPSILON, "window_grace": 10 * EPSILON, "charged": 1.0}
        )
        self.real, self.command, self.exchanges = bool(limits), Command(), 0
        self.driver = RotateThenDrive(self._send, limits or limits_for(1, ()), ramps=self.real)
        self.follower = Follower(self.driver, FollowerOptions(**exact | settings))

    def _send(self, linear, angular):
        self.command = Command(linear, angular)

    def exchange(self, drive):
        self.exchanges += 1
        if drive.activity.out_of_action:
            return ControllerOutput(Command(), None)
        if not self.real:
            self.driver.limits = drive.limits
        if drive.vehicle_plan:
            self.follower.take(drive.vehicle_plan, drive.current.position)
        pose = PoseEstimate(drive.current.position, drive.yaw, drive.speed)
        seconds = self.follower.update(drive.time, pose, drive.fuel)
        command = self.command._replace(valid_for=math.inf if self.real else seconds)
        return ControllerOutput(command, self.follower.status(drive.vehicle.id, None, None, 0.0))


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


def vehicle_plan_for(mission, route, revision=1):
    return VehiclePlan(route, waypoints_of(PlaceIndex(mission), route), revision, 0.0, 0.0)


def vehicle_plan_of(mission, *stops, revision=1, vehicle="uv"):
    """Each stop is (a place's id or a position, arrival, departure), and `True` to transmit."""
    places = {place.id: place for place in mission.places}

    def stop(where, arrival, departure, transmit=False):
        fields = {"arrival": arrival, "departure": departure, "transmit": transmit}
        if not isinstance(where, str):
            return Stop(kind="waypoint", position=where, **fields)
        kind = "depot" if places[where] in mission.depots else "poi"
        return Stop(kind=kind, id=where, position=places[where].position, **fields)

    route = Route(vehicle=vehicle, stops=[stop(*one) for one in stops])
    return vehicle_plan_for(mission, route, revision)


def start_fleet(mission, vehicle_plan, controller=None, seed=0):
    """The fleet and `uv`: a drive if it has a controller, else an ideal vehicle."""
    fleet = FleetSimulation(mission, {"uv": controller} if controller else {})
    fleet.offer(vehicle_plan)
    fleet.start(mission, seed)
    return fleet, fleet.vehicles["uv"]
