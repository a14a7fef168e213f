"""Random numbers from a state that the caller owns, so that threads repeat their runs."""

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import inlined

RngState = NDArray[np.uint64]


def new_rng(seed: int, stream: int) -> RngState:
    """The state for one of several independent streams of a seed."""
    return np.random.SeedSequence([seed, stream]).generate_state(2).view(np.uint64)


@inlined
def uniform(rng: RngState) -> float:
    """A number in [0, 1), by Steele, Lea and Flood's SplitMix generator."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@inlined
def randint(rng: RngState, limit: int) -> int:
    """A whole number from 0 to `limit` − 1."""
    return int(uniform(rng) * limit)
