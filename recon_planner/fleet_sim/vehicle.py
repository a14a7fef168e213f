"""What every simulated vehicle has, however it moves: a position, a tank, faults and a record."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from recon_planner.fleet_sim.delivery import DeliveryModel
from recon_planner.messages import Action, VehiclePlan, VehicleState, VehicleStatus, Waypoint
from recon_planner.model import Mission, Position, Vehicle
from recon_planner.physics.exposure import exposure
from recon_planner.physics.geometry import interpolate
from recon_planner.routing import resources
from recon_planner.routing.resources import NO_LEG, NO_STAY, Leg, Resources, Stay


class SimState(NamedTuple):
    """The vehicle at one time. Its first fields are those of `Resources`."""

    time: float
    tank: float
    fuel_used: float
    distance: float
    position: Position
    waypoint: int = 0
    done: tuple[str, ...] = ()
    missed: tuple[str, ...] = ()
    failure: str = ""

    def after(self, leg: Leg = NO_LEG, stay: Stay = NO_STAY) -> "SimState":
        """With its resources extended over a leg and a stay. The position is unchanged."""
        extended = resources.extend(Resources(*self[:4]), leg, stay).departure
        return SimState._make((*extended, *self[4:]))

    def towards(self, end: "SimState", share: float) -> "SimState":
        """Part of the way to a later state, at constant rates."""
        seconds, fuel = end.time - self.time, end.fuel_used - self.fuel_used
        part = Leg(share * seconds, share * fuel, share * (end.distance - self.distance))
        x, y, z = interpolate(self.position, end.position, share)
        return self.after(part)._replace(position=(x, y, z))

    def until_dry(self, end: "SimState") -> "SimState":
        """Where the fuel runs out, on the way to a later state whose tank is below zero."""
        share = max(self.tank, 0.0) / (self.tank - end.tank)
        return self.towards(end, share)._replace(failure="ran out of fuel")


class SimulatedVehicle(ABC):
    """Follows routes on the mission's clock."""

    def __init__(self, mission: Mission, vehicle: Vehicle, start: Position | None) -> None:
        """`start` is `None` if the plan chooses it."""
        self.vehicle, self._mission = vehicle, mission
        self.current = SimState(*resources.at_start(vehicle), start or (0.0, 0.0, 0.0))
        self.activity = VehicleState.IDLE
        self.vehicle_plan: VehiclePlan | None = None
        """The last one accepted, with its times on the mission's clock."""
        self.revision, self._issued = 0, -math.inf
        self.yaw = self.yaw_rate = self.speed = self.climb = 0.0
        self.placed = start is not None
        self.started = self.silent = False
        self.exposure = 0.0
        """Up to the last waypoint, or to where it was when the threats last changed."""
        self._counted_to = self.current.position
        self.trail: list[tuple[float, Position]] = []
        """Where it has been, and when. It is kept only under `radio`."""
        self._trail_start = 0.0
        self.delivery: DeliveryModel | None = None
        self._rewards: dict[str, float] = {}
        self._wind_speed: float | None = None
        self._max_pois, self._burn_factor, self._pace = math.inf, 1.0, 1.0
        self._capacity = math.inf if vehicle.capacity is None else vehicle.capacity

    @abstractmethod
    def take(self, vehicle_plan: VehiclePlan, time: float) -> None:
        """Follow a newer plan from here on, unless it is out of action."""

    @abstractmethod
    def advance(self, time: float) -> None:
        """Move on to this mission time."""

    @property
    def fuel(self) -> float | None:
        """The share of a full tank. `None` if the range is unlimited."""
        tank, capacity = self.current.tank, self.vehicle.capacity
        return min(max(tank / capacity, 0.0), 1.0) if capacity else None

    @property
    def rewards(self) -> dict[str, float]:
        """What it has earned, by POI. Under `intel`, only what it has delivered."""
        earned = self.delivery.delivered if self.delivery else self.current.done
        return {poi: self._rewards.get(poi, 0.0) for poi in earned}

    def start(self, available: bool, max_pois: float, wind_speed: float | None) -> None:
        """The mission starts, and an absence shows. It will fail before POI `max_pois` + 1."""
        self.started, self._max_pois, self._wind_speed = True, max_pois, wind_speed
        if not available:
            self.activity = VehicleState.ABSENT

    def set_mission(self, mission: Mission) -> None:
        """From here on, it is exposed to this mission's threats."""
        if set(mission.threats) != set(self._mission.threats):
            self._count_exposure()
        self._mission = mission

    def set_burn_factor(self, factor: float) -> None:
        """From here on, it burns this many times the planned fuel."""
        self._burn_factor = factor

    def set_pace(self, share: float) -> None:
        """From here on, it moves at this share of its speed. At 0 it is stuck."""
        self._pace = share

    def fail(self, reason: str) -> None:
        """Stop for good, right here."""
        if not self.activity.out_of_action:
            self._count_exposure()
            self._record_trail()
            self.current = self.current._replace(failure=reason)
            self.activity = VehicleState.FAILED
            self.yaw_rate = self.speed = self.climb = 0.0

    def status(self) -> VehicleStatus:
        """What it would publish."""
        return VehicleStatus(
            id=self.vehicle.id,
            state=self.activity,
            position=self.current.position if self.placed else None,
            fuel=self.fuel,
            pois_done=self.current.done,
            pois_missed=self.current.missed,
            revision=self.revision or None,
            waypoint=self.current.waypoint,
            distance=self.current.distance,
            exposure=self.exposure,
        )

    def _accept(self, vehicle_plan: VehiclePlan, time: float) -> bool:
        """Whether to take a plan. A vehicle that has yet to set out is put at its start."""
        # A planner that starts afresh counts from 1 again, and a service's plan has revision 0.
        idle, waypoints = self.activity == VehicleState.IDLE, vehicle_plan.waypoints
        afresh = idle and vehicle_plan.issued > self._issued
        if self.activity.out_of_action or not (vehicle_plan.revision > self.revision or afresh):
            return False
        self.vehicle_plan = vehicle_plan._replace(mission_start=0.0)
        self.revision, self._issued = vehicle_plan.revision, vehicle_plan.issued
        self._rewards |= {one.stop.id: one.reward for one in waypoints if one.stop.id}
        if waypoints:
            first = waypoints[0].stop
            self._count_exposure()
            if idle and not self.current.distance:
                self._counted_to, self.placed = first.position, True
                self.current = self.current._replace(position=first.position)
                headings = (one.heading for one in self._mission.depots if one.id == first.id)
                self.yaw = next(h for h in (first.heading, *headings, self.yaw) if h is not None)
                if self.delivery:
                    self.delivery.last_place = first.id
            self.current = self.current._replace(time=time)
            if not self.trail:  # It needs no link before its first arrival, which may be later.
                self._trail_start = first.arrival
            self._record_trail()
        return True

    def _leg_to(self, target: Position, length: float) -> Leg:
        """From here, in the wind that was drawn and at its burn factor."""
        origin, wind = self.current.position, self._wind_speed
        leg = resources.straight_leg(self._mission, self.vehicle, origin, target, length, wind)
        return leg._replace(fuel=leg.fuel * self._burn_factor)

    def _refuel(self) -> None:
        stay = resources.stay_of(self.vehicle, landed=True, refuels=True)
        self.current = self.current.after(stay=stay)

    def _arrive(self, waypoint: Waypoint) -> None:
        """Apply the random losses and breakdowns that show on arrival at a waypoint."""
        if self.delivery:
            self._count_exposure()
            if not self.delivery.survives_leg(self._mission, waypoint, self.exposure):
                self.fail("was lost on the way")
        poi, done = waypoint.stop.id, self.current.done
        if waypoint.action == Action.OBSERVE and poi not in done and len(done) >= self._max_pois:
            self.fail(f"broke down before '{poi}'")

    def _depart(self, waypoint: Waypoint) -> None:
        """The same for a transmission, once the waypoint's action is done."""
        data = self.current.done
        if self.delivery and not self.delivery.survives_transmission(self._mission, waypoint, data):
            self.fail(f"was lost in transmitting from '{waypoint.stop.id or waypoint.stop.via}'")

    def _record_trail(self) -> None:
        if self._mission.radio:
            self.trail.append((max(self.current.time, self._trail_start), self.current.position))

    def _count_exposure(self) -> None:
        origin, self._counted_to = self._counted_to, self.current.position
        if (threats := self._mission.threats) and origin != self.current.position:
            rule = self._mission.exposure_rule
            self.exposure += float(exposure(threats, rule, origin, self.current.position))
