"""A vehicle on the ground: its next sortie is uploaded at once, and started when it is due."""

import logging
import math

from recon_planner.execution.mavlink import commands
from recon_planner.execution.mavlink.items import Block
from recon_planner.execution.mavlink.sorties import PlannedSortie
from recon_planner.execution.mavlink.transfers import (
    RefusedError,
    Steps,
    read_item,
    replace_mission,
)
from recon_planner.execution.mavlink.vehicle import LinkedVehicle
from recon_planner.messages import Action

_log = logging.getLogger(__name__)
ALTERED = "someone else has changed its mission, so the pilot has control"
_LEAST_GRACE = 3.0  # Seconds, in which a sortie that is due at once can be uploaded and armed.
_BATTERY_NOISE = 0.03  # Of a full one. The planner answers a larger shortfall with a new plan.
_AT_REST = 1.0  # Metres per second.
_LEVEL = 1.0  # Metres.
_SAMPLES = 5  # Items that are read back before a launch.


class Ground:
    def __init__(self, vehicle: LinkedVehicle) -> None:
        self._vehicle = vehicle
        self.sorties: list[PlannedSortie] = []
        """Those that it has yet to set out on."""
        self.loaded: tuple[PlannedSortie, Block] | None = None
        """What the autopilot stores."""
        self.given_up: PlannedSortie | None = None
        """While there is one it reports itself absent, so that the planner plans afresh for it."""
        self.waits_for = ""
        """What keeps it from setting out."""
        self.has_flown = False
        self.still_armed = False
        """Whether an aircraft is armed from its last sortie, and so not for the next."""
        self.launching = self.launched = False

    @property
    def may_arm(self) -> bool:
        options = self._vehicle.options
        return options.arm and (options.rearm or not self.has_flown)

    @property
    def misplaced(self) -> float:
        """The metres to a depot, for a vehicle that must not be sent there from where it stands."""
        locator, drives = self._vehicle.locator, not self._vehicle.autopilot.flies
        return (
            0.0 if drives and (self.has_flown or locator.has_been_at_depot) else locator.off_depot
        )

    def clear(self) -> None:
        self.sorties, self.loaded, self.given_up, self.waits_for = [], None, None, ""
        self.launching = self.launched = False

    def update(self, newest: int) -> None:
        """Give up a launch that is overdue. `newest` is the last revision that has come."""
        while self.sorties and self.sorties[0].stays_within(self._vehicle.options.join_radius):
            self.sorties.pop(0)
        autopilot = self._vehicle.autopilot
        self.still_armed &= not autopilot.known or autopilot.armed
        self.waits_for = self._obstacle()
        if self.sorties and not self._in_time():
            self.give_up(self.sorties[0], self.waits_for or "the plan was not on board in time")
        elif self.given_up and self.given_up.plan.revision < newest and not self.waits_for:
            self.given_up = None

    def give_up(self, sortie: PlannedSortie, reason: str) -> None:
        _log.warning("does not set out on revision %d: %s", sortie.plan.revision, reason)
        self.given_up, self.sorties = sortie, []

    def next_exchange(self) -> Steps[None] | None:
        if not self.sorties or self.misplaced or not self._begins_here():
            return None
        if self._must_disarm:
            return None
        if not self.loaded or self.loaded[0] is not self.sorties[0]:
            return self._load(self.sorties[0])
        return self._launch(self.loaded[1]) if self.late >= 0 and not self.waits_for else None

    @property
    def late(self) -> float:
        """The seconds since its next sortie was due."""
        sortie = self.sorties[0]
        return self._vehicle.now - sortie.plan.mission_start - sortie.start.departure

    @property
    def _must_disarm(self) -> bool:
        """Armed in AUTO, an aircraft could take off as soon as a sortie is uploaded."""
        autopilot = self._vehicle.autopilot
        return self.still_armed or (autopilot.armed and autopilot.in_auto and not self.loaded)

    def _begins_here(self) -> bool:
        """The heights of a route that was made for it in the air would count from up there."""
        vehicle, start = self._vehicle, self.sorties[0].start.position
        level = not vehicle.autopilot.flies or abs(start[2] - vehicle.locator.home_z) <= _LEVEL
        return level and vehicle.locator.is_near(start, vehicle.options.join_radius)

    def _in_time(self) -> bool:
        """Half of the separation's time is left for the flight."""
        separation = self._vehicle.mission.separation
        usual = max(separation.time / 2, _LEAST_GRACE) if separation else math.inf
        return self.late <= (self._vehicle.options.launch_grace or usual)

    def _obstacle(self) -> str:
        autopilot, locator = self._vehicle.autopilot, self._vehicle.locator
        if not autopilot.known:
            return "its telemetry has not come"
        if locator.pose is None:
            return "it has no GPS fix"
        if metres := self.misplaced:
            return f"it stands {metres:.0f} m from the nearest depot; move it, or check the origin"
        if not (sortie := self.sorties[0] if self.sorties else self.given_up):
            return ""
        if (level := autopilot.battery) is not None and level < (needed := self._battery(sortie)):
            return f"its battery is at {100 * level:.0f} %, and needs {100 * needed:.0f} %"
        if self.sorties and not self._begins_here():
            return "its route begins elsewhere"
        if self._must_disarm:
            return "it waits to be disarmed"
        if locator.pose.speed > _AT_REST:
            return "it is being moved"
        if not (autopilot.armed or self.may_arm):
            return "it waits for the pilot to arm it"
        return (
            "it fails its pre-arm checks" if autopilot.fails_prearm and not autopilot.armed else ""
        )

    def _battery(self, sortie: PlannedSortie) -> float:
        """The share of a full one that it sets out with, at the least."""
        model, charged = self._vehicle.model, self._vehicle.options.charged
        start, end = sortie.start.fuel, sortie.end.fuel
        if not model.capacity or start is None or end is None:
            return 0.0
        if sortie.waypoints[0].action == Action.REFUEL:
            return charged
        return min((start - end) / model.capacity + model.reserve - _BATTERY_NOISE, charged)

    def _load(self, sortie: PlannedSortie) -> Steps[None]:
        vehicle, old = self._vehicle, self.loaded
        block = vehicle.writer.from_the_ground(sortie)
        if not old or old[1].items != block.items:
            self.loaded = None
            vehicle.forget_list()
            yield from replace_mission(vehicle.link, block.items)
            yield from commands.set_current(vehicle.autopilot, 1, block.onward_from(1).first)
        self.loaded, vehicle.count = (sortie, block), block.last + 1

    def _launch(self, block: Block) -> Steps[None]:
        """A ground station may have uploaded a mission of the same length meanwhile."""
        vehicle, self.launching = self._vehicle, True
        places = [number for number, item in enumerate(block.items, 1) if item.place]
        for number in places[:: math.ceil(len(places) / _SAMPLES)]:
            if (yield from read_item(vehicle.link, number)).place != block.item(number).place:
                raise RefusedError(ALTERED)
        self.launched = yield from commands.launch(vehicle.autopilot, self.may_arm, self._in_time)
