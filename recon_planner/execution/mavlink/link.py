"""The connection to one autopilot, on a link that other systems may share."""

import contextlib
import math
import re
import select
import socket
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from recon_planner.execution.mavlink.options import MavlinkOptions
from recon_planner.model import InputError
from recon_planner.model.extras import import_extra

_ADDRESS = re.compile(r"(udpin|udpout|tcp):[\w.-]+:(\d{1,5})", re.ASCII)
_AUTOPILOT, _ONBOARD_COMPUTER = 1, 191  # MAV_COMPONENT
_PERIOD = 1.0  # Seconds between two heartbeats, and between two tries to connect.
_READS, _READ_SIZE = 500, 4096
# A packet is late if it is at most this many behind the newest, and comes this soon after it.
_LATE_PACKETS, _LATE_SECONDS = 32, 0.5


class Link:
    """It never blocks for long, and opens the connection again when that breaks.

    It speaks as the vehicle's onboard computer. A ground station's heartbeat would keep the
    autopilot from noticing that the real one is gone.
    """

    def __init__(self, options: MavlinkOptions, clock: Callable[[], float]) -> None:
        """`clock` gives real seconds."""
        _check_connection(options.connection)
        self._mavutil = import_extra("pymavlink.mavutil", "driver: mavlink")
        self.dialect = import_extra("pymavlink.dialects.v20.common", "driver: mavlink")
        self.mav = self.dialect.MAVLink(self, options.system_id, _ONBOARD_COMPUTER)
        self.mav.robust_parsing = True
        self.target = options.system_id, _AUTOPILOT
        self.clock, self._options = clock, options
        self.inbox: list[Any] = []
        """The autopilot's messages of the last `poll`, less those that were for someone else."""
        self.heard_at = -math.inf
        self._port: Any = None
        self._error, self._others = "", set[int]()
        self._beat_at, self._newest = -math.inf, (0, -math.inf)

    @property
    def up(self) -> bool:
        return self.clock() - self.heard_at <= self._options.link_timeout

    @property
    def trouble(self) -> str:
        """Why the link may be down."""
        others = f"it hears only system {', '.join(map(str, sorted(self._others)))}"
        cause = self._error or (others if self._others else "nothing is heard")
        return f"no link to system {self.target[0]} on {self._options.connection}: {cause}"

    def poll(self, wait: float = 0.0) -> None:
        """Fill the inbox, waiting up to this many seconds for the first packet."""
        self.inbox = []
        if self.clock() - self._beat_at >= _PERIOD:
            self._beat_at, dialect = self.clock(), self.dialect
            self._port = self._port or self._open()
            kind = dialect.MAV_TYPE_ONBOARD_CONTROLLER, dialect.MAV_AUTOPILOT_INVALID
            self.mav.heartbeat_send(*kind, 0, 0, dialect.MAV_STATE_ACTIVE)
        try:
            for k in range(_READS if self._port else 0):
                if not select.select([self._port.fd], [], [], 0.0 if k else wait)[0]:
                    break
                for message in self.mav.parse_buffer(self._read()) or ():
                    self._receive(message)
        except OSError as error:
            self._error = error.strerror or str(error)
            self.close()

    def command(self, command: int, *params: float) -> None:
        self.mav.command_long_send(*self.target, command, 0, *params, *[0] * (7 - len(params)))

    def received(self, *kinds: str) -> list[Any]:
        """The messages of these types in the inbox. Those about fences are left out."""
        return [
            m for m in self.inbox if m.get_type() in kinds and not getattr(m, "mission_type", 0)
        ]

    def mode_name(self, heartbeat: Any) -> str:
        return str(self._mavutil.mode_string_v10(heartbeat))

    def write(self, packet: bytes) -> None:
        """For pymavlink's encoder."""
        if self._port:
            self._port.write(packet)

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with contextlib.suppress(OSError):
                port.close()

    def _open(self) -> Any:
        usual = socket.getdefaulttimeout()
        socket.setdefaulttimeout(_PERIOD)  # pymavlink has no limit of its own on connecting.
        try:
            options, self._error = self._options, ""
            return self._mavutil.mavlink_connection(options.connection, options.baud, retries=0)
        except OSError as error:
            self._error = error.strerror or str(error)
            return None
        finally:
            socket.setdefaulttimeout(usual)

    def _read(self) -> bytes:
        data = self._port.recv(_READ_SIZE)
        if not data and not self._options.connection.startswith("udp"):
            raise ConnectionError("the connection was closed")
        return bytes(data or b"")

    def _receive(self, message: Any) -> None:
        kind, system = message.get_type(), message.get_srcSystem()
        if (system, message.get_srcComponent()) != self.target:
            if kind == "HEARTBEAT" and system != self.target[0]:
                self._others.add(system)
            return
        self.heard_at = now = self.clock()
        newest, newest_at = self._newest
        behind = (newest - message.get_seq()) % 256
        late = 0 < behind <= _LATE_PACKETS and now - newest_at < _LATE_SECONDS
        if not late:
            self._newest = message.get_seq(), now
        if addressee := getattr(message, "target_system", 0):
            component = getattr(message, "target_component", 0)
            if addressee == self.target[0] and component in (0, _ONBOARD_COMPUTER):
                self.inbox.append(message)
        elif not late:  # An old heartbeat would look like a change of mode.
            self.inbox.append(message)


def _check_connection(connection: str) -> None:
    """pymavlink would also replay a file of that name, or run it."""
    where, address = f"parameter: connection: is '{connection}'", _ADDRESS.fullmatch(connection)
    if address and 0 < int(address[2]) < 2**16:
        return
    path = Path(connection)
    is_device = path.is_char_device() if path.exists() else connection.startswith("/dev/")
    if not is_device or ":" in connection or "," in connection:
        raise InputError(
            f"{where}; give udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, or a serial device "
            "such as /dev/ttyUSB0 (with no colon in its name, and its speed in `baud`)"
        )
    if find_spec("serial") is None:
        raise InputError(f"{where}, which needs pyserial; run `pip install pyserial`")
