"""The MAVLink driver and a peer, over loopback UDP, on a clock that the test moves."""

import math

from mavlink_peer import LAND, ORIGIN, WAYPOINT, Peer, free_port
from robot_bench import mission_of, vehicle_plan_for

from recon_planner.execution.mavlink.driver import MavlinkDriver
from recon_planner.execution.mavlink.options import MavlinkOptions
from recon_planner.model import Route, Stop

HEIGHT = 20
# It loses no time in braking, so a leg takes its length over 10 m/s, and a climb 4 s.
QUAD = {
    "kind": "air",
    "motion": {"model": "multirotor", "cruise_height": HEIGHT, "climb_rate": 5, "descent_rate": 5},
}
POIS = {"a": (100, 0), "b": (100, 100), "c": (0, 100), "d": (200, 50)}


def site(vehicle=QUAD, pois=(), **fields):
    """`pois` are further fields, by id."""
    places = [{"id": name, "position": at} | dict(pois).get(name, {}) for name, at in POIS.items()]
    depots = [{"id": "pad", "position": [0, -50], "refuel": True, "refuel_time": 10}]
    return mission_of(places, depots, vehicle, **{"origin": ORIGIN} | fields)


def route(mission, *steps, start=0.0, revision=1):
    """Each step is an id or a position, or a list of that and seconds to stay or fields."""
    places, flies = {p.id: p for p in mission.places}, mission.vehicles[0].kind == "air"
    stops = []

    def add(position, stay=0.0, kind="waypoint", **fields):
        time = start
        if stops:
            last = stops[-1].position
            seconds = max(math.dist(last[:2], position[:2]) / 10, abs(last[2] - position[2]) / 5)
            time = stops[-1].departure + seconds
        stops.append(
            Stop(kind=kind, position=position, arrival=time, departure=time + stay, **fields)
        )

    for k, step in enumerate(steps):
        where, more = step if isinstance(step, list) else (step, {})
        more = more if isinstance(more, dict) else {"stay": more}
        at = places[where].position[:2] if isinstance(where, str) else where
        above = (*at, HEIGHT * flies)[:3]
        if not isinstance(where, str):
            add(above, **more)
        elif places[where] in mission.pois:
            add(above, **{"stay": places[where].dwell} | more, kind="poi", id=where)
        else:
            if k and flies:
                add(above)
            add((*at, 0), **more, kind="depot", id=where)
            if k < len(steps) - 1 and flies:
                add(above)
    return vehicle_plan_for(mission, Route(vehicle="uv", stops=stops), revision)


def ways_home(*places):
    """Every rest of the way through these POIs to the base, as a peer notes it."""
    way = [*((WAYPOINT, *POIS[name]) for name in places), (WAYPOINT, 0, 0), (LAND, 0, 0)]
    return {tuple(way[k:]) for k in range(len(way))}


class Bench:
    def __init__(self, mission, peer=(), **options):
        self.mission, self.now, self.tasks, self.driver = mission, 0.0, [], None
        self.port = free_port()
        self.peer = Peer(self.port, **dict(peer))
        self.others = []
        self._options = {"connection": f"udpin:127.0.0.1:{self.port}", "arm": True} | options
        self.start_node()

    def start_node(self):
        def note(plan, index, transmit):
            self.tasks.append((plan.waypoints[index].stop.id, transmit))

        options = MavlinkOptions(**self._options)
        self.driver = MavlinkDriver(self.mission, "uv", options, note, lambda: self.now)
        self.status = None

    def kill_node(self):
        if self.driver:
            self.driver.vehicle.link.close()
        self.driver = None

    def close(self):
        self.kill_node()
        for peer in (self.peer, *self.others):
            peer.close()

    def fly(self, *steps, **fields):
        plan = route(self.mission, *steps, **fields)
        self.driver.offer(plan)
        return plan

    def divert(self, *steps, revision=2):
        return self.fly(self.status.position, *steps, start=self.now, revision=revision)

    def step(self):
        self.now += 0.02 if self.driver and self.driver.busy else 0.1
        for peer in (self.peer, *self.others):
            peer.step(self.now)
        if self.driver:
            self.driver.update(self.now)
            self.status = self.driver.status()
            if self.status:
                self.driver.save(self.status)

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.step()

    def until(self, condition=lambda: True, **fields):
        """Run until this holds, and the status has these fields."""
        end = self.now + 300
        while True:
            self.step()
            if all(getattr(self.status, k, None) == v for k, v in fields.items()) and condition():
                return self.status
            assert self.now < end, (
                f"waited in vain for {fields}; {self.status}; {self.driver.failure}"
            )

    def land(self):
        """Run until it has been up, and is disarmed again."""
        self.until(lambda: self.peer.take_offs and not self.peer.armed)
        self.run(1.5)
        return self.status

    def passes(self, place):
        """How often it came to a POI."""
        near = [math.dist(point[1:3], POIS[place]) < 2.5 for point in self.peer.track]
        return sum(now and not before for before, now in zip([False, *near], near, strict=False))
