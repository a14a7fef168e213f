"""A vehicle on a sortie: its progress is followed, and it is diverted."""

import math
from typing import NamedTuple

from recon_planner.execution.mavlink import commands
from recon_planner.execution.mavlink.diversion import Diversion, write_beside
from recon_planner.execution.mavlink.items import LOITER_UNLIMITED, Block
from recon_planner.execution.mavlink.progress import Progress
from recon_planner.execution.mavlink.sorties import PlannedSortie, sorties_of
from recon_planner.execution.mavlink.transfers import RefusedError, Steps
from recon_planner.execution.mavlink.vehicle import LinkedVehicle
from recon_planner.messages import VehiclePlan

_GAP = 1.5  # Seconds without an item's number, after which what happened was not seen.
_AT_REST = 0.5  # Metres per second.
_LANDING_ROLL = 300.0  # Metres.


class _Switch(NamedTuple):
    """The autopilot has been told to go on with this block, and may or may not have heard."""

    block: Block
    revision: int
    diversion: Diversion | None


class Flight:
    """From a launch until the aircraft has landed, or the ground vehicle is parked."""

    def __init__(
        self, vehicle: LinkedVehicle, block: Block, revision: int, progress: Progress | None
    ) -> None:
        """`progress` is `None` if the items are of no plan that is known."""
        self._vehicle, self._block = vehicle, block
        self.revision, self.progress = revision, progress
        self.at_last_item = False
        self.unwatched = True
        """Whether it may have gone on since it was last seen."""
        self._switch: _Switch | None = None
        self._tracked_at = self._at_last_item_at = -math.inf

    @property
    def later_sorties(self) -> list[PlannedSortie]:
        if self.progress is None:
            return []
        sortie = self.progress.sortie
        return [one for one in sorties_of(sortie.plan) if one.first >= sortie.last]

    def track(self) -> None:
        """Call it with each number of a current item."""
        vehicle, autopilot = self._vehicle, self._vehicle.autopilot
        current, clock = autopilot.current, vehicle.link.clock()
        watched, self._tracked_at = clock - self._tracked_at <= _GAP, clock
        if self._switch and current in self._switch.block and autopilot.armed:
            self._go_on_with(self._switch)
        on_course = current in self._block or self.at_last_item or not autopilot.running
        ours = vehicle.compare_list(on_course) and current in self._block
        if not (ours and autopilot.in_auto and autopilot.armed):
            return
        if current == self._block.last:
            self._at_last_item_at = clock
        elif self.at_last_item and (clock - self._at_last_item_at < _GAP or not autopilot.running):
            return  # ArduCopter goes back to item 1 as it disarms, before its heartbeat says so.
        self.at_last_item, self.unwatched = current == self._block.last, False
        if self.progress:
            self.progress.update(current, vehicle.locator.pose if watched else None, vehicle.now)

    @property
    def is_over(self) -> bool:
        """ArduPlane disarms only 20 s after it has stopped, in which it would seem to be stuck."""
        autopilot = self._vehicle.autopilot
        if self._vehicle.model.is_fixed_wing and self.at_last_item and not autopilot.airborne:
            return autopilot.speed < _AT_REST or not autopilot.armed
        return not (autopilot.armed and (autopilot.in_auto or autopilot.flies))

    def end(self) -> str:
        """It has come to rest. Return what is wrong with that, if anything."""
        vehicle, progress = self._vehicle, self.progress
        if progress is None:
            return ""
        plan, end = progress.sortie.plan, progress.sortie.end
        halfway = (plan.waypoints[progress.index - 1].stop.departure + end.arrival) / 2
        # A round trip ends where it begins, so only the time tells one that was never flown.
        could_have = self.unwatched and vehicle.now - plan.mission_start >= halfway
        if not (self.at_last_item or could_have):
            return "it was disarmed before the end of its sortie"
        metres = vehicle.options.join_radius + _LANDING_ROLL * vehicle.model.is_fixed_wing
        if vehicle.locator.pose and not vehicle.locator.is_near(end.position, metres):
            return f"it has stopped short of '{end.id or 'its end'}'"
        progress.finish(vehicle.now)
        return ""

    @property
    def may_divert(self) -> bool:
        current = self._vehicle.autopilot.current
        return current in self._block and self._block.item(current).command != LOITER_UNLIMITED

    def next_exchange(self) -> Steps[None] | None:
        """What is due while there is no new plan."""
        vehicle, current = self._vehicle, self._vehicle.autopilot.current
        if current not in self._block:
            return None
        if not self.may_divert:
            return commands.park(vehicle.autopilot)
        # In a wind with a spread, hovering would burn the fuel that `dry_chance` counts on.
        wind, flies = vehicle.mission.wind, vehicle.autopilot.flies
        leaves_early = bool(flies and wind and wind.spread and not vehicle.mission.binds_departures)
        if self.progress and (due := self.progress.item_due(current, vehicle.now, leaves_early)):
            return commands.set_current(vehicle.autopilot, due, self._block.last)
        return None

    def divert(self, plan: VehiclePlan) -> Steps[None]:
        """If this raises, the vehicle keeps its route."""
        vehicle, autopilot, stored = self._vehicle, self._vehicle.autopilot, self._block
        sorties, pose, self._switch = sorties_of(plan), vehicle.locator.pose, None
        if sorties and sorties[0].start.kind != "waypoint":
            raise RefusedError(f"revision {plan.revision} begins at a depot, which it has left")
        if sorties:
            diversion = Diversion(vehicle, sorties[0], self.progress)
            if diversion.found_on_board(stored):
                self._go_on_with(_Switch(diversion.block, plan.revision, diversion))
                return
            entry = yield from diversion.upload(stored)
            self._switch = switch = _Switch(diversion.block, plan.revision, diversion)
        elif pose and not autopilot.flies:
            stop = Block((vehicle.writer.stop_at(pose.position),), (0,))
            stop = yield from write_beside(vehicle, stored, stop)
            self._switch = switch = _Switch(stop, plan.revision, None)
            entry = stop.first
        else:
            raise RefusedError(f"revision {plan.revision} has no route, and it cannot just stop")
        yield from commands.set_current(autopilot, entry, switch.block.last)

    def _go_on_with(self, switch: _Switch) -> None:
        self._block, self.revision, self._switch = switch.block, switch.revision, None
        self.progress = switch.diversion.progress() if switch.diversion else None
        self.at_last_item = False
