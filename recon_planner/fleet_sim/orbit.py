"""The laps of a simulated fixed wing that dwells or waits."""

import math
from typing import NamedTuple

from recon_planner.model import Mission, Position, Stop, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.physics.orbit import lap_seconds, orbit_centre, orbit_exposure


class Orbit(NamedTuple):
    """A circle that is flown at an even pace, from where it touches the track."""

    position: Position
    heading: float
    radius: float
    """Positive to the left."""
    began: float
    lap: float
    """Seconds, in the wind that was drawn."""

    @classmethod
    def at(
        cls, mission: Mission, vehicle: Vehicle, stop: Stop, wind_speed: float | None
    ) -> "Orbit":
        """From the stop's arrival on. If it states none wide enough, the tightest."""
        stated = stop.orbit or 0.0
        radius = math.copysign(max(abs(stated), ground_turn_radius(mission, vehicle)), stated)
        lap = lap_seconds(mission, vehicle, radius, wind_speed)
        return cls(stop.position, stop.heading or 0.0, radius, stop.arrival, lap)

    @property
    def turn_rate(self) -> float:
        """Radians per second."""
        return math.copysign(math.tau / self.lap, self.radius)

    def pose(self, time: float) -> tuple[Position, float]:
        """The position and the heading."""
        heading = math.remainder(self.heading + self.turn_rate * (time - self.began), math.tau)
        centre = orbit_centre(self.position, self.heading, self.radius)
        x, y, z = orbit_centre(centre, heading, -self.radius).tolist()
        return (x, y, z), heading

    def lap_end_after(self, time: float) -> float:
        """When it can next leave."""
        return self.began + self.lap * math.ceil((time - self.began - 1e-5) / self.lap)

    def lap_end_nearest(self, time: float) -> float:
        """It may be before this time."""
        return self.began + self.lap * round((time - self.began) / self.lap)

    def exposure(self, mission: Mission, vehicle: Vehicle, seconds: float) -> float:
        """A lap's exposure is spread evenly over its time."""
        in_the_mean_wind = seconds / self.lap * lap_seconds(mission, vehicle, self.radius)
        pose = {"position": self.position, "heading": self.heading, "orbit": self.radius}
        laps = Stop.from_data(
            pose | {"kind": "waypoint", "arrival": 0.0, "departure": in_the_mean_wind}
        )
        return orbit_exposure(mission, vehicle, [laps])
