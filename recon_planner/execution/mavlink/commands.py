"""The commands that start, redirect and park a vehicle. Each is repeated until it shows."""

from collections.abc import Callable

from recon_planner.execution.mavlink.autopilot import Autopilot
from recon_planner.execution.mavlink.transfers import RefusedError, Steps, TransferError, repeat

_SET_MODE, _MISSION_START, _ARM = 176, 300, 400  # MAV_CMD
_CUSTOM_MODE = 1  # MAV_MODE_FLAG
_HEARTBEAT = 0  # Its message id.
_REQUEST_MESSAGE = 512
_MAX_HOME_HEIGHT, _HOME_SECONDS = 5.0, 2.0
_STRAGGLERS = 0.5  # Seconds in which a repeat of the change of mode could still undo the start.


def set_current(autopilot: Autopilot, number: int, last: int) -> Steps[None]:
    """Go on from this item. It has once any up to `last` is the current one."""
    link = autopilot.link
    yield from repeat(
        link,
        lambda: link.mav.mission_set_current_send(*link.target, number),
        lambda: [m for m in link.received("MISSION_CURRENT") if number <= m.seq <= last],
        f"go on from item {number}",
    )


def park(autopilot: Autopilot) -> Steps[None]:
    """For a ground vehicle, which would go on at once if its next sortie were uploaded in AUTO."""
    yield from _stand_by(autopilot)


def launch(autopilot: Autopilot, may_arm: bool, in_time: Callable[[], bool]) -> Steps[bool]:
    """Start the stored mission, unless getting ready made that too late. Return whether it did."""
    if may_arm and not autopilot.armed:
        if (yield from _stand_by(autopilot)):
            since = autopilot.link.clock()
            while autopilot.link.clock() - since < _STRAGGLERS:
                yield
        yield from _command(autopilot, (_ARM, 1), lambda: autopilot.armed, "arm")
    if autopilot.flies and not autopilot.airborne:
        yield from _require_home_height(autopilot)
    if not (autopilot.armed and (autopilot.in_auto or (in_time() and not autopilot.airborne))):
        return False
    link, started = autopilot.link, list[object]()

    def has_started() -> bool:
        """It may have been in AUTO before, waiting for the throttle."""
        acks = link.received("COMMAND_ACK")
        started.extend(m for m in acks if (m.command, m.result) == (_MISSION_START, 0))
        return autopilot.running or (autopilot.in_auto and bool(started))

    yield from _command(autopilot, (_MISSION_START,), has_started, "start its mission")
    return True


def _require_home_height(autopilot: Autopilot) -> Steps[None]:
    """Arming moves home to where it stands, unless a ground station has fixed home."""
    since = autopilot.link.clock()
    while abs(autopilot.height) > _MAX_HOME_HEIGHT:
        if autopilot.link.clock() - since > _HOME_SECONDS:
            raise RefusedError(
                f"it stands {autopilot.height:+.0f} m from the height of its home, from which all "
                "heights count; set home here, or restart the autopilot"
            )
        yield


def _stand_by(autopilot: Autopilot) -> Steps[bool]:
    """Return whether that took a change of mode."""
    mode = autopilot.firmware.standby
    if mode is None or autopilot.mode == mode:
        return False
    command = _SET_MODE, _CUSTOM_MODE, mode
    yield from _command(autopilot, command, lambda: autopilot.mode == mode, "change its mode")
    return True


def _command(
    autopilot: Autopilot, command: tuple[int, ...], shown: Callable[[], bool], what: str
) -> Steps[None]:
    link, autopilot.last_warning = autopilot.link, ""

    def send() -> None:
        link.command(*command)
        link.command(_REQUEST_MESSAGE, _HEARTBEAT)  # Or the result takes up to a second to show.

    try:
        yield from repeat(link, send, shown, what)
    except TransferError as error:
        raise RefusedError(": ".join(filter(None, (str(error), autopilot.last_warning)))) from None
