"""Times the legs of a simulated vehicle with a `motion`, through every change of its route."""

import itertools
import math
from collections import deque
from collections.abc import Sequence

from recon_planner.fleet_sim.vehicle import SimState
from recon_planner.messages import Waypoint
from recon_planner.model import Mission, Stop, Vehicle
from recon_planner.routing.resources import Leg, straight_leg
from recon_planner.routing.route_legs import RouteLegs


class LegTimer:
    """A leg's time depends on those around it. So a route that is joined under way is timed
    together with the path behind the vehicle, from the last place that it served."""

    def __init__(self, vehicle: Vehicle, first: Stop, heading: float | None = None) -> None:
        """The vehicle is at this stop. `heading` is the way it faces, if not that of the depot."""
        self._vehicle, self._behind = vehicle, [first]
        self._heading = heading
        """With which it came to the first stop behind it."""
        self._lengths: list[float] = []
        self._seconds = 0.0
        """Spent on the legs behind it."""
        self._ahead: deque[float] = deque()
        self._left: SimState | None = None
        """Its state when it began the present leg."""

    def begin_leg(
        self,
        mission: Mission,
        here: SimState,
        ahead: Sequence[Waypoint],
        length: float,
        wind_speed: float | None,
    ) -> Leg:
        """The leg of this length to the first of the waypoints ahead."""
        if not self._ahead:
            stops, passed = [*self._behind, *(one.stop for one in ahead)], len(self._lengths)
            later = (b.distance - a.distance for a, b in itertools.pairwise(ahead))
            lengths = [*self._lengths, length, *later]
            legs = RouteLegs(mission, self._vehicle, stops, lengths, self._heading)
            self._heading, seconds = legs.heading, legs.seconds(wind_speed).tolist()
            # A stop or a corner that was not foreseen is paid for in what is left of the leg.
            first = math.fsum(seconds[: passed + 1]) - self._seconds
            ends = self._behind[-1].position, ahead[0].stop.position
            least = straight_leg(mission, self._vehicle, *ends, length, wind_speed).seconds
            self._ahead = deque([max(first, least if passed else 0.0), *seconds[passed + 1 :]])
        self._left, taken = here, self._ahead.popleft()
        return Leg(taken, taken * self._vehicle.speed, length)

    def end_leg(self, here: SimState, stop: Stop, pace: float) -> None:
        """It has reached this stop, at this share of its speed."""
        assert self._left
        self._behind.append(stop)
        self._lengths.append(here.distance - self._left.distance)
        self._seconds += (here.time - self._left.time) * pace
        self._left = None
        if stop.id:
            for a, b in itertools.pairwise(one.position for one in self._behind):
                if math.dist(a[:2], b[:2]) > 1e-6:
                    self._heading = math.atan2(b[1] - a[1], b[0] - a[0])
            self._behind, self._lengths, self._seconds = [stop], [], 0.0

    def interrupt(self, here: SimState, pace: float) -> None:
        """The legs ahead must be timed again, from here."""
        if self._left and here.time > self._left.time:
            self.end_leg(here, stop_at(here), pace)
        self._left = None
        self._ahead.clear()


def stop_at(here: SimState) -> Stop:
    """A nameless waypoint."""
    return Stop(kind="waypoint", position=here.position, arrival=here.time, departure=here.time)
