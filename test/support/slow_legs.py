"""Networks whose legs take time out of proportion to their fuel, as a rule of turning makes them.

No mission says this, so the checker cannot judge their plans. `exhaustive_on` does.
"""

import random
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np


class _SlowPaths(NamedTuple):
    paths: Any
    extra: np.ndarray

    def vertices(self, choice, origin, target):
        *before, last = self.paths.vertices(choice, origin, target)
        more = float(self.extra[origin, target])
        return [*before, last._replace(unit_seconds=last.unit_seconds + more)]


def with_slow_legs(network, seed, most=30.0):
    """Each leg of a ground vehicle takes up to this many `unit_seconds` more, for no more fuel."""
    rng, count = random.Random(f"slow {seed}"), len(network.places)
    extra = np.array([[rng.uniform(0, most) for _ in range(count)] for _ in range(count)])
    np.fill_diagonal(extra, 0.0)
    slowed = {
        legs: replace(
            legs,
            unit_seconds=legs.unit_seconds + extra,
            paths=_SlowPaths(legs.paths, extra),
            metric=False,
            symmetric=False,
        )
        for legs in network.legs
    }
    fleet = zip(network.fleet, network.legs, strict=True)
    return replace(network, legs=tuple(legs if v.air else slowed[legs] for v, legs in fleet))
