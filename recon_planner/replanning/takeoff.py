"""How an aircraft that follows no route gets to its cruise height, where it can be handed over."""

import math

import numpy as np

from recon_planner.model import Mission, Stop, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.network.motion.fixed_wing.terminals import straight_part
from recon_planner.network.motion.headings import even_headings
from recon_planner.physics.heights import ground_at, level_at
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.orbit import lap_points
from recon_planner.replanning.divert_points import is_low
from recon_planner.replanning.ground_clearance import clears_the_ground
from recon_planner.replanning.handover import Stops, stop_with, waypoint_at
from recon_planner.routing.resources import straight_leg

_RUNWAYS = 16
_MOST_RISES = 6


def to_cruise_height(
    mission: Mission, vehicle: Vehicle, here: Stop, idle: bool, when: float
) -> Stops:
    """From `here`, where it is now. The last stop is left no sooner than `when`."""
    assert vehicle.motion
    x, y, z = here.position
    level = level_at(mission, vehicle, here.position)
    low = is_low(mission, vehicle, here.position) or z <= ground_at(mission, here.position)
    landed = vehicle.motion.flies and idle and (low or vehicle.is_fixed_wing)
    if vehicle.is_fixed_wing and not landed:
        return _straight_on(mission, vehicle, here, when - here.arrival)
    here = stop_with(here, departure=when)
    if vehicle.is_fixed_wing:
        return _climb_out(mission, vehicle, here)
    above, rise = (x, y, max(z, level)), max(level - z, 0.0)
    seconds = straight_leg(mission, vehicle, here.position, above, rise).seconds
    seconds = max(seconds, rise / (vehicle.motion.climb_rate or math.inf))
    seconds += landed * vehicle.motion.takeoff_time
    return (here, waypoint_at(above, when + seconds)) if 0 < seconds < math.inf else (here,)


def _climb_out(mission: Mission, vehicle: Vehicle, ground: Stop) -> Stops:
    """With no tailwind, most nearly towards its end, and with room for a lap at the top."""
    assert vehicle.motion
    east, north = mission.wind.velocity if mission.wind else (0.0, 0.0)
    runways = [
        h for h in even_headings(_RUNWAYS) if east * math.cos(h) + north * math.sin(h) <= 1e-9
    ]
    home = _towards_its_end(mission, vehicle, ground)
    runways.sort(key=lambda heading: abs(math.remainder(heading - home, math.tau)))
    climbs = [
        _straight_on(mission, vehicle, stop_with(ground, heading=float(h)), 0) for h in runways
    ]
    first, top = next((one for one in climbs if _is_clear(mission, vehicle, one)), climbs[0])
    time = top.arrival + vehicle.motion.takeoff_time
    return first, stop_with(top, arrival=time, departure=time)


def _towards_its_end(mission: Mission, vehicle: Vehicle, here: Stop) -> float:
    """The heading to the nearest depot where it may end."""
    ends = (d.position for d in mission.depots if d.id in (vehicle.end or vehicle.start))
    x, y, _ = min(ends, key=lambda position: math.dist(position, here.position))
    return math.atan2(y - here.position[1], x - here.position[0])


def _straight_on(mission: Mission, vehicle: Vehicle, here: Stop, seconds: float) -> Stops:
    """On its heading for at least this long, and until it is at its cruise height."""
    heading = _towards_its_end(mission, vehicle, here) if here.heading is None else here.heading
    aircraft = Aircraft.of(mission, vehicle)
    along = np.array([math.cos(heading), math.sin(heading), 0.0])
    x, y, z = here.position
    for _ in range(_MOST_RISES if mission.elevation else 1):  # The ground ahead may be higher.
        z = max(z, level_at(mission, vehicle, (x, y, z)))
        fuel = max(float(aircraft.fuel_to_climb(z - here.position[2])), seconds * vehicle.speed)
        metres = fuel / aircraft.level_figures(0 * along, along, 1.0)[1]
        x, y = (here.position + along * metres)[:2].tolist()
    part = straight_part(here.position, (x, y, z), heading)
    (vertex,) = aircraft.vertices(here.position, part, z)
    top = waypoint_at((x, y, z), here.departure + vertex.fuel / vehicle.speed)
    return stop_with(here, heading=heading), stop_with(top, heading=heading)


def _is_clear(mission: Mission, vehicle: Vehicle, climb: Stops) -> bool:
    if not clears_the_ground(mission, climb):
        return False
    if not mission.has_zones:
        return True
    obstacles, (ground, top) = Obstacles(mission, vehicle), climb
    radius = ground_turn_radius(mission, vehicle)
    laps = (
        lap_points(top.position, top.heading or 0.0, side * radius).tolist() for side in (1, -1)
    )
    can_turn = any(not any(map(obstacles.blocker, lap, lap[1:])) for lap in laps)
    return can_turn and not obstacles.blocker(ground.position, top.position)
