"""What every simulated vehicle has, however it moves: a place, a tank, its luck and its record."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from recon_planner.execution.driver import Point
from recon_planner.fleet_sim.delivery import DeliveryModel
from recon_planner.messages.vehicle_plan import Action, VehiclePlan, Waypoint
from recon_planner.messages.vehicle_status import MOST_EXPOSURE, VehicleState, VehicleStatus
from recon_planner.model import Mission, Vehicle
from recon_planner.physics.exposure import exposure

_ORIGIN = (0.0, 0.0, 0.0)


class SimState(NamedTuple):
    """The vehicle at one time. Between two moments, it changes at a steady rate."""

    time: float
    position: Point
    tank: float
    """Metres of fuel. Infinite if the range is unlimited."""
    distance: float = 0.0
    fuel_used: float = 0.0
    waypoint: int = 0
    done: tuple[str, ...] = ()
    missed: tuple[str, ...] = ()
    failure: str = ""

    def after(self, seconds: float, burn: float) -> "SimState":
        """Later, with some metres of fuel less."""
        return self._replace(
            time=self.time + seconds, tank=self.tank - burn, fuel_used=self.fuel_used + burn
        )

    def towards(self, later: "SimState", share: float) -> "SimState":
        """Part of the way to the next moment. What that one achieves is not yet done."""
        x, y, z = (a + share * (b - a) for a, b in zip(self.position, later.position, strict=True))
        moved = self.after(
            share * (later.time - self.time), share * (later.fuel_used - self.fuel_used)
        )
        distance = self.distance + share * (later.distance - self.distance)
        return moved._replace(position=(x, y, z), distance=distance, waypoint=later.waypoint)


class SimulatedVehicle(ABC):
    """Follows routes on the mission's clock."""

    def __init__(self, mission: Mission, vehicle: Vehicle, at: Point | None) -> None:
        """`at` is `None` if the plan chooses its start."""
        self.vehicle = vehicle
        self._mission = mission
        self._wind_speed: float | None = None
        self.exposure = 0.0
        """Up to the last waypoint, or to where it was when the threats last changed."""
        self._counted_to = at or _ORIGIN
        self._reach = math.inf
        self._full = math.inf if vehicle.range is None else vehicle.range
        self._drain = 1.0
        self._rewards: dict[str, float] = {}
        tank = math.inf if vehicle.range is None else vehicle.range * vehicle.start_fuel
        self.now = SimState(0.0, at or _ORIGIN, tank)
        self.trail: list[tuple[float, Point]] = []
        """Where it has been, and when. It is kept only under `radio`."""
        self._on_air = 0.0
        self.placed = at is not None
        self.started = self.silent = False
        self.courier: DeliveryModel | None = None
        self.activity = VehicleState.IDLE
        self.revision, self._issued = 0, -math.inf
        self.yaw = self.yaw_rate = self.speed = self.climb = 0.0

    @abstractmethod
    def take(self, order: VehiclePlan, time: float) -> None:
        """Follow a newer order from here on, unless it is out of action."""

    @abstractmethod
    def advance(self, time: float) -> None:
        """Move on to this mission time."""

    @property
    def out_of_action(self) -> bool:
        """Whether it has failed, or never came."""
        return self.activity in (VehicleState.FAILED, VehicleState.ABSENT)

    @property
    def fuel(self) -> float | None:
        """The share of a full tank. `None` if the range is unlimited."""
        return min(max(self.now.tank / self._full, 0.0), 1.0) if self.vehicle.range else None

    @property
    def earnings(self) -> dict[str, float]:
        """By POI. Under `intel`, only what it has got home."""
        earned = self.courier.delivered if self.courier else self.now.done
        return {poi: self._rewards.get(poi, 0.0) for poi in earned}

    def roll_call(self, present: bool, reach: float, wind_speed: float | None) -> None:
        """The mission starts, and an absence shows. It will fail before POI `reach` + 1."""
        self._reach, self._wind_speed = reach, wind_speed
        self.started = True
        if not present:
            self.activity = VehicleState.ABSENT

    def face(self, mission: Mission) -> None:
        """From here on, it is exposed to this mission's threats."""
        if set(mission.threats) != set(self._mission.threats):
            self._count_exposure()
        self._mission = mission

    def drain(self, factor: float) -> None:
        """From here on, it burns this many times the fuel that a plan counts on."""
        self._drain = factor

    def fail(self, reason: str) -> None:
        """Stop for good, right here."""
        if not self.out_of_action:
            self._count_exposure()
            self._leave_trail()
            self.now = self.now._replace(failure=reason)
            self.activity = VehicleState.FAILED
            self.yaw_rate = self.speed = self.climb = 0.0

    def report(self) -> VehicleStatus:
        """What it would tell the planner."""
        return VehicleStatus(
            id=self.vehicle.id,
            state=self.activity,
            position=self.now.position if self.placed else None,
            fuel=self.fuel,
            pois_done=self.now.done,
            pois_missed=self.now.missed,
            revision=self.revision or None,
            waypoint=self.now.waypoint,
            distance=self.now.distance,
            exposure=min(self.exposure, MOST_EXPOSURE),
        )

    def _accept(self, order: VehiclePlan, time: float) -> bool:
        """Whether to take an order. One that has yet to set out is put at its start."""
        # A planner that starts afresh counts from 1 again, and a service's plan has revision 0.
        afresh = self.activity == VehicleState.IDLE and order.issued > self._issued
        if self.out_of_action or not (order.revision > self.revision or afresh):
            return False
        self.revision, self._issued = order.revision, order.issued
        self._rewards |= {step.stop.id: step.reward for step in order.waypoints if step.stop.id}
        if order.waypoints:
            self._count_exposure()
            if not self.now.distance and self.activity == VehicleState.IDLE:
                self._counted_to = order.waypoints[0].stop.position
                self.now, self.placed = self.now._replace(position=self._counted_to), True
                if self.courier:
                    self.courier.last_place = order.waypoints[0].stop.id
            self.now = self.now._replace(time=time)
            if not self.trail:  # It needs no link before its first arrival, which may be later.
                self._on_air = order.waypoints[0].stop.arrival
            self._leave_trail()
        return True

    def _arrive(self, step: Waypoint) -> None:
        """What chance may do to it as it gets to a step."""
        if self.courier:
            self._count_exposure()
            if not self.courier.arrives(self._mission, step, self.exposure):
                self.fail("was lost on the way")
        new = step.action == Action.OBSERVE and step.stop.id not in self.now.done
        if new and len(self.now.done) >= self._reach:
            self.fail(f"broke down before '{step.stop.id}'")

    def _depart(self, step: Waypoint) -> None:
        """The same, once its work there is done."""
        if self.courier and not self.courier.sends(self._mission, step, self.now.done):
            self.fail(f"was lost in transmitting from '{step.stop.id or step.stop.via}'")

    def _leave_trail(self) -> None:
        if self._mission.radio:
            self.trail.append((max(self.now.time, self._on_air), self.now.position))

    def _count_exposure(self) -> None:
        origin, self._counted_to = self._counted_to, self.now.position
        if (threats := self._mission.threats) and origin != self.now.position:
            rule = self._mission.exposure_rule
            self.exposure += float(exposure(threats, rule, origin, self.now.position))
