"""An autopilot on a loopback UDP port, with the mission protocol as ArduPilot 4.5 has it.

It overwrites its one list in place, and flies it as a point. Its world is flat, about 47° N, 8° E.
"""

import math
import random
import socket
import time

from pymavlink.dialects.v20 import common as mavlink

ORIGIN = {"lat": 47.0, "lon": 8.0, "alt": 400.0}
# Metres a degree there, from WGS 84's radii of curvature.
_NORTH, _EAST = 111_170.8, 76_056.0
WAYPOINT, LOITER, LAND, TAKEOFF, SPEED, CAMERA = 16, 17, 21, 22, 178, 206
STABILIZE, GUIDED, RTL, LANDING = 0, 4, 6, 9
HOLD, FIXED_WING = 4, 1
_VERTICAL_SPEED = 5.0


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def metres(item):
    """East and north."""
    return (item.y / 1e7 - ORIGIN["lon"]) * _EAST, (item.x / 1e7 - ORIGIN["lat"]) * _NORTH


class Radio:
    """One direction of a link. A packet may be lost, repeated, or held back behind later ones."""

    def __init__(self, seed):
        self.lost = self.repeated = self.delayed = 0.0
        self.blocks = lambda message: False
        self._random, self._queue = random.Random(seed), []

    def put(self, message, now):
        chance = self._random.random
        for _ in range(1 + (chance() < self.repeated)):
            if chance() >= self.lost and not self.blocks(message):
                self._queue.append((now + 0.3 * chance() * (chance() < self.delayed), message))

    def take(self, now):
        due = sorted((one for one in self._queue if one[0] <= now), key=lambda one: one[0])
        self._queue = [one for one in self._queue if one[0] > now]
        return [message for _, message in due]


class Peer:
    def __init__(self, port, system=1, at=(0.0, 0.0), rover=False, seed=0):
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self._node, self.mav = ("127.0.0.1", port), mavlink.MAVLink(self, system, 1)
        self._parser = mavlink.MAVLink(None)
        self.up, self.down = Radio(seed), Radio(seed + 1000)
        self.rover, self.auto, self.type = rover, 10 if rover else 3, 10 if rover else 2
        self.autopilot, self.capacity, self.refuses = 3, 650, {}
        self.position, self.speed, self.camera = [*at, 0.0], 5.0, 0.0
        self.mode, self.armed, self.fix, self.battery = STABILIZE, False, 3, 100
        self.may_arm, self.home_error = True, 0.0
        self.items, self.current = [], 0
        self.now = self.booted = 0.0
        self.heard, self.track, self.take_offs = [], [], []
        self.routes_ahead = set()
        """Each way that it would have gone, had nothing more been heard."""
        self._transfer, self._held, self._told_at, self._velocity = None, 0.0, -1.0, 0.0
        self._started = None

    def close(self):
        self._socket.close()

    def write(self, packet):
        self.down.put(bytes(packet), self.now)

    def cut(self, off=True):
        self.up.lost = self.down.lost = float(off)

    def reboot(self):
        self.booted, self.mode, self.armed, self.current = self.now, STABILIZE, False, 0

    def commands(self, number):
        return [
            m
            for m in self.heard
            if getattr(m, "command", 0) == number and hasattr(m, "confirmation")
        ]

    def step(self, now):
        seconds, self.now = now - self.now, now
        while True:
            try:
                for message in self._parser.parse_buffer(self._socket.recv(4096)):
                    self.up.put(message, now)
            except BlockingIOError:
                break
        for message in self.up.take(now):
            self.heard.append(message)
            if getattr(message, "target_system", 0) == self.mav.srcSystem:
                getattr(self, f"_on_{message.get_type().lower()}", lambda _: None)(message)
                self._note_route()
        self._keep_asking()
        self._move(seconds)
        if now - self._told_at >= 0.2:
            self._told_at = now
            self._tell()
        for packet in self.down.take(now):
            self._socket.sendto(packet, self._node)

    def _note_route(self):
        if self.armed and self.mode == self.auto and self.current:
            ahead = []
            for item in self.items[self.current :]:
                if item.command in (WAYPOINT, LOITER, LAND):
                    ahead.append((item.command, *(round(m) for m in metres(item))))
                if item.command in (LOITER, LAND):
                    break
            self.routes_ahead.add(tuple(ahead))

    def _tell(self):
        (x, y, z), mav = self.position, self.mav
        self.track.append((self.now, x, y, z, self.camera))
        self._heartbeat()
        lat, lon = (
            round((ORIGIN["lat"] + y / _NORTH) * 1e7),
            round((ORIGIN["lon"] + x / _EAST) * 1e7),
        )
        heights = round((ORIGIN["alt"] + z) * 1e3), round((z + self.home_error) * 1e3)
        boot = round((self.now - self.booted) * 1e3)
        mav.gps_raw_int_send(0, self.fix, lat, lon, 0, 0, 0, 0, 0, 10)
        mav.global_position_int_send(boot, lat, lon, *heights, round(self._velocity * 100), 0, 0, 0)
        mav.sys_status_send(0, 0, 0, 0, 0, 0, self.battery, 0, 0, 0, 0, 0, 0)
        mav.extended_sys_state_send(0, 2 if z > 0 else 1)
        mav.mission_current_send(self.current, max(len(self.items) - 1, 0))

    def _heartbeat(self):
        self.mav.heartbeat_send(self.type, self.autopilot, 1 + 128 * self.armed, self.mode, 4)

    def _move(self, seconds):
        self._velocity = 0.0
        if self.armed and self.mode == LANDING:
            self.armed = not self._towards((*self.position[:2], 0.0), seconds)
        if not (self.armed and self.mode == self.auto and self.current < len(self.items)):
            return
        if self._started != self.current:
            self._go_on(self.current or 1)
        item = self.items[self.current]
        if item.command == TAKEOFF and self.position[2] == 0:
            self.take_offs.append(self.now)
        east, north = self.position[:2] if item.command == TAKEOFF else metres(item)
        if not self._towards((east, north, item.z), seconds) or item.command == LOITER:
            return
        self._held += seconds
        if item.command == LAND and self.type == FIXED_WING:
            return  # It stays armed for a while.
        if item.command == LAND:
            self.mav.mission_current_send(1, len(self.items) - 1)  # Ahead of the heartbeat.
            self.armed, self.current, self._started = False, 0, None
        elif self._held > item.param1:
            self._go_on(self.current + 1)

    def _towards(self, target, seconds):
        level, rise = math.dist(target[:2], self.position[:2]), abs(target[2] - self.position[2])
        needed = max(level / self.speed, rise / _VERTICAL_SPEED)
        if needed <= seconds:
            self.position = list(target)
            return True
        self._velocity = math.dist(target, self.position) / needed
        pairs = zip(self.position, target, strict=True)
        self.position = [a + (b - a) * seconds / needed for a, b in pairs]
        return False

    def _go_on(self, number):
        while number < len(self.items) and (item := self.items[number]).command > 95:
            if item.command == SPEED:
                self.speed = item.param2
            elif item.command == CAMERA:
                self.camera = item.param1
            number += 1
        self.current = self._started = number
        self._held = 0.0

    def _on_command_long(self, m):
        result = 0
        if m.command == 176:
            self.mode = int(m.param2)
        elif m.command == 400 and self.may_arm and (self.rover or self.mode != self.auto):
            self.armed = True
        elif m.command == 400:
            result = 4
            self.mav.statustext_send(2, b"Arm: Compass not calibrated")
        elif m.command == 300:
            self.mode = self.auto
        elif m.command == 512:
            self._heartbeat()
        self.mav.command_ack_send(m.command, result, 0, 0, *_sender(m))

    def _on_mission_set_current(self, m):
        if m.seq < len(self.items):
            self.current, self._started = m.seq, None
            if self.armed and self.mode == self.auto:
                self._go_on(m.seq)
            self.mav.mission_current_send(m.seq, len(self.items) - 1)

    def _ack(self, m, result):
        self.mav.mission_ack_send(*_sender(m), result)

    def _on_mission_count(self, m):
        if self._transfer and self._transfer["from"] != _sender(m):
            self._ack(m, mavlink.MAV_MISSION_DENIED)
        elif m.count > self.capacity:
            self._ack(m, mavlink.MAV_MISSION_NO_SPACE)
        else:
            del self.items[m.count :]
            self.receive(_sender(m), 0, m.count - 1)

    def _on_mission_write_partial_list(self, m):
        if m.start_index <= m.end_index <= len(self.items):
            self.receive(_sender(m), m.start_index, m.end_index)
        else:
            self._ack(m, mavlink.MAV_MISSION_ERROR)

    def receive(self, sender, first, last):
        self._transfer = {"from": sender, "next": first, "last": last, "heard": self.now}
        self._ask()

    def _ask(self):
        self._transfer["asked"] = self.now
        self.mav.mission_request_send(*self._transfer["from"], self._transfer["next"])

    def _keep_asking(self):
        if (transfer := self._transfer) and self.now - transfer["heard"] > 8:
            self.mav.mission_ack_send(*transfer["from"], mavlink.MAV_MISSION_OPERATION_CANCELLED)
            self._transfer = None
        elif transfer and self.now - transfer["asked"] > 1:
            self._ask()

    def _on_mission_item_int(self, m):
        if not (transfer := self._transfer):
            return self._ack(m, mavlink.MAV_MISSION_ERROR)
        if m.seq != transfer["next"]:
            return self._ack(m, mavlink.MAV_MISSION_INVALID_SEQUENCE)
        full = m.seq > len(self.items) or m.seq >= self.capacity
        if result := mavlink.MAV_MISSION_ERROR if full else self.refuses.get(m.command):
            self._transfer = None
            return self._ack(m, result)
        self.items[m.seq : m.seq + 1] = [m]
        transfer |= {"next": m.seq + 1, "heard": self.now}
        if m.seq < transfer["last"]:
            return self._ask()
        self._transfer = None
        return self._ack(m, mavlink.MAV_MISSION_ACCEPTED)

    def _on_mission_request_list(self, m):
        if self._transfer:
            self._ack(m, mavlink.MAV_MISSION_DENIED)
        else:
            self.mav.mission_count_send(*_sender(m), len(self.items))

    def _on_mission_request_int(self, m):
        if self._transfer or m.seq >= len(self.items):
            return self._ack(m, mavlink.MAV_MISSION_DENIED)
        i = self.items[m.seq]
        fields = i.frame, i.command, 0, 1, i.param1, i.param2, i.param3, i.param4, i.x, i.y, i.z
        return self.mav.mission_item_int_send(*_sender(m), m.seq, *fields)


def _sender(message):
    return message.get_srcSystem(), message.get_srcComponent()


def run_on(node, peer):
    """Step a peer in real time, on a ROS node's timer."""
    began = time.monotonic()
    node.create_timer(0.02, lambda: peer.step(time.monotonic() - began))
