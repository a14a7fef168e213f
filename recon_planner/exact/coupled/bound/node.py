"""A node of the tree is some limits on where the relays are. This finds what follows from them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recon_planner.exact.coupled.bound.problem import INTERVALS, Problem
from recon_planner.exact.coupled.bound.regions import least_path, propagate, widen_windows
from recon_planner.exact.coupled.bound.support import SIDES
from recon_planner.physics.distance import Floats


class Limit(NamedTuple):
    """At this instant, the relay is no further than `extent` towards this side."""

    relay: int
    instant: int
    side: int
    extent: float

    def opposite(self) -> "Limit":
        """The other side of the same line."""
        return self._replace(side=(self.side + SIDES // 2) % SIDES, extent=-self.extent)


class Consequences(NamedTuple):
    """What holds for every plan that keeps some limits."""

    regions: Floats
    """By relay, instant and side."""
    windows: Floats
    """By need and instant: the first and last time, until the next instant, that it may be met."""
    floors: Floats
    """By group: the least that its routes cost."""


def consequences(problem: Problem, limits: Iterable[Limit]) -> Consequences | None:
    """`None` if some relay cannot keep its limits."""
    regions = np.array([relay.regions for relay in problem.relays])
    for r, instant, side, extent in limits:
        regions[r, instant, side] = min(regions[r, instant, side], extent)
    windows = np.full((len(problem.needs), INTERVALS + 1, 2), [np.inf, -np.inf])
    floors, scratch = np.zeros(len(problem.groups)), np.empty((2, SIDES))
    for relay, own, meets in zip(problem.relays, regions, problem.may_meet, strict=True):
        if not propagate(own, relay.speed * problem.interval, problem.pad, scratch[0]):
            return None
        if relay.cost_per_metre or relay.longest < math.inf:
            if (length := least_path(own, scratch)) > relay.longest:
                return None
            floors[relay.group] = relay.cost_per_metre * length
        widen_windows(
            windows, problem.needs, meets, own, relay.speed, problem.interval, relay.stays
        )
    return Consequences(regions, windows, floors)
