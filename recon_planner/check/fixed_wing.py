"""Whether a fixed wing can fly a route: its arcs, its pace, its runways and its orbits."""

import itertools
import math

import numpy as np

from recon_planner.check.motion import Problems, Track
from recon_planner.check.places import POSITION_TOLERANCE
from recon_planner.check.verdict import exceeds
from recon_planner.model import Depot, Mission
from recon_planner.model.flight import ground_turn_radius
from recon_planner.model.under_way import Anchor
from recon_planner.physics.orbit import WIDEST_CHORD, lap_seconds, orbit_centre

_SLOWEST = 1.5  # Times what a leg takes at full speed.
_ANGLE_TOLERANCE = 1e-6
_LAP_TOLERANCE = 1e-4
_ORBIT_SIDES = 72


def fixed_wing_problems(mission: Mission, track: Track) -> Problems:
    """All but those of its heights."""
    headings = [stop.heading for stop in track.stops if stop.heading is not None]
    if len(headings) < len(track.stops):
        k = next(k for k, stop in enumerate(track.stops) if stop.heading is None)
        yield "turn", f"is a fixed wing, but {track.label(k)} has no `heading`"
        return
    radius = ground_turn_radius(mission, track.vehicle)
    for k in range(len(track.stops) - 1):
        if not track.stays_down(k):
            yield from _turn_problems(track, k, radius, *headings[k : k + 2])
            yield from _pace_problems(track, k)
    yield from _orbit_problems(mission, track, radius)


def _turn(before: float, after: float) -> float:
    return abs(math.remainder(after - before, math.tau))


def _turn_problems(track: Track, k: int, radius: float, before: float, after: float) -> Problems:
    """Leg `k` must be the chord of an arc that is wide enough, between these headings."""
    east, north, _ = track.delta(k, k + 1)
    chord, along = math.hypot(east, north), math.atan2(north, east)
    moves = chord > POSITION_TOLERANCE
    if k and track.landed[k]:  # It can be turned round on the ground.
        before = 2 * along - after if moves else after
    turn, slack = _turn(before, after), _ANGLE_TOLERANCE + POSITION_TOLERANCE / max(chord, 1e-300)
    turn = max(turn, _turn(before, along) + _turn(along, after) - slack)
    way = f"{math.degrees(turn):.4g}° on the way to {track.label(k + 1)}"
    if exceeds(2 * radius * math.sin(min(turn, math.pi) / 2), chord):
        yield "turn", f"turns {way}, within {chord:.6g} m; its turn radius is {radius:.6g} m"
    elif turn > WIDEST_CHORD + _ANGLE_TOLERANCE:
        yield "turn", f"turns {way}; the waypoints of an arc must be at most 10° apart"
    for j, heading, rule in ((k, before, "takeoff"), (k + 1, after, "landing")):
        depot = track.places[j]
        runway = depot.heading if isinstance(depot, Depot) and (track.landed[j] or not j) else None
        if runway is not None and (off := _turn(runway, heading)) > _ANGLE_TOLERANCE:
            yield rule, f"is {math.degrees(off):.4g}° off the heading of {track.label(j)}"


def _pace_problems(track: Track, k: int) -> Problems:
    given, label = track.seconds(k), track.label(k + 1)
    flying = max(track.cruising[k], track.climbing(track.delta(k, k + 1)[2]))
    if track.landed[k] or track.landed[k + 1]:
        if exceeds(needed := flying + track.on_the_ground(k, k + 1), given):
            rule = "takeoff" if track.landed[k] else "landing"
            yield rule, f"has {given:.6g} s to {label}, but its {rule} needs {needed:.6g} s"
    elif exceeds(given, _SLOWEST * track.cruising[k]):
        yield (
            "motion",
            f"would stall: it takes {given:.6g} s over {track.lengths[k]:.6g} m to {label}",
        )


def _orbit_problems(mission: Mission, track: Track, radius: float) -> Problems:
    """Stops that follow each other in one pose, as merged POIs do, share their laps."""
    stops = track.stops
    airborne = (k for k in range(1, len(stops) - 1) if not track.landed[k])
    orbiting = (k for k in airborne if not isinstance(track.places[k], Anchor))
    for (position, heading, orbit), group in itertools.groupby(
        orbiting, lambda k: (stops[k].position, stops[k].heading, stops[k].orbit)
    ):
        first, *others = group
        seconds = sum(stops[k].departure - stops[k].arrival for k in (first, *others))
        if not exceeds(seconds, 0.0):
            continue
        stay = f"stays {seconds:.6g} s at {track.label(first)}"
        if orbit is None or exceeds(radius, abs(orbit)):
            yield "orbit", f"{stay}, which needs an `orbit` of at least {radius:.6g} m"
            continue
        lap = lap_seconds(mission, track.vehicle, orbit)
        if abs(seconds / lap - max(round(seconds / lap), 1)) > _LAP_TOLERANCE:
            yield "orbit", f"{stay}, which is no whole number of laps of {lap:.6g} s"
        centre = orbit_centre(position, heading or 0.0, orbit)
        if blocker := _blocker(mission, track, centre[0], centre[1], abs(orbit)):
            yield (
                "obstacle",
                f"does not keep clear of {blocker} in its orbit at {track.label(first)}",
            )


def _blocker(mission: Mission, track: Track, x: float, y: float, radius: float) -> str | None:
    """Of a polygon drawn round the circle."""
    if not mission.has_zones:
        return None
    from recon_planner.physics.obstacles import Obstacles

    angles, reach = (
        np.linspace(0, math.tau, _ORBIT_SIDES + 1),
        radius / math.cos(math.pi / _ORBIT_SIDES),
    )
    corners = np.column_stack([x + reach * np.cos(angles), y + reach * np.sin(angles)]).tolist()
    return next(
        filter(None, map(Obstacles(mission, track.vehicle).blocker, corners, corners[1:])), None
    )
