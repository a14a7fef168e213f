"""What an autopilot's telemetry says of it."""

import logging
import math
from typing import Any, NamedTuple

from recon_planner.execution.mavlink.link import Link
from recon_planner.model import Vehicle

_log = logging.getLogger(__name__)
_ARDUPILOT, _PX4 = 3, 12  # MAV_AUTOPILOT
_ARMED = 128  # MAV_MODE_FLAG
_ON_GROUND = 1  # MAV_LANDED_STATE
_FIX_3D = 3  # GPS_FIX_TYPE
_GEOFENCE, _PREARM = 1 << 20, 1 << 28  # MAV_SYS_STATUS_SENSOR
_WARNING = 4  # MAV_SEVERITY
_SET_MESSAGE_INTERVAL = 511  # MAV_CMD
_NO_HEADING = 65_535
_AIRBORNE_HEIGHT = 2.0
_REQUEST_PERIOD = 2.0
_RATES = {
    "GLOBAL_POSITION_INT": 5.0,
    "MISSION_CURRENT": 4.0,
    "EXTENDED_SYS_STATE": 2.0,
    "SYS_STATUS": 1.0,
    "GPS_RAW_INT": 1.0,
    "HOME_POSITION": 0.5,
}


class Firmware(NamedTuple):
    """One of ArduPilot's. Modes are values of a heartbeat's `custom_mode`."""

    name: str
    types: tuple[int, ...]
    """Values of MAV_TYPE."""
    auto: int
    standby: int | None
    """A mode in which it can be armed, and then stands still."""


COPTER = Firmware("ArduCopter", (2, 3, 4, 13, 14, 15, 29, 35), auto=3, standby=4)
PLANE = Firmware("ArduPlane", (1,), auto=10, standby=None)
ROVER = Firmware("ArduRover", (10, 11), auto=10, standby=4)


class Autopilot:
    """The newest message of each type. It asks for those that do not come often enough."""

    def __init__(self, link: Link, vehicle: Vehicle) -> None:
        self.link, self.flies = link, vehicle.kind == "air"
        self.firmware = PLANE if vehicle.is_fixed_wing else COPTER if self.flies else ROVER
        self.boots = 0
        """How often it has been seen to restart."""
        self.last_warning = ""
        self._latest: dict[str, Any] = {}
        self._asked_at, self._counts = -math.inf, dict.fromkeys(_RATES, 0)

    def apply(self, message: Any) -> None:
        kind = message.get_type()
        last = self._latest.get(kind)
        if (
            kind == "GLOBAL_POSITION_INT"
            and last
            and message.time_boot_ms < last.time_boot_ms - 2e3
        ):
            self.boots += 1
        if kind == "STATUSTEXT" and message.severity <= _WARNING:
            if message.text != self.last_warning:
                _log.warning("the autopilot says: %s", message.text)
            self.last_warning = message.text
        if kind in self._counts:
            self._counts[kind] += 1
        self._latest[kind] = message

    def forget(self) -> None:
        """The link is lost, so nothing is known any more."""
        self._latest.clear()

    def request_streams(self) -> None:
        """A restart, or a ground station on the same port, changes their rates."""
        link = self.link
        if link.clock() - self._asked_at < _REQUEST_PERIOD:
            return
        for kind, rate in _RATES.items():
            if self._counts[kind] <= rate * _REQUEST_PERIOD / 2:
                number = getattr(link.dialect, f"MAVLINK_MSG_ID_{kind}")
                link.command(_SET_MESSAGE_INTERVAL, number, 1e6 / rate)
        self._asked_at, self._counts = link.clock(), dict.fromkeys(_RATES, 0)

    @property
    def known(self) -> bool:
        """Whether the properties below can be read."""
        return "HEARTBEAT" in self._latest and "GLOBAL_POSITION_INT" in self._latest

    @property
    def mismatch(self) -> str:
        """Why this is not an autopilot that the vehicle's plans can be sent to, if it is not."""
        if not (heartbeat := self._latest.get("HEARTBEAT")):
            return ""
        if heartbeat.autopilot != _ARDUPILOT:
            name = "PX4" if heartbeat.autopilot == _PX4 else f"of type {heartbeat.autopilot}"
            return f"its autopilot is {name}, and only ArduPilot is driven; fly an export instead"
        if heartbeat.type not in self.firmware.types:
            return (
                f"the mission's vehicle needs {self.firmware.name}, but the autopilot has MAV_TYPE "
                f"{heartbeat.type}; check `connection`, `system_id` and the vehicle's `motion`"
            )
        return ""

    @property
    def mode(self) -> int:
        return int(self._latest["HEARTBEAT"].custom_mode)

    @property
    def mode_name(self) -> str:
        return self.link.mode_name(self._latest["HEARTBEAT"])

    @property
    def in_auto(self) -> bool:
        return self.mode == self.firmware.auto

    @property
    def armed(self) -> bool:
        return bool(self._latest["HEARTBEAT"].base_mode & _ARMED)

    @property
    def airborne(self) -> bool:
        if not (self.flies and self.armed):
            return False
        state = getattr(self._latest.get("EXTENDED_SYS_STATE"), "landed_state", 0)
        return state != _ON_GROUND if state else self.height > _AIRBORNE_HEIGHT

    @property
    def running(self) -> bool:
        """Whether it is on its way through the mission that it stores."""
        return self.in_auto and (self.airborne if self.flies else self.armed)

    @property
    def fix(self) -> tuple[float, float] | None:
        """Latitude and longitude."""
        at, gps = self._latest["GLOBAL_POSITION_INT"], self._latest.get("GPS_RAW_INT")
        valid = (at.lat or at.lon) and abs(at.lat) <= 90e7 and (not gps or gps.fix_type >= _FIX_3D)
        return (at.lat / 1e7, at.lon / 1e7) if valid else None

    @property
    def home(self) -> tuple[float, float] | None:
        home = self._latest.get("HOME_POSITION")
        return (home.latitude / 1e7, home.longitude / 1e7) if home else None

    @property
    def height(self) -> float:
        """Metres above home."""
        return float(self._latest["GLOBAL_POSITION_INT"].relative_alt / 1e3)

    @property
    def speed(self) -> float:
        at = self._latest["GLOBAL_POSITION_INT"]
        return math.hypot(at.vx, at.vy, at.vz) / 100

    @property
    def bearing(self) -> float:
        """Radians clockwise from north."""
        heading = self._latest["GLOBAL_POSITION_INT"].hdg
        return 0.0 if heading == _NO_HEADING else math.radians(heading / 100)

    @property
    def battery(self) -> float | None:
        """The share of a full one, if it is measured."""
        per_cent = getattr(self._latest.get("SYS_STATUS"), "battery_remaining", -1)
        return min(per_cent / 100, 1.0) if per_cent >= 0 else None

    @property
    def fails_prearm(self) -> bool:
        status = self._latest.get("SYS_STATUS")
        if status is None:
            return False
        failing = status.onboard_control_sensors_enabled & ~status.onboard_control_sensors_health
        return bool(failing & _PREARM)

    @property
    def fence_off(self) -> bool:
        status = self._latest.get("SYS_STATUS")
        return status is not None and not status.onboard_control_sensors_enabled & _GEOFENCE

    @property
    def current(self) -> int:
        """The number of the item that it carries out. 0: none, or not known."""
        return getattr(self._latest.get("MISSION_CURRENT"), "seq", 0)

    @property
    def count(self) -> int | None:
        """How many items it stores, home included, if it says."""
        total = getattr(self._latest.get("MISSION_CURRENT"), "total", 0)
        return total + 1 if 0 < total < 65_535 else None
