"""Mission items as they are sent, and a run of them in the autopilot's list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from recon_planner.formats.export.commands import Command, MissionItem

LOITER_UNLIMITED = 17
"""The MAV_CMD that ends a ground vehicle's sortie, or it would go on into the items behind it."""

_ABOVE_SEA, _NO_POSITION, _ABOVE_HOME = 0, 2, 3  # MAV_FRAME
_LAST_NAVIGATION = 95  # MAV_CMD


class Item(NamedTuple):
    """The fields of a MISSION_ITEM_INT."""

    frame: int
    command: int
    params: tuple[float, ...]
    lat: int = 0
    lon: int = 0
    height: float = 0.0

    @classmethod
    def of(cls, item: MissionItem) -> "Item":
        params = tuple(float(number or 0) for number in item.params)
        if item.position is None:
            return cls(_NO_POSITION, item.command, params)
        lat, lon, height = item.position
        return cls(_ABOVE_HOME, item.command, params, round(lat * 1e7), round(lon * 1e7), height)

    @property
    def navigates(self) -> bool:
        """Only such an item is ever the current one. The others run beside the next that does."""
        return self.command <= _LAST_NAVIGATION

    @property
    def ends_sortie(self) -> bool:
        return self.command in (Command.LAND, LOITER_UNLIMITED)

    @property
    def place(self) -> tuple[int, int, int] | None:
        """Where it leads, in a form that survives a download."""
        leads = self.navigates and self.command not in (Command.TAKEOFF, Command.DELAY)
        return (self.command, self.lat, self.lon) if leads else None


HOME = Item(_ABOVE_SEA, Command.WAYPOINT, (0, 0, 0, 0))
"""Item 0, in place of which ArduPilot keeps its own home."""


@dataclass(frozen=True)
class Block:
    """The items of one sortie."""

    items: tuple[Item, ...]
    waypoints: tuple[int, ...]
    """For each item, the index of the plan's waypoint that it leads to, or stays at."""
    first: int = 1
    """The number of its first item in the autopilot's list."""

    @classmethod
    def of(cls, rows: Sequence[tuple[Item, int]]) -> "Block":
        """From each item with its waypoint."""
        return cls(tuple(item for item, _ in rows), tuple(index for _, index in rows))

    @property
    def last(self) -> int:
        return self.first + len(self.items) - 1

    def __contains__(self, number: int) -> bool:
        return self.first <= number <= self.last

    def item(self, number: int) -> Item:
        return self.items[number - self.first]

    def waypoint(self, number: int) -> int:
        return self.waypoints[number - self.first]

    def entry(self, waypoint: int) -> int:
        """The number of the first item on the way to this waypoint."""
        onward = (k for k, index in enumerate(self.waypoints, self.first) if index >= waypoint)
        return next(onward, self.last)

    def onward_from(self, number: int) -> "Block":
        """From the first item at or after this one that navigates."""
        k = next(k for k in range(number - self.first, len(self.items)) if self.items[k].navigates)
        return Block(self.items[k:], self.waypoints[k:], self.first + k)

    def found_in(self, stored: "Block") -> "Block | None":
        """The stored items with this block's waypoints, if they end in the same places."""
        wanted = [(i.place, k) for i, k in zip(self.items, self.waypoints, strict=True) if i.place]
        waypoints: list[int] = []
        for item in reversed(stored.items):
            if item.place and not wanted:
                break
            if item.place and item.place != wanted[-1][0]:
                return None
            if item.place:
                waypoints.append(wanted.pop()[1])
            elif item.command == Command.TAKEOFF:
                waypoints.append(self.waypoints[0])
            else:
                waypoints.append(wanted[-1][1] if item.navigates and wanted else waypoints[-1])
        if wanted:
            return None
        skipped = len(stored.items) - len(waypoints)
        items, first = stored.items[skipped:], stored.first + skipped
        return replace(stored, items=items, waypoints=(*reversed(waypoints),), first=first)


def stored_block(items: Sequence[Item], current: int) -> Block | None:
    """Of an autopilot's whole list, the items up to the end of the sortie that it is on."""
    last = next((k for k in range(max(current, 1), len(items)) if items[k].ends_sortie), None)
    return None if last is None else Block(tuple(items[1 : last + 1]), (0,) * last)
