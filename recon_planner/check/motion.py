"""Whether a route leaves a real vehicle the time to take off, speed up, climb, turn and land."""

import itertools
import math
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.check.verdict import exceeds, stop_label
from recon_planner.model import Depot, Mission, Motion, Poi, Stop, Vehicle
from recon_planner.model.flight import cruise_level, is_on_the_ground
from recon_planner.model.under_way import Anchor
from recon_planner.physics.heights import level_at

Problems = Iterator[tuple[str, str]]
"""Rules and messages."""

_STRAIGHT = 2e-6  # Radians.


class Track(NamedTuple):
    """A route of a vehicle with a motion. Leg k leads from stop k to stop k + 1."""

    vehicle: Vehicle
    motion: Motion
    stops: Sequence[Stop]
    places: Sequence[Depot | Poi | None]
    """By stop: the place that it serves."""
    landed: Sequence[bool]
    lengths: Sequence[float]
    cruising: Sequence[float]
    """By leg: seconds at full speed in the mean wind."""
    level: float
    """Its cruise height, as a z."""
    tops: Set[int] = frozenset()
    """The stops at which a vertical take-off ends, or a landing begins."""

    @classmethod
    def of(
        cls,
        index: PlaceIndex,
        vehicle: Vehicle,
        stops: Sequence[Stop],
        lengths: Sequence[float],
        fuel: Sequence[float],
    ) -> "Track":
        assert vehicle.motion
        places, ends = [index.get(stop.id) for stop in stops], (0, len(stops) - 1)
        landed = [
            is_on_the_ground(place) and (k in ends or getattr(place, "refuel", False))
            for k, place in enumerate(places)
        ]
        cruising = [metres / vehicle.speed for metres in fuel]
        level = cruise_level(index.mission, vehicle)
        track = cls(vehicle, vehicle.motion, stops, places, landed, lengths, cruising, level)
        return track._replace(tops=_tops(index.mission, track))

    def label(self, k: int) -> str:
        return stop_label(k, self.stops[k])

    def seconds(self, k: int) -> float:
        """What the plan gives leg `k`."""
        return self.stops[k + 1].arrival - self.stops[k].departure

    def delta(self, first: int, last: int) -> list[float]:
        ends = self.stops[first].position, self.stops[last].position
        return [b - a for a, b in zip(*ends, strict=True)]

    def stays_down(self, k: int) -> bool:
        """Whether leg `k` only joins two stops at one depot."""
        return self.landed[k] and self.landed[k + 1] and self.places[k] is self.places[k + 1]

    def climbing(self, rise: float) -> float:
        """The least seconds for it."""
        rate = self.motion.climb_rate if rise > 0 else self.motion.descent_rate
        return abs(rise) / rate if rate else 0.0

    def on_the_ground(self, first: int, last: int) -> float:
        """Seconds for any take-off at the first stop, and any landing at the last."""
        motion = self.motion
        return self.landed[first] * motion.takeoff_time + self.landed[last] * motion.landing_time


def height_problems(track: Track) -> Problems:
    """Below its cruise height, an aircraft only takes off and lands, at its own rates."""
    level, stops = track.level, track.stops
    for k, stop in enumerate(stops):
        z = stop.position[2]
        if not track.landed[k] and exceeds(level, z):
            yield (
                "height",
                f"{track.label(k)} is at z = {z:.6g}, below its cruise height at {level:.6g}",
            )
    for k in range(len(stops) - 1):
        *across, rise = track.delta(k, k + 1)
        low = [j for j in (k, k + 1) if track.landed[j] and exceeds(level, stops[j].position[2])]
        slants = math.hypot(*across) > POSITION_TOLERANCE
        if low and slants and (len(low) == 2 or not track.vehicle.is_fixed_wing):
            rule, verb = ("takeoff", "leaves") if low[0] == k else ("landing", "comes to")
            yield rule, f"{verb} {track.label(low[0])} without climbing to z = {level:.6g} above it"
        if exceeds(track.climbing(rise), track.seconds(k)):
            verb, rate = ("climbs", "climb_rate") if rise > 0 else ("sinks", "descent_rate")
            amounts = f"{abs(rise):.6g} m in {track.seconds(k):.6g} s"
            yield "climb", f"{verb} {amounts} on the way to {track.label(k + 1)}, above its {rate}"


def stopping_problems(track: Track) -> Problems:
    """Of a multirotor or a differential drive: each straight run, and the turn before it."""
    motion, start = track.motion, track.places[0]
    heading = start.heading if isinstance(start, Depot) else None
    for first, last in itertools.pairwise(_corners(track)):
        east, north, rise = track.delta(first, last)
        length, cruising = sum(track.lengths[first:last]), sum(track.cruising[first:last])
        if math.isinf(cruising) or (last == first + 1 and track.stays_down(first)):
            continue
        rule, needed = "motion", max(cruising, track.climbing(rise))
        touches_down = motion.flies and (track.landed[first] or track.landed[last])
        if touches_down and _is_vertical(track, first, last):
            rule = "takeoff" if track.landed[first] else "landing"
        elif length > POSITION_TOLERANCE:
            # A line is timed as a strip, whose start is a corner even if it lies straight ahead.
            starts = [k for k in range(first + 1, last) if track.stops[k].area]
            needed = min(
                sum(_run_seconds(track, *run) for run in itertools.pairwise([first, *some, last]))
                for some in ([], starts[:1], starts)
            )
        if math.hypot(east, north) > POSITION_TOLERANCE:
            before, heading = heading, math.atan2(north, east)
            if motion.turn_rate and before is not None:
                needed += abs(math.remainder(heading - before, math.tau)) / motion.turn_rate
        needed += track.on_the_ground(first, last)
        if exceeds(needed, given := sum(map(track.seconds, range(first, last)))):
            way = f"from {track.label(first)} to {track.label(last)}"
            yield rule, f"has {given:.6g} s {way}, but its motion needs {needed:.6g} s"


def _run_seconds(track: Track, first: int, last: int) -> float:
    """The least from one corner straight to the next."""
    motion, length, braking = track.motion, sum(track.lengths[first:last]), 0.0
    if length <= POSITION_TOLERANCE:
        return 0.0
    seconds = max(sum(track.cruising[first:last]), track.climbing(track.delta(first, last)[2]))
    if motion.acceleration:
        seconds = max(seconds, math.sqrt(length / motion.acceleration))
        braking = length / seconds / motion.acceleration
    shares = _share(track, first) + _share(track, last)
    return seconds + (braking + motion.settle_time) * shares / 2


def _corners(track: Track) -> list[int]:
    """The stops that a vehicle slows down for: all but nameless waypoints on a straight line."""
    corners, stops = [0], track.stops
    for k in range(1, len(stops) - 1):
        into, out = track.delta(corners[-1], k), track.delta(k, k + 1)
        before, after = math.hypot(*into), math.hypot(*out)
        bends = min(before, after) > POSITION_TOLERANCE and (
            math.dist([x / before for x in into], [x / after for x in out]) > _STRAIGHT
        )
        if bends or k in track.tops or stops[k].id or stops[k].via:
            corners.append(k)
    return [*corners, len(stops) - 1] if len(stops) > 1 else corners


def _tops(mission: Mission, track: Track) -> set[int]:
    """Where each take-off ends and each landing begins. A wait may cut either into parts."""
    tops = set()
    for ground in (k for k, down in enumerate(track.landed) if down and track.motion.flies):
        level = level_at(mission, track.vehicle, track.stops[ground].position)
        for step in (1, -1):
            k = ground + step
            while 0 <= k < len(track.stops) and _is_vertical(track, ground, k):
                onward = track.stops[k].kind == "waypoint" and _is_vertical(track, ground, k + step)
                if not (onward and track.stops[k].position[2] < level - POSITION_TOLERANCE):
                    tops.add(k)
                    break
                k += step
    return tops


def _is_vertical(track: Track, first: int, last: int) -> bool:
    return math.hypot(*track.delta(first, last)[:2]) <= POSITION_TOLERANCE


def _share(track: Track, k: int) -> float:
    """How much of a stop's lost time it loses at this corner."""
    place = track.places[k]
    if isinstance(place, Anchor):
        stops = place.at_rest
    elif isinstance(place, Poi):
        stops = place.dwell > 0
    else:
        stops = track.landed[k] or k in track.tops
    return 1.0 if stops else track.motion.corner_share
