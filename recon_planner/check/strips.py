"""Whether a route travels the whole strip of each POI with a `line` that it serves."""

import itertools
import math
from collections.abc import Sequence

from recon_planner.check.places import POSITION_TOLERANCE
from recon_planner.model import Stop
from recon_planner.physics.geometry import Point


def missed_point(strip: Sequence[Point], stops: Sequence[Stop], loops: bool) -> Point | None:
    """The first point of the strip that is not reached, by stops that begin at one of its ends.

    With `loops`, a route may leave the strip at a bend if it comes back to that bend.
    """
    directions = (d for d in (strip, strip[::-1]) if _same(d[0], stops[0].position))
    missed = [_first_missed(d, stops, loops) for d in directions]
    return None if None in missed else missed[0]


def _first_missed(strip: Sequence[Point], stops: Sequence[Stop], loops: bool) -> Point | None:
    """Other waypoints may lie on the strip, but nothing else is served before its end."""
    here, later = strip[0], iter(stops[1:])
    left_for_a_place = False
    for bend, point in itertools.pairwise(strip):
        while not _same(here, point):
            stop = next(later, None)
            at_a_bend = loops and bend is not strip[0] and _same(here, bend)
            if stop and at_a_bend and not _on_segment(here, stop.position, point):
                stop = next(
                    (s for s in later if s.kind != "waypoint" or _same(s.position, bend)), None
                )
            if stop is None or left_for_a_place or not _on_segment(here, stop.position, point):
                return point
            here, left_for_a_place = stop.position, stop.kind != "waypoint"
    return None


def _same(one: Point, other: Point) -> bool:
    return math.dist(one, other) <= POSITION_TOLERANCE


def _on_segment(origin: Point, point: Point, target: Point) -> bool:
    share = min(math.dist(origin, point) / math.dist(origin, target), 1.0)
    return _same(point, [a + share * (b - a) for a, b in zip(origin, target, strict=True)])
