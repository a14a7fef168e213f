"""The planner node's live state, driven without ROS."""

import threading

from ros_setups import CROSS

from recon_planner.messages import VehicleState, VehicleStatus
from recon_planner.model import Mission
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.state import LiveState

IDLE, UNDER_WAY, FAILED, ABSENT = VehicleState


class Fleet:
    """A live state with its first plan out, at 1000 s on the planner's clock."""

    def __init__(self, ace=(), mule=(), settings=(), **fields):
        first, second = CROSS["vehicles"]
        vehicles = [first | dict(ace), second | {"max_distance": None} | dict(mule)]
        mission = Mission.from_data(CROSS | {"vehicles": vehicles} | fields)
        self.state = LiveState(mission, ReplanOptions(**dict(settings)))
        self.now = 1000.0
        self.replan(self.now)

    def publish(self, name, state=None, **fields):
        return self.state.update_status(VehicleStatus(id=name, state=state, **fields), self.now)

    def at(self, time, name, x, y, **fields):
        """A vehicle under way on its latest plan reports, at this mission time."""
        self.now = 1000.0 + time
        fields.setdefault("revision", self.state.trackers[name].published.revision)
        return self.publish(name, UNDER_WAY, position=(x, y), **fields)

    def solve(self, now=None, lead=1.0, improving=False):
        begun = self.state.begin_cycle(now or self.now, lead, improving)
        begun.solve(threading.Event(), method="search", iterations=300)
        return begun

    def commit(self, solved):
        trackers = self.state.trackers
        before = {name: tracker.published for name, tracker in trackers.items()}
        self.plan = self.state.commit(solved, self.now)
        self.sent = {n: t.published for n, t in trackers.items() if t.published is not before[n]}
        self.skipped = {one.id: one.reason for one in self.plan.skipped}
        return {route.vehicle: set(route.pois) for route in self.plan.routes}

    def replan(self, now=1100.0, lead=0.0):
        self.now = now
        return self.commit(self.solve(lead=lead))

    def divert(self):
        """Plan at the time of the last status, with a second's lead."""
        return self.commit(self.solve())

    def path(self, name):
        """The new route of a vehicle: each stop's id, or else its position."""
        stops = self.sent[name].route.stops
        return [s.id or (round(s.position[0], 3), round(s.position[1], 3)) for s in stops]

    def mule_returns_to_find_ace_failed(self, **fields):
        self.publish("mule", UNDER_WAY)
        self.publish("ace", FAILED)
        self.publish("mule", IDLE, pois_done=["north"], **fields)
        return self
