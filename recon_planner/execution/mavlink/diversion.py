"""Gives a vehicle under way a new sortie, with no moment in which it lacks a whole one.

ArduPilot has one list, and an upload overwrites it in place. So the new items go where the
vehicle will not come, before its current item or behind its landing. Once all are there, one
message makes one of them current.
"""

import math
from dataclasses import replace

from recon_planner.execution.mavlink.items import Block, Item
from recon_planner.execution.mavlink.progress import Progress
from recon_planner.execution.mavlink.sorties import PlannedSortie
from recon_planner.execution.mavlink.transfers import RefusedError, Steps, stored_count, write_items
from recon_planner.execution.mavlink.vehicle import LinkedVehicle
from recon_planner.formats.export.commands import Command, trigger_camera
from recon_planner.messages import Action
from recon_planner.physics.geometry import share_along

_STATUS_AGE = 1.0  # Seconds by which the planner's view may be older than it says.
_KEPT_BEHIND = 3  # Items. ArduPlane flies an aborted landing again from the one before.
_OVERSHOOT = 5.0  # Metres beyond the parting of two routes from which it goes back there.


class Diversion:
    """A new route repeats the old one up to where they part, and the vehicle goes on meanwhile."""

    def __init__(self, vehicle: LinkedVehicle, sortie: PlannedSortie, old: Progress | None) -> None:
        """`old` is `None` if the vehicle follows no plan that is known."""
        self._vehicle, self._old = vehicle, old
        self._offset, self._shared = _shared_waypoints(old, sortie)
        self.sortie = sortie
        self.sortie = _less_time_stood(sortie, old, self._target(), vehicle.now)
        self.block = vehicle.writer.under_way(self.sortie, vehicle.locator.home_z)

    def found_on_board(self, stored: Block) -> bool:
        """Whether the stored items will do from here on. If so, they are now its block."""
        ahead = stored.onward_from(self._vehicle.autopilot.current)
        wanted = self.block.onward_from(self._entry())
        if ahead.items[0].command == Command.LAND:
            wanted = self.block.onward_from(self.block.last)
            same = not any(one.action == Action.OBSERVE for one in self.sortie.waypoints)
        else:
            same = wanted.items == ahead.items
        if same and (found := wanted.found_in(ahead)):
            self.block = found
            return True
        return False

    def upload(self, stored: Block) -> Steps[int]:
        """Write its block beside the stored one. Return the number of the item to go on from."""
        takeoff = self._current_item(stored)
        takes_off = takeoff.command == Command.TAKEOFF
        block = _after_takeoff(takeoff, self.block) if takes_off else self.block
        restated = {0, 2 * takes_off, self._target(), self._shared, self._shared + 1}
        block = _self_contained(block, restated, bool(self._vehicle.mission.areas))
        if takes_off:
            block = Block((takeoff, *block.items), (0, *block.waypoints))
        self.block = yield from write_beside(self._vehicle, stored, block)
        if self._current_item(stored).command == Command.TAKEOFF:
            return self.block.first
        return max(self._entry(), self.block.first + takes_off)

    def progress(self) -> Progress:
        return Progress(self.sortie, self.block, self._target(), self._vehicle.pois)

    def _current_item(self, stored: Block) -> Item:
        current = self._vehicle.autopilot.current
        if current not in stored or stored.item(current).command == Command.LAND:
            raise RefusedError("it is landing")
        return stored.item(current)

    def _entry(self) -> int:
        target = self._target()
        return self.block.entry(target if target > 1 else 0)

    def _target(self) -> int:
        """The new waypoint to head for now."""
        passed = self._old.index - self._offset if self._old else 0
        sortie, pose = self.sortie, self._vehicle.locator.pose
        stops, target = sortie.plan.route.stops, min(1 + min(passed, self._shared), sortie.last)
        if self._vehicle.model.is_fixed_wing:  # To turn back would take a whole circle.
            while pose and target < sortie.last - 1:
                last, ahead = stops[target - 1 : target + 1]
                share = share_along(last.position, ahead.position, pose.position)
                if ahead.id or ahead.orbit or share < 1:
                    break
                target += 1
        elif 0 < self._shared <= passed and self._shared < sortie.last:
            # Only the line from the parting on has been checked.
            target -= not self._vehicle.locator.is_near(stops[self._shared].position, _OVERSHOOT)
        return target


def write_beside(vehicle: LinkedVehicle, stored: Block, block: Block) -> Steps[Block]:
    """Store the block where the vehicle does not come. Return it with its place in the list."""
    count = yield from stored_count(vehicle.link)
    if count <= stored.last or vehicle.count not in (None, count):
        raise RefusedError("the autopilot's mission has been changed")
    fits_before = len(block.items) < max(stored.first, vehicle.autopilot.current - _KEPT_BEHIND)
    block = replace(block, first=1 if fits_before else stored.last + 1)
    vehicle.forget_list()
    yield from write_items(vehicle.link, block.first, block.items, count)
    vehicle.count = max(count, block.last + 1)
    return block


def _after_takeoff(takeoff: Item, block: Block) -> Block:
    """Less the waypoint at the top of that take-off, at which it would stop a second time."""
    top = block.onward_from(block.first)
    if top.items[0] != takeoff._replace(command=Command.WAYPOINT):
        return block
    k = top.first - block.first
    return Block(block.items[:k] + top.items[1:], block.waypoints[:k] + top.waypoints[1:])


def _shared_waypoints(old: Progress | None, sortie: PlannedSortie) -> tuple[int, int]:
    """The old index of the new waypoint 1, and how many waypoints from there on are the same."""
    if old is None:
        return 0, 0
    shift = sortie.plan.mission_start - old.sortie.plan.mission_start
    since = sortie.start.arrival + shift - _STATUS_AGE
    new = [one.stop.position for one in sortie.waypoints[1:]]
    for offset in (*(k for k, time in old.left_at.items() if time >= since), old.index):
        before = old.sortie.plan.waypoints[offset : old.sortie.last + 1]
        same = [math.dist(a, b.stop.position) < 1e-3 for a, b in zip(new, before, strict=False)]
        if shared := [*same, False].index(False):
            return offset, shared
    return old.index, 0


def _less_time_stood(
    sortie: PlannedSortie, old: Progress | None, target: int, now: float
) -> PlannedSortie:
    """A new item begins its hold again, so a stay that has begun is cut to what is left of it."""
    if old is None or old.stands_since is None:
        return sortie
    waypoints, at = list(sortie.plan.waypoints), old.sortie.plan.waypoints[old.index]
    here = waypoints[target]
    if here.stop.position != at.stop.position:
        return sortie
    start = old.sortie.plan.mission_start + max(
        old.stands_since, at.window[0] if at.window else 0.0
    )
    left = min(max(start + at.duration - now, 0.0), here.duration)
    now -= sortie.plan.mission_start
    times = {"arrival": now, "departure": max(here.stop.departure, now + left)}
    fields = {"stop": here.stop.model_copy(update=times), "duration": left}
    waypoints[target] = here.model_copy(update=fields)
    return sortie._replace(plan=sortie.plan._replace(waypoints=tuple(waypoints)))


def _self_contained(block: Block, waypoints: set[int], has_camera: bool) -> Block:
    """The camera and the speed are set again on the way to each of these waypoints.

    The export states only changes, but the vehicle comes with the settings of the old route.
    """
    settings: dict[int, Item] = {}
    if has_camera:  # Off, and with no last picture.
        settings[Command.CAMERA_DISTANCE] = Item.of(trigger_camera(0.0))._replace(params=(0,) * 4)
    entries = {block.onward_from(block.entry(waypoint)).first for waypoint in waypoints}
    rows: list[tuple[Item, int]] = []
    stated: set[int] = set()
    for number, item in enumerate(block.items, block.first):
        index = block.waypoint(number)
        if number in entries:
            rows += [(one, index) for command, one in settings.items() if command not in stated]
        if item.navigates:
            stated.clear()
        else:
            settings[item.command] = item
            stated.add(item.command)
        rows.append((item, index))
    return Block.of(rows)
