"""MAVLink's mission and command protocols, on a link that loses, repeats and reorders packets.

Each is a generator that is advanced once after each poll of the link, so none of them blocks.
"""

from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

from recon_planner.execution.mavlink.items import HOME, Item
from recon_planner.execution.mavlink.link import Link

T = TypeVar("T")
Steps = Generator[None, None, T]

_RETRY = 0.4  # Seconds until a message is sent again.
_PATIENCE = 10.0  # Seconds without progress. ArduPilot ends another sender's upload after 8.
_ACCEPTED, _ERROR, _NO_SPACE, _INVALID_SEQUENCE, _DENIED, _CANCELLED = 0, 1, 4, 13, 14, 15
# These also answer a repeated packet, or one that crossed another sender's upload.
_PASSING = (_ERROR, _INVALID_SEQUENCE, _DENIED, _CANCELLED)


class TransferError(Exception):
    """The autopilot did not answer as it should. It may the next time."""


class RefusedError(TransferError):
    """The autopilot said no."""


def repeat(
    link: Link, send: Callable[[], None], answer: Callable[[], T | None], what: str
) -> Steps[T]:
    """Send until there is an answer, and return that."""
    began = link.clock()
    while link.clock() - began < _PATIENCE:
        send()
        sent = link.clock()
        while link.clock() - sent < _RETRY:
            yield
            if found := answer():
                return found
    raise TransferError(f"the autopilot does not {what}")


def stored_count(link: Link) -> Steps[int]:
    """How many items the autopilot has, home included. It does not say during an upload."""
    answers = yield from repeat(
        link,
        lambda: link.mav.mission_request_list_send(*link.target),
        lambda: link.received("MISSION_COUNT"),
        "say how many items it has",
    )
    return int(answers[-1].count)


def download(link: Link) -> Steps[list[Item]]:
    """The autopilot's whole list."""
    items = []
    for number in range((yield from stored_count(link))):
        items.append((yield from read_item(link, number)))
    link.mav.mission_ack_send(*link.target, _ACCEPTED)
    return items


def replace_mission(link: Link, items: Sequence[Item]) -> Steps[None]:
    """Only for a vehicle at rest: ArduPilot cuts its list at once, and overwrites it in place."""
    yield from _Upload(link, 0, [HOME, *items], 0).run()


def write_items(link: Link, first: int, items: Sequence[Item], count: int) -> Steps[None]:
    """Write from this number on, in a list of `count` items or onto its end. No other changes."""
    yield from _Upload(link, first, items, count).run()


def read_item(link: Link, number: int) -> Steps[Item]:
    m, *_ = yield from repeat(
        link,
        lambda: link.mav.mission_request_int_send(*link.target, number),
        lambda: [m for m in link.received("MISSION_ITEM_INT") if m.seq == number],
        f"send its item {number}",
    )
    return Item(m.frame, m.command, (m.param1, m.param2, m.param3, m.param4), m.x, m.y, m.z)


class _Upload:
    """A partial write may reach only one item beyond the list, so each of those is its own.

    An acknowledgement does not say what it is for. So progress is what the autopilot asks for,
    which shows that it has all before, and the end is confirmed by its count.
    """

    def __init__(self, link: Link, first: int, items: Sequence[Item], count: int) -> None:
        self._link, self._items, self._count = link, dict(enumerate(items, first)), count
        self._whole, self._last = first == 0, first + len(items) - 1
        self._number, self._asked = first, False
        """The item that is due, and whether the autopilot has asked for it."""
        self._refusal: int | None = None
        self._furthest, self._progress_at, self._sent_at = -1, link.clock(), link.clock()

    def run(self) -> Steps[None]:
        link = self._link
        self._prompt()
        while link.clock() - self._progress_at < _PATIENCE:
            yield
            for message in link.inbox:
                if getattr(message, "mission_type", None) == 0 and self._ends(message):
                    return
            if link.clock() - self._sent_at >= _RETRY:
                self._prompt()
        if self._refusal == _DENIED:
            raise TransferError("another ground station is uploading to the autopilot")
        if self._refusal == _ERROR and self._asked and self._number >= self._count > 0:
            raise RefusedError(f"the autopilot has no room beyond {self._number} items")
        raise TransferError(f"the autopilot does not take item {min(self._number, self._last)}")

    @property
    def _end(self) -> int:
        """The last item of the transaction that the due one is in."""
        return self._last if self._whole else min(max(self._number, self._count - 1), self._last)

    def _prompt(self) -> None:
        link, self._sent_at = self._link, self._link.clock()
        if self._number > self._last:
            link.mav.mission_request_list_send(*link.target)
        elif not self._whole:
            link.mav.mission_write_partial_list_send(*link.target, self._number, self._end)
        elif self._asked and self._refusal is None:
            self._send(self._number)
        else:  # It has not begun to receive, or has stopped.
            self._number, self._asked = 0, False
            link.mav.mission_count_send(*link.target, len(self._items))

    def _send(self, number: int) -> None:
        link, item = self._link, self._items[number]
        fields = item.frame, item.command, 0, 1, *item.params, item.lat, item.lon, item.height
        link.mav.mission_item_int_send(*link.target, number, *fields)

    def _ends(self, message: Any) -> bool:
        kind = message.get_type()
        if kind in ("MISSION_REQUEST", "MISSION_REQUEST_INT") and message.seq in self._items:
            self._on_request(message.seq)
        elif kind == "MISSION_ACK":
            self._on_ack(message.type)
        return kind == "MISSION_COUNT" and self._last < min(self._number, message.count)

    def _on_request(self, number: int) -> None:
        if self._whole or number >= self._number:
            self._number, self._asked, self._sent_at = number, True, self._link.clock()
        if number > self._furthest:
            self._furthest, self._progress_at = number, self._link.clock()
        self._refusal = None
        self._send(number)

    def _on_ack(self, result: int) -> None:
        if result == _ACCEPTED:
            if self._asked and self._number == self._end:
                self._number, self._asked = self._number + 1, False
                self._prompt()
        elif result == _NO_SPACE:
            raise RefusedError(
                f"the autopilot has no room for {self._last + 1} items; plan shorter sorties, or "
                "set BRD_SD_MISSION"
            )
        elif result not in _PASSING:
            names = self._link.dialect.enums["MAV_MISSION_RESULT"]
            name = names[result].name if result in names else result
            raise RefusedError(f"the autopilot refuses item {self._number}: {name}")
        elif result != _INVALID_SEQUENCE:
            self._refusal = result
