"""Simulated vehicles with a `motion` that follow the live planner, without ROS."""

import itertools
import math
import threading

from recon_planner.check.fixed_wing import fixed_wing_problems
from recon_planner.check.motion import Track, height_problems, stopping_problems
from recon_planner.check.places import PlaceIndex
from recon_planner.check.wind import Flight
from recon_planner.fleet_sim.fixed_wing import FixedWing
from recon_planner.fleet_sim.ideal_vehicle import IdealVehicle
from recon_planner.messages import VehicleState
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile
from recon_planner.replanning.tracking.triggers import ReplanTrigger


class MovingFleet:
    """Each route that is published is joined to the stops behind, and held to its motion."""

    def __init__(self, mission, pois=None, unreported=(), lead=1.0, **options):
        """`pois` are those known at first. `unreported` are fields that no status has."""
        self.mission, self.now, self._lead = mission, 0.0, lead
        self.state = LiveState(mission, ReplanOptions(**{"depot_radius": 0.01} | options))
        self._unreported = dict.fromkeys(unreported)
        depots = {depot.id: depot.position for depot in mission.depots}
        self.vehicles = {
            v.id: (FixedWing if v.is_fixed_wing else IdealVehicle)(mission, v, depots[v.start[0]])
            for v in mission.vehicles
        }
        self.whole = dict.fromkeys(self.vehicles, ())
        """By vehicle: its route, from where it last set out or was stopped on the spot."""
        self.warnings, self._stalled = [], {}
        self.silent = set()
        """The vehicles whose statuses are lost."""
        self.solve_time = 0.0
        """The seconds for which the fleet moves on during each solve."""
        for one in self.vehicles.values():
            one.start(True, math.inf, mission.wind and mission.wind.speed)
        if pois is not None:
            self.state.set_pois(pois)
        self.replan()
        self.state.mission_start = 0.0  # The vehicles' clocks run even if nobody has set out.

    @property
    def under_way(self):
        return any(one.activity == VehicleState.UNDER_WAY for one in self.vehicles.values())

    @property
    def planned_end(self):
        return max((stops[-1].arrival for stops in self.whole.values() if stops), default=0.0)

    def run_until(self, time, step=math.inf):
        """Return whether a status on the way called for a plan."""
        called = False
        while self.now < time:
            self.now = min(self.now + step, time)
            for name, one in self.vehicles.items():
                if self.now >= self._stalled.get(name, 0.0):
                    one.advance(self.now)
            called |= ReplanTrigger.REPLAN in [self._report(one) for one in self.vehicles.values()]
        return called

    def finish(self, step=1.0):
        """Go on until the fleet is at rest, with each plan that is called for."""
        for _ in range(5000):
            if self.run_until(self.now + step):
                self.replan()
            if not self.under_way:
                return
        raise AssertionError("the fleet never came to rest")

    def replan(self):
        """Return the new route of each vehicle that is sent one."""
        while True:
            cycle = self.state.begin_cycle(self.now, self._lead)
            cycle.solve(threading.Event(), method="search", iterations=100)
            changed = self.run_until(self.now + self.solve_time)
            if not (changed or self.state.is_too_late(cycle, self.now)):
                break
        self.plan, sent = self.state.commit(cycle, self.now), {}
        self.warnings += [*cycle.warnings.values(), *cycle.errors.values()]
        for name, tracker in self.state.trackers.items():
            one, published = self.vehicles[name], tracker.published
            if (
                published
                and published.revision == self.state.revision
                and not one.activity.out_of_action
            ):
                sent[name] = stops = published.route.stops
                self._join(one, stops)
                one.take(published, self.now)
            self._report(one)
        return sent

    def restart(self, path=None):
        """The planner begins again, from a state file at this path or from the fleet's statuses."""
        old = self.state
        if path:
            StateFile(str(path), old).save()
        self.state = LiveState(self.mission, old.options)
        if path:
            StateFile(str(path), self.state)
            path.unlink()
        else:
            self.state.set_pois(old.mission.pois)
            self.state.set_threats(old.mission.threats)
            self.state.mission_start = 0.0

    def lose_fuel(self, name, seconds_left):
        """All at once."""
        one = self.vehicles[name]
        one.current = one.current._replace(tank=seconds_left * one.vehicle.speed)
        one.set_burn_factor(1.0)

    def stall(self, name, seconds):
        """It stands still, and then goes on that much later."""
        one, self._stalled[name] = self.vehicles[name], self.now + seconds
        one.set_burn_factor(one._burn_factor)
        one.current = one.current._replace(time=self.now + seconds)

    def _report(self, vehicle):
        if vehicle.vehicle.id in self.silent:
            return ReplanTrigger.NONE
        status = vehicle.status().model_copy(update=self._unreported)
        return self.state.update_status(status, self.now)

    def _join(self, one, new):
        name, vehicle = one.vehicle.id, one.vehicle
        if one.activity == VehicleState.UNDER_WAY:
            old = self.whole[name]
            k = len(old) - len(one.vehicle_plan.waypoints) + max(one.current.waypoint, 1)
            waits = old[0].id and old[0].departure >= self.now
            assert new or waits or not vehicle.is_fixed_wing, "a fixed wing is told to stop"
            if new and not new[0].id and k > 0:
                new = _joined(old[:k], old[k], new, self.now)
        self.whole[name] = new
        if new and vehicle.motion:
            mission = self.mission
            if vehicle.kind == "ground" and one.current.distance:
                mission = _facing(mission, one, new)
            assert not motion_problems(mission, vehicle, new)


def _facing(mission, robot, stops):
    """One that has come back faces the way that it came, whatever its depot's `heading`."""
    parked = robot.activity == VehicleState.IDLE and stops[0].id
    heading = robot.yaw if parked else None
    return mission.replace(depots=[depot.replace(heading=heading) for depot in mission.depots])


def _joined(behind, ahead, new, now):
    """If it turns back on the spot, what it has begun no longer counts."""
    here, second, *rest = new
    if math.dist(here.position, second.position) < 1e-9 and ahead.position == second.position:
        if behind[-1].position != ahead.position or ahead.orbit:
            arrival = min(second.arrival, ahead.arrival)
            return (*behind, second.model_copy(update={"arrival": arrival}), *rest)
        return (*behind, second, *rest)
    path = behind[-1].position, here.position, second.position
    detour = sum(itertools.starmap(math.dist, itertools.pairwise(path))) - math.dist(*path[::2])
    towards = math.dist(here.position, second.position) + math.dist(second.position, ahead.position)
    if detour < 1e-6 and towards < math.dist(here.position, ahead.position) + 1e-6:
        return (*behind, second, *rest)
    return new


def motion_problems(mission, vehicle, stops):
    """What the checker's rules of motion say. A first stop on the ground may be at no depot."""
    places = PlaceIndex(mission)
    lengths = places.leg_lengths(stops, vehicle.is_fixed_wing)
    lengths = fuel = [length or 0.0 for length in lengths]
    if mission.wind and vehicle.kind == "air":
        fuel = Flight(mission.wind, vehicle, stops, lengths).fuel.tolist()
    track = Track.of(places, vehicle, stops, lengths, fuel)
    if stops[0].position[2] < track.level - 1e-6:
        track = track._replace(landed=[True, *track.landed[1:]], tops={1, *track.tops})
    moves = (
        fixed_wing_problems(mission, track) if vehicle.is_fixed_wing else stopping_problems(track)
    )
    return [*height_problems(track), *moves]
